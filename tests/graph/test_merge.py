import shlex
import subprocess

import pytest

import rss
from rss.graph.store.network_store import NetworkStore
from tests.networks import contents, random_network, write_table

HEADER = ("manufacturer", "product", "supplier")
OLD = [("Car", "seat", "Old"), ("Car", "belt", "Old"), ("Bus", "tyre", "Rubber")]
NODES = "MATCH (n) WHERE NOT n:RssEvent|RssNetwork RETURN labels(n), properties(n)"
EDGES = "MATCH (a)-[r]->(b) RETURN a.id, type(r), properties(r), b.id"


def state(server):
    nodes = ((sorted(labels), sorted(own.items())) for labels, own in server(NODES))
    edges = ((a, kind, sorted(own.items()), b) for a, kind, own, b in server(EDGES))
    return sorted(map(repr, nodes)), sorted(map(repr, edges))


def renamed(name):
    return [(m, p, name if s == "Old" else s) for m, p, s in OLD]


@pytest.fixture
def twins(graph):
    rows = [*OLD, ("Car", "seat", "New"), ("Bus", "horn", "New")]
    network = rss.SupplyNetwork.from_rows(rows).with_disruption(["Old"])
    given = {"recovery_cost": [None, 7, 2], "recovery_days": [5, 9, None]}
    given |= {"capacity_share": [None, 0.25, None, 0.5, None], "disrupted": network.disrupted}
    attributes = {"country": ["JP", "TW", None], "city": [None, "Tainan", None]}
    network = network.replace(given=given, attributes=attributes)
    graph.load(rss.Reading(network))
    return network


def test_a_merge_keeps_flags_values_edges_and_plans_and_is_undone(graph, server, twins):
    plan = graph.optimize(1)
    before = state(server)
    result = graph.merge("new", ["OLD"])
    assert (result["before"]["orphaned_products"], result["after"]["orphaned_products"]) == (1, 3)
    assert "recovery_days 9.0, not 5.0" in result["warnings"][1]
    merged = graph.pull()
    assert (merged.suppliers, merged.disrupted.tolist()) == (("New", "Rubber"), [True, False])
    assert (merged.recovery_cost[0], merged.recovery_days[0]) == (7, 9)
    assert merged.attributes == {"city": ("Tainan", None), "country": ("JP", None)}
    assert merged.capacity_share.tolist() == [1, 1, 0.5, 1]
    marked = "MATCH ()-[:RECOVERS]->(s:RecoverySupplier) RETURN s.id, s.recovery_rank"
    assert server(marked) == [("New", 1)]
    assert graph.plan().suppliers == plan.suppliers
    assert "Merged: Old (a pick) into New." in graph.plan().changes
    assert [pick.id for pick in graph.optimize(keep=True, dry_run=True).suppliers] == ["New"]
    for replace in (False, True):
        assert not any(graph.load(rss.Reading(twins), replace=replace)["changes"].values())
    graph.merge("New", ["Old"], undo=True)
    assert state(server) == before
    assert not graph.plan().stale


def test_lists_and_side_tables_may_use_the_other_name(graph, server, twins, run, tmp_path):
    graph.merge("New", "Old")
    assert graph.restore(["old"])["changed"][0]["id"] == "New"
    assert graph.pull().with_disruption(["Old"]).disrupted.tolist() == [True, False]
    run("load", write_table(tmp_path / "survey.csv", [("Old", 3)], ("supplier", "help_days")))
    assert graph.pull().help_days[0] == 3
    supply = write_table(tmp_path / "supply.csv", renamed("New"))
    run("load", supply, write_table(tmp_path / "more.csv", [("Old", 4)], ("supplier", "help_days")))
    assert graph.pull().help_days[0] == 4
    assert rss.match_names(graph.pull(), ["old"]).matches[0].id == "New"
    graph.load(
        rss.SupplyNetwork.from_rows([*OLD, ("Van", "seat", "OLD")]), replace=True, force=True
    )
    assert graph.pull().counts()["suppliers"] == 2
    assert "stays with 'New'" in graph.merge("New", undo=True)["warnings"][0]
    graph.merge("New", "Old")
    graph.delete()
    assert server.everything() == ([], [])


