"""Why lines were open, by work sampling: evenly spread moments of the lines' time are each given a cause."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simwarehouse.results.limit.instants import Floats, Instants, Mask, Rows
from simwarehouse.results.limit.state import WINDOW_S, FloorState
from simwarehouse.results.spool import Block, arrays, blocks, length, whole_block
from simwarehouse.scenario import Scenario

CAUSES = ("demand", "robots", "bays", "workstations", "pod", "traffic", "outage", "block", "power", "unclear")
"""`demand` is the work itself: the line's own trip and its own pick."""
DEMAND, ROBOTS, BAYS, WORKSTATIONS, POD, TRAFFIC, OUTAGE, BLOCK, POWER, UNCLEAR = range(len(CAUSES))

_SAMPLES = 2000
_EVEN_INSTANTS = 1000
_NOTICEABLE = 0.1  # of the fleet's time
_HEAVY = 0.25  # of the fleet's time
_CLEARS = 0.7  # of the wait for a robot

Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Waits:
    """The samples, each a line at an instant."""

    state: FloorState
    lines: int
    """How many were open at some time after the warm-up."""
    at: NDArray[np.intp]
    """For each sample, the number of its instant."""
    seconds: Floats
    """For each sample and each cause, the line-seconds that it stands for."""
    pod: Floats


def sample_waits(scenario: Scenario, tables: Tables, duration_s: float) -> Waits:
    lines, each_s, samples = _samples(tables, scenario.warmup, duration_s)
    even = np.linspace(0, duration_s, _EVEN_INSTANTS, endpoint=False)
    instants = Instants(np.unique(np.concatenate([even, samples["time_s"], whole_block(tables, "deaths")["time_s"]])))
    state, at = FloorState(scenario, tables, instants), instants.times.searchsorted(samples["time_s"])
    samples |= _trips_of(tables, samples)
    return Waits(state, lines, at, each_s * _causes(state, samples, at), samples["pod"])


def charging_cause(state: FloorState) -> NDArray[np.int_]:
    """At each instant, what is to blame if robots cannot charge."""
    return first_that_holds((state.outage_felt, OUTAGE), (state.capped, POWER), (True, BAYS))


def first_that_holds(*rules: tuple[Mask | bool, NDArray[np.int_] | int]) -> NDArray[np.int_]:
    """For each element, the cause of the first rule whose condition it meets."""
    return np.select([condition for condition, _ in rules], [cause for _, cause in rules])


def _samples(tables: Tables, warmup_s: float, duration_s: float) -> tuple[int, float, Rows]:
    """The lines' open times are laid end to end, and cut at even steps."""

    def spans(block: Block) -> tuple[Floats, Floats]:
        start_s = np.maximum(block["release_s"], warmup_s)
        seconds = np.maximum(np.fmin(block["completed_s"], duration_s) - start_s, 0)
        return start_s, seconds * (block["status"] != "rejected")

    lines, total_s = np.sum([((each > 0).sum(), each.sum()) for _, each in map(spans, blocks(tables, "lines"))], axis=0)
    each_s = total_s / _SAMPLES
    # The golden ratio moves each cut within its step, so that the cuts cannot keep time with regular work.
    steps = np.arange(_SAMPLES if total_s else 0)
    cuts, before_s, parts = (steps + (0.5 + steps * 0.6180339887) % 1) * each_s, 0.0, []
    for block in blocks(tables, "lines"):
        start_s, seconds = spans(block)
        ends = before_s + np.append(0.0, seconds.cumsum())
        own = cuts[(cuts >= before_s) & (cuts < ends[-1])]
        row, before_s = ends.searchsorted(own, "right") - 1, ends[-1]
        columns = [np.asarray(block[key][row]) for key in ("release_s", "completed_s", "trip", "sku")]
        parts.append([start_s[row] + own - ends[row], *columns])
    names = "time_s", "release_s", "completed_s", "trip", "sku"
    return int(lines), each_s, dict(zip(names, map(np.concatenate, zip(*parts, strict=True)), strict=True))


