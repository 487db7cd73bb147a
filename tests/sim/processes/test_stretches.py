"""Stops that are booked together give what stops taken one by one give."""

import pandas as pd
import pytest

from simwarehouse import load_scenario
from simwarehouse.sim import simulate
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.warehouse import Warehouse
from tests.sim.corridor import Script, row, rows, run, scenario

# A breakdown makes every robot go step by step, even one that comes after the end.
STEP_BY_STEP = {"faults.breakdowns": [{"robot": 0, "start": "9d", "duration": 1}]}
TRIP = {"fleet__lift_s": 2, "workstations__service_s": 5, "fleet__battery__loaded_w": 7200, "stations": []}


def test_a_pod_trip_takes_three_timeouts_in_place_of_six(tmp_path, monkeypatch):
    class WatchedClock(Clock):
        def __init__(self):
            super().__init__()
            self.delays = []

        def after(self, timeout, seconds):
            self.delays.append((self.active_process, seconds))
            return super().after(timeout, seconds)

        def schedule(self, event, priority=1, delay=0):
            self.delays.append((self.active_process, delay))
            super().schedule(event, priority, delay)

    monkeypatch.setattr("simwarehouse.sim.warehouse.Clock", WatchedClock)

    def timeouts(**changes):
        warehouse = Warehouse(scenario(tmp_path, row(11, E=0, S=10), [(1, 10)], **TRIP, **changes))
        warehouse.monitor._visits[warehouse.layout.zone_of[10]].quiet_until_s = 1000
        warehouse.run()
        return [delay for process, delay in warehouse.env.delays if delay and process is warehouse.robots[0].process]

    assert timeouts() == [10 + 2 + 10, 5, 10 + 2]
    assert timeouts(faults__breakdowns=STEP_BY_STEP["faults.breakdowns"]) == [10, 2, 10, 5, 10, 2]


def test_others_see_the_energy_of_the_instant(tmp_path):
    seen = []
    agent = Script(review=lambda planner: seen.append(planner.mean_charge))
    run(tmp_path, row(11, E=0, S=10), [(0, 10)], agent=agent, placement__review_every=5.5, duration=23, **TRIP)
    # 1 Wh a second for 10 s, none for 2 s, and then 2 Wh a second.
    assert seen == pytest.approx([0.945, 0.90, 0.81, 0.70])


def test_a_battery_runs_flat_at_its_own_instant(tmp_path):
    result = run(tmp_path, row(11, E=0, S=10), [(0, 10)], fleet__battery__capacity_wh=15, **TRIP)
    assert rows(result.deaths, "time_s", "x") == [(14.5, 7.5)]


@pytest.mark.parametrize("name", ["demo", "transports", "picking-tours"])
def test_the_records_are_those_of_a_run_that_goes_step_by_step(name):
    changes = {"duration": "15min", "fleet.count": 3, "fleet.initial_charge": "25%", "demand.profile": "flat"}
    together, apart = (simulate(load_scenario(name, changes | more)) for more in ({}, STEP_BY_STEP))
    assert len(together.trips) > 3
    for table in "trips", "stops", "moves", "robots", "timeline", "events", "charges":
        found, wanted = (each.tables[table] for each in (together, apart))
        if table == "moves":
            found, wanted = (each.sort_values(["robot", "start_s"], ignore_index=True) for each in (found, wanted))
        pd.testing.assert_frame_equal(found, wanted, rtol=1e-9, atol=1e-6)
