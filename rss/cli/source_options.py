"""The flags that say how to read a source, shared by `rss load` and `--input`."""

import functools
import re
from typing import Any

import click

from rss.cli.options import Command, stack
from rss.model.columns import COLUMNS


def _roles(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for pair in pairs:
        role, equals, column = pair.partition("=")
        if not equals or role.strip() in roles:
            raise click.BadParameter("write ROLE=COL, once for each role: recovery_cost=Cost.")
        roles[role.strip()] = column
    return roles


def conditions(
    ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]
) -> dict[str, list[str]]:
    """Status=Active and 'Valid to<today', as the values for each column."""
    found: dict[str, list[str]] = {}
    for text in texts:
        parts = re.fullmatch(r"(.+?)(?:=|(?=[<>] *(?:today|[0-9])))(.*)", text, re.S)
        if not parts:
            raise click.BadParameter("write COL=VALUE, or for dates 'COL<today'.")
        found.setdefault(parts[1].strip(), []).append(parts[2])
    return found


def _rates(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, float]:
    try:
        return {code: float(rate) for code, rate in (pair.split("=") for pair in pairs)}
    except ValueError:
        raise click.BadParameter("write CURRENCY=RATE, such as JPY=0.0062.") from None


_FILTER = {"metavar": "COL=VALUE", "multiple": True, "callback": conditions}
# Keyword argument of `rss.read` -> how click shows and parses its flag.
_OPTIONS: dict[str, dict[str, Any]] = {
    "manufacturer": {
        "metavar": "COL",
        "multiple": True,
        "help": "Column of the buyer. A COL is a header, a position like '#3', @file, @sheet, "
        "or a constant like '=Plant A'. Repeat it to join columns.",
    },
    "product": {
        "metavar": "COL",
        "multiple": True,
        "help": "Column of the part, or @supplier if there is none. Repeat it to join columns.",
    },
    "supplier": {"metavar": "COL", "multiple": True, "help": "Column of the seller. Repeatable."},
    "site": {"metavar": "COL", "help": "Column of the seller's location: each is a supplier."},
    "columns": {
        "metavar": "ROLE=COL",
        "multiple": True,
        "callback": _roles,
        "help": f"Column of {', '.join(COLUMNS)}, spend (summed into weights) or "
        "supplier_<attribute>. Repeatable.",
    },
    "loader": {"metavar": "NAME|FILE", "help": "A loader file that describes the source."},
    "sheet": {"metavar": "S", "multiple": True, "help": "Read only this sheet. Repeatable."},
    "table": {"metavar": "NAME", "multiple": True, "help": "Table of a SQL database. Repeatable."},
    "query": {"metavar": "SQL", "help": "Query of a SQL database. Password: RSS_SQL_PASSWORD."},
    "encoding": {"metavar": "E", "help": "Code page of text files, such as cp1252 or cp932."},
    "separator": {"metavar": "C", "help": "What separates the cells, if it is not detected."},
    "decimal": {"metavar": ".|,", "help": "The decimal mark, which settles what 1,234 means."},
    "missing": {"metavar": "TEXT", "multiple": True, "help": "Read as an empty cell. Repeatable."},
    "split": {
        "metavar": "TEXT",
        "multiple": True,
        "help": "What separates several suppliers in one cell; '\\n' is a line break. Repeatable.",
    },
    "keep": _FILTER | {"help": "Read only rows with this value. Repeatable."},
    "drop": _FILTER | {"help": "Leave out such rows; for dates, 'COL<today'. Repeatable."},
    "rates": {
        "metavar": "CURRENCY=RATE",
        "multiple": True,
        "callback": _rates,
        "help": "What one unit is worth in the main currency. Repeatable.",
    },
    "numbering": {
        "type": click.Choice(["shared", "separate"]),
        "help": "Whether a vendor and a plant with one number are one firm.",
    },
    "no_header": {"is_flag": True, "help": "The first row is data; name columns by position."},
    "fill_down": {"is_flag": True, "help": "An empty manufacturer or product is the one above."},
    "ignore_extra_cells": {"is_flag": True, "help": "Accept rows that are longer than the header."},
    "exact_names": {"is_flag": True, "help": "Keep apart names that differ in case or spacing."},
}
_FLAGS = {name: "--" + name.replace("_", "-") for name in _OPTIONS}
_FLAGS |= {"columns": "--column", "rates": "--rate"}


def source_options(command: Command) -> Command:
    """Add the reading flags; the command gets those that were given as `read_options`."""

    @functools.wraps(command)
    def gather(*args: Any, **kwargs: Any) -> Any:
        given = {name: kwargs.pop(f"read_{name}") for name in _OPTIONS}
        options = {
            name: value for name, value in given.items() if value not in (None, False, (), {})
        }
        return command(*args, read_options=options, **kwargs)

    flags = (click.option(_FLAGS[name], f"read_{name}", **how) for name, how in _OPTIONS.items())
    return stack(*flags)(gather)
