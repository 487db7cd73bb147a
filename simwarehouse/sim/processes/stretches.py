"""Takes a robot through several stops of a job in one timeout, where nothing else can affect them."""

from simpy.events import Event

from simwarehouse.floor.routing.distances import Distances
from simwarehouse.floor.routing.router import Router
from simwarehouse.results.tables import STOP_ACTIONS, TRIP_KINDS
from simwarehouse.scenario import Scenario
from simwarehouse.sim.agents.monitor import EventMonitor
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.model.jobs import Job, Stop
from simwarehouse.sim.model.robot import HANDLING, TRAVEL, Robot
from simwarehouse.sim.movement.motion import Motion

_LOAD, _UNLOAD, _PICK = map(STOP_ACTIONS.index, ("load", "unload", "pick"))
_TOUR = TRIP_KINDS.index("tour")


def action_at(job: Job, stop: Stop) -> int:
    """A position in `STOP_ACTIONS`."""
    return (_PICK if job.kind == _TOUR else _LOAD) if stop.loaded else _UNLOAD


def are_undisturbed(scenario: Scenario, motion: Motion) -> bool:
    """Whether a robot that has a job drives at one speed, and only its battery can stop it."""
    faults = scenario.faults
    has_faults = faults.blocks or faults.breakdowns or faults.random_blocks.every or faults.random_breakdowns.every
    return scenario.traffic.model == "free" and motion.steady and not has_faults


class Stretches:
    """Books drives and handling ahead, and writes their records at once.

    It stops short of whatever involves others or may not happen: a workstation, the completion of lines, a choice of
    place, a flat battery, and the end of the run. `JobProcess` takes those step by step, with the same result.
    """

    __slots__ = ("_distances", "_end_s", "_monitor", "_recorder")

    def __init__(self, router: Router, monitor: EventMonitor, recorder: Recorder, end_s: float) -> None:
        self._distances: Distances = router.distances
        self._monitor, self._recorder, self._end_s = monitor, recorder, end_s

    def book(
        self, robot: Robot, job: Job, first: int, lifted_s: float, visits: list[list[float]] | None
    ) -> tuple[int, float, Event | None]:
        """Book the stops from the first, and the drive to the one after them.

        Returns the position of that one, when the load was last lifted, and the end of it all if there is anything to
        wait for. `visits` gains a row for each booked stop.
        """
        stops, model, node, carrying = job.stops, robot.model, robot.node, robot.carrying
        clock_s, energy_wh, last_s = robot.clock_s, robot.energy_wh, self._end_s
        booked, driven_m = robot.ahead, 0.0
        for position in range(first, len(stops)):
            stop = stops[position]
            target = stop.node
            if target != node:
                metres = self._distances.between(node, target)
                seconds = metres / model.speed_mps
                wh_per_s = model.loaded_wh_per_s if carrying else model.drive_wh_per_s
                end_s, left_wh = clock_s + seconds, energy_wh - wh_per_s * seconds
                if left_wh < 0.0 or end_s >= last_s:
                    break
                self._recorder.move(robot.number, node, target, clock_s, end_s, metres, energy_wh, carrying, False)
                booked = booked.then(end_s, wh_per_s, left_wh, node, target)
                node, clock_s, energy_wh = target, end_s, left_wh
                driven_m += metres
            if stop.completes or stop.workstation:
                break
            seconds = model.lift_s + stop.seconds if stop.lifts else stop.seconds
            end_s, left_wh = clock_s + seconds, energy_wh - model.idle_wh_per_s * seconds
            if left_wh < 0.0 or end_s >= last_s or (stop.loaded and job.work.free_places is not None):
                break
            booked = booked.then(end_s, model.idle_wh_per_s, left_wh, node, node)
            if visits is not None:
                visits.append([node, clock_s, end_s, action_at(job, stop)])
            clock_s, energy_wh = end_s, left_wh
            if stop.loaded and not carrying:
                lifted_s, carrying = clock_s, True
                self._monitor.note_later_visit(node, clock_s)
            elif carrying and not stop.loaded:
                job.pod.pickup.node, carrying = node, False
            elif job.kind == _TOUR:
                self._monitor.note_later_visit(node, clock_s)
        else:
            position = len(stops)
        if booked is robot.ahead:
            return position, lifted_s, None
        driven_s = driven_m / model.speed_mps
        robot.seconds[TRAVEL] += driven_s
        robot.seconds[HANDLING] += clock_s - robot.clock_s - driven_s
        robot.distance_m += driven_m
        robot.node, robot.carrying = node, carrying
        return position, lifted_s, robot.spend_ahead(TRAVEL, booked)
