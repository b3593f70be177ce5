"""Mend outlines that touch or cross themselves, as those traced from images often do.

Mending takes time and memory for each crossing, and a scribble of n points has up to n² of them.
So the crossings are counted first, and a file with too many is refused.
"""

import numpy as np
import shapely

from rss.errors import InputError
from rss.messages import places as messages

MOST_CROSSINGS = 20_000  # in a whole file
# Pairs of edges whose boxes overlap. Each must be tested, even if it does not cross.
_MOST_CLOSE_PAIRS = 2_000_000
_USUAL_PAIRS_PER_EDGE = 8  # any edge is close to itself and its neighbours; those are not counted
_PAIRS_PER_STEP = 4_000_000  # the most that one step of the count can find, to limit its memory


class Mender:
    """Makes the polygons of one file valid, and keeps count of the work that this takes."""

    def __init__(self) -> None:
        """Start with nothing counted."""
        self._crossings = 0
        self._close_pairs = 0

    def valid_shape(self, polygon: shapely.Polygon, where: str) -> shapely.Geometry:
        """Return the polygon, mended if need be. `where` is what an error calls it."""
        if polygon.is_valid:
            return polygon
        self._count_crossings(polygon, where)
        return shapely.make_valid(polygon, method="structure", keep_collapsed=False)

    def _count_crossings(self, polygon: shapely.Polygon, where: str) -> None:
        """Add a polygon's crossings to the count, and raise an error once they are too many."""
        edges = _edges_of(polygon)
        tree = shapely.STRtree(edges)
        self._close_pairs -= _USUAL_PAIRS_PER_EDGE * len(edges)
        step = max(1, _PAIRS_PER_STEP // max(1, len(edges)))
        for start in range(0, len(edges), step):
            first, second = tree.query(edges[start : start + step])
            first += start
            self._close_pairs += len(first)
            if self._close_pairs > _MOST_CLOSE_PAIRS:
                raise InputError(messages.geojson_outline_is_tangled(where))
            # Take each pair once, and no edge with the next one.
            apart = second > first + 1
            self._crossings += _crossing_count(edges[first[apart]], edges[second[apart]])
            if self._crossings > MOST_CROSSINGS:
                raise InputError(messages.geojson_outline_is_tangled(where))


def _edges_of(polygon: shapely.Polygon) -> np.ndarray:
    """Return each edge of a polygon's rings as a line of its own."""
    points, ring = shapely.get_coordinates(shapely.get_rings(polygon), return_index=True)
    ends = np.stack([points[:-1], points[1:]], axis=1)
    is_edge = (ring[:-1] == ring[1:]) & (points[:-1] != points[1:]).any(axis=1)
    return np.asarray(shapely.linestrings(ends[is_edge]))


def _crossing_count(first: np.ndarray, second: np.ndarray) -> int:
    """Count the pairs of edges that cross. Edges that only touch do not."""
    ours = shapely.get_coordinates(first).reshape(-1, 2, 2)
    theirs = shapely.get_coordinates(second).reshape(-1, 2, 2)
    return int((_separates(ours, theirs) & _separates(theirs, ours)).sum())


def _separates(edges: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Tell for each edge whether the line through it passes between the ends of the other."""
    along = edges[:, 1:] - edges[:, :1]
    to_ends = others - edges[:, :1]
    side = along[..., 0] * to_ends[..., 1] - along[..., 1] * to_ends[..., 0]
    return side[:, 0] * side[:, 1] < 0
