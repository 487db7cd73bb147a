"""Keeps long tables on disk, in blocks, until someone asks for them."""

import mmap
import pickle
import tempfile
import weakref
from collections import UserDict
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from simwarehouse.errors import InputError
from simwarehouse.results.schema import Columns

BLOCK_ROWS = 2**16
_ALIGNMENT = 64

Block = Mapping[str, Any]
"""Rows as `Columns`, which must not be changed."""
Part = TypeVar("Part", pd.DataFrame, pd.Series)


class _Place(NamedTuple):
    """Where a block lies in the file. The `pieces` count from `start`: a pickle, then the arrays that it refers to."""

    start: int
    pieces: list[slice]


class Spool:
    """A temporary file, opened on first use. It has no name, so not even a killed process leaves it behind."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._size = 0

    def write(self, block: Columns) -> Any:
        """Gives the place that `read` takes."""
        buffers: list[pickle.PickleBuffer] = []
        outline = memoryview(pickle.dumps(block, pickle.HIGHEST_PROTOCOL, buffer_callback=buffers.append))
        start, pieces = self._size - self._size % mmap.ALLOCATIONGRANULARITY, []
        for data in (outline, *(buffer.raw() for buffer in buffers)):
            self._append(memoryview(bytes(-self._size % _ALIGNMENT)))
            pieces.append(slice(self._size - start, self._size - start + len(data)))
            self._append(data)
        return _Place(start, pieces)

    def read(self, place: Any, copy: bool) -> Columns:
        """Without a `copy` the arrays lie on the file: only what is used is read, but each block holds it open."""
        assert self._file
        start, pieces = place
        # Mapping moves no file position, which threads and forked processes would share.
        mapped = mmap.mmap(self._file.fileno(), pieces[-1].stop, access=mmap.ACCESS_COPY, offset=start)
        outline, *buffers = (memoryview(mapped)[piece] for piece in pieces)
        block: Columns = pickle.loads(outline, buffers=map(bytearray, buffers) if copy else buffers)
        return block

    def _append(self, data: memoryview) -> None:
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(buffering=0, prefix="simwarehouse-")  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            while data:
                written = self._file.write(data)
                data, self._size = data[written:], self._size + written
        except OSError as error:
            raise InputError(
                f"{tempfile.tempdir or 'The temporary folder'}: the run's records cannot be kept here: "
                f"{error.strerror}. Make room, or set TMPDIR to a folder on a larger disk."
            ) from None


class SpooledTable:
    """Full blocks in a spool, and the rest of the rows in memory."""

    def __init__(self, spool: Spool, places: list[slice], rest: Columns) -> None:
        self._spool, self._places, self._rest = spool, tuple(places), rest

    def blocks(self, copy: bool = False) -> Iterator[Columns]:
        yield from (self._spool.read(place, copy) for place in self._places)
        if length(self._rest) or not self._places:
            yield self._rest


class Tables(UserDict[str, Any]):
    """DataFrames by name. Each is made from its columns or its spool when it is first asked for, and then kept."""

    def __getitem__(self, name: str) -> pd.DataFrame:
        if not isinstance(self.data[name], pd.DataFrame):
            self.data[name] = _whole(self, name)
        table: pd.DataFrame = self.data[name]
        return table

    def __reduce__(self) -> tuple[Any, ...]:
        return Tables, ({name: _whole(self, name) for name in self},)


class _ColumnsOfFrame(Mapping[str, Any]):
    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    def __getitem__(self, name: str) -> Any:
        column = self._frame[name]
        return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array

    def __iter__(self) -> Iterator[str]:
        yield from self._frame.columns

    def __len__(self) -> int:
        return len(self._frame.columns)


def arrow_blocks(tables: Mapping[str, pd.DataFrame], name: str) -> Iterator[pa.Table]:
    """A table in at least one block. The blocks are the same wherever it lies, so its Parquet file is too."""
    table = _as_kept(tables, name)
    rest = table.blocks() if isinstance(table, SpooledTable) else iter([table])
    first = pa.Table.from_pandas(pd.DataFrame(next(rest), copy=False), preserve_index=False, nthreads=1)
    yield from (first.slice(start, BLOCK_ROWS) for start in range(0, max(len(first), 1), BLOCK_ROWS))
    for block in rest:
        yield pa.table([pa.array(values, from_pandas=True) for values in block.values()], schema=first.schema)


def blocks(tables: Mapping[str, pd.DataFrame], name: str) -> Iterator[Block]:
    """A table's rows in order, in at least one block, without holding the whole of a spooled table in memory."""
    table = _as_kept(tables, name)
    if isinstance(table, SpooledTable):
        return table.blocks()
    return iter([_ColumnsOfFrame(table) if isinstance(table, pd.DataFrame) else table])


def whole_block(tables: Mapping[str, pd.DataFrame], name: str) -> Block:
    """All the rows of a table that is seldom long."""
    table = _as_kept(tables, name)
    return table if isinstance(table, dict) else _ColumnsOfFrame(tables[name])


def length(block: Block) -> int:
    return len(next(iter(block.values())))


def row_count(tables: Mapping[str, pd.DataFrame], name: str) -> int:
    return sum(map(length, blocks(tables, name)))


def gather(tables: Mapping[str, pd.DataFrame], name: str, choose: Callable[[pd.DataFrame], Part]) -> Part:
    """What `choose` makes of a table's rows, without holding the whole of a spooled table in memory."""
    table = _as_kept(tables, name)
    if not isinstance(table, SpooledTable):
        return choose(pd.DataFrame(table) if isinstance(table, dict) else table)
    parts = [choose(pd.DataFrame(block, copy=False)) for block in table.blocks(copy=True)]
    return pd.concat(parts, ignore_index=True)


def arrays(tables: Mapping[str, pd.DataFrame], name: str, *columns: str) -> list[NDArray[Any]]:
    """Copies of some whole columns of numbers."""
    parts = [[block[column].copy() for column in columns] for block in blocks(tables, name)]
    return parts[0] if len(parts) == 1 else [np.concatenate(each) for each in zip(*parts, strict=True)]


def count_of(tables: Mapping[str, pd.DataFrame], name: str, column: str, value: str) -> int:
    """The number of rows that have this value in a column."""
    return sum(int(np.count_nonzero(block[column] == value)) for block in blocks(tables, name))


def _whole(tables: Tables, name: str) -> pd.DataFrame:
    return gather(tables, name, lambda block: block)


def _as_kept(tables: Mapping[str, pd.DataFrame], name: str) -> pd.DataFrame | Columns | SpooledTable:
    table: pd.DataFrame | Columns | SpooledTable = (tables.data if isinstance(tables, Tables) else tables)[name]
    return table
