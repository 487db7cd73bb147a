"""Finds a way round closed nodes and between reservations: A* over the gaps in which each node is free.

This is safe-interval path planning with three departures. A robot starts off the lanes, so it can start in any gap of
its first node, and it ends off them too. Driving costs more than waiting. And the estimate may be inflated, which finds
a good way quickly, not the best.
"""

import heapq
import math

import numpy as np

from simwarehouse.compiled import compiled
from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.floor.routing.lookup import steps_between
from simwarehouse.sim.movement.kinematics import ARRIVE, DriveProfile, route_of, timetable
from simwarehouse.sim.movement.reservations import (
    BLOCKED,
    COUNT,
    FIRST,
    FROM,
    QUEUED,
    STRANDED,
    UNTIL,
    Book,
    Reservations,
    first_closed,
    fit_in,
)
from simwarehouse.sim.movement.roads import ALONG_X, ALONG_Y, LENGTH, LIMIT, LaneGraph, quarter_turns
from simwarehouse.units import ROUNDING_S

_DRIVING_COST = 0.5  # on top of the time, so that a robot waits rather than drives about
_TURN_COST_S = 1e-3  # of equal ways, the straightest
_MAKE_WAY_COST_S = 30.0  # of having a queued robot pull aside

# A state is a node in one of its gaps. A gap is named by the row of `spans` that ends it.
_GAP, _NODE, _PARENT, _LANE, _STAGE = range(5)
_COST, _ARRIVE, _WAITED_UNTIL, _LEFT_M = range(4)
_GUESSED, _MEASURED, _EXPANDED = range(3)

Scratch = tuple[Nodes, Nodes, Floats]


class RoutePlanner:
    """Finds a timed route around closed and reserved nodes."""

    def __init__(self, roads: LaneGraph, reservations: Reservations, greed: float) -> None:
        self._roads, self._reservations, self._greed = roads, reservations, greed
        self._scratch = _scratch(0)

    def plan(self, profile: DriveProfile, source: int, target: int, now_s: float, steady: bool) -> tuple[Nodes, Floats]:
        """A route and its timetable, both empty if there is no way. `steady`: all shortest routes take equally long."""
        book, spans = self._reservations.book, self._reservations.spans
        if len(self._scratch[0]) < len(spans):
            self._scratch = _scratch(len(spans))
        return _plan(self._roads, book, spans, self._scratch, profile, source, target, now_s, self._greed, steady)


def _scratch(gaps: int) -> Scratch:
    return np.zeros(gaps, np.int64), np.empty((gaps, 5), np.int64), np.empty((gaps, 4))


@compiled
def _plan(
    roads: LaneGraph,
    book: Book,
    spans: Floats,
    scratch: Scratch,
    profile: DriveProfile,
    source: int,
    target: int,
    now_s: float,
    greed: float,
    steady: bool,
) -> tuple[Nodes, Floats]:
    best, best_table, instant = np.empty(0, np.int64), np.empty((0, 6)), profile[1] == math.inf
    shut = book[source, STRANDED] or book[target, STRANDED] or (book[target, BLOCKED] and not book[source, BLOCKED])
    if shut or steps_between(roads.labels, roads.part_index, source, target) < 0:
        return best, best_table
    if not steady:
        # The usual route comes first, so that an unhindered drive takes exactly as long as was estimated.
        nodes = route_of(roads, source, target)
        if first_closed(book, nodes, 0) < 0 and not book[nodes[1:], QUEUED].any():
            best, best_table = nodes, timetable(roads, profile, nodes, np.zeros(len(nodes), np.bool_), now_s)
            unhindered_s = best_table[-1, ARRIVE]
            fit_in(book, spans, best, best_table, np.zeros(len(nodes)), instant)
            if best_table[-1, ARRIVE] <= unhindered_s + ROUNDING_S:
                return best, best_table
    nodes, not_before_s = _search(roads, book, spans, scratch, profile, source, target, now_s, greed)
    if not len(nodes):
        return best, best_table
    table = timetable(roads, profile, nodes, not_before_s > 0, now_s)
    # The search only approximates acceleration, so then it gives the places to stop at but not the times.
    fit_in(book, spans, nodes, table, not_before_s if instant else np.zeros(len(nodes)), instant)
    return (best, best_table) if len(best) and best_table[-1, ARRIVE] <= table[-1, ARRIVE] else (nodes, table)


