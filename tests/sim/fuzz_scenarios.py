"""Small seeded scenarios that mix every feature, agent and fault."""

import numpy as np

from simwarehouse.floor.load import load_floor
from simwarehouse.floor.routing.router import Router
from simwarehouse.floor.sites import buildable
from simwarehouse.placement.two_stage.algorithm import METHODS
from simwarehouse.sim.agents.registry import AGENTS
from tests.sim.fuzz_classes import classes, gates, restricted_ladder
from tests.sim.test_every_feature import mixed_scenario

# The default agent, and the other one that moves stations, have the most code of their own.
TURNS = [*AGENTS, "adaptive", "adaptive", "adaptive", "k-server"]
OPTIONS = {
    "adaptive": {
        "cover": ["always", "when-it-pays", "when-it-pays"],
        "robot_cost": [0, 5000, 5000],
        "lookahead": [0, 2],
    },
    "ocds": {"own_thresholds": [True]},
    "group-forest": {"depth": [2]},
    "disk-painting": {"join": ["groups", "t-join", "point-to-point"]},
    "disk-painting-planar": {"join": ["groups", "t-join", "point-to-point"], "average_degree": [2]},
    "survivable": {"scaled": [True]},
    "sample-augment": {"build_ahead": [False], "lp_edges": [0]},
    "two-stage": {"method": list(METHODS), "inflation": [1, 5], "samples": [2]},
    "k-server": {"k": [1, 2, 4], "bays": [1, 5], "moves": [True, False]},
    "grid": {"stations": [1, 5], "bays": [1, 7]},
    "wall": {"bays": [1, 6]},
}


class Dice:
    def __init__(self, seed, stream=2):
        self.rng = np.random.default_rng([seed, stream])

    def one_of(self, *values):
        return values[self.rng.integers(len(values))]

    def chance(self, share):
        return self.rng.random() < share

    def some(self, values, count):
        return [values[each] for each in self.rng.permutation(len(values))[:count]]


def fuzz_scenario(seed, folder):
    """Its floor and its log, where it has such files, are written to `folder`."""
    dice, agent = Dice(seed), TURNS[seed % len(TURNS)]
    # Moving chargers follow the hours, so their run has to pass one.
    duration_s = 4500 if agent == "k-server" else dice.one_of(900, 1500, 2400)
    changes = {"duration": duration_s, "warmup": dice.one_of(0, 300), **_floor(dice, folder)}
    access = Dice(seed, 15)
    if changes["floor"].get("file", "").endswith(".csv") and access.chance(0.4):
        (folder / "floor.json").write_text(restricted_ladder(access))
        changes["floor"]["file"] = str(folder / "floor.json")
    floor = load_floor(mixed_scenario(seed, **changes).floor)
    spots = floor.xy[buildable(Router(floor))].tolist()
    changes |= _demand(dice, folder, duration_s) | _fleet(dice) | _network(dice, spots)
    changes |= _placement(dice, agent, spots) | _faults(dice, spots, duration_s, bool(changes["chargers.feeds"]))
    changes["fleet.count"] = min(changes["fleet.count"], floor.size - 2)  # on lanes each needs a node
    if access.chance(0.3) and not changes["traffic.alternate_aisles"]:
        changes |= gates(access, spots)
    if access.chance(0.3):
        changes |= classes(access, spots, changes["fleet.count"], changes["chargers.fixed"])
    changes |= _tours(dice)
    if "dispatch.mode" not in changes and dice.chance(0.3):
        changes = {key: value for key, value in changes.items() if not key.startswith(("demand", "storage"))}
        changes |= _transports(dice, folder, floor, duration_s)
    return mixed_scenario(seed, **changes)


def kinds_of(scenario):
    """The words for its work, traffic, charging and classes."""
    is_transport = scenario.demand.flows or (scenario.demand.file and "from" in scenario.demand.file.read_text("utf-8"))
    work = "transports" if is_transport else "tours" if scenario.dispatch.mode == "tours" else "pods"
    kinds = {work, scenario.traffic.model, scenario.charging.policy, scenario.chargers.mode}
    return kinds | {"classes"} if scenario.fleet.has_classes else kinds


