"""Find where a town is from its name, among the towns of 500 people or more in GeoNames.

A name is matched whole, never by likeness. Among towns of one name, the region decides. Failing
that, the name stands for a city only if that dwarfs all the others, as Houston, Texas does.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rss.messages import places as messages
from rss.places.coordinates import LatLon, distance_km
from rss.places.geonames import Town, TownTable
from rss.places.regions import region_key, regions_of
from rss.places.spelling import key_of, words_of

_SAME_PLACE_KM = 15  # namesakes this close are one town, such as a city and its centre
_BORDER_KM = 25  # a town this near its stated region may be in it: borders move
_DISTRICT_KM = 40  # a district counts as a place if all its towns are this near its centre
# A city is chosen over its namesakes if it has this many people,
_CITY_PEOPLE = 15_000
# and this many times the people of all the namesakes together.
_DWARFING_FACTOR = 20
_FEWEST_PEOPLE = 500  # assumed of any town, since GeoNames gives 0 where it does not know

# Words such as "City of" and "District", which the gazetteer's names lack.
_BEFORE = "amphoe|ciudad de|city of|huyen|kab|kabupaten|kec|kecamatan|kota|muang|mueang|thanh pho"
_AFTER = "cedex|cho|city|county|dist|district|gu|gun|ku|machi|province|shi|si|town|township|zhen"
_KIND_OF_PLACE = re.compile(rf"^(?:{_BEFORE}|thi xa|tp) | (?:{_AFTER})$|(?<=..)[市区町县縣]$")
_SHORT_FORMS = {"st": "saint", "ste": "sainte", "ft": "fort", "mt": "mount"}
_ADDRESS_DIVIDER = re.compile(r"[,;/()，]| - ")
_LONGEST_NAME = 200  # characters; the rest of a pasted paragraph is not read


@dataclass(frozen=True)
class TownLookup:
    """What the gazetteer found for one name.

    Attributes:
        how: "town" or "district" if there is a point, and otherwise why there is none.
        point: The centre of the town or district.
        name: A town's name as GeoNames spells it, or a district's as it was given.
        namesakes: The towns of that name, largest first, if none of them could be chosen.
    """

    how: str
    point: LatLon | None = None
    name: str = ""
    namesakes: Sequence[Town] = ()


class Gazetteer:
    """Finds the towns and small districts of one country."""

    def __init__(self, country: str) -> None:
        """Read and index the towns of a country, given by its code of two letters."""
        self._country = country
        self._towns = TownTable(country)

    def find(self, name: str, region: str = "") -> TownLookup:
        """Look for a town of this name, and failing that for a small district.

        Args:
            name: The town's name. It may go on with its region, as in "Dayton, OH".
            region: The state, province or county, if it is known. An unknown name is ignored.
        """
        name = name[:_LONGEST_NAME]
        towns = self._towns_called(name)
        if towns:
            return self._choose(towns, [region])

        parts = [part for part in _ADDRESS_DIVIDER.split(name) if key_of(part)]
        first_part = parts[0] if parts else ""
        region_names = [region, *parts[1:]]
        towns = self._towns_called(first_part)
        if towns:
            return self._choose(towns, region_names)

        towns = self._towns_called(_without_region(first_part, region))
        if towns:
            return self._choose(towns, [region])
        return self._find_district(first_part, region_names)

    def _towns_called(self, name: str) -> list[Town]:
        """Return the towns that a name may mean, largest first."""
        for key in _keys_to_try(name):
            towns = self._towns.with_key(key)
            if not towns:
                continue
            # Another town's former or foreign name counts only if that town is the larger.
            by_main_name = [town for town in towns if key_of(town.name) == key]
            most_people = max((town.population for town in by_main_name), default=-1)
            larger = [town for town in towns if town.population > most_people]
            return sorted(by_main_name + larger, key=lambda town: -town.population)
        return []

    def _choose(self, towns: list[Town], region_names: list[str]) -> TownLookup:
        """Choose among towns of one name, which come largest first: by region, then by size."""
        for region in region_names:
            km_outside = self._km_outside(region, [town.point for town in towns])
            if km_outside is None:
                continue
            nearest_km = min(km_outside)
            if nearest_km > _BORDER_KM:
                return TownLookup(messages.town_not_in_region(), namesakes=towns)
            # A town near the border counts only if none is inside.
            allowed_km = _BORDER_KM if nearest_km > 0 else 0
            towns = [town for town, km in zip(towns, km_outside, strict=True) if km <= allowed_km]
        return _choose_by_size(towns)

    def _find_district(self, name: str, region_names: list[str]) -> TownLookup:
        """Look for a county or a small province, which lists of factories often give as a town."""
        regions = regions_of(self._country)
        centre = regions.centre_of(name, _DISTRICT_KM) if regions else None
        if centre is None:
            return TownLookup(messages.town_unknown())
        for region in region_names:
            km_outside = self._km_outside(region, [centre])
            if km_outside is not None and km_outside[0] > _BORDER_KM:
                return TownLookup(messages.town_unknown())
        return TownLookup("district", centre, name.strip())

    def _km_outside(self, region: str, points: list[LatLon]) -> list[float] | None:
        """Estimate how far each point is outside a region, or return None if that is unknown."""
        if not region_key(region):  # which spares reading the regions
            return None
        regions = regions_of(self._country)
        return regions.km_outside(region, points) if regions else None


def _keys_to_try(name: str) -> Iterator[str]:
    """Yield a name's key as written, then without a postal code, then without "City" or the like.

    From the second key on, short forms such as "St." are written out.
    """
    yield key_of(name)
    words = []
    for word in words_of(name):
        if not any(letter.isdigit() for letter in word):
            words.append(_SHORT_FORMS.get(word, word))
    plain = " ".join(words)
    yield key_of(plain)
    yield key_of(_KIND_OF_PLACE.sub("", plain))


def _without_region(name: str, region: str) -> str:
    """Drop the region from the end of a name: "Songzi Hubei" in Hubei becomes "songzi"."""
    plain_name = " ".join(words_of(name))
    plain_region = " ".join(words_of(region))
    return plain_name.removesuffix(" " + plain_region)


def _choose_by_size(towns: list[Town]) -> TownLookup:
    """Choose the first and largest town, if it has no namesake elsewhere or dwarfs them all."""
    largest = towns[0]
    rivals = []
    for town in towns[1:]:
        if distance_km(town.point.latitude, town.point.longitude, largest.point) > _SAME_PLACE_KM:
            rivals.append(town)
    rivals_people = sum(max(town.population, _FEWEST_PEOPLE) for town in rivals)
    dwarfs_them = largest.population >= max(_CITY_PEOPLE, _DWARFING_FACTOR * rivals_people)
    if not rivals or dwarfs_them:
        return TownLookup("town", largest.point, largest.name)
    namesakes = [largest, *rivals]
    return TownLookup(messages.town_has_namesakes(len(namesakes)), namesakes=namesakes)
