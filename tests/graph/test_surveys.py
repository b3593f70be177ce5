"""Surveys in events and in what-ifs, and events in backups."""

import pytest

import rss
from tests.graph.own_graphs import company_data
from tests.graph.test_backup import whole
from tests.graph.test_mapping_tables import TOY, TOY_FLAGS, toy  # noqa: F401
from tests.networks import small

QUAKE = (*TOY_FLAGS, "--event", "quake")
LOSS = ("status", "--cascade", "--horizon", 60)
STOPS = "MATCH (:Disruption)-[r:STOPS]->(f) RETURN f.code, properties(r) ORDER BY f.code"

pytestmark = pytest.mark.usefixtures("toy")


def test_a_list_s_days_go_into_the_event_and_win_over_the_company_s(server, run, run_json):
    before = company_data(server)
    run("disrupt", "--file", TOY / "survey.csv", *QUAKE)
    assert server(STOPS) == [("F1", {"recovery_days": 7})]
    assert run_json(*LOSS, *QUAKE)["lost_value"] == 2 * 1000
    assert run_json(*LOSS, *TOY_FLAGS, "--disrupted", TOY / "survey.csv")["lost_value"] == 2 * 1000
    assert company_data(server) == before


def test_with_no_event_the_days_are_left_out_aloud(server, run_json):
    (warning,) = run_json("disrupt", "--file", TOY / "survey.csv", *TOY_FLAGS)["warnings"]
    assert "recovery_days" in warning
    assert server("MATCH (f:Firm {disrupted: true}) RETURN f.ttr") == [(30,)]


def test_on_a_loaded_network_a_list_sets_the_days_of_the_flags(graph, run, tmp_path):
    graph.load(small(()))
    (tmp_path / "list.csv").write_text("supplier,TTR (weeks),recovery_cost\ns2,2,5\ns4,,\n")
    run("disrupt", "--file", tmp_path / "list.csv")
    network = graph.pull()
    assert network.disrupted.tolist() == [False, True, False, True, False, False]
    assert (network.recovery_days[1], network.recovery_cost[1]) == (14, 5)
    assert network.is_given("recovery_cost").sum() == 1


def test_a_loaded_survey_stops_restores_and_sets_days(server, run, run_json, tmp_path):
    survey = tmp_path / "answers.csv"
    survey.write_text(
        "supplier,disrupted,recovery_days,contact\n"
        "ashgrove steel,no,,a\nF2,yes,3 weeks,b\nF3,,4,c\nNobody,yes,1,d\n"
    )
    assert "--event" in run("load", survey, *TOY_FLAGS, status=2).stderr
    assert "no event 'quake'" in run("load", survey, *QUAKE, status=1).stderr
    run("disrupt", "F1", *QUAKE)
    before = server.everything()
    assert run_json("load", survey, *QUAKE, "--dry-run")["changes"]["updated"] == 3
    assert server.everything() == before

    company = company_data(server)
    warnings = " ".join(run_json("load", survey, *QUAKE)["warnings"])
    assert all(name in warnings for name in ("Nobody", "contact", "does not stop F3"))
    assert server(STOPS) == [("F2", {"recovery_days": 21})]
    assert run_json(*LOSS, *QUAKE)["lost_value"] == 16 * 1000
    assert run_json("load", survey, *QUAKE)["changes"]["updated"] == 0
    run("disrupt", "F3", *QUAKE)
    assert server(STOPS)[1] == ("F3", {"recovery_days": 4})
    assert company_data(server) == company


def test_a_backup_holds_a_loaded_network_s_events_and_answers(server, graph, tmp_path):
    server("MATCH (n) DETACH DELETE n")
    graph.load(small(()))
    with rss.connect(event="quake") as quake:
        quake.disrupt(["s3"], recovery_days=4)
        quake.optimize(1, method="greedy")
    before = whole(server, "default")
    assert graph.backup(tmp_path / "all.rss")["events"] == 1
    with rss.connect(network="copy") as copy:
        copy.load_backup(tmp_path / "all.rss")
    assert whole(server, "copy") == before
    with rss.connect(network="copy", event="quake") as quake:
        assert [row["supplier"] for row in quake.query("why")] == ["s3"]
        assert quake.warnings == ()


def test_a_mapped_graph_s_events_outlive_an_emptied_database(server, run, run_json, tmp_path):
    backup = tmp_path / "events.rss"
    run("disrupt", "--file", TOY / "survey.csv", *QUAKE)
    run("optimize", "-k", 1, "--method", "greedy", *QUAKE)
    questions = [(*LOSS, *QUAKE), ("plans", *QUAKE), ("log", *QUAKE), ("events", *TOY_FLAGS)]
    before = [run_json(*question) for question in questions]
    run("export", "--all", "-o", backup, *TOY_FLAGS)
    assert "--replace" in run("load", backup, *TOY_FLAGS, status=1).stderr

    server("MATCH (n) DETACH DELETE n")
    server((TOY / "toy.cypher").read_text("utf-8"))
    company = company_data(server)
    assert "--mapping" in run("load", backup, status=2).stderr
    run("load", backup, *TOY_FLAGS)
    assert [run_json(*question) for question in questions] == before
    assert server(STOPS) == [("F1", {"recovery_days": 7})]
    run("restore", "F1", *QUAKE)
    assert run_json("log", *QUAKE)["events"][-1]["kind"] == "restore"
    run("load", backup, *TOY_FLAGS, "--replace")
    assert [run_json(*question) for question in questions] == before
    assert company_data(server) == company


def test_a_supplier_under_two_names_with_different_days_is_named(server, run_json, tmp_path):
    (tmp_path / "list.csv").write_text("supplier,recovery_days\nF1,3\nAshgrove Steel,9\n")
    (warning,) = run_json("disrupt", "--file", tmp_path / "list.csv", *QUAKE)["warnings"]
    assert "Ashgrove Steel" in warning
    assert server(STOPS) == [("F1", {"recovery_days": 9})]
