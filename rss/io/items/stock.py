"""The stock that can be used, and the use, row by row."""

import re
from collections.abc import Iterator

import polars as pl

from rss.errors import AnswerError, InputError, message_of
from rss.io.cells.dates import days_meant, month_meant
from rss.io.cells.text import cell_key, flag_of, text_of
from rss.io.detect.item_headers import means
from rss.io.findings import Finding, LeftOutOfItems, Remark, Suspicion, WithFindings
from rss.io.items.facts import stacked_facts
from rss.io.items.subtotals import without_subtotals
from rss.io.items.table import ItemTable
from rss.io.rows import ITEM, LINE, converted, distinct_values, where
from rss.messages import input_items as messages
from rss.messages.findings import AllNames

# A status, or the name of a place, for stock that cannot be used.
_UNUSABLE = re.compile(
    r"\b(block(ed|ing)|inspect|quality|quarant|scrap|damage|defect|reject|expired|restricted"
    r"|non-?conform|unavailable|not available|unusable|non-?nettable|gesperrt|sperr|ausschuss"
    r"|schrott|verschrott|bloqu|rebut|(on )?hold\b|(qi|qc|qa|mrb)\b)"
    r"|prüf|qualität|検査|保留|不良|廃棄|ブロック|质检|检验|待检|冻结|报废"
    r"|^(virtual|partners?)( locations)?/"  # Odoo's counterparts of real places
)
_USABLE = re.compile(
    r"|\W*(unrestricted.*|available|active|ok|good|free|released|approved|accepted|passed|usable"
    r"|normal|in stock|on hand|nettable|saleable|sellable|frei.*|verfügbar|f|利用可能.*|良品"
    r"|非限制.*|可用|合格|正常|(quality|inspection|qc|qa) (ok|passed|approved|released))\W*"
)
_MOST_STATUSES = 12  # a column with more different cells holds something else
_UNUSABLE_CODES = ("q", "s", "x", "2", "3")  # SAP's stock types for inspection and blocked


def read_stock(table: ItemTable) -> WithFindings[pl.DataFrame]:
    """Return the stock of each row. What cannot be used counts as 0, so its item has a value."""
    findings: list[Finding] = []
    places = table.each("warehouse") + table.each("place")
    table = without_subtotals(table, "on_hand").into(findings)
    if not table.has("counted_on"):
        table = _of_the_latest_period(table, places).into(findings)
        findings += _check_unread_dates(table, places)

    is_unusable = _unusable_rows(table, places).into(findings)
    findings += table.left_out(is_unusable, "unusable", "on_hand")
    usable = table.only(~is_unusable)
    units = usable.numbers("on_hand").into(findings)
    units = _without_unusable_columns(usable, units).into(findings)

    places += table.each("batch")
    if means(table.header("counted_on"), "snapshot") and not table.repeats_items:
        places = []  # a later report replaces the stock of all places
    unusable = table.only(is_unusable)
    nothing = pl.zeros(len(unusable.frame), pl.Float64, eager=True)
    frames = [
        part.facts("on_hand", values, group=part.groups(places), day=part.days_of_counts())
        for part, values in ((usable, units), (unusable, nothing))
    ]
    stock = pl.concat(frames).drop_nulls(["item", "value"])
    if table.repeats_items:
        stock = table.each_once(stock, "on_hand", ["item", "plant", "group", "day"])
    return WithFindings(stock, findings)


def _rows_that_differ(table: ItemTable, places: list[str], keys: list[str]) -> pl.Series:
    """Flag the rows whose item, place and batch come again with other cells in some columns."""
    rows = pl.DataFrame(
        {
            "item": table.names("product"),
            "plant": table.plants(),
            "place": table.groups(places + table.each("batch")),
            "cells": table.groups(keys),
        }
    )
    return rows.select(pl.col("cells").n_unique().over("item", "plant", "place") > 1).to_series()


def _of_the_latest_period(table: ItemTable, places: list[str]) -> WithFindings[ItemTable]:
    """Keep the last month's rows of a report that has each item's stock for several months."""
    periods = table.each("stock_period")
    if not periods:
        return WithFindings(table)
    is_repeated = _rows_that_differ(table, places, periods)
    if not is_repeated.any():
        return WithFindings(table)
    months = converted(table.frame, ITEM + periods[0], month_meant, pl.Date)
    if len(periods) > 1 or months.has_nulls():  # week 1 may come before week 52, or after it
        headers = [table.header(key) for key in periods]
        raise table.error_at(is_repeated, messages.stock_has_several_periods(headers))
    rows = pl.DataFrame({"item": table.names("product"), "plant": table.plants(), "month": months})
    is_old = rows.select(pl.col("month") < pl.col("month").max().over("item", "plant")).to_series()
    return WithFindings(table.only(~is_old), table.left_out(is_old, "older_count"))


def _check_unread_dates(table: ItemTable, places: list[str]) -> Iterator[Finding]:
    """Report rows that are added up although they differ in a date, which may be their count's."""
    for key in table.each("attribute"):
        first_cells = table.layout.cells(table.layout.item_columns[key])
        filled = [cell for cell in first_cells if cell]
        if not filled or not all(map(days_meant, filled)):
            continue
        is_repeated = _rows_that_differ(table, places, [key])
        if is_repeated.any():
            yield Suspicion(
                kind="stock_dates",
                seen=messages.stock_has_several_dates(table.header(key)),
                assumed=messages.rows_were_added_up(),
                fix=messages.name_the_day_of_the_count(table.header(key)),
                effect="values",
                source=table.label,
                unit=table.layout.place.unit,
                lines=table.frame[LINE].filter(is_repeated).to_list(),
            )


