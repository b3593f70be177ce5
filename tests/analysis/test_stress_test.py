import os
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from rss import stress
from rss.analysis import scenarios, stress_test
from rss.errors import InputError, UsageError
from rss.model.synthetic import generate
from tests import naive
from tests.analysis.cases import bikes
from tests.dask_cluster import scheduler  # noqa: F401
from tests.networks import random_network, small


def with_risk(*values):
    return small([]).replace(attributes={"risk": values})


def objective(network, failing, cascade=False):
    down = naive.disrupted(network) | set(failing)
    return naive.figures(network.with_disruption(down), cascade=cascade)[2]


@pytest.mark.parametrize("cascade", [False, True])
def test_random_draws_approach_the_mean_over_all_pairs(cascade):
    network = random_network(3, tiers=True).with_disruption(["s1"])
    operating = set(network.suppliers) - {"s1"}
    exact = [objective(network, pair, cascade) for pair in combinations(operating, 2)]
    result = stress(network, random=2, scenarios=2_000, cascade=cascade)
    assert result.distinct_scenarios == len(exact)
    assert result.objective.mean == approx(np.mean(exact), abs=4 * np.std(exact) / 2_000**0.5)
    assert (result.objective.worst, result.objective.best) == approx((min(exact), max(exact)))
    assert objective(network, result.worst.suppliers, cascade) == approx(min(exact))


def test_the_tail_is_the_worst_twentieth():
    result = stress(generate(0.2), random=800, scenarios=200)
    ordered = sorted(result.objectives)
    assert result.objective.p5 == ordered[9]
    assert result.objective.tail_mean == approx(np.mean(ordered[:10]))
    assert result.objective.tail_mean < result.objective.p5 < result.objective.median


def test_probabilities_may_be_numbers_or_text():
    network = with_risk(None, "0", "0,5", 0, " 20 % ", "")
    result = stress(network, probability="risk", scenarios=3_000)
    shares = {entry.id: entry.share for entry in result.manufacturers}
    assert shares == approx({"m2": 0.5, "m3": 0.2}, abs=0.03)
    (note,) = result.notes
    assert (note.code, note.facts) == ("suppliers_never_drawn", {"count": 2, "attribute": "risk"})


@pytest.mark.parametrize("value", ["5", "-0.1", "high", "nan", "101%", True])
def test_what_is_no_probability_is_refused(value):
    with pytest.raises(InputError, match=r"'s3' has risk = .* such as 5%"):
        stress(with_risk(0, 0, value, 0, 0, 0), probability="risk")


def test_each_group_gets_its_turn_and_its_best_plan():
    network = with_risk("A", "A", "B", "B", "C", "C")
    groups = [["s1", "s2"], ["s3", "s4"], ["s5", "s6"]]
    before = [objective(network, group) for group in groups]
    after = [naive.optimum(network.with_disruption(group), k=1) for group in groups]
    result = stress(network, by="risk", scenarios=30, k=1)
    assert sorted(result.objectives) == approx(sorted(before * 10))
    assert sorted(result.recovery.objectives) == approx(sorted(after * 10))
    assert result.recovery.share_won_back == approx((sum(after) - sum(before)) / (3 - sum(before)))
    chosen = {entry.id: entry.share for entry in result.recovery.suppliers}
    assert (chosen["s2"], chosen["s3"], sum(chosen.values())) == approx((1 / 3, 1 / 3, 1))
    assert result.worst.group == "B"


def test_a_targeted_draw_takes_the_largest_suppliers():
    result = stress(small([]), targeted=2, scenarios=5)
    assert result.worst.suppliers == ["s2", "s3"]
    assert [note.code for note in result.notes] == ["all_draws_are_equal"]


@pytest.mark.parametrize("seed", range(30))
def test_scenarios_that_share_a_pass_equal_those_judged_alone(monkeypatch, seed):
    network = random_network(seed, suppliers=12, manufacturers=9, tiers=True)
    network = network.with_disruption(network.suppliers[-1:] if seed % 2 else [])
    options = {"random": 2, "scenarios": 27, "cascade": True, "seed": seed}
    monkeypatch.setattr(stress_test, "_FLAGS_PER_PASS", 11 * len(network.suppliers))
    together = stress(network, **options)
    monkeypatch.setattr(stress_test, "_FLAGS_PER_PASS", 1)
    assert together == stress(network, **options)


def test_knock_on_failures_are_told_apart():
    network = bikes([]).replace(attributes={"risk": (0, 1, 0, 0, 0)})
    result = stress(network, probability="risk", scenarios=2, cascade=True)
    assert {m.id: m.knock_on_share for m in result.manufacturers} == {
        "Bike": 1,
        "Frames": 1,
        "Tubes": 0,
    }
    assert result.mean_knock_on_loss == approx(0.45)
    assert result.worst.chains[0].steps()[-1] == "steel from Mill"


def test_results_are_equal_serially_in_processes_and_on_dask(monkeypatch, scheduler):  # noqa: F811
    monkeypatch.setattr(scenarios, "_SECONDS_WORTH_WORKERS", 0)
    network = generate(0.1)
    options = {"random": 400, "scenarios": 12, "k": 2, "method": "greedy", "seed": 5}
    serial = stress(network, **options)
    assert stress(network, **options, jobs=2) == serial
    assert stress(network, **options, scheduler=scheduler) == serial
    assert stress(network, **options | {"seed": 6}).objectives != serial.objectives


@pytest.mark.parametrize(("seconds", "stays_here"), [(1e6, True), (0, False)])
def test_workers_start_only_for_enough_work(monkeypatch, seconds, stays_here):
    monkeypatch.setattr(scenarios, "_SECONDS_WORTH_WORKERS", seconds)
    processes = scenarios.for_each(lambda *_: os.getpid(), small(), range(40), 2, None)
    assert (set(processes) == {os.getpid()}) == stays_here


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"random": 1, "targeted": 1}, "only one of"),
        ({"random": 4}, "from 0 to 3"),
        ({"random": 1.5}, "whole number"),
        ({"scenarios": 0}, "^scenarios"),
        ({"k": 1, "budget": 1}, "not both"),
        ({"k": -1}, "^k must"),
        ({"seed": -1}, "^seed"),
        ({"jobs": 0}, "^jobs"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        stress(small(), **options)
