from dataclasses import fields, replace

import pytest

import rss
from rss.graph.history.plan_nodes import PlanProperties
from rss.messages.audiences import PAGE, REPORT, TERMINAL
from rss.messages.message import Message, worded
from rss.model.question import METHODS
from rss.solver.answer import answer
from tests import naive
from tests.networks import random_network, small, timed_network

MARKS = """MATCH (s:Supplier) WHERE s:RecoverySupplier OR s.recovery_selected OR s.recovery_rank > 0
RETURN s.id, s.recovery_selected, s.recovery_rank, s.recovery_gain, s:RecoverySupplier
ORDER BY s.recovery_rank"""


def test_the_write_back_moves_the_marks_and_keeps_earlier_plans(graph, server):
    graph.load(small())
    first = graph.optimize(2, seed=5)
    assert server(MARKS) == [(p.id, True, p.rank, p.gain, True) for p in first.suppliers]
    second = graph.optimize(1, exclude=["s2", "s3"])
    assert [row[0] for row in server(MARKS)] == ["s6"]
    found = server(
        """MATCH (plan:RecoveryPlan)-[r:RECOVERS]->(s:Supplier)
        RETURN plan.id, plan.current, plan.k, plan.seed, r.rank, s.id ORDER BY plan.id, r.rank"""
    )
    assert found == [
        ("1", False, 2, 5, 1, "s2"),
        ("1", False, 2, 5, 2, "s6"),
        ("2", True, 1, 0, 1, "s6"),
    ]
    assert graph.plan() == second
    assert graph.plan(1).to_dict() == first.to_dict() | {"current": False}


@pytest.mark.parametrize(("seed", "teams"), [(1, 2), (2, None), (4, 1)])
def test_a_schedule_is_stored_whole_and_its_marks_move_on(graph, server, seed, teams):
    network = timed_network(seed, manufacturers=8, money=seed != 2)
    graph.load(network)
    assert graph.has_times
    plain, question = graph.optimize(2, cascade=True), {"horizon": 40, "teams": teams, "k": 3}
    schedule, offline = graph.optimize(**question), rss.solve(network, **question)
    stamps = {key: getattr(schedule, key) for key in ("id", "created", "current", "solve_seconds")}
    assert graph.plan() == schedule == replace(offline, **stamps)
    visits = [(v.id, v.team, v.start, v.finish) for v in schedule.suppliers]
    on_nodes = """MATCH (s:Supplier) WHERE s.recovery_team IS NOT NULL
    RETURN s.id, s.recovery_team, s.recovery_start, s.recovery_finish ORDER BY s.recovery_rank"""
    assert server(on_nodes) == visits != []
    shown = [(row["supplier"], row["pick"]) for row in graph.query("plan")]
    assert [(s, pick["team"], pick["start"], pick["finish"]) for s, pick in shown] == visits
    keys = ("supplier", "team", "start", "finish")
    assert graph.query("history")[0]["schedule"] == [
        dict(zip(keys, v, strict=True)) for v in visits
    ]
    assert graph.pull().attributes == {}
    assert graph.explain(graph.plan()) == graph.explain(schedule)

    server("MATCH (p:Product) WITH p LIMIT 1 SET p.stock_days = 99")
    assert [plan.stale for plan in graph.plans([plain.id, "latest"])] == [False, True]
    graph.optimize(1)
    assert server(on_nodes) == []


@pytest.mark.parametrize("horizon", [None, 30])
def test_a_plan_names_the_picks_that_have_no_cost(graph, horizon):
    codes = ("budget_without_costs", "picks_without_a_cost")

    def on_costs(**limit):
        return [n for n in graph.optimize(**limit, horizon=horizon).notes if n.code in codes]

    graph.load(small())
    assert not graph.has_times
    assert on_costs(k=2) == []
    assert on_costs(budget=2)[0].code == "budget_without_costs"
    graph.load(small().replace(recovery_cost=[1, 2e6, 5, 5, 5, 1]))
    assert on_costs(budget=3e6) == []
    graph.load(rss.SupplyNetwork.from_rows([("m4", "p1", "new")]))
    graph.disrupt(["new"])
    (note,) = on_costs(budget=3e6)
    assert (note.code, note.facts["suppliers"]) == ("picks_without_a_cost", ["new"])


