"""The figures of the `two-stage` study."""

from functools import partial

from matplotlib.axes import Axes

from simwarehouse.experiments.studies.two_stage import DAYS, PRICINGS
from simwarehouse.experiments.study import Study
from simwarehouse.report.basics import BLUE, GREEN, GREY, INK, ORANGE, VERMILION
from simwarehouse.report.plots.style import expect, new_axes, tidy

_LINES = {
    "pruned": ("pruned (default)", VERMILION, "D-"),
    "gupta-kumar": ("gupta-kumar", BLUE, "o-"),
    "boosted": ("boosted", ORANGE, "s-"),
    "exact": ("exact", GREEN, "^-"),
    "nothing": ("nothing tonight", GREY, ":"),
    "everything": ("everything tonight", INK, "--"),
}


def plot_expected_cost(
    study: Study, ax: Axes | None = None, *, pricing: str = "cables", days: str = "forecast"
) -> Axes:
    """Each plan's expected cost against the price of waiting."""
    expect(study, "two-stage")
    ax = ax or new_axes(7, 4)
    costs = study.records["costs"]
    means = costs[(costs["costs"] == pricing) & (costs["days"] == days)].pivot_table(
        "expected_cost", "inflation", "plan"
    )
    for plan, (label, colour, style) in _LINES.items():
        ax.plot(means.index, means[plan], style, color=colour, label=label, markersize=4)
    # Building nothing grows without bound, and would flatten the rest.
    least, most = means.min().min(), means.drop(columns="nothing").max().max()
    ax.set(ylim=(0.95 * least, 1.08 * most or 1), xlabel="λ: tomorrow's price over tonight's", ylabel="Expected cost")
    tidy(ax, "both")
    ax.legend(loc="lower right")
    return ax


CHARTS = tuple(
    (f"Expected cost with {pricing}, on {name}", partial(plot_expected_cost, pricing=pricing, days=days))
    for pricing in PRICINGS
    for days, name in DAYS.items()
)
