"""Runs the compiled traffic between SimPy's events."""

import math
from collections.abc import Callable

from simwarehouse.sim.engine.clock import LAST, Clock
from simwarehouse.sim.movement.physical.kernel import Kernel


class Pacer:
    """Nothing can change the traffic before SimPy's next event, so the robots are moved on until then in one call.

    At any instant they move last, once every robot has said where it wants to go.
    """

    def __init__(
        self, env: Clock, kernel: Kernel, tell: Callable[[int, int], None], record: Callable[[bytes], None]
    ) -> None:
        self._env, self._traffic, self._advance = env, kernel.traffic, kernel.advance
        self._tell, self._record = tell, record
        self._reports, self._rows, self._news = kernel.counts["reports"], kernel.counts["rows"], kernel.robots["news"]
        self._ticks = 0
        self._tick_s = math.inf

    def look(self) -> None:
        """Something has changed at this instant."""
        if self._tick_s > self._env.now:
            self._set(self._env.now)

    def deliver(self) -> None:
        """Pass on what the traffic has reported."""
        numbers, self._reports[0] = self._traffic.reports[: self._reports.item(0)].tolist(), 0
        for number in numbers:
            news, self._news[number] = self._news.item(number), 0
            self._tell(number, news)

    def flush(self) -> None:
        self._record(self._traffic.rows[: self._rows.item(0)].tobytes())
        self._rows[0] = 0

    def _set(self, time_s: float) -> None:
        self._tick_s = time_s
        if time_s < math.inf:
            self._ticks += 1
            self._env.call(max(time_s - self._env.now, 0.0), self._on_tick, self._ticks, LAST)

    def _on_tick(self, tick: int) -> None:
        if tick != self._ticks:
            return
        env = self._env
        if self._reports.item(0):
            self._set(env.now)
            self.deliver()
            return
        self._set(self._advance(float(env.now), float(env.peek())))
        if self._rows.item(0) > len(self._traffic.rows) // 4:
            self.flush()
