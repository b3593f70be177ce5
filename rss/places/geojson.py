"""Read the polygons of a GeoJSON file (RFC 7946) as one area.

Points and lines have no inside, so they are left out. Two kinds of file get special care.
GDACS, the Global Disaster Alert and Coordination System, labels each polygon with a class. In a
USGS ShakeMap, each polygon is a band of shaking, in Modified Mercalli Intensity (MMI) from 1 to 12.

GeoJSON gives the longitude first, and so do the rings and shapes in this module.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from rss.errors import InputError, UsageError
from rss.messages import places as messages
from rss.model.network import Flags, Numbers
from rss.places.coordinates import Box, in_range

# A part of the user's document, which may hold anything until it is checked.
_Unchecked = Any

# The key under which each kind of collection lists its members.
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_GEOMETRIES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon")
_TYPES = ("Feature", *_MEMBERS, *_GEOMETRIES)
_GDACS_BAND = re.compile(r"Poly_SMPInt_(\d+(?:\.\d+)?)")
_INTENSITY_PROPERTIES = ("PARAMVALUE", "mmi", "MMI", "intensity")
_DAMAGING_INTENSITY = 7.0  # the MMI that is suggested to a user who gave none
_DEEPEST = 20  # collections and features within each other


@dataclass(frozen=True)
class Polygons:
    """An `areas.Area` of polygons. One that crosses the date line goes on beyond 180 or -180."""

    shapes: Sequence[shapely.Geometry]
    words: str  # how a result describes the area
    warnings: Sequence[str]

    @property
    def box(self) -> Box:
        """The smallest box around all the polygons."""
        west, south, east, north = shapely.total_bounds(self.shapes).tolist()
        return Box(south, north, west, east)

    def holds(self, latitude: Numbers, longitude: Numbers) -> Flags:
        """Tell for each point whether it is in a polygon or on its edge."""
        box = self.box
        inside = np.zeros(len(latitude), bool)
        at_right_latitude = (box.south <= latitude) & (latitude <= box.north)
        # A polygon beyond the date line has the point a full turn further east or west.
        for east in (longitude - 360, longitude, longitude + 360):
            in_box = np.flatnonzero(at_right_latitude & (box.west <= east) & (east <= box.east))
            points = shapely.STRtree(shapely.points(east[in_box], latitude[in_box]))
            _, hits = points.query(self.shapes, predicate="intersects")
            inside[in_box[hits]] = True
        return inside

    def figures(self, latitude: Numbers, longitude: Numbers) -> dict[str, Numbers]:
        """Return nothing for the points. Other areas give each a distance or an intensity."""
        return {}


@dataclass(frozen=True)
class _Geometry:
    """One geometry of the document, with the properties of the feature that it belongs to."""

    kind: str  # one of _GEOMETRIES
    coordinates: object
    properties: Mapping[str, object]
    where: str  # for errors, such as "flood.json, feature 3"

    @property
    def gdacs_class(self) -> object:
        """What the geometry shows, if it is from GDACS, such as "Poly_Affected"."""
        return self.properties.get("Class")

    @property
    def intensity(self) -> float | None:
        """The band's MMI, as GDACS or a ShakeMap's shapefile labels it, or None if it has none."""
        band = _GDACS_BAND.fullmatch(str(self.gdacs_class))
        if band:
            return float(band[1])
        for key in _INTENSITY_PROPERTIES:
            value = self.properties.get(key)
            if isinstance(value, int | float) and 0 <= value <= 12:
                return float(value)
        return None


def parse_json(name: str, content: bytes) -> Mapping[str, object]:
    """Parse a file that starts with "{". `name` is what an error calls it."""
    try:
        # Only numbers and keywords matter, so a name in another encoding does no harm.
        return json.loads(content.decode(errors="replace"))
    except json.JSONDecodeError as error:
        problem = messages.geojson_syntax_error(name, error.lineno, error.colno, error.msg)
    except (RecursionError, ValueError):
        problem = messages.geojson_overwhelms_parser(name)
    raise InputError(problem)


def read_polygons(name: str, document: Mapping[str, object], intensity: float | None) -> Polygons:
    """Join the polygons of a GeoJSON document into one area.

    Args:
        name: What messages call the document, such as its file's path.
        document: The parsed GeoJSON.
        intensity: If given, only the bands of at least this MMI count.
    """
    geometries = list(_geometries_in(document, name, {}, depth=0))
    polygons = [geometry for geometry in geometries if geometry.kind.endswith("Polygon")]
    line_count = sum(geometry.kind.endswith("LineString") for geometry in geometries)
    if not polygons:
        raise _no_polygon_error(name, geometries, line_count)

    warnings = []
    if line_count:
        warnings.append(messages.geojson_lines_left_out(name, line_count))
    classes = [polygon.gdacs_class for polygon in polygons]
    if "Poly_Affected" in classes and "Poly_Global" in classes:
        # GDACS draws a wide outline around the event, beside the area that was really affected.
        polygons = [polygon for polygon in polygons if polygon.gdacs_class != "Poly_Global"]
        warnings.append(messages.geojson_global_area_left_out(name))

    highest = _highest_intensity(polygons)
    if intensity is not None:
        if highest is None:
            raise UsageError(messages.geojson_has_no_intensity(name))
        if highest < intensity:
            raise InputError(messages.geojson_intensity_not_reached(name, highest))
        polygons = [polygon for polygon in polygons if (polygon.intensity or 0) >= intensity]
    elif highest is not None:
        suggested = min(highest, _DAMAGING_INTENSITY)
        warnings.append(messages.geojson_every_intensity_counts(name, suggested))

    shapes = []
    for polygon in polygons:
        shapes += _shapes_of(polygon)
    if not shapes:
        raise InputError(messages.geojson_polygons_are_empty(name))
    return Polygons(shapes, messages.area_of_polygons(name, intensity), warnings)


def _no_polygon_error(name: str, geometries: list[_Geometry], line_count: int) -> InputError:
    """Make the error for a document without polygons. Its advice fits what is there instead."""
    if line_count:
        return InputError(messages.geojson_has_only_lines(name))
    if geometries:
        return InputError(messages.geojson_has_only_points(name))
    return InputError(messages.geojson_has_no_geometry(name))


def _highest_intensity(polygons: list[_Geometry]) -> float | None:
    """Return the MMI of the strongest band, or None if no polygon has one."""
    intensities = [polygon.intensity for polygon in polygons]
    return max((value for value in intensities if value is not None), default=None)


def _geometries_in(node: object, where: str, properties: object, depth: int) -> Iterator[_Geometry]:
    """Yield every geometry in a GeoJSON object, however it is nested.

    Args:
        node: A geometry, a feature, or a collection of either.
        where: What an error calls this part of the document.
        properties: Those of the feature that the node is in.
        depth: How many objects the node is in.
    """
    if depth > _DEEPEST:
        raise InputError(messages.geojson_nested_too_deeply(where))
    if not isinstance(node, Mapping) or node.get("type") not in _TYPES:
        raise InputError(messages.geojson_type_unknown(where))

    kind = node["type"]
    if kind in _GEOMETRIES:
        if not isinstance(properties, Mapping):
            properties = {}
        yield _Geometry(kind, node.get("coordinates"), properties, where)
    elif kind == "Feature":
        if node.get("geometry") is not None:
            yield from _geometries_in(node["geometry"], where, node.get("properties"), depth + 1)
    else:
        key = _MEMBERS[kind]
        for number, member in enumerate(_checked_list(node.get(key), where, key), start=1):
            member_where = f"{where}, feature {number}" if kind == "FeatureCollection" else where
            yield from _geometries_in(member, member_where, properties, depth + 1)


def _shapes_of(geometry: _Geometry) -> list[shapely.Geometry]:
    """Turn a Polygon or a MultiPolygon into valid shapes, without those that enclose nothing."""
    coordinates = _checked_list(geometry.coordinates, geometry.where, "coordinates")
    parts = [coordinates] if geometry.kind == "Polygon" else coordinates
    shapes = []
    for part in parts:
        raw_rings = _checked_list(part, geometry.where, "coordinates")
        rings = [_read_ring(ring, geometry.where) for ring in raw_rings]
        if not rings:
            continue
        shape = _valid_shape(shell=rings[0], holes=rings[1:])
        if not shape.is_empty:
            shapes.append(shape)
    return shapes


def _valid_shape(shell: Numbers, holes: list[Numbers]) -> shapely.Geometry:
    """Make a shape from its outer ring and its holes, and mend it if it is not valid."""
    middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
    for hole in holes:
        # Move the hole to the shell's side of the date line.
        turns = np.round((middle - hole[:, 0].mean()) / 360)
        hole[:, 0] += 360 * turns
    polygon = shapely.Polygon(shell, holes)
    if polygon.is_valid:
        return polygon
    # Outlines that were traced from images often touch or cross themselves.
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def _read_ring(positions: object, where: str) -> Numbers:
    """Check a ring, and return its rows of (longitude, latitude) with no jump at the date line."""
    ring = _ring_as_numbers(positions, where)
    _check_degrees(ring, where)
    if len(ring) < 4 or (ring[0] != ring[-1]).any():
        raise InputError(messages.geojson_ring_not_closed(where))
    # An edge goes the short way round, unless the ring circles a pole or spans the whole map.
    east = ring[:, 0]
    turns = np.round((np.unwrap(east, period=360) - east) / 360)
    unbroken = east + 360 * turns
    circles_a_pole = unbroken[0] != unbroken[-1]
    spans_the_map = np.ptp(unbroken) == 0  # unwrapping made -180 and 180 one meridian
    if not circles_a_pole and not spans_the_map:
        ring[:, 0] = unbroken
    return ring


def _ring_as_numbers(positions: object, where: str) -> Numbers:
    """Return a ring as rows of two finite numbers. A third number, the height, is dropped."""
    listed = _checked_list(positions, where, "coordinates")
    try:
        ring = np.array([position[:2] for position in listed])
    except (TypeError, ValueError, KeyError):
        raise InputError(messages.geojson_ring_not_numbers(where)) from None
    holds_pairs_of_numbers = ring.dtype.kind in "if" and ring.shape[1:] == (2,)
    if not holds_pairs_of_numbers or not np.isfinite(ring).all():
        raise InputError(messages.geojson_ring_not_numbers(where))
    return ring.astype(np.float64)


def _check_degrees(ring: Numbers, where: str) -> None:
    """Check that a ring's rows are a longitude and a latitude, and not swapped or in metres."""
    east, north = ring.T
    # Some files go on beyond 180 to cross the date line. Then only the latitudes are checked.
    from_greenwich = np.abs(east)
    may_cross = from_greenwich.min() <= 180 and from_greenwich.max() <= 360 and np.ptp(east) < 180
    is_valid = in_range(latitude=north, longitude=0 if may_cross else east)
    if is_valid.all():
        return
    first_wrong = ring[~is_valid][0].tolist()
    looks_swapped = bool(in_range(latitude=east, longitude=north).all())
    raise InputError(messages.geojson_out_of_range(where, first_wrong, looks_swapped))


def _checked_list(value: object, where: str, key: str) -> Sequence[_Unchecked]:
    """Return a value that must be a list. `key` is the one that it stands under in the document."""
    if not isinstance(value, list | tuple):
        raise InputError(messages.geojson_list_expected(where, key))
    return value
