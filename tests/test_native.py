"""Machine code is used only if all of it is there, and was made from the present source."""

import json
import os
import subprocess
import sys
import zlib
from importlib import import_module
from importlib.machinery import ExtensionFileLoader

import pytest

import simwarehouse
from compiling.modules import MODULES
from simwarehouse import native
from tests.modes import is_built, is_compiled

NAMES = ["simwarehouse.sim.first", "simwarehouse.floor.routing.second"]


@pytest.fixture
def found(tmp_path, monkeypatch):
    """Makes up a build of two modules. Gives the files from which a new process would import them as machine code."""
    for name, path in {"PACKAGE": tmp_path, "FOLDER": tmp_path, "MANIFEST": tmp_path / "manifest.json"}.items():
        monkeypatch.setattr(native, name, path)
    monkeypatch.setattr(native, "built_modules", native.built_modules.__wrapped__)
    for variable in (native.SWITCH, "NUMBA_DISABLE_JIT"):
        monkeypatch.delenv(variable, raising=False)
    sources = dict.fromkeys(["first.py", "second.py", "constants.py"], zlib.crc32(b"A = 1\n"))
    for source in sources:
        (tmp_path / source).write_bytes(b"A = 1\n")
    for name in NAMES:
        native.path_of(name).touch()
    native.MANIFEST.write_text(json.dumps({"modules": NAMES, "sources": sources}))

    def found():
        specs = [native._Finder.find_spec(name, None) for name in [*NAMES, "simwarehouse.sim.third"]]
        return [spec.origin for spec in specs if spec]

    assert found() == [str(native.path_of(name)) for name in NAMES]
    return found


@pytest.mark.parametrize("source", ["first.py", "constants.py"])
def test_one_changed_or_missing_source_gives_plain_python_for_all(found, tmp_path, source):
    (tmp_path / source).write_bytes(b"A = 2\n")
    assert found() == []
    (tmp_path / source).unlink()
    assert found() == []


def test_one_missing_module_gives_plain_python_for_all(found):
    native.path_of(NAMES[1]).unlink()
    assert found() == []


@pytest.mark.parametrize(
    "damaged", [b"", b'{"modules": ["simwarehouse.sim.fi', b"\xff\x00\xfe", b"{}", b"[]", b'{"sources": 1}']
)
def test_a_damaged_or_missing_manifest_gives_plain_python(found, damaged):
    native.MANIFEST.write_bytes(damaged)
    assert found() == []
    native.MANIFEST.unlink()
    assert found() == []


@pytest.mark.parametrize(("variable", "off"), [("SIMWAREHOUSE_PLAIN_PYTHON", ""), ("NUMBA_DISABLE_JIT", "0")])
def test_the_switch_gives_plain_python_and_so_does_numbas(found, monkeypatch, variable, off):
    monkeypatch.setenv(variable, "1")
    assert found() == []
    monkeypatch.setenv(variable, off)
    assert len(found()) == 2


def test_this_process_has_all_the_modules_as_machine_code_or_none():
    assert {isinstance(import_module(name).__spec__.loader, ExtensionFileLoader) for name in MODULES} == {is_compiled()}


def test_the_router_can_be_imported_first():
    code = "import sys, simwarehouse.floor.routing.router; sys.exit('simwarehouse.sim' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("switch", ["", "1"])
def test_the_version_is_the_same_in_both_modes_and_stderr_says_if_it_is_not_compiled(switch):
    command, variables = [sys.executable, "-m", "simwarehouse", "--version"], os.environ | {native.SWITCH: switch}
    done = subprocess.run(command, env=variables, capture_output=True, text=True, check=True)
    assert done.stdout == f"simwarehouse {simwarehouse.__version__}\n"
    assert "not compiled" in done.stderr if switch or not is_built() else not done.stderr
