"""A robot's drives and waits in physical traffic, and their part in its books."""

import math
from collections.abc import Sequence

from numpy.typing import ArrayLike
from scipy.sparse.csgraph import breadth_first_order

from simwarehouse.floor.model import Floats
from simwarehouse.floor.routing.router import Router
from simwarehouse.results.tables import PASSAGE_STATES
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.model.jobs import Pod, Workstation
from simwarehouse.sim.model.robot import (
    IDLE,
    Breakdown,
    Process,
    Robot,
    RobotModel,
    VisitCancelled,
)
from simwarehouse.sim.movement.motion import Motion, TimedRoute
from simwarehouse.sim.movement.physical.books import NEAR_LEVEL_S, QUEUES, Books, Spell
from simwarehouse.sim.movement.physical.build import lane_users, make_traffic
from simwarehouse.sim.movement.physical.delays import Delays
from simwarehouse.sim.movement.physical.kernel import Kernel
from simwarehouse.sim.movement.physical.lines import Lines
from simwarehouse.sim.movement.physical.pacer import Pacer
from simwarehouse.sim.movement.physical.scripts import Scripts
from simwarehouse.sim.movement.physical.state import (
    APPROACHING,
    ARRIVED,
    CROSSED,
    DRIVING,
    FIXED,
    MOVED,
    SAME_INSTANT_S,
    SHUT_IN,
    STUCK,
    TOWED,
    WAITING,
)
from simwarehouse.sim.movement.reservations import BLOCKED
from simwarehouse.units import ROUNDING_WH

_HELD_UP, _QUEUED, _STRANDED, _WORKING, _IDLE, _TOWED = map(
    PASSAGE_STATES.index, ("standing", "queued", "stranded", "working", "idle", "towed")
)
# Added to the time at which a robot got its goal: one with work goes first, and no two are level.
_ERRAND_RANK, _WAITING_RANK, _TIE_RANK = 1e8, 2e8, 1e-6
# How long a robot is taken to have stood already, for others that weigh waiting against going round.
_CHARGING_S, _STRANDED_S = 120.0, 600.0
_LOCKED_S, _RETRY_S = 600.0, 10.0


