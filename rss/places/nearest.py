"""Measure how far points are from the nearest of many others, such as a country's towns."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from rss.model.network import Numbers
from rss.places.coordinates import EARTH_RADIUS_KM


class PointIndex:
    """One or more points on the globe, prepared so that the nearest is quickly found."""

    def __init__(self, latitude: ArrayLike, longitude: ArrayLike) -> None:
        """Index the points, which are given in degrees."""
        self._tree = KDTree(_in_space(latitude, longitude))

    def km_from(self, latitude: ArrayLike, longitude: ArrayLike) -> Numbers:
        """Return the distance along the great circle from each of some points to the nearest."""
        chords, _ = self._tree.query(_in_space(latitude, longitude))
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1)))


def _in_space(latitude: ArrayLike, longitude: ArrayLike) -> Numbers:
    """Return a row of x, y and z for each point, on a sphere of radius 1."""
    north = np.radians(latitude)
    east = np.radians(longitude)
    from_axis = np.cos(north)
    return np.column_stack([from_axis * np.cos(east), from_axis * np.sin(east), np.sin(north)])
