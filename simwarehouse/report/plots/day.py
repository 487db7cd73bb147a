"""Figures over the time of a run."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from simwarehouse.report.basics import BLUE, INK, ORANGE, SKY, VERMILION
from simwarehouse.report.plots.style import new_axes, say_empty, tidy
from simwarehouse.results import Result
from simwarehouse.results.text.terms import terms_of
from simwarehouse.units import HOUR_S

_BIN_S = (1, 5, 10, 30, 60, 300, 600, 900, 1800, HOUR_S, 3 * HOUR_S, 6 * HOUR_S, 24 * HOUR_S)
_MOST_BINS = 48
_MOST_STEPS = 500


def plot_charge(result: Result, ax: Axes | None = None) -> Axes:
    """The charge of the robots that are alive: the median, the middle 80% and the whole range."""
    ax, unit_s = _time_axes(result, ax, "Battery charge")
    line = result.timeline[result.timeline["alive"] > 0]
    time = line["time_s"] / unit_s
    ax.fill_between(time, line["charge_min"], line["charge_max"], color=SKY, alpha=0.25, lw=0, label="All alive")
    ax.fill_between(time, line["charge_p10"], line["charge_p90"], color=SKY, alpha=0.7, lw=0, label="Middle 80%")
    ax.plot(time, line["charge_p50"], color=BLUE, label="Median")
    ax.set_ylim(0, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return _with_legend(ax)


def plot_throughput(result: Result, ax: Axes | None = None) -> Axes:
    """Lines released and lines completed, as hourly rates."""
    ax, unit_s = _time_axes(result, ax, terms_of(result.summary).say("Lines an hour"))
    duration_s = result.summary["duration_s"]
    bin_s = next((width for width in _BIN_S if duration_s / width <= _MOST_BINS), duration_s / _MOST_BINS)
    # A short remainder joins the last bin: on its own, it would show as a spike.
    edges = np.append(np.arange(max(round(duration_s / bin_s), 1)) * bin_s, duration_s)
    released, completed = (
        np.histogram(result.lines[column].dropna(), edges)[0] * HOUR_S / np.diff(edges)
        for column in ("release_s", "completed_s")
    )
    ax.stairs(released, edges / unit_s, fill=True, color=ORANGE, alpha=0.45, label="Released")
    ax.stairs(completed, edges / unit_s, baseline=None, color=BLUE, lw=1.8, label="Completed")
    _count_axis(ax, max(released.max(), completed.max()))
    if result.lines.empty:
        say_empty(ax, terms_of(result.summary).say("No orders"))
    _shade_outages(ax, result, unit_s)
    return _with_legend(ax)


def plot_backlog(result: Result, ax: Axes | None = None) -> Axes:
    """The lines that are released and not yet completed. Rejected lines never count."""
    ax, unit_s = _time_axes(result, ax, terms_of(result.summary).say("Open lines"))
    lines = result.lines.loc[result.lines["status"] != "rejected", ["release_s", "completed_s"]]
    released, completed = (np.sort(lines[column].dropna().to_numpy()) for column in lines)
    duration_s = result.summary["duration_s"]
    changes = np.unique(np.concatenate([[0, duration_s], released, completed]))
    open_lines = released.searchsorted(changes, "right") - completed.searchsorted(changes, "right")
    # Of the changes within one slice of the run the highest is drawn, so that no peak is lost.
    firsts = np.unique(changes // (duration_s / _MOST_STEPS), return_index=True)[1]
    edges = np.append(changes[firsts], duration_s) / unit_s
    ax.stairs(np.maximum.reduceat(open_lines, firsts), edges, fill=True, color=ORANGE, lw=0, label="Backlog")
    _count_axis(ax, open_lines.max())
    _shade_outages(ax, result, unit_s)
    if result.lines.empty:
        say_empty(ax, terms_of(result.summary).say("No orders"))
    return _with_legend(ax)


def plot_survival(result: Result, ax: Axes | None = None) -> Axes:
    """The robots alive, stepping down at each one's death. One that is revived stays counted as dead."""
    ax, unit_s = _time_axes(result, ax, "Robots")
    count = result.summary["robots"]["count"]
    deaths_s = np.sort(result.robots["died_s"].dropna().to_numpy())
    time = np.concatenate([[0], deaths_s, [result.summary["duration_s"]]]) / unit_s
    alive = count - np.append(np.arange(len(deaths_s) + 1), len(deaths_s))
    ax.plot(time, alive, drawstyle="steps-post", color=BLUE, lw=1.8, label="Alive", clip_on=False, zorder=3)
    if len(deaths_s):
        ax.fill_between(time, alive, count, step="post", color=VERMILION, alpha=0.25, lw=0, label="Dead")
    _count_axis(ax, count)
    return _with_legend(ax)


