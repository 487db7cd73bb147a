"""The decorators for the few loops that numba compiles, and the types that machine code reads quickly."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core.ccallback import CFunc
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., object])

FloatRow: TypeAlias = "memoryview[float]"
IntRow: TypeAlias = "memoryview[int]"


def row_of(array: NDArray[Any]) -> Any:
    """A contiguous array of float64 or int64 as a `FloatRow` or an `IntRow`, which is quicker one item at a time."""
    return array.data


def compiled(function: Function) -> Function:
    """The code is cached where that can be done, and is otherwise compiled in each process."""
    try:
        dispatcher: Any = numba.njit(cache=True, no_cfunc_wrapper=True)(function)
    except RuntimeError:  # nowhere to write the cache
        return cast(Function, numba.njit(function))
    _check_cache(dispatcher, function)
    return cast(Function, dispatcher)


@cache
def for_c(function: Callable[..., object], signature: str) -> Any:
    """The function compiled for callers in C, and cached as by `compiled`. They call its `address`."""
    callback = CFunc(function, normalize_signature(signature), locals={}, options={})
    with suppress(RuntimeError):
        callback.enable_caching()
    _check_cache(callback, function)
    callback.compile()
    return callback


def _check_cache(owner: object, function: Callable[..., object]) -> None:
    store: Any = getattr(owner, "_cache", None)
    if hasattr(store, "_cache_file"):  # numba has no public way to outlive a full disk or a damaged file
        store._cache_file = _CheckedFiles(store._cache_file, Path(function.__code__.co_filename).parent)
    if hasattr(store, "_load_overload"):
        store.load_overload = partial(_load_without_compiler, store)


def _load_without_compiler(store: Any, signature: Any, context: Any) -> Any:
    """numba's own way first sets up the whole compiler, which takes 0.2 s. Cached code needs only the runtime."""
    rtsys.initialize(context)
    return store._load_overload(signature, context)


def compiled_part(function: Function) -> Function:
    """For a function that only compiled code calls. It compiles much faster without a way in from Python."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)(function))


def bound(function: Any, first: tuple[Any, ...], examples: tuple[Any, ...]) -> Any:
    """A compiled function with its first arguments given and its types settled, which halves the cost of a call."""
    if hasattr(function, "compile"):  # not with NUMBA_DISABLE_JIT
        function = function.compile(tuple(numba.typeof(value) for value in (*first, *examples)))
    return partial(function, *first)


@cache
def _edition(folder: Path) -> int:
    """numba notices a change only to a function's own file, and not to those of the functions that it calls."""
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")) if path.is_file()))


class _CheckedFiles:
    """A function's files in numba's cache. What cannot be read is a miss, and what cannot be written is left out.

    The code is saved with a checksum, because damaged machine code can load and then crash.
    """

    def __init__(self, files: Any, folder: Path) -> None:
        self._files, self._folder = files, folder

    def load(self, key: object) -> Any:
        try:
            if (entry := self._files.load((key, _edition(self._folder)))) is None:
                return None
            checksum, code = entry
            saved_key, data = pickle.loads(code) if zlib.crc32(code) == checksum else (None, None)
            return data if saved_key == key else None
        except Exception:  # a damaged pickle can raise anything
            self.flush()
            return None

    def save(self, key: object, data: object) -> None:
        code = dumps((key, data))
        try:
            self._files.save((key, _edition(self._folder)), (zlib.crc32(code), code))
        except Exception:
            self.flush()  # the index may name code that was not written

    def flush(self) -> None:
        with suppress(OSError):
            self._files.flush()
