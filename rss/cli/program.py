"""The group of all commands: where each is defined, and how the help lists them."""

import importlib
import io
import sys
from typing import NamedTuple

import click

from rss.cli.failures import also_as_json, in_one_line
from rss.cli.today import add_today_flag
from rss.messages.audiences import TERMINAL, addressing

# The key in click's `Context.meta` under which a command finds the words that were typed.
TYPED_ARGUMENTS = "rss.arguments"


class HelpSection(NamedTuple):
    """One of the analyst's tasks, with the commands that serve it."""

    heading: str
    module: str  # of rss.cli; it defines each command under that command's name
    commands: dict[str, str]  # the summary of each, by its name


# In the order of the job. The summaries stand here, so that `rss --help` imports no command.
SECTIONS = (
    HelpSection(
        "Try it out",
        "trying",
        {
            "demo": "Play through an earthquake at an invented company.",
            "ui": "Open a page with a map, what-ifs and plans.",
            "generate": "Write a synthetic supply network.",
        },
    ),
    HelpSection(
        "Load your data",
        "loading",
        {
            "load": "Read files, a SQL database or a backup into Neo4j.",
            "merge": "Join suppliers that are one firm under several names.",
        },
    ),
    HelpSection(
        "Or use a graph that you have",
        "own_graph",
        {
            "mapping": "Draft the file that says where your graph holds what.",
        },
    ),
    HelpSection(
        "Say who is down",
        "disrupting",
        {
            "suppliers": "Find suppliers by name, attribute and place.",
            "disrupt": "Mark suppliers as disrupted.",
            "restore": "Let suppliers operate again.",
            "events": "List the named events, or close one.",
            "log": "Show what changed when, and the damage after it.",
        },
    ),
    HelpSection(
        "See the damage, and plan",
        "planning",
        {
            "status": "Show the damage: who lacks what, and from whom.",
            "optimize": "Choose the suppliers to help, and store the plan.",
            "plans": "List the stored plans, show one, or compare two.",
            "curve": "Show how much each further step of help wins back.",
            "alternatives": "Suggest who else could supply each orphaned product.",
        },
    ),
    HelpSection(
        "Prepare before an event",
        "preparing",
        {
            "critical": "Rank suppliers by the loss if each alone failed.",
            "stress": "Draw many disruptions, and show the spread of the damage.",
            "harden": "Choose the second sources that best withstand disruptions.",
        },
    ),
    HelpSection(
        "Share and query",
        "sharing",
        {
            "report": "Write a plan and its reasons as one HTML page.",
            "export": "Write the network, a plan or a backup to a file.",
            "browser": "Open the plan in Neo4j Browser.",
            "query": "List, print, run or open the ready Cypher queries.",
        },
    ),
    HelpSection(
        "Manage the database",
        "database",
        {
            "networks": "List the networks in the database, or delete or accept one.",
            "db": "Run the local Neo4j server.",
        },
    ),
    HelpSection(
        "Check the paper",
        "paper",
        {
            "experiment": "Repeat the paper's experiments.",
        },
    ),
)


class _CommandsByTask(click.Group):
    """A group that imports a command only when it is asked for, and lists them under headings."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """Name all commands, in the order of the job."""
        return [name for section in SECTIONS for name in section.commands]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Import the command of that name, or return None if there is none."""
        for section in SECTIONS:
            if cmd_name in section.commands:
                module = importlib.import_module(f"rss.cli.{section.module}")
                command: click.Command = getattr(module, cmd_name)
                add_today_flag(command)
                return command
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write a section of the help for each task. The summaries of all of them line up."""
        name_width = max(len(name) for name in self.list_commands(ctx))
        for section in SECTIONS:
            rows = [(name.ljust(name_width), text) for name, text in section.commands.items()]
            with formatter.section(section.heading):
                formatter.write_dl(rows)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Keep the words as they were typed, so that a load can record how to run it again."""
        ctx.meta[TYPED_ARGUMENTS] = list(args)
        with also_as_json(ctx, ctx.meta[TYPED_ARGUMENTS]):
            return super().parse_args(ctx, args)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """Find the command. If it has no arguments of its own, --input may name many tables."""
        name, command, words = super().resolve_command(ctx, args)
        if command and not any(isinstance(each, click.Argument) for each in command.params):
            words = _with_flag_for_each_input(words)
        return name, command, words

    def invoke(self, ctx: click.Context) -> object:
        """Run a command. A failure that the user can mend ends with one line, and no traceback."""
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A console that lacks a name's script must not end the command.
            sys.stdout.reconfigure(errors="backslashreplace")
        with addressing(TERMINAL), also_as_json(ctx, ctx.meta[TYPED_ARGUMENTS]), in_one_line():
            return super().invoke(ctx)


def _with_flag_for_each_input(words: list[str]) -> list[str]:
    """Spell "--input a b" as "--input a --input b". The former is what "--input *.csv" becomes."""
    spelt_out: list[str] = []
    for word in words:
        follows_an_input = spelt_out[-2:-1] == ["--input"]
        if follows_an_input and not word.startswith("-"):
            spelt_out.append("--input")
        spelt_out.append(word)
    return spelt_out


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


add_today_flag(main)
