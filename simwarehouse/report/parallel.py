"""A run's report, with its parts made side by side on several cores."""

from collections.abc import Callable
from functools import partial

from simwarehouse.forked import forked
from simwarehouse.report.replay import render_replay
from simwarehouse.results import Result


def render_report_after(result: Result, complete: Callable[[Result], Result]) -> tuple[Result, str]:
    """What `complete` makes of the result, and its report."""
    with forked(partial(render_replay, result)) as replay:
        from simwarehouse.report import page  # matplotlib takes as long to import as the replay to make

        with forked(partial(page.draw_maps, result)) as maps, forked(partial(page.draw_charts, result)) as charts:
            result = complete(result)
            page.template(page.RUN_TEMPLATE)  # compiled while there is nothing else to do
            return result, page.fill_page(result, replay(), maps(), charts())
