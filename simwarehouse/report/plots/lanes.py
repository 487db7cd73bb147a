"""What the pictures of floors share: lanes as lines and arrows, and the names of nodes and levels."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.report.basics import GREY, INK, roads

MOST_NAMED = 60
_MOST_ARROWS = 20_000
_NAME_PT = 8


def two_way_roads(lanes: Nodes) -> tuple[Nodes, NDArray[np.bool_]]:
    """One lane for each pair of joined nodes, and whether a lane also leads back."""
    pairs, road_of = roads(lanes)
    two_way = np.zeros(len(pairs), dtype=bool)
    two_way[road_of[lanes[:, 0] != pairs[road_of, 0]]] = True
    return pairs, two_way


def draw_arrows(ax: Axes, ends: Floats, width: float) -> None:
    """An arrow at the middle of each lane, from its first end to its second. `width` is the lines', in points."""
    ends = ends[:: len(ends) // _MOST_ARROWS + 1]
    span = ends[:, 1] - ends[:, 0]
    if (drawn := np.hypot(*span.T) > 0).any():
        heading = span[drawn] / np.hypot(*span[drawn].T)[:, None]
        ax.quiver(
            *ends[drawn].mean(axis=1).T, *heading.T, angles="xy", pivot="mid", units="inches", scale=10 / width,
            scale_units="inches", width=0.018 * width, headwidth=4.5, headlength=5.5, headaxislength=5, color=INK,
            in_layout=False,
        )  # fmt: skip


def name_nodes(ax: Axes, xy: Floats, names: Mapping[int, str], gap_pt: float = 4) -> None:
    """Write each name at a free corner of its node, or leave it out. Earlier names go first. Frame the axes before."""
    size_m = np.array([np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())])
    points_a_metre = (0.85 * 72 * np.array(ax.figure.bbox.size) / ax.figure.dpi / size_m).min()
    middle, taken = np.mean(ax.get_xlim()), list[Bbox]()
    for node, name in names.items():
        width, inwards = 0.62 * _NAME_PT * len(name[:24]), 1 if xy[node, 0] <= middle else -1
        for across, up in ((inwards, 1), (inwards, -1), (-inwards, 1), (-inwards, -1)):
            near = xy[node] * points_a_metre + gap_pt * np.array([across, up])
            box = Bbox(np.sort([near, np.add(near, (width * across, _NAME_PT * up))], axis=0))
            if not box.count_overlaps(taken):
                taken.append(box)
                ax.annotate(
                    name[:24], tuple(xy[node]), (gap_pt * across, gap_pt * up), textcoords="offset points",
                    size=_NAME_PT, ha="left" if across > 0 else "right", va="bottom" if up > 0 else "top",
                    parse_math=False,
                )  # fmt: skip
                break


def frame_points(ax: Axes, xy: Floats) -> None:
    """Fit the axes round the points: to scale, with y up, and with a margin even round a single line of nodes."""
    margin = max(0.04 * float(np.ptp(xy, axis=0).max()), 0.5)
    (left, bottom), (right, top) = xy.min(axis=0) - margin, xy.max(axis=0) + margin
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.ticklabel_format(useOffset=False, style="plain")


def name_levels(ax: Axes, levels: Mapping[str, Floats]) -> None:
    for name, xy in levels.items():
        if len(xy):
            middle = (xy[:, 0].min() + xy[:, 0].max()) / 2
            ax.annotate(
                name, (middle, xy[:, 1].min()), (0, -7), textcoords="offset points", ha="center", va="top",
                color=GREY, weight="bold", parse_math=False,
            )  # fmt: skip
