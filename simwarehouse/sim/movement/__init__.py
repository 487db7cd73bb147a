"""How robots move, and how they get in one another's way."""

from simwarehouse.floor.routing.router import Router
from simwarehouse.scenario import Scenario
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.model.robot import Robot
from simwarehouse.sim.movement.lanes import LaneTraffic
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.sim.movement.physical.traffic import PhysicalTraffic
from simwarehouse.sim.movement.rules import apply_lane_rules
from simwarehouse.streams import stream

__all__ = ["apply_lane_rules", "make_motion"]


def make_motion(env: Clock, scenario: Scenario, router: Router, recorder: Recorder, robots: list[Robot]) -> Motion:
    if (model := scenario.traffic.model) == "free":
        return Motion(env, router, recorder, robots)
    if scenario.floor.diagonals:
        raise scenario.error(
            "traffic.model",
            f"`{model}` cannot keep robots apart on diagonals, which cross between nodes. Set floor.diagonals: false.",
        )
    room = int(router.reachable.sum())
    if len(robots) > room - (model == "physical" and room > 1):  # one node must be free for anybody to move
        raise scenario.error(
            "fleet.count",
            f"{len(robots):,} robots do not fit on the floor's {room:,} usable nodes with traffic.model: {model}. "
            "Use fewer robots or a larger floor.",
        )
    if model == "physical":
        return PhysicalTraffic(env, router, recorder, robots, int(stream(scenario.seed, "giving way").integers(2**31)))
    return LaneTraffic(env, router, recorder, robots)
