"""The stations as robots see them: which are open, which is nearest, and which is best to go to."""

import math
from collections.abc import Callable

import numpy as np

from simwarehouse.compiled import FloatRow, IntRow, row_of
from simwarehouse.floor.model import Floats, Nodes
from simwarehouse.floor.routing.distances import Candidates, Distances
from simwarehouse.floor.routing.router import Router
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.infrastructure.stations import Station
from simwarehouse.sim.model.classes import VehicleClass
from simwarehouse.sim.model.robot import Robot, RobotModel
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.sim.power import Supply
from simwarehouse.units import ROUNDING_WH


class StationGroup:
    """Some stations. For a node it gives the nearest and the metres to it, and remembers them. It must have one."""

    __slots__ = ("_distances", "_metres", "_number", "_row", "_xs", "_ys", "nodes", "stations")

    def __init__(self, router: Router, stations: list[Station]) -> None:
        self.stations = stations
        self.nodes: Nodes = np.array([station.node for station in stations], dtype=np.int64)
        self._distances: Distances = router.distances
        self._row = Candidates(router.distances, self.nodes)
        size = router.floor.size if stations else 0
        self._number: IntRow = row_of(np.zeros(size, np.int64))
        """For each node, its nearest station's position plus one, or 0 until it is asked for."""
        self._metres: FloatRow = row_of(np.zeros(size))
        self._xs: FloatRow = row_of(router.bounding_x)
        self._ys: FloatRow = row_of(router.bounding_y)

    def nearest(self, node: int) -> Station:
        if not self._number[node]:
            self._look_up(node)
        return self.stations[self._number[node] - 1]

    def metres(self, node: int) -> float:
        if not self._number[node]:
            self._look_up(node)
        return self._metres[node]

    def _look_up(self, node: int) -> None:
        position = self._row.nearest(node, len(self.stations), 0.0, True) % len(self.stations)
        self._number[node] = position + 1
        self._metres[node] = self._distances.between(node, self.stations[position].node)

    def around(self, node: int, metres: float) -> list[Station]:
        """Every station within a drive of this length, and perhaps some more."""
        x, y = self._xs[node], self._ys[node]
        return [each for each in self.stations if abs(self._xs[each.node] - x) + abs(self._ys[each.node] - y) <= metres]


