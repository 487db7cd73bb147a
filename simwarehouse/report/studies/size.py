"""The figures of a sizing."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from simwarehouse.experiments.sizing.answer.tables import FLOOR_TABLES
from simwarehouse.experiments.study import Study
from simwarehouse.report.basics import BLUE, GREY, INK, ORANGE, SKY, VERMILION
from simwarehouse.report.plots.floor import draw_floor
from simwarehouse.report.plots.style import expect, new_axes, say_empty, tidy
from simwarehouse.results import Result
from simwarehouse.scenario import load_scenario

_IN_FULL = "{x:,.12g}"
_SIZE_IN = 5.6, 3.8


def plot_frontier(study: Study, ax: Axes | None = None) -> Axes:
    """Every plan that was tried, by cost and throughput, with the best throughput that each sum of money bought."""
    expect(study, "size")
    ax, plans = ax or new_axes(*_SIZE_IN), study.records["plans"]
    if len(plans) and len(best := plans[plans["frontier"]]):
        costs, shares = [*best["cost"], plans["cost"].max()], best["percent_of_anywhere"].tolist()
        ax.step(costs, [*shares, shares[-1]], where="post", color=SKY, zorder=1, label="Frontier")
    return _plot_plans(
        study,
        ax,
        "percent_of_anywhere",
        "% of that with a charger everywhere",
        100 * study.facts["targets"]["share"],
    )


def plot_order_times(study: Study, ax: Axes | None = None) -> Axes:
    """The same plans by the time within which 95% of orders were done. One that left over 5% undone has no mark."""
    expect(study, "size")
    return _plot_plans(
        study, ax or new_axes(*_SIZE_IN), "p95_s", "95th percentile (s)", study.facts["targets"]["p95_s"]
    )


def plot_plan(study: Study, ax: Axes | None = None) -> Axes:
    """The floor with the plan's stations, and each bay where it stands."""
    expect(study, "size")
    if "nodes" not in study.records:
        return _plot_stations(study, ax)
    tables = {name: study.records[name] for name in FLOOR_TABLES} | {"deaths": pd.DataFrame()}
    built, order = tables["stations"], study.tables.get("plan", pd.DataFrame(columns=["x", "y"]))
    # Numbered as in the plan's table, and all drawn alike.
    ranks = built.merge(order[["x", "y"]].reset_index(), how="left", on=["x", "y"])["index"]
    tables["stations"] = built.iloc[ranks.fillna(len(order)).argsort(kind="stable")].assign(role="station")
    scenario = load_scenario({"floor": {"cell_m": study.facts["cell_m"]}})
    return draw_floor(Result(scenario, {"work": study.facts["work"]}, tables), ax, heat=False)


def _plot_stations(study: Study, ax: Axes | None) -> Axes:
    """For a study that was stored without its floor: the stations over a sample of the work."""
    work, plan = study.records["work"], study.facts["plan"]
    width, height = np.ptp(work[["x", "y"]].to_numpy(), axis=0) + 1
    ax = ax or new_axes(10, float(np.clip(1.2 + 9 * height / width, 2.5, 7)))
    ax.scatter(work["x"], work["y"], 14, color=GREY, alpha=0.5, lw=0, label="Work")
    if plan:
        for number, ends in enumerate(plan["chargers"]["cables"]):
            ax.plot(*zip(*ends, strict=True), color=SKY, label=None if number else "Cable")
        stations = study.tables["plan"]
        new = stations["bays"] == stations["new_bays"]
        for part, colour, label in (
            (stations[new], BLUE, "New station, with its bays"),
            (stations[~new], INK, "Existing station"),
        ):
            if len(part):
                ax.scatter(part["x"], part["y"], 200, color=colour, marker="s", zorder=3, label=label)
        for x, y, bays in zip(stations["x"], stations["y"], stations["bays"], strict=True):
            ax.text(x, y, str(bays), color="white", ha="center", va="center", fontsize=8, zorder=4)
    ax.set(xlabel="x (m)", ylabel="y (m)")
    ax.margins(0.03, 0.08)
    ax.yaxis.set_inverted(study.facts["y_down"])
    _legend(ax, markerscale=0.7)
    return ax


def _plot_plans(study: Study, ax: Axes, measure: str, label: str, target: float | None) -> Axes:
    plans = study.records["plans"]
    ax.set(xlabel="Cost", ylabel=label)
    if plans.empty or plans[measure].isna().all():
        say_empty(ax, "No plan has a figure to show")
        return ax
    plans = plans.dropna(subset=measure)
    died = plans["deaths"] > study.facts["targets"]["deaths"]
    for part, colour, marker, name in (
        (plans[plans["meets"]], BLUE, "o", "Meets the targets"),
        (plans[~plans["meets"] & ~died], ORANGE, "v", "Misses one"),
        (plans[died], VERMILION, "x", "Too many deaths"),
    ):
        if len(part):
            ax.scatter(part["cost"], part[measure], 30, color=colour, marker=marker, zorder=2, label=name)
    if len(chosen := plans[plans["chosen"]]):
        ax.scatter(chosen["cost"], chosen[measure], 200, facecolors="none", edgecolors=INK, label="Chosen")
    if target:
        ax.axhline(target, color=GREY, ls="--", lw=1, label="Target")
    ax.xaxis.set_major_locator(MaxNLocator(5))
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_formatter(StrMethodFormatter(_IN_FULL))
    for axis, values, scale in ((ax.xaxis, plans["cost"], ax.set_xscale), (ax.yaxis, plans[measure], ax.set_yscale)):
        if values.max() > 10 * values.min() > 0 and values.name != "percent_of_anywhere":
            scale("log")
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(StrMethodFormatter(_IN_FULL))
            axis.set_minor_formatter(NullFormatter())
    tidy(ax, "both")
    _legend(ax)
    return ax


def _legend(ax: Axes, markerscale: float = 1) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, markerscale=markerscale)


CHARTS = (("Cost and throughput", plot_frontier), ("Cost and order time", plot_order_times), ("The floor", plot_plan))
