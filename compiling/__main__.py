"""`python -m compiling` brings simwarehouse/_native up to date. Only what has changed is compiled again."""

import hashlib
import json
import os
import re
import shutil
import sys
import sysconfig
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import Cython
from Cython.Build.SharedModule import generate_shared_module
from Cython.Compiler import Main, Options
from setuptools import Distribution, Extension

from compiling.modules import MODULES
from compiling.sources import Package
from compiling.translate import translate
from simwarehouse import native

ROOT = native.PACKAGE.parent
WORK = ROOT / "build" / f"native{native.path_of('').name}"
SHARED = "simwarehouse._cython"
"""Cython's own code, which each module would otherwise have a copy of."""

# Every check that Python makes stays on: an index out of range, None for an object, a division by zero.
_DIRECTIVES = {"language_level": 3, "infer_types": True, "nonecheck": True, "show_performance_hints": False}
# Without fused multiply-adds, each result is the one that Python gives, to the last bit.
_FLAGS = ["/fp:precise"] if sys.platform == "win32" else ["-O2", "-g0", "-w", "-ffp-contract=off"]
_FLAGS += ["-fno-plt"] * (sys.platform == "linux")  # a call into Python then takes one jump fewer


def main() -> None:
    package = Package(ROOT, MODULES)
    texts = {name: _texts(package, name) for name in MODULES}
    for name, (code, declarations) in texts.items():
        _write(name, ".pyx", code)
        _write(name, ".pxd", declarations)
    keys = {name: _key(name, texts) for name in [SHARED, *texts]}
    stale = [name for name, key in keys.items() if not _built(name, key).exists()]
    native.MANIFEST.unlink(missing_ok=True)
    if stale:
        print(f"Compiling {len(stale)} modules of simwarehouse", file=sys.stderr, flush=True)
        with ProcessPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
            for job in [pool.submit(_build, name, keys[name]) for name in stale]:
                if error := job.exception():
                    pool.shutdown(cancel_futures=True)
                    sys.exit(f"Compiling failed: {error}")
    native.FOLDER.mkdir(exist_ok=True)
    for name, key in keys.items():
        native.path_of(name).unlink(missing_ok=True)  # a running process may have the old one open
        shutil.copy(_built(name, key), native.path_of(name))
    files = {*package.files_used, *(package[name].path for name in MODULES)}
    files |= {each for path in files for each in (path.with_suffix(".pyx"), path.with_suffix(".pxd")) if each.exists()}
    sources = [path.relative_to(native.PACKAGE).as_posix() for path in sorted(files)]
    manifest = {"modules": list(keys), "sources": {source: native.checksum(source) for source in sources}}
    native.MANIFEST.write_text(json.dumps(manifest, indent=1), encoding="utf-8")


def _texts(package: Package, name: str) -> tuple[str, str]:
    """A module that needs pointers has Cython files of its own beside it."""
    path = package[name].path
    if path.with_suffix(".pyx").exists():
        return path.with_suffix(".pyx").read_text("utf-8"), path.with_suffix(".pxd").read_text("utf-8")
    return translate(package[name])


def _path(name: str, suffix: str) -> Path:
    return WORK.joinpath(*name.split(".")).with_suffix(suffix)


def _built(name: str, key: str) -> Path:
    return _path(name, f".{key}.built")


def _write(name: str, suffix: str, text: str) -> None:
    path = _path(name, suffix)
    path.parent.mkdir(parents=True, exist_ok=True)
    for folder in path.relative_to(WORK).parents[:-1]:
        (WORK / folder / "__init__.py").touch()
    path.write_text(text, encoding="utf-8")


def _key(name: str, texts: dict[str, tuple[str, str]]) -> str:
    """It changes with the module's code, with any declaration that reaches it, and with the tools."""
    reached = [name] if name in texts else []
    for each in reached:
        found = re.findall(r"from (simwarehouse\S+) cimport", texts[each][1])
        reached += [other for other in dict.fromkeys(found) if other not in reached]
    parts = [texts.get(name), [texts[each][1] for each in reached], _DIRECTIVES, _FLAGS, Cython.__version__]
    return hashlib.sha256(repr([*parts, sys.version, sysconfig.get_platform()]).encode()).hexdigest()[:16]


def _build(name: str, key: str) -> None:
    os.chdir(WORK)  # so that the machine code names its source by a relative path
    c_file = _path(name, ".c")
    if name == SHARED:
        generate_shared_module(Options.CompilationOptions(shared_c_file_path=str(c_file), language_level=3))
    else:
        # Policies are handed the model's objects, and may copy them.
        directives = _DIRECTIVES | {"auto_pickle": ".sim.model." in name}
        settings = {"compiler_directives": directives, "shared_utility_qualified_name": SHARED, "include_path": ["."]}
        source = _path(name, ".pyx").relative_to(WORK)
        if Main.compile_single(str(source), Options.CompilationOptions(**settings), name).num_errors:
            raise RuntimeError(f"Cython cannot compile {name}")
        if b"__Pyx_CFunc_" in c_file.read_bytes():
            raise RuntimeError(f"{name} takes a method as a value, and an attribute has the same name. Rename one.")
        if not (ROOT / source).exists():  # a traceback then shows the lines of the Python file
            c_file.write_bytes(c_file.read_bytes().replace(f'{source.name}"'.encode(), f'{source.stem}.py"'.encode()))
    extension = Extension(name, [str(c_file.relative_to(WORK))], extra_compile_args=_FLAGS)
    command = Distribution({"ext_modules": [extension], "packages": []}).get_command_obj("build_ext")
    command.force, command.build_temp, command.build_lib = True, "objects", "modules"
    command.ensure_finalized()
    command.run()
    for old in c_file.parent.glob(f"{c_file.stem}.*.built"):
        old.unlink()
    Path(command.get_ext_fullpath(name)).replace(_built(name, key))


if __name__ == "__main__":
    main()
