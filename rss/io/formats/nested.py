"""From a nested record to flat ones: a row for each object in the lists that hold a column."""

from collections.abc import Collection, Iterator
from functools import cache
from itertools import islice, product
from math import prod
from typing import Any

from rss.arguments import argument
from rss.io import limits
from rss.io.detect.headers import role_of
from rss.io.formats.grid import HeaderScore, Place
from rss.io.notes import Notes
from rss.io.options import NAME_ROLES

NESTED = frozenset((dict, list))
DEPTH = 20
_KEYS_KEPT = 200

Record = dict[str, Any]


class Flattener:
    def __init__(self, score: HeaderScore, named: Collection[str], notes: Notes) -> None:
        self.is_named = cache(lambda key: score([key]) > 1)
        self.sought = set(NAME_ROLES).difference(named)
        self.notes = notes
        self.passed_over: dict[str, None] = {}  # keys in lists that were not opened
        self.crossed: dict[int, list[str]] = {}  # record -> lists whose items were all paired

    def records(self, item: Record, place: Place, number: int) -> Iterator[Record]:
        return self._flat(item, "", 0, self.sought, place, number)

    def is_one_record(self, document: Record) -> bool:
        """Whether the lists of a top-level object belong to it, or else are tables of their own."""
        flat = dict(_leaves(document, "", 0))
        lists = {key: set(_keys(v, key, 0)) for key, v in flat.items() if holds(v, dict)}
        inner = {key for keys in lists.values() for key in keys}
        if any(map(self.is_named, inner)):
            return True
        own = {key for key in flat if key not in lists and type(flat[key]) not in NESTED}
        shared = {role_of(key) for key in own} & self.sought - set(map(role_of, inner))
        wanted = [keys for keys in lists.values() if self.sought.intersection(map(role_of, keys))]
        return len(lists) > 1 and len(wanted) == 1 and "manufacturer" in shared

    def unopened(self, place: Place, headers: list[str]) -> list[str]:
        """Report on the records seen so far, and give the columns that were not read."""
        keys = [key for key in self.passed_over if key not in headers]
        if "supplier" in self.sought and (more := [k for k in keys if role_of(k) == "supplier"]):
            self.notes.not_read(place.label, "a nested list of suppliers")
            self.notes.doubt(
                "nested_list",
                "{names} may hold further suppliers.",
                "It was not read.",
                f"Name each column of suppliers with {argument('supplier')}.",
                effect="hidden_source",
                source=place.label,
                names=more,
            )
        if self.crossed:
            self.notes.doubt(
                "nested_lists",
                "The lists {names} stand side by side, each with several items.",
                "Each item of one was paired with each of the other, which may invent sources.",
                f"If that is wrong, choose a {argument('product')} outside these lists.",
                effect="false_source",
                source=place.label,
                unit=place.unit,
                lines=list(self.crossed),
                names=[key for lists in self.crossed.values() for key in lists],
            )
        self.passed_over, self.crossed = {}, {}
        return keys

    def _flat(
        self, item: Record, prefix: str, depth: int, sought: set[str], place: Place, number: int
    ) -> Iterator[Record]:
        flat = {key: value for key, value in _leaves(item, prefix, depth) if value != []}
        lists = [key for key, value in flat.items() if holds(value, dict) and depth < DEPTH]
        if lists:
            sought = sought - {role_of(key) for key in flat if key not in lists}
        if len(lists) > 1:
            lists = [key for key in lists if self._is_wanted(flat[key], key, depth, sought)]
        children = {key: flat.pop(key) for key in lists}
        shared = {key: as_cell(value) for key, value in flat.items()}

        def rows(key: str) -> Iterator[Record]:
            for child in children[key]:
                inner = child if isinstance(child, dict) else {"value": child}
                yield from self._flat(inner, f"{key}.", depth + 1, sought, place, number)

        if len(lists) < 2:
            yield from (shared | row for row in (rows(lists[0]) if lists else [{}]))
            return
        sides = [list(islice(rows(key), limits.PAIRED_ROWS + 1)) for key in lists]
        if prod(map(len, sides)) > limits.PAIRED_ROWS:
            raise limits.too_large(place.at(number), f"{limits.PAIRED_ROWS:,} pairs of list items")
        if len(several := [k for k, side in zip(lists, sides, strict=True) if len(side) > 1]) > 1:
            self.crossed[number] = several
        for paired in product(*sides):
            yield shared | {key: cell for row in paired for key, cell in row.items()}

    def _is_wanted(self, items: list[Any], name: str, depth: int, sought: set[str]) -> bool:
        keys = dict.fromkeys(_keys(items, name, depth))
        if any(self.is_named(key) or role_of(key) in sought for key in keys):
            return True
        if len(self.passed_over) < _KEYS_KEPT:
            self.passed_over |= keys
        return False


def holds(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)


def as_cell(value: Any) -> Any:
    """A list of plain values becomes a tuple; anything deeper a tuple that no role accepts."""
    if type(value) not in NESTED:
        return value
    plain = isinstance(value, list) and NESTED.isdisjoint(map(type, value))
    return tuple(value) if plain else (("nested data",),)


def _leaves(item: Record, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, value in item.items():
        if isinstance(value, dict) and depth < DEPTH:
            yield from _leaves(value, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + key, value


def _keys(items: list[Any], name: str, depth: int) -> Iterator[str]:
    """The columns that opening this list, and all within it, would give."""
    for item in items:
        for key, value in _leaves(item, f"{name}.", depth) if isinstance(item, dict) else ():
            if holds(value, dict) and depth < DEPTH:
                yield from _keys(value, key, depth + 1)
            else:
                yield key
