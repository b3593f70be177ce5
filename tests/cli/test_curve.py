from pytest import approx

from tests import naive
from tests.analysis.cases import BIKE_ROWS, as_input
from tests.networks import SMALL_ROWS, small


def test_points_from_the_graph_start_at_zero_and_store_nothing(graph, run_json):
    graph.load(small())
    points = run_json("curve", "--max-k", 4)["points"]
    assert [point["k"] for point in points] == [0, 1, 2, 3, 4]
    assert [p["objective"] for p in points] == approx([naive.optimum(small(), k) for k in range(5)])
    assert graph.plans() == []


def test_the_terminal_answers_for_a_target(run, tmp_path):
    def answer(*flags):
        return run("curve", *flags, *as_input(tmp_path, SMALL_ROWS, ["s1", "s2", "s6"])).stdout

    assert "target 0.7: K = 1," in answer("--target", 0.7)
    assert "a cost of 2 (2 suppliers)" in answer("--target", 1, "--budget", 5)
    assert "Raise --max-k" in answer("--target", 1, "--max-k", 1)
    assert "No plan can reach" in answer("--target", 1, "--exclude", "s6")


def test_a_cascade_is_mentioned_or_shown(run, tmp_path):
    flags = ["--max-k", 1, *as_input(tmp_path, BIKE_ROWS, ["Mill"])]
    assert "--cascade" in run("curve", *flags).stderr
    followed = run("curve", *flags, "--cascade")
    assert "steel from Mill" in followed.stdout
    assert "--cascade" not in followed.stderr


def test_two_limits_are_wrong_usage(run, tmp_path):
    flags = as_input(tmp_path, SMALL_ROWS)
    assert "not both" in run("curve", "--max-k", 1, "--budget", 1, *flags, status=2).stderr
