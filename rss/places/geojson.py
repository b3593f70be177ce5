"""The polygons of a GeoJSON file (RFC 7946), as one area. Points and lines have no inside."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from rss.arguments import argument
from rss.errors import InputError, UsageError
from rss.model.network import Flags, Numbers
from rss.places.areas import Box
from rss.places.coordinates import in_range
from rss.wording import counted

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_SHAPES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon")
_GDACS_BAND = re.compile(r"Poly_SMPInt_(\d+(?:\.\d+)?)")
_DEEPEST = 20


@dataclass(frozen=True)
class Polygons:
    shapes: Sequence[Any]  # one that crosses the date line goes on beyond 180
    words: str
    warnings: Sequence[str]

    @property
    def box(self) -> Box:
        west, south, east, north = shapely.total_bounds(self.shapes).tolist()
        return Box(south, north, west, east)

    def holds(self, latitude: Numbers, longitude: Numbers) -> Flags:
        inside, box = np.zeros(len(latitude), bool), self.box
        for east in (longitude - 360, longitude, longitude + 360):
            in_box = (box.south <= latitude) & (latitude <= box.north)
            near = np.flatnonzero(in_box & (box.west <= east) & (east <= box.east))
            points = shapely.STRtree(shapely.points(east[near], latitude[near]))
            inside[near[points.query(self.shapes, predicate="intersects")[1]]] = True
        return inside

    def figures(self, latitude: Numbers, longitude: Numbers) -> dict[str, Numbers]:
        return {}


@dataclass(frozen=True)
class _Shape:
    kind: str
    coordinates: Any
    properties: Mapping[str, Any]
    at: str  # for errors: "flood.json, feature 3"


def parsed(name: str, content: bytes) -> Any:
    try:
        # Only numbers and keywords matter, so a name in another encoding does no harm.
        return json.loads(content.decode(errors="replace"))
    except json.JSONDecodeError as error:
        problem = f"line {error.lineno}, column {error.colno}: {error.msg}"
    except (RecursionError, ValueError):
        problem = "it is nested too deeply, or holds an endless number"
    raise InputError(f"{name} is not valid GeoJSON ({problem}). Download or export it again.")


def polygons(name: str, document: Mapping[str, Any], intensity: float | None) -> Polygons:
    found = list(_shapes(document, name, {}, 0))
    areas = [shape for shape in found if shape.kind.endswith("Polygon")]
    lines = sum(shape.kind.endswith("LineString") for shape in found)
    if not areas:
        raise InputError(f"{name} holds no polygon{_instead(found, lines)}")
    warnings = [f"Left out {counted(lines, 'line')} of {name}: only polygons count."] * (lines > 0)
    classes = [shape.properties.get("Class") for shape in areas]
    if "Poly_Affected" in classes and "Poly_Global" in classes:
        areas = [shape for shape in areas if shape.properties.get("Class") != "Poly_Global"]
        warnings.append(f"Used the affected area of {name}, and not its wider 'global area'.")
    words, bands = f"in the area of {name}", list(map(_intensity, areas))
    highest = max((band for band in bands if band is not None), default=None)
    if intensity is not None:
        if highest is None:
            raise UsageError(
                f"The polygons of {name} have no intensity. Leave out {argument('intensity')}, "
                "or give the ShakeMap's grid.xml."
            )
        if highest < intensity:
            raise InputError(f"The highest intensity in {name} is {highest:g}. Give that or less.")
        areas = [
            shape for shape, band in zip(areas, bands, strict=True) if (band or 0) >= intensity
        ]
        words += f" at intensity {intensity:g} or more"
    elif highest is not None:
        fix = argument("intensity", min(highest, 7.0))
        warnings.append(f"Every intensity of {name} counts, even the weakest. Try {fix}.")
    shapes = [polygon for shape in areas for polygon in _polygons(shape)]
    if not shapes:
        raise InputError(f"The polygons of {name} are empty: they enclose nothing. Check the file.")
    return Polygons(shapes, words, warnings)


def _instead(found: list[_Shape], lines: int) -> str:
    if lines:
        return (
            ", only lines, such as a ShakeMap's contours, and lines enclose nothing. Give the "
            f"ShakeMap's grid.xml with {argument('intensity')}, or a file of polygons."
        )
    if found:
        return f", only points. For a circle, use {argument('near')} with {argument('km')}."
    return ". Give a file with a Polygon or a MultiPolygon."


def _shapes(node: Any, at: str, properties: Any, depth: int) -> Iterator[_Shape]:
    kind = node.get("type") if isinstance(node, Mapping) else None
    if depth > _DEEPEST or kind not in ("Feature", *_MEMBERS, *_SHAPES):
        problem = "is nested too deeply" if depth > _DEEPEST else "has no type that GeoJSON knows"
        raise _malformed(at, f"an object {problem}")
    if kind in _SHAPES:
        described = properties if isinstance(properties, Mapping) else {}
        yield _Shape(kind, node.get("coordinates"), described, at)
    elif kind == "Feature":
        if node.get("geometry") is not None:
            yield from _shapes(node["geometry"], at, node.get("properties"), depth + 1)
    else:
        for number, member in enumerate(_listed(node.get(_MEMBERS[kind]), at, _MEMBERS[kind]), 1):
            where = f"{at}, feature {number}" if kind == "FeatureCollection" else at
            yield from _shapes(member, where, properties, depth + 1)


def _intensity(shape: _Shape) -> float | None:
    """As GDACS, or a ShakeMap's shapefile turned into GeoJSON, labels a band."""
    if band := _GDACS_BAND.fullmatch(str(shape.properties.get("Class"))):
        return float(band[1])
    values = (shape.properties.get(key) for key in ("PARAMVALUE", "mmi", "MMI", "intensity"))
    return next((float(v) for v in values if isinstance(v, int | float) and 0 <= v <= 12), None)


