"""The compiled loops that look distances up in the labels."""

import numpy as np
from numba import carray

from simwarehouse.compiled import compiled
from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.floor.routing.labels import Labels

# Distances are held as whole steps, so that sums are exact and equal routes tie exactly. A step is a lane where all
# lanes are equally long, and a nanometre otherwise.
NANOMETRE = 1e-9

# The index has a row for each node, then a row for each part, then a row that holds `far`.
_OUTWARD, _INWARD, _PART, _CELL = range(4)
_UP, _SHARED, _INHERITED = range(3)

# A pin is a node and its place in one number: 32 bits of node, then x and y in 16 bits each.
PIN_UNITS = 2**15
_BLOCK = 32


@compiled
def steps_between(labels: Labels, index: Nodes, source: int, target: int) -> int:
    """The distance in steps, or -1 where there is no way."""
    # A part is numbered after its parent, so climbing from the later one finds the smallest part that holds both.
    part, other = index[source, _PART], index[target, _PART]
    while part != other:
        if part > other:
            part = index[part, _UP]
        else:
            other = index[other, _UP]
    outward = labels[index[source, _OUTWARD] :]
    inward = labels[index[target, _INWARD] :]
    # Staying in the labels' own width lets the compiler use vector instructions.
    far = least = labels.dtype.type(index[-1, 0])
    inherited = np.uint64(index[part, _INHERITED])
    for slot in range(inherited, np.uint64(index[part, _SHARED])):
        least = min(least, labels.dtype.type(outward[slot] + inward[slot]))
    # Most drives cross the smallest part's own cut with no detour, and then the rest of the labels need not be read.
    cell, other = index[source, _CELL], index[target, _CELL]
    if least > abs((cell >> 32) - (other >> 32)) + abs((cell & 0xFFFFFFFF) - (other & 0xFFFFFFFF)) or least >= far:
        for slot in range(inherited):
            least = min(least, labels.dtype.type(outward[slot] + inward[slot]))
    return int(least) if least < far else -1


@compiled
def metres_between(labels: Labels, index: Nodes, step_m: float, source: int, target: int) -> float:
    steps = steps_between(labels, index, source, target)
    if steps < 0:
        return np.inf
    return steps / 1e9 if step_m == NANOMETRE else steps * step_m


@compiled
def _units_apart(pin: int, other: int) -> int:
    """Never more than the drive. Each coordinate was rounded down, by less than a unit."""
    return abs((pin >> 16 & 0xFFFF) - (other >> 16 & 0xFFFF)) + abs((pin & 0xFFFF) - (other & 0xFFFF)) - 2


@compiled
def nearest_pin(
    labels: Labels,
    index: Nodes,
    step_m: float,
    unit_m: float,
    pin: int,
    candidates: Nodes,
    count: int,
    penalty_m: Floats,
    least_penalty_m: float,
    outward: bool,
) -> int:
    # One pass with no branches bounds each block of candidates. Few blocks need a second look.
    blocks = (count + _BLOCK - 1) // _BLOCK
    block_bounds_m, closest = np.empty(blocks), 0
    for block in range(blocks):
        units = 4 * PIN_UNITS
        for position in range(block * _BLOCK, min(block * _BLOCK + _BLOCK, count)):
            units = min(units, _units_apart(pin, candidates[np.uint64(position)]))  # unsigned: no test for a negative
        block_bounds_m[block] = units * unit_m + least_penalty_m
        if block_bounds_m[block] < block_bounds_m[closest]:
            closest = block
    # The first round finds the least bound. Measuring that candidate rules out most others in the second.
    best, best_score = -1, np.inf
    for measuring in (False, True):
        likeliest = best
        for turn in range(blocks):
            block = closest + turn if closest + turn < blocks else closest + turn - blocks
            if block_bounds_m[block] > best_score:
                continue
            for position in range(block * _BLOCK, min(block * _BLOCK + _BLOCK, count)):
                extra_m = max(penalty_m[position], least_penalty_m)
                score = _units_apart(pin, candidates[position]) * unit_m + extra_m
                if score > best_score or position == likeliest:
                    continue
                if measuring:
                    score = _between_pins(labels, index, step_m, pin, candidates[position], outward) + extra_m
                if score < best_score or (score == best_score and position < best):
                    best, best_score = position, score
        if best >= 0 and not measuring:
            best_score = _between_pins(labels, index, step_m, pin, candidates[best], outward)
            best_score += max(penalty_m[best], least_penalty_m)
    return best if best_score < np.inf else -1


@compiled
def _between_pins(labels: Labels, index: Nodes, step_m: float, pin: int, other: int, outward: bool) -> float:
    source, target = (pin, other) if outward else (other, pin)
    return metres_between(labels, index, step_m, source >> 32, target >> 32)


def metres_by_address(
    labels: int, entries: int, index: int, rows: int, step_m: float, source: int, target: int
) -> float:
    """`metres_between` for a caller in C, which has each array's address."""
    return metres_between(carray(labels, entries), carray(index, (rows, 4)), step_m, source, target)


def nearest_by_address(
    labels: int,
    entries: int,
    index: int,
    rows: int,
    step_m: float,
    unit_m: float,
    pin: int,
    candidates: int,
    count: int,
    penalty_m: int,
    least_penalty_m: float,
    outward: int,
) -> int:
    """`nearest_pin` likewise."""
    arrays = carray(labels, entries), carray(index, (rows, 4))
    pins, penalties_m = carray(candidates, count), carray(penalty_m, count)
    return nearest_pin(
        arrays[0], arrays[1], step_m, unit_m, pin, pins, count, penalties_m, least_penalty_m, outward != 0
    )
