"""Driving on reserved lanes, where robots wait for one another. docs/traffic.md shows why this cannot deadlock."""

from collections.abc import Iterable, Sequence

from simwarehouse.floor.routing.lookup import steps_between
from simwarehouse.floor.routing.router import Router
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.model.robot import CHARGER_QUEUE, Process, Robot
from simwarehouse.sim.movement.journey import Journey
from simwarehouse.sim.movement.kinematics import LEAVE, profile_of
from simwarehouse.sim.movement.motion import Motion, Move
from simwarehouse.sim.movement.passage_log import HALTED, IN_QUEUE, STUCK, PassageLog
from simwarehouse.sim.movement.queue_places import QueuePlaces
from simwarehouse.sim.movement.reservations import BLOCKED, QUEUED, STRANDED


class LaneTraffic(Motion):
    """Driving in which robots reserve the nodes and lanes ahead.

    A robot that is not driving, queued for a bay or stranded stands beside its node, off the lanes.
    """

    _greed = 1.25

    def __init__(self, env: Clock, router: Router, recorder: Recorder, robots: list[Robot]) -> None:
        super().__init__(env, router, recorder, robots)
        self._plain = False
        self._log = PassageLog(self._roads, recorder.passages)
        self._places = QueuePlaces(router)
        self._place_of: dict[Robot, int] = {}
        self._queued: dict[int, tuple[Robot, float]] = {}
        """The queued robot on a node, and from when."""
        self._stranded: dict[int, tuple[list[Robot], float]] = {}
        """The stranded robots at a node, and from when the first has been on it."""
        self._nose_at: dict[Robot, int] = {}
        """The node ahead of a robot that ran flat on a lane."""

    def strand(self, robot: Robot) -> None:
        self.leave_line(robot)
        nodes = [robot.node, *([self._nose_at.pop(robot)] if robot in self._nose_at else [])]
        for node in nodes:
            self._leave_place(node)
            self._reservations.book[node, STRANDED] = 1
        self._stop_before_closed_nodes()
        for node in nodes:
            robots, _ = self._stranded.setdefault(node, ([], self._reservations.free_from_s(node, self._env.now)))
            if robot not in robots:
                robots.append(robot)

    def clear(self, robot: Robot, to: int | None = None) -> None:
        now_s = self._env.now
        self._nose_at.pop(robot, None)
        for node, (robots, since_s) in list(self._stranded.items()):
            if robot is robots[0]:
                self._log.add(robot.number, node, node, since_s, now_s, STUCK)
                self._stranded[node] = robots, max(since_s, now_s)
            if robot in robots:
                robots.remove(robot)
            if not robots:
                del self._stranded[node]
                self._reservations.book[node, STRANDED] = 0
        super().clear(robot, to)
        self._wake_cut_off()

    def line_up(self, robot: Robot, ahead: int) -> Process[None]:
        """The robot takes the nearest free place and keeps it. If there is none, it waits beside the station."""
        book, taken = self._reservations.book, set(self._place_of.values())
        for place in self._places.line_to(robot.node):
            if book[place, STRANDED] or book[place, BLOCKED] or not self._may_queue_at(robot, place):
                return
            if place not in taken:
                self._place_of[robot] = place
                yield from self.drive(robot, place, CHARGER_QUEUE)
                if not book[place, STRANDED]:
                    self._queued[place] = robot, self._reservations.free_from_s(place, self._env.now)
                    book[place, QUEUED] = 1
                return

    def step_up(self, robot: Robot, node: int, places: Sequence[int], activity: int) -> Process[None]:
        self.leave_line(robot)
        yield from self.drive(robot, node, activity)

    def leave_line(self, robot: Robot) -> None:
        if robot in self._place_of:
            self._leave_place(self._place_of.pop(robot))

    def finish_records(self) -> None:
        for node in list(self._queued):
            self._leave_place(node)
        for node, (robots, since_s) in self._stranded.items():
            self._log.add(robots[0].number, node, node, since_s, self._env.now, STUCK)
            self._stranded[node] = robots, self._env.now
        self._log.flush()

    def _may_queue_at(self, robot: Robot, place: int) -> bool:
        """A queue stays on the robot's own lanes, and on the station's side of every lift and door."""
        if not self.ways:
            return True
        roads = self.ways.of(robot.model, robot.carrying).between_gates
        drives = (robot.node, place), (place, robot.node)
        return all(steps_between(roads.labels, roads.part_index, *ends) >= 0 for ends in drives)

    def _is_plain(self) -> bool:
        return False

    def _as_shortest_drives(self, journey: Journey, row: Move, wh_per_s: float) -> Iterable[Move]:
        """Here the passages show the route."""
        return (row,)

    def _leave_place(self, node: int) -> None:
        if node in self._queued:
            robot, since_s = self._queued.pop(node)
            self._log.add(robot.number, node, node, since_s, self._env.now, IN_QUEUE)
            self._reservations.book[node, QUEUED] = 0

    def _plan(self, robot: Robot, target: int) -> Journey | None:
        profile, now_s = profile_of(robot.model), float(robot.clock_s)
        nodes, table = self._planner_for(robot).plan(profile, robot.node, target, now_s, self.steady)
        if not len(nodes):
            return None
        if self._queued:
            for node in nodes[self._reservations.book[nodes, QUEUED] > 0].tolist():
                self._leave_place(node)
        self._reservations.reserve(nodes, table, now_s)
        return Journey(profile, nodes, table)

    def _stopping_row(self, journey: Journey) -> int:
        """Braking would take longer than the robot has reserved, so a stop that was not planned is instant."""
        return journey.row_at(self._env.now)

    def _shorten(self, journey: Journey, closed_row: int) -> None:
        now_s = float(self._env.now)
        self._reservations.release(journey.nodes, journey.table)
        journey.end_at(journey.row_at(now_s), now_s)
        self._reservations.reserve(journey.nodes, journey.table, now_s)

    def _finish(self, robot: Robot, journey: Journey, arrived: bool) -> None:
        if not arrived:
            now_s, row = robot.clock_s, journey.row_at(robot.clock_s)
            self._reservations.release(journey.nodes, journey.table)
            if journey.is_between_nodes(row, now_s):
                nose = self._nose_at[robot] = int(journey.nodes[row])
                row, left_s = row - 1, journey.table.item(row - 1, LEAVE)
                self._log.add(robot.number, robot.node, nose, left_s, now_s, HALTED)
                now_s = left_s
            journey.end_at(row, now_s)
        self._log.add_journey(robot.number, journey)
