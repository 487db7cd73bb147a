"""SimPy's environment, with the few costs taken out that a run pays millions of times.

No other module touches SimPy's private names. A class that derives from one of SimPy's cannot be compiled, so each has
its busy part in a base of its own.
"""

import math
from collections.abc import Callable, Generator
from typing import Any

import simpy
from simpy.core import EmptySchedule
from simpy.events import Event

from simwarehouse.sim.engine.schedule import Schedule

_NORMAL = 1  # SimPy's
LAST = _NORMAL + 1
"""The priority of an event that comes after every other of its instant."""


class _TimeoutBase:
    __slots__ = ("callbacks", "life", "process")
    callbacks: Any
    process: Any
    life: Any


class ReusableTimeout(_TimeoutBase, Event):
    """A timeout that one process waits on again and again. `Clock.after` schedules it."""

    def __init__(self, env: simpy.Environment) -> None:
        Event.__init__(self, env)
        self._ok, self._value = True, None
        self.process = self.life = None

    def tie(self, life: Generator[Event, Any, None]) -> simpy.Process:
        """Start the process that will wait on this timeout. A `Clock` then wakes it without a callback."""
        process = self.env.process(life)
        self.process, self.life = process, life
        return process

    def replace(self) -> "ReusableTimeout":
        """A timeout to go on with after an interrupt. This one is still scheduled, and will wake nobody."""
        timeout = ReusableTimeout(self.env)
        timeout.process, timeout.life, self.life = self.process, self.life, None
        return timeout


class _ClockBase:
    __slots__ = ("events", "now", "resumed")
    now: float

    def __init__(self) -> None:
        self.events = Schedule()
        self.resumed: _TimeoutBase | None = None
        """The timeout whose process the clock itself is running."""

    def schedule(self, event: Any, priority: int = _NORMAL, delay: float = 0) -> None:
        self.events.put(self.now + delay, priority, event, None)

    def after(self, timeout: ReusableTimeout, seconds: float) -> Event:
        """Schedule a timeout once more."""
        if timeout.callbacks is None:
            timeout.callbacks = []
        self.events.put(self.now + seconds, _NORMAL, timeout, None)
        return timeout

    def call(self, seconds: float, function: Callable[[Any], None], value: object, priority: int = _NORMAL) -> None:
        """Call a function with a value after a delay, at a fraction of the cost of a timeout with a callback."""
        self.events.put(self.now + seconds, priority, value, function)

    def peek(self) -> float:
        return self.events.next_s()

    def step(self) -> None:
        if (time_s := self.events.next_s()) == math.inf:
            raise EmptySchedule
        _work_off(self, time_s)

    def advance(self, time_s: float) -> None:
        """Work off all events up to a time, those at it included."""
        end_s = self.now + max(time_s - self.now, 0.0)  # as a timeout would be rounded
        last_s = max(time_s, end_s)
        while (next_s := self.events.next_s()) <= last_s:
            _work_off(self, next_s)
        self.now = max(self.now, end_s)


class Clock(_ClockBase, simpy.Environment):
    """The simulation's clock. `now` is a plain attribute, which SimPy reaches as `_now`."""

    def __init__(self) -> None:
        simpy.Environment.__init__(self)
        _ClockBase.__init__(self)

    @property
    def active_process(self) -> simpy.Process | None:
        process: simpy.Process | None = self.resumed.process if self.resumed else self._active_proc
        return process

    @property
    def _now(self) -> float:
        return self.now

    @_now.setter
    def _now(self, time_s: float) -> None:
        self.now = time_s


def _work_off(clock: _ClockBase, time_s: float) -> None:
    """What SimPy's `step` does with the next event."""
    clock.events.take()
    clock.now, event, function = time_s, clock.events.event, clock.events.function
    if function is not None:
        function(event)
    elif not (isinstance(event, _TimeoutBase) and _resume(clock, event)):
        callbacks, event.callbacks = event.callbacks, None
        for callback in callbacks:
            callback(event)
        if not event._ok and not event.defused:
            raise event._value


def _resume(clock: _ClockBase, timeout: _TimeoutBase) -> bool:
    """Let the timeout's process go on. False if it has none."""
    if timeout.life is None:
        return False
    clock.resumed = timeout
    try:
        awaited: Any = next(timeout.life)
    except StopIteration:
        awaited = None
    if awaited is not timeout:  # the process has ended, or waits for another event: SimPy has it from here
        callbacks, timeout.callbacks = timeout.callbacks, None
        if awaited is None:
            timeout.process.succeed()
        elif awaited.processed:
            timeout.process._resume(awaited)
        else:
            awaited.callbacks.extend(callbacks)
            timeout.process._target = awaited
    clock.resumed = None
    return True
