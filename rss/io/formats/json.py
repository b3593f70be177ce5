"""Reading JSON and JSON Lines.

This module finds the tables in a document, in the shapes that APIs and data frames write.
`nested.py` turns each nested record into flat rows, with columns named parent.child.
"""

import json
import re
from collections.abc import Callable, Collection, Iterator
from itertools import count

from rss.errors import InputError
from rss.io import limits
from rss.io.detect.encoding import TextFile
from rss.io.detect.headers import role_of
from rss.io.findings import Finding, WithFindings
from rss.io.formats.grid import Grid, HeaderScore, Place, in_chunks
from rss.io.formats.nested import (
    MOST_LEVELS,
    NESTED_TYPES,
    Flattener,
    JsonObject,
    JsonValue,
    SoughtColumns,
    as_cell,
    is_list_of,
    is_one_record,
)
from rss.messages import file_formats as messages

# Items, each with the number of its line or its place in the array.
_NumberedItems = Iterator[tuple[JsonValue, int]]

# An object or an array, perhaps after comments or a Markdown fence, which then get a clear error.
_START = re.compile(
    r'\s*(?://.*\s*|```\w*\s*)*(\{\s*["}]|\[\s*[\[{"\]]|\[\s*-?[\d.]+\s*(,|\]\s*\Z))'
)
_SPACE = re.compile(r"\s*")
_RECORDS_PER_CHECK = 1024  # of the table's size


def is_json(start: str) -> bool:
    """Tell from the start of a text whether it is JSON or JSON Lines."""
    return bool(_START.match(start))


def read_json(
    text: TextFile, score: HeaderScore, named_roles: Collection[str]
) -> WithFindings[list[Grid]]:
    """Return one grid, or one for each list that a top-level object holds.

    Args:
        text: The file.
        score: Knows the columns that the user named.
        named_roles: The roles of those columns.
    """
    sought = SoughtColumns(score, named_roles)
    findings: list[Finding] = []
    if _is_json_lines(text):
        grid = _grid(Place(text.label), lambda: _line_items(text), sought).into(findings)
        return WithFindings([grid], findings)
    document = text.whole()
    if text.start().lstrip().startswith("["):
        place = Place(text.label, "record")
        grid = _grid(place, lambda: _array_items(document, text.label), sought).into(findings)
        return WithFindings([grid], findings)
    grids = []
    for name, items in _tables_in(_parse(document, text.label), sought).items():
        grids.append(_grid_of_list(text.label, name, items, sought).into(findings))
    return WithFindings(grids, findings)


def _with_unique_keys(pairs: list[tuple[str, JsonValue]]) -> JsonObject:
    """Make an object of its pairs. Refuse two values for a key, as one would be lost unseen."""
    values = dict(pairs)
    if len(values) < len(pairs):
        for key, value in pairs:
            if values[key] != value:
                raise ValueError(messages.json_key_repeated(key))
    return values


_DECODER = json.JSONDecoder(object_pairs_hook=_with_unique_keys, strict=False)


def _parse(document: str, label: str, first_line: int = 1) -> JsonValue:
    """Parse a JSON text that starts on a line of a file."""
    try:
        return _DECODER.decode(document)
    except (ValueError, RecursionError) as error:
        raise _invalid(error, label, first_line) from None


def _invalid(error: Exception, label: str, first_line: int = 1) -> InputError:
    """Return the error to raise in place of the decoder's."""
    if isinstance(error, json.JSONDecodeError):
        line = first_line + error.lineno - 1
        return InputError(messages.json_syntax_error(label, line, error.colno, error.msg))
    if isinstance(error, RecursionError):
        return InputError(messages.json_nested_too_deeply(label))
    return InputError(messages.json_unreadable(label, str(error)))


def _is_json_lines(text: TextFile) -> bool:
    """Tell whether the first line is a whole object or array, and the second starts another."""
    with text.open() as file:
        filled_lines = filter(str.strip, file)
        first = next(filled_lines, "").strip()
        second = next(filled_lines, "").strip()
    for opening, closing in (("{", "}"), ("[", "]")):
        if first.startswith(opening) and first.endswith(closing) and second.startswith(opening):
            return True
    return False


def _line_items(text: TextFile) -> _NumberedItems:
    """Yield the item on each line of a JSON Lines file."""
    with text.open() as file:
        for number, line in enumerate(file, 1):
            if line.strip():
                yield _parse(line.strip(), text.label, number), number


def _array_items(document: str, label: str) -> _NumberedItems:
    """Yield the items of a top-level array one at a time: millions of dicts would fill memory."""
    try:
        opening_bracket = _after_space(document, 0)
        position = _after_space(document, opening_bracket + 1)
        if not document.startswith("]", position):
            for number in count(1):
                item, position = _DECODER.raw_decode(document, position)
                yield item, number
                position = _after_space(document, position)
                if not document.startswith(",", position):
                    break
                position = _after_space(document, position + 1)
        if not document.startswith("]", position):
            raise json.JSONDecodeError("Expecting ',' or ']'", document, position)
        end = _after_space(document, position + 1)
        if end < len(document):
            raise json.JSONDecodeError("Extra data", document, end)
    except (ValueError, RecursionError) as error:
        raise _invalid(error, label) from None


