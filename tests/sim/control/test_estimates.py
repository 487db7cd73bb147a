"""The estimates that policies and plans rest on, for robots that drive 2 m/s and use 0.1, 1 and 2 Wh a second."""

import numpy as np
import pytest

from simwarehouse.sim.control.relays import OnTheSpotPlan, RelayPlan, legs_of
from simwarehouse.sim.control.stagger import ChargeStagger
from simwarehouse.sim.model.jobs import Stop, Workstation
from simwarehouse.sim.warehouse import Warehouse
from tests.sim.corridor import row, scenario
from tests.stubs import Stub, job_of, stub_of

FLEET = {"fleet__speed_mps": 2, "fleet__lift_s": 3, "fleet__battery__idle_w": 360, "fleet__battery__loaded_w": 7200}
PICK = Stop(30, loaded=True, seconds=4, workstation=stub_of(Workstation, robots=2, delay_s=5))
JOB = job_of(Stop(10, loaded=True, lifts=True), PICK, Stop(16, loaded=False, lifts=True), lines=[1, 2, 3])


def world(folder, **changes):
    warehouse = Warehouse(scenario(folder, row(E=30, S=10), **FLEET | changes))
    return warehouse, warehouse.outlook, warehouse.robots[0]


def test_a_job_is_priced_leg_by_leg_with_the_queue_and_the_picks_in_its_energy_only(tmp_path):
    _, outlook, robot = world(tmp_path)
    assert (outlook.carry_m(JOB), outlook.job_s(robot, 0, JOB)) == (34, 5 + 17 + 6)
    assert outlook.job_wh(robot, JOB) == pytest.approx(5 + 2 * 17 + 0.1 * (6 + 10 + 12))
    assert outlook.retreat_wh(robot, PICK, JOB.stops[2:]) == pytest.approx(2 * 7 + 0.3 + 8 + 5)
    assert outlook.retreat_wh(robot, PICK, []) == pytest.approx(15 + 5)


@pytest.mark.parametrize(("free_s", "ready_s"), [(0, 10 + 60), (25, 25 + 60)])
def test_a_robot_that_must_charge_is_ready_at_the_station_after_its_wait_and_turn(tmp_path, free_s, ready_s):
    warehouse, outlook, robot = world(tmp_path, starts=[20], fleet__initial_charge="50%")
    warehouse.network.station_at(0).free_s = free_s
    assert outlook.ready_for(robot, JOB) == (0, pytest.approx(ready_s))


@pytest.mark.parametrize(
    ("robots", "cap_w", "queue_s", "coming", "kept_wh"),
    [
        (2, None, 0, 0, 10),
        (5, None, 200, 0, 20),
        (5, None, 200, 2, 13),  # with two more bays in 30 s, one turn is enough
        (5, 3600, 3 * 90 * 2, 0, 54),
        (13, None, 600, 0, 55),
    ],
)
def test_a_robot_keeps_enough_for_the_longest_queue_up_to_half_a_charge(
    tmp_path, robots, cap_w, queue_s, coming, kept_wh
):
    chargers = {"power_w": 3600, "dock_s": 10, "site_power_w": cap_w, "efficiency": "50%"}
    chargers["fixed"] = [{"at": [0, 0], "bays": 2}]
    warehouse, outlook, robot = world(tmp_path, starts=[0] * robots, chargers=chargers)
    warehouse.network.coming_bays, warehouse.network.coming_s = coming, 30
    assert outlook.longest_queue_s(robot.model, 2) == pytest.approx(queue_s)
    assert outlook.refuge_wh(robot, 20) == pytest.approx(10 + 1 + kept_wh)


@pytest.mark.parametrize(("capacity_wh", "stops"), [(46, [[], [], []]), (23.3, [[], [28], []]), (23.2, None)])
def test_a_relay_plan_stops_only_where_it_must(tmp_path, capacity_wh, stops):
    # With no reserve: 5.3 Wh to lift, 18 to the relay, 2.4 to be picked from, 2 back, 12.3 to put down and 6 to leave.
    settings = {"fleet__battery__capacity_wh": capacity_wh, "charging__reserve": "0%", "stations": [0, 28]}
    warehouse, _, robot = world(tmp_path, **settings)
    plan = RelayPlan(robot.model, legs_of(JOB, robot.model), warehouse.network, warehouse.motion, 0)
    assert plan.least_wh() == pytest.approx(46)
    assert plan.stops(robot) == stops


@pytest.mark.parametrize(
    ("energies", "draw", "share"),
    [
        ([50] * 11, 1, 0.5),
        ([50] * 10, 1, 0),  # the first has a bay, so only nine would wait
        (np.arange(25, 45), 1, 0.31),
        (np.arange(25, 45), 0.02, 0),  # they come 50 s apart, and the bay keeps up for long enough
        ([90] * 11, 0.1, 0.75),
        ([90] * 11, 0.08, 0),  # the bay could still serve them all in time if it began later
    ],
)
def test_a_queue_of_ten_that_is_near_sends_the_emptiest_early(energies, draw, share):
    model = Stub(target_wh=100, reserve_wh=10)
    robots = [Stub(model=model, energy_now=lambda each=each: each, activity=0) for each in energies]
    network = Stub(visitors={}, open_bays=1, coming_bays=0)
    stagger = ChargeStagger(robots, network, Stub(usual_turn_s=lambda model: 90))
    assert stagger._share(draw * len(robots)) == pytest.approx(share)


@pytest.mark.parametrize(("seconds", "possible"), [(900, True), (901, False)])
def test_with_a_charger_everywhere_no_single_step_may_eat_into_the_reserve(tmp_path, seconds, possible):
    warehouse, _, robot = world(tmp_path)
    legs = legs_of(Stub(stops=[Stop(4, loaded=False, seconds=seconds)]), robot.model)
    assert OnTheSpotPlan(robot.model, legs, warehouse.motion).stops(robot) == ([[4]] if possible else None)
