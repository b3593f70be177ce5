import json
import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rss import RssError
from rss.errors import message_of
from rss.places import areas
from rss.places.areas import area_of
from rss.places.coordinates import east_of


def ring(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def collection(*features):
    features = [{"type": "Feature", "geometry": g, "properties": p} for g, p in features]
    return {"type": "FeatureCollection", "features": features}


def holds(area, *points):
    """Points are (longitude, latitude), as in GeoJSON."""
    east, north = np.array(points, float).T
    return area.holds(north, east).tolist()


def grid_xml(longitudes, mmi=lambda east, north: 5, latitudes=(2, 1, 0)):
    rows = [f"{east} {north} 0.3 {mmi(east, north)}" for north in latitudes for east in longitudes]
    fields = enumerate(("LON", "LAT", "PGA", "MMI"), 1)
    return (
        '<?xml version="1.0" encoding="US-ASCII" standalone="yes"?>\n'
        '<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">\n'
        f'<grid_specification nlon="{len(longitudes)}" nlat="{len(latitudes)}"/>\n'
        + "".join(f'<grid_field index="{index}" name="{name}"/>\n' for index, name in fields)
        + "<grid_data>\n{}\n</grid_data></shakemap_grid>".format("\n".join(rows))
    )


@pytest.fixture
def read(tmp_path):
    def from_file(content, intensity=None):
        path = tmp_path / "event"
        content = json.dumps(content) if isinstance(content, dict) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return area_of(None, None, path, intensity)

    return from_file


@pytest.mark.parametrize("seed", range(12))
def test_polygons_with_holes_agree_with_ray_casting_anywhere_on_the_globe(read, seed):
    rng = np.random.default_rng(seed)
    middle = (0, 179, -178, 60)[seed % 4]

    def star(least, most):
        turns, reach = np.linspace(0, 2 * math.pi, 12, endpoint=False), rng.uniform(least, most, 12)
        points = np.column_stack([reach * np.cos(turns), reach * np.sin(turns)]).tolist()
        return [*points, points[0]]

    def within(x, y, points):
        edges = pairwise(points)
        cut = [a + (y - b) * (c - a) / (d - b) for (a, b), (c, d) in edges if (b > y) != (d > y)]
        return sum(at > x for at in cut) % 2 == 1

    def moved(points):
        return [[(x + middle + 180) % 360 - 180, y] for x, y in points]

    shell, hole, points = star(5, 9), star(1, 4), rng.uniform(-10, 10, (300, 2)).tolist()
    right = [within(x, y, shell) and not within(x, y, hole) for x, y in points]
    assert holds(read(polygon(moved(shell), moved(hole))), *moved(points)) == right
    assert 30 < sum(right) < 270


@pytest.mark.parametrize(
    "shape",
    [
        polygon(ring(170, -20, -170, -10)),
        polygon(ring(170, -20, 190, -10)),
        polygon(ring(-190, -20, -170, -10)),
        {
            "type": "MultiPolygon",
            "coordinates": [[ring(170, -20, 180, -10)], [ring(-180, -20, -170, -10)]],
        },
    ],
)
def test_ways_to_cross_the_date_line(read, shape):
    points = (175, -15), (-175, -15), (180, -15), (0, -15), (160, -15), (math.nan, math.nan)
    assert holds(read(shape), *points) == [True] * 3 + [False] * 3


def test_a_band_around_the_globe_and_an_outline_that_crosses_itself(read):
    assert holds(read(polygon(ring(-180, -5, 180, 5))), (0, 0), (179, 0), (0, 9)) == [1, 1, 0]
    bow = polygon([[0, 0], [4, 4], [4, 0], [0, 4], [0, 0]])
    assert holds(read(bow), (0.5, 2), (3.5, 2), (2, 0.5)) == [True, True, False]
    assert holds(read(json.dumps(bow).encode("utf-16")), (0.5, 2)) == [True]


def test_gdacs_files(read):
    centre = {"type": "Point", "coordinates": [5, 5]}, {"Class": "Point_Centroid"}
    basin = polygon(ring(0, 0, 9, 9)), {"Class": "Poly_Global"}
    flood = read(collection(centre, basin, (polygon(ring(1, 1, 2, 2)), {"Class": "Poly_Affected"})))
    assert holds(flood, (1.5, 1.5), (5, 5)) == [True, False]
    assert flood.warnings[0].code == "geojson_layers_left_out"

    weak = polygon(ring(0, 0, 9, 9), ring(4, 4, 6, 6)), {"Class": "Poly_SMPInt_4.5"}
    quake = collection(centre, weak, (polygon(ring(4, 4, 6, 6)), {"Class": "Poly_SMPInt_7"}))
    assert holds(read(quake, 6), (1, 1), (5, 5)) == [False, True]
    assert read(quake).warnings[0].code == "geojson_every_intensity_counts"


@pytest.mark.parametrize("longitudes", [(179, 180, 181), (179, 180, -179), (-181, -180, -179)])
def test_a_grid_gives_the_intensity_of_the_nearest_node(read, longitudes):
    area = read(grid_xml(longitudes, lambda east, north: longitudes.index(east) * 3 + north), 4)
    east, north = np.array([(179.2, 0.1), (-179.9, 1.4), (-178.6, 1.6), (-178, 1), (180, 2.6)]).T
    intensity = area.figures(north, east)["intensity"]
    np.testing.assert_array_equal(intensity, [0, 4, 8, np.nan, np.nan])
    assert area.holds(north, east).tolist() == [False, True, True, False, False]
    assert area.warnings[0].code == "shakemap_intensity_at_edge"


@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(1, 21_000))
def test_a_circle_lies_in_its_box(latitude, longitude, km):
    circle, rng = area_of((latitude, longitude), km, None, None), np.random.default_rng(0)
    north = np.clip(latitude + rng.uniform(-1, 1, 2000) * km / 100, -90, 90)
    east = east_of(longitude + rng.uniform(-1, 1, 2000) * km / 30, -180)
    inside, box = circle.holds(north, east), circle.box
    assert inside.any()
    assert (box.south <= north[inside]).all() and (north[inside] <= box.north).all()
    assert (east_of(east[inside], box.west) <= box.east + 1e-9).all()


