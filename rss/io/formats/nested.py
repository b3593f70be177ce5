"""Turning a nested JSON record into flat ones, for `json.py`.

An inner object gives columns named parent.child, and a list of objects gives a row for each:

    {"plant": "A", "parts": [{"id": 1}, {"id": 2}]}
    -> {"plant": "A", "parts.id": 1} and {"plant": "A", "parts.id": 2}

Where several lists stand side by side, only those are opened that hold a column which is sought.
"""

from collections.abc import Collection, Iterator
from itertools import islice, product
from math import prod
from typing import Any

from rss.io import limits
from rss.io.detect.headers import role_of
from rss.io.findings import Finding, NotRead, Suspicion, WithFindings
from rss.io.formats.grid import Cell, HeaderScore, Place
from rss.io.formats.workbook_process import NESTED_DATA
from rss.io.options import NAME_ROLES
from rss.messages import file_formats as messages
from rss.messages.findings import AllNames

JsonValue = Any  # whatever the JSON decoder gives
JsonObject = dict[str, JsonValue]

NESTED_TYPES = frozenset((dict, list))
MOST_LEVELS = 20  # what lies deeper is not opened
_UNREAD_KEYS_KEPT = 200


class SoughtColumns:
    """The columns that a reading looks for: those that the user named, and the other roles.

    Attributes:
        roles: Of manufacturer, product and supplier, those for which the user named no column.
    """

    def __init__(self, score: HeaderScore, named_roles: Collection[str]) -> None:
        """Take the score that knows the named columns, and the roles of those."""
        self.roles = set(NAME_ROLES).difference(named_roles)
        self._score = score
        self._is_named: dict[str, bool] = {}

    def is_named(self, key: str) -> bool:
        """Tell whether the user named this column, which then scores more than a usual header."""
        if key not in self._is_named:
            self._is_named[key] = self._score([key]) > 1
        return self._is_named[key]


def is_one_record(document: JsonObject, sought: SoughtColumns) -> bool:
    """Tell whether the lists of a top-level object belong to it, or are tables of their own.

    They belong to it if the user named a column in one. They also do if the object itself names
    the manufacturer, and just one of its several lists holds anything that is sought.
    """
    flat = dict(_leaves(document, "", 0))
    keys_by_list = {
        name: set(_keys_within(value, name, 0))
        for name, value in flat.items()
        if is_list_of(value, dict)
    }
    inner_keys = set().union(*keys_by_list.values())
    if any(map(sought.is_named, inner_keys)):
        return True
    own_roles = {role_of(key) for key, value in flat.items() if type(value) not in NESTED_TYPES}
    shared_roles = (own_roles & sought.roles) - set(map(role_of, inner_keys))
    useful_lists = [
        keys for keys in keys_by_list.values() if sought.roles.intersection(map(role_of, keys))
    ]
    return len(keys_by_list) > 1 and len(useful_lists) == 1 and "manufacturer" in shared_roles


