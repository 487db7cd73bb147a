"""Releases orders to the kinds of work that fill them, and keeps what became of each line."""

import math
from collections.abc import Callable

import numpy as np

from simwarehouse import demand
from simwarehouse.compiled import FloatRow, IntRow, row_of
from simwarehouse.demand import Workload
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.engine.clock import Clock, ReusableTimeout
from simwarehouse.sim.fulfilment.pallets import PalletMoves
from simwarehouse.sim.fulfilment.picking import Picking
from simwarehouse.sim.fulfilment.tours.work import TourBacklog, Tours
from simwarehouse.sim.fulfilment.transports import Transporting
from simwarehouse.sim.model.jobs import Job, Work
from simwarehouse.sim.model.robot import Process
from simwarehouse.sim.policies.workstations import WorkstationRule


class OrderBook:
    """The day's lines: when each is released, and when and by which trip it was completed."""

    def __init__(
        self, workload: Workload, backlog: Backlog, rule: WorkstationRule, outlook: Outlook, by_urgency: bool
    ) -> None:
        self._workload, ranks = workload, _ranks(workload) if by_urgency else None
        self.picks = Picking(workload, backlog, ranks, rule, outlook)
        self.pallets = PalletMoves(workload, backlog, ranks, outlook)
        self.work: dict[int, Work] = {
            demand.INBOUND: self.pallets,
            demand.OUTBOUND: self.pallets,
            demand.PICK: self.picks,
        }
        """What fills each kind of line. An order's lines are handed over in this order."""
        self.work_name = "pods" if workload.kind is None or (workload.kind == demand.PICK).any() else "pallets"
        """The summary's `work`."""
        self.tours: Tours | None = None
        if isinstance(backlog, TourBacklog) and self.work_name == "pods":
            self.tours = self.work[demand.PICK] = Tours(
                workload, backlog, ranks, self.picks.seating.workstations, outlook
            )
            self.work_name = "tours"
        if workload.transports:
            self.work[demand.TRANSPORT], self.work_name = Transporting(workload, backlog, ranks), "transports"
        self.dispatch: Callable[[], None]
        self._lines_free_jobs = bool(outlook.scenario.workstations.order_slots or self.picks.stock)
        lines = len(workload.release_s)
        self.completed_s = np.full(lines, math.nan)
        self.trip = np.full(lines, -1, np.int64)
        self.trip_of: IntRow = row_of(self.trip)
        self._completed_s: FloatRow = row_of(self.completed_s)
        self.rejected = np.zeros(lines, dtype=bool)

    def start(self, env: Clock) -> None:
        timeout = ReusableTimeout(env)
        timeout.tie(self._release(env, timeout))

    def _release(self, env: Clock, timeout: ReusableTimeout) -> Process[None]:
        """Hand over each order's lines at their time, those with one time together."""
        release_s, numbers, kinds = self._workload.release_s, self._workload.order, self._workload.kind
        seating, add = self.picks.seating, self.work[demand.PICK].add
        if self._workload.transports:
            kinds, add = None, self.work[demand.TRANSPORT].add
        is_edge = np.ones(len(numbers) + 1, dtype=bool)
        is_edge[1:-1] = (release_s[1:] != release_s[:-1]) | (numbers[1:] != numbers[:-1])
        edges: IntRow = row_of(np.flatnonzero(is_edge))
        times_s: FloatRow = row_of(np.ascontiguousarray(release_s, np.float64))
        for order in range(len(edges) - 1):
            first, end = edges[order], edges[order + 1]
            time_s = times_s[first]
            if time_s > env.now:
                if seating.waiting:
                    seating.seat_orders()
                self.dispatch()
                yield env.after(timeout, time_s - env.now)
            if kinds is None:
                add([first] if end == first + 1 else list(range(first, end)))
                continue
            if end == first + 1:
                self.work[kinds.item(first)].add([first])
                continue
            for work in dict.fromkeys(self.work.values()):
                if lines := [line for line in range(first, end) if self.work[kinds.item(line)] is work]:
                    work.add(lines)
        seating.seat_orders()
        self.dispatch()

    def complete_line(self, job: Job, time_s: float, served: list[int]) -> None:
        """Mark the job's first line as done, and add it to `served` if it belongs to an order."""
        line = job.lines[0]
        job.work.finish_line(job, True)
        if line >= 0:
            self._completed_s[line] = time_s
            served.append(line)
            if self._lines_free_jobs:
                self.dispatch()

    def move_goods(self, place: int, to: int) -> None:
        """A storage place is given up. What it holds, and what is to be put there, goes to another at no cost."""
        for work in dict.fromkeys(self.work.values()):
            work.move_goods(place, to)

    def reject(self, job: Job) -> None:
        for line in job.work.give_up(job):
            self.rejected[line] = True


def _ranks(workload: Workload) -> list[float] | None:
    """For each line, a number that sorts by priority and then by due time. None where all are equally urgent."""
    if workload.priority is None and workload.due_s is None:
        return None
    urgency = np.zeros((len(workload.release_s), 2))
    if workload.priority is not None:
        urgency[:, 0] = -workload.priority
    if workload.due_s is not None:
        urgency[:, 1] = np.nan_to_num(workload.due_s, nan=np.inf)
    ranks: list[float] = np.unique(urgency, axis=0, return_inverse=True)[1].ravel().astype(float).tolist()
    return ranks
