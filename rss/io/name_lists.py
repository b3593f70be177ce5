"""Lists of suppliers: one name a line, or a table with a supplier column."""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from rss.errors import InputError
from rss.io import limits
from rss.io.checks.cells import (
    BadValueError,
    as_name,
    is_error,
    text_of,
    tidy_name,
    unguard_formula,
)
from rss.io.checks.row_lengths import checked_chunks
from rss.io.detect.choices import number_and_name
from rss.io.detect.column_roles import ColumnRoles, list_columns
from rss.io.detect.encoding import TextFile, decode
from rss.io.detect.header_row import take_header
from rss.io.detect.headers import header_key, is_description, is_usual, role_of
from rss.io.doubts.list_status import Listed, chosen_rows, stopped_rows
from rss.io.doubts.statuses import as_disrupted
from rss.io.formats.delimited import read_delimited
from rss.io.formats.framed import is_framed
from rss.io.formats.grid import HEAD_ROWS, Grid, Place, Row, as_rows, in_chunks
from rss.io.formats.html import is_markup
from rss.io.formats.json import is_json
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.io.review_table import reviewed_suppliers
from rss.io.sources import binary_format, file_grids, find_sources, opened, unpacked
from rss.model.names import LISTED_NAME, NumberAndName, fold
from rss.wording import counted, numbered, some_quoted

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_LINE_END = re.compile(r"\r\n?|\n")
_FILLER = re.compile(r"[,;\s]*$|```|sep=.$")
_GAP = re.compile(_FILLER.pattern + "|#")
_FALLBACK_HEADERS = ("id", "name", "company", "companyname", "firm")


def read_names(
    path: str | os.PathLike[str],
    encoding: str | None = None,
    *,
    warn: Callable[[str], None] | None = None,
    repeats: bool = False,
    only: Mapping[str, str | Sequence[str]] | None = None,
    by_status: bool = True,
) -> list[str]:
    """The names in a file, in its order. In a table with a `disrupted` column: those marked.

    Args:
        path: A file with one name on each line, or a table with a supplier column.
        encoding: The code page of a text file, if it is not to be detected.
        warn: Is called with each sentence of doubt, such as a guessed encoding.
        repeats: Whether a name is given as often as it is listed.
        only: Columns, each with the values that a row must have, as in {"Status": "Open"}.
        by_status: Whether to leave out the rows whose status says that the supplier operates.
    """
    keep = {c: (v,) if isinstance(v, str) else tuple(v) for c, v in (only or {}).items()}
    options, notes = ReadOptions(encoding=encoding, keep=keep), Notes()
    source, *others = find_sources([path])
    if others or source.is_url or source.in_folder or source.data is not None:
        raise InputError("A list of suppliers must be one file. Give its path.")
    found = []
    with opened([source]) as files:
        for file in (file for file in files if file.is_table):
            with unpacked(file) as content:
                grids = _grids(content, file.address, options, notes)
                found += [_read(grid, options, by_status, notes) for grid in grids]
    if not any(listed.names for listed in found) and (
        not found or not all(listed.refusal for listed in found)
    ):
        notes.warn(
            f"{source.address} gives no supplier. Check that it is the right file, and whole."
        )
    for warning in notes.warnings:
        if warn:
            warn(warning)
    lists = [listed.names for listed in found if listed.headed]
    if not lists:  # notes beside a list are passed over, so only now are other sheets judged
        for listed in found:
            if listed.refusal:
                raise listed.refusal
        lists = [listed.names for listed in found if listed.names]
        if len(lists) > 1:
            raise InputError(f"{source.address} has several sheets. Head the list with 'supplier'.")
    every = [name for names in lists for name in names]
    return every if repeats else list(dict.fromkeys(every))


class _Listed(NamedTuple):
    names: list[str]
    headed: bool = False
    refusal: InputError | None = None


