"""Everything that reaches the terminal. Users' text is printed as text, never as markup."""

import json
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from rss.progress import Progress
from rss.wording import UNPRINTABLE

_NUMBER = re.compile(r"[-+]?[\d,.]+(e[-+]?\d+)?%?|-?")
_SECONDS_BETWEEN_LOG_LINES = 3.0


def printable(text: object) -> str:
    """One line in which control characters are spelt out."""
    return UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def say(line: str = "", *, bold: bool = False) -> None:
    click.secho(printable(line), bold=bold or None)


def warn(line: str) -> None:
    click.secho(f"Warning: {printable(line)}", fg="yellow", err=True)


def print_json(result: dict[str, Any]) -> None:
    click.echo(json.dumps(result, indent=2, default=str, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns, numbers to the right. Long cells wrap; nothing is cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [["" if cell is None else printable(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column, header in enumerate(headers):
        numeric = all(_NUMBER.fullmatch(row[column]) for row in cells)
        table.add_column(
            Text(printable(header)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in cells:
        table.add_row(*map(Text, row))
    console = Console(width=None if sys.stdout.isatty() else 240)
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
    last = time.monotonic()

    def log(message: str, done: float | None) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LOG_LINES:
            last = time.monotonic()
            click.echo(printable(message) + ("" if done is None else f" ({done:.0%})"), err=True)

    return log
