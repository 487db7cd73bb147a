"""Charging when there is nothing else to do. A robot that tops up still counts as idle."""

import heapq
from collections.abc import Callable
from typing import Any

from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.infrastructure.stations import Station
from simwarehouse.sim.model.jobs import Job
from simwarehouse.sim.model.robot import CHARGING, IDLE, Robot
from simwarehouse.sim.power import Supply
from simwarehouse.units import ROUNDING_WH


class TopUps:
    """Sends idle robots to free bays, as the policy's `top_up` advises."""

    def __init__(
        self,
        policy: Any,
        outlook: Outlook,
        network: Network,
        supply: Supply,
        hop_m: float,
    ) -> None:
        self._rule: Callable[[Robot, Outlook], tuple[float, float]] = policy.top_up
        self._level: Callable[[Robot, Job, Outlook], float] = policy.charge_below_wh
        self._outlook, self._network, self._supply, self._hop_m = outlook, network, supply, hop_m
        self._wanting: dict[Robot, None] = {}
        network.on_spare_bay = self._offer

    def advice(self, robot: Robot) -> tuple[Station | None, float, float]:
        """The station at which to top up now, if any; or else the energy and the time at which to ask again."""
        level_wh, until_s = self._rule(robot, self._outlook)
        if until_s <= self._outlook.now_s:
            problem = f"top_up returned the time {until_s:g} at {self._outlook.now_s:g} s. Return a later one."
            raise self._outlook.scenario.error("charging.policy", problem)
        level_wh = min(level_wh, robot.model.target_wh * 0.99)  # or the robot would never leave
        self._wanting.pop(robot, None)
        if robot.energy_wh > level_wh + ROUNDING_WH or level_wh <= 0:
            return None, level_wh, until_s
        station = self._network.of(robot.model).spare_station(robot, self._hop_m)
        if station is None:
            self._wanting[robot] = None
        return station, 0.0, until_s

    def keep_bay(self, robot: Robot, job: Job) -> None:
        """The robot holds too little for a job. It keeps its bay to the end, or until it can do it if it waits."""
        station, model, robot.topping_up = self._network.visitors[robot], robot.model, False
        level_wh = self._level(robot, job, self._outlook)  # before its own claim lengthens the queue
        ready_s = max(station.claims.ready_s(robot), self._outlook.now_s)
        station.claim(robot, ready_s, self._supply.turn_s(model, station, robot.energy_now(), model.target_wh))
        self._leave_for(robot, job, level_wh)

    def _leave_for(self, robot: Robot, job: Job, level_wh: float) -> None:
        if job.entry is None or robot.job or robot not in self._network.visitors:
            return
        if robot.energy_now() >= level_wh and robot.activity == CHARGING and robot.gain_wh:
            if not job.pod.taken:
                robot.cancel_visit()
        elif level_wh < robot.model.target_wh and self._outlook.scenario.chargers.mode == "plug":
            seconds = robot.model.curve.seconds(robot.energy_now(), level_wh + ROUNDING_WH)
            robot.env.timeout(max(seconds, 1.0)).callbacks.append(lambda _: self._leave_for(robot, job, level_wh))

    def _offer(self, station: Station) -> None:
        if station.spare_bays > 0 and self._wanting:
            self._wanting = {robot: None for robot in self._wanting if robot.activity == IDLE}
            near = [
                robot for robot in self._wanting if self._network.of(robot.model).suits(robot, station, self._hop_m)
            ]
            for robot in heapq.nsmallest(station.spare_bays, near, key=Robot.energy_now):
                robot.wake()
