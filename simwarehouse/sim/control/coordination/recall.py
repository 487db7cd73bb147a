"""Calls robots off their bays for waiting work."""

import math
from functools import partial

from simwarehouse.floor.routing.distances import Distances
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.class_dispatch import ClassBacklog
from simwarehouse.sim.control.coordination.alarm import Alarm
from simwarehouse.sim.control.coordination.levels import SafeLevels
from simwarehouse.sim.control.coordination.pressure import Pressure
from simwarehouse.sim.control.coordination.turns import Turn, Turns
from simwarehouse.sim.control.dispatch import Dispatcher
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.model.jobs import Job
from simwarehouse.sim.model.robot import DETOUR, Robot
from simwarehouse.sim.movement.motion import Motion

_FEW_JOBS = 0.03  # for each working robot. So few are taken up sooner than a robot could leave its bay
_WORTH_SAVING = 0.12  # of the time that the job would take
_FULL_IS_NEARER_S = 60.0
_ASK_AGAIN_S = 1.0


class Recall:
    """Ends a visit as soon as a job wants the robot, and the robot holds enough."""

    def __init__(
        self,
        env: Clock,
        outlook: Outlook,
        network: Network,
        motion: Motion,
        backlog: Backlog,
        levels: SafeLevels,
        pressure: Pressure,
        turns: Turns,
    ) -> None:
        self._env, self._network, self._motion, self._backlog = env, network, motion, backlog
        self._levels, self._pressure, self._turns = levels, pressure, turns
        self._outlook = outlook
        self._distances: Distances = outlook.router.distances
        self._has_classes = isinstance(backlog, ClassBacklog)
        self._alarm = Alarm(env, self._on_alarm)
        self._recalled: Turn | None = None
        self._recalled_s: dict[Robot, float] = {}
        self._promised: dict[Robot, None] = {}
        """The robots for which a job may be kept."""
        self._next_s = 0.0
        """No robot is ready before this time."""

    def join(self, dispatcher: Dispatcher) -> None:
        self._dispatch = dispatcher.dispatch
        dispatcher.on_shortage, dispatcher.on_promise, dispatcher.nearer = self._call, self._note_promise, self._nearer
        if isinstance(self._backlog, ClassBacklog):
            dispatcher.on_shortage = partial(self._call_by_class, self._backlog)

    def note_change(self, robot: Robot) -> None:
        """The robot has set off, or got its bay."""
        self._next_s = 0.0
        if self._backlog.waiting or robot.promised:
            self._look_again()

    def note_end(self, turn: Turn) -> None:
        if self._recalled is turn:
            self._recalled = None

    def reconsider(self) -> None:
        """The work or the stations may have changed since each robot was last judged."""
        self._next_s = 0.0
        turn: Turn
        for turn in self._turns.values():
            turn.ready_s = 0.0
        self._look_again()

    def _note_promise(self, robot: Robot) -> None:
        self._promised[robot] = None
        self._look_again()

    def _look_again(self) -> None:
        self._alarm.set(self._env.now)

    def _on_alarm(self) -> None:
        robot: Robot
        for robot in list(self._promised):
            if not robot.promised:
                del self._promised[robot]
            elif robot in self._turns:
                turn = self._turns.of(robot)
                if self._is_ready(robot, turn, robot.promised[0]):
                    robot.cancel_visit()
                else:
                    self._alarm.set(turn.ready_s)
        self._dispatch()

    def _call(self) -> None:
        """Jobs wait and no robot is idle. Call the nearest and fullest, which will do the same when it is free."""
        now_s, backlog, turns = self._env.now, self._backlog, self._turns
        if self._next_s > now_s:
            self._alarm.set(self._next_s)
            return
        if self._recalled or len(backlog.heap) < _FEW_JOBS * (self._pressure.alive - len(turns)):
            return
        if (job := backlog.peek()) and not self._call_one(job, turns):
            self._next_s = _first_ready_s(turns)
            self._alarm.set(self._next_s)

    def _call_by_class(self, backlog: ClassBacklog) -> None:
        """Jobs wait for classes that have no idle robot, whatever others are idle."""
        for job in () if self._recalled or not self._turns else backlog.firsts():
            able = {robot: turn for robot, turn in self._turns.items() if self._outlook.can_do(robot, job)}
            if self._call_one(job, able):
                return
            self._alarm.set(_first_ready_s(able))

    def _call_one(self, job: Job, turns: dict[Robot, Turn]) -> bool:
        now_s, motion = self._env.now, self._motion
        losses_s: dict[Robot, float] = {}
        turn: Turn
        for robot, turn in turns.items():
            if turn.ready_s <= now_s:
                drive_s = motion.seconds(robot.model, motion.position(robot), job.stops[0].node)
                losses_s[robot] = drive_s - _FULL_IS_NEARER_S * turn.share_at(now_s)
        for robot in sorted(losses_s, key=losses_s.__getitem__):
            if self._is_ready(robot, turns[robot], job):
                self._recalled, self._recalled_s[robot] = turns[robot], now_s
                robot.cancel_visit()
                return True
        return False

    def _nearer(self, job: Job, idle: Robot) -> Robot:
        """A robot on a bay that could leave and would be at the job much sooner than the idle one, or else that one."""
        if not self._network.open_bays:
            return idle
        first = job.stops[0].node
        station, metres = self._network.open.nearest(first), self._network.open.metres(first)
        if not station.queue.served or metres >= self._distances.between(idle.node, first):
            return idle
        motion, turns, now_s = self._motion, self._turns, self._env.now
        limit_s = motion.seconds(idle.model, idle.node, first) - turns.dock_s * self._pressure.strain
        limit_s -= _WORTH_SAVING * self._outlook.price(idle.model, idle.node, job.stops)[0]
        if limit_s <= 0.0:
            return idle
        served: list[Robot] = station.queue.served
        settled = [robot for robot in served if turns.of(robot).settled_s <= now_s and not robot.promised]
        for robot in turns.fullest_first(settled)[:3]:
            if self._has_classes and not self._outlook.can_do(robot, job):
                continue
            is_sooner = motion.seconds(robot.model, station.node, first) < limit_s
            if is_sooner and self._is_ready(robot, turns.of(robot), job):
                return robot
        return idle

    def _is_ready(self, robot: Robot, turn: Turn, job: Job) -> bool:
        """Whether the robot holds enough for the waiting work. If not, note when it may."""
        if self._recalled_s.get(robot) == self._env.now:  # it came straight back, and would go on doing so
            turn.ready_s = self._env.now + _ASK_AGAIN_S
            return False
        turn.ready_s, blocks, has_bay = math.inf, self._motion.blocks, turn.docked_s < math.inf
        # A busy fleet lets a robot end its drive, or it would soon have to make it again.
        is_bound = not has_bay and self._pressure.strain >= 0.5 and robot.activity == DETOUR
        if robot.job or robot.interruption or is_bound:
            return False
        model, node = robot.model, self._motion.position(robot)
        if blocks.count and not blocks.allow([node, *[stop.node for stop in job.stops]]):
            return False
        job_wh = self._outlook.price(model, node, job.stops, len(job.lines))[1] + self._levels.at(
            model, job.stops[-1].node
        )
        level_wh = max(job_wh, self._turns.enough_wh(model, turn.station.node))
        if turn.keeps_turn:
            level_wh = max(level_wh, turn.yield_wh)
        if has_bay:
            turn.ready_s = self._turns.time_at(robot, level_wh)
        elif robot.energy_now() >= level_wh:
            turn.ready_s = self._env.now
        return turn.ready_s <= self._env.now


def _first_ready_s(turns: dict[Robot, Turn]) -> float:
    first_s = math.inf
    turn: Turn
    for turn in turns.values():
        first_s = min(first_s, turn.ready_s)
    return first_s
