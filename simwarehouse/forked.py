"""Does a piece of work on another core, in a copy of this process that has nothing to import or to be sent."""

import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn, TypeVar, cast

Value = TypeVar("Value")
_LOOK_S = 0.5


@contextmanager
def forked(work: Callable[[], Value], otherwise: Callable[[], Value] | None = None) -> Iterator[Callable[[], Value]]:
    """Starts the work, and gives a function that waits for its value. The work must change nothing and print nothing.

    Where no copy can be made, or the copy fails, that function does the work itself, so errors are raised as usual.
    It calls `otherwise` instead, if that is given.
    """
    otherwise, parent = otherwise or work, os.getpid()
    if not _has_spare_core():
        yield otherwise
        return
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe:
        try:
            if (copy := _fork()) == 0:
                _send(work, reading, writing, parent)
        finally:
            os.close(writing)

        def value() -> Value:
            with suppress(EOFError, pickle.UnpicklingError):
                return cast(Value, pickle.load(pipe))
            return otherwise()

        try:
            yield value
        finally:
            if copy:
                with suppress(ProcessLookupError, ChildProcessError):  # gone already, where SIGCHLD is ignored
                    os.kill(copy, signal.SIGKILL)
                    os.waitpid(copy, 0)


def _has_spare_core() -> bool:
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1  # the libraries of macOS do not bear a fork


def _fork() -> int | None:
    with warnings.catch_warnings(), suppress(OSError):
        warnings.simplefilter("ignore", DeprecationWarning)  # of other threads: see `_send`
        return os.fork()
    return None


def _send(work: Callable[[], object], reading: int, writing: int, parent: int) -> NoReturn:
    try:
        os.close(reading)
        signal.signal(signal.SIGALRM, lambda *_: os.getppid() == parent or os._exit(0))  # if the parent is killed
        signal.setitimer(signal.ITIMER_REAL, _LOOK_S, _LOOK_S)
        # The progress bar's thread may have held the lock of these at the fork, and is not here to release it.
        sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115
        with open(writing, "wb") as pipe:
            pipe.write(pickle.dumps(work()))
    finally:
        os._exit(0)
