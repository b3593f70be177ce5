"""A graph and a backup that commit 84bbe8e wrote still answer as they did then.

The header of release_84bbe8e/graph.cypher says how they were made.
"""

import base64
import json
import shlex
from pathlib import Path

import pytest

RELEASE = Path(__file__).with_name("release_84bbe8e")
EXAMPLES = Path(__file__).parents[2] / "examples"
ANSWERS = json.loads((RELEASE / "answers.json").read_text("utf-8"))
FIRMS, TIERS, PART = (("--network", name) for name in ("firms", "tiers", "part"))
SHOP = ("--mapping", "shop.toml")
NO_CHANGES = {"added": 0, "updated": 0, "removed": 0}


@pytest.fixture
def released(server, monkeypatch):
    monkeypatch.chdir(RELEASE)
    packed = [base64.b64decode(line) for line in (RELEASE / "packed.base64").read_text().split()]
    server((RELEASE / "graph.cypher").read_text("utf-8"), packed=packed)


def assert_holds(now, then, where):
    """Today's answer may have further keys, and a stale schedule further `changes`."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{where}: {key} is gone"
            if key == "changes" and value and then.get("horizon"):
                assert [line for line in now[key] if line in value] == value, where
            else:
                assert_holds(now[key], value, f"{where}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for position, value in enumerate(then):
            assert_holds(now[position], value, f"{where}[{position}]")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-12, abs=1e-12), where
    else:
        assert now == then, where


def assert_answers_as_then(run_json, where):
    commands = [command for command in ANSWERS if command.endswith(" ".join(where))]
    assert commands
    for command in commands:
        assert_holds(run_json(*shlex.split(command)), ANSWERS[command], command)


def staleness(run_json, where):
    return [plan["stale"] for plan in run_json("plans", *where)["plans"]]


@pytest.mark.parametrize(
    ("where", "stale"),
    [
        (FIRMS, [True, True, False, False, False]),
        (TIERS, [False, False]),
        (PART, [True, False]),
        (SHOP, [False]),
    ],
    ids=["firms", "tiers", "part", "shop"],
)
def test_plans_reasons_log_status_and_reports(released, run, run_json, tmp_path, where, stale):
    assert staleness(run_json, where) == stale
    assert_answers_as_then(run_json, where)
    page = tmp_path / "plan.html"
    for plan in run_json("plans", *where)["plans"]:
        run("report", "--plan", plan["id"], "-o", page, *where)
        assert plan["suppliers"][0]["name"] in page.read_text("utf-8")


def test_the_backup_answers_as_the_graph_did(server, run, run_json):
    run("load", RELEASE / "backup.jsonl")
    assert_answers_as_then(run_json, FIRMS)


def test_a_reload_changes_nothing_and_remembers_how_to_read(released, run_json):
    for tables, where in (
        ([EXAMPLES / f"{name}.csv" for name in ("supply", "stock", "survey", "sites")], FIRMS),
        (["own.csv"], FIRMS),  # its headers A, B and C say nothing
        ([EXAMPLES / "bom.csv", EXAMPLES / "vendors.csv"], TIERS),
    ):
        stale = staleness(run_json, where)
        if where == TIERS:  # that release did not read the bill's quantities
            assert run_json("load", *tables, *where)["changes"] == NO_CHANGES | {"updated": 16}
        assert run_json("load", *tables, *where)["changes"] == NO_CHANGES
        assert staleness(run_json, where) == stale


def test_the_merge_can_be_undone(released, server, run):
    run("merge", "Yamabiko Wire", "--undo", *FIRMS)
    sellers = "MATCH (s:Supplier)-[:SUPPLIES]->({name: 'Rotor cable'}) RETURN s.id"
    assert server(sellers) == [("Yamabiko Cable",)]
    assert not server("MATCH (n:MergedSupplier) RETURN n")


def test_the_leads_and_places_are_still_there(released, run_json):
    assert run_json("query", "leads", *FIRMS)["rows"]
    near = run_json("suppliers", "--near", "32.8,130.7", "--km", 20, *FIRMS)["suppliers"]
    assert {supplier["id"] for supplier in near} == {"Akari Semiconductor", "Minato Cells"}


def test_a_seed_gives_the_stored_plan_again(released, run_json):
    for plan_id, question, where in (
        (3, ("-k", 2), FIRMS),
        (5, ("--horizon", 60, "--teams", 2), FIRMS),
        (1, ("-k", 2, "--cascade"), TIERS),
    ):
        stored = run_json("plans", plan_id, *where)
        again = run_json("optimize", *question, "--seed", 1, *where)
        assert_holds(again["suppliers"], stored["suppliers"], f"plan {plan_id}")
        assert not run_json("plans", plan_id, *where)["stale"]


def test_deleting_the_networks_leaves_only_the_users_own_nodes(released, server, run):
    for name in ("firms", "tiers", "part"):
        run("networks", "delete", name, "--yes")
    run("networks", "delete", "shop", "--yes", *SHOP)
    left = server("MATCH (n) UNWIND labels(n) AS label RETURN label, count(*) ORDER BY label")
    assert left == [("Part", 3), ("Plant", 2), ("Vendor", 3)]
    keys = {key for (key,) in server("MATCH (n) UNWIND keys(n) AS key RETURN key")}
    assert keys == {"number", "company", "stopped", "code", "site"}
