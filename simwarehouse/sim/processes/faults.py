"""What goes wrong: outages, cut links, blocked aisles and breakdowns, and the towing of robots that cannot move."""

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np
import shapely

from simwarehouse.results.tables import FAULT_KINDS
from simwarehouse.scenario import Scenario
from simwarehouse.scenario.sections.faults import Block, Cut, Outage, RandomFaults
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.infrastructure.cables import Link
from simwarehouse.sim.infrastructure.installer import Installer
from simwarehouse.sim.infrastructure.stations import Station
from simwarehouse.sim.model.robot import BROKEN, DEAD, IDLE, Breakdown, Process, Robot
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.streams import stream
from simwarehouse.units import ROUNDING

_OUTAGE, _BLOCK, _BREAKDOWN, _TOW, _CUT = FAULT_KINDS
_BOOST = 0.1  # of the target: what a revived robot gets from the tow truck, to queue on


class Faults:
    """Starts and ends the scenario's faults.

    Random faults are drawn for each robot and each site apart, so every agent meets the same ones.
    """

    def __init__(
        self,
        env: Clock,
        scenario: Scenario,
        installer: Installer,
        robots: list[Robot],
        motion: Motion,
        recorder: Recorder,
    ) -> None:
        self._env, self._scenario, self._settings = env, scenario, scenario.faults
        self._layout, self._robots, self._motion, self._network = installer.layout, robots, motion, installer.network
        self._cables = installer.cables
        self.on_outage: Callable[[int], None] | None = None
        self._record, self._numbers = recorder.fault, count()
        self._mended_s = dict.fromkeys(robots, 0.0)
        self._watched: set[Station] = set()
        self._blocked = [self._nodes_of(index, block) for index, block in enumerate(self._settings.blocks)]
        if not installer.cables.feeds and (self._settings.cuts or self._settings.random_cuts.every):
            raise scenario.error("faults", "a cut link matters only where links carry power. Name chargers.feeds.")
        for index, breakdown in enumerate(self._settings.breakdowns):
            if breakdown.robot >= len(robots):
                problem = f"there is no robot {breakdown.robot}. They are numbered 0 to {len(robots) - 1}."
                raise scenario.error(f"faults.breakdowns[{index}].robot", problem)

    def start(self) -> None:
        settings, seed = self._settings, self._scenario.seed
        for outage in settings.outages:
            self._after(outage.start, partial(self._begin_outage, outage))
        for cut in settings.cuts:
            self._after(cut.start, partial(self._begin_cut, cut))
        if settings.random_cuts.every:
            self._cables.on_install = self._watch_link
            for link in self._cables.standing():
                self._watch_link(link)
        for block, nodes in zip(settings.blocks, self._blocked, strict=True):
            self._after(block.start, partial(self._block, nodes, block.duration))
        for breakdown in settings.breakdowns:
            self._after(breakdown.start, partial(self._break, self._robots[breakdown.robot], breakdown.duration))
        for robot in self._robots if settings.random_breakdowns.every else ():
            rng = stream(seed, "breakdowns", robot.number)
            self._env.process(self._recur(settings.random_breakdowns, rng, partial(self._break, robot)))
        if settings.random_blocks.every:
            rng, lanes = stream(seed, "blocks"), np.flatnonzero(self._layout.router.reachable)
            self._env.process(
                self._recur(settings.random_blocks, rng, lambda s: self._block([int(rng.choice(lanes))], s))
            )
        if settings.random_outages.every:
            self._network.watchers.append(self._watch_new_stations)
            self._watch_new_stations()

    def mend(self, robot: Robot) -> Process[None]:
        """A broken robot is switched off. It stands in its aisle until it is mended or towed aside."""
        start_s, tow_s = self._env.now, self._env.now + self._settings.tow_after
        number, in_aisle, robot.interruption = next(self._numbers), True, None
        self._motion.stopped_at.pop(robot, None)
        try:
            while (end_s := min(self._mended_s[robot], tow_s if in_aisle else np.inf)) > self._env.now + ROUNDING:
                yield robot.spend(BROKEN, 0.0, end_s - self._env.now)
                if in_aisle and end_s == tow_s < self._mended_s[robot]:
                    self._note(_TOW, 0.0, [robot.node], robot.number)
                    self._motion.clear(robot)
                    in_aisle = False
        finally:
            self._record((number, _BREAKDOWN, start_s, max(self._mended_s[robot], start_s), robot.node, robot.number))
        robot.activity = IDLE
        if in_aisle:
            self._motion.clear(robot)

    def tow(self, robot: Robot) -> Process[bool]:
        """True if the dead robot is put back to work, which has to wait for an open station."""
        yield robot.spend(DEAD, 0.0, self._settings.tow_after)
        self._note(_TOW, 0.0, [robot.node], robot.number)
        network = self._network.of(robot.model)
        if not (self._settings.revive and network.is_open):
            self._motion.clear(robot)
            if not self._settings.revive:
                return False
            while not network.is_open:
                yield robot.spend(DEAD, 0.0, self._settings.tow_after)
        self._motion.clear(robot, network.refuge(robot.node)[0])
        robot.energy_wh, robot.activity = _BOOST * robot.model.target_wh, IDLE
        robot.charged_wh += robot.energy_wh
        return True

    def _after(self, delay_s: float, act: Callable[[], None]) -> None:
        self._env.timeout(delay_s).callbacks.append(lambda _: act())

    def _recur(
        self, settings: RandomFaults, rng: np.random.Generator, strike: Callable[[float], None]
    ) -> Process[None]:
        """The draws run from time 0, whenever this starts."""
        assert settings.every
        end_s = 0.0
        while True:
            start_s = end_s + rng.exponential(settings.every)
            end_s = start_s + rng.exponential(settings.duration)
            if start_s >= self._env.now:
                yield self._env.timeout(start_s - self._env.now)
                strike(end_s - start_s)

    def _watch_new_stations(self) -> None:
        for station in self._network.open.stations:
            if station not in self._watched:
                self._watched.add(station)
                rng = stream(self._scenario.seed, "outages", station.node)
                self._env.process(self._recur(self._settings.random_outages, rng, partial(self._cut_off, station)))

    def _begin_outage(self, outage: Outage) -> None:
        stations = self._network.built.stations
        if outage.at is not None and stations:
            offsets = self._layout.floor.xy[self._network.built.nodes] - outage.at
            stations = [stations[int(np.hypot(*offsets.T).argmin())]]
        for station in stations:
            self._cut_off(station, outage.duration)

    def _cut_off(self, station: Station, seconds: float) -> None:
        def restore() -> None:
            station.outages -= 1
            self._network.refresh(station)

        if not station.bays:
            return
        self._note(_OUTAGE, seconds, [station.node])
        station.free_s = max(self._env.now + seconds, 0.0 if station.is_open else station.free_s)
        station.outages += 1
        self._network.refresh(station)
        self._after(seconds, restore)
        if self.on_outage:
            self._after(0.0, partial(self.on_outage, station.node))

    def _watch_link(self, link: Link) -> None:
        rng = stream(self._scenario.seed, "cuts", *sorted((link.source, link.target)))
        self._env.process(self._recur(self._settings.random_cuts, rng, partial(self._cut, link)))

    def _begin_cut(self, cut: Cut) -> None:
        if links := [link for link in self._cables.standing() if link.installed]:
            lines = shapely.linestrings(self._layout.floor.xy[[(link.source, link.target) for link in links]])
            self._cut(links[int(shapely.distance(lines, shapely.Point(cut.at)).argmin())], cut.duration)

    def _cut(self, link: Link, seconds: float) -> None:
        def mend() -> None:
            link.cuts -= 1
            self._cables.energise()

        if np.isnan(link.closed_s):
            self._note(_CUT, seconds, [link.source, link.target])
            link.cuts += 1
            self._cables.energise(self._env.now + seconds)
            self._after(seconds, mend)

    def _block(self, nodes: list[int], seconds: float) -> None:
        self._note(_BLOCK, seconds, nodes)
        self._motion.block(nodes)
        self._after(seconds, partial(self._motion.unblock, nodes))

    def _break(self, robot: Robot, seconds: float) -> None:
        if robot.alive:
            self._mended_s[robot] = max(self._mended_s[robot], self._env.now + seconds)
            if robot.activity != BROKEN:
                robot.interruption = Breakdown()
                robot.wake()

    def _note(self, kind: str, seconds: float, nodes: list[int], robot: int = -1) -> None:
        number, now_s = next(self._numbers), self._env.now
        for node in nodes:
            self._record((number, kind, now_s, now_s + seconds, node, robot))

    def _nodes_of(self, index: int, block: Block) -> list[int]:
        floor = self._layout.floor
        near = np.flatnonzero(np.hypot(*(floor.xy - block.at).T) <= block.radius_m + ROUNDING).tolist()
        if nodes := sorted({node for node in (*near, floor.node_at(block.at)) if node is not None}):
            return nodes
        problem = (
            f"({block.at[0]:g}, {block.at[1]:g}) is in a rack, in a wall or off the floor. Move it, or widen radius_m."
        )
        raise self._scenario.error(f"faults.blocks[{index}].at", problem)
