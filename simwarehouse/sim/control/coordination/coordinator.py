"""Puts the policy's parts together, and decides who goes charging before it has to."""

import math
from itertools import islice

from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.coordination.levels import SafeLevels
from simwarehouse.sim.control.coordination.pressure import Pressure
from simwarehouse.sim.control.coordination.queues import BayQueues
from simwarehouse.sim.control.coordination.recall import Recall
from simwarehouse.sim.control.coordination.turns import Turns
from simwarehouse.sim.control.dispatch import Dispatcher
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.engine.clock import Clock, ReusableTimeout
from simwarehouse.sim.infrastructure.network import ChargersEverywhere, Network
from simwarehouse.sim.infrastructure.stations import Station
from simwarehouse.sim.model.robot import IDLE, TRAFFIC, TRAVEL, Process, Robot, RobotModel
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.sim.power import Supply
from simwarehouse.units import ROUNDING_S, ROUNDING_WH

_DRIVE_PER_GAIN = 0.1  # the most that the drive to an early charge may use


class ChargeCoordinator:
    """Sends robots to bays in slack time, the emptiest first, and ahead of a queue that it foresees."""

    def __init__(
        self,
        env: Clock,
        outlook: Outlook,
        network: Network,
        motion: Motion,
        supply: Supply,
        backlog: Backlog,
        hop_m: float,
    ) -> None:
        self._env, self._network, self._motion, self._backlog, self._hop_m = env, network, motion, backlog, hop_m
        self._supply, self._chargers, self._robots = supply, outlook.scenario.chargers, outlook.robots
        self.levels = levels = SafeLevels(outlook, network, motion)
        self.pressure = pressure = Pressure(outlook, network, supply, backlog, levels)
        self._turns = Turns(env, outlook, supply, backlog, levels, pressure)
        self.queues = BayQueues(env, self._turns)
        self._recall = Recall(env, outlook, network, motion, backlog, levels, pressure, self._turns)
        self._calls_early: bool = outlook.scenario.charging.stagger
        self._everywhere = isinstance(network, ChargersEverywhere)
        self._wanting: dict[Robot, None] = {}
        """Idle robots that have found no bay. The first are the emptiest, as of the last round of offers."""
        self._offered: dict[Robot, Station] = {}
        self._left_work: dict[Robot, tuple[int, float]] = {}
        """The node from which each robot last left its work, and the seconds that it had then driven for jobs."""
        self.just_charged: dict[Robot, tuple[float, float]] = {}
        """When a robot left its bay, and what it had gained."""
        self._start_wh: dict[RobotModel, float] = {}
        network.on_spare_bay, motion.least_waiting_wh = self._offer_spare, levels.give_up_wh
        network.avoid_blocks()
        network.watchers.append(self._recall.reconsider)
        motion.blocks.watchers.append(self._on_block_change)

    def join(self, dispatcher: Dispatcher) -> None:
        self._recall.join(dispatcher)
        dispatcher.blocks = self._motion.blocks
        self._motion.blocks.watchers.append(dispatcher.reconsider)

    def start(self) -> None:
        timeout = ReusableTimeout(self._env)
        timeout.tie(self._watch(timeout))

    def _watch(self, timeout: ReusableTimeout) -> Process[None]:
        while True:
            yield self._env.after(timeout, self.pressure.step_s)
            self.pressure.step(self._env.now)
            self._start_wh.clear()
            self._recall.reconsider()
            self._offer_all()

    def begin(self, robot: Robot, station: Station, drive_s: float, arrival_wh: float, keeps_turn: bool) -> float:
        """The robot sets off. Returns the energy up to which others must expect it to charge."""
        self.pressure.note_visit(drive_s)
        if robot.seconds[TRAVEL] > self._left_work.get(robot, (0, 0.0))[1]:
            self._left_work[robot] = robot.node, robot.seconds[TRAVEL]
        self._recall.note_change(robot)
        return self._turns.begin(robot, station, arrival_wh, keeps_turn)

    def dock(self, robot: Robot, station: Station) -> float:
        """The robot has its bay. Returns as `begin` does."""
        self._recall.note_change(robot)
        if station.queue.waiting:
            self.queues.review_at(station, self._env.now)
        return self._turns.dock(robot)

    def end(self, robot: Robot) -> None:
        turn = self._turns.pop(robot)
        self._recall.note_end(turn)
        if robot in self._left_work and not robot.job and robot.node == turn.station.node:
            self.just_charged[robot] = self._env.now, robot.energy_wh - turn.start_share * robot.model.target_wh

    def way_back(self, robot: Robot) -> int | None:
        """Where a robot that has just charged should wait: where it last worked, if the drive is worth it.

        Otherwise the idle robots would gather at the stations, far from the next job.
        """
        (left_s, gain_wh), node, model = self.just_charged.pop(robot), self._left_work[robot][0], robot.model
        if left_s < self._env.now or self._backlog.heap or self._motion.blocks.count or self.pressure.call_share:
            return None
        drive_wh = self._motion.seconds(model, robot.node, node) * model.drive_wh_per_s
        is_safe = robot.energy_wh - drive_wh >= self._turns.clear_wh(model, node)
        return node if is_safe and 0 < drive_wh <= _DRIVE_PER_GAIN * gain_wh else None

    def advice(self, robot: Robot, since_s: float) -> tuple[Station | None, float, float]:
        """For a robot that has been idle since a time: the station at which to charge now, if any; or else the energy
        and the time at which to ask again."""
        model, pressure, energy_wh = robot.model, self.pressure, robot.energy_wh
        level_wh: float = self._start_wh.get(model) or self._start_level_wh(model)
        station = self._offered.pop(robot, None) if self._offered else None
        if energy_wh > level_wh + ROUNDING_WH:
            return None, level_wh, math.inf
        # In a busy fleet a job is likely to come soon, and would call the robot back.
        due_s = since_s + pressure.visit_s * (pressure.busy_share * pressure.busy_share)
        if due_s > robot.clock_s + ROUNDING_S and (
            energy_wh >= self.levels.at(model, robot.node) + pressure.repaying_wh(model)
        ):
            return None, 0.0, due_s
        if not self._backlog.heap:
            if not station and energy_wh <= pressure.next_share * model.target_wh:
                station = self._spare_station(robot)
            if station and station.is_open:
                self._wanting.pop(robot, None)
                return station, 0.0, math.inf
        self._wanting[robot] = None
        return None, 0.0, math.inf

    def call(self, robot: Robot) -> Station | None:
        """For a robot that has ended a job: a bay that it should take although orders wait."""
        model, network = robot.model, self._network.of(robot.model)
        is_called = self._calls_early and robot.energy_wh <= self.pressure.call_share * model.target_wh
        if not (is_called and network.open_bays and self._has_room(0)) or robot.promised:
            return None
        station = network.open.nearest(robot.node)
        is_free = station.free_s <= self._env.now + network.drive_s(model, robot.node, station)
        return station if is_free and self._suits(robot, station) else None

    def _start_level_wh(self, model: RobotModel) -> float:
        gain_wh = max(self._turns.least_gain_wh(model), self.pressure.repaying_wh(model))
        self._start_wh[model] = level_wh = model.target_wh - gain_wh
        return level_wh

    def _has_room(self, coming: int) -> bool:
        return len(self._turns) + coming < self.pressure.useful_bays

    def _spare_station(self, robot: Robot) -> Station | None:
        if self._everywhere:
            return self._network.station_at(robot.node)
        if not (self._network.open_bays and self._has_room(0)):
            return None
        stations = self._network.of(robot.model).open
        if stations.stations and not self._motion.blocks.count:  # most often no bay is free, and the order is needless
            near = stations.around(robot.node, stations.metres(robot.node) + self._hop_m)
            if not [each for each in near if each.spare_bays > 0]:
                return None
        for station in self._around(robot):
            if station.spare_bays > 0 and self._suits(robot, station):
                return station
        return None

    def _around(self, robot: Robot) -> list[Station]:
        """The nearest open station, and then those that may be within a hop of being so, the nearer first."""
        stations, model, node = self._network.of(robot.model).open, robot.model, robot.node
        if len(stations.stations) <= 1:
            return stations.stations
        nearest, within_m = stations.nearest(node), stations.metres(node) + self._hop_m
        others = stations.stations if self._motion.blocks.count else stations.around(node, within_m)
        if len(others) == 1:
            return [nearest]
        drives_s = {each: self._network.drive_s(model, node, each) for each in others if each is not nearest}
        return [nearest, *sorted(drives_s, key=drives_s.__getitem__)]

    def _suits(self, robot: Robot, station: Station) -> bool:
        """Whether an early charge here is worth the drive."""
        model, network, energy_wh = robot.model, self._network.of(robot.model), robot.energy_now()
        if network is not self._network and not (network.serves(station) and network.open_bays):
            return False
        drive_s, nearest_s = network.drive_s(model, robot.node, station), network.nearest_s(model, robot.node)
        if drive_s == math.inf or (drive_s - nearest_s) * model.speed_mps > self._hop_m:
            return False
        drive_wh = drive_s * model.drive_wh_per_s
        extra_wh = drive_wh - drive_s * model.idle_wh_per_s
        if drive_wh > energy_wh - model.reserve_wh or extra_wh > _DRIVE_PER_GAIN * (model.target_wh - energy_wh):
            return False
        if self._turns.swaps:
            turn_s = self._supply.turn_s(model, station, energy_wh, model.target_wh)
            return turn_s <= self._chargers.dock_s + self._chargers.swap_s
        return True

    def _offer_all(self) -> None:
        """Offer the emptiest idle robots the bays that are free, or held by fuller robots that would give way."""
        self._offered.clear()
        if self._backlog.heap or not self._wanting:
            return
        now_s, stations = self._env.now, self._network.open.stations
        wanting = _emptiest_first(waiting := list(self._wanting))
        if wanting != waiting:
            self._wanting = dict.fromkeys(wanting)
        if self._everywhere:
            for robot in wanting:
                self._offer(robot, self._network.station_at(robot.node))
            return
        time_s = now_s + self.pressure.visit_s / 2
        openings: dict[Station, list[float]] = {}
        tries = added = 0
        for station in stations:
            if found := self.queues.openings(station, time_s):
                openings[station] = found
                tries += 4 * len(found)
        for robot in wanting[:tries]:
            share, is_possible = _share(robot), False
            for found in openings.values():
                is_possible = is_possible or self._may_take(found, share, added)
            if not is_possible:
                return
            for station in self._around(robot):
                if (
                    station in openings
                    and self._may_take(openings[station], share, added)
                    and self._suits(robot, station)
                ):
                    added += openings[station].pop() == math.inf
                    self._offer(robot, station)
                    break

    def _may_take(self, openings: list[float], share: float, added: int) -> bool:
        """Whether a robot may have the last of a station's openings, after so many have been sent to free bays."""
        return bool(openings) and share <= openings[-1] and self._has_room(added if openings[-1] == math.inf else -1)

    def _offer_spare(self, station: Station) -> None:
        if self._everywhere or self._backlog.heap:
            return
        if station.spare_bays > 0 and self._wanting and self._network.open_bays and self._has_room(-1):
            for robot in _emptiest_first([each for each in islice(self._wanting, 16) if not each.job]):
                if self._suits(robot, station):
                    self._offer(robot, station)
                    return

    def _offer(self, robot: Robot, station: Station) -> None:
        del self._wanting[robot]
        self._offered[robot] = station
        robot.wake()

    def _on_block_change(self) -> None:
        """Robots whose way to a station is affected choose again, and those that stand look at their levels."""
        for robot, turn in self._turns.items():
            if robot.job is None and self._motion.blocks.extra_m(self._motion.position(robot), turn.station.node):
                robot.cancel_visit()
        for robot in self._robots:
            if robot.activity in (IDLE, TRAFFIC):
                robot.wake()
        self._recall.reconsider()


def _emptiest_first(robots: list[Robot]) -> list[Robot]:
    """Those that are idle, by the share of its target that each holds."""
    idle = [robot for robot in robots if robot.activity == IDLE]
    last = -math.inf
    for robot in idle:  # idle robots run down together, so most often they are still in order
        if (share := _share(robot)) < last:
            break
        last = share
    else:
        return idle
    shares = [_share(robot) for robot in idle]
    return [idle[place] for place in sorted(range(len(idle)), key=shares.__getitem__)]


def _share(robot: Robot) -> float:
    return robot.energy_now() / robot.model.target_wh
