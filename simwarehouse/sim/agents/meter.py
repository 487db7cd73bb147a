"""Measures where the fleet uses its energy, and how many bays that keeps busy."""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simwarehouse.compiled import FloatRow, IntRow, row_of
from simwarehouse.floor.model import Floats
from simwarehouse.scenario import Scenario
from simwarehouse.sim.infrastructure.layout import Layout
from simwarehouse.sim.infrastructure.network import StationGroup
from simwarehouse.sim.model.fleet import activities_of, energies_now, last_node, seconds_in, used_now, working_wh_per_s
from simwarehouse.sim.model.robot import BROKEN, CHARGER_QUEUE, CHARGING, DEAD, IDLE, WORKSTATION_QUEUE, Robot
from simwarehouse.sim.power import Supply
from simwarehouse.units import DAY_S

_LEAST_READINGS = 6  # a reading finds each robot in one zone, so fewer say little about where the work is
_FEW_IDLE, _LONG_QUEUE = 0.05, 0.2
_FIRST_SIGHTINGS = 50  # of single robots: until there are many more, a shortage may be chance
_OFF_WORK = (CHARGER_QUEUE, CHARGING, BROKEN, DEAD)


class _Reading(NamedTuple):
    zone_wh: Floats
    active_s: float
    queued_s: float
    busy_share: float
    shortage: float


