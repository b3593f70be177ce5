"""What `solve` returns for a horizon."""

import csv
import signal
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import rss
from rss.errors import InputError, UsageError
from rss.model.event import targeted
from rss.progress import silent
from rss.solver.planning import plan_for
from rss.solver.schedule import search
from rss.solver.schedule.building import build_model
from rss.solver.schedule.planner import schedules_apart
from tests import naive
from tests.networks import random_network, small
from tests.solver.asking import request_for, tune_schedule
from tests.solver.schedules import check, figures, jobs_network, optimum, question


@pytest.fixture(scope="module")
def large():
    """Too large for a proof."""
    network = rss.generate(0.4, seed=3, times=True)
    return network.replace(disrupted=targeted(network, 1300, np.random.default_rng(0)))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_equals_brute_force(seed):
    network, asked = question(seed)
    plan = rss.solve(network, **asked)
    check(network, asked, plan)
    assert plan.after.objective == pytest.approx(optimum(seed), abs=1e-9)
    assert (plan.optimal, plan.stop_reason, plan.gap) == (True, "optimal", 0)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_the_bound_holds_with_no_exact_search(seed):
    network, asked = question(seed)
    plan = rss.solve(network, method="greedy", **asked)
    check(network, asked, plan)
    assert plan.after.objective - 1e-9 <= optimum(seed) <= plan.upper_bound + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_with_no_times_it_is_the_untimed_plan(seed):
    network, cascade = random_network(seed, tiers=True), bool(seed % 2)
    limit = {"k": 2} if seed % 3 else {"budget": 3}
    plan = rss.solve(network, horizon=7, cascade=cascade, **limit)
    assert plan.after.objective == pytest.approx(naive.optimum(network, cascade=cascade, **limit))
    assert plan.optimal == rss.solve(network, cascade=cascade, **limit).optimal
    assert [(v.team, v.start, v.finish) for v in plan.suppliers] == [
        (v.rank, 0, 0) for v in plan.suppliers
    ]


@pytest.mark.parametrize("seed", range(4))
def test_many_lines_that_are_built_alike_are_planned_as_few(seed):
    rng = np.random.default_rng(seed)
    ways = [rng.choice(5, 2, replace=False) for _ in range(4)]
    cars = {f"car {n:03}": ways[n % len(ways)] for n in range(240)}
    rows = [(car, f"part {part}", f"s{part}") for car, parts in cars.items() for part in parts]
    network = rss.SupplyNetwork.from_rows(rows)
    count = len(network.suppliers)
    network = network.replace(
        disrupted=np.ones(count),
        recovery_days=rng.integers(10, 30, count),
        help_days=rng.integers(2, 8, count),
        stock_days=rng.choice([0, 6], len(network.products)),
        value_per_day=rng.integers(1, 9, len(cars)),
    )
    asked = {"horizon": 30, "teams": 1, "theta": 0.5 * (seed % 2), "cascade": False}
    request = request_for(network, **asked)
    costs = np.zeros(count, np.int64)
    model = build_model(network, request.objective, request.days, network.disrupted, costs)
    assert len(model.floor) <= 4 * len(ways)  # each of two parts has stock or none

    plan = rss.solve(network, **asked)
    asked |= {"include": [], "exclude": []}
    check(network, asked, plan)
    days = dict(zip(network.suppliers, network.help_days, strict=True))
    best = 0
    for order in permutations(days):
        finishes = dict(zip(order, np.cumsum([days[name] for name in order]), strict=True))
        best = max(best, figures(network, asked, finishes)[0])
    assert (plan.after.objective, plan.optimal) == (pytest.approx(best), True)


def test_the_shared_small_cases(shared):
    with (shared / "timed/small-expected.csv").open() as table:
        rows = list(csv.DictReader(table))
    for row in rows:
        network = rss.read(shared / "timed" / row["file"]).network
        for teams, column in ((1, "least_with_1_team"), (2, "least_with_2_teams")):
            asked = {"horizon": float(row["horizon"]), "cascade": row["cascade"] == "1"}
            plan = rss.solve(network, teams=teams, **asked)
            assert plan.before.lost_value == pytest.approx(float(row["lost_value_unaided"]))
            assert plan.after.lost_value == pytest.approx(float(row[column]))
            assert plan.least_lost_value == plan.after.lost_value


@pytest.mark.slow
def test_the_paper_size_case(shared):
    network = rss.read(shared / "timed/automotive.csv.gz").network
    network = network.with_disruption((shared / "cases/targeted-1.txt").read_text().split())
    plan = rss.solve(network, horizon=60, teams=3)
    assert 15_000_000 < plan.least_lost_value < plan.after.lost_value <= 1.015 * 15_265_500
    assert plan.gap == pytest.approx(1 - plan.least_lost_value / plan.after.lost_value)


def test_a_seed_repeats_whatever_the_speed(large, monkeypatch):
    request = request_for(large, theta=0, horizon=60, teams=2, seed=5)
    first = plan_for(request, effort=0.05)
    monkeypatch.setattr(search, "_SLICE_SECONDS", 1e-4)
    second = plan_for(request, effort=0.05)
    assert first.stop_reason == "work_limit"
    assert replace(first, solve_seconds=0) == replace(second, solve_seconds=0)


