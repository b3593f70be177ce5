"""What a plan was held to, what that costs, and how good the plan is proven to be.

A plan's conditions are the picks that were forced, barred, or kept from an earlier plan. Its proof
covers only the plans that meet them, so each claim here says so. The cost of the conditions is
measured against a "free choice": the best plan that was found without them.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from rss.messages.message import is_message
from rss.messages.plan_notes import plan_in_units_needs_a_horizon
from rss.views.phrases import cost, listed, percents, points
from rss.wording import amount, counted, duration, labelled, money, units

if TYPE_CHECKING:
    from rss.model.plan import Plan

_NAMES_SHOWN = 10
_FREE_PICKS_SHOWN = 3
# Keeps a gap that is exactly on a step from being rounded up to the next, by a float's error.
_ROUNDING_SLACK = 1e-7


class _ConditionGroup(NamedTuple):
    """The suppliers under one kind of condition, with a word and a title for that kind."""

    word: str
    title: str
    names: list[str]


def has_conditions(plan: Plan) -> bool:
    """Tell whether any supplier was forced, kept or barred."""
    return bool(plan.include or plan.exclude)


def leaves_out_units(plan: Plan) -> bool:
    """Tell whether a plan has no horizon though its network has units. Its notes then say so."""
    return any(is_message(note, plan_in_units_needs_a_horizon) for note in plan.notes)


def _groups(plan: Plan) -> list[_ConditionGroup]:
    """Sort a plan's conditions by kind, and leave out the kinds that it does not have.

    Plans of the first release know the barred suppliers only by id, and none as kept.
    """
    labels = {pick.id: labelled(pick.id, pick.name) for pick in plan.suppliers}
    kept_ids = set(plan.kept or ())
    forced = [labels.get(key, key) for key in plan.include if key not in kept_ids]
    kept = [labels.get(key, key) for key in plan.include if key in kept_ids]
    barred = list(plan.exclude_names or plan.exclude)
    groups = (
        _ConditionGroup("forced", "Forced into the plan", forced),
        _ConditionGroup("kept", "Kept from the earlier plan", kept),
        _ConditionGroup("barred", "Barred from the plan", barred),
    )
    return [group for group in groups if group.names]


def in_short(plan: Plan) -> str:
    """Count the conditions, as in "1 forced, 2 barred" or "none"."""
    return ", ".join(f"{len(group.names):,} {group.word}" for group in _groups(plan)) or "none"


def mark(plan: Plan, supplier_id: str) -> str:
    """Return "kept" or "forced" for a pick that was not chosen freely, and else nothing."""
    if supplier_id in (plan.kept or ()):
        return "kept"
    if supplier_id in plan.include:
        return "forced"
    return ""


def sentences(plan: Plan, score: str = "score") -> list[str]:
    """Name the conditions and say what they cost. `score` is the word for the objective.

    Returns:
        Nothing for a plan without conditions. Otherwise a sentence for each kind of condition and
        one on their cost, such as "Forced into the plan: b." and "That costs 14,600: a free choice
        would lose 3,500 instead of 18,100, by helping a."
    """
    groups = _groups(plan)
    if not groups:
        return []
    stated = [f"{group.title}: {listed(group.names, _NAMES_SHOWN)}." for group in groups]
    return [*stated, _cost_sentence(plan, score)]


def price(plan: Plan) -> str:
    """Write what the conditions cost: in money or units if the plan goes by those, or in points.

    Returns:
        A sum such as "14,600", or "3.2 points". It is "nothing" if a free choice is proven to do no
        better, and "none found" if that is not proven. It is "not known" if no free choice was
        searched for, and "-" for a plan without conditions.
    """
    if plan.unforced_objective is None:
        return "not known" if has_conditions(plan) else "-"
    shortfall = _lead_of_a_free_choice(plan)
    if shortfall <= 0:
        return "nothing" if plan.unforced_optimal else "none found"
    if plan.net:
        return money(shortfall, plan.currency)
    is_judged_by_money = plan.least_lost_value is not None
    if is_judged_by_money:
        return money((plan.after.lost_value or 0) - (plan.unforced_lost_value or 0), plan.currency)
    is_judged_by_units = plan.least_lost_units is not None
    if is_judged_by_units:
        return units((plan.after.lost_units or 0) - (plan.unforced_lost_units or 0))
    return f"{points(shortfall).removeprefix('+')} points"


def _lead_of_a_free_choice(plan: Plan) -> float:
    """Return by how much a free choice does better: in net value, or else in the objective."""
    if plan.net:
        return (plan.unforced_net_value or 0) - (plan.net_value or 0)
    return (plan.unforced_objective or 0) - plan.after.objective


def _forced_past_the_horizon(plan: Plan) -> list[str]:
    """Name the forced picks whose help does not end within the horizon."""
    if plan.horizon is None:
        return []
    late = [pick for pick in plan.suppliers if (pick.finish or 0) >= plan.horizon]
    return [labelled(pick.id, pick.name) for pick in late if pick.id in plan.include]


def _cost_sentence(plan: Plan, score: str) -> str:
    """Say what the conditions cost, and what a free choice would do instead."""
    if plan.unforced_objective is None:
        return "What that costs is not known: a free choice may do better."
    if _lead_of_a_free_choice(plan) <= 0:
        too_late = _forced_past_the_horizon(plan)
        if too_late:
            return (
                f"The help for {listed(too_late, _FREE_PICKS_SHOWN)} ends only after the "
                f"{duration(plan.horizon or 0)} that count, so it is spent and saves nothing. "
                "Look further ahead to see whether it pays."
            )
        if plan.unforced_optimal:
            return "That costs nothing: a free choice is proven to reach the same."
        return "A search with a free choice found nothing better, though it has no proof."

    if plan.unforced_net_value is not None:
        own_gain = money(plan.net_value or 0, plan.currency)
        outcome = f"gain {money(plan.unforced_net_value, plan.currency)} net instead of {own_gain}"
    elif plan.unforced_lost_value is not None:
        own_loss = money(plan.after.lost_value or 0, plan.currency)
        outcome = f"lose {money(plan.unforced_lost_value, plan.currency)} instead of {own_loss}"
    elif plan.unforced_lost_units is not None:
        own_loss = units(plan.after.lost_units or 0)
        outcome = f"lose {units(plan.unforced_lost_units)} instead of {own_loss}"
    elif plan.unforced_lost_days is not None:
        own_loss = duration(plan.after.lost_days or 0)
        outcome = f"lose {duration(plan.unforced_lost_days)} instead of {own_loss}"
    else:
        free_score, own_score = percents(plan.unforced_objective, plan.after.objective)
        outcome = f"raise the {score} to {free_score} instead of {own_score}"
    if plan.unforced_picks:
        outcome += f", by helping {listed(plan.unforced_picks, _FREE_PICKS_SHOWN)}"
    about = "" if plan.optimal and plan.unforced_optimal else "about "
    return f"That costs {about}{price(plan)}: a free choice would {outcome}."


def proof(plan: Plan) -> str:
    """Say in plain words how good the plan is known to be. The sentence has no full stop.

    The claim reaches no further than the proof. It names the conditions if there are any, and it
    stands in the past tense if the plan is stale. For example:

        Proven optimal: no plan within this limit does better
        Not proven to be the best: other plans within this limit score at most 0.4 points more
    """
    if plan.upper_bound is None:
        return "The method used cannot say how close this is to the best plan"
    within_limits = "within this limit" if plan.horizon is None else "within these limits"
    if not plan.optimal:
        rivals = "that meet these conditions" if has_conditions(plan) else within_limits
        claim = f"Not proven to be the best: other plans {rivals} {_lead_of_rivals(plan)}"
    elif has_conditions(plan):
        claim = "This plan is proven the best of those that meet these conditions"
    else:
        does = "did" if plan.stale else "does"
        claim = f"Proven optimal: no plan {within_limits} {does} better"

    if plan.stale:
        claim += " when it was made"
    if plan.net and plan.optimal:
        claim += ", counting its costs"
    # Over a horizon, a plan is judged by standstill alone unless theta says otherwise.
    if plan.horizon is not None and plan.theta:
        claim += ", counting missing parts"
        if plan.theta < 1:
            counts_sales = plan.before.lost_units is not None
            claim += " as well as lost sales" if counts_sales else " as well as standstill"
    return claim


def reach_of_the_proof(plan: Plan) -> list[str]:
    """Say that a schedule's proof is only as good as its input, to follow `proof`."""
    if plan.horizon is None or not (plan.optimal and plan.suppliers):
        return []
    return ["That holds for the numbers given."]


