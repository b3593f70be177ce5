"""Each supplier's place: by its coordinates, else by its town and country."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rss.model.names import fold
from rss.model.network import Flags, Numbers
from rss.places.coordinates import column_of_degrees, in_range
from rss.places.countries import country_code

# What places a supplier, and the attributes that may give it. The first with a value counts.
# cypher/places.cypher repeats this table.
SOURCES = {
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "lng", "long"),
    "city": ("city", "town", "ort", "stadt", "ville", "ciudad"),
    "region": ("state", "province", "prefecture", "state_province", "region"),
    "country": (
        "country",
        "country_code",
        "country_region",
        "country_name",
        "land",
        "pays",
        "pais",
    ),
}
SWAPPED = "latitude and longitude look swapped"
OUT_OF_RANGE = "coordinates out of range"
UNREADABLE = "coordinates unreadable or incomplete"


@dataclass(frozen=True)
class Places:
    """One entry for each supplier."""

    latitude: Numbers  # NaN where it has no place, like the longitude
    longitude: Numbers
    how: list[str]  # "coordinates", "town" or "district"; else why it has no place
    faults: dict[int, str]  # supplier -> what is wrong with its coordinates
    with_coordinates: int  # how many suppliers have any, right or wrong

    @property
    def placed(self) -> Flags:
        return ~np.isnan(self.latitude)


def source_attributes(names: Iterable[str]) -> dict[str, list[str]]:
    """For each of SOURCES, those of the names that give it, in their order of rank."""
    folded = [(fold(name), name) for name in sorted(names)]
    return {
        source: [name for wanted in ranked for key, name in folded if key == wanted]
        for source, ranked in SOURCES.items()
    }


def can_place(names: Iterable[str]) -> bool:
    found = source_attributes(names)
    return bool(found["city"] or found["latitude"] or found["longitude"])


def place(attributes: Mapping[str, Sequence[Any]], count: int, only: Flags | None = None) -> Places:
    """Coordinates that are out of range or unreadable give way to the town.

    Those that fit the supplier's country only when swapped are used as given, and reported. With
    `only`, the other suppliers are left unplaced, which may spare the gazetteer.
    """
    given = {
        source: _first_given([attributes[name] for name in names], count)
        for source, names in source_attributes(attributes).items()
    }
    if only is not None and not only.all():
        for source, values in given.items():
            given[source] = np.where(only, np.fromiter(values, object), np.array(None)).tolist()
    latitude = column_of_degrees(given["latitude"], "NS")
    longitude = column_of_degrees(given["longitude"], "EW")
    blank = (latitude == 0) & (longitude == 0)  # what systems write for "unknown"
    valid = in_range(latitude, longitude) & ~blank
    faults = {}
    for s in np.flatnonzero(~valid & ~blank).tolist():
        if _text(given["latitude"][s]) or _text(given["longitude"][s]):
            faults[s] = _fault(latitude[s], longitude[s])
    with_coordinates = int(valid.sum()) + len(faults)
    latitude[~valid] = longitude[~valid] = np.nan
    faults |= dict.fromkeys(_mirrored(latitude, longitude, given["country"]), SWAPPED)

    how, rest = ["coordinates"] * count, np.flatnonzero(~valid).tolist()
    addresses = [(given["city"][s], given["region"][s], given["country"][s]) for s in rest]
    found = _look_up(set(addresses))
    for s, address in zip(rest, addresses, strict=True):
        how[s], latitude[s], longitude[s] = found[address]
        if s in faults and np.isnan(latitude[s]):
            how[s] = faults[s]
    return Places(latitude, longitude, how, dict(sorted(faults.items())), with_coordinates)


def _fault(latitude: float, longitude: float) -> str:
    if np.isnan(latitude) or np.isnan(longitude):
        return UNREADABLE
    return SWAPPED if in_range(longitude, latitude) else OUT_OF_RANGE


def _first_given(columns: list[Sequence[Any]], count: int) -> Sequence[Any]:
    merged = columns[0] if columns else [None] * count
    for column in columns[1:]:
        merged = [b if a is None else a for a, b in zip(merged, column, strict=True)]
    return merged


def _text(value: Any) -> str:
    return "" if value is None or value != value else str(value).strip()


def _mirrored(latitude: Numbers, longitude: Numbers, countries: Sequence[Any]) -> list[int]:
    """The suppliers that are far from their country, and would be in it with the two swapped."""
    by_spelling: dict[Any, list[int]] = {}
    for s in np.flatnonzero(in_range(longitude, latitude)).tolist():
        by_spelling.setdefault(countries[s], []).append(s)
    found = []
    for spelling, members in by_spelling.items():
        if code := country_code(_text(spelling)):
            from rss.places.regions import regions_of

            if regions := regions_of(code):
                north, east = latitude[members], longitude[members]
                wrong = regions.may_hold(east, north) & ~regions.may_hold(north, east)
                found += np.array(members)[wrong].tolist()
    return found


def _look_up(addresses: set[tuple[Any, Any, Any]]) -> dict[Any, tuple[str, float, float]]:
    """(town, region, country) -> how it is placed or why not, the latitude and the longitude."""
    found = {}
    nowhere = (np.nan, np.nan)
    asked = []
    for address in addresses:
        town, region, country = map(_text, address)
        start, _, end = town.rpartition(",")
        # "Osaka, Japan". In "London, CA" a code could as well be a state's.
        if not country and start and len(end.strip()) > 3 and country_code(end):
            town, country = start, end
        if not town:
            found[address] = ("no coordinates and no town", *nowhere)
        elif code := country_code(country):
            asked.append((code, town, region, address))
        else:
            found[address] = ("unknown country" if country else "no country", *nowhere)
    if not asked:
        return found
    from rss.places.gazetteer import Gazetteer

    gazetteer = Gazetteer({code for code, *_ in asked})
    for code, town, region, address in sorted(asked, key=lambda entry: entry[0]):
        lookup = gazetteer.find(town, region, code)
        found[address] = (lookup.how, *(lookup.point or nowhere))
    return found
