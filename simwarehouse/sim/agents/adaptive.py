"""The default agent: a station where it saves more than it costs, and wherever survival needs one."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from simwarehouse.errors import InputError
from simwarehouse.floor.model import Floats
from simwarehouse.placement import Connect, Cover, Step
from simwarehouse.sim.agents.online import OnlineAgent
from simwarehouse.sim.agents.planner import Planner
from simwarehouse.sim.agents.protocol import Event
from simwarehouse.sim.agents.tools.bays import bays_for, share_out
from simwarehouse.sim.agents.tools.bypass import bypass
from simwarehouse.sim.agents.tools.detours import Detours, Option, thinned, working
from simwarehouse.sim.agents.tools.shared_bays import HEADROOM, SharedBays, bays_to_last
from simwarehouse.sim.agents.tools.stops import stops_for
from simwarehouse.units import DAY_S, ROUNDING

_STATIONS_IN_A_ROBOT = 8  # the assumed price of a robot, in stations of one bay
_HELD_UP = 0.05  # of the robots' time, spent waiting for a bay
_STANDING = 0.25  # of a working fleet's energy: ample for one that stands still
_FAR_TO_CHARGE = 1 / 8  # of a robot's range, for the drive to a station and back
_MARGIN = 1.5  # on the time that the robots must last until something new can open


class AdaptiveAgent(OnlineAgent):
    """The default agent.

    A busy zone gets a station once the detours that this saves are worth its price: a new one, or an idle one moved
    there. A robot in danger gets one at once. Where the scenario itself asks for a network, by naming a hop, feeds,
    paths or leases, every busy zone is covered by one linked network, as by the other online agents.
    """

    def __init__(
        self, cover: str = "auto", robot_cost: float | None = None, moves: bool = True, **settings: Any
    ) -> None:
        if cover not in ("auto", "always", "when-it-pays"):
            raise InputError(f"placement.options.cover: is {cover!r}. Choose auto, always or when-it-pays.")
        if robot_cost is not None and not (type(robot_cost) in (int, float) and 0 <= robot_cost < math.inf):
            raise InputError(f"placement.options.robot_cost: is {robot_cost!r}. Give a number, 0 or more.")
        if not isinstance(moves, bool):
            raise InputError(f"placement.options.moves: is {moves!r}. Give true or false.")
        super().__init__("adaptive", **settings)
        self._cover, self._robot_cost, self._moves = cover, robot_cost, moves
        self._bays = SharedBays()
        self._waiting: dict[int, None] = {}
        """The sites of the zones that have asked."""
        self._is_linked = self._has_reviewed = self._has_founded = self._spreads = False
        self._pinned: set[int] = set()
        """The stations on which survival may depend."""

    def respond(self, event: Event, planner: Planner) -> None:
        if event.kind in ("outage", "cut"):
            self._stand_in(planner)
        elif self._cover == "always" or not event.zones:
            super().respond(event, planner)
        else:
            self._weigh(event, planner)

    def _start(self, planner: Planner) -> None:
        super()._start(planner)
        settings = planner.settings
        asked = settings.hop_m or planner.feeds or settings.paths > 1 or settings.zone_paths or settings.leases
        if self._cover == "auto":
            self._cover = "always" if asked else "when-it-pays"
        self._is_linked = bool(asked) or self._cover == "always"
        if planner.least_life_s < _lead_s(planner):
            reason = "robots that cannot wait for a station to be installed"
            self._found(reason, planner)
            self._build_stops(planner.work_sites, reason, planner)
            self._rescue("robots that start too low to reach another station", planner)
            bays = bays_to_last(_lead_s(planner), planner) if planner.takes_turns else bays_for(planner.nameplate_bays)
            self._provide(bays, reason, planner)
            self._pinned.update(planner.stations)
        self._insure(planner)

    def _provide(self, bays: int, reason: str, planner: Planner) -> None:
        """So many working bays in all, with further stations beside the others once those are full."""
        _enlarge(bays, reason, planner)
        while sum(planner.stations[site].bays for site in working(planner)) < bays:
            if not self._build_beside(working(planner), reason, planner):
                return
            _enlarge(bays, reason, planner)

    def _build_beside(self, sites: list[int], reason: str, planner: Planner) -> bool:
        """On a floor so large that the drive takes much of a charge, the further station goes where it saves most."""
        stations = planner.stations
        has_room = any(stations[site].bays < stations[site].max_bays for site in sites)
        if self._is_linked or has_room or not (sites and working(planner)):
            return super()._build_beside(sites, reason, planner)
        visits = planner.charge_visits() or dict.fromkeys(planner.work_sites, 1.0)
        rates, gaps_m = np.array(list(visits.values())), _gaps_m(list(visits), planner)
        self._spreads |= bool(2 * rates @ gaps_m > _FAR_TO_CHARGE * planner.range_m * rates.sum())
        if not (self._spreads and (free := _cheapest(planner, _free_sites(planner)))):
            return super()._build_beside(sites, reason, planner)
        site = free[int((rates @ np.minimum(planner.distances_m(list(visits), free), gaps_m[:, None])).argmin())]
        self._build_at(site, reason, planner)
        return site in planner.stations

    def _rescue(self, reason: str, planner: Planner) -> None:
        for zone in planner.stranded():
            if zone in planner.stranded():
                stations, beside = planner.stations, planner.graph[zone]
                free = sorted(
                    (site for site in beside if site not in stations), key=lambda site: beside[site]["length_m"]
                )
                if zone not in stations or (free and not stations[zone].works):
                    self._build_at(free[0] if zone in stations else zone, reason, planner)
                    self._pinned.update(planner.stations)

    def _insure(self, planner: Planner) -> None:
        """A second station, where stations are known to fail and a stand-in would open too late."""
        stations, life_s = tuple(planner.stations), planner.range_m / planner.speed_mps
        if not (planner.expects_outages and len(stations) == 1 and life_s < planner.settings.install_delay):
            return
        if (site := _stand_in_site(stations, planner)) is not None:
            reason = "risk that the only station fails, as a battery lasts less than the install delay"
            self._build_at(site, reason, planner)
            if site in planner.stations and (more := math.ceil(_STANDING * planner.nameplate_bays) - 1) > 0:
                planner.add_bays(site, more, reason)
            self._pinned.update(planner.stations)

    def _weigh(self, event: Event, planner: Planner) -> None:
        self._waiting.update(dict.fromkeys(event.sites))
        if event.reach_m == math.inf and self._has_founded:
            return
        if not planner.stations:
            if event.kind != "out_of_range" and not self._has_reviewed:
                return
            self._found(str(event), planner)
        if _gaps_m(event.sites, planner).max(initial=0) > event.reach_m:
            if self._is_linked:
                super().respond(event, planner)
            else:
                self._reach(event, planner)
            self._pinned.update(planner.stations)

    def _reach(self, event: Event, planner: Planner) -> None:
        """The stops that the event's zones need and, if those will not do, a station in the farthest of them."""
        if not working(planner):
            self._stand_in(planner)
            return
        self._build_stops(event.sites, str(event), planner)
        gaps_m, stations = _gaps_m(event.sites, planner), planner.stations
        if event.kind == "out_of_range" and any(station.open_bays == 0 for station in stations.values()):
            return
        if gaps_m.max() > max(event.reach_m, planner.hop_m) and (site := event.sites[gaps_m.argmax()]) not in stations:
            self._build_at(site, str(event), planner)

    def _build_stops(self, places: Sequence[int], reason: str, planner: Planner) -> None:
        for site in stops_for(places, planner):
            if site in planner.stations:
                continue  # a relay on the way to another
            self._build_at(site, f"stop for jobs beyond one charge, for the {reason}", planner)
            self._pinned.update(planner.stations)

    def _found(self, reason: str, planner: Planner) -> None:
        """The first station, unless the floor is so large that its stops decide where stations stand."""
        if planner.stations:
            return
        if not self._is_linked and len(stops_for(planner.work_sites, planner)) > 1:
            self._build_stops(list(self._waiting) or planner.work_sites, reason, planner)
        elif (site := _middle(planner, _free_sites(planner))) is not None:
            self._build_at(site, f"middle of the work, for the {reason}", planner)

    def _review(self, planner: Planner) -> None:
        self._has_reviewed = True
        if self._waiting:
            self._found("zones that have asked", planner)
        elif planner.least_life_s < _lead_s(planner):
            self._found("robots that will soon need a charge", planner)
        self._has_founded = bool(working(planner))
        if self._waiting and self._has_founded:
            self._shorten_detours(planner)
        if planner.takes_turns:
            self._bays.review(planner, planner.shortage * self._robot_price(planner))
        super()._review(planner)
        self._stand_in(planner)

    def _size_bays(self, planner: Planner) -> None:
        if planner.takes_turns:
            self._bays.top_up(planner)
        else:
            super()._size_bays(planner)

    def _wanted_bays(self, planner: Planner) -> int:
        return self._bays.wanted(planner) if planner.takes_turns else super()._wanted_bays(planner)

    def _robot_price(self, planner: Planner) -> float:
        usual = _STATIONS_IN_A_ROBOT * (planner.settings.site_cost + planner.bay_cost)
        return usual if self._robot_cost is None else self._robot_cost

    def _shorten_detours(self, planner: Planner) -> None:
        """One move, or some new stations. Saved time counts only as far as a shortage of robots has lasted."""
        if not (worth := planner.shortage_so_far**2 * self._robot_price(planner)):
            return
        visits, stations = planner.charge_visits(), planner.stations
        candidates = thinned([site for site in self._waiting if site not in stations])
        if not (visits and candidates):
            return
        load = sum(planner.bay_demand().values())
        bays = math.ceil(load * (1 + HEADROOM)) if planner.takes_turns else bays_for(load)
        detours = Detours(planner, visits, candidates, worth, bays, self._is_linked)
        builds = detours.best_builds()
        profit = max((each.profit for each in builds), default=0)
        if (movable := self._movable(planner)) and (move := detours.best_move(movable)).profit > profit:
            self._move(move, planner)
            return
        for each in builds:
            if each.site not in planner.stations:
                self._build_at(each.site, _reason(each, planner), planner)
            if each.site not in planner.stations:
                return
            if each.more_bays:
                planner.add_bays(each.site, each.more_bays, _reason(each, planner))

    def _movable(self, planner: Planner) -> list[int]:
        """Open stations at the network's ends, without which the others still carry most of the load."""
        # A move turns robots away, and each must have the charge to go on to the next station.
        if not self._moves or planner.feeds or planner.least_life_s < 2 * planner.hop_m / planner.speed_mps:
            return []
        stations, links = planner.stations, planner.links
        spare = sum(station.open_bays for station in stations.values()) - sum(planner.bay_demand().values()) / 2
        return [
            site
            for site, station in stations.items()
            if station.role != "fixed"
            and site not in self._pinned
            and station.bays == station.open_bays < spare
            and len(links.adj.get(site, ())) <= 1
        ]

    def _move(self, move: Option, planner: Planner) -> None:
        assert move.moved_from is not None
        reason, algorithm = _reason(move, planner), self._builder.algorithm
        if planner.move(move.moved_from, move.site, reason) is None:
            return
        algorithm.forget([move.moved_from])
        algorithm.adopt([move.site])
        self._asked.clear()
        if not self._is_linked:
            return
        others = [site for site in working(planner) if site != move.site and planner.takes_a_link(site)]
        nearest = min(others, key=lambda site: planner.distance_m(site, move.site))
        if planner.link(nearest, move.site, reason):
            algorithm.adopt([], [(nearest, move.site)])
        self._builder.serve(Cover((move.site,)), (move.site,), reason)

    def _stand_in(self, planner: Planner) -> None:
        """Nobody knows how long a fault lasts, so once the robots cannot wait, the rest is made to carry the load."""
        stations, usable = planner.stations, working(planner)
        lost = tuple(site for site, station in stations.items() if station.wired and site not in usable)
        if not lost:
            return
        # Robots that wait for a bay give no reading, but still draw power.
        load = min(max(sum(planner.bay_demand().values()), planner.bays_to_last(DAY_S), ROUNDING), planner.powered_bays)
        have, is_cut = sum(stations[site].bays for site in usable), any(stations[site].cut_off for site in lost)
        if usable and not is_cut:
            self._rescue("robots that a station's failure has left out of reach of another", planner)
        is_far = is_cut and (_gaps_m(lost, planner).max() > planner.range_m / 2 or bool(planner.stranded()))
        if not (is_far or have < load):
            return
        is_held_up = planner.queue_share > _HELD_UP and planner.shortage > 0
        can_wait = planner.takes_turns and not is_held_up and have >= planner.bays_to_last(2 * _lead_s(planner))
        if can_wait and not is_cut:
            return
        reason = f"{'cut cable' if is_cut else 'failure of a station'}, with {load:.1f} bays' worth of charging to do"
        if is_cut and (step := bypass(planner)):
            self._builder.add(step, (), reason)
        if not working(planner) and (site := _stand_in_site(lost, planner)) is not None:
            self._build_at(site, reason, planner)
        self._provide(math.ceil(load), reason, planner)
        self._pinned.update(planner.stations)

    def _build_at(self, site: int, reason: str, planner: Planner) -> None:
        """In a linked network, join it to the nearest station, or found the network with it."""
        if site in planner.feeds:
            planner.build(site, reason)
            return
        if not self._is_linked:
            self._builder.add(Step((site,)), (site,), reason)
            return
        source = self._builder.root if planner.feeds else planner.nearest_station(site)
        self._builder.serve(Connect(site if source is None else source, site), (site,), reason)
        if source is None and site in planner.stations:
            self._builder.serve(Cover((site,)), (), reason)


