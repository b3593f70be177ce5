"""Give the outlines of countries as GeoJSON, for the maps of the page and of the report.

They also tell whether a point is in a country. They are read from outlines.txt, whose head says
where they come from and how they are written. tools/make_outlines.py makes that file.
"""

from collections import defaultdict
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from rss.model.network import Flags, Numbers
from rss.places.coordinates import Box, LatLon

CREDIT = "Made with Natural Earth"
WORLD = Box(-90, 90, -180, 180)

# An object of RFC 7946, which goes to a browser or a plotting library as it is.
GeoJson = dict[str, Any]


def outlines(box: Box = WORLD, tolerance: float = 0.0) -> GeoJson:
    """Return a FeatureCollection with a MultiPolygon and a `name` for each country in a box.

    Args:
        box: The countries are cut to it. Where it goes beyond the date line, so do the longitudes.
        tolerance: Detail of less than this many degrees is dropped. The data itself is true to
            about 0.02 degrees, or 2 km.
    """
    features = []
    for name, country in _countries().items():
        polygons = _polygons_in_box(country, box, tolerance)
        if polygons:
            features.append(_feature(name, polygons))
    return {"type": "FeatureCollection", "features": features}


def is_near_country_of(town: LatLon, latitude: Numbers, longitude: Numbers, margin: float) -> Flags:
    """Flag the points within `margin` degrees of the country that is nearest to a town."""
    country = _country_at(town)
    return np.asarray(shapely.dwithin(country, shapely.points(longitude, latitude), margin))


def is_on_land(latitude: Numbers, longitude: Numbers) -> Flags:
    """Flag the points that are in any country."""
    points, _ = _all_countries().query(shapely.points(longitude, latitude), "intersects")
    return np.isin(np.arange(len(latitude)), points)


@cache
def _country_at(point: LatLon) -> shapely.MultiPolygon:
    """Return the shape of the country that is nearest to a point."""
    countries = _all_countries()
    country = countries.geometries[countries.nearest(shapely.Point(point[::-1]))]
    shapely.prepare(country)
    return country


@cache
def _all_countries() -> shapely.STRtree:
    """Index the shapes of all countries."""
    return shapely.STRtree(list(_countries().values()))


def _polygons_in_box(
    country: shapely.MultiPolygon, box: Box, tolerance: float
) -> list[shapely.Polygon]:
    """Cut a country to a box and simplify it. Islands smaller than the tolerance are dropped."""
    polygons = []
    # A box beyond the date line has the country a full turn further east or west.
    for turn in (-360, 0, 360):
        cut = shapely.clip_by_rect(country, box.west - turn, box.south, box.east - turn, box.north)
        if cut.is_empty:
            continue
        simplified = translate(cut, turn).simplify(tolerance, preserve_topology=False)
        polygons += [part for part in shapely.get_parts(simplified) if part.area > tolerance**2]
    return polygons


def _feature(name: str, polygons: list[shapely.Polygon]) -> GeoJson:
    """Write a country as a GeoJSON feature, whose outer rings run anticlockwise."""
    coordinates = []
    for polygon in shapely.orient_polygons(polygons):
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
        coordinates.append([ring.round(3).tolist() for ring in rings])
    geometry = {"type": "MultiPolygon", "coordinates": coordinates}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


@cache
def _countries() -> dict[str, shapely.MultiPolygon]:
    """Read each country's shape from outlines.txt, which has a line for each polygon."""
    text = files("rss.places").joinpath("outlines.txt").read_text("utf-8")
    polygons = defaultdict(list)
    for line in text.splitlines():
        if line.startswith("#"):
            continue
        name, *encoded_rings = line.split("\t")
        shell, *holes = map(_decode_ring, encoded_rings)
        polygons[name].append(shapely.Polygon(shell, holes))
    return {name: shapely.MultiPolygon(parts) for name, parts in polygons.items()}


def _decode_ring(polyline: str) -> Numbers:
    """Decode a ring in Google's encoded polyline format into rows of (longitude, latitude).

    The text lists the steps from each point to the next, in hundredths of a degree. A step takes
    one or more characters. Each holds five of its bits, the lowest first, and a sixth bit that is
    set if more follow. The step's lowest bit is its sign.
    """
    chunks = np.frombuffer(polyline.encode(), np.uint8).astype(np.int64) - 63
    ends_a_step = chunks < 32
    starts = np.flatnonzero(np.r_[True, ends_a_step[:-1]])
    lengths = np.diff(starts, append=len(chunks))
    place_in_step = np.arange(len(chunks)) - np.repeat(starts, lengths)
    bits = (chunks & 31) << (5 * place_in_step)
    unsigned = np.add.reduceat(bits, starts)
    steps = np.where(unsigned & 1, ~(unsigned >> 1), unsigned >> 1)
    return np.cumsum(steps.reshape(-1, 2), axis=0) / 100
