"""What the panels of `rss ui` show, in a director's words.

Each function takes results and returns blocks and tables for one panel. The page only draws them.
A row's id tells it which firm or plan a click is about.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import TYPE_CHECKING

from rss.arguments import DEFAULT_THETA
from rss.messages import views as messages
from rss.messages.audiences import FIELD_LABELS
from rss.model.stakes import stakes_of
from rss.views import picks, shortages, stored
from rss.views.blocks import Block, Caution, Text, texts
from rss.views.calendar import situation
from rss.views.decision import count_suppliers, decision_of
from rss.views.phrases import loss_in, percent
from rss.views.plan import is_quick_plan
from rss.views.reasons import count_still_orphaned
from rss.views.status import (
    lists_too_many_items,
    opening_over_horizon,
    reported_unfilled,
    unfilled_table,
)
from rss.views.stops import (
    assumptions,
    count_short,
    day_zero,
    is_summed,
    main_gaps,
    small_print,
    stops_table,
)
from rss.views.tables import (
    NUMBER,
    TEXT,
    AnyColumn,
    TableColumn,
    TypedTable,
    count_of,
    with_currency,
)
from rss.views.uncertainty import range_sentences
from rss.views.weights import BY_WEIGHT, score_mix, total_weights
from rss.wording import counted, days, duration, money, quantity

if TYPE_CHECKING:
    from rss.analysis.reasons.results import Reasons
    from rss.analysis.status import Status
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan

_MONEY_NEEDS_A_COLUMN = "Load value_per_day to see it"
_MONEY_NEEDS_A_UNIT_VALUE = "Load unit_value to see it"
_MONEY_NEEDS_A_HORIZON = "Set the days to look ahead to see it"
_DAYS_NEED_COLUMNS = (
    "To see when each one stops and what that costs, load the columns stock_days, value_per_day "
    "and recovery_days."
)
_DAYS_NEED_A_HORIZON = "To see when each one stops, set the days to look ahead."
_UNITS_NEED_A_HORIZON = (
    "This leaves out stock and sales. To count them, set the days to look ahead."
)


@dataclass(frozen=True)
class TotalCard:
    """One of the figures at the head of the page, written out.

    Attributes:
        title: What the figure is.
        value: Its value with no help.
        of: What follows the value, such as "of 288".
        is_bad: Whether anything is stopped or lost.
        with_plan: Its value with the plan, if there is one.
        after_plan: The words that follow `with_plan`.
        without_plan: The words that stand there if there is no such value.
        by_weight: A line that gives the same figure by weight, if there are weights.
    """

    title: str
    value: str
    of: str = ""
    is_bad: bool = False
    with_plan: str | None = None
    after_plan: str = "with the plan"
    without_plan: str = "with no help"
    by_weight: str = ""


@dataclass(frozen=True)
class PanelContent:
    """What a panel shows: blocks above and below its main table, advice, and folded small print."""

    opening: list[Block]
    table: TypedTable
    closing: Sequence[Block] = ()
    advice: Sequence[Block] = ()
    small_print: Sequence[Block] = ()


@dataclass(frozen=True)
class PlanComparison:
    """Two plans side by side, with the analyst's figures as small print."""

    blocks: list[Block]
    small_print: list[Block] = field(default_factory=list)


def total_cards(
    network: SupplyNetwork, status: Status, plan: Plan | None, reasons: Reasons | None
) -> list[TotalCard]:
    """Make the four cards at the head of the page. A plan, with its reasons, adds its outcome.

    Args:
        network: The what-if. It tells whether there are weights, and any money.
        status: The damage with no help.
        plan: The plan on the screen, or None while there is none.
        reasons: That plan's reasons.
    """
    if not status.disrupted or plan is None:
        plan = reasons = None
    helped = len(plan.suppliers) if plan else None
    stopped = replace(
        _count_card("Suppliers stopped", status.disrupted, count_suppliers(network), helped),
        after_plan="to be helped",
        without_plan="mark them on the map or in the list",
    )
    if status.horizon is None:
        return [stopped, *_cards_of_counts(network, status, plan, reasons)]
    if status.lost_units is not None:
        return [stopped, *_cards_of_sales(status, plan, reasons)]
    return [stopped, *_cards_over_horizon(status, plan, reasons)]


