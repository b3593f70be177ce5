"""Coordinates that are far from their supplier's own town, region or country."""

import numpy as np
import pytest

import rss
from rss.messages import places as messages
from rss.places.coordinates import distance_km
from rss.places.nearest import PointIndex
from rss.places.placing import SWAPPED, place

SIGN = messages.coordinates_have_wrong_sign()
TOWN = messages.coordinates_far_from_town()
REGION = messages.coordinates_far_from_region()
COUNTRY = messages.coordinates_far_from_country()
COLUMNS = ("city", "state", "country", "latitude", "longitude")

WRONG = {
    ("Toledo", "Ohio", "US", 41.65, 83.54): SIGN,
    ("Campinas", None, "Brasil", 22.91, -47.06): SIGN,
    ("Rosario", None, "AR", 32.95, 60.64): SIGN,
    ("Bristol", None, "UK", 51.45, 2.59): SIGN,
    ("Zaragoza", None, "ES", 41.65, 0.88): SIGN,  # still in Spain
    ("Surabaya, Indonesia", None, None, "7,25", "112,75"): SIGN,
    (None, None, "AU", 33.87, 151.21): SIGN,
    ("Erzincan", None, "TR", 39.75, -39.49): SIGN,
    ("Trabzon", None, "TR", 39.72, 41.00): SWAPPED,  # still in Turkey
    ("Jena", None, "DE", 11.59, 50.93): SWAPPED,
    ("Toledo", "Ohio", "US", 39.86, -4.03): COUNTRY,  # the one in Spain
    ("Dhaka", None, "Bangladesh", 28.61, 77.21): COUNTRY,
    ("No such town", None, "VN", 13.75, 100.50): COUNTRY,
    (None, None, "DE", 48.86, 2.35): COUNTRY,
    (None, None, "JP", 10.0, -140.0): COUNTRY,
    ("Suzhou", "Jiangsu", "CN", 33.64, 116.98): TOWN,  # the one in Anhui
    ("Springfield", "OH", "US", 39.80, -89.64): REGION,
    ("Dongguan", None, "China", 30.59, 114.31): TOWN,
    ("Houston", "TX", "US", 32.78, -96.80): TOWN,
    ("Wapakoneta", "Ohio", "US", 34.05, -118.24): REGION,
    (None, "Guangdong", "CN", 31.23, 121.47): REGION,
    ("Industrial Estate", "Bayern", "DE", 53.55, 9.99): REGION,
}
RIGHT = [
    # At a border.
    ("El Paso", "TX", "US", 31.75, -106.48),
    (None, None, "CH", 47.59, 7.59),
    (None, None, "CA", 42.32, -83.04),
    ("Kansas City", "Kansas", "US", 39.10, -94.58),
    (None, None, "SG", 1.45, 103.78),
    # On islands, in territories and at sea.
    ("Honolulu", "HI", "US", 21.31, -157.86),
    (None, None, "ES", 28.12, -15.43),
    (None, None, "PT", 37.74, -25.67),
    (None, None, "CL", -27.15, -109.43),
    (None, None, "FJ", -16.80, -179.98),
    ("San Juan", "PR", "US", 18.47, -66.11),
    ("Saint-Denis", None, "France", -20.88, 55.45),
    ("Hsinchu", "Taiwan", "China", 24.80, 120.97),
    (None, None, "Denmark", 64.18, -51.72),
    (None, None, "NO", 56.55, 3.21),
    # Far from any town.
    (None, "Western Australia", "AU", -21.72, 122.21),
    (None, "Nunavut", "CA", 71.32, -79.21),
    (None, None, "RU", 73.5, 80.5),
    (None, None, "DZ", 24.0, 1.0),
    # Namesakes, villages that rss does not know, and districts.
    ("Portland", None, "US", 43.66, -70.26),
    ("Paris", None, "US", 33.66, -95.56),
    ("Frankfurt", None, "DE", 52.35, 14.55),
    ("Suzhou", None, "CN", 33.64, 116.98),
    ("Dallas", "WI", "US", 45.26, -91.81),
    ("Saint Charles", "IL", "US", 41.91, -88.31),
    ("Chongqing", None, "CN", 30.81, 108.41),
    ("Ibaraki", None, "JP", 36.40, 140.53),
    ("Washington County", None, "US", 35.98, -94.22),
    # Regions that are a firm's own, and addresses that say too little.
    ("Milano", "NA", "IT", 45.46, 9.19),
    (None, "AP", "IN", 28.61, 77.21),
    (None, "Central", "GH", 9.40, -0.84),
    ("Toledo", None, None, 41.65, 83.54),
    (None, None, "Bouvet Island", -54.42, 3.36),
]


def faults_of(rows):
    attributes = dict(zip(COLUMNS, zip(*rows, strict=True), strict=True))
    faults = place(attributes, len(rows)).faults
    return {row: faults.get(position) for position, row in enumerate(rows)}


def test_wrong_coordinates_are_found_with_their_cause():
    assert faults_of(list(WRONG)) == WRONG


def test_right_coordinates_raise_no_doubt():
    assert faults_of(RIGHT) == dict.fromkeys(RIGHT)


def test_of_the_suppliers_at_one_address_only_the_wrong_one_is_named():
    rows = [("Lyon", None, "FR", 45.76, east) for east in (4.84, -4.84, 4.9)]
    assert list(faults_of(rows).values()) == [None, SIGN, None]


def test_the_nearest_point_is_that_of_a_plain_calculation():
    rng = np.random.default_rng(0)
    north, east = rng.uniform(-90, 90, 80), rng.uniform(-180, 180, 80)
    plain = distance_km(north[50:, None], east[50:, None], (north[:50], east[:50])).min(axis=1)
    assert PointIndex(north[:50], east[:50]).km_from(north[50:], east[50:]) == pytest.approx(plain)


AROUND_TOLEDO = {
    "type": "Polygon",
    "coordinates": [[[-84, 41], [-83, 41], [-83, 42], [-84, 42], [-84, 41]]],
}
EVENTS = [{"near": (41.65, -83.54), "km": 50}, {"area": AROUND_TOLEDO}]


@pytest.fixture
def network():
    suppliers = {
        "Kettle Gears": ("Toledo", "Ohio", "US", 41.65, 83.54),
        "Lowen Seals": ("Lyon", None, "FR", 45.76, 4.84),
        "Marrow Drives": ("Toledo", "Ohio", "US", 41.66, -83.55),
        "Norrin Optics": ("Toledo", "Ohio", "US", 46.44, -122.85),
    }
    network = rss.SupplyNetwork.from_rows([("North", "gear", name) for name in suppliers])
    columns = zip(*map(suppliers.get, network.suppliers), strict=True)
    return network.replace(attributes=dict(zip(COLUMNS, map(list, columns), strict=True)))


def check_warnings(found):
    assert [supplier.id for supplier in found.suppliers] == ["Marrow Drives"]
    sign, town = found.warnings
    assert "Kettle Gears" in sign and "Norrin Optics" in town


@pytest.mark.parametrize("event", EVENTS)
def test_a_selection_by_place_names_the_misplaced_suppliers(network, event):
    check_warnings(rss.suppliers(network, **event))


@pytest.mark.parametrize("event", EVENTS)
def test_a_stored_graph_names_them_too(graph, network, event):
    graph.load(network)
    check_warnings(graph.suppliers(**event))
    warnings = graph.disrupt(dry_run=True, **event)["warnings"]
    assert any("Kettle Gears" in warning for warning in warnings)