def plot_bays(result: Result, ax: Axes | None = None) -> Axes:
    """The bays in service, against the robots that are charging or waiting to."""
    ax, unit_s = _time_axes(result, ax, "Robots and bays")
    line = result.timeline
    time, wanted = line["time_s"] / unit_s, line["charging"] + line["queueing"]
    ax.fill_between(time, line["charging"], step="post", color=SKY, lw=0, label="Charging")
    ax.fill_between(time, line["charging"], wanted, step="post", color=VERMILION, lw=0, label="Waiting for a bay")
    ax.plot(time, line["bays"], drawstyle="steps-post", color=INK, lw=1.5, label="Bays in service")
    highest = max(wanted.max(), line["bays"].max())
    _count_axis(ax, highest)
    if not highest:
        say_empty(ax, "No bay was in service")
    return _with_legend(ax)


def plot_power(result: Result, ax: Axes | None = None) -> Axes:
    """The chargers' draw from the grid: its mean and peak in each interval, the cap, and a price that varies."""
    ax, unit_s = _time_axes(result, ax, "Power from the grid (kW)")
    power, cap_w = result.power, result.scenario.chargers.site_power_w
    edges = np.append(0.0, power["end_s"])
    mean_kw, peak_kw = power["grid_wh"] * 3.6 / np.diff(edges), power["peak_w"] / 1000
    ax.stairs(peak_kw, edges / unit_s, fill=True, color=SKY, alpha=0.5, label="Peak")
    ax.stairs(mean_kw, edges / unit_s, fill=True, color=BLUE, label="Mean")
    highest = max(peak_kw, default=0.0)
    if not highest:
        say_empty(ax, "Nothing was charged")
    # A cap far above the draw would flatten the rest.
    if cap_w and cap_w / 1000 <= 3 * highest:
        highest = cap_w / 1000
        ax.axhline(highest, color=VERMILION, ls="--", lw=1.2, label="Cap")
    ax.set_ylim(0, (highest or 1) * 1.06)
    if (prices := power["price_per_kwh"]).nunique() > 1:
        right = ax.twinx()
        right.stairs(prices, edges / unit_s, baseline=None, color=ORANGE, lw=1.8)
        right.set(ylabel="Price a kWh", ylim=(min(prices.min(), 0) * 1.2, max(prices.max(), 0) * 1.2))
        right.spines["top"].set_visible(False)
        ax.plot([], [], color=ORANGE, lw=1.8, label="Price")
    return _with_legend(ax, 4)


def _time_axes(result: Result, ax: Axes | None, label: str) -> tuple[Axes, float]:
    """The axes, and the seconds in their unit of time."""
    ax = ax or new_axes(5.6, 3.0)
    duration_s = result.summary["duration_s"]
    units = (("Days", 24 * HOUR_S, 4), ("Hours", HOUR_S, 3), ("Minutes", 60, 5), ("Seconds", 1, 0))
    name, unit_s = next((name, unit_s) for name, unit_s, fewest in units if duration_s >= fewest * unit_s)
    ax.set(xlim=(0, duration_s / unit_s), xlabel=f"{name} from the start", ylabel=label)
    ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 3, 6, 10], integer=True))
    tidy(ax)
    return ax, unit_s


def _shade_outages(ax: Axes, result: Result, unit_s: float) -> None:
    faults = result.faults[result.faults["kind"].isin(["outage", "cut"])].drop_duplicates("fault")
    if len(faults):
        spans = zip(faults["start_s"], faults["end_s"].fillna(result.summary["duration_s"]), strict=True)
        bars = [(start_s / unit_s, (end_s - start_s) / unit_s) for start_s, end_s in spans]
        place = ax.get_xaxis_transform()
        ax.broken_barh(bars, (0, 1), transform=place, color="#ebebeb", lw=0, zorder=0, label="Outage or cut cable")


def _count_axis(ax: Axes, highest: float) -> None:
    ax.set_ylim(0, max(highest, 1) * 1.06)
    ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def _with_legend(ax: Axes, columns: int = 3) -> Axes:
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, borderaxespad=0.2, columnspacing=1.2
    )
    return ax
