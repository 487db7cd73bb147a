"""Spreads out a wave of robots that would all want a bay at once."""

import numpy as np

from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.model.fleet import used_now
from simwarehouse.sim.model.robot import DEAD, Process, Robot
from simwarehouse.sim.power import Supply

LEAST_WAVE = 10  # robots in the queue that is foreseen
_CALLED_ROUNDS = 6  # robots called for each bay, as few of them end a job near a free one
_FULLEST = 0.75  # of the target: above it a charge is not worth the detour


class ChargeStagger:
    """Sends robots to charge early when a long queue is foreseen.

    While the bays could not otherwise keep up, the emptiest robots take a free bay before they need one.
    """

    def __init__(self, robots: list[Robot], network: Network, supply: Supply) -> None:
        self._robots, self._network = robots, network
        self._turn_s = float(np.mean([supply.usual_turn_s(robot.model) for robot in robots]))
        self._target_wh = np.array([robot.model.target_wh for robot in robots])
        self._reserve_wh = np.array([robot.model.reserve_wh for robot in robots])
        self.share = 0.0
        """The share of its target below which a robot goes early. It is 0 while no wave is in sight."""

    def calls(self, robot: Robot, energy_wh: float) -> bool:
        network = self._network.of(robot.model)
        if energy_wh >= self.share * robot.model.target_wh or not network.is_open:
            return False
        return network.open.nearest(robot.node).spare_bays > 0

    def watch(self, env: Clock) -> Process[None]:
        every_s, used_wh = min(max(self._turn_s / 2, 30), 600), 0.0
        while True:
            yield env.timeout(every_s)
            before_wh, used_wh = used_wh, float(used_now(self._robots).sum())
            self.share = self._share((used_wh - before_wh) / every_s)

    def _share(self, fleet_wh_per_s: float) -> float:
        visitors, bays = self._network.visitors, self._network.open_bays + self._network.coming_bays
        away = np.array([robot.activity != DEAD and robot not in visitors for robot in self._robots])
        if not bays or fleet_wh_per_s <= 0 or away.sum() < LEAST_WAVE:
            return 0.0
        energy_wh = np.array([robot.energy_now() for robot in self._robots])[away]
        # A robot leaves with about half its reserve to spare, for the drive and the job that it declines.
        due_s = np.sort(energy_wh - 1.5 * self._reserve_wh[away]).clip(0) / (fleet_wh_per_s / away.sum())
        behind = np.arange(1, len(due_s) + 1) - due_s * bays / self._turn_s
        longest_queue = (behind - np.minimum.accumulate(behind)).max()
        # The first round of bays is left out: those robots go at once anyway.
        is_pressing = behind[bays:].max(initial=0) > 1
        if longest_queue < LEAST_WAVE or not is_pressing:
            return 0.0
        shares = np.sort(energy_wh / self._target_wh[away])
        return float(min(shares[min(_CALLED_ROUNDS * bays, len(shares) - 1)], _FULLEST))
