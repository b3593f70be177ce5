"""Reading a list of suppliers, such as those that an event has stopped.

A list is one name on each line, a table with a supplier column, a plan that rss wrote, or a table
of matched names that comes back from its review. It is read row by row, since a list is short and
importing Polars would take longer than reading it.
"""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from rss.errors import InputError
from rss.io import limits
from rss.io.cells.answers import Answer, as_disrupted
from rss.io.cells.text import (
    BadValueError,
    as_flag,
    as_name,
    is_error,
    text_of,
    tidy_name,
    unguard_formula,
)
from rss.io.detect.choices import find_id_and_name
from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.encoding import TextFile, decode
from rss.io.detect.header_row import take_header
from rss.io.detect.headers import header_key, is_description, is_usual, role_meant_by, role_of
from rss.io.detect.units import is_header_of
from rss.io.findings import Finding, Remark, WithFindings, items_of
from rss.io.formats.delimited import read_delimited
from rss.io.formats.framed import is_framed
from rss.io.formats.grid import HEAD_ROWS, FirstRows, Grid, Place, Row, as_rows, in_chunks
from rss.io.formats.html import is_markup
from rss.io.formats.json import is_json
from rss.io.formats.unseen_rows import shown_rows
from rss.io.list_status import ListedRow, answer_in, chosen_rows, latest_rows, stopped_rows
from rss.io.merging import warnings_of
from rss.io.options import ReadOptions
from rss.io.sources import Source, binary_format, file_grids, find_sources, opened, unpacked
from rss.io.tables.row_lengths import checked_chunks
from rss.messages import name_lists as messages
from rss.model.columns import COLUMNS
from rss.model.names import LISTED_NAME, NumberAndName, fold
from rss.model.survey import value_columns
from rss.progress import silent

_Value = TypeVar("_Value")

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_LINE_END = re.compile(r"\r\n?|\n")
# A line that names nobody: an empty one, a Markdown fence, or Excel's hint at the separator.
_FILLER = re.compile(r"[,;\s]*$|```|sep=.$")
# The headers that count where no column is called a supplier, the best first.
_FALLBACK_HEADERS = ("id", "name", "company", "companyname", "firm")


class ListedValues(NamedTuple):
    """One column of values in a list, as a table of two columns: the supplier, and that one."""

    column: str  # such as "recovery_days"
    grid: Grid
    lines: Mapping[str, int]  # of each name
    misspelt: str | None = None  # its header, if that only resembles one of the column's


class _NameTable(NamedTuple):
    """What one table or sheet gave.

    Attributes:
        names: Its suppliers.
        has_header: They came from a column with a supplier's header, or from a plain text list.
        refusal: Why it is no list. That is raised only if no other table is plainly one.
        values: Its columns of values.
        answers: Each name whose status is in words, with what that says.
    """

    names: list[str]
    has_header: bool = False
    refusal: InputError | None = None
    values: Sequence[ListedValues] = ()
    answers: Sequence[tuple[str, Answer]] = ()


class ListedNames(NamedTuple):
    """What a list gave: each name as often as it stands there, and their values."""

    names: list[str]
    values: list[ListedValues]
    answers: dict[str, Answer]
    warnings: Sequence[str]


def read_names(
    path: str | os.PathLike[str],
    encoding: str | None = None,
    *,
    warn: Callable[[str], None] | None = None,
    repeats: bool = False,
    only: Mapping[str, str | Sequence[str]] | None = None,
    by_status: bool = True,
) -> list[str]:
    """Return the names in a file, in its order. Of a table with a `disrupted` column: those marked.

    Args:
        path: A file with one name on each line, or a table with a supplier column.
        encoding: The code page of a text file, if it is not to be detected.
        warn: Is called with each sentence of doubt, such as a guessed encoding.
        repeats: Whether a name is given as often as it is listed.
        only: Columns, each with the values that a row must have, as in {"Status": "Open"}.
        by_status: Whether to leave out the rows whose status says that the supplier operates.
    """
    listed = read_list(path, encoding, only, by_status)
    if warn:
        for warning in listed.warnings:
            warn(warning)
    return listed.names if repeats else list(dict.fromkeys(listed.names))


def read_list(
    path: str | os.PathLike[str],
    encoding: str | None,
    only: Mapping[str, str | Sequence[str]] | None,
    by_status: bool,
) -> ListedNames:
    """Read a list. `read_names` explains the arguments."""
    keep = {}
    for column, values in (only or {}).items():
        keep[column] = (values,) if isinstance(values, str) else tuple(values)
    options = ReadOptions(encoding=encoding, keep=keep)
    source, *others = find_sources([path])
    if others or source.in_folder or not source.is_file:
        raise InputError(messages.name_list_is_not_one_file())

    findings: list[Finding] = []
    tables = _read_tables(source, options, by_status).into(findings)
    all_are_refused = bool(tables) and all(table.refusal for table in tables)
    if not any(table.names for table in tables) and not all_are_refused:
        findings.append(Remark(messages.name_list_is_empty(source.address)))
    names = _names_that_count(tables, source.address)
    columns = [column for table in tables for column in table.values]
    answers = {name: answer for table in tables for name, answer in table.answers}
    return ListedNames(names, columns, answers, warnings_of(findings))


