"""Choose the notes for a plan that would otherwise puzzle its reader, such as an empty one.

Several functions compare with the *intact* network, in which no supplier is disrupted. What is lost
even there, such as a product that never had a supplier, is no fault of the plan.
"""

from collections.abc import Iterator

import numpy as np

from rss.messages import plan_notes as messages
from rss.messages.message import Message, is_message
from rss.model.damage import Damage
from rss.model.days import share_notes
from rss.model.names import find_suppliers
from rss.model.network import Flags, has_no_source, supplier_at
from rss.model.outage import Outage
from rss.model.plan import Plan
from rss.solver.request import Request
from rss.wording import labelled

_CUT_SHORT = ("time_limit", "interrupted")  # stop reasons


def selection_notes(
    request: Request, plan: Plan, before: Damage, after: Damage, intact: Damage
) -> tuple[Message, ...]:
    """Return the notes for a plan without a horizon, given the damage before and after it."""
    network = request.network
    picks = sorted(_positions(request, plan))
    is_harmless = not (before.orphaned & ~intact.orphaned).any()
    obstacle = _obstacle(request, network.disrupted & ~request.exclude, is_harmless)
    if obstacle:
        notes = [obstacle]
    else:
        restores_all = not (after.orphaned & ~intact.orphaned).any()
        spent = float(network.recovery_cost[picks].sum())
        notes = list(_unused_limit(request, plan, spent, restores_all))
    never_supplied = int(intact.orphaned.sum())
    if never_supplied:
        through_tiers = request.objective.cascade
        notes.append(messages.products_without_a_supplier(never_supplied, through_tiers))
    return (*notes, *_default_costs(request, picks))


def schedule_notes(
    request: Request, plan: Plan, candidates: Flags, before: Outage, after: Outage
) -> tuple[Message, ...]:
    """Return the notes for a plan over a horizon, given the days lost before and after it.

    `candidates` flags the suppliers that may be helped and that supply a product that runs out.
    """
    network, objective = request.network, request.objective
    intact = objective.outage(network, request.days.with_back(np.zeros(len(network.suppliers))))
    still_stops = after.lost > intact.lost
    is_harmless = not (before.late > intact.late).any()
    obstacle = _obstacle(request, candidates, is_harmless)
    if obstacle:
        notes = [obstacle]
    else:
        late_parts_count = objective.theta > 0 and (after.late > intact.late).any()
        restores_all = not (still_stops.any() or late_parts_count)
        notes = list(_unused_limit_or_teams(request, plan, restores_all))

    included = set(plan.include)
    needless = [pick.name for pick in plan.suppliers if pick.id in included and pick.gain <= 0]
    if needless:
        notes.append(messages.included_save_nothing(needless))
    uncounted = int((still_stops & ~network.is_given("value_per_day")).sum())
    if uncounted and objective.counts_money(network):
        notes.append(messages.stops_without_a_value(uncounted))
    never_supplied = int((has_no_source(network) & (intact.late > 0)).sum())
    if never_supplied:
        notes.append(messages.products_without_a_supplier(never_supplied, through_tiers=False))
    return (*notes, *_default_costs(request, _positions(request, plan)), *share_notes(network))


def is_about_the_picks(note: str) -> bool:
    """Tell whether a schedule's note may turn false when its picks change."""
    kinds = (
        messages.k_is_zero,
        messages.visits_prevent_every_stop,
        messages.fewer_visits_than_k,
        messages.some_teams_are_idle,
        messages.included_save_nothing,
    )
    return any(is_message(note, kind) for kind in kinds)


def _positions(request: Request, plan: Plan) -> list[int]:
    """Return the positions of a plan's picks, in its order."""
    return find_suppliers([pick.id for pick in plan.suppliers], request.network.suppliers, ())


def _obstacle(request: Request, candidates: Flags, is_harmless: bool) -> Message | None:
    """Say why there was nothing to choose, or return None if there was something.

    Args:
        request: The question.
        candidates: The suppliers that may be helped.
        is_harmless: Whether the disruption leaves every product as it would be without it.
    """
    network, limits = request.network, request.limits
    has_horizon = request.objective.horizon is not None
    if not network.disrupted.any():
        return messages.nobody_is_disrupted()
    if is_harmless:
        return messages.nothing_runs_out() if has_horizon else messages.nothing_is_orphaned()
    if limits.k == 0:
        return messages.k_is_zero()
    if not candidates.any():
        return messages.everybody_is_excluded(has_horizon)
    if limits.budget is None or request.include.any():
        return None
    if request.costs()[candidates].min() > request.budget_left():
        cheapest = float(network.recovery_cost[candidates].min())
        return messages.budget_fits_nobody(limits.budget, cheapest, has_horizon)
    return None


def _unused_limit(
    request: Request, plan: Plan, spent: float, restores_all: bool
) -> Iterator[Message]:
    """Say why a plan without a horizon leaves part of its limit unused, if it does."""
    k, budget = request.limits.k, request.limits.budget
    picks = len(plan.suppliers)
    disrupted = int(request.network.disrupted.sum())
    if k is not None and k > disrupted:
        yield messages.k_exceeds_the_disrupted(k, disrupted)
    is_under_k = k is not None and picks < k
    if restores_all:
        if is_under_k:
            yield messages.picks_restore_everything(picks)
        elif budget is not None and spent < budget:
            yield messages.cost_restores_everything(spent)
        return
    if picks and not is_under_k:
        return
    if plan.stop_reason in _CUT_SHORT:
        yield messages.stopped_with_limit_unused()
    elif plan.stop_reason != "optimal":
        yield messages.no_further_pick_gains_alone()
    elif picks and k is not None:
        yield messages.more_picks_gain_nothing(picks, k, request.has_conditions)
    else:
        yield messages.no_choice_gains(request.has_conditions)


def _unused_limit_or_teams(request: Request, plan: Plan, restores_all: bool) -> Iterator[Message]:
    """Say why a schedule leaves part of its limit or some of its teams unused, if it does."""
    k, teams = request.limits.k, request.limits.teams
    picks = len(plan.suppliers)
    if picks == 0:
        if plan.stop_reason in _CUT_SHORT:
            yield messages.stopped_before_any_saving()
        else:
            yield messages.no_help_saves(request.limits.caps > 0, request.has_conditions)
        return
    if teams is None:
        yield messages.all_help_starts_at_once()
    if restores_all:
        yield messages.visits_prevent_every_stop(picks)
    elif k is not None and picks < k:
        is_proven = plan.stop_reason == "optimal"
        yield messages.fewer_visits_than_k(picks, k, is_proven, request.has_conditions)
    busy = len({pick.team for pick in plan.suppliers})
    if teams is not None and busy < teams:
        yield messages.some_teams_are_idle(busy, teams)


def _default_costs(request: Request, picks: list[int]) -> Iterator[Message]:
    """Say where a pick has the default cost of 1, which looks like a bargain beside real ones.

    Only the disrupted suppliers' costs count, since a search on a graph reads no others.
    """
    network = request.network
    has_cost = network.is_given("recovery_cost") & network.disrupted
    unpriced = [labelled(*supplier_at(network, pick)) for pick in picks if not has_cost[pick]]
    if has_cost.any():
        if unpriced:
            median = float(np.median(network.recovery_cost[has_cost]))
            yield messages.picks_without_a_cost(unpriced, median)
    elif request.limits.budget is not None and network.disrupted.any():
        yield messages.budget_without_costs(unpriced)