@pytest.mark.parametrize(("method", "stage"), [("evns", "Searching"), ("exact", "Proving")])
def test_ctrl_c_returns_the_best_schedule_so_far(large, method, stage, monkeypatch):
    tune_schedule(monkeypatch, "ANNEALING", most_moves=2_000)  # The proof then starts at once.

    def press_ctrl_c(message, done):
        if message.startswith(stage):
            signal.raise_signal(signal.SIGINT)

    asked = {"horizon": 60, "teams": 2}
    plan = rss.solve(large, method=method, time_limit=60, progress=press_ctrl_c, **asked)
    assert plan.stop_reason == "interrupted"
    greedy = rss.solve(large, method="greedy", **asked)
    assert plan.least_lost_value <= plan.after.lost_value <= greedy.after.lost_value


@pytest.mark.parametrize("seconds", [1e-6, 0.1])
def test_a_time_limit_leaves_a_valid_bound(large, seconds):
    plan = rss.solve(large, horizon=60, teams=2, time_limit=seconds)
    better = plan_for(request_for(large, theta=0, horizon=60, teams=2), effort=0.1)
    assert (plan.stop_reason, plan.optimal) == ("time_limit", False)
    assert plan.least_lost_value <= better.after.lost_value


def test_more_teams_and_higher_limits():
    network = jobs_network([2, 3, 4], [10, 10, 10], [0, 0, 0])
    requests = [request_for(network, 3, horizon=20, teams=teams) for teams in (1, 2, 3, 4)]
    plans = schedules_apart(requests, silent)
    assert [plan.after.lost_value for plan in plans] == [160, 110, 90, 90]
    assert facts_of_note(plans[-1], "some_teams_are_idle") == {"busy": 3, "teams": 4}
    plans = schedules_apart([requests[0].with_limit(k) for k in (0, 1, 2)], silent)
    assert [plan.after.lost_value for plan in plans] == [600, 420, 270]


def test_help_that_changes_nothing_is_left_out_unless_included():
    # Back by itself sooner; covered by stock; past the horizon; and one that is worth it.
    network = jobs_network([5, 1, 30, 2], [1] * 4, [0, 9, 0, 0], recovery_days=[4, 8, 99, 99])
    assert [v.id for v in rss.solve(network, horizon=20, teams=4).suppliers] == ["s003"]
    plan = rss.solve(network, horizon=20, teams=1, include=["s000"])
    assert [(v.id, v.start, v.saved_days) for v in plan.suppliers] == [
        ("s003", 0, 18),
        ("s000", 2, 0),
    ]
    assert facts_of_note(plan, "included_save_nothing") == {"suppliers": ["s000"]}


def test_unset_help_days():
    network = small().replace(help_days=[np.nan, np.nan, 1, 1, 1, 4])
    with pytest.raises(InputError, match=r"2 disrupted suppliers .*'s1', 's2'.* help_days=5"):
        rss.solve(network, horizon=10, teams=1)
    for asked, days in (({"teams": 1, "help_days": 2.5}, 2.5), ({}, 0)):
        plan = rss.solve(network, horizon=10, **asked)
        assert (plan.suppliers[0].id, plan.suppliers[0].finish) == ("s2", days)
        missing = {entry.column: entry for entry in plan.missing}["help_days"]
        assert (missing.count, missing.of, missing.stand_in) == (2, 3, f"{days:g}")


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"k": 1, "teams": 2}, "teams plans in days, so it needs a horizon"),
        ({"help_days": 2}, "help_days plans in days"),
        ({"horizon": 9, "teams": 0}, "teams must be a whole number that is 1 or more"),
        ({"horizon": 9, "help_days": -1}, "help_days must be a number of days"),
        ({"horizon": 9, "k": 1, "budget": 1}, "at most one limit"),
        ({"horizon": 9, "method": "ga"}, "'ga' knows no days"),
    ],
)
def test_bad_arguments(asked, message):
    with pytest.raises(UsageError, match=message):
        rss.solve(small(), **asked)


@pytest.mark.parametrize(
    ("columns", "asked", "code", "facts"),
    [
        ({"disrupted": [0, 0]}, {}, "nobody_is_disrupted", {}),
        ({"stock_days": [20, 20]}, {}, "nothing_runs_out", {}),
        ({"recovery_days": [1, 1]}, {}, "no_help_saves", {"is_limited": False}),
        ({}, {"k": 0}, "k_is_zero", {}),
        ({}, {"budget": 0.5}, "budget_fits_nobody", {"cheapest": 1}),
        ({}, {"exclude": ["s000", "s001"]}, "everybody_is_excluded", {}),
        ({"stock_days": [5, 5]}, {}, "visits_prevent_every_stop", {"picks": 2}),
        ({"value_per_day": [1, np.nan]}, {}, "stops_without_a_value", {"count": 1}),
        ({"capacity_share": [0.5, 1]}, {}, "shares_fall_short", {"total": 0.5}),
    ],
)
def test_notes(columns, asked, code, facts):
    network = jobs_network([2, 3], [1, 1], [0, 0]).replace(**columns)
    plan = rss.solve(network, horizon=10, teams=1, **asked)
    assert facts.items() <= facts_of_note(plan, code).items()


def facts_of_note(plan, code):
    return {note.code: note.facts for note in plan.notes}[code]
