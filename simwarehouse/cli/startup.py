"""Settings that make a command quicker. They are for the whole process, so the library makes none of them."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

from simwarehouse.experiments.startup import import_for_good

_NEW_OBJECTS = 500_000
_VARIABLES = {
    "ARROW_DEFAULT_MEMORY_POOL": "system",  # Arrow's own keeps what is freed, and reserves a gigabyte at a time
    "OPENBLAS_THREAD_TIMEOUT": "4",  # idle threads sleep at once, where each would spin for a tenth of a second
}
_is_ours = Event()


def set_up_process() -> None:
    _is_ours.set()
    for name, value in _VARIABLES.items():
        os.environ.setdefault(name, value)


def load_simulator() -> None:
    import_for_good("simwarehouse.api")


@contextmanager
def single_run() -> Iterator[None]:
    """Collect garbage seldom, for a command that makes one run. Over many, the finished ones would pile up."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_NEW_OBJECTS)
    try:
        load_simulator()
        yield
    finally:
        if not _is_ours.is_set():  # it would start a search at once, just before the exit
            gc.set_threshold(*thresholds)
