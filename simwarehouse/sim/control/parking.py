"""Where idle robots wait."""

import math
from collections import OrderedDict

import numpy as np

from simwarehouse.floor.model import Nodes
from simwarehouse.floor.places import GOOD, TIGHT
from simwarehouse.scenario import Scenario
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.nearby import NearestSet
from simwarehouse.sim.infrastructure.layout import Layout
from simwarehouse.sim.model.robot import IDLE, Robot
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.streams import stream

_SOON_S, _LATE_S = 5.0, 120.0
_NEARBY_M = 25.0
_LEAST_CHOSEN = 3  # where standing takes no room, nobody drives to the ends of a corridor
_LAST_SHARE = 0.5  # of its capacity, which a robot keeps if there is no station


class Parking:
    """The parking places, each claimed by at most one robot.

    Where the places are marked, or standing takes room, a robot parks soon and wherever a place is free. Otherwise it
    parks late, and only nearby.
    """

    def __init__(self, env: Clock, scenario: Scenario, layout: Layout, robots: list[Robot]) -> None:
        """Robots whose start the scenario does not give are put on theirs."""
        self._env, self._scenario = env, scenario
        self._router, self._bays = layout.router, layout.places
        self._takes_room: bool = scenario.traffic.model not in ("free", "lanes")
        marked = layout.floor.parking[layout.router.reachable[layout.floor.parking]]
        marked = np.setdiff1d(marked, list(self._bays.taken))
        self._is_marked = len(marked) > 0
        nodes = marked if self._is_marked or scenario.floor.parking is not None else self._chosen()
        self.places: dict[int, Robot | None] = dict.fromkeys(nodes.tolist())
        """Who has claimed each place. One that a bay takes is a place no longer."""
        self.closed_s = dict.fromkeys(self.places if self._is_marked else (), math.nan)
        """For each place that is marked or has been used, when a bay took it."""
        self.place_of: dict[Robot, int] = {}
        self._free: NearestSet[int] = NearestSet(layout.router, len(nodes))
        for node in self.places:
            self._free.add(node, node)
        self._is_eager: bool = self._is_marked or self._takes_room
        parks_from = np.full(layout.floor.size, self._is_eager)
        if not self._is_eager and len(nodes) >= _LEAST_CHOSEN:
            parks_from = self._bays.within(np.isin(np.arange(layout.floor.size), nodes), _NEARBY_M)
        self._parks_from: bytes = parks_from.tobytes()
        self._wait_s: float = _SOON_S if self._is_eager else _LATE_S
        self._due_s: OrderedDict[Robot, float] = OrderedDict()
        """When each idle robot is to look for a place, the earliest first. One alarm serves them all."""
        self._ready: set[Robot] = set()
        self._unplaced: dict[Robot, None] = {}
        self._has_alarm = False
        self._bays.on_take = self._give_to_bay
        if scenario.fleet.start is None:
            self._spread(robots)
        for robot in robots:
            if robot.node in self._free:
                self._claim(robot, robot.node)

    def advice(self, robot: Robot, level_wh: float, motion: Motion) -> int | None:
        """Where an idle robot should drive now, if anywhere. It goes charging at `level_wh`, and is woken when due."""
        if not self._parks_from[robot.node] or self.place_of.get(robot) == robot.node:
            return None
        is_on_bay = robot.node in self._bays.taken
        if robot not in self._ready and (not is_on_bay or robot in self._due_s):
            self.put_off(robot)
            return None
        self.leave(robot)
        place = self._place_near(robot, robot.node, motion)
        if place is not None and _is_safe(robot, place, level_wh, motion):
            self._claim(robot, place)
            return place if place != robot.node else None
        if place is None and self._is_eager:
            self._unplaced[robot] = None
        return self._off_bay(robot) if is_on_bay and self._takes_room else None

    def instead_of(self, robot: Robot, node: int, level_wh: float, motion: Motion) -> int:
        """For a robot that would go and wait at a node: the place from which it would not have to move again."""
        place = self._place_near(robot, node, motion) if self._is_eager and robot not in self.place_of else None
        if place is None or not _is_safe(robot, place, level_wh, motion):
            return node
        self._claim(robot, place)
        return place

    def notes(self) -> list[str]:
        places, robots = len(self.places), self._scenario.fleet.count
        if places >= robots or self._scenario.floor.parking == ():
            return []
        return [
            f"There are too few parking places: {places:,} for a fleet of {robots:,}. A robot that finds none waits "
            "where it stops. Mark more with floor.parking."
        ]

    def put_off(self, robot: Robot) -> None:
        """The robot looks for a place after the usual wait."""
        if robot not in self._due_s:
            self._due_s[robot] = self._env.now + self._wait_s
            if not self._has_alarm:
                self._set_alarm()

    def strand(self, robot: Robot) -> None:
        """A robot that is out of action keeps only a place that it stands on."""
        if self.place_of.get(robot) != robot.node:
            self.leave(robot)

    def leave(self, robot: Robot) -> None:
        """The robot gives up its place, and its wait for one."""
        self._due_s.pop(robot, None)
        if self._ready:
            self._ready.discard(robot)
        if self._unplaced:
            self._unplaced.pop(robot, None)
        if robot in self.place_of:
            place = self.place_of.pop(robot)
            self.places[place] = None
            self._free.add(place, place)
            if self._unplaced:
                waiting = next(iter(self._unplaced))
                del self._unplaced[waiting]
                self._call(waiting)

    def _spread(self, robots: list[Robot]) -> None:
        """Start each robot on a node of its own: in the parking places, then on other free nodes, then anywhere."""
        floor, bays = self._router.floor, self._bays
        ranks = np.where(bays.free, 1, 2)
        ranks[floor.storage], ranks[list(bays.taken)], ranks[list(self.places)] = 3, 4, 0
        nodes = stream(self._scenario.seed, "start places").permutation(np.flatnonzero(self._router.reachable))
        nodes = nodes[np.argsort(ranks[nodes], kind="stable")]
        rest = [robot for robot in robots if not robot.model.limits.lanes]
        taken = np.zeros(floor.size, np.int64)
        for robot in robots:  # those with lanes of their own choose first
            if (home := robot.model.limits.home) is not None:
                own = nodes[home[nodes]]
                robot.node = robot.start = own.item(taken[own].argmin())
                taken[robot.node] += 1
        nodes = nodes[np.argsort(taken[nodes], kind="stable")]
        for robot, node in zip(rest, np.resize(nodes, len(rest)).tolist(), strict=True):
            robot.node = robot.start = node

    def _chosen(self) -> Nodes:
        grades = self._bays.grades.copy()
        grades[list(self._bays.taken)] = TIGHT + 1
        good = np.flatnonzero(grades == GOOD)
        return good if len(good) >= self._scenario.fleet.count else np.flatnonzero(grades <= TIGHT)

    def _place_near(self, robot: Robot, node: int, motion: Motion) -> int | None:
        if not self._free:
            return None
        if motion.ways:
            router, places = motion.ways.of(robot.model, False).router, np.fromiter(self._free, np.int64)
            if (home := robot.model.limits.home) is not None:
                places = places[home[places]]
            position, metres = (
                router.nearest(node, places, np.zeros(len(places)), len(places), True) if len(places) else (-1, 0)
            )
            return places.item(position) if position >= 0 and (self._is_eager or metres <= _NEARBY_M) else None
        place = self._free.nearest(node, outward=True)
        return place if self._is_eager or self._router.distance(node, place) <= _NEARBY_M else None

    def _off_bay(self, robot: Robot) -> int | None:
        bays = self._bays
        free = (each for _, each in bays.around(robot.node) if bays.free[each] and each not in bays.taken)
        return next((each for each in free if not self.places.get(each) and robot.model.limits.is_home(each)), None)

    def _claim(self, robot: Robot, place: int) -> None:
        self.places[place], self.place_of[robot], self.closed_s[place] = robot, place, math.nan
        self._free.discard(place)

    def _give_to_bay(self, node: int) -> None:
        self._free.discard(node)
        if node in self.places and node in self.closed_s:
            self.closed_s[node] = self._env.now
        if robot := self.places.pop(node, None):
            del self.place_of[robot]
            self._env.call(0.0, self._call, robot)

    def _call(self, robot: Robot) -> None:
        if robot.activity == IDLE and robot.job is None:
            self._ready.add(robot)
            robot.wake()

    def _set_alarm(self) -> None:
        if self._due_s and not self._has_alarm:
            self._has_alarm, due_s = True, next(iter(self._due_s.values()))
            self._env.call(max(due_s - self._env.now, 0.0), self._on_alarm, due_s)

    def _on_alarm(self, until_s: float) -> None:
        self._has_alarm = False
        while self._due_s and next(iter(self._due_s.values())) <= until_s:
            self._call(self._due_s.popitem(last=False)[0])
        self._set_alarm()


def _is_safe(robot: Robot, place: int, level_wh: float, motion: Motion) -> bool:
    """Whether the robot could drive there and back again before it must charge."""
    model, blocks = robot.model, motion.blocks
    if blocks.count and (blocks.extra_m(robot.node, place) or blocks.extra_m(place, robot.node)):
        return False
    drive_s = motion.seconds(model, robot.node, place) + motion.seconds(model, place, robot.node)
    drive_wh = drive_s * model.drive_wh_per_s
    least_wh = _LAST_SHARE * model.capacity_wh if level_wh == -math.inf else max(level_wh, model.reserve_wh)
    return place == robot.node or robot.energy_wh - drive_wh > least_wh