def _read_tables(
    source: Source, options: ReadOptions, by_status: bool
) -> WithFindings[list[_NameTable]]:
    """Read each table of a file, or of the files in an archive.

    `options.keep` holds the row filters, and `by_status` is as in `read_names`.
    """
    findings: list[Finding] = []
    tables = []
    with opened([source]) as files:
        for file in files:
            if not file.is_table:
                continue
            with unpacked(file) as content:
                for grid in items_of(_grids(content, file.address, options), findings):
                    tables.append(_read_table(grid, options, by_status).into(findings))
    return WithFindings(tables, findings)


def _names_that_count(tables: list[_NameTable], label: str) -> list[str]:
    """Return the names of all tables with a header, which may stand beside sheets of notes.

    With no such table, every sheet must be a bare list, and only one may hold names.
    """
    if any(table.has_header for table in tables):
        return [name for table in tables if table.has_header for name in table.names]
    for table in tables:
        if table.refusal:
            raise table.refusal
    lists = [table.names for table in tables if table.names]
    if len(lists) > 1:
        raise InputError(messages.name_list_has_several_sheets(label))
    return lists[0] if lists else []


def _grids(path: Path, label: str, options: ReadOptions) -> Iterator[Grid | Finding]:
    """Yield the grids of a file. Plain text and a plan's JSON are read in ways of their own."""
    if not binary_format(path):
        decoded = decode(path, label, options.encoding)
        yield from decoded.findings
        text = decoded.value
        start = text.start()
        if not (is_json(start) or is_markup(start) or is_framed(start)):
            yield _plain_text_grid(text)
            return
        picks = _picks_of_plan(text)
        if picks is not None:
            yield Grid(Place(label, "record"), in_chunks(picks), ["supplier"])
            return
    sheets_seen = set()
    for item in file_grids(path, label, options, _header_score, silent):
        if isinstance(item, Grid):
            sheets_seen.add(item.sheet)
            if item.sheet == "Outlook" and "Schedule" in sheets_seen:
                continue  # in the workbook of a schedule, that sheet lists manufacturers
        yield item


def _picks_of_plan(text: TextFile) -> list[tuple[Row, int]] | None:
    """Return the picks, if the text is a plan's JSON. Its reasons name other suppliers too."""
    if '"suppliers"' not in text.start():
        return None
    with suppress(ValueError, TypeError, LookupError, RecursionError):
        plan = json.loads(text.whole())
        if "stop_reason" in plan:
            return [([pick["id"]], number) for number, pick in enumerate(plan["suppliers"], 1)]
    return None


def _plain_text_grid(text: TextFile) -> Grid:
    """Read a text file. A comma separates cells only under a header that says so.

    Without such a header each line is one name, so that "Acme, Inc." stays whole.
    """
    table = read_delimited(text, None, _header_score, silent)
    lines = [line.strip(" \t\x1a") for line in _LINE_END.split(text.whole(), limits.ROWS)]
    limits.check_shape(text.label, len(lines), 1)
    separator = "," if table.separator == " " else table.separator
    first_name = 0
    follows_gap = True
    for index, line in enumerate(lines[:HEAD_ROWS]):
        cells = [cell for cell in line.replace('"', "").split(separator) if cell.strip()]
        if _is_header(cells, follows_gap):
            if len(cells) > 1:
                return table
            first_name = index + 1
            break
        follows_gap = bool(_FILLER.match(line)) or line.startswith("#")
    lines = lines[first_name:]
    if all(line.endswith((",", ";")) for line in lines if line):  # saved by a spreadsheet
        lines = [line.strip(",;") for line in lines]
    numbered = enumerate(lines, first_name + 1)
    rows = (([_unquoted(line)], number) for number, line in numbered if not _FILLER.match(line))
    return Grid(Place(text.label), in_chunks(rows), ["supplier"])


def _unquoted(line: str) -> str:
    """Return the name on a line, without the quotes or the apostrophe that CSV may have added."""
    quoted = _QUOTED.fullmatch(line)
    name = quoted[1].replace('""', '"') if quoted else line
    return unguard_formula(name)


def _header_score(row: Row) -> int:
    """Score a row 2 for a supplier's header, 1 for one like "Name", and else 0."""
    texts = [cell for cell in row if isinstance(cell, str)]
    if any(role_of(text) == "supplier" for text in texts):
        return 2
    if any(header_key(text) in _FALLBACK_HEADERS for text in texts):
        return 1
    return 0


