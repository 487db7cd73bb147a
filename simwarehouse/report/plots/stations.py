"""Each station's use and queue."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simwarehouse.report.basics import BLUE, SKY, VERMILION
from simwarehouse.report.plots.style import new_axes, say_empty, tidy
from simwarehouse.results import Result


def station_table(result: Result) -> pd.DataFrame:
    """`stations` with their use and their queues after the warm-up, numbered from 1 in the order of their building.

    The longest wait and the longest queue count robots that never got a bay.
    """
    table = result.stations.join(result.station_use(), on="station")
    visits = result.charges.dropna(subset="arrived_s")
    visits = visits.assign(until_s=visits["start_s"].fillna(visits["end_s"]).fillna(result.summary["duration_s"]))
    waits = visits[(visits["until_s"] > visits["arrived_s"]) & (visits["until_s"] >= result.summary["warmup_s"])]
    longest_s, most = {}, {}
    for station, of in waits.groupby("station"):
        came, left = np.sort(of["arrived_s"].to_numpy()), np.sort(of["until_s"].to_numpy())
        longest_s[station] = (of["until_s"] - of["arrived_s"]).max()
        most[station] = (np.arange(1, len(came) + 1) - left.searchsorted(came, "right")).max()
    return table.assign(
        number=np.arange(1, len(table) + 1),
        longest_wait_s=[longest_s.get(station, 0.0) for station in table["station"]],
        longest_queue=[most.get(station, 0) for station in table["station"]],
    )


def plot_station_use(result: Result, ax: Axes | None = None) -> Axes:
    """The share of its bays' time in service for which each station was in use."""
    table = station_table(result)
    ax = _station_axes(ax, table, "Bays in use")
    ax.bar(table["number"], table["utilisation"].fillna(0), color=BLUE, label="Share of the time in service")
    ax.set_ylim(0, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return _finished(ax, table, "")


def plot_station_queues(result: Result, ax: Axes | None = None) -> Axes:
    """The mean and the longest wait for a bay at each station."""
    table = station_table(result)
    longest_s = max(table["longest_wait_s"], default=0.0)
    unit, unit_s = ("min", 60) if longest_s >= 300 else ("s", 1)
    ax = _station_axes(ax, table, f"Wait for a bay ({unit})")
    ax.bar(table["number"], table["longest_wait_s"] / unit_s, color=SKY, label="Longest")
    ax.bar(table["number"], table["mean_wait_s"].fillna(0) / unit_s, color=VERMILION, label="Mean")
    ax.set_ylim(0, (longest_s / unit_s or 1) * 1.06)
    return _finished(ax, table, "" if longest_s else "No robot waited")


def _station_axes(ax: Axes | None, table: pd.DataFrame, label: str) -> Axes:
    ax = ax or new_axes(5.6, 3.0)
    margin = max(0.6, (7 - len(table)) / 2)  # a lone bar should not fill the figure
    ax.set(xlim=(1 - margin, len(table) + margin), xlabel="Station, in the order of building", ylabel=label)
    ticks = MaxNLocator(14, integer=True, min_n_ticks=1).tick_values(1, max(len(table), 2))
    ax.set_xticks([tick for tick in ticks if 1 <= tick <= len(table)])
    tidy(ax)
    return ax


def _finished(ax: Axes, table: pd.DataFrame, remark: str) -> Axes:
    if table.empty or remark:
        say_empty(ax, "No station was built" if table.empty else remark)
    if len(table):
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, borderaxespad=0.2)
    return ax
