"""Suspects, partial stops and ranges in Neo4j: in flags, in events and on an own graph."""

import openpyxl
import pytest

from tests.graph import test_calendar, test_named_events
from tests.graph.own_graphs import company_data
from tests.stories import on

toy = test_named_events.toy
table = test_calendar.table
today = test_calendar.today
car = test_calendar.car
EVENTS = pytest.mark.parametrize("event", [(), ("--event", "quake")])
HORIZON = ("--horizon", 40)


@pytest.fixture
def loss(run_json):
    def best_one_case_and_worst(*flags):
        status = run_json("status", *HORIZON, *flags)
        if status["range"] is None:
            return status["lost_value"]
        return status["range"]["best"], status["lost_value"], status["range"]["worst"]

    return best_one_case_and_worst


@EVENTS
def test_each_answer_takes_the_place_of_the_last(car, run, run_json, table, loss, event):
    run("disrupt", "a", "--suspect", "--recovery-days", "2-4 weeks", *event)
    assert loss(*event) == (0, 1600, 2300)
    assert "50%" in " ".join(run_json("status", *HORIZON, *event)["notes"])
    assert "confirmed" in run_json("disrupt", "a", *event)["warnings"][0]
    assert loss(*event) == (900, 1600, 2300)
    run("disrupt", "--pattern", "a", "--chance", "20%", *event)
    run("disrupt", "a", "--recovery-days", "3 weeks", *event)
    assert loss(*event) == 1600
    run("disrupt", "a", "--output-share", "50%", *event)
    assert loss(*event) == 550
    assert run_json("query", "outlook", *HORIZON, *event)["rows"][0]["lost_value"] == 550
    run("disrupt", "--file", table("supplier,status\na,down\n"), *event)
    assert loss(*event) == 1600

    run("load", table("supplier,status,recovery_days\na,no answer,10-20\n"), *event)
    assert loss(*event) == (0, 1000, 1500)
    run("load", table("supplier,status,recovery_days\na,running at 20%,15\n"), *event)
    assert loss(*event) == 700
    run("restore", "a", *event)
    run("disrupt", "a", *event)
    assert loss(*event) == 1000


def test_an_event_has_its_own_answers(car, run, loss):
    run("disrupt", "a", "--chance", 0.3, "--output-share", 0.5, "--recovery-days", "10-20")
    run("disrupt", "a", "--event", "quake")
    run("disrupt", "a", "--recovery-days", 30, "--chance", 0.2, "--event", "strike")
    assert loss("--event", "quake") == (500, 1000, 1500)
    assert loss("--event", "strike") == (0, 2500, 2500)
    assert loss("--event", "quake", "--event", "strike") == 2500


@EVENTS
def test_a_suspect_that_operates_has_never_stopped(car, run, run_json, today, table, event):
    run("disrupt", "a", "b", "--suspect", "--on", "today", *event)
    today(12)
    assert run_json("status", *HORIZON, *event)["lost_so_far"] == 700
    run("restore", "a", *event)
    run("load", table("supplier,status\nb,operating\n"), *event)
    status = run_json("status", *HORIZON, *event)
    assert (status["lost_so_far"], status["range"], status["notes"]) == (None, None, [])


@EVENTS
def test_a_share_ends_with_its_stop_but_counts_in_the_loss_so_far(
    car, run, run_json, today, loss, event
):
    run("disrupt", "a", "--on", "today", "--output-share", 0.5, *event)
    today(20)
    run("restore", "a", *event)
    assert run_json("status", *HORIZON, *event)["lost_so_far"] == 500
    run("disrupt", "--clear", *event)
    run("disrupt", "a", "--recovery-days", 20, *event)
    assert loss(*event) == 1500
    run("disrupt", "a", "--output-share", 0.5, *event)
    run("disrupt", "--clear", "a", *event)
    assert loss(*event) == 1500


@EVENTS
def test_a_partial_stop_holds_up_no_later_change(server, run, table, loss, event):
    survey = table("supplier,status,recovery_days\na,running at 50%,25\n")
    run("load", table(test_calendar.SUPPLY, "supply.csv"), survey)
    run("disrupt", "--file", survey, *event)
    run("load", survey, *event)
    assert loss(*event) == 750
    run("status", *event)
    run("optimize", "-k", 1, *event)
    run("disrupt", "b", *event)
    run("restore", "b", *event)
    run("load", table("supplier,status\na,down\n"), *event)
    assert loss(*event) == 2000


