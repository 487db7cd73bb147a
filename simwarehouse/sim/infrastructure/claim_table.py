"""Works out from a station's table of claims when each ends."""

import numpy as np

from simwarehouse.compiled import compiled
from simwarehouse.floor.model import Floats

STATE, READY_S, SECONDS, LEAVES_S = range(4)
ENDED, EXPECTED, SERVED = range(3)


@compiled
def schedule_claims(table: Floats, rows: int, now_s: float, bays: int) -> float:
    # A heap of when each bay is free. Robots keep their bays when a station shrinks, so there may be more than `bays`.
    free_s, size = np.empty(rows + bays), 0
    for row in range(rows):
        if table[row, STATE] == SERVED:
            free_s[size] = table[row, LEAVES_S] = table[row, READY_S] + table[row, SECONDS]
            size += 1
    while size < bays:
        free_s[size] = now_s
        size += 1
    for slot in range(size // 2 - 1, -1, -1):
        _sink(free_s, size, slot, free_s[slot])
    for row in range(rows):
        if table[row, STATE] == EXPECTED:
            table[row, LEAVES_S] = max(free_s[0], table[row, READY_S]) + table[row, SECONDS]
            _sink(free_s, size, 0, table[row, LEAVES_S])
    return float(free_s[0])


@compiled
def _sink(heap: Floats, size: int, slot: int, value: float) -> None:
    """Put a value in a slot, and move it down to its place."""
    while 2 * slot + 1 < size:
        left = 2 * slot + 1
        child = left + int(heap[min(left + 1, size - 1)] < heap[left])
        if value <= heap[child]:
            break
        heap[slot], slot = heap[child], child
    heap[slot] = value
