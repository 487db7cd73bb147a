import json

import numpy as np
import pytest
from typer.testing import CliRunner

import simwarehouse
from simwarehouse import check_survival
from simwarehouse.cli import app
from simwarehouse.demand import INBOUND, OUTBOUND, PICK
from simwarehouse.experiments.survival import drives
from simwarehouse.experiments.survival.reach import Range, hops_between, usable_wh
from simwarehouse.experiments.survival.tasks import Tasks
from simwarehouse.sim.model.jobs import Job, Stop, Work
from simwarehouse.sim.warehouse import Warehouse
from tests.cli.corridor import write_corridor
from tests.experiments.survival.survival_cases import random_scenario
from tests.shared_data import DATA, needs_data
from tests.sim.corridor import Script, row, scenario

# In the corridors a metre takes 1 Wh, and 90 Wh lie between the reserve and a full charge.


def places(answer, check):
    return answer.failures.loc[answer.failures["check"] == check, "x"].tolist()


def trip(folder, pod, stations, **changes):
    return scenario(folder, row(201, E=0, S=pod), [(0, pod)], stations=stations, **{"duration": 5000} | changes)


def standing(folder, robots, **changes):
    """No orders, 0.1 Wh a second to stand, and every robot at the one bay."""
    settings = {"starts": [0] * robots, "fleet__battery__idle_w": 360, "duration": 10000}
    return scenario(folder, row(201, E=200, S=199), **settings | changes)


@pytest.mark.parametrize(
    ("pod", "stations", "changes", "possible"),
    [
        (45, [0], {}, True),  # there and back twice, with a charge between
        (46, [0], {}, False),
        (180, [0, 90, 180], {}, True),
        (181, [0, 90, 181], {}, False),
        (135, [0, 90], {}, True),  # 45 m to the pod and back to the relay
        (136, [0, 90], {}, False),
        (100, [0, 50, 100], {"fleet__battery__loaded_w": 7200}, False),
        (45, [0], {"fleet__battery__health": "95%"}, False),
        (44, [0], {"fleet__battery__idle_w": 360, "fleet__lift_s": 20}, True),
        (44, [0], {"fleet__battery__idle_w": 360, "fleet__lift_s": 21}, False),
        (44, [0], {"fleet__acceleration_mps2": 0.5}, False),
        (
            80,
            [0],
            {"starts": [0, 0], "fleet__groups": [{"name": "a", "count": 1, "battery": {"capacity_wh": 180}}]},
            True,
        ),
        (5, [0, 200], {"starts": [200]}, False),  # it can never leave its own station
    ],
)
def test_a_task_is_in_range_exactly_when_the_simulation_does_it(tmp_path, pod, stations, changes, possible):
    case = trip(tmp_path, pod, stations, **changes)
    answer, lines = check_survival(case), simwarehouse.run(case).summary["lines"]
    assert answer.survives == possible
    assert places(answer, "tasks") == ([] if possible else [pod])
    assert (lines["completed"], lines["rejected"]) == (possible, not possible)


@pytest.mark.parametrize(("far", "possible"), [(45, True), (46, False)])
@pytest.mark.parametrize("kind", ["delivery", "retrieval"])
def test_a_pallet_goes_one_way(tmp_path, kind, far, possible):
    moves = [f"0,o,a,{kind}"]
    case = scenario(
        tmp_path, row(61, E=0, S=far), moves, header="time,order,sku,type", demand__columns={"type": "type"}
    )
    assert check_survival(case).survives == possible
    assert simwarehouse.run(case).summary["lines"]["completed"] == possible


@pytest.mark.parametrize("seed", range(4))
def test_every_task_is_judged_as_the_relay_planner_judges_it(seed):
    one_way = {"traffic.one_way": [{"area": [[2, 0], [38, 0], [38, 3], [2, 3]], "direction": "+x"}]} if seed % 2 else {}
    draws = {"fleet.groups": [], "fleet.battery.capacity_wh": 6 + 2 * seed, "fleet.turn_s": seed % 3, "duration": 60}
    warehouse = Warehouse(random_scenario(seed).replace(draws | one_way))
    floor, model, nodes = warehouse.layout.floor, warehouse.robots[0].model, warehouse.network.open.nodes
    storage = np.random.default_rng(seed).choice(floor.storage, 12, replace=False)
    times = drives.Drives(warehouse, np.unique(np.concatenate([storage, floor.workstations, nodes])), 8)
    stations = times.index(nodes)
    hops = hops_between(times, stations)(model, model.loaded_wh_per_s, usable_wh(model))
    for kind in (PICK, INBOUND, OUTBOUND):
        able = Range(times, model, stations, stations, hops).can_do(Tasks(kind, storage, floor.workstations, 10))
        for (place, hub), verdict in np.ndenumerate(able):
            at, node = int(storage[place]), int(floor.workstations[hub])
            source, target = {PICK: (at, at), INBOUND: (node, at), OUTBOUND: (at, node)}[kind]
            picked = [Stop(node, loaded=True, seconds=10)] * (kind == PICK)
            stops = Stop(source, loaded=True, lifts=True), *picked, Stop(target, loaded=False, lifts=True)
            assert verdict == warehouse.energy_check.plan(model, Job(0, 0, Work(), stops, 0)).is_possible


