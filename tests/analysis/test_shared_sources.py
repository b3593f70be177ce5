"""Products whose sources share a parent, an area or a country."""

import random

import rss
from rss.places.coordinates import distance_km


def network_of(sources, **attributes):
    rows = [("Plant", part, supplier) for part, names in sources.items() for supplier in names]
    network = rss.SupplyNetwork.from_rows(rows)
    return network.replace(
        attributes={key: list(map(by.get, network.suppliers)) for key, by in attributes.items()}
    )


def shared(network, **options):
    return {(e.product, e.shared): e.value for e in rss.critical(network, **options).shared_sources}


def test_it_equals_a_calculation_with_sets():
    rng = random.Random(0)
    firms = [f"S{n}" for n in range(12)]
    codes = {"JP": "JP", "Japan": "JP", "DEU": "DE", "Germany": "DE", "n/a": None, None: None}
    country = {firm: rng.choice(list(codes)) for firm in firms}
    parent = {firm: rng.choice(["Elm", "ELM", "Oak", None]) for firm in firms}
    sources = {f"P{n}": rng.sample(firms, rng.randint(1, 4)) for n in range(300)}
    network = network_of(sources, country=country, parent=parent).with_disruption(firms[:2])
    expected = set()
    for part, names in sources.items():
        up = tuple(sorted(set(names) - set(firms[:2])))
        for kind, values in (
            ("country", {codes[country[s]] for s in up}),
            ("parent", {parent[s] and parent[s].lower() for s in up}),
        ):
            if len(up) > 1 and len(values) == 1 and None not in values:
                expected.add((part, kind, up))
    assert {kind for _, kind, _ in expected} == {"country", "parent"}
    for options in ({}, {"horizon": 10}):
        found = rss.critical(network, **options).shared_sources
        assert {(e.product, e.shared, tuple(sorted(e.suppliers))) for e in found} == expected


def test_a_parent_that_supplies_too_belongs_to_its_family():
    sources = {"nut": ["Elm", "Elm Leeds"], "pin": ["Elm Leeds", "Twig"], "cog": ["Elm", "Oak"]}
    parent = {"Elm Leeds": "elm", "Twig": "Elm Leeds"}
    assert shared(network_of(sources, parent=parent)) == {
        ("nut", "parent"): "Elm",
        ("pin", "parent"): "Elm",
    }
    circle = network_of({"nut": ["A", "B"]}, parent={"A": "B", "B": "A"})
    assert list(shared(circle)) == [("nut", "parent")]


def test_an_area_is_found_from_places_across_the_date_line():
    east = {"A": 179.9, "B": -179.8, "C": 178.0}
    sources = {"near": "AB", "far": "AC", "unplaced": "ABD"}
    network = network_of(sources, longitude=east, latitude=dict.fromkeys(east, -16.8))
    ((key, middle),) = shared(network).items()
    assert key == ("near", "area")
    assert distance_km(-16.8, -179.95, tuple(map(float, middle.split(",")))) < 1


def test_it_is_shown_only_where_there_is_something_to_show():
    sources = {"nut": ["A", "B"], "pin": ["A"]}
    plain, zoned = network_of(sources), network_of(sources, area={"A": "Kanto", "B": "kanto"})
    assert rss.critical(plain).to_dict()["shared_sources"] == []
    assert "several" not in repr(rss.critical(plain))
    assert "1 product has several operating suppliers, but all in one area" in repr(
        rss.critical(zoned)
    )
    assert rss.critical(zoned).to_frame().equals(rss.critical(plain).to_frame())
    assert rss.critical(zoned).to_frame("shared_sources")["suppliers"].to_list() == [["A", "B"]]