def _cards_of_counts(
    network: SupplyNetwork, status: Status, plan: Plan | None, reasons: Reasons | None
) -> list[TotalCard]:
    """Make the cards for a question with no horizon: two counts, and how to see the money."""
    weights = total_weights(network)
    after = plan.after if plan else None
    products = _count_card(
        "Products without supply",
        status.orphaned_products,
        status.products,
        count_still_orphaned(reasons) if reasons else None,
        _by_weight(weights.products, status.availability, after.availability if after else None),
    )
    own_assemblies = set(compress(network.manufacturers, stakes_of(network).is_inner))
    still_short = None
    if reasons:
        still_short = sum(entry.id not in own_assemblies for entry in reasons.still_orphaned)
    manufacturers = _count_card(
        "Manufacturers left short",
        len(reported_unfilled(status)),
        status.manufacturers - len(own_assemblies),
        still_short,
        _by_weight(weights.manufacturers, status.filling, after.filling if after else None),
    )
    if stakes_of(network).has_money:
        advice = _MONEY_NEEDS_A_HORIZON
    else:
        advice = (
            _MONEY_NEEDS_A_UNIT_VALUE if stakes_of(network).has_sales else _MONEY_NEEDS_A_COLUMN
        )
    return [products, manufacturers, _unknown_money(advice)]


def _cards_over_horizon(
    status: Status, plan: Plan | None, reasons: Reasons | None
) -> list[TotalCard]:
    """Count the manufacturers that stop, and give the days and the money that they lose."""
    still_stopping = len(reasons.outlook) if reasons else None
    stops = _count_card(
        "Manufacturers that stop", len(status.outlook), status.manufacturers, still_stopping
    )
    standstill = TotalCard(
        "Days of standstill",
        days(status.lost_days or 0),
        of="in all",
        is_bad=bool(status.lost_days),
        with_plan=days(plan.after.lost_days or 0) if plan else None,
    )
    return [stops, standstill, _money_card(status, plan, _MONEY_NEEDS_A_COLUMN)]


def _cards_of_sales(status: Status, plan: Plan | None, reasons: Reasons | None) -> list[TotalCard]:
    """Count the items whose customers go short, and give the units and the money that are lost."""
    items_short = count_short(status.outlook)
    short = TotalCard(
        "Items whose customers go short",
        f"{items_short:,}",
        is_bad=items_short > 0,
        with_plan=f"{count_short(reasons.outlook):,}" if reasons else None,
    )
    lost_units = TotalCard(
        "Units lost",
        quantity(status.lost_units or 0),
        of=f"in {duration(status.horizon or 0)}",
        is_bad=bool(status.lost_units),
        with_plan=quantity(plan.after.lost_units or 0) if plan else None,
    )
    return [short, lost_units, _money_card(status, plan, _MONEY_NEEDS_A_UNIT_VALUE)]


def _money_card(status: Status, plan: Plan | None, advice: str) -> TotalCard:
    """Make the card for the money lost. The advice stands in its place if none is known."""
    if status.lost_value is None:
        return _unknown_money(advice)
    return TotalCard(
        with_currency("Money lost", status.currency),
        money(status.lost_value),
        of=f"in {duration(status.horizon or 0)}",
        is_bad=status.lost_value > 0,
        with_plan=money(plan.after.lost_value or 0) if plan else None,
    )


