"""Everything that the replay's script needs. Names from users' files are only ever inside the packed data."""

import json
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.report.basics import end_kind, roads
from simwarehouse.report.replay.deaths import deaths_and_revivals
from simwarehouse.report.replay.network import station_histories
from simwarehouse.report.replay.packing import pack_json, pack_table
from simwarehouse.report.replay.scene import CHARGE_COLOURS, COLOURS, busy_spells, grid_cell_m, lane_m
from simwarehouse.report.replay.tracks import STATES, TICKS_PER_S, TrackBuilder
from simwarehouse.results import Result

_TICK_S = 1 / TICKS_PER_S
_TRIAL_ROBOTS = 20
_AMPLE_BYTES_A_ROW = 200
_MARGIN = 0.95


def payload(result: Result, most_bytes: int) -> tuple[str, int]:
    """The data as JSON that holds no `<`, and how many robots it follows: all that fit, and at least one."""
    cell_m, origin = grid_cell_m(result), result.nodes[["x", "y"]].to_numpy().min(axis=0)
    unit_m = cell_m / 256 if cell_m else 0.01  # on a grid, the lowest byte of a step is then nearly always 0
    outlines, busy = busy_spells(result)
    visits = result.charges[result.charges["station"] >= 0].dropna(subset="arrived_s").sort_values("arrived_s")
    lanes = result.lanes[["source", "target"]].to_numpy(np.int64)
    pairs = roads(lanes[:0] if cell_m else lanes)[0]
    x, y = (result.nodes[["x", "y"]].to_numpy() - origin).T
    kind = result.nodes["kind"]
    tables: dict[str, dict[str, tuple[ArrayLike, float]]] = {
        "nodes": {
            "x": (x, unit_m),
            "y": (y, unit_m),
            "storage": (kind == "storage", 1),
            "workstation": (kind == end_kind(result), 1),
            "parking": (kind.index.isin(result.places.query("use == 'parking'")["node"]), 1),
        },
        "roads": {"source": (pairs[:, 0], 1), "target": (pairs[:, 1], 1)},
        "busy": {"time": (busy["time_s"], _TICK_S), "zone": (busy["zone"], 1), "strength": (busy["strength"], 0.05)},
        "visits": {
            "station": (visits["station"], 1),
            "arrived": (visits["arrived_s"], _TICK_S),
            "started": (visits["start_s"].fillna(visits["end_s"]), _TICK_S),
            "left": (visits["end_s"], _TICK_S),
        },
    }
    data: dict[str, Any] = {
        "story": pack_json(_story(result, origin, cell_m, outlines)),
        "tables": {name: pack_table(columns) for name, columns in tables.items()},
    }
    room, tracer, fleet = most_bytes - len(json.dumps(data)), TrackBuilder(result), len(result.robots)

    def follow(count: int) -> tuple[list[dict[str, Any]], int]:
        batches = _packed_tracks(tracer, np.arange(count) * fleet // count, origin, unit_m)
        return batches, len(json.dumps(batches))

    # A trial with a few robots shows how many will fit, so that no time goes on routes that are then left out.
    is_small = (len(result.moves) + len(result.passages)) * _AMPLE_BYTES_A_ROW < room
    count = fleet if is_small else min(fleet, _TRIAL_ROBOTS)
    data["tracks"], size = follow(count)
    if count < fleet and (fitting := min(int(_MARGIN * count * room / size), fleet)) > count:
        count = fitting
        data["tracks"], size = follow(count)
    while size > room and count > 1:
        count = max(int(_MARGIN * count * room / size), 1)
        data["tracks"], size = follow(count)
    return json.dumps(data, separators=(",", ":")), count


def _packed_tracks(tracer: TrackBuilder, robots: Nodes, origin: Floats, unit_m: float) -> list[dict[str, Any]]:
    return [
        pack_table(
            {
                "robot": (tracks.robot, 1),
                "time": (tracks.tick * _TICK_S, _TICK_S),
                "x": (tracks.x - origin[0], unit_m),
                "y": (tracks.y - origin[1], unit_m),
                "charge": (tracks.charge, 0.002),
                "state": (tracks.state, 1),
            }
        )
        for tracks in tracer.batches(robots)
    ]


def _story(result: Result, origin: Floats, cell_m: float | None, outlines: list[Floats]) -> dict[str, Any]:
    """Places are metres from `origin`, and a time that never came is null."""
    nodes, deaths, (left, top) = result.nodes, deaths_and_revivals(result), origin
    levels = nodes[nodes["level"] != ""].groupby("level").agg(left=("x", "min"), right=("x", "max"), y=("y", "min"))
    levels = levels.assign(x=(levels["left"] + levels["right"]) / 2 - left, y=levels["y"] - top).reset_index()
    faults = result.faults.groupby("fault", sort=False).agg(
        **{name: (name, "first") for name in ("kind", "start_s", "end_s", "robot")}, nodes=("node", list)
    )
    return {
        "duration_s": result.summary["duration_s"],
        "origin": origin.tolist(),
        "cell_m": cell_m,
        "lane_m": lane_m(result),
        "colours": {**COLOURS, "charge": CHARGE_COLOURS},
        "states": STATES,
        "window_s": result.scenario.placement.busy.window,
        "zones": [(outline - origin).round(3).tolist() for outline in outlines],
        "levels": _rows(levels, "level", "x", "y"),
        "feeds": result.sites.loc[result.sites["feed"], "site"].tolist(),
        "stations": [
            {"node": node, "name": nodes["name"].iat[node], "history": [each._asdict() for each in history]}
            for node, history in station_histories(result).items()
        ],
        "places": _rows(result.places.query("use != 'parking'"), "node", "use", "start_s", "end_s"),
        "links": _rows(result.links, "source", "target", "decided_s", "opens_s", "closed_s"),
        "decisions": _rows(result.decisions, "time_s", "action", "site", "other_site", "bays", "reason"),
        "faults": _rows(faults, "kind", "start_s", "end_s", "robot", "nodes"),
        "deaths": _rows(
            deaths.assign(x=deaths["x"] - left, y=deaths["y"] - top), "time_s", "robot", "x", "y", "reason", "revived_s"
        ),
        "robots": _rows(result.robots, "group", "distance_m", "used_wh"),
    }


def _rows(table: pd.DataFrame, *columns: str) -> Any:
    return json.loads(table[list(columns)].to_json(orient="records", double_precision=10))
