"""What an agent can see and do. It holds no order of the run, so an agent cannot see the future."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from numbers import Integral, Real
from typing import Any

import networkx as nx
import numpy as np

from simwarehouse.errors import InputError
from simwarehouse.floor.model import Floats
from simwarehouse.scenario.sections.placement import PlacementSettings
from simwarehouse.sim.agents.history import History
from simwarehouse.sim.agents.meter import EnergyMeter
from simwarehouse.sim.infrastructure.installer import Installer
from simwarehouse.sim.infrastructure.stations import Role, Station
from simwarehouse.units import ROUNDING, ROUNDING_M

_LARGE_TABLE = 5000  # distances
_REACH_USED = 0.8  # the rest is for docking and for a short queue


@dataclass(frozen=True)
class StationView:
    """A station as an agent sees it."""

    role: Role
    bays: int
    """Bays that are paid for, open or not."""
    open_bays: int
    max_bays: float
    """As many as fit near it, and as the scenario allows."""
    queue: int
    wired: bool = True
    """Whether links join it to a feed, where there are feeds."""
    failed: bool = False
    cut_off: bool = False
    """Whether every chain of links from it to a feed has a cut."""

    @property
    def works(self) -> bool:
        """Whether it is in use, or will be once it is installed."""
        return self.wired and not (self.failed or self.cut_off)


class Planner:
    """What an agent reads and builds through.

    A site is a node of the floor. What is refused is recorded with its cause, and costs nothing.
    """

    def __init__(
        self,
        installer: Installer,
        meter: EnergyMeter,
        rng: np.random.Generator,
        look_back: Callable[[], History | None],
    ) -> None:
        self._installer, self._meter, self._look_back = installer, meter, look_back
        self._layout, self._network, self._cables = installer.layout, installer.network, installer.cables
        self._notes: dict[str, None] = {}
        self._view = lru_cache(4096)(self._make_view)  # agents ask at every event, and few stations have changed
        self._changes = 0
        self._large_table = lru_cache(1)(self._layout.router.matrix)  # most often the same at every review
        self.rng = rng
        self.settings: PlacementSettings = installer.settings
        """The scenario's `placement` section."""
        self.hop_m = installer.layout.hop_m
        self.bay_cost = installer.settings.bay_cost
        self.speed_mps = meter.speed_mps
        self.charge_s = meter.charge_s
        """How long a charge from the reserve to the target holds a bay."""
        self.feeds = installer.layout.feeds
        self.nameplate_bays = meter.nameplate_bays
        """The bays that the fleet would keep busy if it worked without a pause."""
        self.powered_bays = meter.powered_bays
        """How many busy bays the site's power cap can supply."""
        self.range_m = meter.range_m
        """How far the weakest robot carries a load on one charge."""
        self.takes_turns = meter.takes_turns
        """Whether the charging policy shares the bays out among the fleet."""
        self.expects_outages = installer.expects_outages
        """Whether the scenario says that stations fail at random. A scheduled outage is not told."""

    @property
    def now_s(self) -> float:
        """The time of the run."""
        return self._installer.env.now

    @property
    def budget_left(self) -> float:
        """What is left of `placement.budget`."""
        return self._installer.budget_left

    @property
    def price_factor(self) -> float:
        """What a new station costs now against its list price, given the rush factor and the leases."""
        return self._installer.price_factor()

    @property
    def busy_share(self) -> float:
        """The share of time off the chargers in which robots have lately waited neither for work nor for a picker."""
        return self._meter.busy_share()

    @property
    def shortage(self) -> float:
        """The share of late in which hardly a robot was idle, less where robots waited for pickers."""
        return self._meter.shortage()

    @property
    def shortage_so_far(self) -> float:
        """The same for the whole run so far, without the times at which many robots stood in bay queues."""
        return self._meter.shortage_so_far

    @property
    def least_life_s(self) -> float:
        """How long the emptiest robot could carry a pod."""
        return self._meter.least_life_s()

    @property
    def mean_charge(self) -> float:
        """The living robots' mean charge, as a share of their target."""
        return self._meter.mean_charge()

    def stranded(self) -> list[int]:
        """The sites that stand for the zones of robots with too little charge to reach a working station."""
        layout, reaches_m = self._layout, self._meter.reaches_m()
        nodes, sites = [node for node, _ in reaches_m], [site for site, each in self.stations.items() if each.works]
        gaps_m = self.distances_m(nodes, sites).min(axis=1) if nodes and sites else [math.inf] * len(nodes)
        far = [node for (node, reach_m), gap_m in zip(reaches_m, gaps_m, strict=True) if gap_m > _REACH_USED * reach_m]
        return list(dict.fromkeys(site for node in far if (site := layout.anchor(layout.zone_of[node])) is not None))

    def bays_to_last(self, seconds: float) -> float:
        """The busy bays that keep every robot above its reserve for so long, at the recent energy use."""
        return self._meter.bays_to_last(_amount(seconds, "a time")) if seconds else 0.0

    @property
    def queue_share(self) -> float:
        """The time that robots have lately spent queueing for a bay, against their time off the chargers."""
        return self._meter.queue_share()

    @cached_property
    def history(self) -> History | None:
        """The work of the days before the run, or None if there were none."""
        return self._look_back()

    @property
    def links(self) -> nx.Graph:
        """A copy of the links that stand, with `length_m`. Its nodes are their ends, and the feeds."""
        links = nx.empty_graph(self.feeds)
        links.add_weighted_edges_from(((k.source, k.target, k.length_m) for k in self._cables.standing()), "length_m")
        return links

    @property
    def graph(self) -> nx.Graph:
        """The reach graph: sites with `x`, `y`, `cost`, `max_bays` and `max_links`, and edges with `length_m`."""
        return self._layout.graph

    @property
    def stations(self) -> dict[int, StationView]:
        """By site, every station that robots can reach, the fixed ones too."""
        view, reachable, cut_off = self._view, self._layout.router.reachable.data, self._cables.cut_off
        if self._changes != (changes := self._layout.places.changes):  # a bay may have taken another station's room
            self._changes = changes
            view.cache_clear()
        return {
            site: view(
                site,
                each.role,
                each.bays,
                each.queue.places,
                len(each.queue.waiting),
                each.wired,
                each.outages,
                site in cut_off,
            )
            for site, each in self._network.stations.items()
            if each.bays and reachable[site]
        }

    @property
    def work_sites(self) -> list[int]:
        """The sites that stand for the zones with storage or a workstation: all that can ever be busy."""
        return self._layout.work_sites()

    @property
    def workstations(self) -> list[int]:
        """The workstations that robots can reach, or the places of transports."""
        floor = self._layout.floor
        nodes = floor.places if len(floor.places) else floor.workstations
        return [node for node in nodes.tolist() if self._layout.router.reachable[node]]

    def most_bays(self, site: int) -> int:
        """The bays that a site can hold as things stand. Its `max_bays` in `graph` fit even if all sites are built."""
        return self._layout.most_bays(self._site(site))

    def paths(self, site: int) -> int:
        """The disjoint paths that the zone of this site asks for."""
        return self._layout.paths(self._site(site))

    def distance_m(self, site: int, other: int) -> float:
        """The longer of the drives there and back."""
        return self._layout.span_m(self._site(site), self._site(other))

    def distances_m(self, sites: Sequence[int], others: Sequence[int]) -> Floats:
        """The drive from each of `sites`, by row, to each of `others`."""
        size = self._layout.floor.size
        for node in (*sites, *others):
            if type(node) is not int or not 0 <= node < size:
                self._site(node)
        if len(sites) * len(others) < _LARGE_TABLE:
            return self._layout.router.matrix(sites, others)
        return self._large_table(tuple(sites), tuple(others)).copy()

    def charge_visits(self) -> dict[int, float]:
        """By the site that stands for a zone, how many charges a second the recent energy use there leads to."""
        visits: dict[int, float] = {}
        for zone, rate in enumerate(self._meter.visits_by_zone().tolist()):
            if rate and (site := self._layout.anchor(zone)) is not None:
                visits[site] = visits.get(site, 0) + rate
        return visits

    def link_cost(self, length_m: float) -> float:
        """The price of a link of this length."""
        return self._installer.link_cost(_amount(length_m, "a length"))

    def nearest_station(self, site: int) -> int | None:
        """The site of the nearest station, or `None` if there is none."""
        site, built = self._site(site), self._network.built
        return built.nearest(site).node if built.stations else None

    def bay_demand(self) -> dict[int, float]:
        """By site, the bays that the recent energy use nearest to each station keeps busy, with no headroom."""
        return self._meter.bays_by_station(self._network.built, self.stations)

    def build(
        self,
        at: int | tuple[float, float],
        reason: str,
        bays: int = 1,
        relay: bool = False,
        charger_type: str | None = None,
    ) -> int | None:
        """Build a station at a site or a point [x, y]. Returns its site, or None if that is refused.

        Where groups have their own `charger_type` and none is given, it gets the type that is most lacking there.
        """
        site = self._free_site(at, _count(bays), reason, charger_type)
        if site is None:
            return None
        if self.price_factor * self._installer.list_price(site, bays) > self.budget_left + ROUNDING:
            self._refuse(site, "over the budget", reason)
            return None
        kind = self._network.type_for(site) if charger_type is None else charger_type
        self._installer.build(site, "relay" if relay else "station", int(bays), reason, kind)
        return site

    def add_bays(self, site: int, bays: int, reason: str) -> int:
        """Add as many of these bays as the site and the budget allow, and return how many that was."""
        bays = _count(bays)
        if (station := self._station(site, reason)) is None:
            return 0
        room = self._layout.most_bays(site) - station.bays
        price = self.bay_cost * self._installer.price_factor(station)
        added = int(max(min(bays, room, (self.budget_left + ROUNDING) / price if price else math.inf), 0))
        if added:
            self._installer.add_bays(station, added, reason)
        if added < bays:
            self._refuse(site, "at its most bays" if room <= added else "over the budget", reason)
        return added

    def link(self, site: int, other: int, reason: str) -> bool:
        """Join two stations, or a station and a feed, that are within a hop of each other."""
        ends = site, other = self._site(site), self._site(other)
        if self._cables.graph.has_edge(*ends):
            return True
        length_m = self._layout.span_m(*ends)
        if site == other or not all(self._installer.standing(end) or end in self.feeds for end in ends):
            problem = "a link needs two stations"
        elif length_m > self.hop_m + ROUNDING_M:
            problem = f"{length_m:.6g} m is more than a hop"
        elif not all(map(self.takes_a_link, ends)):
            problem = "at its most links"
        elif self.link_cost(length_m) > self.budget_left + ROUNDING:
            problem = "over the budget"
        else:
            self._installer.link(*ends, length_m, reason)
            return True
        self._refuse(site, problem, reason, other)
        return False

    def takes_a_link(self, site: int) -> bool:
        """Whether the site's limit on links allows one more."""
        most = self._layout.site(self._site(site)).max_links or math.inf
        return self.settings.degree_limit == "soft" or self._cables.degree(site) < most

    def give_up(self, site: int, reason: str) -> bool:
        """Close a station and take up its links. Nothing is paid back."""
        if station := self._own_station(site, reason):
            self._installer.give_up(station, reason)
        return station is not None

    def move(self, site: int, to: int | tuple[float, float], reason: str) -> int | None:
        """Move a station with its bays and without its links. It is out of use on the way. Returns its new site."""
        station = self._own_station(site, reason)
        if station is None or (target := self._free_site(to, station.bays, reason, station.type)) is None:
            return None
        drive_s = self._layout.router.distance(site, target) / self.settings.move_speed_mps
        still_on_its_way_s = 0.0 if station.installed_bays else max(station.free_s - self.now_s, 0.0)
        self._installer.move(station, target, still_on_its_way_s + drive_s + self.settings.move_s, reason)
        return target

    def promote(self, site: int, reason: str) -> None:
        """Count a relay as a station from now on, because a zone has come to rely on it."""
        station = self._installer.standing(self._site(site))
        if station is not None and station.role == "relay":
            station.role = "station"
            self._installer.decide("promote", site, reason)

    def decline(self, site: int, problem: str, reason: str) -> None:
        """Record that the agent itself could not or would not build at a site."""
        self._refuse(site, problem, reason)

    def unmet(self, site: int, problem: str, reason: str) -> None:
        """Record that the zone of this site does not get what it asked for."""
        self._installer.refuse("unmet", self._site(site), problem, reason)

    def note(self, text: str) -> None:
        """Add a sentence to the run's notes."""
        self._notes[str(text)] = None

    def _free_site(self, at: int | tuple[float, float], bays: int, reason: str, kind: str | None) -> int | None:
        site = self._site(at) if np.ndim(at) == 0 else self._layout.floor.node_at(_point(at))
        if site is None:
            self._installer.refuse("refused", at, "in a rack, in a wall or off the floor", reason)
            return None
        problem = "a station already" if self._installer.standing(site) else self._layout.objection(site)
        users = [view.limits for view in self._network.views if kind in (None, view.limits.charger_type)]
        if not problem and (kind or self._network.views) and not any(each.is_home(site) for each in users):
            problem = "out of reach of every robot that could use it"
        if not problem and bays > (most := self._layout.most_bays(site)):
            problem = f"limited to {most} bays"
        if problem:
            self._refuse(site, problem, reason)
        return None if problem else site

    def _station(self, site: int, reason: str) -> Station | None:
        if (station := self._installer.standing(self._site(site))) is None:
            self._refuse(site, "not a station", reason)
        return station

    def _own_station(self, site: int, reason: str) -> Station | None:
        if (station := self._station(site, reason)) and station.role == "fixed":
            self._refuse(site, "a fixed station", reason)
            return None
        if station and self._network.is_last(station):
            self._refuse(site, "the only station that a group can use", reason)
            return None
        return station

    def _make_view(
        self, site: int, role: Role, bays: int, open_bays: int, queue: int, wired: bool, outages: int, cut_off: bool
    ) -> StationView:
        return StationView(role, bays, open_bays, self._layout.most_bays(site), queue, wired, outages > 0, cut_off)

    def _site(self, site: object) -> int:
        if isinstance(site, bool) or not isinstance(site, Integral) or not 0 <= int(site) < self._layout.floor.size:
            raise InputError(f"The agent named the site {site!r}. Give a node of planner.graph or planner.stations.")
        return int(site)

    def _refuse(self, site: int, problem: str, reason: str, other: int = -1) -> None:
        self._installer.refuse("refused", self._site(site), problem, reason, other)


def _amount(value: object, what: str) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"The agent gave {value!r} as {what}. Give a number, 0 or more.")
    return float(value)


def _point(at: Any) -> tuple[float, float]:
    if len(at) != 2 or not all(isinstance(each, Real) and math.isfinite(each) for each in at):
        raise InputError(f"The agent named the point {at!r}. Give two numbers, x and y.")
    return at[0], at[1]


def _count(bays: object) -> int:
    if not isinstance(bays, Integral) or int(bays) < 1:
        raise InputError(f"The agent asked for {bays!r} bays. Give a whole number, 1 or more.")
    return int(bays)
