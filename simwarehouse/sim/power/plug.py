"""Charging on the bay."""

from collections import Counter
from contextlib import suppress

import simpy

from simwarehouse.scenario import Scenario
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.model.robot import CHARGING, Process, Robot, RobotModel
from simwarehouse.sim.power.grid import ChargingBattery
from simwarehouse.sim.power.supply import Bays, Supply, stand

# Under a cap nobody knows when a charge will end, so the robot stands for this long at a time until it is woken.
_NAP_S = 1800.0


class PlugSupply(Supply):
    """Charges the battery in the robot."""

    def __init__(self, env: Clock, scenario: Scenario, duration_s: float) -> None:
        super().__init__(env, scenario, duration_s)
        self._drawing: Counter[int] = Counter()
        """Under a cap, the robots that draw power at each node."""

    def turn_s(self, model: RobotModel, station: Bays, from_wh: float, to_wh: float) -> float:
        seconds = model.curve.seconds(from_wh, to_wh)
        if self._grid.is_capped and seconds:
            # At a full station the robot will take another's place, and so adds nothing to the load.
            adds = self._drawing[station.node] < max(station.queue.places, 1)
            seconds *= self._grid.slowdown((to_wh - from_wh) / seconds, adds)
        return self._dock_s + seconds

    def usual_turn_s(self, model: RobotModel) -> float:
        return self._dock_s + model.curve.seconds(model.reserve_wh, model.target_wh)

    def _replenish(self, robot: Robot, station: Bays, target_wh: float) -> Process[None]:
        grid, curve, start_wh = self._grid, robot.model.curve, robot.energy_wh
        if start_wh >= target_wh:
            return
        load = grid.connect(curve, start_wh, target_wh, (lambda _: robot.wake()) if grid.is_capped else None)
        robot.gain_wh = lambda: grid.energy_wh(load) - start_wh
        try:
            if grid.is_capped:
                yield from self._await_full(robot, station, load)
            else:
                yield from stand(robot, 0.0, curve.seconds(start_wh, target_wh))
        finally:
            robot.gain_wh = None
            robot.energy_wh = grid.disconnect(load)
            robot.charged_wh += robot.energy_wh - start_wh

    def _await_full(self, robot: Robot, station: Bays, load: ChargingBattery) -> Process[None]:
        self._drawing[station.node] += 1
        try:
            while not load.full and not robot.interruption:
                with suppress(simpy.Interrupt):
                    yield robot.spend(CHARGING, 0.0, _NAP_S, True)
        finally:
            robot.interruptible = False
            self._drawing[station.node] -= 1
