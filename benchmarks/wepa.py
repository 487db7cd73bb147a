"""The WEPA row: the same orders and 40 vehicles in simwarehouse and in SLAPStack, set-up left out on both sides."""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

from timing import HERE, Figure, data_file, measure

PACKAGES = ("slapstack==0.1.1", "slapstack-controls==0.1.1", "numpy<2")
ENVIRONMENT = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "simwarehouse/slapstack-0.1.1"
DAY_S = 86400
_TO_FINISH_S = 3600  # SLAPStack runs until its last order is done


def compare(days: int) -> list[Figure]:
    orders, python = data_file("wepa/orders-week.csv"), _slapstack_python()
    with tempfile.TemporaryDirectory() as folder:
        output = measure(HERE / "wepa_slapstack.py", orders, days * DAY_S - 1, python=python, folder=folder).output
    theirs, ours = json.loads(output.splitlines()[-1]), measure(__file__, days).figures
    rate = ours["orders"] / ours["seconds"] / theirs["orders"]
    figures = [
        Figure("orders per second, over SLAPStack's", rate * theirs["seconds"], least=200),
        Figure("the same, without SLAPStack's policies", rate * (theirs["seconds"] - theirs["deciding_s"])),
        Figure("orders completed, over SLAPStack's", ours["orders"] / theirs["orders"], least=1),
    ]
    for name, side in (("simwarehouse", ours), ("SLAPStack", theirs)):
        figures += [
            Figure(f"{name}: orders completed", side["orders"]),
            Figure(f"{name}: orders per second", side["orders"] / side["seconds"]),
            Figure(f"{name}: metres an order", side["metres"]),
            Figure(f"{name}: mean service time, s", side["service_s"]),
        ]
    return [*figures, Figure("SLAPStack: pallets shifted an order", theirs["shifts"] / theirs["orders"])]


def _slapstack_python() -> Path:
    python, installed = ENVIRONMENT / "bin/python", ENVIRONMENT / "installed"
    if not installed.exists():
        print(f"  Installing SLAPStack in {ENVIRONMENT}", flush=True)
        measure("-m", "venv", ENVIRONMENT)
        measure("-m", "pip", "install", *PACKAGES, python=python)
        installed.touch()
    return python


def _our_side(days: int) -> dict[str, float]:
    """From the first event to the summary, as in docs/replay.md but with SLAPStack's 15 s of handling."""
    import simwarehouse

    scenario = {
        "floor": {"file": data_file("wepa/layout-with-chargers.csv"), "cell_m": 1.4},
        "demand": {"file": data_file("wepa/orders-week.csv"), "replay": {"first_day": 1, "last_day": days}},
        "duration": days * DAY_S + _TO_FINISH_S,
        "storage": {"pallets_per_place": 3},
        "fleet": {"preset": "mir250", "count": 40, "speed_mps": 2, "lift_s": 15},
        "placement": {"agent": "none"},
    }
    simwarehouse.run(scenario | {"duration": "6h"})  # compiled code loads on its first call, which is set-up
    clock_s = []
    summary = simwarehouse.run(scenario, progress=lambda share: clock_s.append(time.process_time())).summary
    orders = summary["lines"]["completed"]
    return {
        "orders": orders,
        "seconds": time.process_time() - clock_s[0],
        "metres": summary["distance_m"] / orders,
        "service_s": summary["order_time_s"]["mean"],
    }


if __name__ == "__main__":
    print(json.dumps(_our_side(int(sys.argv[1]))))
