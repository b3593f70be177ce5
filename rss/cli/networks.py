"""rss networks."""

import sys
from dataclasses import replace

import click

from rss.cli.options import json_option
from rss.cli.output import print_json, say, show, watch
from rss.cli.target import Database, command_line, database_options
from rss.errors import UsageError
from rss.views.blocks import Options
from rss.views.phrases import printable
from rss.views.stored import networks_view


@click.command()
@click.argument("action", type=click.Choice(["list", "delete"]), default="list")
@click.argument("name", required=False)
@click.option("--yes", "-y", is_flag=True, help="Delete without asking.")
@database_options
@json_option
def networks(action: str, name: str | None, yes: bool, database: Database, as_json: bool) -> None:
    """List the networks in the database, or delete one.

    Deleting removes only what rss made: from a graph of your own, just the plans.

    \b
    Example:
      rss networks
      rss networks delete demo
    """
    if action == "list":
        with watch() as progress, database.open(progress) as graph:
            found = graph.networks()
        if as_json:
            print_json({"networks": found})
        else:
            show(networks_view(found, Options()))
        return
    name = name or database.network_name
    if not (name or database.mapping):
        raise UsageError("Say which network to delete: rss networks delete NAME.")
    if sys.stdin.isatty() and not yes:
        question = f"Delete network {printable(name or database.mapping)} and its plans?"
        click.confirm(question, abort=True, err=True)
    with watch() as progress, replace(database, network_name=name).open(progress) as graph:
        nodes_deleted = graph.delete(progress=progress, command=command_line())
    if as_json:
        print_json({"network": graph.name, "nodes_deleted": nodes_deleted})
    elif nodes_deleted:
        say(f"Deleted network {graph.name}.")
    else:
        say(f"Deleted the plans of network {graph.name}. Its nodes stay: rss did not make them.")
