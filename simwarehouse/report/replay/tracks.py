"""Each robot's run as keyframes. Place and charge change evenly from one to the next, and the state at each."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.floor.routing.router import Router
from simwarehouse.report.plots.heat import recorded_floor
from simwarehouse.report.replay.deaths import deaths_and_revivals
from simwarehouse.report.replay.drives import Points, along_moves, along_passages, join
from simwarehouse.report.replay.network import bays_used
from simwarehouse.report.replay.routes import Routes
from simwarehouse.results import Result
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.model.fleet import make_fleet
from simwarehouse.sim.movement.kinematics import profile_of

TICKS_PER_S = 100
STATES = ("idle", "fetching", "carrying", "at_workstation", "to_charge", "queueing", "charging", "broken", "dead")
"""Where two hold at once, the later counts."""

_ROWS_AT_ONCE = 60_000
_DOCKING_S = 2.0


class Tracks(NamedTuple):
    """Robots' keyframes, in order of robot and time. Every robot has one at time 0 and at the end."""

    robot: Nodes
    tick: Nodes
    x: Floats
    y: Floats
    charge: Floats
    state: Nodes


class TrackBuilder:
    """Makes the robots' keyframes from a run's records.

    All robots' times lie on one axis, robot after robot, so that one sorted array serves the whole fleet.
    """

    def __init__(self, result: Result) -> None:
        self._result, self._end_s = result, float(result.summary["duration_s"])
        self._span = round(self._end_s * TICKS_PER_S) + 1
        self._places = result.nodes["x"].to_numpy() + 1j * result.nodes["y"].to_numpy()
        self._deaths = deaths_and_revivals(result)
        self._router = Router(recorded_floor(result))
        anywhere = result.scenario.fleet.model_copy(update={"start": None})  # the records say where they start
        fleet = make_fleet(Clock(), result.scenario.model_copy(update={"fleet": anywhere}), self._router)
        self._charges = result.charges.assign(bay=bays_used(result))
        self._models = [robot.model for robot in fleet]

    @cached_property
    def _routes(self) -> Routes:
        return Routes(self._router, self._result.faults)

    def batches(self, robots: Nodes) -> Iterator[Tracks]:
        """A few robots at a time, which bounds the memory."""
        rows = max(len(self._result.moves), len(self._result.passages)) * len(robots) / len(self._models)
        for some in np.array_split(robots, min(int(rows / _ROWS_AT_ONCE) + 1, len(robots))):
            yield self._tracks(some)

    def key(self, robot: ArrayLike, time_s: ArrayLike) -> Nodes:
        """The place on the common axis. NaN stands for the end."""
        ticks = np.rint(np.fmin(np.asarray(time_s, np.float64), self._end_s) * TICKS_PER_S)
        keys: Nodes = np.asarray(robot, np.int64) * self._span + ticks.astype(np.int64)
        return keys

    def _tracks(self, robots: Nodes) -> Tracks:
        wanted = np.isin(np.arange(len(self._models)), robots)
        tables = {"deaths": self._deaths, "robots": self._result.robots.assign(robot=np.arange(len(wanted)))}
        tables |= {name: self._result.tables[name] for name in ("moves", "passages", "trips", "faults", "crossings")}
        tables["charges"] = self._charges
        tables = {name: table[np.append(wanted, False)[table["robot"]]] for name, table in tables.items()}
        place_keys, places = self._path(tables)
        charge_keys, shares = self._charge(tables)
        spells = list(self._spells(tables))
        edges = [keys for _, starts, ends in spells for keys in (starts, ends)]
        keys = np.sort(np.concatenate([place_keys, charge_keys, *edges]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        robot, tick = np.divmod(keys, self._span)
        state = np.zeros(len(keys), np.int64)
        for name, starts, ends in spells:
            # What is under way when the run ends still holds at its last instant.
            ends = ends + (ends % self._span == self._span - 1)
            state[np.sort(starts).searchsorted(keys, "right") > np.sort(ends).searchsorted(keys, "right")] = (
                STATES.index(name)
            )
        place = np.interp(keys, place_keys, places)
        return Tracks(robot, tick, place.real, place.imag, np.interp(keys, charge_keys, shares), state)

    def _path(self, tables: dict[str, pd.DataFrame]) -> tuple[Nodes, Floats]:
        profiles = [profile_of(model) for model in self._models]
        if self._result.scenario.traffic.model != "free":
            driven = along_passages(tables["passages"], self._places, profiles)
        else:
            driven = along_moves(tables["moves"], self._routes, self._places, profiles)
        robots, deaths, revived = tables["robots"], tables["deaths"], tables["deaths"].dropna(subset="revived_s")
        rides = tables["crossings"].dropna(subset="start_s").query("kind == 'lift'")
        points = join(
            Points(robots["robot"], np.zeros(len(robots)), self._places[robots["start"]]),
            Points(rides["robot"], rides["start_s"], self._places[rides["source"]]),
            Points(rides["robot"], rides["end_s"], self._places[rides["target"]]),
            driven,
            Points(deaths["robot"], deaths["time_s"], deaths["x"] + 1j * deaths["y"]),
            Points(revived["robot"], revived["revived_s"] - 1 / TICKS_PER_S, revived["x"] + 1j * revived["y"]),
            Points(revived["robot"], revived["revived_s"], self._places[revived["revived_at"].astype(int)]),
        )
        keys, places = _in_order(self.key(points.robot, points.time_s), points.place)
        ends = self.key(robots["robot"], self._end_s)
        keys, places = _in_order(np.append(keys, ends), np.append(places, places[keys.searchsorted(ends, "right") - 1]))
        if self._result.scenario.traffic.model in ("free", "lanes"):
            return self._on_bays(keys, places, tables["charges"].query("bay >= 0 and bay != node"))
        return keys, places

    def _on_bays(self, keys: Nodes, places: Floats, charges: pd.DataFrame) -> tuple[Nodes, Floats]:
        """The records have a robot drive only to its station. The few steps to its bay count as docking."""
        starts, ends = (self.key(charges["robot"], charges[time]) for time in ("start_s", "end_s"))
        steps = np.minimum((ends - starts) // 3, round(_DOCKING_S * TICKS_PER_S))
        is_away = np.sort(starts).searchsorted(keys, "right") == np.sort(ends).searchsorted(keys, "right")
        station, bay = self._places[charges["node"]], self._places[charges["bay"]]
        last = np.where(ends % self._span == self._span - 1, bay, station)
        return _in_order(
            np.concatenate([keys[is_away], starts + steps, ends - steps, starts, ends]),
            np.concatenate([places[is_away], bay, bay, station, last]),
        )

    def _charge(self, tables: dict[str, pd.DataFrame]) -> tuple[Nodes, Floats]:
        robots, moves, deaths = tables["robots"], tables["moves"], tables["deaths"]
        charges, revived = tables["charges"].dropna(subset="start_s"), deaths.dropna(subset="revived_s")
        known = [
            (robots["robot"], 0.0, robots["initial_wh"]),
            (moves["robot"], moves["end_s"], moves["start_wh"] - self._used_wh(moves)),
            (moves["robot"], moves["start_s"], moves["start_wh"]),
            (charges["robot"], charges["start_s"], charges["start_wh"]),
            (tables["charges"]["robot"], tables["charges"]["end_s"], tables["charges"]["end_wh"]),
            (deaths["robot"], deaths["time_s"], np.zeros(len(deaths))),
            (revived["robot"], revived["revived_s"] - 1 / TICKS_PER_S, np.zeros(len(revived))),
            (robots["robot"], self._end_s, robots["final_wh"]),
        ]
        keys = np.concatenate([self.key(robot, time_s) for robot, time_s, _ in known])
        keys, energy_wh = _in_order(keys, np.concatenate([energy_wh for *_, energy_wh in known]))
        capacity_wh = np.array([model.capacity_wh for model in self._models])
        return keys, np.clip(energy_wh / capacity_wh[keys // self._span], 0, 1)

    def _used_wh(self, moves: pd.DataFrame) -> Floats:
        """Exact at one speed with no waits. The next record corrects it otherwise."""
        rates = [
            (each.speed_mps, each.idle_wh_per_s, each.drive_wh_per_s, each.loaded_wh_per_s) for each in self._models
        ]
        speed, idle, empty, loaded = np.array(rates)[moves["robot"]].T
        extra = (np.where(moves["loaded"], loaded, empty) - idle) * moves["metres"] / speed
        return np.array(extra + idle * (moves["end_s"] - moves["start_s"]))

    def _spells(self, tables: dict[str, pd.DataFrame]) -> Iterator[tuple[str, Nodes, Nodes]]:
        trips, charges, faults = tables["trips"], tables["charges"], tables["faults"]
        served = trips.assign(served_s=trips["service_end_s"].fillna(trips["end_s"]))
        for state, table, start, end in (
            ("fetching", trips, "assigned_s", "end_s"),
            ("carrying", trips, "lifted_s", "end_s"),
            ("at_workstation", served, "arrived_s", "served_s"),
            ("to_charge", charges, "chosen_s", "end_s"),
            ("queueing", charges, "arrived_s", "end_s"),
            ("charging", charges, "start_s", "end_s"),
            ("broken", faults[faults["kind"] == "breakdown"], "start_s", "end_s"),
            ("dead", tables["deaths"], "time_s", "revived_s"),
        ):
            begun = table[["robot", start, end]].dropna(subset=start)
            yield state, self.key(begun["robot"], begun[start]), self.key(begun["robot"], begun[end])


def _in_order(keys: Nodes, values: Floats) -> tuple[Nodes, Floats]:
    """Of several values at one key, the last counts."""
    order = keys.argsort(kind="stable")
    order = order[np.diff(keys[order], append=keys.max() + 1) > 0]
    return keys[order], values[order]
