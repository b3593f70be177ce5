"""Algorithms 1 to 5, each against its definition."""

from collections import Counter

import numpy as np
import pytest

from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.paper.methods import evns
from rss.paper.methods.coverage import Coverage
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run
from tests import naive
from tests.networks import random_network, small


def start(seed=0):
    return Run(np.random.default_rng(seed), None)


def ids(problem, plan):
    return [problem.network.suppliers[problem.suppliers[position]] for position in plan]


def objective(problem, plan):
    return naive.figures(problem.network, ids(problem, plan))[2]


@pytest.mark.parametrize("seed", range(25))
def test_incremental_fitness_and_losses_equal_a_fresh_count(seed):
    problem, run = Problem(random_network(seed), Objective(), k=None), start(seed)
    coverage = Coverage(problem, run)
    for _ in range(12):
        plan = np.flatnonzero(run.rng.random(len(problem.suppliers)) < 0.6)
        coverage.become(plan.tolist())
        assert coverage.fitness == problem.fitness(plan)
        assert problem.objective(coverage.fitness) == pytest.approx(objective(problem, plan))
        assert coverage.loss == {
            supplier: coverage.fitness - problem.fitness(plan[plan != supplier])
            for supplier in plan
        }


@pytest.mark.parametrize("seed", range(25))
def test_the_exchange_always_removes_the_supplier_missed_least(seed):
    network = random_network(seed, suppliers=14, manufacturers=6)
    problem, removed = Problem(network, Objective(), k=2), []

    class Watched(Coverage):
        def remove(self, supplier):
            without = {s: objective(problem, set(self.loss) - {s}) for s in self.loss}
            assert without[supplier] == pytest.approx(max(without.values()))
            removed.append(supplier)
            super().remove(supplier)

    everyone = list(range(len(problem.suppliers)))
    evns.exchange(Watched(problem, start(seed)), everyone[:2], everyone[2:])
    assert len(removed) == len(everyone[2:])


def test_over_a_budget_the_exchange_weighs_loss_against_cost():
    network = small(["s3", "s5", "s6"]).replace(recovery_cost=[1, 1, 9, 1, 1, 1])
    problem = Problem(network, Objective(), k=None, budget=10)
    coverage = Coverage(problem, start())
    evns.exchange(coverage, [0], [1, 2])
    assert ids(problem, sorted(coverage.loss)) == ["s5", "s6"]


@pytest.mark.parametrize(("suppliers", "plans"), [(30, 100), (5, 10)])
def test_initialization_keeps_the_best_of_different_plans(suppliers, plans, monkeypatch):
    network = SupplyNetwork.from_rows([("m", f"p{i}", f"s{i}") for i in range(suppliers)])
    network = network.replace(disrupted=[True] * suppliers, product_weight=range(suppliers))
    problem, run, tried = Problem(network, Objective(), k=2), start(), []
    fitness = problem.fitness
    monkeypatch.setattr(problem, "fitness", lambda plan: tried.append(plan) or fitness(plan))
    evns.initialize(problem, run)
    assert len(tried) == len({frozenset(plan) for plan in tried}) == plans
    assert run.fitness == max(map(fitness, tried)) == fitness(np.array(run.best))


def test_the_roulette_follows_the_recovery_degrees_of_the_damaged_network():
    problem, run = Problem(small(["s1", "s2", "s3", "s6"]), Objective(), k=1), start()
    run.best = [1]  # s2 supplies the orphan of s1 too, which Algorithm 3 does not heed
    spins = [evns.recovery_degree_neighborhood(problem, run, 1)[0] for _ in range(2000)]
    shares = {name: count / 2000 for name, count in Counter(ids(problem, spins)).items()}
    assert shares == pytest.approx({"s1": 0.25, "s3": 0.5, "s6": 0.25}, abs=0.04)
    assert sorted(evns.recovery_degree_neighborhood(problem, run, 9)) == [0, 2, 3]


@pytest.mark.parametrize("seed", range(25))
def test_enhancing_candidates_each_supply_the_most_of_what_is_left(seed):
    network = random_network(seed, suppliers=14, manufacturers=6)
    problem, run = Problem(network, Objective(), k=1), start(seed)
    run.best = [0]

    def orphans(plan):
        return len(naive.state(network, naive.disrupted(network) - set(ids(problem, plan)))[1])

    everyone, plan = range(len(problem.suppliers)), [0]
    for candidate in evns.enhancing_neighborhood(problem, run, 4):
        fewest = min(orphans([*plan, other]) for other in everyone)
        assert orphans([*plan, candidate]) == fewest < orphans(plan)
        plan.append(candidate)
    assert len(plan) == 5 or orphans(plan) == orphans(everyone)


def searched(variant, outcome, generations=1):
    """The first letters of the neighborhoods that a variant searches."""
    letters = []

    class Scripted:
        run = start()

        def improves(self, neighborhood):
            letters.append(neighborhood.__name__[0])
            return outcome

    for _ in range(generations):
        evns.VARIANTS[variant](Scripted())
    return "".join(letters)


def test_the_variants_differ_only_in_the_neighborhoods_that_they_search():
    assert [searched("evns-paper", outcome) for outcome in (False, True)] == ["r", "re"]
    assert searched("rlns", True) == "r"
    assert searched("elns", True) == "e"
    mixed = searched("evns0", True, 200)
    assert len(mixed) == 200
    assert 70 < mixed.count("e") < 130


def test_a_fifth_of_the_plan_is_exchanged_and_at_least_one():
    assert [evns.candidate_count(0.2, k) for k in (1, 2, 10, 18, 30)] == [1, 1, 2, 4, 6]
