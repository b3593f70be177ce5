"""Everything that reaches the terminal. Users' text is printed as text, never as markup."""

import json
import shlex
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from rss.messages.audiences import TERMINAL
from rss.messages.message import worded
from rss.progress import Progress
from rss.views.blocks import Block, Caution, Text, ViewOptions, more
from rss.views.display import view_of
from rss.views.phrases import printable
from rss.views.tables import TypedTable

_SECONDS_BETWEEN_LOG_LINES = 3.0
_CONNECTION_FLAGS = {
    "uri": "--uri",
    "user": "--user",
    "database_name": "--database",
    "env_file": "--env-file",
    "mapping": "--mapping",
}


def say(line: str = "", *, bold: bool = False) -> None:
    click.secho(printable(line), bold=bold or None)


def warn(line: str) -> None:
    click.secho(f"Warning: {printable(line)}", fg="yellow", err=True)


def print_json(result: dict[str, Any]) -> None:
    click.echo(json.dumps(result, indent=2, default=str, allow_nan=False))


def follow_up(command: str, network: str) -> str:
    """`rss COMMAND` for the same server and network as the running command, ready to paste."""
    given = click.get_current_context().params
    words = ["rss", *command.split()]
    if given.get("network_name") or not (network == "default" or given.get("mapping")):
        words += ["--network", network]
    for name, flag in _CONNECTION_FLAGS.items():
        if given.get(name):
            words += [flag, given[name]]
    return shlex.join(words)


def present(result: Any, as_json: bool, name: str, **options: Any) -> None:
    """A result about the network `name`. `options` are those of its view."""
    if sys.stdout.isatty():
        options["line"] = shutil.get_terminal_size().columns
    if as_json:
        print_json({"network": name} | result.to_dict())
    else:
        show(view_of(result, ViewOptions(name=name, **options)))


def show(blocks: Iterable[Block]) -> None:
    for block in blocks:
        if isinstance(block, Text):
            say("  " * block.indent + worded(block.text, TERMINAL), bold=block.strong)
        elif isinstance(block, Caution):
            warn(worded(block.text, TERMINAL))
        else:
            _print_table(block)
            show(more(block.hidden, block.flags))


def _print_table(block: TypedTable) -> None:
    """Aligned columns, numbers to the right. Long cells wrap; nothing is cut."""
    import rich.box
    import rich.console
    import rich.table
    import rich.text

    def plain(cell: str) -> rich.text.Text:
        return rich.text.Text(printable(cell))

    table = rich.table.Table(
        box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for heading in block.headings:
        side: rich.console.JustifyMethod = "right" if heading.is_number else "left"
        table.add_column(plain(heading.text), justify=side, overflow="fold")
    for row in block.rows:
        table.add_row(*(plain(cell.on_one_line) for cell in row.cells))
    console = rich.console.Console(width=None if sys.stdout.isatty() else 240)
    with console.capture() as captured:
        console.print(table)
    click.echo("\n".join(line.rstrip() for line in captured.get().splitlines()))


@contextmanager
def watch() -> Iterator[Progress]:
    """Progress on stderr: a live line on a terminal, else a plain line every few seconds."""
    if not sys.stderr.isatty():
        yield _log_lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, SpinnerColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    text = TextColumn("{task.description}", markup=False)
    columns = (SpinnerColumn(), text, BarColumn(), TimeElapsedColumn())
    with Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None, visible=False)

        def update(message: str, done: float | None) -> None:
            bar.tasks[0].total = None if done is None else 1.0
            bar.update(task, description=printable(message), completed=done or 0, visible=True)

        yield update


def _log_lines() -> Progress:
    last, shown = time.monotonic(), set[str]()

    def log(message: str, done: float | None) -> None:
        nonlocal last
        line = printable(message) + ("" if done is None else f" ({done:.0%})")
        if line not in shown and time.monotonic() - last >= _SECONDS_BETWEEN_LOG_LINES:
            last = time.monotonic()
            shown.add(line)
            click.echo(line, err=True)

    return log
