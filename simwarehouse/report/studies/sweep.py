"""The figures of a sweep."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from simwarehouse.experiments.study import Study
from simwarehouse.report.basics import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION
from simwarehouse.report.plots.style import expect, new_axes, plain, say_empty, tidy
from simwarehouse.results.text.terms import terms_of

_STYLES = [(colour, marker) for marker in "os" for colour in (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY)]
_LONGEST_LABEL = 40
_AXES = {
    "throughput_lines_per_h": ("Throughput", "Lines an hour"),
    "order_time_all_mean_s": ("Order time", "Mean order time (s)"),
    "deaths": ("Deaths", "Robots that died"),
    "cost": ("Cost", "Cost"),
}
_LABELS = {key: label for key, (_, label) in _AXES.items()} | {"order_time_mean_s": "Mean time of finished orders (s)"}


def plot_sweep(study: Study, ax: Axes | None = None, measure: str = "throughput_lines_per_h") -> Axes:
    """Means and 95% intervals along the key with the most values, with a series for each setting of the others."""
    expect(study, "sweep")
    ax = ax or new_axes(10, 3.8)
    table = study.records["intervals"]
    if measure == "order_time_all_mean_s" and measure not in set(table["measure"]):
        measure = "order_time_mean_s"  # all that an earlier release measured
    table = table[table["measure"] == measure]
    if table["mean"].isna().all():
        say_empty(ax, "No run measured this")
        return ax
    keys = [key for key in study.facts["varied"] if table[key].nunique() > 1]
    along = max(keys, key=lambda key: (table[key].nunique(), _is_number(table[key])), default=None)
    others = [key for key in keys if key != along]
    numeric = along is not None and _is_number(table[along])
    table = table.assign(x=_lay_out(ax, table[along] if along else pd.Series("All runs", table.index), numeric))
    series = list(table.groupby(others, sort=False)) if others else [((), table)]
    named = len(series) <= len(_STYLES)
    # Series stand a little apart, so that their intervals do not hide one another.
    gap = np.diff(np.unique(table["x"])).min() if along else 1
    apart = min(0.3 * gap / len(series), 0.006 * np.ptp(table["x"].to_numpy()) if numeric else 0.08)
    for index, (values, rows) in enumerate(series):
        rows = rows.sort_values("x")
        colour, marker = _STYLES[index] if named else (BLUE, ".")
        ax.errorbar(
            rows["x"] + apart * (index - (len(series) - 1) / 2),
            rows["mean"],
            (rows["high"] - rows["mean"]).fillna(0),
            fmt=marker + "-" * numeric,
            color=colour,
            alpha=1 if named else 0.4,
            capsize=3,
            label=", ".join(map(_short, values)),
        )
    ax.set(xlabel=plain(along or ""), ylabel=terms_of(study.facts).say(_LABELS.get(measure, measure.replace("_", " "))))
    ax.set_title("Means and 95% intervals", loc="left", fontsize="medium", color=GREY)
    ax.ticklabel_format(axis="y", useOffset=False)
    tidy(ax)
    if ax.get_ylim()[0] < 0 <= table["mean"].min():  # an interval may reach below zero, but no measure does
        top = ax.get_ylim()[1] if table["mean"].any() else 1
        ax.set_ylim(-0.04 * top, top)
    if others and named:
        ax.legend(title=plain(",\n".join(others)), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    elif others:
        ax.set_title(plain(f"A series for each {' and '.join(others)}"), loc="right", fontsize="medium", color=GREY)
    return ax


def _lay_out(ax: Axes, values: pd.Series, numeric: bool) -> pd.Series:
    if numeric:
        ax.xaxis.set_major_locator(MaxNLocator(integer=pd.api.types.is_integer_dtype(values), steps=[1, 2, 5, 10]))
        return values
    places, names = pd.factorize(values)
    labels, every = list(map(_short, names)), 1 + len(names) // 30
    slant = {"rotation": 30, "ha": "right"} if max(map(len, labels)) * len(labels) > 80 else {}
    ax.set_xticks(range(0, len(names), every), labels[::every], minor=False, **slant)
    ax.set_xlim(-0.5, len(names) - 0.5)
    return pd.Series(places, values.index)


def _is_number(values: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values))


def _short(value: object) -> str:
    text = str(value)
    return plain(text if len(text) <= _LONGEST_LABEL else f"…{text[-_LONGEST_LABEL:]}")


CHARTS = tuple((title, partial(plot_sweep, measure=measure)) for measure, (title, _) in _AXES.items())
