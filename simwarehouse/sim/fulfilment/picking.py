"""Pods brought to pickers: gives each line at a workstation to a pod, and so makes the jobs."""

from bisect import insort
from collections import defaultdict
from typing import cast

import numpy as np

from simwarehouse.compiled import IntRow, row_of
from simwarehouse.demand import Workload
from simwarehouse.results.tables import TRIP_KINDS
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.fulfilment.refills import Refilling
from simwarehouse.sim.fulfilment.seating import Seating
from simwarehouse.sim.fulfilment.shelves import Shelves
from simwarehouse.sim.fulfilment.staffing import service_times
from simwarehouse.sim.model.jobs import Job, Order, Pod, Stop, Work, Workstation
from simwarehouse.sim.policies.workstations import WorkstationRule

_PICK = TRIP_KINDS.index("pick")


class Picking(Work):
    """A job fetches a pod, has its lines picked at a workstation, and puts the pod back."""

    def __init__(
        self, workload: Workload, backlog: Backlog, ranks: list[float] | None, rule: WorkstationRule, outlook: Outlook
    ) -> None:
        super().__init__()
        scenario, self._distance = outlook.scenario, outlook.router.distance
        self._backlog, self._ranks = backlog, ranks
        self._pile_on: bool = scenario.dispatch.pile_on
        self.seating = Seating(rule, outlook, ranks, self._add_at)
        self._stops: dict[Workstation, Stop] = {
            each: Stop(each.node, True, seconds=scenario.workstations.service_s, completes=True, workstation=each)
            for each in self.seating.workstations
        }
        self._service_times = service_times(scenario)
        self.shelves = Shelves(scenario, workload, outlook.router)
        self.free_places = self.shelves.free_places
        self.holders: list[tuple[Pod, ...]] = self.shelves.holders
        self.items: IntRow = row_of(np.ascontiguousarray(workload.item, np.int64))
        self.gathers, self.stock = scenario.storage.copies > 1, None
        if scenario.storage.stock is not None:
            self.stock = Refilling(workload, backlog, outlook, self.shelves, self.seating, self._serve_waiting).stock
        self._shared: defaultdict[tuple[Workstation, int], dict[int, Job]] = defaultdict(dict)
        """By workstation and item, the open lines that another pod could fill too."""

    def add(self, lines: list[int]) -> None:
        seating, order = self.seating, Order(lines, self.holders[self.items[lines[0]]][0], self._pods_for)
        if seating.is_gated:
            seating.hold(order)
        else:
            seating.seat(order, seating.workstations)

    def _pods_for(self, line: int) -> tuple[Pod, ...]:
        return self.holders[self.items[line]]

    def move_goods(self, place: int, to: int) -> None:
        self.shelves.move_pods(place, to)

    def gather(self, job: Job) -> None:
        """The pod takes over the lines at its workstation that were meant for other pods."""
        pod = cast(Pod, job.pod)
        for item in pod.shared:
            for line, other in list(self._shared.get((job.workstation, item), {}).items()):
                being_picked = other.in_hand and line == other.lines[0]
                if other is not job and not being_picked and (not self.stock or self.stock.can_fill(line, pod)):
                    self._remove(line, other, picked=False)
                    self._append(line, job, pod)
                    if not other.expected:
                        self.close(other)

    def service_s(self, stop: Stop) -> float:
        return next(self._service_times)

    def finish_line(self, job: Job, done: bool) -> None:
        line = job.lines[0]
        if self.gathers or self.stock:
            self._remove(line, job, done)
        else:
            del job.lines[0]
        if self.seating.is_gated:
            self.seating.close_line(line, job.workstation)
        else:
            job.workstation.lines -= 1

    def close(self, job: Job) -> None:
        """If the job has no lines, none may join it."""
        pod: Pod = job.pod  # type: ignore[assignment]  # `cast` would cost a call a trip
        if not job.lines and job in pod.jobs:
            pod.jobs.remove(job)

    def _add_at(self, lines: list[int], workstation: Workstation) -> None:
        stock = self.stock
        jobs: dict[Pod, Job] = {}
        for line in lines:
            pods = self.holders[self.items[line]]
            if stock:
                pods = () if stock.is_awaited(line) else tuple([pod for pod in pods if stock.can_fill(line, pod)])
                if not pods:
                    stock.wait_for_stock(line, self._ranks[line] if self._ranks else 0.0, workstation)
                    continue
            self._give(line, pods[0] if len(pods) == 1 else self._best(pods, workstation, jobs), workstation, jobs)

    def _remove(self, line: int, job: Job, picked: bool) -> None:
        """Take a line off its job. Lines that waited for the units that it leaves may have them."""
        pod = cast(Pod, job.pod)
        job.lines.remove(line)
        if pod.shared:
            self._shared[job.workstation, self.items[line]].pop(line, None)
        if self.stock:
            self.stock.settle(line, pod, picked)
            self._serve_waiting(pod)

    def _serve_waiting(self, pod: Pod) -> None:
        assert self.stock
        for line, workstation in self.stock.fillable(pod):
            self._give(line, pod, workstation, {})

    def _best(self, pods: tuple[Pod, ...], workstation: Workstation, jobs: dict[Pod, Job]) -> Pod:
        """A pod that is coming anyway, or else the nearest that is not out."""
        return min(
            pods,
            key=lambda pod: (
                pod not in jobs and not pod.job_for(workstation),
                pod.taken,
                self._distance(pod.node, workstation.node),
            ),
        )

    def _give(self, line: int, pod: Pod, workstation: Workstation, jobs: dict[Pod, Job]) -> None:
        """`jobs` are those of the line's own order, which it may join even without pile-on."""
        job = pod.job_for(workstation) if self._pile_on else jobs.get(pod)
        if job is None:
            rank = self._ranks[line] if self._ranks else 0.0
            stops = pod.pickup, self._stops[workstation], pod.drop
            job = Job(self._backlog.next_number(), _PICK, self, stops, rank, pod, workstation)
            self._backlog.add(job)
            if self._pile_on:
                pod.jobs.append(job)
            else:
                jobs[pod] = job
        self._append(line, job, pod)

    def _append(self, line: int, job: Job, pod: Pod) -> None:
        if ranks := self._ranks:
            insort(job.lines, line, lo=job.in_hand, key=ranks.__getitem__)
            if ranks[line] < job.rank:
                self._backlog.hurry(job, ranks[line])
        else:
            job.lines.append(line)
        if self.stock:
            self.stock.promise(line, pod)
        if pod.shared and self._pile_on and self.items[line] in pod.shared:
            self._shared[job.workstation, self.items[line]][line] = job
