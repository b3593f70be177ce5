"""The commands for the time before an event: `critical`, `stress` and `harden`.

They ask which failures would hurt most, and which second sources would help. None of them writes
to the graph.
"""

from dataclasses import replace
from typing import Unpack

import click

import rss
from rss.cli.options import (
    COUNT,
    ObjectiveOptions,
    ParallelOptions,
    TeamOptions,
    cascade_option,
    horizon_option,
    json_option,
    parallel_options,
    seed_option,
    stack,
    team_options,
    theta_option,
    time_limit_option,
    top_option,
)
from rss.cli.output import mention_cascade, mention_horizon, present, watch
from rss.cli.target import Target, target_options
from rss.views.blocks import ViewOptions
from rss.views.suppliers import outside_first


@click.command()
@click.option("--by", metavar="ATTRIBUTE", help="Also rank groups, such as each country.")
@top_option("Rows per list (10; in JSON, all).")
@horizon_option
@theta_option
@cascade_option
@json_option
@target_options
def critical(
    by: str | None,
    top: int | None,
    as_json: bool,
    target: Target,
    **objective: Unpack[ObjectiveOptions],
) -> None:
    """Rank suppliers by the loss if each alone failed now, and list single sources.

    Sources that all share a parent, an area or a country are listed too.

    \b
    Example:
      rss critical
      rss critical --by country --cascade
      rss critical --horizon 60
    """
    with watch() as progress:
        name, network = target.named_network(progress)
        ranking = rss.critical(network, by=by, progress=progress, **objective)
    mention_cascade(network.has_tiers, ranking.cascade)
    mention_horizon(network.has_units, ranking.horizon)
    if as_json:  # the view cuts its lists itself, and counts what it leaves out
        ranking = replace(
            ranking,
            suppliers=outside_first(ranking.suppliers, ranking.has_units)[:top],
            groups=ranking.groups[:top],
            single_sourced=ranking.single_sourced[:top],
            shared_sources=ranking.shared_sources[:top],
        )
    present(ranking, as_json, ViewOptions(name=name, top=top, network=network))


class _ScenarioOptions(ObjectiveOptions, ParallelOptions):
    """The arguments that `rss.stress` and `rss.harden` share."""

    random: int | None
    targeted: int | None
    probability: str | None
    by: str | None
    scenarios: int | None
    seed: int
    method: str


# The four ways to draw who fails in a scenario.
_failure_options = stack(
    click.option(
        "--random", type=int, metavar="N", help="N suppliers fail at random. Default: a tenth."
    ),
    click.option(
        "--targeted", type=int, metavar="N", help="The N with the most supply edges fail."
    ),
    click.option(
        "--probability",
        metavar="ATTRIBUTE",
        help="Each fails with this chance, such as 0.05 or 5%.",
    ),
    click.option("--by", metavar="ATTRIBUTE", help="One whole group fails, such as a country."),
)


class _StressOptions(_ScenarioOptions, TeamOptions):
    """The arguments of `rss.stress`."""

    k: int | None
    budget: float | None


@click.command()
@_failure_options
@click.option(
    "--scenarios", type=int, metavar="N", help="How many to draw (1,000; with plans, 100)."
)
@click.option("-k", "k", type=int, metavar="K", help="Plan to help K suppliers in each scenario.")
@click.option("--budget", type=float, metavar="B", help="Plan within this budget instead.")
@click.option("--method", default="evns", metavar="M", help="How to plan; greedy is fastest.")
@horizon_option
@team_options
@theta_option
@seed_option
@cascade_option
@top_option("Rows per list (8).")
@parallel_options
@json_option
@target_options
def stress(
    top: int | None, as_json: bool, target: Target, **options: Unpack[_StressOptions]
) -> None:
    """Draw many disruptions, on top of the present one, and show the spread of the damage.

    \b
    Example:
      rss stress --random 500
      rss stress --by country -k 5
      rss stress --by country --horizon 60 --teams 3
    """
    with watch() as progress:
        name, network = target.named_network(progress)
        result = rss.stress(network, progress=progress, **options)
    mention_cascade(network.has_tiers, result.cascade)
    mention_horizon(network.has_units, result.horizon)
    present(result, as_json, ViewOptions(name=name, top=top, network=network))


class _HardenOptions(_ScenarioOptions):
    """The arguments of `rss.harden`."""

    n: int
    time_limit: float | None


@click.command()
@click.option("-n", "n", type=COUNT, required=True, metavar="N", help="Add at most N sources.")
@_failure_options
@click.option(
    "--scenarios",
    type=int,
    metavar="N",
    help="How many to draw (1,000; with --by, each group once).",
)
@horizon_option
@theta_option
@cascade_option
@click.option("--method", default="evns", metavar="M", help="evns, exact or greedy.")
@time_limit_option
@seed_option
@top_option("Rows per list.")
@parallel_options
@json_option
@target_options
def harden(
    top: int | None, as_json: bool, target: Target, **options: Unpack[_HardenOptions]
) -> None:
    """Choose the second sources that best withstand the scenarios of rss stress.

    Each is a firm that sells that part to another buyer: a lead to check. Nothing is stored.

    \b
    Example:
      rss harden -n 5 --by country
      rss harden -n 10 --random 500 --scenarios 200
      rss harden -n 3 --by country --horizon 60
    """
    with watch() as progress:
        name, network = target.named_network(progress)
        result = rss.harden(network, progress=progress, **options)
    mention_cascade(network.has_tiers, result.cascade)
    mention_horizon(network.has_units, result.horizon)
    present(result, as_json, ViewOptions(name=name, top=top))
