"""The figures of the `ocds` study."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from simwarehouse.experiments.studies.ocds import implied_by_paper
from simwarehouse.experiments.study import Study
from simwarehouse.report.basics import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION
from simwarehouse.report.plots.style import expect, new_axes, tidy

_SERIES = {
    "worst": ("ocds, worst run", VERMILION),
    "mean": ("ocds, mean", ORANGE),
    "best": ("ocds, best run", PURPLE),
    "offline": ("offline greedy", SKY),
    "adaptive": ("adaptive", GREEN),
    "adaptive_singly": ("adaptive, one node a request", BLUE),
    "optimum": ("optimum, where proven", "#bbbbbb"),
}
_PAPER: dict[str, Any] = {"marker": "D", "markersize": 5, "mfc": "white", "mec": INK, "linestyle": "none"}


def plot_ocds_study(study: Study, ax: Axes | None = None) -> Axes:
    """The paper's Figure 3: nodes built, over the graphs of each size. Diamonds mark what its Table 1 implies."""
    expect(study, "ocds")
    ax = ax or new_axes(9, 4.8)
    places, handles = _boxes(ax, study, ["worst", "mean", "best", "offline", "adaptive"])
    for (size, name), x in places.items():
        if name in (paper := implied_by_paper(size)):
            ax.add_line(Line2D([x], [paper[name]], zorder=5, **_PAPER))
    diamond = Line2D([], [], label="the paper's mean, implied by its Table 1", **_PAPER)
    ax.autoscale(axis="y")
    ax.set_ylim(bottom=0)
    ax.legend(handles=[*handles, diamond], loc="upper left", facecolor="white", edgecolor="none", framealpha=1)
    return ax


def plot_ocds_close_up(study: Study, ax: Axes | None = None) -> Axes:
    """`adaptive` beside offline greedy and the optimum, which are too close to tell apart on the scale of `ocds`."""
    expect(study, "ocds")
    ax = ax or new_axes(9, 4)
    _, handles = _boxes(ax, study, ["offline", "adaptive", "adaptive_singly", "optimum"])
    ax.locator_params(axis="y", integer=True)
    ax.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)
    return ax


def plot_ocds_ratios(study: Study, ax: Axes | None = None) -> Axes:
    """The ratios of the paper's Table 1 beside ours."""
    expect(study, "ocds")
    ax = ax or new_axes(9, 4.4)
    table = study.tables["table_1"]
    for case in ("worst", "mean", "best"):
        rows, (label, colour) = table[table["case"] == case], _SERIES[case]
        ax.plot(rows["nodes"], rows["ratio"], "o-", color=colour, label=label)
        ax.plot(rows["nodes"], rows["paper_ratio"], "D--", color=colour, markerfacecolor="white", linewidth=1)
    ax.plot(rows["nodes"], rows["adaptive_ratio"], "o-", color=GREEN, label="adaptive")
    ax.plot([], [], "D--", color=GREY, markerfacecolor="white", linewidth=1, label="the paper's Table 1")
    ax.set(xticks=rows["nodes"], xlabel="Nodes in the graph", ylabel="Ratio to offline greedy", ylim=(0, None))
    ax.legend(loc="upper left", facecolor="white", edgecolor="none", framealpha=1)
    tidy(ax)
    return ax


def _boxes(ax: Axes, study: Study, names: list[str]) -> tuple[dict[tuple[int, str], float], list[Patch]]:
    """A group of boxes for each size. Returns where each box is, and the legend's entries."""
    groups = list(study.records["graphs"].groupby("nodes"))
    step = 0.8 / len(names)
    places = {}
    for position, (size, built) in enumerate(groups):
        for name, offset in zip(names, step * (np.arange(len(names)) - (len(names) - 1) / 2), strict=True):
            if len(values := built[name].dropna()):
                places[size, name] = position + offset
                ax.boxplot(
                    values, positions=[position + offset], widths=0.8 * step, patch_artist=True, manage_ticks=False,
                    boxprops={"facecolor": _SERIES[name][1], "linewidth": 0.6}, medianprops={"color": INK},
                    flierprops={"markersize": 2.5, "markeredgecolor": GREY},
                )  # fmt: skip
    ax.set_xticks(range(len(groups)), [str(size) for size, _ in groups])
    ax.set(xlabel="Nodes in the graph", ylabel="Nodes built", xlim=(-0.5, len(groups) - 0.5))
    tidy(ax)
    return places, [Patch(facecolor=_SERIES[name][1], label=_SERIES[name][0]) for name in names]


CHARTS = (
    ("Nodes built", plot_ocds_study),
    ("Ratios to offline greedy, beside the paper's", plot_ocds_ratios),
    ("adaptive, offline greedy and the optimum", plot_ocds_close_up),
)
