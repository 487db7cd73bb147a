"""Watches the robots' work, and raises the events that an agent answers."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from simwarehouse.compiled import FloatRow, IntRow, row_of
from simwarehouse.scenario.sections.placement import BusySettings
from simwarehouse.sim.agents.protocol import Event, EventKind
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.infrastructure.layout import Layout
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.model.jobs import Job
from simwarehouse.sim.model.robot import Robot
from simwarehouse.units import ROUNDING_WH

# Under half charge and over two hops from a station, a robot has little to spare: see the default for hop_m.
LOW_SHARE = 0.5
_FAR_HOPS = 2


class _Window:
    """The latest times at which something happened, in order, in a ring. Some are known before earlier ones."""

    __slots__ = ("_first", "_length_s", "_times_s", "quiet_until_s")

    def __init__(self, length_s: float, count: int) -> None:
        self._times_s: FloatRow = row_of(np.full(count, -math.inf))
        self._length_s, self.quiet_until_s, self._first = length_s, 0.0, 0

    def add(self, time_s: float) -> None:
        """It takes the place of the earliest."""
        place, count = self._first, len(self._times_s)
        if time_s <= self._times_s[place]:
            return
        self._first = place + 1 if place + 1 < count else 0
        while place != self._first and self._times_s[place - 1] > time_s:
            self._times_s[place] = self._times_s[place - 1]
            place = (place or count) - 1
        self._times_s[place] = time_s

    def passes(self, now_s: float) -> bool:
        """Whether they are enough for an event. If so, it is quiet for one window."""
        if now_s < self.quiet_until_s or now_s - self._times_s[self._first] > self._length_s:
            return False
        self.quiet_until_s = now_s + self._length_s
        return True

    def describe(self, what: str, now_s: float) -> str:
        return f"{len(self._times_s)} {what} in {now_s - self._times_s[self._first]:.0f} s"


class EventMonitor:
    """Turns visits, trips and low batteries into events.

    A zone, or a pair of zones, raises an event of each kind at most once in a window.
    """

    def __init__(
        self,
        env: Clock,
        settings: BusySettings,
        layout: Layout,
        network: Network,
        outlook: Outlook,
        recorder: Recorder,
        respond: Callable[[Event], None] | None,
        plans_ahead: bool,
    ) -> None:
        self._env, self._layout, self._network, self._outlook = env, layout, network, outlook
        self._recorder, self._respond, self._plans_ahead = recorder, respond, plans_ahead
        self._zone_of: IntRow = row_of(layout.zones.of_node.astype(np.int64))
        self._far_m: float = _FAR_HOPS * layout.hop_m
        self._visits: list[_Window] = [_Window(settings.window, settings.visits) for _ in layout.zones.names]
        zones = len(layout.zones.names)
        self._window_s: float = settings.window
        self._next_warning_s: list[float] = [0.0] * zones
        self._next_alarm_s: list[float] = [0.0] * zones
        self._stride: int = zones + 1
        self._centres_xy: list[list[float]] = layout.floor.xy[layout.zones.centres].tolist()
        self._names = layout.zones.names
        self._named: dict[tuple[int, ...], tuple[tuple[str, ...], tuple[int, ...]]] = {}
        """The names and the sites of zones that have raised an event."""
        self._install_s: float = outlook.scenario.placement.install_delay
        self._trips: defaultdict[int, _Window] = defaultdict(partial(_Window, settings.window, settings.trips))

    def note_visit(self, node: int, now_s: float) -> None:
        zone = self._zone_of[node]
        visits = self._visits[zone]
        visits.add(now_s)
        if visits.passes(now_s):
            self._raise("busy", (zone,), visits.describe("visits", now_s))

    def note_later_visit(self, node: int, time_s: float) -> None:
        """A visit that is sure to come. It needs an event of its own only if it might raise one."""
        visits = self._visits[self._zone_of[node]]
        if time_s < visits.quiet_until_s:
            visits.add(time_s)
        else:
            self._env.call(time_s - self._env.now, self._note_visit_now, node)

    def _note_visit_now(self, node: int) -> None:
        self.note_visit(node, self._env.now)

    def note_trip(self, source: int, target: int, now_s: float) -> None:
        first, second = self._zone_of[source], self._zone_of[target]
        if first != second:
            if second < first:
                first, second = second, first
            trips: _Window = self._trips[first * self._stride + second]
            trips.add(now_s)
            if trips.passes(now_s):
                self._raise("traffic", (first, second), trips.describe("loaded trips", now_s))

    def _gap_m(self, node: int) -> float:
        built = self._network.built
        return built.metres(node) if built.stations else self._network.gap_m(node)

    def check_job(self, robot: Robot, job: Job) -> None:
        """Warn if the robot is low and far from a station, or would be after the job."""
        node, home = robot.node, job.stops[-1].node
        self.check_battery(robot)
        is_mild = self._plans_ahead and home != node and self._network.can_charge
        if is_mild and self._env.now < self._next_warning_s[self._zone_of[home]]:
            return
        if self._gap_m(home) > self._far_m:
            energy_wh = robot.energy_now() - self._outlook.job_wh(robot, job)
            if energy_wh <= LOW_SHARE * robot.model.capacity_wh + ROUNDING_WH:
                self._warn(robot, home, self._gap_m(home), energy_wh, "would end a job")

    def check_battery(self, robot: Robot, wants_a_bay: bool = False) -> bool:
        """Warn if the robot is far from a station, and low or in want of a bay. Returns whether it is far."""
        node, built = robot.node, self._network.built
        if (gap_m := built.metres(node) if built.stations else self._network.gap_m(node)) <= self._far_m:
            return False
        energy_wh = robot.energy_now()
        if wants_a_bay or energy_wh <= LOW_SHARE * robot.model.capacity_wh + ROUNDING_WH:
            self._warn(robot, node, gap_m, energy_wh, "is")
        return True

    def report_out_of_range(self, robot: Robot, job: Job) -> None:
        nodes = (job.pod.node, job.workstation.node, job.pod.home, robot.node)
        zones = tuple(dict.fromkeys(self._zone_of[node] for node in nodes))
        self._raise("out_of_range", zones, f"no robot can carry {self._describe(job)} between the open stations", 0.0)

    def record_rejection(self, job: Job, needed_wh: float, available_wh: float) -> None:
        detail = (
            f"carrying {self._describe(job)} needs {needed_wh:.6g} Wh from station to station, and {available_wh:.6g} "
            "Wh are available above the reserve"
        )
        self._record("rejected", (self._zone_of[job.pod.node], self._zone_of[job.workstation.node]), detail)

    def record_no_class(self, job: Job) -> None:
        detail = f"no group of robots can carry {self._describe(job)} on its own lanes"
        self._record("rejected", (self._zone_of[job.pod.node], self._zone_of[job.workstation.node]), detail)

    def _describe(self, job: Job) -> str:
        describe, load = self._layout.floor.describe, "pod" if job.pod.number >= 0 else "load"
        return f"the {load} at {describe(job.pod.node)} to {describe(job.workstation.node)}"

    def _warn(self, robot: Robot, node: int, gap_m: float, energy_wh: float, verb: str) -> None:
        zone = self._zone_of[node]
        model, is_there = robot.model, verb == "is"
        if not self._plans_ahead:
            spare_wh = max(min(energy_wh / 2, model.reserve_wh), 0.0)  # it will leave for a station late
        elif is_there and (self._network.open_bays or self._network.is_open):
            spare_wh = energy_wh - model.reserve_wh / 2.0
        elif is_there or not self._network.can_charge:
            spare_wh = robot.energy_now() - model.reserve_wh - self._install_s * model.idle_wh_per_s
        else:
            spare_wh = math.inf  # it declines a job that would strand it
        if spare_wh < 0.0:
            spare_wh = 0.0
        reach_m = spare_wh / model.drive_wh_per_s * model.speed_mps if model.drive_wh_per_s else math.inf
        # A mild warning must not silence a robot that is in danger.
        next_s = self._next_alarm_s if gap_m > reach_m else self._next_warning_s
        if self._env.now >= next_s[zone]:
            next_s[zone] = self._env.now + self._window_s
            detail = f"robot {robot.number} {verb} at {max(energy_wh, 0) / model.capacity_wh:.0%} with no station near"
            self._raise("low_battery", (zone,), detail, reach_m)

    def _raise(self, kind: EventKind, zones: tuple[int, ...], detail: str, reach_m: float = math.inf) -> None:
        self._record(kind, zones, detail)
        if self._respond:
            if zones not in self._named:
                sites = tuple([site for site in map(self._layout.anchor, zones) if site is not None])
                self._named[zones] = tuple([self._names[zone] for zone in zones]), sites
            names, sites = self._named[zones]
            self._respond(Event(kind, self._env.now, names, sites, detail, reach_m))

    def _record(self, kind: str, zones: tuple[int, ...], detail: str) -> None:
        names = self._names
        x, y = self._centres_xy[zones[0]]
        self._recorder.event((self._env.now, kind, names[zones[0]], names[zones[1]] if zones[1:] else "", x, y, detail))
