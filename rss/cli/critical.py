"""rss critical."""

from dataclasses import replace
from typing import Any

import click

import rss
from rss.cli.options import cascade_option, horizon_option, json_option, theta_option
from rss.cli.output import present, watch
from rss.cli.target import Target, mention_cascade, network_options


@click.command()
@click.option("--by", metavar="ATTRIBUTE", help="Also rank groups, such as each country.")
@click.option(
    "--top", type=click.IntRange(min=1), metavar="N", help="Rows per list (10; in JSON, all)."
)
@horizon_option
@theta_option
@cascade_option
@json_option
@network_options
def critical(top: int | None, as_json: bool, target: Target, **options: Any) -> None:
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
        result = rss.critical(network, **options, progress=progress)
    mention_cascade(network.has_tiers, result.cascade)
    if as_json:
        lists = ("suppliers", "groups", "single_sourced", "shared_sources")
        result = replace(result, **{key: getattr(result, key)[:top] for key in lists})
    present(result, as_json, name, top=top, network=network)
