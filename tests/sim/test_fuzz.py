"""A quick share of `make fuzz`."""

import pytest

from simwarehouse.sim import simulate
from tests.sim.fuzz import check, check_report, digest
from tests.sim.fuzz_scenarios import TURNS, fuzz_scenario
from tests.sim.meddler import Meddler


@pytest.mark.parametrize("seed", range(len(TURNS)), ids=TURNS)
def test_every_agent_keeps_the_invariants(seed, tmp_path):
    scenario = fuzz_scenario(seed, tmp_path)
    result = simulate(scenario)
    check(result)
    if seed % 5 == 0:
        assert digest(simulate(scenario)) == digest(result)


def test_robots_that_are_pushed_together_do_not_overfill_a_door(tmp_path):
    """In this scenario one robot is pushed out of a door's node by another that is on its way in."""
    check(simulate(fuzz_scenario(27, tmp_path)))


def test_a_robot_sets_off_on_no_shorter_route_that_its_charge_would_not_cover(tmp_path):
    """In this scenario one that took such a route would give the tour up at its first shelf, before any pick."""
    trips = simulate(fuzz_scenario(315, tmp_path)).trips
    assert not ((trips.outcome == "dropped") & (trips.end_s - trips.assigned_s <= 1.001)).any()


@pytest.mark.parametrize("seed", range(20, 24))
def test_an_agent_that_acts_at_random_keeps_them_too(seed, tmp_path):
    check(simulate(fuzz_scenario(seed, tmp_path), agent=Meddler()))


def test_the_report_renders(tmp_path):
    check_report(simulate(fuzz_scenario(102, tmp_path)), tmp_path / "run")
