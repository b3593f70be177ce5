"""The reasons for a plan: what each pick restores or saves, and what stays broken in spite of it.

`view` gives one row for each pick, and `in_detail` the paragraphs of `--explain`.

A pick is judged in two ways. What it restores or saves comes on top of the picks ranked before it.
What is "lost without it" is measured against the whole plan, with only that pick dropped. The two
differ where a manufacturer needs several picks: the first of them fills nobody yet, but the
manufacturer would stop without it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from rss.views.blocks import GAP, Text, View, ViewOptions, more
from rss.views.conditions import leaves_out_units
from rss.views.phrases import listed, loss
from rss.views.stops import MOST_ITEMS_LISTED, still_stopping, stops_table
from rss.views.tables import (
    COUNT,
    DAYS,
    NAME,
    TEXT,
    AnyColumn,
    TableColumn,
    TypedTable,
    cost_column,
    money_column,
    names_up_to,
    units_column,
)
from rss.wording import counted, days, duration, money, units

if TYPE_CHECKING:
    from rss.analysis.knock_on import Chain
    from rss.analysis.reasons.results import Products, Reason, Reasons, Substitute
    from rss.model.plan import Pick, Plan

_LINES_SHOWN = 10
_NAMES_SHOWN = 8
_PARTS_SHOWN = 5
_STOPS_SHOWN = 5


def view(reasons: Reasons, options: ViewOptions) -> View:
    """Show one row for each pick, and sum up what the plan leaves broken."""
    has_horizon = reasons.horizon is not None
    count = counted(len(reasons.suppliers), "visit" if has_horizon else "pick")
    yield Text(f"Reasons for {count}", strong=True)

    shown = reasons.suppliers[: options.top or _LINES_SHOWN]
    if shown:
        names = TableColumn("Supplier", NAME, [reason.label for reason in shown])
        if has_horizon:
            figures = _savings_columns(shown, reasons.currency)
        else:
            figures = _restored_columns(shown)
        yield GAP
        yield TypedTable([names, *figures], [reason.id for reason in shown], len(reasons.suppliers))

    yield GAP
    if not has_horizon:
        yield Text(still_broken(reasons))
        return
    yield Text(still_stopping(reasons.outlook))
    if reasons.outlook:
        yield stops_table(reasons.outlook, _STOPS_SHOWN, reasons.currency)


def _restored_columns(shown: Sequence[Reason]) -> list[AnyColumn]:
    """Give what each pick restores, what would break without it, and who could replace it."""
    filled = [[firm.label for firm in reason.fills] for reason in shown]
    at_stake = [" and ".join(lost_without(reason)) for reason in shown]
    substitutes = [reason.substitute.label if reason.substitute else None for reason in shown]
    return [
        TableColumn("Restores", COUNT, [reason.restored_products for reason in shown]),
        TableColumn("Fills", names_up_to(2), filled),
        TableColumn("Lost without it", TEXT, at_stake),
        TableColumn("Best substitute", TEXT, substitutes, missing="none"),
    ]


def _savings_columns(shown: Sequence[Reason], currency: str | None) -> list[AnyColumn]:
    """Give whom each visit helps, and what would be lost without it."""
    lost_values = [reason.value_without for reason in shown]
    in_units = units_column("Units lost without it", [reason.units_without for reason in shown])
    in_days = TableColumn("Days lost without it", DAYS, [reason.days_without for reason in shown])
    return [
        *parts_column(shown),
        TableColumn("Helps", TEXT, [helped_by(reason) for reason in shown]),
        *money_column("Money lost without it", lost_values, currency),
        *(in_units or [in_days]),
    ]


def parts_column(reasons: Sequence[Reason]) -> list[AnyColumn]:
    """Name the parts that each pick brings back sooner. Only a network with units has them."""
    if not any(reason.parts for reason in reasons):
        return []
    parts = [[back.part for back in reason.parts or ()] for reason in reasons]
    return [TableColumn("Brings back", names_up_to(2), parts)]


def in_detail(plan: Plan, reasons: Reasons) -> View:
    """Write a paragraph for each pick.

    Without a horizon, one reads:

        1. s2 (+0.3095)
          Restores 2 products
            m1: p1; p2
          Fills m1
          Lost without it: 2 products and 1 manufacturer (objective -0.3095)
          Best substitute: s1, which restores 1 of those 2 (objective -0.2381)

    Over a horizon, it gives the day on which the supplier is back, and what that saves whom.
    """
    labels = {reason.id: reason.label for reason in reasons.suppliers}
    for pick, reason in zip(plan.suppliers, reasons.suppliers, strict=True):
        yield GAP
        if plan.horizon is None:
            yield from _what_it_restores(pick, reason, labels)
        else:
            yield from _what_it_saves(pick, reason, plan.currency)
        yield Text(f"Best substitute: {_best_substitute(reason, plan.currency)}", indent=1)


def _what_it_restores(pick: Pick, reason: Reason, labels: Mapping[str, str]) -> View:
    """Say what a pick restores and fills, and what would break without it."""
    yield Text(f"{pick.rank}. {reason.label} ({pick.gain:+.4f})", strong=True)
    yield Text(f"Restores {counted(reason.restored_products, 'product')}", indent=1)
    if reason.parts is None:
        yield from _products(reason.restores, indent=2)
    else:
        yield from _products_by_part(reason.restores, indent=2)
    if reason.parts is not None and len(reason.fills) > MOST_ITEMS_LISTED:
        yield Text(f"Fills {counted(len(reason.fills), 'item')}", indent=1)
    else:
        yield from _whom_it_fills(reason, labels)
    if reason.chain:
        yield Text(f"Restarts a chain: {_chain_on_one_line(reason.chain)}", indent=1)
    at_stake = " and ".join(lost_without(reason))
    yield Text(f"Lost without it: {at_stake} ({_objective_change(reason.without.loss)})", indent=1)


def _whom_it_fills(reason: Reason, labels: Mapping[str, str]) -> View:
    """List the first manufacturers that a pick fills, each with the earlier picks that it needs."""
    for firm in reason.fills[:_LINES_SHOWN]:
        line = f"Fills {firm.label}"
        if firm.knock_on:
            line += " (knock-on)"
        if firm.with_picks:
            earlier_picks = [labels[pick_id] for pick_id in firm.with_picks]
            line += f", with {listed(earlier_picks, _NAMES_SHOWN)}"
        yield Text(line, indent=1)
    yield from more(len(reason.fills) - _LINES_SHOWN, indent=1)


def _what_it_saves(visit: Pick, reason: Reason, currency: str | None) -> View:
    """Say when a visit brings its supplier back, whom that helps, and what is lost without it."""
    yield Text(f"{visit.rank}. {reason.label}", strong=True)
    yield Text(_day_of_return(visit.finish or 0, reason.recovery_days), indent=1)
    parts = reason.parts or []
    for back in parts[:_PARTS_SHOWN]:
        yield Text(f"{back.part} is missing for {duration(back.days or 0)} less", indent=1)
    yield from more(len(parts) - _PARTS_SHOWN, indent=1)
    if _helps_many_items(reason):
        saved = loss(visit.saved_value, visit.saved_days or 0, currency, visit.saved_units)
        yield Text(f"Saves {saved}, over {helped_by(reason)}", indent=1)
    else:
        for saving in reason.saves[:_LINES_SHOWN]:
            saved = loss(saving.value, saving.days, currency, saving.units)
            yield Text(f"Saves {saving.label} {saved}", indent=1)
        yield from more(_count_helped(reason) - _LINES_SHOWN, indent=1)
    at_stake = loss(reason.value_without, reason.days_without or 0, currency, reason.units_without)
    yield Text(f"Lost without it: {at_stake}", indent=1)


def _count_helped(reason: Reason) -> int:
    """Count all that a visit saves anything, with those that a very long list leaves out."""
    return len(reason.saves) + (reason.other_saves.count if reason.other_saves else 0)


def _helps_many_items(reason: Reason) -> bool:
    """Tell whether a visit helps finished items, and too many to name."""
    return reason.units_without is not None and _count_helped(reason) > MOST_ITEMS_LISTED


def _day_of_return(with_help: float, unaided: float | None) -> str:
    """Say when a helped supplier is back, and when it would be with no help."""
    if unaided is None:
        return f"Back on day {days(with_help)}, with no known day otherwise"
    if unaided <= with_help:
        return f"Back on day {days(unaided)} with no help"
    return f"Back on day {days(with_help)}, not on day {days(unaided)}"


def _best_substitute(reason: Reason, currency: str | None) -> str:
    """Name the best supplier to help in a pick's place, and say what the swap would change."""
    substitute = reason.substitute
    if substitute is None:
        return "none"
    if substitute.lost_days is not None:
        return f"{substitute.label}, with which {_loss_after_swap(substitute, currency)}"
    change = _objective_change(substitute.loss)
    return f"{substitute.label}, which {what_substitute_restores(reason)} ({change})"


