"""rss disrupt and rss restore."""

from typing import Any

import click

import rss
from rss.cli.options import json_option, seed_option, stack
from rss.cli.output import print_json, say, warn, watch
from rss.cli.target import Database, database_options
from rss.errors import UsageError
from rss.wording import counted

_named_suppliers = stack(
    click.argument("names", nargs=-1, metavar="[NAME]..."),
    click.option(
        "--file",
        "files",
        multiple=True,
        metavar="LIST",
        help="One name per line, or a table with a supplier column.",
    ),
    click.option("--encoding", metavar="E", help="Code page of the list, such as cp1252."),
)


@click.command()
@_named_suppliers
@click.option(
    "--where",
    multiple=True,
    metavar="KEY=VALUE",
    help="Suppliers with this attribute. Repeat a key for 'or', add another for 'and'.",
)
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
    where: tuple[str, ...],
    random: int | None,
    targeted: int | None,
    clear: bool,
    seed: int,
    database: Database,
    as_json: bool,
    **times: str | None,
) -> None:
    """Mark suppliers as disrupted, beside those that already are.

    \b
    Example:
      rss disrupt "Acme Ltd" --where country=JP
      rss disrupt "Acme Ltd" --recovery-days "6 weeks" --help-days 10
      rss disrupt --clear --file stopped.txt
    """
    if not (names or files or where or clear) and random is None and targeted is None:
        raise UsageError("Say who is disrupted: names, --file, --where, --random or --targeted.")
    wanted, conditions = _all_names(names, files, encoding), _conditions(where)
    options: dict[str, Any] = {"random": random or 0, "targeted": targeted or 0, **times}
    with watch() as progress, database.open(progress) as graph:
        result = graph.disrupt(wanted, where=conditions, clear=clear, seed=seed, **options)
    _show({"network": graph.name} | result, as_json)


@click.command()
@_named_suppliers
@database_options
@json_option
def restore(
    names: tuple[str, ...],
    files: tuple[str, ...],
    encoding: str | None,
    database: Database,
    as_json: bool,
) -> None:
    """Let suppliers operate again.

    \b
    Example:
      rss restore "Acme Ltd"
    """
    if not (names or files):
        raise UsageError("Give names or --file. 'rss disrupt --clear' restores every supplier.")
    wanted = _all_names(names, files, encoding)
    with watch() as progress, database.open(progress) as graph:
        result = graph.restore(wanted)
    _show({"network": graph.name} | result, as_json)


def _all_names(names: tuple[str, ...], files: tuple[str, ...], encoding: str | None) -> list[str]:
    if not files:
        return list(names)
    return [
        *names,
        *(name for file in files for name in rss.read_names(file, encoding, warn=warn)),
    ]


def _conditions(where: tuple[str, ...]) -> dict[str, list[str]]:
    conditions: dict[str, list[str]] = {}
    for condition in where:
        key, equals, value = condition.partition("=")
        if not (equals and key.strip()):
            raise UsageError(f"--where needs KEY=VALUE, such as country=JP, not {condition!r}.")
        conditions.setdefault(key.strip(), []).append(value)
    return conditions


def _show(result: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(result)
        return
    verbs = {"newly_disrupted": "Disrupted", "restored": "Restored", "timed": "Set the days of"}
    changes = [
        f"{verb} {counted(result[key], 'supplier')}."
        for key, verb in verbs.items()
        if result.get(key)
    ]
    say(
        f"{' '.join(changes) or 'Nothing changed.'} In network {result['network']}, "
        f"{result['disrupted']:,} of {result['suppliers']:,} are now disrupted."
    )
