from itertools import permutations

import numpy as np
import pytest

import rss
from rss.model.days import days_of
from rss.model.evaluation import evaluate
from rss.model.objective import Objective


def case(seed):
    rng = np.random.default_rng(seed)
    rows = [(f"m{m}", f"p{p}", f"s{rng.integers(6)}") for m in range(6) for p in range(2)]
    network = rss.SupplyNetwork.from_rows(rows)
    count = len(network.suppliers)
    return network.replace(
        help_days=rng.integers(1, 9, count),
        stock_days=rng.integers(0, 6, 12),
        value_per_day=rng.integers(1, 50, 6),
    )


def least_loss(network, first):
    """By brute force, with `first` at work from day 0 and a team each."""
    rest = [s for s in np.flatnonzero(network.disrupted) if s not in first]
    objective, losses = Objective(0, False, 30), []
    for order in permutations(rest):
        back, free = np.where(network.disrupted, np.inf, 0), [0.0, 0.0]
        for s in (*first, *order):
            team = int(np.argmin(free))
            back[s] = free[team] = free[team] + network.help_days[s]
        losses.append(
            evaluate(network, objective, days_of(network).with_back(back)).metrics.lost_value
        )
    return min(losses)


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.slow
def test_teams_that_are_out_stay_and_the_rest_is_planned_around_them(seed):
    network = case(seed)
    earlier = rss.solve(network.with_disruption(network.suppliers[:3]), horizon=30, teams=2)
    later = network.with_disruption(network.suppliers[seed % 2 :])
    plan = rss.solve(later, keep=earlier)
    kept = [visit for visit in earlier.suppliers if visit.id in later.suppliers[seed % 2 :]]
    out = {visit.team: visit.id for visit in reversed(kept)}
    assert {visit.id for visit in kept} <= {visit.id for visit in plan.suppliers}
    assert out.items() <= {v.team: v.id for v in plan.suppliers if v.start == 0}.items()
    for team in (1, 2):
        own = [visit for visit in plan.suppliers if visit.team == team]
        assert [visit.start for visit in own[1:]] == [visit.finish for visit in own[:-1]]
    best = least_loss(later, [later.suppliers.index(key) for key in out.values()])
    assert plan.least_lost_value - 1e-6 <= best == pytest.approx(plan.after.lost_value)
    saved = sum(visit.saved_value for visit in plan.suppliers)
    assert saved == pytest.approx(plan.before.lost_value - plan.after.lost_value)
    assert len(rss.explain(later, plan).suppliers) == len(plan.suppliers)


def test_a_new_horizon_says_that_it_drops_the_earlier_teams_and_budget():
    rows = [("A", "p", "X"), ("B", "q", "Y")]
    network = rss.SupplyNetwork.from_rows(rows).replace(disrupted=[True, True], help_days=[2, 3])
    earlier = rss.solve(network, horizon=20, teams=1, budget=1)

    def dropped(**asked):
        notes = rss.solve(network, keep=earlier, **asked).notes
        return [
            note.facts["limits"] for note in notes if note.code == "earlier_limits_were_dropped"
        ]

    assert dropped(horizon=30) == [["teams", "budget"]]
    assert dropped() == dropped(horizon=30, teams=2, k=2) == []
