"""What made a result: versions, input hashes and the resolved scenario."""

import json
import os
import platform
from importlib.metadata import version
from operator import attrgetter
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel

from simwarehouse.files import sha256
from simwarehouse.results.measures import FORMAT
from simwarehouse.scenario import Scenario

CLASS_KEYS = ("placement.agent", "charging.policy", "dispatch.allocation", "dispatch.workstation_rule")
"""The keys that may name a user's class, as `file.py:Class`."""

_PACKAGES = ("simwarehouse", "networkx", "numba", "numpy", "pandas", "pyarrow", "pydantic", "scipy", "shapely", "simpy")


def provenance(scenario: Scenario) -> dict[str, Any]:
    inputs = [*scenario.input_files(), *(file for file, _ in _user_classes(scenario).values())]
    return {
        "format": FORMAT,
        "versions": versions(),
        # Hashing a pipe would use it up, and a missing file is for its reader to explain.
        "inputs": {str(path): sha256(path) for path in inputs if path.is_file()},
    }


def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}}


def resolved_yaml(scenario: Scenario) -> str:
    """Every setting, with absolute paths, so that it reruns from anywhere and under other defaults."""
    return _as_yaml(scenario.model_dump(mode="json", warnings=False), scenario)


def brief_yaml(scenario: Scenario) -> str:
    """Only what was written, by the user or with `replace`. Paths are absolute, so that it runs from anywhere."""
    resolved = scenario.model_dump(mode="json", warnings=False)
    settings = {"version": scenario.version} | _with_paths(scenario.written, scenario, resolved)
    return _as_yaml({key: settings[key] for key in resolved if key in settings}, scenario)


def _with_paths(written: Any, value: Any, resolved: Any) -> Any:
    """The user's own words, such as 4h, but for paths and for what YAML cannot hold."""
    if isinstance(written, dict) and isinstance(value, BaseModel):
        given = {key: each for key, each in written.items() if each != {}}
        return {key: _with_paths(each, getattr(value, key, None), resolved.get(key)) for key, each in given.items()}
    is_path = isinstance(value, Path) or (isinstance(value, tuple) and any(isinstance(each, Path) for each in value))
    try:
        return resolved if is_path or isinstance(written, dict) else json.loads(json.dumps(written))
    except TypeError:
        return resolved


def _as_yaml(settings: dict[str, Any], scenario: Scenario) -> str:
    for key, (file, name) in _user_classes(scenario).items():
        section, setting = key.split(".")
        settings[section][setting] = f"{file}:{name}"
    return settings_yaml(settings)


def settings_yaml(settings: dict[str, Any]) -> str:
    return yaml.dump(settings, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=120)


def class_file(text: str, folder: Path) -> tuple[Path, str] | None:
    """The absolute file and the class in `file.py:Class`. None for any other name."""
    file, _, name = text.rpartition(":")
    return ((folder / os.path.expanduser(file)).absolute(), name) if file.endswith(".py") else None


def names_own_class(scenario: Scenario) -> bool:
    """Whether a run loads code of the user's, from a file or from a module."""
    return any(":" in text for text in attrgetter(*CLASS_KEYS)(scenario))


def _user_classes(scenario: Scenario) -> dict[str, tuple[Path, str]]:
    texts = attrgetter(*CLASS_KEYS)(scenario)
    found = {key: class_file(text, scenario.folder) for key, text in zip(CLASS_KEYS, texts, strict=True)}
    return {key: place for key, place in found.items() if place}


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.Node:
        # Scenarios read more as numbers than plain YAML does, such as 1e3.
        numeric = text.lstrip("+-.")[:1].isdigit() and not text.endswith("%")
        return self.represent_scalar("tag:yaml.org,2002:str", text, style='"' if numeric else None)

    def represent_items(self, items: list[Any]) -> yaml.Node:
        inline = not any(isinstance(item, dict) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=inline)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(list, _Dumper.represent_items)
