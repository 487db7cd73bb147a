"""How busy the fleet has been, and whether the bays will keep up."""

import math

import numpy as np

from simwarehouse.floor.model import Floats
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.coordination.levels import SafeLevels
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.model.fleet import activities_of, energies_now, used_now, with_jobs, working_wh_per_s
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
        self._idle_wh_per_s = sum(model.idle_wh_per_s for model in models)
        self._turn_s = np.array([supply.usual_turn_s(model) for model in models])
        self.step_s = float(np.clip(self._turn_s.min() / 4, 10, 60))
        self._steps, self._steps_a_reading = 0, min(math.ceil(len(models) / 250), 4)  # large fleets change slowly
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
        return size**2 * min(max((self.busy_share - _EASY) / (_STRAINED - _EASY), 0.0), 1.0)

    def repaying_wh(self, model: RobotModel) -> float:
        """The energy for so much work that a visit takes little of the fleet's spare time. The busier, the more."""
        allowed = _SPARE_TIME_USED * (1 - self.busy_share) + _LEAST_TIME_USED
        return self.visit_s * self.busy_share / allowed * working_wh_per_s(model)

    def note_visit(self, drive_s: float) -> None:
        self._visits += 1
        self.visit_s += (2 * drive_s + self._dock_s - self.visit_s) / min(self._visits, 20)

    def step(self, now_s: float) -> None:
        self._steps += 1
        if not self._steps % self._steps_a_reading:
            self._read(now_s)

    def _read(self, now_s: float) -> None:
        robots, visitors, backlog = self._robots, self._network.visitors, self._backlog
        is_away = activities_of(robots) != DEAD
        alive = int(is_away.sum())
        is_away[[robot.number for robot in visitors]] = False
        numbers = np.flatnonzero(is_away)
        away: list[Robot] = [robots[number] for number in numbers.tolist()]
        working = len(with_jobs(away))
        self._readings += 1
        self.alive, weight = max(alive, 1), max(1 / self._readings, self._every_s / _MEMORY_S)
        used_wh = float(used_now(robots).sum())
        self._wh_per_s += weight * ((used_wh - self._used_wh) / self._every_s - self._wh_per_s)
        self._jobs_per_s += weight * ((backlog.started - self._started) / self._every_s - self._jobs_per_s)
        self._working_robots += weight * (working - self._working_robots)
        self._used_wh, self._started = used_wh, backlog.started
        if not (waiting := backlog.waiting):
            self._slack_s = now_s
        self.next_share, self.call_share = 1.0, 0.0
        if not away:
            return
        self.busy_share += weight * (working / len(away) - self.busy_share)
        bays = min(self._network.open_bays + self._network.coming_bays, self._powered_bays)
        if not bays or self._wh_per_s <= 0:
            return
        energy_wh = energies_now(away)
        sample = away[:: len(away) // _SAMPLED_ROBOTS + 1]
        floor = np.mean([self._levels.at(robot.model, robot.node) / robot.model.target_wh for robot in sample])
        target_wh, draw = self._target_wh[numbers], self._working[numbers]
        # A robot leaves with about half its reserve to spare, for the job that it declines.
        spare_wh = (energy_wh - floor * target_wh - self._reserve_wh[numbers] / 2).clip(0)
        draw *= self._wh_per_s / draw.sum()
        due_s, turn_s = spare_wh / draw, self._turn_s[numbers]
        shares = np.sort(energy_wh / target_wh)
        if (shares < _WELL_CHARGED).sum() > bays:
            self.next_share = shares.item(min(max(int(2 * bays), len(shares) // 4), len(shares) // 2))
        # Energy that the bays could not put back in a few slack hours is not lent to the work.
        one_bay = (self._target_wh - self._reserve_wh).sum() / self._turn_s.sum()
        self.useful_bays = self._powered_bays + 1
        if shares.mean() > _WELL_CHARGED:
            needed_bays = max(1.1 * self._wh_per_s / one_bay, self.alive - 2 * self._working_robots)
            self.useful_bays = min(needed_bays, self.useful_bays)
        calls = (target_wh - energy_wh).sum() > _LONGEST_REFILL_S * (bays * one_bay - self._idle_wh_per_s)
        if waiting and not calls:
            # Orders that have waited for some time are taken to wait for twice as long again, and the faster the
            # backlog has grown, the longer it will take to clear.
            waited_s, backlog_s = now_s - self._slack_s, waiting / max(self._jobs_per_s, 1e-3)
            horizon_s = 2 * waited_s + backlog_s * (1 + 9 * min(2 * backlog_s / waited_s, 1.0))
            lacking = ((horizon_s - due_s) * draw / (target_wh - self._reserve_wh[numbers])).clip(0, 1)
            calls = _would_queue(due_s[lacking > 0] + self.visit_s, (turn_s * lacking)[lacking > 0], bays)
        if calls:
            self.call_share = min(shares.item(min(int(_CALLED_ROUNDS * bays), len(shares) // 2)), _FULLEST)


def _would_queue(due_s: Floats, turn_s: Floats, bays: float) -> bool:
    """Whether some robot would wait, even if the bays served the robots in order from now on without a gap."""
    order = due_s.argsort()
    start_s = (turn_s[order].cumsum() - turn_s[order]) / bays
    # The first round of bays is left out: those robots go at once anyway.
    return bool((start_s > due_s[order])[math.ceil(bays) :].any())