def _trips_of(tables: Tables, samples: Rows) -> Rows:
    """Each line's trip. One that is still open has none, and is taken to want the pod that last brought its SKU."""
    trip, unserved = samples["trip"].astype(int), samples["trip"] < 0
    latest, wanted = dict[object, int](), np.array(list(set(samples["sku"][unserved])), object)
    for block in blocks(tables, "lines") if unserved.any() else ():
        served = np.asarray(block["sku"].isin(wanted), bool) & (block["trip"] >= 0)
        latest |= dict(zip(np.asarray(block["sku"][served]), block["trip"][served].tolist(), strict=True))
    trip[unserved] = [latest.get(sku, -1) for sku in samples["sku"][unserved]]
    found, first = {key: np.full(len(trip), np.nan) for key in ("pod", "robot", "assigned_s")}, 0
    for block in blocks(tables, "trips"):
        own = (trip >= first) & (trip < first + length(block))
        for key, values in found.items():
            values[own] = block[key][trip[own] - first]
        first += length(block)
    found["assigned_s"][unserved] = np.nan
    return found


def _causes(state: FloorState, samples: Rows, at: NDArray[np.intp]) -> Floats:
    """For each sample, the share of each cause."""
    instants, time_s, one = state.instants, samples["time_s"], np.eye(len(CAUSES))
    own = samples["assigned_s"] <= time_s
    with_pod = instants.find(state.trips, "pod", "assigned_s", np.where(samples["pod"] < 0, np.nan, samples["pod"]), at)
    robot = np.where(own, samples["robot"], with_pod["robot"])
    trip = instants.find(state.trips, "robot", "assigned_s", robot, at)
    move = instants.find(state.moves, "robot", "start_s", robot, at)
    visit = instants.find(state.visits, "robot", "chosen_s", robot, at)
    at_gate = ~np.isnan(instants.find(state.gate_waits, "robot", "arrived_s", robot, at)["robot"])
    # A line that is open at the end has no record of its trip, which may well have been under way.
    trip_s = np.nanmedian(np.append(state.trips["end_s"] - state.trips["assigned_s"], 0.0))
    own |= np.isnan(samples["completed_s"]) & (samples["release_s"] > instants.times[-1] - trip_s)

    to_charge, idle_for = charging_cause(state), _why_robots_stand_free(state)
    pickers_full = (state.pickers_full & (instants.share(state.at_pickers, 1.0, WINDOW_S) >= 0.5))[at]
    for_pod = np.where(pickers_full, WORKSTATIONS, POD)
    at_picker = (trip["queues"] > 0) & (trip["arrived_s"] <= time_s) & ~(trip["service_end_s"] <= time_s)
    picking = at_picker & (trip["service_start_s"] <= time_s)
    own_pick = own & ((trip["lines"] <= 1) | ~(samples["completed_s"] - time_s > state.scenario.workstations.service_s))
    own_pick |= state.has_tours  # a tour's lines are unloaded together
    held = ~np.isnan(robot)
    standing = held & np.isnan(move["robot"]) & np.isnan(visit["robot"]) & ~at_picker
    no_robot = ~own & (state.free[at] < 1) & ~state.closed[at] & ~pickers_full
    cause = first_that_holds(
        (standing & ~at_gate & (state.cut_off[at] > 0.5), BLOCK),
        (no_robot, ROBOTS),
        (at_gate, TRAFFIC),
        (at_picker & (~picking | state.closed[at]), WORKSTATIONS),
        (picking & ~own_pick, for_pod),
        ((visit["arrived_s"] <= time_s) & ~(visit["start_s"] <= time_s), to_charge[at]),
        (own, DEMAND),
        (held, for_pod),
        (_is_class_busy(state)[at], ROBOTS),
        (True, idle_for[at]),
    )
    shares: Floats = one[cause]
    for lost, key in ((TRAFFIC, "traffic"), (BLOCK, "block")):
        part = np.nan_to_num(move[key]) * np.isin(cause, (DEMAND, POD))
        shares += part[:, None] * (one[lost] - one[cause])
    if state.walkers:
        part = (state.without_picker / np.maximum(state.at_shelves, 1))[at] * (standing & (cause == DEMAND))
        shares += part[:, None] * (one[WORKSTATIONS] - one[DEMAND])
    if (short := cause == ROBOTS).any():
        shares[short] = one[_why_no_robot_is_free(state, at[short], to_charge, idle_for)]
    return shares