def _read(grid: Grid, options: ReadOptions, by_status: bool, notes: Notes) -> _Listed:
    rows, lines = grid.head()
    used = {i for row in rows for i, cell in enumerate(row) if cell not in ("", None)}
    set_off = [line - 1 not in lines for line in lines]
    if grid.headers is None and len(used) < 2 and not any(map(_is_header, rows, set_off)):
        position = max(used, default=0)
        bare = ColumnRoles(grid.place, [""] * (position + 1), columns={"supplier": position})
        return _Listed(_names(grid, bare, options, by_status, notes))
    layout = _layout(grid, options, notes)
    if "supplier" in layout.columns:
        return _Listed(_names(grid, layout, options, by_status, notes), headed=True)
    refusal = InputError(
        f"{layout.place.label} has no supplier column. {list_columns(layout)} "
        "Rename one to 'supplier', or give one name a line."
    )
    return _Listed([], refusal=refusal)


def _score(row: Row) -> int:
    texts = [cell for cell in row if isinstance(cell, str)]
    if any(role_of(text) == "supplier" for text in texts):
        return 2
    return any(header_key(text) in _FALLBACK_HEADERS for text in texts)


def _is_header(row: Row, set_off: bool) -> bool:
    """In the midst of a list, 'Vendor' or 'Name' is a firm, unless a gap sets it off."""
    return "supplier" in (fold(str(cell)) for cell in row) or (set_off and _score(row) > 0)


def _grids(path: Path, label: str, options: ReadOptions, notes: Notes) -> Iterator[Grid]:
    if not binary_format(path):
        text = decode(path, label, options.encoding, notes)
        if not any(test(text.start()) for test in (is_json, is_markup, is_framed)):
            yield _text_grid(text, notes)
            return
        if (picks := _picks_of_plan(text)) is not None:
            yield Grid(Place(label, "record"), in_chunks(picks), ["supplier"])
            return
    sheets = set()
    for grid in file_grids(path, label, options, _score, notes):
        sheets.add(grid.sheet)
        # In the workbook of a schedule, that sheet lists manufacturers.
        if not (grid.sheet == "Outlook" and "Schedule" in sheets):
            yield grid


def _picks_of_plan(text: TextFile) -> Iterator[tuple[Row, int]] | None:
    """Of a plan as JSON, whose reasons name manufacturers and other suppliers too."""
    with suppress(ValueError, TypeError, LookupError, RecursionError):
        if '"suppliers"' in text.start() and "stop_reason" in (plan := json.loads(text.whole())):
            return iter([([pick["id"]], n) for n, pick in enumerate(plan["suppliers"], 1)])
    return None


def _text_grid(text: TextFile, notes: Notes) -> Grid:
    """A comma separates cells only under a header that says so; else it is part of a name."""
    table = read_delimited(text, None, _score, notes)
    lines = [line.strip(" \t\x1a") for line in _LINE_END.split(text.whole(), limits.ROWS)]
    limits.check_shape(text.label, len(lines), 1)
    separator = table.separator if table.separator != " " else ","
    start = 0
    for number, line in enumerate(lines[:HEAD_ROWS]):
        cells = [cell for cell in line.replace('"', "").split(separator) if cell.strip()]
        if _is_header(cells, number == 0 or bool(_GAP.match(lines[number - 1]))):
            if len(cells) > 1:
                return table
            start = number + 1
            break
    if all(line.endswith((",", ";")) for line in lines[start:] if line):  # saved by a spreadsheet
        lines = [line.strip(",;") for line in lines]
    below = enumerate(lines[start:], start + 1)
    rows = (([_unquoted(line)], number) for number, line in below if not _FILLER.match(line))
    return Grid(Place(text.label), in_chunks(rows), ["supplier"])


def _unquoted(line: str) -> str:
    found = _QUOTED.fullmatch(line)
    return unguard_formula(found[1].replace('""', '"') if found else line)


