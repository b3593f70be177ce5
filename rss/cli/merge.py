"""rss merge."""

import click

from rss.cli.disrupt import show_change
from rss.cli.options import json_option
from rss.cli.output import watch
from rss.cli.target import Database, database_options
from rss.errors import UsageError


@click.command()
@click.argument("keep")
@click.argument("others", nargs=-1, metavar="OTHER...")
@click.option("--undo", is_flag=True, help="Take them out of KEEP again; with no OTHER, all.")
@database_options
@json_option
def merge(
    keep: str, others: tuple[str, ...], undo: bool, database: Database, as_json: bool
) -> None:
    """Join suppliers that are one firm under several names.

    KEEP gets the others' products, their places in plans, and the values that it lacks. It is
    disrupted if any of them was. Later loads and lists may use any of the names.

    \b
    Example:
      rss merge "Acme Ltd" "ACME Limited"
      rss merge "Acme Ltd" "ACME Limited" --undo
    """
    if not others and not undo:
        raise UsageError("Name the supplier to keep, and at least one other to merge into it.")
    with watch() as progress, database.open(progress) as graph:
        result = graph.merge(keep, others, undo=undo)
    show_change(result, graph.name, as_json)
