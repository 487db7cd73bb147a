"""The figure of the `ratios` study."""

import math
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from simwarehouse.errors import InputError, suggest
from simwarehouse.experiments.study import Study
from simwarehouse.report.basics import BLUE, GREY, VERMILION
from simwarehouse.report.plots.style import expect, new_axes, tidy

_COLUMNS = 4
_SIZE, _RATIO = "Size: sites of a random instance, or requests of a hard one", "Times the optimum"
_KINDS: dict[str, tuple[str, str, Literal["full", "none"]]] = {
    "random": (BLUE, "o", "full"),
    "hard": (VERMILION, "s", "none"),
}


def plot_ratios(study: Study, ax: Axes | None = None, *, algorithm: str | None = None) -> Axes:
    """The mean and the worst ratio against the size, in a panel for each algorithm. Returns the first panel.

    Given an `algorithm` or an `ax` it draws one panel, by default that of `adaptive`.
    """
    expect(study, "ratios")
    bounds = study.tables["ratios"].groupby("algorithm", sort=False)["bound"].first().to_dict()
    if ax is not None or algorithm is not None:
        if (label := algorithm or "adaptive") not in bounds:
            raise InputError(f"The study has no algorithm {label!r}. {suggest(label, map(str, bounds))}")
        ax = ax or new_axes(7, 4)
        _panel(study, ax, label, bounds[label])
        ax.set(xlabel=_SIZE, ylabel=_RATIO)
        ax.legend(handles=_legend(), frameon=False)
        return ax
    rows = math.ceil(len(bounds) / _COLUMNS)
    first = new_axes(10, 2.1 * rows + 0.6)
    figure = first.figure
    grid = figure.add_gridspec(rows, _COLUMNS)
    first.set_subplotspec(grid[0])
    for place, (name, bound) in enumerate(bounds.items()):
        _panel(study, figure.add_subplot(grid[place]) if place else first, str(name), bound)
    figure.legend(handles=_legend(), loc="outside upper center", ncols=3, frameon=False)
    figure.supxlabel(_SIZE, fontsize=10)
    figure.supylabel(_RATIO, fontsize=10)
    return first


def _panel(study: Study, ax: Axes, label: str, bound: str) -> None:
    runs = study.records["runs"]
    for kind, (colour, marker, fill) in _KINDS.items():
        ratio = runs[(runs["algorithm"] == label) & (runs["kind"] == kind)].groupby("size")["ratio"]
        mean = ratio.mean()
        ax.plot(mean.index, mean, marker=marker, color=colour, markersize=4 if fill == "full" else 7, fillstyle=fill)
        ax.fill_between(mean.index, mean, ratio.max(), color=colour, alpha=0.2, linewidth=0)
    sizes, ticks = sorted(runs["size"].unique()), [4**power for power in range(5)]
    ax.set(xscale="log", yscale="log")
    ax.set_xticks(sizes, map(str, sizes))
    ax.set_yticks(ticks, map(str, ticks))
    ax.set_ylim(0.85, 1.3 * runs["ratio"].max())
    ax.xaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set_title(f"{label}\nBound: {bound}", fontsize=9)
    tidy(ax)


def _legend() -> list[Line2D | Patch]:
    lines = [
        Line2D([], [], color=colour, marker=marker, fillstyle=fill, label=f"Mean on {kind} instances")
        for kind, (colour, marker, fill) in _KINDS.items()
    ]
    return [*lines, Patch(color=GREY, alpha=0.3, label="Up to the worst run")]


CHARTS = (("Ratio to the optimum as the size grows", plot_ratios),)
