"""The `coordinated` policy, in the world of `corridor`. A turn on a bay is a third of the battery there."""

import itertools

import pytest

from simwarehouse import InputError, load_scenario
from simwarehouse.sim.control.coordination.coordinator import ChargeCoordinator
from tests.sim.corridor import groups, row, rows, run
from tests.sim.invariants import check_run

STANDING = {"fleet__battery__idle_w": 360}  # 0.1 Wh a second


def play(*arguments, **changes):
    result = run(*arguments, **{"charging__policy": "coordinated", **changes})
    check_run(result)
    return result


def dockings(result, *columns):
    return rows(result.charges.dropna(subset="start_s").sort_values("start_s"), *columns)


def block(x, start, duration):
    return {"faults__blocks": [{"at": [x, 0], "radius_m": 0.4, "start": start, "duration": duration}]}


def test_it_is_the_default():
    assert load_scenario({}).charging.policy == "coordinated"


@pytest.mark.parametrize(("charge", "expected"), [("66%", [(2, 38, 100)]), ("67%", [])])
def test_an_idle_robot_charges_once_a_docking_is_worth_it(tmp_path, charge, expected):
    result = play(tmp_path, row(E=9, S=10), starts=[2], fleet__initial_charge=charge)
    assert dockings(result, "start_s", "end_s", "end_wh") == expected


def test_a_long_battery_tops_up_below_top_up_below(tmp_path):
    # Twenty minutes' work take 900 Wh, which is less than a fifth of this battery.
    settings = {"fleet__battery__capacity_wh": 10_000, "duration": 5}
    assert len(play(tmp_path, row(E=9, S=10), fleet__initial_charge="79%", **settings).charges) == 1
    assert play(tmp_path, row(E=9, S=10), fleet__initial_charge="81%", **settings).charges.empty


@pytest.mark.parametrize(("order_s", "leaves_s"), [(2, 4), (9, 9)])
def test_a_robot_leaves_its_bay_as_soon_as_it_holds_enough_for_the_waiting_job(tmp_path, order_s, leaves_s):
    # The job takes 4 + 3 + 3 Wh, the way back 4 and the reserve 10. The robot starts on the bay with 20.
    result = play(tmp_path, row(E=1, S=4), [(order_s, 4)], fleet__initial_charge="20%")
    assert dockings(result, "end_s", "end_wh")[0] == (leaves_s, 20 + leaves_s)
    assert rows(result.lines, "completed_s") == [(leaves_s + 7,)]


def test_it_stays_for_its_share_of_many_waiting_jobs(tmp_path):
    # Three jobs of 10 Wh each, and the reserve.
    result = play(tmp_path, row(E=1, S=4), [(2, 4)] * 3, fleet__initial_charge="20%")
    assert dockings(result, "end_s", "end_wh")[0] == (20, 40)


def test_a_robot_that_has_begun_to_dock_charges_for_as_long_as_that_took(tmp_path):
    result = play(tmp_path, row(E=1, S=4), [(1, 4)], fleet__initial_charge="50%", chargers__dock_s=3)
    assert dockings(result, "end_s", "end_wh")[0] == (6, 53)


def test_an_idle_robot_goes_before_one_that_charges(tmp_path):
    result = play(tmp_path, row(E=1, S=4), [(5, 4)], starts=[0, 9], fleet__groups=groups(50, 100))
    assert result.trips.robot.tolist() == [1]


def test_a_robot_on_a_bay_is_called_if_it_is_much_nearer_than_any_idle_one(tmp_path):
    # Robot 1 does the first job, of 40 + 4 s, and ends 50 m from the second. Robot 0 is on its bay for 1,000 s.
    settings = {"starts": [0, 10], "fleet__battery__capacity_wh": 2000, "fleet__groups": groups(50, 100)}
    result = play(tmp_path, row(E=[1, 52], S=[2, 50]), [(1, 50), (200, 2)], **settings)
    assert rows(result.trips, "robot", "assigned_s") == [(1, 1), (0, 200)]


def test_the_queue_is_served_by_time_to_live_and_not_by_arrival_or_percent(tmp_path):
    large = {"name": "large", "count": 1, "initial_charge": "5%", "battery": {"capacity_wh": 400}}
    fleet = [*groups(9), large, {"name": "small", "count": 1, "initial_charge": "10%"}]
    result = play(tmp_path, row(E=9, S=10), starts=[0, 0, 1], fleet__groups=fleet, fleet__battery__idle_w=36)
    assert result.charges.sort_values("start_s").robot.tolist()[:3] == [0, 2, 1]


def test_a_robot_gives_way_after_its_turn(tmp_path):
    result = play(tmp_path, row(E=9, S=10), starts=[0, 0], fleet__groups=groups(10, 10))
    assert dockings(result, "robot", "start_s")[:2] == [(0, 0), (1, 100 / 3)]


def test_a_long_charge_is_cut_short_for_a_robot_at_half_its_reserve(tmp_path):
    large = {"name": "large", "count": 1, "initial_charge": "5%", "battery": {"capacity_wh": 10_000}}
    result = play(tmp_path, row(E=9, S=10), starts=[0, 0], fleet__groups=[large, *groups(10)], **STANDING)
    assert dockings(result, "robot", "start_s", "start_wh")[1] == (1, 50, 5)
    assert result.deaths.empty


