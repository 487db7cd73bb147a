"""Measures the share of small faults that the tests catch: `python -m tests.mutation`. See docs/testing.md."""

import argparse
import gc
import hashlib
import importlib
import os
import pickle
import shutil
import sys
import tempfile
import tomllib
from collections import Counter
from functools import cache
from pathlib import Path

from tests.mutation import trials
from tests.mutation.mutants import PACKAGES, sample, source_files
from tests.mutation.probes import Recorder, add_probes

ROOT = Path(__file__).parents[2]
TESTS = ("tests/sim", "tests/results", "tests/experiments", "tests/report", "tests/cli", "tests/test_api.py")
LIBRARIES = ("matplotlib.figure", "networkx", "numba", "pandas", "pyarrow.parquet", "pydantic", "scipy.stats")
GOAL = 0.85


def copy_tree(target):
    """Over an earlier copy, whose compiled code is kept."""
    unwanted = [".*", "*.pyc", "_native", "build", "dist", "runs", *(["__pycache__"] if target.exists() else [])]
    return shutil.copytree(ROOT, target, ignore=shutil.ignore_patterns(*unwanted), dirs_exist_ok=True)


def map_tests(folder, limit_s):
    """The probe of each line, and each test's seconds and probes. A file's tests are run again only after a change."""
    root = copy_tree(folder / "probed")
    probes = add_probes(root, source_files(root))
    source = b"".join(path.read_bytes() for path in sorted(ROOT.glob("simwarehouse/**/*.py")))
    files = [path for each in TESTS for path in sorted(ROOT.glob(each if ".py" in each else f"{each}/**/test_*.py"))]
    kept = {
        path.relative_to(ROOT).as_posix(): folder / f"{hashlib.sha256(source + path.read_bytes()).hexdigest()}.pickle"
        for path in files
    }

    def record(send, files):
        class WarmRecorder(Recorder):
            def pytest_collection_finish(self):
                trials.warm_up()

        recorder = WarmRecorder(root, limit_s)
        trials.run_pytest(root, files, recorder, "-rfE", "--continue-on-collection-errors")
        send(recorder.tests)

    if changed := [file for file, path in kept.items() if not path.exists()]:
        found = trials.forked(record, changed)
        for file in changed:
            kept[file].write_bytes(pickle.dumps({name: found[name] for name in found if name.startswith(f"{file}::")}))
    return probes, {name: test for path in kept.values() for name, test in pickle.loads(path.read_bytes()).items()}


def tests_for(mutant, probes, tests, budget_s):
    """The tests that reach its line, or its file if the line has no probe. The quick and the nearby come first."""
    lines = probes[mutant.file]
    wanted = {lines[mutant.line]} if mutant.line in lines else set(lines.values())
    nearby = Path("tests", *Path(mutant.file).parts[1:-1]).as_posix()
    reaching = {name: seconds for name, (seconds, reached) in tests.items() if not wanted or wanted & reached}
    cases, costs = Counter(), {}
    for name in sorted(reaching, key=reaching.get):
        function = name.partition("[")[0]
        cases[function] += 1  # a test's tenth case is less likely to tell than another test's first
        costs[name] = reaching[name] * cases[function] ** 0.5 * (1 if name.startswith(nearby) else 3)
    chosen = {}
    for name in sorted(costs, key=costs.get):
        if sum(chosen.values()) < budget_s:
            chosen[name] = reaching[name]
    return chosen


def try_all(send, root, plans):
    """Mutants inside functions. Everything is imported and collected once, and each mutant gets a fork of that."""

    def loop(items):
        trials.warm_up()
        functions, caught_by = trials.loaded_functions(root), {}
        gc.freeze()
        sys.dont_write_bytecode = True

        def trial(send, mutant, tests):
            trials.patch(functions, root, mutant)
            trials.first_failure(send, items, tests)

        @cache
        def is_sound(test, seconds):
            """Whether it passes without a mutant, well within its time."""
            return trials.forked(trials.first_failure, items, {test: seconds}, 4) is None

        for mutant, tests in plans.items():
            while True:
                with trials.on_disk(root, mutant):
                    test = trials.forked(trial, mutant, tests)
                if test is None or is_sound(test, tests[test]):
                    break
                del tests[test]  # it fails without the mutant too
            caught_by[mutant] = show(mutant, test, tests)
        send(caught_by)

    trials.with_tests(root, [test for tests in plans.values() for test in tests], loop)


