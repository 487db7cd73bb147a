"""The numbered faults that users of other simulators have met, as far as they concern batteries and stations."""

import math
import os
import subprocess
import sys

import pytest

from simwarehouse.sim.control.outlook import Outlook
from tests.sim.corridor import Script, row, rows, run

NAN = math.nan


def test_1_charge_is_checked_before_each_task_even_if_estimates_are_low(tmp_path, monkeypatch):
    class Hopeful(Outlook):
        def job_wh(self, robot, job):
            return super().job_wh(robot, job) / 2

    monkeypatch.setattr("simwarehouse.sim.warehouse.Outlook", Hopeful)
    result = run(tmp_path, row(E=1, S=7), [(0, 7)] * 10, starts=[7])
    # Each task takes 12 Wh and is thought to take 6. With 16 Wh left, 6 + 7 + 10 is too much.
    assert rows(result.charges, "chosen_s", "start_wh") == [(84, 9)]
    assert (result.summary["orders"]["completed"], result.summary["robots"]["survived"]) == (10, 1)


def test_2_a_robot_under_its_reserve_drives_home(tmp_path):
    result = run(tmp_path, row(E=1, S=7), starts=[5], fleet__initial_charge="8%")
    assert rows(result.charges, "arrived_s", "start_wh") == [(5, 3)]


def test_2_a_robot_that_cannot_get_home_dies_on_the_way_and_its_task_goes_to_another(tmp_path):
    result = run(tmp_path, row(E=3, S=7), [(0, 7)], starts=[5, 0], fleet__initial_charge="4%")
    assert rows(result.deaths, "robot", "time_s", "x") == [(0, 4, 1)]
    assert rows(result.trips, "robot", "assigned_s", "service_end_s") == [(1, 96, 107)]


def test_a_pod_stays_where_its_robot_died_until_another_robot_fetches_it(tmp_path):
    result = run(tmp_path, row(121, E=0, S=60), [(0, 60)], starts=[115, 0], stations=[], fleet__battery__idle_w=0)
    # 55 m to the pod and 45 m with it. The second robot brings it the last 15 m, and back.
    assert rows(result.deaths, "robot", "time_s", "x") == [(0, 100, 15)]
    assert rows(result.trips, "robot", "pickup", "service_end_s", "end_s") == [(0, 60, NAN, 100), (1, 15, 130, 190)]


def test_a_robot_dies_between_two_nodes_at_the_exact_instant(tmp_path):
    result = run(tmp_path, row(E=0, S=60), [(0, 60)], stations=[], fleet__initial_charge="12.25%", fleet__speed_mps=2)
    assert rows(result.deaths, "time_s", "x", "node") == [(12.25, 24.5, 24)]


@pytest.mark.parametrize(
    ("curve", "start", "target", "seconds"),
    [
        ("linear", "20%", "80%", 60),
        ("cc-cv", "40%", "60%", 20),
        # The power halves as the room left does, until 2 Wh are left; those go in at 0.1 Wh/s.
        ("cc-cv", "80%", "100%", 20 * math.log(10) + 20),
        ("cc-cv", "70%", "90%", 10 + 20 * math.log(2)),
    ],
)
def test_5_charging_ends_at_the_target(tmp_path, curve, start, target, seconds):
    result = run(
        tmp_path,
        row(E=1, S=7),
        fleet__initial_charge=start,
        chargers__curve=curve,
        chargers__dock_s=3,
        charging={"policy": "threshold", "threshold": start, "target": target},
    )
    assert rows(result.charges, "end_s", "end_wh") == [(3 + seconds, float(target[:-1]))]


def test_6_a_queue_drains_the_battery(tmp_path):
    result = run(
        tmp_path,
        row(E=1, S=7),
        starts=[0, 0],
        duration=1500,
        fleet__initial_charge="50%",
        fleet__battery__idle_w=36,
        chargers__power_w=180,
        charging={"policy": "threshold", "threshold": "50%"},
    )
    assert rows(result.charges, "robot", "start_s", "start_wh") == [(0, 0, 50), (1, 1000, 40)]


