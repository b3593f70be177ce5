"""The map and the leads, on networks that are awkward or large."""

import re

import numpy as np
import pytest

import rss
from rss.progress import silent
from rss.report import leads
from rss.report.places_map import places_map


def placed(latitude, longitude, disrupted=None):
    names = [f"s{number:06}" for number in range(len(latitude))]
    network = rss.SupplyNetwork.from_rows(("m", name[-2:], name) for name in names)
    down = np.ones(len(names), bool) if disrupted is None else disrupted
    return network.replace(disrupted=down, attributes={"lat": latitude, "lon": longitude})


def test_an_event_across_the_date_line_stays_in_one_small_frame():
    svg = places_map(placed([-17.8, -16.8, -18.2], [178.0, 179.9, -178.8])).svg
    (dots,) = re.findall(r'data-state="stopped" d="([^"]*)"', svg)
    west, _, east = (int(x) for x in re.findall(r"M(\d+)", dots))
    assert "FIJI" in svg
    assert 100 < west < 300 < 700 < east < 900


@pytest.mark.parametrize(
    "points",
    [[(89.9, 0)], [(-89, 10), (89, -170)], [(0, 180), (1, -180)], [(5, 0), (5, 120), (5, -120)]],
)
def test_every_disrupted_supplier_is_inside_the_frame(points):
    svg = places_map(placed(*zip(*points, strict=True))).svg
    assert svg.count("h0") == len(points)
    assert "nan" not in svg


def test_suppliers_without_a_place_are_counted_and_no_place_gives_no_map():
    assert places_map(placed([35, None], [135, None])).unplaced == 1
    assert places_map(placed([35, None], [135, None], [False, True])) is None
    assert places_map(rss.generate(0.05)) is None


def test_the_map_of_a_large_network_stays_small():
    rng, count = np.random.default_rng(0), 60_000
    network = placed(
        rng.uniform(-60, 70, count), rng.uniform(-180, 180, count), rng.random(count) < 0.5
    )
    assert len(places_map(network).svg) < 300_000


def test_the_leads_are_those_of_alternatives_and_stay_true_among_fewer_buyers(monkeypatch):
    network = rss.generate(2)
    network = network.replace(disrupted=np.diff(network.supplies.indptr) > 4)
    plan = rss.solve(network, 0)
    everything = rss.alternatives(network, plan=plan, top=3).products
    found = leads.shortlist(network, plan, silent)
    ids = {(e.manufacturer, e.product): [lead.id for lead in e.candidates] for e in everything}
    assert (len(found.products), found.missing, found.buyers) == (6, len(everything), None)
    assert all(
        ids[e.manufacturer, e.product] == [c.id for c in e.candidates] for e in found.products
    )

    monkeypatch.setattr(leads, "_MOST_EDGES", 10_000)
    found = leads.shortlist(network, plan, silent)
    assert len(found.products) == 6
    assert found.buyers < len(network.manufacturers)
    for entry in found.products:
        supplier = network.suppliers.index(entry.candidates[0].id)
        assert not network.disrupted[supplier]
        assert entry.product in {network.products[p] for p in network.supplies[[supplier]].indices}
