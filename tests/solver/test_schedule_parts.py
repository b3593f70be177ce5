"""Each part of the search for a schedule alone, where the others cannot hide its faults."""

from functools import cache

import numpy as np
import pytest

import rss
from rss.model.days import days_of
from rss.model.evaluation import evaluate
from rss.model.objective import Objective
from rss.solver.schedule import search
from rss.solver.schedule.bound import LagrangianBound
from rss.solver.schedule.building import build_model
from rss.solver.schedule.reduce import with_twin_needs_merged
from rss.solver.schedule.state import LOSS, arrays_of, loss_of, move_to, unaided_state
from tests.networks import timed_network
from tests.solver.asking import tune_schedule
from tests.solver.schedules import check, jobs_network, optimum, question


def modelled(seed):
    """A network with tiers and cycles, its objective, and its model."""
    network = timed_network(seed, suppliers=14, manufacturers=8, tiers=True)
    objective = Objective([0, 0.4][seed % 2], seed % 4 > 0, 30)
    return network, objective, model_of(network, objective)


def model_of(network, objective):
    cost = np.ones(len(network.suppliers), np.int64)
    return build_model(network, objective, days_of(network), network.disrupted, cost)


def true_loss(network, objective, model, finish):
    days = days_of(network).with_help(model.suppliers, finish)
    return 1 - evaluate(network, objective, days).metrics.objective


def only(monkeypatch, part):
    for name in {"_extend", "_anneal", "_prove"} - {part}:
        monkeypatch.setattr(search.ScheduleSearch, name, lambda *arguments: None)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_the_incremental_loss_is_the_rule(seed):
    network, objective, model = modelled(seed)
    arrays, rng = arrays_of(model), np.random.default_rng(seed)
    state, finish = unaided_state(arrays), np.full(model.jobs, np.inf)
    for _ in range(12):
        jobs = rng.permutation(model.jobs)[: rng.integers(1, 4)]
        finish[jobs] = model.days[jobs] + rng.choice([0, 1.25, 6, np.inf], len(jobs))
        move_to(arrays, state, jobs, finish[jobs])
        expected = true_loss(network, objective, model, finish) - model.fixed_loss
        assert (state.values[LOSS], loss_of(arrays, state)) == pytest.approx((expected, expected))


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_holds_after_every_step(seed):
    """With a team for each job and K no limit, the best is to help all at once."""
    network, objective, model = modelled(seed)
    least = true_loss(network, objective, model, model.days) - model.fixed_loss
    bound = LagrangianBound(model, model.jobs, model.jobs, 0.1, model.days)
    for step in range(20):
        bound.improve(1 + step, step / 19)
        assert bound.value() <= least + 1e-12
    assert bound.value() >= 0.8 * least - 1e-3


@pytest.mark.parametrize("part", ["_prove", "_anneal"])
@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_one_part_alone_equals_brute_force(seed, part, monkeypatch):
    only(monkeypatch, part)
    network, asked = question(seed)
    plan = rss.solve(network, **asked)
    check(network, asked, plan)
    assert plan.after.objective == pytest.approx(optimum(seed), abs=1e-9)
    assert plan.optimal or part == "_anneal"


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_a_board_keeps_the_limits_and_finds_what_brute_force_does(seed, monkeypatch):
    """Small models get no board of their own accord. Here it is all that follows the greedy."""
    only(monkeypatch, "_extend")
    tune_schedule(monkeypatch, "PROOF", most_jobs=0)
    network, asked = question(seed)
    plan = rss.solve(network, **asked)
    check(network, asked, plan)
    assert plan.after.objective == pytest.approx(optimum(seed), abs=1e-9)


def least_tardiness(days, weights, due, back, teams):
    """By dynamic programming over the jobs that are left and the days at which teams are free."""

    @cache
    def least(left, free):
        options = [sum(weights[job] * max(0, back[job] - due[job]) for job in left)]
        for job in left:
            finish = free[0] + days[job]
            later = least(left - {job}, tuple(sorted((finish, *free[1:]))))
            options.append(weights[job] * max(0, min(finish, back[job]) - due[job]) + later)
        return min(options)

    return least(frozenset(range(len(days))), (0,) * teams)


@pytest.mark.parametrize("width", [1, 10_000])
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_the_beam_alone(seed, width, monkeypatch):
    only(monkeypatch, "")
    tune_schedule(monkeypatch, "BEAM", least_jobs=1, usual_width=width)
    rng, teams = np.random.default_rng(seed), 1 + seed % 3
    days, weights = rng.integers(1, 12, 8) / [1, 4][seed % 2], rng.integers(1, 10, 8)
    due, back = rng.uniform(0, days.sum() / teams / 2, 8), rng.choice([days.sum() / 3, 100], 8)
    plan = rss.solve(jobs_network(days, weights, due, recovery_days=back), horizon=100, teams=teams)
    least = least_tardiness(days, weights, due, back, teams)
    assert plan.least_lost_value - 1e-7 <= least <= plan.after.lost_value + 1e-7
    assert plan.optimal or width == 1


@pytest.mark.parametrize("teams", [1, 2, 3])
def test_a_dozen_jobs_that_all_matter_are_proven(teams):
    rng = np.random.default_rng(teams)
    network = jobs_network(rng.uniform(2, 10, 12), rng.integers(10, 50, 12), rng.uniform(0, 15, 12))
    plan = rss.solve(network, horizon=120, teams=teams)
    assert (len(plan.suppliers), plan.optimal) == (12, True)


@pytest.mark.parametrize("theta", [0, 0.5])
def test_merging_twin_needs_keeps_every_loss(theta):
    rng = np.random.default_rng(0)
    sellers = [["a"], ["b"], ["a", "c"], ["b", "c"]]
    rows = [(f"m{p % 3}", f"p{p}", s) for p in range(90) for s in sellers[p % 4]]
    network = rss.SupplyNetwork.from_rows(rows).replace(
        disrupted=[1, 1, 1],
        help_days=[1, 1, 1],
        stock_days=rng.integers(0, 4, 90),
        capacity_share=rng.choice([0.5, 1], len(rows)),
    )
    objective = Objective(theta, False, 30)
    whole = model_of(network, objective)
    model = with_twin_needs_merged(whole)
    assert len(model.line) < len(whole.line)
    arrays = arrays_of(model)
    for finish in rng.uniform(1, 12, (10, 3)):
        state = unaided_state(arrays)
        move_to(arrays, state, np.arange(3), finish)
        expected = true_loss(network, objective, model, finish) - model.fixed_loss
        assert loss_of(arrays, state) == pytest.approx(expected)
