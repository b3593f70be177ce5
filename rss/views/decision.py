"""A plan summed up for a director: what has happened, what to do, and how sure that is.

The report opens with this, and the page of `rss ui` shows it above the picks. It avoids the
analyst's terms: an orphaned product is "without supply", a filled manufacturer is "fully supplied",
and the objective is "the score".
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from rss.analysis.shortages import Shortage, shortages_of
from rss.messages import views as messages
from rss.model.bill import outside_suppliers
from rss.model.damage import Damage
from rss.model.dated_answer import with_dates_of
from rss.model.days import as_of_plan
from rss.model.evaluation import days_after, days_before, evaluate
from rss.model.network import Flags, SupplyNetwork
from rss.model.objective import Objective
from rss.model.partial import is_running_part
from rss.model.plan import Plan
from rss.model.stakes import stakes_of
from rss.views import calendar, conditions
from rss.views.blocks import Caution
from rss.views.phrases import cost
from rss.views.picks import has_costs
from rss.views.plan import headline
from rss.views.stops import first_stops
from rss.views.uncertainty import net_sentences, range_sentences
from rss.wording import counted

if TYPE_CHECKING:
    from rss.analysis.reasons.results import Reasons


@dataclass(frozen=True)
class StateCounts:
    """How many products, or manufacturers, were never hit, are restored, or stay without supply."""

    supplied: int
    restored: int
    orphaned: int
    knock_on: int = 0  # of those hit, the ones that only a cascade stopped

    @property
    def hit(self) -> int:
        """How many are without supply if nobody is helped."""
        return self.restored + self.orphaned

    @property
    def total(self) -> int:
        """How many there are."""
        return self.supplied + self.hit


@dataclass(frozen=True)
class PlanEffect:
    """Who is hit with no help and with a plan, and the counts of that."""

    before: Damage
    after: Damage
    products: StateCounts
    manufacturers: StateCounts


@dataclass(frozen=True)
class Decision:
    """The sentences that sum up a plan. The report and the page each arrange them in their way.

    Attributes:
        headline: What the plan does.
        situation: What has happened.
        first_stops: When the first lines stop. Only over a horizon, as is `ranges`.
        ranges: How large the loss may be, if it is uncertain.
        cost: What the help costs, if that is known.
        conditions: Who was forced, kept or barred, and what that costs. Empty if nobody was.
        proof: How good the plan is known to be. None if it helps nobody.
        notes: The notes of the search.
        effect: Whom the plan restores. None over a horizon, where days count instead.
    """

    headline: str
    situation: list[str]
    first_stops: list[str]
    ranges: list[str]
    cost: list[str]
    conditions: list[str]
    proof: str | None
    notes: list[str]
    effect: PlanEffect | None

    @property
    def conditions_and_proof(self) -> str:
        """The two as one paragraph, so that nobody reads the proof without its conditions."""
        return " ".join([*self.conditions, self.proof] if self.proof else self.conditions)


class PlanShortages(NamedTuple):
    """The parts that run out with no help, and with a plan."""

    before: list[Shortage]
    after: list[Shortage]


def shortages_of_plan(network: SupplyNetwork, plan: Plan) -> PlanShortages | None:
    """Find what runs out before and after a schedule. Return None without units or a horizon."""
    if plan.horizon is None or not network.has_units:
        return None
    network = as_of_plan(network, plan)
    objective = Objective.of_plan(plan)
    unaided, aided = days_before(network, plan), days_after(network, plan)
    return PlanShortages(
        before=with_dates_of(
            plan, shortages_of(network, unaided, objective.outage(network, unaided))
        ),
        after=with_dates_of(plan, shortages_of(network, aided, objective.outage(network, aided))),
    )


def decision_of(network: SupplyNetwork, plan: Plan, reasons: Reasons) -> Decision:
    """Sum up a plan, given the network that it was made for and its reasons."""
    situation = _how_many_are_disrupted(network)
    if plan.horizon is None:
        effect = _effect_of(network, plan)
        title = _headline(network, plan, effect)
        situation += _how_many_are_hit(effect)
    else:
        effect = None
        title = headline(plan)
        situation += calendar.situation(plan)

    proof = None
    costs = []
    if plan.suppliers:
        proof = " ".join([f"{conditions.proof(plan)}.", *conditions.reach_of_the_proof(plan)])
        if plan.net:
            costs = net_sentences(plan)
        elif has_costs(plan, network):
            costs = [_what_it_costs(plan)]
    return Decision(
        headline=title,
        situation=situation,
        first_stops=first_stops(reasons),
        ranges=range_sentences(plan),
        cost=costs,
        conditions=conditions.sentences(plan),
        proof=proof,
        notes=conditions.notes(plan),
        effect=effect,
    )


def _what_it_costs(plan: Plan) -> str:
    """Say what the help costs, and of which budget."""
    sentence = f"The plan costs {cost(plan.cost, plan.cost_currency)}"
    if plan.budget is None:
        return f"{sentence}."
    return f"{sentence} of a budget of {cost(plan.budget, plan.cost_currency)}."


def ignored_tiers(network: SupplyNetwork, plan: Plan) -> list[Caution]:
    """Warn if failures could spread through the network, and the plan does not follow them."""
    if network.has_tiers and not plan.cascade:
        return [Caution(messages.shown_plan_ignores_tiers())]
    return []


def _effect_of(network: SupplyNetwork, plan: Plan) -> PlanEffect:
    """Work out who is hit before and after a plan that has no horizon."""
    objective = Objective.of_plan(plan)
    before = evaluate(network, objective).hit
    after = evaluate(network, objective, days_after(network, plan)).hit
    # With units, a stop that runs through the company's own bill is no knock-on failure.
    direct = before if network.has_units else evaluate(network, objective.direct).hit
    totals = network.totals
    products = _count_states(totals.products, before.orphaned, after.orphaned, direct.orphaned)
    counts = ~stakes_of(network).is_inner  # an own assembly is no manufacturer that stops
    manufacturers = _count_states(
        totals.manufacturers - int((~counts).sum()),
        before.unfilled & counts,
        after.unfilled & counts,
        direct.unfilled,
    )
    return PlanEffect(before, after, products, manufacturers)


def _count_states(total: int, hit: Flags, still_hit: Flags, hit_directly: Flags) -> StateCounts:
    """Count each state. `total` includes what a part of a network leaves out as not hit."""
    return StateCounts(
        supplied=total - int(hit.sum()),
        restored=int((hit & ~still_hit).sum()),
        orphaned=int(still_hit.sum()),
        knock_on=int((hit & ~hit_directly).sum()),
    )


def _headline(network: SupplyNetwork, plan: Plan, effect: PlanEffect) -> str:
    """Say what a plan without a horizon restores, or why it helps nobody."""
    if plan.suppliers:
        helped = counted(len(plan.suppliers), "supplier")
        title = f"Help {helped} to restore {counted(effect.products.restored, 'product')}"
        filled = effect.manufacturers.restored
        if filled:
            title += f" and fully supply {counted(filled, 'more manufacturer')}"
        return title
    if effect.products.hit and network.disrupted.any():
        stay = counted(effect.products.hit, "product stays", "products stay")
        return f"This plan helps no supplier, and {stay} without supply"
    return "No supplier needs help"


def _how_many_are_disrupted(network: SupplyNetwork) -> list[str]:
    """Count the disrupted suppliers in one sentence, or in none if there are none."""
    disrupted = int(network.disrupted.sum())
    if not disrupted:
        return []
    verb = "is" if disrupted == 1 else "are"
    return [f"{disrupted:,} of {counted(count_suppliers(network), 'supplier')} {verb} disrupted."]


def count_suppliers(network: SupplyNetwork) -> int:
    """Count the suppliers, without the company's own assemblies unless they are disrupted."""
    is_left_out = (~outside_suppliers(network) & ~network.disrupted) | is_running_part(network)
    return network.totals.suppliers - int(is_left_out.sum())


def _how_many_are_hit(effect: PlanEffect) -> list[str]:
    """Count the products and manufacturers that are hit with no help, and the knock-on ones."""
    products, manufacturers = effect.products, effect.manufacturers
    sentences = []
    if products.hit:
        sentences.append(
            f"{counted(products.hit, 'product has', 'products have')} no operating supplier, which "
            f"leaves {manufacturers.hit:,} of {counted(manufacturers.total, 'manufacturer')} short."
        )
    if products.knock_on:
        sentences.append(
            f"Knock-on failures account for {products.knock_on:,} of those products and "
            f"{manufacturers.knock_on:,} of those manufacturers."
        )
    return sentences