class PhysicalTraffic(Motion):
    """Traffic in which robots take room, wherever they are and whatever they do.

    A robot is moved by the compiled traffic for as long as it drives or waits, and is fixed to its node otherwise.
    """

    def __init__(self, env: Clock, router: Router, recorder: Recorder, robots: list[Robot], seed: int) -> None:
        super().__init__(env, router, recorder, robots)
        self.takes_room = True
        self._alone, self.steady, self._fleet = Motion(env, router, recorder, robots), False, robots
        masks, self._bits = lane_users(router.floor, robots)
        self._kernel = kernel = Kernel(make_traffic(router, self._roads, robots, masks, seed))
        self._robots, self._nodes, self._record_crossing = kernel.robots, kernel.nodes, recorder.crossing
        self._pacer = Pacer(env, kernel, self._hear, recorder.passages)
        self._books, self._scripts = Books(kernel, router.floor.xy, recorder), Scripts(kernel, router.floor.xy)
        self._lines, self._delays = Lines(router, kernel), Delays()
        self._spells: dict[Robot, Spell] = {}
        self._emptied: dict[Robot, int] = {}
        self._locks: list[tuple[float, int, int]] = []
        """The time, the robot and the node of each drive that no clearing could help."""
        self._robots["mode"][:] = TOWED
        for robot in robots:
            self._put_down(robot)
        if moved := [robot for robot in robots if robot.node != robot.start]:
            self._notes.append(
                "Robots cannot share a node, so those that fleet.start puts on a taken one start on the nearest free "
                f"one: {len(moved):,} of {len(robots):,}."
            )
        for robot in moved:
            robot.start = robot.node

    def seconds(self, model: RobotModel, source: int, target: int, loaded: bool = False) -> float:
        """The time of the drive, stretched by the delays that robots have lately met."""
        return self._alone.seconds(model, source, target, loaded) * self._delays.stretch

    def matrix_s(self, model: RobotModel, sources: ArrayLike, targets: ArrayLike, loaded: bool = False) -> Floats:
        return self._alone.matrix_s(model, sources, targets, loaded) * self._delays.stretch

    def route(self, model: RobotModel, source: int, target: int, loaded: bool = False) -> TimedRoute:
        route = self._alone.route(model, source, target, loaded)
        return route._replace(seconds=route.seconds * self._delays.stretch)

    def position(self, robot: Robot) -> int:
        return int(self._robots["node"].item(robot.number))

    def drive(self, robot: Robot, target: int, activity: int) -> Process[None]:
        return self._drive(robot, target, activity, DRIVING)

    def approach(self, robot: Robot, target: int, activity: int) -> Process[None]:
        yield from self._drive(robot, target, activity, APPROACHING)
        self._lines.join(robot, target)

    def wait(self, robot: Robot, activity: int, down_to_wh: float = 0.0, until_s: float = math.inf) -> Process[None]:
        """The wait may end early, and does when an idle robot has been moved."""
        if robot.interruption:
            raise robot.interruption
        goal = self._lines.node_of.get(robot, -1)
        spell = self._begin(robot, WAITING, goal, _WAITING_RANK, _IDLE if activity == IDLE else _QUEUED, activity)
        try:
            safe_s = self._books.safe_s(robot, spell, down_to_wh)
            self._robots["watched"][robot.number] = watched = goal < 0 or safe_s < NEAR_LEVEL_S
            yield robot.begin_wait(activity, down_to_wh, until_s if watched else min(until_s, spell.start_s + safe_s))
            if watched and (moved_s := self._robots["leave_s"].item(robot.number)) > spell.start_s:
                spell.start_wh -= (moved_s - spell.start_s) * robot.model.idle_wh_per_s
                spell.start_s = moved_s
            self._halt_at_node(robot)
            yield from self._until_fixed(robot, spell)
        finally:
            self._end(robot, spell, self.position(robot))
        if robot.interruption:
            raise robot.interruption

    def step_up(self, robot: Robot, node: int, places: Sequence[int], activity: int) -> Process[None]:
        self._lines.join(robot, node)
        if robot.model.limits.lanes:
            places = [each for each in places if self.seconds(robot.model, node, each, robot.carrying) < math.inf]
        yield from self.drive(robot, self._lines.take_place(robot, places), activity)
        if robot.job is None:
            self._robots["fixed_s"][robot.number] -= _CHARGING_S

    def places_at(self, workstation: Workstation) -> Sequence[int]:
        return self._lines.places_at(workstation.node, workstation.queue.places)

    def leave_line(self, robot: Robot) -> None:
        self._lines.leave(robot)
        self._pacer.look()

    def block(self, nodes: list[int]) -> None:
        super().block(nodes)
        self._on_block_change()

    def unblock(self, nodes: list[int]) -> None:
        super().unblock(nodes)
        self._on_block_change()

    def strand(self, robot: Robot) -> None:
        self.leave_line(robot)
        if self._robots["mode"][robot.number] != TOWED:
            self._fix(robot.number, _STRANDED)
            self._robots["fixed_s"][robot.number] -= _STRANDED_S

    def clear(self, robot: Robot, to: int | None = None) -> None:
        """A robot that is towed is off the floor until it next drives or waits."""
        robots, number, now_s = self._robots, robot.number, float(self._env.now)
        if robot.activity != IDLE and robots["mode"][number] != TOWED:
            node = self.position(robot)
            self._kernel.end_rows(number, now_s)
            robots["mode"][number], self._nodes["owner"][node] = TOWED, -1
            self._kernel.wake_followers(node, now_s)
            self._pacer.look()
        super().clear(robot, to)

    def finish_records(self) -> None:
        now_s = float(self._env.now)
        for robot in self._fleet:
            if self._robots["mode"][robot.number] == TOWED:
                self._log_tow(robot)
            else:
                self._kernel.end_rows(robot.number, now_s)
        self._pacer.deliver()
        self._pacer.flush()

    def notes(self) -> list[str]:
        if not self._locks:
            return self._notes
        (time_s, number, node), floor = min(self._locks), self._router.floor
        return [
            *self._notes,
            f"The floor is too full or too narrow for these robots. After {time_s / 60:,.0f} min, robot {number} at "
            f"{floor.describe(node)} found no way past the others, however they were moved. Use fewer robots, or add a "
            "place where one can stand aside.",
        ]

    def _drive(self, robot: Robot, target: int, activity: int, mode: int) -> Process[None]:
        if self._robots["mode"].item(robot.number) == TOWED:
            self._put_down(robot)
        if robot.node != target and not robot.interruption:
            state = _QUEUED if activity in QUEUES else _HELD_UP
            spell = self._begin(robot, mode, target, _ERRAND_RANK * robot.topping_up, state, activity)
            try:
                yield from self._until_fixed(robot, spell)
            finally:
                self._end(robot, spell, target)
                lock = spell.lock if spell.failures > 1 else None
                if lock and (robot.node != target or robot.clock_s > lock[0] + _LOCKED_S):
                    self._locks.append(lock)
            if spell.gives_up and robot.node != target and not robot.interruption:
                raise VisitCancelled
            if not (robot.interruption or self.blocks.count or robot.topping_up):
                alone_s = self._alone.seconds(robot.model, spell.source, robot.node, robot.carrying)
                alone_wh = alone_s * (robot.model.idle_wh_per_s + spell.extra_wh_per_s)
                self._delays.note(alone_wh, spell.start_wh - robot.energy_wh)
        if robot.interruption:
            raise robot.interruption

    def _begin(self, robot: Robot, mode: int, goal: int, rank: float, state: int, activity: int) -> Spell:
        robots, number, limits, now_s = self._robots, robot.number, robot.model.limits, float(self._env.now)
        if robots["mode"].item(number) == TOWED:
            self._put_down(robot)
        self._note_pod(robot)
        use = self._bits[limits, robot.carrying]
        # One that had to put its load down where only loaded robots drive may leave by their lanes.
        robots["use"][number] = (
            use if not limits.lanes or limits.can_return(robot.node) else use | self._bits[limits, True]
        )
        self._kernel.send(number, mode, goal, rank + now_s + number * _TIE_RANK, state, now_s)
        self._pacer.look()
        self._spells[robot] = spell = self._books.open(robot, activity, mode != WAITING)
        return spell

    def _note_pod(self, robot: Robot) -> None:
        """The place of a pod that is being carried is open to all."""
        pod = robot.job.pod if robot.carrying and robot.job else None
        self._robots["has_pod"][robot.number] = has_pod = isinstance(pod, Pod)
        if pod and has_pod and self._nodes["has_pod"].item(pod.node):
            self._nodes["has_pod"][pod.node], self._emptied[robot] = False, pod.node
        elif not has_pod and robot in self._emptied:
            self._nodes["has_pod"][self._emptied.pop(robot)] = True

    def _until_fixed(self, robot: Robot, spell: Spell) -> Process[None]:
        """Keep the robot's books until it has arrived or halted."""
        while True:
            self._books.update(robot, spell)
            if robot.interruption:
                self._halt_at_node(robot)
            if self._robots["mode"].item(robot.number) == FIXED:
                return
            yield robot.sleep(self._books.next_look_s(robot, spell))

    def _halt_at_node(self, robot: Robot) -> None:
        robots, number, now_s = self._robots, robot.number, float(self._env.now)
        if isinstance(robot.interruption, Breakdown) and robots["scripted"].item(number):
            self._scripts.abandon(now_s)
            self._pacer.look()
        if robots["mode"].item(number) == FIXED:
            return
        if robots["scripted"].item(number) or robots["arrive_s"].item(number) > now_s + SAME_INSTANT_S:
            robots["halting"][number] = True
        else:
            self._fix(number, robots["row_state"].item(number))

    def _end(self, robot: Robot, spell: Spell, target: int) -> None:
        """Close a drive or a wait, which a flat battery or the end of the run may have cut short on a lane."""
        robots, number = self._robots, robot.number
        self._books.update(robot, spell)
        del self._spells[robot]
        robot.node = robots["node"].item(number)
        if robots["mode"].item(number) != FIXED:
            if robots["scripted"][number]:
                self._scripts.abandon(float(self._env.now))
            if point := self._books.stop_on_lane(robot):
                self.stopped_at[robot] = point
            self._fix(number, robots["row_state"].item(number))
        self._books.close(robot, spell, target)

    def _fix(self, number: int, state: int) -> None:
        self._kernel.fix(number, state, float(self._env.now))
        self._pacer.look()

    def _hear(self, number: int, news: int) -> None:
        robot, robots = self._fleet[number], self._robots
        if news & CROSSED:
            gate = self._router.floor.gates[robots["crossed"][number]]
            nodes = robots["gate_from"].item(number), self.position(robot) if robot in self._spells else robot.node
            times = robots["gate_wait_s"].item(number), robots["gate_start_s"].item(number), self._env.now
            self._record_crossing((number, gate.kind, gate.name, *nodes, *times))
        if (spell := self._spells.get(robot)) is None:
            return
        if (
            news & (STUCK | SHUT_IN)
            and not self._robots["scripted"].item(number)
            and not self._robots["halting"].item(number)
        ):
            self._help(robot, spell, bool(news & SHUT_IN))
        if news & (ARRIVED | MOVED) or spell.gives_up:
            robot.wake()

    def _help(self, robot: Robot, spell: Spell, is_shut_in: bool) -> None:
        """The robot gets nowhere. It may have to give up and charge; otherwise the others are moved out of its way."""
        robots, number, now_s = self._robots, robot.number, float(self._env.now)
        held, cleared = robots["held"].item(number) or robots["step"][number] >= robots["hops"][number], None
        if not held and (is_shut_in or self._scripts.is_first(number, now_s)):
            cleared = self._scripts.clear_way(number, spell.jams > 0, now_s)
            spell.jams += bool(cleared)
            spell.failures += cleared is False
            if cleared is False and not robot.topping_up:
                spell.lock = spell.lock or (now_s, number, self.position(robot))
            if not cleared:  # the search is dear, and little changes in a jam
                robots["asked_s"][number] += min(5.0 * spell.failures**2, 600.0) if cleared is False else _RETRY_S
        if not cleared and self.least_waiting_wh:
            robot.node = self.position(robot)
            level_wh = self.least_waiting_wh(robot, robots["goal"].item(number))
            if level_wh and robot.energy_now() <= level_wh + ROUNDING_WH:
                spell.gives_up = True
                self._halt_at_node(robot)

    def _on_block_change(self) -> None:
        robots, now_s = self._robots, float(self._env.now)
        self._nodes["closed"][:] = self._reservations.book[:-1, BLOCKED] > 0
        self._scripts.abandon(now_s)
        for robot in self._spells:
            if robots["mode"][robot.number] != FIXED:
                self._kernel.drop_path(robot.number)
                self._kernel.rethink(robot.number, now_s)
        self._pacer.look()

    def _put_down(self, robot: Robot) -> None:
        """Put a robot that is off the floor on its node, or on the nearest free one."""
        robots, nodes, number, now_s = self._robots, self._nodes, robot.number, float(self._env.now)
        if nodes["owner"][robot.node] >= 0 or nodes["entries"][robot.node]:
            self._scripts.abandon(now_s)
            near = breadth_first_order(self._router.floor.graph, robot.node, return_predecessors=False)
            robot.node = int(near[(nodes["owner"][near] < 0) & self._router.reachable[near]][0])
        self._log_tow(robot)
        robots["node"][number] = robots["row_node"][number] = robot.node
        robots["mode"][number], robots["lane"][number], robots["row_state"][number] = FIXED, -1, _WORKING
        nodes["owner"][robot.node] = number

    def _log_tow(self, robot: Robot) -> None:
        if self._env.now > 0.0:
            self._kernel.add_row(robot.number, -1, -1, float(self._env.now), _TOWED)
