"""Who reads a message, and what each of them calls an option, a command or a term.

One option is `time_limit` to a Python caller, `--time-limit` in the terminal, and perhaps a field
with a label on the page. A message never spells an option itself. It asks its audience.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The flags that are not simply the argument's name with dashes.
_IRREGULAR_FLAGS = {"k": "-k", "n": "-n", "columns": "--column", "rates": "--rate"}
# The roles that have an option of their own. All others go through `columns`.
_NAME_ROLES = ("manufacturer", "product", "supplier")

# The labels of the page's fields, by the name of the Python argument that each one sets. The page
# labels its fields from here, so a message and the field that it names cannot differ.
FIELD_LABELS = {
    "k": "Suppliers to help",
    "budget": "Budget",
    "teams": "Teams",
    "help_days": "Days for a visit",
    "horizon": "Days to look ahead",
    "include": "Pin",
    "exclude": "Bar",
    "cascade": "Follow knock-on stops",
    "manufacturer": "Who buys",
    "product": "What is bought",
    "supplier": "Who sells",
    "network": "Load into the network named",
    "replace": "Also remove what the files lack",
    "force": "Replace all the same",
    "near": "Town and country, or latitude and longitude",
    "km": "Radius in km",
    "intensity": "Least intensity",
    "layer": "Layer",
    "chance": "Chance that it has stopped",
    "output_share": "Share that it still delivers",
    "stopped_on": "Stopped on",
    "recovery_days": "Back on, or after",
}
# These fields are folded away, under the heading FURTHER_SETTINGS. The page makes a field of each
# entry and passes its text to `rss.read`, so none may name a file, an address or a query.
FURTHER_FIELD_LABELS = {
    "sheet": "Only this sheet",
    "table": "Only this table",
    "missing": "Text for an empty cell",
    "split": "Text between several suppliers",
    "keep": "Only rows with",
    "drop": "No rows with",
    "columns": "Other columns",
    "site": "Column of the seller's site",
    "decimal": "Decimal mark",
    "currency": "Currency",
    "rates": "Exchange rates",
    "counted_on": "Stock was counted on",
    "numbering": "Numbers of vendors and plants",
    "separator": "Text between cells",
    "encoding": "Code page",
    "no_header": "The first row is data",
    "fill_down": "An empty cell repeats the one above",
    "ignore_extra_cells": "Accept rows with too many cells",
    "exact_names": "Keep spellings apart",
    "forget": "Forget how earlier files were read",
}
FURTHER_SETTINGS = "Further columns and settings"
ONLY_BUYER_LABEL = "Name of the only buyer"

# An analyst's term, and what the report says in its place.
_DIRECTORS_TERMS = {"orphaned": "without supply", "the objective": "the score", "K": "The limit"}


class Audience:
    """A Python caller. The other audiences change what they need to."""

    def option(self, name: str, value: object = None) -> str:
        """Name an option, given by its Python name, with an example value if there is one.

        For a Python caller, `option("max_k", 5)` is "max_k=5" and `option("max_k")` is "max_k".
        """
        if value is None:
            return name
        return f"{name}={value!r}"

    def column_option(self, role: str) -> str:
        """Say how to name the column that has a role, such as "supplier" or "stock_days"."""
        if role in _NAME_ROLES:
            return f"{role}=COL"
        return f"columns={{{role!r}: COL}}"

    def only_buyer_option(self) -> str:
        """Say how to name the buyer of a table that has no column for it."""
        return "manufacturer='=Its name'"

    def choose(self, *, terminal: str, python: str, page: str | None = None) -> str:
        """Pick this audience's wording. The page takes the terminal's unless it has its own."""
        return python

    def term(self, term: str) -> str:
        """Return this audience's word for an analyst's term or for a column's name."""
        return term


class _TerminalUser(Audience):
    """Somebody who types commands. The JSON and stored plans use these words too."""

    def option(self, name: str, value: object = None) -> str:
        """Name the flag, as in "--max-k 5". A value of True is the flag alone."""
        flag = _IRREGULAR_FLAGS.get(name, "--" + name.replace("_", "-"))
        if value is None or value is True:
            return flag
        return f"{flag} {value}"

    def column_option(self, role: str) -> str:
        """Name the flag that gives a column its role."""
        if role in _NAME_ROLES:
            return f"--{role} COL"
        return f"--column {role}=COL"

    def only_buyer_option(self) -> str:
        """Name the flag that gives a constant as the buyer."""
        return "--manufacturer '=Its name'"

    def choose(self, *, terminal: str, python: str, page: str | None = None) -> str:
        """Pick the terminal's wording."""
        return terminal


