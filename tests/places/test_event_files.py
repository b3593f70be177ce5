"""Which shapes of an event's file count, with real files of agencies and with invented ones."""

import copy
import gzip
import io
import json
import random
import zipfile

import numpy as np
import pytest

import rss
from rss.analysis.find.selector import Selector
from rss.places.areas import area_of
from tests.networks import small
from tests.places.test_areas import GRID, collection, holds, polygon, refusal, ring


def select(points, **selectors):
    """Select among suppliers s1, s2, ... that lie at these (latitude, longitude)."""
    north, east = zip(*points, *[(-70, -100)] * (6 - len(points)), strict=True)
    network = small().replace(attributes={"latitude": list(north), "longitude": list(east)})
    return rss.suppliers(network, **selectors)


def ids(result):
    return [supplier.id for supplier in result.suppliers]


def layers(result):
    return [(supplier.id, supplier.layer) for supplier in result.suppliers]


def facts(result, code):
    return [warning.facts for warning in result.warnings if warning.code == code]


def left_out(result):
    return [(each["choice"], each["count"]) for each in facts(result, "suppliers_just_left_out")]


@pytest.fixture
def real(shared, tmp_path):
    def unpacked(name):
        (tmp_path / name).write_bytes(gzip.decompress((shared / f"areas/{name}.gz").read_bytes()))
        return tmp_path / name

    return unpacked


def test_the_real_flood_names_paiporta_and_a_layer_selects_it(real):
    flood, towns = real("gdacs-fl-1102983-ep2.json"), [(39.4281, -0.4177), (39.41667, -0.38333)]
    latest = select(towns, area=flood)
    assert (ids(latest), left_out(latest)) == (["s2"], [(("layer", "global"), 1)])
    for name in ("global", "Poly_Global"):
        assert ids(select(towns, area=flood, layer=name)) == ["s1", "s2"]


def test_the_real_cyclone_gives_each_supplier_its_band(real):
    storm, points = (
        real("gdacs-tc-1001253-ep1.json"),
        [(-22.07145, 172.62268), (-20.5971, 173.0001)],
    )
    assert layers(select(points, area=storm)) == [("s2", "90 km/h"), ("s1", "60 km/h")]
    assert ids(select(points, area=storm, layer="90")) == ["s2"]


def test_the_real_earthquake_has_oakland_in_class_seven(real):
    grid = real("lomaprieta_grid.xml")
    towns = [(37.80437, -122.2708), (37.33939, -121.89496), (36.91023, -121.75689)]
    by_class = select(towns, area=grid, intensity="VII")
    assert [supplier.intensity for supplier in by_class.suppliers] == [7.92, 6.88, 6.78]
    assert left_out(by_class) == []
    by_number = select(towns, area=grid, intensity=7)
    assert (ids(by_number), left_out(by_number)) == (["s3"], [(("intensity", "VII"), 2)])


def test_the_open_rings_of_real_felt_reports_are_closed(real):
    area = area_of(None, None, real("dyfi_geo_10km.geojson"), None)
    assert len(area.layers["other"]) == 374
    assert holds(area, (-123.75, 39.43)) == [True]


STORM = collection(
    (polygon(ring(0, 0, 9, 9)), {"STORMNAME": "Ada", "FCSTPRD": 120}),
    (polygon(ring(1, 1, 2, 2)), {"RADII": 64.0}),
    (polygon(ring(0, 0, 5, 5), ring(1, 1, 2, 2)), {"radii": "34"}),
)


def test_a_cone_counts_only_when_it_is_asked_for():
    points = [(4, 4), (1.5, 1.5), (8, 8)]
    winds = select(points, area=STORM)
    assert layers(winds) == [("s2", "64 kt"), ("s1", "34 kt")]
    assert left_out(winds) == [(("layer", "cone"), 1)]
    assert winds.to_dict()["suppliers"][0]["layer"] == "64 kt"
    assert "64 kt" in repr(winds)
    assert winds.to_frame()["layer"].to_list() == ["64 kt", "34 kt"]
    assert ids(select(points, area=STORM, layer="34 kt")) == ["s2", "s1"]
    assert ids(select(points, area=STORM, layer=64)) == ["s2"]
    assert ids(select(points, area=STORM, layer="Cone")) == ["s1", "s2", "s3"]
    # The graph pulls only the suppliers in the box, and must find those that are left out.
    assert area_of(None, None, STORM, None).box == (0, 9, 0, 9)
    only_cone = select(points, area={**STORM, "features": STORM["features"][:1]})
    assert len(only_cone.suppliers) == 3 and facts(only_cone, "geojson_is_a_cone")


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ((STORM, None, "50"), "layer_is_unknown"),
        ((polygon(ring(0, 0, 1, 1)), None, "cone"), "area_has_no_layers"),
        ((None, None, "cone"), "layer_needs_area"),
        ((STORM, "IIX"), "intensity_is_unreadable"),
        ((STORM, "nan"), "argument_out_of_range"),
    ],
)
def test_a_wrong_layer_or_class_is_refused(arguments, code):
    assert refusal(area_of, None, None, *arguments).code == code


def test_a_broken_layer_that_does_not_count_gives_only_a_warning():
    flood = collection(
        (polygon(ring(0, 0, 1, 1)), {"Class": "Poly_Affected"}),
        (polygon([[0, 0]]), {"Class": "Poly_Global"}),
    )
    result = select([(0.5, 0.5)], area=flood)
    assert ids(result) == ["s1"] and facts(result, "geojson_other_layer_is_unreadable")


