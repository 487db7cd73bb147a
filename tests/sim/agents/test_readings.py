"""What agents measure and work out, on made-up fleets and planners."""

import math

import networkx as nx
import numpy as np
import pytest

from simwarehouse import load_scenario
from simwarehouse.placement import Connect
from simwarehouse.sim.agents.adaptive import AdaptiveAgent
from simwarehouse.sim.agents.history import History
from simwarehouse.sim.agents.meter import EnergyMeter
from simwarehouse.sim.agents.monitor import EventMonitor
from simwarehouse.sim.agents.protocol import Event
from simwarehouse.sim.agents.static import Grid, Wall
from simwarehouse.sim.agents.tools.bays import size_bays
from simwarehouse.sim.agents.tools.detours import Detours
from simwarehouse.sim.agents.tools.forecasts import forecast_of
from simwarehouse.sim.agents.tools.mobile_plan import _shortlist
from simwarehouse.sim.agents.tools.stops import in_range
from simwarehouse.sim.agents.tools.zone_use import ZoneUse
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.model.robot import CHARGER_QUEUE, CHARGING, DEAD, IDLE, TRAVEL, WORKSTATION_QUEUE, Robot
from simwarehouse.sim.power import Supply
from tests.stubs import Stub, clock_at, robot_model, stub_of

MODEL = robot_model()


def metered(*activities, **settings):
    """Robots that do one thing each for 100 s. One at work uses 0.5 Wh a second, and a bay gives 2."""
    clock, robots = clock_at(100), []
    for number, activity in enumerate(activities):
        draw = {TRAVEL: 0.5, CHARGING: 0, DEAD: 0}.get(activity, 0.1)
        robots.append(robot := Robot(clock, number, MODEL, number % 2, 40 + 20 * number + 60 * draw))
        robot.activity, robot.clock_s, robot.wh_per_s, robot.used_wh = activity, 40, draw, 40 * draw
        robot.seconds[activity] = 40
    layout = Stub(zone_of=[0, 1], zones=Stub(names="ab", centres=np.arange(2)))
    meter = EnergyMeter(load_scenario({}, settings), layout, robots, stub_of(Supply, usual_turn_s=lambda model: 50))
    meter.read(100)
    return meter


def test_the_meter_counts_only_the_time_off_the_chargers():
    cap = {"chargers.site_power_w": 28_800, "chargers.efficiency": "75%"}
    meter = metered(TRAVEL, TRAVEL, WORKSTATION_QUEUE, IDLE, CHARGER_QUEUE, CHARGING, DEAD, **cap)
    assert (meter.nameplate_bays, meter.powered_bays, meter.range_m) == pytest.approx((7 * 0.5 / 2.5, 3, 250))
    assert (meter.busy_share(), meter.queue_share(), meter.shortage()) == (0.5, 0.25, 0)
    load = 6 * 0.3 / 2.3
    assert meter.bays_by_zone() == pytest.approx([load / 2] * 2)
    assert meter.visits_by_zone() == pytest.approx([load / 2 / 50] * 2)
    assert (meter.least_life_s(), meter.mean_charge(), meter.reaches_m()[1]) == (
        50,
        pytest.approx(0.75),
        (1, pytest.approx(400)),
    )
    draw = 0.5 * load / 1.4  # only the first two robots would reach their reserve in 200 s
    assert meter.bays_to_last(200) == pytest.approx((2 * 200 * draw - 20 - 40) / (2 + draw) / 200)


@pytest.mark.parametrize(
    ("working", "idle", "queueing", "shortage", "so_far"),
    [(19, 1, 4, 0.95**2, True), (19, 1, 5, 0.95**2, False), (18, 1, 0, 0, False), (5, 0, 0, 1, True)],
)
def test_robots_are_short_while_at_most_a_twentieth_is_idle(working, idle, queueing, shortage, so_far):
    meter = metered(*[TRAVEL] * working, *[IDLE] * idle, *[CHARGER_QUEUE] * queueing)
    readings = 1 + 50 / (working + idle + queueing)  # a first reading counts for less in a small fleet
    assert (meter.shortage(), meter.shortage_so_far) == pytest.approx(
        (shortage / min(readings, 6), shortage * so_far / readings)
    )


def planner_on_a_line(sites, stations, hop_m=100, **more):
    """A site's number is its place in metres. It costs 2, and a bay 1."""
    graph = nx.Graph((a, b) for a in sites for b in sites if 0 < b - a <= hop_m)
    graph.add_nodes_from((site, {"cost": 2, "x": site, "y": 0}) for site in sites)
    views = {
        site: Stub(bays=n, open_bays=n, max_bays=9, works=True, wired=True, queue=0) for site, n in stations.items()
    }
    usual = {"speed_mps": 2, "bay_cost": 1, "price_factor": 1, "charge_s": 50, "feeds": (), "hop_m": hop_m}
    return Stub(
        graph=graph,
        stations=views,
        distances_m=lambda a, b: abs(np.subtract.outer(np.array(a, float), b)),
        takes_a_link=lambda site: True,
        **usual | more,
    )


