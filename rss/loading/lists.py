"""Lists of suppliers: one name a line, or a table with a supplier column."""

import csv
import os
import re
from collections.abc import Iterator
from pathlib import Path

from rss.errors import InputError
from rss.loading.cells import as_flag, as_name, tidy_name, unguard_formula
from rss.loading.columns import Rows
from rss.loading.decoding import TextFile, decode
from rss.loading.delimited import read_delimited
from rss.loading.grid import Grid, Place, Row, in_chunks
from rss.loading.headers import header_key, role_of
from rss.loading.layout import Layout, columns_of, take_header
from rss.loading.markup import is_markup
from rss.loading.notes import Notes, some_quoted
from rss.loading.recipe import Recipe
from rss.loading.records import is_json
from rss.loading.sources import binary_format, file_grids, find_sources, unpacked
from rss.loading.table import collect
from rss.names import fold

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_FALLBACK_HEADERS = ("id", "name")


def read_supplier_list(path: str | os.PathLike[str], encoding: str | None = None) -> list[str]:
    """The names in a file, in its order. In a table with a `disrupted` column: those marked."""
    recipe, notes = Recipe(encoding=encoding), Notes()
    source, *others = find_sources([path])
    if others or source.is_url or source.in_folder:
        raise InputError("A list of suppliers must be one file. Give its path.")
    names: list[str] = []
    bare: list[list[str]] = []
    refusals: list[InputError] = []
    headed = False
    with unpacked(source) as content:
        for grid in _grids(content, source.address, recipe, notes):
            rows, _ = grid.head()
            if grid.headers is None and not any(map(_score, rows)):
                if (
                    len({i for row in rows for i, cell in enumerate(row) if cell not in ("", None)})
                    > 1
                ):
                    refusals.append(_no_column(take_header(grid, recipe, _score, notes)))
                elif rows:
                    bare.append(_names(grid, _bare_layout(grid, rows[0]), recipe, notes))
                continue
            layout = _layout(grid, recipe, notes)
            if "supplier" in layout.columns:
                names += _names(grid, layout, recipe, notes)
                headed = True
            else:
                refusals.append(_no_column(layout))
    if not headed and refusals:
        raise refusals[0]
    if not headed and len(bare) > 1:
        raise InputError(f"{source.address} has several sheets. Head the list with 'supplier'.")
    return list(dict.fromkeys(names if headed or not bare else bare[0]))


def _score(row: Row) -> int:
    texts = [cell for cell in row if isinstance(cell, str)]
    if any(role_of(text) == "supplier" for text in texts):
        return 2
    return any(header_key(text) in _FALLBACK_HEADERS for text in texts)


def _grids(path: Path, label: str, recipe: Recipe, notes: Notes) -> Iterator[Grid]:
    if not binary_format(path):
        text = decode(path, label, recipe.encoding, notes)
        if not is_json(text.start()) and not is_markup(text.start()):
            yield _text_grid(text, notes)
            return
    yield from file_grids(path, label, recipe, _score, notes)


def _text_grid(text: TextFile, notes: Notes) -> Grid:
    """A comma separates cells only under a header that says so; else it is part of a name."""
    grid = read_delimited(text, None, _score, notes)
    for row in csv.reader(_possible_headers(text), delimiter=grid.separator or ","):
        if grid.separator != " " and _score(row) and sum(map(bool, map(str.strip, row))) > 1:
            return grid
    lines = list(_lines(text))
    headers = {_unquoted(line) for line in _possible_headers(text)}
    start = next((i for i, (row, _) in enumerate(lines) if row[0] in headers and _score(row)), -1)
    return Grid(Place(text.label), in_chunks(lines[start + 1 :]), ["supplier"])


def _possible_headers(text: TextFile) -> list[str]:
    """The first line and those under a gap or a remark. Elsewhere 'Vendor' is a firm's name."""
    lines = text.start().splitlines()[:30]
    return [
        line.replace('"', "")
        for above, line in zip(["", *lines], lines, strict=False)
        if not above.strip(" \t,;")
        or above.lower().startswith(("#", "sep=", "```"))
        or (header_key(line) == "supplier" or "supplier" in re.split(r'[,;\t|"]', fold(line)))
    ]


def _lines(text: TextFile) -> Iterator[tuple[Row, int]]:
    with text.open() as file:
        for number, line in enumerate(file, 1):
            name = _unquoted(line)
            if name and not name.startswith("```") and not name.lower().startswith("sep="):
                yield [unguard_formula(name)], number


def _unquoted(line: str) -> str:
    """A spreadsheet saves empty cells after a name, and quotes around one that holds a comma."""
    name = line.strip(" \t\r\n\x1a,;")
    found = _QUOTED.fullmatch(name)
    return found[1].replace('""', '"') if found else name


def _bare_layout(grid: Grid, first: Row) -> Layout:
    position = next((i for i, cell in enumerate(first) if cell not in ("", None)), 0)
    return Layout(grid.place, [""] * (position + 1), columns={"supplier": position})


def _layout(grid: Grid, recipe: Recipe, notes: Notes) -> Layout:
    layout = take_header(grid, recipe, _score, notes)
    headers = dict(enumerate(layout.headers))
    for test in (
        lambda header: fold(header) == "supplier",
        lambda header: role_of(header) == "supplier",
        *(lambda header, key=key: header_key(header) == key for key in _FALLBACK_HEADERS),
    ):
        if fits := [position for position, header in headers.items() if test(header)]:
            if len(fits) > 1:
                raise InputError(
                    f"{grid.place.label}: several columns could be the supplier: "
                    f"{some_quoted(headers[i] for i in fits)}. Rename one to 'supplier'."
                )
            layout.columns["supplier"] = fits[0]
            break
    layout.columns |= {"disrupted": i for i, h in headers.items() if role_of(h) == "disrupted"}
    return layout


def _no_column(layout: Layout) -> InputError:
    return InputError(
        f"{layout.place.label} has no supplier column. {columns_of(layout)} "
        "Rename one to 'supplier', or give one name a line."
    )


def _names(grid: Grid, layout: Layout, recipe: Recipe, notes: Notes) -> list[str]:
    table = collect(grid, layout, recipe, notes)
    rows = Rows.of({r: table.cells[i] for r, i in layout.columns.items()}, grid.place, table.lines)
    if "disrupted" in rows.columns:
        rows = rows.take(rows.convert("disrupted", as_flag).where(bool))
    names = rows.convert("supplier", as_name).map(tidy_name)
    return [names.values[code] for code in names.codes[names.filled()].tolist()]
