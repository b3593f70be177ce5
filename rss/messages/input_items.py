"""Messages about the tables of bills, stock, sales and shipments, and about their currency."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.findings import AllNames, AllRows, option_with_value
from rss.messages.message import message
from rss.wording import amount, counted, numbered, quoted, some, some_quoted

_SHOWN = 5
# Why rows do not count, by the key that the JSON gives. Each follows "3 rows".
REASONS = {
    "own_part": "of an item that is listed as a part of itself",
    "ended": "of the bill that ended before today",
    "not_begun": "of the bill that begin after today",
    "inactive": "of the bill marked as inactive",
    "unusable": "of stock that is blocked, in inspection, scrapped or in transit",
    "total": "with a total",
    "older_count": "of stock that was counted again later",
    "cancelled": "marked as cancelled",
    "no_sale": "of quotes, drafts, returns or purchases",
    "arrived": "of shipments that have arrived",
    "unknown_item": "of items that no bill or supply table has",
    "no_source": "of shipments from a supplier that is no source of the part",
    "no_vendor": "of shipments with no supplier, whose part has not just one vendor",
}


def _column(to: Audience, role: str, header: str) -> str:
    """Say how to give a role to the column with this header."""
    return to.choose(
        terminal=to.option("columns", quoted(f"{role}={header}")),
        python=f"columns={{{role!r}: {quoted(header)}}}",
        page=f"{quoted(header)} as {role}",
    )


def _units(units: float) -> str:
    """Return "1 unit" or "2.5 units"."""
    return "1 unit" if abs(units) == 1 else f"{amount(abs(units))} units"


# What a table is taken for.


@message
def hint_table_may_hold_units(to: Audience) -> str:
    return (
        f"If it holds stock: {to.column_option('on_hand')}. Sales need a header with a period, "
        f"such as 'Units per year', or {to.column_option('order_quantity')} and a date."
    )


@message
def hint_stock_is_no_bill(to: Audience) -> str:
    return "A stock table does not say who needs a part, so it cannot stand in for the bill."


@message
def named_role_fits_no_table(to: Audience, label: str, role: str) -> str:
    return (
        f"{label} has the column that was named as {role}, but is no table that can give it. A "
        "quantity belongs to a bill with a parent and a component, and the rest to a table of "
        "parts."
    )


@message
def orders_lack_dates(to: Audience, label: str) -> str:
    return (
        f"{label} has orders but no dates, so their units for each day are not known. Choose the "
        f"dates with {to.column_option('due_on')}, or give a rate such as 'Units per year'."
    )


@message
def numbers_read_as_attributes(to: Audience, label: str, headers: Sequence[str]) -> str:
    return (
        f"{label}: {some_quoted(headers, _SHOWN)} only describes the items. If it is their stock, "
        f"say so with {_column(to, 'on_hand', headers[0])}."
    )


@message
def plants_read_as_a_bill(to: Audience, label: str, header: str) -> str:
    return (
        f"{label} was read as a bill, so its plants are manufacturers that need its parts. If it "
        f"holds stock, say which column, as in {_column(to, 'on_hand', header)}."
    )


@message
def lead_time_is_not_guessed(to: Audience, label: str, header: str) -> str:
    return (
        f"{label}: {quoted(header)} was not read, since a lead time often includes making the "
        f"goods. If it is the time from the supplier's door to yours, use "
        f"{_column(to, 'lead_days', header)}."
    )


@message
def open_orders_are_not_guessed(to: Audience, label: str, header: str) -> str:
    return (
        f"{label}: {quoted(header)} was not read, since an open order may not have been shipped. "
        f"If these goods are on their way, use {_column(to, 'in_transit', header)} and "
        f"{to.column_option('arrives_on')}."
    )


@message
def arrival_is_not_guessed(to: Audience, label: str, header: str) -> str:
    return (
        f"{label}: {quoted(header)} was not read, so all shipments arrive today. If it is the day "
        f"on which they reach you, use {_column(to, 'arrives_on', header)}."
    )


@message
def stock_names_no_item(to: Audience, label: str, header: str) -> str:
    return (
        f"{label}: {quoted(header)} was not read as stock, since no column was found that names "
        "the items. Head that column 'Item'."
    )


@message
def vendors_supply_no_sold_item(to: Audience, label: str) -> str:
    return (
        f"{label} lists vendors, but of no item that is sold, and no bill says what their parts go "
        "into. Add the bill of materials."
    )


# Cells.


@message
def cell_is_no_date(to: Audience, role: str, text: str) -> str:
    return f"the {role} {quoted(text)} is not a date. Write it as in 2027-03-01."


@message
def day_and_month_are_unclear(to: Audience, role: str, text: str, one: str, other: str) -> str:
    return (
        f"the {role} {quoted(text)} may be {one} or {other}, and the other dates do not settle "
        "that. Write the dates with the year first."
    )


@message
def year_may_be_first(to: Audience, role: str, text: str) -> str:
    return (
        f"the {role} {quoted(text)} may have its year first or last. Write the years with four "
        "digits, as in 2027-03-01."
    )


@message
def stock_has_several_periods(to: Audience, headers: Sequence[str]) -> str:
    return (
        f"this stock is listed for several values of {some_quoted(headers, _SHOWN)}, which do not "
        f"add up. Choose the latest with {to.option('keep')}, or give each count a date."
    )


@message
def order_has_no_date(to: Audience) -> str:
    return "the order has no date. Give one, or leave the row out."


@message
def units_are_money(to: Audience, role: str, text: str) -> str:
    return (
        f"the {role} {quoted(text)} is money, and not a number of units. Choose the column of "
        f"units with {to.column_option(role)}."
    )


@message
def base_is_zero(to: Audience, header: str) -> str:
    return f"{quoted(header)} is 0, so the quantity for one unit is not known. Correct it."


@message
def rate_is_per_working_time(to: Audience, label: str, header: str) -> str:
    return (
        f"{label}: {quoted(header)} counts working time, which cannot become days without a "
        "calendar. Give the units for each calendar day, week, month or year."
    )


@message
def item_has_two_values(
    to: Audience, label: str, unit: str, lines: Sequence[int], role: str, item: str
) -> str:
    return (
        f"{label}, {numbered(unit, lines)}: {quoted(item)} has two values of {role}. This table "
        "repeats an item, so they do not add up. Give one value, or move them to a table of their "
        "own."
    )


@message
def bill_contains_itself(to: Audience, items: Sequence[str], places: Sequence[str]) -> str:
    return (
        f"{some(places, 10, '; ')}: the bill contains itself through {some_quoted(items, _SHOWN)}, "
        "so their use cannot be worked out. Remove the line that closes the circle."
    )


# What was left out.


@message
def item_rows_left_out(
    to: Audience, label: str, reason: str, unit: str, lines: Sequence[int], units: float | None
) -> str:
    held = "" if units is None else f"{_units(units)} on "
    rows = counted(len(lines), "row")
    return f"{label}: left out {held}{rows} {REASONS[reason]} ({numbered(unit, lines, 3)})."


@message
def stock_column_left_out(
    to: Audience, label: str, header: str, units: float, stock: str, is_taken_out: bool
) -> str:
    how = "They were taken out of" if is_taken_out else "They are taken to be no part of"
    return f"{label}: left out {_units(units)} under {quoted(header)}. {how} {quoted(stock)}."


@message
def items_match_nothing(to: Audience, label: str, items: Sequence[str]) -> str:
    return (
        f"{label}: left out {counted(len(items), 'item')} that no bill or supply table has: "
        f"{some_quoted(items, _SHOWN)}."
    )


@message
def stock_cannot_count_yet(to: Audience) -> str:
    return (
        "The stock is in units, and cannot count as days of cover yet, because no table says how "
        f"fast it is used. Add sales, or choose the use with {to.column_option('use_per_day')}."
    )


# Doubts about bills and stock.


@message
def copies_of_a_line_differ(to: Audience, parts: AllNames) -> str:
    return f"An assembly is listed several times, with different quantities of {parts}."


@message
def greatest_quantity_counts(to: Audience) -> str:
    return "The greatest counts."


@message
def keep_one_version_of_the_bill(to: Audience) -> str:
    return (
        f"Choose one version with {to.option('keep')}, and give each quantity for one unit of the "
        "parent."
    )


@message
def quantity_is_empty(to: Audience, rows: AllRows) -> str:
    return f"The bill has no quantity on {rows}."


@message
def bill_has_unread_numbers(to: Audience, headers: Sequence[str]) -> str:
    return f"The bill has no column of quantities, but numbers under {some_quoted(headers, 3)}."


@message
def missing_quantity_counts_as_one(to: Audience) -> str:
    return "A line with no quantity counts as 1."


@message
def fill_in_the_quantity(to: Audience) -> str:
    return "Fill it in."


@message
def name_the_quantity(to: Audience, header: str) -> str:
    return f"Choose the column, as in {_column(to, 'quantity', header)}."


@message
def stock_has_several_dates(to: Audience, header: str) -> str:
    return f"The stock of one item and place is listed with several dates under {quoted(header)}."


@message
def stock_is_in_several_tables(to: Audience, labels: Sequence[str], items: AllNames) -> str:
    return f"{some(labels, 3)} each give a stock of {items}, and name no different places."


@message
def rows_were_added_up(to: Audience) -> str:
    return "The rows were added up."


@message
def name_the_day_of_the_count(to: Audience, header: str) -> str:
    return f"To take only the latest, use {_column(to, 'counted_on', header)}."


@message
def load_the_newest_stock(to: Audience) -> str:
    return "If they count the same stock, give only the newest."


@message
def stock_has_unknown_status(to: Audience, header: str, statuses: AllNames) -> str:
    return f"{quoted(header)} holds {statuses}, which may mean that the stock cannot be used."


@message
def unknown_status_counts_as_usable(to: Audience) -> str:
    return "It counts as usable."


@message
def drop_unusable_stock(to: Audience, header: str) -> str:
    how = to.choose(
        terminal=to.option("drop", quoted(f"{header}=VALUE")), python=f"drop={{{header!r}: VALUE}}"
    )
    return f"Leave it out with {how}."


@message
def units_do_not_convert(to: Audience, items: AllNames) -> str:
    return f"These items are counted in two units that do not convert: {items}."


@message
def units_count_as_equal(to: Audience) -> str:
    return "The numbers were taken as they stand, so their cover may be far off."


@message
def give_one_unit_of_measure(to: Audience) -> str:
    return "Give each item's numbers in one unit."


# Sales.


@message
def demand_is_sum_over_period(
    to: Audience, labels: Sequence[str], first: str, last: str, days: int
) -> str:
    return (
        f"{some(labels, 3)}: the demand is the sum of the orders over {counted(days, 'day')}, "
        f"from {first} to {last}."
    )


@message
def orders_have_a_long_gap(to: Audience, before: str, after: str) -> str:
    return f"There is no order between {before} and {after}, which is most of the period."


@message
def gap_counts_as_days_without_sales(to: Audience) -> str:
    return "Those days count, and make the demand for each day smaller."


@message
def drop_the_stray_orders(to: Audience) -> str:
    return f"Correct these dates, or leave their rows out with {to.option('drop')}."


@message
def orders_may_be_totals(to: Audience, dates: int) -> str:
    when = "All orders have the same date" if dates == 1 else "The orders have one date a month"
    return f"{when}, so they may be the totals of longer periods."


@message
def totals_make_demand_too_great(to: Audience) -> str:
    return "Each counts as sold on that day, which would make the demand too great."


@message
def give_a_rate_for_totals(to: Audience) -> str:
    return "If they are totals, give them a header such as 'Units per month'."


@message
def rates_win_over_orders(to: Audience, count: int) -> str:
    return f"A rate and orders are both given for {counted(count, 'item')}. Only the rate counts."


@message
def price_taken_as_unit_value(to: Audience, label: str, header: str) -> str:
    return (
        f"{label}: a lost sale counts at its price, {quoted(header)}, so the loss is revenue. To "
        f"count a margin, choose it with {to.column_option('unit_value')}."
    )


@message
def margin_preferred_to_price(to: Audience, label: str, margin: str, price: str) -> str:
    return (
        f"{label}: a lost sale counts at its margin, {quoted(margin)}. To count revenue, use "
        f"{_column(to, 'unit_value', price)}."
    )


@message
def line_total_is_no_unit_value(to: Audience, label: str, header: str) -> str:
    return (
        f"{label}: {quoted(header)} seems to be the total of a row, so the loss is counted in "
        f"units. Choose a margin or a price for one unit with {to.column_option('unit_value')}."
    )


@message
def negative_margins_count_as_zero(to: Audience, items: Sequence[str]) -> str:
    return (
        f"The margin of {counted(len(items), 'item')} is negative, and counts as 0: "
        f"{some_quoted(items, _SHOWN)}."
    )


# Currencies.


@message
def currency_option_is_no_code(to: Audience, text: str) -> str:
    return f"{to.option('currency')} must be a code such as USD or EUR, not {quoted(text)}."


@message
def currency_has_no_money(to: Audience) -> str:
    return f"{to.option('currency')} was not used, because these tables hold no money."


@message
def currency_contradicts_option(to: Audience, place: str, role: str, own: str, chosen: str) -> str:
    rate = to.choose(terminal=to.option("rates", f"{own}=RATE"), python="rates")
    return (
        f"{place}: the {role} is in {own}, which contradicts "
        f"{option_with_value(to, 'currency', chosen)}. Leave that out, or convert with {rate}."
    )


@message
def losses_in_two_currencies(
    to: Audience, place: str, currency: str, first_place: str, first: str
) -> str:
    rate = to.choose(terminal=to.option("rates", f"{currency}=RATE"), python="rates")
    return (
        f"{place}: this money is in {currency}, but that of {first_place} is in {first}. Losses "
        f"are added up, so use one currency, or convert with {rate}."
    )