def test_dry_runs_and_what_ifs_write_nothing(graph, server, run_json, tmp_path):
    graph.load(small())
    before = server.everything()
    (tmp_path / "list.txt").write_text("s4\n")
    assert run_json("optimize", "-k", 1, "--dry-run")["suppliers"][0]["id"] == "s2"
    what_if = run_json("optimize", "-k", 1, "--disrupted", tmp_path / "list.txt")
    assert [pick["id"] for pick in what_if["suppliers"]] == ["s4"]
    assert server.everything() == before


@pytest.mark.parametrize("seed", range(8))
def test_the_lean_pull_gives_the_true_optimum(graph, seed):
    network = random_network(seed)
    graph.load(network)
    plan = graph.optimize(budget=4, theta=0.7)
    assert plan.before.objective == pytest.approx(naive.figures(network, theta=0.7)[2])
    assert plan.after.objective == pytest.approx(naive.optimum(network, budget=4, theta=0.7))


def test_every_method_gives_the_same_plan_live_as_from_arrays(graph):
    network = random_network(3, suppliers=40, manufacturers=15)
    graph.load(network)
    for method in METHODS:
        live, offline = (
            graph.optimize(3, method=method, seed=2),
            rss.solve(network, 3, method=method, seed=2),
        )
        assert [p.id for p in live.suppliers] == [p.id for p in offline.suppliers], method


@pytest.mark.parametrize(
    "change",
    [
        "MATCH (s:Supplier {id: 's4'}) SET s.disrupted = true",
        "MATCH (s:Supplier {id: 's2'}) SET s.recovery_cost = 9",
        "MATCH (s:Supplier {id: 's3'}), (p:Product {id: 'm2 | p3'}) CREATE (s)-[:SUPPLIES]->(p)",
        "MATCH (p:Product {id: 'm2 | p3'}) SET p.weight = 4",
        "MATCH (m:Manufacturer {id: 'm2'}) SET m.weight = 4",
        "MATCH (s:Supplier {id: 's1'}) SET s.disrupted = 'false'",
        # As many edges as before, but m2's p3 has none.
        "MATCH (:Product {id: 'm2 | p3'})<-[r:SUPPLIES]-(s), (p:Product {id: 'm3 | p1'}) "
        "DELETE r CREATE (s)-[:SUPPLIES]->(p)",
    ],
)
def test_a_change_during_the_search_stores_nothing(graph, server, run, monkeypatch, change):
    graph.load(small())
    graph.optimize(1)
    marks = server(MARKS)
    assert not graph.plan().stale

    def search_while_the_graph_changes(*args):
        server(change)
        return answer(*args)

    monkeypatch.setattr("rss.graph.graph.answer", search_while_the_graph_changes)
    assert "changed during the search" in run("optimize", "-k", 2, status=1).stderr
    assert server(MARKS) == marks
    assert [plan.stale for plan in graph.plans()] == [True]
    assert "has changed" in run("plans", "1").stderr


def test_a_tier_that_a_rename_makes_during_the_search_stops_only_a_cascade(
    graph, server, monkeypatch
):
    def search_while_a_supplier_is_renamed(*args):
        server("MATCH (s:Supplier {id: 's4'}) SET s.name = $name", name=names.pop())
        return answer(*args)

    names = ["M1", "s4", "M1"]
    graph.load(small())
    monkeypatch.setattr("rss.graph.graph.answer", search_while_a_supplier_is_renamed)
    graph.optimize(1)
    assert not graph.plan().stale
    for _ in range(2):
        with pytest.raises(rss.RssError, match="changed during the search"):
            graph.optimize(1, cascade=True)


def test_every_field_of_a_plan_is_stored_or_worked_out():
    in_other_properties = {"before", "after"}
    worked_out = {"stale", "changes", "warnings"}
    unstored = {field.name for field in fields(rss.Plan)} - PlanProperties.__annotations__.keys()
    assert unstored == in_other_properties | worked_out


