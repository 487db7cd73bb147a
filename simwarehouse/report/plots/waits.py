"""Where on the floor robots waited."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from simwarehouse.report.basics import BLUE, GREEN, INK, VERMILION, end_kind
from simwarehouse.report.plots.floor import draw_ground
from simwarehouse.results import Result
from simwarehouse.results.text.words import span

_KINDS = {"In a queue": BLUE, "Held up in traffic": VERMILION}
_STORAGE = "#cfc6ba"
_LARGEST_AREA, _MOST_MARKS = 420, 3000


def waits(result: Result) -> pd.DataFrame:
    """The seconds that robots waited at each node, in a queue and in traffic.

    Where a queue takes no floor, it is put at its workstation, station, lift or door.
    """
    passages, model, end_s = result.passages, result.scenario.traffic.model, result.summary["duration_s"]

    def total(table: pd.DataFrame, node: str, start: str, *ends: str) -> "pd.Series[float]":
        until_s = table[list(ends)].min(axis=1).fillna(end_s)
        return (until_s - table[start]).groupby(table[node]).sum()

    if model == "physical":
        queues = [total(passages[passages["state"] == "queued"], "source", "start_s", "end_s")]
    else:
        at_workstations = result.trips[result.trips["service_start_s"].notna()]
        queues = [
            total(at_workstations, "workstation", "arrived_s", "service_start_s"),
            total(result.charges, "node", "arrived_s", "start_s", "end_s"),
            total(result.crossings, "source", "arrived_s", "start_s", "end_s"),
        ]
    in_traffic = total(passages[passages["state"] == "standing"], "source", "start_s", "end_s")
    found = pd.DataFrame(dict(zip(_KINDS, (pd.concat(queues).groupby(level=0).sum(), in_traffic), strict=True)))
    return found[found.index >= 0].fillna(0.0)


def plot_waits(result: Result, ax: Axes | None = None) -> Axes:
    """The floor, with a circle wherever robots waited. Its area is their time there, added up."""
    ax, xy, seconds = draw_ground(result, ax, heat=False), result.nodes[["x", "y"]].to_numpy(), waits(result)
    x, y = xy[result.nodes["kind"] == "storage"].T
    ax.scatter(x, y, min(30_000 / max(len(xy), 1), 20), marker="s", color=_STORAGE, lw=0, zorder=1.5)
    x, y = xy[result.nodes["kind"] == end_kind(result)].T
    ax.scatter(x, y, 30 if len(x) <= 60 else 8, marker="^", color=GREEN, lw=0, clip_on=False, zorder=4)
    most_s, handles = float(seconds.to_numpy().max(initial=0.0)), []
    for kind, colour in _KINDS.items():
        if len(waited := seconds[kind][seconds[kind] > 0].nlargest(_MOST_MARKS)):
            x, y = xy[waited.index.to_numpy(np.int64)].T
            area = _LARGEST_AREA * waited.to_numpy() / most_s
            ax.scatter(x, y, area, color=colour, alpha=0.7, ec=INK, lw=0.2, clip_on=False, zorder=3)
            label = f"{kind}: {span(float(seconds[kind].sum()))} in all"
            handles.append(Line2D([], [], ls="", marker="o", ms=8, color=colour, label=label))
    summary = f"The largest circle is {span(most_s)}" if handles else "No robot had to wait"
    handles.append(Line2D([], [], ls="", label=summary))
    ax.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, handletextpad=0.3)
    ax.set(xlabel="x (m)", ylabel="y (m)")
    return ax
