"""The answers that a plan stores, against the plan's own figures and against plain sets."""

from urllib.parse import parse_qs, urlsplit

import pytest

import rss
from tests import companies, naive
from tests.graph.own_graphs import BILL, CONTRACTS, OWN_GRAPHS, TODAY, company_data
from tests.graph.test_browser import nodes_in
from tests.graph.test_queries import side_by_side
from tests.networks import random_network, small, timed_network

GREEDY = {"method": "greedy"}
ANSWER_QUERIES = ("why", "stops", "shortages", "depends")


def links(server, link_type):
    """The current plan's links of one type, each as the properties of its end and its own."""
    return server(
        f"MATCH (:RecoveryPlan {{current: true}})-[r:{link_type}]->(n) "
        "RETURN properties(n), properties(r) ORDER BY r.rank"
    )


def drawn(server, graph, name, **options):
    """Run the Cypher of a Browser link, and return the nodes that it draws."""
    (cypher,) = parse_qs(urlsplit(graph.browser_link(name, **options)).query)["arg"]
    return nodes_in(server(cypher))


def total(forecasts, figure):
    return sum(link.get(figure, 0) for _, link in forecasts)


def assert_adds_up(server, plan):
    forecasts = links(server, "FORECASTS")
    assert total(forecasts, "lost_value") == pytest.approx(plan.before.lost_value or 0)
    assert total(forecasts, "lost_value_with_plan") == pytest.approx(plan.after.lost_value or 0)
    picks = links(server, "RECOVERS")
    saved = (plan.before.lost_value or 0) - (plan.after.lost_value or 0)
    assert total(picks, "saved_value") == pytest.approx(saved)
    assert all(link["reason"].endswith(".") for _, link in picks)


@pytest.mark.parametrize("cascade", [False, True])
def test_forecasts_are_the_days_that_plain_sets_lose(server, graph, cascade):
    network = side_by_side([timed_network(seed, tiers=cascade) for seed in range(6)])
    graph.load(network)
    plan = graph.optimize(horizon=30, teams=2, cascade=cascade, **GREEDY)
    assert_adds_up(server, plan)

    unaided = naive.unaided(network)
    helped = unaided | {pick.id: pick.finish for pick in plan.suppliers}
    forecasts = links(server, "FORECASTS")
    for figure, back in (("lost_days", unaided), ("lost_days_with_plan", helped)):
        _, lost = naive.days_lost(network, back, 30, cascade)
        stored = {node["id"]: link[figure] for node, link in forecasts if link[figure]}
        assert stored == pytest.approx({firm: days for firm, days in lost.items() if days > 1e-9})
    outlook = rss.status(network, horizon=30, cascade=cascade).outlook
    days = [(row["name"], row["stops_on"], row["for_lack_of"]) for row in graph.query("stops")]
    assert sorted(days) == sorted((stop.name, stop.stops_on, stop.product) for stop in outlook)
    assert [day for _, day, _ in days] == sorted(day for _, day, _ in days)


def stopped_behind(network, firm, orphaned):
    """The stopped suppliers that are reached from a firm along orphaned products."""
    dense = network.supplies.toarray()
    reached, waiting = set(), [firm]
    while waiting:
        buyer = waiting.pop()
        for product in orphaned:
            if network.manufacturers[network.required_by[product]] == buyer:
                sellers = {s for i, s in enumerate(network.suppliers) if dense[i, product]}
                waiting += sellers - reached
                reached |= sellers
    return reached & naive.disrupted(network)


def test_without_a_horizon_the_links_say_who_is_filled_and_on_whom_it_depends(server, graph):
    shape = {"suppliers": 4, "manufacturers": 6, "tiers": True}
    network = side_by_side([random_network(seed, **shape) for seed in range(8)])
    graph.load(network)
    plan = graph.optimize(5, cascade=True, **GREEDY)
    down = naive.disrupted(network)
    _, orphaned, unfilled = naive.state(network, down, cascade=True)
    still_down = down - {pick.id for pick in plan.suppliers}
    _, still_orphaned, still_unfilled = naive.state(network, still_down, cascade=True)

    forecasts = {node["id"]: link for node, link in links(server, "FORECASTS")}
    filled = {firm: (link["filled"], link["filled_with_plan"]) for firm, link in forecasts.items()}
    assert filled == {firm: (False, firm not in still_unfilled) for firm in unfilled}
    for firm, link in forecasts.items():
        assert set(link["suppliers"]) == stopped_behind(network, firm, orphaned)
    supplied = {node["id"]: link["supplied_with_plan"] for node, link in links(server, "SHORT_OF")}
    owners = [network.manufacturers[owner] for owner in network.required_by]
    assert supplied == {
        f"{owners[p]} | {network.products[p]}": p not in still_orphaned for p in orphaned
    }

    finished = unfilled - set(network.suppliers)
    assert {row["finished_good"] for row in graph.query("depends")} == finished != set()
    supplier = max(down, key=lambda s: sum(s in forecasts[f]["suppliers"] for f in finished))
    asked = {row["finished_good"] for row in graph.query("depends", supplier=supplier)}
    assert asked == {f for f in finished if supplier in stopped_behind(network, f, orphaned)}


