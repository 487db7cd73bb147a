"""Where robots drove, rebuilt from a result's records."""

import numpy as np

from simwarehouse.floor.model import Floats, Floor, Nodes
from simwarehouse.floor.routing.router import Router
from simwarehouse.results import Result
from simwarehouse.results.passages import replay_passages
from simwarehouse.units import ROUNDING_M

MOST_STEPS = 1_500_000
"""The lanes that are followed for one heat map: about a second's work."""


def recorded_floor(result: Result) -> Floor:
    nodes, lanes = result.nodes, result.lanes
    return Floor(
        xy=np.array(nodes[["x", "y"]], dtype=np.float64),
        lanes=np.array(lanes[["source", "target"]], dtype=np.int64, order="C"),
        lane_m=np.array(lanes["length_m"], dtype=np.float64),
        storage=np.flatnonzero(nodes["kind"] == "storage"),
        workstations=np.flatnonzero(nodes["kind"] == "workstation"),
    )


def sampled_share(result: Result, most_steps: int = MOST_STEPS) -> float:
    """The share of the drives that the heat map follows."""
    steps = result.moves["metres"].sum() / result.lanes["length_m"].mean() if len(result.lanes) else 0
    return float(most_steps / max(steps, most_steps))


def drive_heat(result: Result, most_steps: int = MOST_STEPS) -> Floats:
    """How often a robot drove onto each node. A sample of the drives is scaled up to stand for all of them."""
    steps, times = _steps(result, sampled_share(result, most_steps))
    return np.bincount(steps[:, 1], times, len(result.nodes)).astype(np.float64)


def road_heat(result: Result, pairs: Nodes) -> Floats:
    """How often a robot drove between each pair of nodes, either way. The pairs are those of `basics.roads`."""
    steps, times = _steps(result, sampled_share(result))
    known, driven = (np.sort(each, axis=1) @ (len(result.nodes), 1) for each in (pairs, steps))
    on_a_road = np.isin(driven, known)
    return np.bincount(known.searchsorted(driven[on_a_road]), times[on_a_road], len(pairs)).astype(np.float64)


def _steps(result: Result, share: float) -> tuple[Nodes, Floats]:
    """The start and end of each lane that the sampled drives took, and how many passes that stands for."""
    reserved = result.scenario.traffic.model != "free"
    moves, passages = result.moves, result.passages
    drives = passages[passages["state"] == "driving"] if reserved else moves[moves["metres"] > 0]
    if drives.empty:
        return np.empty((0, 2), dtype=np.int64), np.empty(0)
    # A fixed seed keeps the picture the same each time that it is drawn.
    sample = drives.sample(max(round(share * len(drives)), 1), random_state=0)
    scale = len(drives) / len(sample)
    if reserved:  # robots leave the shortest route, so their passages are followed instead
        passed = replay_passages(result, sample)[["source", "target"]].to_numpy(np.int64)
        return passed, np.full(len(passed), scale)
    router, kinds = Router(recorded_floor(result)), sample.value_counts(["source", "target", "metres"], sort=False)
    routes = []
    for source, target, metres in kinds.index.tolist():
        nodes, driven_m = router.route(source, target)
        routes.append(nodes[: driven_m.searchsorted(metres + ROUNDING_M)])
    nodes, route = np.concatenate(routes), np.repeat(np.arange(len(routes)), [len(each) for each in routes])
    goes_on = np.flatnonzero(np.diff(route) == 0)
    return np.column_stack([nodes[goes_on], nodes[goes_on + 1]]), kinds.to_numpy()[route[goes_on]] * scale
