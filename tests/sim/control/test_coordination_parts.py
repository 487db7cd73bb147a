"""Each part of the `coordinated` policy alone, on a line where a node's number is its metres from the station."""

from collections import defaultdict
from math import inf

import numpy as np
import pytest

from simwarehouse.floor.routing.router import Router
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.coordination.alarm import Alarm
from simwarehouse.sim.control.coordination.coordinator import ChargeCoordinator
from simwarehouse.sim.control.coordination.levels import least_charge_s
from simwarehouse.sim.control.dispatch import Dispatcher
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.engine.queueing import Queue
from simwarehouse.sim.infrastructure.network import Network, StationGroup
from simwarehouse.sim.infrastructure.stations import Station
from simwarehouse.sim.model.battery import ChargeCurve
from simwarehouse.sim.model.jobs import Stop
from simwarehouse.sim.model.robot import DEAD, DETOUR, IDLE, TRAVEL, Robot
from simwarehouse.sim.movement.blocks import Blocks
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.sim.power import Supply
from tests.floor.floors import drawn
from tests.stubs import Stub, clock_at, job_of, stub_of
from tests.stubs import robot_model as model

MODEL = model()


def robot(energy_wh, kind=MODEL, **changes):
    state = {"node": 0, "job": None, "interruption": None, "promised": [], "activity": IDLE, "used_wh": 0}
    state |= {"ahead_until_s": 0, "wh_per_s": 0, "seconds": np.zeros(DEAD + 1)} | changes
    made = stub_of(Robot, model=kind, energy_wh=energy_wh, energy_now=lambda: made.energy_wh, **state)
    made.clock_s, made.woken, made.wake = 100, False, lambda: setattr(made, "woken", True)
    made.cancel_visit = lambda: setattr(made, "interruption", True)
    return made


def job(node):
    """It takes 100 s and 30 Wh."""
    return job_of(Stop(node, loaded=True), Stop(0, loaded=False))


def station(node, **state):
    return stub_of(Station, node=node, is_open=True, **state)


class Open(StationGroup):
    """The first station counts as the nearest."""

    def __init__(self, *stations):
        self.stations = list(stations)

    def nearest(self, node):
        return self.stations[0]

    def metres(self, node):
        return node

    def around(self, node, metres):
        return [station for station in self.stations if abs(station.node - node) <= metres]


class Parts:
    """One station with two bays, at 100 s. A docking takes 5 s, so a robot must arrive with 20.5 Wh."""

    router = Router(drawn("." * 61))

    def __init__(self, *robots, queue_s=0, top_up_below=0.8, **chargers):
        self.env, self.robots = clock_at(100), list(robots) or [robot(120)]
        for number, each in enumerate(self.robots):
            each.number, each.env = number, self.env
        settings = Stub(**{"dock_s": 5, "mode": "plug", "site_power_w": None, "efficiency": 0.8} | chargers)
        self.station = station(0, bays=2, spare_bays=0, free_s=0, queue=Queue(2))
        self.backlog = stub_of(Backlog, heap=[], started=0)
        self.backlog.peek = lambda: self.backlog.heap[0][2] if self.backlog.heap else None
        self.network = stub_of(Network, open_bays=2, coming_bays=0, can_charge=True, is_open=True, visitors={})
        self.network.open, self.network.watchers = Open(self.station), []
        self.network.drive_s = lambda model, node, station: abs(node - station.node) / 2
        self.network.built, self.network.views = Open(self.station), []
        self.network.refuge, self.network.nearest_s = lambda node: (0, 100), lambda model, node: node / 2
        self.blocks = stub_of(Blocks, count=0, allow=lambda nodes: False, watchers=[])
        motion = stub_of(Motion, blocks=self.blocks, steady=True, seconds=lambda _, a, b, loaded=False: abs(a - b) / 2)
        motion.position = lambda robot: robot.node
        outlook = stub_of(Outlook, robots=self.robots, now_s=100, router=self.router)
        outlook.rivals, outlook.can_do = defaultdict(lambda: len(self.robots) - 1), lambda robot, job: True
        outlook.scenario = Stub(chargers=settings, charging=Stub(top_up_below=top_up_below, stagger=True))
        outlook.longest_queue_s = lambda model, bays: queue_s / bays
        outlook.price = lambda model, node, stops, lines=1, loaded=False: (100, 30)
        supply = stub_of(Supply, usual_turn_s=lambda model: 200, turn_s=lambda model, station, a, b: 5 + (b - a) / 2)
        self.fleet = fleet = ChargeCoordinator(self.env, outlook, self.network, motion, supply, self.backlog, 10)
        self.levels, self.pressure, self.queues, self.turns = fleet.levels, fleet.pressure, fleet.queues, fleet._turns
        self.dispatcher = stub_of(Dispatcher, dispatch=lambda: None)
        fleet.join(self.dispatcher)

    def dock(self, *robots, keeps_turn=False):
        for each in robots:
            self.turns.begin(each, self.station, each.energy_wh, keeps_turn)
            self.turns.dock(each)
            self.station.queue.served.append(each)
        return self

    def wait(self, *jobs):
        self.backlog.heap += [(0, 0, each) for each in jobs]
        return self

    def leavers(self):
        return [each.number for each in self.robots if each.interruption]


