"""Simulate robot warehouses while an online agent places the charging stations."""

from importlib import import_module
from typing import TYPE_CHECKING

from simwarehouse.native import prefer_machine_code

if TYPE_CHECKING:
    from simwarehouse.api import rebuild_report, run, save_result, save_study
    from simwarehouse.errors import InputError
    from simwarehouse.experiments.compare import compare
    from simwarehouse.experiments.fit import fit_demand
    from simwarehouse.experiments.sizing import size
    from simwarehouse.experiments.studies import run_study
    from simwarehouse.experiments.study import Study, load_study
    from simwarehouse.experiments.survival import Survival, check_survival
    from simwarehouse.experiments.sweeping.sweep import sweep
    from simwarehouse.export import export_stations
    from simwarehouse.results import Result
    from simwarehouse.results.passages import check_traffic, replay_passages
    from simwarehouse.results.result import load_result
    from simwarehouse.scenario import Scenario, load_scenario
    from simwarehouse.sim import Agent, Event, Planner

    __version__: str

__all__ = [
    "Agent",
    "Event",
    "InputError",
    "Planner",
    "Result",
    "Scenario",
    "Study",
    "Survival",
    "__version__",
    "check_survival",
    "check_traffic",
    "compare",
    "export_stations",
    "fit_demand",
    "load_result",
    "load_scenario",
    "load_study",
    "rebuild_report",
    "replay_passages",
    "run",
    "run_study",
    "save_result",
    "save_study",
    "size",
    "sweep",
]

_HOMES = {
    "Agent": "sim",
    "Event": "sim",
    "InputError": "errors",
    "Planner": "sim",
    "Result": "results",
    "Scenario": "scenario",
    "Survival": "experiments.survival",
    "check_survival": "experiments.survival",
    "check_traffic": "results.passages",
    "compare": "experiments.compare",
    "export_stations": "export",
    "replay_passages": "results.passages",
    "fit_demand": "experiments.fit",
    "load_result": "results.result",
    "load_scenario": "scenario",
    "rebuild_report": "api",
    "run": "api",
    "save_result": "api",
    "save_study": "api",
    "size": "experiments.sizing",
    "Study": "experiments.study",
    "run_study": "experiments.studies",
    "load_study": "experiments.study",
    "sweep": "experiments.sweeping.sweep",
}

prefer_machine_code()

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import on first use, so that `--help` does not wait for pandas and numba."""
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
