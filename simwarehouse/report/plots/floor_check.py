"""How a floor was understood: the picture of `check --plot`."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.transforms import Affine2D

from simwarehouse.floor.model import Floats, Floor, Nodes, no_nodes
from simwarehouse.floor.routing.connectivity import main_part
from simwarehouse.report.basics import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, VERMILION
from simwarehouse.report.plots.lanes import (
    MOST_NAMED,
    draw_arrows,
    frame_points,
    name_levels,
    name_nodes,
    two_way_roads,
)
from simwarehouse.report.plots.style import new_axes

_BLOCKED, _LANE = "#dad7d2", "#a3a3a3"
_WIDTH_IN, _MOST_HEIGHT_IN = 12.0, 11.0
_MOST_PIXELS_ACROSS = 3000
_LEGEND_AREA = 50


def plot_floor_check(floor: Floor, stations: Sequence[int] = (), sites: Sequence[int] = ()) -> Axes:
    """How a floor was read: marked places are filled, inferred ones hollow. `stations` and `sites` are a scenario's."""
    xy, reachable = floor.xy, main_part(floor)
    walls_m = floor.snap_m if floor.drawing else 0  # the walls stand a little beyond the outermost nodes
    extent = np.array([xy.min(axis=0) - walls_m, xy.max(axis=0) + walls_m])
    width_m, height_m = np.ptp(extent, axis=0) + max(0.08 * np.ptp(extent, axis=0).max(), 1)
    inches_a_metre = min((_WIDTH_IN - 1) / width_m, _MOST_HEIGHT_IN / height_m)
    ax = new_axes(max(width_m * inches_a_metre + 1, 8), height_m * inches_a_metre + 1.6)
    spacing_pt = 72 * inches_a_metre * (float(np.median(floor.lane_m)) if len(floor.lanes) else 1)
    dot = float(np.clip(0.55 * spacing_pt, 0.8, 7)) ** 2

    _draw_walls(ax, floor)
    _draw_lanes(ax, floor, float(np.clip(spacing_pt / 16, 0.15, 1.2)))
    if floor.is_graph:
        ax.scatter(xy[:, 0], xy[:, 1], dot / 4, color=GREY, lw=0, zorder=2)
    for name, area in floor.zones.items():
        for ring in shapely.get_rings(shapely.get_parts(area)):
            ax.plot(*shapely.get_coordinates(ring).T, color=PURPLE, ls="--", lw=1)
        corner = (area.bounds[0], area.bounds[3])
        ax.annotate(name, corner, (3, -3), textcoords="offset points", va="top", color=PURPLE, parse_math=False)

    def mark(nodes: Nodes, label: str, marker: str, colour: str, area: float, inferred: bool = False) -> None:
        if len(nodes):
            label = f"{label}{', inferred' if inferred else ''} ({len(nodes):,})"
            face, edge = ("white", min(1.3, area**0.5 / 5)) if inferred else (colour, 0)
            x, y = xy[nodes].T
            ax.scatter(x, y, area, marker=marker, fc=face, ec=colour, lw=edge, label=label, zorder=3)

    large = 90 if len(floor.workstations) <= MOST_NAMED else max(2 * dot, 12)
    mark(np.array(sites, dtype=np.int64), "Site", "P", PURPLE, max(dot, 25))
    if len(floor.places):
        mark(floor.places, "Place", "^", GREEN, 90 if len(floor.places) <= MOST_NAMED else max(2 * dot, 12))
    else:
        mark(floor.storage, "Storage", "s", BLUE, dot, "storage" in floor.inferred)
        mark(floor.workstations, "Workstation", "^", GREEN, large, "workstations" in floor.inferred)
    mark(np.union1d(floor.chargers, np.array(stations, dtype=np.int64)), "Charger", "o", ORANGE, 80)
    mark(floor.parking, "Parking", "p", GREY, max(dot, 40))
    mark(floor.keep_clear, "Kept clear", ".", INK, 2 * dot)
    mark(floor.cut_off, "Place left out", "D", VERMILION, 1.5 * dot, False)
    mark(np.flatnonzero(~reachable), "Unreachable node", "X", VERMILION, max(dot, 5))
    name_levels(ax, {level.name: xy[level.nodes] for level in floor.levels})

    frame_points(ax, extent)
    _draw_names(ax, floor)
    if floor.cell_m:
        ax.invert_yaxis()
    ax.set(xlabel="x (m)", ylabel="y (m)")
    legend = ax.figure.legend(
        loc="outside upper center", ncols=4 if ax.figure.bbox.width > 10 * ax.figure.dpi else 2, frameon=False
    )
    for handle in legend.legend_handles:
        if handle is not None and hasattr(handle, "set_sizes"):
            handle.set_sizes([_LEGEND_AREA])
        elif handle is not None and hasattr(handle, "set_linewidth"):
            handle.set_linewidth(1.2)
    return ax


def _draw_walls(ax: Axes, floor: Floor) -> None:
    if floor.drawing:
        free, pixel_m = floor.drawing.free, floor.drawing.pixel_m
        place = Affine2D().rotate(floor.drawing.yaw).translate(*floor.drawing.origin)
    elif floor.cell_m:
        pixel_m, corner = floor.cell_m, floor.xy.min(axis=0)
        columns, rows = np.rint((floor.xy - corner) / pixel_m).astype(int).T
        free = np.zeros((rows.max() + 1, columns.max() + 1), dtype=bool)
        free[rows, columns] = True
        place = Affine2D().translate(*(corner - pixel_m / 2))
    else:
        return
    extent = (0, free.shape[1] * pixel_m, 0, free.shape[0] * pixel_m)
    step = max(free.shape) // _MOST_PIXELS_ACROSS + 1
    for axis in (0, 1):  # a thin wall must not fall between the pixels that are drawn
        free = np.logical_and.reduceat(free, np.arange(0, free.shape[axis], step), axis)
    colours = ListedColormap([_BLOCKED, "white"])
    ax.imshow(free, colours, vmin=0, vmax=1, origin="lower", extent=extent, transform=place + ax.transData)
    ax.set_facecolor(_BLOCKED)


def _draw_lanes(ax: Axes, floor: Floor, width: float) -> None:
    pairs, two_way = two_way_roads(floor.lanes)
    between = floor.level_of[pairs[:, 0]] != floor.level_of[pairs[:, 1]]
    for chosen, label, colour, style in (
        (two_way & ~between, "Two-way lane", _LANE, "-"),
        (~two_way & ~between, "One-way lane", INK, "-"),
        (between, "Between levels", PURPLE, ":"),
    ):
        if chosen.any():
            line = _one_line(floor.xy[pairs[chosen]])
            ax.plot(*line.T, color=colour, ls=style, lw=width, label=label, zorder=1)
    draw_arrows(ax, floor.xy[pairs[~two_way]], width)


def _one_line(ends: Floats) -> Floats:
    """Segments parted by gaps, which is far quicker to draw than a line for each."""
    return np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def _draw_names(ax: Axes, floor: Floor) -> None:
    """Every name on a small floor, else those of the marked places, else those of the workstations and chargers."""
    few = np.concatenate([floor.places if len(floor.places) else floor.workstations, floor.chargers])
    choices = (np.array(list(floor.name_of), dtype=np.int64), np.concatenate([few, floor.storage]), few, no_nodes())
    named = dict.fromkeys(next(nodes for nodes in choices if len(nodes) <= MOST_NAMED).tolist())
    first = [node for node in [*few.tolist(), *named] if node in named and node in floor.name_of]
    name_nodes(ax, floor.xy, {node: floor.name_of[node] for node in first})