def test_6_a_robot_with_no_work_charges_in_time(tmp_path):
    result = run(tmp_path, row(E=1, S=7), starts=[20], duration="24h", fleet__battery__idle_w=36)
    # It leaves with 20 Wh for the drive and 10 in reserve, and from then on stands at the station.
    assert rows(result.charges, "chosen_s", "start_wh")[:2] == [(7000, 10), (7110 + 9000, 10)]
    assert result.deaths.empty


def test_8_a_task_beyond_the_battery_is_rejected_once(tmp_path):
    result = run(tmp_path, row(E=[28, 58], S=[29, 59]), [(0, 59), (1, 29)], fleet__initial_charge="30%")
    (rejection,) = result.events.query("kind == 'rejected'").detail
    assert "needs 120 Wh" in rejection
    assert "90 Wh are available" in rejection
    assert result.orders.status.tolist() == ["rejected", "completed"]
    assert rows(result.charges, "start_s", "start_wh", "end_s") == [(1, 30, 71)]


def test_8_with_a_relay_on_the_way_it_is_served(tmp_path):
    result = run(tmp_path, row(E=58, S=59), [(0, 59)], stations=[0, 50])
    assert result.orders.status.tolist() == ["completed"]
    assert rows(result.trips, "service_end_s") == [(60,)]
    assert result.deaths.empty


def test_a_trip_of_many_charges_hops_from_relay_to_relay(tmp_path):
    result = run(tmp_path, row(301, E=1, S=300), [(0, 300)], stations=[0, 80, 160, 240, 290], duration=5000)
    assert result.charges.station.tolist() == [80, 160, 240, 290, 240, 160, 80, 0, 80, 160, 240]
    assert result.trips.outcome.tolist() == ["done"]
    assert result.charges.start_wh.min() >= 10


def test_the_yardstick_charges_on_the_spot_in_mid_trip(tmp_path):
    result = run(tmp_path, row(101, E=0, S=100), [(0, 100)], placement__agent="anywhere")
    assert rows(result.charges, "node", "start_wh", "station") == [(90, 10, -1), (20, 10, -1), (70, 10, -1)]
    assert (result.summary["distance_m"], result.summary["network"]["stations"]) == (300, 0)


def test_the_threshold_policy_does_not_look_ahead(tmp_path):
    result = run(tmp_path, row(E=1, S=60), [(0, 60)], charging__policy="threshold")
    assert rows(result.deaths, "time_s", "x") == [(100, 20)]


@pytest.mark.parametrize(("choice_s", "station"), [(99, 0), (101, 50)])
def test_9_only_an_open_station_is_chosen(tmp_path, choice_s, station):
    agent = Script(review=lambda planner: planner.build((50, 0), "test"))
    result = run(
        tmp_path,
        row(E=1, S=7),
        starts=[48],
        agent=agent,
        duration=200,
        fleet__battery__idle_w=360,
        charging={"policy": "threshold", "threshold": f"{100 - choice_s / 10}%"},
        placement={"review_every": 60, "install_delay": 40},
    )
    assert rows(result.charges, "chosen_s", "station")[0] == (choice_s, station)


def test_10_a_bay_holds_one_robot(tmp_path):
    result = run(tmp_path, row(E=1, S=7), starts=[0, 0], fleet__initial_charge="10%")
    assert rows(result.charges, "robot", "start_s", "end_s") == [(0, 0, 90), (1, 90, 180)]


def test_a_robot_drives_past_a_long_queue_to_a_free_station(tmp_path):
    result = run(
        tmp_path,
        row(E=1, S=7),
        starts=[0, 0],
        stations=[0, 20],
        fleet__initial_charge="50%",
        charging={"policy": "threshold", "threshold": "50%"},
    )
    assert rows(result.charges, "robot", "station", "start_s") == [(0, 0, 0), (1, 20, 20)]


def test_11_a_station_behind_a_wall_is_passed_over(tmp_path):
    result = run(tmp_path, row(E=20, S=25, wall=1), starts=[2], stations=[0, 9], fleet__initial_charge="15%")
    assert rows(result.charges.merge(result.stations), "x", "start_wh") == [(9, 8)]
    assert "No robot can reach the fixed station at (0, 0)." in result.summary["notes"]


