import json

import pytest

import rss
from rss.analysis.groups import groups_by
from rss.errors import message_of
from rss.places.placing import SWAPPED
from tests.networks import small


def described(**attributes):
    return small().replace(attributes=attributes)


def found(network, *pattern, **selectors):
    listed = rss.suppliers(network, *pattern, **selectors).suppliers
    return "".join(supplier.id[1] for supplier in listed)


def refusal(network, **selectors):
    with pytest.raises(rss.RssError) as caught:
        rss.suppliers(network, **selectors)
    return message_of(caught.value)


def test_the_list_and_its_frame():
    result = rss.suppliers(described(products=[1, "two", None, 4, float("nan"), 6]))
    assert [(s.id, s.disrupted, s.products, s.latitude) for s in result.suppliers[:3]] == [
        ("s1", True, 1, None),
        ("s2", True, 2, None),
        ("s3", False, 2, None),
    ]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["unplaced"] == 6
    frame = result.to_frame()
    assert frame["products"].to_list() == [1, 2, 2, 1, 1, 1]
    assert frame["supplier_products"].to_list() == ["1", "two", None, "4", None, "6"]
    assert rss.suppliers(small(), "nobody").to_frame().shape == (0, 10)


def test_patterns():
    names = ["Müller GmbH", "MULLER AG", "Acme [old]", "5* Hotels", "<b>Acme</b>", "x"]
    network = small().replace(supplier_names=names)
    wanted = {"muller": "12", "m*g": "2", "[old]": "3", "5*": "4", "S6": "6", "?cme*": "3", ".": ""}
    assert {pattern: found(network, pattern) for pattern in wanted} == wanted
    assert "<b>Acme" not in rss.suppliers(network)._repr_html_()


@pytest.mark.parametrize(
    ("where", "right"),
    [
        ("spend>1200", "36"),
        ("spend >= 1,200", "236"),
        ("spend<900.5", "1"),
        (["spend>900", "spend<2e3"], "26"),
        ("spend!=900", "2346"),
        ("risk<=5%", "123"),
        ("risk>0.2", "56"),
        ("recovery_cost>=1", "123456"),
        ("disrupted=true", "126"),
        (["size=>50", "size=<10"], "12"),
        ("size=a=b", "3"),
        ({"size": ">50"}, "1"),
        ({"size": [">=5", "<10"]}, "24"),
        ("odd>=yes", "1"),
        ("size=", "56"),
    ],
)
def test_conditions(where, right):
    network = described(
        spend=[900, "1,200", 2000.0, "tbd", None, "1 500"],
        risk=["5%", "0,05", 0.01, "0,125", "1.000,5", 0.3],
        size=[">50", "<10", "a=b", ">=5", None, None],
        **{"odd>": ["yes", *["no"] * 5]},
    )
    assert found(network, where=where) == right


@pytest.mark.parametrize(
    ("where", "code"),
    [
        ("country", "where_is_no_condition"),
        ("=JP", "where_is_no_condition"),
        (5, "where_is_no_condition"),
        ("recovery_cost>much", "where_limit_is_no_number"),
        ("name>5", "where_attribute_holds_no_number"),
        ("spend>5", "unknown_attribute"),
    ],
)
def test_bad_conditions(where, code):
    assert refusal(small(), where=where).code == code


def test_a_country_is_one_in_any_spelling_and_the_unknown_are_counted():
    spellings = ["JP", "Japan", "日本", "DE", None, "Jpaan"]
    network = described(country=spellings, code=spellings, tier=[1, 1, 1, 1, 1, 2])
    assert found(network, where={"Country": "JPN"}) == "123"
    assert found(network, where="country!=Deutschland") == "1236"
    assert found(network, where="country=") == "56"
    assert found(network, where="country=jpaan") == "6"
    assert found(network, where="code=JP") == "1"
    result = rss.suppliers(network, where="country=JP")
    assert result.unknown == {"country": 2}
    (warning,) = result.warnings
    assert warning.code == "suppliers_without_value_may_be_hit"
    assert (warning.facts["first"], warning.facts["count"]) == (["s5", "s6"], 2)
    assert warning in repr(result)
    assert rss.suppliers(network, where=["country=JP", "tier=1"]).unknown == {"country": 1}
    names, members = groups_by(network, "country")
    assert (names, members.tolist()) == (["DE", "JP", "Jpaan"], [1, 1, 1, 0, -1, 2])


def test_two_spellings_of_a_suppliers_country_agree_and_two_countries_do_not(tmp_path):
    rows = "plant,part,supplier,supplier_country\nN,a,s1,JP\nN,b,s1,Japan\nN,a,s2,JP\nN,b,s2,CN\n"
    (tmp_path / "t.csv").write_text(rows)
    result = rss.suppliers(rss.read(tmp_path / "t.csv").network, where="country=JPN")
    assert ([s.id for s in result.suppliers], result.unknown) == (["s1"], {"country": 1})


def test_by_distance_nearest_first_with_the_unplaced_counted():
    network = described(
        latitude=[-17, "-17,0", -17, 40, None, None],
        longitude=[-179.5, "179,9", 178, 0, None, None],
        tier=[1, 1, 1, 1, 1, 2],
    )
    near = {"near": "-17,180", "km": 100}
    result = rss.suppliers(network, **near)
    assert [(s.id, round(s.km)) for s in result.suppliers] == [("s2", 11), ("s1", 53)]
    assert result.unplaced == 2
    assert result.warnings[0].code == "suppliers_without_place_may_be_hit"
    assert rss.suppliers(network, **near, unplaced=True).warnings == []
    assert found(network, **near, unplaced=True) == found(network, unplaced=True) == "56"
    assert found(network, **near, where="tier=1", unplaced=True) == "5"


def test_swapped_coordinates_are_refused():
    north, east = [48.8, 48.1, 52.5, 50.1, 51.0, 53.5], [9.2, 11.6, 13.4, 8.7, 7.0, 10.0]
    result = rss.suppliers(described(latitude=north, longitude=east), near="9.2,48.8", km=20)
    assert not result.suppliers
    assert [(w.code, w.facts["count"]) for w in result.warnings] == [
        ("area_is_hit_only_if_swapped", 1)
    ]
    for swapped in (
        described(latitude=east, longitude=north, country=["DE"] * 6),
        described(latitude=[130] * 6, longitude=north),
    ):
        error = refusal(swapped, near="0,0", km=20)
        assert (error.code, error.facts["fault"]) == ("most_coordinates_are_wrong", SWAPPED)
        warning = rss.suppliers(swapped).warnings[0]
        assert (warning.facts["fault"], warning.facts["count"]) == (SWAPPED, 6)
    assert refusal(small(), near="0,0", km=20).code == "no_supplier_has_a_place"
