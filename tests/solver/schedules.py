"""Small questions over a horizon, their answers by brute force, and what every schedule keeps."""

from functools import cache
from itertools import compress, permutations

import numpy as np
import pytest

from rss import SupplyNetwork
from tests import naive
from tests.networks import timed_network

HORIZON = 25.5


@cache
def question(seed):
    """A network with at most six disrupted suppliers, and arguments for `solve`."""
    rng = np.random.default_rng([seed, 2])
    cascade = bool(seed % 2)
    network = timed_network(seed, money=seed % 3 > 0, tiers=cascade, manufacturers=5)
    down = [str(s) for s in rng.permutation(sorted(naive.disrupted(network)))[:6]]
    limits = [{}, {}, {"k": int(rng.integers(1, 4))}, {"budget": float(rng.integers(8, 16) / 2)}]
    return network.with_disruption(down), {
        "horizon": HORIZON,
        "teams": [1, 1, 2, 3, None][rng.integers(5)],
        "theta": float(rng.choice([0, 0, 0.3, 1])),
        "cascade": cascade,
        "include": down[:1] if rng.random() < 0.2 else [],
        "exclude": down[1:2] if rng.random() < 0.2 else [],
        **limits[rng.integers(4)],
    }


def figures(network, asked, finishes):
    back = {s: min(day, finishes.get(s, day)) for s, day in naive.unaided(network).items()}
    return naive.timed_figures(network, back, asked["horizon"], asked["theta"], asked["cascade"])


@cache
def optimum(seed):
    """The best objective of any order of any allowed set of suppliers."""
    network, asked = question(seed)
    days = dict(zip(network.suppliers, network.help_days, strict=True))
    cost = dict(zip(network.suppliers, network.recovery_cost, strict=True))
    allowed, own = naive.disrupted(network) - set(asked["exclude"]), naive.unaided(network)
    outcomes = set()
    for count in range(min(asked.get("k", 6), len(allowed)) + 1):
        for order in permutations(allowed, count):
            spent = sum(cost[s] for s in order)
            if spent > asked.get("budget", spent) or not set(asked["include"]) <= set(order):
                continue
            free, finishes = [0.0] * (asked["teams"] or 6), {}
            for supplier in order:
                free.sort()
                free[0] = finishes[supplier] = free[0] + days[supplier]
            outcomes.add(frozenset((s, d) for s, d in finishes.items() if d < min(own[s], HORIZON)))
    # An earlier return never hurts, so only the outcomes that no other beats need their figures.
    plans = [dict(finishes) for finishes in outcomes]
    backs = np.array([[plan.get(s, np.inf) for s in sorted(allowed)] for plan in plans])
    unbeaten = (backs[:, None] >= backs).all(axis=2).sum(axis=1) == 1
    return max(figures(network, asked, plan)[0] for plan in compress(plans, unbeaten))


def check(network, asked, plan):
    """What holds of every schedule, however it was found."""
    visits, days = plan.suppliers, dict(zip(network.suppliers, network.help_days, strict=True))
    ids = [visit.id for visit in visits]
    assert len(set(ids)) == len(ids) <= asked.get("k", len(ids))
    assert set(asked["include"]) <= set(ids) <= naive.disrupted(network) - set(asked["exclude"])
    assert plan.cost <= asked.get("budget", plan.cost)
    assert [visit.rank for visit in visits] == list(range(1, len(ids) + 1))
    free = dict.fromkeys(range(1, (asked["teams"] or len(ids)) + 1), 0.0)
    finishes, (objective, value) = {}, figures(network, asked, {})
    assert plan.before.objective == pytest.approx(objective)
    for visit in visits:
        assert visit.start == free[visit.team] == min(free.values())
        free[visit.team] = finishes[visit.id] = visit.finish
        assert visit.finish == visit.start + days[visit.id]
        objective, value = objective + visit.gain, value - (visit.saved_value or 0)
        expected = figures(network, asked, finishes)
        assert (objective, value) == pytest.approx(expected, abs=1e-6)
    assert plan.after.objective == pytest.approx(objective)
    saved = sum(visit.saved_days for visit in visits)
    assert saved == pytest.approx(plan.before.lost_days - plan.after.lost_days, abs=1e-8)
    for supplier in set(ids) - set(asked["include"]):
        others = {s: day for s, day in finishes.items() if s != supplier}
        assert figures(network, asked, others)[0] < plan.after.objective - 1e-13


def jobs_network(days, weights, due, **columns):
    """One manufacturer, one product and one sole supplier for each job: weighted tardiness."""
    rows = [(f"m{job:03}", "part", f"s{job:03}") for job in range(len(days))]
    return SupplyNetwork.from_rows(rows).replace(
        disrupted=np.ones(len(days)),
        help_days=days,
        value_per_day=weights,
        stock_days=due,
        **columns,
    )
