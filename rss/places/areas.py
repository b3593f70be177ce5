"""The area that an event reaches: a circle, polygons, or where the ground shook hard enough.

`area_of` makes an `Area` from a user's arguments. Circles are defined here. The two kinds of file
have modules of their own, `geojson` and `shakemap`, which are imported only when a file is given.
"""

import codecs
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from rss.arguments import checked_number
from rss.errors import InputError, UsageError
from rss.messages import area_files
from rss.messages import places as messages
from rss.model.network import Flags, Numbers
from rss.places.addresses import last_part, split_off_country
from rss.places.coordinates import (
    EARTH_RADIUS_KM,
    Box,
    LatLon,
    distance_km,
    in_range,
    point_from,
    point_in,
)
from rss.places.countries import country_code
from rss.places.intensity import checked_intensity
from rss.places.near_misses import NearMiss

MOST_GEOJSON_MB = 50  # parsed, it takes ten times that
MOST_GRID_MB = 200
_TOWNS_SHOWN = 5
_CELLS_ACROSS = 300  # of an area's picture


class Area(Protocol):
    """A part of the globe. Its methods take the latitudes and longitudes of many points."""

    @property
    def words(self) -> str:
        """A phrase that completes "suppliers ...", such as "within 50 km of 32.8, 130.7"."""

    @property
    def warnings(self) -> Sequence[str]:
        """What the user should know about how the area was read."""

    @property
    def box(self) -> Box:
        """A box that holds the whole area, and its near misses."""

    @property
    def layer_names(self) -> Sequence[str]:
        """The names of the layers, which `figures` gives by their number."""

    def holds(self, latitude: Numbers, longitude: Numbers) -> Flags:
        """Tell for each point whether it is in the area. One with a NaN is not."""

    def figures(self, latitude: Numbers, longitude: Numbers) -> dict[str, Numbers]:
        """Return how hard each point is hit, as "km", "intensity" or "layer", if that is known."""

    def near_misses(self, latitude: Numbers, longitude: Numbers) -> list[NearMiss]:
        """Return the points that other options would select. Some may be in the area, too."""


@dataclass(frozen=True)
class Circle:
    """The area within `km` of a point. `town` names the centre, if the user gave it by name."""

    centre: LatLon
    km: float
    town: str = ""
    warnings: Sequence[str] = ()
    layer_names: Sequence[str] = ()

    @property
    def words(self) -> str:
        """A phrase such as "within 50 km of 32.8, 130.7"."""
        return messages.area_within_km(self.km, self.centre, self.town)

    @property
    def box(self) -> Box:
        """The smallest box around the circle. Around a pole, it has every longitude."""
        latitude, longitude = self.centre
        radius = math.degrees(self.km / EARTH_RADIUS_KM)
        if abs(latitude) + radius < 90:
            # A meridian touches the circle where sin(half_width) = sin(radius) / cos(latitude).
            sine = math.sin(math.radians(radius)) / math.cos(math.radians(latitude))
            half_width = math.degrees(math.asin(min(sine, 1)))
        else:
            half_width = 180.0
        return Box(
            south=latitude - radius,
            north=latitude + radius,
            west=longitude - half_width,
            east=longitude + half_width,
        )

    def holds(self, latitude: Numbers, longitude: Numbers) -> Flags:
        """Tell for each point whether it is in the circle or on its edge."""
        return distance_km(latitude, longitude, self.centre) <= self.km

    def figures(self, latitude: Numbers, longitude: Numbers) -> dict[str, Numbers]:
        """Return each point's distance from the centre as "km", to the nearest metre."""
        return {"km": np.round(distance_km(latitude, longitude, self.centre), 3)}

    def near_misses(self, latitude: Numbers, longitude: Numbers) -> list[NearMiss]:
        """Return nothing, since a circle can be read in one way only."""
        return []


def strips_of(area: Area) -> list[Box]:
    """Return a picture of any area: the rows of a fine grid, cut to the cells that it holds."""
    box = area.box
    row_edges = np.linspace(box.south, box.north, _CELLS_ACROSS + 1)
    column_edges = np.linspace(box.west, box.east, _CELLS_ACROSS + 1)
    row_middles = (row_edges[:-1] + row_edges[1:]) / 2
    column_middles = (column_edges[:-1] + column_edges[1:]) / 2
    longitude, latitude = np.meshgrid((column_middles + 180) % 360 - 180, row_middles)
    is_held = area.holds(latitude.ravel(), longitude.ravel()).reshape(latitude.shape)

    steps = np.diff(is_held.astype(int), axis=1, prepend=0, append=0)
    rows, starts = np.nonzero(steps > 0)
    _, ends = np.nonzero(steps < 0)
    edges = [row_edges[rows], row_edges[rows + 1], column_edges[starts], column_edges[ends]]
    return [Box(*strip) for strip in np.column_stack(edges).tolist()]


