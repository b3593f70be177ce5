"""rss log."""

import click

from rss.cli.options import json_option
from rss.cli.output import print_json, show, watch
from rss.cli.target import Database, database_options
from rss.views.blocks import ViewOptions
from rss.views.display import view_of


@click.command()
@click.option("--top", type=click.IntRange(min=1), metavar="N", help="The last N entries (40).")
@database_options
@json_option
def log(top: int | None, database: Database, as_json: bool) -> None:
    """Show what changed when, and the damage after it.

    Lists each load, disruption, restore, merge and plan, the latest last.

    \b
    Example:
      rss log
      rss log --top 5
    """
    with watch() as progress, database.open(progress) as graph:
        name, events = graph.name, graph.log()
    if as_json:
        print_json({"network": name, "events": events[-(top or len(events)) :]})
    else:
        show(view_of(events, ViewOptions(name=name, top=top)))
