"""The second run that a report measures a run against."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

from simwarehouse.experiments.runs import with_agent
from simwarehouse.forked import forked
from simwarehouse.results import Result
from simwarehouse.results.io.provenance import CLASS_KEYS, names_own_class, provenance
from simwarehouse.scenario import Scenario
from simwarehouse.sim import simulate
from simwarehouse.sim.agents.registry import ANYWHERE

Progress = Callable[[float], None] | None
Early = Callable[[], dict[str, Any] | None]
"""Waits for the summary of a yardstick that was started earlier. None if there is none."""

_KEPT = ("throughput_lines_per_h", "lines", "order_time_s", "order_time_all_s", "robots")
_AGAIN = "Run the scenario again, with its report."


def with_yardstick(
    result: Result, progress: Progress = None, *, own_classes: bool = True, early: Early = lambda: None
) -> Result:
    """The result with the figures of its scenario under `anywhere`, or with the reason why there are none.

    Without `own_classes`, no code that the scenario names is run: a run folder may be someone else's.
    """
    if result.yardstick and "unknown" not in result.yardstick:
        return result
    return replace(result, yardstick=_measure(result, progress, own_classes, early))


@contextmanager
def early_yardstick(scenario: Scenario) -> Iterator[Early]:
    """Runs the yardstick on another core meanwhile, unless it could disturb the run: by a user's class or a pipe."""
    files_are_plain = all(path.is_file() for path in scenario.input_files())
    if scenario.placement.agent == ANYWHERE or names_own_class(scenario) or not files_are_plain:
        yield lambda: None
        return
    with forked(partial(_summary_anywhere, scenario, None), otherwise=lambda: None) as summary:
        yield summary


def _summary_anywhere(scenario: Scenario, progress: Progress) -> dict[str, Any]:
    return simulate(with_agent(scenario, ANYWHERE), progress=progress).summary


def _measure(result: Result, progress: Progress, own_classes: bool, early: Early) -> dict[str, Any]:
    summary = result.summary
    if summary["agent"] != ANYWHERE:
        if obstacle := _obstacle(result, own_classes):
            return {"unknown": obstacle}
        try:
            summary = early() or _summary_anywhere(result.scenario, progress)
        except Exception as error:  # a user's class may count on stations, and must not cost the run that succeeded
            return {"unknown": f"its run failed with {error!r}. To see why, run the scenario with --agent {ANYWHERE}."}
        if summary["lines"]["released"] != result.summary["lines"]["released"]:
            return {"unknown": f"its run did not get the same orders. {_AGAIN}"}
    return {key: summary[key] for key in _KEPT}


def _obstacle(result: Result, own_classes: bool) -> str | None:
    scenario, then = result.scenario, result.provenance
    if not own_classes and any(":" in attrgetter(key)(scenario) for key in CLASS_KEYS if key != "placement.agent"):
        return f"it needs a second run of a class of your own, which rebuilding a report never starts. {_AGAIN}"
    if not then:
        return "nothing records the inputs of this run, so it cannot be repeated."
    now = provenance(scenario)
    if then.get("versions", {}).get("simwarehouse") != now["versions"]["simwarehouse"]:
        return f"another release of simwarehouse made this run. {_AGAIN}"
    if not all(path.is_file() for path in scenario.input_files()):
        return "it needs a second run, and an input file is gone, or was a pipe."
    if then.get("inputs") != now["inputs"]:
        return f"it needs a second run, and the input files have changed. {_AGAIN}"
    return None
