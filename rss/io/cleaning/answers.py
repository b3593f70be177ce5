"""The repairs that read a survey's statuses, and keep each supplier's latest answer.

A column "Status" may as well be a vendor master's, with "Active" and "Blocked". So it is read only
if its words are those of a survey.
"""

from collections.abc import Iterator

import polars as pl

from rss.io.cells.answers import (
    WHY_HEADER,
    Answer,
    answer_of,
    as_disrupted,
    asks_for_a_status,
    check_share_in,
    is_about_an_event,
    is_date_of_answer,
    order_of_answers,
)
from rss.io.cells.statuses import is_barred
from rss.io.cells.text import cell_key, flag_of, text_of, tidy_text
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import TableKind
from rss.io.findings import Finding, Remark, WithFindings
from rss.io.options import ATTRIBUTE, SITE
from rss.io.rows import column, converted, distinct_values, unpacked, where
from rss.messages import uncertainty as messages
from rss.model.columns import SPREAD_OF, STATUS_COLUMNS
from rss.model.today import day_or_today

_TIMES = (*SPREAD_OF, *SPREAD_OF.values(), "stopped_on")
_NOT_UNDERSTOOD = Answer(is_down=True)


def read_statuses(rows: TableRows) -> WithFindings[TableRows]:
    """Let a status give `disrupted`, and `chance` and `output_share` where those are empty.

    The other values have been read by now. The cells of `disrupted` have not.
    """
    frame = rows.frame
    name = "disrupted" if "disrupted" in frame else _survey_status(rows)
    if name is None:
        return WithFindings(rows)
    is_a_flag = name == "disrupted"
    converted(frame, name, check_share_in)  # for its error

    def answer(cell: object) -> Answer | None:
        """Read one cell. A blank says nothing."""
        if not cell_key(cell) or (is_a_flag and flag_of(cell) is not None):
            return None
        return answer_of(cell) or _NOT_UNDERSTOOD

    def of_answers(field: str) -> pl.Series:
        """Return one field of each row's answer, as numbers."""
        return converted(frame, name, lambda cell: getattr(answer(cell), field, None), pl.Float64)

    for role in STATUS_COLUMNS:
        said = of_answers(role)
        if said.is_not_null().any():
            frame = frame.with_columns(
                frame.get_column(role, default=said).fill_null(said).alias(role)
            )
    lacks_share = of_answers("lacks_its_share") == 1
    if "output_share" in frame:
        lacks_share &= frame["output_share"].is_null()
    findings = list(_doubts(rows, name, lacks_share.fill_null(False)))
    flags = converted(frame, name, as_disrupted, pl.Float64) if is_a_flag else of_answers("is_down")
    return WithFindings(rows.with_frame(frame.with_columns(disrupted=flags)), findings)


def _survey_status(rows: TableRows) -> str | None:
    """Return the frame's name for the column of a survey's statuses, if there is just one."""
    found = [
        name
        for name, header in rows.evidence("status").items()
        if asks_for_a_status(header) and _holds_answers(rows, rows.frame[name])
    ]
    return found[0] if len(found) == 1 else None


def _holds_answers(rows: TableRows, cells: pl.Series) -> bool:
    """Tell whether a column's words are about an event, and not about who may be a source."""
    if _is_our_workbook(rows):
        return True
    is_understood = where(cells, lambda cell: answer_of(cell) is not None)
    is_telling = where(cells, is_about_an_event)
    is_about_a_source = where(cells, lambda cell: is_barred(cell) is not None)
    if (is_about_a_source & ~is_understood).sum() >= max(is_telling.sum(), 1):
        return False
    has_times = any(role in rows.frame for role in (*_TIMES, *STATUS_COLUMNS))
    if has_times:
        return (is_understood & ~is_about_a_source).any()
    if rows.table.layout.kind == TableKind.SUPPLIERS:
        return is_telling.any()
    # In a row of supply, a plain "Damaged" may be about the part or the order.
    telling = set(map(answer_of, distinct_values(cells.filter(is_telling))))
    return bool(telling - {Answer(True), Answer(False)})


def _is_our_workbook(rows: TableRows) -> bool:
    """Tell whether `rss export --survey` wrote a table."""
    return WHY_HEADER in rows.table.layout.headers