def _is_header(row: Row, follows_gap: bool) -> bool:
    """Tell whether a row is a list's header.

    "Supplier" always is. A word like "Vendor" or "Name" could be a firm's name, so it counts only
    if it `follows_gap`: at the top, or after an empty line or a comment.
    """
    if any(fold(str(cell)) == "supplier" for cell in row):
        return True
    return follows_gap and _header_score(row) > 0


def _read_table(grid: Grid, options: ReadOptions, by_status: bool) -> WithFindings[_NameTable]:
    """Find a grid's column of suppliers, and read the names that count."""
    findings: list[Finding] = []
    head = grid.head().into(findings)
    bare_column = _bare_column(head) if grid.headers is None else None
    if bare_column is not None:
        headers = [""] * (bare_column + 1)
        layout = ColumnRoles(grid.place, headers, columns={"supplier": bare_column})
    else:
        layout = take_header(grid, options, _header_score).into(findings)
        _assign_roles(layout)
    if "supplier" not in layout.columns:
        problem = messages.name_list_lacks_supplier_column(layout.place.label, layout.listing())
        return WithFindings(_NameTable([], refusal=InputError(problem)), findings)

    rows: list[ListedRow] = []
    for chunk_rows, lines in items_of(checked_chunks(grid, layout, options, silent), findings):
        rows += map(ListedRow, as_rows(chunk_rows), lines)
    reader = _ListReader(grid, layout)
    if LISTED_NAME in layout.headers:
        names = reader.reviewed_suppliers(rows).into(findings)
        return WithFindings(_NameTable(names, has_header=True), findings)
    rows = shown_rows(rows, grid, layout.columns["supplier"]).into(findings)
    rows = reader.rows_that_count(rows, options.keep, by_status).into(findings)
    names = [reader.supplier(row) for row in rows]
    values = list(_columns_of_values(grid, layout, rows, names)) if rows else []
    said = [(name, answer_in(row, layout)) for name, row in zip(names, rows, strict=True)]
    answers = [(name, answer) for name, answer in said if answer and answer.is_down]
    return WithFindings(_NameTable(names, bare_column is None, None, values, answers), findings)


def _columns_of_values(
    grid: Grid, layout: ColumnRoles, rows: list[ListedRow], names: list[str]
) -> Iterator[ListedValues]:
    """Yield each column that holds a value of the suppliers, with just these rows."""
    for position, header in enumerate(layout.headers):
        known = [
            column
            for column in value_columns()
            if role_of(header) == column or is_header_of(COLUMNS[column], header)
        ]
        resembled = [column for column in value_columns() if role_meant_by(header) == column]
        for column in known or resembled:
            numbered = [
                ([str(name), row.cell(position)], row.line)
                for row, name in zip(rows, names, strict=True)
            ]
            currencies = {1: grid.currencies[position]} if position in grid.currencies else {}
            table = Grid(
                grid.place, in_chunks(numbered), ["supplier", header], currencies=currencies
            )
            lines = {name: row.line for row, name in zip(rows, names, strict=True)}
            yield ListedValues(column, table, lines, misspelt=None if known else header)


def _bare_column(head: FirstRows) -> int | None:
    """Return the position of the names, if the first rows fill one column and have no header."""
    filled = {at for row in head.rows for at, cell in enumerate(row) if cell not in ("", None)}
    if len(filled) > 1:
        return None
    for row, line in zip(head.rows, head.lines, strict=True):
        if _is_header(row, follows_gap=line - 1 not in head.lines):
            return None
    return max(filled, default=0)


def _assign_roles(layout: ColumnRoles) -> None:
    """Enter in a list's layout the columns of the supplier, its name, and the disrupted flag."""
    fits = _supplier_columns(layout.headers)
    pair = find_id_and_name(layout, fits)
    if pair:
        layout.columns["supplier_name"] = pair.name_column
        layout.columns["supplier"] = pair.id_column
    elif len(fits) > 1:
        label = layout.place.label
        headers = [layout.headers[position] for position in fits]
        raise InputError(messages.name_list_has_several_supplier_columns(label, headers))
    elif fits:
        layout.columns["supplier"] = fits[0]
    for position, header in enumerate(layout.headers):
        names_a_supplier = role_of(header) == "supplier" and is_description(header)
        is_name = names_a_supplier or header_key(header) in ("name", "name1")
        if is_name and fits and position != layout.columns["supplier"]:
            layout.columns.setdefault("supplier_name", position)
        if role_of(header) == "disrupted":
            layout.columns["disrupted"] = position


