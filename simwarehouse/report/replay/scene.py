"""What the page and the clip both draw besides the robots: the floor's shape, its busy zones, and the colours."""

import numpy as np
import pandas as pd
import shapely

from simwarehouse.floor.model import Floats
from simwarehouse.report.basics import BLUE, GREEN, INK, ORANGE, PURPLE, VERMILION
from simwarehouse.results import Result

# Warm against cool, and light against dark within each, so that the bands stay apart for colour-blind readers.
CHARGE_COLOURS = (VERMILION, "#F5C242", "#A6D4F2", "#3D97D3", "#08407A")
"""One for each fifth of a battery, from empty."""
COLOURS = {
    "wall": "#D5D2CC",
    "aisle": "#FFFFFF",
    "storage": "#ECEAE5",
    "lane": "#BDB9B1",
    "workstation": GREEN,
    "bay": ORANGE,
    "busy": PURPLE,
    "fault": VERMILION,
    "chosen": BLUE,
    "ink": INK,
}


def grid_cell_m(result: Result) -> float | None:
    """The side of a cell. None unless the floor is a grid."""
    if not result.nodes["name"].eq("").all():
        return None
    gaps = np.concatenate([np.diff(np.unique(result.nodes[axis])) for axis in "xy"])
    return float(gaps.min()) if len(gaps) else 1.0


def lane_m(result: Result) -> float:
    """The length of a usual lane."""
    return float(result.lanes["length_m"].median()) if len(result.lanes) else 1.0


def busy_spells(result: Result) -> tuple[list[Floats], pd.DataFrame]:
    """The outlines of the zones that were ever busy, and a row for each busy event.

    An event lights its `zone` for one window. Its `strength`, up to 1, grows with the visits in that window.
    """
    busy, trips = result.events[result.events["kind"] == "busy"], result.trips
    zone, names = pd.factorize(busy["zone"])
    zone_of = pd.Index(names).get_indexer(result.nodes["zone"])
    window_s, time_s = result.scenario.placement.busy.window, busy["time_s"].to_numpy()
    span_s = result.summary["duration_s"] + window_s + 1
    seen = (("pickup", "lifted_s"), ("workstation", "arrived_s"))
    visits = np.sort(np.concatenate([zone_of[trips[node]] * span_s + trips[time] for node, time in seen]))
    from_s = zone * span_s + time_s
    counts = visits.searchsorted(from_s + window_s) - visits.searchsorted(from_s)
    strength = np.minimum(counts / max(np.quantile(counts, 0.98), 1), 1) if len(counts) else np.empty(0)
    xy, margin_m = result.nodes[["x", "y"]].to_numpy(), (grid_cell_m(result) or min(lane_m(result), 1.5)) / 2
    members = pd.Series(zone_of).groupby(zone_of).indices
    outlines = [_outline(xy[members.get(number, [])], margin_m) for number in range(len(names))]
    return outlines, pd.DataFrame({"time_s": time_s, "zone": zone, "strength": strength})


def _outline(xy: Floats, margin_m: float) -> Floats:
    hull = shapely.MultiPoint(xy).convex_hull if len(xy) < 2 else shapely.linestrings(xy).convex_hull
    return np.array(
        shapely.get_coordinates(hull.buffer(margin_m, cap_style="square", join_style="mitre", mitre_limit=2))
    )
