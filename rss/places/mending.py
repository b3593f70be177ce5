"""Mend outlines that touch or cross themselves, as those traced from images often do.

Mending takes time and memory for each crossing, and a scribble of n points has up to n² of them.
So the crossings are counted first, and a file with too many is refused.
"""

import numpy as np
import shapely

from rss.errors import InputError
from rss.messages import area_files as messages
from rss.model.network import Flags, Indices, Numbers

MOST_CROSSINGS = 20_000  # in a whole file
# Pairs of edges whose boxes overlap. Each must be tested, even if it does not cross.
_MOST_CLOSE_PAIRS = 2_000_000
_USUAL_PAIRS_PER_EDGE = 8  # any edge is close to itself and its neighbours; those are not counted
_PAIRS_PER_STEP = 1_000_000  # what one step of the count may find, to limit its memory
# Even the test for validity looks at every close pair. It is quick with so few points,
_FEW_POINTS = 10_000
# or with so few pairs that may be close.
_FEW_POSSIBLE_PAIRS = 200_000_000


class Mender:
    """Makes the polygons of one file valid, and keeps count of the work that this takes."""

    def __init__(self) -> None:
        """Start with nothing counted."""
        self._crossings = 0
        self._close_pairs = 0

    def valid_shape(self, polygon: shapely.Polygon, where: str) -> shapely.Geometry:
        """Return the polygon, mended if need be. `where` is what an error calls it."""
        is_slow_to_test = _is_slow_to_test(polygon)
        if is_slow_to_test:
            self._count_crossings(polygon, where)
        if polygon.is_valid:
            return polygon
        if not is_slow_to_test:
            self._count_crossings(polygon, where)
        return shapely.make_valid(polygon, method="structure", keep_collapsed=False)

    def _count_crossings(self, polygon: shapely.Polygon, where: str) -> None:
        """Add a polygon's crossings to the count, and raise an error once they are too many."""
        edges = _edges_of(polygon)
        lines = np.asarray(shapely.linestrings(edges))
        tree = shapely.STRtree(lines)
        self._close_pairs -= _USUAL_PAIRS_PER_EDGE * len(edges)
        step_of_edge = np.cumsum(_most_close_edges(edges)) // _PAIRS_PER_STEP
        step_starts = np.flatnonzero(np.diff(step_of_edge)) + 1
        for step in np.split(np.arange(len(edges)), step_starts):
            in_step, second = tree.query(lines[step])
            first = step[in_step]
            self._close_pairs += len(first)
            once = first < second
            self._crossings += _crossing_count(edges[first[once]], edges[second[once]])
            if self._crossings > MOST_CROSSINGS or self._close_pairs > _MOST_CLOSE_PAIRS:
                raise InputError(messages.geojson_outline_is_tangled(where))


def _is_slow_to_test(polygon: shapely.Polygon) -> bool:
    """Tell whether so many edges may be close that testing the polygon could take long."""
    if shapely.get_num_coordinates(polygon) <= _FEW_POINTS:
        return False
    return bool(_most_close_edges(_edges_of(polygon)).sum() > _FEW_POSSIBLE_PAIRS)


def _edges_of(polygon: shapely.Polygon) -> Numbers:
    """Return the two ends of each edge of a polygon's rings, in an array of shape (n, 2, 2)."""
    points, ring = shapely.get_coordinates(shapely.get_rings(polygon), return_index=True)
    ends = np.stack([points[:-1], points[1:]], axis=1)
    is_edge = (ring[:-1] == ring[1:]) & (points[:-1] != points[1:]).any(axis=1)
    return ends[is_edge]


def _most_close_edges(edges: Numbers) -> Indices:
    """Bound how many edges are close to each: those share its longitudes, and its latitudes."""
    counts = []
    for axis in (0, 1):
        low = edges[:, :, axis].min(axis=1)
        high = edges[:, :, axis].max(axis=1)
        start_before_its_end = np.searchsorted(np.sort(low), high, "right")
        end_before_its_start = np.searchsorted(np.sort(high), low, "left")
        counts.append(start_before_its_end - end_before_its_start)
    return np.minimum(*counts)


def _crossing_count(ours: Numbers, theirs: Numbers) -> int:
    """Count the pairs of edges that cross. Edges that only touch do not."""
    return int((_separates(ours, theirs) & _separates(theirs, ours)).sum())


def _separates(edges: Numbers, others: Numbers) -> Flags:
    """Tell for each edge whether the line through it passes between the ends of the other."""
    along = edges[:, 1:] - edges[:, :1]
    to_ends = others - edges[:, :1]
    side = along[..., 0] * to_ends[..., 1] - along[..., 1] * to_ends[..., 0]
    return side[:, 0] * side[:, 1] < 0
