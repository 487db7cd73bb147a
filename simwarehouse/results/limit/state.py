"""What the robots, the pickers and the bays were doing at each of many instants."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from simwarehouse.results.limit.instants import Floats, Instants, Mask, Rows
from simwarehouse.results.spool import arrays, blocks, count_of, row_count, whole_block
from simwarehouse.scenario import Scenario
from simwarehouse.scenario.sections.work import Staffing
from simwarehouse.units import DAY_S, HOUR_S

WINDOW_S = 900.0
FULL = 0.85  # of the pickers' time, of the bays' time, or of the power cap
_OUTAGE_SHARE = 0.15  # of the bays' time since an outage began
_DETOURS_MEASURED = 40


def _gate_waits(tables: Mapping[str, pd.DataFrame]) -> Rows:
    """The waits for lifts and doors. `row` is that of `crossings`."""
    robot, arrived_s, start_s, end_s = arrays(tables, "crossings", "robot", "arrived_s", "start_s", "end_s")
    end_s = np.where(np.isnan(start_s), end_s, start_s)
    waits = {"robot": robot, "row": np.arange(len(robot)), "arrived_s": arrived_s, "end_s": end_s}
    return {key: values[end_s > arrived_s].astype(np.float64) for key, values in waits.items()}


class FloorState:
    """Every array has a value for each instant. A plural, such as `working`, is a number of robots."""

    def __init__(self, scenario: Scenario, tables: Mapping[str, pd.DataFrame], instants: Instants) -> None:
        self.scenario, self.tables, self.instants = scenario, tables, instants
        self.robots = row_count(tables, "robots")
        stages = "lifted_s arrived_s service_start_s service_end_s"
        self.trips = instants.rows(tables, "trips", "assigned_s", f"robot pod pickup lines {stages}")
        self.visits = instants.rows(tables, "charges", "chosen_s", "robot arrived_s start_s")
        self.gate_waits = waits = _gate_waits(tables)
        self.at_gates = instants.count(waits["arrived_s"], waits["end_s"])
        self.faults = {key: np.asarray(column) for key, column in whole_block(tables, "faults").items()}
        self._read_pickers()
        self._read_shelves()
        self._read_bays()
        self._read_driving()
        self.working = instants.count(self.trips["assigned_s"], self.trips["end_s"])
        self.broken = self._under_way("breakdown")
        dead = instants.count(died_s := whole_block(tables, "robots")["died_s"], np.full(len(died_s), np.nan))
        self.free = np.maximum(self.robots - self.working - self.visiting - self.broken - dead, 0)
        self.free_by_group = self._free_by_group() if scenario.fleet.has_classes else {}
        """Empty unless groups are limited in what they do."""

    def _free_by_group(self) -> dict[str, Floats]:
        instants, trips, visits, found = self.instants, self.trips, self.visits, {}
        for name, group in self.tables["robots"].groupby("group", sort=False):
            own_trips, own_visits = (np.isin(rows["robot"], group["robot"]) for rows in (trips, visits))
            if own_trips.any():
                away = instants.count(trips["assigned_s"], trips["end_s"], own_trips)
                away += instants.count(visits["chosen_s"], visits["end_s"], own_visits)
                away += instants.count(group["died_s"], np.full(len(group), np.nan))
                found[str(name)] = np.maximum(len(group) - away, 0)
        return found

    def _under_way(self, kind: str) -> Floats:
        return self.instants.count(self.faults["start_s"], self.faults["end_s"], self.faults["kind"] == kind)

    def _read_pickers(self) -> None:
        instants, trips, settings = self.instants, self.trips, self.scenario.workstations
        numbers = range(count_of(self.tables, "nodes", "kind", "workstation"))
        staffed = np.zeros(len(instants.times))
        for number in numbers:
            on_shift = self._during(settings.shifts, number) | (not settings.shifts)
            staffed += on_shift & ~self._during(settings.breaks, number)
        self.has_tours = self.scenario.dispatch.mode == "tours"
        pods = (trips["pod"] >= 0) | (self.has_tours & ~np.isnan(trips["service_start_s"]))
        trips["queues"] = pods.astype(float)
        self.has_pods = bool(numbers) and (bool(pods.any()) or not len(pods))
        self.closed = (staffed == 0) & self.has_pods
        self.pickers = staffed * settings.pickers
        self.picked = instants.count(trips["service_start_s"], np.fmin(trips["service_end_s"], trips["end_s"]), pods)
        self.at_pickers = instants.count(trips["arrived_s"], np.fmin(trips["service_start_s"], trips["end_s"]), pods)
        self.pickers_full = (instants.share(self.picked, self.pickers, WINDOW_S) >= FULL) & self.has_pods

    def _read_shelves(self) -> None:
        """No picker of tours rests while a robot stands at a shelf without one, so the robots tell of the pickers.

        The wait for one who is on the way counts too, as more people would have less far to walk.
        """
        instants, tables, settings = self.instants, self.tables, self.scenario.tours
        self.at_shelves, being_picked = np.zeros((2, len(instants.times)))
        if self.has_tours:
            end_s, lines = arrays(tables, "trips", "end_s", "lines")
            shelves = sum(
                ((each["action"] == "pick") & (lines[each["trip"]] > 0)).sum() for each in blocks(tables, "stops")
            )
            pick_s = settings.pick_s * max(lines.sum() / max(shelves, 1), 1)
            for block in blocks(tables, "stops"):
                arrived_s, picks = block["arrived_s"], block["action"] == "pick"
                left_s = np.fmin(block["left_s"], end_s[block["trip"]])
                self.at_shelves += instants.count(arrived_s, left_s, picks)
                being_picked += instants.count(np.maximum(block["left_s"] - pick_s, arrived_s), left_s, picks)
        self.walkers = (settings.pickers or 0) * self.has_tours
        """The number of people who walk between robots. 0 where somebody is always at the shelf."""
        self.walkers_busy = np.minimum(self.at_shelves, self.walkers)
        self.walkers_full = (instants.share(self.walkers_busy, self.walkers, WINDOW_S) >= FULL) & (self.walkers > 0)
        self.without_picker = (self.at_shelves - np.minimum(being_picked, self.walkers)) * (self.walkers > 0)

    def _during(self, periods: tuple[Staffing, ...], workstation: int) -> Mask:
        found = np.zeros(len(self.instants.times), bool)
        for period in periods:
            if period.workstations is None or workstation in period.workstations:
                found |= (self.instants.times - period.start) % DAY_S < ((period.end - period.start) % DAY_S or DAY_S)
        return found

    def _read_bays(self) -> None:
        instants, visits, chargers = self.instants, self.visits, self.scenario.chargers
        self.visiting = instants.count(visits["chosen_s"], visits["end_s"])
        self.charging = instants.count(visits["start_s"], visits["end_s"])
        self.queueing = instants.count(visits["arrived_s"], np.fmin(visits["start_s"], visits["end_s"]))
        self.bays, self.bays_out = np.zeros((2, len(instants.times)))
        faults, cut = self.faults, self._under_way("cut") > 0
        stations, times, counts = arrays(self.tables, "bays", "station", "time_s", "bays")
        for station in np.unique(stations):
            own = stations == station
            bays = np.append(0, counts[own])[times[own].searchsorted(instants.times, "right")]
            outages = (faults["kind"] == "outage") & (faults["node"] == station)
            out = (bays == 0) & (cut | (instants.count(faults["start_s"], faults["end_s"], outages) > 0))
            built = np.append(0, np.maximum.accumulate(counts[own]))[times[own].searchsorted(instants.times, "right")]
            self.bays += bays
            self.bays_out += out * np.maximum(built, 1)
        everywhere = self.scenario.placement.agent == "anywhere"
        self.no_bay = (self.bays == 0) & (not everywhere)
        self.bays_full = self.no_bay | (instants.share(self.charging, self.bays, WINDOW_S) >= FULL) & (not everywhere)

        power = whole_block(self.tables, "power")
        start_s, end_s = power["start_s"], power["end_s"]
        watts = power["grid_wh"] * HOUR_S / np.maximum(end_s - start_s, 1e-9)
        self.drawn_w = np.append(0.0, watts)[start_s.searchsorted(instants.times, "right")]
        cap_w, bay_w = chargers.site_power_w or np.inf, chargers.power_w / chargers.efficiency
        self.capped = (self.drawn_w >= FULL * cap_w) & ((self.bays * bay_w >= cap_w) | everywhere)
        self.unpowered = np.maximum(self.charging - cap_w / bay_w, 0)
        """The robots on bays that would be at work, were there no cap."""

        # The bay time that an outage took is owed until bays have stood unused for as long.
        balance = instants.total(self.bays_out - np.maximum(self.bays - self.charging, 0) * ~self.capped)
        owed_s = balance - np.minimum(np.minimum.accumulate(balance), 0)
        since = np.maximum.accumulate(np.where(owed_s > 0, 0, np.arange(len(owed_s))))
        all_s = instants.total(self.bays + self.bays_out)
        self.outage_felt = owed_s > _OUTAGE_SHARE * (all_s - all_s[since])

    def _read_driving(self) -> None:
        """Gives each move the share of it that was lost to `traffic`, and to a way round a `block`."""
        instants, trips, columns = self.instants, self.trips, "robot source target metres to_charge"
        self.blocked = self._under_way("block") > 0
        if self.scenario.traffic.model == "free" and not self.blocked.any() and not self.walkers:
            # Nothing holds a robot up on its way, so the longest table need not be read.
            self.moves = {key: np.empty(0) for key in ("robot", "start_s", "end_s", "traffic", "block")}
            self.cut_off, self.going_round = np.zeros((2, len(instants.times)))
            self.in_traffic = self.at_gates
            return
        self.moves = moves = instants.rows(self.tables, "moves", "start_s", columns)
        lift_s = self.scenario.fleet.lift_s
        lifting = sum(instants.count(trips[key] - lift_s, trips[key]) for key in ("lifted_s", "end_s"))
        on_job = instants.count(trips["assigned_s"], trips["end_s"])
        driving = instants.count(moves["start_s"], moves["end_s"], 1 - moves["to_charge"])
        held = np.maximum(on_job - driving - lifting - self.picked - self.at_pickers - self.at_shelves, 0)
        # No record times a wait in traffic, so the run's total is shared out by how slow each move was.
        waited_s = float(whole_block(self.tables, "robots")["traffic_s"].sum())
        waited_s = max(waited_s - float((self.gate_waits["end_s"] - self.gate_waits["arrived_s"]).sum()), 0.0)
        cut_off_s = instants.total(held * self.blocked)[-1]
        self.cut_off = held * self.blocked * min(waited_s / max(cut_off_s, 1e-9), 1)
        speed = moves["metres"] / (moves["end_s"] - moves["start_s"])
        best = np.full(self.robots, 1e-9)
        np.maximum.at(best, robot := moves["robot"].astype(int), speed)
        slow = (1 - speed / best[robot]) * (self.scenario.traffic.model != "free")
        slow_s = instants.total(instants.count(moves["start_s"], moves["end_s"], slow))[-1]
        moves["traffic"] = slow * min(max(waited_s - cut_off_s, 0) / max(slow_s, 1e-9), 1)
        moves["block"] = self._detours() * (1 - moves["traffic"])
        self.in_traffic, self.going_round = (
            instants.count(moves["start_s"], moves["end_s"], moves[key]) for key in ("traffic", "block")
        )
        self.in_traffic = self.in_traffic + self.at_gates

    def _detours(self) -> Floats:
        """The share of the way that moves begun during a block drove beyond the shortest route, from a sample."""
        moves = self.moves
        during = self.blocked[self.instants.before(moves["start_s"])] & (moves["metres"] > 0)
        if not during.any():
            return np.zeros(len(during))
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        sample = np.flatnonzero(during)[:: -(-during.sum() // _DETOURS_MEASURED)]
        sources, targets, metres = (moves[key][sample] for key in ("source", "target", "metres"))
        lanes = self.tables["lanes"].sort_values("length_m").drop_duplicates(["source", "target"])
        size = row_count(self.tables, "nodes")
        graph = csr_array((lanes["length_m"], (lanes["source"], lanes["target"])), (size, size))
        shortest = [
            dijkstra(graph, indices=int(source), limit=most)[int(target)]
            for source, target, most in zip(sources, targets, metres, strict=True)
        ]
        return np.asarray(during * (1 - np.minimum(shortest, metres).sum() / metres.sum()))