GRID = grid_xml((10, 11, 12))
LAUGHS = (
    '<!DOCTYPE g [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;&a;">]><g><grid_data>&b;</grid_data></g>'
)
CONTOUR = {"type": "MultiLineString", "coordinates": [ring(0, 0, 1, 1)]}, {"value": 6}
BAD_FILES = [
    ("", "area_file_is_empty", {}),
    ("lat,lon\n1,2", "area_file_of_unknown_kind", {"is_packed": False}),
    (b"PK\x03\x04", "area_file_of_unknown_kind", {"is_packed": True}),
    ('{"type": "Polygon",\n"coordinates": [[', "geojson_syntax_error", {"line": 2}),
    ('{"a":' * 100_000, "geojson_overwhelms_parser", {}),
    ({"type": "Topology"}, "geojson_type_unknown", {}),
    ({"type": ["Polygon"]}, "geojson_type_unknown", {}),
    ({"type": "FeatureCollection", "features": 3}, "geojson_list_expected", {"key": "features"}),
    (collection(), "geojson_has_no_geometry", {}),
    (collection(CONTOUR), "geojson_has_only_lines", {}),
    ({"type": "Point", "coordinates": [1, 2]}, "geojson_has_only_points", {}),
    (polygon(), "geojson_polygons_are_empty", {}),
    (polygon(ring(0, 0, 1, 1)[:2]), "geojson_ring_too_short", {}),
    (polygon(ring("0", 0, 1, 1)), "geojson_ring_not_numbers", {}),
    (polygon(ring(math.nan, 0, 1, 1)), "geojson_ring_not_numbers", {}),
    (polygon(*ring(0, 0, 1, 1)), "geojson_ring_not_numbers", {}),
    (
        collection(CONTOUR, (polygon(ring(32, 130, 33, 131)), None)),
        "geojson_out_of_range",
        {"looks_swapped": True},
    ),
    (polygon(ring(500_000, 4e6, 510_000, 5e6)), "geojson_out_of_range", {"looks_swapped": False}),
    (polygon(ring(200, 0, 210, 5)), "geojson_out_of_range", {"position": [200, 0]}),
    (LAUGHS, "shakemap_declares_entities", {}),
    ("<kml/>", "area_file_needs_converting", {"kind": "KML"}),
    ("<html/>", "xml_is_no_shakemap", {}),
    ("<g>" + "<a/>" * 20_000 + "</g>", "xml_is_no_shakemap", {}),
    (GRID[:-40], "shakemap_xml_is_broken", {}),
    (GRID.replace("12 0 0.3 5\n", ""), "shakemap_lacks_rows", {"rows": 8, "announced": 9}),
    (GRID.replace("11 1 0.3 5", "11 1 0.3"), "shakemap_data_not_numbers", {}),
    (GRID.replace("11 1 0.3 5", "11 1 0.3 x"), "shakemap_data_not_numbers", {}),
    (GRID.replace("11 1 0.3 5", "11 1 0.3 nan"), "shakemap_out_of_range", {"looks_swapped": False}),
    (GRID.replace("11 1 0.3 5", "12 1 0.3 5"), "shakemap_repeats_points", {}),
    (GRID.replace('"MMI"', '"PGV"'), "shakemap_lacks_field", {"field": "MMI"}),
    (GRID.replace('index="4"', 'index="9"'), "shakemap_fields_do_not_match", {}),
    (grid_xml((32, 33), latitudes=(130, 131)), "shakemap_out_of_range", {"looks_swapped": True}),
    (GRID, "shakemap_needs_intensity", {"lowest": 5, "highest": 5}),
]