def test_an_alarm_rings_once_at_the_earliest_time_and_can_be_set_again():
    env, rung = clock_at(10), []
    alarm = Alarm(env, lambda: rung.append(env.now))
    for time_s in (30, 10.5, 40):
        alarm.set(time_s)
    env.run(50)
    alarm.set(45)
    env.run()
    assert rung == [pytest.approx(10.5), 50]
    assert rung[0] > 10.5


@pytest.mark.parametrize(("queue_s", "one_bay_wh", "two_bays_wh"), [(0, 20, 20), (1200, 30, 20), (2400, 40, 30)])
def test_the_least_charge_allows_for_a_quarter_of_the_queue_up_to_a_fifth(queue_s, one_bay_wh, two_bays_wh):
    parts = Parts(queue_s=queue_s)
    assert parts.levels.at(MODEL, 40) == pytest.approx(6 + two_bays_wh + 0.5)
    parts.network.open_bays = 1
    assert parts.levels.at(MODEL, 40) == pytest.approx(6 + one_bay_wh + 0.5)


@pytest.mark.parametrize(("opens_s", "arrival_wh"), [(50, 30.5), (400, 30.5 + 30), (5000, 20 + 80)])
def test_in_an_outage_a_robot_keeps_what_it_needs_to_stand_until_it_ends(opens_s, arrival_wh):
    parts = Parts(queue_s=2400)
    parts.network.open_bays, parts.network.refuge = 0, lambda node: (0, opens_s)
    assert parts.levels.at(MODEL, 40) == pytest.approx(6 + arrival_wh)
    parts.network.can_charge = False
    assert parts.levels.at(MODEL, 40) == 0


@pytest.mark.parametrize(("way_s", "level_wh", "give_up_wh"), [(50, 35.5, 35.5), (500, 170.5, 118.8), (inf, 76, 0)])
def test_a_block_raises_the_least_charge_by_the_way_round_or_to_half(way_s, level_wh, give_up_wh):
    parts = Parts()
    parts.blocks.count, parts.network.nearest_s = 1, lambda model, node: way_s
    assert parts.levels.at(MODEL, 40) == pytest.approx(level_wh)
    loaded, empty = (robot(100, node=40, job=job(9), carrying=each) for each in (True, False))
    assert [parts.levels.give_up_wh(each, 9) for each in (loaded, empty)] == pytest.approx([give_up_wh, inf])
    assert [parts.levels.give_up_wh(robot(100, topping_up=each), 0) for each in (True, False)] == [inf, 0]


@pytest.mark.parametrize(
    ("busy", "strain", "allowed"), [(0.5, 0, 0.125), (0.6, 0, 0.105), (0.75, 0.6, 0.075), (1, 1, 0.025)]
)
def test_the_busier_the_fleet_the_more_a_visit_must_gain(busy, strain, allowed):
    pressure = Parts().pressure
    for drive_s in (10, 25):  # visits of 25 and 55 s
        pressure.note_visit(drive_s)
    pressure.busy_share, pressure._working_robots = busy, 6
    assert pressure.strain == pytest.approx(strain / 4)
    pressure._working_robots = 20
    assert (pressure.visit_s, pressure.strain) == pytest.approx((40, strain))
    assert pressure.repaying_wh(MODEL) == pytest.approx(40 * busy / allowed * 0.5)


