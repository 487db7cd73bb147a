"""What happens on a bay: docking, and the energy that the site can supply."""

from simwarehouse.scenario import Scenario
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.model.robot import Robot
from simwarehouse.sim.power.plug import PlugSupply
from simwarehouse.sim.power.supply import Supply
from simwarehouse.sim.power.swap import SwapSupply

__all__ = ["Supply", "make_supply"]


def make_supply(env: Clock, scenario: Scenario, robots: list[Robot], duration_s: float) -> Supply:
    if scenario.chargers.mode == "swap":
        return SwapSupply(env, scenario, robots, duration_s)
    return PlugSupply(env, scenario, duration_s)
