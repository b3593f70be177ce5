"""Find the coordinates that are far from their supplier's own town, region or country.

Such a supplier is missed by an event at its real place. The usual causes are a lost minus sign,
swapped columns, and a geocoder that took a namesake.

A right point must raise no doubt, so every rule is generous. Any town of the name will do, unless
the region rules it out. A town that rss does not know says nothing. Nor does a small one by itself,
because a village of its name may be missing from the gazetteer.
"""

from functools import cached_property

import numpy as np

from rss.messages import places as messages
from rss.model.network import Flags, Numbers
from rss.places.coordinates import distance_km, in_range
from rss.places.gazetteer import Gazetteer, may_be_a_region
from rss.places.geonames import Town, TownTable
from rss.places.nearest import PointIndex
from rss.places.region_names import OUTLYING, TERRITORIES
from rss.places.regions import regions_of
from rss.places.spelling import key_of

_TOWN_KM = 100  # a factory may be this far from the centre of the town in its address
_SLIP_KM = 25  # a point that a changed sign brings this near to its town was meant to be there
_REGION_KM = 10  # a town this near a region may be in it
_BORDER_KM = 50  # a point this far beyond a border may still belong inside it
_OFFSHORE_KM = 600  # a platform or an islet may be this far from its country's towns
# A town is taken to be meant, and no village of its name, if it has this many people,
_CITY_PEOPLE = 250_000
# or this many and no namesake that rss knows.
_TOWN_PEOPLE = 50_000
_KM_PER_DEGREE = 111
# Codes of states that are also those of sales regions: NA is Naples, and North America.
_SALES_CODES = {"af", "am", "ap", "as", "eu", "la", "me", "na", "ne", "nw", "sa", "se", "sw"}


