"""The limit of a run: its kind, its hours, its evidence and a sentence that says them."""

import math
from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import pandas as pd

from simwarehouse.results.limit import sentences
from simwarehouse.results.limit.instants import Floats, Mask
from simwarehouse.results.limit.state import FloorState
from simwarehouse.results.limit.waits import (
    BAYS,
    BLOCK,
    CAUSES,
    DEMAND,
    OUTAGE,
    POD,
    TRAFFIC,
    UNCLEAR,
    WORKSTATIONS,
    Waits,
    charging_cause,
    first_that_holds,
    sample_waits,
)
from simwarehouse.results.spool import blocks, count_of, row_count, whole_block
from simwarehouse.scenario import Scenario
from simwarehouse.units import HOUR_S

KINDS = CAUSES
"""The values of the summary's `limit.kind`."""

_LEAST_SHARE, _LEAST_S = 0.2, 15.0  # of a line's time: what a cause must take to be a limit
_SECOND = 0.2  # of the waiting, for a cause to be named beside the limit
_FEW = 0.02  # of the lines
_LONG = 0.05  # of the run, for a fault to be named whatever it cost
_MOST_PERIODS = 168
_FAULTS = {OUTAGE: ("outage", "cut"), BLOCK: ("block",)}

Spans = list[tuple[float, float]]


def find_limit(scenario: Scenario, tables: Mapping[str, pd.DataFrame], duration_s: float) -> dict[str, Any]:
    """The summary's `limit`. Deaths come first, then lines out of range, then what lines waited longest for."""
    waits = sample_waits(scenario, tables, duration_s)
    hours = _Hours(waits, scenario.warmup, duration_s)
    wait_s = waits.seconds.sum(axis=0) / max(waits.lines, 1)
    lines, rejected = row_count(tables, "lines"), count_of(tables, "lines", "status", "rejected")
    first, second = (int(each) for each in 1 + np.argsort(-wait_s[1:], kind="stable")[:2])
    cause = first if _is_limit(wait_s[first], wait_s.sum()) else DEMAND
    if cause == DEMAND and wait_s[1:].sum() >= max(2 * _LEAST_SHARE * wait_s.sum(), _LEAST_S):
        cause = UNCLEAR

    if row_count(tables, "deaths"):
        cause, spans, facts = _of_deaths(waits, hours)
        evidence = _evidence(waits, cause, hours.within(spans)) | facts
        sentence = sentences.of_deaths(CAUSES[cause], spans, evidence)
    elif rejected > _FEW * lines or (rejected and cause == DEMAND):
        cause, spans, evidence = BAYS, [], {"lacking": "range", "lines_rejected": rejected}
        sentence = sentences.of_rejections(rejected, lines)
    else:
        spans = hours.of(first if cause == UNCLEAR else cause) if cause != DEMAND else []
        evidence = _evidence(waits, cause, hours.within(spans))
        named = dict(zip(CAUSES, wait_s.tolist(), strict=True))
        sentence = sentences.of_waits(CAUSES[cause], spans, evidence, named, hours.is_all(spans))
        other = first if cause == DEMAND else second
        is_large = wait_s[other] >= _SECOND * wait_s[1:].sum() and UNCLEAR not in (cause, other)
        if is_large and other not in _FAULTS and (when := hours.led_by(other)):
            sentence += " " + sentences.also(CAUSES[other], when, cause == DEMAND, evidence)
        for fault in sorted(_FAULTS.keys() - {cause}):
            facts = _longest_fault(waits, fault, duration_s)
            is_long = facts and facts["fault_end_s"] - facts["fault_start_s"] >= _LONG * duration_s
            if facts and (is_long or hours.led_by(fault)):
                sentence += " " + sentences.of_fault(facts, wait_s[fault])
    return {
        "kind": CAUSES[cause],
        "sentence": sentence,
        "hours": [{"start_s": start_s, "end_s": end_s} for start_s, end_s in spans],
        "evidence": evidence,
        "line_time_s": dict(zip(CAUSES, wait_s.round(1).tolist(), strict=True)),
        "by_hour": hours.listed(),
    }


def _is_limit(wait_s: float, whole_s: float) -> bool:
    return wait_s >= max(_LEAST_SHARE * whole_s, _LEAST_S)