def _lead_s(planner: Planner) -> float:
    """How long the robots must last if the agent waits for its next review."""
    return _MARGIN * (planner.settings.review_every + planner.settings.install_delay)


def _gaps_m(sites: Sequence[int], planner: Planner) -> Floats:
    """The drive from each site to the nearest working station."""
    if not (sites and (stations := working(planner))):
        return np.full(len(sites), math.inf)
    gaps_m: Floats = planner.distances_m(sites, stations).min(axis=1)
    return gaps_m


def _enlarge(bays: int, reason: str, planner: Planner) -> None:
    """Bring the working stations up to so many bays in all, as far as they have room."""
    stations, demand = {site: planner.stations[site] for site in working(planner)}, planner.bay_demand()
    weights = demand if any(demand.values()) else dict.fromkeys(stations, 1.0)
    for site, more in share_out(bays - sum(station.bays for station in stations.values()), weights, stations).items():
        planner.add_bays(site, more, reason)


def _stand_in_site(lost: tuple[int, ...], planner: Planner) -> int | None:
    """Beside a station that has failed. Behind a cut there is no power, so then it is on a feed."""
    stations = planner.stations
    if any(station.cut_off for station in stations.values()):
        return _middle(planner, [feed for feed in planner.feeds if feed not in stations])
    return _middle(planner, _free_sites(planner), lost)


