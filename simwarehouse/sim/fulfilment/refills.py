"""Pods brought to a workstation to be filled up."""

from collections.abc import Callable, Iterator
from typing import cast

from simwarehouse.demand import Workload
from simwarehouse.results.tables import TRIP_KINDS
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.fulfilment.seating import Seating
from simwarehouse.sim.fulfilment.shelves import Shelves
from simwarehouse.sim.fulfilment.stock import Stock
from simwarehouse.sim.model.jobs import Job, Pod, Stop, Work

_REFILL = TRIP_KINDS.index("refill")
_RANK = -1.0  # ahead of every order, since orders wait for it


class Refilling(Work):
    """Makes a job for each pod that the stock finds low. Its one line, -1, belongs to no order."""

    def __init__(
        self,
        workload: Workload,
        backlog: Backlog,
        outlook: Outlook,
        shelves: Shelves,
        seating: Seating,
        on_refill: Callable[[Pod], None],
    ) -> None:
        super().__init__()
        storage = outlook.scenario.storage
        assert storage.stock is not None
        self._backlog, self._seating, self._on_refill = backlog, seating, on_refill
        self._distance, self._refill_s = outlook.router.distance, storage.refill_s
        self.free_places = shelves.free_places
        self.stock = Stock(storage.stock, storage, workload, shelves.holders, self._order)

    def finish_line(self, job: Job, done: bool) -> None:
        pod = cast(Pod, job.pod)
        job.lines.clear()
        job.refilled = self.stock.refill(pod)
        self._on_refill(pod)

    def give_up(self, job: Job) -> Iterator[int]:
        job.lines.clear()
        for line, workstation in list(self.stock.give_up(cast(Pod, job.pod))):
            yield line
            self._seating.close_line(line, workstation)

    def _order(self, pod: Pod) -> None:
        nearest = min(self._seating.workstations, key=lambda w: (not w.on_shift, self._distance(pod.home, w.node)))
        stop = Stop(nearest.node, loaded=True, seconds=self._refill_s, completes=True, workstation=nearest)
        job = Job(self._backlog.next_number(), _REFILL, self, (pod.pickup, stop, pod.drop), _RANK, pod, nearest)
        job.lines.append(-1)
        self._backlog.add(job)
