"""How busy the fleet has been, and whether the bays will keep up."""

import math

import numpy as np

from simwarehouse.floor.model import Floats
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.coordination.levels import SafeLevels
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.model.fleet import energies_now, working_wh_per_s
from simwarehouse.sim.model.robot import DEAD, Robot, RobotModel
from simwarehouse.sim.power import Supply
from simwarehouse.units import HOUR_S

_MEMORY_S = 900.0
_SPARE_TIME_USED, _LEAST_TIME_USED = 0.2, 0.025  # shares that the drives and dockings may take
_LONGEST_REFILL_S = 4 * HOUR_S
_SAMPLED_ROBOTS = 16
_CALLED_ROUNDS = 6  # robots called for each bay, as few of them end a job near a free one
_EASY, _STRAINED = 0.6, 0.85  # busy shares
_LARGE_FLEET = 12  # robots at work
_WELL_CHARGED = 0.7
_FULLEST = 0.6  # of the target: above it a charge is not worth leaving work for


class Pressure:
    """Readings of the fleet, the backlog and the bays, taken at intervals. They hold nothing of the future."""

    def __init__(
        self, outlook: Outlook, network: Network, supply: Supply, backlog: Backlog, levels: SafeLevels
    ) -> None:
        self._robots, self._network, self._backlog, self._levels = outlook.robots, network, backlog, levels
        models, chargers = [robot.model for robot in outlook.robots], outlook.scenario.chargers
        self._dock_s: float = chargers.dock_s
        self._target_wh = np.array([model.target_wh for model in models])
        self._reserve_wh = np.array([model.reserve_wh for model in models])
        self._working = np.array([working_wh_per_s(model) for model in models]) + 1e-12
        self._idle_wh_per_s: float = sum(model.idle_wh_per_s for model in models)
        self._turn_s = np.array([supply.usual_turn_s(model) for model in models])
        self._bay_wh_per_s = float((self._target_wh - self._reserve_wh).sum() / self._turn_s.sum())
        self.step_s = float(np.clip(self._turn_s.min() / 4, 10, 60))
        self._steps = 0
        self._steps_a_reading: int = min(math.ceil(len(models) / 250), 4)  # large fleets change slowly
        self._every_s: float = self.step_s * self._steps_a_reading
        self._powered_bays = math.inf
        """How many bays the site's cap can run at full power."""
        if chargers.site_power_w:
            mean_w = np.mean([model.curve.wh_per_s for model in models]) * 3600 / chargers.efficiency
            self._powered_bays = float(chargers.site_power_w / mean_w)
        self.useful_bays: float = self._powered_bays + 1
        """How many robots are sent to charge early at once. More would leave the work short of idle robots."""
        self.alive = len(models)
        self.busy_share = 0.0
        """Of the robots that are off the chargers, the share that have had a job."""
        self.visit_s: float = chargers.dock_s
        """The time that a charge costs besides the charging: there, docking, and back."""
        self.next_share = 1.0
        """The share of its target below which an idle robot may take a bay unasked. Others wait to be offered one."""
        self.call_share = 0.0
        """The share of its target below which a robot takes a free bay even though orders wait."""
        self._readings = self._visits = self._started = 0
        self._used_wh = self._wh_per_s = self._slack_s = self._jobs_per_s = self._working_robots = 0.0

    @property
    def strain(self) -> float:
        """From 0, while a wasted visit costs only spare time, to 1 when the fleet has next to none.

        It is less in a small fleet, where one robot that stays on its bay keeps orders waiting for long.
        """
        size = min(self._working_robots / _LARGE_FLEET, 1.0)
        return size * size * min(max((self.busy_share - _EASY) / (_STRAINED - _EASY), 0.0), 1.0)

    def repaying_wh(self, model: RobotModel) -> float:
        """The energy for so much work that a visit takes little of the fleet's spare time. The busier, the more."""
        allowed = _SPARE_TIME_USED * (1 - self.busy_share) + _LEAST_TIME_USED
        wh_per_s: float = working_wh_per_s(model)
        return self.visit_s * self.busy_share / allowed * wh_per_s

    def note_visit(self, drive_s: float) -> None:
        self._visits += 1
        self.visit_s += (2 * drive_s + self._dock_s - self.visit_s) / min(self._visits, 20)

    def step(self, now_s: float) -> None:
        self._steps += 1
        if not self._steps % self._steps_a_reading:
            self._read(now_s)

    def _read(self, now_s: float) -> None:
        visitors, backlog = self._network.visitors, self._backlog
        away: list[Robot] = []
        working: int = 0
        alive, used_wh = 0, 0.0
        for robot in self._robots:
            used_wh += robot.used_now()
            if robot.activity != DEAD:
                alive += 1
                if not visitors or robot not in visitors:
                    away.append(robot)
                    working += robot.job is not None
        self._readings += 1
        self.alive, weight = max(alive, 1), max(1 / self._readings, self._every_s / _MEMORY_S)
        self._wh_per_s += weight * ((used_wh - self._used_wh) / self._every_s - self._wh_per_s)
        self._jobs_per_s += weight * ((backlog.started - self._started) / self._every_s - self._jobs_per_s)
        self._working_robots += weight * (working - self._working_robots)
        self._used_wh, self._started = used_wh, backlog.started
        if not (waiting := backlog.waiting):
            self._slack_s = now_s
        self.next_share, self.call_share = 1.0, 0.0
        if away:
            self.busy_share += weight * (working / len(away) - self.busy_share)
            bays = min(self._network.open_bays + self._network.coming_bays, self._powered_bays)
            if bays and self._wh_per_s > 0:
                self._weigh_bays(away, bays, waiting, now_s)

    def _weigh_bays(self, away: list[Robot], bays: float, waiting: int, now_s: float) -> None:
        """Set the shares from the robots that are off the chargers."""
        shares: list[float] = []
        low: int = 0
        total = lacking_wh = 0.0
        for robot in away:
            energy_wh, target_wh = robot.energy_now(), robot.model.target_wh
            share = energy_wh / target_wh
            shares.append(share)
            low += share < _WELL_CHARGED
            total += share
            lacking_wh += target_wh - energy_wh
        if low > bays:
            shares.sort()
            self.next_share = shares[min(max(int(2 * bays), len(shares) // 4), len(shares) // 2)]
        self.useful_bays = self._powered_bays + 1
        if total / len(shares) > _WELL_CHARGED:
            needed_bays = max(1.1 * self._wh_per_s / self._bay_wh_per_s, self.alive - 2 * self._working_robots)
            self.useful_bays = min(needed_bays, self.useful_bays)
        # Energy that the bays could not put back in a few slack hours is not lent to the work.
        is_behind = lacking_wh > _LONGEST_REFILL_S * (bays * self._bay_wh_per_s - self._idle_wh_per_s)
        if is_behind or (waiting and self._foresees_queue(away, bays, waiting, now_s)):
            shares.sort()
            self.call_share = min(shares[min(int(_CALLED_ROUNDS * bays), len(shares) // 2)], _FULLEST)

    def _foresees_queue(self, away: list[Robot], bays: float, waiting: int, now_s: float) -> bool:
        """Whether robots would queue for the bays before the waiting orders are done."""
        numbers, sample = np.array([robot.number for robot in away]), away[:: len(away) // _SAMPLED_ROBOTS + 1]
        floor = np.mean([self._levels.at(robot.model, robot.node) / robot.model.target_wh for robot in sample])
        target_wh, reserve_wh, draw = self._target_wh[numbers], self._reserve_wh[numbers], self._working[numbers]
        # A robot leaves with about half its reserve to spare, for the job that it declines.
        spare_wh = (energies_now(away) - floor * target_wh - reserve_wh / 2).clip(0)
        draw *= self._wh_per_s / draw.sum()
        due_s = spare_wh / draw
        # Orders that have waited for some time are taken to wait for twice as long again, and the faster the
        # backlog has grown, the longer it will take to clear.
        waited_s, backlog_s = now_s - self._slack_s, waiting / max(self._jobs_per_s, 1e-3)
        horizon_s = 2 * waited_s + backlog_s * (1 + 9 * min(2 * backlog_s / waited_s, 1.0))
        lacking = ((horizon_s - due_s) * draw / (target_wh - reserve_wh)).clip(0, 1)
        return _would_queue(due_s[lacking > 0] + self.visit_s, (self._turn_s[numbers] * lacking)[lacking > 0], bays)


def _would_queue(due_s: Floats, turn_s: Floats, bays: float) -> bool:
    """Whether some robot would wait, even if the bays served the robots in order from now on without a gap."""
    order = due_s.argsort()
    start_s = (turn_s[order].cumsum() - turn_s[order]) / bays
    # The first round of bays is left out: those robots go at once anyway.
    return bool((start_s > due_s[order])[math.ceil(bays) :].any())