def area_of(
    near: object,
    km: float | None,
    area: object,
    intensity: float | str | None,
    layer: str | None = None,
) -> Area | None:
    """Make the area that the arguments of `rss.suppliers` describe, or None if they name none.

    Args:
        near: A circle's centre: a pair of degrees, or a text such as "32.8,130.7" or "Ulm, DE".
        km: That circle's radius.
        area: The path of a GeoJSON file or of a ShakeMap's grid.xml, or GeoJSON itself.
        intensity: The weakest shaking that counts in `area`: an MMI, or a class such as "VII".
        layer: The one layer of `area` that counts.
    """
    if near is not None and area is not None:
        raise UsageError(messages.near_and_area_both_given())
    if near is None and km is not None:
        raise UsageError(messages.km_needs_near())
    if area is None and intensity is not None:
        raise UsageError(messages.intensity_needs_area())
    if area is None and layer is not None:
        raise UsageError(messages.layer_needs_area())
    if near is not None:
        if km is None:
            raise UsageError(messages.near_needs_km())
        return _circle(near, checked_number("km", km))
    if area is None:
        return None
    least_intensity = None if intensity is None else checked_intensity(intensity)
    return _read_area(area, least_intensity, None if layer is None else str(layer))


def _circle(near: object, km: float) -> Circle:
    """Make the circle around a point, or around a town that is given with its country."""
    centre = None
    if isinstance(near, str):
        centre = point_in(near)
        if centre is None and _ends_in_a_name(near):
            return _circle_around_town(near, km)
    elif isinstance(near, Sequence | np.ndarray) and len(near) == 2:
        centre = point_from(near[0], near[1])
    if centre is None:
        raise UsageError(messages.near_is_unreadable(repr(near)))
    if not in_range(centre.latitude, centre.longitude):
        looks_swapped = bool(in_range(centre.longitude, centre.latitude))
        raise UsageError(messages.near_is_out_of_range(repr(near), centre, looks_swapped))
    return Circle(centre, km)


def _ends_in_a_name(text: str) -> bool:
    """Tell whether a text has a letter after its last comma, or else ends in a country."""
    has_letter = any(character.isalpha() for character in last_part(text))
    return has_letter or split_off_country(text, codes=True) is not None


def _circle_around_town(address: str, km: float) -> Circle:
    """Make the circle around "TOWN, COUNTRY" or "TOWN, REGION, COUNTRY"."""
    from rss.places.gazetteer import Gazetteer

    name, country = split_off_country(address, codes=True) or (address, "")
    code = country_code(country)
    if not code:
        raise UsageError(messages.near_lacks_a_country(last_part(address)))
    found = Gazetteer(code).find(name)
    if found.point:
        state = _state_at(found.point, found.country)
        town = ", ".join(part for part in (found.name, state, found.country) if part)
        warnings = [messages.near_town_is_doubtful(found.doubt)] if found.doubt else []
        return Circle(found.point, km, town, warnings)
    if not found.namesakes:
        raise InputError(messages.near_town_is_unknown(name, code))

    largest = []
    for namesake in found.namesakes[:_TOWNS_SHOWN]:
        state = _state_at(namesake.point, found.country) or found.country
        largest.append(messages.town_in_state(namesake.name, state, namesake.point))
    raise InputError(messages.near_town_is_unclear(name, code, found.how, largest))


def _state_at(point: LatLon, country: str) -> str:
    """Return the name of the state that a point of a country is in, or "" if that is unknown."""
    from rss.places.regions import regions_of

    regions = regions_of(country)
    return regions.state_at(point) if regions else ""


def _read_area(area: object, intensity: float | None, layer: str | None) -> Area:
    """Read GeoJSON that is given as an object, or a file whose first character tells its kind."""
    from rss.places import geojson, other_formats, shakemap

    # Shapely, GeoPandas and others offer their GeoJSON under this agreed name.
    area = getattr(area, "__geo_interface__", area)
    if isinstance(area, Mapping):
        return geojson.read_polygons("the GeoJSON", area, intensity, layer)
    if not isinstance(area, str | os.PathLike):
        raise UsageError(area_files.area_is_no_path(repr(area)))

    path = os.fspath(area)
    content = _without_byte_order_mark(_read_file(path)).lstrip()
    if not content:
        raise InputError(area_files.area_file_is_empty(path))
    if content.startswith(b"<") and not other_formats.is_kml(content):
        if layer is not None:
            raise UsageError(area_files.area_has_no_layers(path))
        return shakemap.read_shakemap(path, content, intensity)
    if content.startswith(b"{"):
        return geojson.read_polygons(path, geojson.parse_json(path, content), intensity, layer)
    raise InputError(other_formats.why_unreadable(path, content))


def _read_file(path: str) -> bytes:
    """Return the bytes of a file or a pipe, unless it is larger than its kind may be."""
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(4096)
            is_grid = content.lstrip(codecs.BOM_UTF8 + b" \t\r\n").startswith(b"<")
            most_mb = MOST_GRID_MB if is_grid else MOST_GEOJSON_MB
            most_bytes = most_mb * 10**6
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            if size <= most_bytes:
                content += file.read(most_bytes)
    except OSError as error:
        raise InputError(area_files.area_file_is_unreadable(path, str(error.strerror))) from None
    except ValueError as error:  # the path holds a null character
        raise InputError(area_files.area_file_is_unreadable(path, str(error))) from None
    if max(size, len(content)) > most_bytes:
        raise InputError(area_files.area_file_is_too_large(path, most_mb))
    return content


def _without_byte_order_mark(content: bytes) -> bytes:
    """Drop a leading byte order mark. UTF-16, which PowerShell saves, is turned into UTF-8."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", "replace").encode()
    return content.removeprefix(codecs.BOM_UTF8)
