"""rss stress."""

from typing import Any

import click

import rss
from rss.cli.options import (
    cascade_option,
    draw_options,
    json_option,
    seed_option,
    theta_option,
    time_options,
    top_option,
)
from rss.cli.output import present, watch
from rss.cli.parallel_options import parallel_options
from rss.cli.target import Target, mention_cascade, network_options


@click.command()
@draw_options
@click.option(
    "--scenarios", type=int, metavar="N", help="How many to draw (1,000; with plans, 100)."
)
@click.option("-k", "k", type=int, metavar="K", help="Plan to help K suppliers in each scenario.")
@click.option("--budget", type=float, metavar="B", help="Plan within this budget instead.")
@click.option("--method", default="evns", metavar="M", help="How to plan; greedy is fastest.")
@time_options
@theta_option
@seed_option
@cascade_option
@top_option
@parallel_options
@json_option
@network_options
def stress(top: int | None, as_json: bool, target: Target, **options: Any) -> None:
    """Draw many disruptions, on top of the present one, and show the spread of the damage.

    \b
    Example:
      rss stress --random 500
      rss stress --by country -k 5
      rss stress --by country --horizon 60 --teams 3
    """
    with watch() as progress:
        name, network = target.named_network(progress)
        result = rss.stress(network, **options, progress=progress)
    mention_cascade(network.has_tiers, result.cascade)
    present(result, as_json, name, top=top, network=network)