@pytest.mark.parametrize(("dock_s", "robots"), [(0, 10), (15, 7)])
def test_one_bay_keeps_as_many_robots_alive_as_its_power_allows(tmp_path, dock_s, robots):
    # Each robot that is off the bay draws a tenth of what the bay gives.
    settings = {"starts": [0] * robots, "chargers__dock_s": dock_s, "duration": 4000, **STANDING}
    assert play(tmp_path, row(E=9, S=10), **settings).deaths.empty


def test_a_much_emptier_robot_relieves_one_at_once(tmp_path):
    # The turn of robot 0 would last 333 s. Bays are offered every minute, and the drive takes 2 s.
    settings = {"starts": [0, 2], "fleet__groups": groups(60, 25), "chargers__power_w": 360, "duration": 100}
    assert dockings(play(tmp_path, row(E=9, S=10), **settings), "robot", "start_s") == [(0, 0), (1, 62)]


@pytest.mark.parametrize(("starts", "charges", "end_wh"), [([0], [62], 100), ([0, 0], [62, 40], None)])
def test_a_robot_keeps_out_of_the_slow_end_only_if_its_bay_is_wanted(tmp_path, starts, charges, end_wh):
    settings = {"chargers__curve": "cc-cv", "chargers__taper_from": "60%", "chargers__power_w": 360, "duration": 3000}
    result = play(tmp_path, row(E=9, S=10), starts=starts, fleet__groups=groups(*charges), **settings)
    first = result.charges.query("robot == 0").end_wh.iloc[0]
    # The power is down by a quarter at 70 Wh. The other robot is offered the bay within a minute, or 4.5 Wh.
    assert first == pytest.approx(100) if end_wh else 70 <= first <= 74.5


def test_after_a_charge_a_robot_drives_back_to_where_it_worked(tmp_path):
    # It ends the job at x = 3 with 63 Wh, and is at the station 3 s later.
    result = play(tmp_path, row(E=1, S=3), [(0, 3)], fleet__initial_charge="70%")
    assert rows(result.moves[-2:], "source", "target", "start_s") == [(3, 0, 7), (0, 3, 50)]


def test_a_busy_fleet_is_sent_to_free_bays_before_a_queue_forms(tmp_path):
    """Twelve full robots would run low together. Each then needs the one bay for 90 s, of some 1,500 s of work."""
    battery = {"capacity_wh": 100, "idle_w": 36, "drive_w": 216, "loaded_w": 216}
    orders = [(0, 2 + line % 20) for line in range(2000)]
    settings = {"starts": [1] * 12, "fleet__battery": battery, "duration": 3000}
    queued_s = [
        play(
            tmp_path, row(E=1, S=list(range(2, 22))), orders, charging__stagger=early, **settings
        ).robots.charger_queue_s.sum()
        for early in (True, False)
    ]
    assert queued_s[0] < 90 * sum(range(12)) / 4 < queued_s[1]


def test_energy_that_the_bays_could_not_put_back_in_hours_is_not_lent_to_the_work(tmp_path):
    """Two robots at 50% of 10 kWh work without a pause. Refilling them takes 2.8 h at 3.6 kW, and 28 h at 360 W."""
    settings = {"starts": [1, 1], "fleet__battery__capacity_wh": 10_000, "fleet__initial_charge": "50%"}
    for power_w, charges in ((3600, False), (360, True)):
        result = play(
            tmp_path, row(E=1, S=[5, 6]), [(0, 5), (0, 6)] * 50, chargers__power_w=power_w, duration=200, **settings
        )
        assert result.charges.start_s.gt(60).any() == charges


def test_in_an_outage_a_robot_keeps_what_it_needs_to_stand_until_the_end(tmp_path):
    # It would end the job with 60 Wh, and needs 10 for the drive, 10 in reserve and 50 to stand for 500 s.
    outage = {"faults__outages": [{"start": 0, "duration": 501}], **STANDING}
    result = play(tmp_path, row(E=25, S=10), [(1, 10)], **outage)
    assert result.deaths.empty
    assert result.trips.assigned_s.min() > 501


def test_a_robot_goes_to_the_open_station_when_a_block_bars_the_nearest(tmp_path):
    result = play(
        tmp_path, row(E=29, S=30), starts=[8], stations=[3, 20], fleet__initial_charge="20%", **block(5, 0, 900)
    )
    assert dockings(result, "station", "start_s") == [(20, 12)]


def test_a_job_behind_a_block_waits_and_the_robot_does_others(tmp_path):
    settings = {"starts": [5], "stations": [6], **block(2, 0, 500)}
    result = play(tmp_path, row(E=5, S=[0, 9]), [(1, 0), (2, 9)], **settings)
    assert result.lines.completed_s.tolist() == pytest.approx([500 + 9 + 5, 2 + 4 + 4])


