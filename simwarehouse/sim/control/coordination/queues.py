"""Who gets a bay next, and who leaves one for a robot that waits."""

import math
from functools import partial

from simwarehouse.sim.control.coordination.alarm import Alarm
from simwarehouse.sim.control.coordination.levels import least_charge_s
from simwarehouse.sim.control.coordination.turns import Turns
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.infrastructure.stations import Station
from simwarehouse.sim.model.robot import Robot
from simwarehouse.units import ROUNDING_S

_LEAST_LIFE_S = 30.0
# Shares of the target by which a robot must be emptier than one on a bay to relieve it: after its turn, and at once.
_EMPTIER, _MUCH_EMPTIER = 0.1, 0.3


def life_s(robot: Robot) -> float:
    """How long the robot could stand."""
    idle_wh_per_s = robot.model.idle_wh_per_s
    return robot.energy_now() / idle_wh_per_s if idle_wh_per_s else math.inf


class BayQueues:
    """Serves each station's queue by danger, and cuts charges short for it."""

    def __init__(self, env: Clock, turns: Turns) -> None:
        self._env, self._turns = env, turns
        self._alarms: dict[Station, Alarm] = {}

    def ticket(self, robot: Robot) -> float:
        """The time at which the robot would run flat in the queue, so that the one in most danger goes first.

        One that stops on its way through a job goes before all that still have their reserve.
        """
        model = robot.model
        if not model.idle_wh_per_s:  # it is in no danger, so the emptiest goes first, after all that are
            return 1e15 * (1 + (0.0 if robot.job else robot.energy_wh / model.target_wh))
        most_s = 0.75 * model.reserve_wh / model.idle_wh_per_s if robot.job else math.inf
        return self._env.now + min(life_s(robot), most_s)

    def review(self, station: Station) -> None:
        """Free a bay for each waiting robot that should have one, and look again when that may have changed."""
        queue, turns = station.queue, self._turns
        if not queue.waiting:
            return
        served: list[Robot] = queue.served
        queued: list[Robot] = [robot for _, robot in queue.waiting]
        holders = [robot for robot in served if robot.interruption is None]
        waiting = [robot for robot in queued if robot.interruption is None][max(queue.places - len(holders), 0) :]
        if not waiting:
            return
        holders = [robot for robot in holders if turns.of(robot).docked_s < math.inf]
        for robot in waiting:
            if not holders:
                return
            rounds = math.ceil(len(waiting) / max(queue.places, 1))
            leaver, safe_s = self._past_turn(holders) or self._far_ahead(holders, robot), self._safe_s(robot, rounds)
            if not leaver and safe_s <= ROUNDING_S:
                leaver, safe_s = self._safest(holders, robot, rounds), max(life_s(robot) / (20 * rounds), 1.0)
            if not leaver:
                self.review_at(station, min(self._env.now + safe_s, *[turns.of(each).yield_s for each in holders]))
                return
            holders.remove(leaver)
            leaver.cancel_visit()

    def review_at(self, station: Station, time_s: float) -> None:
        if station not in self._alarms:
            self._alarms[station] = Alarm(self._env, partial(self.review, station))
        self._alarms[station].set(time_s)

    def openings(self, station: Station, time_s: float) -> list[float]:
        """For each bay that nobody is coming for: the most, as a share of its target, that a robot may hold if it is
        to come for that bay at this time. The lowest is first."""
        turns, now_s = self._turns, self._env.now
        spare: int = station.spare_bays
        found = [math.inf] * max(spare, 0)
        robot: Robot
        for robot in () if turns.swaps else station.queue.served:
            turn = turns.of(robot)
            if turn.yield_s <= time_s or turn.share_at(time_s) >= 1:
                found.append(min(turn.share_at(time_s), 1.0) - _EMPTIER)
            elif turn.settled_s <= time_s and robot.job is None:
                found.append(turn.share_at(now_s) - _MUCH_EMPTIER)
        found.sort()
        return found[: max(len(found) + min(spare, 0), 0)]

    def _past_turn(self, holders: list[Robot]) -> Robot | None:
        """The fullest robot that has had its turn."""
        turns, now_s = self._turns, self._env.now
        due = [robot for robot in holders if turns.of(robot).yield_s <= now_s]
        for robot in turns.fullest_first(due):
            turn = turns.of(robot)
            turn.yield_s = turns.time_at(robot, turn.yield_wh)
            if turn.yield_s <= now_s:
                return robot
        return None

    def _far_ahead(self, holders: list[Robot], waiting: Robot) -> Robot | None:
        """The fullest robot, if it can work, and the waiting one is much emptier or in the middle of a job."""
        turns, now_s = self._turns, self._env.now
        settled = [robot for robot in holders if turns.of(robot).settled_s <= now_s and robot.job is None]
        if turns.swaps or not settled:
            return None
        robot = turns.fullest(settled)
        share = _MUCH_EMPTIER + (0.0 if waiting.job else waiting.energy_now() / waiting.model.target_wh)
        least_wh = max(share * robot.model.target_wh, turns.clear_wh(robot.model, turns.of(robot).station.node))
        return robot if robot.energy_now() >= least_wh else None

    def _safest(self, holders: list[Robot], waiting: Robot, rounds: int) -> Robot | None:
        """The robot that could stand longest, if that is twice as long, so that the two do not trade places again."""
        turns, now_s = self._turns, self._env.now
        can_wait = life_s(waiting) > turns.dock_s + _LEAST_LIFE_S
        least_s = least_charge_s(waiting.model, rounds, turns.dock_s) if can_wait else turns.dock_s
        charged = [robot for robot in holders if turns.of(robot).docked_s + least_s <= now_s]
        robot = max(charged, key=life_s, default=None)
        return robot if robot and life_s(robot) >= 2 * life_s(waiting) else None

    def _safe_s(self, robot: Robot, rounds: int) -> float:
        """The time until it is in danger: at half its reserve, or with too little for the dockings of the queue."""
        model = robot.model
        if not model.idle_wh_per_s:
            return math.inf
        dockings_s = 4 * rounds * self._turns.dock_s + _LEAST_LIFE_S
        return life_s(robot) - max(model.reserve_wh / 2 / model.idle_wh_per_s, dockings_s)
