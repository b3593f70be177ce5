from pytest import approx

from tests.analysis.cases import BIKE_ROWS, as_input
from tests.cli.screen import figures, line_with, table_with
from tests.networks import SMALL_ROWS, small


def test_stress_reads_probabilities_from_the_graph_and_changes_nothing(graph, run_json):
    graph.load(small([]).replace(attributes={"risk": ("0", "0", "0", "100%", "0", "0")}))
    result = run_json("stress", "--probability", "risk", "--scenarios", 4, "-k", 1)
    assert result["objective"]["mean"] == approx(1 - 1 / 14 - 1 / 6)
    assert result["recovery"]["suppliers"] == [{"id": "s4", "name": "s4", "share": 1}]
    assert (graph.status().disrupted, graph.plans()) == (0, [])


def test_the_terminal_shows_the_tail_and_what_a_plan_wins_back(run, tmp_path):
    shown = run("stress", "--by", "land", "-k", 1, *as_input(tmp_path, SMALL_ROWS)).stdout
    assert table_with("Worst 5%", shown)
    assert figures(line_with("Worst scenario", shown))[:3] == [3, 1, 2]  # group, failed, orphaned
    assert 100 in figures(line_with("wins back", shown))


def test_with_no_flags_a_thousand_scenarios_are_drawn(run_json, tmp_path):
    result = run_json("stress", *as_input(tmp_path, SMALL_ROWS))
    assert (len(result["objectives"]), result["distinct_scenarios"]) == (1_000, 6)


def test_a_cascade_is_mentioned_or_shown(run, tmp_path):
    flags = ["--scenarios", 50, *as_input(tmp_path, BIKE_ROWS)]
    assert "--cascade" in run("stress", *flags).stderr
    shown = run("stress", *flags, "--cascade").stdout
    assert "As a knock-on" in shown
    assert "steel from Mill" in shown
