"""A network with units gives the same answers from Neo4j as from memory."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import neo4j
import pytest

import rss
from rss.errors import message_of
from rss.graph import queries
from tests import companies
from tests.graph.bikes import NO_CHANGES, TABLES, TODAY, facts, given, of_items, reader, warned
from tests.graph.test_backup import whole

LINKS = """MATCH (a)-[r:USED_AS|MAKES]->(b) WHERE a:RssItem OR b:RssItem
RETURN a.id + ' ' + type(r) + ' ' + b.id AS link ORDER BY link"""


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


@pytest.fixture
def bikes(graph, read):
    """The bearings are out for 20 days: 24 with their lead, less 5 + 2 of stock and 4 of lots."""
    graph.load(read(*TABLES))
    graph.disrupt(["Sakura"], recovery_days=20, help_days=5)
    return graph


def lost_days(graph):
    return graph.status(horizon=60, today=TODAY).lost_value / (10 * 100 + 5 * 300)


def comparable(plan):
    return replace(plan, id=None, created=None, current=False, solve_seconds=0)


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_a_company_comes_back_whole_and_answers_alike(graph, server, seed):
    network = companies.company(seed).network()
    graph.load(network)
    assert facts(graph.pull()) == facts(rss.Reading.of(network).network)
    before = server.everything()
    for replacing in (False, True):
        assert graph.load(network, replace=replacing)["changes"] == NO_CHANGES
    assert server.everything() == before

    for question in ({}, {"horizon": 40, "by": "part", "ration": True, "part": "model 0"}):
        assert graph.status(**question, today=TODAY) == rss.status(network, **question)
    for question in ({"k": 1}, {"horizon": 40, "teams": 1}):
        plan = graph.optimize(**question, today=TODAY)
        assert comparable(plan) == comparable(rss.solve(network, **question))
        assert graph.plan() == plan
        assert graph.explain(graph.plan()) == rss.explain(network, plan)
    assert graph.log()[-1]["lost_units"] == plan.after.lost_units is not None


def test_the_damage_follows_the_tiers_in_disrupt_labels_log_and_queries(graph, server, read):
    graph.load(read(*TABLES))
    result = graph.disrupt(["Sakura"])
    status = rss.status(read(*TABLES).network.with_disruption(["Sakura"]))
    assert (status.orphaned_products, result["cascade"]) == (3, None)
    assert result["after"].items() <= status.to_dict().items()
    assert result["after"].items() <= graph.log()[-1].items()
    labelled = server("MATCH (p:OrphanedProduct) RETURN p.id ORDER BY p.id")
    assert labelled == [("Bike | Wheel",), ("Racer | Wheel",), ("Wheel | Bearing",)]

    assert graph.query("metrics")[0].items() <= status.to_dict().items()
    for row, firm in zip(graph.query("unfilled_manufacturers"), status.unfilled, strict=True):
        assert row.items() <= firm.items()
    assert graph.query("recovery_degrees") == status.recovery_degrees
    assert [row["disrupted_suppliers"] for row in graph.query("orphaned_products")] == [0, 0, 1]
    graph.restore(["Sakura"])
    assert not server("MATCH (p:OrphanedProduct) RETURN p")


@pytest.mark.parametrize("tables", [TABLES, ("bom", "vendors")], ids=["units", "lead days"])
def test_cypher_that_would_be_wrong_refuses_and_rss_query_is_right(graph, server, read, tables):
    graph.load(read(*tables))
    graph.disrupt(["Sakura"], recovery_days=20)
    rows = graph.query("outlook", horizon=60, today=TODAY)
    stops = graph.status(horizon=60, today=TODAY).outlook
    assert rows
    assert all(row.items() <= stop.to_dict().items() for row, stop in zip(rows, stops, strict=True))
    wrong = ["outlook"]
    if "sales" in tables:
        wrong += ["metrics", "orphaned_products", "unfilled_manufacturers", "recovery_degrees"]
    for name in wrong:
        with pytest.raises(neo4j.exceptions.ClientError, match=f"rss query {name}"):
            server(queries.source(name), network="default", theta=0.5, horizon=60)
        with pytest.raises(rss.RssError) as refusal:
            graph.browser_link(name, horizon=60 if name == "outlook" else None)
        assert message_of(refusal.value).code == "ready_query_is_not_for_units"


def test_draws_and_selections_skip_own_assemblies(bikes, read):
    assert bikes.suppliers().to_dict() == rss.suppliers(bikes.pull()).to_dict()
    assert [each.id for each in bikes.suppliers().suppliers if each.own] == ["Wheel"]
    for selection in ({"random": 2}, {"targeted": 2}, {"where": "recovery_cost=1"}):
        changed = bikes.disrupt(**selection, dry_run=True)["changed"]
        assert {supplier["id"] for supplier in changed} == {"Selle", "Lubex"}


def test_items_are_linked_for_cypher_and_the_ready_queries(bikes, server):
    path = """MATCH (:Item {id: 'Bearing'})
        (()-[:USED_AS]->(line)-[:REQUIRED_BY]->()-[:MAKES]->())+ (sold:Item)
        WHERE sold.demand_per_day > 0
        RETURN sum(reduce(use = sold.demand_per_day, each IN line | use * each.quantity))"""
    assert server.value(path) == 60
    (line,) = bikes.query("where_used", part="grease")
    assert list(line.values()) == ["Grease", "Wheel", 0.05, "kg", 30, None, None, ["Lubex"]]
    arriving = [(row["arrives_on"], row["in_transit"]) for row in bikes.query("shipments")]
    assert arriving == [("2027-03-03", 120)] * 2
    with pytest.raises(rss.RssError, match="'Bearing'"):
        bikes.query("shipments", part="Bearings")


def test_an_edit_in_cypher_counts_and_an_unusable_one_names_its_node(bikes, server, read):
    assert lost_days(bikes) == 13
    server("MATCH (i:Item {id: 'Bearing'}) SET i.on_hand = '360'")
    server("MATCH (:Supplier {id: 'Sakura'})-[r:SUPPLIES]->() SET r.lead_days = 2")
    assert lost_days(bikes) == 10
    for edit, name in (
        ("MATCH (i:Item {id: 'Racer'}) SET i.demand_per_day = -1", "item 'Racer'"),
        ("MATCH (p:Product {name: 'Saddle'}) SET p.quantity = 'one'", "'Saddle' of 'Bike'"),
        ("MATCH ()-[r:SHIPPED]->() SET r.arrives_on = 'soon'", "'Bearing' from 'Sakura'"),
    ):
        server(edit)
        assert bikes.status().has_units
        for question in ({"horizon": 60}, {"part": "Wheel"}):
            with pytest.raises(rss.RssError, match=name):
                bikes.status(**question)
        bikes.load(read(*TABLES))
    assert lost_days(bikes) == 13


def test_a_users_own_items_and_properties_stay_and_count_for_nothing(graph, server, read):
    plain = "parent,component\nBike,Wheel\nBike,Saddle\nRacer,Wheel\nWheel,Bearing\nWheel,Grease"
    graph.load(read(bom=plain, vendors="part,vendor\nBearing,Sakura\nSaddle,Selle\nGrease,Lubex"))
    graph.disrupt(["Sakura"], recovery_days=20)
    graph.optimize(horizon=60)
    before = graph.status(horizon=60)
    server("""MATCH (s)-[r:SUPPLIES]->(p) SET r.lead_days = 9, p.quantity = 'a box',
        p.on_hand = 5, p.use_per_day = 1""")
    server("""MATCH (s:Supplier {id: 'Sakura'}) CREATE (s)-[:SHIPPED {in_transit: 999}]->
        (:Item:Shipment {network: 'default', id: 'Bearing', on_hand: 999, demand_per_day: 1})""")
    assert graph.status(horizon=60) == before
    assert not graph.plan().stale
    assert server.value("MATCH (n:RssNetwork) RETURN n.format_version") == 1

    result = graph.load(read(*TABLES))
    assert warned(result)["column_gets_another_property"]["stored_as"] == "rss_quantity"
    assert lost_days(graph) == 13
    assert graph.query("where_used", part="Saddle")[0]["quantity"] == 1
    theirs = "MATCH ()-[r:SUPPLIES]->(p) RETURN DISTINCT r.lead_days, p.quantity, p.on_hand"
    assert server(theirs) == [(9, "a box", 5)]
    graph.delete()
    assert server("MATCH (i:Item)<-[r]-() RETURN i.on_hand, r.in_transit") == [(999, 999)]
    assert not server("MATCH (i:RssItem|FormerRssItem) RETURN i")


def test_a_mapping_reads_the_new_columns_only_if_it_names_them(server, tmp_path):
    server("""CREATE (:Firm {code: 'F', disrupted: true, recovery_days: 20})
        -[:SELLS {lead_days: 4}]->(:Part {no: 'P', on_hand: 50, use_per_day: 10, quantity: 'x'})
        -[:FOR]->(:Plant {code: 'M', value_per_day: 1})""")
    supplier = "[supplier]\nlabel = 'Firm'\nkey = 'code'\n"
    by_labels = supplier + (
        "[manufacturer]\nlabel = 'Plant'\nkey = 'code'\n[product]\nlabel = 'Part'\nkey = 'no'\n{}\n"
        "[relationships]\nsupplies = 'SELLS'\nrequired_by = 'FOR'\n{}"
    )
    by_query = (
        'cypher = "MATCH (s)-[r:SELLS]->(p)-[:FOR]->(m) RETURN s.code AS supplier, '
        'p.no AS product, m.code AS manufacturer, {}"\n' + supplier
    )
    in_units = "on_hand = 'on_hand'\nuse_per_day = 'use_per_day'"
    for text, days in (
        (by_labels.format("", ""), 20),
        (by_labels.format("", "lead_days = 'lead_days'"), 20),
        (by_labels.format(in_units, ""), 15),
        (by_query.format("p.quantity AS quantity"), 20),
        (by_query.format("p.on_hand AS on_hand, p.use_per_day AS use_per_day"), 15),
    ):
        (tmp_path / "own.toml").write_text(text)
        with rss.connect(mapping=tmp_path / "own.toml") as graph:
            status = graph.status(horizon=60)
            assert status.lost_days == days
            assert status.outlook[0].stops_on == 20 - days + 4 * ("lead_days" in text)
            assert bool(graph.status().has_units) == (days == 15)


def test_new_stock_makes_a_schedule_stale_but_neither_a_plan_nor_a_new_day(
    bikes, read, monkeypatch
):
    bikes.optimize(1)
    schedule = bikes.optimize(horizon=60, teams=1, today=TODAY)
    reasons = bikes.explain(schedule)
    assert (schedule.currency, schedule.today, schedule.before.lost_units) == ("EUR", TODAY, 195)
    monkeypatch.setenv("RSS_TODAY", "2027-03-09")
    assert [plan.stale for plan in bikes.plans()] == [False, False]

    bikes.load(read(stock="part,on_hand\nBearing,360", shipments="part,in_transit\nBearing,60"))
    plain, stale = bikes.plans()
    assert (plain.stale, stale.stale) == (False, True)
    changes = {change.code: change.facts for change in stale.changes}
    assert changes["values_changed_since"]["changes"] == [("Bearing", 300, 360)]
    assert changes["shipments_changed_since"] == {"before": 2, "after": 1, "parts": ["Bearing"]}
    assert bikes.explain(stale).to_dict()["suppliers"] == reasons.to_dict()["suppliers"]


@pytest.mark.parametrize(
    ("sales", "a_day", "unit"),
    [(TABLES["sales"], 2500, "EUR"), ("part,demand_per_day\nBike,10\nRacer,5", 15, "units")],
)
def test_a_stale_schedule_says_what_its_picks_would_save_now(graph, read, sales, a_day, unit):
    graph.load(read("bom", "vendors", "stock", sales=sales))
    graph.disrupt(["Sakura"], recovery_days=20, help_days=8)
    graph.optimize(horizon=60, teams=1)
    graph.load(read(stock="part,on_hand\nBearing,60"))
    # The usual flow fills the lead days. The stock covered 5 + 2 days, and now covers 1 + 2.
    now_before, now_after, was_before, was_after = (
        f"{days * a_day:,} {unit}" for days in (20 - 3, 8 - 3, 20 - 7, 8 - 7)
    )
    assert graph.plan().changes[-1] == (
        f"Its picks would now take the loss from {now_before} to {now_after}; "
        f"it was {was_before} to {was_after}."
    )


def test_where_used_lists_the_whole_of_a_long_bill(graph, read):
    lines = "".join(f"\nModel {number},Wheel,2,pcs" for number in range(1000))
    graph.load(read("vendors", "stock", bom=TABLES["bom"] + lines))
    assert len(graph.query("where_used")) == 1005


def test_a_plan_turns_stale_when_its_network_gets_units(graph, read):
    graph.load(read("bom", "vendors", "stock"))
    graph.disrupt(["Sakura"])
    assert not graph.optimize(1).cascade
    graph.load(read("sales"))
    assert "network_has_units_since" in [change.code for change in graph.plan().changes]


def test_shipments_and_lead_days_follow_a_merge_and_its_undo(graph, server, read):
    vendors = TABLES["vendors"] + "\nBearing,Sakura Ltd,6,JP"
    shipments = TABLES["shipments"] + "\nBearing,Sakura Ltd,7,2027-03-05"
    tables = read("bom", "stock", "sales", vendors=vendors, shipments=shipments)
    graph.load(tables)
    graph.merge("Sakura", ["Sakura Ltd"])
    merged = graph.pull()
    assert [each.supplier for each in merged.shipments] == ["Sakura"] * 3
    assert given(merged)["lead_days", ("Sakura", ("Wheel", "Bearing"))] == 6
    for again in (tables, read(shipments=shipments)):
        assert graph.load(again)["changes"] == NO_CHANGES
    graph.merge("Sakura", undo=True)
    assert facts(graph.pull()) == facts(tables.network)
    assert not server("MATCH ()-[r]->() UNWIND keys(r) AS k WITH k WHERE k =~ 'rss_.*' RETURN k")


def test_an_own_assembly_is_not_merged_with_a_vendor(bikes, server):
    stored = server.everything()
    for keep, other in (("Wheel", "Sakura"), ("Sakura", "Wheel")):
        with pytest.raises(rss.RssError) as refusal:
            bikes.merge(keep, [other])
        assert message_of(refusal.value).code == "own_assembly_cannot_be_merged"
    assert server.everything() == stored


def test_a_backup_keeps_it_all_also_under_another_name(bikes, server, read, tmp_path):
    bikes.optimize(horizon=60, teams=1, today=TODAY)
    bikes.backup(tmp_path / "bikes.rss")
    with rss.connect(network="copy") as copy:
        copy.load_backup(tmp_path / "bikes.rss")
        assert whole(server, "copy") == whole(server, "default")
        assert not copy.plan().stale
        copy.delete()
    server("MATCH (i:Item {id: 'Wheel'}) CREATE (:Drawing)-[:SHOWS]->(i)")
    before = whole(server)
    bikes.load(read(stock="part,on_hand\nWheel,1"))
    bikes.load_backup(tmp_path / "bikes.rss", replace=True)
    assert whole(server) == before
    bikes.delete()
    left = server("MATCH (n) UNWIND labels(n) AS label RETURN label ORDER BY label")
    assert left == [("Drawing",), ("FormerRssItem",)]


def test_a_backup_in_format_2_answers_as_it_did(graph, server, read):
    """The file holds `bikes` and a schedule, and after new stock another. Never edit it."""
    graph.load_backup(Path(__file__).with_name("backup_2.jsonl"))
    assert server.value("MATCH (n:RssNetwork) RETURN n.format_version") == 2
    network = graph.pull()
    assert of_items(network)["family", "Racer"] == "Sport"
    assert [each.arrives_on for each in network.shipments] == [date(2027, 3, 3)] * 2
    assert (lost_days(graph), network.currency) == (12, "EUR")
    older, plain, current = graph.plans()
    assert [plan.stale for plan in (older, plain, current)] == [True, False, False]
    assert (older.before.lost_units, current.before.lost_units) == (195, 180)
    assert rss.status(graph.pull(older), horizon=60).lost_units == 195
    assert graph.load(read("bom", "vendors", "sales", "shipments"))["changes"] == NO_CHANGES


def test_a_cut_load_is_finished_by_the_same_load_or_accepted(graph, server, read):
    class CutError(Exception):
        pass

    def cut_at(step):
        def progress(message, share):
            if message == step:
                raise CutError

        return progress

    tables = read(*TABLES)
    graph.load(tables)
    links = server(LINKS)
    for step in ("Writing suppliers", "Linking items and shipments"):
        server("MATCH (n) DETACH DELETE n")
        with pytest.raises(CutError):
            graph.load(tables, progress=cut_at(step))
        assert server.value("MATCH (n:RssNetwork) RETURN n.format_version") == 2
        if step.startswith("Linking"):
            assert graph.accept()
            assert server(LINKS) == links
        graph.load(tables)
        assert (facts(graph.pull()), server(LINKS)) == (facts(tables.network), links)
