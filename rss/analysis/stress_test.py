"""The spread of the damage over many drawn disruptions, and how much a plan wins back."""

import hashlib
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from rss.analysis.failure_masks import damages
from rss.analysis.knock_on import causes_between, longest_chains
from rss.analysis.scenarios import SCENARIOS, Draw, choose_draw, for_each
from rss.analysis.spread import loss_spreads, spread_of
from rss.analysis.stress_recovery import plan_in, recovery_of
from rss.analysis.stress_results import (
    Stress,
    TimedStress,
    UnfilledShare,
    Worst,
)
from rss.arguments import DEFAULT_THETA, argument, checked_whole
from rss.errors import UsageError
from rss.model.damage import Damage
from rss.model.missing import missing_values, share_notes
from rss.model.network import Flags, Indices, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Metrics, TimedMetrics
from rss.model.result import manufacturer_at
from rss.progress import Progress, silent
from rss.solver.request import Request, checked_request
from rss.wording import amount

__all__ = ["Stress", "TimedStress", "stress"]  # TEMPORARY: the two classes
_SCENARIOS_WITH_PLANS = 100
_EDGES_PER_LINK = 200  # one step of a cascade costs a scenario what this many edges do in a pass
_FLAGS_PER_PASS = 2**24  # scenarios x suppliers
_CHAINS_LISTED = 3


class _Outcome(NamedTuple):
    key: bytes  # equal for equal disruptions
    metrics: Metrics
    knock_on_loss: float
    unfilled: Indices
    knock_on: Indices