@pytest.mark.parametrize(("start", "lives"), [(50, True), (51, False)])
def test_a_robot_must_get_to_its_first_station(tmp_path, start, lives):
    case = standing(tmp_path, 1, starts=[start], fleet__initial_charge="50%", duration=500)
    answer = check_survival(case)
    assert answer.survives == simwarehouse.run(case).deaths.empty == lives
    assert places(answer, "start") == ([] if lives else [start])


@pytest.mark.parametrize(
    ("changes", "bay_share", "safe_with", "too_many"),
    [
        ({}, 90 / (90 + 900), 6, 12),
        ({"chargers__dock_s": 60}, 150 / (90 + 900), 1, 7),
        # 70 s at full power, 20 ln 10 s of taper, and 2 Wh at a tenth
        ({"chargers__curve": "cc-cv"}, (90 + 20 * np.log(10)) / (990 + 20 * np.log(10)), 4, 8),
        ({"chargers__mode": "swap", "chargers__swap_s": 10}, (10 + 90) / 2 / (10 + 900), 10, 20),
    ],
)
def test_the_idle_draw_against_one_bay(tmp_path, changes, bay_share, safe_with, too_many):
    for robots, lives in ((safe_with, True), (too_many, False)):
        case = standing(tmp_path, robots, **changes)
        answer = check_survival(case)
        assert answer.figures["idle_bays"] == pytest.approx(robots * bay_share)
        assert answer.survives == answer.safe == simwarehouse.run(case).deaths.empty == lives


@pytest.mark.parametrize(("policy", "noted"), [("coordinated", True), ("reserve-aware", False)])
def test_a_failed_queue_is_noted_as_too_strict_for_coordinated(tmp_path, policy, noted):
    # Nine turns of 90 s take 81 Wh at this draw, and a robot keeps at most 55.
    found = check_survival(standing(tmp_path, 10, charging__policy=policy))
    assert not found.checks["queue"]
    assert any("cuts charges short" in note for note in found.notes) == noted


def test_enough_bays_on_average_can_still_kill_in_the_queue(tmp_path):
    case = standing(tmp_path, 10)
    answer = check_survival(case)
    assert (answer.survives, answer.safe, simwarehouse.run(case).deaths.empty) == (True, False, False)


@pytest.mark.parametrize(("cap_w", "lives"), [(1400, False), (4000, True)])
def test_the_site_must_power_the_robots_that_have_no_bay(tmp_path, cap_w, lives):
    case = standing(tmp_path, 3, chargers__site_power_w=cap_w, chargers__efficiency="50%", duration=40000)
    answer = check_survival(case)
    assert answer.figures["idle_grid_w"] == pytest.approx(2 * 360 / 0.5)
    assert answer.survives == simwarehouse.run(case).deaths.empty == lives


def test_bays_out_of_reach_do_not_count(tmp_path):
    case = standing(tmp_path, 12, chargers__fixed=[{"at": [0, 0]}, {"at": [150, 0], "bays": 9}])
    assert places(check_survival(case), "idle") == [0]
    assert len(simwarehouse.run(case).deaths)


@pytest.mark.parametrize(("every_s", "keeps_up"), [(50, True), (25, False)])
def test_the_days_work(tmp_path, every_s, keeps_up):
    # A trip takes 10 Wh, and the detour 10 of each 90. The bay gives 1/3 Wh a second.
    orders = [(time_s, 5) for time_s in range(0, 20000, every_s)]
    case = scenario(tmp_path, row(11, E=0, S=5), orders, starts=[0] * 3, duration=20000, chargers__power_w=1200)
    answer = check_survival(case)
    assert answer.figures["work_bays"] == pytest.approx(10 / every_s * 9 / 8 * 3)
    assert answer.survives
    assert answer.keeps_up == (simwarehouse.run(case).summary["lines"]["open"] < 10) == keeps_up


def test_each_lost_station_is_judged_as_a_run_without_it(tmp_path):
    stations = [0, 50, 80, 160]
    answer = check_survival(trip(tmp_path, 160, stations))
    runs = [simwarehouse.run(trip(tmp_path, 160, [x for x in stations if x != lost])) for lost in stations]
    assert answer.losses["survives"].tolist() == [False, True, False, False]
    assert [run.summary["lines"]["completed"] for run in runs] == [0, 1, 0, 0]
    assert (answer.survives, answer.survives_any_loss) == (True, False)
    assert check_survival(trip(tmp_path, 10, [0, 5])).survives_any_loss


