"""Tell which state, province or county a point is in.

rss has no borders of regions. It takes a point to be in the region of the nearest town. The
gazetteer uses that to choose among towns of one name.

A region is known by its name in GeoNames, and by its name and code in ISO 3166-2, and by the names
that `region_names` adds, which tie the two together.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rss.model.network import Flags, Numbers
from rss.places.coordinates import LatLon, distance_km
from rss.places.countries import country_code
from rss.places.geonames import RegionTowns, read_region_towns
from rss.places.nearest import PointIndex
from rss.places.region_names import TERRITORIES, further_names
from rss.places.spelling import words_of

# Words that say what kind of region it is, and that people add or leave out at will.
_KINDS = (
    "administrative amphoe area autonoma autonomous changwat city comunidad county de del "
    "departamento departement department di district division do du estado fu governorate gun "
    "gwangyeogsi huyen kabupaten ken kota kreis landkreis megye metropolitan municipality oblast "
    "of pho prefecture province provincia provinsi region regione sheng shi si special state "
    "teugbyeolsi thanh the tinh to voivodeship wojewodztwo zizhiqu "
    "gwangyeoksi kraj lan sar teukbyeoljachido teukbyeoljachisi teukbyeolsi woj "
    "apskritis canton distrito emirate eyalet fylke gouvernorat ili judet judetul kanton krai kray "
    "maakond maakunta mkoa novads obcina oblasti oblysy okrug parish provincie provinz qarku "
    "raionul republic respublika varmegye viloyati voblasc wilaya zupanija "
    "обл област область облысы вобласць край округ республика περιφέρεια επαρχία մարզ მხარე "
    "محافظة ولاية منطقة إمارة استان ولایت מחוז জেলা বিভাগ"
)
_KIND_WORDS = frozenset(words_of(_KINDS))
# The same in Chinese, Japanese and Thai, which are written without spaces.
_KIND_CHARACTER = re.compile("(?<=..)[県府都省市縣县]$|^จังหวัด")
_COUNTRY_MARGIN = 2.0  # degrees around a country's outermost towns


class _County(NamedTuple):
    """A county with its state. The towns of a state that have no county make up one, too."""

    state: str
    name: str


class KmToTowns(NamedTuple):
    """How far some points are from the nearest town of a region, and of the whole country."""

    in_region: Numbers
    anywhere: Numbers


class Regions:
    """The states and counties of one country, each known by the towns in it."""

    def __init__(self, country: str, towns: RegionTowns) -> None:
        """Give each county a number, and note where each town lies and in which county."""
        self._country = country
        self._latitude = towns.latitude
        self._longitude = towns.longitude
        numbers: dict[tuple[str, str], int] = {}
        county_of_town = []
        for state_and_county in zip(towns.state, towns.county, strict=True):
            number = numbers.setdefault(state_and_county, len(numbers))
            county_of_town.append(number)
        self._county_of_town = np.array(county_of_town)
        self._counties = [_County(state, name) for state, name in numbers]
        self._indexes: dict[tuple[int, ...], PointIndex] = {}  # by the numbers of their counties

    def km_outside(self, region: str, points: Iterable[LatLon]) -> list[float] | None:
        """Estimate how far each point is outside a region. Return None if there is no such region.

        The estimate is the distance to the region's nearest town, less the distance to the nearest
        town of all. It is 0 for a point in the region.
        """
        latitude, longitude = np.array(list(points)).reshape(-1, 2).T
        km = self.km_to_towns(region, latitude, longitude)
        if km is None:
            return None
        return list(map(float, km.in_region - km.anywhere))

    def km_to_towns(
        self, region: str, latitude: ArrayLike, longitude: ArrayLike
    ) -> KmToTowns | None:
        """Measure from each point to the nearest towns. Return None if there is no such region."""
        index = self._index_of(region)
        if index is None:
            return None
        return KmToTowns(
            index.km_from(latitude, longitude), self._index.km_from(latitude, longitude)
        )

    def has(self, region: str) -> bool:
        """Tell whether there is a state or county of this name."""
        return bool(self._counties_called(region))

    def _index_of(self, region: str) -> PointIndex | None:
        """Index the towns of a region once, or return None if there is no such region."""
        counties = tuple(sorted(self._counties_called(region)))
        if not counties:
            return None
        if counties not in self._indexes:
            in_region = np.isin(self._county_of_town, counties)
            self._indexes[counties] = PointIndex(
                self._latitude[in_region], self._longitude[in_region]
            )
        return self._indexes[counties]

    @cached_property
    def _index(self) -> PointIndex:
        """The points of all the towns."""
        return PointIndex(self._latitude, self._longitude)

    def centre_of(self, region: str, most_km: float) -> LatLon | None:
        """Return the middle of a region's towns, if it has several and all are within `most_km`."""
        counties = self._counties_by_key.get(region_key(region), [])
        in_region = np.isin(self._county_of_town, counties)
        if in_region.sum() < 2:
            return None
        latitude = self._latitude[in_region]
        longitude = self._longitude[in_region]
        centre = LatLon(round(float(latitude.mean()), 5), round(float(longitude.mean()), 5))
        furthest_km = distance_km(latitude, longitude, centre).max()
        return centre if furthest_km <= most_km else None

    def state_at(self, point: LatLon) -> str:
        """Return the name of the state that a point is in."""
        nearest_town = distance_km(self._latitude, self._longitude, point).argmin()
        county = self._counties[self._county_of_town[nearest_town]]
        # GeoNames has nearly all of Taiwan in one state, so its counties say more.
        if self._country == "TW" and county.name:
            return county.name
        return county.state

    def state_called(self, name: str) -> str | None:
        """Return GeoNames' name of the state that has this name. A county or a code has None."""
        key = region_key(name)
        if key in self._states_by_key:
            return self._states_by_key[key]
        if len(key) <= 3 and key.isascii():
            return None
        for synonym in sorted(_iso_synonyms(self._country).get(key, ())):
            if synonym in self._states_by_key:
                return self._states_by_key[synonym]
        return None

    def may_hold(self, latitude: Numbers, longitude: Numbers) -> Flags:
        """Tell for each point whether it is in a generous box around the whole country."""
        return _in_span(latitude, self._latitude) & _in_span(longitude, self._longitude)

    @cached_property
    def _states_by_key(self) -> dict[str, str]:
        """The name of each state in GeoNames, by its `region_key`."""
        states = sorted({county.state for county in self._counties} - {""})
        return {region_key(state): state for state in states}

    @cached_property
    def _counties_by_key(self) -> dict[str, list[int]]:
        """The numbers of the counties that each name in GeoNames covers, by its `region_key`."""
        by_state = defaultdict(list)
        by_county = defaultdict(list)
        for number, county in enumerate(self._counties):
            by_state[region_key(county.state)].append(number)
            by_county[region_key(county.name)].append(number)
        # A state's name beats a county's: "Washington" is also thirty counties.
        by_key = dict(by_county | by_state)
        by_key.pop("", None)
        return by_key

    def _counties_called(self, region: str) -> list[int]:
        """Return the numbers of a region's counties, by its name in GeoNames or else in ISO."""
        key = region_key(region)
        if key in self._counties_by_key:
            return self._counties_by_key[key]
        counties = []
        for synonym in _iso_synonyms(self._country).get(key, ()):
            counties += self._counties_by_key.get(synonym, [])
        return counties


