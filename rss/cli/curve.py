"""rss curve."""

from typing import Any

import click

import rss
from rss.cli.options import cascade_option, json_option, seed_option, theta_option, time_options
from rss.cli.output import present, watch
from rss.cli.target import Target, mention_cascade, network_options


@click.command()
@click.option("--max-k", type=click.IntRange(min=0), metavar="K", help="Each K up to this (20).")
@click.option(
    "--max-budget",
    "--budget",
    type=click.FloatRange(min=0),
    metavar="B",
    help="Budgets up to this, instead of K.",
)
@click.option(
    "--max-teams",
    type=click.IntRange(min=1),
    metavar="N",
    help="With --horizon: each number of teams up to this (8).",
)
@click.option(
    "--steps", type=int, metavar="N", help="This many even steps. Default: each K; 20 budgets."
)
@click.option(
    "--target", "goal", type=float, metavar="H", help="Find the least help for this objective."
)
@time_options
@theta_option
@seed_option
@click.option("--include", multiple=True, metavar="NAME", help="In every plan. Repeatable.")
@click.option("--exclude", multiple=True, metavar="NAME", help="In no plan. Repeatable.")
@cascade_option
@json_option
@network_options
def curve(goal: float | None, as_json: bool, target: Target, **options: Any) -> None:
    """Show how much each further supplier, team or step of budget wins back.

    \b
    Example:
      rss curve --max-k 30 --target 0.9
      rss curve --max-budget 500000 --steps 10
      rss curve --horizon 60 --max-teams 6
    """
    with watch() as progress:
        name, network = target.named_network(progress)
        result = rss.curve(network, **options, target=goal, progress=progress)
    mention_cascade(network.has_tiers, result.cascade)
    present(result, as_json, name, network=network)
