"""Exact shortest-path distances and routes, answered from labels in about a microsecond."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from simwarehouse.compiled import compiled
from simwarehouse.errors import InputError
from simwarehouse.floor.model import Floats, Floor, Nodes
from simwarehouse.floor.routing.connectivity import main_part
from simwarehouse.floor.routing.distances import Candidates, Distances
from simwarehouse.floor.routing.labels import LENGTH, PARENT, Labels, dissect, fill_labels
from simwarehouse.floor.routing.lookup import NANOMETRE, PIN_UNITS, metres_between, steps_between

MOST_LABEL_BYTES = 8 * 2**30
_FAR_LANES, _FAR_NANOMETRES = 2**14 - 1, 2**61


class Router:
    """Shortest distances and routes. Distances are in metres, and infinite where there is no way."""

    distance: Callable[[int, int], float]

    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self.reachable: NDArray[np.bool_] = main_part(floor)
        graph = floor.graph
        self.longest_m = _longest_drive_bound(floor, self.reachable)
        """No two nodes of the main floor are farther apart."""
        uniform = graph.nnz > 0 and np.ptp(graph.data) == 0 and 0 < self.longest_m < graph.data[0] * _FAR_LANES
        self.step_m = float(graph.data[0]) if uniform else NANOMETRE
        self.lanes = _arrays(graph, self.step_m)
        """The lanes out of each node: where each node's run starts, where they lead, and their length in steps."""
        self.labels, self.index = _label(floor, self.step_m, bool(uniform))
        self.bounding_xy = _bounding_xy(floor)
        self.bounding_x, self.bounding_y = self.bounding_xy.T.copy()
        self.distances = Distances(self.labels, self.index, self.step_m, *_pins(self.bounding_xy))
        self.distance = self.distances.between

    def nearest(self, node: int, candidates: Nodes, penalty_m: Floats, count: int, outward: bool) -> tuple[int, float]:
        """Among the first `count` candidates, the position of the one with the least distance plus penalty, and its
        distance. The first wins a tie; -1 if none can be reached. Distances run from the node if `outward`."""
        among = Candidates(self.distances, candidates[:count], penalty_m[:count])
        position = among.nearest(node, count, np.min(penalty_m[:count], initial=0.0), outward)
        if position < 0:
            return -1, np.inf
        other = candidates[position]
        return position, self.distance(node, other) if outward else self.distance(other, node)

    def matrix(self, sources: ArrayLike, targets: ArrayLike) -> Floats:
        sources, targets = np.ascontiguousarray(sources, np.int64), np.ascontiguousarray(targets, np.int64)
        return _matrix(self.labels, self.index, self.step_m, sources, targets)

    def route(self, source: int, target: int) -> tuple[Nodes, Floats]:
        """The nodes of a shortest route that keeps straight on where it can, and the metres driven at each."""
        if self.distance(source, target) == np.inf:
            raise ValueError(f"no way from {self.floor.describe(source)} to {self.floor.describe(target)}")
        nodes, steps = shortest_route(self.labels, self.index, *self.lanes, self.floor.xy, source, target)
        return nodes, steps.astype(np.float64) * self.step_m


def _pins(bounding_xy: Floats) -> tuple[Nodes, float]:
    """Each node's pin, and the metres in a unit of its x and y."""
    unit_m = max(float(np.ptp(bounding_xy, axis=0).max()), 1.0) / PIN_UNITS
    x, y = ((bounding_xy - bounding_xy.min(axis=0)) / unit_m).astype(np.int64).T
    return np.arange(len(x), dtype=np.int64) << 32 | x << 16 | y, unit_m


def _arrays(graph: csr_array, step_m: float) -> tuple[Nodes, Nodes, Nodes]:
    steps = np.maximum(np.rint(graph.data / step_m), 1)
    return graph.indptr.astype(np.int64), graph.indices.astype(np.int64), steps.astype(np.int64)


def _longest_drive_bound(floor: Floor, reachable: NDArray[np.bool_]) -> float:
    nodes = np.flatnonzero(reachable)
    middle = (floor.xy[nodes].min(axis=0) + floor.xy[nodes].max(axis=0)) / 2
    centre = nodes[np.abs(floor.xy[nodes] - middle).sum(axis=1).argmin()]
    return sum(float(dijkstra(graph, indices=centre)[nodes].max()) for graph in (floor.graph, floor.graph.T))


def _bounding_xy(floor: Floor) -> Floats:
    """Positions scaled so that the city-block distance between two nodes never exceeds the drive."""
    span = np.abs(floor.xy[floor.lanes[:, 0]] - floor.xy[floor.lanes[:, 1]]).sum(axis=1)
    scale = float((floor.lane_m[span > 0] / span[span > 0]).min(initial=1.0))
    return floor.xy * scale * (1 - 1e-7)


