"""Carries out what an agent decides: pays for it, installs it in its time, and takes it away again."""

import math
from collections.abc import Callable
from functools import partial

from simwarehouse.scenario import Scenario
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.infrastructure.cables import Cables, Link
from simwarehouse.sim.infrastructure.layout import Layout
from simwarehouse.sim.infrastructure.leases import Lease
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.infrastructure.stations import Role, Station
from simwarehouse.units import ROUNDING


class Installer:
    """Installs, moves and closes stations, bays and links. It checks nothing: `Planner` does that."""

    def __init__(self, env: Clock, scenario: Scenario, layout: Layout, network: Network, recorder: Recorder) -> None:
        self.env, self.layout, self.network, self._recorder = env, layout, network, recorder
        self.settings = scenario.placement
        self.expects_outages = bool(scenario.faults.random_outages.every)
        self.cables = Cables(network, layout.feeds)
        self.budget_left = math.inf if self.settings.budget is None else self.settings.budget
        self.leases: dict[Station, Lease] = {}
        self.on_lease_end: Callable[[int], None] = lambda _: None
        self.on_cut: Callable[[], None] = lambda: None
        self.cables.on_cut_off = lambda: self._after(0.0, self.on_cut)
        self.day_has_begun = False
        """Until it has, what is built is ready at once, and at the plain price."""
        self._refusals: set[tuple[str, float, float, int, str]] = set()

    def standing(self, site: int) -> Station | None:
        station = self.network.stations.get(site)
        return station if station and station.bays else None

    def price_factor(self, station: Station | None = None) -> float:
        """What a new station, or a bay of this one, costs now against its list price."""
        if station in self.leases:
            return self._rush * self.leases[station].share_left(self.env.now)
        if station is None and self.settings.leases:
            return self._rush * min(lease.price for lease in self.settings.leases)
        return self._rush

    def list_price(self, site: int, bays: int) -> float:
        return self.layout.site(site).cost + bays * self.settings.bay_cost

    def link_cost(self, length_m: float) -> float:
        return self._rush * self.settings.cable_cost_per_m * length_m if self.cables.feeds else 0.0

    def build_fixed(self) -> None:
        for site, bays in self.layout.fixed_bays.items():
            station = self._found(site, "fixed", 0.0)
            station.type = self.layout.fixed_types.get(site, "")
            station.cost = self.list_price(site, bays)
            station.places = self.layout.fixed_places[site]
            self._deliver(station, bays, 0.0)
        for ends, length_m in self.layout.fixed_cables.items():
            self._lay(Link(*ends, length_m, self.link_cost(length_m), 0.0, 0.0))

    def build(self, site: int, role: Role, bays: int, reason: str, charger_type: str = "") -> None:
        station = self._found(site, role, self._delay_s)
        station.type = charger_type
        self._buy(station, role, bays, self.price_factor() * self.list_price(site, bays), reason)
        if self.settings.leases:
            self.leases[station] = Lease(self.settings.leases)
            self._sign(station)

    def add_bays(self, station: Station, bays: int, reason: str) -> None:
        self._buy(station, "bays", bays, self.price_factor(station) * bays * self.settings.bay_cost, reason)

    def link(self, site: int, other: int, length_m: float, reason: str) -> None:
        link = Link(site, other, length_m, self.link_cost(length_m), self.env.now, self.env.now + self._delay_s)
        self.budget_left -= link.cost
        self.decide("link", site, reason, other=other, cost=link.cost, opens_s=link.opens_s)
        self._lay(link)

    def give_up(self, station: Station, reason: str) -> None:
        self.decide("give_up", station.node, reason, bays=station.bays)
        self._close(station)

    def move(self, station: Station, site: int, seconds: float, reason: str) -> None:
        bays, lease, seconds = station.bays, self.leases.get(station), seconds * self.day_has_begun
        self.decide("move", site, reason, other=station.node, bays=bays, opens_s=self.env.now + seconds)
        self._close(station)
        moved = self._found(site, station.role, seconds)
        moved.type = station.type
        self._deliver(moved, bays, seconds)
        if lease:
            self.leases[moved] = lease
            self._await_end(moved, lease)

    def refuse(self, action: str, at: int | tuple[float, float], problem: str, reason: str, other: int = -1) -> None:
        """A refusal is recorded once, however often it is tried again."""
        site, (x, y) = (at, self.layout.floor.xy[at]) if isinstance(at, int) else (-1, at)
        if (action, x, y, other, problem) not in self._refusals:
            self._refusals.add((action, x, y, other, problem))
            self._recorder.decision((self.env.now, action, site, other, x, y, 0, 0.0, math.nan, f"{problem}: {reason}"))

    def decide(
        self,
        action: str,
        site: int,
        reason: str,
        other: int = -1,
        bays: int = 0,
        cost: float = 0,
        opens_s: float = math.nan,
    ) -> None:
        x, y = self.layout.floor.xy[site]
        self._recorder.decision((self.env.now, action, site, other, x, y, bays, cost, opens_s, str(reason)))

    @property
    def _rush(self) -> float:
        return self.settings.rush_factor if self.day_has_begun else 1.0

    @property
    def _delay_s(self) -> float:
        return self.settings.install_delay if self.day_has_begun else 0.0

    def _found(self, site: int, role: Role, delay_s: float) -> Station:
        """A site keeps one record, however often it is left and used again."""
        now_s = self.env.now
        if (station := self.network.stations.get(site)) is None:
            station = self.network.stations[site] = Station(site, role, 0.0, now_s, now_s + delay_s)
            station.live = not self.cables.feeds
        station.role, station.free_s, station.closed_s = role, now_s + delay_s, math.nan
        return station

    def _buy(self, station: Station, action: str, bays: int, cost: float, reason: str) -> None:
        self.budget_left -= cost
        station.cost += cost
        self.decide(action, station.node, reason, bays=bays, cost=cost, opens_s=self.env.now + self._delay_s)
        self._deliver(station, bays, self._delay_s)

    def _deliver(self, station: Station, bays: int, delay_s: float) -> None:
        def install(tenancy: int) -> None:
            self.network.coming_bays -= certain
            if tenancy == station.tenancy:
                self.cables.energise()
                self.network.install(station, bays)

        certain = 0 if self.cables.feeds else bays  # a station may never get its cable
        self.network.coming_bays += certain
        self.network.coming_s = max(self.network.coming_s, self.env.now + delay_s)
        station.bays += bays
        station.places += self.layout.places.take(station.node, station.bays - len(station.places), self.env.now)
        if station.bays == bays:
            self.cables.rewire()
        self._after(delay_s, partial(install, station.tenancy))

    def _lay(self, link: Link) -> None:
        self.cables.lay(link)
        self._after(link.opens_s - self.env.now, partial(self.cables.install, link))

    def _close(self, station: Station) -> None:
        def leave() -> None:
            self.cables.rewire()
            self.network.refresh(station)
            self.cables.energise()
            self.network.tell_watchers()

        station.bays = station.installed_bays = 0
        self.layout.places.release(station.places, self.env.now)
        station.places = []
        station.tenancy += 1
        station.closed_s = self.env.now
        self.leases.pop(station, None)
        self.cables.remove(station.node, self.env.now)
        self._after(0.0, leave)

    def _sign(self, station: Station) -> None:
        lease = self.leases[station]
        price = self.list_price(station.node, station.bays)
        lease.sign(self.env.now, self.budget_left / price if price and lease.signed else math.inf)
        self._await_end(station, lease)

    def _await_end(self, station: Station, lease: Lease) -> None:
        self.env.timeout(max(lease.ends_s - self.env.now, 0)).callbacks.append(
            lambda _: self._end_lease(station, lease)
        )

    def _end_lease(self, station: Station, lease: Lease) -> None:
        if self.leases.get(station) is not lease or lease.ends_s > self.env.now + ROUNDING:
            return
        self.on_lease_end(station.node)
        for holder in [each for each, held in self.leases.items() if held is lease]:  # it may be moved or given up
            self._renew(holder, lease)

    def _renew(self, station: Station, lease: Lease) -> None:
        price = self.list_price(station.node, station.bays)
        if price * min(each.price for each in self.settings.leases) > self.budget_left + ROUNDING:
            self.give_up(station, "its lease has ended, and the budget does not cover another")
            return
        self._sign(station)
        cost = price * lease.terms.price
        self.budget_left -= cost
        station.cost += cost
        self.decide("renew", station.node, f"still needed, so rented for {lease.terms.term:g} s more", cost=cost)

    def _after(self, delay_s: float, act: Callable[[], None]) -> None:
        """Even with no delay, robots learn of a change only once whatever called the agent has finished."""
        if self.day_has_begun:
            self.env.timeout(delay_s).callbacks.append(lambda _: act())
        else:
            act()
