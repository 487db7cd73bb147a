from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from simwarehouse.errors import InputError
from simwarehouse.floor.grid import grid_floor
from simwarehouse.floor.load import load_floor
from simwarehouse.floor.model import Floor
from simwarehouse.floor.routing import router as routing
from simwarehouse.floor.routing.router import Router
from simwarehouse.scenario.sections.floor import FloorSettings
from tests.floor.floors import drawn, one_way_ring, points, true_distances
from tests.shared_data import DATA, needs_data


def grid(rng, diagonals=False):
    return grid_floor(rng.random(rng.integers(5, 16, 2)) > 0.25, 1.3, diagonals)


def diagonal_grid(rng):
    return grid(rng, diagonals=True)


def one_way_grid(rng):
    floor = grid(rng)
    kept = rng.random(len(floor.lanes)) > 0.2
    return replace(floor, lanes=floor.lanes[kept], lane_m=floor.lane_m[kept])


def uneven_grid(rng):
    floor = one_way_grid(rng)
    return replace(floor, lane_m=rng.uniform(0.2, 9, len(floor.lanes)))


def tangle(rng):
    """Lanes that ignore geometry, with loops, parallel lanes, lanes of no length and nodes at one point."""
    size = rng.integers(10, 90)
    lanes = rng.integers(size, size=(3 * size, 2))
    return Floor(rng.integers(8, size=(size, 2)).astype(float), lanes, rng.choice([0, 0.5, 1, 7.25], len(lanes)))


@pytest.fixture(params=[grid, diagonal_grid, one_way_grid, uneven_grid, tangle], scope="module")
def worlds(request):
    floors = [request.param(np.random.default_rng(seed)) for seed in range(10)]
    return [(floor, Router(floor), true_distances(floor)) for floor in floors]


def test_every_distance_is_the_shortest(worlds):
    for floor, router, truth in worlds:
        nodes = np.arange(floor.size)
        np.testing.assert_allclose(router.matrix(nodes, nodes), truth, atol=1e-7)
        assert router.longest_m >= truth[np.ix_(router.reachable, router.reachable)].max() - 1e-7


@pytest.mark.parametrize(("turns", "kept"), [(3, 1.0), (3, 0.8), (40, 1.0)])
def test_distances_are_the_shortest_across_wide_cuts_with_few_turns_or_many(turns, kept):
    rng, cells = np.random.default_rng(0), np.ones((30, 10 * turns + 9), bool)
    cells[10:, 9::20] = cells[:-10, 19::20] = False
    floor = grid_floor(cells, 1.0, False)
    lanes = rng.random(len(floor.lanes)) < kept
    floor = replace(floor, lanes=floor.lanes[lanes], lane_m=floor.lane_m[lanes])
    sources = rng.choice(floor.size, 12)
    found = Router(floor).matrix(sources, np.arange(floor.size))
    np.testing.assert_array_equal(found, dijkstra(floor.graph, indices=sources))


def test_routes_follow_lanes_and_are_the_shortest(worlds):
    for floor, router, truth in worlds:
        lanes = set(map(tuple, floor.lanes.tolist()))
        for source, target in np.random.default_rng(0).choice(np.argwhere(np.isfinite(truth)), 20).tolist():
            nodes, driven = router.route(source, target)
            assert (nodes[0], nodes[-1]) == (source, target)
            assert lanes.issuperset(pairwise(nodes.tolist()))
            np.testing.assert_allclose(driven, truth[source, nodes], atol=1e-7)
            np.testing.assert_allclose(np.diff(driven), floor.graph.toarray()[nodes[:-1], nodes[1:]], atol=1e-7)


@pytest.mark.parametrize("outward", [True, False])
def test_nearest_agrees_with_measuring_every_candidate(worlds, outward):
    rng = np.random.default_rng(0)
    for floor, router, truth in worlds:
        for node in rng.integers(floor.size, size=20).tolist():
            candidates, penalty_m = rng.integers(floor.size, size=9), rng.choice([0, 0, 2.5, np.inf], 9)
            count = int(rng.integers(10))
            metres = (truth[node, candidates] if outward else truth[candidates, node])[:count]
            least = (metres + penalty_m[:count]).min(initial=np.inf)
            best, best_m = router.nearest(node, candidates, penalty_m, count, outward)
            if least == np.inf:
                assert (best, best_m) == (-1, np.inf)
            else:
                assert (best_m, best_m + penalty_m[best]) == pytest.approx((metres[best], least), abs=1e-7)


def test_the_first_candidate_wins_a_tie():
    # From (2, 0), both (4, 0) and (1, 1) are 2 m away.
    router = Router(drawn(".....", "..@@@"))
    for candidates in ([4, 6], [6, 4]):
        assert router.nearest(2, np.array(candidates), np.zeros(2), 2, True) == (0, 2)


def test_a_route_keeps_straight_on_where_it_can():
    floor = drawn(*["....."] * 4)
    route = points(floor, Router(floor).route(0, floor.size - 1)[0])
    assert np.count_nonzero(np.diff(route, n=2, axis=0).any(axis=1)) == 1


def test_one_way_lanes_are_driven_one_way():
    router = Router(one_way_ring(10))
    assert (router.distance(0, 1), router.distance(1, 0), router.distance(3, 3)) == (1, 9, 0)


def test_there_is_no_way_through_a_wall():
    router = Router(drawn(".@."))
    assert router.distance(0, 1) == np.inf
    with pytest.raises(ValueError, match=r"no way from \(0, 0\) to \(2, 0\)"):
        router.route(0, 1)


@pytest.mark.parametrize("cells", [16_383, 16_384, 40_000])
def test_long_drives_do_not_overflow(cells):
    assert Router(drawn("." * cells)).distance(0, cells - 1) == cells - 1


def test_a_floor_too_large_to_label_is_refused(monkeypatch):
    monkeypatch.setattr(routing, "MOST_LABEL_BYTES", 10)
    with pytest.raises(InputError, match=r"drawn: routing on these 20 nodes.*larger cells"):
        Router(drawn("." * 20))


@needs_data
@pytest.mark.parametrize("name", ["warehouse-10-20-10-2-1", "warehouse-20-40-10-2-2"])
def test_the_published_lengths(name):
    folder = DATA / "layouts" / "grid"
    floor = load_floor(FloorSettings(file=folder / f"{name}.map", diagonals=True))
    router = Router(floor)
    node = {point: number for number, point in enumerate(points(floor, slice(None)))}
    cases = np.loadtxt(folder / f"{name}-random-1.scen", skiprows=1, usecols=range(4, 9))
    found = [router.distance(node[x, y], node[to_x, to_y]) for x, y, to_x, to_y, _ in cases]
    assert len(found) == 1000
    np.testing.assert_allclose(found, cases[:, 4], rtol=0, atol=1e-6)
