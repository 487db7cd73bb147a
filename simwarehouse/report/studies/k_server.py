"""The figures of the `k-server` study."""

from matplotlib.axes import Axes

from simwarehouse.experiments.study import Study
from simwarehouse.report.basics import BLUE, GREEN, GREY, ORANGE, VERMILION
from simwarehouse.report.plots.style import expect, new_axes, tidy

_SHOWN_K = 4


def plot_k_server_costs(study: Study, ax: Axes | None = None) -> Axes:
    """The paper's figure: the plan, the optimum and twice the optimum, against k."""
    expect(study, "k-server")
    ax = ax or new_axes(9, 4.6)
    costs = study.tables["costs"]
    k = costs["k"]
    ax.plot(k, costs["standing"], "s-", color=ORANGE, markersize=4, linewidth=1, label="best standing positions")
    ax.plot(k, costs["plan"], "o-", color=BLUE, label="the plan")
    if costs["optimum"].notna().any():
        ax.plot(k, 2 * costs["optimum"], "--", color=GREEN, label="twice the best online algorithm")
        ax.plot(k, costs["optimum"], "D-", color=GREEN, label="best online algorithm, where computed")
    ax.plot(k, costs["hindsight"], ".:", color=GREY, label="best in hindsight, a lower bound on it")
    ax.set(xlabel="Servers, k", ylabel="Expected distance", ylim=(0, None))
    ax.locator_params(axis="x", integer=True, nbins=12)
    ax.legend(frameon=False)
    tidy(ax)
    return ax


def plot_k_server_positions(study: Study, ax: Axes | None = None) -> Axes:
    """The chance of a request at each point and step, and where one plan's servers stand."""
    expect(study, "k-server")
    ax = ax or new_axes(9, 4.6)
    demand = study.records["demand"].pivot(index="x", columns="step", values="chance")
    mesh = ax.pcolormesh(demand.columns, demand.index, demand.to_numpy(), cmap="Blues", shading="nearest")
    ax.figure.colorbar(mesh, ax=ax, label="Chance of the step's request")
    positions = study.records["positions"]
    k = min(_SHOWN_K, positions["k"].max())
    for server, track in positions[positions["k"] == k].groupby("server"):
        label = None if server else f"the plan's {k} servers"
        ax.step(track["step"], track["x"], where="mid", color=VERMILION, linewidth=2, label=label)
    ax.set(xlabel="Step", ylabel="Place on the line")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False)
    return ax


CHARTS = (
    ("Cost against the number of servers", plot_k_server_costs),
    ("Demand and positions", plot_k_server_positions),
)
