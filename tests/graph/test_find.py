"""Selecting in a stored network, and the points that speed it up."""

import json
from pathlib import Path

import numpy as np
import pytest

import rss
from rss.graph import queries
from rss.places.placing import SOURCES
from tests import naive
from tests.networks import random_network, small

EXAMPLES = Path(__file__).parents[2] / "examples"
EVERYTHING = "MATCH (n) RETURN labels(n), properties(n) ORDER BY elementId(n)"


def placed():
    return small().replace(
        attributes={
            "latitude": [35.0, "35,1", 35.2, 48.0, None, None],
            "longitude": [137.0, "137,1", 137.2, 9.0, None, None],
            "tier": [1, 2, 1, 1, 1, 2],
        }
    )


def ids(result):
    return [supplier.id for supplier in result.suppliers]


@pytest.mark.parametrize("seed", range(3))
def test_the_graph_selects_as_the_arrays_do(graph, seed):
    network, rng = random_network(seed, suppliers=40, manufacturers=30), np.random.default_rng(seed)
    count = len(network.suppliers)
    north = [None, 95, *rng.uniform(-90, 90, count - 2).tolist()]
    east = [None, 200, *rng.uniform(-180, 180, count - 2).tolist()]
    network = network.replace(attributes={"lat": north, "lon": east})
    graph.load(network)
    box = [[120, -50], [-130, -50], [-130, 60], [120, 60], [120, -50]]
    for selectors in (
        {},
        {"pattern": "s1", "where": "lat>0"},
        {"area": {"type": "Polygon", "coordinates": [box]}},
        {"near": (0, 180), "km": 7000, "unplaced": True},
        {"near": (85, 0), "km": 6000},
        *({"near": (north[s], east[s]), "km": km} for s in range(2, 8) for km in (0, 3000)),
    ):
        assert graph.suppliers(**selectors) == rss.suppliers(network, **selectors), selectors


def test_points_are_stored_apart_from_attributes_and_plans(graph, server, run, tmp_path):
    graph.load(small())
    graph.optimize(1)
    graph.load(placed())
    assert not graph.plan().stale
    near = "point.distance(s.rss_place, point({latitude: 35, longitude: 137})) < 20000"
    assert server(f"MATCH (s:Supplier) WHERE {near} RETURN s.id ORDER BY s.id") == [
        ("s1",),
        ("s2",),
    ]
    assert set(graph.pull().attributes) == {"latitude", "longitude", "tier"}
    run("export", "-o", tmp_path / "all.csv")
    assert "rss_place" not in (tmp_path / "all.csv").read_text()
    before = server(EVERYTHING)
    graph.load(placed())
    assert server(EVERYTHING) == before


def test_a_point_is_not_trusted_once_its_attributes_change(graph, server):
    def points():
        return {row["id"]: row["latitude"] for row in graph.query("places") if row["latitude"]}

    graph.load(placed())
    assert points() == {"s1": 35, "s2": 35.1, "s3": 35.2, "s4": 48}
    server("MATCH (s:Supplier {id: 's4'}) SET s.latitude = 35.05, s.longitude = 137")
    server("MATCH (s:Supplier {id: 's1'}) SET s.latitude = 10")
    server("MATCH (s:Supplier {id: 's2'}) REMOVE s.latitude, s.longitude")
    server("MATCH (s:Supplier {id: 's5'}) SET s.town = 'Nagoya', s.country = 'Japan'")
    assert points() == {"s3": 35.2}
    result = graph.suppliers(near="35,137", km=50)
    assert (ids(result), result.unplaced, result.total) == (["s4", "s5", "s3"], 2, 6)
    graph.disrupt(near="35,137", km=50)
    assert points() == pytest.approx({"s1": 10, "s3": 35.2, "s4": 35.05, "s5": 35.18}, abs=0.01)


def test_the_ready_query_reads_the_attributes_that_place_a_supplier():
    lines = [f"coalesce({', '.join(f's.{name}' for name in names)})" for names in SOURCES.values()]
    assert ",\n  ".join(lines) in queries.source("places")


def test_a_dry_run_says_what_the_real_one_does_and_writes_nothing(graph, server):
    graph.load(placed())
    for change, down in (
        (lambda **more: graph.disrupt(["s5"], near="35,137", km=50, **more), "s1 s2 s3 s5 s6"),
        (
            lambda **more: graph.restore([], near="35,137", km=50, where="tier=1", **more),
            "s2 s5 s6",
        ),
        (lambda **more: graph.disrupt(pattern="4", clear=True, recovery_days=3, **more), "s4"),
    ):
        stored, before = server(EVERYTHING), graph.pull()
        rehearsal = change(dry_run=True)
        assert server(EVERYTHING) == stored
        done, after = change(), graph.pull()
        assert done == rehearsal | {"dry_run": False}
        assert naive.disrupted(after) == set(down.split())
        changed = naive.disrupted(before) ^ naive.disrupted(after)
        assert set(done.to_frame()["id"]) == changed
        assert done["newly_disrupted"] + done["restored"] == len(changed)
        for key, network in (("before", before), ("after", after)):
            assert done[key]["objective"] == pytest.approx(naive.figures(network, theta=0.5)[2])
            assert done[key].items() <= rss.status(network).to_dict().items()


