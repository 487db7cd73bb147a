"""Imports the model's busiest modules as machine code, where installing has built it from the present source.

The machine code is made from the same files, and gives the same results. docs/speed.md says how.
"""

import json
import os
import sys
import zlib
from collections.abc import Sequence
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec
from pathlib import Path
from types import ModuleType

PACKAGE = Path(__file__).parent
FOLDER = PACKAGE / "_native"
MANIFEST = FOLDER / f"sources{EXTENSION_SUFFIXES[0]}.json"
"""The modules that were built for this Python, and the checksum of each file that they were made from."""
_PREFIXES = ("simwarehouse.sim.", "simwarehouse.floor.routing.", "simwarehouse._cython")  # `--help` needs none of them
SWITCH = "SIMWAREHOUSE_PLAIN_PYTHON"


def checksum(source: str) -> int:
    return zlib.crc32((PACKAGE / source).read_bytes())


def path_of(module: str) -> Path:
    return FOLDER / f"{module}{EXTENSION_SUFFIXES[0]}"


@cache
def built_modules() -> frozenset[str]:
    """All of them or none, since they reach into one another's objects."""
    if os.environ.get(SWITCH) or os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return frozenset()
    try:
        manifest = json.loads(MANIFEST.read_bytes())
        is_current = all(checksum(source) == known for source, known in manifest["sources"].items())
        is_whole = all(path_of(module).is_file() for module in manifest["modules"])
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return frozenset()
    return frozenset(manifest["modules"] if is_current and is_whole else ())


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not name.startswith(_PREFIXES) or name not in built_modules():
            return None
        spec = ModuleSpec(name, ExtensionFileLoader(name, file := str(path_of(name))), origin=file)
        spec.has_location = True
        return spec


def prefer_machine_code() -> None:
    sys.meta_path.insert(0, _Finder())
