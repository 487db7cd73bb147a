"""What a policy can work out about the time and the energy that a robot will need."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from simwarehouse.floor.routing.router import Router
from simwarehouse.scenario import Scenario
from simwarehouse.sim.control.abilities import Abilities
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.infrastructure.network import ChargersEverywhere, Network
from simwarehouse.sim.model.jobs import Job, Stop
from simwarehouse.sim.model.robot import Robot, RobotModel
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.sim.power import Supply


class Outlook:
    """The estimates that policies are given."""

    def __init__(
        self,
        env: Clock,
        scenario: Scenario,
        router: Router,
        robots: list[Robot],
        motion: Motion,
        network: Network,
        supply: Supply,
    ) -> None:
        self.scenario = scenario
        """The settings of the run."""
        self.robots = robots
        """The whole fleet, dead robots too."""
        self.router = router
        self.mean_speed_mps: float = sum(robot.model.speed_mps for robot in robots) / len(robots)
        self.can_go: Callable[[Robot, Job], bool]
        """Whether the charging policy lets a robot start a job now."""
        self._env, self._motion = env, motion
        self._network, self._supply = network, supply
        self._turn_s = {robot.model: supply.usual_turn_s(robot.model) for robot in robots}
        sharing = Counter(robot.model.limits.charger_type for robot in robots)
        self.rivals = {robot.model: sharing[robot.model.limits.charger_type] - 1 for robot in robots}
        """How many other robots use the same type of charger."""
        self.abilities = Abilities(robots, motion)
        every_lane = np.ones(router.floor.graph.nnz, np.bool_)
        self.timed_router = motion.ways.over(every_lane, self.mean_speed_mps).router if motion.ways else router
        """Its distances count the time in lifts and at doors as metres."""
        self.has_classes: bool = any(model.limits.is_limited for model in self.abilities.models)
        """Whether there may be jobs that some robot cannot do."""
        self.same_lanes = motion.ways is None
        """Whether `router` gives every robot's routes, as there is no lift, door or closed lane."""
        chargers = scenario.chargers
        self._dock_s: float = chargers.dock_s
        self._steady_to_stations: bool = motion.steady and not isinstance(network, ChargersEverywhere)
        self._least_turn_s_per_wh: float = (
            3600 / chargers.site_power_w / chargers.efficiency if chargers.site_power_w else 0.0
        )

    @property
    def now_s(self) -> float:
        return self._env.now

    def node_of(self, robot: Robot) -> int:
        """Where an idle robot is, even if it is on its way to top up."""
        return self._motion.position(robot) if robot.topping_up else robot.node

    def can_do(self, robot: Robot, job: Job) -> bool:
        """Whether the robot's group may do the job, and has lanes for it."""
        return self.abilities.can_do(robot.model, job)

    def drive_s(self, model: RobotModel, source: int, target: int, loaded: bool = False) -> float:
        """The time of a drive by the robot's own lanes, with lifts and doors but no queue."""
        return self._motion.seconds(model, source, target, loaded)

    def carry_m(self, job: Job) -> float:
        """The drive from a job's first stop to its last."""
        return sum(self.router.distance(stop.node, following.node) for stop, following in pairwise(job.stops))

    def price(
        self, model: RobotModel, node: int, stops: Sequence[Stop], lines: int = 0, loaded: bool = False
    ) -> tuple[float, float]:
        """The seconds and the Wh that some stops take, starting from a node.

        The likely queue and the service at a workstation count in the energy, and not in the time.
        """
        empty_s = loaded_s = handling_s = queue_s = service_s = 0.0
        stop: Stop
        for stop in stops:
            drive_s = self._motion.seconds(model, node, stop.node, loaded)
            if loaded:
                loaded_s += drive_s
            else:
                empty_s += drive_s
            if workstation := stop.workstation:
                queue_s += workstation.robots * workstation.delay_s
                service_s += lines * stop.seconds
            else:
                handling_s += model.lift_s + stop.seconds if stop.lifts else stop.seconds
            node, loaded = stop.node, stop.loaded
        standing_wh = (handling_s + queue_s + service_s) * model.idle_wh_per_s
        driving_wh = empty_s * model.drive_wh_per_s + loaded_s * model.loaded_wh_per_s
        return empty_s + loaded_s + handling_s, driving_wh + standing_wh

    def job_s(self, robot: Robot, node: int, job: Job) -> float:
        """The driving and lifting of a job, started from a node."""
        return self.price(robot.model, node, job.stops)[0]

    def job_wh(self, robot: Robot, job: Job) -> float:
        """The energy of the whole job from where the robot is, with the likely queue at the workstation."""
        return self.price(robot.model, robot.node, job.stops, len(job.lines))[1]

    def ready_for(self, robot: Robot, job: Job) -> tuple[int, float]:
        """Where an idle robot could start a job, and in how many seconds: after a charge, if it needs one first."""
        if self.can_go(robot, job):
            return self.node_of(robot), 0.0
        model = robot.model
        node, free_s = self._network.of(model).refuge(robot.node)
        drive_s = self._motion.seconds(model, robot.node, node)
        arrival_wh = max(robot.energy_now() - drive_s * model.drive_wh_per_s, 0.0)
        turn_s = self._supply.turn_s(model, self._network.station_at(node), arrival_wh, model.target_wh)
        return node, max(drive_s, free_s - self._env.now) + turn_s

    def charging_robots(self) -> list[tuple[Robot, int, float]]:
        """The robots that will be free after a charge: each with its station, and the seconds until it leaves."""
        now_s = self._env.now
        return [
            (robot, station.node, max(leaves_s - now_s, 0.0))
            for station in dict.fromkeys(self._network.visitors.values())
            for robot, leaves_s in station.departures(now_s).items()
            if robot.job is None and not robot.promised and not robot.topping_up
        ]

    def drive_to_station_wh(self, robot: Robot, node: int) -> float:
        """The energy of the empty drive from a node to its nearest station."""
        model = robot.model
        return self._motion.seconds(model, node, self._network.of(model).refuge(node)[0]) * model.drive_wh_per_s

    def longest_queue_s(self, model: RobotModel, bays: int) -> float:
        """The wait for one of so many bays if the whole fleet wanted a full charge at once."""
        owed_wh = (self.rivals[model] + 1 - bays) * (model.target_wh - model.reserve_wh)
        return max(self.rivals[model] // bays * self._turn_s[model], owed_wh * self._least_turn_s_per_wh)

    def refuge_wh(self, robot: Robot, node: int) -> float:
        """The energy needed at a node to get onto a bay of the nearest station with the reserve still there.

        It also covers the longest possible queue, in which the whole fleet wants a bay at once, up to half a charge.
        """
        # Asked twice a trip, so it compares where `min` and `max` would be slower.
        model, now_s = robot.model, self._env.now
        network, rivals = self._network.of(model), self.rivals[model]
        if self._steady_to_stations:
            group = network.open if network.open.stations else network.built
            drive_s, free_s = group.metres(node) / model.speed_mps, group.nearest(node).free_s
        else:
            target, free_s = network.refuge(node)
            drive_s = self._motion.seconds(model, node, target)
        reserve_wh, idle_wh_per_s, bays = model.reserve_wh, model.idle_wh_per_s, network.open_bays
        usable_wh = model.target_wh - reserve_wh
        margin_wh = reserve_wh + (free_s - now_s) * idle_wh_per_s if free_s > now_s else reserve_wh
        if bays:
            queue_s = rivals // bays * self._turn_s[model]
            if network.coming_bays:
                later_s = rivals // (bays + network.coming_bays) * self._turn_s[model]
                queue_s = min(queue_s, network.coming_s - now_s + later_s)
            if self._least_turn_s_per_wh:
                queue_s = max(queue_s, (rivals + 1 - bays) * usable_wh * self._least_turn_s_per_wh)
            if queue_s * idle_wh_per_s > margin_wh:
                margin_wh = queue_s * idle_wh_per_s
        most_wh = reserve_wh + usable_wh / 2.0
        drive_wh = drive_s * model.drive_wh_per_s + self._dock_s * idle_wh_per_s
        return drive_wh + (most_wh if most_wh < margin_wh else margin_wh)

    def retreat_wh(self, robot: Robot, stop: Stop, rest: Sequence[Stop]) -> float:
        """The least with which a robot at a stop can still make the rest of them and reach a station."""
        model, end = robot.model, rest[-1] if rest else stop
        rest_wh = self.price(model, stop.node, rest, loaded=stop.loaded)[1]
        return rest_wh + self.drive_to_station_wh(robot, end.node) + model.reserve_wh / 2
