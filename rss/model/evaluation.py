"""What a disruption costs: the one evaluation behind every status, plan and analysis."""

from dataclasses import dataclass

import numpy as np

from rss.model.damage import Damage
from rss.model.days import Days
from rss.model.event import Event
from rss.model.network import Flags, Numbers, SupplyNetwork, supplier_positions
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.plan import Metrics, Plan, TimedMetrics
from rss.model.stakes import stakes_of


@dataclass(frozen=True)
class Evaluation:
    """Who is hit, and the figures by which the objective judges that."""

    hit: Damage  # over a horizon, whatever loses any day counts as hit
    metrics: Metrics
    outage: Outage | None  # the days lost; None without a horizon


def evaluate(network: SupplyNetwork, objective: Objective, days: Days | None = None) -> Evaluation:
    """Work out who is hit and what that costs, with a horizon or without.

    Args:
        network: What the company has.
        objective: What counts.
        days: When each supplier delivers. By default the disrupted ones stop and get no help. For
            a plan's outcome, pass `days_after(network, plan)`.
    """
    if days is None:
        days = objective.days(network)
    if objective.horizon is None:
        return evaluate_damage(network, objective, objective.damage(network, days.down))
    outage = objective.outage(network, days)
    hit = Damage(operating=outage.out == 0, orphaned=outage.late > 0, unfilled=outage.lost > 0)
    return Evaluation(hit, score_outage(network, objective, outage), outage)


def days_before(network: SupplyNetwork, plan: Plan) -> Days:
    """Return the days that a plan started from. Work that was done before it is not to do again."""
    objective = Objective.of_plan(plan)
    unaided = objective.days(network, help_days=plan.help_days)
    return unaided.with_work_done(work_done(network, plan))


def work_done(network: SupplyNetwork, plan: Plan) -> dict[int, float]:
    """Return the `worked_days` of a plan's picks, by their suppliers' positions."""
    worked = {pick.id: pick.worked_days for pick in plan.suppliers if pick.worked_days}
    position = supplier_positions(network) if worked else {}
    return {position[key]: days for key, days in worked.items() if key in position}


def days_after(network: SupplyNetwork, plan: Plan) -> Days:
    """Return the days once a plan is carried out, each visit ending on its own day.

    The network may have changed since the plan was made. A pick that was merged into another
    supplier helps that one, and a pick that is gone helps nobody.
    """
    position = supplier_positions(network)
    finish: dict[int, float] = {}
    for pick in plan.suppliers:
        if pick.id in position:
            finish.setdefault(position[pick.id], pick.finish or 0.0)
    return days_before(network, plan).with_help(list(finish), list(finish.values()))


def evaluate_stop(network: SupplyNetwork, objective: Objective, down: Flags) -> Evaluation:
    """Evaluate a what-if in which exactly the flagged suppliers stop, and get no help."""
    if objective.horizon is None:  # working out the days would slow a stress test by a third
        return evaluate_damage(network, objective, objective.damage(network, down))
    event = Event.of(network).stopping(down)
    return evaluate(network, objective, objective.days(network, event))


def evaluate_damage(network: SupplyNetwork, objective: Objective, damage: Damage) -> Evaluation:
    """Evaluate a damage that is already known. The objective must have no horizon."""
    return Evaluation(damage, _score_damage(network, objective, damage), outage=None)


def _score_damage(network: SupplyNetwork, objective: Objective, damage: Damage) -> Metrics:
    """Return availability (the paper's Eq. 1), filling (Eq. 3) and H."""
    totals = network.totals
    # The products that a part of a network leaves out are all supplied.
    supplied = float(network.product_weight[~damage.orphaned].sum()) + network.omitted_weight
    filled = float(network.manufacturer_weight[~damage.unfilled].sum())
    availability = supplied / totals.product_weight if totals.product_weight else 1.0
    filling = filled / totals.manufacturer_weight if totals.manufacturer_weight else 1.0
    return Metrics(availability, filling, objective.combine(availability, filling))


def score_outage(network: SupplyNetwork, objective: Objective, outage: Outage) -> TimedMetrics:
    """Return the figures over a horizon, where each loss counts for its share of the days."""
    mean_late = _weighted_mean(outage.late, network.product_weight, network.omitted_weight)
    weights = np.append(objective.manufacturer_weight(network), objective.sale_weight(network))
    mean_lost = _weighted_mean(np.append(outage.lost, outage.unsold), weights)
    availability = 1 - mean_late / outage.horizon
    filling = 1 - mean_lost / outage.horizon
    stakes = stakes_of(network)
    return TimedMetrics(
        availability,
        filling,
        objective.combine(availability, filling),
        lost_days=stakes.lost_days(outage.lost),
        lost_value=stakes.lost_value(outage.lost, outage.unsold),
        lost_units=stakes.lost_units(outage.unsold),
    )


def loss_saved(before: float | None, after: float | None) -> float | None:
    """Return by how much a loss fell, or None if it is not counted."""
    if before is None or after is None:
        return None
    return before - after


def _weighted_mean(days: Numbers, weights: Numbers, omitted_weight: float = 0.0) -> float:
    """Return the weighted mean of the days, or 0 with no weight. What is omitted has 0 days."""
    total = float(weights.sum()) + omitted_weight
    if not total:
        return 0.0
    return float((weights * days).sum()) / total
