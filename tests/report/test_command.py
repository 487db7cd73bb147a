"""The yardstick and `simwarehouse report`. Only the answer stands in for the page, which is slow to draw."""

import json
import os
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import simwarehouse
from simwarehouse.experiments.yardstick import early_yardstick, with_yardstick
from simwarehouse.report import page, parallel
from simwarehouse.results.text.answer import answer
from tests.cli.conftest import command  # noqa: F401

# ruff: noqa: F811

RUN = "run site/corridor.yaml --out out"
OUT, PAGE = Path("out"), Path("out/report.html")
FULL = "Throughput was 100.0% of that with a charger everywhere: 36 lines an hour against 36."
POLICY = """\
from simwarehouse.sim.policies.allocation import ALLOCATIONS

Mine = ALLOCATIONS["nearest"]
"""


@pytest.fixture(autouse=True)
def short_page(monkeypatch):
    for part in "draw_maps", "draw_charts", "render_replay":
        monkeypatch.setattr(page, part, lambda result: None)
    monkeypatch.setattr(parallel, "render_replay", lambda result: None)
    monkeypatch.setattr(page, "fill_page", lambda result, *_: " ".join(text for text, _ in answer(result)))


def contents():
    return {path.name: path.read_bytes() for path in OUT.iterdir()}


def test_the_yardstick_runs_only_for_a_report_and_leaves_the_summary_alone(command, monkeypatch):
    assert FULL in command(RUN).stdout
    summary = (OUT / "summary.json").read_bytes()
    runs = []
    monkeypatch.setattr("simwarehouse.experiments.yardstick.simulate", lambda *given, **_: runs.append(given))
    command(f"{RUN} --overwrite --no-report")
    assert (OUT / "summary.json").read_bytes() == summary
    assert not runs
    assert not {"yardstick.json", "report.html"} & set(contents())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_the_yardstick_starts_early_unless_it_could_disturb_the_run(command, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    scenario, shares = simwarehouse.load_scenario("site/corridor.yaml"), []
    with early_yardstick(scenario) as early:
        result = simwarehouse.run(scenario)
        assert with_yardstick(result, shares.append, early=early).yardstick == with_yardstick(result).yardstick
    assert not shares  # it was not run here
    Path("site/mine.py").write_text(POLICY)
    os.mkfifo("site/pipe.csv")
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("a copy was made"))
    for change in {"dispatch.allocation": "mine.py:Mine"}, {"demand.file": "pipe.csv"}:
        with early_yardstick(scenario.replace(change)) as early:
            assert early() is None


def test_the_yardstick_charges_where_the_run_dies(command):
    # 2 Wh is gone on the way back with the pod, and the floor has no station.
    scenario = simwarehouse.load_scenario("site/corridor.yaml", {"fleet.initial_charge": "2%", "duration": "10min"})
    shares = []
    result = simwarehouse.run(scenario, yardstick=True, progress=shares.append)
    assert (result.summary["lines"]["completed"], result.yardstick["lines"]["completed"]) == (0, 1)
    assert (shares, shares[-1]) == (sorted(shares), 1)


def test_a_page_is_rebuilt_without_the_inputs_and_changes_nothing(command):
    command(RUN)
    before = contents()
    shutil.rmtree("site")
    PAGE.unlink()
    assert json.loads(command("report out --json").stdout) == {"report": str(PAGE)}
    assert contents() == before


def test_a_report_added_later_belongs_to_the_run(command):
    command(f"{RUN} --no-report")
    before = set(contents())
    command("report out")
    assert FULL in PAGE.read_text()
    command(f"{RUN} --no-report --overwrite")
    assert set(contents()) == before


def test_rebuilding_loses_no_edit(command):
    command(RUN)
    PAGE.write_text("my page")
    (OUT / "scenario.yaml").write_text(edited := (OUT / "scenario.yaml").read_text() + "# mine\n")
    command("report out")
    command(f"{RUN} --overwrite")
    kept = {path.name: path.read_text() for path in OUT.glob("*kept*")}
    assert kept == {"report-kept-1.html": "my page", "scenario-kept-1.yaml": edited}


@pytest.mark.parametrize(
    ("spoil", "why"), [(Path.unlink, "is gone"), (lambda path: path.write_text("E....S"), "have changed")]
)
def test_the_yardstick_is_not_known_without_the_same_inputs(command, spoil, why):
    command(f"{RUN} --no-report")
    spoil(Path("site/corridor.map"))
    command("report out")
    assert "Throughput with a charger everywhere is not known" in PAGE.read_text()
    assert why in PAGE.read_text()


def test_rebuilding_runs_no_class_that_the_folder_names(command):
    Path("mine.py").write_text(POLICY)
    command(f"{RUN} --no-report --set dispatch.allocation=mine.py:Mine")
    command("report out")
    assert "a class of your own" in PAGE.read_text()
    assert FULL in command(f"{RUN} --overwrite --set dispatch.allocation=mine.py:Mine").stdout


def test_a_studys_page_is_rebuilt_and_its_tables_exported(command):
    study = simwarehouse.Study("own", "Mine", {"t": pd.DataFrame({"n": [7]})}, ["Found."], files={"plan.yaml": "a: 1"})
    simwarehouse.save_study(study, OUT)
    before = contents()
    PAGE.unlink()
    command("report out")
    assert contents() == before
    command("report out --csv tables --xlsx book.xlsx")
    assert pd.read_csv("tables/t.csv")["n"].tolist() == pd.read_excel("book.xlsx", "t")["n"].tolist() == [7]
    assert "a clip shows one run" in command("report out --gif a.gif", 2).stderr


def test_a_clip_gets_its_stretch_in_seconds(command, monkeypatch):
    asked = {}
    monkeypatch.setattr(
        "simwarehouse.report.replay.clip.save_gif", lambda _, path, **options: asked.update(options) or path
    )
    command(f"{RUN} --no-report")
    command("report out --gif a.gif --start 30 --end 1min")
    assert asked == {"start_s": 30, "end_s": 60, "overwrite": False}


def test_bad_input_is_explained(command):
    command(f"{RUN} --no-report")
    for line, words in {
        "report site": "there is no summary.json here",
        "report out --start 1h": "Add --gif",
        "report out --gif a.gif --end noon": "--end is 'noon'. Give a time",
        "report out --csv t --table oders": "Did you mean 'orders'",
        "report out --xlsx book.xls": "ends in .xlsx",
        "report out --csv site/orders.csv": "this is a file",
        "report out --gif site/orders.csv": "this exists",
    }.items():
        assert words in command(line, 2).stderr
