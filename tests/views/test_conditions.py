"""What is said of forced, barred and kept picks, and of weighted shares."""

import re
from dataclasses import replace

import pytest

import rss
from rss.views import conditions
from rss.views.phrases import percent, percents
from tests import naive
from tests.networks import random_network, small
from tests.report.test_schedule import two_lines

CLAIM = re.compile("no plan [^.]*(does better|exceeds)|Proven optimal")


def report(network, plan, folder):
    html = rss.write_report(network, plan, folder / "r.html").read_text("utf-8")
    return " ".join(re.sub("<[^>]*>", "", html).split())


@pytest.mark.parametrize("seed", range(12))
def test_the_free_choice_is_the_optimum_without_the_conditions(seed):
    network = random_network(seed, tiers=True)
    down, cascade = sorted(naive.disrupted(network)), seed % 2 == 1
    plan = rss.solve(network, 2, include=down[:1], exclude=down[1:2], cascade=cascade)
    best = naive.optimum(network, 2, cascade=cascade)
    assert plan.unforced_objective == pytest.approx(best)
    assert ("costs nothing" in repr(plan)) == (best < plan.after.objective + 1e-9)
    assert not CLAIM.search(repr(plan))


def test_a_plan_names_its_conditions_and_their_cost(tmp_path):
    network = small().replace(supplier_names=[f"Firm {key[1]}" for key in small().suppliers])
    plan, free = rss.solve(network, 1, exclude=["Firm 2"]), rss.solve(network, 1)
    lost = f"{100 * (free.after.objective - plan.after.objective):.1f} points"
    old = replace(plan, unforced_objective=None, unforced_optimal=None, exclude_names=None)
    for text in (repr(plan), report(network, plan, tmp_path), report(network, old, tmp_path)):
        assert f"Barred from the plan: Firm 2 (s2). That costs {lost}" in " ".join(text.split())
        assert not CLAIM.search(text)
    assert "Barred from the plan: s2.\nWhat that costs is not known" in repr(old)
    assert CLAIM.search(report(network, free, tmp_path))


def test_a_note_claims_nothing_beyond_the_conditions():
    plan = rss.solve(small(), 3, exclude=["s6"])
    assert plan.notes[0].startswith("Under these conditions")
    assert repr(plan).count("Under these conditions") == 1
    assert not CLAIM.search(" ".join([*plan.notes, repr(plan)]))


def test_a_schedule_gives_the_cost_in_money_and_tells_kept_from_forced(tmp_path):
    network = two_lines()
    forced = rss.solve(network, 1, horizon=20, teams=1, include=["b"], time_limit=30)
    # Helping b alone loses 18,000 + 100; helping a alone, 2,000 + 1,500.
    cost = "That costs 14,600: a free choice would lose 3,500 instead of 18,100, by helping a."
    assert conditions.sentences(forced) == ["Forced into the plan: b.", cost]
    assert forced.time_limit == 30
    kept = rss.solve(network, keep=forced)
    assert conditions.sentences(kept) == ["Kept from the earlier plan: b.", cost]
    assert cost in report(network, kept, tmp_path)
    assert not CLAIM.search(report(network, kept, tmp_path) + repr(kept))


def test_a_barred_supplier_without_help_days_leaves_the_cost_unknown():
    plan = rss.solve(two_lines(help_days=[None, 6]), horizon=20, teams=1, exclude=["a"])
    assert conditions.price(plan) == "not known"


def test_the_terminal_tells_weights_from_counts():
    network = two_lines().replace(product_weight=[9_000, 1_000], disrupted=[False, True])
    assert "not by count of products: 9,000 before and 10,000 after, of 10,000." in repr(
        rss.solve(network, 1)
    )
    assert "9,000 of 10,000. By count it is 50.0%: 1 of 2." in repr(rss.status(network))
    assert "weight" not in repr(rss.solve(small(), 1)) + repr(rss.status(small()))


def test_percentages_hide_no_difference():
    assert [percent(share) for share in (0, 1e-5, 0.99999, 1)] == [
        "0.0%",
        "<0.1%",
        "99.9%",
        "100.0%",
    ]
    assert percents(0.90001, 0.90004) == ["90.001%", "90.004%"]
    assert percents(0.5, 0.5) == ["50.0%", "50.0%"]


def test_a_forced_visit_past_the_horizon_is_not_called_free():
    network = rss.SupplyNetwork.from_rows([("A", "p", "X")]).with_disruption(["X"])
    late, in_time = (
        rss.solve(network, horizon=horizon, help_days=12, include=["X"]) for horizon in (10, 20)
    )
    assert "costs nothing" not in repr(late)
    assert "ends only after" in repr(late)
    assert "costs nothing" in repr(in_time)