def _supplier_columns(headers: list[str]) -> list[int]:
    """Return the positions of the headers that best fit the supplier."""
    exact = [at for at, header in enumerate(headers) if fold(header) == "supplier"]
    known = [at for at, header in enumerate(headers) if role_of(header) == "supplier"]
    usual = [at for at in known if is_usual(headers[at])]
    if exact or known:
        return exact or usual or known
    for fallback in _FALLBACK_HEADERS:
        fits = [at for at, header in enumerate(headers) if header_key(header) == fallback]
        if fits:
            return fits
    return []


class _ListReader:
    """Turns the rows of one table into the suppliers that they name."""

    def __init__(self, grid: Grid, layout: ColumnRoles) -> None:
        """Take a table whose column of suppliers is known."""
        self._layout = layout
        self._place = grid.place
        self._is_text_file = bool(grid.separator)
        self._is_sheet = grid.sheet is not None

    def rows_that_count(
        self, rows: list[ListedRow], only: Mapping[str, Sequence[str]], by_status: bool
    ) -> WithFindings[list[ListedRow]]:
        """Return the rows whose suppliers are listed. `read_names` explains the arguments."""
        findings: list[Finding] = []
        label = self._place.label
        rows = chosen_rows(rows, self._layout, only)
        if self._is_sheet:
            rows = self._without_errors(rows).into(findings)
        blank_lines = [row.line for row in rows if not self.supplier(row)]
        if blank_lines:
            unit = self._place.unit
            findings.append(Remark(messages.listed_rows_name_nobody(label, unit, blank_lines)))
            rows = [row for row in rows if self.supplier(row)]
        rows = latest_rows(rows, self._layout).into(findings)
        if "disrupted" in self._layout.columns:
            marked = [row for row in rows if self._value(row, "disrupted", as_disrupted)]
            unmarked = len(rows) - len(marked)
            if unmarked:
                findings.append(Remark(messages.listed_rows_not_marked(label, unmarked)))
            rows = marked
        elif not only:
            rows = stopped_rows(rows, self._layout, by_status).into(findings)
        return WithFindings(rows, findings)

    def reviewed_suppliers(self, rows: list[ListedRow]) -> WithFindings[list[str]]:
        """Return the marked suppliers of a table of matches, which has a row for each candidate.

        A listed name is reviewed once one of its rows says yes, or all of them say no.
        """
        label = self._place.label
        if "disrupted" not in self._layout.columns:
            raise InputError(messages.review_lacks_its_marks(label))
        listed_at = self._layout.headers.index(LISTED_NAME)
        suppliers = []
        confirmed = set()
        unmarked = []
        for row in rows:
            name = unguard_formula(text_of(row.cells[listed_at]))
            mark = self._value(row, "disrupted", as_flag)
            if mark is None:
                unmarked.append(name)
            elif mark:
                supplier = self._value(row, "supplier", as_name)
                if not supplier:
                    where = self._place.at(row.line)
                    raise InputError(messages.reviewed_name_has_no_supplier(where, name))
                suppliers.append(tidy_name(supplier))
                confirmed.add(name)
        still_open = [name for name in dict.fromkeys(unmarked) if name and name not in confirmed]
        if not still_open:
            return WithFindings(suppliers)
        return WithFindings(suppliers, [Remark(messages.names_not_yet_reviewed(label, still_open))])

    def _value(self, row: ListedRow, role: str, convert: Callable[[object], _Value]) -> _Value:
        """Convert a row's cell of some role. An error names the row."""
        cell = row.cell(self._layout.columns[role])
        if self._is_text_file and cell:
            cell = unguard_formula(cell)
        try:
            return convert(cell)
        except BadValueError as error:
            raise error.at(self._place.at(row.line)) from None

    def supplier(self, row: ListedRow) -> str:
        """Return a row's supplier, by number and name if it has both, or "" if it has neither."""
        number = tidy_name(self._value(row, "supplier", as_name) or "")
        name = ""
        if "supplier_name" in self._layout.columns:
            name = tidy_name(self._value(row, "supplier_name", as_name) or "")
        return NumberAndName(number, name) if number and name else number or name

    def _without_errors(self, rows: list[ListedRow]) -> WithFindings[list[ListedRow]]:
        """Leave out a sheet's rows whose supplier or disrupted flag is an error such as #N/A."""
        findings = []
        columns = self._layout.columns
        for role, position in columns.items():
            broken = [row for row in rows if is_error(row.cell(position))]
            if not broken or role not in ("supplier", "disrupted"):
                continue
            from rss.io.tables.error_cells import error_cells_doubt  # it imports Polars

            errors = list({row.cell(position) for row in broken})
            lines = [row.line for row in broken]
            suppliers = []
            if role == "disrupted":
                suppliers = [text_of(row.cell(columns["supplier"])) for row in broken]
            findings.append(error_cells_doubt(role, errors, self._place, lines, suppliers))
            rows = [row for row in rows if not is_error(row.cell(position))]
        return WithFindings(rows, findings)