def _unusable_rows(table: ItemTable, places: list[str]) -> WithFindings[pl.Series]:
    """Tell for each row whether its status, its place or a tick says that it cannot be used."""
    statuses = table.each("status")
    statuses += [key for key in table.each("attribute") if _holds_statuses(table, key)]
    is_unusable = table.any_cell(statuses, _is_unusable_status) | table.any_cell(
        places, _is_unusable
    )
    stock_types = [key for key in statuses if means(table.header(key), "stock_type")]
    is_unusable |= table.any_cell(stock_types, lambda cell: cell_key(cell) in _UNUSABLE_CODES)
    for key in table.each("unusable"):
        if _holds_ticks(table, key):
            is_unusable |= where(table.cells(key), flag_of)
    findings: list[Finding] = []
    for key in statuses:
        is_unknown = ~is_unusable & where(table.cells(key), _is_unknown_status)
        if is_unknown.any():
            findings.append(_unknown_status_doubt(table.only(is_unknown), key))
    return WithFindings(is_unusable, findings)


def _holds_statuses(table: ItemTable, key: str) -> bool:
    """Tell whether a column has only words such as "Free" and "Blocked", and of both sorts."""
    cells = distinct_values(table.cells(key))
    if len(cells) > _MOST_STATUSES:
        return False
    others = [cell for cell in cells if cell_key(cell) and not _is_unusable_status(cell)]
    has_both = bool(others) and any(map(_is_unusable_status, cells))
    return has_both and not any(map(_is_unknown_status, others))


def _is_unusable(cell: object) -> bool:
    """Tell whether a cell has a word such as "Blocked" or "Quarantine"."""
    key = cell_key(cell).replace("_", " ")
    return bool(_UNUSABLE.search(key)) and not _USABLE.fullmatch(key)


def _is_unusable_status(cell: object) -> bool:
    """Tell whether a status rules out its stock. Goods on their way are not on hand either."""
    return _is_unusable(cell) or "transit" in cell_key(cell)


def _is_unknown_status(cell: object) -> bool:
    """Tell whether a status is none of those that mean usable stock."""
    return not _USABLE.fullmatch(cell_key(cell))


def _unknown_status_doubt(rows: ItemTable, key: str) -> Suspicion:
    """Return the doubt about rows whose status is not understood."""
    return Suspicion(
        kind="stock_status",
        seen=messages.stock_has_unknown_status(rows.header(key), AllNames()),
        assumed=messages.unknown_status_counts_as_usable(),
        fix=messages.drop_unusable_stock(rows.header(key)),
        effect="values",
        source=rows.label,
        unit=rows.layout.place.unit,
        lines=rows.frame[LINE].to_list(),
        role="product",
        names=[text_of(cell) for cell in distinct_values(rows.cells(key))],
    )


def _holds_ticks(table: ItemTable, key: str) -> bool:
    """Tell whether a column such as "Blocked" says yes or no of each row, and is no amount."""
    if means(table.header("on_hand"), "unrestricted") or means(table.header(key), "transfer"):
        return False
    cells = [cell for cell in distinct_values(table.cells(key)) if cell_key(cell)]
    return all(flag_of(cell) is not None for cell in cells)


def _without_unusable_columns(table: ItemTable, units: pl.Series) -> WithFindings[pl.Series]:
    """Report the stock in columns such as "Blocked", and take it out of a "Total stock"."""
    findings: list[Finding] = []
    is_in_total = means(table.header("on_hand"), "total_stock")
    for key in table.each("unusable"):
        amount = 0.0 if _holds_ticks(table, key) else table.total(key)
        if not amount:
            continue
        header = table.header(key)
        is_taken_out = is_in_total and not means(header, "transfer")
        if is_taken_out:
            units = (units - table.numbers(key).value.fill_null(0)).clip(lower_bound=0)
        rows = int(where(table.cells(key), lambda cell: cell_key(cell).strip("0.,-")).sum())
        findings.append(LeftOutOfItems(table.label, "unusable", rows, amount))
        stock = table.header("on_hand")
        findings.append(
            Remark(messages.stock_column_left_out(table.label, header, amount, stock, is_taken_out))
        )
    return WithFindings(units, findings)


def read_use(table: ItemTable) -> WithFindings[pl.DataFrame]:
    """Return the use of each item, by plant where one is given."""
    findings: list[Finding] = []
    rates = table.numbers("use_per_day").into(findings)
    use = table.facts("use_per_day", rates, day=table.dates("counted_on"))
    use = use.drop_nulls(["item", "value"])
    if table.has("counted_on"):
        latest = pl.col("day").max().over("item", "plant")
        use = use.filter(pl.col("day").is_null() | (pl.col("day") == latest))
    return WithFindings(table.rates_to_add(use, "use_per_day"), findings)


def read_days_counted(table: ItemTable) -> WithFindings[pl.DataFrame]:
    """Return the day on which each row's `stock_days` were counted, if the table has both."""
    if "stock_days" not in table.frame:
        return WithFindings(stacked_facts([]))
    try:
        days = table.days_of_counts()
    except InputError as error:
        if not any(map(days_meant, distinct_values(table.cells("counted_on")))):
            raise
        raise AnswerError(message_of(error)) from None
    counted = table.facts("stock_days", table.frame["stock_days"], day=days)
    return WithFindings(counted.drop_nulls(["item", "value", "day"]))