def _cells(floor: Floor, step_m: float, uniform: bool) -> Nodes:
    """Each node's column and row in one number, where no lane leads farther than to the next cell. Otherwise 0."""
    cells = np.rint((floor.xy - floor.xy.min(axis=0)) / step_m)
    is_grid = uniform and cells.max() < 2**31 and np.abs(np.diff(cells[floor.lanes], axis=1)).sum(axis=2).max() <= 1
    column, row = (cells * is_grid).astype(np.int64).T
    numbers: Nodes = column << 32 | row
    return numbers


def _label(floor: Floor, step_m: float, uniform: bool) -> tuple[Labels, Nodes]:
    graph, reverse = floor.graph, floor.graph.T.tocsr()
    x, y = floor.xy.T
    order, parts, cut_of = dissect(*_arrays(graph + reverse, step_m)[:2], np.lexsort((y, x)), np.lexsort((x, y)))
    lengths = parts[cut_of, LENGTH]
    total = int(lengths.sum())
    inward = np.cumsum(lengths) - lengths
    two_way = (graph != reverse).nnz == 0
    outward = inward if two_way else inward + total
    kind, far = (np.dtype(np.int16), _FAR_LANES) if uniform else (np.dtype(np.int64), _FAR_NANOMETRES)
    entries = total if two_way else 2 * total
    if entries * kind.itemsize > MOST_LABEL_BYTES:
        raise InputError(
            f"{floor.source}: routing on these {floor.size:,} nodes needs {entries * kind.itemsize / 2**30:.0f} GB, "
            f"and the limit is {MOST_LABEL_BYTES // 2**30} GB. Use larger cells."
        )
    labels = np.empty(entries, kind)
    fill_labels(*_arrays(graph, step_m), uniform, order, parts, inward, labels, far)
    if not two_way:
        fill_labels(*_arrays(reverse, step_m), uniform, order, parts, outward, labels, far)
    node_rows = np.column_stack([outward, inward, cut_of + floor.size, _cells(floor, step_m, uniform)])
    inherited = np.where(parts[:, PARENT] >= 0, parts[parts[:, PARENT], LENGTH], 0)
    part_rows = np.column_stack([parts[:, PARENT] + floor.size, parts[:, LENGTH], inherited, np.zeros_like(inherited)])
    return labels, np.concatenate([node_rows, part_rows, [[far, 0, 0, 0]]])


@compiled
def _matrix(labels: Labels, index: Nodes, step_m: float, sources: Nodes, targets: Nodes) -> Floats:
    metres = np.empty((len(sources), len(targets)))
    for row in range(len(sources)):
        for column in range(len(targets)):
            metres[row, column] = metres_between(labels, index, step_m, sources[row], targets[column])
    return metres


@compiled
def shortest_route(
    labels: Labels, index: Nodes, starts: Nodes, ends: Nodes, steps: Nodes, xy: Floats, source: int, target: int
) -> tuple[Nodes, Nodes]:
    """Most of a route is straight, so it tries ever longer runs, and asks the labels only at the end of each."""
    total = steps_between(labels, index, source, target)
    room = max(min(total, len(xy)), 0) + 1
    nodes, driven = np.empty(room, np.int64), np.empty(room, np.int64)
    nodes[0], driven[0], last, run = source, 0, 0, 1
    while nodes[last] != target:
        known = last
        while last < min(known + run, room - 1):
            node, before, best, straightest = nodes[last], nodes[max(last - 1, 0)], -1, -np.inf
            heading_x, heading_y = xy[node, 0] - xy[before, 0], xy[node, 1] - xy[before, 1]
            for lane in range(starts[node], starts[node + 1]):
                ahead = (xy[ends[lane], 0] - xy[node, 0]) * heading_x + (xy[ends[lane], 1] - xy[node, 1]) * heading_y
                ahead, left = ahead / steps[lane], total - driven[last] - steps[lane]
                if ahead > straightest and (run > 1 or steps_between(labels, index, ends[lane], target) == left >= 0):
                    best, straightest = lane, ahead
            if best < 0 or driven[last] + steps[best] > total:
                break
            nodes[last + 1], driven[last + 1] = ends[best], driven[last] + steps[best]
            last += 1
        if last > known and (run == 1 or steps_between(labels, index, nodes[last], target) == total - driven[last]):
            run *= 2
        elif run == 1:
            raise ValueError("there is no route")
        else:
            last, run = known, max(run // 4, 1)
    return nodes[: last + 1].copy(), driven[: last + 1].copy()
