"""A timer that is only ever brought forward."""

import math
from collections.abc import Callable

from simwarehouse.sim.engine.clock import Clock
from simwarehouse.units import ROUNDING_S


class Alarm:
    """Calls a function once, at the earliest of the times that it has been set to."""

    def __init__(self, env: Clock, ring: Callable[[], None]) -> None:
        self._env, self._ring, self._time_s = env, ring, math.inf

    def set(self, time_s: float) -> None:
        if time_s < self._time_s:
            self._time_s, delay_s = time_s, time_s - self._env.now
            # A little late, so that rounding cannot leave the clock just short of the time.
            self._env.call(delay_s + ROUNDING_S if delay_s > 0 else 0.0, self._on_timeout, time_s)

    def _on_timeout(self, time_s: float) -> None:
        if time_s == self._time_s:
            self._time_s = math.inf
            self._ring()