def bands(*values, key="PARAMVALUE"):
    return collection(*[(polygon(ring(n, 0, n + 1, 1)), {key: v}) for n, v in enumerate(values)])


def test_a_class_of_intensity_among_polygons():
    points, area = [(0.5, 0.5), (0.5, 1.5), (0.5, 2.5)], bands(6.4, 6.6, 7.2)
    assert ids(select(points, area=area, intensity="vii")) == ["s2", "s3"]
    by_number = select(points, area=area, intensity="7")
    assert (ids(by_number), left_out(by_number)) == (["s3"], [(("intensity", "VII"), 1)])


def test_other_measures_are_not_read_as_intensity():
    for area in (bands(2, 8, 40), bands(0.02, 0.4), {**bands(2, 8), "name": "pgv"}):
        assert refusal(area_of, None, None, area, 7).code == "geojson_is_no_intensity"
    knots = bands(10, 80, key="intensity")
    assert refusal(area_of, None, None, knots, 7).code == "geojson_has_no_intensity"


def test_features_without_geometry_are_named():
    alerts = collection(
        (None, {"event": "Flood Watch"}), (polygon(ring(0, 0, 1, 1)), {}), (None, 3)
    )
    [found] = facts(select([(0, 0)], area=alerts), "geojson_features_lack_geometry")
    assert found["features"] == ["feature 1 ('Flood Watch')", "feature 3"]


def test_a_box_wider_than_half_the_globe_gets_a_warning():
    for box in (ring(-130, 0, 60, 50), ring(-179, 0, 179, 50)):
        assert facts(select([(9, 9)], area=polygon(box)), "geojson_edge_goes_the_short_way")
    traced = [[178, 0], [179.5, 0], [-179.5, 0], [-179.5, 1], [179.5, 1], [178, 1]]
    for outline in (traced, ring(-180, 0, 180, 5), ring(170, 0, 190, 5)):
        assert not area_of(None, None, polygon(outline), None).warnings


def zipped(*names):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in names:
            archive.writestr(name, "")
    return packed.getvalue()


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (zipped("doc.kml"), "KMZ"),
        (zipped("mi.shp", "mi.dbf", "pgv.shp"), "a zipped shapefile"),
        (b"\x00\x00\x27\x0a\x00", "a shapefile"),
        (b'<?xml version="1.0"?>\n<kml xmlns="x"></kml>', "KML"),
    ],
    ids=range(4),
)
def test_the_converter_is_named_for_other_formats(tmp_path, content, kind):
    (tmp_path / "event").write_bytes(content)
    message = refusal(area_of, None, None, tmp_path / "event", None)
    assert message.facts["kind"] == kind and "ogr2ogr" in message


def test_a_scribble_is_refused():
    scribble = np.random.default_rng(0).uniform(0, 9, (20_000, 2)).tolist()
    message = refusal(area_of, None, None, polygon(scribble), None)
    assert message.code == "geojson_outline_is_tangled"


def test_an_outline_with_thousands_of_crossings_is_mended():
    east, north = np.linspace(0, 9, 9001), np.arange(9001) % 2
    braid = np.vstack([np.column_stack([east, north]), np.column_stack([east, 1 - north])[::-1]])
    area = area_of(None, None, polygon(braid.tolist()), None)
    assert holds(area, (4, 0.5), (4.0005, 0.9)) == [True, False]


def test_an_event_at_riyadh_does_not_hit_cluj():
    assert ids(select([(46.77, 23.6)], near="24.69,46.72", km=150)) == []
    cluj = small().replace(attributes={"latitude": [46.77] * 6, "longitude": [23.6] * 6})
    assert not Selector.of(near="24.69,46.72", km=150).select(cluj, strict=True).flags.any()
    network = small().replace(attributes={"city": ["Cluj-Napoca"] * 6, "country": ["RO"] * 6})
    result = rss.suppliers(network, near="Riyadh, Saudi Arabia", km=150)
    assert (result.suppliers, result.warnings) == ([], [])


ODD_VALUES = [None, True, 0, -1, 1e308, 10**400, "", "64", "Poly_Red", [], {}, [[]], [[1, 2]], 181]


def spoil(document, rng):
    """Replace one value anywhere in a document by an odd one."""
    node = document
    while True:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key]) or rng.random() < 0.15:
            node[key] = copy.deepcopy(rng.choice(ODD_VALUES))
            return
        node = node[key]


def test_a_damaged_file_gives_an_area_or_a_refusal(tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "event", []
    for _ in range(900):
        document, intensity = rng.choice([(STORM, None), (bands(6.6, 8), 7), (None, 5)])
        if document:
            document = copy.deepcopy(document)
            spoil(document["features"], rng)
            content = bytearray(json.dumps(document).encode())
        else:
            content = bytearray(rng.choice([GRID.encode(), zipped("doc.kml")]))
            content[rng.randrange(len(content))] = rng.choice(b"\x00\xff <>-.019e\n")
        path.write_bytes(content)
        try:
            holds(area_of(None, None, path, intensity), (1, 1))
            outcomes.append("read")
        except rss.RssError:
            outcomes.append("refused")
    assert min(outcomes.count("read"), outcomes.count("refused")) > 100
