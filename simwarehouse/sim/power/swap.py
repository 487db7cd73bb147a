"""Exchanging the battery for a charged spare."""

from simwarehouse.scenario import Scenario
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.model.robot import CHARGER_QUEUE, CHARGING, Process, Robot, RobotModel
from simwarehouse.sim.power.grid import ChargingBattery, GridConnection
from simwarehouse.sim.power.supply import Bays, Supply


class SpareRack:
    """A station's spares. Each has a slot of its own to charge in, and is handed out once it is at the target."""

    def __init__(self, station: Bays, grid: GridConnection, model: RobotModel, spares_per_bay: int) -> None:
        self._station, self._grid, self._model, self._spares_per_bay = station, grid, model, spares_per_bay
        self._stock = self.ready = self.swapping = 0
        self.waiting: list[Robot] = []
        self.charging: list[ChargingBattery] = []
        self._unpowered_wh: list[float] = []

    def has_one_for(self, robot: Robot) -> bool:
        return self.waiting.index(robot) < self.ready

    def take_back(self, energy_wh: float) -> None:
        self._unpowered_wh.append(energy_wh)
        self.update()

    def update(self) -> None:
        """Catch up with the station's bays and power, and wake the robots for which there is a spare."""
        stock = max(max(self._station.installed_bays, 1) * self._spares_per_bay, self._stock)
        self.ready += stock - self._stock
        self._stock = stock
        if not self._station.has_power:
            self._unpowered_wh += [self._grid.disconnect(load) for load in self.charging]
            self.charging.clear()
        else:
            curve, target_wh = self._model.curve, self._model.target_wh
            self.charging += [self._grid.connect(curve, wh, target_wh, self._shelve) for wh in self._unpowered_wh]
            self._unpowered_wh.clear()
        for robot in self.waiting[: self.ready]:
            robot.wake()

    def _shelve(self, load: ChargingBattery) -> None:
        self.charging.remove(load)
        self.ready += 1
        self.update()


class SwapSupply(Supply):
    """Gives the robot a charged spare."""

    def __init__(self, env: Clock, scenario: Scenario, robots: list[Robot], duration_s: float) -> None:
        super().__init__(env, scenario, duration_s)
        _check_batteries_alike(scenario, robots)
        self._model = robots[0].model
        self._swap_s, self._spares_per_bay = scenario.chargers.swap_s, scenario.chargers.spares_per_bay
        self._racks: dict[Bays, SpareRack] = {}

    def turn_s(self, model: RobotModel, station: Bays, from_wh: float, to_wh: float) -> float:
        rack, curve, target_wh = self._rack(station), model.curve, model.target_wh
        # A robot that has just got its bay is behind those on the other bays. One that is choosing is behind them all.
        on_bay = len(station.queue.served) > len(rack.waiting) + rack.swapping
        ahead = len(rack.waiting) if on_bay else len(station.claims) - rack.swapping
        if ahead < rack.ready:
            return self._dock_s + self._swap_s
        slowdown = self._grid.slowdown(curve.wh_per_s, adds=False)
        if ahead + rack.swapping < station.queue.places and ahead - rack.ready < len(rack.charging):
            spare_wh = sorted(map(self._grid.energy_wh, rack.charging), reverse=True)[ahead - rack.ready]
            return max(self._dock_s, curve.seconds(spare_wh, target_wh) * slowdown) + self._swap_s
        return self._steady_turn_s(curve.seconds(from_wh, target_wh) * slowdown)

    def usual_turn_s(self, model: RobotModel) -> float:
        return self._steady_turn_s(model.curve.seconds(model.reserve_wh, model.target_wh))

    def notice(self, station: Bays) -> None:
        if station in self._racks:
            self._racks[station].update()

    def _steady_turn_s(self, recharge_s: float) -> float:
        """A bay serves no faster than it can swap, nor than its spares come round."""
        return max(self._dock_s + self._swap_s, (self._swap_s + recharge_s) / self._spares_per_bay)

    def _rack(self, station: Bays) -> SpareRack:
        rack = self._racks.get(station)
        if rack is None:
            rack = SpareRack(station, self._grid, self._model, self._spares_per_bay)
            if station.installed_bays:  # the `anywhere` agent's stations have none, and last for one visit
                self._racks[station] = rack
        rack.update()
        return rack

    def _replenish(self, robot: Robot, station: Bays, target_wh: float) -> Process[None]:
        """Whatever the robot asked for, a spare holds `charging.target`."""
        spare_wh = self._model.target_wh
        if robot.interruption or robot.energy_wh >= min(target_wh, spare_wh):
            return
        rack = self._rack(station)
        rack.waiting.append(robot)
        try:
            while not rack.has_one_for(robot):
                yield from robot.wait(CHARGER_QUEUE)
            rack.ready -= 1
        finally:
            rack.waiting.remove(robot)
            rack.update()
        rack.swapping += 1
        yield robot.spend(CHARGING, 0.0, self._swap_s)
        rack.swapping -= 1
        rack.take_back(robot.energy_wh)
        robot.charged_wh += spare_wh - robot.energy_wh
        robot.energy_wh = spare_wh


def _check_batteries_alike(scenario: Scenario, robots: list[Robot]) -> None:
    curves = {robot.model.curve for robot in robots}
    if len(sizes := {curve.capacity_wh for curve in curves}) > 1:
        raise scenario.error(
            "chargers.mode",
            f"swapping needs batteries that are all alike, and these hold from {min(sizes):g} to {max(sizes):g} Wh. "
            "Give the whole fleet one `capacity_wh` and one `health`, or use mode: plug.",
        )
    if len(curves) > 1:
        raise scenario.error(
            "chargers.mode",
            "swapping needs batteries that are all alike, and these charge at different powers. "
            "Give every group the same `charge_w`, or use mode: plug.",
        )
