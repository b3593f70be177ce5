"""The sentences, cards and tables of the report, in a director's words.

`briefing_of` gathers them for one plan. The report's template only arranges them, and the drawings
are in rss/report.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from rss.views import conditions, picks, shortages
from rss.views.blocks import Block, Caution, Text, texts
from rss.views.decision import (
    Decision,
    PlanEffect,
    PlanShortages,
    StateCounts,
    ignored_tiers,
)
from rss.views.phrases import cost, help_limit, percents, points
from rss.views.plan import loss_figures
from rss.views.reasons import beyond_help, count_still_orphaned
from rss.views.sourcing import buyer_of
from rss.views.stops import assumptions
from rss.views.stops_compared import stops_compared
from rss.views.tables import (
    LIST,
    NAME,
    TEXT,
    AnyColumn,
    ListItem,
    TableColumn,
    TypedTable,
    cost_column,
    if_known,
)
from rss.views.weights import BY_WEIGHT, TotalWeights, score_mix, total_weights
from rss.wording import counted, money

if TYPE_CHECKING:
    from rss.analysis.reasons.results import Reasons
    from rss.analysis.recovery_curve import Point
    from rss.analysis.sourcing.leads import ProductLeads
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan

# A plan with more picks than this has only the first in front, and the rest at the end.
_MOST_PICKS_IN_FRONT = 30
_FIRST_PICKS = 15
_FIRST_VISITS = 12  # the teams' chart takes room as well
_NEAREST_SHOWN = 5
_SHORTAGES_SHOWN = 10
_STOPS_SHOWN = 25
_LEAD_HEADERS = ("Ask first", "Ask second", "Ask third")
_HOW_TO_READ_PICKS = (
    "Points, Restores and Fully supplies show what a supplier adds to those above it. "
    "The last two columns show what changes if only that supplier is dropped, or swapped."
)


class BarShares(NamedTuple):
    """The three parts of a card's bar. They add up to 1."""

    supplied: float
    restored: float
    orphaned: float


@dataclass(frozen=True)
class FigureCard:
    """One figure with no help and with the plan, written out.

    Attributes:
        title: What the figure is.
        before: Its value with no help.
        after: Its value with the plan.
        counted_by: "by count" or "by weight", where the report shows both.
        detail: A line below the figure.
        bar: The figure as a bar, if it is a share of something.
    """

    title: str
    before: str
    after: str
    counted_by: str = ""
    detail: str = ""
    bar: BarShares | None = None


@dataclass(frozen=True)
class Briefing:
    """What the report says of a plan. What does not apply to the plan is empty or None.

    Attributes:
        headline: What the plan does.
        opening: The first paragraphs.
        cautions: What stands in boxes below them.
        cards: The main figures.
        shortages: What runs out with no help and with the plan. Only with units and a horizon.
        picks: The picks that stand in front, with their reasons.
        how_to_read: What the columns of `picks` mean.
        all_picks: All picks, for the list at the end, if there are more than stand in front.
        left_broken: What stays without supply. Only for a plan without a horizon, as is `nearest`.
        nearest: The manufacturers that a little more help would supply fully.
        stops: Who stops, with no help and with the plan. Only over a horizon, as is `assumptions`.
        assumptions: The values that nobody gave.
        limits: A sentence on how much help there was.
        weights: Which shares go by weight.
    """

    headline: str
    opening: list[list[Text]]
    cautions: list[Caution]
    cards: list[FigureCard]
    shortages: list[Block]
    picks: TypedTable
    how_to_read: str
    all_picks: TypedTable | None
    left_broken: list[Text]
    nearest: TypedTable | None
    stops: TypedTable | None
    assumptions: list[Text]
    limits: str
    weights: TotalWeights


def briefing_of(
    network: SupplyNetwork,
    plan: Plan,
    reasons: Reasons,
    decision: Decision,
    plan_shortages: PlanShortages | None,
) -> Briefing:
    """Gather what the report says, given a plan's network, its reasons, summary and shortages."""
    weights = total_weights(network)
    in_front = picks.for_report(network, plan, reasons, _picks_in_front(plan))
    cautions = [Caution(decision.conditions_and_proof)] if decision.conditions else []
    left_broken, nearest, stops, assumed = [], None, None, []
    if decision.effect:
        cards = _share_cards(plan, decision.effect, weights)
        how_to_read = _HOW_TO_READ_PICKS
        left_broken = _left_broken(reasons)
        nearest = _nearest_table(network, plan, reasons)
        limits = f"Limit: {help_limit(plan.k, plan.budget, plan.teams, plan.cost_currency)}."
    else:
        cards = _loss_cards(plan, reasons)
        how_to_read = f"{picks.SAVINGS_ADD_UP} {picks.LOSS_WITHOUT}"
        stops = stops_compared(reasons, _STOPS_SHOWN, plan.currency)
        assumed = list(assumptions(plan.missing))
        limits = " ".join(conditions.limits(plan))
    return Briefing(
        headline=decision.headline,
        opening=_opening(plan, decision),
        cautions=cautions + ignored_tiers(network, plan),
        cards=cards,
        shortages=_what_runs_out(plan, plan_shortages),
        picks=in_front,
        how_to_read=how_to_read,
        all_picks=picks.for_appendix(plan, reasons) if in_front.hidden else None,
        left_broken=left_broken,
        nearest=nearest,
        stops=stops,
        assumptions=assumed,
        limits=limits,
        weights=weights,
    )