def test_the_damage_follows_tiers_and_a_bad_weight_does_not_stop_a_disruption(graph, server):
    graph.load(random_network(3, tiers=True))
    after = graph.disrupt(targeted=1, clear=True)["cascade"]["after"]
    status = graph.status(cascade=True).to_dict()  # adds the same weights in another order
    assert after == pytest.approx({key: status[key] for key in after}, rel=1e-15, abs=0)
    server("MATCH (p:Product) SET p.weight = '2 kg'")
    result = graph.disrupt(clear=True)
    assert (result["restored"], result["after"]) == (1, None)
    assert "could not be measured" in repr(result) + result._repr_html_()


def test_bad_selectors_change_nothing(graph, server, run, tmp_path):
    graph.load(placed())
    (tmp_path / "cut.json").write_text('{"type": "Polygon", "coordinates": [[[1')
    stored = server(EVERYTHING)
    for flags, status in (
        (("--area", tmp_path / "cut.json"), 1),
        (("--near", "137,35", "--km", 5), 2),
        (("--near", "9,48", "--km", 5), 1),
        (("--near", "35,137"), 2),
        (("--where", "tier>5"), 1),
        (("--where", "tier="), 1),
        (("--where", "tier"), 2),
        (("--pattern", "nobody"), 1),
    ):
        run("disrupt", "--clear", *flags, status=status)
        run("restore", "s1", *flags, status=status)
    assert server(EVERYTHING) == stored


def test_a_country_in_three_spellings(server, run, run_json, tmp_path):
    rows = ["North,Bearing,Alder,JP", "North,Gasket,Cedar,Japan", "South,Motor,Dune,JPN"]
    rows += ["South,Shaft,Elm,DE", "South,Belt,Fir,"]
    (tmp_path / "t.csv").write_text("\n".join(["Plant,Part,Supplier,Supplier Country", *rows]))
    run("load", tmp_path / "t.csv")
    done = run("disrupt", "--where", "country=JP", "--json")
    assert json.loads(done.stdout).items() >= {"disrupted": 3, "unknown": {"country": 1}}.items()
    assert "1 supplier has no known country, and may be hit too: Fir." in done.stderr
    assert len(run_json("critical", "--by", "country")["groups"]) == 2


def test_files_and_the_graph_give_the_same_json(server, run, run_json):
    files = EXAMPLES / "supply.csv", EXAMPLES / "sites.csv"
    for file in files:
        run("load", file)
    flags = "suppliers", "--area", EXAMPLES / "flood.geojson"
    live, read = run_json(*flags), run_json(*flags, "--input", files[0], "--input", files[1])
    assert live | {"network": "supply"} == read
    assert [s["id"] for s in live["suppliers"]] == ["Hoshino Magnetics", "Minato Cells"]
    assert run_json("disrupt", *flags[1:])["unplaced"] == live["unplaced"] == 2


def test_a_graph_that_no_load_made_gets_no_points(server):
    server(
        "CREATE (:Supplier {name: 'a', Latitude: 35, Longitude: 137})-[:SUPPLIES]->"
        "(p:Product {name: 'p'})-[:REQUIRED_BY]->(:Manufacturer {name: 'm'}), "
        "(p)-[:REQUIRED_BY]->(:Manufacturer {name: 'n'})"
    )
    with rss.connect() as graph:
        assert graph.suppliers() == rss.suppliers(graph.pull())
        assert graph.disrupt(near=(35, 137), km=1)["after"]["unfilled_manufacturers"] == 2
    assert server("MATCH (s:Supplier) RETURN s.rss_place") == [(None,)]


def test_a_point_of_an_earlier_release_hides_no_supplier(graph, server):
    graph.load(placed())
    server("""
        MATCH (s:Supplier {id: 's1'})
        SET s.rss_place = point({latitude: 26, longitude: -98}) REMOVE s.rss_place_version
    """)
    assert "s1" in ids(graph.suppliers(near=(35, 137), km=20))
    graph.load(placed())
    assert server("MATCH (s:Supplier {id: 's1'}) RETURN s.rss_place.latitude") == [(35,)]
