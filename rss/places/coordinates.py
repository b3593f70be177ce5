"""Read degrees as people write them, and measure distances on the globe.

Latitudes count north and longitudes east, both in degrees. NaN stands for an unknown value.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, SupportsFloat, cast

import numpy as np
from numpy.typing import ArrayLike

from rss.model.network import Flags, Numbers

EARTH_RADIUS_KM = 6371.0088  # the mean radius; distances are within 0.5% of those on the ellipsoid

_NUMBER = r"\d{1,4}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW]?) ?(?P<sign>[-+]?)(?P<degrees>{_NUMBER}) ?"
    rf"(?:[°º] ?(?:(?P<minutes>{_NUMBER}) ?['′] ?(?:(?P<seconds>{_NUMBER}) ?(?:\"|″|'') ?)?)?)?"
    r"(?P<after>[NSEW]?)"
)
# What may stand between a latitude and a longitude, the surest first. A bare comma comes last,
# because it may be a decimal comma.
_DIVIDERS = (";", "/", ", ", r"(?<=[NSEW]),? ?(?=[\dNSEW])", " ", ",")


class LatLon(NamedTuple):
    """A point on the globe, in degrees."""

    latitude: float
    longitude: float


class Box(NamedTuple):
    """A range of latitudes and longitudes, in degrees.

    `east` is never below `west`. A box across the date line therefore goes beyond 180 or -180.
    """

    south: float
    north: float
    west: float
    east: float


def degrees(value: object, hemispheres: str) -> float:
    """Read an angle such as 35.1, "35,1", "35.1° N" or "35°6'N". Return NaN for anything else.

    Args:
        value: A number or a text, as the user gave it.
        hemispheres: "NS" for a latitude and "EW" for a longitude. The second letter is negative.
    """
    if not isinstance(value, bool):
        with suppress(TypeError, ValueError):
            return float(cast(SupportsFloat, value))
    text = _tidied(str(value)).replace("−", "-")
    angle = _ANGLE.fullmatch(text)
    if not angle:
        return math.nan
    letter = angle["before"] + angle["after"]
    minutes = _number(angle["minutes"])
    seconds = _number(angle["seconds"])
    if letter not in ("", *hemispheres) or minutes >= 60 or seconds >= 60:
        return math.nan
    size = _number(angle["degrees"]) + minutes / 60 + seconds / 3600
    is_negative = angle["sign"] == "-" or letter == hemispheres[1]
    return -size if is_negative else size


def _tidied(text: str) -> str:
    """Put a text in capitals, with single spaces between its words."""
    return " ".join(text.upper().split())


def _number(digits: str | None) -> float:
    """Read a number with a decimal point or comma. One that was left out is 0."""
    if not digits:
        return 0.0
    return float(digits.replace(",", "."))


def column_of_degrees(values: Sequence[object], hemispheres: str) -> Numbers:
    """Read many angles, each as `degrees` does."""
    # NumPy reads plain numbers far faster, but it would take True for 1.
    if bool not in set(map(type, values)):
        with suppress(TypeError, ValueError):
            return np.array(values, np.float64)
    angles = {value: degrees(value, hemispheres) for value in set(values)}
    return np.array([angles[value] for value in values], np.float64)


def point_from(latitude: object, longitude: object) -> LatLon | None:
    """Read two angles as a point, which may be out of range. Return None if one is unreadable."""
    point = LatLon(degrees(latitude, "NS"), degrees(longitude, "EW"))
    if math.isnan(point.latitude) or math.isnan(point.longitude):
        return None
    return point


def point_in(text: str) -> LatLon | None:
    """Read a text such as "35.1,136.9" or "35,1; 136,9" as a point, or return None.

    The latitude comes first, unless letters say otherwise, as in "136.9E 35.1N". The point may be
    out of range.
    """
    text = _tidied(text).strip("()[] ")
    for divider in _DIVIDERS:
        parts = re.split(divider, text)
        if len(parts) != 2:
            continue
        first, second = parts
        point = point_from(first, second) or point_from(second, first)
        if point:
            return point
    return None


def in_range(latitude: ArrayLike, longitude: ArrayLike) -> Flags:
    """Tell for each point whether its latitude is within ±90 and its longitude within ±180."""
    return (np.abs(latitude) <= 90) & (np.abs(longitude) <= 180)


def distance_km(
    latitude: ArrayLike, longitude: ArrayLike, point: tuple[ArrayLike, ArrayLike]
) -> Numbers:
    """Return the distance along the great circle from some points to `point`.

    `point` is a latitude and a longitude. It may hold two arrays, to measure pair by pair.
    """
    north = np.radians(latitude)
    east = np.radians(longitude)
    to_north = np.radians(point[0])
    to_east = np.radians(point[1])
    # The haversine formula.
    north_term = np.sin((north - to_north) / 2) ** 2
    east_term = np.cos(north) * np.cos(to_north) * np.sin((east - to_east) / 2) ** 2
    haversine = np.minimum(north_term + east_term, 1)  # rounding may exceed 1
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))


def east_of(longitude: ArrayLike, west: float) -> Numbers:
    """Renumber longitudes to run from `west` to `west` + 360, with no jump at the date line.

    East of 170, the longitude -175 becomes 185.
    """
    given = np.asarray(longitude, np.float64)
    turns = np.floor((given - west) / 360)
    return given - 360 * turns
