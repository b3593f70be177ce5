"""Plain sentences for the plans that would otherwise puzzle a reader."""

from collections.abc import Iterator

from rss.metrics import Damage
from rss.network import Flags
from rss.solver.request import Request
from rss.wording import amount, counted


def notes_for(
    request: Request, chosen: Flags, before: Damage, after: Damage, intact: Damage
) -> tuple[str, ...]:
    """`intact` is the damage that remains when no supplier is disrupted."""
    notes = list(_on_the_limit(request, chosen, before, after, intact))
    if lost := int(intact.orphaned.sum()):
        cause = "even with no disruption" if request.cascade else "at all"
        notes.append(
            f"{counted(lost, 'product has', 'products have')} no supplier {cause}, "
            f"so no plan can restore {'it' if lost == 1 else 'them'}."
        )
    return tuple(notes)


def _on_the_limit(
    request: Request, chosen: Flags, before: Damage, after: Damage, intact: Damage
) -> Iterator[str]:
    network, k = request.network, request.k
    disrupted, picks = int(network.disrupted.sum()), int(chosen.sum())
    allowed = network.disrupted & ~request.exclude
    if not disrupted:
        yield "No supplier is disrupted, so there is nothing to recover."
    elif not (before.orphaned & ~intact.orphaned).any():
        yield "The disruption leaves no product orphaned, so no supplier needs help."
    elif k == 0:
        yield "K is 0, so the plan helps no supplier."
    elif not allowed.any():
        yield "Every disrupted supplier is excluded, so the plan helps none."
    elif (
        request.budget is not None
        and not picks
        and (request.costs()[allowed] > request.room()).all()
    ):
        yield (
            f"The budget of {amount(request.budget)} is too small for any supplier: the cheapest "
            f"costs {amount(float(network.recovery_cost[allowed].min()))}."
        )
    else:
        if k is not None and k > disrupted:
            only = counted(disrupted, "supplier is", "suppliers are")
            yield f"K is {k:,}, but only {only} disrupted."
        restored = not (after.orphaned & ~intact.orphaned).any()
        suffice = counted(picks, "supplier suffices", "suppliers suffice")
        if not picks:
            yield "The search found no supplier whose recovery raises the objective within this limit."
        elif restored and k is not None and picks < k:
            yield f"{suffice} to restore everything that the disruption stopped."
        elif k is not None and picks < k:
            yield f"{suffice}: helping one more would add nothing."
        elif restored and request.budget is not None:
            spent = float(network.recovery_cost[chosen].sum())
            if spent < request.budget:
                yield f"A cost of {amount(spent)} suffices to restore everything that the disruption stopped."
