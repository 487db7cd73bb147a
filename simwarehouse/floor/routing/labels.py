"""Builds distance labels by nested dissection.

The floor is cut in two by a short line of nodes, each half is cut again, and so on. A node's label holds its distance
to every cut node of every part that contains it, measured inside that part. A shortest path stays inside the part of
the earliest cut that it touches, so the distance between two nodes is the least sum over the labels' common prefix.
Aisles make the cuts short: a label has a few hundred entries on a floor of 40,000 nodes.
"""

import heapq
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simwarehouse.compiled import compiled, compiled_part
from simwarehouse.floor.model import Nodes

Labels = NDArray[Any]

# A part owns order[FIRST:LAST], of which the first CUT nodes are its cut. Its nodes' labels are LENGTH long so far.
PARENT, FIRST, LAST, CUT, LENGTH = range(5)
_SMALLEST_PART = 6
_LEAST_SWEPT, _MOST_SWEEPS = 8, 16
_OUTSIDE, _SETTLED, _CHANGED = range(3)


@compiled
def dissect(starts: Nodes, neighbours: Nodes, by_x: Nodes, by_y: Nodes) -> tuple[Nodes, Nodes, Nodes]:
    """The nodes in part order, the table of parts, and the part in whose cut each node lies.

    `by_x` and `by_y` list the nodes along each axis. Both are kept sorted within every part.
    """
    size = len(by_x)
    orders = np.empty((2, size), np.int64)
    for node in range(size):
        orders[0, node], orders[1, node] = by_x[node], by_y[node]
    parts = np.zeros((size + size // 2 + 2, 5), np.int64)
    parts[0, PARENT], parts[0, LAST] = -1, size
    cut_of = np.full(size, -1, np.int64)
    side, scratch = np.zeros(size, np.int64), np.zeros(size, np.int64)
    part, count = 0, 1
    while part < count:
        first, last = parts[part, FIRST], parts[part, LAST]
        cut, left = last - first, 0
        if last - first > _SMALLEST_PART:
            cut, left = _choose_sides(starts, neighbours, orders, first, last, cut_of, side, scratch)
            for axis in range(2):
                _group_by_side(orders[axis], first, last, cut, left, side, scratch)
        for position in range(first, first + cut):
            cut_of[orders[0, position]] = part
        parts[part, CUT] = cut
        parts[part, LENGTH] += cut
        for start, end in ((first + cut, first + cut + left), (first + cut + left, last)):
            if end > start:
                parts[count, PARENT], parts[count, LENGTH] = part, parts[part, LENGTH]
                parts[count, FIRST], parts[count, LAST] = start, end
                count += 1
        part += 1
    return orders[0], parts[:count], cut_of


@compiled_part
def _choose_sides(
    starts: Nodes, neighbours: Nodes, orders: Nodes, first: int, last: int, cut_of: Nodes, side: Nodes, rank: Nodes
) -> tuple[int, int]:
    """Find the shortest straight cut near the middle. Mark each node 0 (cut), 1 or 2; count the 0s and the 1s."""
    size = last - first
    best_score, cut, left = np.inf, 0, 0
    for axis in range(2):
        nodes = orders[axis, first:last]
        for position in range(size):
            rank[nodes[position]] = position
        # A node is in the cut at every split that falls between it and its farthest neighbour.
        farthest, change = np.zeros(size, np.int64), np.zeros(size + 1, np.int64)
        for position in range(size):
            farthest[position] = position
            for lane in range(starts[nodes[position]], starts[nodes[position] + 1]):
                if cut_of[neighbours[lane]] < 0:
                    farthest[position] = max(farthest[position], rank[neighbours[lane]])
            change[position + 1] += 1
            change[farthest[position] + 1] -= 1
        crossing, best_split = 0, -1
        for split in range(1, size):
            crossing += change[split]
            score = (crossing + 0.5) / (split * (size - split))
            if size <= 3 * split <= 2 * size and score < best_score:
                best_score, best_split, cut, left = score, split, crossing, split - crossing
        if best_split >= 0:
            for position in range(size):
                side[nodes[position]] = 2 if position >= best_split else int(farthest[position] < best_split)
    return cut, left


@compiled_part
def _group_by_side(order: Nodes, first: int, last: int, cut: int, left: int, side: Nodes, scratch: Nodes) -> None:
    slots = [first, first + cut, first + cut + left]
    for position in range(first, last):
        node = order[position]
        scratch[slots[side[node]]] = node
        slots[side[node]] += 1
    for position in range(first, last):
        order[position] = scratch[position]


@compiled
def fill_labels(
    starts: Nodes,
    neighbours: Nodes,
    steps: Nodes,
    uniform: bool,
    order: Nodes,
    parts: Nodes,
    offsets: Nodes,
    labels: Labels,
    far: int,
) -> None:
    """Write each node's distance from every cut node above it. `far` stands for no way at all."""
    size = len(order)
    distance = np.full(size, -1, np.int64)  # -1 outside the current part, so that no search enters
    queue = np.empty(size, np.int64)
    by_number, state = np.empty(size, np.int64), np.zeros(size, np.int64)
    for part in range(len(parts)):
        nodes = order[parts[part, FIRST] : parts[part, LAST]]
        if uniform and parts[part, CUT] >= _LEAST_SWEPT:
            cut, slot = nodes[: parts[part, CUT]], parts[part, LENGTH] - parts[part, CUT]
            if _sweep(starts, neighbours, nodes, cut, slot, offsets, labels, far, by_number, state):
                continue
        for index in range(parts[part, CUT]):
            for node in nodes:
                distance[node] = far
            distance[nodes[index]] = 0
            if uniform:
                _breadth_first(starts, neighbours, nodes[index], distance, queue)
            else:
                _dijkstra(starts, neighbours, steps, nodes[index], distance)
            slot = parts[part, LENGTH] - parts[part, CUT] + index
            for node in nodes:
                labels[offsets[node] + slot] = distance[node]
        for node in nodes:
            distance[node] = -1


@compiled_part
def _sweep(
    starts: Nodes,
    neighbours: Nodes,
    nodes: Nodes,
    cut: Nodes,
    slot: int,
    offsets: Nodes,
    labels: Labels,
    far: int,
    by_number: Nodes,
    state: Nodes,
) -> bool:
    """Bellman and Ford's method for all of a cut's nodes at once, as vectors. False if it has not settled in time.

    On a grid, a sweep up or down the nodes' numbers follows a route round a corner or two, so a few are enough.
    """
    low, high, count, width = len(state), 0, 0, len(cut)
    for node in nodes:
        state[node], low, high = _SETTLED, min(low, node), max(high, node)
        for entry in range(width):
            labels[np.uint64(offsets[node] + slot + entry)] = far
    for node in range(low, high + 1):
        by_number[count] = node
        count += state[node] != _OUTSIDE
    for index in range(width):
        labels[offsets[cut[index]] + slot + index], state[cut[index]] = 0, _CHANGED
    kind, settled = labels.dtype.type, False
    for sweep in range(_MOST_SWEEPS):
        settled = True
        for position in range(count):
            node = by_number[count - 1 - position if sweep % 2 else position]
            if state[node] != _CHANGED:
                continue
            state[node], settled, own = _SETTLED, False, np.uint64(offsets[node] + slot)
            for lane in range(starts[node], starts[node + 1]):
                if state[neighbours[lane]] != _OUTSIDE:
                    other, lowered = np.uint64(offsets[neighbours[lane]] + slot), kind(0)
                    for entry in range(np.uint64(width)):  # unsigned: no test for a negative
                        least = min(labels[other + entry], kind(labels[own + entry] + 1))
                        lowered = kind(lowered | (least ^ labels[other + entry]))
                        labels[other + entry] = least
                    if lowered:
                        state[neighbours[lane]] = _CHANGED
        if settled:
            break
    for node in nodes:
        state[node] = _OUTSIDE
    return settled


@compiled_part
def _breadth_first(starts: Nodes, neighbours: Nodes, source: int, distance: Nodes, queue: Nodes) -> None:
    queue[0], head, tail = source, 0, 1
    while head < tail:
        node = queue[head]
        head += 1
        onward = distance[node] + 1
        for lane in range(starts[node], starts[node + 1]):
            if onward < distance[neighbours[lane]]:
                distance[neighbours[lane]] = onward
                queue[tail] = neighbours[lane]
                tail += 1


@compiled_part
def _dijkstra(starts: Nodes, neighbours: Nodes, steps: Nodes, source: int, distance: Nodes) -> None:
    heap = [(distance[source], source)]
    while heap:
        reached, node = heapq.heappop(heap)
        if reached == distance[node]:
            for lane in range(starts[node], starts[node + 1]):
                if reached + steps[lane] < distance[neighbours[lane]]:
                    distance[neighbours[lane]] = reached + steps[lane]
                    heapq.heappush(heap, (reached + steps[lane], neighbours[lane]))
