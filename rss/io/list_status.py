"""Deciding which rows of a list of stopped suppliers count, for `name_lists.py`.

Such a list often has a column like "Status" or "Recovered?", and keeps the suppliers that are back.
A row is left out only if it plainly says that its supplier operates. Whatever is less plain counts
as listed, and is reported.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from rss.errors import InputError
from rss.io.cells.answers import (
    Answer,
    answer_of,
    asks_for_a_status,
    check_share_in,
    is_date_of_answer,
    order_of_answers,
)
from rss.io.cells.dates import matcher
from rss.io.cells.statuses import is_status, is_stopped
from rss.io.cells.text import BadValueError, cell_key, flag_of, text_of, tidy_text
from rss.io.detect.column_roles import ColumnRoles, absent_column
from rss.io.findings import Finding, Remark, Suspicion, WithFindings
from rss.io.formats.grid import Cell, Row
from rss.io.list_columns import has_bare_id, is_a_plan
from rss.messages import name_lists as messages
from rss.messages.findings import AllNames
from rss.messages.uncertainty import suppliers_answer_twice
from rss.model.today import current_day

# The end of a header such as "Affected by the flood" or "Recovered on".
_OCCASION = re.compile(r" (by|durch|par|por) .*| (on|at|date)$", re.IGNORECASE)


class ListedRow(NamedTuple):
    """One row of a list, and the line on which it stands."""

    cells: Row
    line: int

    def cell(self, position: int) -> Cell:
        """Return the cell at a position, or None if the row ends before it."""
        return self.cells[position] if position < len(self.cells) else None

    def with_cell(self, position: int, cell: Cell) -> "ListedRow":
        """Return the row with another cell at one position."""
        cells = [self.cell(at) for at in range(max(len(self.cells), position + 1))]
        cells[position] = cell
        return ListedRow(cells, self.line)


class _StatusColumn(NamedTuple):
    """A column that may be a status, and for each row whether it says stopped, or None."""

    position: int
    stopped: list[bool | None]


def shown_name(row: ListedRow, layout: ColumnRoles) -> str:
    """Return a row's supplier by its number, or by its name if that number may be the row's."""
    number = tidy_text(text_of(row.cell(layout.columns["supplier"])))
    if "supplier_name" not in layout.columns or (number and not is_row_number(number, layout)):
        return number
    return tidy_text(text_of(row.cell(layout.columns["supplier_name"]))) or number


def is_row_number(number: str, layout: ColumnRoles) -> bool:
    """Tell whether a cell of the suppliers' column may just number its row, or its incident."""
    return has_bare_id(layout) and number.isdecimal()


def chosen_rows(
    rows: list[ListedRow], layout: ColumnRoles, only: Mapping[str, Sequence[str]]
) -> list[ListedRow]:
    """Return the rows that have one of the wanted values in each column of `only`."""
    for spec, values in only.items():
        position = layout.find(spec)
        if position is None:
            raise InputError(absent_column(layout, spec, may_be_constant=False))
        matches = matcher(values)
        rows = [row for row in rows if matches(row.cell(position))]
    return rows


def latest_rows(rows: list[ListedRow], layout: ColumnRoles) -> WithFindings[list[ListedRow]]:
    """Leave out the rows that a later status of the same supplier outdates.

    Without dates, only a suspected stop is outdated. Other rows may be about several of its sites.
    """
    dated = [at for at, header in enumerate(layout.headers) if is_date_of_answer(header)]
    order = order_of_answers([row.cell(dated[0]) for row in rows], current_day()) if dated else None
    answered: dict[str, list[ListedRow]] = defaultdict(list)  # by supplier, the oldest first
    for row in rows if order is None else [rows[position] for position in order]:
        answered[cell_key(shown_name(row, layout))].append(row)
    outdated = {}
    for *earlier, last in answered.values():
        if not earlier or answer_in(last, layout) is None:
            continue
        for row in earlier:
            said = answer_in(row, layout)
            if order or (said and said.chance is not None and said != answer_in(last, layout)):
                outdated[row.line] = shown_name(row, layout)
    if not outdated:
        return WithFindings(rows)
    kept = [row for row in rows if row.line not in outdated]
    twice = suppliers_answer_twice(layout.place.label, sorted(set(outdated.values())), bool(order))
    return WithFindings(kept, [Remark(twice)])


def answer_in(row: ListedRow, layout: ColumnRoles) -> Answer | None:
    """Return what a row's status says in words, if it has one that is understood."""
    for position, header in enumerate(layout.headers):
        is_a_status = position == layout.columns.get("disrupted") or asks_for_a_status(header)
        if not is_a_status:
            continue
        try:
            check_share_in(row.cell(position))
        except BadValueError as error:
            raise error.at(layout.place.at(row.line)) from None
        answer = answer_of(row.cell(position))
        if answer:
            return answer
    return None


def says_down(row: ListedRow, layout: ColumnRoles) -> bool:
    """Tell whether a row's flag or its status plainly says that the supplier is down."""
    if "disrupted" in layout.columns and flag_of(row.cell(layout.columns["disrupted"])):
        return True
    answer = answer_in(row, layout)
    return answer is not None and answer.is_down


