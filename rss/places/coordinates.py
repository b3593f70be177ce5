"""Degrees as people write them, and distances on the globe."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rss.model.network import Numbers

EARTH_RADIUS_KM = 6371.0088  # the mean radius; distances are within 0.5% of those on the ellipsoid

_NUMBER = r"\d{1,4}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW]?) ?(?P<sign>[-+]?)(?P<degrees>{_NUMBER}) ?"
    rf"(?:[°º] ?(?:(?P<minutes>{_NUMBER}) ?['′] ?(?:(?P<seconds>{_NUMBER}) ?(?:\"|″|'') ?)?)?)?"
    r"(?P<after>[NSEW]?)"
)
# Between latitude and longitude, surest first: with decimal commas, a bare comma is no divider.
_DIVIDERS = (";", "/", ", ", r"(?<=[NSEW]),? ?(?=[\dNSEW])", " ", ",")


def degrees(value: Any, hemispheres: str) -> float:
    """From 35.1, "35,1", "35.1° N" or "35°6'N"; NaN for anything else.

    `hemispheres` is "NS" for a latitude and "EW" for a longitude.
    """
    if not isinstance(value, bool):
        with suppress(TypeError, ValueError):
            return float(value)
    found = _ANGLE.fullmatch(" ".join(str(value).upper().replace("−", "-").split()))
    if not found or (letter := found["before"] + found["after"]) not in ("", *hemispheres):
        return math.nan
    whole, minutes, seconds = (
        float((found[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    if max(minutes, seconds) >= 60:
        return math.nan
    sign = -1 if found["sign"] == "-" or letter == hemispheres[1] else 1
    return sign * (whole + minutes / 60 + seconds / 3600)


def column_of_degrees(values: Sequence[Any], hemispheres: str) -> Numbers:
    if bool not in set(map(type, values)):
        with suppress(TypeError, ValueError):
            return np.array(values, np.float64)
    read = {value: degrees(value, hemispheres) for value in set(values)}
    return np.array([read[value] for value in values], np.float64)


def point_in(text: str) -> tuple[float, float] | None:
    """(latitude, longitude), in range or not, from a text such as "35.1,136.9" or "35,1; 136,9"."""
    text = " ".join(text.upper().split()).strip("()[] ")
    for divider in _DIVIDERS:
        if len(parts := re.split(divider, text)) == 2:
            # Letters say which is which: "136.9E 35.1N".
            for first, second in (parts, parts[::-1]):
                point = degrees(first, "NS"), degrees(second, "EW")
                if not any(map(math.isnan, point)):
                    return point
    return None


def in_range(latitude: ArrayLike, longitude: ArrayLike) -> Any:
    return (np.abs(latitude) <= 90) & (np.abs(longitude) <= 180)


def distance_km(latitude: ArrayLike, longitude: ArrayLike, point: tuple[Any, Any]) -> Numbers:
    """Along the great circle, by the haversine formula. `point` may hold two arrays."""
    north, east = np.radians(latitude), np.radians(longitude)
    to_north, to_east = np.radians(point)
    haversine = (
        np.sin((north - to_north) / 2) ** 2
        + np.cos(north) * np.cos(to_north) * np.sin((east - to_east) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def east_of(longitude: ArrayLike, west: float) -> Numbers:
    """The same meridians, numbered from `west` to `west` + 360, across the date line if need be."""
    given = np.asarray(longitude, np.float64)
    return given - 360 * np.floor((given - west) / 360)
