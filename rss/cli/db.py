"""rss db: the local Neo4j server."""

from pathlib import Path
from typing import Any

import click

import rss
from rss.cli.options import json_option
from rss.cli.output import print_json, say, watch
from rss.files import write_text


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
        server.start(progress)
    _show(server.status(), as_json)


@db.command()
@json_option
def stop(as_json: bool) -> None:
    """Stop the server. Its data stays.

    \b
    Example:
      rss db stop
    """
    server = rss.LocalServer()
    stopped = server.stop()
    if as_json:
        print_json(server.status() | {"stopped": stopped})
    else:
        say("Stopped the local Neo4j server." if stopped else "The local server was not running.")


@db.command()
@json_option
def status(as_json: bool) -> None:
    """Say whether the server runs, where, and on which Java.

    \b
    Example:
      rss db status
    """
    _show(rss.LocalServer().status(), as_json)


@db.command()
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
        write_text(Path(output).expanduser(), "\n".join(lines) + "\n", private=True)
        variables, lines = {"output": output}, [f"Wrote {output}, which only you can read."]
    if as_json:
        print_json(variables)
        return
    for line in lines:
        say(line)


def _show(state: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(state)
        return
    if state["running"]:
        say(f"The local Neo4j server runs at {state['uri']} (process {state['pid']}).")
        say(f"Browser: {state['browser']}  (user neo4j; 'rss db env' shows the password)")
    else:
        say("The local Neo4j server is not running. 'rss db start' starts it.")
    say(f"Data:    {state['home']}")
    if java := state["java"]:
        say(f"Java:    {java['version']} from {java['source']}, {java['path']}")
    else:
        say("Java:    none that Neo4j supports. 'rss db start' says what it needs.")
