"""The tables of a plan's workbook, as columns of plain numbers and texts.

A column has a key, from which `header_of` makes its header. A key that ends in "_before" is with no
help, and one that ends in "_after" is with the plan. Columns of units and of currencies come last,
and only where the network has them.
"""

from collections.abc import Mapping, Sequence

from rss.analysis.outlook import Stop
from rss.analysis.reasons.results import Day, Reasons
from rss.model.plan import Plan
from rss.model.result import DATE_SUFFIX, date_columns
from rss.views.decision import PlanShortages
from rss.views.stops import PairedStop, counts_sales, is_summed, paired_stops, summed_pairs

# The cells of a sheet's table, by the key of their column.
SheetColumns = Mapping[str, Sequence[str | float | None]]

_MOST_ITEMS_LISTED = 1_000  # more finished items are summed by part
# The words for each key, without its "_before" or "_after". The others only lose their underscores.
_WORDS = {
    "start": "Starts on day",
    "finish": "Ends on day",
    "gain": "Gain in the score",
    "label": "Label in the chart",
    "saved_value": "Money saved",
    "saved_days": "Days saved",
    "saved_units": "Units saved",
    "cost_currency": "Currency of the cost",
    "lost_value": "Money lost",
    "lost_days": "Days lost",
    "lost_units": "Units lost",
    "value": "Money lost so far",
    "units": "Units lost so far",
    "runs_out_on": "Runs out on day",
    "stops_on": "Stops on day",
    "customers_short_on": "Customers go short on day",
    "product": "For lack of",
    "items": "Items that stop",
    "restored_products": "Products restored",
    "fills": "Makes fully supplied",
}
_SIDES = {"_before": "with no help", "_after": "with the plan"}


def header_of(key: str) -> str:
    """Put a column's key into words: "lost_value_before" is "Money lost, with no help"."""
    if key.endswith(DATE_SUFFIX):
        header = header_of(key.removesuffix(DATE_SUFFIX))
        return header.replace(" on day", " on") if " on day" in header else "Date"
    for suffix, side in _SIDES.items():
        if key.endswith(suffix):
            bare = key.removesuffix(suffix)
            words = "Days lost so far" if bare == "days" else header_of(bare)
            return f"{words}, {side}"
    return _WORDS.get(key) or key.replace("_", " ").capitalize()


def pick_columns(plan: Plan) -> SheetColumns:
    """Give one row to each pick of a plan with no horizon."""
    picks = plan.suppliers
    return {
        "supplier": [pick.id for pick in picks],
        "name": [pick.name for pick in picks],
        "rank": [pick.rank for pick in picks],
        "gain": [pick.gain for pick in picks],
        "cost": [pick.cost for pick in picks],
    }


def with_dates_and_currencies(columns: SheetColumns, plan: Plan) -> SheetColumns:
    """Add the dates of a table's days, and the currencies of its losses and costs, if known."""
    rows = len(next(iter(columns.values())))
    columns = {**columns, **date_columns(columns)}
    if plan.currency:
        columns["currency"] = [plan.currency] * rows
    if plan.cost_currency and "cost" in columns:
        columns["cost_currency"] = [plan.cost_currency] * rows
    return columns


def visit_columns(plan: Plan) -> SheetColumns:
    """Give one row to each visit. The teams' chart reads "label", "start" and "days"."""
    visits = plan.suppliers
    columns: SheetColumns = {
        "rank": [visit.rank for visit in visits],
        "supplier": [visit.id for visit in visits],
        "name": [visit.name for visit in visits],
        "team": [visit.team for visit in visits],
        "start": [visit.start for visit in visits],
        "finish": [visit.finish for visit in visits],
        "days": [(visit.finish or 0) - (visit.start or 0) for visit in visits],
        "saved_value": [visit.saved_value for visit in visits],
        "saved_days": [visit.saved_days for visit in visits],
        "gain": [visit.gain for visit in visits],
        "cost": [visit.cost for visit in visits],
        "label": [f"Team {visit.team}: {visit.name}" for visit in visits],
    }
    if plan.before.lost_units is None:
        return columns
    return {**columns, "saved_units": [visit.saved_units for visit in visits]}


