"""Choose the notes for a plan that would otherwise puzzle its reader, such as an empty one.

Several functions compare with the *intact* network, in which no supplier is disrupted. What is lost
even there, such as a product that never had a supplier, is no fault of the plan.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rss.messages import plan_notes as messages
from rss.messages.message import Message, is_message
from rss.messages.uncertainty import no_help_pays
from rss.messages.units import items_without_demand_stop
from rss.model.damage import Damage
from rss.model.dated_answer import calendar_notes
from rss.model.days import share_notes
from rss.model.names import find_suppliers
from rss.model.network import Flags, has_no_source, supplier_at
from rss.model.outage import Outage
from rss.model.plan import Plan
from rss.model.stakes import stakes_of
from rss.model.unit_gaps import unit_notes
from rss.model.usage import finished_items
from rss.solver.request import Request
from rss.wording import labelled

_CUT_SHORT = ("time_limit", "interrupted")  # stop reasons


class _Harm(NamedTuple):
    """What fares worse over the horizon than in the intact network."""

    late: Flags  # per product
    stops: Flags  # per manufacturer
    unsold: Flags  # per sale

    @classmethod
    def of(cls, outage: Outage, intact: Outage) -> "_Harm":
        """Compare some days with those of the intact network."""
        late = outage.late > intact.late
        return cls(late, outage.lost > intact.lost, outage.unsold > intact.unsold)


def selection_notes(
    request: Request, plan: Plan, before: Damage, after: Damage, intact: Damage
) -> tuple[Message, ...]:
    """Return the notes for a plan without a horizon, given the damage before and after it."""
    network = request.network
    picks = sorted(_positions(request, plan))
    is_harmless = not (before.orphaned & ~intact.orphaned).any()
    no_need = messages.nothing_is_orphaned() if is_harmless else None
    obstacle = _obstacle(request, network.disrupted & ~request.exclude, no_need)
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
    if network.has_units:
        notes.append(messages.plan_in_units_needs_a_horizon())
    return (*notes, *_default_costs(request, picks))


def schedule_notes(
    request: Request, plan: Plan, candidates: Flags, before: Outage, after: Outage
) -> tuple[Message, ...]:
    """Return the notes for a plan over a horizon, given the days lost before and after it.

    `candidates` flags the suppliers that may be helped and that supply a product that runs out.
    """
    network = request.network
    intact = _intact_outage(request)
    harm_left = _Harm.of(after, intact)
    on_units = unit_notes(network, after.lost, after.unsold)
    stops_a_launch = any(is_message(note, items_without_demand_stop) for note in on_units)
    no_need = _why_no_help_is_needed(request, _Harm.of(before, intact), stops_a_launch)
    obstacle = _obstacle(request, candidates, no_need)
    if obstacle:
        notes = [obstacle]
    else:
        all_is_saved = _all_is_saved(request, len(plan.suppliers), harm_left, stops_a_launch)
        notes = list(_unused_limit_or_teams(request, plan, all_is_saved))

    included = set(plan.include)
    needless = [pick.name for pick in plan.suppliers if pick.id in included and pick.gain <= 0]
    if needless:
        notes.append(messages.included_save_nothing(needless))
    uncounted = _stops_without_a_value(request, harm_left)
    if uncounted:
        notes.append(messages.stops_without_a_value(uncounted))
    never_supplied = int((has_no_source(network) & (intact.late > 0)).sum())
    if never_supplied:
        notes.append(messages.products_without_a_supplier(never_supplied, through_tiers=False))
    on_costs = _default_costs(request, _positions(request, plan))
    on_dates = calendar_notes(network, request.objective)
    return (*notes, *on_costs, *share_notes(network), *on_units, *on_dates)


def is_about_the_picks(note: str) -> bool:
    """Tell whether a schedule's note may turn false when its picks change."""
    kinds = (
        messages.k_is_zero,
        messages.visits_prevent_every_stop,
        messages.visits_prevent_every_lost_sale,
        messages.fewer_visits_than_k,
        messages.some_teams_are_idle,
        messages.included_save_nothing,
    )
    return any(is_message(note, kind) for kind in kinds)


def _positions(request: Request, plan: Plan) -> list[int]:
    """Return the positions of a plan's picks, in its order."""
    return find_suppliers([pick.id for pick in plan.suppliers], request.network.suppliers, ())


