"""The commands that get a company's data into the graph: `load` and `merge`.

The steps of a load are in `rss.loading`, which the page shares.
"""

from dataclasses import dataclass

import click

import rss
from rss.cli.options import bundled, json_option
from rss.cli.output import present_change, print_json, say, show, warn, watch
from rss.cli.read_options import read_options
from rss.cli.target import DEFAULT_NETWORK, Database, database_options, is_among, running_command
from rss.errors import InputError, UsageError
from rss.files import checked_format
from rss.loading import Load, LoadInput, LoadResult, ReadArguments
from rss.messages import commands as messages
from rss.messages.graph_changes import merge_needs_two_suppliers
from rss.messages.graph_loads import load_forces_without_replacing
from rss.model.result import JsonObject
from rss.progress import Progress
from rss.views.loading import doubts_view, horizon_hint, load_view, restore_view


@dataclass(frozen=True)
class _LoadFlags:
    """The flags of `rss load` that say what is done with a reading."""

    dry_run: bool
    replace: bool
    force: bool
    forget: bool
    doubts: str | None  # the file to write them to


def _show_loader(ctx: click.Context, param: click.Parameter, name: str | None) -> None:
    """Print a shipped loader and end the command, before click asks for a source."""
    if name is None:
        return
    shipped = rss.shipped_loaders()
    if name not in shipped:
        raise click.BadParameter(messages.show_loader_flag_is_unknown(list(shipped)))
    click.echo(shipped[name], nl=False)
    ctx.exit()


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@bundled(
    "flags",
    _LoadFlags,
    click.option(
        "--dry-run",
        is_flag=True,
        help="Say what was read and what would change. Needs no database.",
    ),
    click.option("--replace", is_flag=True, help="Also remove what is no longer in the source."),
    click.option("--force", is_flag=True, help="Replace even if much would go, or was not read."),
    click.option("--forget", is_flag=True, help="Drop the reading flags of earlier loads."),
    click.option(
        "--doubts", metavar="FILE", help="Write all doubts to this table, the worst first."
    ),
)
@read_options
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
    flags: _LoadFlags,
    read_arguments: ReadArguments,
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
    from rss.backup_file import is_backup  # it loads msgspec

    if flags.force and not flags.replace:  # the graph would say so only after the reading
        raise UsageError(load_forces_without_replacing())

    if len(sources) == 1 and is_backup(sources[0]):
        if read_arguments or flags.forget or flags.doubts:
            raise UsageError(messages.backup_takes_no_reading_flags())
        database.refuse_events("A backup")
        restored = _load_backup(sources[0], flags, database)
        if as_json:
            print_json(restored)
        else:
            show(restore_view(restored))
        return

    if flags.doubts is not None:
        checked_format(flags.doubts)
        if is_among(flags.doubts, list(sources)):
            raise UsageError(messages.doubts_flag_names_a_source())
    with watch() as progress:
        result = _load_tables(sources, read_arguments, flags, database, progress)
    if as_json:
        warn(*result.warnings)
        print_json(result.to_dict())
    else:
        _show_load(result, flags)


def _load_tables(
    sources: tuple[str, ...],
    read_arguments: ReadArguments,
    flags: _LoadFlags,
    database: Database,
    progress: Progress,
) -> LoadResult:
    """Take a load as far as the flags ask: only read, also compare with the graph, or store."""
    what = LoadInput(sources, read_arguments)
    steps = Load(
        database,
        network=database.network_name or DEFAULT_NETWORK,
        replace=flags.replace,
        force=flags.force,
        forget=flags.forget,
        command=running_command(*sources),
    )
    if flags.dry_run and not (flags.replace or database.events):
        result = steps.dry_run(what, progress)
        if flags.doubts is not None:
            rss.export(result.reading, flags.doubts)
        return result

    reading = steps.read(what, progress)
    if flags.doubts is not None:
        rss.export(reading, flags.doubts)  # first, because they may explain a refusal
    try:
        if flags.dry_run:
            return steps.preview(reading, progress)
        return steps.store(reading, progress)
    except InputError:
        warn(*reading.warnings)  # they may explain the refusal
        raise


def _show_load(result: LoadResult, flags: _LoadFlags) -> None:
    """Show what was read and changed, then the doubts, and after a dry run how to go on."""
    show(load_view(result))
    if flags.doubts:
        show(doubts_view(result.reading, f"all are in {flags.doubts}"))
    else:
        show(doubts_view(result.reading, "--doubts FILE lists them"))
    show(horizon_hint(result.reading))
    if flags.dry_run and not result.refusal:
        not_done = "loaded" if flags.doubts else "written"  # the table of doubts was written
        say(f"Nothing was {not_done}. Leave out --dry-run to load it.")


def _load_backup(path: str, flags: _LoadFlags, database: Database) -> JsonObject:
    """Restore a backup, or say what that would do. Returns the keys of `Graph.load_backup`."""
    from rss.backup_file import describe  # it loads msgspec

    if flags.dry_run and not database.may_hold_networks():
        # Nothing can be in its way, so no server is started to look.
        backup = describe(path)
        return {
            "network": database.network_name or backup["network"],
            "backup": backup,
            "dry_run": True,
            "replaces": False,
            "refusal": None,
        }
    with watch() as progress, database.open(progress) as graph:
        return graph.load_backup(
            path,
            replace=flags.replace,
            dry_run=flags.dry_run,
            progress=progress,
            command=running_command(path),
        )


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
    if not others and not undo:  # the graph would say so only after a server was started
        raise UsageError(merge_needs_two_suppliers())
    with watch() as progress, database.open(progress) as graph:
        change = graph.merge(keep, others, undo=undo)
    present_change(change, as_json, graph.name)
