"""A robot's way through a job."""

import math
from dataclasses import dataclass

from simwarehouse.results.tables import OUTCOMES
from simwarehouse.sim.agents.monitor import EventMonitor
from simwarehouse.sim.control.dispatch import Dispatcher
from simwarehouse.sim.control.energy_check import EnergyCheck
from simwarehouse.sim.engine.nearby import NearestSet
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.fulfilment.orders import OrderBook
from simwarehouse.sim.fulfilment.tours.work import Tour
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.model.jobs import Job, Stop
from simwarehouse.sim.model.robot import HANDLING, TRAVEL, WORKSTATION_QUEUE, Process, Robot, VisitCancelled
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.sim.processes.charging import ChargeProcess
from simwarehouse.sim.processes.stretches import Stretches, action_at
from simwarehouse.units import ROUNDING_WH

_DONE, _DROPPED, _UNFINISHED = map(OUTCOMES.index, ("done", "dropped", "unfinished"))


@dataclass(slots=True)
class JobProcess:
    """The one process for every kind of job."""

    _motion: Motion
    _network: Network
    _charging: ChargeProcess
    _orders: OrderBook
    _dispatcher: Dispatcher
    _energy_check: EnergyCheck
    _monitor: EventMonitor
    _recorder: Recorder
    _stretches: Stretches | None

    def carry_out(self, robot: Robot, job: Job) -> Process[None]:
        """Carry out one job, stop by stop, and record it."""
        model, load, orders, monitor = robot.model, job.pod, self._orders, self._monitor
        tour: Tour | None = orders.tours.begin(robot, job) if orders.tours else None
        takes_room, relays = self._motion.takes_room, job.charge_stops
        pickup, assigned_s, outcome = load.pickup.node, robot.clock_s, _DROPPED
        lifted_s: float = math.nan
        arrived_s = service_start_s = service_end_s = math.nan
        served: list[int] = []
        # A trip has its number only at its end, so the rows of its stops wait until then.
        visits: list[list[float]] | None = [] if job.work.records_stops else None
        stops = job.stops
        position: int = 0
        stretches = None if relays is not None or (tour and tour.pickers) else self._stretches
        try:
            while position < len(stops):
                if stretches:
                    position, lifted_s, end = stretches.book(robot, job, position, lifted_s, visits)
                    if tour:
                        tour.stops_done = position
                    if end:
                        yield end
                    if position == len(stops):
                        break
                stop = stops[position]
                position += 1
                if not stretches or robot.node != stop.node:
                    if relays:
                        yield from self._charge_on_the_way(robot, relays[position - 1])
                    if takes_room and stop.workstation:
                        yield from self._motion.approach(robot, stop.node, TRAVEL)
                    else:
                        yield from self._motion.drive(robot, stop.node, TRAVEL)
                if visits is not None:
                    visits.append([stop.node, robot.clock_s, math.nan, action_at(job, stop)])
                if stop.completes:
                    arrived_s = robot.clock_s
                    monitor.note_visit(stop.node, arrived_s)
                    monitor.note_trip(pickup, stop.node, arrived_s)

                if workstation := stop.workstation:
                    workstation.queue.join(robot, robot.clock_s)
                    try:
                        is_its_turn = workstation.staffed and workstation.queue.serves(robot) and not takes_room
                        if is_its_turn or (yield from self._queue(robot, job, stop)):
                            service_start_s = robot.clock_s
                            yield from (self._unload if tour else self._be_served)(robot, job, stop, served)
                            service_end_s = robot.clock_s
                    finally:
                        workstation.queue.leave(robot)
                        if takes_room:
                            self._motion.leave_line(robot)
                    self._dispatcher.report_served(job)
                elif tour:
                    yield from self._pick(robot, tour, stop)
                else:
                    seconds = model.lift_s + stop.seconds if stop.lifts else stop.seconds
                    yield robot.spend(HANDLING, model.idle_wh_per_s, seconds)
                    while stop.completes and job.lines:
                        orders.complete_line(job, robot.clock_s, served)

                if visits:
                    visits[-1][2] = robot.clock_s
                if robot.carrying:
                    if not stop.loaded:
                        robot.carrying, load.pickup.node = False, stop.node
                elif stop.loaded:
                    robot.carrying, lifted_s = True, robot.clock_s
                    monitor.note_visit(stop.node, lifted_s)
                    if job.work.free_places is not None:
                        self._choose_place(robot, job, job.work.free_places)
            outcome = _DONE if served or not job.lines else _DROPPED
        except VisitCancelled:
            pass  # A station or an aisle on its way has closed. The load is set down here, and the job is replanned.
        except GeneratorExit:
            outcome = _UNFINISHED
            raise
        finally:
            number = self._recorder.trip_count()
            for line in served:
                orders.trip_of[line] = number
            if visits:
                for visit in visits:
                    self._recorder.stop(number, robot.number, visit)
            end_s = math.nan if outcome == _UNFINISHED else robot.clock_s
            self._recorder.trip(
                robot.number, load.number, pickup, job.workstation.node, len(served), assigned_s, lifted_s,
                arrived_s, service_start_s, service_end_s, end_s, outcome, job.kind, load.drop.node, job.refilled,
            )  # fmt: skip

    def _choose_place(self, robot: Robot, job: Job, free: NearestSet[int]) -> None:
        """Choose where the load goes back to.

        That is done on lifting, when its own place is free too, so the way back is never longer than was judged.
        """
        before, last = job.stops[-2:]
        free.add(last.node, last.node)
        place = free.nearest(before.node, outward=True)
        if self._energy_check.may_end_at(robot, job, place):
            last.node = place
        free.discard(last.node)

    def _queue(self, robot: Robot, job: Job, stop: Stop) -> Process[bool]:
        """Wait for a picker, through a break too. False if the robot must leave: to charge, or at a shift's end."""
        workstation, level_wh = job.workstation, self._energy_check.retreat_level_wh(robot, job, stop)
        while not (workstation.staffed and workstation.queue.serves(robot)):
            if (robot.energy_wh <= level_wh + ROUNDING_WH and robot.model.idle_wh_per_s) or not workstation.on_shift:
                return False
            yield from self._motion.wait(robot, WORKSTATION_QUEUE, max(level_wh, 0.0))
        if self._motion.takes_room:
            yield from self._motion.step_up(robot, stop.node, self._motion.places_at(workstation), WORKSTATION_QUEUE)
        return True

    def _be_served(self, robot: Robot, job: Job, stop: Stop, served: list[int]) -> Process[None]:
        """Stand for line after line, those that arrive meanwhile included, for as long as the battery allows."""
        idle_wh_per_s, work, level_wh = robot.model.idle_wh_per_s, job.work, 0.0
        while True:
            if work.gathers:
                work.gather(job)
            if not job.lines:
                return
            if served:
                if robot.interruption:
                    raise robot.interruption
                level_wh = level_wh or self._energy_check.retreat_level_wh(robot, job, stop)
                if robot.energy_wh - stop.seconds * idle_wh_per_s < level_wh and idle_wh_per_s:
                    return
                if not job.workstation.staffed:
                    if (yield from self._queue(robot, job, stop)):
                        continue
                    return
            job.in_hand = True
            try:
                yield robot.spend(HANDLING, idle_wh_per_s, work.service_s(stop))
            finally:
                job.in_hand = False
            self._orders.complete_line(job, robot.clock_s, served)

    def _pick(self, robot: Robot, tour: Tour, stop: Stop) -> Process[None]:
        """Stand at a shelf until a picker has come and has picked its lines."""
        model, pickers = robot.model, tour.pickers if stop.seconds else None
        try:
            if pickers:
                yield from pickers.wait_for_one(robot, self._energy_check.retreat_level_wh(robot, tour, stop))
            yield robot.spend(HANDLING, model.idle_wh_per_s, stop.seconds + stop.lifts * model.lift_s)
        finally:
            if pickers:
                pickers.release(robot)
        tour.stops_done += 1
        if robot.carrying:
            self._monitor.note_visit(stop.node, robot.clock_s)

    def _unload(self, robot: Robot, job: Job, stop: Stop, served: list[int]) -> Process[None]:
        """A tour's lines are all done together."""
        yield robot.spend(HANDLING, robot.model.idle_wh_per_s, job.work.service_s(stop))
        while job.lines:
            self._orders.complete_line(job, robot.clock_s, served)

    def _charge_on_the_way(self, robot: Robot, nodes: list[int]) -> Process[None]:
        """Raises `VisitCancelled` if one of these stations is closed."""
        for node in nodes:
            station = self._network.station_at(node)
            if not (station.is_open and (yield from self._charging.visit(robot, station, TRAVEL))):
                raise VisitCancelled
