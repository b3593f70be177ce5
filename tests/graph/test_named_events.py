"""Named events on loaded, plain and mapped graphs, and the warnings of the unnamed one."""

import json

import numpy as np
import pytest

import rss
from tests.networks import small, timed_network

TOY = """
CREATE (a:Firm {code: 'F1', title: 'Ashgrove Steel', ttr: 30}),
       (b:Firm {code: 'F2', title: 'Birchby Rubber', ttr: 20}),
       (c:Firm {code: 'F3', title: 'Cobble Steel', ttr: 10}),
       (d:Firm {code: 'F4', title: 'Dunmore Glass'}),
       (cart:Line {no: 'cart', daily: 1000}), (lamp:Line {no: 'lamp', daily: 100}),
       (a)-[:SELLS]->(:Thing {no: 'spoke', cover: 5})-[:GOES_INTO]->(cart),
       (b)-[:SELLS]->(:Thing {no: 'tyre', cover: 5})-[:GOES_INTO]->(cart),
       (c)-[:SELLS]->(:Thing {no: 'foot'})-[:GOES_INTO]->(lamp),
       (d)-[:SELLS]->(:Thing {no: 'shade'})-[:GOES_INTO]->(lamp),
       (:Disruption {name: 'quake', network: 'toy'})-[:STOPS]->(d)
"""
TOY_MAPPING = """
[supplier]
label = "Firm"
key = "code"
name = "title"
recovery_days = "ttr"
[product]
label = "Thing"
key = "no"
stock_days = "cover"
[manufacturer]
label = "Line"
key = "no"
value_per_day = "daily"
[relationships]
supplies = "SELLS"
required_by = "GOES_INTO"
"""
OURS = "RssNetwork|RssEvent|RssDisruption|RssPlanBasis|RecoveryPlan"
DELETE_THEIRS = f"MATCH (n:!({OURS})) DETACH DELETE n"
OVERWRITE = "MATCH (f:Firm) SET f = {code: f.code, title: f.title, ttr: f.ttr}"
GREEDY = {"method": "greedy"}


@pytest.fixture
def toy(server, tmp_path):
    """The flags that name a company's own graph, which has a :Disruption node of its own."""
    server(TOY)
    (tmp_path / "toy.toml").write_text(TOY_MAPPING, "utf-8")
    return "--mapping", tmp_path / "toy.toml"


@pytest.fixture
def about(server):
    """Opens a Graph for some events, and closes it after the test."""
    opened = []

    def connect(*events, **where):
        opened.append(rss.connect(event=events, **where))
        return opened[-1]

    yield connect
    for graph in opened:
        graph.close()


def their_graph(server):
    """All labels, properties and relationships that are not rss's own."""
    theirs = f"!({OURS})"
    return server(
        f"MATCH (n:{theirs}) RETURN elementId(n) AS id, labels(n), properties(n), "
        f"COUNT {{ (n)--(:{theirs}) }} ORDER BY id"
    )


def links(server, event="quake"):
    rows = server(
        "MATCH (:RssDisruption {name: $event})-[r:STOPS]->(s) "
        "RETURN coalesce(s.code, s.id) AS key, properties(r) AS values",
        event=event,
    )
    assert len(dict(rows)) == len(rows)
    return dict(rows)


def down(graph):
    network = graph.pull()
    return [network.suppliers[index] for index in np.flatnonzero(network.disrupted)]


def rounded(result):
    """A result's JSON. A part and a whole network add their weights up in different orders."""
    return json.loads(json.dumps(result.to_dict()), parse_float=lambda text: round(float(text), 9))


def codes(warnings):
    return [warning.code for warning in warnings or ()]


