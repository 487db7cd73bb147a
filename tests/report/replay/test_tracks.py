import numpy as np
import pytest

from simwarehouse.floor.model import Floor
from simwarehouse.floor.routing.router import Router
from simwarehouse.report.plots.heat import recorded_floor
from simwarehouse.report.replay.network import station_histories
from simwarehouse.report.replay.routes import Routes
from simwarehouse.report.replay.tracks import STATES, TICKS_PER_S, TrackBuilder
from simwarehouse.results.passages import replay_passages
from simwarehouse.sim.movement.motion import Motion
from tests.report.records import table
from tests.report.replay.runs import eventful, hall, recorded_places, worked_example
from tests.sim.corridor import row, run

pytestmark = pytest.mark.filterwarnings("error")


class Replay:
    def __init__(self, result):
        (self.tracks,) = TrackBuilder(result).batches(np.arange(len(result.robots)))

    def value(self, column, robot, times_s):
        own = self.tracks.robot == robot
        return np.interp(times_s, self.tracks.tick[own] / TICKS_PER_S, getattr(self.tracks, column)[own])

    def place(self, robot, times_s):
        return np.stack([self.value(axis, robot, times_s) for axis in "xy"], axis=-1)

    def states(self, robot, times_s):
        own = self.tracks.robot == robot
        rows = self.tracks.tick[own].searchsorted(np.multiply(times_s, TICKS_PER_S), "right") - 1
        return [STATES[state] for state in self.tracks.state[own][rows]]


def test_the_worked_example(tmp_path):
    replay, times_s = Replay(worked_example(tmp_path)), [5, 11, 17, 27, 35, 50, 100]
    assert replay.value("x", 0, times_s) == pytest.approx([5, 10, 5, 0, 3, 10, 10])
    assert replay.states(0, times_s) == [*["fetching"] * 2, "carrying", "at_workstation", "carrying", "idle", "idle"]
    used_wh = np.array([0.5, 1.01, 2.02, 3.07, 3.72, 5.2, 5.7])
    assert replay.value("charge", 0, times_s) == pytest.approx(1 - used_wh / 100)


def test_a_drive_that_the_end_of_the_run_cuts_short(tmp_path):
    replay = Replay(worked_example(tmp_path, duration=15.5))
    assert replay.value("x", 0, [14, 15.5]) == pytest.approx([8, 6.5])
    assert replay.states(0, [15.5]) == ["carrying"]


@pytest.mark.parametrize("even", [True, False])
def test_corners_lie_on_the_routes_of_the_simulators_router(even):
    rng = np.random.default_rng(1)
    xy = np.argwhere(rng.random((90, 6)) > 0.06).astype(float)
    gaps = np.linalg.norm(xy[:, None] - xy, axis=2)
    lanes = np.argwhere((gaps > 0) & (gaps < (1.1 if even else 1.5)) & (rng.random(gaps.shape) > 0.02))
    router = Router(Floor(xy, lanes, gaps[tuple(lanes.T)]))
    pairs = rng.choice(np.flatnonzero(router.reachable), (100, 2))
    moves = table("moves", [{"source": source, "target": target} for source, target in pairs])
    move, node, metres = Routes(router, table("faults", [])).corners(moves, [])
    assert len(node) < sum(len(router.route(*pair)[0]) for pair in pairs) / 2
    for number, pair in enumerate(pairs):
        route, route_m = router.route(*pair)
        along = [np.interp(route_m, metres[move == number], axis) for axis in xy[node[move == number]].T]
        assert np.abs(np.transpose(along) - xy[route]).max() < 1e-6


def test_a_fleet_in_free_traffic_is_where_its_moves_say(tmp_path):
    result = hall(tmp_path)
    replay = Replay(result)
    for time_s in 33.3, 150, 271.7, 400:
        places = [replay.place(robot, time_s) for robot in range(5)]
        assert np.array(places) == pytest.approx(recorded_places(result, time_s), abs=0.02)


@pytest.mark.parametrize(
    ("changes", "slack_m"), [({}, 0.02), ({"fleet__turn_s": 2, "fleet__acceleration_mps2": 2}, 0.27)]
)
def test_robots_go_round_blocks_as_they_did_in_the_run(tmp_path, monkeypatch, changes, slack_m):
    """With acceleration, an even pace along a leg is out by at most the v * v / 2a that a start or a stop loses."""
    journeys = []

    class Watched(Motion):
        def _finish(self, robot, journey, arrived):
            if arrived:
                journeys.append((robot, journey))

    monkeypatch.setattr("simwarehouse.sim.warehouse.make_motion", lambda env, _, *others: Watched(env, *others))
    blocks = [{"at": [6, 2], "start": 50, "duration": 250}, {"at": [5, 0], "start": 120, "duration": 100}]
    result = hall(tmp_path, faults__blocks=blocks, **changes)
    replay, xy = Replay(result), result.nodes[["x", "y"]].to_numpy()
    usual = Router(recorded_floor(result)).route
    assert sum(list(way.nodes) != list(usual(way.nodes[0], way.nodes[-1])[0]) for _, way in journeys) > 5
    for robot, journey in journeys:
        assert replay.place(robot.number, journey.table[:, 1]) == pytest.approx(xy[journey.nodes], abs=slack_m)


def test_on_reserved_lanes_robots_are_where_their_passages_say(tmp_path):
    result = hall(tmp_path, traffic__model="lanes")
    replay, xy, steps = Replay(result), result.nodes[["x", "y"]].to_numpy(), replay_passages(result)
    assert (steps["state"] == "standing").any()
    for robot, own in steps[steps["state"].isin(["driving", "standing"])].groupby("robot"):
        middles = (xy[own["source"]] + xy[own["target"]]) / 2
        assert replay.place(robot, (own["start_s"] + own["end_s"]) / 2) == pytest.approx(middles, abs=0.02)


@pytest.mark.parametrize("model", ["free", "lanes"])
def test_a_robot_dies_between_two_nodes_and_stays_there(tmp_path, model):
    changes = {"fleet__initial_charge": "20.5%", "traffic__model": model}
    replay = Replay(run(tmp_path, row(61, E=0, S=40), [(0, 40)], stations=[], **changes))
    assert replay.value("x", 0, [10, 20.5, 1000]) == pytest.approx([10, 20.5, 20.5])
    assert replay.states(0, [20, 20.5, 1000]) == ["fetching", "dead", "dead"]


def test_a_revived_robot_is_put_down_at_the_station(tmp_path):
    """With 5 Wh at x = 30 it dies at x = 25 after 5 s, and is towed 100 s later."""
    faults = {"tow_after": 100, "revive": True}
    replay = Replay(run(tmp_path, row(61, E=0, S=40), starts=[30], fleet__initial_charge="5%", faults=faults))
    assert replay.value("x", 0, [5, 104.9, 105]) == pytest.approx([25, 25, 0])
    assert replay.states(0, [104.9, 106]) == ["dead", "charging"]


def test_a_station_that_fails_and_one_that_moves(tmp_path):
    result = eventful(tmp_path)
    move = result.decisions.query("action == 'move'").iloc[0]
    assert station_histories(result) == {
        0: [(0, "open", "fixed", 1), (400, "out", "fixed", 0), (450, "open", "fixed", 1)],
        20: [(0, "open", "station", 2), (move.time_s, "gone", "station", 0)],
        30: [(0, "gone", "fixed", 0), (move.time_s, "building", "station", 0), (move.opens_s, "open", "station", 2)],
    }
