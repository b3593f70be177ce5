"""Which rows of a list of stopped suppliers count, where it has a status or yes/no column."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rss.arguments import either
from rss.errors import InputError
from rss.io.checks.cells import cell_key, flag_of, text_of, tidy_text
from rss.io.checks.filters import matcher
from rss.io.detect.column_roles import ColumnRoles, lacks
from rss.io.doubts.statuses import is_status, is_stopped
from rss.io.formats.grid import Row
from rss.io.notes import Notes
from rss.wording import quoted, some_quoted

Listed = list[tuple[Row, int]]  # rows with their lines
_OCCASION = re.compile(r" (by|durch|par|por) .*| (on|at|date)$", re.IGNORECASE)


class _Column(NamedTuple):
    position: int
    stopped: list[bool | None]  # for each row; None where its cell does not tell


def chosen_rows(listed: Listed, layout: ColumnRoles, only: Mapping[str, Sequence[str]]) -> Listed:
    for spec, values in only.items():
        if (position := layout.find(spec)) is None:
            raise InputError(lacks(layout, spec).partition(" For a constant")[0])
        matches = matcher(values)
        listed = [pair for pair in listed if matches(_cell(pair[0], position))]
    return listed


def stopped_rows(listed: Listed, layout: ColumnRoles, decide: bool, notes: Notes) -> Listed:
    """A row is left out only if it plainly says that its supplier operates, and `decide` is set."""
    if {"rank", "gain"} <= set(layout.headers):  # a plan
        return listed
    positions = [i for i in range(len(layout.headers)) if i not in layout.columns.values()]
    columns = [found for i in positions if (found := _status_column(listed, layout, i))]
    telling = [column for column in columns if set(column.stopped) != {None}]
    if not columns:
        return listed
    said = [{column.stopped[row] for column in telling} - {None} for row in range(len(listed))]
    shown = max(telling or columns, key=lambda column: len(set(column.stopped)))
    operating = [says == {False} for says in said]
    # If none has stopped, the list may be a what-if.
    decide = decide and not all(operating)
    supplier = layout.columns["supplier"]
    back = {cell_key(row[supplier]) for (row, _), up in zip(listed, operating, strict=True) if up}
    unsure = [
        pair
        for pair, says, up in zip(listed, said, operating, strict=True)
        if not (up and decide) and (says != {True} or cell_key(pair[0][supplier]) in back)
    ]
    if decide and any(operating):
        gone = [pair for pair, up in zip(listed, operating, strict=True) if up]
        _report(gone, layout, shown.position, notes, left_out=True)
        listed = [pair for pair, up in zip(listed, operating, strict=True) if not up]
        _report(unsure, layout, shown.position, notes)
    elif unsure:
        _report(unsure if decide else listed, layout, shown.position, notes)
    return listed


def _cell(row: Row, position: int) -> Any:
    return row[position] if position < len(row) else None


def _status_column(listed: Listed, layout: ColumnRoles, position: int) -> _Column | None:
    header, cells = layout.headers[position], [_cell(row, position) for row, _ in listed]
    keys = set(map(cell_key, cells))
    filled = keys - {""}
    flags = {key: flag_of(key) for key in keys}
    yes_is_stopped = is_stopped(_OCCASION.sub("", header))
    meanings = {key: is_stopped(key) for key in keys}
    if yes_is_stopped is not None and 2 * sum(f is not None for f in flags.values()) >= len(filled):
        meanings |= {key: f == yes_is_stopped for key, f in flags.items() if f is not None}
        if yes_is_stopped and filled and all(flags[key] for key in filled):  # crosses
            meanings[""] = False
    known = sum(meanings[key] is not None for key in filled)
    if known and (is_status(header) or yes_is_stopped is not None or known == len(filled)):
        is_remark = known < len(keys) and not is_status(header) and yes_is_stopped is None
        return _Column(position, [None if is_remark else meanings[cell_key(c)] for c in cells])
    is_yes_no = all(flags[key] is not None for key in filled)
    differs = len(keys) > 1 or "closed" in keys
    if False in meanings.values() or (
        differs and (is_status(header) or is_yes_no or yes_is_stopped is False)
    ):
        return _Column(position, [None] * len(cells))
    return None


def _report(
    rows: Listed, layout: ColumnRoles, position: int, notes: Notes, left_out: bool = False
) -> None:
    if not rows:
        return
    header = layout.title(position)
    values = some_quoted(dict.fromkeys(tidy_text(text_of(_cell(r, position))) for r, _ in rows))
    flag = either(f"--only {quoted(header + '=VALUE')}", f"only={{{header!r}: VALUE}}")
    notes.doubt(
        "list_status",
        f"{quoted(header)} holds {values} for {{names}}.",
        "They were left out, since they operate." if left_out else "They all count as listed.",
        f"{flag} chooses the rows that count.",
        effect="disruption",
        source=layout.place.label,
        unit=layout.place.unit,
        lines=[line for _, line in rows],
        names=[tidy_text(text_of(row[layout.columns["supplier"]])) for row, _ in rows],
    )
