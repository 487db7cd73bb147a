"""Measures computed from a run's records. The warm-up changes these and never a record."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simwarehouse.results.classes import gate_measures, group_measures
from simwarehouse.results.costs import battery_life, itemised_bill, quantities_of
from simwarehouse.results.energy import energy_measures
from simwarehouse.results.limit import find_limit
from simwarehouse.results.spool import Block, arrays, blocks, count_of, length, row_count, whole_block
from simwarehouse.results.tables import ACTIVITIES, FAULT_KINDS, STATUSES
from simwarehouse.results.text.terms import Terms, terms_of
from simwarehouse.scenario import Scenario
from simwarehouse.units import DAY_S, HOUR_S

FORMAT = 1

Tables = Mapping[str, pd.DataFrame]
Floats = NDArray[np.float64]


def summarise(
    scenario: Scenario,
    tables: Tables,
    duration_s: float,
    notes: list[str],
    work: str = "pods",
    need: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """A run's summary.

    Counts and energy cover the whole run. Rates, order times and the use of bays start after the warm-up.
    `need` is its `fleet_need`, for transports.
    """
    warmup_s = scenario.warmup
    robots, faults = whole_block(tables, "robots"), whole_block(tables, "faults")
    completed = sum((lines["completed_s"] >= warmup_s).sum() for lines in blocks(tables, "lines"))
    use = _station_use(tables, warmup_s, duration_s)
    bay_s, busy_s = use["bay_s"].sum(), use["busy_s"].sum()
    arrived_s, start_s = arrays(tables, "charges", "arrived_s", "start_s")
    waits_s = (start_s - arrived_s)[start_s >= warmup_s]
    summary = {
        "format": FORMAT,
        "name": scenario.name,
        "agent": scenario.placement.agent,
        "seed": scenario.seed,
        "work": work,
        "duration_s": duration_s,
        "warmup_s": warmup_s,
        "orders": _counts(tables, "orders"),
        "lines": _counts(tables, "lines"),
        "throughput_lines_per_h": completed * HOUR_S / (duration_s - warmup_s),
        "distance_m": robots["distance_m"].sum(),
        "order_time_s": _spread(np.concatenate([_order_times(each, warmup_s) for each in blocks(tables, "orders")])),
        "due": _punctuality(
            np.concatenate([_on_time(each, warmup_s, duration_s) for each in blocks(tables, "orders")])
        ),
        "robots": {"count": length(robots), "survived": np.isnan(robots["died_s"]).sum()},
        "energy_wh": {key: robots[f"{key}_wh"].sum() for key in ("initial", "charged", "used", "final")},
        "network": _network(tables, bay_s),
        "charging": {
            "charges": len(waits_s),
            "wait_s": _spread(waits_s),
            "bay_utilisation": busy_s / bay_s if bay_s else None,
        },
        **energy_measures(scenario, tables, duration_s),
        "time_s": {activity: robots[f"{activity}_s"].sum() for activity in ACTIVITIES},
        "faults": {f"{kind}s": len(set(faults["fault"][faults["kind"] == kind])) for kind in FAULT_KINDS},
        **({"fleet_need": need} if need else {}),
    }
    return completed_summary({key: _plain(value) for key, value in summary.items()}, scenario, tables) | {
        "notes": notes
    }


def completed_summary(summary: dict[str, Any], scenario: Scenario, tables: Tables) -> dict[str, Any]:
    """A summary with those measures added that an earlier release did not store."""
    warmup_s, duration_s = summary["warmup_s"], summary["duration_s"]
    later: dict[str, Callable[[], object]] = {
        "work": lambda: _earlier_work(tables),
        "storage_given_up": lambda: count_of(tables, "places", "use", "given_up"),
        "order_time_all_s": lambda: _all_order_times(tables, warmup_s, duration_s),
        "worked": lambda: _worked(tables, warmup_s, duration_s),
        "dockings": lambda: _dockings(tables, warmup_s, duration_s),
        "groups": lambda: group_measures(tables, warmup_s, duration_s),
        "lifts_and_doors": lambda: gate_measures(tables, warmup_s, duration_s),
        "limit": lambda: _limit(scenario, tables, duration_s, terms_of(summary)),
        "battery_life": lambda: battery_life(scenario, tables, duration_s),
        "bill": lambda: itemised_bill(scenario, quantities_of(scenario, tables, whole)),
    }
    whole = dict(summary)
    for key, measure in later.items():
        if key not in whole:
            whole[key] = _plain(measure())
    return whole


def station_use(tables: Tables, start_s: float, end_s: float) -> pd.DataFrame:
    """For each station between two times: bay-seconds in service and in use, their ratio, charges and the mean wait."""
    return pd.DataFrame(_station_use(tables, start_s, end_s), pd.Index(tables["stations"]["station"]))


def _station_use(tables: Tables, start_s: float, end_s: float) -> dict[str, NDArray[Any]]:
    stations = pd.Index(whole_block(tables, "stations")["station"])

    def by_station(station: NDArray[np.int64], values: NDArray[Any]) -> Floats:
        return np.bincount(stations.get_indexer(station) + 1, values, len(stations) + 1)[1:].astype(float)

    station, time_s, bays = arrays(tables, "bays", "station", "time_s", "bays")
    (earlier, later), until_s = _successive(station), np.full(len(time_s), end_s, float)
    until_s[earlier] = time_s[later]
    bay_s = by_station(station, bays * (until_s.clip(start_s, end_s) - time_s.clip(start_s, end_s)))
    visited, arrived_s, begin_s, finish_s = arrays(tables, "charges", "station", "arrived_s", "start_s", "end_s")
    busy_s = by_station(visited, np.nan_to_num(finish_s.clip(start_s, end_s) - begin_s.clip(start_s, end_s)))
    begun = (start_s <= begin_s) & (begin_s <= end_s)
    charges, waited_s = by_station(visited, begun), by_station(visited[begun], (begin_s - arrived_s)[begun])
    return {
        "bay_s": bay_s,
        "busy_s": busy_s,
        "charges": charges.astype(np.int64),
        "utilisation": busy_s / np.where(bay_s > 0, bay_s, np.nan),
        "mean_wait_s": waited_s / np.where(charges > 0, charges, np.nan),
    }


def _successive(station: NDArray[np.int64]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows that have a later one of the same station, and for each the next such row."""
    order = station.argsort(kind="stable")
    same = np.diff(station[order]) == 0
    return order[:-1][same], order[1:][same]