def test_a_stored_note_keeps_its_text_and_is_worded_for_each_audience(graph, server, run):
    graph.load(small())
    run("optimize", "--budget", 2)
    (note,) = (note for note in graph.plan().notes if note.code == "budget_without_costs")
    assert "--budget" in note and note == worded(note, TERMINAL)
    assert "“Budget”" in worded(note, PAGE)
    texts = server.value("MATCH (plan:RecoveryPlan) RETURN plan.notes")
    assert list(graph.plan().notes) == texts
    for unusable in (
        '{"code": "of_a_later_release", "facts": {}}',
        '{"code": "budget_without_costs", "facts": {"other": 1}}',
        '{"code": "budget_without_costs", "facts": {"suppliers": 7}}',
        "null",
        "no JSON",
    ):
        server("MATCH (p:RecoveryPlan) SET p.note_facts = [n IN p.notes | $facts]", facts=unusable)
        assert [worded(note, PAGE) for note in graph.plan().notes] == texts


def test_the_notes_of_an_older_plan_get_the_caveat_and_each_audiences_words(graph, server):
    graph.load(small())
    graph.optimize(2, exclude=["s1"])
    old = [
        "1 supplier suffices: no plan with up to 2 does better.",
        "Under these conditions: No choice of suppliers within this limit raises the objective.",
        "K is 9, and 1 has no value_per_day and is orphaned. Give --teams to 'K is --budget'.",
    ]
    server("MATCH (p:RecoveryPlan) SET p.notes = $notes REMOVE p.note_facts", notes=old)
    claim, limited, jargon = graph.plan().notes
    assert (
        claim == "Under these conditions: 1 supplier suffices: no plan with up to 2 adds anything."
    )
    assert [limited, jargon] == old[1:] and isinstance(jargon, Message)
    assert worded(limited, REPORT) == old[1].replace("the objective", "the score")
    assert worded(jargon, TERMINAL) == jargon
    with_fields = jargon.replace("--teams", "“Teams”").replace("K is 9", "“Suppliers to help” is 9")
    assert worded(jargon, PAGE) == with_fields
    assert worded(jargon, REPORT) == (
        "The limit is 9, and 1 has no value per day and is without supply. "
        "Give --teams to 'K is --budget'."
    )


def test_the_graph_has_times_exactly_if_its_pull_has(graph, server):
    graph.load(small().replace(capacity_share=[0.5] * 8))
    graph.switch("other").load(timed_network(1))
    own = "{network: 'default'})"
    for edit, expected in (
        ("RETURN 1", False),
        (f"MATCH (n:Product {own} WITH n LIMIT 1 SET n.stock_days = 'long'", False),
        (f"MATCH (n:Product {own} WITH n SKIP 1 LIMIT 1 SET n.stock_days = '3'", True),
        (f"MATCH (n:Product {own} REMOVE n.stock_days", False),
        (f"MATCH (n:Manufacturer {own} SET n.value_per_day = 0", True),
        (f"MATCH (n:Manufacturer {own} SET n.value_per_day = -1", False),
        (f"MATCH (n:Supplier {own} WHERE n.id = 's1' SET n.help_days = 2", True),
        (f"MATCH (n:Supplier {own} WHERE n.id = 's2' SET n.help_days = 'soon'", False),
    ):
        server(edit)
        assert graph.has_times == graph.pull().has_times == expected, edit


def test_plans_lists_shows_and_compares(graph, run, run_json):
    graph.load(small())
    assert "no stored plan" in run("plans").stdout
    graph.optimize(1)
    graph.optimize(2)
    assert [plan["id"] for plan in run_json("plans")["plans"]] == ["1", "2"]
    assert run_json("plans", "latest")["after"]["objective"] == 1
    compared = run_json("plans", 1, 2)
    assert (compared["in_both"], compared["only_in_second"]) == (["s2"], ["s6"])
    assert "current" in run("plans").stdout
    assert "s6" in run("plans", 1, 2).stdout
    assert "no plan '9'" in run("plans", 9, status=1).stderr


def test_a_stale_plan_is_listed_and_exported_with_a_warning(graph, server, run, tmp_path):
    graph.load(small())
    graph.optimize(1)
    assert "smaller" in run("optimize", "-k", 2**63, status=2).stderr
    server("MATCH (s:Supplier {id: 's2'}) SET s.recovery_cost = 'n/a'")
    assert [plan.stale for plan in graph.plans()] == [True]
    assert "has changed" in run("export", "--plan", "-o", tmp_path / "plan.csv").stderr
