"""A robot's state, and the two ways in which it passes time: for a while, or until it is woken."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import simpy
from simpy.events import Event

from simwarehouse.compiled import FloatRow, row_of
from simwarehouse.results.tables import ACTIVITIES
from simwarehouse.sim.engine.clock import Clock, ReusableTimeout
from simwarehouse.sim.model.battery import ChargeCurve
from simwarehouse.sim.model.classes import ANY_VEHICLE, VehicleClass
from simwarehouse.sim.model.jobs import Job
from simwarehouse.units import ROUNDING_WH

TRAVEL, HANDLING, WORKSTATION_QUEUE, TRAFFIC, DETOUR, CHARGER_QUEUE, CHARGING, IDLE, BROKEN, DEAD = range(10)

# Each short wait would otherwise leave its own far-off alarm in SimPy's queue.
_LONGEST_ALARM_S = 1800.0

Outcome = TypeVar("Outcome")
Process = Generator[Event, Any, Outcome]


class BatteryEmpty(Exception):
    """The battery is empty."""


class VisitCancelled(Exception):
    """The robot's visit to a station, or to a stop that it cannot reach, is off."""


class Breakdown(Exception):
    """The robot has failed."""


@dataclass(frozen=True, slots=True, eq=False)
class RobotModel:
    """What robots of one kind have in common."""

    group: str
    speed_mps: float
    acceleration_mps2: float | None
    turn_s: float
    lift_s: float
    capacity_wh: float
    reserve_wh: float
    target_wh: float
    idle_wh_per_s: float
    drive_wh_per_s: float
    loaded_wh_per_s: float
    curve: ChargeCurve
    limits: VehicleClass = ANY_VEHICLE


class Stretch:
    """A drive or a stand that is booked ahead. A robot's stretches form a chain, which it fills again and again."""

    __slots__ = ("end_s", "following", "left_wh", "source", "target", "wh_per_s")

    def __init__(self) -> None:
        self.end_s = self.wh_per_s = self.left_wh = 0.0
        self.source = self.target = 0
        self.following: Stretch | None = None

    def then(self, end_s: float, wh_per_s: float, left_wh: float, source: int, target: int) -> "Stretch":
        """Fill in the one after this, and return it."""
        if self.following is None:
            self.following = Stretch()
        stretch = self.following
        stretch.end_s, stretch.wh_per_s, stretch.left_wh = end_s, wh_per_s, left_wh
        stretch.source, stretch.target = source, target
        return stretch


