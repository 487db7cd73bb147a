"""How long each visit to a station is meant to last."""

import math
from dataclasses import dataclass

from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.coordination.levels import SafeLevels
from simwarehouse.sim.control.coordination.pressure import Pressure
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.infrastructure.stations import Station
from simwarehouse.sim.model.fleet import working_wh_per_s
from simwarehouse.sim.model.robot import Robot, RobotModel
from simwarehouse.sim.power import Supply
from simwarehouse.units import ROUNDING_S, ROUNDING_WH

_LEAST_WORK_S = 1200.0


@dataclass(slots=True)
class Turn:
    """One robot's visit to a station. Its times are infinite until it has a bay."""

    station: Station
    start_share: float
    """Of its target, on getting the bay."""
    yield_wh: float
    """The energy from which it gives its bay to any robot that waits."""
    keeps_turn: bool
    """Whether waiting orders must let it reach that energy."""
    share_per_s: float = 0.0
    docked_s: float = math.inf
    """When power begins to flow."""
    settled_s: float = math.inf
    """When it has charged long enough to repay the drive and the docking."""
    yield_s: float = math.inf
    """It does not give way before this time."""
    ready_s: float = 0.0
    """It holds too little for the waiting work before this time."""

    def share_at(self, time_s: float) -> float:
        """Its share of the target, roughly. That ranks many robots far quicker than asking each battery."""
        if time_s <= self.docked_s:
            return self.start_share
        return self.start_share + (time_s - self.docked_s) * self.share_per_s


class Turns(dict[Robot, Turn]):
    """The visits under way."""

    def __init__(
        self,
        env: Clock,
        outlook: Outlook,
        supply: Supply,
        backlog: Backlog,
        levels: SafeLevels,
        pressure: Pressure,
    ) -> None:
        self._env, self._supply, self._backlog, self._levels, self._pressure = env, supply, backlog, levels, pressure
        self._outlook, scenario = outlook, outlook.scenario
        self.swaps: bool = scenario.chargers.mode == "swap"
        self.dock_s: float = scenario.chargers.dock_s
        self._least_gain = 1 - scenario.charging.top_up_below
        self._least_gain_wh = {robot.model: self._worth_docking_wh(robot.model) for robot in outlook.robots}

    def of(self, robot: Robot) -> Turn:
        return self[robot]

    def least_gain_wh(self, model: RobotModel) -> float:
        return self._least_gain_wh[model]

    def fullest(self, robots: list[Robot]) -> Robot:
        best, most = robots[0], -math.inf
        for robot in robots:
            if (share := self.of(robot).share_at(self._env.now)) > most:
                best, most = robot, share
        return best

    def fullest_first(self, robots: list[Robot]) -> list[Robot]:
        if len(robots) <= 1:
            return robots
        shares = {robot: -self.of(robot).share_at(self._env.now) for robot in robots}
        return sorted(robots, key=shares.__getitem__)

    def begin(self, robot: Robot, station: Station, arrival_wh: float, keeps_turn: bool) -> float:
        """The robot sets off. Returns the energy up to which others must expect it to charge."""
        model, yield_wh = robot.model, self._yield_wh(robot, station, arrival_wh)
        self[robot] = Turn(station, arrival_wh / model.target_wh, yield_wh, keeps_turn)
        return max(yield_wh, self._repaid_wh(model, arrival_wh))

    def dock(self, robot: Robot) -> float:
        """The robot has its bay. Returns as `begin` does."""
        turn, model, start_wh, dock_s = self.of(robot), robot.model, robot.energy_wh, self.dock_s
        turn.yield_wh, repaid_wh = self._yield_wh(robot, turn.station, start_wh), self._repaid_wh(model, start_wh)
        turn.start_share, turn.share_per_s = start_wh / model.target_wh, model.curve.wh_per_s / model.target_wh
        turn.docked_s, turn.ready_s = self._env.now + dock_s, 0.0
        repaid_s = self._supply.turn_s(model, turn.station, start_wh, repaid_wh) - dock_s
        turn.settled_s = turn.docked_s + max(dock_s, repaid_s)
        turn.yield_s = self.time_at(robot, turn.yield_wh)
        return max(turn.yield_wh, repaid_wh)

    def enough_wh(self, model: RobotModel, node: int) -> float:
        """What covers a robot's share of the waiting jobs, short of the slow end of the curve."""
        work_wh, (job, count) = 0.0, self._backlog.sample_for(model)
        if job:
            work_wh = self._outlook.price(model, node, job.stops, len(job.lines))[1] * count / self._pressure.alive
        return min(self._levels.at(model, node) + work_wh, model.curve.slow_from_wh)

    def clear_wh(self, model: RobotModel, node: int) -> float:
        """The least with which a robot should give up its bay, if it is not to come straight back."""
        return max(self.enough_wh(model, node), self._levels.at(model, node) + self._least_gain_wh[model] / 2)

    def time_at(self, robot: Robot, level_wh: float) -> float:
        """The earliest at which a robot on a bay could leave with this energy. Infinite if its visit ends first."""
        if self.swaps or level_wh >= robot.model.target_wh:
            return math.inf
        turn, now_s, energy_wh = self.of(robot), self._env.now, robot.energy_now()
        if energy_wh >= level_wh:
            return turn.settled_s if turn.settled_s > now_s + ROUNDING_S else now_s
        # A power cap makes it later than this. The least step ends the asking again.
        step_s = max(robot.model.curve.seconds(energy_wh, level_wh + ROUNDING_WH), 1.0)
        return max(max(now_s, turn.docked_s) + step_s, turn.settled_s)

    def _worth_docking_wh(self, model: RobotModel) -> float:
        """The gap that `charging.top_up_below` leaves, or 20 minutes' work if that is more, up to a third."""
        work_wh = min(_LEAST_WORK_S * working_wh_per_s(model), model.target_wh / 3)
        return max(self._least_gain * model.target_wh, work_wh, model.target_wh / 100)

    def _repaid_wh(self, model: RobotModel, start_wh: float) -> float:
        gain_wh = self._pressure.repaying_wh(model) * self._pressure.strain
        return min(start_wh + gain_wh, model.curve.slow_from_wh, model.target_wh)

    def _yield_wh(self, robot: Robot, station: Station, start_wh: float) -> float:
        model = robot.model
        if robot.job or self.swaps:
            return model.target_wh
        gain_wh = min(self._least_gain_wh[model], model.target_wh / 3)
        fast_wh = min(start_wh + gain_wh, model.curve.slow_from_wh)
        return min(max(fast_wh, self.clear_wh(model, station.node), start_wh + gain_wh / 4), model.target_wh)
