from pytest import approx

from tests.analysis.cases import BIKE_ROWS, as_input
from tests.cli.screen import figures, line_with, table_with
from tests.networks import small


def test_json_lists_every_loss_unless_top_is_given(run_json, tmp_path):
    flags = as_input(tmp_path, [(f"m{n}", "p", f"s{n}") for n in range(25)])
    result = run_json("critical", *flags)
    assert [entry["loss"] for entry in result["suppliers"]] == approx([1 / 25] * 25)
    assert len(result["single_sourced"]) == 25
    assert len(run_json("critical", *flags, "--top", 3)["suppliers"]) == 3


def test_losses_start_from_the_stored_disruption(graph, run_json):
    graph.load(small().replace(attributes={"land": tuple("AABBCC")}))
    result = run_json("critical", "--by", "land")
    loss = {entry["id"]: entry["loss"] for entry in result["suppliers"]}
    assert loss == approx({"s3": 1 / 7 + 1 / 6, "s4": 1 / 14 + 1 / 6, "s5": 1 / 14})
    assert [group["id"] for group in result["groups"]] == ["B", "C", "A"]


def test_a_cascade_is_mentioned_or_shown(run, run_json, tmp_path):
    flags = as_input(tmp_path, BIKE_ROWS)
    assert "--cascade" in run("critical", *flags).stderr
    ranking = run_json("critical", *flags, "--cascade")
    worst = ranking["suppliers"][0]
    assert (worst["id"], worst["products"], worst["manufacturers"]) == ("Mill", 3, 3)
    assert (worst["loss"], worst["knock_on_loss"]) == approx((0.675, 0.45))
    assert len(ranking["single_sourced"]) == 4

    shown = run("critical", *flags, "--cascade").stdout
    first_row = table_with("Supplier", shown)[0]
    assert first_row["Supplier"] == "Mill"
    assert {0.675, 0.225, 0.45} <= set(figures(" ".join(first_row.values())))
    assert line_with("steel from Mill", shown).split()[0] == "Bike"
    assert figures(line_with("exactly one", shown)) == [4]


def test_an_unknown_attribute_names_the_known_ones(run, tmp_path):
    assert "land" in run("critical", "--by", "x", *as_input(tmp_path, BIKE_ROWS), status=1).stderr
