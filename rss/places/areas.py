"""The area that an event reaches: a circle, polygons, or where the ground shook hard enough."""

import codecs
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from rss.arguments import argument, checked_number
from rss.errors import InputError, UsageError
from rss.model.network import Flags, Numbers
from rss.places.coordinates import EARTH_RADIUS_KM, degrees, distance_km, in_range, point_in
from rss.places.countries import country_code
from rss.wording import amount

MOST_GEOJSON_MB = 50  # parsed, it takes ten times that
MOST_GRID_MB = 200
_TOWNS_SHOWN = 5


class Box(NamedTuple):
    """In degrees. `east` is not below `west`, so either may be beyond the date line."""

    south: float
    north: float
    west: float
    east: float


class Area(Protocol):
    @property
    def words(self) -> str:
        """Completes "suppliers ..."."""

    @property
    def warnings(self) -> Sequence[str]: ...

    @property
    def box(self) -> Box:
        """Nothing outside it is in the area."""

    def holds(self, latitude: Numbers, longitude: Numbers) -> Flags:
        """False where a coordinate is NaN."""

    def figures(self, latitude: Numbers, longitude: Numbers) -> dict[str, Numbers]:
        """How hard points in the area are hit: their `km` or `intensity`, if it knows."""


@dataclass(frozen=True)
class Circle:
    centre: tuple[float, float]
    km: float
    town: str = ""
    warnings: Sequence[str] = ()

    @property
    def words(self) -> str:
        point = "{:g}, {:g}".format(*self.centre)
        return f"within {amount(self.km)} km of {f'{self.town} ({point})' if self.town else point}"

    @property
    def box(self) -> Box:
        latitude, longitude = self.centre
        reach = math.degrees(self.km / EARTH_RADIUS_KM)
        across = 180.0  # around a pole
        if abs(latitude) + reach < 90:
            sine = math.sin(math.radians(reach)) / math.cos(math.radians(latitude))
            across = math.degrees(math.asin(min(sine, 1)))
        return Box(latitude - reach, latitude + reach, longitude - across, longitude + across)

    def holds(self, latitude: Numbers, longitude: Numbers) -> Flags:
        return distance_km(latitude, longitude, self.centre) <= self.km

    def figures(self, latitude: Numbers, longitude: Numbers) -> dict[str, Numbers]:
        return {"km": np.round(distance_km(latitude, longitude, self.centre), 3)}


def area_of(near: Any, km: float | None, area: Any, intensity: float | None) -> Area | None:
    """From the arguments of `rss.suppliers`."""
    if near is not None and area is not None:
        raise UsageError(f"Give {argument('near')} or {argument('area')}, not both.")
    if near is None and km is not None:
        raise UsageError(f"{argument('km')} is a distance from {argument('near')}. Give that too.")
    if area is None and intensity is not None:
        raise UsageError(f"{argument('intensity')} goes with a ShakeMap in {argument('area')}.")
    if near is not None:
        if km is None:
            raise UsageError(f"Say how far from {argument('near')}, such as {argument('km', 50)}.")
        return _circle(near, checked_number("km", km))
    if intensity is not None:
        intensity = checked_number("intensity", intensity, "an MMI from 0 to 12", most=12)
    return None if area is None else _read(area, intensity)


def _circle(near: Any, km: float) -> Circle:
    point = None
    if isinstance(near, str):
        point = point_in(near)
        if point is None and "," in near and any(map(str.isalpha, near.rpartition(",")[2])):
            return _around_town(near, km)
    elif isinstance(near, Sequence | np.ndarray) and len(near) == 2:
        point = degrees(near[0], "NS"), degrees(near[1], "EW")
    if point is None or math.isnan(sum(point)):
        raise UsageError(
            f"{argument('near')} needs a latitude and a longitude, such as '32.8,130.7', or a "
            f"town and its country, such as 'Kumamoto, Japan'; not {near!r}."
        )
    latitude, longitude = point
    if not in_range(latitude, longitude):
        fix = "Correct them."
        if in_range(longitude, latitude):
            fix = f"They look swapped: the latitude comes first, as in '{longitude},{latitude}'."
        raise UsageError(
            f"The coordinates {near!r} of {argument('near')} are out of range: a latitude is from "
            f"-90 to 90, and a longitude from -180 to 180. {fix}"
        )
    return Circle(point, km)


def _around_town(near: str, km: float) -> Circle:
    from rss.places.gazetteer import Gazetteer
    from rss.places.regions import regions_of

    parts = near.split(",")
    # A country may hold a comma itself: "Korea, Republic of".
    cuts = (cut for cut in range(1, len(parts)) if country_code(",".join(parts[cut:])))
    cut = next(cuts, len(parts) - 1)
    name, country = ",".join(parts[:cut]).strip(), ",".join(parts[cut:]).strip()
    fix = "give 'LAT,LON'"
    if not (code := country_code(country)):
        raise UsageError(
            f"{argument('near')} must end in a country, and {country!r} is none. "
            f"Write 'TOWN, COUNTRY' or 'TOWN, REGION, COUNTRY', or {fix}."
        )
    found = Gazetteer([code]).find(name, "", code)
    if found.point:
        return Circle(found.point, km, f"{found.name}, {code}")
    if not found.namesakes:
        raise InputError(f"No town {name!r} is known in {code}. Check the spelling, or {fix}.")
    regions = regions_of(code)
    towns = "; ".join(
        f"{town.name}, {regions.name_at(town.point) if regions else code} "
        f"({town.latitude:.3f},{town.longitude:.3f})"
        for town in found.namesakes[:_TOWNS_SHOWN]
    )
    raise InputError(
        f"Cannot place {name!r} in {code}: {found.how}. The largest of that name: {towns}. "
        f"Write 'TOWN, REGION, COUNTRY', or {fix}."
    )


def _read(area: Any, intensity: float | None) -> Area:
    from rss.places import geojson, shakemap

    area = getattr(area, "__geo_interface__", area)
    if isinstance(area, Mapping):
        return geojson.polygons("the GeoJSON", area, intensity)
    if not isinstance(area, str | os.PathLike):
        raise UsageError(f"{argument('area')} must be a file's path or GeoJSON, not {area!r}.")
    name = os.fspath(area)
    content = _content(name)
    if content.startswith(b"<"):
        return shakemap.grid(name, content, intensity)
    if content.startswith(b"{"):
        return geojson.polygons(name, geojson.parsed(name, content), intensity)
    fix = "Unpack it first." if content.startswith((b"PK", b"\x1f\x8b")) else "Convert it to one."
    problem = f"is neither GeoJSON nor a ShakeMap grid.xml. {fix}" if content else "is empty."
    raise InputError(f"The area file {name} {problem}")


def _content(name: str) -> bytes:
    try:
        with Path(name).expanduser().open("rb") as file:
            start = file.read(4096)
            is_grid = start.lstrip(codecs.BOM_UTF8 + b" \t\r\n").startswith(b"<")
            most = MOST_GRID_MB if is_grid else MOST_GEOJSON_MB
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            content = start + (file.read(most * 10**6) if size <= most * 10**6 else b"")
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"Cannot read the area file {name}: {cause}. Check the path.") from None
    if max(size, len(content)) > most * 10**6:
        raise InputError(
            f"The area file {name} is too large: the limit is {most} MB. Simplify it, or cut it "
            "down to the event."
        )
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # as PowerShell saves
        content = content.decode("utf-16", "replace").encode()
    return content.removeprefix(codecs.BOM_UTF8).lstrip()
