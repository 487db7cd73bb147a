"""Prints the tables of docs/charging.md: `coordinated` against the other policies, on the same stations.

Name sections to run only those: `named`, `bays`, `generated`. It takes about 150 s of CPU.
"""

import sys
from typing import NamedTuple

import numpy as np
from timing import DATA

from simwarehouse import Scenario, load_scenario
from simwarehouse.floor.load import load_floor
from simwarehouse.sim import simulate

SEEDS = (101, 102, 103)
GENERATED = range(3000, 3060)
OTHERS = ("reserve-aware", "threshold", "opportunistic")
NO_DRAW = {"idle_w": 0, "drive_w": 0, "loaded_w": 0}


def kiva(width_m, height_m):
    return {"kiva": {"width_m": width_m, "height_m": height_m}}


SLOW = {
    "duration": "4h",
    "floor": kiva(40, 24),
    "demand": {"orders_per_day": 7500},
    "fleet": {
        "count": 10,
        "initial_charge": ["30%", "90%"],
        "battery": {"capacity_wh": 600, "idle_w": 60, "drive_w": 200, "loaded_w": 260},
    },
    "chargers": {"power_w": 450},
    "charging": {"target": "90%"},
}
FAST = {"duration": "8h", "floor": kiva(100, 44), "demand": {"orders_per_day": 21000}, "fleet": {"count": 40}}
PALLETS = {
    "floor": {"file": str(DATA / "wepa/layout.csv"), "cell_m": 1.4},
    "demand": {"file": str(DATA / "wepa/orders-week.csv"), "replay": {"day": 2}},
    "storage": {"pallets_per_place": 3},
    "fleet": {"count": 30, "preset": "mir250"},
}
MIXED = {
    "duration": "4h",
    "floor": kiva(80, 40),
    "demand": {"orders_per_day": 16000},
    "fleet": {
        "groups": [
            {"name": "small", "count": 16, "battery": {"capacity_wh": 90}, "charge_w": 1500},
            {"name": "large", "count": 8, "preset": "mir250", "initial_charge": ["20%", "70%"]},
        ]
    },
}
PEAK = {"floor": kiva(80, 40), "demand": {"orders_per_day": 9000, "profile": "evening-peak"}, "fleet": {"count": 18}}
HALL = {
    "duration": "8h",
    "floor": {"kiva": {"width_m": 400, "height_m": 20, "workstations": [[0, 4], [0, 10], [0, 16]]}},
    "demand": {"orders_per_day": 2500},
    "fleet": {"count": 20, "battery": {"capacity_wh": 80}},
}
NAMED = {
    "Slow chargers, 3 bays": (SLOW, [(20, 12, 3)], {}),
    "The same for three days": (SLOW, [(20, 12, 3)], {"duration": "72h"}),
    "Fast chargers, 2 bays": (FAST, [(50, 22, 2)], {}),
    "Mixed fleet, 3 bays": (MIXED, [(40, 20, 3)], {}),
    "WEPA day, 2 bays": (PALLETS, [(88.2, 37.8, 2)], {}),
    "WEPA, three days": (PALLETS, [(88.2, 37.8, 2)], {"demand.replay": {"first_day": 1, "last_day": 3}}),
    "WEPA day, 8 h outage": (
        PALLETS,
        [(88.2, 37.8, 2)],
        {"fleet.count": 27, "faults.outages": [{"start": "6h", "duration": "8h"}]},
    ),
    "A peak beyond the fleet": (PEAK, [(40, 2, 2)], {}),
    "Jobs beyond one charge": (HALL, [(2, 10, 2), (300, 10, 1)], {}),
}


class Outcome(NamedTuple):
    p95_s: float
    deaths: float
    end_percent: float
    dockings: float
    busiest_share: float
    """Of the fleet, in the hour with most work."""

    def __str__(self) -> str:
        return f"{self.p95_s:,.0f} s, {self.end_percent:.0f}%" + (f", {self.deaths:.1f} die" if self.deaths else "")


def with_stations(settings: dict, stations: list, changes: dict) -> Scenario:
    """Each station stands on the aisle node nearest to its point."""
    scenario = load_scenario(settings, changes)
    floor = load_floor(scenario.floor)
    aisles = floor.xy[np.setdiff1d(np.arange(floor.size), [*floor.storage, *floor.workstations])]
    fixed = [{"at": aisles[np.hypot(*(aisles - at).T).argmin()].tolist(), "bays": bays} for *at, bays in stations]
    return scenario.replace({"chargers.fixed": fixed, "placement.agent": "none"})


def without_drain(scenario: Scenario) -> Scenario:
    groups = [{"name": g.name, "count": g.count, "preset": g.preset, "battery": NO_DRAW} for g in scenario.fleet.groups]
    changes = {f"fleet.battery.{key}": 0 for key in NO_DRAW} | {"fleet.groups": groups, "fleet.initial_charge": "100%"}
    return scenario.replace(changes | {"charging.policy": "reserve-aware"})