def _count_card(
    title: str, count: int, among: int, with_plan: int | None, by_weight: str = ""
) -> TotalCard:
    """Make a card that says "12 of 288"."""
    return TotalCard(
        title,
        f"{count:,}",
        of=f"of {among:,}",
        is_bad=count > 0,
        with_plan=None if with_plan is None else f"{with_plan:,}",
        by_weight=by_weight,
    )


def _unknown_money(advice: str) -> TotalCard:
    """Make the card for the money, with advice in place of the figure."""
    return TotalCard("Money lost", "–", without_plan=advice)


def _by_weight(total: float | None, supplied: float, supplied_with_plan: float | None) -> str:
    """Say how much of a total weight is lost, given the shares that are still supplied."""
    if not total:
        return ""
    lost = 1 - supplied
    line = f"{percent(lost)} {BY_WEIGHT}: {money(lost * total)} of {money(total)}"
    if supplied_with_plan is not None:
        line += f"; {percent(1 - supplied_with_plan)} with the plan"
    return line


def damage_panel(status: Status, top: int, has_times: bool) -> PanelContent:
    """Show who is hit worst. `has_times` says whether the network could answer over a horizon."""
    warnings: list[Block] = []
    if status.with_cascade and status.with_cascade.objective < status.objective:
        warnings.append(Caution(messages.shown_damage_ignores_tiers()))

    if status.horizon is None:
        headline = "Every product still has a supplier"
        unfilled = reported_unfilled(status)
        if unfilled:
            lack = counted(len(unfilled), "manufacturer lacks", "manufacturers lack")
            headline = f"{lack} at least one product"
        table = unfilled_table(status, top, "Manufacturer", "Products without supply")
        advice = _DAYS_NEED_A_HORIZON if has_times else _DAYS_NEED_COLUMNS
        return PanelContent(
            [Text(headline, strong=True), *warnings],
            TypedTable([]) if lists_too_many_items(status) else table,
            advice=[Text(_UNITS_NEED_A_HORIZON if status.has_units else advice)],
        )

    gaps = main_gaps(status.missing)
    assumed = list(assumptions(gaps)) if gaps else []
    notes = list(small_print(status.missing, [*day_zero(status.today), *status.notes]))
    if status.has_units:
        opening = [
            *shortages.opening(status, status.horizon),
            *texts(situation(status) + range_sentences(status)),
        ]
        table = shortages.shortages_table(status.shortages, top, status.currency, in_short=True)
        closing = [*shortages.how_to_read(status.shortages), *shortages.total(status)]
        if status.outlook and not is_summed(status.outlook):
            # A spare part has no line, and so no chain to open.
            lines = [stop.id if stop.lost_days else "" for stop in status.outlook[:top]]
            stops = stops_table(status.outlook, top, status.currency)
            closing.append(replace(stops, row_ids=lines))
        return PanelContent(opening, table, closing, assumed, notes)
    opening = [
        *opening_over_horizon(status, status.horizon),
        *texts(situation(status) + range_sentences(status)),
        *warnings,
    ]
    table = stops_table(status.outlook, top, status.currency)
    return PanelContent(opening, table, advice=assumed, small_print=notes)


def plan_panel(network: SupplyNetwork, plan: Plan, reasons: Reasons, top: int) -> PanelContent:
    """Show what a plan does, how sure that is, and its first picks.

    Args:
        network: The what-if that the plan was made for.
        plan: A greedy plan counts as the quick one that precedes a full search.
        reasons: The plan's reasons.
        top: How many picks to list. The table's `hidden` counts the others.
    """
    decision = decision_of(network, plan, reasons)
    table = picks.for_page(network, plan, reasons, top)
    opening: list[Block] = [Text(decision.headline, strong=True)]
    if decision.conditions:
        opening.append(Caution(decision.conditions_and_proof))
    if is_quick_plan(plan):
        opening.append(Caution(messages.shown_plan_is_a_quick_one()))
    if decision.proof and not decision.conditions:
        opening.append(Text(decision.proof))
    details = decision.situation + decision.first_stops + decision.ranges
    details += decision.cost + decision.notes
    if plan.horizon is not None:
        details += picks.how_to_read_visits(plan, reasons, table)
    return PanelContent(opening, table, small_print=texts(details))


