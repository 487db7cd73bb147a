"""The steps from a search to an answer: confirming the plan, then traffic, its margins and the other days."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from simwarehouse.demand import Workload
from simwarehouse.experiments.sizing.checks.days import LogDays, check_days
from simwarehouse.experiments.sizing.checks.margins import Margins, find_margins, typical_seed
from simwarehouse.experiments.sizing.checks.traffic import TrafficCheck, check_traffic
from simwarehouse.experiments.sizing.plans import SizingPlan
from simwarehouse.experiments.sizing.search import Search
from simwarehouse.experiments.sizing.simulator import Seeds
from simwarehouse.experiments.sizing.targets import Miss
from simwarehouse.scenario import Scenario

_CONFIRMATIONS = 4
_SLOW_SEEDS = 2  # for the steps that take many runs, or slow ones
_MOST_DAYS, _MOST_DAYS_IN_TRAFFIC = 31, 7
_FEW_PLANS = 4


@dataclass
class Sizing:
    """What has been found so far."""

    scenario: Scenario
    """The user's, on the day that is sized for. The search's own has free traffic where this has `physical`."""
    search: Search
    work: Workload
    days: LogDays | None
    stage: Callable[[str], None]
    plan: SizingPlan | None = None
    seeds: Seeds = ()
    """Those of the plan's confirmation, passed or not."""
    confirmed: bool = False
    traffic: TrafficCheck | None = None
    margins: Margins | None = None
    other_days: pd.DataFrame = field(default_factory=pd.DataFrame)

    def find_plan(self, replications: int) -> None:
        search, first = self.search, self.search.seeds[-1] + 1
        while len(search.failed) < _CONFIRMATIONS and not self.confirmed:
            self.stage("Searching")
            self.plan = search.cheapest()
            if self.plan is None:
                return
            self.seeds, first = range(first, first + replications), first + replications
            self._confirm(self.plan)

    def add_for_traffic(self, plan: SizingPlan) -> None:
        self.stage("Checking in traffic (slower, and its first use compiles for up to half a minute)")
        self.traffic = check_traffic(self.search, plan, self.seeds[:_SLOW_SEEDS])
        if self.traffic.plan != plan:
            self.plan = self.traffic.plan
            self._confirm(self.plan)
        if self.traffic.outcome == "missed" and self.scenario.traffic.model == "physical":
            self.confirmed = False

    def find_margins(self, plan: SizingPlan) -> None:
        search, crowded = self.search, self.traffic.simulator if self.traffic else None
        simulator = crowded or search.simulator
        seed = typical_seed(search.targets, simulator.plan(plan, self.seeds[: _SLOW_SEEDS if crowded else None]))
        self.stage("Trying more demand, old batteries and a failure")
        self.margins = find_margins(search, simulator, plan, seed, self.work)
        if self.days:
            self.stage("Checking the other days")
            most = _MOST_DAYS_IN_TRAFFIC if crowded else _MOST_DAYS
            self.other_days = check_days(simulator, search.targets, plan, seed, self.days, most)
        if len(search.simulator.tried) < _FEW_PLANS:  # to show what more money buys
            search.simulator.plan(search.varied(plan, bays=sum(plan.bays) + 1), search.seeds)

    def _confirm(self, plan: SizingPlan) -> None:
        self.stage("Confirming on fresh seeds")
        if misses := self._misses(plan):
            self.search.fail(plan, self.seeds, misses)
        self.confirmed = not misses

    def _misses(self, plan: SizingPlan) -> list[Miss]:
        search, seeds = self.search, self.seeds
        misses, outages = search.targets.misses(search.simulator.plan(plan, seeds)), search.outages
        if misses or not outages:
            return misses
        self.stage("Failing each station")
        return outages.misses(plan, outages.at_the_worst_hour(plan, seeds)) or outages.misses(
            plan, outages.at_every_hour(plan, seeds[0])
        )
