"""Which workstation an order goes to."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from simwarehouse.floor.routing.distances import Candidates
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.model.jobs import Order, Workstation


class WorkstationRule(Protocol):
    """A rule for which workstation gets an order.

    One with `preference(order, workstation)` also says which waiting order gets a slot that comes free.
    """

    def choose(self, order: Order, workstations: Sequence[Workstation], outlook: Outlook) -> Workstation:
        """One of these workstations, which are all staffed and have a slot free."""


class Soonest:
    """The least travel plus expected wait."""

    def __init__(self) -> None:
        self._row: Candidates | None = None
        """The workstations. Each one's penalty is when it would finish its lines if pods came at once, on a clock that
        counts the metres a robot could drive there and back. A backlog that only waits for robots must not push work
        to far workstations."""

    def choose(self, order: Order, workstations: Sequence[Workstation], outlook: Outlook) -> Workstation:
        if self._row is None:
            self._row = Candidates(outlook.router.distances, outlook.router.floor.workstations)
        row = free = self._row
        metres_per_s, count = outlook.mean_speed_mps / 2.0, len(workstations)
        now_m: float = outlook.now_s * metres_per_s
        if count < len(row.penalty_m):
            nodes = np.array([each.node for each in workstations])
            free = Candidates(outlook.router.distances, nodes, [row.penalty_m[each.number] for each in workstations])
        chosen: Workstation = workstations[free.nearest(order.first_pod.drop.node, count, now_m, True)]
        work_m = len(order.lines) * chosen.delay_s * metres_per_s
        row.penalty_m[chosen.number] = max(row.penalty_m[chosen.number], now_m) + work_m
        return chosen


class Nearest:
    """The least travel for the order's pods, however busy it is."""

    def choose(self, order: Order, workstations: Sequence[Workstation], outlook: Outlook) -> Workstation:
        homes = list(dict.fromkeys(pods[0].home for pods in order.pods))
        return workstations[
            int(outlook.router.matrix(homes, [each.node for each in workstations]).sum(axis=0).argmin())
        ]


class LeastLoaded(Nearest):
    """The fewest open lines, and of those the nearest."""

    def choose(self, order: Order, workstations: Sequence[Workstation], outlook: Outlook) -> Workstation:
        fewest = min(workstation.lines for workstation in workstations)
        return super().choose(order, [each for each in workstations if each.lines == fewest], outlook)


class BestMatch(LeastLoaded):
    """The most lines whose pod is already bound for it, and of those the least loaded."""

    def choose(self, order: Order, workstations: Sequence[Workstation], outlook: Outlook) -> Workstation:
        matches = [self.preference(order, workstation) for workstation in workstations]
        most = max(matches)
        return super().choose(
            order, [each for each, n in zip(workstations, matches, strict=True) if n == most], outlook
        )

    def preference(self, order: Order, workstation: Workstation) -> int:
        return sum(any(pod.job_for(workstation) for pod in pods) for pods in order.pods)


WORKSTATION_RULES: dict[str, type[WorkstationRule]] = {
    "soonest": Soonest,
    "nearest": Nearest,
    "least-loaded": LeastLoaded,
    "best-match": BestMatch,
}