def _is_class_busy(state: FloorState) -> Mask:
    """At each instant, whether some group has no free robot, where others may be unable to help it."""
    busy: Mask = np.any([free < 1 for free in state.free_by_group.values()], axis=0)
    return np.asarray(busy & ~state.closed & ~state.pickers_full)


def _why_robots_stand_free(state: FloorState) -> NDArray[np.int_]:
    """At each instant, why a line whose pod is at home should wait though a robot has no job."""
    scenario, timeline = state.scenario, whole_block(state.tables, "timeline")
    limited = bool(scenario.workstations.max_robots or scenario.workstations.order_slots) and state.has_pods
    lowest = np.interp(state.instants.times, timeline["time_s"], np.nan_to_num(timeline["charge_min"]))
    queueing = np.interp(state.instants.times, timeline["time_s"], timeline["queueing"])
    starved = (state.bays_full | state.capped | (state.bays_out > 0)) & (lowest < scenario.charging.reserve + 0.2)
    return first_that_holds(
        (state.closed | state.pickers_full, WORKSTATIONS),
        (starved & state.no_bay, charging_cause(state)),
        (state.blocked, BLOCK),
        (limited, WORKSTATIONS),
        (starved | (state.no_bay & (queueing > 0)), charging_cause(state)),
        (state.at_pickers > 0, WORKSTATIONS),
        (True, UNCLEAR),
    )


def _why_no_robot_is_free(
    state: FloorState, at: NDArray[np.intp], to_charge: NDArray[np.int_], idle_for: NDArray[np.int_]
) -> NDArray[np.int_]:
    """Too few robots, unless the time that they lost to one cause would have cleared most of the backlog.

    A backlog outlasts its cause. So each cause is credited with the robot-seconds lost to it, up to the work that
    waits, by Lindley's recursion (1952).
    """
    instants, every = state.instants, np.arange(len(state.free))
    assigned_s = np.append(arrays(state.tables, "trips", "assigned_s")[0], np.nan)
    waiting, done = np.zeros(len(every)), 0
    for block in blocks(state.tables, "lines"):
        waiting += instants.count(block["release_s"], assigned_s[block["trip"]], block["status"] != "rejected")
        done += int(np.count_nonzero(~np.isnan(block["completed_s"])))
    lost = np.zeros((len(CAUSES), len(every)))
    lost[idle_for, every] = state.free * (waiting > 0) * ~_is_class_busy(state)
    lost[to_charge, every] += state.queueing
    lost[POWER] += state.unpowered
    lost[WORKSTATIONS] += state.at_pickers * (state.pickers_full | state.closed) + state.without_picker
    lost[TRAFFIC] += state.in_traffic
    lost[BLOCK] += state.cut_off + state.going_round
    lost[UNCLEAR] = 0
    useful = np.maximum(state.working - state.at_pickers - state.in_traffic - state.cut_off - state.going_round, 0)
    useful = np.maximum(useful - state.without_picker, 0)
    waiting_s = waiting * instants.total(useful)[-1] / max(done, 1)
    totals = np.cumsum(lost * instants.seconds, axis=1)
    credit = totals + np.minimum(np.minimum.accumulate(waiting_s - totals, axis=1), 0)
    cleared = credit[:, at] / np.maximum(waiting_s[at], 1e-9)

    since = np.maximum.accumulate(np.where(waiting_s > 0, 0, every))[at]
    since = np.minimum(since, instants.times.searchsorted(instants.times[at] - WINDOW_S))
    share = (totals[:, at] - totals[:, since]) / np.maximum(instants.times[at] - instants.times[since], 1e-9)
    share /= state.robots
    # More robots would only lengthen a queue for bays that are full, or add to heavy traffic.
    crowded = np.zeros(share.shape, bool)
    crowded[[BAYS, OUTAGE, POWER]], crowded[TRAFFIC] = (state.bays_full | state.capped)[at], share[TRAFFIC] >= _HEAVY
    crowded[WORKSTATIONS] = state.walkers_full[at]
    score = np.where((share >= _NOTICEABLE) & ((cleared >= _CLEARS) | crowded), share, 0)
    return np.where(score.any(axis=0), score.argmax(axis=0), ROBOTS)