def read(energies, working=0, used_wh=5, jobs=0, bays=2, kind=MODEL, **chargers):
    """One reading, after 50 s, of a fleet in which each robot has used so much. A bay restores 0.5 Wh a second."""
    robots = [robot(wh, kind, used_wh=used_wh, job=job(0) if n < working else None) for n, wh in enumerate(energies)]
    parts = Parts(*robots, **chargers).wait(*[job(0)] * jobs)
    parts.network.open_bays, parts.backlog.started = bays, 50
    parts.pressure.step(50)
    return parts


def test_the_busy_share_is_a_mean_over_the_robots_that_are_alive_and_off_the_chargers():
    parts = read([120] * 8, working=2)
    assert (parts.pressure.step_s, parts.pressure.busy_share) == (50, 2 / 8)
    parts.robots[7].activity, parts.network.visitors = DEAD, dict.fromkeys(parts.robots[4:7], parts.station)
    parts.pressure.step(100)
    assert (parts.pressure.alive, parts.pressure.busy_share) == (7, (2 / 8 + 2 / 4) / 2)


@pytest.mark.parametrize(
    ("energy_wh", "working", "cap_w", "bays"),
    [(85, 5, None, 1.1 * 1 / 0.5), (85, 3, None, 10 - 2 * 3), (83, 5, None, inf), (83, 5, 27_000, 4), (85, 0, 9000, 2)],
)
def test_a_full_fleet_or_a_cap_limits_how_many_robots_are_sent_at_once(energy_wh, working, cap_w, bays):
    # The fleet uses 1 Wh a second, and is 70% full at 84 Wh. A bay draws 9,000 W from the grid.
    assert read([energy_wh] * 10, working, site_power_w=cap_w).pressure.useful_bays == pytest.approx(bays)


@pytest.mark.parametrize(("count", "bays", "rank"), [(12, 1, 3), (12, 2, 4), (12, 4, 6), (5, 1, 2)])
def test_only_the_emptiest_take_a_bay_unasked(count, bays, rank):
    assert read(range(40, 40 + count), bays=bays).pressure.next_share == pytest.approx((40 + rank) / 120)
    assert read([40] * bays + [84] * count, bays=bays).pressure.next_share == 1


@pytest.mark.parametrize(("idle_share", "call_wh"), [(0.99, 0), (1.01, 56)])
def test_robots_are_called_if_the_bays_would_need_over_four_hours_to_refill_the_fleet(idle_share, call_wh):
    energies = range(50, 70)  # they lack 1,210 Wh
    spare_wh_per_s = 1210 / (4 * 3600) / idle_share
    kind = model(idle_wh_per_s=(0.5 - spare_wh_per_s) / 20)
    assert read(energies, bays=1, kind=kind).pressure.call_share == pytest.approx(call_wh / 120)


@pytest.mark.parametrize(("jobs", "call_share"), [(0, 0), (13, 0), (14, 0.6)])
def test_robots_are_called_if_a_queue_would_form_while_orders_wait(jobs, call_share):
    # Four robots have 50 Wh to spare and use 0.4 a second, so they are due at 125 s and on a bay at 130 s. The backlog
    # lasts twice 50 s, and 13 * 5.7 or 14 * 6 s more. Each second past 125 costs a robot 0.8 s of a bay, so the last
    # could start at 3 * 39 or 3 * 48 s.
    parts = read([80.5] * 4, working=4, used_wh=20, jobs=jobs, bays=1)
    assert parts.pressure.call_share == call_share


@pytest.mark.parametrize(("target_wh", "below", "gain_wh"), [(120, 0.8, 40), (120, 0.5, 60), (2400, 0.9, 600)])
def test_a_docking_is_worth_20_minutes_of_work_up_to_a_third(target_wh, below, gain_wh):
    kind = model(target_wh=target_wh)
    assert Parts(robot(1, kind), top_up_below=below).turns.least_gain_wh(kind) == pytest.approx(gain_wh)


