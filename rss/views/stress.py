"""The spread of the damage over many scenarios, and what a plan would win back in them.

The main table has a row for each figure, from its best scenario to its worst:

                    Best  Median    Mean  1 in 20  Worst 5%   Worst
    Availability   28.6%   14.3%   17.1%    14.3%     14.3%   14.3%
    Objective     0.1429  0.0714  0.0857   0.0714    0.0714  0.0714

"1 in 20" is the value that only one scenario in twenty is worse than. "Worst 5%" is the mean of
those scenarios. Over a horizon, the figures are the money and the units or days lost.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from rss.views import weights
from rss.views.blocks import GAP, Text, View, ViewOptions, texts
from rss.views.phrases import help_limit, loss
from rss.views.reasons import chains
from rss.views.stops import MOST_ITEMS_LISTED, small_print
from rss.views.tables import (
    FREQUENCY,
    MONEY,
    NAME,
    SHARE,
    SHORT_DAYS,
    TEXT,
    UNITS,
    AnyColumn,
    ColumnType,
    TableColumn,
    TypedTable,
    formatted,
    with_currency,
)
from rss.wording import counted, duration

if TYPE_CHECKING:
    from rss.analysis.stress_results import Recovery, Spread, Stress

_ROWS = 8
_STATISTICS = ("Best", "Median", "Mean", "1 in 20", "Worst 5%", "Worst")
_ROUGH_OBJECTIVE = formatted(".4f")


def view(stress: Stress, options: ViewOptions) -> View:
    """Show the spread of the outcomes, who is hit most often, and whom plans choose most often."""
    top = options.top or _ROWS
    has_horizon = stress.horizon is not None
    scenarios = counted(stress.scenarios, "scenario")
    yield Text(f"{scenarios} on {options.subject}: {stress.description}", strong=True)
    yield GAP
    if has_horizon:
        yield from _days_and_money_lost(stress)
    else:
        yield from _shares_left(stress, options)

    if stress.has_units and len(stress.manufacturers) > MOST_ITEMS_LISTED and not options.top:
        yield Text(_how_often_items_stop(stress))
    elif stress.manufacturers:
        yield GAP
        yield _most_often_hit(stress, "Stops in" if has_horizon else "Unfilled in", top)
    if not stress.has_units:  # those chains would run through the company's own bill
        yield from chains(stress.worst.chains, "Knock-on chains in the worst scenario")
    if stress.recovery:
        yield GAP
        yield from _what_plans_win_back(stress, stress.recovery, top)
    if has_horizon:
        yield from small_print(stress.missing, stress.notes)


def _shares_left(stress: Stress, options: ViewOptions) -> View:
    """Give the spread of availability, filling and the objective, and describe the worst case."""
    spreads = [
        _spread_of_share("Availability", SHARE, stress.availability),
        _spread_of_share("Filling", SHARE, stress.filling),
        _spread_of_share("Objective", _ROUGH_OBJECTIVE, stress.objective),
    ]
    if stress.recovery:
        spreads.append(_spread_of_share("With a plan", _ROUGH_OBJECTIVE, stress.recovery.objective))
    yield _spread_table(spreads)
    yield from weights.of_network(options.network)
    yield GAP

    now = stress.objective_now
    fall = max(now - stress.objective.mean, 0)
    yield Text(f"The objective is {now:.4f} now, and falls by {fall:.4f} on average.")
    if stress.cascade and not stress.has_units:
        yield Text(f"Without knock-on failures it would be {stress.mean_knock_on_loss:.4f} higher.")
    orphaned = counted(stress.worst.orphaned_products, "product")
    unfilled = counted(stress.worst.unfilled_manufacturers, "manufacturer")
    yield Text(f"{_worst_scenario(stress)}, {orphaned} orphaned, {unfilled} unfilled.")
    yield from texts(stress.notes)


def _days_and_money_lost(stress: Stress) -> View:
    """Give the spread of the losses within the horizon, and describe the worst case."""
    plans = stress.recovery
    currency = stress.currency
    spreads = _spread_of_loss(with_currency("Money lost", currency), MONEY, stress.lost_value)
    if plans:
        title = with_currency("Money lost with a plan", currency)
        spreads += _spread_of_loss(title, MONEY, plans.lost_value)
    if stress.lost_units:
        spreads += _spread_of_loss("Units lost", UNITS, stress.lost_units)
        if plans:
            spreads += _spread_of_loss("Units lost with a plan", UNITS, plans.lost_units)
    else:
        spreads += _spread_of_loss("Days lost", SHORT_DAYS, stress.lost_days)
        if plans:
            spreads += _spread_of_loss("Days lost with a plan", SHORT_DAYS, plans.lost_days)
    yield _spread_table(spreads)
    yield GAP

    mean_days = _mean(stress.lost_days) or 0
    mean_loss = loss(_mean(stress.lost_value), mean_days, currency, _mean(stress.lost_units))
    days_now = stress.lost_days_now or 0
    present_loss = loss(stress.lost_value_now, days_now, currency, stress.lost_units_now)
    yield Text(
        f"Lost within {duration(stress.horizon or 0)}: {mean_loss} on average, "
        f"against {present_loss} as things stand."
    )
    noun = "line" if stress.lost_units else "manufacturer"
    stopped = counted(stress.worst.unfilled_manufacturers, noun)
    yield Text(f"{_worst_scenario(stress)}, {stopped} stopped.")


def _spread_of_share(title: str, kind: ColumnType[float], spread: Spread) -> AnyColumn:
    """Give the statistics of a figure whose bad end is the low one."""
    values = [spread.best, spread.median, spread.mean, spread.p5, spread.tail_mean, spread.worst]
    return TableColumn(title, kind, values)


def _spread_of_loss(title: str, kind: ColumnType[float], spread: Spread | None) -> list[AnyColumn]:
    """Give the statistics of a figure whose bad end is the high one, if the figure is known."""
    if spread is None:
        return []
    values = [spread.best, spread.median, spread.mean, spread.p95, spread.tail_mean, spread.worst]
    return [TableColumn(title, kind, values)]


def _spread_table(spreads: list[AnyColumn]) -> TypedTable:
    """Draw each figure as a row, with its statistics from the best case to the worst."""
    return TypedTable([TableColumn("", TEXT, _STATISTICS), *spreads], sideways=True)


def _worst_scenario(stress: Stress) -> str:
    """Begin the sentence on the worst scenario, with its group and how many suppliers fail."""
    worst = stress.worst
    group = "" if worst.group is None else f" ({worst.group})"
    return f"Worst scenario{group}: {counted(len(worst.suppliers), 'supplier')} failed"


def _how_often_items_stop(stress: Stress) -> str:
    """Sum up in one sentence how often the lines of many finished items stop."""
    shares = [firm.share for firm in stress.manufacturers]
    least, most = f"{min(shares):.1%}", f"{max(shares):.1%}"
    how_often = most if least == most else f"{least} to {most}"
    return (
        f"The lines of {counted(len(shares), 'item')} stop, each in {how_often} of the scenarios."
    )


def _most_often_hit(stress: Stress, header: str, top: int) -> TypedTable:
    """List the manufacturers that are hit in most scenarios."""
    shown = stress.manufacturers[:top]
    columns: list[AnyColumn] = [
        TableColumn("Manufacturer", NAME, [firm.label for firm in shown]),
        TableColumn(header, FREQUENCY, [firm.share for firm in shown]),
    ]
    if stress.cascade and not stress.has_units:
        knock_on = [firm.knock_on_share for firm in shown]
        columns.append(TableColumn("As a knock-on", FREQUENCY, knock_on))
    return TypedTable(columns, [firm.id for firm in shown], len(stress.manufacturers))


def _what_plans_win_back(stress: Stress, plans: Recovery, top: int) -> View:
    """Say what the best plan for each scenario wins back, and list whom those plans choose."""
    if plans.share_won_back is None:
        yield Text("No scenario does any damage that a plan could undo.")
        return
    limit = help_limit(plans.k, plans.budget, plans.teams, plans.cost_currency)
    yield Text(
        f"A plan ({limit}) wins back {_mean_gain(stress, plans)} on average, "
        f"{plans.share_won_back:.0%} of the damage.",
        strong=True,
    )
    shown = plans.suppliers[:top]
    if shown:
        columns: list[AnyColumn] = [
            TableColumn("Supplier", NAME, [supplier.label for supplier in shown]),
            TableColumn("Chosen in", FREQUENCY, [supplier.share for supplier in shown]),
        ]
        yield TypedTable(columns, [supplier.id for supplier in shown], len(plans.suppliers))


def _mean_gain(stress: Stress, plans: Recovery) -> str:
    """Write what a plan wins back on average: in the objective, or over a horizon as a loss."""
    if stress.horizon is None:
        return f"{plans.mean_gain:.4f}"
    saved_days = (_mean(stress.lost_days) or 0) - (_mean(plans.lost_days) or 0)
    saved_value = None
    if stress.lost_value and plans.lost_value:
        saved_value = stress.lost_value.mean - plans.lost_value.mean
    saved_units = None
    if stress.lost_units and plans.lost_units:
        saved_units = stress.lost_units.mean - plans.lost_units.mean
    return loss(saved_value, saved_days, stress.currency, saved_units)


def _mean(spread: Spread | None) -> float | None:
    """Return the mean of a figure, or None if the figure is not known."""
    return None if spread is None else spread.mean
