"""Checks of the status columns that have no role.

A source that is blocked, expired or disqualified would count as a live one, and so pass for a
second source. A supplier that a status calls stopped would count as operating. Neither is changed
here: the doubt names the option that does it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from rss.io.cells.statuses import (
    DeadMark,
    dead_marks,
    is_barred,
    is_status,
    is_stopped,
    is_unavailable,
)
from rss.io.cells.text import text_of, tidy_text
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import TableKind
from rss.io.findings import Finding, Suspicion
from rss.io.options import NAME_ROLES
from rss.io.rows import FILTER, LINE, distinct_values, where
from rss.messages import input_rows as messages
from rss.messages.findings import AllNames, AllRows


class _MarkedRows(NamedTuple):
    """The rows that bear one mark in one column, which has this name in the frame."""

    name: str
    header: str
    mark: DeadMark
    is_marked: pl.Series


def check_unread_statuses(rows: TableRows) -> Iterator[Finding]:
    """Report a status that calls suppliers stopped, in a table with no disrupted column."""
    if "supplier" not in rows.frame or "disrupted" in rows.frame:
        return
    for name, header in rows.evidence("status").items():
        if not is_status(header):
            continue
        frame = rows.frame.drop_nulls(_name_roles(rows))
        stopped = frame["supplier"].filter(where(frame[name], _says_only_stopped))
        if not stopped.is_empty():
            yield Suspicion(
                kind="unread_status",
                seen=messages.status_marks_stopped_suppliers(header, AllNames()),
                assumed=messages.stopped_suppliers_count_as_operating(),
                fix=messages.read_status_as_disrupted(header),
                effect="disruption",
                source=rows.place.label,
                names=distinct_values(stopped),
            )


def _says_only_stopped(cell: object) -> bool:
    """Tell whether a status means a stop. "Suspended" may as well mean a dead source."""
    return bool(is_stopped(cell)) and not is_barred(cell)


def _name_roles(rows: TableRows) -> list[str]:
    """Return the names that a table has, which together say which source a row is about."""
    return [role for role in NAME_ROLES if role in rows.frame]


def check_dead_sources(rows: TableRows) -> Iterator[Finding]:
    """Report the sources that a column marks as dead, and for which no row is live."""
    statuses = rows.evidence("status")
    if "supplier" not in rows.frame or not statuses:
        return
    keys = _name_roles(rows)
    frame = rows.frame.drop_nulls(keys)
    all_marked = []
    for name, header in statuses.items():
        cells = frame[name].fill_null("")
        for mark in dead_marks(header):
            if mark.test is is_unavailable and is_status(header):
                continue  # there it tells of a stop, which `check_unread_statuses` reports
            all_marked.append(_MarkedRows(name, header, mark, where(cells, mark.test)))
    certainly_dead = [marked.is_marked for marked in all_marked if marked.mark.is_certain]

    for marked in all_marked:
        if not marked.is_marked.any():
            continue
        live = frame.filter(~pl.any_horizontal(marked.is_marked, *certainly_dead))
        # An old row does no harm beside a live one for the same source.
        dead = frame.filter(marked.is_marked).join(live, keys, "anti", maintain_order="left")
        if dead.is_empty():
            continue
        if marked.mark.is_certain or _has_live_rivals(dead, live, keys):
            yield _dead_source_doubt(rows, dead, marked)


def _has_live_rivals(dead: pl.DataFrame, live: pl.DataFrame, keys: list[str]) -> bool:
    """Tell whether a need with a marked source has one with no mark too."""
    need = [key for key in keys if key != "supplier"]
    return bool(need) and not dead.join(live, need, "semi").is_empty()


def _dead_source_doubt(rows: TableRows, dead: pl.DataFrame, marked: _MarkedRows) -> Suspicion:
    """Return the doubt about the rows that one mark shows to be dead."""
    cells = distinct_values(dead[marked.name].fill_null(""))
    values = sorted({tidy_text(text_of(cell)) for cell in cells})
    date_filter = marked.mark.date_filter
    if rows.table.layout.kind == TableKind.SUPPLIERS:  # a filter would only drop its attributes
        fix = messages.take_supplier_out_as_missing()
    else:
        fix = messages.drop_the_dead_sources(marked.header, values, date_filter)
    is_by_edge = "product" in dead
    return Suspicion(
        kind="dead_source",
        seen=messages.column_marks_dead_sources(marked.header, values, date_filter, AllRows()),
        assumed=messages.dead_sources_count_as_live(),
        fix=fix,
        effect="false_source",
        source=rows.place.label,
        unit=rows.place.unit,
        lines=dead[LINE].to_list(),
        names=() if is_by_edge else distinct_values(dead["supplier"]),
        edges=dead.select(_name_roles(rows)).unique() if is_by_edge else None,
    )


def check_lost_needs(before: TableRows, kept: pl.DataFrame, spec: str) -> Iterator[Finding]:
    """Report the products whose last source a filter has left out as dead.

    Such a product vanishes from the network, which hides a need that nobody can supply.

    Args:
        before: The rows before the filter.
        kept: Those of them that it kept.
        spec: The filter's column, as the user named it.
    """
    need = ["manufacturer", "product"]
    frame = before.frame
    if len(kept) == len(frame) or before.table.layout.kind != TableKind.SUPPLY:
        return
    if not all(role in frame for role in need):
        return
    lost = frame.drop_nulls(need).join(kept, need, "anti", maintain_order="left")
    for mark in dead_marks(spec):
        dead = lost.filter(where(lost[FILTER + spec], mark.test))
        if mark.is_certain and not dead.is_empty():
            yield Suspicion(
                kind="no_live_source",
                seen=messages.filter_left_no_source(spec, AllNames()),
                assumed=messages.filtered_need_is_not_orphaned(),
                fix=messages.give_need_a_row_of_its_own(),
                effect="rows",
                source=before.place.label,
                unit=before.place.unit,
                lines=dead[LINE].to_list(),
                role="product",
                names=distinct_values(dead["product"]),
            )