@pytest.mark.parametrize(
    ("start_wh", "jobs", "knee_wh", "yield_wh"),
    [(30, 0, 120, 70), (0.25, 0, 120, 40.5), (30, 2, 120, 80.5), (100, 0, 120, 120), (50, 0, 56, 72), (70, 9, 56, 80)],
)
def test_a_turn_gains_a_third_and_enough_for_the_work_short_of_the_slow_end(start_wh, jobs, knee_wh, yield_wh):
    charger = robot(start_wh, model(curve=ChargeCurve(2, knee_wh, 120)))
    parts = Parts(charger).wait(*[job(0)] * jobs)
    assert parts.turns.begin(charger, parts.station, start_wh, False) == pytest.approx(yield_wh)


@pytest.mark.parametrize(("busy", "expected_wh", "settled_s"), [(0.5, 70, 110), (0.75, 90, 105 + 30), (1, 120, 150)])
def test_in_a_busy_fleet_a_robot_stays_until_its_visit_has_paid(busy, expected_wh, settled_s):
    parts = Parts(charger := robot(30))
    parts.pressure.busy_share, parts.pressure.visit_s = busy, 20
    parts.pressure._working_robots = 12
    assert parts.turns.begin(charger, parts.station, 30, False) == pytest.approx(expected_wh)
    assert parts.turns.dock(charger) == pytest.approx(expected_wh)
    turn = parts.turns[charger]
    assert (turn.docked_s, turn.settled_s, turn.yield_s) == pytest.approx(
        (105, settled_s, max(125, settled_s)), abs=1e-4
    )
    assert [turn.share_at(time_s) for time_s in (100, 120)] == pytest.approx([0.25, 0.5])
    assert [parts.turns.time_at(charger, level_wh) for level_wh in (30, 120)] == [pytest.approx(settled_s), inf]


def test_a_swap_and_a_stop_within_a_job_are_never_cut_short():
    for parts in (Parts(robot(30), mode="swap"), Parts(robot(30, job=job(0)))):
        turn = parts.dock(*parts.robots).turns[parts.robots[0]]
        assert (turn.yield_wh, turn.yield_s, parts.queues.openings(parts.station, 110)) == (120, inf, [])


def test_tickets_are_the_times_of_running_flat_and_a_stop_within_a_job_goes_early():
    ticket, thrifty = Parts().queues.ticket, model(idle_wh_per_s=0)
    robots = robot(10, job=job(0)), robot(90, job=job(0)), robot(20), robot(90)
    assert list(map(ticket, robots)) == pytest.approx([200, 250, 300, 1000])
    tickets = [
        ticket(each) for each in (robot(120), robot(90, thrifty, job=job(0)), robot(30, thrifty), robot(31, thrifty))
    ]
    assert tickets == sorted(set(tickets))


@pytest.mark.parametrize(
    ("spare", "time_s", "expected"),
    [(1, 109, [inf]), (0, 110, [-0.05, 0.2]), (0, 126, [0.5, 0.75]), (-1, 165, [0.9]), (-3, 165, [])],
)
def test_a_bay_is_open_to_a_much_emptier_robot_and_after_the_turn_to_any_emptier_one(spare, time_s, expected):
    parts = Parts(robot(60), robot(30))
    parts.dock(*parts.robots).station.spare_bays = spare
    assert parts.queues.openings(parts.station, time_s) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("held_wh", "now_s", "waiting", "leavers"),
    [
        ((70, 80), 126, [robot(60)], [1]),  # both have had their turn, and the fuller leaves
        ((70, 79), 126, [robot(60)], [0]),  # a cap has slowed the other
        ((70, 80), 126, [robot(60), robot(60)], [0, 1]),
        ((50, 60), 120, [robot(23.9)], [1]),
        ((50, 60), 120, [robot(24.1)], []),
        ((50, 60), 120, [robot(100, job=job(0))], [1]),
        ((31, 40), 120, [robot(100, job=job(0))], []),  # it holds too little to stay away
        ((50, 60), 109, [robot(1)], []),  # they have not charged for as long as the docking took
        ((20, 19), 120, [robot(10)], [0]),
        ((19.9, 19), 120, [robot(10)], []),
        ((30, 35), 120, [robot(10.1)], []),
    ],
)
def test_who_gives_up_a_bay(held_wh, now_s, waiting, leavers):
    parts = Parts(robot(30), robot(40))
    parts.dock(*parts.robots).env.run(now_s)
    parts.robots[0].energy_wh, parts.robots[1].energy_wh = held_wh
    parts.station.queue.waiting = list(enumerate(waiting))
    parts.queues.review(parts.station)
    assert parts.leavers() == leavers


