"""Single distances and the nearest of a row of nodes, against Dijkstra's algorithm."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from simwarehouse.floor.grid import grid_floor
from simwarehouse.floor.routing.distances import Candidates
from simwarehouse.floor.routing.router import Router


@pytest.fixture(scope="module", params=["open", "walls", "one-way", "short cuts"])
def world(request):
    """On the open floor no drive has a detour. With short cuts, some are shorter than the way along the grid."""
    rng, cells = np.random.default_rng(0), np.ones((13, 17), bool)
    if request.param != "open":
        cells[2:, 4] = cells[:-1, 11] = cells[6, 5:10] = False
        cells &= rng.random(cells.shape) > 0.12
    floor = grid_floor(cells, 1.5, False)
    lanes = floor.lanes
    if request.param == "one-way":
        lanes = lanes[rng.random(len(lanes)) > 0.15]
    elif request.param == "short cuts":
        lanes = np.vstack([lanes, rng.choice(floor.size, (6, 2), replace=False)])
    floor = replace(floor, lanes=lanes, lane_m=np.full(len(lanes), 1.5))
    return Router(floor).distances, dijkstra(floor.graph)


def test_every_distance_is_the_shortest_whatever_was_asked_before(world):
    # There are more pairs than the machine code remembers, and each is asked for again after the way back.
    distances, truth = world
    pairs = np.random.default_rng(0).permutation(np.argwhere(np.ones_like(truth)))
    drives = np.stack([pairs, pairs[:, ::-1], pairs], axis=1).reshape(-1, 2).T
    np.testing.assert_array_equal(list(map(distances.between, *drives.tolist())), truth[tuple(drives)])


@pytest.mark.parametrize("outward", [True, False])
def test_the_first_of_the_nearest_is_found_as_the_row_changes(world, outward):
    (distances, truth), rng = world, np.random.default_rng(1)
    nodes, penalty_m = rng.integers(len(truth), size=70), np.zeros(70)
    row = Candidates(distances, nodes.copy())
    for node, other in rng.integers(len(truth), size=(400, 2)).tolist():
        changed, copied, to, count = rng.integers(70, size=4).tolist()
        row.put(changed, other)
        row.copy(copied, to)
        nodes[changed] = other
        nodes[to] = nodes[copied]
        row.penalty_m[changed] = penalty_m[changed] = rng.choice([0, 1.5, 6, np.inf])
        count, least_m = rng.choice([count, count % 3]), rng.choice([0.0, 3.0])
        scores = ((truth[node, nodes] if outward else truth[nodes, node]) + penalty_m.clip(least_m))[:count]
        assert row.nearest(node, count, least_m, outward) == (scores.argmin() if np.isfinite(scores).any() else -1)