def _transports(dice, folder, floor, duration_s):
    """Between some of the floor's marked nodes, by name where they have one, from a chart or from a log."""
    nodes = dice.some([*floor.storage.tolist(), *floor.workstations.tolist()], dice.one_of(2, 4, 12))
    places = [floor.name_of.get(node, "").upper() or floor.xy[node].tolist() for node in nodes]
    count, handling = dice.one_of(3, 25, 60), dice.one_of([None], [None, 0, 25])
    changes = {"storage": {}, "workstations": {}, "workstations.max_robots": None}
    if dice.chance(0.5):
        flows = [
            {"from": dice.one_of(*places), "to": dice.one_of(*places), "per_hour": count * 900 / duration_s}
            | {"handling_s": dice.one_of(*handling), "priority": dice.one_of(0, 1), "due_in": dice.one_of(None, 300)}
            for _ in range(4)
        ]
        return changes | {"demand": {"flows": flows}, "demand.skus": None}
    days, rows = dice.one_of(1, 3), ["time;from;to;handling time;priority"]
    for day in range(days):
        for time_s in np.sort(dice.rng.integers(duration_s // 10, size=count) * 10):
            time = np.datetime64("2024-03-04T00:00:00") + np.timedelta64(int(day * 86400 + time_s), "s")
            cells = time, dice.one_of(*places), dice.one_of(*places), dice.one_of(*handling), dice.one_of(0, 0, 1)
            rows.append(";".join("" if cell is None else str(cell) for cell in cells))
    (folder / "log.csv").write_text("\n".join(rows))
    log = {"file": str(folder / "log.csv"), "replay": {"day": days, "scale": dice.one_of(1, 1, 1.5)}}
    return changes | {"demand": log, "demand.skus": None}


def _tours(dice):
    tours = {"lines": dice.one_of(1, 3, 20), "pick_s": dice.one_of(0, 8), "pickers": dice.one_of(None, 1, 3)}
    return {"dispatch.mode": "tours", "tours": tours} if dice.chance(0.25) else {}


def _floor(dice, folder):
    kind = dice.one_of("kiva", "kiva", "grid", "route map")
    if kind == "kiva":
        floor = {"kiva": {"width_m": dice.one_of(20, 32, 50), "height_m": dice.one_of(14, 17)}}
    else:
        path = folder / ("floor.map" if kind == "grid" else "floor.csv")
        path.write_text(_grid(dice) if kind == "grid" else _route_map(dice))
        floor = {"file": str(path), "chargers": dice.one_of(None, [], [])}
    if kind == "grid":
        floor |= {"cell_m": dice.one_of(1, 2.5), "diagonals": dice.chance(0.3)}
    floor["zones"] = {"west": [[-1, -1], [9, -1], [9, 99], [-1, 99]]}
    slow = {"area": [[3, -1], [12, -1], [12, 99], [3, 99]], "speed_mps": 0.6}
    return {
        **({"traffic.model": "free"} if floor.get("diagonals") else {}),
        "floor": floor,
        "traffic.alternate_aisles": kind == "kiva" and dice.chance(0.25),
        "traffic.speed_limits": dice.one_of([], [], [slow]),
    }


def _grid(dice):
    blocks = dice.one_of(2, 4)
    aisle, racks = "." * (4 * blocks + 4), "..." + "SS@." * blocks + "."
    rows = [aisle, "E" + racks[1:], aisle, racks, dice.one_of("E", ".") + aisle[1:]]
    return "\n".join(rows) + "\n"


def _route_map(dice):
    """A ladder with storage on spurs. Its rails may be one-way, as a loop."""
    rungs, step_m, one_way = dice.one_of(3, 6), dice.one_of(3, 8), dice.one_of("yes", "no")
    nodes, edges = ["desk,-3,0,workstation"], ["desk,a0,no"]
    for n in range(rungs):
        x = n * step_m
        nodes += [f"a{n},{x},0,", f"b{n},{x},6,{'charger' * (n == 1)}", f"s{n},{x},9,storage", f"t{n},{x},-3,storage"]
        edges += [f"a{n},b{n},no", f"b{n},s{n},no", f"a{n},t{n},no"]
        edges += [f"a{n - 1},a{n},{one_way}", f"b{n},b{n - 1},{one_way}"] if n else []
    return "\n".join(["id,x,y,kind", *nodes, "", "from,to,one_way", *edges]) + "\n"


def _demand(dice, folder, duration_s):
    orders = dice.one_of(3, 25, 60)
    shared = {"slotting": dice.one_of("random", "popularity"), "rush": {"share": dice.one_of("0%", "30%")}}
    if dice.chance(0.65):
        changes = {f"demand.{key}": value for key, value in shared.items()}
        return changes | {"demand.orders_per_day": round(orders * 86400 / duration_s)}
    kinds = dice.one_of(["pick"], ["pick", "delivery", "retrieval"], ["delivery", "retrieval"])
    days, rows = dice.one_of(1, 3), ["time,order,sku,quantity,type,priority"]
    for day in range(days):
        for line, time_s in enumerate(np.sort(dice.rng.integers(duration_s // 10, size=orders + 5) * 10)):
            kind, sku = dice.one_of(*kinds), dice.rng.integers(4) + 4 * (time_s // 3600)
            order = f"{day}-{line // 2}" if kind == "pick" else f"{day}-pallet-{line}"
            time = np.datetime64("2024-03-04T00:00:00") + np.timedelta64(int(day * 86400 + time_s), "s")
            rows.append(f"{time},{order},é{sku},{dice.one_of(1, 1, 9)},{kind},{dice.one_of(0, 0, 1)}")
    (folder / "log.csv").write_text("\n".join(rows), encoding="utf-8")
    replay = {"day": days, "scale": dice.one_of(1, 1, 1.5)}
    log = {"file": str(folder / "log.csv"), "columns": {"type": "type"}, "replay": replay, **shared}
    return {"demand": log, "demand.skus": None, "demand.due_in": 300, "storage.pallets_per_place": dice.one_of(1, 3)}


def _fleet(dice):
    changes = {
        "fleet.count": dice.one_of(1, 3, 5, 16),
        "fleet.battery.capacity_wh": dice.one_of(6, 15, 15, 40),
        "workstations.max_robots": dice.one_of(None, None, 1, 8),
        "chargers.efficiency": dice.one_of("100%", "85%"),
        "chargers.tariff": dice.one_of(None, {"00:00": 0.1, "00:10": 0.3}),
        "chargers.spares_per_bay": dice.one_of(1, 2),
        "charging.stagger": dice.chance(0.9),
    }
    if dice.chance(0.2):
        changes |= {"chargers.dock_s": 5, "chargers.dock_distribution": "exponential"}
    if changes["fleet.count"] > 10 and dice.chance(0.6):  # a wave, which staggering has to spread
        changes |= {"fleet.initial_charge": "70%", "fleet.battery.idle_w": 40, "chargers.power_w": 300}
    return changes


def _network(dice, spots):
    fixed = dice.some(spots, dice.one_of(0, 0, 1, 3))
    feeds = dice.some(spots, dice.one_of(0, 0, 0, 1, 1, 2, 3))
    if feeds and fixed and dice.chance(0.3):
        feeds[0] = fixed[0]
    ends = [*feeds[:1], *fixed] if dice.chance(0.5) else []
    return {
        "chargers.fixed": [{"at": at, "bays": dice.one_of(1, 3)} for at in fixed],
        "chargers.feeds": feeds,
        "chargers.cables": [[ends[n], ends[n + 1]] for n in range(len(ends) - 1) if ends[n] != ends[n + 1]],
    }


def _placement(dice, agent, spots):
    one_of = dice.one_of
    options = {key: one_of(*values) for key, values in OPTIONS.get(agent, {}).items() if dice.chance(0.6)}
    sites = [
        {"at": at, "cost": one_of(None, None, 0, 5), "max_bays": one_of(None, 1), "max_links": one_of(None, None, 1)}
        for at in dice.some(spots, one_of(1, 6, 14))
    ]
    short, long = {"term": one_of(120, 400), "price": 0.2}, {"term": 900, "price": 0.5}
    placement = {
        "agent": agent,
        "options": options,
        "hop_m": one_of(None, 9, 16),
        "sites": one_of(None, None, sites),
        "site_spacing_m": one_of(6, 8),
        "site_cost": one_of(2, 2, 2, 0),
        "bay_cost": one_of(1, 1, 1, 0),
        "cable_cost_per_m": one_of(0.02, 0.3, 0),
        "max_bays": one_of(None, None, 1, 2),
        "max_links": one_of(None, None, 1, 2, 3),
        "degree_limit": one_of("hard", "hard", "soft"),
        "paths": one_of(1, 1, 1, 2, 3),
        "zone_paths": one_of({}, {}, {}, {"west": 2}),
        "rush_factor": one_of(1, 1, 3, 0.5),
        "leases": one_of([], [], [short], [short, long]),
        "move_s": one_of(0, 120),
        "forecast_days": one_of(0, 1, 2),
        "budget": one_of(None, None, None, 0, 4, 12, 30),
        "install_delay": one_of(0, 30, 200),
        "review_every": one_of(60, 300),
        "busy": {"window": one_of(60, 300), "visits": one_of(1, 3), "trips": one_of(1, 4)},
    }
    return {"placement": placement}


def _faults(dice, spots, duration_s, has_feeds):
    def scheduled(**more):
        """Round times make faults meet one another, reviews and the ends of leases."""
        starts = 60 * dice.rng.integers(duration_s // 60, size=dice.one_of(0, 0, 1, 3))
        return [
            {"start": int(start), "duration": dice.one_of(60, 600), **{key: dice.one_of(*more[key]) for key in more}}
            for start in starts
        ]

    return {
        "faults.outages": scheduled(at=[*spots[:40], None, None]),
        "faults.blocks": scheduled(at=spots, radius_m=[1, 3]),
        "faults.breakdowns": scheduled(robot=[0]),
        "faults.cuts": scheduled(at=spots) if has_feeds else [],
        "faults.random_cuts": {"every": dice.one_of(None, 900) if has_feeds else None, "duration": 120},
    }
