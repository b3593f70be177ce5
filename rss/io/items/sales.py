"""Demand, from rates or from orders, and what a unit is worth."""

import re
from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from rss.io.cells.amounts import AmountReader
from rss.io.cells.text import cell_key, flag_of
from rss.io.cleaning.currencies import MoneyColumn, in_one_currency
from rss.io.cleaning.table_rows import UnconvertedAmounts
from rss.io.cleaning.values import report_assumed_point
from rss.io.detect.item_headers import means, unit_in
from rss.io.detect.units import unit_of
from rss.io.findings import Finding, OrderPeriod, Remark, Suspicion, WithFindings
from rss.io.items.facts import stacked_facts
from rss.io.items.table import ItemTable
from rss.io.rows import ITEM, converted
from rss.messages import input_items as messages
from rss.model.columns import ITEM_COLUMNS

_CANCELLED = re.compile(
    r"(?<!not )(?<!nicht )\b(cancel|void|rejected|deleted|storn|abgesagt|gelöscht|annul|anulad)"
    r"|取消|取り消|キャンセル|作废"
)
# The status or the type of a document that is no sale, or none yet.
_NO_SALE = re.compile(
    r"quot(e|ation)( sent)?|estimate|draft|opportunity|blanket order|credit (memo|note)"
    r"|(sales )?return(s|ed)?( order| authori[sz]ation)?|purchase( order)?|transfer( order)?"
    r"|(posi|nega)tive adjmt\.?|consumption|output|angebot|entwurf|gutschrift|retoure|見積|返品"
)
_LONG_GAP = 90  # days without an order, from which on a date may be a typing error


class UnitValues(NamedTuple):
    """One table's margins or prices as facts, and their currencies."""

    facts: pl.DataFrame
    unconverted: list[UnconvertedAmounts]


def without_cancelled(table: ItemTable, role: str) -> WithFindings[ItemTable]:
    """Leave out the rows that a status or a tick calls cancelled, and say the sum of a role."""
    is_cancelled = table.any_cell(
        table.each("status"), lambda cell: _CANCELLED.search(cell_key(cell))
    )
    is_cancelled |= table.any_cell(table.each("cancelled"), _is_ticked)
    return WithFindings(table.only(~is_cancelled), table.left_out(is_cancelled, "cancelled", role))


def without_other_documents(orders: ItemTable) -> WithFindings[ItemTable]:
    """Leave out the quotes, drafts, returns and purchases that stand among the orders."""
    columns = orders.each("status") + orders.each("document_type")
    is_other = orders.any_cell(columns, lambda cell: _NO_SALE.fullmatch(cell_key(cell)))
    findings = orders.left_out(is_other, "no_sale", "order_quantity")
    return WithFindings(orders.only(~is_other), findings)


def _is_ticked(cell: object) -> bool:
    """Tell whether a cell says yes, or gives a reason, such as SAP's reason for rejection."""
    return bool(cell_key(cell)) and flag_of(cell) is not False


def read_rates(table: ItemTable) -> WithFindings[pl.DataFrame]:
    """Return the demand of each row of a table of rates. Those of several customers add up."""
    findings: list[Finding] = []
    rates = table.numbers("demand_per_day").into(findings)
    demand = table.facts("demand_per_day", rates)
    if table.is_bill:  # what is sold is the parent
        demand = demand.with_columns(item=table.names("manufacturer"), unit=pl.lit(None, pl.String))
    demand = demand.drop_nulls(["item", "value"])
    return WithFindings(table.rates_to_add(demand, "demand_per_day"), findings)


def read_orders(table: ItemTable) -> WithFindings[pl.DataFrame]:
    """Return the units and the day of each order."""
    findings: list[Finding] = []
    units = table.numbers("order_quantity").into(findings)
    days = table.dates("due_on")
    is_undated = units.is_not_null() & days.is_null()
    if is_undated.any():
        raise table.error_at(is_undated, messages.order_has_no_date())
    orders = table.facts("order_quantity", units, day=days)
    return WithFindings(orders.drop_nulls(["item", "value"]), findings)


def as_demand(orders: pl.DataFrame) -> WithFindings[pl.DataFrame]:
    """Divide the orders by the days from the first of all to the last, both counted."""
    if orders.is_empty():
        return WithFindings(orders)
    dates: list[date] = orders["day"].unique().sort().to_list()
    period = OrderPeriod(dates[0], dates[-1])
    sources = orders["source"].unique(maintain_order=True).to_list()
    said = messages.demand_is_sum_over_period(
        sources, str(period.first), str(period.last), period.days
    )
    doubts = [*_check_period(orders, dates, period)] or [*_check_monthly_totals(dates, sources[0])]
    findings = [period, Remark(said), *doubts]
    rates = pl.Series(orders["value"].to_numpy() / period.days)
    return WithFindings(orders.with_columns(value=rates), findings)


def _check_period(
    orders: pl.DataFrame, dates: list[date], period: OrderPeriod
) -> Iterator[Finding]:
    """Report a period that is mostly one gap. A single stray date would thin out all demand."""
    for before, after in pairwise(dates):
        gap = (after - before).days
        if gap < _LONG_GAP or 2 * gap < period.days:
            continue
        sides = (orders.filter(pl.col("day") <= before), orders.filter(pl.col("day") >= after))
        strays = min(sides, key=len)
        if 4 * len(strays) > len(orders):
            continue
        source = strays["source"][0]
        yield Suspicion(
            kind="order_period",
            seen=messages.orders_have_a_long_gap(str(before), str(after)),
            assumed=messages.gap_counts_as_days_without_sales(),
            fix=messages.drop_the_stray_orders(),
            effect="values",
            source=source,
            lines=strays.filter(pl.col("source") == source)["line"].to_list(),
        )


