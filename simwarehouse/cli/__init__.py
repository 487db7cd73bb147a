"""The command line. Commands import what is slow inside their functions, so that `--help` is quick."""

import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from simwarehouse.cli.commands import (
    check,
    compare,
    export,
    fit,
    init,
    listing,
    place,
    report,
    run,
    size,
    study,
    survive,
    sweep,
)
from simwarehouse.cli.commands.app import serve_app
from simwarehouse.cli.exits import explained, tidy_ending
from simwarehouse.cli.options import with_groups
from simwarehouse.cli.startup import set_up_process
from simwarehouse.experiments.startup import on_roomy_stack

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        from simwarehouse.native import built_modules

        typer.echo(f"simwarehouse {version('simwarehouse')}")
        if not built_modules():
            typer.echo("It is not compiled here, so runs take longer. See Speed in the manual.", err=True)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Simulate a robot warehouse while an online agent places the chargers. Start with: simwarehouse run demo"""


_COMMANDS: dict[str, Callable[..., None]] = {
    "app": serve_app,
    "run": run.run,
    "report": report.report,
    "check": check.check,
    "survive": survive.survive,
    "compare": compare.compare,
    "size": size.size,
    "fit": fit.fit,
    "export": export.export,
    "init": init.init,
    "list": listing.list_choices,
    "place": place.place,
    "study": study.study,
    "sweep": sweep.sweep,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(explained(with_groups(_command)))


def main() -> None:
    set_up_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot encode
    with tidy_ending():
        on_roomy_stack(lambda: app(prog_name="simwarehouse"))
