"""The floor from above: where robots drove, what was built and where robots died."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from matplotlib.transforms import ScaledTranslation, Transform

from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.report.basics import BLUE, GREEN, INK, ORANGE, PURPLE, SKY, VERMILION, end_kind
from simwarehouse.report.plots.heat import drive_heat, road_heat
from simwarehouse.report.plots.lanes import (
    MOST_NAMED,
    draw_arrows,
    frame_points,
    name_levels,
    name_nodes,
    two_way_roads,
)
from simwarehouse.report.plots.lattice import Lattice, lattice_of, owners, thin_walls
from simwarehouse.report.plots.style import new_axes
from simwarehouse.results import Result
from simwarehouse.results.tables import PLACE_USES

_BLOCKED = "#dad7d2"
_THIN_WALL, _STORAGE, _PARKING = "#a39f98", "#8a7a66", "#6f6f6f"
_HEAT = LinearSegmentedColormap.from_list("heat", ["#ffffff", SKY, BLUE, "#00507f"]).with_extremes(bad=_BLOCKED)
_LANE_HEAT = LinearSegmentedColormap.from_list("lane heat", [_BLOCKED, SKY, BLUE, "#00507f"])
_ROLES = {"fixed": ("Fixed station", "s", ORANGE), "station": ("Station", "o", ORANGE), "relay": ("Relay", "D", PURPLE)}
_MOST_LABELLED = 80
_MOST_SPARSE_NODES = 300
_LEGEND_AREA = 60
_SMALL_MARKS = ("Storage", "Parking", "Bay", "Storage given up")
_LIFT_PT = 17


def plot_floor(result: Result, ax: Axes | None = None) -> Axes:
    """The heat map, under the workstations, parking, links, bays, stations (sized by their bays), relays and deaths."""
    return draw_floor(result, ax, heat=True)


def draw_floor(result: Result, ax: Axes | None, heat: bool) -> Axes:
    ax, xy, cell_m = draw_ground(result, ax, heat), result.nodes[["x", "y"]].to_numpy(), result.scenario.floor.cell_m
    is_grid = result.nodes["name"].eq("").all()
    lattice, (width_m, height_m) = None if is_grid else lattice_of(result), _size_m(result)
    parking, given_up = (result.places.query(f"use == '{use}' and end_s != end_s")["node"] for use in PLACE_USES[1:])
    x, y = xy[(result.nodes["kind"] == "storage") & ~result.nodes.index.isin(given_up)].T
    step_m = cell_m if is_grid or lattice or result.lanes.empty else result.lanes["length_m"].median()
    side_pt = min(0.42 * 72 * step_m * min(9.4 / width_m, 8 / height_m), 7)
    if not is_grid and not lattice and len(xy) <= _MOST_SPARSE_NODES:
        side_pt = max(side_pt, 4.7)
    edge = 0.5 if side_pt >= 4 else 0
    label, mark = ("Storage" if len(x) else None), end_kind(result)
    ax.scatter(x, y, side_pt**2, marker="s", fc=_STORAGE, ec="white", lw=edge, snap=False, label=label, zorder=1.5)
    if len(parking):
        x, y = xy[parking].T
        ax.scatter(x, y, side_pt**2, fc="white", ec=_PARKING, lw=min(side_pt / 5, 1), label="Parking", zorder=1.6)
    bay_pt = float(np.clip(2.2 * side_pt, 3.5, 10))
    if len(bays := result.bay_places):
        ax.scatter(bays["x"], bays["y"], bay_pt**2, marker="s", fc=ORANGE, ec=INK, lw=0.6, label="Bay", zorder=4.2)
    if len(given_up):
        x, y = xy[given_up].T
        ax.scatter(x, y, (0.7 * bay_pt) ** 2, marker="x", color=INK, lw=0.7, label="Storage given up", zorder=4.3)
    x, y = xy[marked := np.flatnonzero(result.nodes["kind"] == mark)].T
    area, edge = (70, 1) if len(x) <= 60 else (12, 0.3)
    ax.scatter(x, y, area, marker="^", color=GREEN, ec="white", lw=edge, label=mark.capitalize(), zorder=3)
    if mark == "place" and len(marked) <= MOST_NAMED:
        name_nodes(ax, xy, _own_names(result, marked), gap_pt=7)
    if len(feeds := result.sites.query("feed")["site"]):
        x, y = xy[feeds].T
        ax.scatter(x, y, 620, marker="s", color="none", ec=INK, lw=1.6, label="Power feed", zorder=4)
    if len(standing := result.links[result.links["closed_s"].isna()]):
        ends = xy[standing[["source", "target"]].to_numpy()]
        halo = withStroke(linewidth=2.6, foreground="white")
        links = LineCollection(list(ends), colors=INK, lw=1.1, path_effects=[halo], label="Link", zorder=2)
        ax.add_collection(links, autolim=False)
    if len(left := result.stations.query("bays == 0")):
        ax.scatter(left["x"], left["y"], 60, color="white", ec=INK, lw=0.9, label="Earlier station", zorder=4)
    lift_pt = _LIFT_PT if len(bays) and len(result.stations.query("bays > 0")) <= _MOST_LABELLED else 0
    _draw_stations(ax, result.stations.query("bays > 0"), lift_pt)
    if len(result.stations) <= _MOST_LABELLED:
        _number_stations(ax, result.stations, lift_pt)
    _draw_deaths(ax, result.deaths, result.stations)
    for marks in ax.collections:
        marks.set_clip_on(False)
    _draw_legend(ax, lift_pt)
    ax.set(xlabel="x (m)", ylabel="y (m)")
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    return ax


def draw_ground(result: Result, ax: Axes | None = None, heat: bool = True) -> Axes:
    """The cells or lanes of the floor, coloured by how often robots drove there."""
    xy, (width_m, height_m) = result.nodes[["x", "y"]].to_numpy(), _size_m(result)
    ax = ax or new_axes(11, float(np.clip(9.4 * height_m / width_m + 1.1, 2.2, 9)))
    if result.nodes["name"].eq("").all():
        _draw_cells(ax, xy, result.scenario.floor.cell_m, drive_heat(result) if heat else np.zeros(len(xy)))
    elif lattice := lattice_of(result):
        _draw_lattice(ax, xy, lattice, result, drive_heat(result) if heat else np.zeros(len(xy)))
    else:
        _draw_lanes(ax, xy, result, heat)
    return ax


def _size_m(result: Result) -> Floats:
    size_m: Floats = np.ptp(result.nodes[["x", "y"]].to_numpy(), axis=0)
    return size_m + (result.scenario.floor.cell_m if result.nodes["name"].eq("").all() else max(0.08 * size_m.max(), 1))


def _own_names(result: Result, nodes: Nodes) -> dict[int, str]:
    return {node: name for node in nodes.tolist() if (name := result.nodes["name"].iat[node]) not in ("", str(node))}


def _draw_cells(ax: Axes, xy: Floats, cell_m: float, passes: Floats) -> None:
    column, row = np.rint((xy - xy.min(axis=0)) / cell_m).astype(int).T
    cells = np.full((row.max() + 1, column.max() + 1), np.nan)
    cells[row, column] = passes
    (left, top), (right, bottom) = xy.min(axis=0) - cell_m / 2, xy.max(axis=0) + cell_m / 2
    image = ax.imshow(
        cells,
        cmap=_HEAT,
        norm=_norm(passes),
        extent=(left, right, bottom, top),
        origin="upper",
        aspect="equal",
        interpolation="nearest",
    )
    _draw_scale(ax, image, passes, cells.shape[1] / cells.shape[0])


def _draw_lattice(ax: Axes, xy: Floats, lattice: Lattice, result: Result, passes: Floats) -> None:
    owner, extent = owners(lattice, xy)
    cells = np.append(passes, np.nan)[owner]
    image = ax.imshow(cells, _HEAT, _norm(passes), extent=extent, origin="lower", interpolation="nearest")
    if len(walls := thin_walls(lattice, xy, result.lanes[["source", "target"]].to_numpy(np.int64))):
        ax.add_collection(LineCollection(list(walls), colors=_THIN_WALL, lw=2, zorder=1), autolim=False)
    ax.ticklabel_format(useOffset=False, style="plain")
    _draw_scale(ax, image, passes, cells.shape[1] / cells.shape[0])


def _draw_lanes(ax: Axes, xy: Floats, result: Result, heat: bool) -> None:
    pairs, two_way = two_way_roads(result.lanes[["source", "target"]].to_numpy(np.int64))
    passes = road_heat(result, pairs) if heat else np.zeros(len(pairs))
    order = np.argsort(passes, kind="stable")  # the busiest on top
    width = float(np.clip(200 * result.lanes["length_m"].median() / max(np.ptp(xy, axis=0).max(), 1), 0.4, 4))
    lines = LineCollection(list(xy[pairs[order]]), cmap=_LANE_HEAT, norm=_norm(passes), lw=width, capstyle="round")
    lines.set(array=passes[order], zorder=0.5)
    ax.add_collection(lines, autolim=False)
    frame_points(ax, xy)
    if len(xy) <= _MOST_SPARSE_NODES:
        draw_arrows(ax, xy[pairs[~two_way]], 1.2)
    if len(xy) <= MOST_NAMED and end_kind(result) != "place":
        numbered = set(zip(result.stations["x"], result.stations["y"], strict=True))  # each has a label of its own
        names = {node: name for node, name in enumerate(result.nodes["name"]) if tuple(xy[node]) not in numbered}
        name_nodes(ax, xy, names, gap_pt=6)
    name_levels(ax, {name: xy[nodes] for name, nodes in result.nodes.groupby("level").indices.items() if name})
    _draw_scale(ax, lines, passes, float(np.ptp(ax.get_xlim()) / np.ptp(ax.get_ylim())))


def _norm(passes: Floats) -> PowerNorm:
    # The few cells in front of the workstations would otherwise take the whole scale.
    return PowerNorm(0.7, 0, max(float(np.quantile(passes[passes > 0], 0.99)), 1) if passes.any() else 1)


def _draw_scale(ax: Axes, image: ScalarMappable, passes: Floats, width_to_height: float) -> None:
    if passes.any():
        # On a thin floor the scale stands taller than the map, so that it can still be read.
        tall = max(1, 0.15 * width_to_height)
        wide = 0.015 * max(1, 1 / width_to_height)
        ax.figure.colorbar(
            image,
            cax=ax.inset_axes((1 + wide, (1 - tall) / 2, wide, tall)),
            label="Robot passes",
            extend="max" if passes.max() > image.get_clim()[1] else "neither",
            ticks=MaxNLocator(5, integer=True),
            format=StrMethodFormatter("{x:,.0f}"),
        )


def _raised(ax: Axes, transform: Transform, points: float) -> Transform:
    return transform + ScaledTranslation(0, points / 72, ax.figure.dpi_scale_trans)


def _draw_stations(ax: Axes, stations: pd.DataFrame, lift_pt: float) -> None:
    """A station's mark stands on a pin, so that it hides none of its bays."""
    raised = _raised(ax, ax.transData, lift_pt)
    for point in zip(stations["x"], stations["y"], strict=True) if lift_pt else ():
        pin = {"arrowstyle": "-", "color": INK, "lw": 0.9, "shrinkA": 0, "shrinkB": 2}
        ax.annotate("", point, (0, lift_pt), textcoords="offset points", arrowprops=pin, zorder=4.5)
    labelled = len(stations) <= _MOST_LABELLED
    least, most = (110, 480) if labelled else (16, 120)
    per_bay = min(least / 3, (most - least) / max(stations["bays"].max(), 1))
    for role, (label, marker, colour) in _ROLES.items():
        if len(built := stations[stations["role"] == role]):
            area = (least + per_bay * built["bays"]) * (1 if marker == "o" else 0.75)
            marks = ax.scatter(built["x"], built["y"], area, marker=marker, color=colour, ec=INK, lw=0.9, label=label)
            marks.set(offset_transform=raised, zorder=5)
    if labelled:
        for x, y, role, bays in stations[["x", "y", "role", "bays"]].itertuples(index=False):
            number = ax.text(x, y, str(bays), ha="center", va="center_baseline", size=8, weight="bold", zorder=6)
            number.set_transform(raised)
            # Where stations overlap, one number hides the other and stays readable.
            number.set_bbox({"boxstyle": "round,pad=0,rounding_size=0.4", "fc": _ROLES[role][2], "lw": 0})