@compiled
def _search(
    roads: LaneGraph,
    book: Book,
    spans: Floats,
    scratch: Scratch,
    profile: DriveProfile,
    source: int,
    target: int,
    now_s: float,
    greed: float,
) -> tuple[Nodes, Floats]:
    """The route, and for each node of it the end of the wait there, or 0."""
    starts, ends, _, lanes, _, xy, labels, index, step_m = roads
    state_of, links, values = scratch
    speed, acceleration, turn_s = profile
    cost_per_m, ramp_s = greed * (1 + _DRIVING_COST) / speed, speed / acceleration / 2
    heap = [(0.0, 0)]
    heap.pop()
    states = 0
    first, last = book[source, FIRST], book[source, FIRST] + book[source, COUNT]
    for gap in range(first, last + 1):
        start_s = now_s if gap == first else max(now_s, spans[gap - 1, UNTIL])
        if gap == last or spans[gap, FROM] > start_s:
            state_of[gap], links[states, _GAP], links[states, _NODE] = states, gap, source
            links[states, _PARENT], links[states, _LANE], links[states, _STAGE] = -1, -1, _GUESSED
            values[states, _COST], values[states, _ARRIVE], values[states, _LEFT_M] = start_s - now_s, start_s, 0.0
            heapq.heappush(heap, (start_s - now_s, states))
            states += 1
    while heap:
        state = heapq.heappop(heap)[1]
        node, came_by, cost = links[state, _NODE], links[state, _LANE], values[state, _COST]
        if links[state, _STAGE] == _EXPANDED:
            continue
        if node == target:
            return _trace(links, values, state)
        if links[state, _STAGE] == _GUESSED:
            # Most states are never looked at again, so the true distance is only asked for here.
            steps = steps_between(labels, index, node, target)
            guess_m, values[state, _LEFT_M] = values[state, _LEFT_M], steps * step_m
            links[state, _STAGE] = _MEASURED if steps >= 0 else _EXPANDED
            if steps < 0:
                continue
            if steps * step_m > guess_m + 1e-3:
                heapq.heappush(heap, (cost + cost_per_m * steps * step_m, state))
                continue
        links[state, _STAGE] = _EXPANDED
        arrive_s, gap = values[state, _ARRIVE], links[state, _GAP]
        gone_by_s = spans[gap, FROM] + ROUNDING_S if gap < book[node, FIRST] + book[node, COUNT] else math.inf
        for lane in range(starts[node], starts[node + 1]):
            ahead = ends[lane]
            if book[ahead, STRANDED] or (book[ahead, BLOCKED] and not book[node, BLOCKED]):
                continue
            turns = 0.0
            if came_by >= 0:
                x, y = lanes[came_by, ALONG_X], lanes[came_by, ALONG_Y]
                turns = quarter_turns(x, y, lanes[lane, ALONG_X], lanes[lane, ALONG_Y])
            ready_s = arrive_s + (turns * turn_s + ramp_s if turns else 0.0)
            drive_s = lanes[lane, LENGTH] / min(speed, lanes[lane, LIMIT])
            extra = _DRIVING_COST * drive_s + _TURN_COST_S * turns + _MAKE_WAY_COST_S * book[ahead, QUEUED]
            left_m = abs(xy[ahead, 0] - xy[target, 0]) + abs(xy[ahead, 1] - xy[target, 1])
            left_m = max(left_m, values[state, _LEFT_M] - lanes[lane, LENGTH])
            first, last = book[ahead, FIRST], book[ahead, FIRST] + book[ahead, COUNT]
            for gap in range(first, last + 1):
                leave_s = ready_s if gap == first else max(ready_s, spans[gap - 1, UNTIL])
                waits = leave_s > ready_s + ROUNDING_S
                there_s = leave_s + drive_s + (ramp_s if waits or turns or came_by < 0 else 0.0)
                if there_s > gone_by_s:
                    break
                if gap < last and there_s > spans[gap, FROM] + ROUNDING_S:
                    continue
                new_cost, new = cost + there_s - arrive_s + extra, state_of[gap]
                if new >= states or links[new, _GAP] != gap:  # left over from an earlier search
                    new, states = states, states + 1
                    state_of[gap], links[new, _GAP], links[new, _NODE] = new, gap, ahead
                    links[new, _STAGE], values[new, _LEFT_M] = _GUESSED, left_m
                elif links[new, _STAGE] == _EXPANDED or values[new, _COST] <= new_cost:
                    continue
                links[new, _PARENT], links[new, _LANE] = state, lane
                values[new, _COST], values[new, _ARRIVE] = new_cost, there_s
                values[new, _WAITED_UNTIL] = leave_s if waits or came_by < 0 else 0.0
                heapq.heappush(heap, (new_cost + cost_per_m * values[new, _LEFT_M], new))
    return np.empty(0, np.int64), np.empty(0)


@compiled
def _trace(links: Nodes, values: Floats, goal: int) -> tuple[Nodes, Floats]:
    count, state = 0, goal
    while state >= 0:
        count, state = count + 1, links[state, _PARENT]
    nodes, not_before_s, state = np.empty(count, np.int64), np.zeros(count), goal
    for row in range(count - 1, -1, -1):
        nodes[row] = links[state, _NODE]
        if row:
            not_before_s[row - 1] = values[state, _WAITED_UNTIL]
        state = links[state, _PARENT]
    return nodes, not_before_s
