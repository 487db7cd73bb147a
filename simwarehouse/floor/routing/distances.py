"""The two questions that a run asks of the labels millions of times: how far, and which is nearest.

distances.pyx is the same for machine code, which calls the same loops by their addresses.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from simwarehouse.compiled import FloatRow, bound, row_of
from simwarehouse.floor.model import Nodes
from simwarehouse.floor.routing.labels import Labels
from simwarehouse.floor.routing.lookup import metres_between, nearest_pin


class Distances:
    """The metres from one node to another, which are infinite where there is no way."""

    def __init__(self, labels: Labels, index: Nodes, step_m: float, pins: Nodes, unit_m: float) -> None:
        self.between: Callable[[int, int], float] = bound(metres_between, (labels, index, step_m), (0, 0))
        self.pins = pins
        self.search = bound(nearest_pin, (labels, index, step_m, unit_m), (0, pins, 0, np.zeros(1), 0.0, True))


class Candidates:
    """A row of nodes, each with a penalty in metres."""

    def __init__(self, distances: Distances, nodes: Nodes, penalty_m: ArrayLike = 0.0) -> None:
        self._search, self._pin_of = distances.search, distances.pins.data
        self._pins, self._penalties = distances.pins[nodes], np.full(len(nodes), penalty_m, np.float64)
        self._row = self._pins.data
        self.penalty_m: FloatRow = row_of(self._penalties)

    def put(self, position: int, node: int) -> None:
        self._row[position] = self._pin_of[node]

    def copy(self, position: int, to: int) -> None:
        self._row[to] = self._row[position]

    def nearest(self, node: int, count: int, least_penalty_m: float, outward: bool) -> int:
        """Among the first `count`, the position of the one with the least distance plus penalty.

        No penalty counts for less than `least_penalty_m`. The first wins a tie, and -1 means that none can be reached.
        Distances run from the node if `outward`.
        """
        position: int = self._search(self._pin_of[node], self._pins, count, self._penalties, least_penalty_m, outward)
        return position
