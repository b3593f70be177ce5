"""Read geonames.zip, the extract of GeoNames (https://www.geonames.org, CC BY 4.0) that rss ships.

The archive has two tables for each country, so that only the countries in use are unpacked. Both
are UTF-8 text, with a town in each line and tabs between the fields:

    towns/JP.tsv      latitude, longitude, population, name, and the search keys of all its names
    regions/JP.tsv    latitude, longitude, state, county

The first lists the towns of 500 people or more. The second lists those of 1,000 or more, and serves
to tell which region a point is in. `rss.places.spelling` says what a search key is, and
tools/make_gazetteer.py makes the archive.
"""

import io
import zipfile
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from rss.model.network import Numbers
from rss.places.coordinates import LatLon

_FIELDS_BEFORE_KEYS = 4  # in a table of towns


class Town(NamedTuple):
    """A town, under its main name in GeoNames."""

    name: str
    point: LatLon
    population: int  # 0 where GeoNames does not know


class RegionTowns(NamedTuple):
    """The towns that mark out a country's regions, as columns. An unknown region's name is ""."""

    latitude: Numbers
    longitude: Numbers
    state: list[str]
    county: list[str]


class TownTable:
    """The towns of one country, which can be found by any name that they have or once had."""

    def __init__(self, country: str) -> None:
        """Read and index the towns of a country, given by its code of two letters."""
        # A line is parsed only when its town is asked for.
        self._lines = _lines_of(f"towns/{country}.tsv")
        self._keys: list[str] = []
        key_counts = []
        for line in self._lines:
            own_keys = line.split("\t")[_FIELDS_BEFORE_KEYS:]
            self._keys += own_keys
            key_counts.append(len(own_keys))
        self._line_of_key = np.repeat(np.arange(len(self._lines)), np.array(key_counts, np.int64))
        # The index is a sorted array of the keys' hashes, which is made far sooner than a dict.
        hashes = np.fromiter(map(hash, self._keys), np.int64)
        self._keys_by_hash = np.argsort(hashes)
        self._sorted_hashes = hashes[self._keys_by_hash]

    def __iter__(self) -> Iterator[Town]:
        """Yield every town, in the table's order."""
        return map(_parse_town, self._lines)

    def with_key(self, key: str) -> list[Town]:
        """Return the towns that have a name with this search key, in the table's order."""
        start = self._sorted_hashes.searchsorted(hash(key), "left")
        end = self._sorted_hashes.searchsorted(hash(key), "right")
        towns = []
        for position in sorted(self._keys_by_hash[start:end]):
            if self._keys[position] == key:  # two keys may share a hash
                line = self._lines[self._line_of_key[position]]
                towns.append(_parse_town(line))
        return towns


def _parse_town(line: str) -> Town:
    """Read a line of a table of towns."""
    latitude, longitude, population, name = line.split("\t")[:_FIELDS_BEFORE_KEYS]
    return Town(name, LatLon(float(latitude), float(longitude)), int(population))


def read_region_towns(country: str) -> RegionTowns | None:
    """Return the towns that mark out a country's states and counties, or None if it has none."""
    lines = _lines_of(f"regions/{country}.tsv")
    if not lines:
        return None
    # Every line has four fields, so each column is every fourth field of the table.
    fields = "\t".join(lines).split("\t")
    return RegionTowns(
        latitude=np.array(fields[0::4], np.float64),
        longitude=np.array(fields[1::4], np.float64),
        state=fields[2::4],
        county=fields[3::4],
    )


def region_towns_of_all_countries() -> Iterator[RegionTowns]:
    """Yield the towns that mark out the regions of each country in turn."""
    for table in _archive().namelist():
        if table.startswith("regions/"):
            towns = read_region_towns(table.removeprefix("regions/").removesuffix(".tsv"))
            if towns:
                yield towns


def _lines_of(table: str) -> list[str]:
    """Unpack one table. A country without towns, such as Bouvet Island, has none."""
    try:
        text = _archive().read(table).decode()
    except KeyError:
        return []
    return text.removesuffix("\n").split("\n")


@cache
def _archive() -> zipfile.ZipFile:
    """Open the archive once. It is held in memory, so that no file stays open."""
    packed = files("rss.places").joinpath("geonames.zip").read_bytes()
    return zipfile.ZipFile(io.BytesIO(packed))