class _PageUser(_TerminalUser):
    """Somebody at the page of `rss ui`, who has fields in place of flags."""

    def __init__(self, command: str = "") -> None:
        """Take the command to name before a flag that has no field, such as "rss load"."""
        self._command = command

    def option(self, name: str, value: object = None) -> str:
        """Name the field, or the flag if the page has no field for it."""
        if name in FIELD_LABELS:
            return f"“{FIELD_LABELS[name]}”"
        if name in FURTHER_FIELD_LABELS:
            field = _further_field(FURTHER_FIELD_LABELS[name])
            has_example = value is not None and value is not True and value != "TEXT"
            return f"{value} in {field}" if has_example else field
        return self._with_command(super().option(name, value))

    def column_option(self, role: str) -> str:
        """Name the list in which the column is chosen."""
        if role in _NAME_ROLES:
            return self.option(role)
        if not role.isidentifier():  # a pattern such as "supplier_<attribute>" has no list
            return self.option("columns", f"{role}=COL")
        return _further_field(role)

    def only_buyer_option(self) -> str:
        """Name the field for the buyer's name."""
        return f"fill in “{ONLY_BUYER_LABEL}”"

    def choose(self, *, terminal: str, python: str, page: str | None = None) -> str:
        """Pick the page's wording, or else the terminal's."""
        return terminal if page is None else page

    def term(self, term: str) -> str:
        """Name K by its field."""
        return self.option("k") if term == "K" else term

    def _with_command(self, flag: str) -> str:
        """Put the command before a flag, where it is known which command takes it."""
        return f"{self._command} {flag}" if self._command else flag


class _Director(_TerminalUser):
    """A director who reads the report, and does not know the analyst's terms."""

    def term(self, term: str) -> str:
        """Put a term into plain words. A column's name loses its underscores."""
        return _DIRECTORS_TERMS.get(term, term.replace("_", " "))


class _MappingAuthor(_TerminalUser):
    """Somebody whose tables come from a mapping's queries, and who has no flags for reading."""

    def option(self, name: str, value: object = None) -> str:
        """Name the change to a query, or the mapping's key, that does what a flag does."""
        if name in ("keep", "drop"):
            return "a WHERE in the query"
        if name == "columns":  # its value is such as 'on_hand=Qty'
            return self.column_option(str(value).strip("'\"").partition("=")[0])
        if name in _NAME_ROLES:
            return self.column_option(name)
        if value is None:
            return f"the mapping's key {name}"
        if name == "rates":
            return f"{value} under [rates] in the mapping"
        bare = str(value).strip("'\"")
        return f'{name} = "{bare}" in the mapping'

    def column_option(self, role: str) -> str:
        """Name the alias that gives a column its role."""
        return f"the alias AS {role}"

    def only_buyer_option(self) -> str:
        """Name the column that gives a constant as the buyer."""
        return "RETURN 'Its name' AS manufacturer"


def _further_field(label: str) -> str:
    """Name a field that the user must first unfold."""
    return f"“{label}” (under “{FURTHER_SETTINGS}”)"


PYTHON: Audience = Audience()
TERMINAL: Audience = _TerminalUser()
PAGE: Audience = _PageUser()
LOADING_PAGE: Audience = _PageUser("rss load")
REPORT: Audience = _Director()
MAPPING: Audience = _MappingAuthor()

_CURRENT = ContextVar("audience", default=PYTHON)


def current_audience() -> Audience:
    """Return the audience of the running call: a Python caller, unless `addressing` says else."""
    return _CURRENT.get()


@contextmanager
def addressing(audience: Audience) -> Iterator[None]:
    """Word the messages that are made inside this block for one audience."""
    token = _CURRENT.set(audience)
    try:
        yield
    finally:
        _CURRENT.reset(token)