@pytest.mark.parametrize("seed", range(3))
def test_any_of_several_merges_can_be_undone(graph, server, seed):
    network = random_network(seed)
    a, b, c, d = network.suppliers[:4]
    graph.load(network)
    graph.optimize(3)
    start = state(server)
    graph.merge(a, [c])
    only_c = contents(graph.pull())
    assert set(only_c["edges"]) == {
        (m, p, a if s == c else s) for m, p, s in contents(network)["edges"]
    }
    graph.merge(a, undo=True)
    graph.merge(a, [b, c])
    graph.merge(d, [a])
    assert graph.pull().aliases == {a: d, b: d, c: d}
    with pytest.raises(rss.RssError, match="itself merged"):
        graph.merge(a, [b], undo=True)
    graph.merge(d, [a], undo=True)
    graph.merge(a, [b], undo=True)
    assert contents(graph.pull()) == only_c
    graph.merge(a, [c], undo=True)
    assert state(server) == start


def test_a_refused_or_broken_merge_changes_nothing(graph, server, twins, run, monkeypatch):
    before = server.everything()
    assert "Unknown supplier 'Nobody'" in run("merge", "New", "Old", "Nobody", status=1).stderr
    assert "into itself" in run("merge", "New", "Old", "new", status=2).stderr
    assert "nothing to undo" in run("merge", "New", "Old", "--undo", status=1).stderr
    monkeypatch.setattr(NetworkStore, "label_disrupted", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        graph.merge("New", ["Old"])
    assert server.everything() == before


@pytest.mark.parametrize(
    ("name", "flags"), [("O'Neill $(x) & Co", ()), ("--undo", ("--replace", "--force"))]
)
def test_a_renamed_stopped_supplier_is_noticed(server, run, run_json, tmp_path, name, flags):
    there = ("--network", "my net")
    run("load", write_table(tmp_path / "day1.csv", OLD, HEADER), *there)
    day2 = write_table(tmp_path / "day2.csv", renamed(name), HEADER)
    assert run_json("load", day2, "--dry-run", *flags, *there)["takeovers"] == []
    run("disrupt", "Old")
    assert "rss merge" in run("load", day2, "--dry-run", *flags, *there).stderr
    (found,) = run_json("load", day2, *flags, *there)["takeovers"]
    assert run_json("status")["orphaned_products"] == 0
    before = state(server)
    shell = ["sh", "-c", found["command"].replace("rss", "printf '%s\\n'", 1)]
    words = subprocess.run(shell, capture_output=True, text=True).stdout.splitlines()
    assert words == shlex.split(found["command"])[1:]
    run(*words)
    assert run_json("status")["orphaned_products"] == 2
    run("merge", "--undo", *words[1:])
    assert state(server) == before
    run("merge", "--", "Old", name)  # the name that has gone may be the one to keep
    assert run_json("status")["recovery_degrees"][0]["id"] == "Old"
    run("merge", "Old", "--undo")
    assert state(server) == before


def test_a_second_source_is_no_renaming(graph):
    graph.load(rss.SupplyNetwork.from_rows(OLD).with_disruption(["Old"]))
    for rows in ([*OLD, *renamed("New")], [("Van", "seat", "Other")]):
        assert graph.load(rss.SupplyNetwork.from_rows(rows), dry_run=True)["warnings"] == []
    edges = lambda name: rss.SupplyNetwork.from_rows([("Car", name, name)])  # noqa: E731
    graph.load(edges("Acme").with_disruption(["Acme"]))
    assert graph.load(edges("Acme Ltd"))["takeovers"][0]["stopped"] == "Acme"