def _network(tables: Tables, bay_s: float) -> dict[str, Any]:
    station, time_s, change = arrays(tables, "bays", "station", "time_s", "bays")
    earlier, later = _successive(station)
    change[later] -= change[earlier]
    in_service = np.bincount(np.unique(time_s, return_inverse=True)[1], change).cumsum()
    bays, station_cost = arrays(tables, "stations", "bays", "cost")
    closed_s, link_cost = arrays(tables, "links", "closed_s", "cost")
    links, max_links = arrays(tables, "sites", "links", "max_links")
    actions = whole_block(tables, "decisions")["action"].tolist()
    return {
        "stations": (bays > 0).sum(),
        "relays": ((whole_block(tables, "stations")["role"] == "relay") & (bays > 0)).sum(),
        "bays": bays.sum(),
        "peak_bays": int(in_service.max(initial=bays.sum())),
        "links": np.isnan(closed_s).sum(),
        "cost": station_cost.sum() + link_cost.sum(),
        "bay_hours": bay_s / HOUR_S,
        "unmet": actions.count("unmet"),
        "overload": np.maximum(links - max_links, 0)[max_links >= 0].sum(),
        "moves": actions.count("move"),
    }


def _limit(scenario: Scenario, tables: Tables, duration_s: float, terms: Terms) -> dict[str, Any]:
    limit = find_limit(scenario, tables, duration_s)
    return limit | {"sentence": terms.say(limit["sentence"])}


def _earlier_work(tables: Tables) -> str:
    """The work of a release that knew only pods and pallets."""
    pods = tables["trips"]["pod"]
    return "pallets" if len(pods) and (pods < 0).all() else "pods"