def test_an_event_changes_nothing_of_the_company(server, toy, run, run_json):
    before = their_graph(server)
    quake = (*toy, "--event", "quake")
    assert "Would open" in run("disrupt", "F1", "--dry-run", *quake).stdout
    assert run_json("events", *toy)["events"] == []

    assert "Opened the new event 'quake'" in run("disrupt", "ashgrove steel", *quake).stdout
    second = run_json("disrupt", "--pattern", "Cobble", "--recovery-days", 50, *quake)
    assert (second["event"], second["opened"], second["disrupted"]) == ("quake", False, 2)
    assert links(server) == {"F1": {}, "F3": {"recovery_days": 50}}
    status = run_json("status", "--horizon", 60, *quake)
    assert status["event"] == "quake"
    assert status["lost_value"] == (30 - 5) * 1000 + 50 * 100
    plan = run("optimize", "-k", 1, "--horizon", 60, "--help-days", 1, *quake).stdout
    assert "Event: quake" in plan
    assert "Event: quake" in run("status", *quake).stdout

    run("restore", "F3", *quake)
    assert list(links(server)) == ["F1"]
    run("disrupt", "--clear", "F2", *quake)
    assert list(links(server)) == ["F2"]
    assert their_graph(server) == before
    (event,) = run_json("events", *toy)["events"]
    assert event | {"opened": None} == {
        **{"name": "quake", "opened": None, "closed": None},
        **{"disrupted": 1, "plan": "1"},
    }
    assert server("MATCH (n:RssNetwork) RETURN n.format_version") == [(2,)]


@pytest.mark.parametrize("seed", range(3))
def test_the_figures_are_those_of_the_same_stops_as_flags(server, graph, about, seed):
    network = timed_network(seed, tiers=True)
    graph.load(network)
    before = their_graph(server)
    quake = about("quake")
    order = {"random": 3, "targeted": 1, "seed": seed, "clear": True}
    order |= {"recovery_days": 17, "help_days": 2}
    named = quake.disrupt(**order)
    plans = [quake.optimize(2, **GREEDY), quake.optimize(2, horizon=30, teams=1, cascade=True)]
    assert their_graph(server) == before

    flagged = graph.disrupt(**order)
    assert named["after"] == pytest.approx(flagged["after"])
    assert named["cascade"]["after"] == pytest.approx(flagged["cascade"]["after"])
    for question in ({}, {"cascade": True}, {"horizon": 30}):
        theirs = rounded(graph.status(**question))
        ours = rounded(quake.status(**question))
        assert theirs.pop("warnings")
        assert ours == theirs | {"event": "quake"}
    same = [graph.optimize(2, **GREEDY), graph.optimize(2, horizon=30, teams=1, cascade=True)]
    for ours, theirs in zip(plans, same, strict=True):
        assert [pick.id for pick in ours.suppliers] == [pick.id for pick in theirs.suppliers]
        assert rounded(ours.after) == rounded(theirs.after)


def test_events_asked_together_take_the_later_day(toy, about):
    quake, flood = (about(name, mapping=toy[1]) for name in ("quake", "flood"))
    quake.disrupt(["F1", "F2", "F3", "F4"], recovery_days=15)
    quake.restore(["F3"])
    flood.disrupt(["F1"], recovery_days=12)
    flood.disrupt(["F2", "F3", "F4"])  # their own days are 20, 10 and unknown
    both = about("quake", "flood", mapping=toy[1])
    assert both.pull().recovery_days.tolist() == [15, 20, 10, np.inf]
    assert both.optimize(1).event == "flood + quake"
    assert [len(each.plans()) for each in (both, quake, flood)] == [1, 0, 0]
    for change in (both.disrupt, both.restore):
        with pytest.raises(rss.RssError, match="one event"):
            change(["F1"])