@pytest.mark.parametrize(("bays", "linked", "price", "more"), [(1, False, 5, 2), (2, False, 4, 1), (1, True, 11, 2)])
def test_a_further_station_pays_for_its_relays_and_the_bays_that_are_not_wanted_anyway(bays, linked, price, more):
    # Three quarters of the visits start at 250. Each now drives 250 m there and 187.5 m on, and would drive 62.5 m on.
    planner = planner_on_a_line([0, 250], {0: 1}, bay_demand=lambda: {0: 4}, price_factor=2)
    (option,) = Detours(planner, {0: 0.01, 250: 0.03}, [250], 10, bays, linked).best_builds()
    robots = 0.03 * 375 / 2
    assert option == pytest.approx((10 * robots - 2 * price, 250, robots, more, None))


@pytest.mark.parametrize(("load", "turned_away"), [(0.4, 0), (2, (2 - 1.4) - (1.5 - 0.7))])
def test_a_move_saves_driving_and_is_charged_for_the_robots_that_a_full_station_turns_away(load, turned_away):
    planner = planner_on_a_line([-10, 0, 250], {-10: 1, 0: 2}, bay_demand=lambda: {0: load})
    option = Detours(planner, {0: 0.01, 250: 0.03}, [250], 10, 3, False).best_move([-10])
    robots = 0.03 * 375 / 2 + turned_away / 50 * 150 / 2  # one that is turned away drives a hop and a half
    assert option == pytest.approx((10 * robots - 3, 250, robots, 0, -10))


@pytest.mark.parametrize(("share", "queue", "added"), [(0.016, 2, [(0, 2)]), (0.015, 2, []), (0.016, 1, [])])
def test_a_costly_queue_enlarges_its_station_whatever_the_others_have(share, queue, added):
    found = []
    planner = planner_on_a_line([0, 50], {0: 2, 50: 5}, bay_demand=lambda: {0: 3.1, 50: 0}, queue_share=share)
    planner.stations[0].queue, planner.add_bays = queue, lambda site, bays, reason: found.append((site, bays))
    size_bays(planner)
    assert found == added


def test_a_forecast_weighs_each_hub_by_the_days_on_which_it_was_first_busy_in_an_hour():
    # Half the threshold is 30 visits an hour, and the workstation at 0 is visited for every line.
    planner = planner_on_a_line([0, 100, 200, 300, 400, 900], {}, settings=Stub(busy=Stub(visits=10, window=600)))
    lines = np.zeros((2, 24, 3))
    lines[0, 3], lines[0, 5], lines[1, 3], lines[1, 7] = (0, 29, 0), (0, 30, 0), (10, 5, 5), (0, 30, 40)
    forecast, hubs = forecast_of(History((0, 400, 900), lines, (0,)), 200, planner)
    near, far = Connect(200, 0), Connect(200, 400)
    assert hubs == [0, 400]
    assert forecast.periods == (((near, 0.5),), ((near, 0.5), (far, 0.5)), ((far, 0.5),))
    assert forecast.scenarios == (((near, far), 0.5),) * 2


def test_a_shortlist_takes_the_sites_that_most_shorten_the_way_from_the_work():
    planner, work = planner_on_a_line(range(0, 100, 10), {}), np.array([1.0, 5, 2])
    found = [_shortlist(planner, range(0, 100, 10), [0, 50, 90], work, count) for count in (1, 2, 3)]
    assert found == [[50], [50, 90], [0, 50, 90]]


@pytest.mark.parametrize(
    ("site", "zone", "now_s", "ring", "paths", "spare"),
    [
        (200, 300, 1200, False, 1, False),
        (200, 300, 1201, False, 1, True),  # its zone has been quiet for two windows
        (200, 200, 0, False, 1, True),  # another station covers it
        (200, 200, 0, False, 2, False),
        (100, 0, 0, False, 1, False),  # it joins the others
        (100, 0, 0, True, 1, True),
        (100, 300, 0, True, 2, False),  # it is on another zone's second path
    ],
)
def test_a_station_is_given_up_only_if_no_busy_zone_and_no_path_needs_it(site, zone, now_s, ring, paths, spare):
    planner = planner_on_a_line([0, 100, 200, 300], {0: 1, 100: 1, 200: 1}, now_s=now_s, paths=lambda zone: paths)
    planner.settings, planner.nearest_station = Stub(busy=Stub(window=600)), lambda zone: min(zone, 200)
    planner.links = (nx.cycle_graph if ring else nx.path_graph)([0, 100, 200])
    use = ZoneUse()
    use.note(Event("busy", 0, ("a",), (zone,), "", math.inf))
    assert use.can_spare(site, 0, planner) == spare


