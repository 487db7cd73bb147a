"""A quicker start for the processes that are ours alone: the command line's, and the workers'."""

import gc
import importlib.util
import sys
from collections.abc import Callable
from functools import cache

_UNUSED_BY_SCIPY = ("f2py", "testing")


def on_roomy_stack(work: Callable[[], object]) -> None:
    """CPython keeps frames in pieces of 16 kB, and maps and unmaps one for each call that crosses into the next.

    Deep imports do that nearly 30,000 times. A very large frame makes a piece that has room for all the others.
    """
    work()


on_roomy_stack.__code__ = on_roomy_stack.__code__.replace(co_stacksize=2**15)


@cache
def import_for_good(module: str) -> None:
    """Import a module, with no search for garbage among objects that are all going to stay."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        for name in _UNUSED_BY_SCIPY:
            _defer_part_of_numpy(name)
        importlib.import_module(module)
        gc.freeze()  # no later search visits them, not even those at exit
    finally:
        if collecting:
            gc.enable()


def _defer_part_of_numpy(name: str) -> None:
    """scipy fetches each of numpy's names, which imports every part of it. This one then loads on its first use."""
    import numpy

    if f"numpy.{name}" not in sys.modules and (spec := importlib.util.find_spec(f"numpy.{name}")) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(numpy, name, module)
