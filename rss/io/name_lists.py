"""Reading a list of suppliers, such as those that an event has stopped.

A list is one name on each line, a table with a supplier column, a plan that rss wrote, or a table
of matched names that comes back from its review. It is read row by row, since a list is short and
importing Polars would take longer than reading it.

    list_files.py    opens the file           list_status.py   which rows count by their status
    list_columns.py  what the headers mean    list_periods.py  which rows count by their dates
    list_totals.py   rows that sum up others  list_values.py   the columns of values
"""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from rss.errors import InputError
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
from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.header_row import take_header
from rss.io.findings import Finding, Remark, WithFindings, items_of
from rss.io.formats.grid import FirstRows, Grid, as_rows
from rss.io.formats.unseen_rows import shown_rows
from rss.io.list_columns import (
    assign_roles,
    bare_column,
    declared_column,
    has_bare_id,
    header_score,
    time_meanings,
)
from rss.io.list_files import list_grids
from rss.io.list_periods import current_rows, spans_in
from rss.io.list_status import (
    ListedRow,
    answer_in,
    chosen_rows,
    is_row_number,
    latest_rows,
    stopped_rows,
)
from rss.io.list_totals import total_rows
from rss.io.list_values import ListedValues, ValueColumns, may_hold_durations, with_units
from rss.io.merging import warnings_of
from rss.io.options import ReadOptions
from rss.io.sources import Source, find_sources, opened, unpacked
from rss.io.tables.row_lengths import checked_chunks
from rss.messages import name_lists as messages
from rss.model.names import LISTED_NAME, NumberAndName
from rss.progress import silent

_Value = TypeVar("_Value")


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
        by_status: Whether to leave out the rows whose status or dates show no stop today.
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
                for grid in items_of(list_grids(content, file.address, options), findings):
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


def _read_table(grid: Grid, options: ReadOptions, by_status: bool) -> WithFindings[_NameTable]:
    """Find a grid's column of suppliers, and read the names that count."""
    findings: list[Finding] = []
    head = grid.head().into(findings)
    only_column = bare_column(head) if grid.headers is None else None
    if only_column is not None:
        headers = [""] * (only_column + 1)
        layout = ColumnRoles(grid.place, headers, columns={"supplier": only_column})
    else:
        layout = take_header(grid, options, header_score).into(findings)
        assign_roles(layout)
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
    table = reader.read(rows, head, options.keep, by_status).into(findings)
    return WithFindings(table._replace(has_header=only_column is None), findings)


