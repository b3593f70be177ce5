"""The new sources that most raise the mean objective over drawn disruptions."""

from functools import partial
from typing import Any

import numpy as np

from rss.analysis.scenarios import SCENARIOS, Draw, choose_draw, for_each
from rss.analysis.sourcing.hardening.choice import Chooser, Pair
from rss.analysis.sourcing.hardening.exposure import Exposure, exposure_of
from rss.analysis.sourcing.hardening.results import Hardening, NewSource, ProductGain, Trial
from rss.analysis.sourcing.hardening.trials import (
    Sample,
    figures_in,
    mean_of,
    timed_gains,
    with_sources,
)
from rss.analysis.sourcing.reasons import reasons_for, shared_with_sources
from rss.arguments import DEFAULT_THETA, argument, checked_number, checked_whole
from rss.errors import UsageError
from rss.model.missing import missing_values, share_notes
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Metrics
from rss.model.result import DECIMALS, manufacturer_at, supplier_at
from rss.progress import Progress, silent
from rss.solver import OWN_METHODS
from rss.solver.selection.model import TOLERANCE
from rss.wording import counted


def harden(
    network: SupplyNetwork,
    n: int,
    *,
    random: int | None = None,
    targeted: int | None = None,
    probability: str | None = None,
    by: str | None = None,
    scenarios: int | None = None,
    theta: float = DEFAULT_THETA,
    cascade: bool = False,
    horizon: float | None = None,
    method: str = "evns",
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Hardening:
    """Choose the new (product, supplier) relations that best withstand the scenarios of `stress`.

    A candidate sells that part to some buyer, and fails in a scenario like any other supplier.
    Give one of `random`, `targeted`, `probability` and `by`; by default a tenth of the suppliers
    fail at random.

    Args:
        network: The whole network. Its present disruption is part of every scenario.
        n: The most relations to add.
        random: This many suppliers fail at random.
        targeted: This many fail, those with the most supply edges; ties are drawn.
        probability: The attribute that holds each supplier's chance of failure.
        by: An attribute. All suppliers that share one value of it fail together.
        scenarios: How many to draw: by default 1,000, or with `by` each group once.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and values per day, the default is 0.
        cascade: Whether a supplier that lacks its own inputs stops too.
        horizon: Days to look ahead. Each supplier then fails for its `recovery_days`, and the
            result gives the days and the money saved.
        method: "evns", "exact" or "greedy", as in `rss.solve`.
        time_limit: Seconds for the search, which ends sooner if it proves its answer.
        seed: Equal seeds give equal results, with the scenarios that `stress` draws for that seed.
        jobs: How many local processes may judge the scenarios; None is one per core.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with a message and the share done.
    """
    objective = Objective.of(network, theta, cascade, horizon)
    n, seed = checked_whole("n", n), checked_whole("seed", seed)
    if method not in OWN_METHODS:
        known = ", ".join(OWN_METHODS)
        raise UsageError(f"{argument('method')} must be one of {known}, not {method!r}.")
    if time_limit is not None:
        time_limit = checked_number("time_limit", time_limit, positive=True)
    draw = choose_draw(network, seed, random, targeted, probability, by)
    usual = len(draw.groups) or SCENARIOS
    count = checked_whole("scenarios", usual if scenarios is None else scenarios, 1)

    sample, chooser = Sample.of(network, draw, range(count)), Chooser(network, objective, progress)
    picks = min(n, len(network.products) * len(network.suppliers))

    def exposure_in(variant: SupplyNetwork, most: int) -> Exposure:
        stopped = sample.each(progress, "Drawing disruptions")
        return exposure_of(variant, objective, stopped, sample.weights, most)

    exposure = exposure_in(network, picks)
    pairs, bound = chooser.best(exposure, picks, method, seed=seed, time_limit=time_limit)
    hardened = with_sources(network, pairs)
    variants = hardened, with_sources(network, chooser.obvious(picks))
    figures: list[list[Metrics]] = []
    work = partial(figures_in, draw, objective, variants)
    for found in for_each(work, network, range(2 * count), jobs, scheduler):
        progress("Trying the sources on these and on fresh scenarios", len(figures) / (2 * count))
        figures.append(found)
    drawn = _trial(figures[:count])

    if _model_is_exact(network, objective):
        optimal = bound <= exposure.outcome(pairs)[0].sum() + TOLERANCE
        bound += drawn.before.objective
    else:
        bound = _timed_bound(network, objective, chooser, exposure, sample, picks, drawn.before)
        optimal = bound <= drawn.after.objective + TOLERANCE
    lone = chooser.independent(exposure, lambda: exposure_in(hardened, 1))
    timed = {"recovery_days": np.ones(len(network.suppliers), bool)}
    return Hardening(
        **vars(drawn),
        sources=_sources(network, objective, chooser, exposure, sample, pairs, progress),
        upper_bound=drawn.after.objective if optimal else min(bound, 1.0),
        optimal=bool(optimal),
        fresh=_trial(figures[count:]),
        independent=_independent(network, objective, lone),
        n=n,
        draw=draw.kind,
        description=draw.description,
        seed=seed,
        theta=objective.theta,
        cascade=objective.cascade,
        horizon=objective.horizon,
        missing=() if horizon is None else missing_values(network, timed),
        notes=[*_notes(draw, count, sample), *(() if horizon is None else share_notes(network))],
    )


def _trial(scenarios: list[list[Metrics]]) -> Trial:
    before, after, obvious = map(mean_of, zip(*scenarios, strict=True))
    gains = np.array([own[1].objective - own[0].objective for own in scenarios])
    error = float(gains.std(ddof=1) / np.sqrt(len(gains))) if len(gains) > 1 else None

    def saved(name: str) -> float | None:
        lost = vars(before).get(name)
        return None if lost is None else lost - vars(after)[name]

    return Trial(len(gains), before, after, obvious, error, saved("lost_value"), saved("lost_days"))


def _model_is_exact(network: SupplyNetwork, objective: Objective) -> bool:
    """The model counts a new source only where it loses no day, but an early return helps too."""
    if objective.horizon is None:
        return True
    early = (network.recovery_days < objective.horizon).any()
    return not (early or (objective.cascade and network.has_tiers))


def _timed_bound(
    network: SupplyNetwork,
    objective: Objective,
    chooser: Chooser,
    exposure: Exposure,
    sample: Sample,
    picks: int,
    before: Metrics,
) -> float:
    if not (picks and objective.cascade and network.has_tiers):
        return before.objective + chooser.ideal_bound(exposure, picks)
    # As if every product that has a candidate had stock for the whole horizon.
    stock = network.stock_days.copy()
    stock[chooser.with_candidates(exposure)] = objective.horizon
    stocked = network.replace(stock_days=stock)
    best = [objective.assess(stocked, down)[1].objective for down in sample.each(silent, "")]
    return float(sample.weights @ best)


def _sources(
    network: SupplyNetwork,
    objective: Objective,
    chooser: Chooser,
    exposure: Exposure,
    sample: Sample,
    pairs: list[Pair],
    progress: Progress,
) -> list[NewSource]:
    if not pairs:
        return []
    gains: list[Any]
    if objective.horizon is None:
        values = [exposure.outcome(pairs[:turn])[0].sum() for turn in range(len(pairs) + 1)]
        gains = [(gain, None, None) for gain in np.diff(values).tolist()]
    else:
        lacking = [exposure.scenario[exposure.needs_of[p]].tolist() for p, _ in pairs]
        gains = timed_gains(network, objective, sample, pairs, lacking, progress).tolist()
    evidence, (products, suppliers) = chooser.ranker.evidence, np.array(pairs).T
    reasons = reasons_for(evidence, products, suppliers)
    shares, cautions = shared_with_sources(evidence, products, suppliers, ~network.disrupted)
    return [
        NewSource(
            *_product_gain(network, objective, product, gains[turn][0], gains[turn][2]),
            *supplier_at(network, supplier),
            rank=turn + 1,
            saved_days=gains[turn][1],
            reason=reasons[turn] + cautions[turn],
            shares=shares[turn],
        )
        for turn, (product, supplier) in enumerate(pairs)
    ]


def _independent(
    network: SupplyNetwork, objective: Objective, columns: tuple[Indices, Numbers, Numbers]
) -> list[ProductGain]:
    rows = zip(*(each.tolist() for each in columns), strict=True)
    found = [ProductGain(*_product_gain(network, objective, *row)) for row in rows]
    return sorted(found, key=lambda entry: -round(entry.gain, DECIMALS))


def _product_gain(
    network: SupplyNetwork, objective: Objective, product: int, gain: float, money: float
) -> tuple[str, str, str, float, float | None]:
    owner = manufacturer_at(network, network.required_by[product])
    saved = money if objective.counts_money(network) else None
    return *owner, network.products[product], gain, saved


def _notes(draw: Draw, count: int, sample: Sample) -> list[str]:
    notes = draw.notes_on(count, len(sample.weights))
    if draw.groups and count >= len(draw.groups):
        notes.append(
            f"The fresh scenarios are the same {counted(len(draw.groups), 'group')} again."
        )
    return notes
