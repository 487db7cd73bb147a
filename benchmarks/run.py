"""Measures the table of docs/speed.md, as ratios within one run. Exits with 1 if a limit is missed."""

import argparse
import ast
import json
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import congestion
import numpy as np
import wepa
from scipy.spatial import KDTree
from timing import HERE, Figure, Usage, command, data_file, measure, simulate

import simwarehouse
from simwarehouse.floor.load import load_floor
from simwarehouse.scenario.sections.floor import FloorSettings

LINES = 200_000
# About ten times the nodes of warehouse_large.map, in its proportions, with a workstation on every metre of wall.
TENFOLD_FLOOR = "floor.kiva={width_m: 1200, height_m: 330, workstations: 3000}"
_PARTS = ("run.py", "timing.py", "baseline.py", "wepa.py", "wepa_slapstack.py")


def large_map(lines_a_day: int, duration: str = "24h", *options: object) -> Usage:
    floor = data_file("layouts/grid/warehouse_large.map")
    changes = ("--set", f"demand.orders_per_day={lines_a_day}", "--set", f"duration={duration}")
    return simulate("--floor", floor, "--robots", 1000, *changes, *options, "--no-report")


@cache
def normal_day() -> Usage:
    large_map(LINES, "10min")  # fills the cache of compiled code
    return large_map(LINES)


def completed(run: Usage) -> int:
    return run.figures["lines"]["completed"]


def day() -> list[Figure]:
    """200,000 lines in 24 h, 1,000 robots, warehouse_large.map"""
    before, run, after = measure(HERE / "baseline.py"), normal_day(), measure(HERE / "baseline.py")
    baseline_s = (before.cpu_s + after.cpu_s) / 2
    return [
        Figure("time, over the baseline's", run.cpu_s / baseline_s, most=5),
        Figure("memory, GB", run.gigabytes, most=0.5),
        Figure("a run of one second, over the baseline", large_map(LINES, "1s").cpu_s / baseline_s),
        Figure("lines completed", completed(run)),
        Figure("the baseline, s", baseline_s),
    ]


def transports() -> list[Figure]:
    """That day as transports, each between a storage place and the workstation nearest to it"""
    path = data_file("layouts/grid/warehouse_large.map")
    floor, rng = load_floor(FloorSettings(file=path)), np.random.default_rng(1)
    places, desks = floor.xy[rng.choice(floor.storage, LINES)], floor.xy[floor.workstations]
    ends = np.hstack([places, desks[KDTree(desks).query(places, p=1)[1]]])
    ends[::2] = ends[::2, [2, 3, 0, 1]]
    with TemporaryDirectory() as folder:
        rows = np.column_stack([np.sort(rng.uniform(0, 86400, LINES)), ends])
        np.savetxt(log := f"{folder}/log.csv", rows, "%.2f", ",", header="time,x1,y1,x2,y2", comments="")
        normal, run = normal_day(), simulate("--floor", path, "--orders", log, "--robots", 1000, "--no-report")
    return [
        Figure("time, over the day's", run.cpu_s / normal.cpu_s),
        Figure("time, s", run.cpu_s),
        Figure("transports completed", completed(run)),
    ]


def tours() -> list[Figure]:
    """That day as picking tours"""
    large_map(LINES, "10min", "--tours")  # fills the cache of compiled code
    normal, run = normal_day(), large_map(LINES, "24h", "--tours")
    return [
        Figure("time, over the day's", run.cpu_s / normal.cpu_s),
        Figure("time, s", run.cpu_s),
        Figure("lines completed", completed(run)),
    ]


def tenfold() -> list[Figure]:
    """2 million lines in 24 h, 10,000 robots, a generated floor"""
    normal = normal_day()
    changes = ("--set", TENFOLD_FLOOR, "--set", f"demand.orders_per_day={10 * LINES}")
    run = simulate("--robots", 10_000, *changes, "--no-report")
    return [
        Figure("time, over the day's", run.cpu_s / normal.cpu_s, most=12),
        Figure("memory, GB", run.gigabytes, most=6),
        Figure("lines completed", completed(run)),
    ]


def week() -> list[Figure]:
    """Seven of those days"""
    normal, run = normal_day(), large_map(LINES, "168h")
    return [
        Figure("time, over the day's", run.cpu_s / normal.cpu_s, most=7),
        Figure("memory, over the day's", run.gigabytes / normal.gigabytes, most=1.3),
        Figure("lines completed", completed(run)),
    ]


def overload() -> list[Figure]:
    """That day with eight times the lines"""
    normal, run = normal_day(), large_map(8 * LINES)
    ratio = (run.cpu_s / completed(run)) / (normal.cpu_s / completed(normal))
    return [
        Figure("time for each completed line, over the day's", ratio, most=2),
        Figure("lines left open", run.figures["lines"]["open"], least=100_000),
        Figure("lines completed", completed(run)),
    ]


