"""The checker finds what is planted in the records."""

from dataclasses import replace

import pandas as pd
import pytest

from simwarehouse import InputError
from simwarehouse.results import passages
from simwarehouse.results.passages import check_traffic, replay_passages
from simwarehouse.results.tables import TABLES
from tests.sim.corridor import rows
from tests.sim.movement.drives import CORRIDOR, CROSS, Drives

LANE, NODE = "lane over capacity", "node over capacity"


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """Nodes 0, 1, 4, 7 and 8 run down the cross, and 2 to 6 along it."""
    result = Drives(tmp_path_factory.mktemp("cross"), CROSS, [2, 2], "lanes").run()

    def plant(metres, *records):
        table = TABLES["passages"].frame(pd.DataFrame(list(records), columns=list(TABLES["passages"].columns)))
        return replace(
            result, tables=result.tables | {"passages": table, "robots": result.robots.assign(distance_m=metres)}
        )

    return plant


@pytest.mark.parametrize("rows_at_once", [1, 1000])
@pytest.mark.parametrize(
    ("metres", "record", "problems"),
    [
        (4, (1, 0, 8, 2, 6, "driving"), set()),
        (4, (1, 0, 8, 1.99, 5.99, "driving"), {NODE}),
        (1, (1, 3, 2, 0, 1, "driving"), {LANE, NODE}),
        (4, (1, 6, 2, 0.5, 4.5, "driving"), {LANE, NODE}),
        (4, (1, 2, 6, 1.5, 5.5, "driving"), {NODE}),
        (0, (1, 5, 5, 0, 100, "stranded"), {NODE}),
        (0, (1, 5, 5, 0, 2.5, "queued"), {NODE}),
        (0.5, (1, 1, 4, 2, 2.5, "halted"), {NODE}),
        (0, (1, 0, 6, 50, 54, "driving"), {"no such lane"}),
        (0, (0, 8, 8, 1, 2, "standing"), {"robot in two places"}),
        (9, (1, 0, 8, 2, 6, "driving"), {"passages do not add up to the distance driven"}),
    ],
)
def test_planted_breaches_are_found(planted, monkeypatch, rows_at_once, metres, record, problems):
    monkeypatch.setattr(passages, "_ROWS_AT_ONCE", rows_at_once)
    assert set(check_traffic(planted([4, metres], (0, 2, 6, 0, 4, "driving"), record)).problem) == problems


def test_a_breach_names_its_time_place_and_robots(planted):
    found = check_traffic(planted([4, 0], (0, 2, 6, 0, 4, "driving"), (1, 6, 6, 0, 100, "stranded")))
    assert rows(found, "time_s", "robot", "other_robot", "source", "target") == [(3, 0, 1, 6, 6)]


def test_a_run_is_replayed_lane_by_lane(planted):
    steps = replay_passages(planted([2, 0], (0, 1, 7, 10, 13, "driving")))
    assert rows(steps, "source", "target", "start_s", "end_s", "metres") == [(1, 4, 10, 11.5, 1), (4, 7, 11.5, 13, 1)]


def test_free_traffic_is_not_passed_as_checked(tmp_path):
    with pytest.raises(InputError, match=r"traffic\.model: physical"):
        check_traffic(Drives(tmp_path, CORRIDOR, [0]).run())
