"""The commands that look after Neo4j: `networks` for what it holds, `db` for the local server."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path

import click

import rss
from rss.cli.first_run import compiling_meanwhile
from rss.cli.options import json_option
from rss.cli.output import confirm, print_json, say, show, tell, warn, watch
from rss.cli.target import Database, database_options, running_command
from rss.errors import UsageError
from rss.files import write_text
from rss.messages import commands as messages
from rss.views.blocks import ViewOptions
from rss.views.loading import holdings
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
    database.refuse_events("'rss networks'")
    if action == "list":
        _list_networks(database, as_json)
        return
    name = name or database.network_name
    if not (name or database.mapping):
        raise UsageError(messages.networks_command_needs_a_name(action))
    # The progress bar must be gone before a question is asked.
    with watch() as progress:
        graph = replace(database, network_name=name).open(progress)
    with graph:
        if action == "accept":
            _accept_network(graph, as_json)
        else:
            _delete_network(graph, yes, as_json)


def _list_networks(database: Database, as_json: bool) -> None:
    """Print each network of the database with its counts."""
    with watch() as progress, database.open(progress) as graph:
        found = graph.networks()
    if as_json:
        print_json({"networks": found})
    else:
        show(networks_view(found, ViewOptions()))


def _accept_network(graph: rss.Graph, as_json: bool) -> None:
    """Take a network as it is, and say whether it was incomplete."""
    with watch() as progress:
        accepted = graph.accept(progress=progress)
    if as_json:
        print_json({"network": graph.name, "accepted": accepted})
    elif accepted:
        say(f"Accepted network {graph.name} as it is.")
        warn(messages.accepted_network_may_be_partial())
    else:
        say(f"Network {graph.name} is complete, so there is nothing to accept.")


def _delete_network(graph: rss.Graph, is_confirmed: bool, as_json: bool) -> None:
    """Say what will go, ask for a yes where somebody can answer, and delete it."""
    # Any read refuses a newer format. `delete` would too, but only after the user was asked.
    graph.remembered()
    what = _what_a_delete_removes(graph)
    if not is_confirmed:
        if sys.stdin.isatty():
            confirm(f"Delete {what}?")
        else:
            tell(f"With no terminal to ask in, deleting {what}.")

    with watch() as progress:
        nodes_deleted = graph.delete(progress=progress, command=running_command())
    if as_json:
        print_json({"network": graph.name, "nodes_deleted": nodes_deleted})
    elif nodes_deleted:
        say(f"Deleted {what}.")
    else:
        say(f"Deleted {what}. Its nodes stay: rss did not make them.")


def _what_a_delete_removes(graph: rss.Graph) -> str:
    """Describe what would go: all of a network that rss made, and else only what rss added."""
    plans = "plans"  # a mapping that no longer fits may have nothing stored, and is then not listed
    events = ""
    for entry in graph.networks():
        if entry["name"] != graph.name:
            continue
        if entry["events"]:
            events = f"{counted(entry['events'], 'named event')}, "
        if entry["made_by_rss"]:
            return f"network {graph.name} ({holdings(entry)}) with its merges and log"
        plans = counted(entry["plans"], "plan")
    return f"the {plans} of network {graph.name}, its {events}leads and log"


@click.group()
def db() -> None:
    """Run the local Neo4j server.

    Other commands start it on demand. Its data lives under RSS_HOME.

    \b
    Example:
      rss db start
      rss db env -o neo4j.env
    """


@db.command()
@json_option
def start(as_json: bool) -> None:
    """Start the server, downloading it the first time.

    \b
    Example:
      rss db start
    """
    server = rss.LocalServer()
    with watch() as progress:
        server.start(compiling_meanwhile(progress))
    _present_server(server, as_json)


@db.command()
@json_option
def stop(as_json: bool) -> None:
    """Stop the server. Its data stays.

    \b
    Example:
      rss db stop
    """
    server = rss.LocalServer()
    was_running = server.stop()
    if as_json:
        print_json({**server.status(), "stopped": was_running})
    elif was_running:
        say("Stopped the local Neo4j server.")
    else:
        say("The local server was not running.")


@db.command()
@json_option
def status(as_json: bool) -> None:
    """Say whether the server runs, where, and on which Java.

    \b
    Example:
      rss db status
    """
    _present_server(rss.LocalServer(), as_json)


def _present_server(server: rss.LocalServer, as_json: bool) -> None:
    """Print whether the local server runs, where its data is, and which Java it has."""
    state = server.status()
    if as_json:
        print_json(state)
        return
    if state["running"]:
        say(f"The local Neo4j server runs at {state['uri']} (process {state['pid']}).")
        say(f"Browser: {state['browser']}  (user neo4j; 'rss db env' shows the password)")
    else:
        say("The local Neo4j server is not running. 'rss db start' starts it.")
    say(f"Data:    {state['home']}")
    java = state["java"]
    if java:
        say(f"Java:    {java['version']} from {java['source']}, {java['path']}")
    else:
        say("Java:    none that Neo4j supports. 'rss db start' says what it needs.")


@db.command(short_help="Print the address, user and password.")
@click.option("-o", "--output", metavar="FILE", help="Write them to a file that only you can read.")
@json_option
def env(output: str | None, as_json: bool) -> None:
    """Print the address, user and password, starting the server if need be.

    \b
    Example:
      rss db env -o neo4j.env
    """
    with watch() as progress:
        credentials = rss.LocalServer().start(progress)
    variables = {
        "NEO4J_URI": credentials.uri,
        "NEO4J_USERNAME": credentials.user,
        "NEO4J_PASSWORD": credentials.password,
        "NEO4J_DATABASE": "neo4j",
    }
    lines = [f"{name}={value}" for name, value in variables.items()]
    if output is not None:
        _write_env_file(output, lines, as_json)
    elif as_json:
        print_json(variables)
    else:
        for line in lines:
            say(line)


def _write_env_file(output: str, lines: list[str], as_json: bool) -> None:
    """Write the variables to a private file, and print none of them."""
    write_text(Path(output).expanduser(), "\n".join(lines) + "\n", private=True)
    if as_json:
        print_json({"output": output})
    else:
        say(f"Wrote {output}, which only you can read.")