def _intact_outage(request: Request) -> Outage:
    """Return the days that are lost even if every supplier keeps up its usual flow."""
    days = request.days
    all_operate = days.with_back(np.zeros_like(days.back))
    intact = replace(all_operate, cut_off=np.zeros_like(days.cut_off))
    return request.objective.outage(request.network, intact)


def _why_no_help_is_needed(request: Request, harm: _Harm, stops_a_launch: bool) -> Message | None:
    """Say why the disruption costs nothing over the horizon, or return None if it does.

    Args:
        request: The question.
        harm: What the disruption does if nobody is helped.
        stops_a_launch: Whether parts run out for a finished item that has no demand.
    """
    network, objective = request.network, request.objective
    if not (harm.late.any() or harm.unsold.any() or stops_a_launch):
        return messages.nothing_runs_out()
    if not network.has_units:
        return None
    product_worth, manufacturer_worth = objective.worth(network)
    if product_worth[harm.late].any() or manufacturer_worth[harm.stops].any():
        return None
    if objective.sale_worth(network)[harm.unsold].any():
        return None
    if stops_a_launch or harm.unsold.any() or _stops_that_no_stock_covers(request, harm).any():
        return messages.harm_is_not_counted()
    return messages.stock_prevents_every_loss(stakes_of(network).has_sales)


def _stops_that_no_stock_covers(request: Request, harm: _Harm) -> Flags:
    """Flag the manufacturers whose stop is a loss in itself, and not only through their sales."""
    stakes = stakes_of(request.network)
    return harm.stops & stakes.is_reported & (~stakes.is_sold | (stakes.line_value > 0))


def _all_is_saved(
    request: Request, picks: int, left: _Harm, stops_a_launch: bool
) -> Message | None:
    """Say that a schedule's picks leave no harm that counts, or return None if they leave some."""
    late_parts_count = request.objective.theta > 0 and left.late.any()
    if late_parts_count or left.unsold.any() or _stops_that_no_stock_covers(request, left).any():
        return None
    stakes = stakes_of(request.network)
    if stakes.has_sales and (left.stops.any() or stops_a_launch):
        return messages.visits_prevent_every_lost_sale(picks)
    return messages.visits_prevent_every_stop(picks)


def _stops_without_a_value(request: Request, left: _Harm) -> int:
    """Count the manufacturers that a plan for money leaves stopped and does not count.

    Those that `unit_notes` names are left out: items with no demand, or with no unit_value.
    """
    network = request.network
    if not request.objective.counts_money(network):
        return 0
    stakes = stakes_of(network)
    is_uncounted = left.stops & stakes.is_reported & ~stakes.is_priced
    if stakes.has_sales:
        is_uncounted &= stakes.is_sold | ~finished_items(network)
    if stakes.is_sale_priced.any():
        is_uncounted &= ~stakes.is_sold
    return int(is_uncounted.sum())


def _obstacle(request: Request, candidates: Flags, no_need: Message | None) -> Message | None:
    """Say why there was nothing to choose, or return None if there was something.

    Args:
        request: The question.
        candidates: The suppliers that may be helped.
        no_need: Why the disruption costs nothing, or None if it does cost something.
    """
    network, limits = request.network, request.limits
    has_horizon = request.objective.horizon is not None
    if not network.disrupted.any():
        return messages.nobody_is_disrupted()
    if no_need:
        return no_need
    if limits.k == 0:
        return messages.k_is_zero()
    if not candidates.any():
        return messages.everybody_is_excluded(has_horizon)
    if limits.budget is None or request.include.any():
        return None
    if request.costs()[candidates].min() > request.budget_left():
        cheapest = float(network.recovery_cost[candidates].min())
        return messages.budget_fits_nobody(
            limits.budget, cheapest, has_horizon, request.cost_currency
        )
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
            yield messages.cost_restores_everything(spent, request.cost_currency)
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


def _unused_limit_or_teams(
    request: Request, plan: Plan, all_is_saved: Message | None
) -> Iterator[Message]:
    """Say why a schedule leaves part of its limit or some of its teams unused, if it does."""
    k, teams = request.limits.k, request.limits.teams
    picks = len(plan.suppliers)
    if picks == 0:
        if plan.stop_reason in _CUT_SHORT:
            yield messages.stopped_before_any_saving()
        elif request.net:
            yield no_help_pays(plan.optimal)
        else:
            yield messages.no_help_saves(request.limits.caps > 0, request.has_conditions)
        return
    if teams is None:
        yield messages.all_help_starts_at_once()
    if all_is_saved:
        yield all_is_saved
    elif k is not None and picks < k and not request.net:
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
