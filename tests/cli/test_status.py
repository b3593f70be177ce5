import csv
import json
from pathlib import Path

import pytest

import rss
from tests.networks import random_network

EXAMPLES = Path(__file__).parents[2] / "examples"
ROWS = [("Few", "a", "X"), ("Many", "a", "X"), ("Many", "b", "Y"), ("Many", "c", "Z")]


def hit():
    return rss.SupplyNetwork.from_rows(ROWS).with_disruption(["X", "Y"])


def test_the_worst_is_shown_first_and_the_list_keeps_its_order():
    status = rss.status(hit())
    assert [entry["id"] for entry in status.to_dict()["unfilled"]] == ["Few", "Many"]
    assert status.to_frame("unfilled")["id"].to_list() == ["Many", "Few"]
    for shown in (repr(status), status._repr_html_()):
        assert shown.index("Many") < shown.index("Few")


@pytest.mark.parametrize("seed", range(5))
def test_the_other_figures_are_those_of_the_other_command(seed):
    network = random_network(seed, tiers=True)
    for horizon in (None, 30):
        plain, cascade = (rss.status(network, cascade=c, horizon=horizon) for c in (False, True))
        for short, whole in ((plain.with_cascade, cascade), (cascade.without_cascade, plain)):
            assert vars(short) == {key: getattr(whole, key, None) for key in vars(short)}
    assert rss.status(hit()).with_cascade is None


def test_one_manufacturer(graph, run, run_json):
    graph.load(hit())
    found = run_json("status", "--manufacturer", " many")
    lacks = found["manufacturer"]["lacks"]
    assert [(e["product"], e["suppliers"][0]["id"]) for e in lacks] == [("a", "X"), ("b", "Y")]
    assert [(e["id"], e["degree"]) for e in found["recovery_degrees"]] == [("X", 1), ("Y", 1)]
    assert (found["orphaned_products"], len(found["unfilled"])) == (3, 1)
    text = run("status", "--manufacturer", "Many", "--horizon", 9).stdout
    assert "Many stops for 9 days" in text and "Few" not in text
    assert "did you mean 'Many'" in run("status", "--manufacturer", "Meny", status=2).stderr


def test_beside_an_input_the_flag_is_a_column_or_else_a_manufacturer(run, run_json, tmp_path):
    rss.export(hit(), path := tmp_path / "supply.csv")
    ask = ("status", "--input", path, "--manufacturer")
    assert run_json(*ask, "manufacturer")["manufacturer"] is None
    assert run_json(*ask, "Few")["manufacturer"]["id"] == "Few"
    assert run_json(*ask, "#1", "--for", "Few")["manufacturer"]["id"] == "Few"
    assert "has no column 'Nobody'" in run(*ask, "Nobody", status=1).stderr


def test_a_stored_network_with_tiers_shows_both_figures(server, run, run_json):
    run("load", EXAMPLES / "bom.csv", EXAMPLES / "vendors.csv")
    run("disrupt", "--where", "country=JP")
    objective = run_json("status", "--cascade")["objective"]
    assert run_json("status")["with_cascade"]["objective"] == objective
    assert f"objective {objective:.6f}" in run("status").stdout


def test_a_query_writes_a_file_with_or_without_rows(graph, run, run_json, tmp_path):
    graph.load(hit())
    graph.optimize(1)
    run("query", "orphaned_products", "-o", path := tmp_path / "rows.csv")
    assert path.read_text().splitlines()[1:] == ["Few,a,1", "Many,a,1", "Many,b,1"]
    for suffix in ("csv", "xlsx", "parquet", "json"):
        run("query", "plan", "-o", nested := tmp_path / f"plan.{suffix}")
    assert json.loads(nested.read_text()) == run_json("query", "plan")["rows"]
    graph.disrupt(clear=True)
    run("query", "orphaned_products", "-o", path)
    assert path.read_text() == "manufacturer,product,disrupted_suppliers\n"
    run("query", "-o", path, status=2)


def test_an_exported_plan_says_what_it_restores_and_is_still_a_list(graph, run, tmp_path):
    graph.load(hit())
    for options in ({"horizon": 9}, {}):
        graph.optimize(1, **options)
        for suffix in ("json", "jsonl", "xlsx", "parquet", "csv"):
            run("export", "--plan", "-o", path := tmp_path / f"plan.{suffix}")
            assert rss.read_names(path) == ["X"]
        (row,) = csv.DictReader(path.read_text().splitlines())
        assert row["restores"] == ("Few: 9 days" if options else "a for Few; a for Many")
    assert (row["restored_products"], row["fills"]) == ("2", "Few")