def _picks_in_front(plan: Plan) -> int:
    """Return how many picks the main table shows."""
    if len(plan.suppliers) <= _MOST_PICKS_IN_FRONT:
        return _MOST_PICKS_IN_FRONT
    return _FIRST_PICKS if plan.horizon is None else _FIRST_VISITS


def _opening(plan: Plan, decision: Decision) -> list[list[Text]]:
    """Arrange the first paragraphs. A proof that rests on conditions stands in their box."""
    on_the_plan = texts(decision.cost)
    if decision.proof and not decision.conditions:
        on_the_plan.append(Text(decision.proof, strong=plan.optimal and not plan.stale))
    if plan.horizon is None:
        return [texts(decision.situation) + on_the_plan + texts(decision.notes)]
    topics = {
        "Now.": texts(decision.situation),
        "First stops.": texts(decision.first_stops),
        "How sure.": texts(decision.ranges),
        "Cost and proof." if decision.cost else "Proof.": on_the_plan,
        "Note.": texts(decision.notes),
    }
    return [[Text(label, strong=True), *said] for label, said in topics.items() if said]


def _share_cards(plan: Plan, effect: PlanEffect, weights: TotalWeights) -> list[FigureCard]:
    """Make a card for the products, one for the manufacturers, and one for the score.

    A share that goes by weight gets a second card, beside that of its count.
    """
    before, after = plan.before, plan.after
    by_count = "by count" if weights.exist else ""

    title = "Products supplied"
    cards = [_count_card(title, by_count, effect.products, "products")]
    if weights.products is not None:
        shares = before.availability, after.availability
        cards.append(_share_card(title, BY_WEIGHT, *shares, total=weights.products))

    title = "Manufacturers fully supplied"
    cards.append(_count_card(title, by_count, effect.manufacturers, "manufacturers"))
    if weights.manufacturers is not None:
        shares = before.filling, after.filling
        cards.append(_share_card(title, BY_WEIGHT, *shares, total=weights.manufacturers))

    score_before, score_after = percents(before.objective, after.objective)
    what = "the share" if plan.theta in (0, 1) else "this mix"
    detail = (
        f"{points(after.objective - before.objective)} points. "
        f"The plan is chosen for {what} of {score_mix(plan.theta, weights)}."
    )
    return [*cards, FigureCard("Score", score_before, score_after, detail=detail)]


def _count_card(title: str, counted_by: str, counts: StateCounts, noun: str) -> FigureCard:
    """Make the card for the share of all products, or manufacturers, that are supplied."""
    before = 1 - counts.hit / (counts.total or 1)
    after = 1 - counts.orphaned / (counts.total or 1)
    return _share_card(title, counted_by, before, after, counts.total, noun)


def _share_card(
    title: str, counted_by: str, before: float, after: float, total: float, noun: str = ""
) -> FigureCard:
    """Make the card for two shares of a total, with the amounts that they stand for.

    Args:
        title: What the share is of.
        counted_by: "by count", "by weight", or nothing if the report shows only counts.
        before: The share with no help, from 0 to 1.
        after: The share with the plan.
        total: The count or the weight that stands for 100%.
        noun: What is counted. A weight has no noun, as rss does not know its unit.
    """
    amounts = f"{money(before * total)} → {money(after * total)} of {money(total)} {noun}"
    written_before, written_after = percents(before, after)
    bar = BarShares(supplied=before, restored=after - before, orphaned=1 - after)
    return FigureCard(title, written_before, written_after, counted_by, amounts.strip(), bar)


def _loss_cards(plan: Plan, reasons: Reasons) -> list[FigureCard]:
    """Make a card for each figure of a schedule, unless nobody stops even with no help."""
    if not reasons.outlook_before:
        return []
    cards = []
    for figure in loss_figures(plan, reasons):
        values = TableColumn("", figure.kind, [figure.before, figure.after], missing="none")
        before, after = values.cells()
        cards.append(FigureCard(figure.title, before.text, after.text))
    return cards