@pytest.mark.parametrize("seed", range(5))
def test_with_units_the_links_are_the_losses_and_shortages_of_status(server, graph, seed):
    firm = companies.company(seed, money=True)
    network = firm.network()
    graph.load(network)
    plan = graph.optimize(horizon=30, teams=1, today=companies.TODAY, **GREEDY)
    assert_adds_up(server, plan)
    lost = total(links(server, "FORECASTS"), "lost_value")
    assert lost == pytest.approx(rss.status(network, horizon=30).lost_value)
    shortages = rss.status(network, horizon=30).shortages
    stored = {node["id"]: link["runs_out_on"] for node, link in links(server, "SHORT_OF")}
    assert stored == pytest.approx({each.part: each.runs_out_on for each in shortages})


@pytest.mark.parametrize("event", [None, "quake"])
@pytest.mark.parametrize("own", OWN_GRAPHS, ids=lambda own: own.name)
def test_every_picture_draws_a_company_s_own_nodes(server, tmp_path, monkeypatch, own, event):
    monkeypatch.setenv("RSS_TODAY", TODAY)
    mapping = own.create(server, tmp_path)
    before = company_data(server)
    with rss.connect(mapping=mapping, event=event) as graph:
        graph.disrupt(own.down)
        plan = graph.optimize(horizon=60, teams=1, help_days=5, **GREEDY)
        assert_adds_up(server, plan)
        names = [pick.name for pick in plan.suppliers]
        assert [row["supplier"] for row in graph.query("why")] == names
        rows = graph.query("plan")
        assert [row["supplier"] for row in rows] == names
        assert all(row["restores"][0].startswith(row["supplier"]) for row in rows)
        for name in ("plan", "why", "shortages", "depends", "orphans"):
            values = {str(value) for node in drawn(server, graph, name) for value in node.values()}
            assert values >= set(names), name
        assert graph.warnings == ()
    assert company_data(server, but=[] if event else ["disrupted"]) == before


def test_the_three_questions_on_a_bill(server, tmp_path, monkeypatch):
    monkeypatch.setenv("RSS_TODAY", TODAY)
    with rss.connect(mapping=BILL.create(server, tmp_path), event="quake") as graph:
        graph.disrupt(["F2", "F4"])
        graph.optimize(1, horizon=60, help_days=5, exclude=["F2"])
        # A day takes 45 tyres, of which there are 300, and there are 50 wheels.
        stops = {row["name"]: row["stops_on"] for row in graph.query("stops")}
        assert stops == pytest.approx({"cart": 350 / 45, "barrow": 350 / 45})
        depends = {row["finished_good"]: row["depends_on"] for row in graph.query("depends")}
        assert depends == {
            "cart": ["Birchby Rubber", "Dunmore Timber"],
            "barrow": ["Birchby Rubber"],
        }
        # Carts lose 30 days for lack of planks, and 20 - 350 / 45 for lack of tyres alone.
        (why,) = graph.query("why", supplier="dunmore timber")
        assert why["value_without"] == pytest.approx((30 - (20 - 350 / 45)) * 1000)
        assert all(fact in why["reason"] for fact in ("day 5", "day 45", "plank", "17,778 USD"))
        picture = drawn(server, graph, "depends", supplier="F2")
        keys = {node.get("no", node.get("code", node.get("name"))) for node in picture}
        assert keys == {"quake", "F2", "tyre", "wheel", "cart", "barrow"}
        with pytest.raises(rss.RssError, match="does not help F2"):
            graph.query("why", supplier="F2")