def try_on_import(send, root, mutant, tests):
    """A mutant in a constant, a default or compiled code needs the package imported afresh."""
    send("the import")
    spare_s = 60 if "@compiled" in mutant.source else 15
    trials.with_tests(root, tests, lambda items: trials.first_failure(send, items, tests, spare_s))


def show(mutant, test, tests):
    outcome = f"caught by {test}" if test else f"SURVIVES ({len(tests)} tests chosen)"
    print(f"{f'{mutant.file}:{mutant.line}' if test else mutant} {outcome}", flush=True)
    return test


def report(caught_by):
    """The score counts every survivor as a miss, equivalent or not."""
    listed = tomllib.loads(Path(__file__).with_name("equivalent.toml").read_text()).get("mutant", [])
    reasons = {(each["file"], each["after"]): each["reason"] for each in listed}
    survivors = sorted(mutant for mutant, test in caught_by.items() if not test)
    equivalent = [mutant for mutant in survivors if (mutant.file, mutant.after) in reasons]
    print("\nSurvivors:", *(mutant for mutant in survivors if mutant not in equivalent), sep="\n")
    print("\nSurvivors judged equivalent (model-labelled):")
    for mutant in equivalent:
        print(f"{mutant}\n    {reasons[mutant.file, mutant.after]}")
    for package in PACKAGES:
        tests = [test for mutant, test in caught_by.items() if mutant.file.startswith(f"simwarehouse/{package}/")]
        print(f"{package}: {sum(map(bool, tests))} of {len(tests)}")
    share = 1 - len(survivors) / len(caught_by)
    print(f"Caught {len(caught_by) - len(survivors)} of {len(caught_by)}: {share:.1%}. The goal is {GOAL:.0%}.")
    print(f"Of the {len(survivors)} survivors, {len(equivalent)} are judged equivalent.")
    return share


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=150)
    parser.add_argument("--budget", type=float, default=120, help="CPU seconds of tests for each mutant")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the map of tests for the next run")
    arguments = parser.parse_args()
    # Machine code would not see a mutant. Importing the switch's name would load the package from outside the copy.
    os.environ["SIMWAREHOUSE_PLAIN_PYTHON"] = "1"
    for library in LIBRARIES:
        importlib.import_module(library)
    with tempfile.TemporaryDirectory() as scratch:
        folder, budget_s = (arguments.keep or Path(scratch)).resolve(), arguments.budget
        probes, tests = map_tests(folder, budget_s)
        root = copy_tree(folder / "tree")
        for path in (folder / "probed").glob("simwarehouse/**/*.nb[ic]"):  # what numba compiled for the other packages
            if (relative := path.relative_to(folder / "probed")).parts[1] not in PACKAGES:
                (root / relative).parent.mkdir(exist_ok=True)
                shutil.copy2(path, root / relative)
        mutants = sample(root, arguments.seed, arguments.count)
        plans = {mutant: tests_for(mutant, probes, tests, budget_s) for mutant in mutants}
        inside = {mutant: plans[mutant] for mutant in mutants if mutant.line in probes[mutant.file]}
        caught_by = trials.forked(try_all, root, inside)
        for mutant in [mutant for mutant in mutants if mutant not in inside]:
            with trials.on_disk(root, mutant, recompile="@compiled" in mutant.source):
                test = trials.forked(try_on_import, root, mutant, plans[mutant]) if plans[mutant] else None
            caught_by[mutant] = show(mutant, test, plans[mutant])
    return report(caught_by) < GOAL


if __name__ == "__main__":
    sys.exit(main())
