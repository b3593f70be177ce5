"""Saving a what-if: all of it or nothing, and never over another's change."""

import threading
from dataclasses import replace

import pytest

import rss
from tests.graph.test_mapping import BY_LABELS, NORTHWIND

ROWS = [("Bikes", "chain", "Acme"), ("Bikes", "bell", "Bolt"), ("Carts", "wheel", "Cogs")]


@pytest.fixture
def draft(graph):
    graph.load(rss.SupplyNetwork.from_rows(ROWS).with_disruption(["Cogs"]))
    return graph.draft()


def what_if(draft, **options):
    return ["Acme", "Bolt"], rss.solve(
        draft.network.with_disruption(["Acme", "Bolt"]), 2, **options
    )


def test_it_stores_what_disrupt_and_optimize_would(graph, draft):
    saved, stored = draft.save(*what_if(draft))
    assert list(saved.network.disrupted) == list(graph.pull().disrupted) == [True, True, False]
    assert graph.plan() == stored
    assert (stored.suppliers, stored.stale) == (graph.optimize(2, dry_run=True).suppliers, False)
    assert [event["kind"] for event in graph.log()] == ["load", "disrupt", "plan"]
    assert graph.status().orphaned_products == 2
    saved.save([])
    assert (graph.status().disrupted, graph.plan().stale) == (0, True)


def test_any_change_since_refuses_the_save(graph, server, draft):
    for change in (
        "MATCH (s:Supplier {id: 'Bolt'}) SET s.disrupted = true",
        "MATCH (s:Supplier {id: 'Bolt'}) SET s.recovery_cost = 7",
        "MATCH (s:Supplier {id: 'Bolt'}) SET s.city = 'Kobe'",
        "MATCH (:Supplier {id: 'Bolt'})-[supplies:SUPPLIES]->() DELETE supplies",
        None,
    ):
        draft = graph.draft()
        server(change) if change else graph.optimize(1)
        before = server.everything()
        with pytest.raises(rss.RssError, match="has changed in the graph"):
            draft.save(*what_if(draft))
        assert server.everything() == before


def test_a_plan_that_cannot_be_stored_leaves_the_disruption_unsaved(server, draft):
    stopped, plan = what_if(draft)
    before = server.everything()
    with pytest.raises(rss.RssError, match="cannot store"):
        draft.save(stopped, replace(plan, seed=2**63))
    assert server.everything() == before


def test_the_check_waits_for_the_lock(server, draft):
    errors = []

    def save():
        with pytest.raises(rss.RssError) as caught:
            draft.save(["Acme"])
        errors.append(str(caught.value))

    with server.driver.session() as session, session.begin_transaction() as other:
        other.run("MATCH (n:RssNetwork) SET n.revision = n.revision + 1").consume()
        (saving := threading.Thread(target=save)).start()
        blocked = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN 1"
        while saving.is_alive() and not server(blocked):
            saving.join(0.02)
        other.run("MATCH (s:Supplier {id: 'Bolt'}) SET s.disrupted = true").consume()
    saving.join()
    assert "has changed in the graph" in errors[0]


def test_a_mapped_graph_gets_its_own_flag(server, tmp_path):
    server(NORTHWIND)
    (tmp_path / "northwind.toml").write_text(BY_LABELS)
    with rss.connect(mapping=tmp_path / "northwind.toml") as graph:
        draft = graph.switch(graph.name).draft()
        draft.save(["Tokyo"], rss.solve(draft.network.with_disruption(["Tokyo"]), 1))
        assert server("MATCH (s:Supplier) WHERE s.stopped RETURN s.companyName") == [("Tokyo",)]
        assert not graph.plan().stale
