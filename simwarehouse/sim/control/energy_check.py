"""Whether a robot can take a job, must charge first, or cannot do it at all."""

import math
from dataclasses import replace

from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.control.protocols import ChargingPolicy
from simwarehouse.sim.control.relays import OnTheSpotPlan, RelayPlan, legs_of
from simwarehouse.sim.control.stagger import ChargeStagger
from simwarehouse.sim.infrastructure.network import ChargersEverywhere, Network
from simwarehouse.sim.model.jobs import Job, Stop
from simwarehouse.sim.model.robot import Robot, RobotModel
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.units import ROUNDING_WH

GO, CHARGE_FIRST, UNABLE = range(3)


class EnergyCheck:
    """Applies the charging policy to a robot and a job.

    A robot at its target charge is never told to charge first, so no job can start a charging loop.
    """

    def __init__(self, policy: ChargingPolicy, outlook: Outlook, network: Network, motion: Motion) -> None:
        self._policy, self._outlook, self._network, self._motion = policy, outlook, network, motion
        self._plans_ahead = bool(getattr(policy, "plans_ahead", False))
        self.stagger: ChargeStagger | None = None
        outlook.can_go = lambda robot, job: self.verdict(robot, job) == GO

    def verdict(self, robot: Robot, job: Job) -> int:
        """`GO`, `CHARGE_FIRST` or `UNABLE`. With `GO`, the job's `charge_stops` are set for this robot."""
        job.charge_stops = None
        if not self._network.of(robot.model).can_charge:
            return GO
        energy_wh, target_wh = robot.energy_now() + ROUNDING_WH, robot.model.target_wh
        level_wh: float = self._policy.charge_below_wh(robot, job, self._outlook)
        if energy_wh >= level_wh:
            if self.stagger and self.stagger.share and self.stagger.calls(robot, energy_wh):
                return CHARGE_FIRST
            return GO
        topped_up = energy_wh >= target_wh
        if not self._plans_ahead:
            return GO if topped_up else CHARGE_FIRST
        if not topped_up and level_wh + self._outlook.drive_to_station_wh(robot, robot.node) <= target_wh:
            return CHARGE_FIRST
        job.charge_stops = self.plan(robot.model, job).stops(robot)
        if job.charge_stops is None:
            return UNABLE
        return CHARGE_FIRST if job.charge_stops[0] and not topped_up else GO

    def plan(self, model: RobotModel, job: Job) -> RelayPlan | OnTheSpotPlan:
        scenario, legs = self._outlook.scenario, legs_of(job, model)
        network = self._network.of(model)
        if isinstance(network, ChargersEverywhere):
            return OnTheSpotPlan(model, legs, self._motion)
        return RelayPlan(model, legs, network, self._motion, scenario.chargers.dock_s)

    def idle_level_wh(self, robot: Robot) -> float:
        """The energy at which an idle robot goes charging. It is below the target, or the robot would never leave."""
        if not self._network.of(robot.model).can_charge:
            return -math.inf
        level_wh: float = self._policy.charge_below_wh(robot, None, self._outlook)
        return min(level_wh, robot.model.target_wh * 0.99)

    def may_end_at(self, robot: Robot, job: Job, place: int) -> bool:
        """Whether the charge on which the job was judged also covers putting its load down at another place."""
        retreat_wh, (before, last) = self._outlook.retreat_wh, job.stops[-2:]
        if robot.model.limits.lanes and not self._outlook.abilities.can_drive(
            robot.model, [replace(job.stops[0], node=place), *job.stops[1:-1], replace(last, node=place)]
        ):
            return False
        if not self._network.of(robot.model).can_charge:
            return True
        extra_wh = retreat_wh(robot, before, [replace(last, node=place)]) - retreat_wh(robot, before, [last])
        return job.charge_stops is None and extra_wh <= robot.model.reserve_wh / 4

    def retreat_level_wh(self, robot: Robot, job: Job, stop: Stop) -> float:
        """The energy at which a robot gives up waiting or being served at a workstation."""
        if not (self._plans_ahead and self._network.of(robot.model).can_charge):
            return -math.inf
        following = job.stops.index(stop) + 1
        if job.charge_stops and any(ahead := job.charge_stops[following : following + 1]):
            model = robot.model
            drive_s = self._motion.seconds(model, stop.node, ahead[0][0], stop.loaded)
            return drive_s * model.loaded_wh_per_s + model.reserve_wh / 2
        return self._outlook.retreat_wh(robot, stop, job.stops[following:])