def test_each_event_has_its_own_plans_and_log(graph, about, run, run_json, tmp_path):
    graph.load(small())
    flags_plan = graph.optimize(1, **GREEDY)
    quake, flood = about("quake"), about("flood")
    quake.disrupt(["s1", "s2"])
    plan = quake.optimize(1, **GREEDY)
    flood.disrupt(["s6"])
    flood.optimize(1, **GREEDY)
    assert [(each.id, each.stale, each.current) for each in quake.plans()] == [("2", False, True)]
    assert [(each.id, each.stale) for each in graph.plans()] == [(flags_plan.id, False)]
    with pytest.raises(rss.RssError):
        graph.plan("2")
    assert "other_events_have_plans" in codes(graph.warnings)
    assert graph.networks()[0]["events"] == 2
    assert quake.optimize(2, keep=True, dry_run=True).kept == (plan.suppliers[0].id,)
    assert run_json("report", "-o", tmp_path / "a.html", "--event", "quake")["id"] == "2"
    run("export", "--plan", "-o", tmp_path / "plan.json", "--event", "quake")
    assert rss.read_names(tmp_path / "plan.json") == [plan.suppliers[0].id]
    run("export", "-o", tmp_path / "network.csv", "--event", "flood")
    assert rss.read(tmp_path / "network.csv").network.disrupted.sum() == 1

    graph.merge("s4", ["s5"])
    graph.close_event("quake")
    kinds = [entry["kind"] for entry in quake.log()]
    assert kinds == ["load", "open", "disrupt", "plan", "merge", "close"]
    assert quake.log()[0]["disrupted"] is None  # that figure is of the flags
    assert [entry["kind"] for entry in graph.log()] == ["load", "plan", "merge"]


def test_a_closed_event_stays_on_record(toy, run, run_json):
    quake = (*toy, "--event", "quake")
    run("disrupt", "F1", *quake)
    assert run_json("events", "close", "quake", *toy)["events"][0]["closed"]
    assert "Closed" in run("events", *toy).stdout
    status = run_json("status", *quake)
    assert status["disrupted"] == 1
    assert "closed" in status["warnings"][0]
    assert run_json("optimize", "-k", 1, "--dry-run", *quake)["suppliers"]
    changes = [("disrupt", "F2"), ("disrupt", "F2", "--dry-run"), ("restore", "F1")]
    for command in (*changes, ("optimize", "-k", 1)):
        assert "is closed" in run(*command, *quake, status=1).stderr
    assert "is closed" in run("events", "close", "quake", *toy, status=1).stderr
    assert "warnings" not in run_json("status", *toy)


def test_an_unknown_event_is_an_error_with_near_names(toy, run):
    run("disrupt", "F1", *toy, "--event", "quake")
    for command in (["status"], ["log"], ["plans"], ["restore", "F1"], ["optimize", "-k", 1]):
        refusal = run(*command, *toy, "--event", "quakes", status=1).stderr
        assert "no event 'quakes'" in refusal
        assert "'quake'?" in refusal
    assert "'quake'?" in run("events", "close", "quak", *toy, status=1).stderr
    typo = run("disrupt", "F2", *toy, "--event", "Quake").stderr
    assert typo.count("not the same as 'quake'") == 1


def test_commands_that_cannot_honour_an_event_refuse_it(graph, run, tmp_path):
    graph.load(small())
    run("disrupt", "s1", "--event", "quake")
    run("export", "-o", tmp_path / "supply.csv")
    run("export", "--all", "-o", tmp_path / "all.rss")
    for command in (
        ["demo"],
        ["networks"],
        ["networks", "delete", "default", "--yes"],
        ["networks", "accept", "default"],
        ["merge", "s1", "s2"],
        ["load", tmp_path / "supply.csv"],
        ["load", tmp_path / "supply.csv", "--dry-run"],
        ["load", tmp_path / "all.rss", "--replace"],
        ["export", "--all", "-o", tmp_path / "other.rss"],
        ["events", "close", "quake"],
    ):
        assert "--event" in run(*command, "--event", "quake", status=2).stderr, command


@pytest.mark.parametrize("job", [[OVERWRITE], [DELETE_THEIRS, TOY]])
def test_an_event_outlives_the_nightly_job(server, toy, about, job):
    quake = about("quake", mapping=toy[1])
    quake.disrupt(["F1"], recovery_days=40)
    quake.disrupt(["F3"])
    plan = quake.optimize(1, horizon=60, help_days=2)
    status = quake.status(horizon=60).to_dict()
    for statement in job:
        server(statement)
    assert quake.status(horizon=60).to_dict() == status
    assert not quake.plan().stale
    assert quake.optimize(1, horizon=60, help_days=2).suppliers == plan.suppliers
    assert links(server) == {"F1": {"recovery_days": 40}, "F3": {}}


