"""The command that starts the work on a company's own graph: `mapping`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import click

import rss
from rss.cli.options import json_option
from rss.cli.output import print_json, say, show_result, warn, watch
from rss.cli.target import Database, database_options
from rss.errors import DatabaseError, InputError, UsageError, message_of
from rss.files import write_text
from rss.messages import commands as command_messages
from rss.messages import mapping_guesses as messages
from rss.progress import Progress
from rss.views.blocks import ViewOptions
from rss.views.loading import sizes


@click.command()
@click.option("-o", "--output", metavar="FILE", help="Write it here, and try it. Else print it.")
@click.option("--force", is_flag=True, help="Write over a file that exists.")
@database_options
@json_option
def mapping(output: str | None, force: bool, database: Database, as_json: bool) -> None:
    """Draft a mapping file from the labels, types and properties of a graph that you have.

    Each guess is marked in the file. The graph is only read.

    \b
    Example:
      rss mapping -o company.toml
      rss status --mapping company.toml
    """
    if database.mapping or database.events or database.network_name:
        raise UsageError(command_messages.mapping_command_takes_no_network())
    if output is not None and Path(output).exists() and not force:
        raise UsageError(command_messages.mapping_file_exists(output))
    with watch() as progress, database.open(progress) as graph:
        progress("Looking at the graph", None)
        guessed = graph.guess_mapping()

    if output is None:
        if as_json:
            print_json({"file": None, **guessed.to_dict(), "counts": None})
        else:
            click.echo(guessed.text, nl=False)
        return
    write_text(output, guessed.text)
    mapped = replace(database, mapping=output)
    with watch() as progress:
        network = _try_out(mapped, output, progress)
    if as_json:
        counts = network.counts() if network else None
        print_json({"file": output, **guessed.to_dict(), "counts": counts})
        return
    say(f"Wrote {output}." + (f" It gives {sizes(network.counts())}." if network else ""))
    show_result(guessed, ViewOptions())
    say(messages.step_after_guessing(output, mapped.follow_up("status", "")))


def _try_out(mapped: Database, file: str, progress: Progress) -> rss.SupplyNetwork | None:
    """Read the network through the new file. If that fails, say why and return None."""
    progress("Trying the mapping", None)
    try:
        with mapped.open(progress) as graph:
            return graph.pull()
    except (DatabaseError, InputError) as error:
        warn(messages.guessed_mapping_does_not_work(file, message_of(error)))
        return None
