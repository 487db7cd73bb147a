"""The backlog and the dispatcher of a fleet in which not every robot can do every job."""

from collections.abc import Callable, Container
from heapq import heappop, heappush
from typing import Any

import simpy

from simwarehouse.sim.control.abilities import Abilities
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.dispatch import Dispatcher
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.nearby import NearestSet
from simwarehouse.sim.model.classes import VehicleClass
from simwarehouse.sim.model.jobs import Entry, Job
from simwarehouse.sim.model.robot import Robot, RobotModel


class ClassBacklog(Backlog):
    """A job for which no robot is idle waits outside the heap, with the others that the same classes can do.

    So it holds up no other class's work, and keeps no other class from charging.
    """

    def __init__(self) -> None:
        super().__init__()
        self.abilities: Abilities
        self.idle_classes: Callable[[], Container[VehicleClass]] = frozenset
        self._by_classes: dict[frozenset[VehicleClass], list[Entry]] = {}

    @property
    def waiting(self) -> int:
        return len(self.heap) + sum(map(len, self._by_classes.values()))

    def pop(self) -> Job | None:
        """The first job that an idle robot could start now, or that no class can do any more."""
        idle = self.idle_classes()
        while self.refill(idle):
            if not (job := self._pop_first()):
                continue
            able = self.abilities.of(job)
            if job.kept_for or not able or any(each in idle for each in able):
                return job
            job.entry = entry = (job.rank, job.number, job)
            heappush(self._by_classes.setdefault(able, []), entry)
            self.set_aside(job)
        return None

    def refill(self, idle: Container[VehicleClass]) -> bool:
        """Put the first job that an idle robot can do back in the heap, if it comes before all there."""
        queues = [jobs for able, jobs in self._by_classes.items() if jobs and any(each in idle for each in able)]
        if queues and (first := min(queues, key=lambda jobs: jobs[0][:2])) and not self._is_later(first[0]):
            heappush(self.heap, heappop(first))
        return bool(self.heap)

    def firsts(self) -> list[Job]:
        """For each set of classes, the most urgent job that waits for one of them."""
        while True:
            self.peek()
            stale = [jobs for jobs in self._by_classes.values() if jobs and not self._is_live(jobs[0])]
            if not stale:
                return [entry[2] for entry in sorted(jobs[0] for jobs in self._by_classes.values() if jobs)]
            for jobs in stale:
                entry = heappop(jobs)
                if entry is entry[2].entry:
                    self._park(entry)

    def sample_for(self, model: RobotModel) -> tuple[Job | None, int]:
        own = [jobs for able, jobs in self._by_classes.items() if jobs and model.limits in able]
        job = min(jobs[0] for jobs in own)[2] if own else None
        return (job, sum(map(len, own))) if job and self.abilities.can_do(model, job) else (None, 0)

    def _is_later(self, entry: Entry) -> bool:
        return bool(self.heap) and entry[:2] > self.heap[0][:2]

    def _is_live(self, entry: Entry) -> bool:
        return entry is entry[2].entry and self.can_start(entry[2])

    def _pop_first(self) -> Job | None:
        """The heap's first job if it could start now. Otherwise it is parked or dropped."""
        entry = heappop(self.heap)
        job = entry[2]
        if self._is_live(entry):
            job.entry = None
            return job
        if entry is job.entry:
            self._park(entry)
        self.set_aside(job)
        return None

    def _park(self, entry: Entry) -> None:
        job = entry[2]
        if job.lines:
            heappush(job.pod.parked if job.pod.taken else job.workstation.parked, entry)
        else:
            job.entry = None


class AbleRobots(NearestSet[Robot]):
    """The idle robots that can do one job. The nearest is the one that would be there first, by its own lanes."""

    __slots__ = ("_outlook",)

    def __init__(self, robots: list[Robot], outlook: Outlook) -> None:
        super().__init__(outlook.router, len(robots))
        self._outlook = outlook
        for robot in robots:
            self.add(robot, robot.node)

    def nearest(self, node: int, outward: bool = False) -> Robot:
        def seconds(robot: Robot) -> float:
            ends = self._outlook.node_of(robot), node
            return self._outlook.drive_s(robot.model, *(ends[::-1] if outward else ends))

        return min(self, key=seconds)


class ClassDispatcher(Dispatcher):
    """Shows the allocation rule only the robots that can do a job, and holds it to them."""

    def __init__(self, env: Clock, allocation: Any, backlog: ClassBacklog, *parts: Any) -> None:
        super().__init__(env, allocation, backlog, *parts)
        self._classes, self._can_do = backlog, backlog.abilities.can_do
        backlog.idle_classes = lambda: {robot.model.limits for robot in self.idle}

    def report_free(self, robot: Robot) -> None:
        self._classes.refill({robot.model.limits})
        super().report_free(robot)

    def _hand_out(self) -> None:
        while self.idle and (job := self._classes.pop()):
            if not (classes := self._classes.abilities.of(job)):
                self._give_up(job)
                continue
            if not job.kept_for and not any(robot.model.limits in classes for robot in self.idle):
                # Only a tour changes as it leaves the backlog.
                if not self._hand_to(job, [robot for robot in self._candidates(job) if robot.alive]):
                    self._held.append(job)
                continue
            robot = job.kept_for or self._choose_able(job)
            if self.nearer and self._takes_nearest and not job.kept_for:
                robot = self.nearer(job, robot)
            (self._offer if robot in self.idle else self._keep_for)(job, robot)
        self._call_for_robots()

    def _plan_round(self) -> None:
        self._classes.refill(self._classes.idle_classes())
        self._call_for_robots()
        super()._plan_round()

    def _hold_round(self, event: simpy.Event) -> None:
        super()._hold_round(event)
        self._classes.peek()  # which takes the jobs that were left over out of the heap
        self._call_for_robots()

    def _pairs(self, jobs: list[Job]) -> dict[Job, Robot]:
        pairs = super()._pairs([job for job in jobs if self._classes.abilities.of(job)])
        for job in jobs:
            if not self._classes.abilities.of(job):
                self._give_up(job)
            elif job in pairs and not job.kept_for:
                self._check(job, pairs[job])
        return pairs

    def _call_for_robots(self) -> None:
        if self.on_shortage and self._classes.waiting:
            self.on_shortage()

    def _choose_able(self, job: Job) -> Robot:
        classes = self._classes.abilities.of(job)
        able = AbleRobots([each for each in self.idle if each.model.limits in classes], self._outlook)
        robot = self._choose(job, able, self._outlook)
        self._check(job, robot)
        return robot

    def _check(self, job: Job, robot: object) -> None:
        if isinstance(robot, Robot) and not self._can_do(robot.model, job):
            problem = f"chose robot {robot.number}, whose group cannot do the job. Ask outlook.can_do(robot, job)."
            raise self._outlook.scenario.error("dispatch.allocation", problem)

    def _offer(self, job: Job, robot: Robot) -> None:
        if self._can_do(robot.model, job):
            super()._offer(job, robot)
        else:  # its load has been put down elsewhere since it was kept for this robot
            job.kept_for = None
            self._backlog.add(job)

    def _candidates(self, job: Job) -> list[Robot]:
        classes = self._classes.abilities.of(job)
        return [robot for robot in self._robots if robot.model.limits in classes]

    def _give_up(self, job: Job) -> None:
        self._backlog.set_aside(job)
        self._monitor.record_no_class(job)
        self._reject(job)
