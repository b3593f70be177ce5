"""Rows whose source is blocked, expired or disqualified, and would count as a live one."""

import datetime
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import polars as pl

from rss.arguments import either
from rss.io.checks.cells import cell_key, flag_of, text_of, tidy_text
from rss.io.checks.dates import days_meant
from rss.io.detect.column_roles import TableKind
from rss.io.detect.headers import header_key, words
from rss.io.doubts.statuses import is_barred, is_status, is_stopped, may_be_barred
from rss.io.notes import Notes
from rss.io.options import NAME_ROLES
from rss.io.rows import LINE, distinct, unpacked, where
from rss.io.table import Table
from rss.wording import quoted, some_quoted

_VALID_TO = re.compile(
    r"valid(ity)?(to|until|till|thru|through|end)|effective(to|until)|(approved|qualified)until|"
    r"gültigbis|gueltigbis|gültigkeitsende|^bdatu$|^datbi$|findevalidit|val(able|ide)jusqu|"
    r"v[aá]lid[oa](hasta|até|a$|fino)|findevalidez|finevalidit|geldigtot|giltigtill|ważn[ey]do|"
    r"platnostdo|действ\w+до|有効期限|有効終了|有效期至|有效至|유효종료"
)
# These may as well end an order or a batch.
_ENDS = re.compile(
    r"expir|end(date)?$|dateend|ablauf|enddatum|datedefin|vencimiento|scadenza|終了日"
)
_VALID_FROM = re.compile(r"validfrom|effectivefrom|gültigab|gueltigab|^vdatu$|débutdevalidit")
_OTHER_BLOCKS = re.compile("payment|invoice|zahl|stock|bestand|qty|quantity")
_VALUES_SHOWN = 5


class _Sign(NamedTuple):
    test: Callable[[Any], Any]  # of a cell
    certain: bool  # else it counts only where one product has both dead and live sources
    comparison: str = ""  # for dates


_BY_VALUE = [_Sign(is_barred, True), _Sign(may_be_barred, False)]


def signs_of(header: str) -> list[_Sign]:
    """How a column with this header would mark a dead source."""
    key, today = header_key(header), datetime.date.today()
    if _OTHER_BLOCKS.search(key):
        return []
    if _VALID_TO.search(key) or (_ENDS.search(key) and not is_barred(header)):
        ended = lambda cell: max(days_meant(cell), default=today) < today  # noqa: E731
        return [_Sign(ended, bool(_VALID_TO.search(key)), "<today")]
    if _VALID_FROM.search(key):
        return [_Sign(lambda cell: min(days_meant(cell), default=today) > today, True, ">today")]
    barred = True if may_be_barred(header) else is_barred(header)
    if barred is not None:

        def is_marked(cell: Any) -> bool:
            flag = flag_of(cell)
            if flag is None and barred and is_barred(cell) is None:  # SAP's codes: L, S, 01
                return 0 < len(cell_key(cell)) <= 2
            return bool(is_barred(cell)) if flag is None else flag == barred

        unticked = [_Sign(lambda cell: not cell_key(cell), False)] * (len(words(header)) == 1)
        return [_Sign(is_marked, not may_be_barred(header)), *unticked * (not barred)]
    return _BY_VALUE


def may_mark(header: str, sample: list[Any]) -> bool:
    """Whether a column is worth reading for this check, by its header or its first cells."""
    cells = {cell for cell in sample if isinstance(cell, str)}
    worded = any(is_barred(cell) is not None or may_be_barred(cell) for cell in cells)
    signs = signs_of(header)
    return (is_status(header) or worded) if signs is _BY_VALUE else bool(signs)