def test_only_the_current_plan_of_each_event_keeps_its_answers(server, graph):
    graph.load(small())
    graph.optimize(1, **GREEDY)
    with rss.connect(event="flood") as flood:
        flood.disrupt(["s4"])
        flood.optimize(1, **GREEDY)
        graph.optimize(2, **GREEDY)
        assert [row["name"] for row in flood.query("stops")] == ["m2"]
        assert [row["plan"] for row in flood.query("history")] == ["Plan 2"]
    assert [row["plan"] for row in graph.query("history")] == ["Plan 3", "Plan 1"]
    linked = server("MATCH (p)-[:FORECASTS|SHORT_OF]->() RETURN DISTINCT p.id ORDER BY p.id")
    assert linked == [("2",), ("3",)]


def warned(graph, name):
    graph.query(name)
    return [warning.code for warning in graph.warnings]


def test_answers_say_when_they_cannot_be_trusted(server, graph):
    graph.load(small())
    for name in ANSWER_QUERIES:
        with pytest.raises(rss.RssError, match="none yet"):
            graph.query(name)
    graph.optimize(1, **GREEDY)
    assert warned(graph, "stops") == []
    server("MATCH ()-[r:FORECASTS]->({id: 'm1'}) DELETE r")
    assert warned(graph, "stops") == warned(graph, "plan") == ["answers_have_lost_links"]

    graph.load(rss.SupplyNetwork.from_rows([("m0", "p", "m1")]))
    graph.optimize(1, **GREEDY)
    assert warned(graph, "depends") == ["answers_leave_out_tiers"]
    graph.optimize(1, cascade=True, **GREEDY)
    graph.restore(["s6"])
    assert warned(graph, "why") == ["answers_are_stale"]
    server("MATCH (p:RecoveryPlan) REMOVE p.link_count")
    with pytest.raises(rss.RssError, match="earlier release"):
        graph.query("why")


def test_a_mapping_that_names_no_sites_says_what_browser_cannot_show(server, tmp_path):
    mapping = CONTRACTS.create(server, tmp_path)
    sites = '[manufacturer]\nlabel = "Site"\nkey = "siteId"\n'
    mapping.write_text(CONTRACTS.mapping.replace(sites, ""))
    with rss.connect(mapping=mapping, event="quake") as graph:
        graph.disrupt(CONTRACTS.down)
        assert not graph.optimize(1, **GREEDY).warnings
        assert warned(graph, "stops") == ["mapping_names_no_nodes_for_answers"]
        assert "[manufacturer]" in graph.warnings[0]
        assert graph.query("shortages")


def test_worked_out_rows_equal_those_of_the_cypher(server, graph):
    """The same stops as flags, which the Cypher reads, and as an event, which rss works out."""
    network = side_by_side([timed_network(seed, tiers=seed % 2) for seed in range(3)])
    count = len(network.suppliers)
    places = {"latitude": [1.5] * count, "longitude": list(range(count))}
    graph.load(network.replace(attributes=places))
    graph.store_leads(rss.alternatives(network))
    options = {"exposure": {"manufacturer": network.manufacturers[0]}, "outlook": {"horizon": 30}}
    names = [query["name"] for query in rss.ready_queries()]
    names = set(names) - {*ANSWER_QUERIES, "plan", "history", "where_used", "shipments"}
    by_flags = {name: graph.query(name, **options.get(name, {})) for name in names}
    graph.disrupt(clear=True)
    with rss.connect(event="quake") as quake:
        quake.disrupt(naive.disrupted(network))
        for name, expected in by_flags.items():
            rows = quake.query(name, **options.get(name, {}))
            assert rows.columns == expected.columns
            assert len(rows) == len(expected) > 0, name
            for row, same in zip(rows, expected, strict=True):
                assert sorted(row.pop("sources", ())) == sorted(same.pop("sources", ())), name
                assert row == pytest.approx(same), name
        with pytest.raises(rss.RssError, match="named event"):
            quake.browser_link("metrics")
        followed = quake.query("outlook", horizon=30, cascade=True)
    outlook = rss.status(network, horizon=30, cascade=True).outlook
    assert [row["id"] for row in followed] == [stop.id for stop in outlook]


def test_the_bill_and_the_shipments_of_a_mapped_graph_equal_the_loaded_ones(server, tmp_path):
    with rss.connect(mapping=BILL.create(server, tmp_path)) as mapped, rss.connect() as loaded:
        loaded.load(rss.read(BILL.write_files(tmp_path)))
        for name in ("where_used", "shipments"):
            assert mapped.query(name) == loaded.query(name)
            assert mapped.query(name, part="SPOKE") == loaded.query(name, part="SPOKE") != []