def stopped_rows(
    rows: list[ListedRow],
    layout: ColumnRoles,
    times: Collection[int],
    *,
    may_leave_out: bool,
    may_be_what_if: bool,
) -> WithFindings[list[ListedRow]]:
    """Return the rows that count by their status.

    Args:
        rows: The list's rows.
        layout: Its columns.
        times: The positions of those that hold times, and so are no status.
        may_leave_out: If False, all rows count, and a status is only reported.
        may_be_what_if: Whether all rows count if none of them has stopped.
    """
    columns = [column for column in _status_columns(rows, layout) if column.position not in times]
    if not columns:
        return WithFindings(rows)
    telling = [column for column in columns if set(column.stopped) != {None}]
    shown = max(telling or columns, key=lambda column: len(set(column.stopped))).position
    verdicts = [_verdict(telling, index) for index in range(len(rows))]
    operating = [row for row, stopped in zip(rows, verdicts, strict=True) if stopped is False]

    # A row is unsure unless it says stopped, and no other row says that its supplier operates.
    operating_keys = {cell_key(shown_name(row, layout)) for row in operating}
    kept = []
    unsure = []
    for row, stopped in zip(rows, verdicts, strict=True):
        if stopped is not False:
            kept.append(row)
            if stopped is None or cell_key(shown_name(row, layout)) in operating_keys:
                unsure.append(row)

    if may_leave_out and (kept or not may_be_what_if):
        left_out = _report(operating, layout, shown, were_left_out=True)
        return WithFindings(kept, [*left_out, *_report(unsure, layout, shown)])
    if operating or unsure:
        return WithFindings(rows, list(_report(rows, layout, shown)))
    return WithFindings(rows)


def _verdict(columns: list[_StatusColumn], index: int) -> bool | None:
    """Tell whether a row's supplier is stopped. It is None if no column says, or they disagree."""
    said = {column.stopped[index] for column in columns} - {None}
    return said.pop() if len(said) == 1 else None


def _status_columns(rows: list[ListedRow], layout: ColumnRoles) -> list[_StatusColumn]:
    """Return the columns without a role that may be a status. A plan's file has none."""
    if is_a_plan(layout.headers):
        return []
    columns = []
    for position, header in enumerate(layout.headers):
        if position in layout.columns.values():
            continue
        stopped = _read_as_status(header, [cell_key(row.cell(position)) for row in rows])
        if stopped is not None:
            columns.append(_StatusColumn(position, stopped))
    return columns


def _read_as_status(header: str, keys: list[str]) -> list[bool | None] | None:
    """Return whether each cell of a column says stopped, or None if the column is no status.

    The cells are given by their `cell_key`. A column that may be a status, but whose words do not
    show which rows count, gives None for every cell.
    """
    distinct = set(keys)
    filled = distinct - {""}
    yes_means_stopped = is_stopped(_OCCASION.sub("", header))
    meanings = _meanings(distinct, yes_means_stopped)
    if asks_for_a_status(header):
        for key in filled:
            answer = answer_of(key)
            if answer or is_stopped(key) is not None:  # "OK - no power" is no plain answer
                meanings[key] = answer.is_down if answer else None
    understood = sum(meanings[key] is not None for key in filled)
    undecided: list[bool | None] = [None] * len(keys)

    header_asks = asks_for_a_status(header) or yes_means_stopped is not None
    if understood and (header_asks or understood == len(distinct)):
        return [meanings[key] for key in keys]
    if understood and understood == len(filled):  # with gaps and no such header, these are remarks
        return undecided
    is_yes_or_no = all(flag_of(key) is not None for key in filled)
    may_be_status = is_status(header) or is_yes_or_no or yes_means_stopped is False
    sets_rows_apart = len(distinct) > 1 or "closed" in distinct
    is_hedged = header_asks and any(is_stopped(key) is False for key in filled)
    if False in meanings.values() or is_hedged or (may_be_status and sets_rows_apart):
        return undecided
    return None


def _meanings(keys: set[str], yes_means_stopped: bool | None) -> dict[str, bool | None]:
    """Return for each of a column's distinct cells whether it says stopped, or None.

    Yes and no count only under a header like "Stopped?" or "Recovered?", and only if at least half
    of the different cells are one of them.
    """
    meanings = {key: is_stopped(key) for key in keys}
    filled = keys - {""}
    flags = {key: flag_of(key) for key in filled if flag_of(key) is not None}
    if yes_means_stopped is None or 2 * len(flags) < len(filled):
        return meanings
    for key, flag in flags.items():
        meanings[key] = flag == yes_means_stopped
    has_only_crosses = bool(filled) and all(flags.get(key) for key in filled)
    if yes_means_stopped and has_only_crosses:
        meanings[""] = False
    return meanings


def _report(
    rows: list[ListedRow], layout: ColumnRoles, position: int, were_left_out: bool = False
) -> Iterator[Finding]:
    """Report what the status column at a position holds for some rows, if there are any."""
    if not rows:
        return
    header = layout.title(position)
    seen = messages.list_has_status_column(header, values_at(rows, position), AllNames())
    if were_left_out:
        assumed = messages.operating_rows_were_left_out()
    else:
        assumed = messages.all_rows_count_as_listed()
    yield doubt_about_rows(rows, layout, header, kind="list_status", seen=seen, assumed=assumed)


def values_at(rows: list[ListedRow], position: int) -> tuple[str, ...]:
    """Return the distinct texts that some rows hold in one column, in their order."""
    return tuple(dict.fromkeys(tidy_text(text_of(row.cell(position))) for row in rows))


def doubt_about_rows(
    rows: list[ListedRow], layout: ColumnRoles, header: str, *, kind: str, seen: str, assumed: str
) -> Suspicion:
    """Return the doubt whether some rows are stops, which the column with this header raises."""
    return Suspicion(
        kind=kind,
        seen=seen,
        assumed=assumed,
        fix=messages.choose_the_listed_rows(header),
        effect="disruption",
        source=layout.place.label,
        unit=layout.place.unit,
        lines=[row.line for row in rows],
        names=[shown_name(row, layout) for row in rows],
    )
