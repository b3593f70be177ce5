"""The group of all commands: where each is defined, how the help lists them, and how they fail."""

import importlib
import io
import sys
from typing import NamedTuple

import click

from rss.errors import RssError, UsageError, message_of
from rss.messages import commands as messages
from rss.messages.audiences import TERMINAL, addressing
from rss.messages.message import worded
from rss.views.phrases import printable

# The key in click's `Context.meta` under which a command finds the words that were typed.
TYPED_ARGUMENTS = "rss.arguments"


class HelpSection(NamedTuple):
    """One of the analyst's tasks, with the commands that serve it."""

    heading: str
    module: str  # of rss.cli; it defines each command under that command's name
    commands: tuple[str, ...]


# In the order of the job.
SECTIONS = (
    HelpSection("Try it out", "trying", ("demo", "ui", "generate")),
    HelpSection("Load your data", "loading", ("load", "merge")),
    HelpSection("Say who is down", "disrupting", ("suppliers", "disrupt", "restore", "log")),
    HelpSection(
        "See the damage, and plan",
        "planning",
        ("status", "optimize", "plans", "curve", "alternatives"),
    ),
    HelpSection("Prepare before an event", "preparing", ("critical", "stress", "harden")),
    HelpSection("Share and query", "sharing", ("report", "export", "browser", "query")),
    HelpSection("Manage the database", "database", ("networks", "db")),
    HelpSection("Check the paper", "paper", ("experiment",)),
)


class _WrongUsage(click.ClickException):
    """An error with the exit status of click's own usage errors, but without their usage text."""

    exit_code = 2


class _CommandsByTask(click.Group):
    """A group that imports a command only when it is asked for, and lists them under headings."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """Name all commands, in the order of the job."""
        return [name for section in SECTIONS for name in section.commands]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Import the command of that name, or return None if there is none."""
        for section in SECTIONS:
            if cmd_name in section.commands:
                return _import_command(section, cmd_name)
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write a section of the help for each task. The summaries of all of them line up."""
        name_width = max(len(name) for name in self.list_commands(ctx))
        for section in SECTIONS:
            rows = []
            for name in section.commands:
                summary = _import_command(section, name).get_short_help_str()
                rows.append((name.ljust(name_width), summary))
            with formatter.section(section.heading):
                formatter.write_dl(rows)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Keep the words as they were typed, so that a load can record how to run it again."""
        ctx.meta[TYPED_ARGUMENTS] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        """Run a command. A failure that the user can mend ends with one line, and no traceback."""
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A console that lacks a name's script must not end the command.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with addressing(TERMINAL):
                return super().invoke(ctx)
        except UsageError as error:
            raise _WrongUsage(_one_line(message_of(error))) from error
        except RssError as error:
            raise click.ClickException(_one_line(message_of(error))) from error
        except BrokenPipeError:
            raise  # click ends quietly on this, as `rss ... | head` needs
        except OSError as error:
            failure = messages.operating_system_refused(
                error.filename, error.strerror or str(error)
            )
            raise click.ClickException(_one_line(failure)) from error


def _import_command(section: HelpSection, name: str) -> click.Command:
    """Import a section's module, and return one of its commands."""
    module = importlib.import_module(f"rss.cli.{section.module}")
    return getattr(module, name)


def _one_line(message: str) -> str:
    """Word an error for the terminal, with any control characters spelt out."""
    return printable(worded(message, TERMINAL))


@click.group(cls=_CommandsByTask, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="recovery-supplier-selection")
def main() -> None:
    """Choose which disrupted suppliers to help first.

    \b
    Example:
      rss load supply.csv
      rss disrupt --where country=JP
      rss optimize -k 5
    """
