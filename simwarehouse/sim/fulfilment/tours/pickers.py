"""The people at the shelves, who walk from robot to robot."""

from dataclasses import replace

import numpy as np

from simwarehouse.floor.routing.router import Router
from simwarehouse.sim.engine.nearby import NearestSet
from simwarehouse.sim.model.robot import WORKSTATION_QUEUE, Process, Robot, VisitCancelled
from simwarehouse.units import ROUNDING_S, ROUNDING_WH

_LEAST_WAIT_S = 1.0
_OLDEST_EVERY = 10


class Pickers:
    """The nearest free picker goes to a robot that has stopped at a shelf.

    A picker who comes free takes the nearest waiting robot. Every tenth time it is the one that has waited longest, so
    every wait ends. People walk both ways along any lane, and neither robots nor blocks hold them up.
    """

    def __init__(self, count: int, walk_mps: float, router: Router, robots: int) -> None:
        router = _for_walking(router)
        self._distance, self._walk_mps = router.distance, walk_mps
        storage = router.floor.storage
        self._nodes: list[int] = storage[((np.arange(count) + 0.5) * len(storage) / count).astype(int)].tolist()
        self._free: NearestSet[int] = NearestSet(router, count)
        for picker, node in enumerate(self._nodes):
            self._free.add(picker, node)
        self._waiting: NearestSet[Robot] = NearestSet(router, robots)
        self._called: dict[Robot, tuple[int, float]] = {}
        """The picker that each robot has, and when that picker is there."""
        self._turns = 0

    def wait_for_one(self, robot: Robot, level_wh: float) -> Process[None]:
        """Raises `VisitCancelled` if the battery is down to the level first. However it ends, `release` must follow."""
        if self._free:
            picker = self._free.nearest(robot.node)
            self._free.discard(picker)
            self._send(picker, robot)
        else:
            self._waiting.add(robot, robot.node)
        since_s = robot.env.now
        while (there_s := self._called.get(robot, (0, np.inf))[1]) > robot.env.now + ROUNDING_S:
            if robot.energy_wh <= level_wh + ROUNDING_WH and robot.model.idle_wh_per_s:
                if robot.env.now == since_s:  # or a policy could give it the same tour for ever, with no time passing
                    yield from robot.wait(WORKSTATION_QUEUE, 0.0, since_s + _LEAST_WAIT_S)
                raise VisitCancelled
            yield from robot.wait(WORKSTATION_QUEUE, max(level_wh, 0.0), there_s)

    def release(self, robot: Robot) -> None:
        """The robot needs its picker no more. One who has not yet arrived starts again from where the walk began."""
        waiting = self._waiting
        if robot not in self._called:
            waiting.discard(robot)
            return
        picker, there_s = self._called.pop(robot)
        if there_s <= robot.env.now + ROUNDING_S:
            self._nodes[picker] = robot.node
        if not waiting:
            self._free.add(picker, self._nodes[picker])
            return
        self._turns += 1
        following = waiting.nearest(self._nodes[picker]) if self._turns % _OLDEST_EVERY else next(iter(waiting))
        waiting.discard(following)
        self._send(picker, following)
        following.wake()

    def _send(self, picker: int, robot: Robot) -> None:
        self._called[robot] = picker, robot.env.now + self._distance(self._nodes[picker], robot.node) / self._walk_mps


def _for_walking(router: Router) -> Router:
    floor = router.floor
    if (floor.graph != floor.graph.T).nnz == 0:
        return router
    lanes = np.vstack([floor.lanes, floor.lanes[:, ::-1]])
    return Router(replace(floor, lanes=lanes, lane_m=np.tile(floor.lane_m, 2), lane_mps=None))
