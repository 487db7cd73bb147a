"""The corners of the routes that robots took in free traffic, found again as the simulator found them."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simwarehouse.compiled import compiled
from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.floor.routing.labels import Labels
from simwarehouse.floor.routing.lookup import steps_between
from simwarehouse.floor.routing.router import Router
from simwarehouse.sim.movement.kinematics import METRES, DriveProfile
from simwarehouse.sim.movement.reservations import BLOCKED, Reservations
from simwarehouse.sim.movement.roads import LENGTH, lane_graph_of
from simwarehouse.sim.movement.search import RoutePlanner
from simwarehouse.units import RECORDED_ROUNDING_S, ROUNDING_M

_STRIDE = 32


class Routes:
    def __init__(self, router: Router, faults: pd.DataFrame) -> None:
        self._roads = roads = lane_graph_of(router)
        self._blocks = faults[faults["kind"] == "block"]
        self._reservations = Reservations(router.floor.size)
        self._graph = roads.labels, roads.part_index, roads.starts, roads.ends, roads.steps, roads.xy
        onward = _straightest(roads.starts, roads.ends, roads.steps, roads.xy)
        # A lane may be longer than it is drawn. A stretch holds only lanes on which a metre driven looks the same.
        sources = np.repeat(np.arange(router.floor.size), np.diff(roads.starts))
        drawn = (roads.xy[roads.ends] - roads.xy[sources]) / roads.lanes[:, [LENGTH]]
        self._onward = np.where((onward >= 0) & (np.abs(drawn - drawn[onward]).sum(axis=1) < ROUNDING_M), onward, -1)

    @cached_property
    def _route_planner(self) -> RoutePlanner:
        return RoutePlanner(self._roads, self._reservations, 1.0)

    def corners(self, moves: pd.DataFrame, profiles: list[DriveProfile]) -> tuple[Nodes, Nodes, Floats]:
        """For the ends and each corner of every move's whole route: the move's position, the node and the metres."""
        robots, sources, targets = (np.array(moves[name], np.int64) for name in ("robot", "source", "target"))
        start_s, book = moves["start_s"].to_numpy(), self._reservations.book
        nodes, from_s, until_s = (self._blocks[name].to_numpy() for name in ("node", "start_s", "end_s"))
        edges_s = np.unique([-np.inf, *from_s, *until_s])
        spells = edges_s.searchsorted(start_s + RECORDED_ROUNDING_S) - 1
        found = [np.empty((0, 3))]
        for spell, rows in pd.Series(spells).groupby(spells).indices.items():
            book[:, BLOCKED] = 0
            book[nodes[(from_s <= edges_s[spell]) & (edges_s[spell] < until_s)], BLOCKED] = 1
            usual, hindered = _corners(*self._graph, self._onward, book[:, BLOCKED] > 0, sources[rows], targets[rows])
            for position in np.flatnonzero(hindered):
                row = rows[position]
                way, table = self._route_planner.plan(
                    profiles[robots[row]], sources[row], targets[row], start_s[row], False
                )
                hindered[position] = len(way) > 0
                found.append(
                    np.column_stack([np.full(len(way), row), way, table[:, METRES]])[self._bends(way, table[:, METRES])]
                )
            usual = usual[~hindered[usual[:, 0]]]
            found.append(np.column_stack([rows[usual[:, 0]], usual[:, 1], usual[:, 2] * self._roads.step_m]))
        corners = np.concatenate(found)
        move, node, metres = corners[corners[:, 0].argsort(kind="stable")].T
        return move.astype(np.int64), node.astype(np.int64), metres

    def _bends(self, way: Nodes, metres: Floats) -> NDArray[np.bool_]:
        bends = np.ones(len(way), np.bool_)
        drawn = np.diff(self._roads.xy[way], axis=0) / np.diff(metres)[:, None]
        bends[1:-1] = np.abs(np.diff(drawn, axis=0)).sum(axis=1) >= ROUNDING_M
        return bends


@compiled
def _straightest(starts: Nodes, ends: Nodes, steps: Nodes, xy: Floats) -> Nodes:
    """The lane that `shortest_route` likes best after each lane, or -1."""
    onward = np.full(len(ends), -1)
    for before in range(len(starts) - 1):
        for came_by in range(starts[before], starts[before + 1]):
            node, straightest = ends[came_by], -np.inf
            x, y = xy[node, 0] - xy[before, 0], xy[node, 1] - xy[before, 1]
            for lane in range(starts[node], starts[node + 1]):
                ahead = ((xy[ends[lane], 0] - xy[node, 0]) * x + (xy[ends[lane], 1] - xy[node, 1]) * y) / steps[lane]
                if ahead > straightest:
                    onward[came_by], straightest = lane, ahead
    return onward


@compiled
def _corners(
    labels: Labels,
    index: Nodes,
    starts: Nodes,
    ends: Nodes,
    steps: Nodes,
    xy: Floats,
    onward: Nodes,
    blocked: NDArray[np.bool_],
    sources: Nodes,
    targets: Nodes,
) -> tuple[Nodes, NDArray[np.bool_]]:
    """Rows of move, node and steps along `shortest_route`'s routes, and which of those touch a blocked node.

    If the far end of a straight stretch is on a shortest route, so is all of it. Asking only there saves most of the
    distances that `shortest_route` looks up.
    """
    rows, hindered = [0][:0], np.zeros(len(sources), np.bool_)
    for move in range(len(sources)):
        node = before = sources[move]
        target, touched = targets[move], blocked[node]
        total = left = steps_between(labels, index, node, target)
        while True:
            rows.append(move)
            rows.append(node)
            rows.append(total - left)
            if left <= 0:
                break
            x, y = xy[node, 0] - xy[before, 0], xy[node, 1] - xy[before, 1]
            best, straightest = -1, -np.inf
            for lane in range(starts[node], starts[node + 1]):
                ahead = ((xy[ends[lane], 0] - xy[node, 0]) * x + (xy[ends[lane], 1] - xy[node, 1]) * y) / steps[lane]
                if ahead > straightest and steps_between(labels, index, ends[lane], target) == left - steps[lane] >= 0:
                    best, straightest = lane, ahead
            before, node, left, stride = node, ends[best], left - steps[best], _STRIDE
            touched |= blocked[node]
            while stride and onward[best] >= 0:
                lane, last, rest, count, touches = best, before, left, 0, False
                while count < stride and onward[lane] >= 0:
                    last, lane, count = ends[lane], onward[lane], count + 1
                    rest -= steps[lane]
                    touches |= blocked[ends[lane]]
                if rest >= 0 and steps_between(labels, index, ends[lane], target) == rest:
                    best, before, node, left, touched = lane, last, ends[lane], rest, touched or touches
                else:
                    stride = count // 2
        hindered[move] = touched
    return np.array(rows).reshape(-1, 3), hindered
