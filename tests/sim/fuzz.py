"""Runs seeded random scenarios on all cores, and prints each seed that fails: `python -m tests.sim.fuzz 0 1000`.

Each seed runs compiled and as plain Python, and the two runs must be the same to the last bit.
"""

import argparse
import hashlib
import signal
import sys
import traceback
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from simwarehouse.experiments.pool import worker_count
from simwarehouse.experiments.yardstick import with_yardstick
from simwarehouse.report import render_report
from simwarehouse.results.io.folder import json_bytes, write_folder
from simwarehouse.results.result import load_result
from simwarehouse.sim import simulate
from tests.modes import is_built, is_compiled, workers_in
from tests.sim.fuzz_classes import check_classes
from tests.sim.fuzz_scenarios import fuzz_scenario
from tests.sim.invariants import check_accounts, check_run

HANG_S = 60
"""Of processor time: a hundred times what a scenario takes."""
REPORT_EVERY = 37


def digest(result):
    """Of the summary's bytes and of every cell, to the last bit."""
    found = hashlib.sha256(json_bytes(result.summary))
    for table in result.tables.values():
        found.update(repr(table.to_numpy().tolist()).encode())
    return found.hexdigest()


def check(result):
    check_run(result)
    check_accounts(result)
    check_classes(result)


def check_report(result, folder):
    page = render_report(with_yardstick(load_result(write_folder(result, folder))))
    assert page.rstrip().endswith("</html>")


def attempt(seed, checked):
    """A run's digest, and what went wrong."""
    signal.signal(signal.SIGPROF, _hangs)
    signal.setitimer(signal.ITIMER_PROF, HANG_S)
    try:
        with TemporaryDirectory() as folder:
            result = simulate(fuzz_scenario(seed, Path(folder)))
            if checked:
                check(result)
                if seed % REPORT_EVERY == 0:
                    check_report(result, Path(folder, "run"))
            return digest(result), None
    except Exception:
        return None, traceback.format_exc(limit=-3)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _hangs(*_):
    raise TimeoutError("the run hangs")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("stop", type=int, help="the seed after the last")
    parser.add_argument("--repeat-every", type=int, default=1, help="run only every nth seed a second time")
    arguments, failed = parser.parse_args(), []
    seeds = range(arguments.first, arguments.stop)
    repeated = [seed for seed in seeds if not seed % arguments.repeat_every]
    if not is_built():
        print("Nothing is compiled here, so both runs of a seed are plain Python.", flush=True)
    # A seed's two runs fall to two processes, which also hash names differently.
    count = (worker_count(None) + 1) // 2
    with workers_in(is_compiled(), count) as own, workers_in(not is_compiled(), count) as other:
        firsts = own.map(partial(attempt, checked=True), seeds)
        seconds = other.map(partial(attempt, checked=False), repeated)
        for seed, (first, fault) in zip(seeds, firsts, strict=True):
            second, other_fault = (first, None) if seed % arguments.repeat_every else next(seconds)
            if fault or first != second:
                failed.append(seed)
                print(f"Seed {seed} fails. {fault or other_fault or 'Its two runs differ.'}", flush=True)
            if (seed + 1) % 100 == 0:
                print(f"Done up to seed {seed}.", flush=True)
    print(f"{len(seeds) - len(failed)} of {len(seeds)} pass.", *(["These fail:", *failed] if failed else []))
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