def report_dead_sources(
    rows: pl.DataFrame, columns: dict[str, str], table: Table, notes: Notes
) -> None:
    """`columns` maps those of `rows` that may hold a status to their headers."""
    keys, place = [role for role in NAME_ROLES if role in rows], table.layout.place
    if "supplier" not in keys or not columns:
        return
    rows = rows.drop_nulls(keys)
    marks = []
    for name, header in columns.items():
        if "disrupted" not in rows and is_status(header):
            _report_stopped(rows, name, header, table, notes)
        cells = rows[name].fill_null("")
        marks += [(cells, header, sign, where(cells, sign.test)) for sign in signs_of(header)]
    for cells, header, sign, marked in marks:
        if not marked.any():
            continue
        certain = [other for _, _, its_sign, other in marks if its_sign.certain]
        live = rows.filter(~pl.any_horizontal(marked, *certain))
        # An old row does no harm beside a live one for the same source.
        dead = rows.with_columns(mark=cells).filter(marked)
        dead = dead.join(live, keys, "anti", maintain_order="left")
        rivals = len(keys) > 1 and len(dead.join(live, keys[:-1], "semi"))
        if dead.is_empty() or not (sign.certain or rivals):
            continue
        values = sorted({tidy_text(text_of(cell)) for cell in unpacked(distinct(dead["mark"]))})
        held = {"<today": "a past date", ">today": "a future date"}.get(sign.comparison)
        by_edge = "product" in keys
        notes.doubt(
            "dead_source",
            f"{quoted(header)} holds {held or some_quoted(values)} in {{rows}}, so these may not "
            "be live sources.",
            "They count as live.",
            _fix(header, sign, values, table.layout.kind),
            effect="false_source",
            source=place.label,
            unit=place.unit,
            lines=dead[LINE].to_list(),
            names=() if by_edge else _sellers(dead),
            edges=dead.select(keys).unique() if by_edge else None,
        )


def _sellers(rows: pl.DataFrame) -> list[str]:
    return unpacked(distinct(rows["supplier"]))


def _fix(header: str, sign: _Sign, values: list[str], kind: TableKind) -> str:
    if kind == TableKind.SUPPLIERS:  # a filter would only drop its attributes
        return either("--missing NAME", "missing=NAME") + " takes a supplier out of the network."
    wanted = [sign.comparison] if sign.comparison else values[:_VALUES_SHOWN]
    tests = [quoted(header + "=" * (not sign.comparison) + value) for value in wanted]
    flags = either(" ".join(f"--drop {test}" for test in tests), f"drop={ {header: wanted}!r}")
    return f"{flags} leaves them out."


def _report_stopped(rows: pl.DataFrame, name: str, header: str, table: Table, notes: Notes) -> None:
    stopped = rows.filter(where(rows[name], lambda cell: is_stopped(cell) and not is_barred(cell)))
    if len(stopped):
        flag = either(
            f"--column {quoted('disrupted=' + header)}", f"columns={ {'disrupted': header}!r}"
        )
        notes.doubt(
            "unread_status",
            f"{quoted(header)} seems to mark suppliers as stopped: {{names}}.",
            "They count as operating.",
            f"{flag} reads it.",
            effect="disruption",
            source=table.layout.place.label,
            names=_sellers(stopped),
        )


def report_lost_needs(
    before: pl.DataFrame, after: pl.DataFrame, spec: str, table: Table, notes: Notes
) -> None:
    """Filtering out a product's last source hides a need that nobody can supply."""
    keys = ["manufacturer", "product"]
    if (
        len(before) == len(after)
        or table.layout.kind != TableKind.SUPPLY
        or not set(keys) <= set(before.columns)
    ):
        return
    lost = before.drop_nulls(keys).join(after, keys, "anti", maintain_order="left")
    for sign in signs_of(spec):
        dead = lost.filter(where(lost[f"filter {spec}"], sign.test))
        if sign.certain and len(dead):
            notes.doubt(
                "no_live_source",
                f"the filter on {quoted(spec)} left no source for {{names}}.",
                "Such a product is not in the network, so it does not count as orphaned.",
                "If it is still needed, give it a row with no supplier.",
                effect="rows",
                source=table.layout.place.label,
                unit=table.layout.place.unit,
                lines=dead[LINE].to_list(),
                role="product",
                names=unpacked(distinct(dead["product"])),
            )
