"""Read the polygons of a GeoJSON file (RFC 7946) as one area.

Points and lines have no inside, so they are left out. `layers` says which polygons count in a file
of a flood or a storm. In a USGS ShakeMap, each polygon is a band of shaking, in Modified Mercalli
Intensity (MMI) from 1 to 12.

GeoJSON gives the longitude first, and so do the rings and shapes in this module.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
import shapely

from rss.errors import InputError, UsageError
from rss.messages import area_files
from rss.messages import places as messages
from rss.model.network import Numbers
from rss.places.coordinates import in_range
from rss.places.intensity import HIGHEST_MMI, class_around
from rss.places.layers import CONE, TRACK, Layer, layer_of, layers_that_count
from rss.places.mending import Mender
from rss.places.polygons import LeftOut, Polygons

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
# A ShakeMap's layers of velocity and acceleration look like that of intensity, but for their names.
_OTHER_MEASURE = re.compile(r"(?<![a-z])(?:pgv|pga|psa)(?![a-z])", re.IGNORECASE)
_TITLE_PROPERTIES = ("headline", "event", "title", "name", "id")
_LONGEST_TITLE = 100
_LONG_EDGE = 5  # degrees; an outline that was traced across the date line has shorter edges
_POINTS_OF_A_BOX = 5


@dataclass(frozen=True)
class _Geometry:
    """One geometry of the document, with the properties of the feature that it belongs to."""

    kind: str | None  # one of _GEOMETRIES, or None for a feature without a geometry
    coordinates: object
    properties: Mapping[str, object]
    where: str  # for errors, such as "flood.json, feature 3"

    @property
    def title(self) -> str:
        """What a message calls the feature: its number, with its headline or the like."""
        number = self.where.rpartition(", ")[2]
        for key in _TITLE_PROPERTIES:
            value = self.properties.get(key)
            if isinstance(value, str) and value:
                return f"{number} ({value[:_LONGEST_TITLE]!r})"
        return number

    @property
    def intensity(self) -> float | None:
        """The band's MMI, as GDACS or a ShakeMap's shapefile labels it, or None if it has none."""
        band = _GDACS_BAND.fullmatch(str(self.properties.get("Class")))
        if band:
            return float(band[1])
        for key in _INTENSITY_PROPERTIES:
            value = self.properties.get(key)
            if isinstance(value, int | float) and value >= 0:
                return value
        return None


def parse_json(name: str, content: bytes) -> Mapping[str, object]:
    """Parse a file that starts with "{". `name` is what an error calls it."""
    try:
        # Only numbers and keywords matter, so a name in another encoding does no harm.
        return json.loads(content.decode(errors="replace"))
    except json.JSONDecodeError as error:
        problem = area_files.geojson_syntax_error(name, error.lineno, error.colno, error.msg)
    except (RecursionError, ValueError):
        problem = area_files.geojson_overwhelms_parser(name)
    raise InputError(problem)


def read_polygons(
    name: str, document: Mapping[str, object], intensity: float | None, layer: str | None = None
) -> Polygons:
    """Join the polygons of a GeoJSON document into one area.

    Args:
        name: What messages call the document, such as its file's path.
        document: The parsed GeoJSON.
        intensity: If given, only the bands of at least this MMI count.
        layer: If given, only the layer of this name counts.
    """
    geometries = list(_geometries_in(document, name, {}, depth=0))
    polygons, warnings = _polygons_among(name, geometries)
    _check_is_no_other_measure(name, document, polygons)
    by_layer = _by_layer(polygons)
    chosen = layers_that_count(name, list(by_layer), layer)
    counting = [polygon for each in chosen for polygon in by_layer[each]]
    warnings += _check_intensity(name, counting, intensity)
    if layer is None:
        warnings += _layer_warnings(name, list(by_layer), chosen)

    reader = _ShapeReader()
    shapes = {each.name: reader.shapes_of(_from(intensity, by_layer[each])) for each in chosen}
    if not any(shapes.values()):
        raise InputError(area_files.geojson_polygons_are_empty(name))
    left_out = _rest_of_class(reader, counting, intensity)
    for other, members in by_layer.items():
        if other not in chosen and other != TRACK:
            reason = messages.area_of_layer(other.name)
            try:
                left_out.append(LeftOut(reader.shapes_of(members), reason, "layer", other.name))
            except InputError as error:  # a layer that does not count must not stop the others
                warnings.append(
                    area_files.geojson_other_layer_is_unreadable(other.name, str(error))
                )
    if reader.turned_round:
        warnings.append(area_files.geojson_edge_goes_the_short_way(reader.turned_round[0]))

    words = messages.area_of_polygons(name, intensity)
    if layer is not None:
        words = messages.area_of_layers(words, [each.name for each in chosen])
    has_layers = len(by_layer) > 1 or bool(chosen[0].wind_kmh)
    return Polygons(shapes, has_layers, left_out, words, warnings)


def _polygons_among(name: str, geometries: list[_Geometry]) -> tuple[list[_Geometry], list[str]]:
    """Return the polygons, and warnings of what is left out. It is an error if there are none."""
    polygons = [each for each in geometries if each.kind in ("Polygon", "MultiPolygon")]
    line_count = sum(each.kind in ("LineString", "MultiLineString") for each in geometries)
    missing = [each.title for each in geometries if each.kind is None or each.coordinates == []]
    if not polygons:
        if line_count:
            raise InputError(area_files.geojson_has_only_lines(name))
        if len(missing) < len(geometries):
            raise InputError(area_files.geojson_has_only_points(name))
        raise InputError(area_files.geojson_has_no_geometry(name))

    warnings: list[str] = []
    if line_count:
        warnings.append(area_files.geojson_lines_left_out(name, line_count))
    if missing:
        warnings.append(area_files.geojson_features_lack_geometry(name, missing))
    return polygons, warnings


def _by_layer(polygons: list[_Geometry]) -> dict[Layer, list[_Geometry]]:
    """Group polygons by their layer. The bands of wind come last, from weak to strong."""
    groups = defaultdict(list)
    for polygon in polygons:
        groups[layer_of(polygon.properties)].append(polygon)
    return {layer: groups[layer] for layer in sorted(groups, key=lambda layer: layer.wind_kmh)}


def _layer_warnings(name: str, layers: list[Layer], chosen: list[Layer]) -> list[str]:
    """Say which layers count, to a user who has named none."""
    warnings: list[str] = []
    others = [layer.name for layer in layers if layer not in chosen and layer != TRACK]
    if others:
        used = [layer.name for layer in chosen]
        warnings.append(area_files.geojson_layers_left_out(name, used, others))
    bands = [layer.name for layer in chosen if layer.wind_kmh]
    if len(bands) > 1:
        warnings.append(area_files.geojson_every_wind_counts(name, bands))
    if CONE in chosen:
        warnings.append(area_files.geojson_is_a_cone(name))
    return warnings


def _check_is_no_other_measure(
    name: str, document: Mapping[str, object], polygons: list[_Geometry]
) -> None:
    """Refuse a ShakeMap's layer of ground velocity or acceleration, by its name or its values."""
    given = [polygon.properties.get("PARAMVALUE") for polygon in polygons]
    values = [value for value in given if isinstance(value, int | float)]
    if not values:
        return
    # A converter keeps the name of the shapefile in the document.
    own_name = document.get("name") or PurePath(name).name
    if _OTHER_MEASURE.search(str(own_name)) or not 1 <= max(values) <= HIGHEST_MMI:
        raise InputError(area_files.geojson_is_no_intensity(name))


