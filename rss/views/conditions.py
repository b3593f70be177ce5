"""What was forced, barred or kept, what that costs, and how far a plan's proof reaches."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from rss.views.phrases import listed, percents, points
from rss.views.timed.words import duration, money
from rss.wording import amount, labelled

if TYPE_CHECKING:
    from rss.model.plan import Plan

_NAMES_SHOWN = 10


def is_bound(plan: Plan) -> bool:
    return bool(plan.include or plan.exclude)


def _by_kind(plan: Plan) -> dict[str, list[str]]:
    """Plans of the first release know the excluded only by id, and none as kept."""
    label, kept = {p.id: labelled(p.id, p.name) for p in plan.suppliers}, set(plan.kept or ())
    return {
        "forced": [label.get(key, key) for key in plan.include if key not in kept],
        "kept": [label.get(key, key) for key in plan.include if key in kept],
        "barred": list(plan.exclude_names or plan.exclude),
    }


def in_short(plan: Plan) -> str:
    """'1 forced, 2 barred'."""
    kinds = (f"{len(names):,} {kind}" for kind, names in _by_kind(plan).items() if names)
    return ", ".join(kinds) or "none"


def mark(plan: Plan, supplier: str) -> str:
    return "kept" if supplier in (plan.kept or ()) else "forced" * (supplier in plan.include)


def sentences(plan: Plan, score: str = "score") -> list[str]:
    """The conditions and their cost; nothing without any. `score` is the word for the objective."""
    titles = {
        "forced": "Forced into the plan",
        "kept": "Kept from the earlier plan",
        "barred": "Barred from the plan",
    }
    stated = [f"{titles[k]}: {listed(v, _NAMES_SHOWN)}." for k, v in _by_kind(plan).items() if v]
    return stated and [*stated, _cost(plan, score)]


def price(plan: Any) -> str:
    """What the conditions cost, in the unit that the plan is judged by."""
    if plan.unforced_objective is None:
        return "not known" if is_bound(plan) else "-"
    if plan.unforced_objective <= plan.after.objective:
        return "nothing" if plan.unforced_optimal else "none found"
    if getattr(plan, "least_lost_value", None) is not None:
        return money(plan.after.lost_value - plan.unforced_lost_value)
    return f"{points(plan.unforced_objective - plan.after.objective).lstrip('+')} points"


def _cost(plan: Any, score: str) -> str:
    if plan.unforced_objective is None:
        return "What that costs is not known: a free choice may do better."
    if plan.unforced_objective <= plan.after.objective:
        if plan.unforced_optimal:
            return "That costs nothing: a free choice is proven to reach the same."
        return "A search with a free choice found nothing better, though it has no proof."
    if getattr(plan, "unforced_lost_value", None) is not None:
        free, own = money(plan.unforced_lost_value), money(plan.after.lost_value)
        outcome = f"lose {free} instead of {own}"
    elif plan.horizon is not None:
        free, own = duration(plan.unforced_lost_days), duration(plan.after.lost_days)
        outcome = f"lose {free} instead of {own}"
    else:
        free, own = percents(plan.unforced_objective, plan.after.objective)
        outcome = f"raise the {score} to {free} instead of {own}"
    about = "" if plan.optimal and plan.unforced_optimal else "about "
    how = f", by helping {listed(plan.unforced_picks, 3)}" if plan.unforced_picks else ""
    return f"That costs {about}{price(plan)}: a free choice would {outcome}{how}."


def proof(plan: Any) -> str:
    """How good the plan is known to be. Rounded so that it claims no more than is proven."""
    if plan.upper_bound is None:
        return "The method used cannot say how close this is to the best plan"
    limits = "these limits" if plan.horizon is not None else "this limit"
    rivals = "plans that meet these conditions" if is_bound(plan) else f"plans within {limits}"
    when = " when it was made" * plan.stale
    if plan.horizon is not None and plan.theta:
        when += ", counting missing parts" + " as well as standstill" * (plan.theta < 1)
    if plan.optimal and is_bound(plan):
        return f"This plan is proven the best of those that meet these conditions{when}"
    if plan.optimal:
        does = "did" if plan.stale else "does"
        return f"Proven optimal: no plan within {limits} {does} better{when}"
    share = f"{math.ceil(plan.gap * 1000) / 1000:.1%}"
    if (least := getattr(plan, "least_lost_value", None)) is not None:
        least = math.floor(least) if least >= 100 else math.floor(least * 100) / 100
        reach = f"lose at least {money(least)}, which is {share} less"
    elif plan.horizon is not None:
        reach = f"avoid at most {share} of the remaining loss"
    else:
        ahead = math.ceil((plan.upper_bound - plan.after.objective) * 1e4 - 1e-7) / 100 or 0.01
        reach = f"score at most {ahead:g} points more"
    return f"Not proven to be the best: other {rivals} {reach}{when}"


def notes(plan: Plan) -> list[str]:
    """The search's own, and whether it was cut short."""
    from rss.model.plan import conditional  # not at the top: it loads NumPy

    found = list(conditional(plan.notes) if is_bound(plan) else plan.notes)
    if plan.stop_reason == "interrupted":
        found.append("The search was interrupted.")
    elif plan.stop_reason == "time_limit" and plan.time_limit:
        limit = f"its time limit of {amount(plan.time_limit)} s"
        found.append(f"The search stopped at {limit}; a longer one may do better.")
    return found
