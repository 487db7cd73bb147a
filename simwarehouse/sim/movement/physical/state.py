"""The robots, nodes and lanes of physical traffic, as records that compiled code can change."""

from typing import Any, NamedTuple

import numpy as np

from simwarehouse.compiled import compiled, compiled_part
from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.floor.routing.labels import Labels
from simwarehouse.floor.routing.lookup import steps_between

Records = Any
"""A numpy record array, or one of its rows."""

FIXED, DRIVING, APPROACHING, WAITING, TOWED = range(5)
"""A robot's modes. A fixed one is at work or stranded, and cannot be moved. An approaching one stops short of its goal
if there is a queue. A waiting one gives way to all others."""

ARRIVED, MOVED, STUCK, SHUT_IN, CROSSED = 1, 2, 4, 8, 16
"""What the traffic reports of a robot, as bits. A stuck one has come no nearer its goal for a while. One that is shut
in faces robots that have nowhere to go. One that has crossed has left a lift or a door."""

LONGEST_PATH = 1024
SAME_INSTANT_S = 1e-9


def _record(whole: str, real: str, flags: str) -> np.dtype[Any]:
    kinds = (np.int64, whole), (np.float64, real), (np.bool_, flags)
    return np.dtype([(name, kind) for kind, names in kinds for name in names.split()], align=True)


ROBOT = _record(
    # `node` is where it stands, or the end of the lane that it is on. `step` and `hops` count along its path, and
    # `hops` is -1 while it has none. It is to stop `short` hops before its goal. `use` is its bit in a lane's `users`.
    # It goes first for `free_hops` more hops. It holds a place in `gate`, or else that is -1.
    "node lane mode goal short step hops use visit news row_state row_node free_hops gate gate_from crossed",
    # The lowest `rank` goes first. `driven_s` and `metres` include all of the lane that it is on.
    "rank speed acceleration turn_s leave_s arrive_s hop_s driven_s metres fixed_s best_m progress_s asked_s shut_s"
    " row_s row_hop_s sent_s gated_s hop_gated_s gate_wait_s gate_start_s",
    # It is `held` while it waits for a fixed robot or a block, and `scripted` while it follows a clearing.
    "has_pod halting watched blocked held scripted",
)
NODE = _record(
    # `line` is how many hops before it robots join its queue. A clearing has `entries` robots still to enter it, of
    # which the next has the ticket `turn`. `search`, `cost` and `via` are the route search's.
    "first_out last_out first_in last_in owner line entries turn flow search via",
    "clear_s cost",
    "closed has_pod done",
)
LANE = _record(
    # `returners` are those of its `users` that can get back from its end, and so may be pushed along it.
    "source target opposite users returners flow gate",
    "metres limit x y",
    # A `narrow` lane is the only way between its two sides. It is `outward` if it leads to the larger one.
    "narrow outward sole ride",
)
GATE = _record("room", "seconds ride_s", "")
COUNTS = _record("rows reports visits searches noise", "step_m cell_m patience_m", "")


class Traffic(NamedTuple):
    """All that the compiled code knows."""

    robots: Records
    nodes: Records
    lanes: Records
    gates: Records
    counts: Records
    sources: Nodes
    """For each node's run of lanes that lead to it, where they start."""
    paths: Any
    """Each robot's path, as lanes."""
    tickets: Any
    """In a clearing, the robot's turn at each node of its path."""
    due_s: Floats
    """When each robot next decides, as the leaves of a tree whose inner nodes hold the least below them."""
    batch: Nodes
    chain: Nodes
    """The robots that push one another, each with the lane that it would take and whether it must."""
    reports: Nodes
    rows: Floats
    """Passages that are not yet recorded."""
    short_labels: Labels
    long_labels: Labels
    """The router's labels are one of these two. Having both spares compiling everything for each."""
    part_index: Nodes


@compiled_part
def set_due(due_s: Floats, robot: int, time_s: float) -> None:
    place = len(due_s) // 2 + robot
    due_s[place] = time_s
    while place > 1:
        place //= 2
        least_s = min(due_s[2 * place], due_s[2 * place + 1])
        if due_s[place] == least_s:
            return
        due_s[place] = least_s


@compiled_part
def first_due(due_s: Floats) -> int:
    place = 1
    while place < len(due_s) // 2:
        place = 2 * place + (due_s[2 * place] > due_s[2 * place + 1])
    return place - len(due_s) // 2


@compiled_part
def report(traffic: Traffic, number: int, news: int) -> None:
    robot, counts = traffic.robots[number], traffic.counts[0]
    if not robot.news:
        traffic.reports[counts.reports] = number
        counts.reports += 1
    robot.news |= news


@compiled
def metres_to(traffic: Traffic, node: int, goal: int) -> float:
    if len(traffic.short_labels):
        steps = steps_between(traffic.short_labels, traffic.part_index, node, goal)
    else:
        steps = steps_between(traffic.long_labels, traffic.part_index, node, goal)
    return float(steps * traffic.counts[0].step_m) if steps >= 0 else np.inf


@compiled_part
def may_take(robot: Records, lane: Records, source: Records, target: Records) -> bool:
    """Whether a lane is open to a robot. One that is inside a block may drive on within it."""
    if target.closed and not source.closed:
        return False
    return bool(lane.users & robot.use) and not (robot.has_pod and target.has_pod and lane.target != robot.goal)
