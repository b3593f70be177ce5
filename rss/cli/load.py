"""`rss load`: read a source, say what was read, and store it."""

from typing import Any

import click

from rss.cli.options import json_option
from rss.cli.output import print_json, say, warn, watch
from rss.cli.source_options import source_options
from rss.cli.target import database_options


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@source_options
@click.option("--replace", is_flag=True, help="Also remove what is no longer in the source.")
@click.option("--dry-run", is_flag=True, help="Only say what was read; needs no database.")
@database_options
@json_option
def load(
    sources: tuple[str, ...],
    read_options: dict[str, Any],
    replace: bool,
    dry_run: bool,
    database: Any,
    as_json: bool,
) -> None:
    """Read files, folders or a SQL database into Neo4j.

    \b
    Example:
      rss load supply.csv
    """
    from rss.loading import read

    with watch() as progress:
        reading = read(*sources, progress=progress, **read_options)
        result = {"network": database.network_name or "default"} | reading.to_dict()
        if not dry_run:
            with database.open(progress) as graph:
                stored = graph.load(reading, replace=replace, progress=progress)
            result |= stored | {"warnings": [*reading.warnings, *stored["warnings"]]}
    for warning in result["warnings"]:
        warn(warning)
    if as_json:
        print_json(result)
    else:
        say(str(reading.network))