def built_by(agent, budget=math.inf, max_bays=9):
    """On sites 10 m apart that span 120 m by 60 m, with a hop of 61 m, for a fleet that keeps 4 bays busy."""
    graph = nx.Graph()
    graph.add_nodes_from(
        ((x, y), {"x": float(x), "y": float(y), "cost": 2, "max_bays": max_bays})
        for x in range(0, 121, 10)
        for y in range(0, 61, 10)
    )
    planner = Stub(graph=graph, stations={}, feeds=(), hop_m=61, bay_cost=1, nameplate_bays=4, budget_left=budget)

    def add_bays(site, bays, reason):
        planner.stations[site].bays += bays

    def build(site, reason):
        planner.stations = planner.stations | {site: Stub(bays=1, max_bays=max_bays)}
        planner.budget_left -= 3
        return site

    planner.build, planner.add_bays, planner.most_bays = build, add_bays, lambda _: max_bays
    agent.respond(Stub(kind="start"), planner)
    return {site: station.bays for site, station in planner.stations.items()}


@pytest.mark.parametrize(
    ("agent", "limits", "bays"),
    [
        (Grid(), {}, {(30, 30): 3, (90, 30): 3}),
        (Grid(), {"budget": 8}, {(30, 30): 2, (90, 30): 2}),
        (Grid(), {"budget": 7.9}, {(60, 30): 5}),
        (Grid(bays=1), {}, {(60, 30): 1}),
        (Grid(3, 4), {}, {(20, 30): 2, (60, 30): 1, (100, 30): 1}),
        (Grid(6), {}, {(x, y): 1 for x in (20, 60, 100) for y in (20, 50)}),
        (Wall(), {}, {(60, 0): 6}),
        (Wall(), {"max_bays": 3}, {(60, 0): 3, (50, 0): 3}),
    ],
)
def test_a_grid_is_even_and_a_charging_room_is_in_the_middle_of_the_longer_wall(agent, limits, bays):
    assert built_by(agent, **limits) == bays


@pytest.mark.parametrize(
    ("plans_ahead", "verb", "energy_wh", "is_open", "spare_wh"),
    [
        (False, "is", 30, True, 15),
        (False, "is", 50, True, 20),
        (True, "is", 50, True, 40),
        (True, "is", 9, True, 0),
        (True, "is", 50, False, 50 - 20 - 12),
        (True, "would end a job", 31, False, 0),
        (True, "would end a job", 50, True, math.inf),
    ],
)
def test_a_low_battery_event_says_how_far_away_a_station_may_be(plans_ahead, verb, energy_wh, is_open, spare_wh):
    zones = Stub(names="a", centres=[0], of_node=np.zeros(1))
    layout = Stub(hop_m=10, zones=zones, floor=Stub(xy=np.zeros((1, 2))), anchor=int)
    network = stub_of(Network, is_open=is_open, can_charge=is_open, open_bays=int(is_open))
    outlook, events = stub_of(Outlook, scenario=Stub(placement=Stub(install_delay=120))), []
    settings, recorder = Stub(window=60, visits=1, trips=1), stub_of(Recorder, event=lambda row: None)
    monitor = EventMonitor(Clock(), settings, layout, network, outlook, recorder, events.append, plans_ahead)
    robot = Robot(Clock(), 0, MODEL, 0, energy_wh)
    for _ in range(2):
        monitor._warn(robot, 0, 99, energy_wh, verb)
    assert [event.reach_m for event in events] == pytest.approx([spare_wh / 0.15])
    assert f"at {energy_wh / 200:.0%} with" in events[0].detail


@pytest.mark.parametrize(
    ("changes", "movable"),
    [({}, [0, 200]), ({"least_life_s": 99}, []), ({"feeds": (0,)}, []), ({"bay_demand": lambda: {0: 6}}, [200])],
)
def test_only_a_station_at_an_end_moves_and_only_if_the_rest_can_carry_half_the_load(changes, movable):
    readings = {"least_life_s": 100, "bay_demand": lambda: {0: 5.9}, "links": nx.path_graph([0, 100, 200])}
    planner = planner_on_a_line([0, 100, 200], {0: 2, 100: 1, 200: 1, 300: 1}, **readings | changes)
    for site, station in planner.stations.items():
        station.role = "fixed" if site == 300 else "station"
    assert AdaptiveAgent()._movable(planner) == movable


def test_stations_that_are_more_than_a_step_apart_are_joined_by_a_chain():
    steps = abs(np.subtract.outer(np.arange(5.0), range(5))) / 2
    assert in_range(np.empty((0, 5)), steps, np.ones(5), [0, 4]) == [2]
