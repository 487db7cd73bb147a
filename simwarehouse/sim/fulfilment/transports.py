"""Transports from one place to another."""

import math

from simwarehouse.demand import Workload
from simwarehouse.results.tables import TRIP_KINDS
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.model.jobs import Job, Stop, Work, Workstation

_TRANSPORT = TRIP_KINDS.index("transport")


class Transporting(Work):
    """Each line is one load. One that is set down on the way is fetched from there, since its first stop moves."""

    def __init__(self, workload: Workload, backlog: Backlog, ranks: list[float] | None) -> None:
        super().__init__(records_stops=True)
        assert workload.transports is not None
        self._backlog, self._ranks = backlog, ranks
        self._route, self._handling_s = workload.item, workload.handling_s
        sources, targets, needs = workload.transports
        ends = {
            node: (Stop(node, loaded=False, lifts=True, completes=True), Workstation(-1, node))
            for node in set(targets.tolist())
        }
        self._routes: list[tuple[int, Stop, Workstation, str | None]] = [
            (a, *ends[b], c) for a, b, c in zip(sources.tolist(), targets.tolist(), needs, strict=True)
        ]

    def add(self, lines: list[int]) -> None:
        backlog = self._backlog
        for line in lines:
            source, drop, place, needs = self._routes[self._route.item(line)]
            pickup = Stop(source, True, True)
            if self._handling_s is not None:  # a time of its own takes the place of the robot's `lift_s`
                loading_s, unloading_s = self._handling_s[line].tolist()
                if not math.isnan(loading_s):
                    pickup = Stop(source, loaded=True, seconds=loading_s)
                if not math.isnan(unloading_s):
                    drop = Stop(drop.node, loaded=False, seconds=unloading_s, completes=True)
            rank = self._ranks[line] if self._ranks else 0.0
            job = Job(backlog.next_number(), _TRANSPORT, self, (pickup, drop), rank, None, place)
            job.needs = needs
            job.lines.append(line)
            backlog.add(job)