@pytest.mark.parametrize(("count", "waiting_wh", "leavers"), [(2, 5, 1), (2, 5.1, 0), (3, 7, 1), (3, 7.1, 0)])
def test_a_robot_is_in_danger_once_it_could_not_outlast_the_dockings_of_the_queue(count, waiting_wh, leavers):
    # Four dockings for each round of the two bays, and 30 s.
    kind = model(reserve_wh=2)
    parts = Parts(robot(20, kind), robot(20, kind))
    parts.dock(*parts.robots).env.run(110)
    parts.station.queue.waiting = list(enumerate([robot(waiting_wh, kind), *[robot(50, kind)] * (count - 1)]))
    parts.queues.review(parts.station)
    assert len(parts.leavers()) == leavers


@pytest.mark.parametrize(
    ("energies", "node", "keeps_turn", "leavers"),
    [((51, 60), 0, False, [1]), ((50, 50), 0, False, []), ((51, 60), 0, True, [])]
    + [((60, 90), node, False, [leaver]) for node, leaver in ((28, 1), (32, 0))],
)
def test_the_nearest_and_fullest_robot_that_holds_enough_is_called(energies, node, keeps_turn, leavers):
    # The job needs 50.5 Wh. A quarter of a battery counts as 15 s, or 30 m.
    parts = Parts(robot(energies[0]), robot(energies[1], node=node))
    parts.dock(*parts.robots, keeps_turn=keeps_turn).wait(job(0)).env.run(110)
    parts.dispatcher.on_shortage()
    parts.dispatcher.on_shortage()  # one at a time
    assert parts.leavers() == leavers


@pytest.mark.parametrize(
    ("busy", "fleet", "energy_wh", "leavers"),
    [(0.72, 34, 50.5, [0]), (0.73, 34, 60, []), (0.72, 35, 60, []), (0.72, 34, 50, [])],
)
def test_a_robot_is_not_called_back_from_its_drive_in_a_busy_fleet_or_for_few_jobs(busy, fleet, energy_wh, leavers):
    parts = Parts(driver := robot(energy_wh, activity=DETOUR)).wait(job(0))
    parts.pressure.busy_share, parts.pressure.alive = busy, fleet
    parts.pressure._working_robots = 12
    parts.turns.begin(driver, parts.station, 50, False)
    parts.dispatcher.on_shortage()
    assert parts.leavers() == leavers


@pytest.mark.parametrize(
    ("idle_at", "busy", "now_s", "called"),
    [(35, 0, 110, True), (34, 0, 110, False), (35, 0, 109, False), (45, 1, 110, True), (44, 1, 110, False)],
)
def test_a_robot_on_a_bay_must_save_an_eighth_of_the_job_and_in_a_busy_fleet_the_docking(idle_at, busy, now_s, called):
    # It is 5 s from the job, 12% of the job is 12 s, and a docking takes 5 s.
    parts, idle = Parts(robot(60), robot(70)), robot(120, node=10 + idle_at)
    parts.dock(*parts.robots).env.run(now_s)
    parts.pressure.busy_share = busy
    parts.pressure._working_robots = 12
    assert parts.dispatcher.nearer(job(10), idle) is (parts.robots[1] if called else idle)


