"""Round trips in 1,000 s on warehouse_small.map with `physical`, beside PIBT's. Exits with 1 if too few are made."""

import sys
import tempfile

import numpy as np
import pandas as pd
from timing import DATA

import simwarehouse

SMALL_MAP = DATA / "layouts/grid/warehouse_small.map"
ROBOTS = 25, 50, 100, 150, 200, 300
# By the seconds of the stay at each end. docs/validation.md says where these come from.
PIBT = {0: (380, 717, 1265, 1671, 1933, 2080), 5: (326, 612, 1102, 1457, 1712, 1881)}
LEAST_SHARE, UP_TO_ROBOTS, SEEDS = 0.9, 150, (1, 2, 3)


def backlog(folder: str, seed: int) -> str:
    """Retrievals of random SKUs to random docks, all released at the start."""
    rng, rows, path = np.random.default_rng(seed), 6000, f"{folder}/{seed}.csv"
    log = {"time": 0, "type": "retrieval", "sku": rng.integers(3000, size=rows), "dock": rng.integers(1, 41, rows)}
    pd.DataFrame(log).to_csv(path, index=False)
    return path


def scenario(log: str, robots: int, stay_s: int, seed: int) -> simwarehouse.Scenario:
    no_drain = {"idle_w": 0, "drive_w": 0, "loaded_w": 0}
    settings = {
        "duration": 1000,
        "seed": seed,
        "floor": {"file": str(SMALL_MAP), "cell_m": 1},
        "demand": {"file": log},
        "fleet": {"count": robots, "speed_mps": 1, "lift_s": stay_s, "battery": no_drain},
        "dispatch": {"allocation": "fcfs"},
        "placement": {"agent": "none"},
    }
    return simwarehouse.load_scenario(settings)


def trips(log: str, robots: int, stay_s: int, seed: int, model: str = "physical") -> int:
    result = simwarehouse.run(scenario(log, robots, stay_s, seed).replace({"traffic.model": model}))
    assert model == "free" or simwarehouse.check_traffic(result).empty
    return int(result.summary["lines"]["completed"])


def main() -> None:
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        logs = {seed: backlog(folder, seed) for seed in SEEDS}
        for stay_s, published in PIBT.items():
            print(f"A stay of {stay_s} s\nrobots    free  physical    PIBT   share")
            for robots, pibt in zip(ROBOTS, published, strict=True):
                free, made = (
                    np.mean([trips(logs[seed], robots, stay_s, seed, model) for seed in SEEDS])
                    for model in ("free", "physical")
                )
                print(f"{robots:6}{free:8,.0f}{made:10,.0f}{pibt:8,}{made / pibt:8.0%}", flush=True)
                failed |= robots <= UP_TO_ROBOTS and made < LEAST_SHARE * pibt
    sys.exit(int(failed))


if __name__ == "__main__":
    main()
