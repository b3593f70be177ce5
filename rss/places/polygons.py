"""An area that is made of polygons, in layers. `geojson` reads one from a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from rss.model.network import Flags, Numbers
from rss.places.coordinates import Box
from rss.places.near_misses import NearMiss

# Longitude first. A shape that crosses the date line goes on beyond 180 or -180.
Shapes = Sequence[shapely.Geometry]


class LeftOut(NamedTuple):
    """Shapes of the file that do not count. The other fields are those of a `NearMiss`."""

    shapes: Shapes
    reason: str
    option: str
    value: str


@dataclass(frozen=True)
class Polygons:
    """An `areas.Area` of polygons."""

    layers: Mapping[str, Shapes]  # those that count, by name, with the strongest wind last
    has_layers: bool  # whether their names are worth showing
    left_out: Sequence[LeftOut]
    words: str  # how a result describes the area
    warnings: Sequence[str]

    @property
    def box(self) -> Box:
        """The smallest box around all the polygons, with those that are left out."""
        groups = [*self.layers.values(), *(other.shapes for other in self.left_out)]
        return _box_around([shape for shapes in groups for shape in shapes])

    def holds(self, latitude: Numbers, longitude: Numbers) -> Flags:
        """Tell for each point whether it is in a polygon or on its edge."""
        shapes = [shape for shapes in self.layers.values() for shape in shapes]
        return _inside(shapes, latitude, longitude)

    def figures(self, latitude: Numbers, longitude: Numbers) -> dict[str, Numbers]:
        """Return each point's place among the layers as "layer", if they are worth showing."""
        if not self.has_layers:
            return {}
        number_of_layer = np.full(len(latitude), np.nan)
        for number, shapes in enumerate(self.layers.values()):
            number_of_layer[_inside(shapes, latitude, longitude)] = number
        return {"layer": number_of_layer}

    @property
    def layer_names(self) -> Sequence[str]:
        """The names of the layers that count."""
        return list(self.layers)

    def near_misses(self, latitude: Numbers, longitude: Numbers) -> list[NearMiss]:
        """Return the points in each group of shapes that is left out."""
        misses = []
        for other in self.left_out:
            points = _inside(other.shapes, latitude, longitude)
            misses.append(NearMiss(points, other.reason, other.option, other.value))
        return misses


def _box_around(shapes: Shapes) -> Box:
    """Return the smallest box around one or more shapes."""
    west, south, east, north = shapely.total_bounds(shapes).tolist()
    return Box(south, north, west, east)


def _inside(shapes: Shapes, latitude: Numbers, longitude: Numbers) -> Flags:
    """Tell for each point whether it is in one of the shapes, or on its edge."""
    inside = np.zeros(len(latitude), bool)
    if not shapes:
        return inside
    box = _box_around(shapes)
    at_right_latitude = (box.south <= latitude) & (latitude <= box.north)
    # A polygon beyond the date line has the point a full turn further east or west.
    for east in (longitude - 360, longitude, longitude + 360):
        in_box = np.flatnonzero(at_right_latitude & (box.west <= east) & (east <= box.east))
        points = shapely.STRtree(shapely.points(east[in_box], latitude[in_box]))
        _, hits = points.query(shapes, predicate="intersects")
        inside[in_box[hits]] = True
    return inside
