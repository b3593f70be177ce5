"""Countries and towns, against facts from an atlas."""

import subprocess
import sys

import numpy as np
import pycountry
import pytest

import rss
from rss.messages import places as messages
from rss.messages.message import is_message
from rss.places import taiwan
from rss.places.areas import area_of
from rss.places.coordinates import column_of_degrees, distance_km, point_in
from rss.places.countries import country_code
from rss.places.geonames import TownTable
from rss.places.placing import OUT_OF_RANGE, SWAPPED, UNREADABLE, place
from rss.places.region_names import FURTHER_NAMES
from rss.places.regions import regions_of
from rss.places.spelling import key_of
from tests.networks import small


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
        ("TW", "Taiwan; 台灣; Taiwan, Province of China; R.O.C.; Taiwan, R.O.C."),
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
    ("San Juan", "PR", "US"): (18.47, -66.11),
    ("San Juan, Puerto Rico", None, "USA"): (18.47, -66.11),
    ("San Juan", "TX", "US"): (26.19, -98.16),
    ("Hagatna", "US-GU", "US"): (13.48, 144.75),
    ("Tainan", "Taiwan", "China"): (22.99, 120.21),
    ("Tainan", "台湾省", "China"): (22.99, 120.21),
    ("Kowloon", "Hong Kong SAR", "China"): (22.32, 114.18),
    ("Hong Kong", None, "China"): (22.28, 114.17),
    ("Saint-Denis", "La Réunion", "France"): (-20.88, 55.45),
    ("Essen", "Niedersachsen", "DE"): (52.72, 7.94),
    ("Essen", "NRW", "DE"): (51.46, 7.01),
    ("Frankfurt, Hessen", None, "DE"): (50.12, 8.68),
    ("Gwangju", "경기도", "KR"): (37.41, 127.26),
    ("Ibaraki", "大阪府", "JP"): (34.82, 135.57),
    ("Zhongli District", "Taoyuan City", "R.O.C."): (24.96, 121.22),
    ("竹南鎮", None, "TW"): (24.69, 120.87),
    ("Shenzhen China", None, None): (22.55, 114.07),
    ("Shenzhen China", None, "CN"): (22.55, 114.07),
    ("熊本、日本", None, None): (32.80, 130.71),
    ("Dayton, Ohio, USA", None, None): (39.76, -84.19),
    ("Ciudad de México", None, "MX"): (19.43, -99.13),
    ("Houston", "North America", "US"): (29.76, -95.37),
    ("Houston", "048", "US"): (29.76, -95.37),
    ("Houston", "NULL", "US"): (29.76, -95.37),
    ("Houston", "Missisipi", "US"): messages.town_region_unknown,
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


@pytest.mark.parametrize(
    "country",
    ["AT", "CH", "CZ", "DE", "EG", "ES", "HR", "IT", "KR", "MX", "PL", "SE", "SK", "TR", "UA"],
)
def test_every_region_is_known_by_its_own_name(country):
    listed = pycountry.subdivisions.get(country_code=country)
    names = [region.name.split("[")[0] for region in listed if not region.parent_code]
    assert [name for name in names if regions_of(country).km_outside(name, []) is None] == []


def test_each_further_name_leads_to_a_region_of_geonames():
    for code, names in FURTHER_NAMES.items():
        assert pycountry.subdivisions.get(code=code), code
        assert all(regions_of(code[:2]).has(name) for name in names.split("; ")), code


@pytest.mark.parametrize(
    ("country", "region", "inside", "outside"),
    [
        ("RU", "Свердловская область", (56.84, 60.61), (55.75, 37.62)),
        ("UA", "Львівська обл.", (49.84, 24.03), (50.45, 30.52)),
        ("TH", "ชลบุรี", (13.36, 100.98), (18.79, 98.98)),
        ("TH", "จังหวัดระยอง", (12.68, 101.26), (18.79, 98.98)),
        ("GR", "Κεντρική Μακεδονία", (40.64, 22.94), (37.98, 23.73)),
        ("EG", "الإسكندرية", (31.20, 29.92), (30.04, 31.24)),
        ("IN", "महाराष्ट्र", (18.52, 73.86), (12.97, 77.59)),
        ("IR", "اصفهان", (32.65, 51.67), (35.69, 51.39)),  # its code in ISO has changed
        ("RO", "Județul Cluj", (46.77, 23.60), (44.43, 26.10)),
        ("FI", "Pirkanmaa", (61.50, 23.76), (60.17, 24.94)),
        ("DK", "Midtjylland", (56.16, 10.21), (55.68, 12.57)),
        ("BG", "Пловдив", (42.14, 24.75), (43.21, 27.91)),
    ],
)
def test_a_region_in_its_own_language_holds_its_city(country, region, inside, outside):
    km_inside, km_outside = regions_of(country).km_outside(region, [inside, outside])
    assert km_inside == 0 and km_outside > 50


def test_the_districts_of_taiwan_are_placed():
    for names, point in taiwan.DISTRICTS.items():
        for name in names.split("; "):
            places = place({"city": [name], "country": ["TW"]}, 1)
            assert distance_km(places.latitude[0], places.longitude[0], point) < 8, name


@pytest.mark.parametrize(
    ("near", "town", "doubt"),
    [
        ("Ibaraki, Japan", "Ibaraki, Osaka, JP", "town_has_a_regions_name"),
        ("Mie, Japan", "Mie, Oita, JP", "town_has_a_regions_name"),
        ("Hubei, China", "Hubei, Shanxi, CN", "town_has_a_regions_name"),
        ("Henan, China", "Hengyang, Hunan, CN", "town_has_a_regions_name"),
        ("Delaware, USA", "Delaware, Ohio, US", "town_has_a_regions_name"),
        ("Kumamoto, Nowhere, Japan", "Kumamoto, Kumamoto, JP", "town_taken_without_its_region"),
        ("Ibaraki, Osaka, Japan", "Ibaraki, Osaka, JP", None),
        ("Ibaraki City, Japan", "Ibaraki, Osaka, JP", None),
        ("熊本、日本", "Kumamoto, Kumamoto, JP", None),
        ("Shenzhen China", "Shenzhen, Guangdong, CN", None),
        ("San Juan, PR, US", "San Juan, San Juan, PR", None),
        ("Tainan, Taiwan, China", "Tainan, Taiwan, TW", None),
    ],
)
def test_the_town_that_was_taken_is_named_with_its_region(near, town, doubt):
    circle = area_of(near, 5, None, None)
    assert circle.town == town
    doubts = [warning.facts["doubt"].code for warning in circle.warnings]
    assert doubts == ([doubt] if doubt else [])


def test_a_supplier_whose_town_has_a_regions_name_gets_a_warning():
    towns = {"city": ["Ibaraki", "Mie", *["Kyoto"] * 4], "country": ["JP"] * 6}
    [warning] = rss.suppliers(small().replace(attributes=towns), near="36.4,140.5", km=50).warnings
    assert (warning.code, warning.facts["count"]) == ("suppliers_have_doubtful_towns", 2)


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