def refusal(function, *arguments):
    with pytest.raises(RssError) as raised:
        function(*arguments)
    return message_of(raised.value)


@pytest.mark.parametrize(("content", "code", "facts"), BAD_FILES, ids=range(len(BAD_FILES)))
def test_a_bad_file_is_refused_by_name(read, tmp_path, content, code, facts):
    message = refusal(read, content)
    assert message.code == code
    assert facts.items() <= message.facts.items()
    assert str(tmp_path / "event") in message


def test_a_refusal_shows_where_the_fault_is_and_how_to_mend_it(read):
    swapped = collection(CONTOUR, (polygon(ring(32, 130, 33, 131)), None))
    assert refusal(read, swapped).facts["where"].endswith("feature 2")
    assert "intensity=7" in refusal(read, GRID)
    assert "'32.8,130.7'" in refusal(area_of, "130.7,32.8", 5, None, None)
    unclear = refusal(area_of, "Springfield, USA", 5, None, None)
    assert unclear.facts["reason"].code == "town_has_namesakes"
    assert "Missouri" in unclear


def test_an_oversized_or_missing_file_is_refused(tmp_path):
    path = tmp_path / "huge.json"
    with pytest.raises(RssError, match=r"Cannot read the area file .*huge\.json"):
        area_of(None, None, path, None)
    with path.open("wb") as file:
        file.truncate(areas.MOST_GEOJSON_MB * 10**6 + 1)
    with pytest.raises(RssError, match="too large"):
        area_of(None, None, path, None)


@pytest.mark.parametrize(
    ("arguments", "code", "facts"),
    [
        (("130.7,32.8", 5, None, None), "near_is_out_of_range", {"looks_swapped": True}),
        (("95,200", 5, None, None), "near_is_out_of_range", {"looks_swapped": False}),
        (("1,2,3", 5, None, None), "near_is_unreadable", {}),
        (((math.nan, 2), 5, None, None), "near_is_unreadable", {}),
        (("Kumamoto", 5, None, None), "near_is_unreadable", {}),
        (("Dayton, Ohio", 5, None, None), "near_lacks_a_country", {"last_part": "Ohio"}),
        (("Springfield, USA", 5, None, None), "near_town_is_unclear", {"country": "US"}),
        (("1,2", None, None, None), "near_needs_km", {}),
        (("1,2", -1, None, None), "argument_out_of_range", {"name": "km"}),
        (("1,2", math.nan, None, None), "argument_out_of_range", {"name": "km"}),
        ((None, 5, None, None), "km_needs_near", {}),
        (("1,2", 5, "a.json", None), "near_and_area_both_given", {}),
        ((None, None, None, 6), "intensity_needs_area", {}),
        ((None, None, "grid.xml", 60), "argument_out_of_range", {"name": "intensity"}),
        ((None, None, polygon(ring(0, 0, 1, 1)), 6), "geojson_has_no_intensity", {}),
    ],
)
def test_bad_arguments_are_refused(arguments, code, facts):
    message = refusal(area_of, *arguments)
    assert message.code == code
    assert facts.items() <= message.facts.items()


def test_near_a_town_in_a_region_or_a_country_with_a_comma():
    for text, point in {
        "Portland, ME, USA": (43.7, -70.3),
        "Ulsan, Korea, Rep.": (35.5, 129.3),
    }.items():
        assert area_of(text, 5, None, None).centre == pytest.approx(point, abs=0.1)
