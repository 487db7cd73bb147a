"""The workstations: how many robots each can use, how long a line takes, and when anyone is there."""

import math
from collections.abc import Callable, Iterator
from itertools import count, repeat

from simwarehouse.scenario import Scenario
from simwarehouse.scenario.sections.work import Staffing
from simwarehouse.sim.control.outlook import Outlook
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.model.jobs import Workstation
from simwarehouse.sim.model.robot import Process
from simwarehouse.streams import stream
from simwarehouse.units import DAY_S


def make_workstations(outlook: Outlook) -> list[Workstation]:
    scenario, nodes = outlook.scenario, outlook.router.floor.workstations.tolist()
    settings = scenario.workstations
    for key in ("shifts", "breaks"):
        for index, period in enumerate(getattr(settings, key)):
            if (highest := max(period.workstations or [0])) >= len(nodes):
                problem = f"there is no workstation {highest}. The floor's are numbered 0 to {len(nodes) - 1}."
                raise scenario.error(f"workstations.{key}[{index}].workstations", problem)
    if scenario.dispatch.mode == "tours":  # a robot is bound for its workstation long before it gets there
        most, service_s = settings.max_robots or math.inf, scenario.tours.unload_s
    else:
        most, service_s = settings.max_robots or _robots_never_to_starve(outlook), settings.service_s
    return [Workstation(number, node, most, settings.pickers, service_s) for number, node in enumerate(nodes)]


def service_times(scenario: Scenario) -> Iterator[float]:
    mean_s = scenario.workstations.service_s
    if scenario.workstations.service_distribution == "fixed":
        return repeat(mean_s)
    rng = stream(scenario.seed, "service times")
    return (seconds for _ in count() for seconds in rng.exponential(mean_s, 1024).tolist())


def keep_hours(
    env: Clock, scenario: Scenario, workstations: list[Workstation], changed: Callable[[], None]
) -> Process[None]:
    """No robot is sent to a workstation that is not staffed."""
    shifts, breaks = scenario.workstations.shifts, scenario.workstations.breaks
    most = workstations[0].max_robots
    changes = sorted({0.0, *(time_s % DAY_S for period in (*shifts, *breaks) for time_s in (period.start, period.end))})
    for day in count():
        for time_s in changes:
            if day or time_s:
                yield env.timeout(day * DAY_S + time_s - env.now)
            for workstation in workstations:
                workstation.on_shift = not shifts or _holds(shifts, workstation, time_s)
                workstation.staffed = workstation.on_shift and not _holds(breaks, workstation, time_s)
                workstation.max_robots = most if workstation.staffed else 0
                workstation.queue.wake_all()
            changed()


def _holds(periods: tuple[Staffing, ...], workstation: Workstation, time_s: float) -> bool:
    return any(
        period.holds(time_s) and (period.workstations is None or workstation.number in period.workstations)
        for period in periods
    )


def _robots_never_to_starve(outlook: Outlook) -> float:
    """As many as are picked from while the farthest pod is fetched, with half a minute to spare."""
    settings, models = outlook.scenario.workstations, [robot.model for robot in outlook.robots]
    fetch_s = max(2 * outlook.router.longest_m / model.speed_mps + model.lift_s + 30 for model in models)
    return (math.ceil(fetch_s / settings.service_s) + 1) * settings.pickers if settings.service_s else math.inf
