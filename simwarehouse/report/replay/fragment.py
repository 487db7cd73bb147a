"""The replay as a piece of a page."""

from importlib.resources import files

import jinja2

from simwarehouse.report.basics import end_kind
from simwarehouse.report.replay.payload import payload
from simwarehouse.report.replay.scene import CHARGE_COLOURS
from simwarehouse.results import Result

MOST_DATA_BYTES = 21_800_000
"""With the script, and 3 MB for the rest of the report, the page stays under 25 MB."""

_SCRIPTS = (
    "unpack",
    "words",
    "fleet",
    "world",
    "view",
    "marks",
    "floor",
    "painter",
    "charts",
    "panel",
    "input",
    "player",
)


def render_replay(result: Result, *, most_bytes: int = MOST_DATA_BYTES) -> str:
    """An HTML fragment with its own style, data and script. The page gives it a heading and allows inline scripts."""
    data, followed = payload(result, most_bytes)
    page = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return page.from_string(_read("replay.html")).render(
        style=_read("replay.css"),
        script="\n".join(_read(f"{name}.js") for name in _SCRIPTS),
        data=data,
        followed=followed,
        fleet=len(result.robots),
        end_kind=end_kind(result),
        charge_colours=CHARGE_COLOURS,
    )


def _read(name: str) -> str:
    return files("simwarehouse.report.replay").joinpath("templates", name).read_text(encoding="utf-8")
