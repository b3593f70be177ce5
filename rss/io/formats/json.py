"""JSON and JSON Lines. Nested objects become columns named parent.child."""

import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import count
from typing import Any

from rss.errors import InputError
from rss.io import limits
from rss.io.detect.encoding import TextFile
from rss.io.detect.headers import role_of
from rss.io.formats.grid import Grid, HeaderScore, Place, in_chunks
from rss.io.formats.nested import DEPTH, NESTED, Flattener, as_cell, holds
from rss.io.notes import Notes
from rss.wording import quoted

Numbered = Iterator[tuple[Any, int]]

_START = re.compile(
    r'\s*(?://.*\s*|```\w*\s*)*(\{\s*["}]|\[\s*[\[{"\]]|\[\s*-?[\d.]+\s*(,|\]\s*\Z))'
)
_SPACE = re.compile(r"\s*")


def is_json(start: str) -> bool:
    return bool(_START.match(start))


def read_json(
    text: TextFile, score: HeaderScore, named: Collection[str], notes: Notes
) -> list[Grid]:
    """One grid, or one for each list that a top-level object holds. `named` holds roles."""
    flattener = Flattener(score, named, notes)
    if _is_json_lines(text):
        return [_grid(Place(text.label), lambda: _lines(text), flattener)]
    document = text.whole()
    if text.start().lstrip().startswith("["):
        return [_grid(Place(text.label, "record"), lambda: _items(document, text.label), flattener)]
    return _tables_in(_parse(document, text.label), text.label, flattener)


def _parse(document: str, label: str, line: int = 1) -> Any:
    try:
        return _DECODER.decode(document)
    except (ValueError, RecursionError) as error:
        raise _invalid(error, label, line) from None


def _invalid(error: Exception, label: str, line: int = 1) -> InputError:
    if isinstance(error, json.JSONDecodeError):
        return InputError(
            f"{label}, line {line + error.lineno - 1} is not valid JSON at column {error.colno} "
            f"({error.msg}). Mend it there; JSON has no comments and no comma after a last item."
        )
    cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)[:100]
    return InputError(f"{label} cannot be read as JSON: {cause}. Export it again.")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        for key, value in pairs:
            if found[key] != value:
                raise ValueError(f"an object has two values for {quoted(key)}")
    return found


_DECODER = json.JSONDecoder(object_pairs_hook=_unique_keys, strict=False)


def _is_json_lines(text: TextFile) -> bool:
    with text.open() as file:
        filled = filter(str.strip, file)
        first, second = next(filled, "").strip(), next(filled, "").strip()
    return first[:1] + first[-1:] + second[:1] in ("{}{", "[][")


def _lines(text: TextFile) -> Numbered:
    with text.open() as file:
        for number, line in enumerate(file, 1):
            if line.strip():
                yield _parse(line.strip(), text.label, number), number


def _items(document: str, label: str) -> Numbered:
    """The items of a top-level array, one at a time: millions of dicts would fill the memory."""

    def skip_space(position: int) -> int:
        return _SPACE.match(document, position).end()  # type: ignore[union-attr]

    try:
        position = skip_space(skip_space(0) + 1)
        for number in () if document.startswith("]", position) else count(1):
            item, position = _DECODER.raw_decode(document, position)
            yield item, number
            position = skip_space(position)
            if not document.startswith(",", position):
                break
            position = skip_space(position + 1)
        if not document.startswith("]", position):
            raise json.JSONDecodeError("Expecting ',' or ']'", document, position)
        if (end := skip_space(position + 1)) < len(document):
            raise json.JSONDecodeError("Extra data", document, end)
    except (ValueError, RecursionError) as error:
        raise _invalid(error, label) from None


def _tables_in(document: dict[str, Any], label: str, flattener: Flattener) -> list[Grid]:
    def grid(items: Iterable[Any], name: str | None = None) -> Grid:
        place = Place(f"{label} [{name}]" if name else label, "record")
        found = _grid(place, lambda: zip(items, count(1)), flattener)
        found.sheet = name
        return found

    values = list(document.values())
    if isinstance(names := document.get("columns"), list) and holds(document.get("data"), list):
        return [grid([names, *document["data"]])]
    if len(values) > 1 and all(_is_column(value, values[0]) for value in values):
        keys = values[0] if isinstance(values[0], dict) else range(len(values[0]))
        return [grid([{name: cells[key] for name, cells in document.items()} for key in keys])]
    if flattener.is_one_record(document):
        return [grid([document])]
    lists = dict(_lists_in(document))
    # Beside its one list, an object may hold what all the items share, such as the manufacturer.
    (name, items), *others = lists.items() or [("", [])]
    if not others and holds(items, dict) and name in document:
        return [grid([document] if _shares_a_role(document) else items)]
    if "supplier" in document and not any(holds(items, dict) for items in lists.values()):
        return [grid([document])]
    return [grid(items, name) for name, items in lists.items()] or [grid([document])]


def _shares_a_role(document: dict[str, Any]) -> bool:
    return any(role_of(key) for key, value in document.items() if isinstance(value, str))


def _is_column(value: Any, first: Any) -> bool:
    """As data frames write them: lists of one length, or objects with the same row numbers."""
    if type(value) not in NESTED or type(value) is not type(first) or len(value) != len(first):
        return False
    if isinstance(value, dict):
        return value.keys() == first.keys() and all(map(str.isdigit, value))
    return NESTED.isdisjoint(map(type, value))


def _lists_in(document: dict[str, Any], depth: int = 0) -> Iterator[tuple[str, list[Any]]]:
    for key, value in document.items():
        if isinstance(value, list) and value:
            yield key, value
        elif isinstance(value, dict) and depth < DEPTH:
            yield from ((f"{key}.{name}", items) for name, items in _lists_in(value, depth + 1))


def _grid(place: Place, items: Callable[[], Numbered], flattener: Flattener) -> Grid:
    first, _ = next(items(), (None, 0))
    if not isinstance(first, dict):
        rows = ((item if isinstance(item, list) else [item], number) for item, number in items())
        return Grid(place, in_chunks((list(map(as_cell, row)), number) for row, number in rows))

    def records() -> Numbered:
        for item, number in items():
            if not isinstance(item, dict):
                raise InputError(f"{place.at(number)} is not an object like the first. Remove it.")
            if NESTED.isdisjoint(map(type, item.values())):
                yield item, number
            else:
                yield from ((record, number) for record in flattener.records(item, place, number))

    keys: dict[str, Any] = {}
    for seen, (record, _) in enumerate(records()):
        if not record.keys() <= keys.keys():
            keys |= record
        if seen % 1024 == 0 or len(keys) > limits.COLUMNS:
            limits.check_shape(place.label, seen, len(keys))
    headers = list(keys)
    cells = ((list(map(record.get, headers)), number) for record, number in records())
    return Grid(place, in_chunks(cells), headers, nested=flattener.unopened(place, headers))
