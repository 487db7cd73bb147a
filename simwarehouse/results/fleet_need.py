"""The robots that a run's transports took up, in the terms of the hand formula."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from simwarehouse.floor.model import Floats
from simwarehouse.results.spool import arrays, blocks, count_of, whole_block
from simwarehouse.units import HOUR_S, ROUNDING_M


def fleet_need(
    hand: Mapping[str, float], wh_per_s: Sequence[float], tables: Mapping[str, pd.DataFrame], duration_s: float
) -> dict[str, Any]:
    """The formula's figures, and the whole run's for each completed transport. Both sides use the formula's rate.

    Charging counts for as long as the run's visits would take to put back a transport's energy, so neither
    spare robots nor a full start bend it. `wh_per_s` is the fleet's draw when standing, empty and loaded.
    """
    done, robots = count_of(tables, "lines", "status", "completed"), whole_block(tables, "robots")
    if not done:
        return {"hand": dict(hand), "simulated": None, "busiest_hour": None}
    empty_m, loaded_m = _metres_on_jobs(tables, duration_s) / done

    def each(*activities: str) -> float:
        return float(sum(robots[f"{activity}_s"].sum() for activity in activities)) / done

    loaded_s = each("travel") * loaded_m / max(empty_m + loaded_m, ROUNDING_M)
    used_wh = done * float(np.dot(wh_per_s, [each("handling", "traffic"), each("travel") - loaded_s, loaded_s]))
    charged_wh = float(robots["charged_wh"].sum())
    owed = used_wh / charged_wh if charged_wh else 0.0
    seconds = {
        "driving_s": each("travel"),
        "handling_s": each("handling"),
        "traffic_s": each("traffic"),
        "charging_s": each("detour", "charger_queue", "charging") * owed,
        "broken_s": each("broken"),
    }
    cycle_s = sum(seconds.values())
    simulated = {"loaded_m": loaded_m, "empty_m": empty_m, **seconds, "cycle_s": cycle_s}
    return {
        "hand": dict(hand),
        "simulated": simulated | {"robots": hand["per_hour"] * cycle_s / HOUR_S},
        "busiest_hour": _busiest_hour(tables, duration_s),
    }


def _metres_on_jobs(tables: Mapping[str, pd.DataFrame], duration_s: float) -> Floats:
    """Empty and loaded. A drive to charge or to park begins in no trip. The robots' days are laid end to end."""
    day_s, metres = duration_s + 2, np.zeros(2)
    robot, *times_s = arrays(tables, "trips", "robot", "assigned_s", "end_s")
    starts_s, ends_s = (np.sort(robot * day_s + np.nan_to_num(each, nan=duration_s + 1)) for each in times_s)
    for moves in blocks(tables, "moves"):
        time_s = moves["robot"] * day_s + moves["start_s"]
        on_job = starts_s.searchsorted(time_s, "right") > ends_s.searchsorted(time_s, "right")
        metres += np.bincount(moves["loaded"], moves["metres"] * on_job, 2)
    return metres


def _busiest_hour(tables: Mapping[str, pd.DataFrame], duration_s: float) -> dict[str, float] | None:
    """The whole hour of the clock with the most releases, and the mean number of robots that had a job in it."""
    if duration_s < 2 * HOUR_S:
        return None
    released = np.histogram(arrays(tables, "lines", "release_s")[0], np.arange(0, duration_s + 1e-6, HOUR_S))[0]
    start_s, working_s = float(released.argmax() * HOUR_S), 0.0
    for trips in blocks(tables, "trips"):
        spans = np.nan_to_num([trips["assigned_s"], trips["end_s"]], nan=duration_s).clip(start_s, start_s + HOUR_S)
        working_s += (spans[1] - spans[0]).sum()
    return {"start_s": start_s, "transports": released.max(), "robots": working_s / HOUR_S}
