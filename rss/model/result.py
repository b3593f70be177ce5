"""What the results of the public functions have in common.

A result is a frozen dataclass whose fields are the keys of the command's JSON. It also shows itself
at a prompt and in a notebook. The views that do so import the results, so a result cannot import
its view. `rss/__init__.py` hands the views over with `use_display` instead.
"""

from __future__ import annotations

import copy
import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

from rss.wording import DatedDay, labelled

if TYPE_CHECKING:
    from polars import DataFrame

DECIMALS = 12  # objectives that agree to this many decimals are tied
DAY_DECIMALS = 9  # and likewise days
MONEY_DECIMALS = 6  # and sums of money

# A result as plain values, or a row of one. What it holds depends on the result.
JsonObject = dict[str, Any]
Default = TypeVar("Default")
Value = TypeVar("Value")

DATE_SUFFIX = "_date"  # ends the key of a day's date, as in "stops_on_date"
_LAST_DATED_DAY = 1e6

_NEEDS_HORIZON = "needs_horizon"
_OPTIONAL = "optional"
_SCALARS = (str, float, int)


def horizon_field(default: Default) -> Default:
    """Declare a field that is filled only where a horizon was asked for.

    One class serves a question with a horizon and without. If all such fields of a record have
    their default, there was no horizon, and `to_dict` leaves them out.
    """
    return dataclasses.field(default=default, metadata={_NEEDS_HORIZON: True})


def optional_field(*, compare: bool = True) -> Any:  # noqa: ANN401 (it suits any type)
    """Declare a field that is None unless it was asked for or applies. It then has no JSON key."""
    return dataclasses.field(default=None, compare=compare, metadata={_OPTIONAL: True})


class Record:
    """A dataclass whose fields are JSON keys."""

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    _DAYS: ClassVar[tuple[str, ...]] = ()  # the fields that hold a day, counted from today

    def to_dict(self) -> JsonObject:
        """Return the fields as plain values, as `--json` prints them."""
        values = {name: _plain(getattr(self, name)) for name in keys_of(self)}
        for name in self._DAYS:
            day = getattr(self, name)
            if isinstance(day, DatedDay):
                values[name] = float(day)
                values[name + DATE_SUFFIX] = day.date.isoformat()
        return values


def with_dates(value: Value, today: date) -> Value:
    """Return a result, or a list of its rows, in which each day is a `DatedDay`."""
    if isinstance(value, list | tuple) and value and isinstance(value[0], Record):
        return type(value)(with_dates(row, today) for row in value)
    if not isinstance(value, Record):
        return value
    changes = {}
    for name, own in vars(value).items():
        is_a_day = name in value._DAYS and own is not None and own <= _LAST_DATED_DAY
        dated = DatedDay.of(own, today) if is_a_day else with_dates(own, today)
        if dated is not own:
            changes[name] = dated
    if not changes:
        return value
    twin = copy.copy(value)
    vars(twin).update(changes)  # a record is frozen
    return twin


def date_columns(columns: Mapping[str, Sequence[object]]) -> dict[str, list[str | None]]:
    """Return a column of dates for each of a table's columns that holds dated days."""
    return {
        header + DATE_SUFFIX: [
            cell.date.isoformat() if isinstance(cell, DatedDay) else None for cell in cells
        ]
        for header, cells in columns.items()
        if any(isinstance(cell, DatedDay) for cell in cells)
    }


def keys_of(record: Record) -> list[str]:
    """Name a record's fields, but not those for a horizon that it lacks, or unset optional ones."""
    kind: type = type(record)
    names, for_horizon, optional = _fields_by_kind(kind)
    left_out = {name for name in optional if getattr(record, name) is None}
    if all(getattr(record, name) == default for name, default in for_horizon.items()):
        left_out.update(for_horizon)
    return [name for name in names if name not in left_out]


@cache
def _fields_by_kind(kind: type[Record]) -> tuple[list[str], dict[str, object], list[str]]:
    """Name all fields of a class, those for a horizon with their defaults, and optional ones."""
    fields = dataclasses.fields(kind)
    return (
        [field.name for field in fields],
        {field.name: field.default for field in fields if _NEEDS_HORIZON in field.metadata},
        [field.name for field in fields if _OPTIONAL in field.metadata],
    )


def sum_of_known(values: Iterable[float | None]) -> float | None:
    """Add up the values that are known, or return None if none is."""
    known = [value for value in values if value is not None]
    return math.fsum(known) if known else None


def _plain(value: object) -> object:
    """Turn records into dicts and tuples into lists, at any depth."""
    if value is None or isinstance(value, _SCALARS):  # nearly all are, so this comes first
        return value
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Record):
        return value.to_dict()
    return value


class ResultDisplay(Protocol):
    """The ways to show a result, as the module `rss.views.display` offers them."""

    def text_of(self, result: object) -> str:
        """Return at most a screen of text."""

    def html_of(self, result: object) -> str:
        """Return HTML for a notebook."""

    def frame_of(self, result: object, table: str | None = None) -> DataFrame:
        """Return one whole table."""


_load_display: Callable[[], ResultDisplay]


def use_display(load: Callable[[], ResultDisplay]) -> None:
    """Say where results find their views. `load` is called only when one is shown."""
    global _load_display
    _load_display = load


class Viewable:
    """Something that shows itself as tables and sentences, at a prompt and in a notebook."""

    def to_frame(self, table: str | None = None) -> DataFrame:
        """Return the main table, whole, as a Polars frame.

        Args:
            table: A field that holds another list of rows, such as "single_sourced".
        """
        return _load_display().frame_of(self, table)

    def _repr_html_(self) -> str:
        """Return the view as HTML. Notebooks call this."""
        return _load_display().html_of(self)

    def __repr__(self) -> str:
        """Return the view as text."""
        return _load_display().text_of(self)


class Result(Record, Viewable):
    """What a public function returns."""

    def __init_subclass__(cls) -> None:
        """Keep the view as the repr. `@dataclass` would write its own for a class that has none."""
        cls.__repr__ = Viewable.__repr__  # type: ignore[method-assign]


class Changes(JsonObject, Viewable):
    """What a change to the graph did. It is a dict, and also prints as one."""


class Rows(Viewable, list[JsonObject]):
    """The rows of a query, as a list of dicts."""

    columns: tuple[str, ...] = ()  # known also where there are no rows


class Networks(Rows):
    """The networks in a database."""


class Events(Rows):
    """The named events of a network, the oldest first."""


class Log(Rows):
    """What changed when, and the damage after it. The oldest entry comes first."""


class Plans(Viewable, list[Any]):
    """A list of stored plans."""


@dataclass(frozen=True)
class Firm(Record):
    """A supplier or a manufacturer, as a result names it."""

    id: str
    name: str

    @property
    def label(self) -> str:
        """The name, with the id where that differs."""
        return labelled(self.id, self.name)
