"""Puts the parts of the model together, and runs them."""

import gc
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from simwarehouse.demand.build import earlier_days
from simwarehouse.scenario import Scenario
from simwarehouse.sim.agents.class_stations import WithClassStations
from simwarehouse.sim.agents.history import History, history_of
from simwarehouse.sim.agents.meter import EnergyMeter
from simwarehouse.sim.agents.monitor import EventMonitor
from simwarehouse.sim.agents.planner import Planner
from simwarehouse.sim.agents.protocol import Agent, Event, EventKind
from simwarehouse.sim.agents.registry import ANYWHERE, make_agent
from simwarehouse.sim.checks import check_duration, check_policies, check_work
from simwarehouse.sim.class_checks import check_abilities
from simwarehouse.sim.control.backlog import Backlog
from simwarehouse.sim.control.class_dispatch import ClassBacklog, ClassDispatcher
from simwarehouse.sim.control.coordination.coordinator import ChargeCoordinator
from simwarehouse.sim.control.dispatch import Dispatcher
from simwarehouse.sim.control.energy_check import EnergyCheck
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.control.parking import Parking
from simwarehouse.sim.control.stagger import LEAST_WAVE, ChargeStagger
from simwarehouse.sim.control.top_ups import TopUps
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.plugins import make
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.fulfilment.orders import OrderBook
from simwarehouse.sim.fulfilment.staffing import keep_hours
from simwarehouse.sim.fulfilment.tours.work import ClassTourBacklog, TourBacklog
from simwarehouse.sim.infrastructure.installer import Installer
from simwarehouse.sim.infrastructure.layout import Layout
from simwarehouse.sim.infrastructure.network import ChargersEverywhere, Network
from simwarehouse.sim.inputs import Inputs
from simwarehouse.sim.model.classes import make_classes
from simwarehouse.sim.model.fleet import activities_of, energies_now, make_fleet, with_jobs
from simwarehouse.sim.model.robot import CHARGER_QUEUE, CHARGING, DEAD, IDLE, Process, Robot
from simwarehouse.sim.movement import make_motion
from simwarehouse.sim.movement.crowding import Crowding
from simwarehouse.sim.policies.allocation import ALLOCATIONS
from simwarehouse.sim.policies.charging import CHARGING_POLICIES, Coordinated
from simwarehouse.sim.policies.own_rules import CheckedPolicy
from simwarehouse.sim.policies.workstations import WORKSTATION_RULES
from simwarehouse.sim.power import make_supply
from simwarehouse.sim.processes.charging import ChargeProcess
from simwarehouse.sim.processes.faults import Faults
from simwarehouse.sim.processes.job import JobProcess
from simwarehouse.sim.processes.robot_day import DayProcess
from simwarehouse.sim.processes.stretches import Stretches, are_undisturbed
from simwarehouse.streams import stream

_SAMPLES = 288
_ASK_EVERY_S = 10.0