def _loss_after_swap(substitute: Substitute, currency: str | None) -> str:
    """Say how much more, or less, a schedule loses if a visit goes to its substitute instead."""
    if substitute.lost_units is None:
        difference = substitute.lost_days or 0
        extent = _more_or_less(duration, difference)
    else:
        difference = substitute.lost_units
        extent = _more_or_less(units, difference)
    more_money = substitute.lost_value
    if not difference and not more_money:
        return "the plan loses the same"
    if more_money is None:
        return f"the plan loses {extent}"
    in_money = _more_or_less(partial(money, currency=currency), more_money)
    return f"the plan loses {in_money} ({extent})"


def _more_or_less(write: Callable[[float], str], difference: float) -> str:
    """Write a difference without a sign, as in "3 days more" and "1,500 less"."""
    return f"{write(abs(difference))} {'less' if difference < 0 else 'more'}"


def _objective_change(objective_lost: float) -> str:
    """Write a loss as a change of the objective, as in "objective -0.0250"."""
    change = 0 - objective_lost  # a plain minus sign would turn 0.0 into -0.0
    return f"objective {change:+.4f}"


def left_broken(plan: Plan, reasons: Reasons) -> View:
    """List the products that a plan leaves orphaned, and who is nearest to being filled."""
    yield GAP
    yield Text(still_broken(reasons), strong=True)
    has_units = leaves_out_units(plan)
    list_products = _products_by_part if has_units else _products
    yield from list_products(reasons.still_orphaned, indent=1)
    if reasons.beyond_help:
        yield Text(beyond_help(reasons), indent=1)
    if has_units and len(reasons.still_orphaned) > MOST_ITEMS_LISTED:
        return  # what follows would single out a few of many finished items
    yield from chains(reasons.chains)
    nearest = reasons.nearest
    if nearest:
        needed = [[supplier.label for supplier in firm.suppliers] for firm in nearest]
        columns: list[AnyColumn] = [
            TableColumn("Nearest to being filled", NAME, [firm.label for firm in nearest]),
            cost_column("Cost", [firm.cost for firm in nearest], plan.cost_currency),
            TableColumn("Further suppliers to help", names_up_to(_NAMES_SHOWN), needed),
        ]
        yield GAP
        yield TypedTable(columns, [firm.id for firm in nearest])


