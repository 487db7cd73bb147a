"""Measures for each group of robots, and for each lift and door."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from simwarehouse.results.spool import gather, row_count, whole_block

Tables = Mapping[str, pd.DataFrame]


def group_measures(tables: Tables, warmup_s: float, duration_s: float) -> list[dict[str, Any]]:
    """A line counts for the group whose robot completed it. Empty where the fleet has no groups."""
    if not any(whole_block(tables, "robots")["group"].tolist()):
        return []
    trips = gather(tables, "trips", lambda rows: rows[["robot", "assigned_s", "end_s", "outcome"]])
    lines = gather(tables, "lines", lambda rows: rows.loc[rows["trip"] >= 0, ["trip", "release_s", "completed_s"]])
    charges = gather(
        tables, "charges", lambda rows: rows.loc[rows["start_s"] >= warmup_s, ["robot", "arrived_s", "start_s"]]
    )
    lines = lines.assign(robot=trips["robot"].to_numpy()[lines["trip"]])
    found = []
    for name, group in tables["robots"].groupby("group", sort=False):
        own_trips, own_lines, own_charges = (
            rows[rows["robot"].isin(group["robot"])] for rows in (trips, lines, charges)
        )
        line_s = (own_lines["completed_s"] - own_lines["release_s"])[own_lines["release_s"] >= warmup_s]
        busy_s = _seconds(own_trips["assigned_s"], own_trips["end_s"].fillna(duration_s), warmup_s)
        found.append(
            {
                "name": str(name),
                "robots": len(group),
                "survived": group["died_s"].isna().sum(),
                "jobs": (own_trips["outcome"] == "done").sum(),
                "lines": len(own_lines),
                "line_time_s": line_s.mean() if len(line_s) else None,
                "working_share": busy_s / len(group) / (duration_s - warmup_s),
                "distance_m": group["distance_m"].sum(),
                "used_wh": group["used_wh"].sum(),
                "charges": len(own_charges),
                "bay_wait_s": (own_charges["start_s"] - own_charges["arrived_s"]).mean() if len(own_charges) else None,
            }
        )
    return found


def gate_measures(tables: Tables, warmup_s: float, duration_s: float) -> list[dict[str, Any]]:
    """Each lift and door that a robot came to after the warm-up, the one with most waiting first.

    A wait that never ended counts as far as it went. `in_use` is the mean number of robots that held it.
    """
    if not row_count(tables, "crossings"):
        return []
    crossings = tables["crossings"]
    crossings, found = crossings[crossings["end_s"] >= warmup_s], []
    for (kind, name), rows in crossings.groupby(["kind", "name"], observed=True):
        start_s = rows["start_s"].fillna(rows["end_s"])
        waits_s = start_s - rows["arrived_s"]
        found.append(
            {
                "kind": kind,
                "name": name,
                "crossings": rows["start_s"].count(),
                "in_use": _seconds(start_s, rows["end_s"], warmup_s) / (duration_s - warmup_s),
                "wait_s": {"mean": waits_s.mean(), "max": waits_s.max(), "total": waits_s.sum()},
            }
        )
    return sorted(found, key=lambda each: -each["wait_s"]["total"])


def _seconds(start_s: pd.Series, end_s: pd.Series, warmup_s: float) -> float:
    return float((np.maximum(end_s, warmup_s) - np.maximum(start_s, warmup_s)).sum())
