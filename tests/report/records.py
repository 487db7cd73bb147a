"""Results written out by hand, for testing what is made from them."""

import numpy as np
import pandas as pd

from simwarehouse.results import Result
from simwarehouse.results.measures import summarise
from simwarehouse.results.tables import TABLES
from simwarehouse.scenario import load_scenario


def table(name, rows):
    """Columns that a row leaves out are 0, empty or the first of their values."""
    columns = TABLES[name].columns
    blank = {key: kind[0] if isinstance(kind, tuple) else kind() for key, kind in columns.items()}
    return TABLES[name].frame(pd.DataFrame([blank | row for row in rows], columns=list(columns)))


def corridor(name="corridor", notes=(), **replaced):
    """One robot on `E.........S` for 100 s: out, back with the pod (the line is done at 32 s), and out again."""
    kinds = ["workstation", *["aisle"] * 9, "storage"]
    rows = {
        "nodes": [{"x": x, "kind": kind} for x, kind in enumerate(kinds)],
        "lanes": [{"source": a, "target": b, "length_m": 1} for x in range(10) for a, b in ((x, x + 1), (x + 1, x))],
        "orders": [{"order": "A", "lines": 1, "completed_s": 32}],
        "lines": [{"order": "A", "sku": "x", "quantity": 1, "completed_s": 32}],
        "moves": [{"source": a, "target": b, "metres": 10} for a, b in ((0, 10), (10, 0), (0, 10))],
        "robots": [{"initial_wh": 100, "used_wh": 5.7, "final_wh": 94.3, "distance_m": 30, "died_s": np.nan}],
        "timeline": [
            {"time_s": time, "alive": 1, **{f"charge_{band}": charge for band in ("min", "p10", "p50", "p90", "max")}}
            for time, charge in ((0, 1), (100, 0.943))
        ],
    } | replaced
    tables = {key: table(key, rows.get(key, [])) for key in TABLES}
    scenario = load_scenario({"name": name, "duration": 100, "fleet": {"count": len(rows["robots"])}})
    return Result(scenario, summarise(scenario, tables, 100.0, list(notes)), tables)
