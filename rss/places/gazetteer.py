"""Find where a town is from its name, among the towns of 500 people or more in GeoNames.

A name is matched whole, never by likeness. Among towns of one name, the region decides. Failing
that, the name stands for a city only if that dwarfs all the others, as Houston, Texas does. A
region that is given but not understood may well mean another town, so size then decides nothing.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rss.messages import places as messages
from rss.messages.message import Message
from rss.places import taiwan
from rss.places.addresses import LONGEST_ADDRESS, parts_of, split_off_country
from rss.places.coordinates import LatLon, distance_km
from rss.places.countries import country_code
from rss.places.geonames import Town, TownTable
from rss.places.regions import region_key, regions_of, territory_called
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
_KIND_OF_PLACE = re.compile(rf"^(?:{_BEFORE}|thi xa|tp) | (?:{_AFTER})$|(?<=..)[市区區町县縣鎮鄉]$")
_SHORT_FORMS = {"st": "saint", "ste": "sainte", "ft": "fort", "mt": "mount"}
_SAYS_TOWN = re.compile(r"^(?:city|ciudad|kota) | (?:cho|city|machi|shi|si|town)$|[市町]$")
# A column of regions often holds a firm's own sales regions, which rule out no town.
_SALES_REGIONS = (
    "africa amer america americas and anz apac apj asean asia atlantic benelux cee central china "
    "coast dach domestic east eastern emea eu europe export far global greater international "
    "latam mena mid middle midwest nafta none nord nordics north northeast northern northwest "
    "oceania ost other overseas pacific region row south southeast southern southwest sud "
    "null unknown west western"
)
_SALES_WORDS = frozenset(_SALES_REGIONS.split())


@dataclass(frozen=True)
class TownLookup:
    """What the gazetteer found for one name.

    Attributes:
        how: "town" or "district" if there is a point, and otherwise why there is none.
        point: The centre of the town or district.
        name: A town's name as GeoNames spells it, or a district's as it was given.
        namesakes: The towns of that name, largest first, if none of them could be chosen.
        country: The code of the country or territory that was searched.
        doubt: Why the point may not be the place that was meant, if there is a reason.
    """

    how: str
    point: LatLon | None = None
    name: str = ""
    namesakes: Sequence[Town] = ()
    country: str = ""
    doubt: Message | None = None


class Gazetteer:
    """Finds the towns and small districts of one country."""

    def __init__(self, country: str) -> None:
        """Read and index the towns of a country, given by its code of two letters."""
        self._country = country
        self._towns = TownTable(country)
        self._territories: dict[str, Gazetteer] = {}

    def find(self, name: str, region: str = "") -> TownLookup:
        """Look for a town of this name, and failing that for a small district.

        Args:
            name: The town's name. It may go on with its region, as in "Dayton, OH".
            region: The state, province or county, if it is known.
        """
        name = self._without_country(name[:LONGEST_ADDRESS])
        region = region[:LONGEST_ADDRESS]
        found = self._find_in_territory(name, region)
        return found or replace(self._find_in_country(name, region), country=self._country)

    def namesakes(self, name: str, region: str = "") -> list[Town]:
        """Return every town that a name may mean, under any name that the town has or once had.

        The region only serves to take its name off the end of the town's.
        """
        name = name[:LONGEST_ADDRESS]
        spellings = [name, *parts_of(name)[:1], _without_region(name, region[:LONGEST_ADDRESS])]
        split = split_off_country(name, codes=False) if " " in name else None
        if split:
            spellings.append(split[0])
        keys = {key for spelling in set(spellings) for key in _keys_to_try(spelling)}
        # GeoNames writes some towns with "Saint", and others with "St."
        keys |= {"st" + key.removeprefix("saint") for key in keys if key.startswith("saint")}
        towns = [town for key in sorted(keys) for town in self._towns.with_key(key)]
        if self._country == "TW":
            towns += [town for key in sorted(keys) for town in taiwan.districts_with_key(key)]
        return list(dict.fromkeys(towns))

    def _without_country(self, name: str) -> str:
        """Drop the country from the end of a name, unless it is part of it: "Ciudad de México"."""
        if self._towns_called(name):
            return name
        split = split_off_country(name, codes=False)
        if split and country_code(split[1]) == self._country:
            return split[0]
        return name

    def _find_in_territory(self, name: str, region: str) -> TownLookup | None:
        """Look in a territory such as Puerto Rico, if the address names one."""
        parts = parts_of(name)
        names = [region, *parts[1:]]
        if not self._towns_called(name):  # "Hong Kong" may stand where a town should
            names.append(name)
        for region_name in names:
            territory = territory_called(region_name, self._country)
            if not territory:
                continue
            if territory not in self._territories:
                self._territories[territory] = Gazetteer(territory)
            own_parts = parts[:1] + [part for part in parts[1:] if part != region_name]
            own_region = "" if region == region_name else region
            return self._territories[territory].find(",".join(own_parts), own_region)
        return None

    def _find_in_country(self, name: str, region: str) -> TownLookup:
        """Try the whole name, then its first part, then that without the region at its end."""
        towns = self._towns_called(name)
        if towns:
            return self._choose(name, towns, [region])

        parts = parts_of(name)
        first_part = parts[0] if parts else ""
        region_names = [region, *parts[1:]]
        towns = self._towns_called(first_part)
        if towns:
            return self._choose(first_part, towns, region_names)

        short_name = _without_region(first_part, region)
        towns = self._towns_called(short_name)
        if towns:
            return self._choose(short_name, towns, [region])
        return self._find_district(first_part, region_names)

    def _towns_called(self, name: str) -> list[Town]:
        """Return the towns that a name may mean, largest first."""
        for key in _keys_to_try(name):
            towns = self._towns.with_key(key)
            if not towns and self._country == "TW":
                towns = taiwan.districts_with_key(key)
            if not towns:
                continue
            # Another town's former or foreign name counts only if that town is the larger.
            by_main_name = [town for town in towns if key_of(town.name) == key]
            most_people = max((town.population for town in by_main_name), default=-1)
            larger = [town for town in towns if town.population > most_people]
            return sorted(by_main_name + larger, key=lambda town: -town.population)
        return []

    def _choose(self, name: str, towns: list[Town], region_names: list[str]) -> TownLookup:
        """Choose among towns of one name, which come largest first: by region, then by size."""
        unknown_regions = []
        is_in_given_region = False
        for region in region_names:
            km_outside = self._km_outside(region, [town.point for town in towns])
            if km_outside is None:
                near = self._near_town_called(region, towns)
                if near:
                    towns = near
                    is_in_given_region = True
                elif may_be_a_region(region, self._country):
                    unknown_regions.append(region.strip())
                continue
            nearest_km = min(km_outside)
            if nearest_km > _BORDER_KM:
                return TownLookup(messages.town_not_in_region(), namesakes=towns)
            # A town near the border counts only if none is inside.
            allowed_km = _BORDER_KM if nearest_km > 0 else 0
            towns = [town for town, km in zip(towns, km_outside, strict=True) if km <= allowed_km]
            is_in_given_region = True

        if is_in_given_region:
            return _choose_by_size(towns)
        if unknown_regions and _rivals_of_largest(towns):
            return TownLookup(messages.town_region_unknown(), namesakes=towns)
        found = _choose_by_size(towns)
        return replace(found, doubt=self._doubt_about(name, found, unknown_regions))

    def _near_town_called(self, name: str, towns: list[Town]) -> list[Town]:
        """Return the towns near another of this name, as "Pudong, Shanghai" is near its city."""
        key = key_of(name)
        if len(key) <= 3 and key.isascii():  # a code, or no name at all
            return []
        others = self._towns_called(name)
        return [town for town in towns if any(_km_apart(town, o) <= _DISTRICT_KM for o in others)]

    def _doubt_about(
        self, name: str, found: TownLookup, unknown_regions: list[str]
    ) -> Message | None:
        """Say why a town that no region confirms may be the wrong place, if there is a reason."""
        regions = regions_of(self._country)
        if not found.point or not regions:
            return None
        if unknown_regions:
            taken = messages.town_in_state(found.name, regions.state_at(found.point), found.point)
            return messages.town_taken_without_its_region(unknown_regions[0], taken)
        state = regions.state_called(name)
        if not state or _SAYS_TOWN.search(" ".join(words_of(name))):
            return None
        km_outside = regions.km_outside(state, [found.point])
        if not km_outside or km_outside[0] <= _BORDER_KM:
            return None
        taken = messages.town_in_state(found.name, regions.state_at(found.point), found.point)
        return messages.town_has_a_regions_name(state, taken)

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


def may_be_a_region(name: str, country: str) -> bool:
    """Tell whether a name may be a region of a country: no number, sales region or country is."""
    words = [word for word in words_of(name) if word.isalpha() and len(word) > 1]
    if _SALES_WORDS.issuperset(words) or key_of(name) in ("na", "sea"):
        return False
    return country_code(name) != country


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


def _km_apart(town: Town, other: Town) -> float:
    """Return the distance between two towns."""
    return float(distance_km(town.point.latitude, town.point.longitude, other.point))


def _rivals_of_largest(towns: list[Town]) -> list[Town]:
    """Return the towns that lie elsewhere than the first, which is the largest."""
    return [town for town in towns[1:] if _km_apart(town, towns[0]) > _SAME_PLACE_KM]


def _choose_by_size(towns: list[Town]) -> TownLookup:
    """Choose the first and largest town, if it has no namesake elsewhere or dwarfs them all."""
    largest = towns[0]
    rivals = _rivals_of_largest(towns)
    rivals_people = sum(max(town.population, _FEWEST_PEOPLE) for town in rivals)
    dwarfs_them = largest.population >= max(_CITY_PEOPLE, _DWARFING_FACTOR * rivals_people)
    if not rivals or dwarfs_them:
        return TownLookup("town", largest.point, largest.name)
    namesakes = [largest, *rivals]
    return TownLookup(messages.town_has_namesakes(len(namesakes)), namesakes=namesakes)
