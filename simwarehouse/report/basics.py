"""What the figures and the replay share. It needs no matplotlib, so the replay can be made while that loads."""

import numpy as np

from simwarehouse.floor.model import Nodes
from simwarehouse.results import Result

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, SKY, ORANGE, VERMILION, GREEN, PURPLE = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#009E73", "#CC79A7"
INK, GREY = "#1a1a1a", "#777777"


def end_kind(result: Result) -> str:
    """The kind of node that is marked with a triangle."""
    return "place" if result.summary["work"] == "transports" else "workstation"


def roads(lanes: Nodes) -> tuple[Nodes, Nodes]:
    """One lane for each pair of joined nodes, and the pair that each lane belongs to."""
    low, high = np.sort(lanes, axis=1).T
    _, first, road_of = np.unique(low * (lanes.max(initial=0) + 1) + high, return_index=True, return_inverse=True)
    return lanes[first], road_of
