"""report.html: one file that needs no network."""

import base64
import io
import warnings
from dataclasses import replace
from functools import cache
from typing import cast

import jinja2
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from simwarehouse.report import listings
from simwarehouse.report.assumptions import assumptions
from simwarehouse.report.plots import day
from simwarehouse.report.plots.activities import plot_activities
from simwarehouse.report.plots.floor import plot_floor
from simwarehouse.report.plots.heat import sampled_share
from simwarehouse.report.plots.stations import plot_station_queues, plot_station_use
from simwarehouse.report.plots.waits import plot_waits, waits
from simwarehouse.report.replay import render_replay
from simwarehouse.results import Result
from simwarehouse.results.text import costs, fleet_need, words
from simwarehouse.results.text.answer import EVERYWHERE, YARDSTICK, answer

Charts = dict[str, list[tuple[str, str]]]
"""For each part of the page, the title and the image of each chart."""

RUN_TEMPLATE = "report.html"
_LEAST_WAIT_S, _DPI = 1.0, 160
_CHARTS = {
    "work": (
        ("Work that came in, and work done", day.plot_throughput),
        ("Backlog: work still to do", day.plot_backlog),
    ),
    "robots": (
        ("Battery charge", day.plot_charge),
        ("Robots that have not run flat", day.plot_survival),
        ("Where the robots' time went", plot_activities),
    ),
    "stations": (
        ("Bays and their use", day.plot_bays),
        ("Power from the grid", day.plot_power),
        ("Each station's use", plot_station_use),
        ("Each station's queue", plot_station_queues),
    ),
}


@cache
def template(name: str) -> jinja2.Template:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("simwarehouse.report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(amount=words.amount, clock=words.clock, inches=_width_inches)
    return pages.get_template(name)


def render_report(result: Result) -> str:
    """A run's report, as the text of one HTML page."""
    return fill_page(result, render_replay(result), draw_maps(result), draw_charts(result))


def draw_maps(result: Result) -> dict[str, str | None]:
    # The page looks the same whatever style the user's matplotlibrc or notebook has set.
    with matplotlib.style.context("default"):
        has_waits = waits(result).to_numpy().sum() >= _LEAST_WAIT_S
        return {"floor": image(plot_floor(result)), "waited": image(plot_waits(result)) if has_waits else None}


def draw_charts(result: Result) -> Charts:
    with matplotlib.style.context("default"):
        return {
            part: [(title, image(plot(result))) for title, plot in plots]
            for part, plots in _CHARTS.items()
            if part != "stations" or len(result.stations) or len(result.charges)
        }


def fill_page(result: Result, replay: str, maps: dict[str, str | None], charts: Charts) -> str:
    summary = result.summary
    findings = answer(result if result.yardstick else replace(result, yardstick={"unknown": "it has not been run."}))
    return template(RUN_TEMPLATE).render(
        summary=result.summary,
        description=result.scenario.description,
        setting=words.setting(result.summary),
        findings=findings,
        yardstick=YARDSTICK if any(EVERYWHERE in finding.text for finding in findings) else "",
        figures=words.figures(result.summary),
        need=(fleet_need.comparison(summary), fleet_need.reasons(summary)) if "fleet_need" in summary else None,
        bill=(costs.bill_cells(summary["bill"]), costs.bill_basis(summary["bill"])),
        life=(costs.life_cells(summary["battery_life"]), costs.LIFE_MODEL),
        **maps,
        heat_share=sampled_share(result),
        replay=replay,
        charts=charts,
        stations=listings.stations(result),
        groups=listings.groups(result),
        gates=listings.gates(result),
        deaths=listings.deaths(result),
        decisions=listings.decisions(result),
        counts={name: len(result.tables[name]) for name in ("stations", "deaths", "decisions")},
        most_rows=listings.MOST_ROWS,
        assumptions=assumptions(result),
        version=result.provenance.get("versions", {}).get("simwarehouse", ""),
    )


def _width_inches(source: str) -> float:
    """Of a picture from `image`. A PNG file's width is its fifth word of four bytes."""
    start = source.index(",") + 1
    return int.from_bytes(base64.b64decode(source[start : start + 32])[16:20]) / _DPI


def image(ax: Axes) -> str:
    """The figure as the address of a PNG. `savefig` is much slower, as it goes through the figure twice."""
    figure, buffer = cast(Figure, ax.figure), io.BytesIO()
    canvas = FigureCanvasAgg(figure)
    figure.set_dpi(_DPI)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    Image.frombytes("RGB", size, pixels, "raw", "RGBX").save(buffer, "png", compress_level=3)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
