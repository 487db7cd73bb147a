"""`simwarehouse size`: the cheapest plan that meets some targets."""

from functools import partial
from typing import Annotated

import typer

from simwarehouse.cli.options import OutputOptions, PoolOptions, ScenarioOptions
from simwarehouse.cli.presenting import present
from simwarehouse.cli.startup import load_simulator


def size(
    *,
    scenario: ScenarioOptions,
    deaths: Annotated[int, typer.Option(min=0, help="The most robots that may die in a run.")] = 0,
    share: Annotated[
        str, typer.Option(help="The least throughput, as a share of that with a charger everywhere.")
    ] = "98%",
    p95: Annotated[str | None, typer.Option(help="The time within which 95% of orders are done, such as 5min.")] = None,
    lines_per_h: Annotated[float | None, typer.Option(help="The least lines an hour.")] = None,
    robot_cost: Annotated[
        float | None, typer.Option(help="The price of a robot, as costs.robot. With either, the fleet is sized too.")
    ] = None,
    keep_fleet: Annotated[
        bool, typer.Option("--keep-fleet", help="Keep the scenario's robots, though they have a price.")
    ] = False,
    policies: Annotated[
        str | None,
        typer.Option(
            help="Charging policies to choose from, with commas between. By default the scenario's, if it names one."
        ),
    ] = None,
    outage: Annotated[
        str | None, typer.Option(help="Lose no robot when any one station is out for this long, such as 4h.")
    ] = None,
    day: Annotated[
        str | None,
        typer.Option(help="The day of a log to size for: busiest, a percentile such as 90%, a date, a number, or all."),
    ] = None,
    no_traffic_check: Annotated[
        bool, typer.Option("--no-traffic-check", help="Do not confirm the plan with robots that take room.")
    ] = False,
    no_margins: Annotated[
        bool, typer.Option("--no-margins", help="Do not try more demand, old batteries, a failure or other days.")
    ] = False,
    replications: Annotated[int, typer.Option(min=1, help="The number of fresh seeds that confirm a plan.")] = 5,
    pool: PoolOptions,
    output: OutputOptions,
) -> None:
    """Find the cheapest stations, bays and robots that meet targets."""
    load_simulator()
    from simwarehouse.cli.changes import read_names
    from simwarehouse.experiments.sizing import size as find_size

    search = partial(find_size, deaths=deaths, share=share, p95=p95, lines_per_h=lines_per_h, robot_cost=robot_cost)
    search = partial(search, keep_fleet=keep_fleet, policies=read_names("charging.policy", policies), outage=outage)
    search = partial(search, day=day, traffic_check=not no_traffic_check, margins=not no_margins)
    present(partial(search, scenario.read(), replications=replications, **pool.arguments()), output, staged=True)
