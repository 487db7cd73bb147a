"""A robot's day."""

import math
from dataclasses import dataclass
from typing import Any

from simwarehouse.floor.model import Floor
from simwarehouse.sim.agents.monitor import LOW_SHARE, EventMonitor
from simwarehouse.sim.control.coordination.coordinator import ChargeCoordinator
from simwarehouse.sim.control.dispatch import Dispatcher
from simwarehouse.sim.control.energy_check import EnergyCheck
from simwarehouse.sim.control.parking import Parking
from simwarehouse.sim.control.top_ups import TopUps
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.infrastructure.stations import Station
from simwarehouse.sim.model.robot import (
    CHARGER_QUEUE,
    CHARGING,
    DETOUR,
    IDLE,
    TRAFFIC,
    WORKSTATION_QUEUE,
    BatteryEmpty,
    Breakdown,
    Process,
    Robot,
    VisitCancelled,
)
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.sim.processes.charging import ChargeProcess
from simwarehouse.sim.processes.faults import Faults
from simwarehouse.sim.processes.job import JobProcess
from simwarehouse.units import ROUNDING_WH

_PATIENCE_S = 60.0


@dataclass(slots=True)
class DayProcess:
    """Take a job or go charging, and wait when there is neither to do."""

    _floor: Floor
    _motion: Motion
    _network: Network
    _charging: ChargeProcess
    _jobs: JobProcess
    _faults: Faults
    _dispatcher: Dispatcher
    _energy_check: EnergyCheck
    _top_ups: TopUps | None
    _coordinator: ChargeCoordinator | None
    _parking: Parking
    _monitor: EventMonitor
    _recorder: Recorder
    _ask_every_s: float
    """How often an idle robot asks the policy again. 0 for a policy whose answer does not change with the time."""

    def live(self, robot: Robot) -> Process[None]:
        dispatcher, coordinator = self._dispatcher, self._coordinator
        while True:
            try:
                dispatcher.report_free(robot)
                if robot in dispatcher.idle and (station := (yield from self._stand_by(robot))):
                    yield from self._charging.visit(robot, station, DETOUR)
                elif robot.job is None:
                    yield from self._charging.charge(robot)
                else:
                    yield from self._jobs.carry_out(robot, robot.job)
                    dispatcher.take_back(robot)
                    if coordinator and coordinator.pressure.call_share and (station := coordinator.call(robot)):
                        dispatcher.dispatch()
                        yield from self._charging.visit(robot, station, DETOUR, keeps_turn=True)
            except Breakdown:
                self._motion.strand(robot)
                self._parking.strand(robot)
                dispatcher.withdraw(robot)
                yield from self._faults.mend(robot)
            except BatteryEmpty:
                self._record_death(robot)
                robot.die()
                self._motion.strand(robot)
                self._parking.strand(robot)
                dispatcher.withdraw(robot)
                if not (yield from self._faults.tow(robot)):
                    return

    def _stand_by(self, robot: Robot) -> Process[Station | None]:
        """Wait in the pool until the robot has a job or must charge, or is sent to the station that this returns."""
        idle, monitor = self._dispatcher.idle, self._monitor
        low_wh, since_s = LOW_SHARE * robot.model.capacity_wh, robot.clock_s
        until_s: float = math.inf
        coordinator, parking = self._coordinator, self._parking
        if coordinator and robot in coordinator.just_charged and (node := coordinator.way_back(robot)) is not None:
            node = parking.instead_of(robot, node, self._energy_check.idle_level_wh(robot), self._motion)
            yield from self._while_idle(robot, self._drive_to_wait(robot, node, DETOUR))
        level_wh: float
        while robot in idle:
            far = monitor.check_battery(robot)
            level_wh = least_wh = self._energy_check.idle_level_wh(robot)
            if robot.energy_wh <= level_wh + ROUNDING_WH:
                idle.discard(robot)
                break
            if far and level_wh < low_wh and robot.energy_wh > low_wh + ROUNDING_WH:
                level_wh = low_wh
            if coordinator:
                station, early_wh, until_s = coordinator.advice(robot, since_s)
                if station:
                    idle.discard(robot)
                    parking.leave(robot)
                    return station
                if early_wh > level_wh:
                    level_wh = early_wh
            elif self._top_ups:
                station, top_up_wh, until_s = self._top_ups.advice(robot)
                if station:
                    idle.move(robot, station.node)
                    parking.leave(robot)
                    yield from self._while_idle(robot, self._charging.visit(robot, station, DETOUR))
                    continue
                level_wh = max(level_wh, top_up_wh)
            if (node := parking.advice(robot, least_wh, self._motion)) is not None:
                yield from self._while_idle(robot, self._drive_to_wait(robot, node, IDLE))
                continue
            ask_s = min(until_s, robot.clock_s + self._ask_every_s) if self._ask_every_s else until_s
            if self._motion.takes_room:
                yield from self._motion.wait(robot, IDLE, max(level_wh, 0.0), ask_s)
                if robot in idle:
                    idle.move(robot, robot.node)
                continue
            yield robot.begin_wait(IDLE, level_wh if level_wh > 0.0 else 0.0, ask_s)
            robot.settle()
            if robot.interruption:
                raise robot.interruption
        parking.leave(robot)
        return None

    def _drive_to_wait(self, robot: Robot, node: int, activity: int) -> Process[None]:
        """A robot that is held up for long gives up, so that it looks at its battery again."""
        driving = [robot]
        robot.env.call(2 * self._motion.seconds(robot.model, robot.node, node) + _PATIENCE_S, _give_up, driving)
        try:
            yield from self._motion.drive(robot, node, activity)
        except VisitCancelled:
            pass
        finally:
            driving.clear()
        if isinstance(robot.interruption, VisitCancelled):
            robot.interruption = None
        if robot.node != node:
            self._parking.put_off(robot)

    def _while_idle(self, robot: Robot, errand: Process[Any]) -> Process[None]:
        """Do something that a job may cut short. The robot stays in the pool meanwhile."""
        dispatcher = self._dispatcher
        robot.topping_up = True
        try:
            yield from errand
        finally:
            robot.topping_up = False
        if robot.job:
            dispatcher.confirm(robot, robot.job)
        elif robot in dispatcher.idle:
            dispatcher.idle.move(robot, robot.node)
        else:
            dispatcher.report_free(robot)

    def _record_death(self, robot: Robot) -> None:
        network = self._network.of(robot.model)
        gap_m = network.nearest_open_m(robot.node)
        if not network.can_charge:
            reason = "there was no station" + " that it could use" * self._network.can_charge
        elif robot.activity == CHARGER_QUEUE:
            reason = "the queue for a bay was too long" if gap_m == 0 else "no station in reach opened in time"
        elif robot.activity == CHARGING:
            reason = "it reached a bay with too little left to dock"
        elif robot.activity == TRAFFIC:
            reason = "it was held up in traffic"
        elif robot.activity == DETOUR:
            reason = "it set off for a station with too little charge"
        elif robot.activity == WORKSTATION_QUEUE:
            at_shelf = robot.job and robot.node != robot.job.workstation.node
            reason = "it waited too long for a picker" if at_shelf else "the queue at the workstation was too long"
        else:
            reason = "it stood idle too long" if robot.job is None else "its job took more than it had"
        if 0 < gap_m < math.inf:
            reason += f"; the nearest open station was {gap_m:.0f} m away"
        x, y = self._motion.stopped_at.pop(robot, self._floor.xy[robot.node])
        self._recorder.death((robot.env.now, robot.number, robot.node, x, y, robot.activity, reason))


def _give_up(driving: list[Robot]) -> None:
    for robot in driving:
        robot.cancel_visit()
