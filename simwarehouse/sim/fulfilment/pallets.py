"""Pallet moves between docks and storage."""

import math
from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import repeat

import numpy as np

from simwarehouse.compiled import IntRow, row_of
from simwarehouse.demand import INBOUND, Workload
from simwarehouse.floor.routing.router import Router
from simwarehouse.results.tables import TRIP_KINDS
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.model.jobs import Job, Stop, Work, Workstation

_FIRST_PLACES = 512
_INBOUND, _OUTBOUND = map(TRIP_KINDS.index, ("inbound", "outbound"))


class PalletMoves(Work):
    """Each line is one pallet, which goes straight from where it is lifted to where it is put down."""

    def __init__(self, workload: Workload, backlog: Backlog, ranks: list[float] | None, outlook: Outlook) -> None:
        super().__init__()
        self._backlog, self._ranks = backlog, ranks
        has_pallets = workload.kind is not None and workload.dock is not None
        items, kinds, docks = (workload.item, workload.kind, workload.dock) if has_pallets else ((), (), ())
        self._items: IntRow = row_of(np.array(items, np.int64))
        self._kinds: IntRow = row_of(np.array(kinds, np.int64))
        self._dock_of: IntRow = row_of(np.array(docks, np.int64))
        self.store = PalletStore(workload, outlook.router, outlook.scenario.storage.pallets_per_place)
        self._docks: dict[int, Workstation] = {}
        self._places: dict[int, tuple[int, Stop]] = {}
        """Each open line's place in storage, and its stop there."""

    def add(self, lines: list[int]) -> None:
        store = self.store
        for line in lines:
            dock, item, inbound = self._dock_of[line], self._items[line], self._kinds[line] == INBOUND
            place = store.place_for(item) if inbound else store.pallet_of(item)
            if dock not in self._docks:
                self._docks[dock] = Workstation(-1, dock)
            source, target, kind = (dock, place, _INBOUND) if inbound else (place, dock, _OUTBOUND)
            stops = Stop(source, True, True), Stop(target, False, True, completes=True)
            self._places[line] = place, stops[1] if inbound else stops[0]
            rank = self._ranks[line] if self._ranks else 0.0
            job = Job(self._backlog.next_number(), kind, self, stops, rank, None, self._docks[dock])
            job.lines.append(line)
            self._backlog.add(job)

    def finish_line(self, job: Job, done: bool) -> None:
        line, stored = job.lines.pop(), (job.kind == _INBOUND) == done
        item, place = self._items[line], self._places.pop(line)[0]
        if stored:
            self.store.fill(item, place)
        else:
            self.store.vacate(item, place)

    def move_goods(self, place: int, to: int) -> None:
        to = self.store.give_up(place, to)
        for _, stop in self._places.values():
            if stop.node == place:
                stop.node = to


class PalletStore:
    """Where pallets are stored: each SKU takes places outwards from its slot, as it needs them, and keeps them."""

    def __init__(self, workload: Workload, router: Router, height: int) -> None:
        self._router, self._height = router, height
        self._slots: list[int] = router.floor.storage[workload.item_place].tolist()
        self._storage_x, self._storage_y = router.bounding_xy[router.floor.storage].T.copy()
        self._claimed: set[int] = set()
        self._moved: dict[int, int] = {}
        self._unused: dict[int, Iterator[int]] = {}
        self._stored: defaultdict[int, list[int]] = defaultdict(list)
        self._free: defaultdict[int, list[tuple[float, int]]] = defaultdict(list)
        self.overflowed = False
        """Whether some pallet found no place, and was counted as lying in its SKU's slot."""

    def place_for(self, item: int) -> int:
        return self._now(heappop(self._free[item])[1]) if self._free[item] else self._new_place(item)

    def pallet_of(self, item: int) -> int:
        """The last one stored. If there is none, it is opening stock, which no log lists."""
        return self._now(self._stored[item].pop()) if self._stored[item] else self._new_place(item)

    def fill(self, item: int, node: int) -> None:
        self._stored[item].append(node)

    def vacate(self, item: int, node: int) -> None:
        heappush(self._free[item], (self._router.distance(self._slots[item], node), node))

    def give_up(self, place: int, to: int) -> int:
        """Close a place, and return where its pallets now are: in the nearest unused one, or else in `to`."""
        if place in self._claimed:
            to = next((node for node in self._by_distance(place) if node not in self._claimed), to)
            self._claimed.add(to)
        self._claimed.add(place)
        self._moved = {old: to if new == place else new for old, new in self._moved.items()} | {place: to}
        return to

    def _by_distance(self, node: int) -> Iterator[int]:
        """The storage places, the nearest first. A straight line bounds each drive, so few have to be measured."""
        router, storage = self._router, self._router.floor.storage
        least_m = np.abs(self._storage_x - router.bounding_x[node]) + np.abs(self._storage_y - router.bounding_y[node])
        done_m, count = -1.0, _FIRST_PLACES
        while done_m < math.inf:
            within_m = np.partition(least_m, count)[count] if count < len(storage) else math.inf
            near = storage[least_m <= within_m]
            metres = router.matrix([node], near)[0]
            is_next = (metres > done_m) & (metres <= within_m)
            yield from near[is_next][np.argsort(metres[is_next], kind="stable")].tolist()
            done_m, count = within_m, 4 * count

    def _new_place(self, item: int) -> int:
        if item not in self._unused:
            self._unused[item] = self._outwards(self._slots[item])
        return self._now(next(self._unused[item]))

    def _now(self, node: int) -> int:
        return self._moved.get(node, node) if self._moved else node

    def _outwards(self, slot: int) -> Iterator[int]:
        for node in self._by_distance(slot):
            if node not in self._claimed:
                self._claimed.add(node)
                yield from repeat(node, self._height)
        self.overflowed = True
        yield from repeat(slot)
