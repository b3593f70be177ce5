"""The shipped country outlines, against towns whose country is known."""

import json

import pytest
import shapely
from shapely.geometry import shape

from rss.places.coordinates import Box
from rss.places.outlines import outlines


def countries(*box):
    return {f["properties"]["name"]: shape(f["geometry"]) for f in outlines(*box)["features"]}


@pytest.fixture(scope="module")
def world():
    return countries()


@pytest.mark.parametrize(
    ("latitude", "longitude", "expected"),
    [
        (32.80, 130.71, ["Japan"]),  # Kumamoto
        (24.15, 120.68, ["Taiwan"]),  # Taichung
        (49.61, 6.13, ["Luxembourg"]),
        (1.35, 103.82, ["Singapore"]),
        (-29.5, 28.2, ["Lesotho"]),  # a hole in South Africa
        (67.0, -177.0, ["Russia"]),  # Chukotka, beyond the date line
        (67.0, 0.0, []),  # the sea that an uncut Russia would cover
        (32.95, 130.35, []),  # the Ariake Sea, 25 km wide
    ],
)
def test_a_place_lies_in_its_country(world, latitude, longitude, expected):
    point = shapely.Point(longitude, latitude)
    assert [name for name, land in world.items() if land.contains(point)] == expected


def test_a_box_may_cross_the_date_line():
    fiji = countries(Box(-20, -15, 176, 183))["Fiji"]
    assert 176 < fiji.bounds[0] < 180 < fiji.bounds[2] <= 183


def test_a_tolerance_makes_the_world_small():
    coarse = outlines(tolerance=0.3)
    assert len(coarse["features"]) > 150
    assert len(json.dumps(coarse)) < 300_000