def test_a_robot_on_its_way_to_a_pod_hands_the_job_back_when_a_block_bars_it(tmp_path):
    settings = {"starts": [8], "stations": [6], **block(2, 3, 500)}
    result = play(tmp_path, row(E=5, S=[0, 9]), [(0, 0), (4, 9)], **settings)
    assert rows(result.trips, "assigned_s", "end_s")[:2] == [(0, 3), (4, 16)]
    assert result.trips.outcome.tolist() == ["dropped", "done", "done"]


def test_a_loaded_robot_waits_at_a_block_only_until_it_must_leave_for_a_station(tmp_path):
    # It stops at x = 4 at 4 s, with 96 Wh, and leaves with 4 for the drive and 10 in reserve.
    result = play(tmp_path, row(E=9, S=2), [(0, 2)], duration=2100, **block(7, 4, 2000), **STANDING)
    assert rows(result.trips, "end_s")[0] == (4 + 820,)
    assert result.deaths.empty
    assert result.lines.status.tolist() == ["completed"]


def test_a_job_goes_to_a_robot_on_its_side_of_a_block(tmp_path):
    result = play(tmp_path, row(E=12, S=10), [(1, 10)], starts=[7, 20], stations=[0, 21], **block(8, 0, 900))
    assert rows(result.trips, "robot", "assigned_s") == [(1, 1)]


def test_a_job_that_is_kept_for_a_busy_robot_goes_to_it(tmp_path):
    (tmp_path / "rule.py").write_text(
        "class Rule:\n"
        "    asked = 0\n"
        "    def choose(self, job, idle, outlook):\n"
        "        self.asked += 1\n"
        "        return outlook.robots[self.asked > 2]\n"
    )
    settings = {"starts": [0, 0], "dispatch__allocation": f"{tmp_path}/rule.py:Rule"}
    result = run(tmp_path, row(E=1, S=[3, 5]), [(0, 3), (1, 5)], **settings)
    assert rows(result.trips, "robot", "assigned_s") == [(0, 0), (0, 7)]


def own_policy(folder, body):
    (folder / "rule.py").write_text(
        f"class Mine:\n    def charge_below_wh(self, robot, job, outlook):\n        {body}\n"
    )
    return {"charging__policy": f"{folder}/rule.py:Mine", "fleet__initial_charge": "50%"}


def test_a_users_rule_is_asked_again_while_the_robot_is_idle(tmp_path):
    result = run(tmp_path, row(E=9, S=10), **own_policy(tmp_path, "return 90 if outlook.now_s >= 95 else 10"))
    assert rows(result.charges, "start_s") == [(100,)]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("pass", "Mine.charge_below_wh returned None. It must return a number"),
        ("return '10%'", "returned '10%'"),
        ("return float('nan')", "returned nan"),
        ("return True", "returned True"),
        ("return 1\n    def top_up(self, robot, outlook): return 80", "Mine.top_up returned 80. It must return two"),
    ],
)
def test_a_wrong_answer_is_reported_as_the_rules(tmp_path, body, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, row(E=9, S=10), **own_policy(tmp_path, body))


def test_a_batch_rule_must_return_pairs(tmp_path):
    (tmp_path / "rule.py").write_text("class Mine:\n    def match(self, jobs, idle, outlook): pass\n")
    with pytest.raises(InputError, match="It must return pairs"):
        run(tmp_path, row(E=9, S=10), [(0, 10)], dispatch__allocation=f"{tmp_path}/rule.py:Mine")


def test_a_job_beyond_one_charge_is_done_with_stops(tmp_path):
    result = play(tmp_path, row(E=1, S=55), [(0, 55)], stations=[0, 50])
    assert (result.lines.status.tolist(), len(result.deaths)) == (["completed"], 0)


def test_a_robot_that_is_cut_off_keeps_a_job_by_relays_below_its_usual_level(tmp_path, monkeypatch):
    """A broken robot bars the way until 34 s. The other stands at a station with 45 Wh, and uses 1 Wh a second.

    At 30.5 s it is down to its reserve and a docking, where it would hand back any other job. This one it would be
    given again at once, as that is enough to take it past the pod to the relay at x = 6.
    """
    asked = itertools.count()

    class Counted(ChargeCoordinator):
        def __init__(self, env, outlook, network, motion, *others):
            super().__init__(env, outlook, network, motion, *others)
            motion.least_waiting_wh = self.give_up_wh

        def give_up_wh(self, robot, target):
            assert next(asked) < 50, "The job is handed back and given out without end."
            return self.levels.give_up_wh(robot, target)

    monkeypatch.setattr("simwarehouse.sim.warehouse.ChargeCoordinator", Counted)
    changes = {"traffic__model": "lanes", "chargers__dock_s": 10, "duration": 39}
    changes |= {"fleet__battery__idle_w": 3600, "fleet__battery__capacity_wh": 45}
    changes["faults__breakdowns"] = [{"robot": 1, "start": 0, "duration": 34}]
    result = play(tmp_path, row(30, S=4, E=29), [(1, 4)], starts=[0, 2], stations=[0, 6, 28], **changes)
    assert rows(result.trips, "robot", "assigned_s", "lifted_s") == [(0, 1, 34 + 4)]
    assert next(asked)