def _check_intensity(name: str, polygons: list[_Geometry], intensity: float | None) -> list[str]:
    """Check that the polygons reach the intensity. If they have one and none is given, warn."""
    intensities = [polygon.intensity for polygon in polygons]
    highest = max((value for value in intensities if value is not None), default=None)
    if highest is None or highest > HIGHEST_MMI:  # a storm's "intensity" may be in knots
        if intensity is not None:
            raise UsageError(area_files.geojson_has_no_intensity(name))
        return []
    if intensity is None:
        suggested = min(float(highest), _DAMAGING_INTENSITY)
        return [area_files.geojson_every_intensity_counts(name, suggested)]
    if highest < intensity:
        raise InputError(area_files.geojson_intensity_not_reached(name, highest))
    return []


def _from(intensity: float | None, polygons: list[_Geometry]) -> list[_Geometry]:
    """Return the polygons of this MMI or more, or all if it is None."""
    if intensity is None:
        return polygons
    return [polygon for polygon in polygons if (polygon.intensity or 0) >= intensity]


def _rest_of_class(
    reader: "_ShapeReader", polygons: list[_Geometry], intensity: float | None
) -> list[LeftOut]:
    """Return the bands that are below a whole number of MMI, but in the class of that number."""
    usgs_class = class_around(intensity)
    if intensity is None or usgs_class is None:
        return []
    weaker = [each for each in polygons if usgs_class.start <= (each.intensity or 0) < intensity]
    reason = messages.area_of_class(usgs_class.numeral, usgs_class.start)
    return [LeftOut(reader.shapes_of(weaker), reason, "intensity", usgs_class.numeral)]


