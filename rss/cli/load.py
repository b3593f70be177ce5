"""`rss load`: read a source, say what was read, and store it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import click

import rss
from rss.backup_file import describe, is_backup
from rss.cli.options import json_option
from rss.cli.output import print_json, say, show, warn, watch
from rss.cli.source_options import source_options
from rss.cli.target import Database, command_line, database_options
from rss.errors import InputError, RssError, UsageError
from rss.files import checked_format
from rss.progress import Progress
from rss.views.loading import doubts_view, load_view, preview_view, restore_view


def _show_loader(ctx: click.Context, param: click.Parameter, name: str | None) -> None:
    if name is None:
        return
    shipped = rss.shipped_loaders()
    if name not in shipped:
        raise click.BadParameter(f"choose one of {', '.join(shipped)}.")
    click.echo(shipped[name], nl=False)
    ctx.exit()


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@click.option(
    "--dry-run",
    is_flag=True,
    help="Only say what was read; needs no database. With --replace, list what would change.",
)
@click.option("--replace", is_flag=True, help="Also remove what is no longer in the source.")
@click.option("--force", is_flag=True, help="Replace even if much would go, or was not read.")
@click.option("--forget", is_flag=True, help="Drop the reading flags of earlier loads.")
@click.option("--doubts", metavar="FILE", help="Write all doubts to this table, the worst first.")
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
    force: bool,
    dry_run: bool,
    forget: bool,
    doubts: str | None,
    database: Database,
    as_json: bool,
) -> None:
    """Read files, folders, a SQL database or a backup into Neo4j.

    Takes CSV, TSV, xlsx, xls, ods, Parquet, JSON and SQLAlchemy URLs. Everything is checked
    before the first write. A load adds and updates; disruption flags and plans survive it.
    The network remembers the reading flags, so a newer export needs none. A backup from
    'rss export --all' comes back whole, under its own name or that of --network.

    \b
    Example:
      rss load supply.csv --dry-run
      rss load ledger.xlsx --manufacturer Plant --product Material --supplier Vendor
      rss load supply.csv --replace --dry-run
      rss load postgresql://reader@erp/purchasing --table order_lines
    """
    if force and not replace:
        raise UsageError("--force only goes with --replace.")
    if len(sources) == 1 and is_backup(sources[0]):
        if read_options or forget or doubts:
            raise UsageError(
                "A backup comes back as it is. Leave out the flags for reading tables."
            )
        _load_backup(sources[0], replace, dry_run, database, as_json)
        return
    if doubts is not None:
        checked_format(doubts)
        if Path(doubts).resolve() in (Path(source).resolve() for source in sources):
            raise UsageError("--doubts names one of the sources. Give it a file of its own.")
    with watch() as progress:
        # A plain dry run starts a server only if the source cannot be read without its help.
        at_hand = database.is_at_hand(running=dry_run and not replace)
        known = _remembered(database, forget, progress) if at_hand else None
        try:
            reading = rss.read(*sources, progress=progress, **(known or {}), **read_options)
        except InputError:
            if not (at_hand or forget) and database.is_at_hand(running=False):
                known = _remembered(database, forget, progress)
            if at_hand or not (known and known["recipes"]):
                raise
            reading = rss.read(*sources, progress=progress, **known, **read_options)
        if doubts is not None:
            rss.export(reading, doubts)
        result = {"network": database.network_name or "default", **reading.to_dict()}
        if replace or not dry_run:
            how: dict[str, Any] = {"replace": replace, "force": force, "dry_run": dry_run}
            how["forget"] = forget
            with database.open(progress) as graph:
                command = command_line(*sources)
                try:
                    stored = graph.load(reading, progress=progress, command=command, **how)
                except InputError:  # what was noticed while reading may explain a refusal
                    for warning in reading.warnings:
                        warn(warning)
                    raise
            warnings = list(dict.fromkeys([*reading.warnings, *stored["warnings"]]))
            result |= stored | {"warnings": warnings}
        elif known is not None and not reading.attributes_only:
            with suppress(RssError), database.open(progress) as graph:
                found = graph.load(reading, dry_run=True)
                result["takeovers"] = found["takeovers"]
                result["warnings"] += found["warnings"]
    if as_json:
        for warning in result["warnings"]:
            warn(warning)
        print_json(result)
        return
    if "preview" in result:
        read = {key: value for key, value in result.items() if key != "changes"}
        show([*load_view(read, reading.attributes_only), *preview_view(result)])
    else:
        show(load_view(result, reading.attributes_only))
    show(doubts_view(result, f"all are in {doubts}" if doubts else "--doubts FILE lists them"))
    if dry_run and not result.get("refusal"):
        say(f"Nothing was {'loaded' if doubts else 'written'}. Leave out --dry-run to load it.")


def _load_backup(
    path: str, replace: bool, dry_run: bool, database: Database, as_json: bool
) -> None:
    if dry_run and not database.is_at_hand(running=False):  # then there is nothing in its way
        found = describe(path)
        result = {"network": database.network_name or found["network"], "backup": found}
        result |= {"dry_run": True, "replaces": False, "refusal": None}
    else:
        with watch() as progress, database.open(progress) as graph:
            result = graph.load_backup(
                path,
                replace=replace,
                dry_run=dry_run,
                progress=progress,
                command=command_line(path),
            )
    if as_json:
        print_json(result)
    else:
        show(restore_view(result))


def _remembered(database: Database, forget: bool, progress: Progress) -> dict[str, Any] | None:
    """None if the database cannot be asked. A real load says why, after any fault of the source."""
    with suppress(RssError), database.open(progress) as graph:
        known = graph.remembered()
        return known | {"recipes": [] if forget else known.get("recipes", [])}
    return None
