import re

import pytest

from tests.analysis.cases import BIKE_ROWS, as_input
from tests.networks import SMALL_ROWS, small


@pytest.fixture
def out(tmp_path):
    return tmp_path / "plan.html"


def test_a_limit_makes_a_plan_and_stores_nothing(graph, run_json, out):
    graph.load(small())
    assert run_json("report", "-k", 2, "-o", out)["output"] == str(out)
    assert "Help 2 suppliers" in out.read_text("utf-8")
    assert graph.plans() == []


def test_without_a_limit_a_stored_plan_is_reported_and_says_if_it_is_stale(graph, run, out):
    graph.load(small())
    assert "no stored plan" in run("report", "-o", out, status=1).stderr
    first, _ = graph.optimize(1), graph.optimize(2)
    run("report", "-o", out)
    assert "Help 2 suppliers" in out.read_text("utf-8")
    run("report", "-o", out, "--plan", first.id)
    assert "Help 1 supplier " in out.read_text("utf-8")
    assert "without --cascade" in run("report", "-o", out, "--cascade", status=2).stderr
    out.unlink()
    graph.restore(["s6"])
    assert "has changed" in run("report", "-o", out).stderr
    assert "This plan is stale" in out.read_text("utf-8")


def test_a_cascade_is_mentioned_or_followed(run, tmp_path, out):
    flags = ["-k", 1, "-o", out, *as_input(tmp_path, BIKE_ROWS, ["Mill"])]
    assert "--cascade" in run("report", *flags).stderr
    run("report", *flags, "--cascade")
    assert "restore 3 products" in out.read_text("utf-8")


def test_wrong_usage_says_what_to_give(run, tmp_path, out):
    def refusal(*flags):
        return run("report", *flags, status=2).stderr

    table = as_input(tmp_path, SMALL_ROWS)
    assert "Give -k, --ratio or --budget" in refusal("-o", out, *table)
    assert "Give only one" in refusal("-o", out, "-k", 1, "--plan", 1, *table)
    assert "--theta cannot change a stored plan" in refusal("-o", out, "--theta", 1)
    assert "ending in .html" in refusal("-o", table[1], "-k", 1, *table)
    assert "no folder" in refusal("-o", tmp_path / "missing" / "r.html", "-k", 1, *table)


def test_conditions_and_their_cost_are_read_back_from_the_graph(graph, run):
    graph.load(small())
    plans = [graph.optimize(1), graph.optimize(1, exclude=["s2"])]
    lost = f"{100 * (plans[0].after.objective - plans[1].after.objective):.1f} points"
    assert re.search(rf"1 barred +{lost}", run("plans").stdout)
    for ids in (["2"], ["1", "2"]):
        shown = " ".join(run("plans", *ids).stdout.split())
        assert f"Barred from the plan: s2. That costs {lost}" in shown


def test_a_graph_gives_the_amounts_of_the_whole_network(graph, run):
    network = small()
    weights = [1_000] * len(network.products)
    graph.load(network.replace(product_weight=weights, manufacturer_weight=[700, 200, 100]))
    for command in (["optimize", "-k", 1], ["optimize", "-k", 1, "--cascade"], ["plans", 1]):
        shown = run(*command).stdout
        assert "4,000 before and 6,000 after, of 7,000." in shown
        assert "after, of 1,000." in shown
    assert "of 1,000. By count it is 33.3%: 1 of 3." in run("status").stdout