def _lead_of_rivals(plan: Plan) -> str:
    """Say how much better another plan could be, rounded so as to claim no more than is proven."""
    if plan.horizon is None:
        shortfall = (plan.upper_bound or 0) - plan.after.objective
        most_points = _basis_points_up(shortfall) / 100
        return f"score at most {most_points:g} points more"
    if plan.most_net_value is not None:
        return f"gain at most {money(math.ceil(plan.most_net_value), plan.currency)} net"
    share = math.ceil((plan.gap or 0) * 1000) / 1000
    if plan.least_lost_value is not None:
        least_loss = money(_rounded_down(plan.least_lost_value, 100), plan.currency)
    elif plan.least_lost_units is not None:
        least_loss = units(_rounded_down(plan.least_lost_units, 10))
    else:
        return f"avoid at most {share:.1%} of the remaining loss"
    return f"lose at least {least_loss}, which is {share:.1%} less"


def _rounded_down(bound: float, steps_per_unit: int) -> float:
    """Round a bound down to what is written of it: whole from 100 on, and else in these steps."""
    if bound >= 100:
        return math.floor(bound)
    return math.floor(bound * steps_per_unit) / steps_per_unit


def proof_with_bound(plan: Plan) -> str:
    """Say for an analyst how good a plan is known to be, with the bound on the objective.

    A schedule's objective means little to a reader, so it gets the plain `proof`.
    """
    if plan.horizon is not None:
        return proof(plan)
    if plan.upper_bound is None:
        return "This method gives no bound on the best plan"
    if plan.optimal:
        return proof(plan) if has_conditions(plan) or plan.stale else "Proven optimal"
    gap = _basis_points_up(plan.gap or 0) / 10_000
    within = f"Within {gap:.2%} of the best"
    if has_conditions(plan):
        return f"{within} that meets these conditions, which is at most {plan.upper_bound:.6f}"
    return f"{within}: no plan exceeds {plan.upper_bound:.6f}"


def _basis_points_up(share: float) -> int:
    """Round a share up to hundredths of a percent, of which it then has at least one."""
    return math.ceil(share * 10_000 - _ROUNDING_SLACK) or 1


def limits(plan: Plan) -> list[str]:
    """List a plan's limits in one sentence, or in none if it has no limit."""
    given = []
    if plan.teams:
        given.append(counted(plan.teams, "team"))
    if plan.k is not None:
        given.append(f"at most {counted(plan.k, 'supplier')}")
    if plan.budget is not None:
        budget = cost(plan.budget, plan.cost_currency)
        spent = cost(plan.cost, plan.cost_currency)
        given.append(f"a budget of {budget}, of which it spends {spent}")
    return [f"Limits: {'; '.join(given)}."] if given else []


def notes(plan: Plan) -> list[str]:
    """Return the notes of the search, and one more if it was cut short."""
    found = list(plan.notes)
    if plan.stop_reason == "interrupted":
        found.append("The search was interrupted.")
    elif plan.stop_reason == "time_limit" and plan.time_limit:
        limit = f"its time limit of {amount(plan.time_limit)} s"
        found.append(f"The search stopped at {limit}; a longer one may do better.")
    return found
