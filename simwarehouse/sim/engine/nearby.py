"""A changing set of things on the floor, of which the nearest is quick to find."""

from collections.abc import Hashable
from typing import TypeVar

import numpy as np

from simwarehouse.floor.routing.distances import Candidates
from simwarehouse.floor.routing.router import Router

Thing = TypeVar("Thing", bound=Hashable)


class NearestSet(dict[Thing, int]):
    """A set of things at nodes, which finds the nearest.

    Iterates from the thing that was added first. Change it only by `add`, `move` and `discard`. Each thing maps to its
    position in a row of nodes that is kept packed at the front.
    """

    __slots__ = ("_packed", "_row")

    def __init__(self, router: Router, most: int) -> None:
        self._packed: list[Thing] = []
        self._row = Candidates(router.distances, np.zeros(most, np.int64))

    def add(self, thing: Thing, node: int) -> None:
        self[thing] = position = len(self._packed)
        self._row.put(position, node)
        self._packed.append(thing)

    def move(self, thing: Thing, node: int) -> None:
        self._row.put(self[thing], node)

    def discard(self, thing: Thing) -> None:
        if thing in self:
            position: int = self.pop(thing)
            packed = self._packed
            last = packed.pop()
            if position < len(packed):
                packed[position], self[last] = last, position
                self._row.copy(len(packed), position)

    def nearest(self, node: int, outward: bool = False) -> Thing:
        """The one with the shortest drive to a node or, if `outward`, from it."""
        packed = self._packed
        if len(packed) == 1:
            return packed[0]
        return packed[self._row.nearest(node, len(packed), 0.0, outward)]
