"""Jobs as lists of stops."""

from dataclasses import replace

import pytest

from simwarehouse.demand import PICK
from simwarehouse.policies import Job, Stop
from simwarehouse.sim.model.jobs import Work
from simwarehouse.sim.simulation import result_of
from simwarehouse.sim.warehouse import Warehouse
from tests.sim.corridor import row, rows, run, scenario

DRAWS = {"fleet__lift_s": 2, "fleet__battery": {"capacity_wh": 100, "idle_w": 360, "drive_w": 1800, "loaded_w": 3600}}
MILK_RUN = (
    Stop(5, loaded=False, seconds=3),
    Stop(10, loaded=True, lifts=True),
    Stop(20, loaded=True, seconds=4),
    Stop(15, loaded=False, lifts=True, seconds=1, completes=True),
)
# 10 s empty at 0.5 Wh a second, 15 s loaded at 1, and 3 + 2 + 4 + 3 s standing at 0.1.
SECONDS, WH = 37, 21.2


class MilkRuns(Work):
    def __init__(self, backlog):
        super().__init__()
        self.backlog = backlog

    def add(self, lines):
        job = Job(self.backlog.next_number(), 0, self, tuple(map(replace, MILK_RUN)), 0.0)
        job.lines += lines
        self.backlog.add(job)


def test_a_new_kind_of_work_only_has_to_make_stops(tmp_path):
    warehouse = Warehouse(scenario(tmp_path, row(E=30, S=40), ["0,a,40,0"] * 2, duration=SECONDS, **DRAWS))
    warehouse.orders.work[PICK] = MilkRuns(warehouse.backlog)
    assert warehouse.outlook.price(warehouse.robots[0].model, 0, MILK_RUN) == pytest.approx((SECONDS, WH))
    warehouse.run()
    result = result_of(warehouse)
    assert rows(result.trips, "lifted_s", "arrived_s", "end_s", "lines", "drop") == [(15, 34, SECONDS, 2, 15)]
    assert result.lines.completed_s.tolist() == [SECONDS] * 2
    assert rows(result.robots, "used_wh", "distance_m") == [(WH, 25)]


def test_a_rule_reads_the_pod_the_workstation_and_the_estimates(tmp_path):
    (tmp_path / "rule.py").write_text(
        "class Rule:\n"
        "    def choose(self, job, idle, outlook):\n"
        "        robot = next(iter(idle))\n"
        "        seen = job.pod.node, job.pod.home, job.workstation.node, len(job.lines), robot.energy_now()\n"
        "        estimates = outlook.job_wh(robot, job), outlook.job_s(robot, 4, job), outlook.refuge_wh(robot, 10)\n"
        "        raise KeyError(*seen, robot.model.reserve_wh, *estimates)\n"
    )
    with pytest.raises(KeyError) as seen:
        run(tmp_path, row(E=30, S=10), [(0, 10)], dispatch__allocation=f"{tmp_path}/rule.py:Rule", **DRAWS)
    # The job is 10 m empty, 40 m loaded and two lifts. The station is 10 m from the pod.
    assert seen.value.args == pytest.approx((10, 10, 30, 1, 100, 10, 5 + 40 + 0.4, 6 + 40 + 4, 5 + 10))
