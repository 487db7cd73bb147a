"""What the site draws from the grid, interval by interval."""

import math

import numpy as np

from simwarehouse.floor.model import Floats
from simwarehouse.results.tables import QUARTER_S
from simwarehouse.scenario.sections.chargers import ChargerSettings
from simwarehouse.units import DAY_S

# An overlap this short is rounding, where one charge ends as another begins.
_SHORTEST_PEAK_S = 1e-6


class PowerLog:
    """The energy and the peak power drawn in each interval."""

    def __init__(self, chargers: ChargerSettings, duration_s: float) -> None:
        self._efficiency, self._cap_w = chargers.efficiency, chargers.site_power_w or math.inf
        changes_s, prices = np.array(chargers.tariff_steps() or [(0.0, math.nan)]).T
        day_s = np.union1d(np.arange(0, DAY_S, QUARTER_S), changes_s)
        day_prices = prices[changes_s.searchsorted(day_s, "right") - 1]
        starts_s = np.add.outer(np.arange(0, duration_s, DAY_S), day_s).ravel()
        self._starts_s = starts_s[starts_s < duration_s]
        self._prices = np.resize(day_prices, len(self._starts_s))
        self._ends_s = np.append(self._starts_s[1:], duration_s)
        self._peaks: list[float] = [0.0] * len(self._starts_s)
        self._wh: list[float] = [0.0] * len(self._starts_s)
        self._row = -1
        self.interval_end_s = math.inf
        self._next_interval()

    def book(self, start_s: float, end_s: float, wh: float, peak_wh_per_s: float) -> None:
        """What went into batteries in a stretch that ends no later than `interval_end_s`."""
        self._wh[self._row] += wh
        if end_s - start_s > _SHORTEST_PEAK_S and peak_wh_per_s > self._peaks[self._row]:
            self._peaks[self._row] = peak_wh_per_s
        if end_s >= self.interval_end_s:
            self._next_interval()

    def columns(self) -> dict[str, Floats]:
        return {
            "start_s": self._starts_s,
            "end_s": self._ends_s,
            "grid_wh": np.array(self._wh) / self._efficiency,
            # Converting the cap to Wh a second and back can add a last digit.
            "peak_w": np.minimum(np.array(self._peaks) * 3600 / self._efficiency, self._cap_w),
            "price_per_kwh": self._prices,
        }

    def _next_interval(self) -> None:
        self._row += 1
        self.interval_end_s = float(self._ends_s[self._row]) if self._row + 1 < len(self._ends_s) else math.inf
