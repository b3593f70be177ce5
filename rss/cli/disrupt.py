"""rss disrupt and rss restore."""

from typing import Any

import click

import rss
from rss.cli.options import json_option, seed_option, stack
from rss.cli.output import print_json, show, warn, watch
from rss.cli.suppliers import selector_options
from rss.cli.target import Database, database_options, only_option
from rss.errors import UsageError
from rss.views.blocks import ViewOptions
from rss.views.display import view_of

_whom = stack(
    click.argument("names", nargs=-1, metavar="[NAME]..."),
    click.option(
        "--file",
        "files",
        multiple=True,
        metavar="LIST",
        help="One name per line, or a table with a supplier column.",
    ),
    only_option,
    click.option("--encoding", metavar="E", help="Code page of the list, such as cp1252."),
    click.option("--pattern", metavar="TEXT", help="With this in their id or name."),
    selector_options,
    click.option("--dry-run", is_flag=True, help="Say what would change, and write nothing."),
)


@click.command()
@_whom
@click.option("--random", type=click.IntRange(min=0), metavar="N", help="N more, at random.")
@click.option("--targeted", type=click.IntRange(min=0), metavar="N", help="N more, largest first.")
@click.option("--clear", is_flag=True, help="First let every supplier operate again.")
@click.option(
    "--recovery-days", metavar="DAYS", help="Until they are back with no help: 21, or '3 weeks'."
)
@click.option("--help-days", metavar="DAYS", help="Of one team's work to bring one of them back.")
@seed_option
@database_options
@json_option
def disrupt(
    names: tuple[str, ...],
    files: tuple[str, ...],
    encoding: str | None,
    random: int | None,
    targeted: int | None,
    database: Database,
    as_json: bool,
    **options: Any,
) -> None:
    """Mark suppliers as disrupted, beside those that already are.

    These are the named ones, and those that meet all of --pattern, --where, --near and --area.

    \b
    Example:
      rss disrupt "Acme Ltd" --where country=JP
      rss disrupt --near "32.8,130.7" --km 80 --dry-run
      rss disrupt "Acme Ltd" --recovery-days "6 weeks" --help-days 10
      rss disrupt --clear --file stopped.txt
    """
    draws = random is not None or targeted is not None
    if not (names or files or _selects(options) or options["clear"] or draws):
        raise UsageError(
            "Say who is disrupted: names, --file, --pattern, --where, --near, --area, --random or "
            "--targeted."
        )
    wanted = _all_names(names, files, encoding, only=options.pop("only"))
    with watch() as progress, database.open(progress) as graph:
        result = graph.disrupt(wanted, random=random or 0, targeted=targeted or 0, **options)
    show_change(result, graph.name, as_json)


@click.command()
@_whom
@database_options
@json_option
def restore(
    names: tuple[str, ...],
    files: tuple[str, ...],
    encoding: str | None,
    database: Database,
    as_json: bool,
    **options: Any,
) -> None:
    """Let suppliers operate again.

    These are the named ones, and those that meet all of --pattern, --where, --near and --area.

    \b
    Example:
      rss restore "Acme Ltd"
      rss restore --near "Fukuoka, Japan" --km 30
    """
    if not (names or files or _selects(options)):
        raise UsageError(
            "Give names, --file, --pattern, --where, --near or --area. 'rss disrupt --clear' "
            "restores every supplier."
        )
    wanted = _all_names(names, files, encoding, only=options.pop("only"), by_status=False)
    with watch() as progress, database.open(progress) as graph:
        result = graph.restore(wanted, **options)
    show_change(result, graph.name, as_json)


def _selects(options: dict[str, Any]) -> bool:
    return any(options[key] for key in ("pattern", "where", "near", "area"))


def _all_names(
    names: tuple[str, ...], files: tuple[str, ...], encoding: str | None, **how: Any
) -> list[str]:
    if how["only"] and not files:
        raise UsageError("--only chooses rows of a list. Give --file too, or leave it out.")
    listed = (name for file in files for name in rss.read_names(file, encoding, warn=warn, **how))
    return [*names, *listed]


def show_change(result: dict[str, Any], name: str, as_json: bool) -> None:
    if not as_json:
        show(view_of(result, ViewOptions(name=name)))
        return
    for warning in result["warnings"]:
        warn(warning)
    print_json({"network": name} | result)