class CountryCheck:
    """Checks the coordinates of suppliers in one country against their addresses."""

    def __init__(self, country: str) -> None:
        """Prepare for a country, given by its code. Its towns are read when they are needed."""
        self._country = country
        self._codes = [country, *TERRITORIES.get(country, ()), *OUTLYING.get(country, ())]
        self._regions = regions_of(country)

    def faults(
        self, town: str, region: str, latitude: Numbers, longitude: Numbers
    ) -> dict[int, str]:
        """Say what is wrong with the points of the suppliers that share one address.

        Args:
            town: The address's town, which may be empty.
            region: Its state or province, which may be empty.
            latitude: The suppliers' latitudes, all in range.
            longitude: Their longitudes.

        Returns:
            The fault of each point that has one, by its position among these points.
        """
        namesakes = self._namesakes(town, region)
        is_only_town = len(namesakes) == 1  # the usual case, which needs no look at the region
        if is_only_town and _km_to_nearest(namesakes, latitude, longitude).max() <= _TOWN_KM:
            return {}
        if not self._is_known_region(region):
            region = ""
        in_region = self._those_in_region(namesakes, region)
        towns = in_region or namesakes
        unconfirmed = np.flatnonzero(_km_to_nearest(towns, latitude, longitude) > _TOWN_KM)
        if not len(unconfirmed):
            return {}

        latitude = latitude[unconfirmed]
        longitude = longitude[unconfirmed]
        is_abroad = self._is_abroad(latitude, longitude)
        # Each later fault is the more telling, and replaces an earlier one.
        found: list[tuple[Flags, str]] = []
        if in_region or key_of(region) not in _SALES_CODES:
            is_outside = self._is_outside(region, latitude, longitude)
            found.append((is_outside, messages.coordinates_far_from_region()))
        if (in_region or not region) and _is_surely_meant(town, towns):
            # A town's name may stand for its district, and Chongqing is as large as Austria.
            is_in_district = self._is_in(town, latitude, longitude)
            if region:
                is_in_district &= self._is_in(region, latitude, longitude)
            found.append((~is_in_district, messages.coordinates_far_from_town()))
        found.append((is_abroad, messages.coordinates_far_from_country()))
        found += self._slips(towns, latitude, longitude, is_abroad)

        faults: dict[int, str] = {}
        for flags, fault in found:
            faults.update(dict.fromkeys(unconfirmed[flags].tolist(), fault))
        return faults

    def _is_known_region(self, name: str) -> bool:
        """Tell whether a name is that of a state or county, and of no sales region."""
        if not (name and self._regions and may_be_a_region(name, self._country)):
            return False
        return self._regions.has(name)

    def _namesakes(self, town: str, region: str) -> list[Town]:
        """Return every town that a name may mean, in the country and its territories."""
        if not town:
            return []
        return [found for known in self._gazetteers for found in known.namesakes(town, region)]

    def _those_in_region(self, towns: list[Town], region: str) -> list[Town]:
        """Return the towns that are in a region, or none if the region is not known."""
        if not (towns and region and self._regions):
            return []
        km_outside = self._regions.km_outside(region, [town.point for town in towns])
        if km_outside is None:
            return []
        return [town for town, km in zip(towns, km_outside, strict=True) if km <= _REGION_KM]

    def _is_outside(self, region: str, latitude: Numbers, longitude: Numbers) -> Flags:
        """Flag the points that are well outside a region. None is, if the region is not known."""
        km = self._regions.km_to_towns(region, latitude, longitude) if self._regions else None
        if km is None:
            return np.zeros(len(latitude), bool)
        # Where towns are few, the nearest one says less about the region that a point is in.
        return km.in_region > _TOWN_KM + 3 * km.anywhere

    def _is_in(self, region: str, latitude: Numbers, longitude: Numbers) -> Flags:
        """Flag the points that are in a region, or nearly. None is, if the region is not known."""
        km = self._regions.km_to_towns(region, latitude, longitude) if self._regions else None
        if km is None:
            return np.zeros(len(latitude), bool)
        return km.in_region <= _REGION_KM + 2 * km.anywhere

    def _is_abroad(self, latitude: Numbers, longitude: Numbers) -> Flags:
        """Flag the points that are well inside another country, or far out at sea."""
        if not self._towns:
            return np.zeros(len(latitude), bool)
        km = self._town_index.km_from(latitude, longitude)
        is_abroad = km > _BORDER_KM
        if not is_abroad.any():
            return is_abroad
        from rss.places.outlines import is_near_country_of, is_on_land

        largest = max(self._towns, key=lambda town: town.population)
        margin = _BORDER_KM / _KM_PER_DEGREE
        remote = (latitude[is_abroad], longitude[is_abroad])
        is_at_home = is_near_country_of(largest.point, *remote, margin)
        is_offshore = ~is_on_land(*remote) & (km[is_abroad] <= _OFFSHORE_KM)
        is_abroad[is_abroad] = ~is_at_home & ~is_offshore
        return is_abroad

    def _slips(
        self, towns: list[Town], latitude: Numbers, longitude: Numbers, is_abroad: Flags
    ) -> list[tuple[Flags, str]]:
        """Flag the points that other signs, or a swap, would bring to their town or country."""
        if not towns and not is_abroad.any():
            return []
        wrong_sign = messages.coordinates_have_wrong_sign()
        slips: list[tuple[Flags, str]] = []
        for north, east, fault in (
            (longitude, latitude, messages.coordinates_look_swapped()),
            (-latitude, longitude, wrong_sign),
            (latitude, -longitude, wrong_sign),
            (-latitude, -longitude, wrong_sign),
        ):
            if towns:
                fits = _km_to_nearest(towns, north, east) <= _SLIP_KM
            else:
                fits = is_abroad & (self._town_index.km_from(north, east) <= _SLIP_KM)
            slips.append((fits & in_range(north, east), fault))
        return slips

    @cached_property
    def _gazetteers(self) -> list[Gazetteer]:
        """The gazetteers of the country and of its territories."""
        return [Gazetteer(code) for code in self._codes]

    @cached_property
    def _towns(self) -> list[Town]:
        """All towns of the country and of its territories."""
        return [town for code in self._codes for town in TownTable(code)]

    @cached_property
    def _town_index(self) -> PointIndex:
        """The points of all those towns."""
        return PointIndex(*np.array([town.point for town in self._towns]).T)


def _is_surely_meant(name: str, towns: list[Town]) -> bool:
    """Tell whether a name means one of these towns, and no county or village that is not listed."""
    if not towns or key_of(name).endswith("county"):
        return False
    most_people = max(town.population for town in towns)
    return most_people >= (_TOWN_PEOPLE if len(towns) == 1 else _CITY_PEOPLE)


def _km_to_nearest(towns: list[Town], latitude: Numbers, longitude: Numbers) -> Numbers:
    """Return how far each point is from the nearest of a few towns, which may be none."""
    if not towns:
        return np.full(len(latitude), np.inf)
    north, east = np.array([town.point for town in towns]).T
    to_each = distance_km(latitude[:, None], longitude[:, None], (north, east))
    return np.asarray(to_each.min(axis=1))