def _order_times(orders: Block, warmup_s: float) -> Floats:
    release_s = orders["release_s"]
    measured = (orders["status"] == "completed") & (release_s >= warmup_s)
    seconds: Floats = (orders["completed_s"] - release_s)[measured]
    return seconds


def _all_order_times(tables: Tables, warmup_s: float, duration_s: float) -> dict[str, Any]:
    """An order that is open or rejected counts until the end, so leaving one undone is never quicker than doing it."""
    seconds, unfinished = [], 0
    for orders in blocks(tables, "orders"):
        release_s, undone = orders["release_s"], orders["status"] != "completed"
        seconds.append((np.where(undone, duration_s, orders["completed_s"]) - release_s)[release_s >= warmup_s])
        unfinished += undone[release_s >= warmup_s].sum()
    return {**_spread(np.concatenate(seconds)), "unfinished": unfinished}


def _worked(tables: Tables, warmup_s: float, duration_s: float) -> dict[str, Any]:
    """The hours of the clock in which a line was open, and the rate over them."""
    edges = np.arange(0, duration_s + HOUR_S, HOUR_S).clip(warmup_s, duration_s)
    change, completed = np.zeros(len(edges)), 0
    for block in blocks(tables, "lines"):
        release_s, end_s = block["release_s"], np.fmin(block["completed_s"], duration_s)
        kept = (block["status"] != "rejected") & (end_s >= warmup_s)
        first = edges[1:-1].searchsorted(release_s[kept], "right")
        last = np.maximum(edges[1:-1].searchsorted(end_s[kept]), first)
        change += np.bincount(first, minlength=len(edges)) - np.bincount(last + 1, minlength=len(edges))
        completed += (block["completed_s"] >= warmup_s).sum()
    hours = np.diff(edges)[change.cumsum()[:-1] > 0].sum() / HOUR_S
    return {"hours": hours, "lines_per_h": completed / hours if hours else 0.0}


def _dockings(tables: Tables, warmup_s: float, duration_s: float) -> dict[str, Any]:
    """The visits that reached a bay. One that the end of the run cuts short counts as far as it got."""
    start_s, end_s = arrays(tables, "charges", "start_s", "end_s")
    seconds = (end_s - start_s)[start_s >= warmup_s]
    return {
        "count": len(seconds),
        "per_robot_day": len(seconds) * DAY_S / (duration_s - warmup_s) / row_count(tables, "robots"),
        "mean_s": seconds.mean() if len(seconds) else None,
    }


def _on_time(orders: Block, warmup_s: float, duration_s: float) -> NDArray[np.bool_]:
    """An order that is still open counts as late once it is overdue, and not at all before."""
    release_s, completed_s, due_s = (orders[key] for key in ("release_s", "completed_s", "due_s"))
    decided = ~np.isnan(due_s) & ((orders["status"] != "open") | (due_s < duration_s))
    on_time: NDArray[np.bool_] = (completed_s <= due_s)[decided & (release_s >= warmup_s)]
    return on_time


def _punctuality(on_time: NDArray[np.bool_]) -> dict[str, Any]:
    return {
        "orders": len(on_time),
        "late": len(on_time) - on_time.sum(),
        "on_time_share": on_time.sum() / len(on_time) if len(on_time) else None,
    }


def _counts(tables: Tables, name: str) -> dict[str, Any]:
    return {"released": row_count(tables, name), **{each: count_of(tables, name, "status", each) for each in STATUSES}}


def _spread(values: Floats) -> dict[str, float | None]:
    if not len(values):
        return dict.fromkeys(("mean", "p50", "p95"))
    return dict(zip(("mean", "p50", "p95"), (values.mean(), *np.quantile(values, (0.5, 0.95))), strict=True))


def _plain(value: Any) -> Any:
    """Ready for JSON, and without the noise in a float's last digits."""
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, np.generic):
        value = value.item()
    return round(value, 9) + 0.0 if isinstance(value, float) else value
