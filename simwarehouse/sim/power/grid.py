"""The site's connection: every battery that is charging, under one cap."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.model.battery import ChargeCurve, Phase
from simwarehouse.sim.power.demand import PowerDemand
from simwarehouse.sim.power.power_log import PowerLog
from simwarehouse.units import ROUNDING_WH

_ROUNDING_S = 1e-9


@dataclass(slots=True, eq=False)
class ChargingBattery:
    """A battery on charge. Its times are curve times."""

    curve: ChargeCurve
    from_wh: float
    to_wh: float
    on_full: Callable[["ChargingBattery"], None] | None
    start_s: float
    phase_start_s: float
    phases: list[Phase]
    """The present one and those to come. None is left once it is full or disconnected."""
    full: bool = False


class GridConnection:
    """The site's connection to the grid.

    All batteries follow their curves on one clock, which the cap slows down (see `PowerDemand`). On that clock the end
    of each phase is known from the start, so one heap holds them and nothing is rescheduled when a battery comes or
    goes. Unless someone waits to hear of a full battery, it puts no event in SimPy's queue.
    """

    def __init__(self, env: Clock, cap_wh_per_s: float, power_log: PowerLog) -> None:
        self.is_capped: bool = cap_wh_per_s < math.inf
        self._env, self._cap, self._power_log = env, cap_wh_per_s, power_log
        self._demand = PowerDemand(cap_wh_per_s)
        self._time_s = self._curve_s = 0.0
        """The real time and the curve time at which the books stand."""
        self._phase_ends: list[tuple[float, int, ChargingBattery]] = []
        self._tickets = count()
        self._to_tell: list[ChargingBattery] = []
        self._has_listeners = False
        self._alarm_s = math.inf

    def connect(
        self, curve: ChargeCurve, from_wh: float, to_wh: float, on_full: Callable[[ChargingBattery], None] | None
    ) -> ChargingBattery:
        """Under a cap, every load needs an `on_full`. It is called later, from an event of its own."""
        self.advance()
        load = ChargingBattery(
            curve, from_wh, to_wh, on_full, self._curve_s, self._curve_s, curve.phases(from_wh, to_wh)
        )
        self._has_listeners |= on_full is not None
        self._begin_phase(load)
        self._set_alarm()
        return load

    def disconnect(self, load: ChargingBattery) -> float:
        """Gives the energy that the battery has reached."""
        self.advance()
        if load.phases:
            self._withdraw(load)
            load.phases.clear()
        load.on_full = None
        self._set_alarm()
        return self.energy_wh(load)

    def energy_wh(self, load: ChargingBattery) -> float:
        if load.full:
            return load.to_wh
        energy_wh = load.curve.energy_after(load.from_wh, self._curve_s + self._ahead_s() - load.start_s)
        return load.to_wh if energy_wh > load.to_wh - ROUNDING_WH else max(energy_wh, load.from_wh)

    def slowdown(self, wh_per_s: float, adds: bool) -> float:
        """How many times as long a charge at this power would take now, on top of the present load or as part of it."""
        if not self.is_capped:
            return 1.0
        demand = self._demand.wh_per_s(self._ahead_s())
        return max((demand + wh_per_s if adds else max(demand, wh_per_s)) / self._cap, 1.0)

    def advance(self) -> None:
        """Bring the books to now, stopping at each end of a phase and each of the ledger's intervals."""
        now_s = self._env.now
        while True:
            end_s, due_s = min(now_s, self._power_log.interval_end_s), self._next_change_s()
            if due_s <= end_s + _ROUNDING_S:
                curve_s, _, load = heapq.heappop(self._phase_ends)
                self._pass(min(due_s, end_s), max(curve_s - self._curve_s, 0.0))
                self._withdraw(load)
                del load.phases[0]
                self._begin_phase(load)
            elif self._time_s < now_s:
                self._pass(end_s, self._demand.curve_s(end_s - self._time_s))
            else:
                return

    def _ahead_s(self) -> float:
        """The curve time since the books were made up. Under a cap, the alarm sees to it that no phase ended in it."""
        return self._demand.curve_s(self._env.now - self._time_s)

    def _next_change_s(self) -> float:
        ends = self._phase_ends
        while ends and not ends[0][2].phases:
            heapq.heappop(ends)
        return self._time_s + self._demand.real_s(max(ends[0][0] - self._curve_s, 0.0)) if ends else math.inf

    def _pass(self, end_s: float, curve_s: float) -> None:
        # The demand only falls in between, so its peak is at the start.
        demand = self._demand
        self._power_log.book(self._time_s, end_s, demand.wh(curve_s), min(demand.wh_per_s(), self._cap))
        demand.pass_time(curve_s)
        self._time_s = end_s
        self._curve_s += curve_s

    def _begin_phase(self, load: ChargingBattery) -> None:
        if load.phases:
            seconds, wh_per_s, decay_s = load.phases[0]
            load.phase_start_s = self._curve_s
            self._demand.add(wh_per_s, decay_s)
            heapq.heappush(self._phase_ends, (self._curve_s + seconds, next(self._tickets), load))
        else:
            load.full = True
            if load.on_full:
                self._to_tell.append(load)

    def _withdraw(self, load: ChargingBattery) -> None:
        _, wh_per_s, decay_s = load.phases[0]
        self._demand.remove(wh_per_s * math.exp((load.phase_start_s - self._curve_s) / decay_s), decay_s)

    def _set_alarm(self) -> None:
        if not self._has_listeners:
            return
        now_s = self._env.now
        due_s = now_s if self._to_tell else self._next_change_s()
        if due_s < self._alarm_s:
            self._alarm_s = due_s
            self._env.call(max(due_s - now_s, 0.0), self._on_alarm, due_s)

    def _on_alarm(self, due_s: float) -> None:
        if due_s != self._alarm_s:
            return
        self._alarm_s = math.inf
        self.advance()
        full, self._to_tell = self._to_tell, []
        for load in full:
            if load.on_full:
                load.on_full(load)
        self._set_alarm()
