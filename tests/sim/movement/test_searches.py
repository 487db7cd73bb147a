"""The compiled searches, at sizes where they take short cuts, against brute force."""

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from simwarehouse.floor.load import load_floor
from simwarehouse.floor.routing.distances import Candidates
from simwarehouse.floor.routing.router import Router
from simwarehouse.scenario import load_scenario
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.infrastructure.claims import Claims
from simwarehouse.sim.model.robot import Robot
from tests.stubs import robot_model


@pytest.mark.parametrize("count", [31, 32, 33, 300])
def test_the_first_of_the_nearest_is_found_among_many(count):
    router, rng = Router(load_floor(load_scenario({}).floor)), np.random.default_rng(count)
    nodes = np.flatnonzero(router.reachable)
    for node in rng.choice(nodes, 50).tolist():
        candidates, penalty_m = rng.choice(nodes, count), rng.choice([0.0, 3.0, 9.0, 40.0], count)
        scores = dijkstra(router.floor.graph, indices=node)[candidates] + np.maximum(penalty_m, 5.0)
        found = Candidates(router.distances, candidates, penalty_m).nearest(node, count, 5.0, True)
        assert found == scores.argmin()


@pytest.mark.parametrize("bays", [1, 2, 7])
def test_each_claim_takes_the_bay_that_is_free_first(bays):
    rng, claims, wanted, served = np.random.default_rng(bays), Claims(), {}, []
    robots = [Robot(Clock(), number, robot_model(), 0, 100) for number in range(40)]
    for now_s in range(300):
        robot = robots[rng.integers(40)]
        if robot in wanted and rng.random() < 0.5:
            claims.remove(robot)
            del wanted[robot]
            served = [each for each in served if each != robot]
        else:
            wanted[robot] = now_s + int(rng.integers(50)), int(rng.integers(100))
            claims.put(robot, *wanted[robot])
            if robot not in served and len(served) <= bays and rng.random() < 0.3:
                served.append(robot)
                claims.mark_served(robot)
        leaves_s = {each: sum(wanted[each]) for each in served}
        free_s = [*leaves_s.values(), *[now_s] * (bays - len(served))]
        for each, (ready_s, seconds) in wanted.items():
            if each not in served:
                free_s.sort()
                free_s[0] = leaves_s[each] = max(free_s[0], ready_s) + seconds
        assert claims.schedule(now_s, bays) == min(free_s)
        assert claims.departures(wanted) == leaves_s