class Network:
    """All stations of a run, and a robot's choice among them."""

    _is_everywhere = False

    def __init__(self, env: Clock, router: Router, motion: Motion, supply: Supply, recorder: Recorder) -> None:
        self._supply = supply
        self._env, self._router, self._motion, self._recorder = env, router, motion, recorder
        self.stations: dict[int, Station] = {}
        self.open = self.built = StationGroup(router, [])
        """The open stations that robots can reach; and those with the ones that are not open yet."""
        self.can_charge: bool = self._is_everywhere
        """Whether there is a station to plan on, now or soon."""
        self.open_bays = self.coming_bays = 0
        self.coming_s = 0.0
        """When the bays that are being installed will all be in."""
        self.watchers: list[Callable[[], None]] = []
        """Called when a station opens or closes."""
        self.visitors: dict[Robot, Station] = {}
        self.on_spare_bay: Callable[[Station], None] | None = None
        self.avoids_blocks = False
        """Whether robots allow for blocked aisles when they choose a station."""
        self._view_of: dict[RobotModel, Network] = {}
        self.views: list[ClassNetwork] = []

    def of(self, model: RobotModel) -> "Network":
        """The stations that a model of robot may use."""
        return self._view_of.get(model, self) if self.views else self

    def divide(self, robots: list[Robot]) -> None:
        """Give each class its own view, if lanes, lifts, doors or types of charger make them differ."""
        ways, models = self._motion.ways, dict.fromkeys(robot.model for robot in robots)
        if self._is_everywhere or not (ways or any(model.limits.charger_type for model in models)):
            return
        views: dict[VehicleClass, ClassNetwork] = {}
        for model in models:
            if model.limits not in views:
                router = ways.of(model, False).router if ways else self._router
                views[model.limits] = ClassNetwork(self, router, [r for r in robots if r.model.limits is model.limits])
            self._view_of[model] = views[model.limits]
        self.views = list(views.values())

    @property
    def is_divided(self) -> bool:
        """Whether some class cannot use every station."""
        return any(view.limits.lanes or view.limits.charger_type for view in self.views)

    def serves(self, station: Station) -> bool:
        return True

    def type_for(self, site: int) -> str:
        """The type for a new station: that of the class whose robots, taken together, are farthest from one here."""
        views = [view for view in self.views if view.limits.is_home(site)]
        if not views:
            return ""
        return max(views, key=lambda view: (len(view.robots) * view.gap_m(site), len(view.robots))).limits.charger_type

    def is_last(self, station: Station) -> bool:
        """Whether some class has only this station, in a fleet whose classes use different ones."""
        if not self.is_divided:
            return False
        standing = [each for each in self.stations.values() if each.bays]
        return any(list(filter(view.serves, standing)) == [station] for view in self.views)

    def nearest_open_m(self, node: int) -> float:
        return self.open.metres(node) if self.open.stations else math.inf

    def avoid_blocks(self) -> None:
        for network in (self, *self.views):
            network.avoids_blocks = True

    @property
    def is_open(self) -> bool:
        return bool(self.open.stations) or self._is_everywhere

    @property
    def is_changing(self) -> bool:
        return len(self.built.stations) > len(self.open.stations)

    def regroup(self) -> None:
        """To be called when a station is decided on, wired or given up."""
        reachable = self._router.reachable
        built = [each for each in self.stations.values() if each.bays and each.wired and reachable[each.node]]
        if built != self.built.stations:
            self.built, self.can_charge = StationGroup(self._router, built), bool(built) or self._is_everywhere
            if not set(self.open.stations) <= set(built):
                self._regroup_open()
            self._update_views()

    def _update_views(self) -> None:
        for view in self.views:
            view.update()

    def _regroup_open(self) -> None:
        stations = [each for each in self.built.stations if each.is_open]
        self.open = self.built if stations == self.built.stations else StationGroup(self._router, stations)

    def tell_watchers(self) -> None:
        for watcher in self.watchers:
            watcher()

    def install(self, station: Station, bays: int) -> None:
        station.installed_bays += bays
        self.refresh(station)

    def refresh(self, station: Station) -> None:
        """Put the station's bays in or out of service, as its installed bays, outages and power have it."""
        self._supply.notice(station)
        was_open, in_service = station.is_open, station.installed_bays if station.has_power else 0
        if in_service == station.queue.places:
            return
        station.queue.resize(in_service)
        station.forecast(self._env.now)
        self._recorder.bays((self._env.now, station.node, in_service))
        self.open_bays = sum(each.queue.places for each in self.built.stations)
        if station.is_open != was_open:
            self._regroup_open()
        self._update_views()
        if station.is_open != was_open:
            if was_open:
                for robot in station.claims:
                    robot.cancel_visit()
            else:
                self._thin_queues()
            self.tell_watchers()
        if self.on_spare_bay:
            self.on_spare_bay(station)

    def _thin_queues(self) -> None:
        """A station has opened, so robots with two turns or more to wait elsewhere choose again."""
        for station in self.open.stations:
            for _, robot in station.queue.waiting[2 * station.queue.places :]:
                if robot.job is None:
                    robot.cancel_visit()

    def leave(self, robot: Robot) -> None:
        station = self.visitors.pop(robot)
        station.release(robot)
        if self.on_spare_bay:
            self.on_spare_bay(station)

    def spare_station(self, robot: Robot, within_m: float) -> Station | None:
        """The nearest station with a bay that nobody has claimed, if it is not much farther than the nearest of all."""
        stations = [station for station in self.open.stations if station.spare_bays > 0]
        return min(
            (station for station in stations if self.suits(robot, station, within_m)),
            key=lambda station: self._router.distance(robot.node, station.node),
            default=None,
        )

    def suits(self, robot: Robot, station: Station, within_m: float) -> bool:
        model = robot.model
        if self._router.distance(robot.node, station.node) > self.open.metres(robot.node) + within_m:
            return False
        drive_wh = self._motion.seconds(model, robot.node, station.node) * model.drive_wh_per_s
        return robot.energy_now() - drive_wh >= model.reserve_wh

    def gap_m(self, node: int) -> float:
        """The drive to the nearest station, open or not."""
        return self.built.metres(node) if self.built.stations else math.inf

    def refuge(self, node: int) -> tuple[int, float]:
        """The node of the nearest open station, or failing any of the nearest to come, and when it has a bay."""
        station = (self.open if self.open.stations else self.built).nearest(node)
        return station.node, station.free_s

    def station_at(self, node: int) -> Station:
        return self.stations[node]

    def drive_s(self, model: RobotModel, node: int, station: Station) -> float:
        """The drive to a station, round any blocks."""
        extra_m = self._motion.blocks.extra_m(node, station.node)
        return self._motion.seconds(model, node, station.node) + extra_m / model.speed_mps

    def nearest_s(self, model: RobotModel, node: int) -> float:
        """The drive to the nearest open station, round any blocks. There must be one."""
        station = self.open.nearest(node)
        if not self._motion.blocks.extra_m(node, station.node):
            return self._motion.seconds(model, node, station.node)
        return min([self.drive_s(model, node, each) for each in self.open.stations])

    def choose(self, robot: Robot) -> Station | None:
        """The open station with the least travel plus expected wait, of those that the robot would live to use.

        If there is none it tries the nearest, unless it has a better chance in waiting for one to open: then None.
        """
        if not self.open.stations:
            return None
        stations = self._contenders(robot)
        if len(stations) == 1 and not self.is_changing:
            return stations[0]
        travel_s, wait_s, left_wh = self._prospects(robot, stations)
        if left_wh.max() < -ROUNDING_WH:
            if self.is_changing and self._prospects(robot, self.built.stations)[2].max() >= 0:
                return None
            reached = travel_s * robot.model.drive_wh_per_s <= robot.energy_wh
            return stations[int(np.where(reached, left_wh, -np.inf).argmax() if reached.any() else travel_s.argmin())]
        # Waits are estimates, so a station that would leave next to nothing is used only if all would.
        safe = left_wh >= min(robot.model.reserve_wh / 2, left_wh.max())
        return stations[int(np.lexsort((travel_s, travel_s + wait_s, ~safe))[0])]

    def _contenders(self, robot: Robot) -> list[Station]:
        """If the nearest station is safe, none can beat it that is farther than its travel plus wait."""
        model, nearest, metres = robot.model, self.open.nearest(robot.node), self.open.metres(robot.node)
        blocks = self._motion.blocks
        if self.avoids_blocks and blocks.count:
            return [each for each in self.open.stations if blocks.allow((robot.node, each.node))] or [nearest]
        if len(self.open.stations) == 1 or not self._motion.steady:
            return self.open.stations
        travel_s = metres / model.speed_mps
        wait_s = max(nearest.free_s - self._env.now - travel_s, 0.0)
        if robot.energy_wh - travel_s * model.drive_wh_per_s - wait_s * model.idle_wh_per_s >= model.reserve_wh / 2:
            return self.open.around(robot.node, (travel_s + wait_s) * model.speed_mps + 1.0) if wait_s else [nearest]
        return self.open.stations

    def _prospects(self, robot: Robot, stations: list[Station]) -> tuple[Floats, Floats, Floats]:
        """For each station, the drive, the wait, and the energy left on getting a bay."""
        model = robot.model
        travel_s = self._motion.matrix_s(model, [robot.node], [station.node for station in stations])[0]
        if self.avoids_blocks and self._motion.blocks.count:
            around_s = np.array([self.drive_s(model, robot.node, station) for station in stations])
            travel_s = np.where(around_s < math.inf, around_s, travel_s)
        free_s = np.array([station.free_s for station in stations])
        wait_s = np.maximum(free_s - self._env.now - travel_s, 0.0)
        return travel_s, wait_s, robot.energy_wh - travel_s * model.drive_wh_per_s - wait_s * model.idle_wh_per_s


