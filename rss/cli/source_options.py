"""The flags that say how to read a source, shared by `rss load` and `--input`."""

import functools
from typing import Any

import click

from rss.cli.options import Command, stack

# Keyword argument of `rss.read` -> how click shows and parses its flag.
_OPTIONS: dict[str, dict[str, Any]] = {
    "manufacturer": {
        "metavar": "COL",
        "help": "Column of the buyer. Like every COL: a header, #3 for the third column, "
        "@file, @sheet, or =TEXT for a constant.",
    },
    "product": {"metavar": "COL", "help": "Column of the part."},
    "supplier": {"metavar": "COL", "help": "Column of the seller."},
    "loader": {"metavar": "NAME|FILE", "help": "A loader file that describes the source."},
    "sheet": {"metavar": "S", "help": "Read only this sheet of a workbook."},
    "encoding": {"metavar": "E", "help": "Code page of text files, such as cp1252 or cp932."},
    "exact_names": {"is_flag": True, "help": "Keep apart names that differ in case or spacing."},
}


def source_options(command: Command) -> Command:
    """Add the reading flags; the command gets those that were given as `read_options`."""

    @functools.wraps(command)
    def gather(*args: Any, **kwargs: Any) -> Any:
        given = {name: kwargs.pop(f"read_{name}") for name in _OPTIONS}
        options = {name: value for name, value in given.items() if value not in (None, False, ())}
        return command(*args, read_options=options, **kwargs)

    flags = (
        click.option(f"--{name.replace('_', '-')}", f"read_{name}", **settings)
        for name, settings in _OPTIONS.items()
    )
    return stack(*flags)(gather)
