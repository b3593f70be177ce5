"""rss alternatives."""

from typing import Any

import click

import rss
from rss.cli.options import cascade_option, json_option, seed_option
from rss.cli.output import follow_up, present, print_json, say, watch
from rss.cli.target import Target, mention_cascade, network_options
from rss.errors import UsageError
from rss.wording import counted


@click.command()
@click.option("--all", is_flag=True, help="Every product, not only the orphaned ones.")
@click.option(
    "--top", type=click.IntRange(min=1), default=5, metavar="N", help="Candidates per product (5)."
)
@click.option("--backtest", is_flag=True, help="Measure the ranking on your own supply edges.")
@click.option("--store", is_flag=True, help="Write the leads to the graph, in place of older ones.")
@seed_option
@cascade_option
@json_option
@network_options
def alternatives(store: bool, as_json: bool, target: Target, **options: Any) -> None:
    """Suggest who else could supply each orphaned product.

    A suggestion is a lead to check. It never counts as supply.

    \b
    Example:
      rss alternatives
      rss alternatives --all --top 3 --backtest
      rss alternatives --store
    """
    if store and not target.is_live:
        raise UsageError(
            "--store writes to the graph, so it cannot go with --input or --disrupted."
        )
    stored = link = None
    with watch() as progress:
        name, network = target.named_network(progress)
        result = rss.alternatives(network, **options, progress=progress)
        if store:
            with target.database.open(progress) as graph:
                stored, link = graph.store_leads(result), graph.browser_link("leads")
    mention_cascade(network.has_tiers, result.cascade)
    if as_json:
        print_json({"network": name} | result.to_dict() | {"stored": stored, "browser_link": link})
        return
    present(result, as_json, name)
    if stored is not None:
        command = follow_up("browser leads", name)
        say(f"Stored {counted(stored, 'lead')} as COULD_SUPPLY. To see them: {command}")