def outcome(scenario: Scenario, seeds=SEEDS) -> Outcome:
    """Means over the seeds. An order that is open at the end counts with the time that it has waited."""
    found = []
    for seed in seeds:
        result = simulate(scenario.replace({"seed": seed}))
        orders, robots, timeline = result.orders, result.robots, result.timeline
        p95_s = (orders.completed_s.fillna(result.summary["duration_s"]) - orders.release_s).quantile(0.95)
        busiest = timeline.working.groupby(timeline.time_s // 3600).mean()[:-1].max() / len(robots)
        end = 100 * robots.final_wh.sum() / robots.capacity_wh.sum()
        found.append((p95_s, len(result.deaths), end, result.charges.start_s.count(), busiest))
    return Outcome(*np.mean(found, axis=0))


def by_policy(scenario: Scenario, seeds=SEEDS) -> dict[str, Outcome]:
    found = {name: outcome(scenario.replace({"charging.policy": name}), seeds) for name in ("coordinated", *OTHERS)}
    return found | {"no drain": outcome(without_drain(scenario), seeds)}


def named():
    yield "Case", "No drain", "`coordinated`", "Dockings", *(f"`{name}`" for name in OTHERS)
    for name, case in NAMED.items():
        if case[0] is not PALLETS or DATA.is_dir():
            found = by_policy(with_stations(*case))
            ours, others = found["coordinated"], (str(found[policy]) for policy in OTHERS)
            yield name, f"{found['no drain'].p95_s:,.0f} s", str(ours), f"{ours.dockings:,.0f}", *others


def bays():
    counts = (2, 3, 4, 6, 10)
    yield "Bays", *map(str, counts)
    for name, settings, at in (("Slow chargers", SLOW, (20, 12)), ("Mixed fleet", MIXED, (40, 20))):
        yield name, *(f"{outcome(with_stations(settings, [(*at, count)], {})).p95_s:,.0f} s" for count in counts)


def generated_case(number: int) -> tuple[Scenario, float]:
    """A random floor, fleet and day; and the share of its working time for which a robot must charge."""
    rng = np.random.default_rng(number)
    width, height, robots = int(rng.integers(30, 110)), int(rng.integers(20, 50)), int(rng.integers(4, 26))
    capacity_wh, power_w = float(rng.choice([120, 250, 600, 1600])), float(rng.choice([500, 1500, 3000]))
    profile, hours = [("flat", 6), ("flat", 6), ("two-peaks", 24)][rng.integers(3)]
    busy, trip_s = rng.uniform(0.25, 0.75) * (1 if profile == "flat" else 0.55), 0.62 * (width + height) + 14
    mean_w = 40 + 200 * busy
    count = int(np.ceil(robots * mean_w / power_w * rng.uniform(1.1, 2.2)))
    stations = [(rng.uniform(0, width), rng.uniform(0, height), bays) for bays in {count // 2, count - count // 2}]
    settings = {
        "duration": hours * 3600,
        "floor": kiva(width, height),
        "demand": {"orders_per_day": int(robots * busy * 86400 / trip_s), "profile": profile},
        "fleet": {"count": robots, "battery": {"capacity_wh": capacity_wh}},
        "chargers": {
            "power_w": power_w,
            "dock_s": float(rng.choice([0, 15, 45])),
            "curve": str(rng.choice(["linear", "cc-cv"])),
        },
    }
    if count < 2 or count % 2 == 0:
        stations = [(*stations[0][:2], count)]
    return with_stations(settings, stations, {}), 240 / power_w


def generated():
    tally = {}
    for number in GENERATED:
        scenario, charging = generated_case(number)
        found = by_policy(scenario, SEEDS[:1])
        ours, free, best = found["coordinated"], found["no drain"], min(found[name] for name in OTHERS)
        met = {
            "No death where another policy has none": not ours.deaths or all(found[name].deaths for name in OTHERS),
            "At most 5% behind the best other policy": ours.p95_s <= 1.05 * best.p95_s,
            "An end charge at most 10 points below that policy's": ours.end_percent >= best.end_percent - 10,
        }
        if free.busiest_share * (1 + charging) <= 0.85:
            near = ours.p95_s <= max(1.25 * free.p95_s, free.p95_s + 15)
            met["Within 1.25 times, or 15 s, of no drain, where the robots have the time"] = near
        for target, is_met in met.items():
            tally.setdefault(target, []).append(is_met)
        if not all(met.values()):
            print(f"Case {number}: no drain {free.p95_s:.0f} s, ours {ours}, the best other {best}", file=sys.stderr)
    yield "Target", "Cases that meet it"
    yield from ((target, f"{sum(results)} of {len(results)}") for target, results in tally.items())


if __name__ == "__main__":
    sections = {section.__name__: section for section in (named, bays, generated)}
    for name in sys.argv[1:] or sections:
        for number, row in enumerate(sections[name]()):
            print("| " + " | ".join(row) + " |" + ("" if number else "\n" + "|---" * len(row) + "|"), flush=True)
        print()