def test_an_edit_in_cypher_counts_and_is_remembered(server, toy, about):
    quake = about("quake", mapping=toy[1])
    quake.disrupt(["F1"], recovery_days=40)
    server("MATCH (:RssDisruption)-[r:STOPS]->() SET r.recovery_days = 8, r.note = 'rang'")
    server("MATCH (e:RssDisruption), (f:Firm {code: 'F2'}) CREATE (e)-[:STOPS]->(f)")
    assert down(quake) == ["F1", "F2"]
    quake.disrupt(["F1"], help_days=1)
    assert links(server)["F1"] == {"recovery_days": 8, "help_days": 1, "note": "rang"}
    server(DELETE_THEIRS)
    server(TOY)
    assert (down(quake), quake.pull().recovery_days[0]) == (["F1", "F2"], 8)

    flood = about("flood", mapping=toy[1])
    flood.disrupt(["F3"])  # any write brings the links back
    server("MATCH (:RssDisruption {name: 'quake'})-[r:STOPS]->() SET r.recovery_days = 'soon'")
    with pytest.raises(rss.RssError, match="recovery_days that is not"):
        quake.status()
    assert flood.optimize(1).id


def test_a_key_that_is_gone_is_named_and_can_be_restored(server, toy, about):
    quake = about("quake", mapping=toy[1])
    quake.disrupt(["F1", "F2", "F3"])
    server("MATCH (f:Firm) WHERE f.code IN ['F1', 'F2'] DETACH DELETE f")
    (warning,) = quake.status().warnings
    assert warning.facts["gone"] == [("F1", "Ashgrove Steel"), ("F2", "Birchby Rubber")]
    quake.draft().save(["F4"])  # the page knows nothing of them, so they stay

    change = quake.restore(["ashgrove steel"])
    assert (change["restored"], change["changed"][0]["id"]) == (1, "F1")
    assert [each.facts["gone"] for each in change["warnings"]] == [[("F2", "Birchby Rubber")]]
    server(DELETE_THEIRS)
    server(TOY)
    assert down(quake) == ["F2", "F4"]
    assert quake.status().warnings is None


def test_the_page_saves_into_the_event(server, graph, about):
    graph.load(small())
    quake = about("quake")
    quake.disrupt(["s1"])
    draft = quake.draft()
    plan = rss.solve(draft.network.with_disruption(["s3", "s6"]), 1, **GREEDY)
    _, stored = draft.save(["s3", "s6"], plan)
    assert (stored.event, down(quake)) == ("quake", ["s3", "s6"])
    assert not quake.plan().stale
    assert (down(graph), len(graph.plans())) == (["s1", "s2", "s6"], 0)


def test_a_merge_and_its_undo_take_the_stop_along(server, graph, about):
    graph.load(small(disrupted=()))
    quake, flood = about("quake"), about("flood")
    quake.disrupt(["s2"], recovery_days=9)
    flood.disrupt(["s2"])
    graph.merge("s1", ["s2"])
    assert down(quake) == ["s1"]
    assert links(server) == {"s1": {"recovery_days": 9}}
    quake.optimize(1, **GREEDY)
    graph.close_event("flood")
    graph.merge("s1", undo=True)
    assert (down(quake), down(flood)) == (["s2"], ["s2"])
    assert links(server) == {"s2": {"recovery_days": 9}}

    graph.merge("s1", ["s2"])
    quake.restore(["s2"])
    graph.merge("s1", undo=True)
    assert (down(quake), links(server)) == ([], {})