class Robot:
    """A robot: where it is, what it does, and the energy that it has.

    Its books stand at `clock_s`, which is now while its own process runs. Everyone else asks `energy_now()`.
    """

    __slots__ = (
        *("_alarm_s", "_waiting", "_wake_s", "wh_per_s", "activity", "carrying", "charged_wh", "clock_s", "died_s"),
        *("distance_m", "energy_wh", "env", "gain_wh", "initial_wh", "job", "model", "node", "number", "process"),
        *("interruptible", "seconds", "start", "interruption", "topping_up", "used_wh", "promised", "_timeout"),
        *("ahead_until_s", "ahead", "_last_ahead", "_alarms"),
    )

    def __init__(self, env: Clock, number: int, model: RobotModel, node: int, energy_wh: float) -> None:
        self.env = env
        self.number = number
        self.model = model
        self.node = self.start = node
        """Where it stands, or where its present drive began."""
        self.clock_s = 0.0
        self.energy_wh = self.initial_wh = energy_wh
        self.used_wh = self.charged_wh = self.distance_m = 0.0
        self.seconds: FloatRow = row_of(np.zeros(len(ACTIVITIES)))
        self.activity = IDLE
        self.died_s = math.nan
        self.job: Job | None = None
        self.promised: list[Job] = []
        """Jobs that are kept for it until it is free."""
        self.carrying = False
        self.topping_up = False
        """Whether it is visiting a station, or going somewhere to wait, only because it has nothing else to do."""
        self.interruption: Exception | None = None
        """Raised in the robot's process as soon as it can stop what it is doing."""
        self.interruptible = False
        """Whether its process is ready for an interrupt."""
        self.gain_wh: Callable[[], float] | None = None
        """The energy that is not yet in its books: taken on at a bay, or spent in physical traffic."""
        self.process: simpy.Process
        self.wh_per_s = model.idle_wh_per_s
        """What it draws in its present activity."""
        self.ahead_until_s = 0.0
        """Until this time it is on stretches that were booked together, and `node` is where they end."""
        self.ahead = self._last_ahead = Stretch()
        """The start of their chain, which is itself none of them."""
        self._timeout = ReusableTimeout(env)
        self._alarms = 0
        self._waiting = False
        self._wake_s = self._alarm_s = math.inf

    @property
    def alive(self) -> bool:
        return self.activity != DEAD

    def begin(self, life: Process[None]) -> None:
        self.process = self._timeout.tie(life)

    def stretch_now(self) -> Stretch | None:
        """The stretch that it is on, of those that were booked together."""
        stretch: Stretch | None = self.ahead.following if self.env.now < self.ahead_until_s else None
        while stretch is not None and stretch.end_s <= self.env.now and stretch is not self._last_ahead:
            stretch = stretch.following
        return stretch if stretch is not None and self.env.now < stretch.end_s else None

    def energy_now(self) -> float:
        """The energy in its battery, in Wh."""
        if self.env.now < self.ahead_until_s and (stretch := self.stretch_now()):
            return stretch.left_wh + stretch.wh_per_s * (stretch.end_s - self.env.now)
        energy_wh = self.energy_wh - self.wh_per_s * (self.env.now - self.clock_s)
        return energy_wh if self.gain_wh is None else energy_wh + float(self.gain_wh())

    def used_now(self) -> float:
        """The energy that it has used so far. `used_wh` includes what is booked ahead."""
        if self.env.now < self.ahead_until_s:
            return self.used_wh + (self.energy_wh - self.energy_now())
        return self.used_wh + self.wh_per_s * (self.env.now - self.clock_s)

    def spend(self, activity: int, wh_per_s: float, seconds: float, interruptible: bool = False) -> Event:
        """The end of some seconds at one draw, or `BatteryEmpty` at the instant that the battery is empty.

        The whole stretch is booked at once, and `wake` takes back the part that does not happen.
        """
        self.activity, self.wh_per_s, self.interruptible = activity, wh_per_s, interruptible
        drawn_wh = wh_per_s * seconds
        if drawn_wh > self.energy_wh + ROUNDING_WH:
            return self._run_flat()
        self.energy_wh -= drawn_wh
        self.used_wh += drawn_wh
        self.seconds[activity] += seconds
        self.clock_s += seconds
        return self.env.after(self._timeout, seconds)

    def spend_ahead(self, activity: int, last: Stretch) -> Event:
        """The end of the stretches up to this one, which nothing can cut short. The caller books their seconds."""
        self._last_ahead, start_s = last, self.clock_s
        self.clock_s, self.wh_per_s, left_wh = last.end_s, last.wh_per_s, last.left_wh
        self.used_wh += self.energy_wh - left_wh
        self.activity, self.interruptible, self.energy_wh = activity, False, left_wh
        seconds = self.clock_s - start_s
        self.ahead_until_s = self.clock_s = start_s + seconds  # as the clock will round it
        return self.env.after(self._timeout, seconds)

    def wait(self, activity: int, down_to_wh: float = 0.0, until_s: float = math.inf) -> Process[None]:
        """Stand until woken, until the battery is down to a level, or until a time. Callers check why it ended."""
        yield self.begin_wait(activity, down_to_wh, until_s)
        self.settle()
        if self.interruption:
            raise self.interruption

    def begin_wait(self, activity: int, down_to_wh: float, until_s: float) -> Event:
        """The end of a `wait`, for a caller that settles the books and obeys an interruption itself."""
        if self.interruption:
            raise self.interruption
        self.wh_per_s = wh_per_s = self.model.idle_wh_per_s
        self.activity, self.interruptible = activity, False
        if self.energy_wh <= ROUNDING_WH:
            raise BatteryEmpty
        if wh_per_s:
            spare_wh = self.energy_wh - down_to_wh
            down_s = self.clock_s + spare_wh / wh_per_s if spare_wh > 0.0 else self.clock_s
            if down_s < until_s:
                until_s = down_s
        return self.sleep(until_s)

    def sleep(self, until_s: float) -> Event:
        """The instant at which the robot is woken, or a time. The caller keeps its books."""
        self._wake_s = until_s
        if until_s < self._alarm_s:
            self._set_alarm()
        self._waiting, timeout = True, self._timeout
        if timeout.callbacks is None:
            timeout.callbacks = []
        return timeout

    def wake(self) -> None:
        """End a wait, or interrupt an interruptible stretch, at this instant. Needless calls do no harm."""
        if self._waiting:
            self._waiting = False
            self.env.after(self._timeout, 0.0)
        elif self.interruptible and self.env.active_process is not self.process:
            self.interruptible = False
            self.settle()
            self.process.interrupt()
            self._timeout = self._timeout.replace()

    def cancel_visit(self) -> None:
        self.interruption = self.interruption or VisitCancelled()
        self.wake()

    def die(self) -> None:
        self.used_wh += self.energy_wh  # only rounding is left
        self.energy_wh = self.wh_per_s = 0.0
        self.activity, self.interruptible, self.interruption = DEAD, False, None
        if math.isnan(self.died_s):
            self.died_s = self.env.now

    def settle(self) -> None:
        """Bring the books to now, from before or from after."""
        now = self.env.now
        elapsed_s = now - self.clock_s
        drawn_wh = self.wh_per_s * elapsed_s
        self.energy_wh -= drawn_wh
        self.used_wh += drawn_wh
        self.seconds[self.activity] += elapsed_s
        self.clock_s = now

    def rebook(self, seconds: float, activity: int, to: int) -> None:
        """Count some of the time that was booked to one activity for another."""
        self.seconds[activity] -= seconds
        self.seconds[to] += seconds

    def _run_flat(self) -> Event:
        end = Event(self.env)
        end.defused = True  # an interrupt may come first

        def stop(_: Event) -> None:
            if self.process.target is end:
                self.interruptible = False
                self.settle()
                end.fail(BatteryEmpty())

        self.env.timeout(max(self.energy_wh, 0.0) / self.wh_per_s).callbacks.append(stop)
        return end

    def _set_alarm(self) -> None:
        now = self.env.now
        self._alarm_s = alarm_s = self._wake_s if self._wake_s < now + _LONGEST_ALARM_S else now + _LONGEST_ALARM_S
        self._alarms += 1
        self.env.call(alarm_s - now if alarm_s > now else 0.0, self._on_alarm, self._alarms)

    def _on_alarm(self, number: int) -> None:
        if number != self._alarms:
            return
        due = self._wake_s <= self._alarm_s
        self._alarm_s = math.inf
        if self._waiting and due:
            self.wake()
        elif self._waiting and self._wake_s < math.inf:
            self._set_alarm()
