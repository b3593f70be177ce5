"""Plain sentences for the plans that would otherwise puzzle a reader."""

from collections.abc import Iterator

from rss.model.damage import Damage
from rss.model.network import Flags
from rss.solver.cost_notes import cost_notes
from rss.solver.request import Request
from rss.wording import amount, counted

_EVERYTHING = "to restore everything that the disruption stopped"


def notes_for(
    request: Request, chosen: Flags, before: Damage, after: Damage, intact: Damage, stop_reason: str
) -> tuple[str, ...]:
    """`intact` is the damage that remains when no supplier is disrupted."""
    if obstacle := _nothing_to_choose(request, before, intact):
        notes = [obstacle]
    else:
        restored = not (after.orphaned & ~intact.orphaned).any()
        notes = list(_on_the_limit(request, chosen, restored, stop_reason))
    if lost := int(intact.orphaned.sum()):
        cause = "even with no disruption" if request.objective.cascade else "at all"
        notes.append(
            f"{counted(lost, 'product has', 'products have')} no supplier {cause}, "
            f"so no plan can restore {'it' if lost == 1 else 'them'}."
        )
    return (*notes, *cost_notes(request, chosen.nonzero()[0].tolist()))


def _nothing_to_choose(request: Request, before: Damage, intact: Damage) -> str | None:
    network = request.network
    allowed = network.disrupted & ~request.exclude
    if not network.disrupted.any():
        return "No supplier is disrupted, so there is nothing to recover."
    if not (before.orphaned & ~intact.orphaned).any():
        return "The disruption leaves no product orphaned, so no supplier needs help."
    if request.k == 0:
        return "K is 0, so the plan helps no supplier."
    if not allowed.any():
        return "Every disrupted supplier is excluded, so the plan helps none."
    cheapest = float(network.recovery_cost[allowed].min())
    if request.budget is not None and request.costs()[allowed].min() > request.budget_left():
        if request.include.any():
            return None
        return (
            f"The budget of {amount(request.budget)} is too small for any supplier: "
            f"the cheapest costs {amount(cheapest)}."
        )
    return None


def _on_the_limit(request: Request, chosen: Flags, restored: bool, reason: str) -> Iterator[str]:
    network, k = request.network, request.k
    disrupted, picks = int(network.disrupted.sum()), int(chosen.sum())
    spent = float(network.recovery_cost[chosen].sum())
    suffice = counted(picks, "supplier suffices", "suppliers suffice")
    if k is not None and k > disrupted:
        only = counted(disrupted, "supplier is", "suppliers are")
        yield f"K is {k:,}, but only {only} disrupted."
    if restored:
        if k is not None and picks < k:
            yield f"{suffice} {_EVERYTHING}."
        elif request.budget is not None and spent < request.budget:
            yield f"A cost of {amount(spent)} suffices {_EVERYTHING}."
    elif not picks and reason == "optimal":
        yield "No choice of suppliers within this limit raises the objective."
    elif k is not None and picks < k and reason == "optimal":
        yield f"{suffice}: no plan with up to {k:,} does better."
    elif not picks or (k is not None and picks < k):
        cut_short = reason in ("time_limit", "interrupted")
        yield (
            "The search was stopped early, and the plan leaves part of the limit unused."
            if cut_short
            else "Part of the limit is unused: no further supplier adds anything alone."
        )