def _what_runs_out(plan: Plan, found: PlanShortages | None) -> list[Block]:
    """List the worst shortages with no help, and those that the plan leaves."""
    if found is None or not found.before:
        return []
    blocks: list[Block] = [
        Text("With no help", strong=True),
        shortages.shortages_table(found.before, _SHORTAGES_SHOWN, plan.currency),
    ]
    if plan.suppliers and found.after:
        blocks.append(Text("With the plan", strong=True))
        blocks.append(shortages.shortages_table(found.after, _SHORTAGES_SHOWN, plan.currency))
    elif plan.suppliers:
        blocks.append(Text("With the plan, no part runs out", strong=True))
    return [*blocks, *shortages.how_to_read(found.before)]


def _left_broken(reasons: Reasons) -> list[Text]:
    """Say how much stays without supply, who lacks most, and how much no plan could restore."""
    unfilled = reasons.still_orphaned
    if not unfilled:
        return []
    count = count_still_orphaned(reasons)
    products = counted(count, "product")
    verb = "stays" if count == 1 else "stay"
    sentences = [f"{products} of {counted(len(unfilled), 'manufacturer')} {verb} without supply."]
    best_off, worst_off = unfilled[0], unfilled[-1]
    if len(worst_off.products) > len(best_off.products):
        sentences.append(f"{worst_off.label} lacks most, with {len(worst_off.products):,}.")
    if reasons.beyond_help:
        sentences.append(beyond_help(reasons))
    return texts(sentences)


def _nearest_table(network: SupplyNetwork, plan: Plan, reasons: Reasons) -> TypedTable | None:
    """List the manufacturers that are nearest to being fully supplied, and whom that takes."""
    shown = reasons.nearest[:_NEAREST_SHOWN]
    if not shown:
        return None
    lacking = {firm.id: firm.products for firm in reasons.still_orphaned}
    parts = [[ListItem(part) for part in lacking[firm.id]] for firm in shown]
    suppliers = [[ListItem(supplier.label) for supplier in firm.suppliers] for firm in shown]
    columns: list[AnyColumn] = [
        TableColumn("Manufacturer", NAME, [firm.label for firm in shown]),
        TableColumn("Still lacks", LIST, parts),
        TableColumn("Further suppliers to help", LIST, suppliers),
    ]
    if picks.has_costs(plan, network):
        columns.append(cost_column("Cost", [firm.cost for firm in shown], plan.cost_currency))
    return TypedTable(columns, [firm.id for firm in shown])


def leads_table(products: Sequence[ProductLeads]) -> TypedTable:
    """Give a row to each of these products, and a column to its first, second and third lead."""
    buyers = [[f"for {buyer_of(each)}"] for each in products]
    columns = [TableColumn("Product", NAME, [each.product for each in products], buyers)]
    for place, header in enumerate(_LEAD_HEADERS):
        leads = [
            each.candidates[place] if place < len(each.candidates) else None for each in products
        ]
        labels = [lead.label if lead else None for lead in leads]
        reasons = [[lead.reason] if lead else [] for lead in leads]
        columns += if_known(TableColumn(header, TEXT, labels, reasons))
    return TypedTable(columns)


def more_help(plan: Plan, at_limit: Point, last: Point, knee: Point | None) -> list[Text]:
    """Say what the recovery curve means for a plan.

    Args:
        plan: The plan that the curve was drawn around.
        at_limit: The last point within the plan's own limit.
        last: The point with most help.
        knee: The point after which returns diminish, if there is one.
    """
    own, at_best, at_most = percents(plan.after.objective, at_limit.objective, last.objective)
    is_beaten = at_limit.objective > plan.after.objective + 1e-9
    blocks = []
    if is_beaten:
        better = f"A better plan within the same limit exists: it reaches {at_best}."
        blocks.append(Text(better, strong=True))
    if last.objective > at_limit.objective:
        outcome = f"the score would reach {at_most}, against {own} with this plan"
        blocks.append(Text(f"With {_help_at(last, plan)} {outcome}."))
    elif not is_beaten:
        blocks.append(Text("More help would add nothing in the range shown."))
    if knee:
        blocks.append(Text(f"In this range, returns diminish after {_help_at(knee, plan)}."))
    if conditions.has_conditions(plan):
        blocks.append(Text("Every point on the curve keeps to this plan’s conditions."))
    return blocks


def _help_at(point: Point, plan: Plan) -> str:
    """Write the help at a point of the curve, as in "5 suppliers" or "a budget of 40"."""
    if point.budget is None:
        return counted(point.k, "supplier")
    return f"a budget of {cost(point.budget, plan.cost_currency)}"
