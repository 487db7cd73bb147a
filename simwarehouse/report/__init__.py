"""Figures and reports. Each figure takes a result or a study and an optional `ax`, and returns its axes."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simwarehouse.report.page import render_report
    from simwarehouse.report.plots.activities import plot_activities
    from simwarehouse.report.plots.day import (
        plot_backlog,
        plot_bays,
        plot_charge,
        plot_power,
        plot_survival,
        plot_throughput,
    )
    from simwarehouse.report.plots.floor import plot_floor
    from simwarehouse.report.plots.stations import plot_station_queues, plot_station_use
    from simwarehouse.report.plots.waits import plot_waits
    from simwarehouse.report.replay.clip import save_gif
    from simwarehouse.report.studies.compare import plot_comparison
    from simwarehouse.report.studies.k_server import plot_k_server_costs, plot_k_server_positions
    from simwarehouse.report.studies.ocds import plot_ocds_close_up, plot_ocds_ratios, plot_ocds_study
    from simwarehouse.report.studies.page import render_study
    from simwarehouse.report.studies.ratios import plot_ratios
    from simwarehouse.report.studies.size import plot_frontier, plot_order_times, plot_plan
    from simwarehouse.report.studies.sweep import plot_sweep
    from simwarehouse.report.studies.two_stage import plot_expected_cost

__all__ = [
    "plot_activities",
    "plot_backlog",
    "plot_bays",
    "plot_charge",
    "plot_comparison",
    "plot_expected_cost",
    "plot_floor",
    "plot_frontier",
    "plot_k_server_costs",
    "plot_k_server_positions",
    "plot_ocds_close_up",
    "plot_ocds_ratios",
    "plot_ocds_study",
    "plot_order_times",
    "plot_plan",
    "plot_power",
    "plot_ratios",
    "plot_station_queues",
    "plot_station_use",
    "plot_survival",
    "plot_sweep",
    "plot_throughput",
    "plot_waits",
    "render_report",
    "render_study",
    "save_gif",
]

_HOMES = {
    "plot_activities": "simwarehouse.report.plots.activities",
    "plot_backlog": "simwarehouse.report.plots.day",
    "plot_bays": "simwarehouse.report.plots.day",
    "plot_charge": "simwarehouse.report.plots.day",
    "plot_comparison": "simwarehouse.report.studies.compare",
    "plot_expected_cost": "simwarehouse.report.studies.two_stage",
    "plot_floor": "simwarehouse.report.plots.floor",
    "plot_frontier": "simwarehouse.report.studies.size",
    "plot_k_server_costs": "simwarehouse.report.studies.k_server",
    "plot_k_server_positions": "simwarehouse.report.studies.k_server",
    "plot_ocds_close_up": "simwarehouse.report.studies.ocds",
    "plot_ocds_ratios": "simwarehouse.report.studies.ocds",
    "plot_ocds_study": "simwarehouse.report.studies.ocds",
    "plot_order_times": "simwarehouse.report.studies.size",
    "plot_plan": "simwarehouse.report.studies.size",
    "plot_power": "simwarehouse.report.plots.day",
    "plot_ratios": "simwarehouse.report.studies.ratios",
    "plot_station_queues": "simwarehouse.report.plots.stations",
    "plot_station_use": "simwarehouse.report.plots.stations",
    "plot_survival": "simwarehouse.report.plots.day",
    "plot_sweep": "simwarehouse.report.studies.sweep",
    "plot_throughput": "simwarehouse.report.plots.day",
    "plot_waits": "simwarehouse.report.plots.waits",
    "render_report": "simwarehouse.report.page",
    "render_study": "simwarehouse.report.studies.page",
    "save_gif": "simwarehouse.report.replay.clip",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import on first use: the replay need not wait for matplotlib, nor a run's report for every experiment."""
        if name not in _HOMES:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
