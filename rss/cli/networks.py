"""rss networks."""

from __future__ import annotations

import sys
from dataclasses import replace

import click

import rss
from rss.cli.options import json_option
from rss.cli.output import print_json, say, show, warn, watch
from rss.cli.target import Database, command_line, database_options
from rss.errors import UsageError
from rss.views.blocks import ViewOptions
from rss.views.loading import holdings
from rss.views.phrases import printable
from rss.views.stored import networks_view
from rss.wording import counted


@click.command()
@click.argument("action", type=click.Choice(["list", "delete", "accept"]), default="list")
@click.argument("name", required=False)
@click.option("--yes", "-y", is_flag=True, help="Delete without asking.")
@database_options
@json_option
def networks(action: str, name: str | None, yes: bool, database: Database, as_json: bool) -> None:
    """List the networks in the database, or delete or accept one.

    Deleting removes only what rss made: from a graph of your own, just the plans. Accepting takes
    a network as it is, after a load that was cut short and cannot be finished.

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
            show(networks_view(found, ViewOptions()))
        return
    name = name or database.network_name
    if not (name or database.mapping):
        raise UsageError(f"Say which network to {action}: rss networks {action} NAME.")
    with watch() as progress:
        graph = replace(database, network_name=name).open(progress)
    with graph:
        if action == "accept":
            _accept(graph, as_json)
        else:
            _delete(graph, yes, as_json)


def _accept(graph: rss.Graph, as_json: bool) -> None:
    with watch() as progress:
        accepted = graph.accept(progress=progress)
    if as_json:
        print_json({"network": graph.name, "accepted": accepted})
    elif accepted:
        say(f"Accepted network {graph.name} as it is.")
        warn("It may lack products and supply edges, or keep some that were to go.")
    else:
        say(f"Network {graph.name} is complete, so there is nothing to accept.")


def _delete(graph: rss.Graph, yes: bool, as_json: bool) -> None:
    graph.remembered()  # refuses a newer format before anything is announced
    entry = {entry["name"]: entry for entry in graph.networks()}.get(graph.name, {})
    if entry.get("made_by_rss"):
        what = f"network {graph.name} ({holdings(entry)}) with its merges and log"
    else:
        plans = counted(entry["plans"], "plan") if entry else "plans"
        what = f"the {plans} of network {graph.name}, its leads and its log"
    if sys.stdin.isatty() and not yes:
        click.confirm(printable(f"Delete {what}?"), abort=True, err=True)
    elif not yes:
        click.echo(printable(f"With no terminal to ask in, deleting {what}."), err=True)
    with watch() as progress:
        nodes_deleted = graph.delete(progress=progress, command=command_line())
    if as_json:
        print_json({"network": graph.name, "nodes_deleted": nodes_deleted})
    else:
        say(f"Deleted {what}." + " Its nodes stay: rss did not make them." * (not nodes_deleted))
