"""Everything that reaches the terminal: a view's blocks, JSON, warnings and progress.

Results go to stdout, and all else to stderr, so that the output of `--json` can be piped. Users'
text is printed as text, never as markup. Rich is imported only to draw a table or a live bar.
"""

import json
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

import click

from rss.messages import commands as messages
from rss.messages.audiences import TERMINAL
from rss.messages.message import worded
from rss.messages.views import answer_leaves_out_units
from rss.model.result import Changes, Record
from rss.progress import Progress
from rss.views.blocks import Block, Caution, Text, ViewOptions, more
from rss.views.tables import TypedTable
from rss.wording import printable

_INDENT = "  "
_WIDTH_WITHOUT_SCREEN = 240  # of a table that goes to a file or a pipe
_SECONDS_BETWEEN_LOG_LINES = 3.0
_LONG_JSON = 500_000  # characters
_PRINTED_JSON = "rss.printed_json"  # a key in click's `Context.meta`


def say(line: str = "") -> None:
    """Print one line of a command's answer."""
    click.echo(_for_terminal(line))


def tell(message: str) -> None:
    """Print a remark that is no part of the answer, on stderr."""
    click.echo(_for_terminal(message), err=True)


def warn(*warnings: str) -> None:
    """Print each warning on stderr, in yellow."""
    for warning in warnings:
        _warnings_printed().add(warning)
        click.secho(f"Warning: {_for_terminal(warning)}", fg="yellow", err=True)


def warn_of_new(*warnings: str) -> None:
    """Print those of the warnings that the running command has not printed yet."""
    warn(*(warning for warning in warnings if warning not in _warnings_printed()))


def _warnings_printed() -> set[str]:
    """Return the set in which the running command keeps the warnings that it has printed."""
    context = click.get_current_context(silent=True)
    return context.meta.setdefault("rss.warnings", set()) if context else set()


def confirm(question: str) -> None:
    """Ask for a yes, and end the command on anything else."""
    click.confirm(_for_terminal(question), abort=True, err=True)


def _for_terminal(text: str) -> str:
    """Word a message for the terminal, and spell out the control characters of any text."""
    return printable(worded(text, TERMINAL))


def mention_cascade(has_tiers: bool, cascade: bool) -> None:
    """Warn that an answer ignores knock-on stops, if the network can have any."""
    if has_tiers and not cascade:
        warn(messages.command_ignores_tiers())


def mention_horizon(has_units: bool, horizon: float | None) -> None:
    """Warn that an answer without a horizon ignores stock and sales, if the network has any."""
    if has_units and horizon is None:
        warn(answer_leaves_out_units())


def print_json(result: Mapping[str, object]) -> None:
    """Print the one JSON object that `--json` promises."""
    click.echo(_indented_json(result))
    ctx = click.get_current_context(silent=True)
    if ctx:
        ctx.meta[_PRINTED_JSON] = True


def has_printed_json(ctx: click.Context) -> bool:
    """Tell whether the running command has printed its JSON object."""
    return _PRINTED_JSON in ctx.meta


def _indented_json(result: Mapping[str, object]) -> str:
    """Write JSON with an indent of two spaces.

    With an indent, `json` gives up its fast encoder. So a long result is written without one, and
    msgspec indents that text, which takes half the time and memory.
    """
    compact = json.dumps(result, default=str, allow_nan=False)
    if len(compact) > _LONG_JSON:
        import msgspec

        with suppress(msgspec.DecodeError):  # it refuses a lone surrogate, which a name may hold
            return msgspec.json.format(compact, indent=2)
    return json.dumps(result, indent=2, default=str, allow_nan=False)


def present(result: Record, as_json: bool, options: ViewOptions) -> None:
    """Print a result about the network `options.name`, as JSON or as its view."""
    if as_json:
        print_json({"network": options.name} | result.to_dict())
    else:
        show_result(result, options)


def present_change(change: Changes, as_json: bool, network: str) -> None:
    """Print what a command changed in a network. Its warnings go to stderr with JSON too."""
    if as_json:
        warn(*change["warnings"])
        print_json({"network": network} | change)
    else:
        show_result(change, ViewOptions(name=network))


def show_result(result: object, options: ViewOptions) -> None:
    """Print the view of a result, made for the width of the screen."""
    from rss.views.display import view_of  # it loads every view

    if sys.stdout.isatty():
        options = replace(options, line=shutil.get_terminal_size().columns)
    show(view_of(result, options))


def show(blocks: Iterable[Block]) -> None:
    """Draw the blocks of a view."""
    for block in blocks:
        if isinstance(block, Text):
            _draw_text(block)
        elif isinstance(block, Caution):
            warn(block.text)
        else:
            _draw_table(block)
            show(more(block.hidden, block.flags))


def _draw_text(block: Text) -> None:
    """Draw a sentence or a heading."""
    line = _INDENT * block.indent + _for_terminal(block.text)
    click.echo(click.style(line, bold=True) if block.strong else line)


def _draw_table(block: TypedTable) -> None:
    """Draw a table with its numbers to the right. Long cells wrap, so nothing is cut off."""
    import rich.box
    import rich.console
    import rich.table
    import rich.text

    def literal(text: str) -> rich.text.Text:
        """Keep Rich from reading the brackets in a name as markup."""
        return rich.text.Text(printable(text))

    table = rich.table.Table(
        box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for heading in block.headings:
        side: rich.console.JustifyMethod = "right" if heading.is_number else "left"
        table.add_column(literal(heading.text), justify=side, overflow="fold")
    for row in block.rows:
        cells = [literal(cell.on_one_line) for cell in row.cells]
        table.add_row(*cells)

    width = None if sys.stdout.isatty() else _WIDTH_WITHOUT_SCREEN
    console = rich.console.Console(width=width)
    with console.capture() as captured:
        console.print(table)
    lines = captured.get().splitlines()
    click.echo("\n".join(line.rstrip() for line in lines))


@contextmanager
def watch() -> Iterator[Progress]:
    """Give a `progress` that draws on stderr: a live bar on a screen, and else plain lines."""
    if sys.stderr.isatty():
        with _live_bar() as progress:
            yield progress
    else:
        yield _ProgressLog()


@contextmanager
def _live_bar() -> Iterator[Progress]:
    """Draw progress as one line, which appears with the first report and vanishes at the end."""
    import rich.console
    import rich.progress

    with rich.progress.Progress(
        rich.progress.SpinnerColumn(),
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.TimeElapsedColumn(),
        console=rich.console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=None, visible=False)

        def update(message: str, done: float | None) -> None:
            """Show what is happening. Where the share done is not known, the bar pulses."""
            # `bar.update` would take a total of None to mean "leave it as it is".
            bar.tasks[0].total = None if done is None else 1.0
            bar.update(task, description=printable(message), completed=done or 0, visible=True)

        yield update


class _ProgressLog:
    """Progress for a log file: a line every few seconds at most, and no line twice."""

    def __init__(self) -> None:
        """Start the clock, so that quick work prints nothing."""
        self._last_printed = time.monotonic()
        self._printed: set[str] = set()

    def __call__(self, message: str, done: float | None) -> None:
        """Print a report, if it is new and it is time for one."""
        line = message if done is None else f"{message} ({done:.0%})"
        now = time.monotonic()
        if line in self._printed or now - self._last_printed < _SECONDS_BETWEEN_LOG_LINES:
            return
        self._last_printed = now
        self._printed.add(line)
        tell(line)