class EnergyMeter:
    """Measures the fleet's use of energy, by zone.

    A robot that draws p when off the chargers, which give P, is on a bay for p / (p + P) of the time. Counting only the
    time off the chargers keeps queues from hiding demand, and a full start from inflating it.
    """

    def __init__(self, scenario: Scenario, layout: Layout, robots: list[Robot], supply: Supply) -> None:
        self._layout, self._robots = layout, robots
        models = [robot.model for robot in robots]
        usable_wh = np.array([model.target_wh - model.reserve_wh for model in models])
        turn_s = [supply.usual_turn_s(model) for model in models]
        self.charge_s = float(np.mean(turn_s))
        self._bay_wh_per_s = float(usable_wh.sum() / sum(turn_s))
        self._working = np.array([working_wh_per_s(model) for model in models])
        working, self._charge_wh_per_s = self._working.mean(), usable_wh / turn_s
        self._reserve_wh = np.array([model.reserve_wh for model in models])
        self._target_wh = self._reserve_wh + usable_wh
        chargers = scenario.chargers
        self.powered_bays = (chargers.site_power_w or math.inf) * chargers.efficiency / 3600 / self._bay_wh_per_s
        self.takes_turns = scenario.charging.policy == "coordinated"
        self.nameplate_bays = len(robots) * self._share_on_bay(float(working))
        """The bays that the fleet would keep busy if it worked without a pause."""
        # The battery itself rides out any burst that is much shorter than its life.
        window_s = min(usable_wh.mean() / max(working, 1e-12) / 2, DAY_S)
        self._recent = max(1, round(window_s / scenario.placement.review_every))
        self._readings: deque[_Reading] = deque(maxlen=max(self._recent, _LEAST_READINGS))
        self._count, self.shortage_so_far = 0, 0.0
        self._mean_charge = math.nan, 0.0
        self._centres: IntRow = row_of(layout.zones.centres.astype(np.int64))
        self._zone_shares, self._bay_share = np.zeros(len(self._centres)), 0.0
        """Each zone's share of the energy that the readings found, and the share of its time that a robot charges."""
        self._totals = np.zeros((len(robots), 3))
        self._idle_wh_per_s = np.array([model.idle_wh_per_s for model in models])
        self._most_wh_per_s = np.array([max(model.loaded_wh_per_s, model.drive_wh_per_s) for model in models])
        self._usable_wh = float(usable_wh.mean())
        speeds_mps = np.array([model.speed_mps for model in models])
        self.speed_mps = float(speeds_mps.mean())
        draining = self._most_wh_per_s > 0
        self.range_m = float(((usable_wh * speeds_mps)[draining] / self._most_wh_per_s[draining]).min(initial=math.inf))

    def read(self, now_s: float) -> None:
        robots, zone_of = self._robots, self._layout.zone_of
        activities = activities_of(self._robots)
        totals = self._totals_at(now_s)
        (used_wh, active_s, queued_s), self._totals = (totals - self._totals).T, totals
        # A robot looks for a station from where its job ends.
        zones = [zone_of[robot.job.pod.drop.node if robot.job else robot.node] for robot in robots]
        zone_wh = np.bincount(zones, used_wh, len(self._layout.zones.names)).astype(np.float64)
        doing = np.bincount(activities, minlength=DEAD + 1).tolist()
        free = len(robots) - sum(doing[activity] for activity in _OFF_WORK)
        busy = free - doing[IDLE] - doing[WORKSTATION_QUEUE]
        busy_share = busy / free if free else 1.0
        shortage = busy_share * busy_share if doing[IDLE] <= _FEW_IDLE * free else 0.0
        self._readings.append(_Reading(zone_wh, active_s.sum(), queued_s.sum(), busy_share, shortage))
        self._count += 1
        self._share_out()
        if doing[CHARGER_QUEUE] > _LONG_QUEUE * free:
            shortage = 0.0
        self.shortage_so_far += (shortage - self.shortage_so_far) / (self._count + _FIRST_SIGHTINGS / len(robots))

    def shortage(self) -> float:
        least = min(1 + _FIRST_SIGHTINGS / len(self._robots), _LEAST_READINGS)
        least = max(least, self._recent / _LEAST_READINGS)  # long batteries ride out a first rush
        return sum(reading.shortage for reading in self._readings) / max(len(self._readings), least)

    def busy_share(self) -> float:
        """Of the robots that could work at each reading, the share that waited neither for work nor for a picker."""
        return sum(reading.busy_share for reading in self._readings) / max(len(self._readings), 1)

    def queue_share(self) -> float:
        """The time spent queueing for a bay, against the time off the chargers."""
        active_s = sum(reading.active_s for reading in self._readings)
        return sum(reading.queued_s for reading in self._readings) / active_s if active_s > 0 else 0.0

    def least_life_s(self) -> float:
        draining = (activities_of(self._robots) != DEAD) & (self._most_wh_per_s > 0)
        energies_wh = energies_now(self._robots)
        return float((energies_wh[draining] / self._most_wh_per_s[draining]).min(initial=math.inf))

    def reaches_m(self) -> list[tuple[int, float]]:
        """Each living robot's node, and how far it could drive empty."""
        alive = [robot for robot in self._robots if robot.activity != DEAD and robot.model.drive_wh_per_s]
        return [
            (last_node(each), each.energy_now() / each.model.drive_wh_per_s * each.model.speed_mps) for each in alive
        ]

    def mean_charge(self) -> float:
        if self._mean_charge[0] != (now_s := self._robots[0].env.now):  # an agent asks several times in a review
            alive, energies_wh = activities_of(self._robots) != DEAD, energies_now(self._robots)
            self._mean_charge = now_s, float((energies_wh / self._target_wh)[alive].mean()) if alive.any() else 0.0
        return self._mean_charge[1]

    def bays_to_last(self, seconds: float) -> float:
        """Until there is a reading, the robots are taken to work without a pause."""
        draw, robots = self._working, self._robots
        if self._readings and self.nameplate_bays:
            draw = np.maximum(draw * self.bays_by_zone().sum() / self.nameplate_bays, self._idle_wh_per_s)
        spare_wh = (energies_now(robots) - self._reserve_wh).clip(0)
        lacking_wh = (draw * seconds - spare_wh).clip(0) * (activities_of(self._robots) != DEAD)
        return float((lacking_wh / (self._charge_wh_per_s + draw)).sum() / seconds)

    def visits_by_zone(self) -> Floats:
        """How many charges a second start from each zone."""
        return self.bays_by_zone() * self._bay_wh_per_s / self._usable_wh

    def bays_by_zone(self) -> Floats:
        if not self._bay_share:
            return np.zeros_like(self._zone_shares)
        alive = len([robot for robot in self._robots if robot.activity != DEAD])
        bays: Floats = self._zone_shares * alive * self._bay_share
        return bays

    def bays_by_station(self, stations: StationGroup, sites: Iterable[int]) -> dict[int, float]:
        """For each of the sites, the bays for the zones to which it is the nearest of the stations."""
        demand = dict.fromkeys(sites, 0.0)
        bays: FloatRow = row_of(self.bays_by_zone())
        for zone in range(len(bays) if stations.stations else 0):
            if bays[zone] and (site := stations.nearest(self._centres[zone]).node) in demand:
                demand[site] += bays[zone]
        return demand

    def _share_out(self) -> None:
        zone_wh = sum([reading.zone_wh for reading in self._readings], np.zeros(len(self._centres)))
        recent = list(self._readings)[-self._recent :]
        used_wh, active_s = sum([each.zone_wh.sum() for each in recent]), sum([each.active_s for each in recent])
        if min(used_wh, active_s, zone_wh.sum()) <= 0:  # rounding can leave one above 0 where all robots have queued
            self._bay_share = 0.0
        else:
            self._zone_shares, self._bay_share = zone_wh / zone_wh.sum(), self._share_on_bay(used_wh / active_s)

    def _share_on_bay(self, wh_per_s: float) -> float:
        return wh_per_s / (wh_per_s + self._bay_wh_per_s)

    def _totals_at(self, now_s: float) -> Floats:
        """For each robot so far: the energy used outside queues for a bay, and the seconds at work and in them."""
        robots = self._robots
        queued_s, charging_s, broken_s, dead_s = [seconds_in(robots, activity) for activity in _OFF_WORK]
        active_s = now_s - queued_s - (charging_s + broken_s + dead_s)
        return np.column_stack([used_now(robots) - queued_s * self._idle_wh_per_s, active_s, queued_s])
