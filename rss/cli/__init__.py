"""The `rss` command. Each command parses its flags, calls the public API and renders a view.

The names of `rss` load on first use, so --help is instant.
"""

import importlib
import sys
from typing import Any

import click

from rss.arguments import as_flags
from rss.errors import RssError, UsageError
from rss.views.phrases import printable

# Command name -> the module that defines a function of that name, in the order of the job.
_COMMANDS = {
    "demo": "demo",
    "ui": "ui",
    "load": "load",
    "suppliers": "suppliers",
    "disrupt": "disrupt",
    "restore": "disrupt",
    "merge": "merge",
    "status": "status",
    "optimize": "optimize",
    "plans": "plans",
    "alternatives": "alternatives",
    "log": "log",
    "curve": "curve",
    "critical": "critical",
    "stress": "stress",
    "harden": "harden",
    "report": "report",
    "browser": "browser",
    "query": "query",
    "export": "export",
    "networks": "networks",
    "db": "db",
    "generate": "generate",
    "experiment": "experiment",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return getattr(importlib.import_module(f"rss.cli.{_COMMANDS[cmd_name]}"), cmd_name)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        # A console that lacks a name's script must not end the command.
        if reconfigure := getattr(sys.stdout, "reconfigure", None):
            reconfigure(errors="backslashreplace")
        try:
            with as_flags():
                return super().invoke(ctx)
        except RssError as error:
            failure = click.ClickException(printable(error))
            failure.exit_code = 2 if isinstance(error, UsageError) else 1  # type: ignore[misc]
            raise failure from error
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(printable(f"{where}{error.strerror or error}")) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="recovery-supplier-selection")
def main() -> None:
    """Choose which disrupted suppliers to help first.

    \b
    Example:
      rss load supply.csv
      rss disrupt --where country=JP
      rss optimize -k 5
    """
