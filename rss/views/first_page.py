"""What the first page of a schedule's report says below its figures, so that a director can act."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from rss.model.network import supplier_positions
from rss.views import picks, shortages
from rss.views.stops import assumptions, main_gaps, paired_stops
from rss.views.tables import NAME, SHORT_DAYS, TEXT, TableColumn, TypedTable
from rss.wording import duration, money

if TYPE_CHECKING:
    from rss.analysis.reasons.results import Reasons
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan
    from rss.views.decision import PlanShortages

_RUNNING_OUT_SHOWN = 4
_VISITS_SHOWN = 6
_GAPS_SHOWN = 3


@dataclass(frozen=True)
class FirstPage:
    """The parts of the first page. Later pages have each of them in full.

    Attributes:
        running_out: The costliest parts that run out, and when.
        how_to_read: A warning if the losses in that table overlap, or else nothing.
        visits: The first visits.
        how_to_read_visits: What their savings mean.
        whether_it_pays: A sentence that sets the cost of the help against what it saves.
        assumed: Sentences on what the figures take for granted.
    """

    running_out: TypedTable
    how_to_read: str
    visits: TypedTable
    how_to_read_visits: list[str]
    whether_it_pays: str
    assumed: list[str]


def first_page_of(
    network: SupplyNetwork, plan: Plan, reasons: Reasons, plan_shortages: PlanShortages | None
) -> FirstPage | None:
    """Gather the first page of a schedule. There is none if nothing is lost even with no help."""
    if plan.horizon is None or not reasons.outlook_before:
        return None
    running_out = _running_out(plan, reasons, plan_shortages)
    visits = picks.visits_in_short(plan, reasons, _VISITS_SHOWN)
    has_overlaps = network.has_units and running_out.length > 1
    return FirstPage(
        running_out=running_out,
        how_to_read=shortages.ROWS_OVERLAP if has_overlaps else "",
        visits=visits,
        how_to_read_visits=picks.how_to_read_visits(plan, reasons, visits),
        whether_it_pays=_whether_it_pays(network, plan),
        assumed=_assumed(plan, plan.horizon),
    )


def _running_out(plan: Plan, reasons: Reasons, plan_shortages: PlanShortages | None) -> TypedTable:
    """List the parts whose lack costs most, with the day on which each runs out with no help."""
    if plan_shortages is not None:
        return shortages.shortages_table(
            plan_shortages.before, _RUNNING_OUT_SHOWN, plan.currency, in_short=True
        )
    pairs = paired_stops(reasons)
    shown = pairs[:_RUNNING_OUT_SHOWN]
    later = [after.stops_on if after else None for _, after in shown]
    return TypedTable(
        [
            TableColumn("Part", NAME, [before.product for before, _ in shown]),
            TableColumn("It stops", TEXT, [before.label for before, _ in shown]),
            TableColumn("On day", SHORT_DAYS, [before.stops_on for before, _ in shown]),
            TableColumn("With the plan", SHORT_DAYS, later, missing="no stop"),
        ],
        total=len(pairs),
    )


def _whether_it_pays(network: SupplyNetwork, plan: Plan) -> str:
    """Set the cost of the help against the money that it saves, or say why that cannot be done."""
    if not plan.suppliers:
        return "The plan helps nobody."
    if plan.before.lost_value is None:
        return "Whether that pays is not known, since the data gives no loss in money."
    position = supplier_positions(network)
    has_cost = network.is_given("recovery_cost")
    if not all(has_cost[position[pick.id]] for pick in plan.suppliers):
        return "Whether that pays is not known, since the data lacks the cost of some of this help."
    saved = plan.before.lost_value - (plan.after.lost_value or 0)
    both = (
        f"The help costs {money(plan.cost, plan.cost_currency)} and saves "
        f"{money(saved, plan.currency)}"
    )
    if plan.cost_currency and plan.currency and plan.cost_currency != plan.currency:
        return f"{both}. Those are two currencies, so compare them yourself."
    if saved <= plan.cost:
        return f"{both}, so it does not pay."
    return f"{both}, so it pays: {money(saved - plan.cost, plan.currency)} are left."


def _assumed(plan: Plan, horizon: float) -> list[str]:
    """Say what the model leaves out, and name the first values that nobody gave."""
    sentences = [
        f"Only the next {duration(horizon)} count. A supplier is back in full once its help ends, "
        "and lost output is not made up later."
    ]
    gaps = main_gaps(plan.missing)
    if gaps:
        heading, *lines = (block.text for block in assumptions(gaps[:_GAPS_SHOWN]))
        sentences.append(f"{heading} {'; '.join(lines)}.")
    return sentences