@EVENTS
def test_a_new_share_is_one_of_the_morning_s_changes(car, run, run_json, today, event):
    run("disrupt", "a", "--on", "today", "--back-on", f"{on(20)} to {on(25)}", *event)
    today(2)
    assert run_json("status", "--until", on(40), "--since", on(0), *event)["since"] == []
    run("disrupt", "a", "--output-share", 0.2, *event)
    changes = run_json("status", "--until", on(40), "--since", on(1), *event)["since"]
    assert [(each["id"], each["lost_value"]) for each in changes] == [("a", -450)]


@EVENTS
def test_an_impossible_answer_changes_nothing(car, server, run, table, event):
    before = server.everything()
    for flags in (("--chance", 1.5), ("--output-share", "-1"), ("--recovery-days", "4-2 weeks")):
        run("disrupt", "a", *flags, *event, status=2)
    survey = table("supplier,status,chance\na,suspected,0.2\nb,suspected,7\n")
    assert "line 3" in run("load", survey, *event, status=1).output
    assert server.everything() == before


@EVENTS
def test_the_survey_goes_out_and_comes_back(car, server, run, run_json, tmp_path, loss, event):
    path = tmp_path / "ask.xlsx"
    run("export", "--survey", "-o", path, status=1)
    run("disrupt", "a", "b", "--suspect", *event)
    run("export", "--survey", "-o", path, *event)
    assert not any(run_json("load", path, *event)["changes"].values())

    book = openpyxl.load_workbook(path)
    assert [cell.value for cell in book.active["A"]] == ["supplier", "a", "b"]
    book.active["B2"], book.active["F2"], book.active["B3"] = "down", "1-2 weeks", "operating"
    book.save(path)
    assert run_json("load", path, *event)["warnings"] == []
    assert loss(*event) == (200, 550, 900)


def test_a_plan_keeps_its_range_and_its_net_value(
    car, graph, server, run, run_json, table, tmp_path
):
    run(
        "load",
        table(
            "supplier,status,recovery_cost,help_days\na,running at 10%,100,2-6\nb,no answer,200,3\n"
        ),
    )
    plan = graph.optimize(horizon=40, teams=1, net=True, spread=0.5)
    assert plan.net_value == pytest.approx(3100 - 300)
    assert graph.plan() == plan
    assert server.value("MATCH (p:RecoveryPlan) RETURN p.range_after[5]") == plan.after.range.worst
    run("export", "--all", "-o", tmp_path / "all.rss")
    run("load", tmp_path / "all.rss", "--network", "copy")
    assert run_json("plans", 1, "--network", "copy", "--explain")["stale"] is False
    run("disrupt", "a", "--output-share", 0.5)
    assert "output_share" in " ".join(graph.plan().changes)
    run("report", "-o", tmp_path / "plan.html")
    assert "8 chances in 10" in (tmp_path / "plan.html").read_text("utf-8")


def test_a_stored_attribute_of_the_same_name_stays_one(car, graph, server, loss):
    server(
        "MATCH (s:Supplier {id: 'a'}) SET s.disrupted = true, s.chance = 0.3, s.output_share = 0.5"
    )
    assert loss() == 3500
    graph.disrupt(["a"], output_share=0.75)
    assert (loss(), graph.pull().attributes["output_share"]) == (500, (0.5, None))


def test_a_merged_suspect_stays_one(car, graph, loss):
    graph.disrupt(["b"], suspect=True, recovery_days="10-20")
    graph.merge("a", ["b"])
    assert loss() == (0, 1000, 1500)
    graph.merge("a", ["b"], undo=True)
    assert loss() == (0, 600, 1100)


@EVENTS
def test_on_an_own_graph(server, toy, run, run_json, loss, event):
    flags = (*toy, *event)
    before = company_data(server)
    run("disrupt", "F1", *flags)
    whole = loss(*flags)
    run("disrupt", "F1", "--suspect", "--output-share", 0.25, *flags)
    best, one_case, worst = loss(*flags)
    assert best == 0 < one_case == worst < whole
    assert run_json("optimize", *HORIZON, *flags)["before"]["lost_value"] == one_case
    assert (company_data(server) == before) == bool(event)
