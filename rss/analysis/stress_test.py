"""The spread of the damage over many drawn disruptions, and how much a plan wins back."""

import hashlib
import math
from collections import Counter
from dataclasses import astuple, dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rss.analysis.knock_on import Chain, causes_between, longest_chains
from rss.analysis.scenarios import Draw, choose_draw, for_each
from rss.arguments import DEFAULT_THETA, checked_whole
from rss.errors import UsageError
from rss.metrics import assess, score
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.result import Firm, Record, Result, manufacturer_at, supplier_at
from rss.progress import Progress, silent
from rss.solver import solve
from rss.solver.request import checked_request

_SCENARIOS, _SCENARIOS_WITH_PLANS = 1_000, 100
_TAIL = 0.05
_CHAINS_LISTED = 3


@dataclass(frozen=True)
class Spread(Record):
    """One figure over all scenarios. Low is bad."""

    mean: float
    std: float
    best: float
    p95: float
    median: float
    p5: float
    tail_mean: float  # of the worst 5%
    worst: float


@dataclass(frozen=True)
class Share(Firm):
    share: float  # of the scenarios


@dataclass(frozen=True)
class Stopped(Share):
    knock_on_share: float  # of the scenarios: those in which only a cascade stops it


@dataclass(frozen=True)
class Worst(Record):
    objective: float
    group: str | None
    suppliers: list[str]  # ids of those that fail in it
    orphaned_products: int
    unfilled_manufacturers: int
    chains: list[Chain]


@dataclass(frozen=True)
class Recovery(Record):
    """With the best plan found for each scenario."""

    k: int | None
    budget: float | None
    method: str
    objective: Spread
    mean_gain: float
    share_won_back: float | None  # of what all disrupted suppliers cost; None if nothing
    suppliers: list[Share]  # most often chosen first
    objectives: list[float]


@dataclass(frozen=True)
class Stress(Result):
    scenarios: int
    distinct_scenarios: int
    draw: str
    description: str
    seed: int
    theta: float
    cascade: bool
    objective_now: float
    availability: Spread
    filling: Spread
    objective: Spread
    mean_knock_on_loss: float
    manufacturers: list[Stopped]  # most often unfilled first
    worst: Worst
    recovery: Recovery | None
    notes: list[str]
    objectives: list[float]  # scenario by scenario


class _Outcome(NamedTuple):
    key: bytes  # equal for equal disruptions
    figures: tuple[float, ...]  # availability, filling, objective, and objective without a cascade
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
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Stress:
    """Draw disruptions on top of the present one; with `k` or `budget`, plan for each.

    In each scenario `random` or `targeted` suppliers fail, or each with the chance in its
    `probability` attribute, or all that share one value of the attribute `by`. By default a tenth
    fail at random. The result does not depend on `jobs` (None: one per core) or `scheduler`.
    """
    if k is not None and budget is not None:
        raise UsageError("Give -k or --budget, not both.")
    planned = k is not None or budget is not None
    search: dict[str, Any] = {"k": k, "budget": budget, "method": method}
    search |= {"theta": theta, "seed": seed, "cascade": cascade}
    judged = Objective.of(network, theta, cascade, None)
    checked_request(network, judged, k if planned else 0, budget=budget, method=method, seed=seed)
    if scenarios is None:
        scenarios = _SCENARIOS_WITH_PLANS if planned else _SCENARIOS
    checked_whole("scenarios", scenarios, 1)
    draw = choose_draw(network, seed, random, targeted, probability, by)
    each = partial(for_each, network=network, jobs=jobs, scheduler=scheduler)

    figures = np.empty((scenarios, 4))
    unfilled, knock_on = np.zeros((2, len(network.manufacturers)), np.int64)
    first_with: dict[bytes, int] = {}
    same_as = []
    outcomes = each(partial(_damage, draw, theta, cascade), scenarios=range(scenarios))
    for scenario, outcome in enumerate(outcomes):
        progress("Drawing disruptions", scenario / scenarios)
        figures[scenario] = outcome.figures
        unfilled[outcome.unfilled] += 1
        knock_on[outcome.knock_on] += 1
        same_as.append(first_with.setdefault(outcome.key, scenario))
    availability, filling, objective, direct = figures.T

    recovery = None
    if planned:
        distinct = list(first_with.values())
        plans = {}
        for done, plan in enumerate(each(partial(_plan, draw, search), scenarios=distinct)):
            progress("Planning for each disruption", done / len(distinct))
            plans[distinct[done]] = plan
        recovery = _recovery(network, search, objective, [plans[first] for first in same_as])
    notes = list(draw.notes)
    if len(first_with) == 1 < scenarios:
        notes.append("Every draw gave the same disruption, so there is no spread.")
    if len(draw.groups) > scenarios:
        notes.append(f"Some groups never failed: --scenarios {len(draw.groups)} tries them all.")
    return Stress(
        scenarios=scenarios,
        distinct_scenarios=len(first_with),
        draw=draw.kind,
        description=draw.description,
        seed=seed,
        theta=theta,
        cascade=cascade,
        objective_now=score(network, assess(network, cascade=cascade), theta).objective,
        availability=_spread(availability),
        filling=_spread(filling),
        objective=_spread(objective),
        mean_knock_on_loss=float((direct - objective).mean()),
        manufacturers=[
            Stopped(
                *manufacturer_at(network, m),
                share=int(unfilled[m]) / scenarios,
                knock_on_share=int(knock_on[m]) / scenarios,
            )
            for m in np.argsort(-unfilled, kind="stable")[: np.count_nonzero(unfilled)]
        ],
        worst=_worst(network, draw, objective, cascade),
        recovery=recovery,
        notes=notes,
        objectives=objective.tolist(),
    )


