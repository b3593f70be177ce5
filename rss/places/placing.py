"""Give each supplier a point on the globe: from its coordinates, or else from its town and country.

Both come from the suppliers' attributes, such as `latitude` or `city`. Selecting by area, the maps
and the analyses of distance all start with `place`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from rss.messages import places as messages
from rss.messages.message import Message
from rss.model.names import fold
from rss.model.network import Flags, Numbers
from rss.places.addresses import split_off_country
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
# What can be wrong with a supplier's coordinates.
SWAPPED = messages.coordinates_look_swapped()
OUT_OF_RANGE = messages.coordinates_out_of_range()
UNREADABLE = messages.coordinates_unreadable()

# A town, a region and a country, each as an attribute holds it. A plain tuple, because there is
# one for each of up to millions of suppliers.
_RawAddress = tuple[object, object, object]


@dataclass(frozen=True)
class Places:
    """Where each supplier is, in the order of the network's suppliers.

    Attributes:
        latitude: In degrees, and NaN where a supplier has no place.
        longitude: Likewise.
        how: "coordinates", "town" or "district" for a placed supplier, else why it has no place.
        find_faults: Works out `faults`. That reads the gazetteer, which a map can do without.
        with_coordinates: How many suppliers have coordinates, whether right or wrong.
        doubts: Why a supplier's town may not be the one that was meant, by its position.
    """

    latitude: Numbers
    longitude: Numbers
    how: list[str]
    find_faults: Callable[[], dict[int, str]]
    with_coordinates: int
    doubts: dict[int, Message] = field(default_factory=dict)

    @cached_property
    def faults(self) -> dict[int, str]:
        """What is wrong with a supplier's coordinates, by the supplier's position."""
        return self.find_faults()

    @property
    def placed(self) -> Flags:
        """Whether each supplier has a place."""
        return ~np.isnan(self.latitude)


class _Address(NamedTuple):
    """A town, its region and its country, as texts. What is unknown is empty."""

    town: str
    region: str
    country: str


class _AddressPlace(NamedTuple):
    """How an address was placed and where, or why it was not."""

    how: str
    latitude: float = np.nan
    longitude: float = np.nan
    doubt: Message | None = None


def source_attributes(names: Iterable[str]) -> dict[str, list[str]]:
    """Return, for each key of SOURCES, those of the attributes' names that give it, best first."""
    spellings = defaultdict(list)
    for name in sorted(names):
        spellings[fold(name)].append(name)
    found: dict[str, list[str]] = {}
    for source, ranked_names in SOURCES.items():
        found[source] = []
        for wanted in ranked_names:
            found[source] += spellings[wanted]
    return found


def can_place(names: Iterable[str]) -> bool:
    """Tell whether any of the attributes' names gives a town or a coordinate."""
    found = source_attributes(names)
    return bool(found["city"] or found["latitude"] or found["longitude"])


def place(
    attributes: Mapping[str, Sequence[object]], count: int, only: Flags | None = None
) -> Places:
    """Place each supplier by its coordinates, or else by its town.

    Coordinates that are out of range or unreadable give way to the town. Those that are far from
    the supplier's own town, region or country are used as given. Both are reported as faults.

    Args:
        attributes: Each attribute's values, one for each supplier, with None where it has none.
        count: The number of suppliers.
        only: The suppliers to place, if not all. Leaving some out may spare reading the gazetteer.
    """
    given = _given_values(attributes, count, only)
    latitude = column_of_degrees(given["latitude"], "NS")
    longitude = column_of_degrees(given["longitude"], "EW")
    is_blank = (latitude == 0) & (longitude == 0)  # what systems write for "unknown"
    is_valid = in_range(latitude, longitude) & ~is_blank

    faults = {}
    for supplier in np.flatnonzero(~is_valid & ~is_blank).tolist():
        if _as_text(given["latitude"][supplier]) or _as_text(given["longitude"][supplier]):
            faults[supplier] = _fault_of(latitude[supplier], longitude[supplier])
    with_coordinates = int(is_valid.sum()) + len(faults)
    latitude[~is_valid] = np.nan
    longitude[~is_valid] = np.nan
    for supplier in _in_country_only_if_swapped(latitude, longitude, given["country"]):
        faults[supplier] = SWAPPED

    find_faults = partial(_with_misplaced, faults, latitude.copy(), longitude.copy(), given)

    addresses = {
        supplier: (given["city"][supplier], given["region"][supplier], given["country"][supplier])
        for supplier in np.flatnonzero(~is_valid).tolist()
    }
    found = _place_addresses(set(addresses.values()))
    how = ["coordinates"] * count
    doubts = {}
    for supplier, address in addresses.items():
        how[supplier], latitude[supplier], longitude[supplier], doubt = found[address]
        if doubt:
            doubts[supplier] = doubt
        if supplier in faults and np.isnan(latitude[supplier]):
            how[supplier] = faults[supplier]
    return Places(latitude, longitude, how, find_faults, with_coordinates, doubts)