def _polygons(shape: _Shape) -> Iterator[Any]:
    coordinates = _listed(shape.coordinates, shape.at, "coordinates")
    for rings in [coordinates] if shape.kind == "Polygon" else coordinates:
        if not _listed(rings, shape.at, "coordinates"):
            continue
        shell, *holes = (_ring(ring, shape.at) for ring in rings)
        middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
        for hole in holes:  # onto the shell's side of the date line
            hole[:, 0] += 360 * np.round((middle - hole[:, 0].mean()) / 360)
        polygon = shapely.Polygon(shell, holes)
        if not polygon.is_valid:  # outlines traced from images often touch or cross themselves
            polygon = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
        if not polygon.is_empty:
            yield polygon


def _ring(positions: Any, at: str) -> Numbers:
    """Rows of (longitude, latitude), with no jump at the date line."""
    try:
        ring = np.array([position[:2] for position in _listed(positions, at, "coordinates")])
    except (TypeError, ValueError, KeyError):
        ring = np.array([])
    if ring.dtype.kind not in "if" or ring.shape[1:] != (2,) or not np.isfinite(ring).all():
        raise _malformed(at, "a ring is not a list of [longitude, latitude] numbers")
    ring = ring.astype(np.float64)
    east, north = ring.T
    # Some files go on beyond 180 to cross the date line.
    crosses = np.abs(east).min() <= 180 and np.abs(east).max() <= 360 and np.ptp(east) < 180
    if len(wrong := np.flatnonzero(~in_range(north, 0 * east if crosses else east))):
        fix = "Convert the file to degrees (WGS 84, EPSG:4326)."
        if in_range(east, north).all():
            fix = "They look swapped: GeoJSON has the longitude first."
        raise InputError(
            f"{at}: the coordinates {ring[wrong[0]].tolist()} are out of range for "
            f"[longitude, latitude]. {fix}"
        )
    if len(ring) < 4 or (ring[0] != ring[-1]).any():
        raise _malformed(
            at, "a ring is not closed: it needs 4 points or more, the last as the first"
        )
    # An edge goes the short way round, unless the ring circles a pole or spans the whole map.
    unbroken = east + 360 * np.round((np.unwrap(east, period=360) - east) / 360)
    if unbroken[0] == unbroken[-1] and np.ptp(unbroken) > 0:
        ring[:, 0] = unbroken
    return ring


def _listed(value: Any, at: str, key: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise _malformed(at, f"its {key} are not the lists that they should be")
    return value


def _malformed(at: str, problem: str) -> InputError:
    return InputError(f"{at} is not valid GeoJSON: {problem}. Download or export it again.")