def _products(entries: Sequence[Products], indent: int) -> View:
    """List products by manufacturer, with the knock-on ones on a line of their own."""
    for entry in entries[:_LINES_SHOWN]:
        knock_on = set(entry.knock_on)
        direct = [part for part in entry.products if part not in knock_on]
        if direct:
            yield Text(f"{entry.label}: {listed(direct, _NAMES_SHOWN)}", indent=indent)
        if knock_on:
            parts = listed(entry.knock_on, _NAMES_SHOWN)
            yield Text(f"{entry.label} (knock-on): {parts}", indent=indent)
    yield from more(len(entries) - _LINES_SHOWN, indent=indent)


def _products_by_part(entries: Sequence[Products], indent: int) -> View:
    """List the parts among the lines of a bill, each with the number of items that need it."""
    users = Counter(part for entry in entries for part in entry.products)
    for part, count in users.most_common(_LINES_SHOWN):
        yield Text(f"{part}, for {counted(count, 'item')}", indent=indent)
    yield from more(len(users) - _LINES_SHOWN, indent=indent)


def count_still_orphaned(reasons: Reasons) -> int:
    """Count the products that the plan leaves orphaned."""
    return sum(len(entry.products) for entry in reasons.still_orphaned)


def still_broken(reasons: Reasons) -> str:
    """Say in one sentence how much the plan leaves orphaned."""
    unfilled = reasons.still_orphaned
    if not unfilled:
        return "Nothing stays orphaned."
    products = counted(count_still_orphaned(reasons), "product")
    knock_on = sum(len(entry.knock_on) for entry in unfilled)
    if knock_on:
        products += f" ({knock_on:,} knock-on)"
    return f"Still orphaned: {products} of {counted(len(unfilled), 'manufacturer')}."


def beyond_help(reasons: Reasons) -> str:
    """Say how many of the products that stay orphaned no plan could restore."""
    return f"{reasons.beyond_help:,} cannot be restored by any supplier that may be helped."


def lost_without(reason: Reason) -> list[str]:
    """Count what breaks if one pick alone is dropped, as in ["2 products", "1 manufacturer"]."""
    lost = []
    if reason.without.products:
        lost.append(counted(reason.without.products, "product"))
    stopped = len(reason.without.manufacturers) + (reason.without.other_manufacturers or 0)
    if stopped:
        lost.append(counted(stopped, "manufacturer"))
    return lost or ["nothing"]


def what_substitute_restores(reason: Reason) -> str:
    """Say how many of the products that rest on a pick alone its substitute would bring back."""
    regained = reason.substitute.products if reason.substitute else 0
    at_stake = reason.without.products
    if not regained:
        return "restores other products"
    if regained < at_stake:
        return f"restores {regained:,} of those {at_stake:,}"
    return "restores that product" if at_stake == 1 else f"restores all {at_stake:,}"


def helped_by(reason: Reason) -> str:
    """Name the manufacturer that a visit helps most, and count the others, or count items."""
    count = _count_helped(reason)
    if _helps_many_items(reason):
        return counted(count, "item")
    if not reason.saves:
        is_needed = reason.days_without or reason.value_without or reason.units_without
        return "only with later visits" if is_needed else "nobody"
    first = reason.saves[0].label
    return first if count == 1 else f"{first} and {count - 1:,} more"


def chains(traced: Iterable[Chain | None], title: str = "Knock-on chains") -> View:
    """List chains of knock-on failures under a title. Say nothing if there is none."""
    found = [chain for chain in traced if chain]
    if not found:
        return
    yield GAP
    yield Text(f"{title} (each lacks the next):")
    for chain in found:
        yield Text(_chain_on_one_line(chain), indent=1)


def _chain_on_one_line(chain: Chain) -> str:
    """Write a chain as in "Bike <- frame from Frames <- tube from Tubes"."""
    return " <- ".join(chain.steps())
