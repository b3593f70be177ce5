"""`rss load`: read a source, say what was read, and store it."""

from typing import Any

import click

from rss.cli.options import json_option
from rss.cli.output import print_json, say, warn, watch
from rss.cli.source_options import source_options
from rss.cli.target import Database, command_line, database_options
from rss.wording import counted

_TABLES_SHOWN = 12


def _show_loader(ctx: click.Context, param: click.Parameter, name: str | None) -> None:
    if name is None:
        return
    from rss.io.loader_file import shipped_loaders

    shipped = shipped_loaders()
    if name not in shipped:
        raise click.BadParameter(f"choose one of {', '.join(shipped)}.")
    click.echo(shipped[name], nl=False)
    ctx.exit()


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@click.option("--dry-run", is_flag=True, help="Only say what was read; needs no database.")
@click.option("--replace", is_flag=True, help="Also remove what is no longer in the source.")
@source_options
@click.option(
    "--show-loader",
    metavar="NAME",
    is_eager=True,
    expose_value=False,
    callback=_show_loader,
    help="Print a loader that rss ships, and stop. 'template' explains every key.",
)
@database_options
@json_option
def load(
    sources: tuple[str, ...],
    read_options: dict[str, Any],
    replace: bool,
    dry_run: bool,
    database: Database,
    as_json: bool,
) -> None:
    """Read files, folders or a SQL database into Neo4j.

    Takes CSV, TSV, xlsx, xls, ods, Parquet, JSON and SQLAlchemy URLs. Everything is checked
    before the first write. A load adds and updates; disruption flags and plans survive it.

    \b
    Example:
      rss load supply.csv --dry-run
      rss load ledger.xlsx --manufacturer Plant --product Material --supplier Vendor
      rss load postgresql://reader@erp/purchasing --table order_lines
    """
    from rss.io import read

    with watch() as progress:
        reading = read(*sources, progress=progress, **read_options)
        result = {"network": database.network_name or "default", **reading.to_dict()}
        if not dry_run:
            with database.open(progress) as graph:
                command = command_line(*sources)
                stored = graph.load(reading, replace=replace, progress=progress, command=command)
            warnings = list(dict.fromkeys([*reading.warnings, *stored["warnings"]]))
            result |= stored | {"warnings": warnings}
    if not as_json:
        _say_tables(result["tables"])
    for warning in result["warnings"]:
        warn(warning)
    if as_json:
        print_json(result)
    else:
        _say_outcome(result, reading.attributes_only)


def _say_tables(tables: list[dict[str, Any]]) -> None:
    previous = None
    for table in tables[:_TABLES_SHOWN]:
        header = f", header in row {table['header_line']}" * ((table["header_line"] or 0) > 1)
        say(f"{table['source']}: {table['kind']}, {counted(table['rows'], 'row')}{header}")
        if table["columns"] != previous:
            previous = table["columns"]
            width = max(map(len, previous))
            for role, column in previous.items():
                say(f"  {role:<{width}}  <- {column}")
    if len(tables) > _TABLES_SHOWN:
        say(f"and {counted(len(tables) - _TABLES_SHOWN, 'more table')}; --json lists them all")


def _counts(counts: dict[str, Any]) -> str:
    nouns = ("manufacturer", "product", "supplier", "supply_edge")
    return ", ".join(counted(counts[f"{noun}s"], noun.replace("_", " ")) for noun in nouns)


def _say_outcome(result: dict[str, Any], attributes_only: bool) -> None:
    suppliers = f"attributes of {counted(result['suppliers'], 'supplier')}"
    left_out = "".join(
        f"; {verb} {counted(result[key], 'row')}"
        for verb, key in (("skipped", "skipped_rows"), ("filtered out", "filtered_rows"))
        if result[key]
    )
    say(f"Read {suppliers if attributes_only else _counts(result)}{left_out}.", bold=True)
    if "changes" not in result:
        say("Nothing was written. Leave out --dry-run to load it.")
        return
    changes = ", ".join(f"{count:,} {verb}" for verb, count in result["changes"].items() if count)
    say(f"Network {result['network']!r}: {changes or 'nothing changed'}.")
    if not attributes_only and _counts(result["stored"]) != _counts(result):
        say(f"With what it held before, it has {_counts(result['stored'])}.")
