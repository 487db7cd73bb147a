"""`simwarehouse run`: simulate, write the run folder and print the answer."""

import atexit
import gc
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from simwarehouse.cli.options import OutputOptions, ScenarioOptions
from simwarehouse.cli.presenting import print_results
from simwarehouse.cli.startup import single_run
from simwarehouse.cli.terminal import print_rows, progress_bar, say, stdout_to_stderr

if TYPE_CHECKING:
    from simwarehouse.results import Result


@single_run()
def run(
    *,
    scenario: ScenarioOptions,
    agent: Annotated[str | None, typer.Option(help="A name from 'simwarehouse list', or file.py:Class.")] = None,
    output: OutputOptions,
) -> None:
    """Simulate a scenario and write a run folder."""
    from simwarehouse import api
    from simwarehouse.experiments.yardstick import early_yardstick, with_yardstick
    from simwarehouse.results.io.folder import check_destination, write_folder
    from simwarehouse.results.io.provenance import names_own_class

    settings = scenario.read(agent=agent)
    check_destination(output.out, output.overwrite)
    with (
        stdout_to_stderr() if output.as_json else nullcontext(),
        nullcontext(lambda: None) if output.no_report else early_yardstick(settings) as early,
        progress_bar() as show,
    ):
        result = api.run(settings, progress=lambda share: show("Simulating", share))
        if not (has_own_class := names_own_class(settings)):
            atexit.register(gc.freeze)  # nothing of ours holds a file at exit, so nothing need be taken apart
        if has_own_class or not output.no_report:
            gc.collect()  # the finished model makes room for what follows
        page = None
        if not output.no_report:
            from simwarehouse.report.parallel import render_report_after

            second_run = partial(with_yardstick, progress=partial(show, "With a charger everywhere"), early=early)
            result, page = render_report_after(result, second_run)
        show("Writing results", 1)
        folder = write_folder(result, output.out, overwrite=output.overwrite, page=page)
        show("Done", 1)
    print_results(result.summary, lambda: _print_result(result), folder, output)


def _print_result(result: "Result") -> None:
    from simwarehouse.results.text import words
    from simwarehouse.results.text.answer import answer

    summary = result.summary
    say(f"{summary['name']}: {words.setting(summary)}", "bold")
    say()
    for finding in answer(result):
        say(finding.text, "bold red" if finding.bad else None)
    say()
    print_rows(words.figures(summary))