def _doubts(rows: TableRows, name: str, lacks_share: pl.Series) -> Iterator[Finding]:
    """Name the statuses that are empty or not understood, and the partial stops with no share."""
    frame = rows.frame
    label = rows.place.label
    is_unknown = where(frame[name], lambda cell: cell_key(cell) and answer_of(cell) is None)
    if name != "disrupted" and is_unknown.any():
        unknown = frame.filter(is_unknown)
        cells = [tidy_text(text_of(cell)) for cell in distinct_values(unknown[name])]
        yield Remark(messages.statuses_are_not_understood(label, cells, _suppliers(unknown)))
    is_empty = ~where(frame[name], cell_key)
    if name != "disrupted" and rows.table.layout.kind == TableKind.SUPPLIERS:
        unanswered = set(_suppliers(frame.filter(is_empty))) - set(
            _suppliers(frame.filter(~is_empty))
        )
        if unanswered:
            yield Remark(messages.statuses_are_empty(label, sorted(unanswered)))
    if lacks_share.any():
        yield Remark(
            messages.partial_stops_have_no_share(label, _suppliers(frame.filter(lacks_share)))
        )


def _suppliers(frame: pl.DataFrame) -> list[str]:
    """Name the suppliers of some rows."""
    return sorted(map(text_of, distinct_values(column(frame, "supplier"))))


def keep_latest_answers(rows: TableRows) -> WithFindings[TableRows]:
    """Give all rows of a supplier that answers several times its latest status and times."""
    frame = rows.frame
    answers = [role for role in ("disrupted", *STATUS_COLUMNS, *_TIMES) if role in frame]
    is_a_survey = rows.table.layout.kind == TableKind.SUPPLIERS and SITE not in frame
    if not (answers and is_a_survey and frame["supplier"].is_duplicated().any()):
        return WithFindings(rows)
    differing = frame.unique(["supplier", *answers]).filter(pl.col("supplier").is_duplicated())
    if differing.is_empty():
        return WithFindings(rows)
    order = _order_by_date(rows)
    ordered = frame if order is None else frame[order]
    # A later row that leaves something out does not take it back. What belongs together goes so.
    groups = [("disrupted", *STATUS_COLUMNS), ("stopped_on",), ("help_days", "help_days_spread")]
    groups.append(("recovery_days", "recovery_days_spread", "back_on", "back_on_spread"))
    latest: list[pl.Expr] = []
    for group in groups:
        roles = [role for role in group if role in frame]
        if roles:
            says_any = pl.any_horizontal(pl.col(roles).is_not_null())
            latest += [pl.col(role).filter(says_any).last().over("supplier") for role in roles]
    attributes = [role for role in frame.columns if role.startswith(ATTRIBUTE)]
    latest += [pl.col(role).drop_nulls().last().over("supplier") for role in attributes]
    twice = messages.suppliers_answer_twice(rows.place.label, _suppliers(differing), bool(order))
    return WithFindings(rows.with_frame(ordered.with_columns(latest)), [Remark(twice)])


def _order_by_date(rows: TableRows) -> list[int] | None:
    """Return the order of the rows by the dates of their answers, if a column has those."""
    layout = rows.table.layout
    for role, position in layout.columns.items():
        if role.startswith(ATTRIBUTE) and is_date_of_answer(layout.headers[position]):
            return order_of_answers(unpacked(rows.frame[role]), day_or_today(rows.options.today))
    return None


def tidy_our_workbook(rows: TableRows) -> WithFindings[TableRows]:
    """Leave out the attributes of a survey that rss wrote, and warn of two answers in one row."""
    if not _is_our_workbook(rows):
        return WithFindings(rows)
    frame = rows.frame
    attributes = [role for role in frame.columns if role.startswith(ATTRIBUTE)]
    rows = rows.with_frame(frame.drop(set(attributes) - {"supplier_name"}))
    if "back_on" not in frame or "recovery_days" not in frame:
        return WithFindings(rows)
    with_both = frame.drop_nulls(["back_on", "recovery_days"])
    if with_both.is_empty():
        return WithFindings(rows)
    warning = messages.date_wins_over_days(rows.place.label, _suppliers(with_both))
    return WithFindings(rows, [Remark(warning)])
