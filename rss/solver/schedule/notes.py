"""Plain sentences for the schedules that would otherwise puzzle a reader."""

from collections.abc import Iterator, Sequence

import numpy as np

from rss.arguments import argument
from rss.model.missing import share_notes
from rss.model.names import find_suppliers
from rss.model.network import Flags
from rss.model.outage import Outage
from rss.model.plan import Visit
from rss.solver.cost_notes import cost_notes
from rss.solver.request import Request
from rss.wording import amount, counted

_TOO_LATE = "Suppliers may be back by themselves as soon, or help may end after the horizon"


def notes_for(
    request: Request,
    visits: Sequence[Visit],
    of_use: Flags,
    before: Outage,
    after: Outage,
    stop_reason: str,
) -> tuple[str, ...]:
    """`of_use` flags the suppliers that may be helped and supply a product that runs out."""
    network, objective = request.network, request.objective
    intact = objective.outage(network, np.zeros(len(network.suppliers)))
    if obstacle := _nothing_to_choose(request, of_use, before, intact):
        notes = [obstacle]
    else:
        restored = not (after.lost > intact.lost).any()
        restored &= not (objective.theta and (after.late > intact.late).any())
        notes = list(_on_the_limits(request, visits, restored, stop_reason))
    notes += _on_the_included(request, visits)
    unvalued = (after.lost > intact.lost) & ~network.is_given("value_per_day")
    if objective.counts_money(network) and (count := int(unvalued.sum())):
        who = counted(count, "manufacturer stops but has", "manufacturers stop but have")
        notes.append(f"{who} no value_per_day, so the plan does not count those days.")
    if count := int((np.diff(network.sources.indptr) == 0)[intact.late > 0].sum()):
        notes.append(
            f"{counted(count, 'product has', 'products have')} no supplier at all, "
            f"so no plan can restore {'it' if count == 1 else 'them'}."
        )
    picks = find_suppliers([visit.id for visit in visits], network.suppliers, ())
    return (*notes, *cost_notes(request, picks), *share_notes(network))


def _nothing_to_choose(
    request: Request, of_use: Flags, before: Outage, intact: Outage
) -> str | None:
    network = request.network
    if not network.disrupted.any():
        return "No supplier is disrupted, so there is nothing to recover."
    if not (before.late > intact.late).any():
        return (
            "The disruption makes no product run out within the horizon: stock and other "
            "suppliers cover it, so no supplier needs help."
        )
    if request.k == 0:
        return "K is 0, so the plan helps no supplier."
    if not of_use.any():
        return "Every supplier whose help could matter is excluded, so the plan helps none."
    too_dear = request.costs()[of_use].min() > request.budget_left()
    if request.budget is not None and too_dear and not request.include.any():
        cheapest = float(network.recovery_cost[of_use].min())
        return (
            f"The budget of {amount(request.budget)} is too small for any supplier whose help "
            f"could matter: the cheapest costs {amount(cheapest)}."
        )
    return None


def _on_the_limits(
    request: Request, visits: Sequence[Visit], restored: bool, reason: str
) -> Iterator[str]:
    k, teams, picks = request.k, request.teams, len(visits)
    busy = len({visit.team for visit in visits})
    if request.teams is None and picks:
        yield f"All help starts at once. To share it among teams, give {argument('teams')}."
    if reason in ("time_limit", "interrupted") and not picks:
        yield "The search was stopped before it found help that saves anything."
    elif not picks:
        limited = request.k is not None or request.budget is not None
        yield (
            "No help within this limit lowers the loss."
            if limited
            else f"No help lowers the loss. {_TOO_LATE}."
        )
    elif restored:
        suffice = counted(picks, "supplier suffices", "suppliers suffice")
        yield f"{suffice} to prevent every stop that the disruption would cause."
    elif k is not None and picks < k:
        yield (
            f"K is {k:,}, but the plan helps {picks:,}: "
            + ("more would save nothing." if reason == "optimal" else "no other adds anything.")
        )
    if teams is not None and 0 < busy < teams:
        yield f"The plan has work for {busy:,} of the {teams:,} teams."


def _on_the_included(request: Request, visits: Sequence[Visit]) -> Iterator[str]:
    included = {request.network.suppliers[s] for s in np.flatnonzero(request.include)}
    if idle := [visit for visit in visits if visit.id in included and visit.gain <= 0]:
        others = f" and {len(idle) - 1:,} more" if idle[1:] else ""
        yield (
            f"Helping {idle[0].name!r}{others}, as you asked, saves nothing after the help that is "
            "ranked before it."
        )
