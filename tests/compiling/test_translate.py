"""The translation into Cython, as text. `tests/test_modes.py` tries what is built from it."""

import ast
import re
from textwrap import dedent

import pytest

from compiling.modules import MODULES
from compiling.sources import Package
from compiling.translate import translate
from simwarehouse import native

PARTS = """
import math
from typing import NamedTuple

HOUR_S = 60 * 60.0
DAY_S = 24 * HOUR_S
IDLE, BUSY = range(2)
BEHIND = -1
NEVER = math.inf
NAMES = ("a", "b")
IS_ON = True
lower = 3


class Point(NamedTuple):
    x: float
"""


@pytest.fixture
def translated(tmp_path):
    """The lines of the code and of the declarations, for a module beside `parts`, which is not compiled."""
    folder = tmp_path / "simwarehouse"
    folder.mkdir()
    (folder / "parts.py").write_text(PARTS)

    def translated(source):
        (folder / "busy.py").write_text(dedent(source).lstrip(), encoding="utf-8")
        translated.package = package = Package(tmp_path, ["simwarehouse.busy"])
        return [list(map(str.strip, text.splitlines())) for text in translate(package["simwarehouse.busy"])]

    return translated


def test_every_statement_keeps_its_line(translated):
    code, _ = translated("""
        def far(
            metres: float,  # ± 1 µm
            twice: bool = False,
        ) -> float:
            sign = "±"; total: float = metres
            seen: dict[
                int, float
            ] = {}
            return total
    """)
    assert code[:4] == ["cpdef double far(double metres, bint twice=False):", "", "", ""]
    assert (code[4], code[8]) == ('sign = "±"; total: cython.double = metres', "return total")


def test_every_function_and_raise_of_two_real_modules_keeps_its_line():
    package = Package(native.PACKAGE.parent, MODULES)
    for module in (package["simwarehouse.sim.model.jobs"], package["simwarehouse.sim.engine.recorder"]):
        lines = translate(module)[0].splitlines()
        for node in ast.walk(module.tree):
            if isinstance(node, ast.FunctionDef | ast.Raise):
                word = rf"def .*\b{node.name}\(" if isinstance(node, ast.FunctionDef) else "raise"
                assert re.search(word, lines[node.lineno - 1]), (module.name, node.lineno)


@pytest.mark.parametrize(
    ("annotation", "c_type"),
    [
        *[("float", "double"), ("int", "Py_ssize_t"), ("bool", "bint"), ("FloatRow", "double[::1]")],
        *[("Bay", "Bay"), ("'Bay | None'", "Bay"), ("list[Bay]", "list[Bay]"), ("list[str]", "list")],
        *[("float | None", "object"), ("FloatRow | None", "object"), ("int | str", "object"), ("Point", "object")],
        ("dict[Bay, float]", "dict[Bay, object]"),  # `get` may give None
        ("tuple[int, float]", "tuple"),
    ],
)
def test_an_annotation_gives_a_c_type_or_else_a_python_object(translated, annotation, c_type):
    source = f"from simwarehouse.parts import Point\nclass Bay:\n    kept: {annotation}\n"
    assert translated(source)[1][-2:] == ["cdef class Bay:", f"cdef public {c_type} kept"]


def test_an_attribute_has_the_type_of_its_annotation_or_else_of_its_first_value(translated):
    _, declarations = translated("""
        class Bay:
            def __init__(self, node: int, name: str) -> None:
                self.node, self.name = node, name
                self.free_s = 0.0
                self.watts: float = 0
                self.free_s = name

        class Dock(Bay):
            def __init__(self) -> None:
                self.node, self.is_open = 0, True
    """)
    assert declarations[-7:] == [
        *("cdef class Bay:", "cdef public Py_ssize_t node", "cdef public object name", "cdef public double free_s"),
        *("cdef public double watts", "cdef class Dock(Bay):", "cdef public bint is_open"),
    ]


def test_a_frozen_dataclass_is_read_only_and_a_class_with_another_base_stays_python(translated):
    code, declarations = translated("""
        @dataclass(frozen=True)
        class Curve:
            knee_wh: float

        class Empty(Exception):
            pass
    """)
    assert declarations[-2:] == ["cdef class Curve:", "cdef readonly double knee_wh"]
    assert code[4] == "class Empty(Exception):"


def test_a_generator_stays_a_python_function_and_so_do_its_namesakes(translated):
    code, _ = translated("""
        class Bay:
            def serve(self):
                return 1

            def leave(self):
                return 1

        class Dock(Bay):
            def serve(self):
                yield 1
    """)
    assert [line for line in code if "self" in line] == [
        "def serve(self):",
        "cpdef object leave(self):",
        "def serve(self):",
    ]


def test_numbers_in_capitals_are_put_in_and_their_file_is_noted(translated, tmp_path):
    code, _ = translated("""
        from simwarehouse.parts import BEHIND, BUSY, DAY_S, HOUR_S, IS_ON, NAMES, NEVER, lower

        def values(HOUR_S):
            put_in = DAY_S, BUSY, BEHIND**2, math.inf
            left = HOUR_S, NEVER, NAMES, IS_ON, lower, "DAY_S"
    """)
    assert code[3:5] == [
        "put_in = (86400.0), (1), (-1)**2, INFINITY",
        'left = HOUR_S, NEVER, NAMES, IS_ON, lower, "DAY_S"',
    ]
    assert translated.package.files_used == {tmp_path / "simwarehouse" / "parts.py"}


def test_an_attribute_of_both_a_class_and_its_objects_is_refused(translated):
    with pytest.raises(AssertionError, match=r"Bay\.is_open is set on the class and on its objects"):
        translated("""
            class Bay:
                is_open = False

                def open(self) -> None:
                    self.is_open = True
        """)
