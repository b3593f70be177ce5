from pytest import approx

from tests.analysis.cases import BIKE_ROWS, as_input
from tests.networks import SMALL_ROWS, small


def test_stress_reads_probabilities_from_the_graph_and_changes_nothing(graph, run_json):
    graph.load(small([]).replace(attributes={"risk": ("0", "0", "0", "100%", "0", "0")}))
    result = run_json("stress", "--probability", "risk", "--scenarios", 4, "-k", 1)
    assert result["objective"]["mean"] == approx(1 - 1 / 14 - 1 / 6)
    assert result["recovery"]["suppliers"] == [{"id": "s4", "name": "s4", "share": 1}]
    assert (graph.status().disrupted, graph.plans()) == (0, [])


def test_the_terminal_shows_the_tail_and_what_a_plan_wins_back(run, tmp_path):
    shown = run("stress", "--by", "land", "-k", 1, *as_input(tmp_path, SMALL_ROWS)).stdout
    assert "Worst 5%" in shown
    assert "Worst scenario (3): 1 supplier failed, 2 products orphaned" in shown
    assert "100% of the damage" in shown


def test_with_no_flags_a_thousand_scenarios_are_drawn(run_json, tmp_path):
    result = run_json("stress", *as_input(tmp_path, SMALL_ROWS))
    assert (len(result["objectives"]), result["distinct_scenarios"]) == (1_000, 6)


def test_a_cascade_is_mentioned_or_shown(run, tmp_path):
    flags = ["--scenarios", 50, *as_input(tmp_path, BIKE_ROWS)]
    assert "--cascade" in run("stress", *flags).stderr
    shown = run("stress", *flags, "--cascade").stdout
    assert "As a knock-on" in shown
    assert "steel from Mill" in shown
