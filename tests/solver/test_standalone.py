"""The search on a model that no request made."""

import numpy as np
import pytest

from rss.solver.selection.model import SelectionModel, incidence
from rss.solver.selection.standalone import solve_model, values_alone


def pair_or_single():
    """Candidates 10 and 11 open a gate together; 12 alone is worth more than either."""
    each, none = np.arange(3), np.empty(0, np.int64)
    return SelectionModel(
        suppliers=each + 10,
        cost=np.ones(3, np.int64),
        need_worth=np.array([1, 2, 4]) / 32,
        gate_worth=np.array([0.5]),
        covers=incidence(each, each, (3, 3)),
        inputs=incidence(np.zeros(2), each[:2], (1, 3)),
        feeds=incidence(none, none, (1, 3)),
    )


@pytest.mark.parametrize(
    ("budget", "picks", "value"),
    [(0, [], 0), (1, [12], 4), (2, [11, 10], 19), (5, [12, 11, 10], 23)],
)
def test_it_gives_the_best_picks_in_order_with_a_bound(budget, picks, value):
    solution = solve_model(pair_or_single(), budget)
    assert solution.picks.tolist() == picks
    assert solution.bound == pytest.approx(value / 32)


def test_each_candidate_is_valued_alone():
    assert (values_alone(pair_or_single()) * 32).tolist() == [1, 2, 4]
