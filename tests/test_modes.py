"""Compiled or as plain Python, the model gives the same results and looks the same to a user's policy."""

import copy
import dataclasses
import gc
import inspect
import pickle
import traceback
import weakref
from pathlib import Path

import pytest

from simwarehouse import native, policies
from simwarehouse.policies import Job, Robot, RobotModel, Stop
from simwarehouse.sim import simulate
from simwarehouse.sim.warehouse import Warehouse
from tests.modes import is_built, is_compiled, workers_in
from tests.sim.corridor import row, run, scenario
from tests.sim.fuzz import digest
from tests.sim.fuzz_scenarios import fuzz_scenario, kinds_of

SEEDS = (0, 23, 27)


@pytest.fixture(scope="module")
def other():
    """Calls a function in a process of the mode that this one is not in."""
    if not is_built():
        pytest.skip("nothing is compiled here")
    with workers_in(not is_compiled()) as pool:
        assert pool.submit(is_compiled).result() != is_compiled()
        yield lambda function, *arguments: pool.submit(function, *arguments).result()


def outcome(settings):
    return digest(simulate(settings))


def test_tables_and_summaries_are_the_same_to_the_last_bit(other, tmp_path):
    kinds = set()
    for seed in SEEDS:
        (folder := tmp_path / str(seed)).mkdir()
        settings = fuzz_scenario(seed, folder)
        assert outcome(settings) == other(outcome, settings), seed
        kinds |= kinds_of(settings)
    assert kinds >= {"pods", "tours", "transports", "classes", "coordinated", "swap", "free", "lanes", "physical"}


def a_traceback_names_the_lines_of_python_files(folder):
    (folder / "rule.py").write_text("class Rule:\n    def choose(self, job, idle, outlook):\n        return 1 / 0\n")
    with pytest.raises(ZeroDivisionError) as caught:
        run(folder, row(E=30, S=10), [(0, 10)], dispatch__allocation=f"{folder}/rule.py:Rule")
    *_, caller, own = frames = traceback.extract_tb(caught.tb)
    assert (Path(own.filename).name, own.lineno, own.line) == ("rule.py", 3, "return 1 / 0")
    assert [frame.filename for frame in frames if not frame.filename.endswith(".py")] == []
    assert caller.filename.endswith("dispatch.py")
    lines = (native.PACKAGE / "sim/control/dispatch.py").read_text("utf-8").splitlines()
    assert "choose(job" in lines[caller.lineno - 1]


def at_work(folder):
    """A robot that is 5 m into its first job."""
    warehouse = Warehouse(scenario(folder, row(E=30, S=10), [(0, 10)]))
    stages = warehouse.stages()
    next(stages)
    warehouse.env.advance(5)
    return warehouse.robots[0], warehouse.outlook


def a_robot_a_job_and_a_stop_can_be_copied(folder):
    robot, outlook = at_work(folder)
    twin, job, stop = map(copy.copy, (robot, robot.job, robot.job.stops[1]))
    assert (type(twin), type(job), type(stop)) == (Robot, Job, Stop)
    assert (twin.energy_now(), twin.model, twin.job) == (95, robot.model, robot.job)
    assert (job.stops, job.lines, stop.node, stop.workstation) == (robot.job.stops, [0], 30, job.workstation)
    twin.node, stop.node = 4, 20
    job.stops = (job.stops[0], stop, dataclasses.replace(job.stops[2], node=15))
    assert (outlook.job_wh(twin, job), outlook.job_s(robot, 0, robot.job)) == (6 + 10 + 5, 10 + 20 + 20)


def a_model_can_be_replaced_and_pickled_and_not_changed(folder):
    robot, outlook = at_work(folder)
    faster = pickle.loads(pickle.dumps(dataclasses.replace(robot.model, speed_mps=4)))
    assert (type(faster), faster.capacity_wh, faster.curve) == (RobotModel, 100, robot.model.curve)
    assert (outlook.drive_s(faster, 0, 10), outlook.drive_s(robot.model, 0, 10)) == (2.5, 10)
    with pytest.raises(AttributeError):
        faster.speed_mps = 1


def a_policy_can_keep_its_own_things_on_the_outlook(folder):
    outlook = at_work(folder)[1]
    outlook.notes = ["mine"]
    assert weakref.ref(outlook)().notes == ["mine"]


def a_finished_run_is_freed(folder):
    def count():
        gc.collect()
        return sum(type(each) in (Robot, Job) for each in gc.get_objects())

    before = count()
    for traffic in ("free", "lanes"):
        changes = {"traffic__model": traffic, "charging__policy": "coordinated", "duration": 150, "starts": [5, 20]}
        warehouse = Warehouse(scenario(folder, row(E=30, S=10), [(0, 10)] * 9, **changes))
        warehouse.run()
        held = [*map(weakref.ref, (warehouse, warehouse.env, warehouse.outlook, warehouse.layout.router.labels))]
        assert count() > before + 2
        del warehouse
        assert (count(), [each() for each in held]) == (before, [None] * 4)


@pytest.mark.parametrize("mode", ["this", "other"])
@pytest.mark.parametrize(
    "check",
    [
        a_traceback_names_the_lines_of_python_files,
        a_robot_a_job_and_a_stop_can_be_copied,
        a_model_can_be_replaced_and_pickled_and_not_changed,
        a_policy_can_keep_its_own_things_on_the_outlook,
        a_finished_run_is_freed,
    ],
)
def test_in_both_modes(check, mode, tmp_path, request):
    check(tmp_path) if mode == "this" else request.getfixturevalue("other")(check, tmp_path)


def signatures():
    """The parameters of each class that policies are handed, and of its public methods."""
    found = {}
    for kind in (getattr(policies, name) for name in policies.__all__):
        methods = {name: each for name, each in inspect.getmembers(kind, inspect.isroutine) if name[0] != "_"}
        for name, each in {"": kind, **methods}.items():
            parameters = inspect.signature(each).parameters.values()
            found[kind.__name__, name] = [(each.name, each.kind, each.default is each.empty) for each in parameters]
    return found


def test_signatures_can_be_read():
    names = {key: [name for name, *_ in parameters] for key, parameters in signatures().items()}
    assert names["Stop", ""] == ["node", "loaded", "lifts", "seconds", "completes", "workstation"]
    assert (names["Pod", ""], names["Outlook", "job_s"]) == (["number", "node"], ["self", "robot", "node", "job"])


def test_signatures_are_the_same(other):
    assert signatures() == other(signatures)
