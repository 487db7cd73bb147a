"""How a table of records is declared."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

Kind = type[int] | type[float] | type[str] | type[bool] | tuple[str, ...]
"""A tuple lists the values of a categorical column."""
Columns = dict[str, Any]
"""Rows of a table as an array for each column: numpy's for numbers, and pandas's for text and categories.

In a short run, making DataFrames and taking their columns would take longer than computing every measure.
"""


@dataclass(frozen=True)
class Table:
    row: str
    """What one row stands for."""
    columns: dict[str, Kind]

    def typed(self, columns: Mapping[str, Any] | pd.DataFrame) -> Columns:
        """Copies of this table's columns, with their types. A categorical column may be given as positions."""
        if not any(len(columns[name]) for name in self.columns):
            return dict(self._empty)
        return {name: _typed(columns[name], kind) for name, kind in self.columns.items()}

    def frame(self, columns: Mapping[str, Any] | pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(self.typed(columns))

    @cached_property
    def _empty(self) -> Columns:
        return {name: _typed((), kind) for name, kind in self.columns.items()}


def _typed(values: Any, kind: Kind) -> Any:
    if kind is str:
        return pd.array(values, "string")
    if not isinstance(kind, tuple):
        return np.array(values, kind)
    if (positions := np.asarray(values)).dtype.kind not in "iuf":
        return pd.Categorical(values, dtype=_categories(kind))
    return pd.Categorical.from_codes(positions.astype(int), dtype=_categories(kind))


@cache
def _categories(values: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(list(values))


def floats(*names: str) -> dict[str, Kind]:
    return dict.fromkeys(names, float)


def ints(*names: str) -> dict[str, Kind]:
    return dict.fromkeys(names, int)