def shortage_columns(shortages: PlanShortages) -> SheetColumns:
    """Give one row to each part that runs out with no help, with what the plan changes."""
    before = shortages.before
    left_by_plan = {shortage.part: shortage for shortage in shortages.after}
    after = [left_by_plan.get(shortage.part) for shortage in before]
    pairs = list(zip(before, after, strict=True))
    return {
        "part": [each.part for each in before],
        "suppliers": ["; ".join(each.supplier_names) for each in before],
        "runs_out_on_before": [each.runs_out_on for each in before],
        "runs_out_on_after": [each.runs_out_on if each else None for each in after],
        "units_short_before": [each.units_short for each in before],
        "units_short_after": [
            new.units_short if new else _zero_if_counted(old.units_short) for old, new in pairs
        ],
        "unit": [each.unit for each in before],
        "lost_value_before": [each.lost_value for each in before],
        "lost_value_after": [
            new.lost_value if new else _zero_if_counted(old.lost_value) for old, new in pairs
        ],
        "lost_units_before": [each.lost_units for each in before],
        "lost_units_after": [
            new.lost_units if new else _zero_if_counted(old.lost_units) for old, new in pairs
        ],
        "sales_stopped": [each.sales for each in before],
        "stops_most": ["; ".join(each.stops) for each in before],
    }


def _zero_if_counted(loss: float | None) -> float | None:
    """Return what is left of a loss that the plan does away with: 0, or None if it is not known."""
    return None if loss is None else 0


def outlook_columns(reasons: Reasons) -> SheetColumns:
    """Give one row to each manufacturer that stops with no help, with what the plan changes."""
    pairs = paired_stops(reasons)
    if is_summed(reasons.outlook_before, _MOST_ITEMS_LISTED):
        return _summed_outlook_columns(pairs)
    columns: SheetColumns = {
        "manufacturer": [before.id for before, _ in pairs],
        "name": [before.name for before, _ in pairs],
        "lost_value_before": [before.lost_value for before, _ in pairs],
        "lost_value_after": [_money_still_lost(before, after) for before, after in pairs],
        "lost_days_before": [before.lost_days for before, _ in pairs],
        "lost_days_after": [after.lost_days if after else 0 for _, after in pairs],
        "stops_on_before": [before.stops_on for before, _ in pairs],
        "stops_on_after": [after.stops_on if after else None for _, after in pairs],
        "product_before": [before.product for before, _ in pairs],
        "product_after": [after.product if after else None for _, after in pairs],
    }
    if not counts_sales(reasons.outlook_before):
        return columns
    return {
        **columns,
        "lost_units_before": [before.lost_units for before, _ in pairs],
        "lost_units_after": [_units_still_lost(before, after) for before, after in pairs],
        "customers_short_on_before": [before.customers_short_on for before, _ in pairs],
        "customers_short_on_after": [
            after.customers_short_on if after else None for _, after in pairs
        ],
    }


def _money_still_lost(before: Stop, after: Stop | None) -> float | None:
    """Return the money that a manufacturer loses with the plan, or None if it has no value."""
    return after.lost_value if after else _zero_if_counted(before.lost_value)


def _units_still_lost(before: Stop, after: Stop | None) -> float | None:
    """Return the units that an item loses with the plan, or None if it is not sold."""
    return after.lost_units if after else _zero_if_counted(before.lost_units)


def _summed_outlook_columns(pairs: Sequence[PairedStop]) -> SheetColumns:
    """Give one row to each part that finished items wait for, with the sum of those items."""
    rows = summed_pairs(pairs)
    return {
        "product": [before.product for before, _ in rows],
        "items_before": [before.items for before, _ in rows],
        "items_after": [after.items for _, after in rows],
        "lost_value_before": [before.lost_value for before, _ in rows],
        "lost_value_after": [
            after.lost_value or _zero_if_counted(before.lost_value) for before, after in rows
        ],
        "lost_units_before": [before.lost_units for before, _ in rows],
        "lost_units_after": [
            after.lost_units or _zero_if_counted(before.lost_units) for before, after in rows
        ],
        "stops_on_before": [before.stops_on for before, _ in rows],
        "stops_on_after": [after.stops_on for _, after in rows],
        "customers_short_on_before": [before.customers_short_on for before, _ in rows],
        "customers_short_on_after": [after.customers_short_on for _, after in rows],
    }


def timeline_columns(timeline: Sequence[Day]) -> SheetColumns:
    """Give one row to each day, with the loss up to it."""
    columns: SheetColumns = {
        "day": [day.day for day in timeline],
        "days_before": [day.days_before for day in timeline],
        "days_after": [day.days_after for day in timeline],
        "value_before": [day.value_before for day in timeline],
        "value_after": [day.value_after for day in timeline],
    }
    if timeline[-1].units_before is None:
        return columns
    return {
        **columns,
        "units_before": [day.units_before for day in timeline],
        "units_after": [day.units_after for day in timeline],
    }