class Warehouse:
    """All parts of one run."""

    def __init__(self, scenario: Scenario, agent: Agent | None = None, inputs: Inputs | None = None) -> None:
        """Everything that can be wrong with a scenario is found here, before the clock starts."""
        self.scenario = scenario
        self.env = env = Clock()
        self.recorder = recorder = Recorder()
        self.agent = agent or make_agent(scenario)
        policy = make(scenario, "charging.policy", CHARGING_POLICIES, "charge_below_wh")
        allocation = make(scenario, "dispatch.allocation", ALLOCATIONS, ("choose", "match"))
        rule = make(scenario, "dispatch.workstation_rule", WORKSTATION_RULES, "choose")
        check_policies(scenario)
        router, self.workload = (inputs or Inputs()).read(scenario)
        check_duration(scenario, self.workload.duration_s)
        check_work(scenario, self.workload)
        self.robots = robots = make_fleet(env, scenario, router, make_classes(scenario, router.floor))
        self._capacities_wh = np.array([robot.model.capacity_wh for robot in robots])
        anywhere = agent is None and scenario.placement.agent == ANYWHERE
        homes = [limits.home for limits in dict.fromkeys(robot.model.limits for robot in robots)]
        self.layout = layout = Layout(
            scenario, router, min(map(_loaded_range_m, robots)), router.floor.places, not anywhere, homes
        )
        self.parking = parking = Parking(env, scenario, layout, robots)
        self.motion = motion = make_motion(env, scenario, router, recorder, robots)
        self.crowding = Crowding(motion, robots if scenario.traffic.model == "free" else [], _SAMPLES)
        self.supply = make_supply(env, scenario, robots, self.workload.duration_s)
        self.network = network = (ChargersEverywhere if anywhere else Network)(
            env, router, motion, self.supply, recorder
        )
        network.divide(robots)
        self.meter = EnergyMeter(scenario, layout, robots, self.supply)
        self.installer = installer = Installer(env, scenario, layout, network, recorder)
        self.planner = planner = Planner(installer, self.meter, stream(scenario.seed, "agent"), self._look_back)
        self.outlook = outlook = Outlook(env, scenario, router, robots, motion, network, self.supply)
        self.agent = self.agent and self._for_each_class(self.agent)
        self.class_notes: list[str] = []
        respond = partial(_respond, self.agent, planner) if self.agent else None
        plans_ahead = bool(getattr(policy, "plans_ahead", False))
        self.monitor = monitor = EventMonitor(
            env, scenario.placement.busy, layout, network, outlook, recorder, respond, plans_ahead
        )
        self.backlog = backlog = self._make_backlog()
        self._coordinator: ChargeCoordinator | None = None
        coordinator = top_ups = None
        is_own_rule = scenario.charging.policy not in CHARGING_POLICIES
        if is_own_rule:
            policy = CheckedPolicy(policy)
        elif isinstance(policy, Coordinated):
            coordinator = ChargeCoordinator(env, outlook, network, motion, self.supply, backlog, layout.hop_m)
            self._coordinator, policy = coordinator, coordinator.levels
        self.energy_check = energy_check = EnergyCheck(policy, outlook, network, motion)
        plugs_in = scenario.chargers.mode == "plug" and not anywhere
        if scenario.charging.stagger and plans_ahead and plugs_in and len(robots) > LEAST_WAVE and not coordinator:
            self.energy_check.stagger = ChargeStagger(robots, network, self.supply)
        if hasattr(policy, "top_up"):
            top_ups = TopUps(policy, outlook, network, self.supply, layout.hop_m)
        by_urgency = not getattr(allocation, "ignores_urgency", False)
        self.orders = orders = OrderBook(self.workload, backlog, rule, outlook, by_urgency)
        parts = orders.reject, energy_check, network, monitor, outlook, top_ups
        self.dispatcher = dispatcher = (
            ClassDispatcher(env, allocation, backlog, *parts)
            if isinstance(backlog, ClassBacklog)
            else Dispatcher(env, allocation, backlog, *parts)
        )
        orders.dispatch, layout.places.on_give_up = dispatcher.dispatch, orders.move_goods
        for place in layout.places.given_up:
            orders.move_goods(place, layout.places.heir(place))
        if coordinator:
            coordinator.join(dispatcher)
        self.faults = faults = Faults(env, scenario, installer, robots, motion, recorder)
        charging = ChargeProcess(motion, network, self.supply, monitor, recorder, coordinator)
        stretches = (
            Stretches(router, monitor, recorder, self.workload.duration_s)
            if are_undisturbed(scenario, motion)
            else None
        )
        jobs = JobProcess(motion, network, charging, orders, dispatcher, energy_check, monitor, recorder, stretches)
        ask_every_s = max(_ASK_EVERY_S, len(robots) / 10) * is_own_rule
        self._day = DayProcess(
            *(layout.floor, motion, network, charging, jobs, faults, dispatcher, energy_check, top_ups, coordinator),
            *(parking, monitor, recorder, ask_every_s),
        )
        network.watchers.append(self._wake_waiting_robots)
        if not anywhere:
            installer.build_fixed()
        if self.agent:
            installer.on_lease_end = partial(self._tell, self.agent, "lease_ends")
            installer.on_cut = partial(self._tell, self.agent, "cut")
            self.faults.on_outage = partial(self._tell, self.agent, "outage")
            self.agent.respond(Event("start", 0.0), planner)
        installer.day_has_begun = True

    def run(self, progress: Callable[[float], None] | None = None) -> None:
        """Run from 0 to the duration, the last instant included."""
        for time_s in self.stages():
            self._advance(time_s)
            if progress:
                progress(time_s / self.workload.duration_s)

    def stages(self) -> Iterator[float]:
        """The run, step by step. The caller works off all events up to each time that it is given."""
        env, duration_s = self.env, self.workload.duration_s
        lives = [self._day.live(robot) for robot in self.robots]
        for robot, life in zip(self.robots, lives, strict=True):
            robot.begin(life)
        if self.scenario.workstations.shifts or self.scenario.workstations.breaks:
            env.process(keep_hours(env, self.scenario, self.orders.picks.seating.workstations, self._on_staff_change))
        self.orders.start(env)
        self.faults.start()
        if self.energy_check.stagger:
            env.process(self.energy_check.stagger.watch(env))
        if self._coordinator:
            self._coordinator.start()
        if self.agent:
            env.process(self._review(self.agent))
        times = np.linspace(0, duration_s, _SAMPLES + 1).tolist()
        if self.motion.takes_room:  # such traffic moves on as far as the next event, and must not pass a sample
            for time_s in *times, math.nextafter(duration_s, math.inf):
                env.timeout(time_s)
        for time_s in times:
            yield time_s
            self._sample(time_s)
        # Closing a robot's process books the part of its drive, trip or charge that it has done.
        for robot, life in zip(self.robots, lives, strict=True):
            robot.interruptible = False
            robot.settle()
            life.close()

    def _make_backlog(self) -> Backlog:
        outlook, tours = self.outlook, self.scenario.dispatch.mode == "tours"
        transports = self.workload.transports
        if transports and any(transports.needs) and len(outlook.abilities.models) > 1:
            outlook.has_classes = True
        if not outlook.has_classes:
            return TourBacklog(self.network, self.motion.blocks) if tours else Backlog()
        self.class_notes = check_abilities(self.scenario, self.layout.floor, self.workload, outlook.abilities)
        backlog = ClassTourBacklog(self.network, self.motion.blocks) if tours else ClassBacklog()
        backlog.abilities = outlook.abilities
        return backlog

    def _for_each_class(self, agent: Agent) -> Agent:
        """The agent, with provision for the classes that cannot use every station."""
        views = self.network.views
        if not self.network.is_divided or getattr(agent, "plans_for_classes", False):
            return agent
        meters = [EnergyMeter(self.scenario, self.layout, each.robots, self.supply) for each in views]
        return WithClassStations(agent, self.layout, list(zip(views, meters, strict=True)))

    def _advance(self, time_s: float) -> None:
        # The model makes no cycles of garbage, and searching its objects for some takes a tenth of the time.
        collecting = gc.isenabled()
        gc.disable()
        try:
            self.env.advance(time_s)
        finally:
            if collecting:
                gc.enable()

    def _look_back(self) -> History | None:
        scenario = self.scenario
        days = earlier_days(scenario.demand, self.layout.floor, scenario.placement.forecast_days, scenario.seed)
        return history_of(days, self.layout)

    def _tell(self, agent: Agent, kind: EventKind, *sites: int) -> None:
        agent.respond(Event(kind, self.env.now, sites=sites), self.planner)

    def _review(self, agent: Agent) -> Process[None]:
        while True:
            yield self.env.timeout(self.scenario.placement.review_every)
            self.meter.read(self.env.now)
            agent.respond(Event("review", self.env.now), self.planner)

    def _on_staff_change(self) -> None:
        for workstation in self.orders.picks.seating.workstations:
            self.backlog.unpark_workstation(workstation)
        self.orders.picks.seating.seat_orders()
        self.dispatcher.dispatch()

    def _wake_waiting_robots(self) -> None:
        for robot in self.robots:
            if robot.activity in (IDLE, CHARGER_QUEUE):
                robot.wake()

    def _sample(self, time_s: float) -> None:
        self.crowding.sample()
        activities = activities_of(self.robots)
        shares = (energies_now(self.robots) / self._capacities_wh)[activities != DEAD]
        doing = np.bincount(activities, minlength=DEAD).tolist()
        counts = len(shares), len(with_jobs(self.robots)), doing[CHARGING], doing[CHARGER_QUEUE]
        charges = _quantiles(np.sort(shares).tolist()) if len(shares) else [math.nan] * 5
        self.recorder.sample((time_s, *counts, self.network.open_bays, *charges))


def _quantiles(ordered: list[float]) -> Iterator[float]:
    """The timeline's five, as `np.quantile` gives them to the last bit. Its overhead is a fifth of a short run."""
    for share in (0, 0.1, 0.5, 0.9, 1):
        position = (len(ordered) - 1) * share
        low, high, part = ordered[math.floor(position)], ordered[math.ceil(position)], position % 1
        yield low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part)


def _respond(agent: Agent, planner: Planner, event: Event) -> None:
    agent.respond(event, planner)


def _loaded_range_m(robot: Robot) -> float:
    model = robot.model
    wh_per_s = max(model.loaded_wh_per_s, model.drive_wh_per_s)
    return (model.target_wh - model.reserve_wh) / wh_per_s * model.speed_mps if wh_per_s else math.inf