def over_free(what: str, scenario: simwarehouse.Scenario, most: int) -> list[Figure]:
    """In this process: starting Python would take longer than the run with `free`, and hide the ratio."""
    seconds, lines = [], []
    for model in "free", "physical":
        simwarehouse.run(scenario.replace({"traffic.model": model, "duration": 60}))  # loads the compiled code
        start_s = time.process_time()
        lines.append(simwarehouse.run(scenario.replace({"traffic.model": model})).summary["lines"]["completed"])
        seconds.append(time.process_time() - start_s)
    return [
        Figure(f"{what}: time, over free's", seconds[1] / seconds[0], most=most),
        Figure(f"{what}: time, s", seconds[1]),
        Figure(f"{what}: lines completed, over free's", lines[1] / lines[0]),
    ]


def physical() -> list[Figure]:
    """Physical traffic: 150 robots on warehouse_small.map, and an hour of the day"""
    hour = {"floor.file": str(data_file("layouts/grid/warehouse_large.map")), "duration": "1h"}
    large = simwarehouse.load_scenario({}, hour | {"fleet.count": 1000, "demand.orders_per_day": LINES})
    with TemporaryDirectory() as folder:
        small = congestion.scenario(congestion.backlog(folder, 1), robots=150, stay_s=0, seed=1)
        return over_free("150 robots", small, most=10) + over_free("1,000 robots", large, most=20)


def size() -> list[Figure]:
    """Sizing robots and chargers for a day of WEPA's pallets, in time on the clock"""
    pallet_day = {
        "floor": {"file": str(data_file("wepa/layout.csv")), "cell_m": 1.4},
        "demand": {"file": str(data_file("wepa/orders-week.csv")), "replay": {"day": 2}},
        "storage": {"pallets_per_place": 3},
        "fleet": {"count": 30, "preset": "mir250"},
        "chargers": {"tariff": 0.25},
        "placement": {"site_cost": 3000, "bay_cost": 6000},
    }
    with TemporaryDirectory() as folder:
        (path := Path(folder, "pallet-day.yaml")).write_text(json.dumps(pallet_day))
        run_s = min(simulate(path).wall_s for _ in range(2))  # the first may have to compile
        size_s = command("size", path, "--p95", "15min", "--robot-cost", 45000, "--no-traffic-check").wall_s
    return [Figure("time, over that of one run", size_s / run_s, most=5), Figure("time, s", size_s)]


def start() -> list[Figure]:
    """Start-up and the demo with its report, in time on the clock"""
    commands = ("-m", "simwarehouse", "--help"), ("-c", "import pandas, matplotlib.pyplot")
    rounds = [[measure(*each).wall_s for each in commands] for _ in range(5)]
    help_s, import_s = map(min, zip(*rounds, strict=True))
    with TemporaryDirectory() as empty:
        first, *later = [(simulate("demo", NUMBA_CACHE_DIR=empty), measure(HERE / "baseline.py")) for _ in range(4)]
    demo, baseline = (min(runs) for runs in zip(*later, strict=True))
    return [
        Figure("--help, over importing pandas and matplotlib.pyplot", help_s / import_s, most=1 / 3),
        Figure("the demo, over the baseline", demo.wall_s / baseline.wall_s, most=2),
        Figure("the same, in processor time", demo.cpu_s / baseline.cpu_s),
        Figure("the demo, s", demo.wall_s),
        Figure("the first demo after installing, over the baseline", first[0].wall_s / baseline.wall_s),
        Figure("the first demo after installing, s", first[0].wall_s),
    ]


def wepa_day() -> list[Figure]:
    """The first day of the WEPA week, beside SLAPStack"""
    return wepa.compare(days=1)


def wepa_week() -> list[Figure]:
    """The whole WEPA week, beside SLAPStack. Only when it is named"""
    return wepa.compare(days=7)


ROWS = {
    row.__name__.replace("_", "-"): row
    for row in (day, transports, tours, tenfold, week, overload, wepa_day, physical, size, start, wepa_week)
}


def other_benchmarks() -> str:
    paths = [path for path in sorted(HERE.glob("*.py")) if path.name not in _PARTS]
    about = {path.name: (ast.get_docstring(ast.parse(path.read_bytes())) or "").partition("\n")[0] for path in paths}
    lines = (f"  {name:<18}{text}" for name, text in about.items())
    return "\n".join(["Other benchmarks, each run as .venv/bin/python benchmarks/NAME:", *lines])


def main() -> None:
    listing = "\n".join(["Rows:", *(f"  {name:<18}{row.__doc__}" for name, row in ROWS.items())])
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"{listing}\n\n{other_benchmarks()}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="the rows to measure, or none for the whole table")
    names = parser.parse_args().rows or [name for name in ROWS if name != "wepa-week"]
    if unknown := [name for name in names if name not in ROWS]:
        parser.error(f"there is no row '{unknown[0]}'. Choose from: {', '.join(ROWS)}.")
    missed = []
    for name in names:
        print(f"{name}: {ROWS[name].__doc__}", flush=True)
        start_s = time.perf_counter()
        figures = ROWS[name]()
        print(*figures, f"  This row took {time.perf_counter() - start_s:.0f} s.\n", sep="\n", flush=True)
        missed += [name] if any(figure.missed for figure in figures) else []
    print(other_benchmarks(), f"Missed: {', '.join(missed)}." if missed else "Every limit is met.", sep="\n\n")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
