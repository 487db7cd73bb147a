"""The years until batteries must be replaced, from the cycles that a run put them through.

Cycles are counted by the rainflow method (ASTM E1049), and their wear is added up by Miner's rule. The effect of the
mean charge is that of Xu, Oudalov, Ulbig, Andersson and Kirschen, "Modeling of lithium-ion battery degradation for cell
life assessment" (2018). Their other terms need figures that no data sheet gives.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import rainflow
from numpy.typing import NDArray

from simwarehouse.results.spool import arrays, length, whole_block
from simwarehouse.scenario import Scenario
from simwarehouse.units import DAY_S, HOUR_S

_CHARGE_STRESS = 1.04
_MOST_CHARGES = 5000  # of a group. Beyond that, an even sample of its robots stands for all

Floats = NDArray[np.float64]


def battery_life(scenario: Scenario, tables: Mapping[str, pd.DataFrame], duration_s: float) -> dict[str, Any]:
    """The summary's `battery_life`: an entry for each group, and the `years` of the one that lasts least."""
    robots = whole_block(tables, "robots")
    fleet, group_of = length(robots), np.array(robots["group"].tolist(), object)
    owner, start_s, *levels_wh = arrays(tables, "charges", "robot", "start_s", "start_wh", "end_wh")
    order = np.lexsort((start_s, owner))
    order = order[~np.isnan(start_s[order])]
    owner, turns_wh = owner[order], np.column_stack(levels_wh)[order]
    firsts = owner.searchsorted(np.arange(fleet + 1))
    capacity_wh, initial_wh, final_wh, used_wh = (
        robots[f"{key}_wh"] for key in ("capacity", "initial", "final", "used")
    )
    capacity_wh = np.where(capacity_wh > 0, capacity_wh, np.inf)
    spares = spare_batteries(scenario, int(whole_block(tables, "stations")["bays"].sum()))
    groups, kinds = [], {group.name: group for group in scenario.fleet.groups}
    for name in dict.fromkeys(group_of):
        kind, own = scenario.robot_settings(kinds.get(str(name))), np.flatnonzero(group_of == name)
        sample = own[:: int(np.diff(firsts)[own].sum()) // _MOST_CHARGES + 1]
        traces = [
            np.array([initial_wh[n], *turns_wh[firsts[n] : firsts[n + 1]].ravel().tolist(), final_wh[n]])
            / capacity_wh[n]
            for n in sample
        ]
        depth, mean, count = np.vstack([cycles_of(trace) for trace in traces]).T
        # The cycles say how hard the energy was on the battery. How much was used is known exactly.
        used, cycled = float(np.mean(used_wh[own] / capacity_wh[own])), float(depth @ count)
        wear = used * full_cycles(depth, mean, count, kind["depth_exponent"]) / cycled if cycled else 0.0
        per_year = wear * scenario.costs.hours_per_year * HOUR_S / duration_s / (1 + spares / fleet)
        groups.append(
            {
                "group": str(name),
                "robots": len(own),
                "cycles_per_day": count.sum() / len(sample) * DAY_S / duration_s,
                "mean_depth": cycled / count.sum() if cycled else None,
                "mean_charge": (mean * depth) @ count / cycled if cycled else None,
                "full_cycles_per_year": per_year,
                "rated_cycles": kind["cycles"],
                "years": kind["cycles"] / per_year if kind["cycles"] and per_year else None,
            }
        )
    groups.sort(key=lambda group: [*kinds, ""].index(group["group"]))
    return {
        "years": min((group["years"] for group in groups if group["years"]), default=None),
        "full_cycles_per_year": sum(group["full_cycles_per_year"] * group["robots"] for group in groups) / fleet,
        "groups": groups,
    }


def spare_batteries(scenario: Scenario, bays: int) -> int:
    return bays * scenario.chargers.spares_per_bay if scenario.chargers.mode == "swap" else 0


def cycles_of(trace: Sequence[float] | Floats) -> Floats:
    """Rows of depth, mean and count for a trace that repeats. Begun at its highest, every cycle closes."""
    levels = np.asarray(trace).tolist()
    top = levels.index(max(levels))
    found = [cycle[:3] for cycle in rainflow.extract_cycles(levels[top:] + levels[: top + 1]) if cycle[0] > 1e-9]
    return np.array(found, np.float64).reshape(-1, 3)


def full_cycles(depth: Floats, mean: Floats, count: Floats, depth_exponent: float) -> float:
    """The number of cycles from full to empty and back that would wear a battery as much as these."""
    return float((depth**depth_exponent * np.exp(_CHARGE_STRESS * (mean - 0.5))) @ count)