class _Hours:
    """The run's hours after the warm-up, each with its own limit. A run of over a week is cut into longer periods."""

    def __init__(self, waits: Waits, warmup_s: float, duration_s: float) -> None:
        self._times, self.step_s = waits.state.instants.times, HOUR_S * math.ceil(duration_s / HOUR_S / _MOST_PERIODS)
        starts = np.arange(warmup_s // self.step_s * self.step_s, duration_s, self.step_s)
        self._edges, self._end_s = np.append(np.maximum(starts, warmup_s), duration_s), duration_s
        self._seconds = np.zeros((len(starts), len(CAUSES)))
        np.add.at(self._seconds, self._edges[1:-1].searchsorted(self._times[waits.at], "right"), waits.seconds)
        lines = sum(np.histogram(block["release_s"], self._edges)[0] for block in blocks(waits.state.tables, "lines"))
        worst_s = self._seconds[:, 1:].max(axis=1)
        least_s = np.maximum(_LEAST_SHARE * self._seconds.sum(axis=1), _LEAST_S * np.maximum(lines, 1))
        self._causes = np.where(worst_s >= least_s, 1 + self._seconds[:, 1:].argmax(axis=1), DEMAND)

    def led_by(self, cause: int) -> Spans:
        """The hours that it limits, without those that are slight beside its worst."""
        seconds = self._seconds[:, cause]
        return self._spans((self._causes == cause) & (seconds >= 0.05 * seconds.max()))

    def of(self, cause: int) -> Spans:
        seconds = self._seconds[:, cause]
        return self.led_by(cause) or self._spans(seconds >= seconds.max() / 2)

    def around(self, first_s: float, last_s: float) -> Spans:
        start_s = min(first_s // HOUR_S, math.ceil(self._end_s / HOUR_S) - 1) * HOUR_S
        return [(start_s, min((last_s // HOUR_S + 1) * HOUR_S, self._end_s))]

    def is_all(self, spans: Spans) -> bool:
        return spans == [(self._edges[0], self._edges[-1])]

    def within(self, spans: Spans) -> Mask:
        """Which instants lie in the spans. No spans stand for the whole run after the warm-up."""
        return np.asarray(np.ravel(spans or self._edges[[0, -1]]).searchsorted(self._times, "right") % 2, bool)

    def listed(self) -> list[dict[str, Any]]:
        firsts = np.flatnonzero(np.diff(self._causes, prepend=-1))
        edges = self._edges[[*firsts, -1]].tolist()
        return [
            {"start_s": start_s, "end_s": end_s, "kind": CAUSES[cause]}
            for start_s, end_s, cause in zip(edges, edges[1:], self._causes[firsts], strict=False)
        ]

    def _spans(self, chosen: Mask) -> Spans:
        edges = self._edges[np.flatnonzero(np.diff(chosen, prepend=False, append=False))].tolist()
        return list(zip(edges[::2], edges[1::2], strict=True))


def _of_deaths(waits: Waits, hours: _Hours) -> tuple[int, Spans, dict[str, Any]]:
    """The commonest cause of death, with the hours and the number of those deaths."""
    state, deaths = waits.state, waits.state.tables["deaths"]
    time_s, doing = deaths["time_s"].to_numpy(), deaths["activity"].to_numpy()
    at, stuck = state.instants.times.searchsorted(time_s), doing == "traffic"
    waiting, no_bay = np.isin(doing, ("charger_queue", "charging")), state.no_bay[at]
    to_charge = np.where(state.bays_out[at] > 0, OUTAGE, charging_cause(state)[at])
    causes = first_that_holds(
        (stuck & state.blocked[at], BLOCK),
        (no_bay | waiting, to_charge),
        (stuck, TRAFFIC),
        (doing == "workstation_queue", WORKSTATIONS),
        ((state.bays_out[at] > 0) | state.outage_felt[at], OUTAGE),
        (state.blocked[at], BLOCK),
        (True, BAYS),
    )
    own = causes == (cause := int(np.bincount(causes).argmax()))
    facts: dict[str, Any] = {}
    if cause == BAYS:
        lacks = np.select([no_bay, waiting], ["stations", "bays"], "range")
        facts["lacking"] = str(pd.Series(lacks[own]).mode()[0])
        own &= lacks == facts["lacking"]
    return cause, hours.around(time_s[own].min(), time_s[own].max()), facts | {"deaths": int(own.sum())}


def _longest_fault(waits: Waits, cause: int, until_s: float) -> dict[str, Any]:
    """The longest outage or block that began by a time, or else the first. Empty if there was none."""
    tables = waits.state.tables
    if not (own := np.isin(whole_block(tables, "faults")["kind"], _FAULTS[cause])).any():
        return {}
    faults = tables["faults"][own].drop_duplicates(["start_s", "end_s"])
    faults = faults[faults["start_s"] <= max(until_s, faults["start_s"].min())]
    longest = faults.loc[(faults["end_s"] - faults["start_s"]).idxmax()]
    times = {"fault_start_s": longest["start_s"], "fault_end_s": longest["end_s"]}
    return {"faults": len(faults), "fault": longest["kind"], **times}


def _busiest_gate(state: FloorState, seconds: Floats) -> dict[str, Any]:
    """The lift or door with most waiting, and the mean number of robots that queued for it."""
    waits = state.gate_waits
    gates = state.tables["crossings"].iloc[waits["row"].astype(int)].groupby(["kind", "name"], observed=True).indices
    queues = {
        gate: float(state.instants.count(waits["arrived_s"][rows], waits["end_s"][rows]) @ seconds / seconds.sum())
        for gate, rows in gates.items()
    }
    gate = max(queues, key=queues.__getitem__)
    kind, name = cast(tuple[str, str], gate)
    return {"gate": kind, "gate_name": name, "gate_queue": round(queues[gate], 3)}


def _evidence(waits: Waits, cause: int, during: Mask) -> dict[str, Any]:
    """Measures of the limit's hours. A share is None where there is nothing to share."""
    state, kind = waits.state, CAUSES[cause]
    seconds = state.instants.seconds * during

    def share(part: Floats, whole: Floats | float) -> float | None:
        whole_s = float((whole * seconds).sum())
        return round(float((part * seconds).sum()) / whole_s, 3) if whole_s else None

    found: dict[str, Any] = {
        "robots_working": share(state.working, state.robots),
        "no_robot_free": share((state.free < 1).astype(float), 1),
        "robots_at_stations": share(state.visiting, state.robots),
        "robots_broken": share(state.broken, state.robots),
        "robots_in_traffic": share(state.in_traffic, state.robots),
        "pickers_busy": share(np.minimum(state.picked, state.pickers), state.pickers) if state.has_pods else None,
        "workstations_closed": share(state.closed.astype(float), 1),
        "bays_busy": share(np.minimum(state.charging, state.bays), state.bays),
        "no_bay": share(state.no_bay.astype(float), 1),
    }
    if state.walkers:
        found["pickers"] = state.walkers
    if kind == "bays":
        found["lacking"] = "stations" if (found["no_bay"] or 0) >= 0.5 else "bays"
    if kind == "workstations":
        found |= state.scenario.workstations.model_dump(include={"order_slots", "max_robots"})
    if kind == "robots" and state.free_by_group:
        busy = {name: share((free < 1).astype(float), 1) or 0.0 for name, free in state.free_by_group.items()}
        if busy[name := max(busy, key=busy.__getitem__)] > (found["no_robot_free"] or 0) + _SECOND:
            found |= {"group": name, "none_of_group_free": busy[name]}
    if kind == "traffic" and (state.at_gates * seconds).sum() > (state.in_traffic * seconds).sum() / 2:
        found |= _busiest_gate(state, seconds)
    if kind == "workstations" and state.has_tours:
        at_shelves, at_workstations = ((each * seconds).sum() for each in (state.without_picker, state.at_pickers))
        is_short = at_shelves > at_workstations and (found["workstations_closed"] or 0) < 0.5
        found |= {"lacking": "pickers" if is_short else "unloading", "order_slots": None}
        found["robots_without_picker"] = share(state.without_picker, state.robots)
        if is_short:
            found["pickers_busy"] = share(state.walkers_busy, state.walkers)
    if kind == "power":
        found |= {"drawn_w": share(state.drawn_w, 1), "cap_w": state.scenario.chargers.site_power_w}
    if cause in _FAULTS:
        found |= _longest_fault(waits, cause, state.instants.times[during].max(initial=0))
    if kind == "pod":
        by_pod = pd.Series(waits.seconds[:, POD]).groupby(waits.pod).sum()
        pod, trips = by_pod.idxmax(), state.trips
        out = state.instants.count(trips["assigned_s"], trips["end_s"], trips["pod"] == pod)
        x, y = state.tables["nodes"].loc[int(trips["pickup"][trips["pod"] == pod][0]), ["x", "y"]]
        found |= {"pod": int(pod), "x": x, "y": y, "pod_in_use": share(out, 1)}
        found["pod_share_of_wait"] = round(by_pod.max() / by_pod.sum(), 3)
    return found
