"""Why each supplier is in a plan, as the properties of its RECOVERS relationship."""

from rss.analysis.reasons.outcome import PlanOutcome
from rss.analysis.reasons.results import Reason, Reasons
from rss.graph.store.schema import Properties
from rss.messages import stored_answers as messages
from rss.model.network import Flags, sold_by
from rss.model.outage import DAY_TOLERANCE
from rss.model.plan import Pick, Plan


def pick_properties(outcome: PlanOutcome, reasons: Reasons) -> list[Properties]:
    """Return for each pick what it saves, what is lost without it, its parts and one sentence."""
    plan = outcome.plan
    is_helped = _helped_products(outcome)
    found = []
    for position, pick, reason in zip(
        outcome.picks, plan.suppliers, reasons.suppliers, strict=True
    ):
        if reason.parts:
            parts = [entry.part for entry in reason.parts]
        else:
            sold = sold_by(outcome.network, position)
            helped = sold[is_helped[sold]].tolist()
            parts = sorted({outcome.network.products[product] for product in helped})
        if plan.horizon is None:
            found.append(_of_pick(plan, reason, parts))
        else:
            found.append(_of_visit(plan, pick, reason, parts))
    return found


def _helped_products(outcome: PlanOutcome) -> Flags:
    """Flag the products that the plan restores, or over a horizon lets be missing for less time."""
    before = outcome.before
    after = outcome.after
    if before.outage is None or after.outage is None:
        return before.hit.orphaned & ~after.hit.orphaned
    return before.outage.late > after.outage.late + DAY_TOLERANCE


def _of_pick(plan: Plan, reason: Reason, parts: list[str]) -> Properties:
    """Return the properties for a plan without a horizon."""
    stopping = [firm.name for firm in reason.without.manufacturers]
    sentence = messages.reason_for_a_pick(
        parts, reason.without.products, stopping, _condition(plan, reason.id)
    )
    return {
        "parts": parts,
        "caption": str(messages.caption_of_a_pick(reason.without.products)),
        "restored_products": reason.restored_products,
        "products_without": reason.without.products,
        "reason": str(sentence),
    }


def _of_visit(plan: Plan, pick: Pick, reason: Reason, parts: list[str]) -> Properties:
    """Return the properties for a plan over a horizon."""
    without = messages.LossWithoutVisit(
        value=reason.value_without or 0.0,
        currency=plan.currency,
        units=reason.units_without or 0.0,
        days=reason.days_without or 0.0,
        products=reason.without.products,
    )
    sentence = messages.reason_for_a_visit(
        parts, pick.finish or 0.0, reason.recovery_days, without, _condition(plan, pick.id)
    )
    if without.value > 0:
        caption = messages.caption_of_a_visit(without.value, plan.currency)
    else:
        caption = messages.caption_of_a_pick(without.products)
    return {
        "parts": parts,
        "caption": str(caption),
        "saved_value": pick.saved_value,
        "saved_units": pick.saved_units,
        "saved_days": pick.saved_days,
        "value_without": reason.value_without,
        "units_without": reason.units_without,
        "days_without": reason.days_without,
        "products_without": reason.without.products,
        "reason": str(sentence),
    }


def _condition(plan: Plan, supplier: str) -> messages.PickCondition:
    """Say whether a pick was left to the search, or how it was forced."""
    if supplier in (plan.kept or ()):
        return "kept"
    return "included" if supplier in plan.include else "free"