class _ListReader:
    """Turns the rows of one table into the suppliers that they name."""

    def __init__(self, grid: Grid, layout: ColumnRoles) -> None:
        """Take a table whose column of suppliers is known."""
        self._grid = grid
        self._layout = layout
        self._place = grid.place
        self._is_text_file = bool(grid.separator)
        self._is_sheet = grid.sheet is not None
        self._meanings = time_meanings(layout.headers)

    def read(
        self,
        rows: list[ListedRow],
        head: FirstRows,
        only: Mapping[str, Sequence[str]],
        by_status: bool,
    ) -> WithFindings[_NameTable]:
        """Return the suppliers that count, with their values.

        `head` holds the table's first rows, with any title. `read_names` explains the rest.
        """
        findings: list[Finding] = []
        layout = self._layout
        header_line = layout.header_line or 0
        titles = [row for row, line in zip(*head, strict=True) if line < header_line]
        durations = may_hold_durations(layout, self._meanings)
        rows = self._without_totals(rows).into(findings)
        rows = with_units(rows, layout, durations, titles).into(findings)
        rows = shown_rows(rows, self._grid, layout.columns["supplier"]).into(findings)
        rows = self._with_a_supplier(chosen_rows(rows, layout, only)).into(findings)
        findings += self._check_row_numbers(rows)
        rows = self._rows_that_count(rows, bool(only), by_status).into(findings)
        if not rows:
            return WithFindings(_NameTable([]), findings)

        names = [self.supplier(row) for row in rows]
        # Of suppliers that are back, only the columns that say so in any table give a day.
        meanings = self._meanings if by_status else {}
        columns = ValueColumns(layout, rows, meanings, are_down=by_status)
        values = columns.tables(self._grid, names).into(findings)
        said = [(name, answer_in(row, layout)) for name, row in zip(names, rows, strict=True)]
        answers = [(name, answer) for name, answer in said if answer and answer.is_down]
        return WithFindings(_NameTable(names, values=values, answers=answers), findings)

    def _without_totals(self, rows: list[ListedRow]) -> WithFindings[list[ListedRow]]:
        """Leave out the rows that sum up others."""
        columns = self._layout.columns
        name_columns = [columns[role] for role in ("supplier", "supplier_name") if role in columns]
        totals = total_rows([row.cells for row in rows], name_columns)
        if not totals:
            return WithFindings(rows)
        lines = [rows[index].line for index in totals]
        warning = messages.listed_rows_are_totals(self._place.label, self._place.unit, lines)
        return WithFindings([row for row in rows if row.line not in lines], [Remark(warning)])

    def _with_a_supplier(self, rows: list[ListedRow]) -> WithFindings[list[ListedRow]]:
        """Leave out the rows that name nobody."""
        findings: list[Finding] = []
        if self._is_sheet:
            rows = self._without_errors(rows).into(findings)
        blank_lines = [row.line for row in rows if not self.supplier(row)]
        if blank_lines:
            label, unit = self._place.label, self._place.unit
            findings.append(Remark(messages.listed_rows_name_nobody(label, unit, blank_lines)))
            rows = [row for row in rows if self.supplier(row)]
        return WithFindings(rows, findings)

    def _check_row_numbers(self, rows: list[ListedRow]) -> Iterator[Finding]:
        """Warn if a bare "id" runs 1, 2, 3, and no other column is known to hold the names."""
        layout = self._layout
        others = [
            header
            for at, header in enumerate(layout.headers)
            if at not in (*layout.columns.values(), *self._meanings) and not declared_column(header)
        ]
        if not (rows and others and has_bare_id(layout)) or "supplier_name" in layout.columns:
            return
        numbers = [self.supplier(row) for row in rows]
        if numbers == [str(number) for number in range(1, len(rows) + 1)]:
            yield Remark(messages.list_ids_may_number_the_rows(self._place.label, others))

    def _rows_that_count(
        self, rows: list[ListedRow], were_chosen: bool, by_status: bool
    ) -> WithFindings[list[ListedRow]]:
        """Return the rows whose suppliers are down today, by their dates and their status.

        If the user's filter has chosen the rows, only a column `disrupted` leaves any more out.
        """
        findings: list[Finding] = []
        layout = self._layout
        latest = latest_rows(rows, layout).into(findings)
        if "disrupted" in layout.columns:
            marked = [row for row in latest if self._value(row, "disrupted", as_disrupted)]
            unmarked = len(latest) - len(marked)
            if unmarked:
                findings.append(
                    Remark(messages.listed_rows_not_marked(self._place.label, unmarked))
                )
            latest = marked
        rows = latest
        if by_status:
            rows = current_rows(latest, layout, self._meanings, not were_chosen).into(findings)
        if "disrupted" in layout.columns or were_chosen:
            return WithFindings(rows, findings)
        # A column such as "Recovered" is a status if it holds yes and no, and not dates.
        times = [at for at in self._meanings if by_status and any(spans_in(latest, at))]
        stopped = stopped_rows(
            rows, layout, times, may_leave_out=by_status, may_be_what_if=len(rows) == len(latest)
        )
        return WithFindings(stopped.into(findings), findings)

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
        if not (number and name):
            return number or name
        return NumberAndName(number, name, may_be_row_number=is_row_number(number, self._layout))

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
