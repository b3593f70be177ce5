"""What is added to a finished schedule: the range of its loss, and the picks that do not pay."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rss.messages import uncertainty as messages
from rss.messages.message import Message
from rss.model.days import missing_values
from rss.model.draws import draws_of_plan, range_of
from rss.model.evaluation import days_after
from rss.model.loss_paths import LossPaths
from rss.model.many_outages import Absence, ManyOutages
from rss.model.network import Numbers, SupplyNetwork, supplier_positions
from rss.model.plan import Plan
from rss.model.uncertainty_notes import uncertainty_notes
from rss.solver.request import Request


def weighed(network: SupplyNetwork, request: Request, plan: Plan) -> Plan:
    """Complete a plan over a horizon, given the network that the caller asked about."""
    if plan.horizon is None:
        return plan
    notes = (*plan.notes, *_notes_on_costs(request, plan), *uncertainty_notes(network))
    missing = plan.missing
    if request.network is not network:  # the search has counted the edges of the running parts too
        of_edges = [each for each in missing_values(network, {}) if each.column == "capacity_share"]
        missing = (*(each for each in missing if each.column != "capacity_share"), *of_edges)
    return _with_ranges(request.network, replace(plan, notes=notes, missing=missing))


def _with_ranges(network: SupplyNetwork, plan: Plan) -> Plan:
    """Add the range of the loss with no help and with the plan, if anything is uncertain."""
    draws = draws_of_plan(network, plan)
    if draws is None:
        return plan
    return replace(
        plan,
        before=replace(plan.before, range=range_of(draws.outages())),
        after=replace(plan.after, range=range_of(draws.outages(with_help=True))),
    )


def _notes_on_costs(request: Request, plan: Plan) -> Iterator[Message]:
    """Point out the help that costs more than it saves, where both are money of one currency."""
    network = request.network
    in_two_currencies = len({plan.currency, plan.cost_currency} - {None}) > 1
    if plan.net or plan.before.lost_value is None or in_two_currencies:
        return
    position = supplier_positions(network)
    picks = [position[pick.id] for pick in plan.suppliers]
    costs = np.where(network.is_given("recovery_cost"), network.recovery_cost, 0.0)[picks]
    if not costs.any():
        return
    saved = _saved_beside_the_others(request, plan, picks)
    too_dear = [
        (pick.name, cost, saving)
        for pick, cost, saving in zip(plan.suppliers, costs.tolist(), saved.tolist(), strict=True)
        if cost > saving and not np.isclose(cost, saving)
    ]
    all_saved = plan.before.lost_value - (plan.after.lost_value or 0)
    if too_dear:
        yield messages.picks_cost_more_than_they_save(too_dear, plan.currency)
    elif costs.sum() > all_saved and not np.isclose(costs.sum(), all_saved):
        yield messages.plan_costs_more_than_it_saves(float(costs.sum()), all_saved, plan.currency)


def _saved_beside_the_others(request: Request, plan: Plan, picks: list[int]) -> Numbers:
    """Return for each pick what would be lost without it, if the others kept their days."""
    unaided = request.days
    aided = days_after(request.network, plan)
    paths = LossPaths(request.network, request.objective, unaided)
    absences = {
        supplier: Absence(aided.back[[supplier]], aided.cut_off[[supplier]])
        for supplier in {*paths.kinds_of, *picks}
    }
    outages = ManyOutages(paths, absences, 1, plan.horizon or 0)
    without_help = [absences[pick]._replace(back=unaided.back[[pick]]) for pick in picks]
    return np.concatenate(list(map(outages.added_loss, picks, without_help)))
