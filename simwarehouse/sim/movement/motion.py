"""Driving in free traffic, where robots pass through one another."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import simpy
from numpy.typing import ArrayLike

from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.floor.routing.distances import Distances
from simwarehouse.floor.routing.router import Router
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.model.jobs import Workstation
from simwarehouse.sim.model.robot import DETOUR, TRAFFIC, BatteryEmpty, Process, Robot, RobotModel, VisitCancelled
from simwarehouse.sim.movement.access.gates import GateTraffic
from simwarehouse.sim.movement.access.ways import Ways
from simwarehouse.sim.movement.blocks import Blocks
from simwarehouse.sim.movement.journey import Journey, stretch_at
from simwarehouse.sim.movement.kinematics import (
    ARRIVE,
    METRES,
    DriveProfile,
    drive_seconds,
    profile_of,
    route_of,
    timetable,
)
from simwarehouse.sim.movement.reservations import BLOCKED, STRANDED, Reservations, first_closed
from simwarehouse.sim.movement.roads import LaneGraph, lane_graph_of
from simwarehouse.sim.movement.search import RoutePlanner
from simwarehouse.units import ROUNDING_S, ROUNDING_WH

_MOST_REMEMBERED = 500_000

Move = tuple[int, int, int, float, float, float, float]
"""A row of `moves` up to its `start_wh`."""


class TimedRoute(NamedTuple):
    """A route, with the metres driven and the seconds passed at each of its nodes."""

    nodes: Nodes
    metres: Floats
    seconds: Floats


class Motion:
    """Drives robots, and says how long a drive would take.

    A plain drive, at one speed on an open floor, needs only its length. Any other is a `Journey`.
    """

    _greed = 1.0

    def __init__(self, env: Clock, router: Router, recorder: Recorder, robots: list[Robot]) -> None:
        self._env, self._router = env, router
        self.takes_room = False
        """Whether robots that stand are in the way of others, and may be moved by them."""
        self._distances: Distances = router.distances
        self._lane_graph: LaneGraph | None = None
        self._book: Reservations | None = None
        self._recorder = recorder
        self.stopped_at: dict[Robot, tuple[float, float]] = {}
        """The exact point of each robot that ran flat between two nodes."""
        limits, models = router.floor.lane_mps, [robot.model for robot in robots]
        limited = limits is not None and any(model.speed_mps > limits.min(initial=np.inf) for model in models)
        self.ways = Ways(router) if router.floor.gates or any(model.limits.lanes for model in models) else None
        """None if there is no lift or door, and every robot may use every lane."""
        self.steady: bool = not (limited or self.ways) and not any(
            model.acceleration_mps2 or model.turn_s for model in models
        )
        """Whether every drive's time is its length over the robot's speed."""
        self._plain = self.steady
        self.blocks = Blocks(router)
        self.least_waiting_wh: Callable[[Robot, int], float] | None = None
        """For a robot with no way to a node: the energy at which it stops waiting, and `VisitCancelled` is raised."""
        self._known_s: dict[tuple[DriveProfile, int, int] | tuple[DriveProfile, int, int, object], float] = {}
        self._planners: dict[int, RoutePlanner] = {}
        self._plain_drives: dict[Robot, tuple[int, float]] = {}
        self._plain_routes: dict[Robot, TimedRoute] = {}
        self._journeys: dict[Robot, Journey] = {}
        self._cut_off: dict[Robot, None] = {}
        self._notes: list[str] = []

        self.gates = (
            GateTraffic(self.ways, self._reservations.book, recorder, self._travel)
            if self.ways and self.ways.gates
            else None
        )

    @property
    def _roads(self) -> LaneGraph:
        if self._lane_graph is None:
            self._lane_graph = lane_graph_of(self._router)
        return self._lane_graph

    @property
    def _reservations(self) -> Reservations:
        if self._book is None:
            self._book = Reservations(self._router.floor.size)
        return self._book

    def seconds(self, model: RobotModel, source: int, target: int, loaded: bool = False) -> float:
        """The time of the drive, with its lifts and doors, if nothing is in the way."""
        if self.steady:
            return self._distances.between(source, target) / model.speed_mps
        drive, ways = (profile_of(model), source, target), self.ways
        key = (*drive, (model.limits, loaded)) if ways else drive
        if (seconds := self._known_s.get(key)) is None:
            if len(self._known_s) >= _MOST_REMEMBERED:
                self._known_s.clear()
            seconds = ways.seconds(model, source, target, loaded) if ways else drive_seconds(self._roads, *drive)
            self._known_s[key] = seconds
        return seconds

    def matrix_s(self, model: RobotModel, sources: ArrayLike, targets: ArrayLike, loaded: bool = False) -> Floats:
        if self.steady:
            return self._router.matrix(sources, targets) / model.speed_mps
        rows, columns = (np.asarray(nodes, np.int64).tolist() for nodes in (sources, targets))
        seconds = [self.seconds(model, source, target, loaded) for source in rows for target in columns]
        return np.array(seconds, np.float64).reshape(len(rows), len(columns))

    def route(self, model: RobotModel, source: int, target: int, loaded: bool = False) -> TimedRoute:
        if self.ways:
            return TimedRoute(*self.ways.timed_route(model, source, target, loaded))
        nodes, metres = self._router.route(source, target)
        if self.steady:
            return TimedRoute(nodes, metres, metres / model.speed_mps)
        return TimedRoute(nodes, metres, self._timetable(profile_of(model), nodes, 0.0)[:, ARRIVE])

    def drive(self, robot: Robot, target: int, activity: int) -> Process[None]:
        """Drive to a node. A robot that is interrupted stops at the next node that it can, and obeys there."""
        model = robot.model
        wh_per_s = model.loaded_wh_per_s if robot.carrying else model.drive_wh_per_s
        while robot.node != target and not robot.interruption:
            if not self._plain:
                yield from (self._travel_by_gates if self.gates else self._travel)(robot, target, activity)
                continue
            source, start_s, start_wh = robot.node, robot.clock_s, robot.energy_wh
            self._plain_drives[robot] = target, start_s
            metres = self._distances.between(source, target)
            try:
                try:
                    yield robot.spend(activity, wh_per_s, metres / model.speed_mps, True)
                    robot.node = target
                except simpy.Interrupt:
                    route = self._route_to(robot, target)
                    ahead = int(route.seconds.searchsorted(robot.clock_s - start_s - ROUNDING_S))
                    yield robot.spend(activity, wh_per_s, max(start_s + float(route.seconds[ahead]) - robot.clock_s, 0))
                    robot.node, metres = int(route.nodes[ahead]), float(route.metres[ahead])
            except (BatteryEmpty, GeneratorExit):
                metres = self._stop_short(robot, self.route(model, source, target), robot.clock_s - start_s)
                raise
            finally:
                del self._plain_drives[robot]
                self._plain_routes.pop(robot, None)
                robot.distance_m += metres
                is_detour = activity == DETOUR
                self._recorder.move(
                    robot.number, source, target, start_s, robot.clock_s, metres, start_wh, robot.carrying, is_detour
                )
        if robot.interruption:
            raise robot.interruption

    def approach(self, robot: Robot, target: int, activity: int) -> Process[None]:
        """Drive to a workstation or a station, or to the end of its queue."""
        return self.drive(robot, target, activity)

    def wait(self, robot: Robot, activity: int, down_to_wh: float = 0.0, until_s: float = math.inf) -> Process[None]:
        """As `Robot.wait`, for a robot that gives way to others meanwhile."""
        return robot.wait(activity, down_to_wh, until_s)

    def position(self, robot: Robot) -> int:
        """The node at which the robot could next stop."""
        if stretch := robot.stretch_now():
            nodes, _, seconds = self.route(robot.model, stretch.source, stretch.target)
            return int(
                nodes[
                    min(seconds.searchsorted(seconds[-1] - stretch.end_s + self._env.now - ROUNDING_S), len(nodes) - 1)
                ]
            )
        if journey := self._journeys.get(robot):
            return int(journey.nodes[self._stopping_row(journey)])
        return int(self._nodes_ahead(robot)[0]) if robot in self._plain_drives else robot.node

    def block(self, nodes: list[int]) -> None:
        """No robot enters these nodes until they are unblocked. Blocks may overlap."""
        book = self._reservations.book
        book[nodes, BLOCKED] += 1
        self.blocks.change(book[:-1, BLOCKED] > 0, 1)
        self._plain = False
        for robot in self._plain_drives:
            if first_closed(book, self._nodes_ahead(robot), 0) >= 0:
                robot.wake()
        self._stop_before_closed_nodes()
        for watcher in self.blocks.watchers:
            watcher()

    def unblock(self, nodes: list[int]) -> None:
        """End one block."""
        self._reservations.book[nodes, BLOCKED] -= 1
        self.blocks.change(self._reservations.book[:-1, BLOCKED] > 0, -1)
        self._plain = self._is_plain()
        self._stop_before_closed_nodes()  # a way out of two blocks may now lead into one
        self._wake_cut_off()
        for watcher in self.blocks.watchers:
            watcher()

    def strand(self, robot: Robot) -> None:
        """The robot has died or broken down where it is."""

    def clear(self, robot: Robot, to: int | None = None) -> None:
        """A stranded robot is mended or towed off the lanes, and perhaps put down at another node."""
        if to is not None:
            robot.node = to

    def line_up(self, robot: Robot, ahead: int) -> Process[None]:
        """Take a place in the queue for the station at the robot's node, behind so many others."""
        yield from ()

    def step_up(self, robot: Robot, node: int, places: Sequence[int], activity: int) -> Process[None]:
        """Go from the queue at a node to one of the places where robots are served."""
        yield from ()

    def places_at(self, workstation: Workstation) -> Sequence[int]:
        return [workstation.node]

    def leave_line(self, robot: Robot) -> None:
        """Give up any place in a queue."""

    def finish_records(self) -> None:
        """Write down what is still under way at the end of the run."""

    def notes(self) -> list[str]:
        return self._notes

    def _is_plain(self) -> bool:
        return self.steady and not self.blocks.count

    def _timetable(self, profile: DriveProfile, nodes: Nodes, start_s: float) -> Floats:
        return timetable(self._roads, profile, nodes, np.zeros(len(nodes), np.bool_), start_s)

    def _route_to(self, robot: Robot, target: int) -> TimedRoute:
        """That of its plain drive, which is worked out only if it is asked for, and then only once."""
        if robot not in self._plain_routes:
            self._plain_routes[robot] = self.route(robot.model, robot.node, target)
        return self._plain_routes[robot]

    def _nodes_ahead(self, robot: Robot) -> Nodes:
        target, start_s = self._plain_drives[robot]
        nodes, _, seconds = self._route_to(robot, target)
        return nodes[min(int(seconds.searchsorted(self._env.now - start_s - ROUNDING_S)), len(nodes) - 1) :]

    def _travel_by_gates(self, robot: Robot, target: int, activity: int) -> Process[None]:
        assert self.gates
        if (nodes := self.gates.route(robot, target)) is None:
            return self._await_a_way(robot, target)
        return self.gates.follow(robot, nodes, activity)

    def _await_a_way(self, robot: Robot, target: int) -> Process[None]:
        level_wh = self.least_waiting_wh(robot, target) if self.least_waiting_wh else 0.0
        if level_wh and robot.energy_wh <= level_wh + ROUNDING_WH:
            raise VisitCancelled
        self._cut_off[robot] = None
        try:
            yield from robot.wait(TRAFFIC, level_wh)
        finally:
            del self._cut_off[robot]

    def _travel(self, robot: Robot, target: int, activity: int) -> Process[None]:
        """Follow one journey to its end, which others may bring forward, or wait until there may be a way."""
        source, start_s, start_wh = robot.node, robot.clock_s, robot.energy_wh
        if (journey := self._plan(robot, target)) is None:
            yield from self._await_a_way(robot, target)
            return
        wh_per_s = robot.model.loaded_wh_per_s if robot.carrying else robot.model.drive_wh_per_s
        self._journeys[robot] = journey
        arrived = False
        try:
            while (stretch := stretch_at(journey.table, robot.clock_s))[1]:
                try:
                    if stretch[0]:
                        yield robot.spend(TRAFFIC, robot.model.idle_wh_per_s, stretch[1], True)
                    else:
                        yield robot.spend(activity, wh_per_s, stretch[1], True)
                except simpy.Interrupt:
                    if robot.interruption:
                        self._shorten(journey, len(journey.nodes))
            arrived = True
        finally:
            del self._journeys[robot]
            robot.interruptible = False
            if arrived:
                robot.node, metres = journey.nodes.item(-1), journey.table.item(-1, METRES)
            else:
                metres = self._halt(robot, journey)
            self._finish(robot, journey, arrived)
            robot.distance_m += metres
            row = (robot.number, source, target, start_s, robot.clock_s, metres, start_wh)
            record: Callable[..., None] = self._recorder.move
            for part in self._as_shortest_drives(journey, row, wh_per_s) if self.ways else (row,):
                record(*part, robot.carrying, activity == DETOUR)

    def _as_shortest_drives(self, journey: Journey, row: Move, wh_per_s: float) -> Iterable[Move]:
        """The drive in parts that each take the whole floor's shortest route, which is how `moves` are read."""
        robot, _, _, start_s, end_s, metres, start_wh = row
        nodes, table = journey.nodes, journey.table
        parts, first = [], 0
        while first < len(nodes) - 1 and (not first or table[first, METRES] < metres):
            last = len(nodes) - 1
            while last > first + 1 and not np.array_equal(
                route_of(self._roads, nodes[first], nodes[last]), nodes[first : last + 1]
            ):
                last = (first + last + 1) // 2
            from_s, until_s = table.item(first, ARRIVE), min(table.item(last, ARRIVE), end_s)
            part_m = min(table.item(last, METRES), metres) - table.item(first, METRES)
            part_wh = start_wh - wh_per_s * (from_s - start_s)
            parts.append((robot, nodes.item(first), nodes.item(last), from_s, until_s, part_m, part_wh))
            first = last
        return parts or [row]

    def _planner_for(self, robot: Robot) -> RoutePlanner:
        """It knows only the lanes that the robot may take, and never leads into a lift or a door unasked."""
        if self.ways:
            way = self.ways.of(robot.model, robot.carrying, robot.node)
            roads = way.within_gates if self.gates and robot in self.gates.crossing else way.between_gates
        else:
            roads = self._roads
        if id(roads) not in self._planners:
            self._planners[id(roads)] = RoutePlanner(roads, self._reservations, self._greed)
        return self._planners[id(roads)]

    def _plan(self, robot: Robot, target: int) -> Journey | None:
        profile = profile_of(robot.model)
        nodes, table = self._planner_for(robot).plan(profile, robot.node, target, float(robot.clock_s), False)
        return Journey(profile, nodes, table) if len(nodes) else None

    def _finish(self, robot: Robot, journey: Journey, arrived: bool) -> None:
        """Free traffic has nothing to hand back or to record."""

    def _stopping_row(self, journey: Journey) -> int:
        return journey.braking_row(self._env.now)

    def _shorten(self, journey: Journey, closed_row: int) -> None:
        """Brake for the next node possible. If that is too late for a closed one, stop dead before it."""
        row = self._stopping_row(journey)
        if row >= closed_row:
            row = closed_row - 1
        elif row < len(journey.nodes) - 1:
            journey.table = self._timetable(journey.profile, journey.nodes[: row + 1], journey.table.item(0, ARRIVE))
        journey.end_at(row, self._env.now)

    def _stop_before_closed_nodes(self) -> None:
        book = self._reservations.book
        for robot, journey in self._journeys.items():
            row = journey.row_at(self._env.now)
            closed_row = 1 if row == 0 and book[journey.nodes[0], STRANDED] else first_closed(book, journey.nodes, row)
            if closed_row >= 0:
                self._shorten(journey, closed_row)
                robot.wake()

    def _wake_cut_off(self) -> None:
        for robot in self._cut_off:
            robot.wake()

    def _halt(self, robot: Robot, journey: Journey) -> float:
        """As `_stop_short`, for a journey."""
        row, (metres, _) = journey.row_at(robot.clock_s), journey.progress(robot.clock_s)
        xy = self._router.floor.xy[journey.nodes]
        x, y = (float(np.interp(metres, journey.table[:, METRES], axis)) for axis in xy.T)
        self.stopped_at[robot] = x, y
        robot.node = int(journey.nodes[row - journey.is_between_nodes(row, robot.clock_s)])
        return metres

    def _stop_short(self, robot: Robot, route: TimedRoute, elapsed_s: float) -> float:
        """Leave the robot wherever it has got to, and return the metres driven."""
        x, y = (float(np.interp(elapsed_s, route.seconds, axis)) for axis in self._router.floor.xy[route.nodes].T)
        self.stopped_at[robot] = x, y
        robot.node = int(route.nodes[route.seconds.searchsorted(elapsed_s + ROUNDING_S) - 1])
        return float(np.interp(elapsed_s, route.seconds, route.metres))
