from pytest import approx

from tests import naive
from tests.analysis.cases import BIKE_ROWS, as_input
from tests.cli.screen import figures, line_with
from tests.networks import SMALL_ROWS, small


def test_points_from_the_graph_start_at_zero_and_store_nothing(graph, run_json):
    graph.load(small())
    points = run_json("curve", "--max-k", 4)["points"]
    assert [point["k"] for point in points] == [0, 1, 2, 3, 4]
    assert [p["objective"] for p in points] == approx([naive.optimum(small(), k) for k in range(5)])
    assert graph.plans() == []


def test_a_target_is_answered(run, run_json, tmp_path):
    network = as_input(tmp_path, SMALL_ROWS, ["s1", "s2", "s6"])

    def answer(target, *flags):
        command = ("curve", "--target", target, *flags, *network)
        return run_json(*command), line_with("target", run(*command).stdout)

    curve, line = answer(0.7)
    assert curve["target_point"]["k"] == 1
    assert figures(line)[:2] == [0.7, 1]
    curve, line = answer(1, "--budget", 5)
    assert (curve["target_point"]["cost"], len(curve["target_point"]["suppliers"])) == (2, 2)
    assert figures(line)[:3] == [1, 2, 2]
    curve, line = answer(1, "--max-k", 1)
    assert (curve["target_point"], curve["ceiling"]) == (None, 1)
    assert "--max-k" in line
    curve, line = answer(1, "--exclude", "s6")
    assert curve["target_point"] is None and curve["ceiling"] < 1
    assert "No plan" in line and "--max-k" not in line


def test_a_cascade_is_mentioned_or_shown(run, tmp_path):
    flags = ["--max-k", 1, *as_input(tmp_path, BIKE_ROWS, ["Mill"])]
    assert "--cascade" in run("curve", *flags).stderr
    followed = run("curve", *flags, "--cascade")
    assert "steel from Mill" in followed.stdout
    assert "--cascade" not in followed.stderr


def test_two_limits_are_wrong_usage(run, tmp_path):
    flags = as_input(tmp_path, SMALL_ROWS)
    assert "not both" in run("curve", "--max-k", 1, "--budget", 1, *flags, status=2).stderr