@pytest.mark.parametrize(("rounds", "charge_s", "kept_wh"), [(1, 20, 20), (9, 30, 45), (15, 120, 70), (19, 300, 70)])
def test_with_long_dockings_a_robot_keeps_enough_for_a_round_of_the_queue_up_to_half(rounds, charge_s, kept_wh):
    # Each robot that shares a bay draws a twentieth of what the bay gives.
    assert least_charge_s(MODEL, rounds, 20) == pytest.approx(charge_s)
    assert Parts(*(robot(1) for _ in range(2 * rounds + 2)), dock_s=20).levels.at(MODEL, 0) == pytest.approx(
        kept_wh + 2
    )


@pytest.mark.parametrize(
    ("energy_wh", "node", "since_s", "answer"),
    [
        (81, 0, 0, (80, inf)),
        (80, 0, 0, "go"),
        (80, 0, 96, (0, 101)),  # it first stands for a quarter of a visit
        (60.5, 0, 96, (0, 101)),
        (60, 0, 96, "go"),  # it could not do the work that would repay a visit
        (70, 50, 0, "go"),  # the drive takes 5 Wh more than standing
        (70, 51, 0, (0, inf)),
        (26, 40, 0, "go"),
        (26, 41, 0, (0, inf)),  # it would eat into its reserve
    ],
)
def test_an_idle_robot_goes_to_a_free_bay_once_that_is_worth_the_visit_and_the_drive(energy_wh, node, since_s, answer):
    parts = Parts(idle := robot(energy_wh, node=node))
    parts.station.spare_bays, parts.pressure.busy_share, parts.pressure.visit_s = 1, 0.5, 20
    assert parts.fleet.advice(idle, since_s) == ((parts.station, 0, inf) if answer == "go" else (None, *answer))


@pytest.mark.parametrize(("other_at", "goes"), [(30, True), (31, False)])
def test_an_early_charge_may_be_a_hop_farther_than_the_nearest_station(other_at, goes):
    parts, other = Parts(idle := robot(50, node=10)), station(other_at, spare_bays=1)
    parts.network.open = Open(parts.station, other)
    assert parts.fleet.advice(idle, 0)[0] is (other if goes else None)


@pytest.mark.parametrize(
    ("spare", "useful", "jobs", "woken"), [(1, inf, 0, [1]), (2, inf, 0, [1, 2]), (3, 2, 0, [1, 2]), (3, inf, 1, [])]
)
def test_free_bays_are_offered_to_the_emptiest_as_far_as_they_are_of_use(spare, useful, jobs, woken):
    parts = Parts(robot(70), robot(50), robot(60))
    assert [parts.fleet.advice(each, 0)[0] for each in parts.robots] == [None] * 3
    parts.wait(*[job(0)] * jobs).station.spare_bays, parts.pressure.useful_bays = spare, useful
    parts.fleet._offer_all()
    assert [each.number for each in parts.robots if each.woken] == woken
    parts.pressure.next_share = 0
    assert [each.number for each in parts.robots if parts.fleet.advice(each, 0)[0]] == woken


@pytest.mark.parametrize(
    ("energy_wh", "free_s", "useful", "called"),
    [(60, 105, 1, True), (61, 105, 1, False), (60, 106, 1, False), (60, 105, 0, False)],
)
def test_a_robot_that_is_called_takes_only_a_bay_that_will_be_free(energy_wh, free_s, useful, called):
    parts = Parts(worker := robot(energy_wh, node=10))
    parts.pressure.call_share, parts.pressure.useful_bays, parts.station.free_s = 0.5, useful, free_s
    assert parts.fleet.call(worker) is (parts.station if called else None)


@pytest.mark.parametrize(
    ("start_wh", "end_wh", "jobs", "back"), [(29, 90, 0, 40), (31, 90, 0, None), (29, 90, 1, None)]
)
def test_the_drive_back_may_use_a_tenth_of_the_gain(start_wh, end_wh, jobs, back):
    # The drive takes 6 Wh.
    parts = Parts(worker := robot(start_wh, node=40, seconds=np.eye(DEAD + 1)[TRAVEL]))
    parts.fleet.begin(worker, parts.station, 20, start_wh, False)
    worker.node, worker.energy_wh = 0, end_wh
    parts.fleet.end(worker)
    assert parts.wait(*[job(0)] * jobs).fleet.way_back(worker) == back