def _geometries_in(node: object, where: str, properties: object, depth: int) -> Iterator[_Geometry]:
    """Yield every geometry in a GeoJSON object, however it is nested.

    Args:
        node: A geometry, a feature, or a collection of either.
        where: What an error calls this part of the document.
        properties: Those of the feature that the node is in.
        depth: How many objects the node is in.
    """
    if depth > _DEEPEST:
        raise InputError(area_files.geojson_nested_too_deeply(where))
    if not isinstance(node, Mapping) or node.get("type") not in _TYPES:
        raise InputError(area_files.geojson_type_unknown(where))

    kind = node["type"]
    if kind == "Feature":
        properties = node.get("properties")
    if not isinstance(properties, Mapping):
        properties = {}
    if kind in _GEOMETRIES:
        yield _Geometry(kind, node.get("coordinates"), properties, where)
    elif kind == "Feature":
        if node.get("geometry") is None:
            yield _Geometry(None, None, properties, where)
        else:
            yield from _geometries_in(node["geometry"], where, properties, depth + 1)
    else:
        key = _MEMBERS[kind]
        for number, member in enumerate(_checked_list(node.get(key), where, key), start=1):
            member_where = f"{where}, feature {number}" if kind == "FeatureCollection" else where
            yield from _geometries_in(member, member_where, properties, depth + 1)


class _ShapeReader:
    """Turns the polygons of one document into valid shapes."""

    def __init__(self) -> None:
        """Start with nothing read."""
        self.turned_round: list[str] = []  # where a long edge was taken across the date line
        self._mender = Mender()

    def shapes_of(self, polygons: list[_Geometry]) -> list[shapely.Geometry]:
        """Read Polygons and MultiPolygons, without the parts that enclose nothing."""
        shapes = []
        for polygon in polygons:
            coordinates = _checked_list(polygon.coordinates, polygon.where, "coordinates")
            parts = [coordinates] if polygon.kind == "Polygon" else coordinates
            shapes += [self._shape_of(part, polygon.where) for part in parts]
        return [shape for shape in shapes if not shape.is_empty]

    def _shape_of(self, part: object, where: str) -> shapely.Geometry:
        """Make a valid shape from a list of rings: the outer one, and then its holes."""
        rings = [self._read_ring(ring, where) for ring in _checked_list(part, where, "coordinates")]
        if not rings:
            return shapely.Polygon()
        shell, *holes = rings
        middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
        for hole in holes:
            # Move the hole to the shell's side of the date line.
            turns = np.round((middle - hole[:, 0].mean()) / 360)
            hole[:, 0] += 360 * turns
        return self._mender.valid_shape(shapely.Polygon(shell, holes), where)

    def _read_ring(self, positions: object, where: str) -> Numbers:
        """Check and close a ring, and return its rows with no jump at the date line."""
        ring = _ring_as_numbers(positions, where)
        _check_degrees(ring, where)
        if (ring[0] != ring[-1]).any():
            ring = np.vstack([ring, ring[0]])
        if len(ring) < 4:
            raise InputError(area_files.geojson_ring_too_short(where))
        # An edge goes the short way round, unless the ring circles a pole or spans the whole map.
        east = ring[:, 0]
        turns = np.round((np.unwrap(east, period=360) - east) / 360)
        unbroken = east + 360 * turns
        circles_a_pole = unbroken[0] != unbroken[-1]
        spans_the_map = np.ptp(unbroken) == 0  # unwrapping made -180 and 180 one meridian
        if circles_a_pole or spans_the_map:
            return ring
        widths_across = np.abs(np.diff(unbroken))[np.diff(turns) != 0]
        is_box = len(ring) <= _POINTS_OF_A_BOX
        if widths_across.size and (is_box or widths_across.max() > _LONG_EDGE):
            self.turned_round.append(where)
        ring[:, 0] = unbroken
        return ring


def _ring_as_numbers(positions: object, where: str) -> Numbers:
    """Return a ring as rows of two finite numbers. A third number, the height, is dropped."""
    listed = _checked_list(positions, where, "coordinates")
    try:
        ring = np.array([position[:2] for position in listed])
    except (TypeError, ValueError, KeyError):
        raise InputError(area_files.geojson_ring_not_numbers(where)) from None
    holds_pairs_of_numbers = ring.dtype.kind in "if" and ring.shape[1:] == (2,)
    if not holds_pairs_of_numbers or not np.isfinite(ring).all():
        raise InputError(area_files.geojson_ring_not_numbers(where))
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
    raise InputError(area_files.geojson_out_of_range(where, first_wrong, looks_swapped))


def _checked_list(value: object, where: str, key: str) -> Sequence[_Unchecked]:
    """Return a value that must be a list. `key` is the one that it stands under in the document."""
    if not isinstance(value, list | tuple):
        raise InputError(area_files.geojson_list_expected(where, key))
    return value
