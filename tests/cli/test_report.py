import pytest

from rss.messages import commands as messages
from rss.messages.message import is_message
from tests.analysis.cases import BIKE_ROWS, as_input
from tests.cli.screen import figures, line_with, refusal, table_with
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
    assert is_message(
        refusal("report", "-o", out, "--cascade"), messages.reported_plan_has_no_cascade
    )
    out.unlink()
    graph.restore(["s6"])
    assert "has changed" in run("report", "-o", out).stderr
    assert "This plan is stale" in out.read_text("utf-8")


def test_a_cascade_is_mentioned_or_followed(run, tmp_path, out):
    flags = ["-k", 1, "-o", out, *as_input(tmp_path, BIKE_ROWS, ["Mill"])]
    assert "--cascade" in run("report", *flags).stderr
    run("report", *flags, "--cascade")
    assert "restore 3 products" in out.read_text("utf-8")


def test_a_bad_name_for_the_page_is_refused(run, tmp_path):
    table = as_input(tmp_path, SMALL_ROWS)
    for page, cause in ((table[1], ".html"), (tmp_path / "missing" / "r.html", "no folder")):
        assert cause in run("report", "-o", page, "-k", 1, *table, status=2).stderr


def test_conditions_and_their_cost_are_read_back_from_the_graph(graph, run):
    graph.load(small())
    plans = [graph.optimize(1), graph.optimize(1, exclude=["s2"])]
    points_lost = round(100 * (plans[0].after.objective - plans[1].after.objective), 1)
    listed = table_with("Conditions", run("plans").stdout)[1]
    assert (listed["Conditions"], figures(listed["They cost"])) == ("1 barred", [points_lost])
    for ids in (["2"], ["1", "2"]):
        shown = run("plans", *ids).stdout
        assert "s2" in line_with("Barred", shown)
        assert points_lost in figures(line_with("costs", shown))


def test_a_graph_gives_the_amounts_of_the_whole_network(graph, run):
    network = small()
    weights = [1_000] * len(network.products)
    graph.load(network.replace(product_weight=weights, manufacturer_weight=[700, 200, 100]))
    for command in (["optimize", "-k", 1], ["optimize", "-k", 1, "--cascade"], ["plans", 1]):
        shown = run(*command).stdout
        assert figures(line_with("7,000", shown))[:3] == [4_000, 6_000, 7_000]
        assert "after" in line_with("of 1,000", shown)
    by_weight_and_count = figures(line_with("of 1,000", run("status").stdout))
    assert by_weight_and_count[-4:] == [1_000, 33.3, 1, 3]
