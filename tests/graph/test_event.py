"""Commands work on what a disruption reaches, and still see every edit in plain Cypher."""

import numpy as np
import pytest

import rss
from rss.graph import queries
from rss.graph.damage import damage_of
from rss.graph.pull.snapshot import digest
from rss.graph.store.network_store import NetworkStore
from rss.model.objective import Objective
from tests.analysis.cases import damage_only
from tests.networks import SMALL_ROWS, random_network, small

ORPHANS = "MATCH (p:OrphanedProduct) RETURN p.id ORDER BY p.id"
S3, P3 = "(s:Supplier {id: 's3'})", "(p:Product {id: 'm2 | p3'})"
PASSES = ("internal/scan_suppliers", "internal/scan_products", "internal/flagged_suppliers")
# These come only in a database that has ever held a date, a status or a share.
PASSES += ("internal/has_dates", "internal/suppliers_with_values", "internal/scan_shares")
M2 = "(m:Manufacturer {id: 'm2'})"


def same_status(graph, **options):
    found, expected = (s.to_dict() for s in (graph.status(**options), whole(graph, **options)))
    assert rounded(found) == rounded(expected)
    return found


def whole(graph, **options):
    return rss.status(graph.pull(), **options)


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(each) for key, each in value.items()}
    return round(value, 10) if isinstance(value, float) else value


@pytest.fixture
def hits(monkeypatch):
    """Call it with some work: the database hits of each query that rss sends meanwhile."""

    def total(plan):
        return plan.get("dbHits", 0) + sum(map(total, plan.get("children", ())))

    def measure(work):
        def profiled(store, tx, query, slots=None, **parameters):
            text = queries.filled(query, {**store.layout.fragments, **(slots or {})})
            result = tx.run(f"PROFILE {text}", parameters, network=store.name, event=store.event)
            rows = list(result)
            found.setdefault(query, []).append(total(result.consume().profile))
            return rows

        found = {}
        with monkeypatch.context() as patch:
            patch.setattr(NetworkStore, "stream", profiled)
            work()
        return found

    return measure


@pytest.mark.usefixtures("always_in_part")
def test_a_command_counts_once_and_all_else_follows_the_event(graph, server, hits, monkeypatch):
    commands = {
        "disrupt": lambda: graph.disrupt(["s1", "S2", "s6"]),
        "status": graph.status,
        "optimize": lambda: graph.optimize(1),
        "status in days": lambda: graph.status(horizon=9),
        "schedule": lambda: graph.optimize(1, horizon=9, include=["s1"]),
        "keep": lambda: graph.optimize(keep=True),
        "restore": lambda: graph.restore(["s6"]),
        "plans": graph.plans,
    }
    monkeypatch.setattr("rss.graph.history.past_networks._KEPT_WHOLE_UP_TO", 0)
    server("CREATE (n {rss_earlier_stops: [], capacity_share: 1}) DELETE n")  # names now in use
    costs = []
    for parts in (10, 1_000):
        others = [("m4", f"q{n}", f"v{n + step}") for n in range(parts) for step in (0, 1)]
        graph.load(rss.SupplyNetwork.from_rows([*SMALL_ROWS, ("m2", "p4", "m1"), *others]))
        graph.disrupt(clear=True)
        costs.append(0)
        for name, command in commands.items():
            sent = hits(command)
            assert len(sent["internal/scan_suppliers"]) == 1, name
            costs[-1] += sum(sum(each) for query, each in sent.items() if query not in PASSES)
    assert costs[1] < 1.3 * costs[0]


@pytest.mark.parametrize("worth_two_cores", [0, 10**6])
def test_every_edit_in_cypher_shows(graph, server, monkeypatch, worth_two_cores):
    monkeypatch.setattr("rss.graph.pull.counts._WORTH_TWO_CORES", worth_two_cores)
    graph.load(small())
    edits = [
        f"MATCH {S3} SET s.disrupted = true",
        f"MATCH {S3} SET s.disrupted = 'false'",
        f"MATCH {P3} SET p.weight = 5",
        f"MATCH {M2} SET m.weight = 3",
        # Three that leave the numbers of nodes and relationships as they were.
        f"MATCH {S3}, {P3}<-[r:SUPPLIES]-(), (q:Product {{id: 'm3 | p1'}}) DELETE r "
        "CREATE (s)-[:SUPPLIES]->(q)",
        f"MATCH {S3}-[r:SUPPLIES]->(q {{id: 'm3 | p1'}})<-[:SUPPLIES]-(twin) DELETE r "
        "CREATE (twin)-[:SUPPLIES]->(q)",
        f"MATCH {S3} SET s.name = ' \uff2d1'",
        f"MATCH {M2} CREATE (:Product {{name: 'new'}})-[:REQUIRED_BY]->(m)",
        "CREATE (:Supplier {name: 'new', disrupted: true})",
        f"MATCH {S3} REMOVE s:Supplier",
        f"MATCH {M2} DETACH DELETE m",
    ]
    last = same_status(graph)
    for edit in edits:
        server(edit)
        now = same_status(graph)
        assert now != last, edit
        last = now
        graph.disrupt(["s1"])  # changes no flag
        assert same_status(graph) == now


