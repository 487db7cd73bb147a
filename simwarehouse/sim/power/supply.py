"""What plugging in and swapping share: docking, and the connection to the grid."""

import math
from collections.abc import Sized
from typing import Any, Protocol

import simpy

from simwarehouse.scenario import Scenario
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.queueing import Queue
from simwarehouse.sim.model.robot import CHARGING, Process, Robot, RobotModel
from simwarehouse.sim.power.grid import GridConnection
from simwarehouse.sim.power.power_log import PowerLog
from simwarehouse.streams import stream


class Bays(Protocol):
    """What the supply needs to know of a station."""

    node: int
    installed_bays: int
    queue: Queue[Robot]

    @property
    def claims(self) -> Sized: ...

    @property
    def has_power(self) -> bool: ...


class Supply:
    """The way in which a robot on a bay gets its energy."""

    def __init__(self, env: Clock, scenario: Scenario, duration_s: float) -> None:
        chargers = scenario.chargers
        self._dock_s: float = chargers.dock_s
        exponential = chargers.dock_distribution == "exponential"
        self._dockings = stream(scenario.seed, "docking times") if exponential else None
        self._power_log = PowerLog(chargers, duration_s)
        self._grid = GridConnection(
            env, (chargers.site_power_w or math.inf) * chargers.efficiency / 3600, self._power_log
        )

    def turn_s(self, model: RobotModel, station: Bays, from_wh: float, to_wh: float) -> float:
        """How long a robot can expect to hold a bay here, at the site's present load."""
        raise NotImplementedError

    def usual_turn_s(self, model: RobotModel) -> float:
        """The bay time that a charge from the reserve to the target takes up, in the long run.

        It leaves out the site's cap: bays are bought by this figure, and more bays bring no more power.
        """
        raise NotImplementedError

    def serve(self, robot: Robot, station: Bays, target_wh: float) -> Process[None]:
        """Dock and take on energy. An interruption ends it early, and the robot keeps what it has got."""
        if self._dock_s:
            dock_s = self._dockings.exponential(self._dock_s) if self._dockings else self._dock_s
            yield from stand(robot, robot.model.idle_wh_per_s, dock_s)
        yield from self._replenish(robot, station, target_wh)
        if robot.interruption:
            raise robot.interruption

    def notice(self, station: Bays) -> None:
        """To be called when a station gains bays, or loses or regains its power."""

    def records(self) -> dict[str, Any]:
        """The rows of the energy tables, at the end of the run."""
        self._grid.advance()
        return {"power": self._power_log.columns()}

    def _replenish(self, robot: Robot, station: Bays, target_wh: float) -> Process[None]:
        """What follows docking."""
        raise NotImplementedError


def stand(robot: Robot, wh_per_s: float, seconds: float) -> Process[None]:
    """Spend some time on a bay, which only an interruption cuts short."""
    end_s = robot.env.now + seconds
    while not robot.interruption:
        try:
            yield robot.spend(CHARGING, wh_per_s, seconds, True)
        except simpy.Interrupt:
            seconds = max(end_s - robot.env.now, 0.0)
        else:
            robot.interruptible = False
            return
    raise robot.interruption
