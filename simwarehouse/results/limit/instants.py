"""Looks up rows that have a start and an end at many instants at once. An end of NaN means never."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from simwarehouse.results.spool import blocks

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Rows = dict[str, Floats]
"""A table's columns as plain arrays, which are many times quicker to work with than a DataFrame."""

_CELLS = 2**16


class Instants:
    """Times in rising order. Each stands for the stretch since the one before."""

    def __init__(self, times: Floats) -> None:
        self.times, self.seconds = times, np.diff(times, prepend=0.0)
        self._cell_s = max(times.max(initial=0.0), 1.0) / (_CELLS - 1)
        in_cell = np.bincount(self._cell(times), minlength=_CELLS + 1)
        self._before_cell = np.where(in_cell, -1, in_cell.cumsum())

    def before(self, time_s: ArrayLike) -> NDArray[np.intp]:
        """How many instants lie before each time.

        The run is cut into short cells. Few hold an instant, and only there must the instants be searched.
        """
        time_s = np.asarray(time_s, float)
        found: NDArray[np.intp] = self._before_cell[self._cell(time_s)]
        close = np.flatnonzero(found < 0)
        found[close] = self.times.searchsorted(time_s[close])
        return found

    def _cell(self, time_s: Floats) -> NDArray[np.intp]:
        cells: NDArray[np.intp] = np.maximum(np.fmin(time_s / self._cell_s, _CELLS), 0).astype(np.intp)
        return cells

    def rows(self, tables: Mapping[str, pd.DataFrame], name: str, start: str, columns: str) -> Rows:
        """Those of a table's rows that are under way at any of the instants, with `end_s` and the `columns`."""
        kept = [self.before(block[start]) < self.before(block["end_s"]) for block in blocks(tables, name)]
        count, first = sum(map(np.count_nonzero, kept)), 0
        found = {key: np.empty(count) for key in (start, "end_s", *columns.split())}
        for block, own in zip(blocks(tables, name), map(np.flatnonzero, kept), strict=True):
            for key, values in found.items():
                values[first : first + len(own)] = block[key][own]
            first += len(own)
        return found

    def count(self, start_s: ArrayLike, end_s: ArrayLike, weights: ArrayLike = 1.0) -> Floats:
        """How many rows are under way at each instant."""
        if not np.size(start_s) or not np.any(weights):
            return np.zeros(len(self.times))
        first, last = self.before(start_s), self.before(end_s)
        size, weights = len(self.times) + 1, np.multiply(weights, first < last, dtype=float)
        return np.cumsum(np.bincount(first, weights, size) - np.bincount(last, weights, size), dtype=float)[:-1]

    def find(self, rows: Rows, key: str, start: str, wanted: Floats, at: NDArray[np.intp]) -> Rows:
        """For each of the `wanted` keys, its row that is under way at the instant numbered `at`, or else NaN."""
        if not (count := len(rows[key])):
            return {name: np.full(len(at), np.nan) for name in rows}
        # Key, first instant and row in one number: sorting those is ten times as quick as a stable argsort.
        size = len(self.times) + 1
        codes = np.sort((rows[key].astype(np.int64) * size + self.before(rows[start])) * count + np.arange(count))
        found = codes.searchsorted((np.nan_to_num(wanted).astype(np.int64) * size + at + 1) * count) - 1
        position = codes[found] % count
        row = {name: values[position] for name, values in rows.items()}
        hit = (found >= 0) & (row[key] == wanted) & ~(row["end_s"] <= self.times[at])
        return {name: np.where(hit, values, np.nan) for name, values in row.items()}

    def total(self, rates: Floats | Mask) -> Floats:
        """The integral from time 0 to each instant."""
        return np.cumsum(rates * self.seconds)

    def share(self, part: Floats | Mask, whole: Floats | float, window_s: float) -> Floats:
        """One integral over another, in a window around each instant. It is 1 where the whole is nothing."""
        ends = self.times - window_s / 2, self.times + window_s / 2
        totals = self.total(part), self.total(np.broadcast_to(whole, part.shape))
        above, below = (np.diff(np.interp(ends, self.times, total), axis=0)[0] for total in totals)
        return np.where(below > 1e-9, above / np.maximum(below, 1e-9), 1.0)
