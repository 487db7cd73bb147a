"""Makes the robots that a scenario describes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from simwarehouse.compiled import FloatRow, IntRow, row_of
from simwarehouse.floor.load import node_for
from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.floor.routing.router import Router
from simwarehouse.scenario import Scenario
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.model.battery import ChargeCurve
from simwarehouse.sim.model.classes import ANY_VEHICLE, VehicleClass
from simwarehouse.sim.model.robot import Robot, RobotModel
from simwarehouse.streams import stream


def make_fleet(
    env: Clock, scenario: Scenario, router: Router, classes: Mapping[str, VehicleClass] | None = None
) -> list[Robot]:
    """The groups come first. Robots that are alike share one model. Without `classes`, no group has limits."""
    fleet, classes = scenario.fleet, classes or {}
    kinds = [kind for group in fleet.groups for kind in [scenario.robot_settings(group)] * group.count]
    kinds += [scenario.robot_settings(None)] * (fleet.count - len(kinds))
    charges, wear = (stream(scenario.seed, name).random(fleet.count).tolist() for name in ("initial charges", "wear"))
    models: dict[tuple[int, float], RobotModel] = {}
    robots = []
    for number, (kind, node) in enumerate(zip(kinds, _starts(scenario, router), strict=True)):
        health = _within(kind["health"], wear[number])
        model = models.setdefault((id(kind), health), _model(scenario, kind, health, classes.get(kind["name"])))
        share = _within(kind["initial_charge"], charges[number])
        robots.append(Robot(env, number, model, node, share * model.capacity_wh))
    for robot in robots if fleet.start else ():
        if not (limits := robot.model.limits).can_return(robot.node):
            where = router.floor.describe(robot.node)
            problem = f"robot {robot.number}, of {limits.who}, has no lane from {where} to where it may work. Move it."
            raise scenario.error("fleet.start", problem)
    return robots


def energies_now(robots: list[Robot]) -> Floats:
    energies_wh = np.empty(len(robots))
    row: FloatRow = row_of(energies_wh)
    for position in range(len(robots)):
        row[position] = robots[position].energy_now()
    return energies_wh


def used_now(robots: list[Robot]) -> Floats:
    used_wh = np.empty(len(robots))
    row: FloatRow = row_of(used_wh)
    for position in range(len(robots)):
        row[position] = robots[position].used_now()
    return used_wh


def seconds_in(robots: list[Robot], activity: int) -> Floats:
    """The time that each robot has spent so far in an activity that is not booked ahead with others."""
    seconds = np.empty(len(robots))
    row: FloatRow = row_of(seconds)
    for position in range(len(robots)):
        robot = robots[position]
        row[position] = robot.seconds[activity] + (robot.env.now - robot.clock_s if robot.activity == activity else 0.0)
    return seconds


def activities_of(robots: list[Robot]) -> Nodes:
    activities = np.empty(len(robots), np.int64)
    row: IntRow = row_of(activities)
    for position in range(len(robots)):
        row[position] = robots[position].activity
    return activities


def with_jobs(robots: list[Robot]) -> list[Robot]:
    return [robot for robot in robots if robot.job is not None]


def last_node(robot: Robot) -> int:
    """Where the robot stands, or where its present drive began."""
    stretch = robot.stretch_now()
    return stretch.source if stretch else robot.node


def working_wh_per_s(model: RobotModel) -> float:
    """A trip is about one drive empty and two loaded, with a quarter of the time spent standing."""
    return (model.idle_wh_per_s + model.drive_wh_per_s + 2 * model.loaded_wh_per_s) / 4


def _within(limits: tuple[float, float], share: float) -> float:
    return limits[0] + (limits[1] - limits[0]) * share


def _model(scenario: Scenario, kind: dict[str, Any], health: float, limits: VehicleClass | None) -> RobotModel:
    capacity_wh = kind["capacity_wh"] * health
    knee_wh = capacity_wh * scenario.chargers.knee
    return RobotModel(
        group=kind["name"],
        speed_mps=kind["speed_mps"],
        acceleration_mps2=kind["acceleration_mps2"],
        turn_s=kind["turn_s"],
        lift_s=kind["lift_s"],
        capacity_wh=capacity_wh,
        reserve_wh=capacity_wh * scenario.charging.reserve,
        target_wh=capacity_wh * scenario.charging.target,
        idle_wh_per_s=kind["idle_w"] / 3600,
        drive_wh_per_s=kind["drive_w"] / 3600,
        loaded_wh_per_s=kind["loaded_w"] / 3600,
        curve=ChargeCurve(kind["charge_w"] / 3600, knee_wh, capacity_wh),
        limits=limits or ANY_VEHICLE,
    )


def _starts(scenario: Scenario, router: Router) -> list[int]:
    fleet = scenario.fleet
    if fleet.start is None:
        nodes = np.flatnonzero(router.reachable)  # until `Parking` spreads them
    else:
        nodes = np.array([node_for(scenario, "fleet.start", point, router.floor) for point in fleet.start])
        if len(stranded := nodes[~router.reachable[nodes]]):
            where = router.floor.describe(stranded[0])
            raise scenario.error("fleet.start", f"{where} is cut off from the main floor. Move it.")
    starts: list[int] = np.resize(nodes, fleet.count).tolist()
    return starts
