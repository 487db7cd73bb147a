import pytest

from simwarehouse.sim.model.robot import CHARGER_QUEUE, CHARGING, Robot
from tests.sim.power.rig import TAPERED, Rig


def swapping(spares_per_bay=1, **changes):
    return Rig(mode="swap", swap_s=10, spares_per_bay=spares_per_bay, **changes)


@pytest.mark.parametrize(("cap_w", "ready_s"), [(None, 10 + 80), (1800, 10 + 160)])
def test_a_robot_waits_for_the_last_ones_battery(cap_w, ready_s):
    rig = swapping(site_power_w=cap_w)
    rig.visit(0, 20)
    second = rig.visit(30, 50)
    rig.at(40, second.wake)
    assert rig.run() == [pytest.approx((10, 100, "done")), pytest.approx((ready_s + 10, 100, "done"))]
    assert (second.seconds[CHARGER_QUEUE], second.seconds[CHARGING]) == pytest.approx((ready_s - 30, 10))
    assert rig.power.grid_wh.sum() == pytest.approx(80 + 50)


def test_spares_follow_the_curve():
    rig = swapping(curve=TAPERED)
    rig.visit(0, 99)
    rig.visit(10, 5)
    assert rig.run()[1] == pytest.approx((10 + 1 / 0.1 + 10, 100, "done"))


def test_a_robot_can_die_waiting_and_the_next_gets_the_spare():
    rig = swapping(idle=0.1)
    rig.visit(0, 0.5)
    rig.visit(20, 3)
    last = rig.visit(30, 50)
    assert rig.run()[1:] == [pytest.approx((50, 0, "flat")), pytest.approx((119.5, 100, "done"))]
    assert (last.used_wh, last.charged_wh) == pytest.approx((7.95, 57.95))


def test_an_interruption_ends_a_wait_but_lets_a_swap_finish():
    rig = swapping()
    robots = rig.visit(0, 20), rig.visit(1, 30)
    for robot in robots:
        rig.at(5, robot.cancel_visit)
    assert rig.run() == [pytest.approx((10, 100, "cancelled")), pytest.approx((5, 30, "cancelled"))]


def test_a_new_bay_brings_charged_spares():
    rig = swapping()
    rig.visit(0, 0)
    rig.visit(20, 50)
    rig.change(35, installed_bays=2)
    assert rig.run()[1] == pytest.approx((45, 100, "done"))


@pytest.mark.parametrize(("outage_s", "ready_s"), [(30, 10 + 80 + 170), (5, 200 + 80)])
def test_spares_do_not_charge_in_an_outage(outage_s, ready_s):
    rig = swapping()
    rig.visit(0, 20)
    rig.change(outage_s, outages=1)
    rig.change(200, outages=0)
    rig.visit(210, 50)
    assert rig.run()[1] == pytest.approx((ready_s + 10, 100, "done"))


def test_a_swap_that_the_end_of_the_run_cuts_short_gives_nothing():
    rig = swapping(duration_s=5)
    robot = rig.visit(0, 20)
    assert rig.run() == [(5, 20, "unfinished")]
    assert robot.charged_wh == rig.power.grid_wh.sum() == 0


@pytest.mark.parametrize(("spares", "turn_s"), [(1, 100), (4, 25), (20, 10)])
def test_the_usual_turn_is_what_a_bay_that_is_never_idle_achieves(spares, turn_s):
    rig = swapping(spares, duration_s=5000)
    assert rig.supply.usual_turn_s(rig.model) == turn_s
    served = []

    def feed():
        while True:
            robot = rig.visit(0, 10)
            robot.clock_s = rig.env.now
            while robot not in rig.ends:
                yield rig.env.timeout(0.5)
            served.append(rig.env.now)

    rig.env.process(feed())
    rig.env.run(until=2500)
    assert (served[20] - served[0]) / 20 == pytest.approx(turn_s, abs=0.6)


def test_a_robot_expects_the_wait_for_the_next_spare():
    rig, seen = swapping(), []
    rig.visit(0, 20)
    for time_s in (30, 100):
        rig.at(time_s, lambda: seen.append(rig.supply.turn_s(rig.model, rig.station, 50, 100)))
    rig.run()
    assert seen == pytest.approx([60 + 10, 10])


def test_a_robot_that_is_called_away_while_it_docks_takes_no_spare():
    rig = swapping(dock_s=5)
    rig.at(2, rig.visit(0, 20).cancel_visit)
    assert rig.run() == [pytest.approx((2, 20, "cancelled"))]


@pytest.mark.parametrize(
    ("claims", "served", "cap_w", "turn_s"),
    [(0, 0, None, 60 + 10), (1, 0, None, 70 + 10), (2, 0, None, 10 + 50), (2, 1, None, 60 + 10), (0, 0, 3600, 150)],
)
def test_a_robot_expects_the_spare_that_those_ahead_of_it_leave(claims, served, cap_w, turn_s):
    # Two spares have charged for 20 s from 20 and 10 Wh, under the cap at half the power.
    rig = swapping(bays=2, site_power_w=cap_w)
    rig.visit(0, 10)
    rig.visit(0, 20)
    rig.env.run(30)
    others = [Robot(rig.env, 2 + number, rig.model, 0, 50) for number in range(claims)]
    for robot in others:
        rig.station.claims.put(robot, 30, 10)
    rig.station.queue.served += others[:served]
    assert rig.supply.turn_s(rig.model, rig.station, 50, 100) == pytest.approx(turn_s)
