import math

import pytest
from pytest import approx

from rss import curve, solve
from rss.analysis.recovery_curve import points_along
from rss.errors import UsageError
from rss.model.network import SupplyNetwork
from rss.model.question import Question
from rss.solver.request import Request
from tests import naive
from tests.analysis.cases import bikes
from tests.networks import random_network, small


def independent(*sizes):
    """Disrupted suppliers that each alone supply so many manufacturers."""
    rows = [(f"m{s}-{n}", "p", f"s{s}") for s, size in enumerate(sizes) for n in range(size)]
    network = SupplyNetwork.from_rows(rows)
    return network.with_disruption(network.suppliers)


@pytest.mark.parametrize("cascade", [False, True])
@pytest.mark.parametrize("limit", [{"max_k": 5}, {"max_budget": 6, "steps": 4}])
@pytest.mark.slow
def test_points_are_real_plans_that_never_decrease(limit, cascade):
    for seed in range(15):
        network = random_network(seed, suppliers=6, tiers=True)
        points = curve(network, **limit, theta=0.3, cascade=cascade).points
        assert [p.limit for p in points] == (
            [*range(6)] if "max_k" in limit else [0, 1.5, 3, 4.5, 6]
        )
        assert [p.objective for p in points] == sorted(p.objective for p in points)
        for point in points:
            figures = naive.figures(network, point.suppliers, 0.3, cascade)
            assert (point.availability, point.filling, point.objective) == approx(figures)
            assert (len(point.suppliers) if point.budget is None else point.cost) <= point.limit


@pytest.mark.parametrize(
    ("sizes", "max_k", "expected"),
    [
        ((9, 8, 7, 1, 1, 1), 6, 3),
        ((9, 8, 7, 1, 1, 1), 60, 3),  # a flat tail does not move it
        ((2, 2, 2), 5, 3),
        ((2, 2, 2), 3, None),
        ((2, 2, 2), 0, None),
        ((21, 20, 20), 3, None),  # nearly straight
    ],
)
def test_the_point_of_diminishing_returns(sizes, max_k, expected):
    knee = curve(independent(*sizes), max_k).diminishing_returns
    assert (knee and knee.k) == expected


@pytest.mark.parametrize("steps", [None, 1, 3])
def test_the_smallest_k_for_a_target_is_found_between_coarse_steps_too(steps):
    network = independent(*[1] * 50)
    assert curve(network, 50, steps=steps, target=0.74).target_point.k == 37


def test_targets_that_are_met_already_or_never():
    assert curve(small(), 2, target=0.1).target_point.k == 0
    result = curve(small(), 3, target=0.99, exclude=["s6"])
    assert result.target_point is None
    assert result.ceiling == approx(naive.figures(small(), ["s2"])[2])


def test_the_least_budget_for_a_target():
    network = independent(5, 3, 2).replace(recovery_cost=[4, 2, 9])
    assert curve(network, max_budget=20, steps=2, target=0.8).target_point.cost == 6


def test_the_curve_starts_at_what_the_included_suppliers_need():
    points = curve(small(), 3, include=["s1"]).points
    assert [point.k for point in points] == [1, 2, 3]
    assert all("s1" in point.suppliers for point in points)
    assert curve(small(), max_budget=3, include=["s1"]).points[0].budget == 1


@pytest.mark.parametrize("kind", ["k", "budget"])
def test_the_quick_curve_passes_through_its_plan(kind):
    network = independent(5, 4, 3, 2, 1)
    plan = solve(network, **{kind: 2}, include=["s4"], exclude=["s1"])
    request = Request.of(network, Question.of(**{kind: 4}, include=["s4"], exclude=["s1"]))
    points = points_along(request, [1, 2, 3, 4], plan)
    assert [point.objective * 15 for point in points] == approx([1, 6, 9, 11])


def test_knock_on_failures_are_told_apart():
    result = curve(bikes(), 1, cascade=True)
    counts = [(p.unfilled_manufacturers, p.knock_on_manufacturers) for p in result.points]
    assert counts == [(3, 2), (0, 0)]
    assert [chain.depth for chain in result.chains] == [3]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_k": 2, "max_budget": 2}, "not both"),
        ({"max_budget": math.inf}, "^max_budget"),
        ({"max_k": -1}, "^max_k"),
        ({"target": 90}, "such as 0.9"),
        ({"target": math.nan}, "^target"),
        ({"steps": 0}, "^steps"),
        ({"max_k": 10**9}, "add steps=50"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        curve(small(), **options)