@cache
def regions_of(country: str) -> Regions | None:
    """Return the regions of a country, given by its code, or None if it has no known town."""
    towns = read_region_towns(country)
    return None if towns is None else Regions(country, towns)


def region_key(name: str) -> str:
    """Return the key that "Guangdong Sheng", "Guangdong Province" and "GUANG DONG" share."""
    words = words_of(name)
    own_words = [word for word in words if word not in _KIND_WORDS]
    return _KIND_CHARACTER.sub("", "".join(own_words or words))


def territory_called(region: str, country: str) -> str | None:
    """Return the code of a country's territory, such as "PR" for "Puerto Rico" or "US-PR"."""
    territories = TERRITORIES.get(country, ())
    key = region_key(region)
    if not territories or not key:
        return None
    own_code = country_code(region) or country_code(key)
    synonyms = _iso_synonyms(country).get(key, set())
    for territory in territories:
        if territory == own_code or territory.lower() in synonyms:
            return territory
    return None


def _in_span(values: Numbers, of_towns: Numbers) -> Flags:
    """Tell which latitudes or longitudes are between those of the outermost towns, or nearly."""
    lowest = of_towns.min() - _COUNTRY_MARGIN
    highest = of_towns.max() + _COUNTRY_MARGIN
    return (lowest <= values) & (values <= highest)


@cache
def _iso_synonyms(country: str) -> dict[str, set[str]]:
    """Map the key of a region's code, native name or English name to the keys of all three.

    For Germany, "by" leads to "bayern" and "bavaria".
    """
    import pycountry

    further = further_names(country)
    synonyms: dict[str, set[str]] = defaultdict(set)
    for region in pycountry.subdivisions.get(country_code=country) or ():
        keys = _iso_keys(region.code, [region.name, *further.get(region.code, [])])
        for key in keys:
            synonyms[key] |= keys
    return synonyms


def _iso_keys(code: str, names: list[str]) -> set[str]:
    """Return the keys of a region's ISO code, such as "DE-BY", and of its names."""
    keys = set()
    for name in names:
        # ISO puts a second name in square brackets: "Catalunya [Cataluña]".
        for part in name.split("["):
            keys.add(region_key(part))
            if code.startswith("SE-"):  # "Stockholms län" is the county of Stockholm
                keys.add(region_key(part).removesuffix("s"))
    # Firms number regions in their own ways, so only a code of letters is taken.
    short_code = code.partition("-")[2]
    if short_code.isalpha():
        keys |= {region_key(short_code), region_key(code)}
    return keys