def test_a_cable_matters_unless_there_is_a_way_round(tmp_path):
    chain = [[[0, 0], [20, 0]], [[20, 0], [80, 0]]]
    fed = {"chargers__feeds": [[0, 0]]}
    losses = check_survival(trip(tmp_path, 80, [0, 20, 80], chargers__cables=chain, **fed)).losses
    assert losses["survives"].tolist() == [True, True, False, False, False]
    ring = check_survival(trip(tmp_path, 80, [0, 20, 80], chargers__cables=[*chain, [[0, 0], [80, 0]]], **fed))
    assert ring.losses.query("lost == 'cable'")["survives"].tolist() == [True] * 3
    dark = check_survival(trip(tmp_path, 80, [0, 20, 80], chargers__cables=chain[:1], **fed))
    assert not dark.survives
    assert "(80, 0)" in dark.notes[0]


def test_whether_any_plan_could_do(tmp_path):
    def possible(case):
        return check_survival(case, anywhere_allowed=True).survives

    assert not check_survival(trip(tmp_path, 180, [])).survives
    assert possible(trip(tmp_path, 180, []))
    assert not possible(trip(tmp_path, 180, [], placement__sites=[[1, 0], [92, 0], [179, 0]]))
    assert not possible(trip(tmp_path, 10, [], placement__budget=2))
    assert possible(standing(tmp_path, 12, stations=[], placement__budget=4))
    assert not possible(standing(tmp_path, 12, stations=[], placement__budget=3))
    assert not possible(standing(tmp_path, 12, placement__sites=[], placement__max_bays=1))


def test_a_runs_stations_are_a_plan(tmp_path):
    case = trip(tmp_path, 120, [0])
    result = simwarehouse.run(case, agent=Script(lambda planner: planner.build((80, 0), "a relay", bays=2)))
    folder = simwarehouse.save_result(result, tmp_path / "run", report=False)
    assert not check_survival(case).survives
    assert check_survival(case, folder).survives
    assert check_survival(case, result).figures["bays"] == 3
    with pytest.raises(simwarehouse.InputError, match="two different questions"):
        check_survival(case, result, anywhere_allowed=True)
    with pytest.raises(simwarehouse.InputError, match=r"\(80, 0\).*same floor"):
        check_survival(scenario(tmp_path, row(11, E=0, S=5)), result)


def test_fitted_driving_times_are_owned_up_to(tmp_path, monkeypatch):
    monkeypatch.setattr(drives, "_MOST_TIMED", 0)
    # Each drive takes 2 s more, so there and back takes 88 Wh at 42 m, and 92 Wh at 44 m.
    answers = [check_survival(trip(tmp_path, pod, [0], fleet__acceleration_mps2=0.5)) for pod in (42, 44)]
    assert [answer.survives for answer in answers] == [True, False]
    assert "fitted" in answers[0].notes[0]


def test_random_scenarios_agree_with_simulation_both_ways():
    outcomes = set()
    for case in (random_scenario(seed, hours=3) for seed in range(16)):
        answer = check_survival(case)
        if answer.safe or not answer.survives:
            result = simwarehouse.run(case)
            outcomes.add((answer.safe, result.deaths.empty and not result.summary["lines"]["rejected"]))
    assert outcomes == {(True, True), (False, False)}


@needs_data
def test_a_large_floor():
    floor = {"file": str(DATA / "layouts/grid/warehouse_large.map")}
    answer = check_survival({"floor": floor, "duration": "10min"}, anywhere_allowed=True)
    assert answer.survives
    assert answer.figures["tasks"] > 1e6


def test_the_command(tmp_path):
    def say(*words, exit_code=0):
        result = CliRunner().invoke(app, [words[0], file, *words[1:]], catch_exceptions=False)
        assert result.exit_code == exit_code
        return result.output

    file = str(write_corridor(tmp_path))
    weak = ("--set", "chargers.fixed=[{at: [1, 0]}]", "--set", "fleet.battery.capacity_wh=4")
    assert "simwarehouse survive" in say("check")
    assert "--anywhere" in say("survive")
    assert "can survive with a station on every site" in say("survive", "--anywhere")
    assert "(10, 0): no robot can take this pod" in say("survive", *weak[:3], "fleet.battery.capacity_wh=2.5")
    assert "if its only station fails, the fleet cannot charge" in say("survive", *weak)
    assert json.loads(say("survive", *weak, "--json"))["losses"][0]["survives"] is False
    assert json.loads(say("survive", "--json"))["failures"][0]["x"] is None
    assert "not a run folder" in say("survive", "--plan", str(tmp_path), exit_code=2)
