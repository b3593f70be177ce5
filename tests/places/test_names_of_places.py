"""Countries and towns, against facts from an atlas."""

import subprocess
import sys

import numpy as np
import pytest

from rss.messages import places as messages
from rss.messages.message import is_message
from rss.places.coordinates import column_of_degrees, distance_km, point_in
from rss.places.countries import country_code
from rss.places.geonames import TownTable
from rss.places.placing import OUT_OF_RANGE, SWAPPED, UNREADABLE, place
from rss.places.spelling import key_of


@pytest.mark.parametrize(
    ("code", "spellings"),
    [
        ("JP", "jp; JPN; JAPAN ; Japon; Japón; 日本; Nippon; Japan (JP); JP - Japan; Ｊａｐａｎ"),
        ("DE", "DEU; Germany; Deutschland; Allemagne; Niemcy; ドイツ"),
        ("US", "USA; U.S.A.; U.S.; the United States of America; Vereinigte Staaten"),
        ("GB", "UK; GBR; Great Britain; Scotland; Royaume-Uni"),
        ("KR", "South Korea; Korea, Republic of; 대한민국; Südkorea"),
        ("KP", "North Korea"),
        ("CN", "China; P.R. China; 中国; People's Republic of China"),
        ("TW", "Taiwan; 台灣; Taiwan, Province of China"),
        ("VN", "Vietnam; Viet Nam; Việt Nam"),
        ("TR", "Turkey; Türkiye; Turkiye"),
        ("CZ", "Czechia; Czech Republic; Česko"),
        ("AT", "Österreich; Austria"),
        ("NL", "The Netherlands; Netherlands (the); Nederland; Holland"),
        ("NE", "Niger"),
        ("NA", "NA; Namibia"),
        (None, "; N/A; n.a.; Jpaan; JP/CN; Japan (CN); EMEA; 392; unknown"),
    ],
)
def test_spellings_of_a_country(code, spellings):
    found = {text: country_code(text) for text in spellings.split("; ")}
    assert found == dict.fromkeys(found, code)


# Town, region, country -> its point, or the reason why it has none.
ADDRESSES = {
    ("Kumamoto", None, "JPN"): (32.80, 130.71),
    ("KYOTO-SHI", "京都", "日本"): (35.01, 135.77),
    ("名古屋市", None, "JP"): (35.18, 136.91),
    ("Osaka, Japan", None, None): (34.69, 135.50),
    ("80331 Muenchen", "Bayern", "Deutschland"): (48.14, 11.58),
    ("Bien Hoa City", "APAC", "Vietnam"): (10.95, 106.82),
    ("Bangalore", None, "India"): (12.97, 77.59),
    ("St. Louis", "MO", "USA"): (38.63, -90.20),
    ("Houston", None, "US"): (29.76, -95.37),
    ("Houston", "Mississippi", "US"): (33.90, -89.00),
    ("Springfield", "Ohio", "US"): (39.92, -83.81),
    ("Springfield, IL", None, "US"): (39.80, -89.64),
    ("Suzhou", "Anhui Province", "China"): (33.64, 116.98),
    ("Suzhou", "Jiangsu Sheng", "China"): (31.30, 120.60),
    ("Frankfurt (Oder)", None, "DE"): (52.35, 14.55),
    ("Springfield", None, "US"): messages.town_has_namesakes,
    ("Portland", None, "US"): messages.town_has_namesakes,
    ("Suzhou", "N ASIA", "CN"): messages.town_has_namesakes,
    ("Neustadt", None, "DE"): messages.town_has_namesakes,
    ("Chicago", "Texas", "US"): messages.town_not_in_region,
    ("Texas", None, "DE"): messages.town_unknown,
    ("Kumamotto", None, "JP"): messages.town_unknown,
    ("12345", None, "JP"): messages.town_unknown,
    ("Nyroysa", "Nord", "Bouvet Island"): messages.town_unknown,
    ("Kumamoto", None, None): messages.place_has_no_country,
    ("London, CA", None, None): messages.place_has_no_country,
    ("Kumamoto", None, "Jpaan"): messages.place_has_unknown_country,
    (None, "Aichi", "JP"): messages.place_not_given,
}