def test_a_replacing_load_keeps_no_node_for_an_event(server, graph, about):
    rows = [("m", "bolt", "a"), ("m", "bolt", "b"), ("m", "nut", "c")]
    graph.load(rss.SupplyNetwork.from_rows(rows))
    quake = about("quake")
    quake.disrupt(["a", "c"], recovery_days=5)
    change = graph.load(rss.SupplyNetwork.from_rows(rows[1:]), replace=True, force=True)
    assert "event_stops_gone_suppliers" in codes(change["warnings"])
    assert not server("MATCH (n {id: 'a'}) RETURN n")
    graph.load(rss.SupplyNetwork.from_rows(rows))
    assert links(server) == {"a": {"recovery_days": 5}, "c": {"recovery_days": 5}}
    graph.delete()
    assert not server("MATCH (n) RETURN n")


def test_deleting_a_mapped_network_leaves_it_as_found(server, toy, run):
    before = their_graph(server)
    run("disrupt", "F1", *toy, "--event", "quake")
    run("optimize", "-k", 1, *toy, "--event", "quake")
    run("networks", "delete", "--yes", *toy)
    assert not server(f"MATCH (n:{OURS}) RETURN n")
    assert their_graph(server) == before


def test_an_answer_about_the_flags_names_the_open_events(toy, run, run_json):
    run("disrupt", "F1", *toy, "--event", "quake")
    for command in (["status"], ["optimize", "-k", 1], ["disrupt", "F2"], ["restore", "F2"]):
        (warning,) = run_json(*command, *toy)["warnings"]
        assert "--event quake" in warning
        assert run(*command, *toy).stderr.count("--event quake") == 1


def test_vanished_flags_are_named_until_the_user_settles_them(server, toy, about):
    graph = about(mapping=toy[1])
    server("MATCH (f:Firm {code: 'F4'}) SET f.disrupted = true")  # not rss's doing

    def vanished(warnings):
        return [key for each in warnings or () for key in each.facts["ids"]]

    graph.disrupt(["F1", "F2", "F3"])
    assert graph.status().warnings is None
    server(OVERWRITE)
    assert vanished(graph.optimize(1).warnings) == ["F1", "F2", "F3"]
    assert vanished(graph.disrupt(["F1"])["warnings"]) == ["F2", "F3"]
    assert vanished(graph.restore(["F2"])["warnings"]) == ["F3"]
    server("MATCH (f:Firm {code: 'F3'}) DETACH DELETE f")
    assert vanished(graph.status().warnings) == ["F3"]
    assert not graph.restore(["F3"])["warnings"]
    assert graph.status().warnings is None
    assert graph.log()[-1]["suppliers"] == ["F3"]


def test_vanished_flags_are_counted_past_the_ids_of_the_log(server, graph):
    rows = [("m", f"p{number}", f"s{number:03}") for number in range(80)]
    graph.load(rss.SupplyNetwork.from_rows(rows))
    graph.disrupt(random=70)
    graph.restore(down(graph)[:5])
    graph.merge(*[down(graph)[0]], down(graph)[1:3])
    graph.load(rss.SupplyNetwork.from_rows(rows[10:]), replace=True, force=True)
    assert graph.status().warnings is None

    count = len(down(graph))
    server("MATCH (s:Supplier) SET s.disrupted = false")
    assert [each.facts["count"] for each in graph.status().warnings] == [count]
    graph.disrupt(clear=True)
    assert graph.status().warnings is None
    graph.disrupt(random=60)
    server("MATCH (s:Supplier) SET s.disrupted = false")
    assert [len(each.facts["ids"]) for each in graph.status().warnings] == [60]


def test_days_that_overwrite_a_company_value_give_the_old_one(toy, graph, run, run_json):
    (warning,) = run_json("disrupt", "F3", "F4", "--recovery-days", 200, *toy)["warnings"]
    assert "'ttr'" in warning
    assert "10 for F3." in warning
    assert "--event" in warning
    graph.load(small())
    graph.disrupt(["s1"], recovery_days=5)
    assert not graph.disrupt(["s1"], recovery_days=6)["warnings"]
