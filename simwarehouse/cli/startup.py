"""Settings for the command line's own process, which take about a second off a command.

They are for the whole process, so the library makes none of them.
"""

import gc
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

_NEW_OBJECTS = 500_000
_VARIABLES = {
    "ARROW_DEFAULT_MEMORY_POOL": "system",  # Arrow's own keeps what is freed, and reserves a gigabyte at a time
    "OPENBLAS_THREAD_TIMEOUT": "4",  # idle threads sleep at once, where each would spin for a tenth of a second
}
_UNUSED_BY_SCIPY = ("f2py", "testing")


def set_variables() -> None:
    for name, value in _VARIABLES.items():
        os.environ.setdefault(name, value)


def on_roomy_stack(work: Callable[[], object]) -> None:
    """CPython keeps frames in pieces of 16 kB, and maps and unmaps one for each call that crosses into the next.

    Deep imports and matplotlib cross ten thousand times or more. A very large frame makes a piece with room for all.
    """
    work()


on_roomy_stack.__code__ = on_roomy_stack.__code__.replace(co_stacksize=2**15)


@cache
def load_libraries() -> None:
    """Import the simulator, with no search for garbage among objects that are all going to stay."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        for name in _UNUSED_BY_SCIPY:
            _defer_part_of_numpy(name)
        importlib.import_module("simwarehouse.api")
        gc.freeze()  # no later search visits them, not even those at exit
    finally:
        if collecting:
            gc.enable()


@contextmanager
def single_run() -> Iterator[None]:
    """Collect garbage seldom, for a command that makes one run. Over many, the finished ones would pile up."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_NEW_OBJECTS)
    try:
        load_libraries()
        yield
    finally:
        gc.set_threshold(*thresholds)


def _defer_part_of_numpy(name: str) -> None:
    """scipy fetches each of numpy's names, which imports every part of it. This one then loads on its first use."""
    import numpy

    if f"numpy.{name}" not in sys.modules and (spec := importlib.util.find_spec(f"numpy.{name}")) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(numpy, name, module)
