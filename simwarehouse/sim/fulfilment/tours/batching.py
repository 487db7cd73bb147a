"""The lines that wait for a tour, and which of them go together.

This is a seed algorithm (of the kind compared by de Koster, van der Poort and Wolters, 1999). The seed is the most
urgent order, and then the oldest. The order whose shelves lie nearest to those of the batch so far is added next, until
none fits. We depart from them in that a higher priority goes before nearness, and in that only the most urgent lines,
and of those the nearest to the seed, are looked at.
"""

from array import array
from bisect import bisect_left, insort

import numpy as np
from numpy.typing import NDArray

from simwarehouse.compiled import compiled
from simwarehouse.demand import Workload
from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.floor.routing.labels import Labels
from simwarehouse.floor.routing.lookup import steps_between
from simwarehouse.floor.routing.router import Router

_MOST_URGENT, _NEAREST = 100, 4  # in tours' worth of lines
_LINE_BITS = 32
_LINE = (1 << _LINE_BITS) - 1


class WaitingLines:
    """The lines that are on no tour, the most urgent first."""

    def __init__(self, workload: Workload, ranks: list[float] | None, router: Router, most: int, mixes: bool) -> None:
        """A batch has at most `most` lines, and they are of one order unless it `mixes` them."""
        self._ranks, self._router, self._most, self._mixes = ranks, router, most, mixes
        self._nodes = router.floor.storage[workload.item_place[workload.item]].astype(np.int64)
        self.node_of = self._nodes.data
        """For each line, where it lies."""
        self._orders = np.ascontiguousarray(workload.order, np.int64)
        has_priorities = ranks is not None and workload.priority is not None
        self._priorities = np.asarray(workload.priority, float) if has_priorities else np.zeros(len(self._nodes))
        self.keys = array("q")
        """A number for each line, which sorts by its rank and then by its age."""

    def add(self, lines: list[int]) -> None:
        keys, ranks = self.keys, self._ranks
        for line in lines:
            insort(keys, int(ranks[line]) << _LINE_BITS | line if ranks else line)

    def move(self, place: int, to: int) -> None:
        self._nodes[self._nodes == place] = to

    def remove(self, lines: list[int]) -> None:
        keys, ranks = self.keys, self._ranks
        if len(lines) == len(keys):
            del keys[:]
            return
        # Deleting from a short copy moves the rest of a long backlog once, and not once a line.
        front = keys[: _MOST_URGENT * self._most]
        length = len(front)
        for line in lines:
            del front[bisect_left(front, int(ranks[line]) << _LINE_BITS | line if ranks else line)]
        keys[:length] = front

    def batch(self, part_of: Nodes | None = None) -> list[int]:
        """The lines for the next tour, those that belong in it most first. They stay here until they are removed.

        Where blocks cut the floor into parts, all lie in the seed's part.
        """
        keys, router = self.keys, self._router
        if len(keys) == 1:
            return [keys[0] & _LINE]
        lines = np.frombuffer(keys[: _MOST_URGENT * self._most], np.int64) & _LINE
        if part_of is not None:
            parts = part_of[self._nodes[lines]]
            lines = lines[parts == parts[0]]
        labels, index, xy = router.labels, router.index, router.bounding_xy
        chosen: list[int] = _seed_batch(
            labels, index, xy, lines, self._nodes, self._orders, self._priorities, self._most, self._mixes
        ).tolist()
        return chosen


@compiled
def _seed_batch(
    labels: Labels,
    index: Nodes,
    xy: Floats,
    lines: Nodes,
    node: Nodes,
    order: Nodes,
    priority: Floats,
    most: int,
    mixes: bool,
) -> Nodes:
    """An order stays whole, unless it is the seed and too large. Then its lines are chosen one by one."""
    edges, count = np.zeros(len(lines) + 1, np.int64), 0
    for at in range(1, len(lines) + 1):
        if at == len(lines) or order[lines[at]] != order[lines[at - 1]]:
            count += 1
            edges[count] = at
    if edges[1] > most:
        count = edges[1]
        for at in range(count + 1):
            edges[at] = at
    elif count == 1 or not mixes:
        return lines[: edges[1]].copy()

    # Straight-line distances to the seed are cheap, and leave few orders whose drives have to be measured.
    gap, left = np.full(len(lines), np.inf), np.ones(count, np.bool_)
    left[0] = False
    if edges[count] > _NEAREST * most:
        for seed in range(edges[1]):
            x, y = xy[node[lines[seed]], 0], xy[node[lines[seed]], 1]
            for at in range(edges[count]):
                gap[at] = min(gap[at], abs(xy[node[lines[at]], 0] - x) + abs(xy[node[lines[at]], 1] - y))
        near = _nearest_orders(edges, left, gap, lines, priority, most - edges[1], _NEAREST * most)
    else:
        near = np.arange(1, count)

    batch, size, chosen = np.empty(most, np.int64), 0, 0
    gap[:] = np.inf
    for _ in range(most):
        left[chosen], first = False, size
        for at in range(edges[chosen], edges[chosen + 1]):
            batch[size] = lines[at]
            size += 1
        best = (np.inf, np.inf)
        for each in near:
            if left[each] and edges[each + 1] - edges[each] <= most - size:
                for at in range(edges[each], edges[each + 1]):
                    for new in range(first, size):
                        gap[at] = min(gap[at], _steps_apart(labels, index, node[batch[new]], node[lines[at]]))
                score = _score(edges, each, gap, lines, priority)
                if score < best:
                    chosen, best = each, score
        if not left[chosen]:
            break
    return batch[:size].copy()


@compiled
def _steps_apart(labels: Labels, index: Nodes, one: int, other: int) -> int:
    """A tour may take two shelves in either order."""
    return min(steps_between(labels, index, one, other), steps_between(labels, index, other, one))


@compiled
def _nearest_orders(
    edges: Nodes, left: NDArray[np.bool_], gap: Floats, lines: Nodes, priority: Floats, room: int, most: int
) -> Nodes:
    """The `most` orders with the best score, of those that fit in the room."""
    kept, scores, count = np.zeros(most + 1, np.int64), np.zeros((most + 1, 2)), 0
    for each in range(len(left)):
        if left[each] and edges[each + 1] - edges[each] <= room:
            score, at = _score(edges, each, gap, lines, priority), count
            while at and score < (scores[at - 1, 0], scores[at - 1, 1]):
                kept[at], scores[at, 0], scores[at, 1] = kept[at - 1], scores[at - 1, 0], scores[at - 1, 1]
                at -= 1
            kept[at], scores[at, 0], scores[at, 1] = each, score[0], score[1]
            count = min(count + 1, most)
    return kept[:count].copy()


@compiled
def _score(edges: Nodes, each: int, gap: Floats, lines: Nodes, priority: Floats) -> tuple[float, float]:
    """Lower is better: the priority, and then the mean gap of the order's lines."""
    total = 0.0
    for at in range(edges[each], edges[each + 1]):
        total += gap[at]
    return -priority[lines[edges[each]]], total / (edges[each + 1] - edges[each])
