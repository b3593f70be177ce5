"""Small tangled models whose best plans nearly tie, and a check of the proof by brute force."""

from collections import Counter

import numpy as np
from scipy.sparse import csr_array

from rss.progress import silent
from rss.solver.clock import Clock
from rss.solver.selection.model import TOLERANCE, SelectionModel
from rss.solver.selection.proof import SelectionProof
from rss.solver.selection.search import SelectionSearch


def tangled(seed):
    """A model that no reduction has seen, and a budget that some plan meets or just misses."""
    rng = np.random.default_rng(seed)
    candidates, needs, gates = rng.integers(8, 13), rng.integers(12, 25), rng.integers(3, 8)
    covers = rng.random((candidates, needs)) < rng.uniform(0.08, 0.25)
    covers[rng.integers(candidates, size=needs), np.arange(needs)] = True
    inputs = rng.random((gates, needs)) < rng.choice([0, 0.15])
    inputs[rng.permutation(needs) % gates, np.arange(needs)] = True
    feeds = rng.random((gates, needs)) < rng.choice([0, 0, 0.05, 0.12])  # with cycles
    # Gates that hold each other up with no pick at all would be no part of the damage.
    feeds[_outcomes(covers, inputs, feeds, np.zeros((1, candidates)))[1][0]] = False

    worth = np.r_[np.full(needs, rng.choice([0, 1, 1])), np.full(gates, rng.choice([1, 4, 27]))]
    worth = worth * [1, rng.integers(1, 4, len(worth)), rng.lognormal(0, 4, len(worth))][seed % 3]
    worth = worth / worth.sum()
    if seed % 2:  # needs that are worth next to nothing set otherwise equal plans apart
        worth[:needs] *= rng.random(needs) < 0.3
    nudge = rng.choice([1e-12, 3e-11, 2e-10, 1e-9, 1e-7, 1e-4]) * (seed % 4 > 0)
    worth = np.ceil((worth + nudge * rng.integers(3, size=len(worth))) * 2**50) / 2**51

    cost = np.ones(candidates, np.int64)
    if kind := rng.integers(4):
        cost = rng.integers(1, 4, candidates) << (rng.integers(54, size=candidates), 54)[kind % 2]
        cost += rng.integers(3, size=candidates) * (kind == 3)
    budget = int(rng.choice(cost, rng.integers(2, 7), replace=False).sum() - rng.integers(2))
    matrices = map(csr_array, (covers, inputs, feeds))
    return SelectionModel(
        np.arange(candidates), cost, worth[:needs], worth[needs:], *matrices
    ), budget


def _outcomes(covers, inputs, feeds, plans):
    """Per plan, the met needs and the open gates: all are open, until they lack an input."""
    covered, is_open = plans @ covers > 0, np.ones((len(plans), len(inputs)), bool)
    while True:
        met = covered | (is_open.astype(float) @ feeds > 0)
        still_open = (~met).astype(float) @ inputs.T == 0
        if (still_open == is_open).all():
            return met, is_open
        is_open = still_open


def values_of_all_plans(model, budget):
    """Plan number n has the picks that are the bits of n. It is worth -1 if it costs too much."""
    plans = np.arange(2 ** len(model.cost))[:, None] >> np.arange(len(model.cost)) & 1
    matrices = (matrix.toarray() for matrix in (model.covers, model.inputs, model.feeds))
    met, is_open = _outcomes(*matrices, plans.astype(float))
    values = met @ model.need_worth + is_open @ model.gate_worth
    return np.where(plans @ model.cost <= budget, values, -1)


def _number(plan):
    return int(plan @ 2 ** np.arange(len(plan)))


def check_proofs(seed):
    """Raises unless every bound holds and every proof ends on the optimum. Returns counts."""
    model, budget = tangled(seed)
    values = values_of_all_plans(model, budget)
    best = values.max()
    runner_up = values[values < best - TOLERANCE].max(initial=0)
    # From just under the optimum, a proof that cuts off a hair too much misses it.
    close = max(best - 1.5 * TOLERANCE, 0) if seed % 5 else runner_up
    programs = [_prove_alone(model, budget, values, start, seed) for start in (0.0, close)]

    search = SelectionSearch(model, budget, Clock(None, silent), seed, 0.0)
    search._anneal = lambda work, seconds: None  # or it would hand the optimum to the proof
    search.run("exact")
    assert search.is_proven, seed
    assert best - TOLERANCE <= search.value == values[_number(search.plan)], seed
    assert search.bound >= best, seed
    return Counter(
        branched=int(max(programs) > 1),
        near_ties=int(best - runner_up < 1e-6),
    )


def _prove_alone(model, budget, values, value, seed):
    def offer(plan):
        nonlocal value
        assert values[_number(plan)] >= 0, seed
        value = max(value, values[_number(plan)])

    def stop():
        assert proof.bound >= values.max(), seed
        return False

    proof = SelectionProof(model, budget, model.total, lambda: value + TOLERANCE / 2, offer)
    proof.advance(stop)
    assert values.max() <= proof.bound <= value + TOLERANCE, seed
    return proof.simplex.programs