def _with_misplaced(
    faults: dict[int, str],
    latitude: Numbers,
    longitude: Numbers,
    given: dict[str, Sequence[object]],
) -> dict[int, str]:
    """Add to some faults the coordinates that are far from their supplier's address."""
    suppliers_at = defaultdict(list)
    for supplier in np.flatnonzero(~np.isnan(latitude)).tolist():
        raw = (given["city"][supplier], given["region"][supplier], given["country"][supplier])
        suppliers_at[raw].append(supplier)
    by_country = defaultdict(list)
    for raw, suppliers in suppliers_at.items():
        address = _read_address(raw)
        code = country_code(address.country) if address.country else None
        if code:
            by_country[code].append((address, suppliers))

    misplaced = {}
    for code, addresses in by_country.items():
        from rss.places.misplaced import CountryCheck

        check = CountryCheck(code)
        for (town, region, _), suppliers in addresses:
            found = check.faults(town, region, latitude[suppliers], longitude[suppliers])
            misplaced.update({suppliers[position]: fault for position, fault in found.items()})
    return dict(sorted((misplaced | faults).items()))


def _given_values(
    attributes: Mapping[str, Sequence[object]], count: int, only: Flags | None
) -> dict[str, Sequence[object]]:
    """Return each supplier's value for each key of SOURCES. Those outside `only` get None."""
    given = {}
    for source, names in source_attributes(attributes).items():
        values = _first_given([attributes[name] for name in names], count)
        if only is not None and not only.all():
            kept = np.fromiter(values, object)
            kept[~only] = None
            values = kept.tolist()
        given[source] = values
    return given


def _first_given(columns: list[Sequence[object]], count: int) -> Sequence[object]:
    """Merge columns into one, which has each supplier's first value that is not None."""
    if not columns:
        return [None] * count
    merged = columns[0]
    for column in columns[1:]:
        pairs = zip(merged, column, strict=True)
        merged = [fallback if value is None else value for value, fallback in pairs]
    return merged


def _as_text(value: object) -> str:
    """Return a value as a text without surrounding spaces. None and NaN are empty."""
    if value is None or value != value:
        return ""
    return str(value).strip()


def _fault_of(latitude: float, longitude: float) -> str:
    """Say what is wrong with coordinates that were given, but are not valid."""
    if np.isnan(latitude) or np.isnan(longitude):
        return UNREADABLE
    return SWAPPED if in_range(longitude, latitude) else OUT_OF_RANGE


def _in_country_only_if_swapped(
    latitude: Numbers, longitude: Numbers, countries: Sequence[object]
) -> list[int]:
    """Return the suppliers that are far from their country, but in it with the two swapped."""
    suppliers_by_country = defaultdict(list)
    for supplier in np.flatnonzero(in_range(longitude, latitude)).tolist():
        suppliers_by_country[countries[supplier]].append(supplier)

    swapped = []
    for country, suppliers in suppliers_by_country.items():
        code = country_code(_as_text(country))
        if not code:
            continue
        from rss.places.regions import regions_of

        regions = regions_of(code)
        if not regions:
            continue
        fits_as_given = regions.may_hold(latitude[suppliers], longitude[suppliers])
        fits_if_swapped = regions.may_hold(longitude[suppliers], latitude[suppliers])
        swapped += np.array(suppliers)[fits_if_swapped & ~fits_as_given].tolist()
    return swapped


def _place_addresses(raw_addresses: set[_RawAddress]) -> dict[_RawAddress, _AddressPlace]:
    """Look up each address in the gazetteer of its country, or say why that cannot be done."""
    found = {}
    by_country: dict[str, dict[_RawAddress, _Address]] = defaultdict(dict)
    for raw in raw_addresses:
        address = _read_address(raw)
        if not address.town:
            found[raw] = _AddressPlace(messages.place_not_given())
            continue
        code = country_code(address.country)
        if code:
            by_country[code][raw] = address
        elif address.country:
            found[raw] = _AddressPlace(messages.place_has_unknown_country())
        else:
            found[raw] = _AddressPlace(messages.place_has_no_country())
    # One country at a time, so that only one gazetteer is in memory.
    for code, addresses in by_country.items():
        found.update(_place_in_country(code, addresses))
    return found


def _read_address(raw: _RawAddress) -> _Address:
    """Turn an address into texts. A missing country is taken from a town like "Osaka, Japan"."""
    town, region, country = map(_as_text, raw)
    split = None if country else split_off_country(town, codes=False)
    if split:
        town, country = split
    return _Address(town, region, country)


def _place_in_country(
    country: str, addresses: dict[_RawAddress, _Address]
) -> dict[_RawAddress, _AddressPlace]:
    """Look up the addresses of one country, which is given by its code."""
    from rss.places.gazetteer import Gazetteer

    gazetteer = Gazetteer(country)
    found = {}
    for raw, address in addresses.items():
        lookup = gazetteer.find(address.town, address.region)
        if lookup.point:
            found[raw] = _AddressPlace(lookup.how, *lookup.point, lookup.doubt)
        else:
            found[raw] = _AddressPlace(lookup.how)
    return found
