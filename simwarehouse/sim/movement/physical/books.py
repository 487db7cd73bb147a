"""The time, energy and distance of a robot while the traffic moves it."""

import math
from dataclasses import dataclass
from functools import partial

from simwarehouse.floor.model import Floats
from simwarehouse.results.tables import PASSAGE_STATES
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.model.robot import CHARGER_QUEUE, DETOUR, TRAFFIC, WORKSTATION_QUEUE, BatteryEmpty, Robot
from simwarehouse.sim.movement.physical.kernel import Kernel
from simwarehouse.sim.movement.physical.state import SAME_INSTANT_S
from simwarehouse.units import ROUNDING_S, ROUNDING_WH

QUEUES = CHARGER_QUEUE, WORKSTATION_QUEUE
NEAR_LEVEL_S = 60.0
"""A robot that could be down to a level of charge this soon is watched lane by lane."""

_DRIVING, _HALTED = map(PASSAGE_STATES.index, ("driving", "halted"))


@dataclass(slots=True)
class Spell:
    """A drive or a wait that is under way."""

    activity: int
    is_drive: bool
    extra_wh_per_s: float
    """What driving draws beyond standing."""
    source: int
    start_s: float
    start_wh: float
    start_m: float
    booked_s: float
    driven_s: float
    gated_s: float
    """The robot's time on lanes, and in lifts and doors, that is in its books."""
    is_flat: bool = False
    jams: int = 0
    failures: int = 0
    gives_up: bool = False
    lock: tuple[float, int, int] | None = None
    """When, which robot and where, if no way past the others was found."""


class Books:
    """A robot is booked as standing, and then charged what driving has added."""

    def __init__(self, kernel: Kernel, xy: Floats, recorder: Recorder) -> None:
        self._kernel, self._robots, self._xy, self._record = kernel, kernel.robots, xy, recorder.move

    def open(self, robot: Robot, activity: int, is_drive: bool) -> Spell:
        robots, number, model, now_s = self._robots, robot.number, robot.model, robot.clock_s
        extra_wh_per_s = (model.loaded_wh_per_s if robot.carrying else model.drive_wh_per_s) - model.idle_wh_per_s
        spell = Spell(
            activity, is_drive, extra_wh_per_s, robot.node, now_s, robot.energy_wh, robots["metres"].item(number),
            now_s, robots["driven_s"].item(number), robots["gated_s"].item(number),
        )  # fmt: skip
        robot.activity, robot.wh_per_s, robot.interruptible = activity, model.idle_wh_per_s, False
        robot.gain_wh = partial(self._unbooked_wh, robot, spell)
        return spell

    def update(self, robot: Robot, spell: Spell) -> None:
        """Bring the books to now. In a drive, standing counts as traffic."""
        if robot.env.now == spell.booked_s:
            return
        robot.settle()
        robots, number, left = self._robots, robot.number, self._share_left(robot)
        driven_s = robots["driven_s"].item(number) - spell.driven_s
        gated_s = robots["gated_s"].item(number) - spell.gated_s
        if left:
            driven_s -= left * robots["hop_s"].item(number)
            gated_s -= left * robots["hop_gated_s"].item(number)
        spell.driven_s += driven_s
        spell.gated_s += gated_s
        robot.energy_wh -= driven_s * spell.extra_wh_per_s
        robot.used_wh += driven_s * spell.extra_wh_per_s
        stood_s, spell.booked_s = robot.clock_s - spell.booked_s - driven_s - gated_s, robot.clock_s
        if stood_s > ROUNDING_S and spell.is_drive and spell.activity not in QUEUES:
            robot.rebook(stood_s, spell.activity, TRAFFIC)

    def safe_s(self, robot: Robot, spell: Spell, level_wh: float) -> float:
        """The least time in which the robot could be down to a level."""
        most_wh_per_s = robot.model.idle_wh_per_s + max(spell.extra_wh_per_s, 0.0)
        return (robot.energy_wh - level_wh) / most_wh_per_s if most_wh_per_s else math.inf

    def next_look_s(self, robot: Robot, spell: Spell) -> float:
        """When the battery must next be looked at. Raises `BatteryEmpty` if it is empty."""
        robots, number, now_s = self._robots, robot.number, robot.clock_s
        safe_s = self.safe_s(robot, spell, 0.0)
        robots["watched"][number] = is_near = safe_s < NEAR_LEVEL_S
        if not is_near:
            return now_s + safe_s
        arrive_s, wh_per_s = robots["arrive_s"].item(number), robot.model.idle_wh_per_s
        if moves := arrive_s > now_s + SAME_INSTANT_S:
            hop_s = arrive_s - robots["leave_s"].item(number)
            wh_per_s += spell.extra_wh_per_s * robots["hop_s"].item(number) / hop_s
        if not wh_per_s:
            return float(arrive_s) if moves else math.inf
        if robot.energy_wh > ROUNDING_WH:
            flat_s = now_s + robot.energy_wh / wh_per_s
            return float(arrive_s) if moves and flat_s > arrive_s - ROUNDING_S else flat_s
        if not (moves or spell.is_flat):  # it may be arriving at this very instant
            spell.is_flat = True
            return now_s + 4 * SAME_INSTANT_S
        if not moves and spell.is_drive and spell.activity not in QUEUES:
            robot.activity = TRAFFIC
        raise BatteryEmpty

    def stop_on_lane(self, robot: Robot) -> tuple[float, float] | None:
        """End the robot's move where it is, and return that point. It goes on holding the node ahead."""
        robots, number, kernel, now_s = self._robots, robot.number, self._kernel, float(robot.env.now)
        if not (left := self._share_left(robot)):
            return None
        way = robots["lane"].item(number)
        source, target = kernel.lanes["source"].item(way), kernel.lanes["target"].item(way)
        if robots["row_node"][number] != source:
            kernel.add_row(number, robots["row_node"].item(number), source, robots["leave_s"].item(number), _DRIVING)
        kernel.add_row(number, source, target, now_s, _HALTED)
        robots["metres"][number] -= 0.0 if kernel.lanes["ride"][way] else left * kernel.lanes["metres"][way]
        robots["row_hop_s"][number], robots["arrive_s"][number], robots["row_node"][number] = 0.0, now_s, target
        robot.node = source
        x, y = (self._xy[target] + left * (self._xy[source] - self._xy[target])).tolist()
        return x, y

    def close(self, robot: Robot, spell: Spell, target: int) -> None:
        robot.gain_wh, metres = None, self._robots["metres"].item(robot.number) - spell.start_m
        robot.distance_m += metres
        if metres or spell.is_drive:
            row = (robot.number, spell.source, target, spell.start_s, robot.clock_s, metres, spell.start_wh)
            self._record(*row, robot.carrying, spell.activity == DETOUR)

    def _share_left(self, robot: Robot) -> float:
        """Of the lane that the robot is on."""
        arrive_s, now_s = self._robots["arrive_s"].item(robot.number), robot.env.now
        if arrive_s <= now_s + SAME_INSTANT_S:
            return 0.0
        return float((arrive_s - now_s) / (arrive_s - self._robots["leave_s"].item(robot.number)))

    def _unbooked_wh(self, robot: Robot, spell: Spell) -> float:
        driven_s = self._robots["driven_s"].item(robot.number) - spell.driven_s
        if driven_s:
            driven_s -= self._share_left(robot) * self._robots["hop_s"].item(robot.number)
        return float(-driven_s * spell.extra_wh_per_s)
