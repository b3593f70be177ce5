"""Country outlines for maps. The head of outlines.txt says where they come from."""

from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from rss.model.network import Numbers
from rss.places.areas import Box

CREDIT = "Made with Natural Earth"
WORLD = Box(-90, 90, -180, 180)


def outlines(box: Box = WORLD, tolerance: float = 0.0) -> dict[str, Any]:
    """GeoJSON with one MultiPolygon for each country in the box, cut to it, and its `name`.

    Where the box reaches beyond the date line, so do the longitudes. Detail of less than
    `tolerance` degrees is dropped; the data itself is true to about 0.02 (2 km).
    """
    features = []
    for name, shape in _countries().items():
        parts = []
        for turn in (-360, 0, 360):
            cut = shapely.clip_by_rect(
                shape, box.west - turn, box.south, box.east - turn, box.north
            )
            if not cut.is_empty:
                moved = translate(cut, turn).simplify(tolerance, preserve_topology=False)
                parts += [part for part in shapely.get_parts(moved) if part.area > tolerance**2]
        if parts:
            rings = [
                [shapely.get_coordinates(ring).round(3).tolist() for ring in shapely.get_rings(p)]
                for p in shapely.orient_polygons(parts)
            ]
            geometry = {"type": "MultiPolygon", "coordinates": rings}
            features.append({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    return {"type": "FeatureCollection", "features": features}


@cache
def _countries() -> dict[str, shapely.MultiPolygon]:
    polygons: dict[str, list[shapely.Polygon]] = {}
    for line in files("rss.places").joinpath("outlines.txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            name, *rings = line.split("\t")
            shell, *holes = map(_decoded, rings)
            polygons.setdefault(name, []).append(shapely.Polygon(shell, holes))
    return {name: shapely.MultiPolygon(parts) for name, parts in polygons.items()}


def _decoded(ring: str) -> Numbers:
    """A letter holds five bits of a step, lowest first; a sixth says that more follow."""
    letters = np.frombuffer(ring.encode(), np.uint8).astype(np.int64) - 63
    starts = np.flatnonzero(np.r_[True, letters[:-1] < 32])
    place = np.arange(len(letters)) - np.repeat(starts, np.diff(starts, append=len(letters)))
    steps = np.add.reduceat((letters & 31) << 5 * place, starts)
    return np.cumsum(np.where(steps & 1, ~(steps >> 1), steps >> 1).reshape(-1, 2), axis=0) / 100