class ClassNetwork(Network):
    """The stations that one class of vehicle can reach and use. Its metres count lifts and doors by their time.

    It is only for reading and choosing. Every change goes through the whole network.
    """

    def __init__(self, whole: Network, router: Router, robots: list[Robot]) -> None:
        super().__init__(whole._env, router, whole._motion, whole._supply, whole._recorder)
        self._whole, self.robots, self.limits = whole, robots, robots[0].model.limits
        self.router = router
        self.stations, self.visitors = whole.stations, whole.visitors

    def serves(self, station: Station) -> bool:
        return station.type == self.limits.charger_type and self.limits.is_home(station.node)

    def nearest_open_m(self, node: int) -> float:
        return self._whole._router.distance(node, self.open.nearest(node).node) if self.open.stations else math.inf

    def suits(self, robot: Robot, station: Station, within_m: float) -> bool:
        return self.serves(station) and super().suits(robot, station, within_m)

    def update(self) -> None:
        built, in_use = (list(filter(self.serves, each.stations)) for each in (self._whole.built, self._whole.open))
        if built != self.built.stations:
            self.built = StationGroup(self._router, built)
        if in_use != self.open.stations:
            self.open = StationGroup(self._router, in_use)
        self.can_charge, self.open_bays = bool(built), sum(each.queue.places for each in in_use)
        self.coming_bays = min(sum(each.bays - each.installed_bays for each in built), self._whole.coming_bays)
        self.coming_s = self._whole.coming_s


class ChargersEverywhere(Network):
    """A charger everywhere: a bay appears wherever a robot wants one."""

    _is_everywhere = True

    def gap_m(self, node: int) -> float:
        return 0.0

    def refuge(self, node: int) -> tuple[int, float]:
        return node, 0.0

    def station_at(self, node: int) -> Station:
        station = Station(node, "station", 0.0, 0.0, 0.0)
        station.queue.resize(1)
        return station

    def choose(self, robot: Robot) -> Station:
        return self.station_at(robot.node)

    def spare_station(self, robot: Robot, within_m: float) -> Station:
        return self.station_at(robot.node)
