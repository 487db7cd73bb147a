"""The quickest way to drive a given route: exact trapezoids and triangles of speed, and a stop at every turn."""

import math

import numpy as np
from numpy.typing import NDArray

from simwarehouse.compiled import compiled
from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.floor.routing.lookup import steps_between
from simwarehouse.floor.routing.router import shortest_route
from simwarehouse.sim.model.robot import RobotModel
from simwarehouse.sim.movement.roads import ALONG_X, ALONG_Y, LENGTH, LIMIT, LaneGraph, lanes_along, quarter_turns

DriveProfile = tuple[float, float, float]
"""Top speed, acceleration (infinite if instant) and the seconds of a quarter turn."""

# A timetable has a row for each node of a route. A robot arrives, turns until it is ready, waits, and leaves. MPS is
# its speed at the node, and TOP_MPS the most that it may do on the next lane.
METRES, ARRIVE, READY, LEAVE, MPS, TOP_MPS = range(6)


def profile_of(model: RobotModel) -> DriveProfile:
    return float(model.speed_mps), float(model.acceleration_mps2 or math.inf), float(model.turn_s)


@compiled
def timetable(
    roads: LaneGraph, profile: DriveProfile, nodes: Nodes, stops: NDArray[np.bool_], start_s: float
) -> Floats:
    """The drive with no waiting. It comes to rest at both ends, at every turn, and at the nodes marked in `stops`."""
    speed, acceleration, turn_s = profile
    lanes, along = roads.lanes, lanes_along(roads.starts, roads.ends, nodes)
    table = np.zeros((len(nodes), 6))
    for hop, lane in enumerate(along):
        table[hop + 1, METRES] = table[hop, METRES] + lanes[lane, LENGTH]
        table[hop, TOP_MPS] = min(speed, lanes[lane, LIMIT])
        if hop:
            last = along[hop - 1]
            turns = quarter_turns(
                lanes[last, ALONG_X], lanes[last, ALONG_Y], lanes[lane, ALONG_X], lanes[lane, ALONG_Y]
            )
            table[hop, READY] = turns * turn_s
            if not turns and not stops[hop]:
                table[hop, MPS] = min(table[hop - 1, TOP_MPS], table[hop, TOP_MPS])
    if acceleration < math.inf:
        for hop in range(len(along)):
            gained = math.sqrt(table[hop, MPS] ** 2 + 2 * acceleration * lanes[along[hop], LENGTH])
            table[hop + 1, MPS] = min(table[hop + 1, MPS], gained)
        for hop in range(len(along) - 1, -1, -1):
            shed = math.sqrt(table[hop + 1, MPS] ** 2 + 2 * acceleration * lanes[along[hop], LENGTH])
            table[hop, MPS] = min(table[hop, MPS], shed)
    table[0, ARRIVE] = table[0, READY] = table[0, LEAVE] = start_s
    clock_s = 0.0
    for hop, lane in enumerate(along):
        if acceleration < math.inf:
            speeds = table[hop, MPS], table[hop + 1, MPS], table[hop, TOP_MPS]
            _, rising_s, level_s, falling_s = phases(lanes[lane, LENGTH], *speeds, acceleration)
            clock_s += rising_s + level_s + falling_s
        else:
            clock_s += lanes[lane, LENGTH] / table[hop, TOP_MPS]
        table[hop + 1, ARRIVE] = start_s + clock_s
        clock_s += table[hop + 1, READY]
        table[hop + 1, READY] = table[hop + 1, LEAVE] = start_s + clock_s
    return table


@compiled
def phases(
    metres: float, in_mps: float, out_mps: float, top_mps: float, acceleration: float
) -> tuple[float, float, float, float]:
    """The peak speed on one lane, and the seconds of speeding up, of holding the peak, and of braking."""
    ends = (in_mps**2 + out_mps**2) / 2
    peak = min(top_mps, math.sqrt(acceleration * metres + ends))
    level_m = max(metres - (peak**2 - ends) / acceleration, 0.0)
    return peak, (peak - in_mps) / acceleration, level_m / peak, (peak - out_mps) / acceleration


@compiled
def route_of(roads: LaneGraph, source: int, target: int) -> Nodes:
    return shortest_route(
        roads.labels, roads.part_index, roads.starts, roads.ends, roads.steps, roads.xy, source, target
    )[0]


@compiled
def drive_seconds(roads: LaneGraph, profile: DriveProfile, source: int, target: int) -> float:
    if steps_between(roads.labels, roads.part_index, source, target) < 0:
        return math.inf
    nodes = route_of(roads, source, target)
    return float(timetable(roads, profile, nodes, np.zeros(len(nodes), np.bool_), 0.0)[-1, ARRIVE])
