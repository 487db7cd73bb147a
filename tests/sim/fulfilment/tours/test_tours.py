"""Tours on one row. Unless a test says otherwise a pick takes 8 s and the unloading 10 s."""

import pytest

from simwarehouse import check_survival
from tests.sim import corridor
from tests.sim.corridor import AMPLE, row, rows
from tests.sim.invariants import check_run

TWO_SHELVES = "E....S....S"


def run(folder, floor, orders, **changes):
    result = corridor.run(folder, floor, orders, **{"dispatch__mode": "tours", "dispatch__pile_on": True} | changes)
    check_run(result)
    return result


def batches(result):
    return [sorted(each) for _, each in result.lines.groupby("trip").order]


def test_the_worked_example(tmp_path):
    draws = {"capacity_wh": 100, "idle_w": 36, "drive_w": 360, "loaded_w": 720}
    result = run(tmp_path, TWO_SHELVES, ["0,a,5,0", "0,a,10,0"], duration=100, fleet__lift_s=2, fleet__battery=draws)
    assert result.lines.completed_s.tolist() == [46, 46]
    assert rows(result.trips, "kind", "lines", "outcome") == [("tour", 2, "done")]
    assert result.summary["distance_m"] == 20
    assert result.summary["work"] == "tours"
    assert result.stops.action.tolist() == ["pick", "pick", "unload"]
    # Both ways round are 20 m long. It is loaded from its first pick, and stands for 80 s.
    empty_m = result.nodes.x[result.stops.node[0]]
    assert result.summary["energy_wh"]["used"] == pytest.approx(0.1 * empty_m + 0.2 * (20 - empty_m) + 0.8)


def test_a_free_robot_leaves_at_once_and_later_lines_share_the_next_tour(tmp_path):
    result = run(tmp_path, TWO_SHELVES, [(0, 5), (1, 10), (2, 5), (3, 10)], **AMPLE)
    assert result.lines.completed_s.tolist() == [28, *[28 + 20 + 24 + 10] * 3]


def test_a_backlog_gives_full_tours_of_near_shelves(tmp_path):
    shelves = [5, 50, 6, 51, 7, 52] * 3
    result = run(tmp_path, row(E=0, S=shelves), [(0, x) for x in shelves], tours__lines=3, duration=2000, **AMPLE)
    assert result.trips.lines.tolist() == [3] * 6
    assert result.summary["distance_m"] == 2 * (5 + 6 + 7 + 50 + 51 + 52)


def test_an_order_stays_whole_unless_it_is_too_large(tmp_path):
    orders = ["0,a,5,0", "0,b,5,0", "0,b,10,0", "0,b,10,0", *["0,c,10,0"] * 4, "0,d,10,0"]
    result = run(tmp_path, TWO_SHELVES, orders, tours__lines=3, **AMPLE)
    assert batches(result) == [["a", "d"], ["b"] * 3, ["c"] * 3, ["c"]]


def test_without_pile_on_a_tour_serves_one_order(tmp_path):
    result = run(tmp_path, TWO_SHELVES, [(0, 5), (0, 5)], dispatch__pile_on=False, **AMPLE)
    assert batches(result) == [["o0"], ["o1"]]


def test_urgent_orders_go_first_however_far_apart(tmp_path):
    orders = ["0,a,5,0,0", "0,b,5,0,0", "0,c,5,0,1", "0,d,10,0,1"]
    result = run(tmp_path, TWO_SHELVES, orders, header="time,order,x,y,priority", tours__lines=2, **AMPLE)
    assert batches(result) == [["c", "d"], ["a", "b"]]


def test_a_tour_beyond_one_charge_is_split_and_only_a_line_out_of_range_is_rejected(tmp_path):
    """90 Wh are usable, and a pick takes 8 Wh. The shelf at 60 m is 120 Wh away, there and back."""
    orders = [*["0,a,10,0"] * 12, "0,a,60,0"]
    result = run(tmp_path, row(E=0, S=[10, 60]), orders, fleet__battery__idle_w=3600, chargers__power_w=360_000)
    assert result.lines.status.tolist() == ["completed"] * 12 + ["rejected"]
    assert result.trips.lines.max() <= (90 - 20 - 10) / 8
    assert result.deaths.empty


def test_another_robot_collects_what_a_broken_one_had_picked(tmp_path):
    """It breaks down at 12 m with the line from 10 m. The other one takes that over in 3 s, and picks only the rest."""
    floor = row(41, E=40, S=[10, 20])
    fault = [{"robot": 0, "start": 15, "duration": 900}]
    orders = ["0,a,10,0", "0,a,20,0"]
    result = run(tmp_path, floor, orders, starts=[5, 0], faults__breakdowns=fault, fleet__lift_s=3, **AMPLE)
    assert rows(result.trips, "robot", "outcome", "lines") == [(0, "dropped", 0), (1, "done", 2)]
    assert result.lines.completed_s.tolist() == [15 + 40 + 3 + 8 + 10] * 2