class Flattener:
    """Flattens the records of one table, and remembers the lists that it left shut or paired."""

    def __init__(self, sought: SoughtColumns, place: Place) -> None:
        """Start with no record seen."""
        self._sought = sought
        self._place = place
        self._unread_keys: dict[str, None] = {}  # in the lists that were not opened
        self._paired_lists: dict[int, list[str]] = {}  # by the number of the record

    def records(self, item: JsonObject, number: int) -> Iterator[JsonObject]:
        """Yield the flat records of the table's item with this number."""
        return self._flatten(item, "", 0, self._sought.roles, number)

    def unread_columns(self, headers: list[str]) -> WithFindings[list[str]]:
        """Return the columns that were not read, with the doubts about the records so far."""
        unread = [key for key in self._unread_keys if key not in headers]
        return WithFindings(unread, [*self._check_unread(unread), *self._check_pairing()])

    def _check_unread(self, unread: list[str]) -> Iterator[Finding]:
        """Report the columns of suppliers in lists that were not opened."""
        supplier_columns = [key for key in unread if role_of(key) == "supplier"]
        if "supplier" not in self._sought.roles or not supplier_columns:
            return
        yield NotRead(self._place.label, "a nested list of suppliers")
        yield Suspicion(
            kind="nested_list",
            seen=messages.nested_list_may_hold_suppliers(AllNames()),
            assumed=messages.nested_list_was_not_read(),
            fix=messages.name_each_nested_supplier_column(),
            effect="hidden_source",
            source=self._place.label,
            names=supplier_columns,
        )

    def _check_pairing(self) -> Iterator[Finding]:
        """Report the records in which each item of one list was paired with each of another."""
        if not self._paired_lists:
            return
        yield Suspicion(
            kind="nested_lists",
            seen=messages.nested_lists_stand_side_by_side(AllNames()),
            assumed=messages.nested_items_were_paired(),
            fix=messages.choose_product_outside_lists(),
            effect="false_source",
            source=self._place.label,
            unit=self._place.unit,
            lines=list(self._paired_lists),
            names=[name for names in self._paired_lists.values() for name in names],
        )

    def _flatten(
        self, item: JsonObject, prefix: str, depth: int, roles: set[str], number: int
    ) -> Iterator[JsonObject]:
        """Yield the flat records of an object at some depth.

        Args:
            item: The object.
            prefix: What the names of its columns start with, such as "parts.".
            depth: How many levels lie above it.
            roles: The roles for which no level above has a column.
            number: The number of the top-level item.
        """
        flat = {key: value for key, value in _leaves(item, prefix, depth) if value != []}
        lists = []
        if depth < MOST_LEVELS:
            lists = [key for key, value in flat.items() if is_list_of(value, dict)]
        if lists:
            roles = roles - {role_of(key) for key in flat if key not in lists}
        if len(lists) > 1:
            lists = [key for key in lists if self._is_worth_opening(flat[key], key, depth, roles)]
        shared = {key: as_cell(value) for key, value in flat.items() if key not in lists}
        if not lists:
            yield shared
            return
        rows_by_list = {
            key: self._flatten_list(flat[key], key, depth, roles, number) for key in lists
        }
        rows = rows_by_list[lists[0]] if len(lists) == 1 else self._pair(rows_by_list, number)
        for row in rows:
            yield shared | row

    def _flatten_list(
        self, items: list[JsonValue], name: str, depth: int, roles: set[str], number: int
    ) -> Iterator[JsonObject]:
        """Yield the flat records of all the items of a list."""
        for item in items:
            inner = item if isinstance(item, dict) else {"value": item}
            yield from self._flatten(inner, f"{name}.", depth + 1, roles, number)

    def _pair(
        self, rows_by_list: dict[str, Iterator[JsonObject]], number: int
    ) -> Iterator[JsonObject]:
        """Yield a record for each way to take one row from each of several lists."""
        sides = {
            name: list(islice(rows, limits.PAIRED_ROWS + 1)) for name, rows in rows_by_list.items()
        }
        if prod(map(len, sides.values())) > limits.PAIRED_ROWS:
            where = self._place.at(number)
            raise limits.over_limit(where, limits.PAIRED_ROWS, "pairs of list items")
        with_several_rows = [name for name, rows in sides.items() if len(rows) > 1]
        if len(with_several_rows) > 1:
            self._paired_lists[number] = with_several_rows
        for rows in product(*sides.values()):
            record: JsonObject = {}
            for row in rows:
                record |= row
            yield record

    def _is_worth_opening(
        self, items: list[JsonValue], name: str, depth: int, roles: set[str]
    ) -> bool:
        """Tell whether a list holds a column that is sought. If not, remember its columns."""
        keys = dict.fromkeys(_keys_within(items, name, depth))
        if any(self._sought.is_named(key) or role_of(key) in roles for key in keys):
            return True
        if len(self._unread_keys) < _UNREAD_KEYS_KEPT:
            self._unread_keys |= keys
        return False


def is_list_of(value: JsonValue, kind: type) -> bool:
    """Tell whether a value is a list that starts with an item of this kind."""
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)


def as_cell(value: JsonValue) -> Cell:
    """Turn a list of plain values into a tuple, and anything deeper into `NESTED_DATA`."""
    if type(value) not in NESTED_TYPES:
        return value
    if isinstance(value, list) and NESTED_TYPES.isdisjoint(map(type, value)):
        return tuple(value)
    return NESTED_DATA


def _leaves(item: JsonObject, prefix: str, depth: int) -> Iterator[tuple[str, JsonValue]]:
    """Yield the values of an object and of its inner objects, each with a name like "a.b"."""
    for key, value in item.items():
        if isinstance(value, dict) and depth < MOST_LEVELS:
            yield from _leaves(value, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + key, value


def _keys_within(items: list[JsonValue], name: str, depth: int) -> Iterator[str]:
    """Yield the columns that opening a list, and all the lists within it, would give."""
    for item in items:
        if not isinstance(item, dict):
            continue
        for key, value in _leaves(item, f"{name}.", depth):
            if is_list_of(value, dict) and depth < MOST_LEVELS:
                yield from _keys_within(value, key, depth + 1)
            else:
                yield key
