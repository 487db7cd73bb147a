"""Hands jobs to robots. The dispatcher owns every job that no robot has, so none is ever lost."""

import math
from collections.abc import Callable

import simpy

from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.energy_check import GO, UNABLE, EnergyCheck
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.control.protocols import Allocation, BatchAllocation, JobMonitor
from simwarehouse.sim.control.top_ups import TopUps
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.nearby import NearestSet
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.model.jobs import Job
from simwarehouse.sim.model.robot import Robot
from simwarehouse.sim.movement.blocks import Blocks


class Dispatcher:
    """Matches the backlog's jobs with the idle robots, by the scenario's allocation rule."""

    def __init__(
        self,
        env: Clock,
        allocation: Allocation | BatchAllocation,
        backlog: Backlog,
        reject: Callable[[Job], None],
        energy_check: EnergyCheck,
        network: Network,
        monitor: JobMonitor,
        outlook: Outlook,
        top_ups: TopUps | None,
    ) -> None:
        self.idle: NearestSet[Robot] = NearestSet(outlook.timed_router, len(outlook.robots))
        self._env, self._robots, self._backlog, self._reject = env, outlook.robots, backlog, reject
        self._energy_check, self._network, self._monitor, self._outlook = energy_check, network, monitor, outlook
        self._top_ups = top_ups
        self._held: list[Job] = []
        self._round_s = -math.inf
        self._round_is_due = False
        self.on_shortage: Callable[[], None] | None = None
        """Called when jobs wait and no robot is idle."""
        self.on_promise: Callable[[Robot], None] | None = None
        self.nearer: Callable[[Job, Robot], Robot] | None = None
        """May put a robot that is charging in the place of the nearest idle one."""
        self._takes_nearest: bool = getattr(allocation, "takes_nearest", False)
        self.blocks: Blocks | None = None
        """If given, no robot gets a job that a block keeps it from."""
        if isinstance(allocation, BatchAllocation):
            self._match, self.dispatch = allocation.match, self._plan_round
        else:
            self._choose, self.dispatch = allocation.choose, self._hand_out
        network.watchers.append(self.reconsider)

    def report_free(self, robot: Robot) -> None:
        """The robot stays in the pool until it is given a job, or taken out of it to charge."""
        self.idle.add(robot, robot.node)
        while robot.promised and robot in self.idle:
            job = robot.promised.pop(0)
            if self._backlog.can_start(job):
                self._offer(job, robot)
            else:
                self._backlog.add(job)
        if self._backlog.heap:
            self.dispatch()

    def confirm(self, robot: Robot, job: Job) -> None:
        """A robot that was called from a top-up has stopped. Judge its job again, on where it is and what it has."""
        if self._energy_check.verdict(robot, job) != GO:
            self.take_back(robot)
            self.dispatch()

    def report_served(self, job: Job) -> None:
        job.work.close(job)
        self._backlog.free_workstation(job)
        if self._backlog.heap:
            self.dispatch()

    def take_back(self, robot: Robot) -> None:
        """End the robot's job. A pod that it carries stays where it is, and lines not yet served wait for another."""
        job, robot.job = robot.job, None
        if job is not None:
            if robot.carrying:
                job.pod.pickup.node, robot.carrying = robot.node, False
            if job.expected:
                job.work.close(job)
                self._backlog.free_workstation(job)
            self._backlog.free_pod(job.pod)
            if job.lines:
                self._backlog.add(job)

    def withdraw(self, robot: Robot) -> None:
        """The robot is out of action: all its work goes to others."""
        self.idle.discard(robot)
        self.take_back(robot)
        self._break_promises(robot)
        self.dispatch()

    def _hand_out(self) -> None:
        idle, backlog = self.idle, self._backlog
        while backlog.heap and len(idle) and (job := backlog.pop()):
            robot = job.kept_for or self._choose(job, idle, self._outlook)
            if self.nearer and self._takes_nearest and not job.kept_for:
                robot = self.nearer(job, robot)
            if robot in idle:
                self._offer(job, robot)
            else:
                self._keep_for(job, robot)
        if backlog.heap and self.on_shortage:
            self.on_shortage()

    def _keep_for(self, job: Job, robot: Robot) -> None:
        if isinstance(robot, Robot) and robot.alive:
            self._backlog.set_aside(job)
            self._promise(job, robot)
        elif job.kept_for:
            job.kept_for = None
            self._backlog.add(job)
        else:
            raise self._outlook.scenario.error("dispatch.allocation", f"chose {robot!r}. Return a living robot.")

    def _plan_round(self) -> None:
        if self.on_shortage and len(self._backlog.heap) > len(self.idle):
            self.on_shortage()
        if self.idle and self._backlog.heap and not self._round_is_due:
            now_s, batch_s = self._env.now, self._outlook.scenario.dispatch.batch_s
            self._round_s = max(math.ceil(now_s / batch_s) * batch_s, self._round_s + batch_s) if batch_s else now_s
            self._round_is_due = True
            self._env.timeout(max(self._round_s - now_s, 0.0)).callbacks.append(self._hold_round)

    def _hold_round(self, _: simpy.Event) -> None:
        """Match the most urgent jobs that can all start at once, and go on while a robot or a job drops out."""
        self._round_is_due, left_out = False, []
        while jobs := self._next_batch():
            pairs = self._pairs(jobs)
            for job in jobs:
                if job in pairs and pairs[job] in self.idle:
                    self._offer(job, pairs[job])
                else:
                    left_out.append(job)
        for job in left_out:
            self._backlog.add(job)
        if self._outlook.scenario.dispatch.batch_s:
            self._plan_round()

    def _pairs(self, jobs: list[Job]) -> dict[Job, Robot]:
        answer = self._match(jobs, list(self.idle), self._outlook)
        try:
            pairs = dict(answer)
        except (TypeError, ValueError) as error:
            if error.__traceback__ and error.__traceback__.tb_next:
                raise  # from within the user's generator
            problem = f"match returned {answer!r}. It must return pairs of a job and a robot."
            raise self._outlook.scenario.error("dispatch.allocation", problem) from None
        return pairs | {job: job.kept_for for job in jobs if job.kept_for and job.kept_for in self.idle}

    def _next_batch(self) -> list[Job]:
        backlog, jobs = self._backlog, list[Job]()
        while len(jobs) < len(self.idle) and (job := backlog.pop()):
            backlog.start(job)  # so that the next ones leave it its pod and its room at the workstation
            jobs.append(job)
        for job in jobs:
            backlog.free_workstation(job)
            backlog.free_pod(job.pod)
        return jobs

    def _offer(self, job: Job, robot: Robot) -> None:
        job.kept_for = None
        if self.blocks and self.blocks.count and not self._has_way(self.blocks, robot, job):
            self._find_way_round(self.blocks, job)
            return
        self._monitor.check_job(robot, job)
        verdict = self._energy_check.verdict(robot, job)
        if verdict == UNABLE and not robot.topping_up:
            self._find_able_robot(job, robot)
            return
        self.idle.discard(robot)
        if verdict == GO:
            robot.job = job
            self._backlog.start(job)
        else:
            self._backlog.add(job)
        if not robot.topping_up:
            robot.wake()
        elif robot.job or not self._top_ups or robot not in self._network.visitors:
            robot.cancel_visit()
        else:
            self._top_ups.keep_bay(robot, job)

    def _break_promises(self, robot: Robot) -> None:
        while robot.promised:
            job = robot.promised.pop()
            job.kept_for = None
            self._backlog.add(job)

    def _promise(self, job: Job, robot: Robot) -> None:
        job.kept_for = robot
        robot.promised.append(job)
        if self.on_promise:
            self.on_promise(robot)

    @staticmethod
    def _has_way(blocks: Blocks, robot: Robot, job: Job) -> bool:
        return blocks.allow([robot.node, *(stop.node for stop in job.stops)])

    def _find_way_round(self, blocks: Blocks, job: Job) -> None:
        """Give the job to a robot that is on its side of the blocks, or hold it until they change."""
        robots = self._candidates(job) if blocks.allow(stop.node for stop in job.stops) else []
        able = [robot for robot in robots if robot.alive and self._has_way(blocks, robot, job)]
        if not self._hand_to(job, able):
            self._held.append(job)

    def _hand_to(self, job: Job, able: list[Robot]) -> bool:
        """Offer the job to one of these robots, or keep it for one. False if there is none."""
        if idle := [robot for robot in able if robot in self.idle]:
            self._offer(job, idle[0])
            return True
        self._backlog.set_aside(job)
        if able:
            self._promise(job, min(able, key=lambda robot: len(robot.promised)))
        return bool(able)

    def _candidates(self, job: Job) -> list[Robot]:
        return self._robots

    def _find_able_robot(self, job: Job, unable: Robot) -> None:
        robots = self._candidates(job)
        plans = {model: self._energy_check.plan(model, job) for model in dict.fromkeys(r.model for r in robots)}
        able = [
            robot
            for robot in robots
            if robot.alive
            and robot is not unable
            and plans[robot.model].is_possible
            and plans[robot.model].stops(robot) is not None
        ]
        if self.blocks and self.blocks.count and able:
            able = [robot for robot in able if self._has_way(self.blocks, robot, job)]
            if not self._hand_to(job, able):
                self._held.append(job)
            return
        if self._hand_to(job, able):
            return
        if not job.asked_for_relays:
            job.asked_for_relays = True
            self._monitor.report_out_of_range(unable, job)
        if self._network.is_changing:
            self._held.append(job)
        else:
            plan, model = plans[unable.model], unable.model
            plan.stops(unable)
            self._monitor.record_rejection(job, plan.least_wh(), model.target_wh - model.reserve_wh)
            self._reject(job)

    def reconsider(self) -> None:
        """A station or an aisle has opened or closed, so jobs that were held or kept are given out afresh."""
        for job in self._held:
            self._backlog.add(job)
        self._held.clear()
        for robot in self._robots:
            self._break_promises(robot)
        self.dispatch()