def saved_plans_table(plans: Sequence[Plan], top: int) -> TypedTable:
    """List the newest of the stored plans, which are given oldest first."""
    shown = plans[::-1][:top]
    ids = [str(plan.id) for plan in shown]
    made = [stored.made(plan) + (", out of date" if plan.stale else "") for plan in shown]
    columns: list[AnyColumn] = [
        TableColumn("Plan", NUMBER, ids),
        TableColumn("Made", TEXT, made),
        TableColumn("Help", count_of("supplier"), [len(plan.suppliers) for plan in shown]),
        TableColumn("Outcome", TEXT, [_outcome(plan) for plan in shown]),
    ]
    return TypedTable(columns, ids, len(plans))


def _outcome(plan: Plan) -> str:
    """Give a plan's score or loss, and the settings that change how that figure is counted."""
    before, after = plan.before, plan.after
    if plan.horizon is None:
        outcome = f"scores {percent(after.objective)}, up from {percent(before.objective)}"
        if plan.theta != DEFAULT_THETA:
            outcome += f", for {score_mix(plan.theta)}"
    else:
        lost = loss_in(after, plan.currency)
        outcome = f"loses {lost} within {duration(plan.horizon)}"
    if plan.cascade and after.lost_units is None:  # units always follow the tiers
        outcome += ", with knock-on stops"
    return outcome


def plan_comparison(
    network: SupplyNetwork, earlier: Plan, shown: Plan, differences: Sequence[str]
) -> PlanComparison:
    """Compare a stored plan with the one on the screen.

    Two schedules are compared by their money and days, and two other plans by their shares. The
    shares of a schedule are shares of days, so they never stand beside those of another plan.

    Args:
        network: The what-if on the screen.
        earlier: The stored plan.
        shown: The plan on the screen.
        differences: In what the what-if differs from the network that `earlier` was made for.
    """
    plans = (earlier, shown)
    facts = stored.plan_facts(plans, before="with no help", after="with the plan")
    horizon = [replace(column, header=FIELD_LABELS["horizon"]) for column in facts.horizon]
    plain = facts.made_and_limit + facts.cost_and_conditions + horizon + facts.losses
    technical = list(facts.method_and_theta)
    if earlier.horizon is not None and shown.horizon is not None:
        technical += facts.objectives + facts.shares
    elif earlier.horizon is None and shown.horizon is None:
        technical += facts.objectives
        plain += _shares_in_plain_words(network, *facts.shares)

    blocks: list[Block] = []
    if differences:
        blocks.append(Text(f"From plan {earlier.id} to what is on the screen:", strong=True))
        blocks += texts(differences, indent=1)
    if stored.are_unlike(plans):
        blocks.append(Caution(messages.compared_plans_are_unlike()))
    blocks.append(TypedTable(facts.titles + plain, sideways=True))
    blocks.append(stored.ranks_table(plans))
    details: list[Block] = [
        TypedTable(facts.titles + technical, sideways=True),
        *stored.unlike_note(plans),
        *stored.conditions_and_weights(plans),
    ]
    return PlanComparison(blocks, details)


def _shares_in_plain_words(
    network: SupplyNetwork, availability: AnyColumn, filling: AnyColumn
) -> list[AnyColumn]:
    """Give availability and filling headers that say what they are shares of."""
    weights = total_weights(network)
    products_by = "count" if weights.products is None else "weight"
    manufacturers_by = "count" if weights.manufacturers is None else "weight"
    return [
        replace(availability, header=f"Products supplied, by {products_by}"),
        replace(filling, header=f"Manufacturers fully supplied, by {manufacturers_by}"),
    ]