def test_a_product_that_another_networks_load_removes_is_no_longer_counted(graph, server):
    graph.load(small())
    (other := graph.switch("other")).load(rss.SupplyNetwork.from_rows([("m", "p", None)]))
    server(
        "MATCH (p:Product {network: 'other'}), (m:Manufacturer {id: 'm2'}) "
        "CREATE (p)-[:REQUIRED_BY]->(m)"
    )
    graph.disrupt(["s1"])
    assert same_status(graph)["products"] == 8
    other.load(rss.SupplyNetwork.from_rows([("m", "q", "s")]), replace=True, force=True)
    assert same_status(graph)["products"] == 7


def test_one_of_two_suppliers_with_one_id_is_never_flagged_alone(graph, server):
    graph.load(small())
    server(f"MATCH {P3} CREATE (:Supplier {{id: 's3'}})-[:SUPPLIES]->(p)")
    with pytest.raises(rss.RssError, match="2 supplier nodes are known as 's3'"):
        graph.disrupt(["s3"])


@pytest.mark.parametrize("seed", range(6))
def test_what_is_reached_gives_the_figures_of_the_whole(graph, server, seed):
    network = random_network(seed, suppliers=20, manufacturers=8, tiers=seed % 3)
    graph.load(network)
    rng = np.random.default_rng(seed)
    for stop in (False, True):
        names = rng.choice(network.suppliers, 5).tolist()
        result = (graph.disrupt if stop else graph.restore)([name.upper() for name in names])
        before, flags = network, network.flags_for(names)
        network = network.replace(disrupted=np.where(flags, stop, network.disrupted))
        for cascade in (False, True)[: 1 + network.has_tiers]:
            found = result["cascade"] if cascade else result
            for key, state in (("before", before), ("after", network)):
                assert found[key] == pytest.approx(damage_of(state, Objective(cascade=cascade)))
        sizes = dict(zip(network.suppliers, np.diff(network.supplies.indptr), strict=True))
        changed = [entry["id"] for entry in result["changed"]]
        assert changed == sorted(changed, key=lambda s: (-sizes[s], s))
        assert result["suppliers"] == len(network.suppliers)
    same_status(graph, cascade=True)
    orphaned = np.flatnonzero(Objective().damage(network).orphaned)
    needs = [(network.manufacturers[network.required_by[p]], network.products[p]) for p in orphaned]
    assert server(ORPHANS) == [(" | ".join(need),) for need in needs]

    live, offline = graph.optimize(3, cascade=True), rss.solve(network, 3, cascade=True)
    assert [pick.id for pick in live.suppliers] == [pick.id for pick in offline.suppliers]
    assert vars(live.after) == pytest.approx(vars(offline.after))
    assert graph.explain(live).still_orphaned == rss.explain(network, offline).still_orphaned


def test_a_fingerprint_has_the_weight_of_the_supplied_products_to_the_last_bit(graph, server):
    network = small().replace(product_weight=[1e16, 0.1, 0.1, 0.2, 0.3, 1e-3, 0.7])
    graph.load(network)
    graph.optimize(1)
    lean = damage_only(network).replace(omitted_weight=0.601)
    expected = digest(lean, list(network.counts().values()))
    assert server.value("MATCH (p:RecoveryPlan) RETURN p.fingerprint") == f"damage:{expected}"


def test_the_label_of_orphans_follows_loads_and_merges_and_goes_with_the_network(graph, server):
    graph.load(small())
    assert server(ORPHANS) == [("m1 | p1",), ("m1 | p2",), ("m3 | p2",)]
    graph.merge("s6", ["s5"])
    graph.load(rss.SupplyNetwork.from_rows([("m1", "p2", "s4")]))
    assert server(ORPHANS) == [("m1 | p1",), ("m3 | p1",), ("m3 | p2",)]
    graph.delete()
    assert server("MATCH (n) RETURN labels(n)") == []


def test_a_count_that_an_earlier_release_cached_does_no_harm(graph, server, tmp_path):
    graph.load(small())
    server(
        "MATCH (n:RssNetwork) "
        "CREATE (:RssCensus {network: n.network, revision: n.revision, data: 'wrong'})"
    )
    # That release trusts its count only at the revision at which it was stored.
    is_trusted = "MATCH (n:RssNetwork), (c:RssCensus) RETURN n.revision = c.revision"
    assert same_status(graph)["disrupted"] == 3
    graph.backup(tmp_path / "backup.jsonl")
    assert "RssCensus" not in (tmp_path / "backup.jsonl").read_text()
    assert server.value(is_trusted)
    graph.disrupt(["s4"])
    assert not server.value(is_trusted)
    graph.delete()
    assert server.everything() == ([], [])
