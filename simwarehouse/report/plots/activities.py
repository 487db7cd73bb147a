"""Where the robots' time went."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simwarehouse.report.basics import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION
from simwarehouse.report.plots.style import new_axes
from simwarehouse.results import Result
from simwarehouse.results.tables import ACTIVITIES
from simwarehouse.results.text import words

_LOOKS = {
    "travel": ("Travel", BLUE),
    "handling": ("Handling", SKY),
    "workstation_queue": ("Workstation queue", PURPLE),
    "traffic": ("Traffic", "#F0E442"),
    "detour": ("Detour to charge", ORANGE),
    "charger_queue": ("Charger queue", VERMILION),
    "charging": ("Charging", GREEN),
    "idle": ("Idle", "#dddddd"),
    "broken": ("Broken", GREY),
    "dead": ("Dead", INK),
}
ACTIVITY_NAMES = {activity: name for activity, (name, _) in _LOOKS.items()}


def plot_activities(result: Result, ax: Axes | None = None) -> Axes:
    """Each robot's run, stacked by activity. The legend gives the whole fleet's shares."""
    ax = ax or new_axes(11, 3.0)
    shares = result.robots[[f"{activity}_s" for activity in ACTIVITIES]].to_numpy() / result.summary["duration_s"]
    edges, below = np.arange(len(shares) + 1) - 0.5, np.zeros(len(shares))
    for activity, share in zip(ACTIVITIES, shares.T, strict=True):
        name, colour = _LOOKS[activity]
        mean = share.mean()
        label = f"{name} {mean:.1%}" if mean >= 0.0005 else f"{name} <0.1%"
        ax.stairs(below + share, edges, baseline=below, fill=True, color=colour, lw=0, label=label if mean else None)
        below = below + share
    ax.set(xlim=(edges[0], edges[-1]), ylim=(0, 1), xlabel="Robot")
    ax.set_ylabel(f"Share of {words.span(result.summary['duration_s'])}")
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.spines[["top", "right"]].set_visible(False)
    if shares.any():
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, reverse=True, handlelength=1, fontsize=9)
    return ax
