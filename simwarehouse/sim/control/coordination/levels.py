"""The least energy with which a robot may be somewhere."""

import math

from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.model.jobs import Job
from simwarehouse.sim.model.robot import Robot, RobotModel
from simwarehouse.sim.movement.motion import Motion

# Shares of the energy between the reserve and the target.
_MOST_FOR_QUEUES = 0.2
_CUT_OFF = 0.5  # kept while a block of unknown length bars every station
_MOST_FOR_OUTAGES = 0.8
_QUEUE_SHARE = 0.25  # of the queue that full charges would make, since turns on a bay are short when robots wait


def least_charge_s(model: RobotModel, rounds: int, dock_s: float) -> float:
    """The shortest charges on which robots that take turns at a bay gain more than they lose while docking and waiting.

    `rounds` robots wait for each bay. Where no length would do, it is long enough to make little of the docking.
    """
    lost = (rounds + 1) * model.idle_wh_per_s / model.curve.wh_per_s
    return dock_s * max(1.5 * lost / max(1 - lost, 0.1), 1.0)


class SafeLevels:
    """What a robot must hold to get onto a bay with its reserve, given the queue, outages and blocks."""

    plans_ahead = True

    def __init__(self, outlook: Outlook, network: Network, motion: Motion) -> None:
        self._outlook, self._network, self._blocks = outlook, network, motion.blocks
        self._motion = motion
        self._steady: bool = motion.steady and not network.views
        self._dock_s: float = outlook.scenario.chargers.dock_s
        self._arrival_wh: dict[RobotModel, float] = {}
        self._bays = 0

    def charge_below_wh(self, robot: Robot, job: Job | None, outlook: Outlook) -> float:
        if job is None:
            return self.at(robot.model, robot.node)
        model, stops = robot.model, job.stops
        return outlook.price(model, robot.node, stops, len(job.lines))[1] + self.at(model, stops[-1].node)

    def at(self, model: RobotModel, node: int) -> float:
        network = self._network
        if network.open_bays != self._bays:
            self._bays = network.open_bays
            self._arrival_wh.clear()
        arrival_wh: float = self._arrival_wh.get(model) or self._on_arrival(model)
        if self._steady and self._bays and not self._blocks.count:
            return network.open.metres(node) / model.speed_mps * model.drive_wh_per_s + arrival_wh
        return self._with_obstacles(model, node, arrival_wh)

    def _with_obstacles(self, model: RobotModel, node: int, arrival_wh: float) -> float:
        """As `at`, where outages, blocks, lifts or a class's own stations may be in the way."""
        network = self._network.of(model)
        if not network.can_charge:
            return 0.0
        usable_wh = model.target_wh - model.reserve_wh
        nearest, opens_s = network.refuge(node)
        drive_s = network.nearest_s(model, node) if network.open_bays else self._motion.seconds(model, node, nearest)
        if drive_s == math.inf:
            drive_s, arrival_wh = self._motion.seconds(model, node, nearest), model.reserve_wh + _CUT_OFF * usable_wh
        elif not network.open_bays:
            outage_wh = max(opens_s - self._outlook.now_s, 0.0) * model.idle_wh_per_s
            arrival_wh = min(arrival_wh + outage_wh, model.reserve_wh + _MOST_FOR_OUTAGES * usable_wh)
        return drive_s * model.drive_wh_per_s + arrival_wh

    def give_up_wh(self, robot: Robot, target: int) -> float:
        """The energy at which a robot that has no way to a stop hands its job back."""
        if robot.job is None:
            return math.inf if robot.topping_up else 0.0
        if self._blocks.count and not robot.carrying and not self._blocks.allow((robot.node, target)):
            return math.inf
        network = self._network.of(robot.model)
        if not network.is_open or (network.open_bays and network.nearest_s(robot.model, robot.node) == math.inf):
            return 0.0
        level_wh = min(self.at(robot.model, robot.node), robot.model.target_wh * 0.99)
        if robot.job.charge_stops is None:
            return level_wh
        # A job by relays may start below that level, and would be handed back and given out again without end.
        return min(level_wh, self._outlook.drive_to_station_wh(robot, robot.node) + robot.model.reserve_wh / 2)

    def _on_arrival(self, model: RobotModel) -> float:
        network = self._network.of(model)
        bays = network.open_bays or sum([station.bays for station in network.built.stations])
        queue_wh = _QUEUE_SHARE * self._outlook.longest_queue_s(model, bays) * model.idle_wh_per_s if bays else 0.0
        most_wh = model.reserve_wh + _MOST_FOR_QUEUES * (model.target_wh - model.reserve_wh)
        arrival_wh = min(max(queue_wh, model.reserve_wh), most_wh)
        if bays and self._dock_s:
            rounds = self._outlook.rivals[model] // bays
            round_wh = rounds * (self._dock_s + least_charge_s(model, rounds, self._dock_s)) * model.idle_wh_per_s
            arrival_wh = max(arrival_wh, min(round_wh, (model.reserve_wh + model.target_wh) / 2))
        arrival_wh += self._dock_s * model.idle_wh_per_s
        if network.open_bays:
            self._arrival_wh[model] = arrival_wh
        return arrival_wh
