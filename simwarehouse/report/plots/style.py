"""What the figures share. None uses pyplot or changes matplotlib's global settings."""

import io
from typing import Literal, cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simwarehouse.errors import InputError
from simwarehouse.experiments.study import Study
from simwarehouse.report.basics import GREY


class _ShownFigure(Figure):
    """Jupyter shows a plain figure only once pyplot has been used, and plain axes never."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", metadata={"Software": None})
        return buffer.getvalue()


class _ShownAxes(Axes):
    def _repr_png_(self) -> bytes:
        return cast(_ShownFigure, self.figure)._repr_png_()


def new_axes(width_in: float, height_in: float) -> Axes:
    return _ShownFigure(figsize=(width_in, height_in), layout="constrained").add_subplot(axes_class=_ShownAxes)


def tidy(ax: Axes, grid: Literal["x", "y", "both"] = "y") -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color=GREY, alpha=0.2)
    ax.set_axisbelow(True)


def expect(study: Study, name: str) -> None:
    found = study.name if isinstance(study, Study) else type(study).__name__
    if found != name:
        raise InputError(f"This figure draws a '{name}' study, and was given '{found}'. Pass what that study returns.")


def say_empty(ax: Axes, text: str) -> None:
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY)


def plain(text: str) -> str:
    """A name from a user's file, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")