def test_a_death_loses_no_line(tmp_path):
    fleet = {"fleet__groups": corridor.groups(12, 100), "starts": [5, 0], "stations": []}
    result = run(tmp_path, row(41, E=40, S=[10, 20]), ["0,a,10,0", "0,a,20,0"], **fleet)
    assert result.deaths.robot.tolist() == [0]
    assert result.lines.status.tolist() == ["completed"] * 2


def test_a_blocked_shelf_holds_up_only_its_own_line(tmp_path):
    block = [{"at": [8, 0], "radius_m": 1, "start": 0, "duration": 500}]
    result = run(
        tmp_path, TWO_SHELVES, [(1, 10), (1, 5)], faults__blocks=block, charging__policy="coordinated", **AMPLE
    )
    assert result.lines.completed_s.tolist() == [500 + 38, 1 + 28]


def test_tours_wait_for_the_shift(tmp_path):
    result = run(tmp_path, TWO_SHELVES, [(0, 5), (9, 5)], workstations__shifts=[{"start": 100, "end": 900}], **AMPLE)
    assert result.lines.completed_s.tolist() == [100 + 10 + 16 + 10] * 2


def test_one_picker_walks_from_robot_to_robot(tmp_path):
    """The picker starts at 10 m, and picks there until 18 s. The walk to the robot at 5 m takes 10 s."""
    settings = {"tours__lines": 1, "tours__pickers": 1, "tours__walk_mps": 0.5, "starts": [0, 0]}
    result = run(tmp_path, TWO_SHELVES, [(0, 10), (6, 5)], **settings, **AMPLE)
    assert result.lines.completed_s.tolist() == [18 + 10 + 10, 18 + 10 + 8 + 5 + 10]
    assert result.summary["time_s"]["workstation_queue"] == 28 - 11


def test_a_far_robot_gets_a_picker_though_near_ones_keep_coming(tmp_path):
    orders = [(0, 3), (0, 3), (0, 3), (0, 50), *[(1, 3)] * 60]
    settings = {"tours__lines": 1, "tours__pickers": 1, "tours__unload_s": 0, "starts": [0] * 4}
    result = run(tmp_path, row(E=0, S=[1, 2, 3, 50]), orders, **settings, **AMPLE)
    assert result.lines.completed_s[3] < result.lines.completed_s.median()


def test_time_passes_for_a_robot_that_is_sent_again_and_again_on_a_tour_that_it_must_give_up(tmp_path):
    """It stands at the shelf with 8 Wh. To unload 5 m away and keep half its reserve of 10, it needs 10."""
    (tmp_path / "rash.py").write_text(
        "class Rash:\n    plans_ahead = True\n\n    def charge_below_wh(self, robot, job, outlook):\n        return 0\n"
    )
    settings = {"tours__pickers": 1, "tours__walk_mps": 0.001, "fleet__battery__idle_w": 36, "duration": 3.5}
    policy = {"charging__policy": f"{tmp_path / 'rash.py'}:Rash", "charging__reserve": "10%"}
    result = run(tmp_path, TWO_SHELVES, [(0, 5)], starts=[5], fleet__initial_charge="8%", **settings, **policy)
    assert result.trips.assigned_s.tolist() == [0, 1, 2, 3]


def test_a_robot_leaves_to_charge_if_no_picker_comes_in_time(tmp_path):
    settings = {"tours__pickers": 1, "tours__walk_mps": 0.001, "fleet__battery__idle_w": 1000}
    result = run(tmp_path, TWO_SHELVES, [(0, 5)], **settings)
    assert result.deaths.empty
    assert len(result.charges)


@pytest.mark.parametrize(
    ("changes", "kind", "opening"),
    [
        ({"tours__pickers": 1}, "workstations", "There are too few pickers"),
        ({"starts": [0]}, "robots", "There are too few robots"),
        ({"tours__unload_s": 60}, "workstations", "The workstations are the limit"),
        ({}, "demand", "Demand is the limit"),
    ],
)
def test_the_verdict_names_what_is_short(tmp_path, changes, kind, opening):
    """A line comes every 6 s and takes 8 s to pick, so one picker cannot keep up, and neither can one robot."""
    orders = [(6 * number, (5, 10)[number % 2]) for number in range(300)]
    settings = {"starts": [0] * 8, "duration": 1800, "tours__lines": 4, "tours__unload_s": 2} | changes
    limit = run(tmp_path, TWO_SHELVES, orders, **settings, **AMPLE).summary["limit"]
    assert (limit["kind"], limit["sentence"][: len(opening)]) == (kind, opening)


def test_settings_for_pods_get_a_note(tmp_path):
    notes = run(tmp_path, TWO_SHELVES, [(0, 5)], storage__copies=2, workstations__service_s=10).summary["notes"]
    assert "These settings are for pods, and do nothing on tours: storage.copies." in notes


def test_survive_and_a_run_agree_on_which_shelves_are_in_range(tmp_path):
    """Of the 90 Wh, the tour to 40 m takes 80, and that to 50 m takes 100. A pod would have to be taken back too."""
    result = run(tmp_path, row(E=0, S=[40, 50]), [(0, 40), (0, 50)])
    assert result.lines.status.tolist() == ["completed", "rejected"]
    assert check_survival(result.scenario).failures.x.tolist() == [50]
