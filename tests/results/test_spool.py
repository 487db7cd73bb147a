import errno
import gc
import io
import os
import pickle
import shutil
import sys
import tempfile

import pandas as pd
import pytest

from simwarehouse import InputError, load_result, load_scenario, run, save_result
from simwarehouse.results import spool
from simwarehouse.results.text.answer import answer
from simwarehouse.sim.engine import recorder

CHANGES = {
    "duration": "2h",
    "warmup": "10min",
    "fleet.count": 3,
    "demand.orders_per_day": 3000,
    "traffic.model": "lanes",
}
SCENARIO = load_scenario("demo", CHANGES | {"demand.lines_per_order": 2, "demand.due_in": "10min"})
LONG = ("orders", "lines", "trips", "moves", "passages")


@pytest.fixture(scope="module")
def in_memory():
    return run(SCENARIO)


@pytest.fixture
def temporary(tmp_path, monkeypatch, in_memory):
    """Blocks are short, and the temporary folder is the test's own."""
    monkeypatch.setattr(spool, "BLOCK_ROWS", 128)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return tmp_path / "temporary"


def on_disk(result):
    return {name for name, table in result.tables.data.items() if isinstance(table, spool.SpooledTable)}


def assert_same_tables(result, expected):
    assert list(result.tables) == list(expected.tables)
    for name, table in expected.tables.items():
        pd.testing.assert_frame_equal(result.tables[name], table, check_exact=True, obj=name)


def test_records_that_went_to_disk_are_those_kept_in_memory(temporary, in_memory):
    result = run(SCENARIO)
    assert (result.summary, answer(result)) == (in_memory.summary, answer(in_memory))
    assert on_disk(result) >= set(LONG)
    assert not on_disk(in_memory)
    assert_same_tables(pickle.loads(pickle.dumps(result)), in_memory)
    assert_same_tables(result, in_memory)
    assert result.trips is result.trips


def test_saving_loads_no_table_and_the_result_outlives_its_folder(temporary, in_memory, tmp_path):
    result = run(SCENARIO)
    folder = save_result(result, tmp_path / "spooled", report=False)
    other = save_result(in_memory, tmp_path / "whole", report=False)
    assert on_disk(result) >= set(LONG)
    for name in LONG:
        assert (folder / f"{name}.parquet").read_bytes() == (other / f"{name}.parquet").read_bytes()
    assert_same_tables(load_result(folder), in_memory)
    shutil.rmtree(folder)
    assert_same_tables(result, in_memory)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no /dev/fd")
def test_a_table_that_was_read_holds_no_file_open(temporary):
    result = run(SCENARIO)
    gc.collect()
    before = len(os.listdir("/dev/fd"))
    assert "lines" in on_disk(result)
    assert result.lines["order"].notna().all()
    assert len(os.listdir("/dev/fd")) == before


@pytest.mark.parametrize("count", [0, 127, 128, 129, 256])
def test_a_table_may_end_at_any_place_in_a_block(temporary, count):
    rows = [(float(number), number, 1) for number in range(count)]
    tables = spool.Tables(bays=recorder.Recorder().table_in_blocks("bays", count, rows.__getitem__))
    assert tables["bays"]["station"].tolist() == list(range(count))


def test_an_interrupted_run_leaves_no_file_named_or_open(temporary, monkeypatch):
    files, make = [], tempfile.TemporaryFile
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **options: files.append(make(**options)) or files[-1])

    def interrupt(share):
        if files:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(SCENARIO, progress=interrupt)
    gc.collect()
    assert [file.closed for file in files] == [True]
    assert not list(temporary.iterdir())


def test_a_full_temporary_disk_is_explained(temporary, monkeypatch):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **options: Full())
    with pytest.raises(InputError, match=r"temporary: .* No space left on device\. Make room, or set TMPDIR"):
        run(SCENARIO)