def _reason(option: Option, planner: Planner) -> str:
    return (
        f"busy area where a station would save the driving of an estimated {option.robots:.2f} robots, "
        f"with the fleet {planner.busy_share:.0%} busy"
    )


def _free_sites(planner: Planner) -> list[int]:
    stations = planner.stations
    return [site for site in planner.graph if site not in stations]


def _cheapest(planner: Planner, sites: list[int]) -> list[int]:
    nodes = planner.graph.nodes
    least_cost = min((nodes[site]["cost"] for site in sites), default=0)
    return thinned([site for site in sites if nodes[site]["cost"] == least_cost])


def _middle(planner: Planner, sites: list[int], near: tuple[int, ...] = ()) -> int | None:
    """The cheapest site with the least drive from the work, within a hop of `near` if that is possible."""
    graph = planner.graph
    sites = [site for site in sites if any(site in graph[other] for other in near if other in graph)] or sites
    sites = _cheapest(planner, sites)
    weights = planner.charge_visits() or dict.fromkeys(planner.work_sites, 1.0)
    if not (sites and weights):
        return None
    # Long drives count for more than their length, or of two equal zones either centre would do as well as the middle.
    drives: Floats = np.array(list(weights.values())) @ planner.distances_m(list(weights), sites) ** 1.5
    return sites[int(drives.argmin())]
