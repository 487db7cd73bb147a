"""Collects flat records during a run, and moves them to disk a block at a time."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from simwarehouse.compiled import FloatRow, row_of
from simwarehouse.floor.model import Floats
from simwarehouse.results import spool
from simwarehouse.results.schema import Columns
from simwarehouse.results.spool import Spool, SpooledTable, Tables
from simwarehouse.results.tables import TABLES


class _Rows:
    """Rows of numbers, which packed take a tenth of the memory of tuples."""

    __slots__ = ("_array", "count", "spilled", "values", "width")

    def __init__(self, name: str) -> None:
        self.width = len(TABLES[name].columns)
        self.count = self.spilled = 0
        self._array = np.empty(256 * self.width)
        self.values: FloatRow = row_of(self._array)

    def add(self, count: int) -> int:
        """Make room for more rows, and return where in `values` they start."""
        start = self.count * self.width
        self.count += count
        if self.count * self.width > len(self.values):
            self._array, old = np.empty(2 * self.count * self.width), self._array
            self._array[:start], self.values = old[:start], row_of(self._array)
        return start

    def extend(self, values: Floats) -> None:
        start = self.add(len(values) // self.width)
        self._array[start : start + len(values)] = values

    def first(self, count: int) -> Floats:
        return self._array[: count * self.width].reshape(count, self.width)

    def drop(self, count: int) -> None:
        self._array[: (self.count - count) * self.width] = self._array[count * self.width : self.count * self.width]
        self.count -= count
        self.spilled += count


class Recorder:
    """The rows that a run writes.

    Each table has a method, or an attribute that takes a tuple. Both take one row, in the table's column order.
    """

    def __init__(self) -> None:
        self._packed: dict[str, _Rows] = {
            name: _Rows(name) for name in ("moves", "trips", "stops", "charges", "passages")
        }
        self._moves: _Rows = self._packed["moves"]
        self._trips: _Rows = self._packed["trips"]
        self._stops: _Rows = self._packed["stops"]
        self._charges: _Rows = self._packed["charges"]
        self._rows: dict[str, list[tuple[Any, ...]]] = {
            name: [] for name in ("deaths", "faults", "events", "decisions", "bays", "timeline", "crossings")
        }
        self.death = self._rows["deaths"].append
        self.fault = self._rows["faults"].append
        self.crossing = self._rows["crossings"].append
        self.event = self._rows["events"].append
        self.decision = self._rows["decisions"].append
        self.bays = self._rows["bays"].append
        self._spool = Spool()
        self._spilled: defaultdict[str, list[slice]] = defaultdict(list)

    def move(
        self, robot: int, source: int, target: int, start_s: float, end_s: float, metres: float, start_wh: float,
        loaded: bool, detour: bool,
    ) -> None:  # fmt: skip
        at, rows = self._moves.add(1), self._moves
        rows.values[at], rows.values[at + 1], rows.values[at + 2] = robot, source, target
        rows.values[at + 3], rows.values[at + 4], rows.values[at + 5] = start_s, end_s, metres
        rows.values[at + 6], rows.values[at + 7], rows.values[at + 8] = start_wh, loaded, detour

    def trip(
        self, robot: int, pod: int, pickup: int, workstation: int, lines: int, assigned_s: float, lifted_s: float,
        arrived_s: float, service_start_s: float, service_end_s: float, end_s: float, outcome: int, kind: int,
        home: int, refilled: float,
    ) -> None:  # fmt: skip
        at, rows = self._trips.add(1), self._trips
        rows.values[at], rows.values[at + 1], rows.values[at + 2] = robot, pod, pickup
        rows.values[at + 3], rows.values[at + 4], rows.values[at + 5] = workstation, lines, assigned_s
        rows.values[at + 6], rows.values[at + 7], rows.values[at + 8] = lifted_s, arrived_s, service_start_s
        rows.values[at + 9], rows.values[at + 10], rows.values[at + 11] = service_end_s, end_s, outcome
        rows.values[at + 12], rows.values[at + 13], rows.values[at + 14] = kind, home, refilled

    def stop(self, trip: int, robot: int, visit: list[float]) -> None:
        at, rows = self._stops.add(1), self._stops
        rows.values[at], rows.values[at + 1] = trip, robot
        for column in range(len(visit)):
            rows.values[at + 2 + column] = visit[column]

    def charge(self, row: tuple[Any, ...]) -> None:
        at = self._charges.add(1)
        for column in range(len(row)):
            self._charges.values[at + column] = row[column]

    def passages(self, rows: bytes) -> None:
        """Many rows at once, as the bytes of an array of floats."""
        self._packed["passages"].extend(np.frombuffer(rows))

    def sample(self, row: tuple[Any, ...]) -> None:
        """A row of `timeline`. It comes between two stages of the run, which is when full blocks go to disk."""
        self._rows["timeline"].append(row)
        self._spill()

    def trip_count(self) -> int:
        return self._trips.spilled + self._trips.count

    def frames(self) -> Tables:
        self._spill()
        rest = {name: columns_of(name, rows) for name, rows in self._rows.items()}
        rest |= {name: columns_of(name, packed.first(packed.count)) for name, packed in self._packed.items()}
        return Tables({name: self._table(self._spilled[name], frame) for name, frame in rest.items()})

    def table_in_blocks(self, name: str, count: int, columns: Callable[[slice], Any]) -> Columns | SpooledTable:
        """A table of `count` rows that is made at the end of the run. `columns` gives those of a range of rows."""
        *full, rest = (slice(start, start + spool.BLOCK_ROWS) for start in range(0, count + 1, spool.BLOCK_ROWS))
        places = [self._spool.write(columns_of(name, columns(rows))) for rows in full]
        return self._table(places, columns_of(name, columns(rest)))

    def _table(self, places: list[slice], rest: Columns) -> Columns | SpooledTable:
        return SpooledTable(self._spool, places, rest) if places else rest

    def _spill(self) -> None:
        for name, rows in self._rows.items():
            while len(rows) >= spool.BLOCK_ROWS:
                self._spilled[name].append(self._spool.write(columns_of(name, rows[: spool.BLOCK_ROWS])))
                del rows[: spool.BLOCK_ROWS]
        for name, packed in self._packed.items():
            while packed.count >= spool.BLOCK_ROWS:
                self._spilled[name].append(self._spool.write(columns_of(name, packed.first(spool.BLOCK_ROWS))))
                packed.drop(spool.BLOCK_ROWS)


def columns_of(name: str, rows: Any) -> Columns:
    """A table's typed columns, from rows, or from a mapping of columns."""
    table = TABLES[name]
    if isinstance(rows, dict):
        return table.typed(rows)
    columns = rows.T if isinstance(rows, np.ndarray) else list(zip(*rows, strict=True)) or [()] * len(table.columns)
    return table.typed(dict(zip(table.columns, columns, strict=True)))