def _layout(grid: Grid, options: ReadOptions, notes: Notes) -> ColumnRoles:
    layout = take_header(grid, options, _score, notes)
    headers = dict(enumerate(layout.headers))
    for test in (
        lambda header: fold(header) == "supplier",
        lambda header: role_of(header) == "supplier" and is_usual(header),
        lambda header: role_of(header) == "supplier",
        *(lambda header, key=key: header_key(header) == key for key in _FALLBACK_HEADERS),
    ):
        if fits := [position for position, header in headers.items() if test(header)]:
            if pair := number_and_name(layout, fits):
                fits, layout.columns["supplier_name"] = [pair[0]], pair[1]
            if len(fits) > 1:
                raise InputError(
                    f"{grid.place.label}: several columns could be the supplier: "
                    f"{some_quoted(headers[i] for i in fits)}. Rename one to 'supplier'."
                )
            layout.columns["supplier"] = fits[0]
            break
    for position, header in headers.items():
        is_name = header_key(header) in ("name", "name1") or (
            role_of(header) == "supplier" and is_description(header)
        )
        if is_name and layout.columns.get("supplier", position) != position:
            layout.columns.setdefault("supplier_name", position)
        if role_of(header) == "disrupted":
            layout.columns["disrupted"] = position
    return layout


def _names(
    grid: Grid, layout: ColumnRoles, options: ReadOptions, by_status: bool, notes: Notes
) -> list[str]:
    """Row by row: a list is short, and importing Polars would take longer than reading it."""
    chunks = checked_chunks(grid, layout, options, notes)
    listed = [pair for rows, lines in chunks for pair in zip(as_rows(rows), lines, strict=True)]

    def cell(role: str, convert: Callable[[Any], Any], row: Row, line: int) -> Any:
        value = row[layout.columns[role]]
        try:
            return convert(unguard_formula(value) if grid.separator and value else value)
        except BadValueError as error:
            raise InputError(f"{grid.place.at(line)}: {error}") from None

    if LISTED_NAME in layout.headers:
        return reviewed_suppliers(listed, layout, cell, notes)
    listed = _without_errors(chosen_rows(listed, layout, options.keep), grid, layout, notes)

    def supplier(row: Row, line: int) -> str:
        roles = ("supplier", "supplier_name")
        first, name = (
            tidy_name(cell(r, as_name, row, line) or "") if r in layout.columns else ""
            for r in roles
        )
        return NumberAndName(first, name) if first and name else first or name

    if blank := [line for row, line in listed if not supplier(row, line)]:
        place = grid.place
        notes.warn(f"{place.label}: no supplier is named in {numbered(place.unit, blank)}.")
        listed = [pair for pair in listed if supplier(*pair)]
    if "disrupted" in layout.columns:
        marked = [pair for pair in listed if cell("disrupted", as_disrupted, *pair)]
    else:
        listed = marked = listed if options.keep else stopped_rows(listed, layout, by_status, notes)
    if unmarked := len(listed) - len(marked):
        notes.warn(f"{grid.place.label}: left out {counted(unmarked, 'row')} not marked disrupted.")
    return [supplier(*pair) for pair in marked]


def _without_errors(listed: Listed, grid: Grid, layout: ColumnRoles, notes: Notes) -> Listed:
    """A sheet's row with an error in a column in use says nothing."""
    for role, position in layout.columns.items() if grid.sheet is not None else ():
        broken = [pair for pair in listed if is_error(pair[0][position])]
        if broken and role in ("supplier", "disrupted"):
            from rss.io.doubts.error_cells import report_errors

            errors = list({row[position] for row, _ in broken})
            names = [text_of(row[layout.columns["supplier"]]) for row, _ in broken]
            lines = [line for _, line in broken]
            report_errors(role, errors, grid.place, lines, names * (role == "disrupted"), notes)
            listed = [pair for pair in listed if not is_error(pair[0][position])]
    return listed
