"""The robots that are bound for a station, queue there or charge, and when each can expect to leave."""

from collections.abc import Iterable

import numpy as np

from simwarehouse.sim.infrastructure.claim_table import (
    ENDED,
    EXPECTED,
    LEAVES_S,
    READY_S,
    SECONDS,
    SERVED,
    STATE,
    schedule_claims,
)
from simwarehouse.sim.model.robot import Robot


class Claims(dict[Robot, int]):
    """The robots that have chosen a station.

    Each robot's row in a table that is in order of claiming. A large station has hundreds.
    """

    def __init__(self) -> None:
        self._table = np.zeros((4, 4))
        self._rows = 0

    def put(self, robot: Robot, ready_s: float, seconds: float) -> None:
        """When the robot is ready for a bay, and how long it needs one. A corrected claim keeps its place."""
        if robot not in self:
            if self._rows == len(self._table):
                self._pack()
            self[robot] = self._rows
            self._table[self._rows, STATE] = EXPECTED
            self._rows += 1
        row = self[robot]
        self._table[row, READY_S], self._table[row, SECONDS] = ready_s, seconds

    def mark_served(self, robot: Robot) -> None:
        self._table[self[robot], STATE] = SERVED

    def remove(self, robot: Robot) -> None:
        self._table[self.pop(robot), STATE] = ENDED

    def ready_s(self, robot: Robot) -> float:
        return float(self._table[self[robot], READY_S])

    def schedule(self, now_s: float, bays: int) -> float:
        """Work out when each claim ends, and return when a bay is next free after them all."""
        return schedule_claims(self._table, self._rows, float(now_s), bays)

    def departures(self, robots: Iterable[Robot]) -> dict[Robot, float]:
        """As of the last `schedule`."""
        leaves_s = self._table[: self._rows, LEAVES_S].tolist()
        return {robot: leaves_s[self[robot]] for robot in robots}

    def _pack(self) -> None:
        kept = self._table[list(self.values())]
        self._table, self._rows = np.zeros((2 * len(kept) + 16, 4)), len(kept)
        self._table[: len(kept)] = kept
        self.update(zip(list(self), range(len(kept)), strict=True))
