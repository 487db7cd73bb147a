"""Gives each order to a workstation, as staff and order slots allow."""

import math
from collections.abc import Callable
from heapq import heappop, heappush

from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.fulfilment.staffing import make_workstations
from simwarehouse.sim.model.jobs import Order, Workstation
from simwarehouse.sim.policies.workstations import WorkstationRule

# A freed slot looks at this many waiting orders, and none is passed over more often than this.
_LOOKAHEAD = 20


class Seating:
    """The workstations, the orders that hold their slots, and the orders that wait for one."""

    def __init__(
        self,
        rule: WorkstationRule,
        outlook: Outlook,
        ranks: list[float] | None,
        on_seat: Callable[[list[int], Workstation], None],
    ) -> None:
        self._rule, self._outlook, self._ranks, self._on_seat = rule, outlook, ranks, on_seat
        self.workstations: list[Workstation] = make_workstations(outlook)
        settings = outlook.scenario.workstations
        self._slots = settings.order_slots
        self.is_gated = bool(self._slots or settings.shifts or settings.breaks)
        """Whether an order may have to wait for a workstation."""
        self.waiting: list[tuple[float, int, Order]] = []
        self._seated: dict[int, Order] = {}
        """By line, the orders that hold a slot."""

    def hold(self, order: Order) -> None:
        """Keep an order until `seat_orders` finds a place for it."""
        rank = min(self._ranks[line] for line in order.lines) if self._ranks else 0.0
        heappush(self.waiting, (rank, order.lines[0], order))

    def seat_orders(self) -> None:
        """Give waiting orders to the workstations that are staffed and have a slot free."""
        while self.waiting and (
            free := [each for each in self.workstations if each.staffed and each.orders < (self._slots or math.inf)]
        ):
            self.seat(self._next_order(free), free)

    def close_line(self, line: int, workstation: Workstation) -> None:
        workstation.lines -= 1
        if self._slots:
            order = self._seated.pop(line)
            order.left -= 1
            if not order.left:
                workstation.orders -= 1
                self.seat_orders()

    def seat(self, order: Order, free: list[Workstation]) -> None:
        chosen = self._rule.choose(order, free, self._outlook)
        if not isinstance(chosen, Workstation) or (self.is_gated and chosen not in free):
            problem = f"chose {chosen!r}. Return one of the workstations that it is given."
            raise self._outlook.scenario.error("dispatch.workstation_rule", problem)
        workstation: Workstation = chosen
        workstation.lines += len(order.lines)
        if self._slots:
            workstation.orders += 1
            self._seated.update(dict.fromkeys(order.lines, order))
        self._on_seat(order.lines, workstation)

    def _next_order(self, free: list[Workstation]) -> Order:
        """The most urgent, unless the rule prefers one that is just as urgent."""
        entries = [heappop(self.waiting)]
        preference = getattr(self._rule, "preference", None)
        if preference is None or entries[0][2].passed_over >= _LOOKAHEAD:
            return entries[0][2]
        while self.waiting and len(entries) < _LOOKAHEAD and self.waiting[0][0] == entries[0][0]:
            entries.append(heappop(self.waiting))
        best = max(entries, key=lambda entry: max(preference(entry[2], workstation) for workstation in free))
        for entry in entries:
            if entry is not best:
                entry[2].passed_over += entry < best
                heappush(self.waiting, entry)
        return best[2]
