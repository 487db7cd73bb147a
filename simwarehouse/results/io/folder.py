"""The run folder: writing it, and reading it back."""

import json
import os
import re
from collections.abc import Callable, Container, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from simwarehouse.errors import InputError
from simwarehouse.files import output_sha256, read_bytes, read_text
from simwarehouse.limits import MOST_RUN_TABLE_BYTES
from simwarehouse.results.io.parquet import write_tables
from simwarehouse.results.io.provenance import resolved_yaml
from simwarehouse.results.io.replacing import recover, sole_writer, swap_in
from simwarehouse.results.io.staging import entries, rename_numbered, staging_folder
from simwarehouse.results.measures import FORMAT, completed_summary
from simwarehouse.results.records import RunRecords
from simwarehouse.results.tables import TABLES
from simwarehouse.scenario import load_scenario

RUNS = Path("runs")
SUMMARY, SCENARIO, PROVENANCE, REPORT = "summary.json", "scenario.yaml", "provenance.json", "report.html"
YARDSTICK = "yardstick.json"
_LONGEST_NAME = 50
_LATER_COLUMNS = {"stations": {"type": ""}}
_LATER_TABLES = {"bay_places", "crossings", "places", "stops"}


def json_bytes(document: Mapping[str, Any]) -> bytes:
    """The one spelling of JSON, for files and for standard output. Equal numbers, such as 0 and 0.0, look alike."""
    plain = json.loads(json.dumps(document), parse_float=lambda text: json.loads(text.removesuffix(".0")))
    return (json.dumps(plain, indent=2, allow_nan=False) + "\n").encode()


