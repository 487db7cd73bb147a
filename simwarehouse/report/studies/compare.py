"""The figures of a comparison."""

import numpy as np
from matplotlib.axes import Axes

from simwarehouse.errors import InputError, suggest
from simwarehouse.experiments.compare import SHOWN
from simwarehouse.experiments.intervals import interval
from simwarehouse.experiments.study import Study
from simwarehouse.report.basics import BLUE, SKY, VERMILION
from simwarehouse.report.plots.style import expect, new_axes, plain, tidy
from simwarehouse.results.text.cells import Cells
from simwarehouse.results.text.terms import terms_of


def plain_differences(study: Study, cells: Cells) -> Cells:
    """The table `differences` with words in place of its keys."""
    labels = {key: label for key, (label, _, _) in SHOWN.items()} | {
        "order_time_mean_s": "Mean time of finished orders, s"
    }
    say = terms_of(study.facts).say
    rows = [[first, second, say(labels.get(key, key)), *rest] for first, second, key, *rest in cells.rows]
    header = ["First", "Second", "Measure", "First minus second", "At least", "At most", "Clear difference"]
    return cells._replace(header=header, rows=rows)


def plot_comparison(study: Study, ax: Axes | None = None, measure: str = "share_of_anywhere") -> Axes:
    """Each agent's runs as dots, with their mean and its 95% interval. A cross is a run in which a robot died."""
    expect(study, "compare")
    if measure not in (known := list(study.records["runs"].select_dtypes("number"))):
        raise InputError(f"There is no measure '{measure}'. {suggest(measure, known)}")
    groups = list(study.records["runs"].groupby("agent", sort=False))
    ax = ax or new_axes(10, 1.2 + 0.45 * len(groups))
    label, factor = _AXES.get(measure, (measure.replace("_", " "), 1))
    for row, (_, runs) in enumerate(groups):
        values, died = runs[measure].to_numpy() * factor, runs["deaths"].to_numpy() > 0
        rows = row + np.linspace(0.15, 0.35, len(values))
        ax.scatter(values[~died], rows[~died], 14, color=SKY, lw=0, label="A run")
        if died.any():
            ax.scatter(values[died], rows[died], 26, color=VERMILION, marker="x", label="A run with deaths")
        mean, _, high = interval(values)
        error = np.nan_to_num(high - mean)
        ax.errorbar(mean, row, xerr=error, fmt="o", color=BLUE, capsize=3, label="Mean and 95% interval")
    ax.set_yticks(range(len(groups)), [plain(str(name)) for name, _ in groups])
    ax.set(xlabel=terms_of(study.facts).say(label), ylim=(len(groups) - 0.4, -0.5))
    ax.ticklabel_format(axis="x", useOffset=False)
    tidy(ax, "x")
    handles = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    ax.legend(handles.values(), handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
    return ax


_AXES = {
    "share_of_anywhere": ("Throughput (100% = a charger everywhere)", 100),
    "order_time_all_mean_s": ("Mean order time (s). An unfinished order counts until the end", 1),
    "order_time_mean_s": ("Mean time of the finished orders (s)", 1),
    "cost": ("Cost", 1),
    "battery_cycles_per_year": ("Battery wear (full cycles a year)", 1),
}


def _plot_order_times(study: Study) -> Axes:
    """A study from an earlier release has the times of finished orders only."""
    measure = "order_time_all_mean_s" if "order_time_all_mean_s" in study.records["runs"] else "order_time_mean_s"
    return plot_comparison(study, measure=measure)


CHARTS = (
    ("Throughput", plot_comparison),
    ("Order time", _plot_order_times),
    ("Cost", lambda study: plot_comparison(study, measure="cost")),
)
