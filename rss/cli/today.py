"""The flag --today, which every command has, and which may also stand before the command.

It passes nothing to the command. It sets the variable RSS_TODAY, which all of rss reads, and puts
the old value back when the command ends.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import click

from rss.errors import UsageError, message_of
from rss.messages.audiences import TERMINAL
from rss.messages.message import worded
from rss.model.today import TODAY_VARIABLE, checked_day


def add_today_flag(command: click.Command) -> None:
    """Give a command the flag, and each command of a group, unless they have it already."""
    if _TODAY_FLAG not in command.params:
        command.params.append(_TODAY_FLAG)
    if isinstance(command, click.Group):
        for inner in command.commands.values():
            add_today_flag(inner)


def _take_today(ctx: click.Context, param: click.Parameter, text: str | None) -> None:
    """Check the date, and make it today until the command ends."""
    if text is None:
        return
    try:
        day = checked_day(text)
    except UsageError as error:
        raise click.UsageError(worded(message_of(error), TERMINAL), ctx) from error
    # The outermost context is closed even if a later flag of this command is refused.
    ctx.find_root().with_resource(_today_being(day))


@contextmanager
def _today_being(day: date) -> Iterator[None]:
    """Set RSS_TODAY for the length of a block. Worker processes inherit it."""
    earlier = os.environ.get(TODAY_VARIABLE)
    os.environ[TODAY_VARIABLE] = day.isoformat()
    try:
        yield
    finally:
        if earlier is None:
            del os.environ[TODAY_VARIABLE]
        else:
            os.environ[TODAY_VARIABLE] = earlier


_TODAY_FLAG = click.Option(
    ["--today"],
    metavar="DATE",
    callback=_take_today,
    expose_value=False,
    help=f"Day 0, such as 2027-03-01; else {TODAY_VARIABLE}, else this machine's date.",
)