def _check_monthly_totals(dates: list[date], source: str) -> Iterator[Finding]:
    """Report a single date, or one for each month. The period then lacks a month of the sales."""
    are_firsts = all(day.day == 1 for day in dates)
    are_lasts = all(day.day == monthrange(day.year, day.month)[1] for day in dates)
    if len(dates) == 1 or are_firsts or are_lasts:
        yield Suspicion(
            kind="order_period",
            seen=messages.orders_may_be_totals(len(dates)),
            assumed=messages.totals_make_demand_too_great(),
            fix=messages.give_a_rate_for_totals(),
            effect="values",
            source=source,
        )


def read_unit_values(table: ItemTable) -> WithFindings[UnitValues]:
    """Return each row's margin or price, with the units that are sold at it."""
    header = table.header("unit_value")
    is_margin = not means(header, "price", "sales_price")
    reader = table.amount_reader("unit_value", signed=is_margin)  # an order may make a loss
    # In "Price (EUR/m)" the m is a metre, and no million.
    multiple = 1.0 if unit_in(header) else unit_of(ITEM_COLUMNS["unit_value"], header)
    read_cell = partial(_as_money, reader, multiple)
    values = converted(table.frame, ITEM + "unit_value", read_cell, pl.Float64)
    findings = list(report_assumed_point(reader, table.frame, ITEM + "unit_value", "unit_value"))
    if table.has("price_base"):  # SAP's price is for 1, 10 or 100 units
        values = values / table.numbers("price_base").value.replace(0, 1).fill_null(1)

    unconverted: list[UnconvertedAmounts] = []
    position = table.layout.item_columns.get("unit_value")
    if position is not None:
        currencies = ITEM + "currency" if table.has("currency") else None
        money = MoneyColumn("unit_value", ITEM + "unit_value", position, currencies)
        values, unconverted = in_one_currency(values, table.rows, money)
    findings += _say_what_is_taken(table, is_margin)

    facts = table.facts("unit_value", values).with_columns(is_margin=is_margin)
    for role in ("order_quantity", "demand_per_day"):
        if table.has(role) and not table.repeats_items:
            facts = facts.with_columns(weight=table.numbers(role).value)
    if table.is_bill:
        facts = facts.with_columns(item=table.names("manufacturer"), unit=pl.lit(None, pl.String))
    return WithFindings(UnitValues(facts.drop_nulls(["item", "value"]), unconverted), findings)


def _as_money(reader: AmountReader, multiple: float, cell: object) -> float | None:
    """Read an amount under a header that may say "in thousands"."""
    value = reader(cell)
    return None if value is None else value * multiple


def _say_what_is_taken(table: ItemTable, is_margin: bool) -> Iterator[Finding]:
    """Say that a price stands for the loss, or that a margin was preferred to one."""
    if "unit_value" in table.layout.named_items or not table.header("unit_value"):
        return
    header = table.header("unit_value")
    prices = [other for other in table.layout.headers if means(other, "price", "sales_price")]
    if not is_margin:
        yield Remark(messages.price_taken_as_unit_value(table.label, header))
    elif prices:
        yield Remark(messages.margin_preferred_to_price(table.label, header, prices[0]))


def check_line_totals(tables: Sequence[ItemTable]) -> Iterator[Finding]:
    """Say that sales with only a line's total have no unit value."""
    if any(table.has("unit_value") for table in tables):
        return
    for table in tables:
        is_sales = table.has("order_quantity") or table.has("demand_per_day")
        headers = table.layout.headers
        totals = [header for header in headers if means(header, "line_total", "bare_margin")]
        if is_sales and totals:
            yield Remark(messages.line_total_is_no_unit_value(table.label, totals[0]))


def combined_demand(rates: pl.DataFrame, orders: pl.DataFrame) -> WithFindings[pl.DataFrame]:
    """Return the rates, and the orders of the items that have none. Both would count twice."""
    rated = rates.filter(~pl.col("is_aside"))
    has_rate = orders["item"].is_in(rated["item"].implode())
    findings = []
    if has_rate.any():
        count = orders["item"].filter(has_rate).n_unique()
        findings.append(Remark(messages.rates_win_over_orders(count)))
    return WithFindings(stacked_facts([rates, orders.filter(~has_rate)]), findings)


def mean_values(values: pl.DataFrame) -> pl.DataFrame:
    """Return each item's margin, or else its price, as a mean that is weighted by units."""
    values = values.filter(pl.col("is_margin") == pl.col("is_margin").any().over("item"))
    weight = pl.col("weight").fill_null(0)
    weighted = (pl.col("value") * weight).sum() / weight.sum()
    mean = pl.when(weight.sum() > 0).then(weighted).otherwise(pl.col("value").mean())
    is_constant = pl.col("value").n_unique() == 1  # then rounding must not change it
    return values.group_by("item").agg(
        value=pl.when(is_constant).then(pl.col("value").first()).otherwise(mean)
    )
