"""Makes a tour at the moment when a robot is free to take it."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from simwarehouse.demand import Workload
from simwarehouse.results.tables import TRIP_KINDS
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.class_dispatch import ClassBacklog
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.engine.nearby import NearestSet
from simwarehouse.sim.fulfilment.tours.batching import WaitingLines
from simwarehouse.sim.fulfilment.tours.pickers import Pickers
from simwarehouse.sim.fulfilment.tours.routing import short_path
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.model.jobs import Job, Load, Stop, Work, Workstation
from simwarehouse.sim.model.robot import Robot, RobotModel
from simwarehouse.sim.movement.blocks import Blocks
from simwarehouse.units import ROUNDING_WH

_TOUR = TRIP_KINDS.index("tour")
_MOST_OF_A_CHARGE = 0.8  # the rest is for waits, which the plan of a tour cannot know


class Tour(Job):
    """While it is in the backlog, it only keeps a place there: its lines and stops are an estimate."""

    __slots__ = ("is_made", "pickers", "stops_done")

    is_made: bool
    """Whether its lines are its own, and no longer among the waiting ones."""
    stops_done: int
    pickers: Pickers | None


class TourBacklog(Backlog):
    """A backlog whose tours are made as they leave it, and taken apart when they come back."""

    def __init__(self, network: Network, blocks: Blocks) -> None:
        super().__init__()
        self.network, self.blocks = network, blocks
        """What a tour must be made to fit."""
        self.tours: Tours
        self.parked: list[Tour] = []
        """Places that wait until some workstation is staffed and has room."""

    def add(self, job: Job) -> None:
        if isinstance(job, Tour) and job.is_made:
            self.tours.take_apart(job)
        else:
            super().add(job)

    def pop(self) -> Job | None:
        while isinstance(job := super().pop(), Tour):
            if self.tours.make(job):
                break
        return job

    def free_workstation(self, job: Job) -> None:
        super().free_workstation(job)
        if self.parked:
            self.unpark_workstation(job.workstation)

    def unpark_workstation(self, workstation: Workstation) -> None:
        super().unpark_workstation(workstation)
        while self.parked and workstation.number >= 0 and workstation.robots < workstation.max_robots:
            super().add(self.parked.pop())


class ClassTourBacklog(TourBacklog, ClassBacklog):
    """For a fleet in which not every robot makes tours."""


class Tours(Work):
    """A job visits the shelves of a batch of lines, and unloads them all at one workstation.

    The backlog holds as many tours as the waiting lines would fill, so that the fleet's charging sees how much waits.
    """

    def __init__(
        self,
        workload: Workload,
        backlog: TourBacklog,
        ranks: list[float] | None,
        workstations: list[Workstation],
        outlook: Outlook,
    ) -> None:
        super().__init__(records_stops=True)
        scenario, router, self._network, self._blocks = (
            outlook.scenario,
            outlook.router,
            backlog.network,
            backlog.blocks,
        )
        settings = scenario.tours
        self._most: int = settings.lines
        self._pick_s: float = settings.pick_s
        self._unload_s: float = settings.unload_s
        self._backlog, self._ranks, self._workstations, self._outlook = backlog, ranks, workstations, outlook
        backlog.tours, self._router = self, outlook.timed_router
        self._waiting = WaitingLines(workload, ranks, self._router, settings.lines, scenario.dispatch.pile_on)
        robots = len(outlook.robots)
        self._pickers = Pickers(settings.pickers, settings.walk_mps, router, robots) if settings.pickers else None
        self._places = 0
        self._newest: Tour | None = None
        self._no_workstation = Workstation(-1, workstations[0].node)
        places = NearestSet[Workstation](router, len(workstations))
        for each in workstations:
            places.add(each, each.node)
        self._nearest = cache(partial(places.nearest, outward=True))
        self._picked: set[int] = set()
        """Lines that lie where a robot had to leave them."""
        self._alone: set[int] = set()
        self._asked_for_relays: set[int] = set()
        models = [robot.model for robot in outlook.robots]
        self._weakest: RobotModel = min(list(filter(outlook.abilities.can_tour, models)) or models, key=_range_m)

    def add(self, lines: list[int]) -> None:
        self._waiting.add(lines)
        self._keep_places(lines)

    def make(self, tour: Tour) -> bool:
        """Give a place that has left the backlog the next batch. False if it has none, or has to be parked."""
        waiting = self._waiting
        if not waiting.keys:
            self._places -= 1
            return False
        lines = waiting.batch(self._blocks.parts() if self._blocks.count else None)
        seed = lines[0]
        nearest: Workstation = self._nearest(waiting.node_of[seed])
        if seed in self._alone:
            del lines[1:]
        if (workstation := self._workstation_for(lines, nearest, balanced=seed not in self._alone)) is None:
            self._backlog.parked.append(tour)
            return False
        stops = self._stops(lines, workstation)
        while (len(lines) > 1 or workstation is not nearest) and (
            share := self._share_of_a_charge(stops, len(lines))
        ) > 1:
            if len(lines) == 1:
                workstation = self._workstation_for(lines, nearest, balanced=False) or workstation
                stops = self._stops(lines, workstation)
                break
            del lines[max(int(len(lines) / min(share, 2.0)), 1) :]
            stops = self._stops(lines, workstation)
        waiting.remove(lines)
        tour.lines, tour.stops, tour.workstation = lines, stops, workstation
        tour.pod = Load(Stop(stops[0].node, True), stops[-1])  # a stop of its own, which moves with the load
        tour.is_made, tour.stops_done, tour.asked_for_relays = True, 0, seed in self._asked_for_relays
        self._places -= 1
        if waiting.keys:
            self._keep_places(lines, stops)
        return True

    def begin(self, robot: Robot, job: Job) -> Tour | None:
        """The job, if it is a tour. It is routed again from where the robot is, if its charge allows that."""
        if not isinstance(job, Tour):
            return None
        if len(job.stops) > 2 and job.charge_stops is None and robot.node != job.workstation.node:
            judged, judged_wh = job.stops, self._outlook.job_wh(robot, job)
            job.stops = self._routed(robot.node, judged)
            # A shorter route can take more energy, as the robot is loaded sooner.
            takes_more = self._outlook.job_wh(robot, job) > judged_wh + ROUNDING_WH
            if takes_more and (not self._outlook.can_go(robot, job) or job.charge_stops is not None):
                job.stops, job.charge_stops = judged, None
            job.pod.pickup.node = job.stops[0].node
        job.pickers = self._pickers
        return job

    def take_apart(self, tour: Tour) -> None:
        """Its lines wait again. Those already picked lie where the robot stopped, for another to collect."""
        lines, node_of, tour.is_made = tour.lines, self._waiting.node_of, False
        if tour.stops_done:
            ahead = {stop.node for stop in tour.stops[tour.stops_done : -1]}
            for line in lines:
                if node_of[line] not in ahead:
                    node_of[line] = tour.pod.node
                    self._picked.add(line)
        if tour.asked_for_relays:
            self._asked_for_relays.add(lines[0])
        self._waiting.add(lines)
        if tour.stops_done:
            self._keep_places(lines)
        else:  # as it was, for a robot that is charging for it
            self._places += 1
            tour.rank = min(self._ranks[line] for line in lines) if self._ranks else 0.0
            tour.workstation, tour.kept_for = self._no_workstation, None
            self._backlog.add(tour)

    def move_goods(self, place: int, to: int) -> None:
        self._waiting.move(place, to)

    def service_s(self, stop: Stop) -> float:
        return self._unload_s

    def give_up(self, job: Job) -> Iterator[int]:
        """Only a line that no robot can fetch on its own is lost."""
        if len(job.lines) == 1:
            yield job.lines.pop()
        else:
            self._alone.add(job.lines[0])
            self._backlog.add(job)

    def _keep_places(self, lines: list[int], stops: tuple[Stop, ...] | None = None) -> None:
        """Add places until the waiting lines would fit. These lines and stops are the estimate of each."""
        backlog, most, ranks = self._backlog, self._most, self._ranks
        rank = min([ranks[line] for line in lines]) if ranks else 0.0
        while self._places * most < len(self._waiting.keys):
            if stops is None:
                node = self._waiting.node_of[lines[0]]
                stops = Stop(node, True), Stop(self._nearest(node).node, False)
            self._newest = tour = Tour(backlog.next_number(), _TOUR, self, stops, rank, None, self._no_workstation)
            tour.lines, tour.is_made = lines[:most], False
            self._places += 1
            backlog.add(tour)
        if ranks and self._newest and rank < self._newest.rank:
            backlog.hurry(self._newest, rank)

    def _workstation_for(self, lines: list[int], nearest: Workstation, balanced: bool) -> Workstation | None:
        """The one with the least drive plus likely wait, of those with room. One behind a block comes last."""
        node, speed_mps, blocks = self._waiting.node_of[lines[0]], self._outlook.mean_speed_mps, self._blocks
        if not (nearest.robots or blocks.count) and nearest.max_robots:
            return nearest
        # The robots that are bound for a workstation now hold this one up only if they outlast its own tour.
        tour_s = len(lines) * self._pick_s + 2 * self._router.distance(node, nearest.node) / speed_mps
        if nearest.robots < nearest.max_robots and nearest.robots * nearest.delay_s <= tour_s and not blocks.count:
            return nearest
        free = [each for each in self._workstations if each.robots < each.max_robots]
        if blocks.count:
            free = [each for each in free if blocks.allow((node, each.node))] or free
        if not free:
            return None
        waits_s = np.maximum(np.array([each.robots for each in free]) * nearest.delay_s - tour_s, 0.0) * balanced
        nodes = np.array([each.node for each in free])
        return free[self._router.nearest(node, nodes, waits_s * speed_mps, len(free), outward=True)[0]]

    def _stops(self, lines: list[int], workstation: Workstation) -> tuple[Stop, ...]:
        """The stops for a robot that starts at the workstation, as most do."""
        node_of, pick_s = self._waiting.node_of, self._pick_s
        at: dict[int, Stop] = {}
        for line in lines:
            if (stop := at.get(node := node_of[line])) is None:
                stop = at[node] = Stop(node, True)
            if line in self._picked:
                stop.lifts = True
            else:
                stop.seconds += pick_s
        # An estimate counts a workstation's time for each line.
        last = Stop(workstation.node, False, False, self._unload_s / len(lines), True, workstation)
        stops = (*at.values(), last)
        return self._routed(workstation.node, stops) if len(at) > 1 else stops

    def _routed(self, start: int, stops: tuple[Stop, ...]) -> tuple[Stop, ...]:
        nodes = [start, *[stop.node for stop in stops]]
        return tuple([stops[each - 1] for each in short_path(self._router.matrix(nodes, nodes)).tolist()[1:]])

    def _share_of_a_charge(self, stops: tuple[Stop, ...], lines: int) -> float:
        """What the tour takes from station to station, over what the robot with the least range may spend on one."""
        model, outlook, network, start = self._weakest, self._outlook, self._network.of(self._weakest), stops[0].node
        if network.can_charge:
            start, stops = network.refuge(start)[0], (*stops, Stop(network.refuge(stops[-1].node)[0], False))
        usable_wh = _MOST_OF_A_CHARGE * (model.target_wh - model.reserve_wh)
        return outlook.price(model, start, stops, lines)[1] / usable_wh


def _range_m(model: RobotModel) -> float:
    wh_per_s = max(model.loaded_wh_per_s, model.drive_wh_per_s, model.idle_wh_per_s, 1e-12)
    return (model.target_wh - model.reserve_wh) / wh_per_s * model.speed_mps