def stress(
    network: SupplyNetwork,
    *,
    random: int | None = None,
    targeted: int | None = None,
    probability: str | None = None,
    by: str | None = None,
    scenarios: int | None = None,
    k: int | None = None,
    budget: float | None = None,
    method: str = "evns",
    theta: float = DEFAULT_THETA,
    seed: int = 0,
    cascade: bool = False,
    horizon: float | None = None,
    teams: int | None = None,
    help_days: float | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Stress:
    """Draw disruptions on top of the present one, and give the spread of the damage.

    Give one of `random`, `targeted`, `probability` and `by`; by default a tenth of the suppliers
    fail at random. With `k`, `budget` or `teams`, a plan is made for each scenario.

    Args:
        network: The network, with its present disruption.
        random: This many suppliers fail at random.
        targeted: This many fail, those with the most supply edges; ties are drawn.
        probability: The attribute that holds each supplier's chance of failure.
        by: An attribute. All suppliers that share one value of it fail together.
        scenarios: How many to draw: by default 1,000, or 100 with plans.
        k: The most suppliers that each plan helps.
        budget: The most recovery cost that each plan spends.
        method: How to plan, as in `rss.solve`.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and values per day, the default is 0.
        seed: Equal seeds give equal results, whatever `jobs` and `scheduler` are.
        cascade: Whether a supplier that lacks its own inputs stops too.
        horizon: Days to look ahead. Each supplier then fails for its `recovery_days`, and the
            result gives the spread of the days and the money lost.
        teams: How many suppliers each plan can help at a time.
        help_days: Days of one team's work at each supplier that has no `help_days` of its own.
        jobs: How many local processes to use; None is one per core.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with a message and the share done.
    """
    if k is not None and budget is not None:
        raise UsageError(f"Give {argument('k')} or {argument('budget')}, not both.")
    objective = Objective.of(network, theta, cascade, horizon)
    planned = any(limit is not None for limit in (k, budget, teams))
    search: dict[str, Any] = {"k": k, "budget": budget, "method": method, "seed": seed}
    search |= {"teams": teams, "help_days": help_days}
    request = checked_request(network, objective, **search if planned else search | {"k": 0})
    usual = _SCENARIOS_WITH_PLANS if planned else SCENARIOS
    scenarios = checked_whole("scenarios", usual if scenarios is None else scenarios, 1)
    draw = choose_draw(network, request.seed, random, targeted, probability, by)
    each = partial(for_each, network=network, jobs=jobs, scheduler=scheduler)

    figures, knock_on_losses, same_as = [], [], []
    unfilled, knock_on = np.zeros((2, len(network.manufacturers)), np.int64)
    first_with: dict[bytes, int] = {}
    size = _per_pass(network, objective)
    passes = each(
        partial(_pass, draw, objective, size, scenarios), scenarios=range(0, scenarios, size)
    )
    for scenario, outcome in enumerate(chain.from_iterable(passes)):
        progress("Drawing disruptions", scenario / scenarios)
        figures.append(outcome.metrics)
        knock_on_losses.append(outcome.knock_on_loss)
        unfilled[outcome.unfilled] += 1
        knock_on[outcome.knock_on] += 1
        same_as.append(first_with.setdefault(outcome.key, scenario))

    recovery = None
    if planned:
        distinct, plans = list(first_with.values()), {}
        found = each(partial(plan_in, draw, objective, search), scenarios=distinct)
        for done, plan in enumerate(found):
            progress("Planning for each disruption", done / len(distinct))
            plans[distinct[done]] = plan
        recovery = recovery_of(request, figures, [plans[first] for first in same_as])
    objectives = [metrics.objective for metrics in figures]
    _, now = objective.assess(network, network.disrupted)
    result = Stress(
        scenarios=scenarios,
        distinct_scenarios=len(first_with),
        draw=draw.kind,
        description=draw.description,
        seed=request.seed,
        theta=objective.theta,
        cascade=objective.cascade,
        objective_now=now.objective,
        availability=spread_of(figures, "availability"),
        filling=spread_of(figures, "filling"),
        objective=spread_of(figures, "objective"),
        mean_knock_on_loss=float(np.mean(knock_on_losses)),
        manufacturers=[
            UnfilledShare(
                *manufacturer_at(network, m),
                share=int(unfilled[m]) / scenarios,
                knock_on_share=int(knock_on[m]) / scenarios,
            )
            for m in np.argsort(-unfilled, kind="stable")[: np.count_nonzero(unfilled)]
        ],
        worst=_worst(network, objective, draw, int(np.argmin(objectives))),
        recovery=recovery,
        notes=draw.notes_on(scenarios, len(first_with)),
        objectives=objectives,
    )
    return _with_losses(result, request, now, figures) if isinstance(now, TimedMetrics) else result


def _with_losses(
    result: Stress, request: Request, now: TimedMetrics, figures: list[Any]
) -> TimedStress:
    network, everyone = request.network, np.ones_like(request.include)
    used = {"recovery_days": everyone} | ({"help_days": everyone} if result.recovery else {})
    result.notes.extend(share_notes(network))
    return TimedStress(
        **vars(result)
        | dict(
            horizon=request.objective.horizon or 0,
            lost_days_now=now.lost_days,
            lost_value_now=now.lost_value,
            **loss_spreads(figures),
            lost_values=[metrics.lost_value for metrics in figures],
            missing=missing_values(network, used, {"help_days": amount(request.help_days or 0)}),
        ),
    )


def _per_pass(network: SupplyNetwork, objective: Objective) -> int:
    """Scenarios share a pass where following each cascade alone would take most of the time."""
    linked = np.count_nonzero(objective.firms(network) >= 0)
    if objective.horizon is not None or linked * _EDGES_PER_LINK <= network.supplies.nnz:
        return 1
    return min(max(_FLAGS_PER_PASS // len(network.suppliers), 1), SCENARIOS)


def _pass(
    draw: Draw, objective: Objective, size: int, end: int, network: SupplyNetwork, first: int
) -> list[_Outcome]:
    scenarios = range(first, min(first + size, end))
    downs = [network.disrupted | draw.failing(network, scenario) for scenario in scenarios]
    if size == 1:
        return [_outcome(network, objective, downs[0], *objective.assess(network, downs[0]))]
    return [
        _outcome(network, objective, down, damage, objective.score(network, damage))
        for down, damage in zip(downs, damages(network, downs, objective), strict=True)
    ]


def _outcome(
    network: SupplyNetwork, objective: Objective, down: Flags, damage: Damage, metrics: Metrics
) -> _Outcome:
    direct, direct_metrics = damage, metrics
    if objective.cascade:
        direct, direct_metrics = objective.direct.assess(network, down)
    return _Outcome(
        hashlib.sha256(np.packbits(down).tobytes()).digest(),
        metrics,
        direct_metrics.objective - metrics.objective,
        np.flatnonzero(damage.unfilled),
        np.flatnonzero(damage.unfilled & ~direct.unfilled),
    )


def _worst(network: SupplyNetwork, objective: Objective, draw: Draw, scenario: int) -> Worst:
    failing = draw.failing(network, scenario)
    damage, metrics = objective.assess(network, network.disrupted | failing)
    causes = {}
    if objective.cascade:
        now, _ = objective.assess(network, network.disrupted)
        causes = causes_between(network, now, damage, failing)
    return Worst(
        objective=metrics.objective,
        group=draw.groups[draw.group(scenario)] if draw.groups else None,
        suppliers=[network.suppliers[s] for s in np.flatnonzero(failing)],
        orphaned_products=int(damage.orphaned.sum()),
        unfilled_manufacturers=int(damage.unfilled.sum()),
        chains=list(longest_chains(network, causes, _CHAINS_LISTED).values()),
    )