def check_destination(folder: Path | None, overwrite: bool) -> None:
    """Refuse a place that `write_folder` would refuse, before any time is spent. None stands for the default."""
    target = RUNS if folder is None else folder
    nearest = next(path for path in (target, *target.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest}: this is a file, not a folder. Choose another folder with --out.")
    if not os.access(nearest, os.R_OK | os.W_OK | os.X_OK):
        raise InputError(f"{nearest}: this folder cannot be written to. Choose another with --out.")
    if folder is not None and folder.is_dir():
        recover(folder)
        _replaceable(folder, overwrite)


def write_folder(result: RunRecords, folder: Path | None, *, overwrite: bool = False, page: str | None = None) -> Path:
    """Write a result, with `page` as its report."""

    def write(stage: Path) -> list[Path]:
        write_tables(result.tables, stage)
        (stage / SCENARIO).write_bytes(resolved_yaml(result.scenario).encode())
        _write_yardstick(result.yardstick, stage)
        return seal(stage, result.summary, result.provenance, page)

    return publish(write, result.scenario.name, folder, overwrite)


def publish(write: Callable[[Path], list[Path]], name: str, folder: Path | None, overwrite: bool) -> Path:
    """Make the files that `write` puts in a staging folder appear whole. An error or Ctrl-C changes nothing."""
    check_destination(folder, overwrite)
    try:
        if folder is None:
            with staging_folder(RUNS) as stage:
                write(stage)
                return rename_numbered(stage, _safe_name(name))
        if not folder.is_dir():
            with staging_folder(folder.parent) as stage:
                write(stage)
                try:
                    return stage.rename(folder)
                except OSError:
                    if not folder.is_dir():  # else another run has got there first
                        raise
        # A folder that exists stays itself: it may be a mount, a link or someone's working directory.
        with staging_folder(folder) as stage:
            files = write(stage)
            with sole_writer(folder) as outgoing:
                swap_in(files, _replaceable(folder, overwrite), folder, outgoing)
            return folder
    except OSError as error:
        raise InputError(
            f"{folder or RUNS}: the results cannot be written: {error.strerror or error}. "
            "Mend that, or choose another folder with --out."
        ) from None


def read_folder(folder: Path) -> RunRecords:
    recover(folder)
    if not (folder / SUMMARY).is_file():
        raise InputError(f"{folder}: not a run folder, as it has no {SUMMARY}. Name a folder that `run` wrote.")
    summary = read_json(folder / SUMMARY)
    if "study" in summary:
        raise InputError(f"{folder}: this folder holds a study of many runs. Open it with load_study.")
    made_by = read_json(folder / PROVENANCE)
    written = made_by.pop("files", None) or ()
    tables = {name: _read_run_table(folder, name, written) for name in TABLES}
    scenario = load_scenario(folder / SCENARIO)
    summary = completed_summary(summary, scenario, tables)
    return RunRecords(scenario, summary, tables, made_by, _read_yardstick(folder / YARDSTICK))


def _read_run_table(folder: Path, name: str, written: Container[str]) -> pd.DataFrame:
    """A table that is newer than the run is empty."""
    path, table, later = folder / f"{name}.parquet", TABLES[name], _LATER_COLUMNS.get(name, {}).items()
    if name in _LATER_TABLES and path.name not in written and not path.exists():
        return table.frame(dict.fromkeys(table.columns, ()))
    return read_table(path, lambda frame: table.frame(frame.assign(**{k: v for k, v in later if k not in frame})))


def replace_report(folder: Path, page: str, yardstick: Mapping[str, Any]) -> Path:
    """Put a new report in a run's or a study's folder. The other files keep their hashes, so an edit stays an edit."""
    try:
        with staging_folder(folder) as stage:
            (stage / REPORT).write_bytes(page.encode(errors="replace"))
            _write_yardstick(yardstick, stage)
            with sole_writer(folder) as outgoing:
                made_by = read_json(folder / PROVENANCE)
                if not isinstance(before := made_by.get("files"), dict):
                    raise InputError(f"{folder / PROVENANCE}: this file is damaged. Run the scenario again.")
                hashes = {path.name: output_sha256(path) for path in sorted(stage.iterdir())}
                old = [folder / name for name in hashes if (folder / name).is_file()]
                old = [path for path in old if output_sha256(path) in (before.get(path.name), hashes[path.name])]
                made_by["files"] = dict(sorted((before | hashes).items()))
                (stage / PROVENANCE).write_bytes(json_bytes(made_by))
                swap_in(sorted(stage.iterdir()), [*old, folder / PROVENANCE], folder, outgoing)
    except OSError as error:
        raise InputError(
            f"{folder}: the report cannot be written: {error.strerror or error}. Mend that, or copy the folder."
        ) from None
    return folder / REPORT


def _write_yardstick(yardstick: Mapping[str, Any], stage: Path) -> None:
    if yardstick:
        (stage / YARDSTICK).write_bytes(json_bytes({"format": FORMAT, **yardstick}))


def _read_yardstick(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        found = read_json(path)
    except InputError:
        found = {}
    if "unknown" not in found and not {"throughput_lines_per_h", "order_time_s"} <= found.keys():
        return {"unknown": f"{YARDSTICK} is damaged."}
    return {key: value for key, value in found.items() if key != "format"}


def seal(stage: Path, summary: Mapping[str, Any], made_by: Mapping[str, Any], page: str | None) -> list[Path]:
    """Add the report, the summary and the hashes. Of the files listed the summary is last: it marks a folder whole."""
    if page is not None:
        (stage / REPORT).write_bytes(page.encode(errors="replace"))
    (stage / SUMMARY).write_bytes(json_bytes(summary))
    hashes = {path.name: output_sha256(path) for path in sorted(stage.iterdir())}
    (stage / PROVENANCE).write_bytes(json_bytes({"format": FORMAT, **made_by, "files": hashes}))
    return sorted(stage.iterdir(), key=lambda path: (path.name == SUMMARY, path.name))


def _replaceable(folder: Path, overwrite: bool) -> list[Path]:
    """The files of an earlier run that are as it wrote them, the summary first. All else is the user's."""
    present = entries(folder)
    if not present:
        return []
    try:
        hashes = json.loads((folder / PROVENANCE).read_bytes())["files"]
    except (OSError, ValueError, LookupError, TypeError):
        hashes = None
    if not isinstance(hashes, dict) or SUMMARY not in hashes:
        raise InputError(f"{folder}: this folder is not empty, and is not a run folder. Choose a new or empty one.")
    if not overwrite:
        raise InputError(f"{folder}: this folder holds an earlier run. Choose another, or replace it with --overwrite.")
    ours = [
        path for path in present if path.name in hashes and path.is_file() and output_sha256(path) == hashes[path.name]
    ]
    return [*sorted(ours, key=lambda path: path.name != SUMMARY), folder / PROVENANCE]


def _safe_name(name: str) -> str:
    return re.sub(r"[\W_]+", "-", name)[:_LONGEST_NAME].strip("-") or "run"


def read_json(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(read_text(path))
    except ValueError:
        document = None
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        raise InputError(f"{path}: this file is damaged, or simwarehouse did not write it. Run the scenario again.")
    if document["format"] > FORMAT:
        raise InputError(
            f"{path}: format {document['format']} is newer than this release reads ({FORMAT}). Upgrade simwarehouse."
        )
    return document


def read_table(path: Path, typed: Callable[[pd.DataFrame], pd.DataFrame] = pd.DataFrame) -> pd.DataFrame:
    try:
        return typed(pd.read_parquet(pa.BufferReader(read_bytes(path, MOST_RUN_TABLE_BYTES))))
    except MemoryError:  # Arrow's is an ArrowException too
        raise
    except (pa.ArrowException, OSError, KeyError):
        raise InputError(f"{path}: this table is damaged. Run the scenario again.") from None
