"""Hatch's hook, which compiles while the package is installed. If that fails, it is installed as plain Python."""

import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if subprocess.run([sys.executable, "-m", "compiling"], cwd=self.root, check=False).returncode:
            self.app.display_warning("simwarehouse could not be compiled. It works without that, but more slowly.")
        elif version != "editable":
            build_data["artifacts"].append(f"/simwarehouse/_native/*{EXTENSION_SUFFIXES[0]}*")
            build_data["pure_python"], build_data["infer_tag"] = False, True