def _damage(
    draw: Draw, theta: float, cascade: bool, network: SupplyNetwork, scenario: int
) -> _Outcome:
    down = network.disrupted | draw.failing(network, scenario)
    direct = assess(network, down)
    damage = assess(network, down, cascade=True) if cascade else direct
    return _Outcome(
        hashlib.sha256(np.packbits(down).tobytes()).digest(),
        (*astuple(score(network, damage, theta)), score(network, direct, theta).objective),
        np.flatnonzero(damage.unfilled),
        np.flatnonzero(damage.unfilled & ~direct.unfilled),
    )


def _plan(
    draw: Draw, search: dict[str, Any], network: SupplyNetwork, scenario: int
) -> tuple[float, list[str]]:
    down = network.disrupted | draw.failing(network, scenario)
    plan = solve(network.replace(disrupted=down), **search)
    if plan.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return plan.after.objective, [pick.id for pick in plan.suppliers]


def _recovery(
    network: SupplyNetwork,
    search: dict[str, Any],
    before: Numbers,
    plans: list[tuple[float, list[str]]],
) -> Recovery:
    after = np.array([objective for objective, _ in plans])
    chosen = Counter(supplier for _, picks in plans for supplier in picks)
    shares = [
        Share(*supplier_at(network, s), chosen[supplier] / len(plans))
        for s, supplier in enumerate(network.suppliers)
        if supplier in chosen
    ]
    intact = assess(network, np.zeros_like(network.disrupted), cascade=search["cascade"])
    lost = float((score(network, intact, search["theta"]).objective - before).mean())
    gain = float((after - before).mean())
    return Recovery(
        *(search["k"], search["budget"], search["method"]),
        objective=_spread(after),
        mean_gain=gain,
        share_won_back=gain / lost if lost > 0 else None,
        suppliers=sorted(shares, key=lambda entry: -entry.share),
        objectives=after.tolist(),
    )


def _spread(values: Numbers) -> Spread:
    quantiles = np.quantile(values, [1, 1 - _TAIL, 0.5, _TAIL], method="inverted_cdf").tolist()
    tail = np.sort(values)[: math.ceil(len(values) * _TAIL)]
    best, p95, median, p5 = quantiles
    mean, std = float(values.mean()), float(values.std())
    return Spread(mean, std, best, p95, median, p5, float(tail.mean()), float(tail[0]))


def _worst(network: SupplyNetwork, draw: Draw, objectives: Numbers, cascade: bool) -> Worst:
    scenario = int(objectives.argmin())
    failing = draw.failing(network, scenario)
    now = assess(network, cascade=cascade)
    damage = assess(network, network.disrupted | failing, cascade=cascade)
    causes = causes_between(network, now, damage, failing) if cascade else {}
    return Worst(
        objective=float(objectives[scenario]),
        group=draw.groups[draw.group(scenario)] if draw.groups else None,
        suppliers=[network.suppliers[s] for s in np.flatnonzero(failing)],
        orphaned_products=int(damage.orphaned.sum()),
        unfilled_manufacturers=int(damage.unfilled.sum()),
        chains=list(longest_chains(network, causes, _CHAINS_LISTED).values()),
    )