def test_towns_are_placed_or_left_with_a_reason():
    columns = dict(zip(("City", "state", "country"), zip(*ADDRESSES, strict=True), strict=True))
    places = place(columns, len(ADDRESSES))
    for s, (address, right) in enumerate(ADDRESSES.items()):
        if callable(right):
            assert not places.placed[s] and is_message(places.how[s], right), address
        else:
            assert distance_km(places.latitude[s], places.longitude[s], right) < 8, address


def test_towns_keep_the_coordinates_that_stored_graphs_hold():
    places = place({"city": ["Kumamoto", "Bangalore"], "country": ["JP", "IN"]}, 2)
    assert places.latitude.tolist() == [32.80589, 12.97194]
    assert places.longitude.tolist() == [130.69181, 77.59369]


@pytest.mark.parametrize("country", ["DK", "IS", "TR", "VN"])
def test_the_shipped_search_keys_are_those_that_a_name_gets(country):
    """If this fails after a change to `key_of`, run tools/make_gazetteer.py."""
    table = TownTable(country)
    towns = list(table)
    assert towns
    for town in towns:
        assert town in table.with_key(key_of(town.name))


def test_a_small_district_counts_as_a_place():
    places = place({"city": ["Kabupaten Bandung Barat"], "country": ["ID"]}, 1)
    assert places.how == ["district"]
    assert distance_km(places.latitude[0], places.longitude[0], (-6.87, 107.45)) < 25


def test_coordinates_come_first_and_wrong_ones_are_reported():
    rows = [
        ("35,18", "136,91", None),
        ("33°52'S", "151.2 E", None),
        (0, 0, None),
        (136.9, 35.2, None),
        (400, 35.2, None),
        (35.2, None, None),
        ("soon", "n/a", None),
        (9.18, 48.78, "DE"),
        (48.78, 9.18, "DE"),
    ]
    places = place(dict(zip(("lat", "lng", "country"), zip(*rows, strict=True), strict=True)), 9)
    assert places.latitude[:2] == pytest.approx([35.18, -33.8667], abs=1e-4)
    assert places.longitude[:2] == pytest.approx([136.91, 151.2])
    assert np.flatnonzero(places.placed).tolist() == [0, 1, 7, 8]
    assert places.faults == {3: SWAPPED, 4: OUT_OF_RANGE, 5: UNREADABLE, 6: UNREADABLE, 7: SWAPPED}
    assert np.isnan(column_of_degrees([True, "35 E", "35°61'"], "NS")).all()


@pytest.mark.parametrize(
    "text",
    ["-35.5,136.25", " -35.5 , 136.25", "-35,5; 136,25", "-35,5, 136,25", "-35.5 136.25",
     "35.5°S 136.25°E", "35.5 S, 136.25 E", "136.25E 35.5S", "35°30'S 136°15'E", "(−35.5, 136.25)",
     "S35.5 E136.25"],
)  # fmt: skip
def test_ways_to_write_a_point(text):
    assert point_in(text) == (-35.5, 136.25)


def test_distances_across_the_date_line_and_a_pole():
    degree = 111.195
    assert distance_km(0, 179.5, (0, -179.5)) == pytest.approx(degree, abs=0.01)
    assert distance_km(89, 0, (89, 180)) == pytest.approx(2 * degree, abs=0.01)
    assert distance_km(51.5074, -0.1278, (48.8566, 2.3522)) == pytest.approx(343.6, abs=0.5)


def test_no_data_of_places_is_read_until_it_is_needed():
    program = """if True:
        import sys, rss
        network = rss.generate(0.05)
        assert rss.suppliers(network, where="country=JP").suppliers
        print([*{"shapely", "rss.places.gazetteer", "rss.places.regions"} & sys.modules.keys()])
    """
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