def test_11_building_in_the_wrong_place_is_refused_and_free(tmp_path):
    agent = Script(start=lambda planner: [planner.build((x, 0), "test") for x in (0, 1, 20, 25)])
    result = run(tmp_path, row(E=20, S=25, wall=1), starts=[2], stations=[], agent=agent)
    assert set(result.decisions.action) == {"refused"}
    for reason, word in zip(result.decisions.reason, ("unreachable", "rack", "workstation", "storage"), strict=True):
        assert word in reason
    assert result.summary["network"]["cost"] == result.summary["network"]["stations"] == 0


def test_15_ties_do_not_depend_on_the_hash_seed():
    program = (
        "from simwarehouse.scenario import load_scenario; from simwarehouse.sim import simulate\n"
        "changes = {'duration': '40min', 'fleet.start': [[0, 0]], 'fleet.initial_charge': '60%'}\n"
        "for table in simulate(load_scenario('demo', changes)).tables.values(): print(table.to_csv())"
    )
    outputs = {
        subprocess.run(
            [sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True, check=True
        ).stdout
        for seed in "12"
    }
    assert len(outputs) == 1


def test_17_the_last_instant_belongs_to_the_run(tmp_path):
    result = run(tmp_path, row(E=1, S=7), [(87, 7), (100, 7), (100.5, 7)], duration=100)
    assert result.summary["orders"] == {"released": 2, "completed": 1, "open": 1, "rejected": 0}


def test_18_a_day_that_starts_with_no_station_and_has_one_short_peak(tmp_path):
    result = run(
        tmp_path,
        row(21, E=1, S=7),
        stations=[],
        starts=[3, 4],
        duration="24h",
        fleet__battery__idle_w=10,
        placement__agent="adaptive",
        demand={"orders_per_day": 50, "profile": {"12:00": 1, "12:05": 0}},
    )
    assert result.orders.release_s.between(43200, 43500).all()
    assert result.summary["orders"]["completed"] == len(result.orders) > 25
    assert result.deaths.empty
    assert result.charges.station.iloc[0] == result.stations.station.iloc[0]


def test_19_the_warm_up_changes_measures_and_no_record(tmp_path):
    # Drawing 0.2 Wh/s, the robot is down to 80 Wh after 90 s and then charges for 20 s.
    settings = {
        "duration": 200,
        "fleet__battery__idle_w": 720,
        "fleet__initial_charge": "98%",
        "charging": {"policy": "threshold", "threshold": "80%"},
    }
    warm, cold = (run(tmp_path, row(E=1, S=7), warmup=warmup, **settings) for warmup in (100, 0))
    assert rows(warm.charges, "start_s", "end_s") == [(90, 110)]
    assert warm.summary["charging"]["bay_utilisation"] == 0.1
    assert warm.station_use().busy_s.tolist() == [10]
    assert all(warm.tables[name].equals(table) for name, table in cold.tables.items())


def test_a_robot_leaves_a_long_visit_in_time_to_reach_a_station(tmp_path):
    # Two hundred lines of 1 Wh each cannot be picked on one charge.
    orders = ["0,big,7,0"] * 200
    result = run(tmp_path, row(E=1, S=7), orders, duration="3h", workstations__service_s=10, fleet__battery__idle_w=360)
    assert result.orders.status.tolist() == ["completed"]
    assert result.trips.lines.tolist()[0] == 100 - 7 - 6 - (6 + 7 + 5)
    assert result.deaths.empty


def test_a_job_that_only_a_busy_robot_can_reach_waits_for_it(tmp_path):
    floor = row(301, E=[1, 299], S=[7, 290])
    result = run(tmp_path, floor, [(0, 7), (0, 7)], starts=[0, 300], stations=[0, 300], fleet__lift_s=1)
    assert result.trips.robot.tolist() == [0, 0]
    result = run(tmp_path, row(301, E=[1, 299], S=[7, 8, 290]), [(0, 7), (0, 8)], starts=[0, 300], stations=[0, 300])
    assert rows(result.trips, "robot", "assigned_s") == [(0, 0), (0, 19)]