def _after_space(document: str, position: int) -> int:
    """Return the first position, from this one on, that holds no white space."""
    space = _SPACE.match(document, position)
    return space.end() if space else position


def _tables_in(document: JsonObject, sought: SoughtColumns) -> dict[str | None, list[JsonValue]]:
    """Return the items of each table in a top-level object, by its name. A lone table has none.

    {"orders": [...], "vendors": [...]} gives two tables. {"plant": "A", "parts": [...]} gives one,
    whose only item is the whole object, so that each of its rows has the plant.
    """
    items = _rows_of_frame(document)
    if items is not None:
        return {None: items}
    if is_one_record(document, sought):
        return {None: [document]}
    lists = dict(_lists_in(document))
    lists_of_objects = [name for name, items in lists.items() if is_list_of(items, dict)]
    # A list inside an inner object has a name like "a.b", which is no key of the document.
    if len(lists) == 1 and lists_of_objects and lists_of_objects[0] in document:
        # Beside its one list, an object may hold what all items share, such as the manufacturer.
        shares_a_role = any(
            role_of(key) for key, value in document.items() if isinstance(value, str)
        )
        return {None: [document] if shares_a_role else lists[lists_of_objects[0]]}
    if not lists or ("supplier" in document and not lists_of_objects):
        return {None: [document]}
    return dict(lists.items())


def _rows_of_frame(document: JsonObject) -> list[JsonValue] | None:
    """Return the rows of a data frame that was written as "columns" and "data", or by column."""
    headers = document.get("columns")
    if isinstance(headers, list) and is_list_of(document.get("data"), list):
        return [headers, *document["data"]]
    columns = list(document.values())
    if len(columns) < 2 or not all(_is_column(column, columns[0]) for column in columns):
        return None
    row_keys = columns[0] if isinstance(columns[0], dict) else range(len(columns[0]))
    rows = []
    for key in row_keys:
        rows.append({header: cells[key] for header, cells in document.items()})
    return rows


def _is_column(value: JsonValue, first: JsonValue) -> bool:
    """Tell whether a value is a column like the first: a flat list, or cells by row number."""
    if type(value) not in NESTED_TYPES or type(value) is not type(first):
        return False
    if isinstance(value, dict):
        return value.keys() == first.keys() and all(map(str.isdigit, value))
    return len(value) == len(first) and NESTED_TYPES.isdisjoint(map(type, value))


def _lists_in(document: JsonObject, depth: int = 0) -> Iterator[tuple[str, list[JsonValue]]]:
    """Yield each list that is not empty and stands in no other list, with a name like "a.b"."""
    for key, value in document.items():
        if isinstance(value, list) and value:
            yield key, value
        elif isinstance(value, dict) and depth < MOST_LEVELS:
            for name, items in _lists_in(value, depth + 1):
                yield f"{key}.{name}", items


def _grid_of_list(
    label: str, name: str | None, items: list[JsonValue], sought: SoughtColumns
) -> WithFindings[Grid]:
    """Return the grid of a list in an object. A named list is chosen as a sheet is."""
    place = Place(f"{label} [{name}]" if name else label, "record")
    result = _grid(place, lambda: zip(items, count(1)), sought)
    result.value.sheet = name
    return result


def _grid(
    place: Place, items: Callable[[], _NumberedItems], sought: SoughtColumns
) -> WithFindings[Grid]:
    """Return the grid of some items. `items` starts at the first of them each time it is called.

    Objects are gone through twice, since the last may have a key that no other has.
    """
    first, _ = next(items(), (None, 0))
    if not isinstance(first, dict):
        return WithFindings(Grid(place, in_chunks(_plain_rows(items()))))
    flattener = Flattener(sought, place)
    headers = _keys_of(_flat_records(items(), flattener, place), place)
    findings: list[Finding] = []
    unread = flattener.unread_columns(headers).into(findings)
    records = _flat_records(items(), Flattener(sought, place), place)
    rows = ((list(map(record.get, headers)), number) for record, number in records)
    return WithFindings(Grid(place, in_chunks(rows), headers, nested=unread), findings)


def _plain_rows(items: _NumberedItems) -> _NumberedItems:
    """Yield each list as a row, and any other item as a row of one cell."""
    for item, number in items:
        values = item if isinstance(item, list) else [item]
        yield list(map(as_cell, values)), number


def _flat_records(items: _NumberedItems, flattener: Flattener, place: Place) -> _NumberedItems:
    """Yield the flat records of each object, all under the object's number."""
    for item, number in items:
        if not isinstance(item, dict):
            raise InputError(messages.json_item_is_no_object(place.at(number)))
        if NESTED_TYPES.isdisjoint(map(type, item.values())):
            yield item, number
        else:
            for record in flattener.records(item, number):
                yield record, number


def _keys_of(records: _NumberedItems, place: Place) -> list[str]:
    """Return the keys of all the records in the order of their first use, within the limits."""
    keys: JsonObject = {}
    for records_seen, (record, _) in enumerate(records):
        if not record.keys() <= keys.keys():
            keys |= record
        if records_seen % _RECORDS_PER_CHECK == 0 or len(keys) > limits.COLUMNS:
            limits.check_shape(place.label, records_seen, len(keys))
    return list(keys)
