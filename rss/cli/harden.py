"""rss harden."""

from typing import Any

import click

import rss
from rss.cli.options import (
    cascade_option,
    draw_options,
    horizon_option,
    json_option,
    seed_option,
    theta_option,
    time_limit_option,
)
from rss.cli.output import present, watch
from rss.cli.parallel_options import parallel_options
from rss.cli.target import Target, mention_cascade, network_options


@click.command()
@click.option(
    "-n", "n", type=click.IntRange(min=0), required=True, metavar="N", help="Add at most N sources."
)
@draw_options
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
@click.option("--top", type=click.IntRange(min=1), metavar="N", help="Rows per list.")
@parallel_options
@json_option
@network_options
def harden(top: int | None, as_json: bool, target: Target, **options: Any) -> None:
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
        result = rss.harden(network, **options, progress=progress)
    mention_cascade(network.has_tiers, result.cascade)
    present(result, as_json, name, top=top)