def _number_stations(ax: Axes, stations: pd.DataFrame, lift_pt: float) -> None:
    halo = [withStroke(linewidth=2, foreground="white")]
    for number, (x, y, bays) in enumerate(stations[["x", "y", "bays"]].itertuples(index=False), 1):
        gap_pt = min(6 + 0.5 * bays, 11) if bays else 4
        beside = (gap_pt + 2, lift_pt - 3) if bays and lift_pt else (gap_pt, gap_pt)
        ax.annotate(f"#{number}", (x, y), beside, textcoords="offset points", size=8.5, path_effects=halo, zorder=6)


def _draw_deaths(ax: Axes, deaths: pd.DataFrame, stations: pd.DataFrame) -> None:
    if deaths.empty:
        return
    area = 80 if len(deaths) <= 100 else 28
    ax.scatter(deaths["x"], deaths["y"], area, marker="X", color=VERMILION, ec="white", lw=0.4, label="Death", zorder=4)
    # A station hides the robots that died in its queue, so they are counted beside it.
    in_queues = deaths.merge(stations[["x", "y"]]).value_counts(["x", "y"])
    box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": VERMILION}
    for point, count in in_queues.head(_MOST_LABELLED).items():
        ax.annotate(
            f"{count:,} died", point, (0, -20), textcoords="offset points", ha="center", size=8, bbox=box, zorder=7
        )


def _draw_legend(ax: Axes, lift_pt: float) -> None:
    handles: list[Any] = ax.get_legend_handles_labels()[0]
    if ax.images and np.ma.is_masked(ax.images[-1].get_array()):
        handles.append(Patch(color=_BLOCKED, label="Rack or wall"))
    legend = ax.legend(
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        bbox_transform=_raised(ax, ax.transAxes, lift_pt),
        ncols=7,
        frameon=False,
        columnspacing=1,
        handletextpad=0.3,
    )
    for handle in legend.legend_handles:
        if handle is not None and hasattr(handle, "set_sizes"):
            handle.set_sizes([_LEGEND_AREA / 3 if handle.get_label() in _SMALL_MARKS else _LEGEND_AREA])
