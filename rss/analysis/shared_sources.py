"""Find what suppliers have in common, so that one event might stop them all.

That is a parent, an area or a country. `shared_sources` lists the products whose sources all share
one, for `rss.critical`. `SupplierTies` compares suppliers in pairs, so that a new source can be
marked if it might stop along with the one that it should replace.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.groups import NO_GROUP, text_of
from rss.model.bill import outside_suppliers
from rss.model.names import fold
from rss.model.network import AttributeValue, Flags, Indices, Numbers, SupplyNetwork
from rss.model.result import Record
from rss.places.coordinates import EARTH_RADIUS_KM, distance_km
from rss.places.countries import country_key
from rss.places.placing import can_place, place, source_attributes

AttributeValues = Sequence[AttributeValue]  # one for each supplier

AREA_KM = 50  # about as far as a strong earthquake does damage
# Two suppliers that both have one of these do not have a value in common.
_PLACEHOLDERS = frozenset(
    {"", "-", "?", "n/a", "n.a.", "#n/a", "none", "null", "unknown", "various"}
)


@dataclass(frozen=True)
class SharedSource(Record):
    """A product whose operating suppliers all have one thing in common. Firms are given by id."""

    manufacturer: str
    product: str
    shared: str  # "parent", "area" or "country"
    value: str  # of an area that was found from places: "latitude,longitude" of its middle
    suppliers: list[str]


class _GroupsByValue(NamedTuple):
    """The suppliers, grouped by equal values."""

    group_of: Indices  # per supplier, or NO_GROUP
    names: list[str]  # per group: its first spelling


def shared_sources(network: SupplyNetwork, operating: Flags) -> list[SharedSource]:
    """List the products that have several operating sources, which all have one thing in common.

    Those with one parent come first, then those in one area, then those in one country. A source
    without a value shares nothing. Nor, with units, does one of the company's own assemblies.
    """
    names = {fold(name) for name in network.attributes}
    if not (names & {"parent", "area"} or can_place(names) or _columns_for(network, "country")):
        return []
    sources = csr_array(network.sources.multiply(operating))
    sources.eliminate_zeros()
    is_bought = sources @ (~outside_suppliers(network)).astype(np.int32) == 0
    products = np.flatnonzero((np.diff(sources.indptr) > 1) & is_bought)
    if len(products) == 0:
        return []
    sources = sources[products]

    starts = sources.indptr.tolist()
    entries = []
    for kind, value_by_row in _shared_values(network, sources).items():
        for row, value in sorted(value_by_row.items()):
            product = products[row]
            suppliers = sources.indices[starts[row] : starts[row + 1]].tolist()
            entry = SharedSource(
                manufacturer=network.manufacturers[network.required_by[product]],
                product=network.products[product],
                shared=kind,
                value=value,
                suppliers=[network.suppliers[supplier] for supplier in suppliers],
            )
            entries.append(entry)
    return entries


def _shared_values(network: SupplyNetwork, sources: csr_array) -> dict[str, dict[int, str]]:
    """Return for "parent", "area" and "country" the rows of `sources` that share one, and which."""
    parents: dict[int, str] = {}
    for values in _parent_columns(network):
        parents |= _rows_in_one_group(sources, _grouped([values], fold))

    # An area that is named wins over one that is found from places.
    areas: dict[int, str] = {}
    if can_place(network.attributes):
        areas |= _rows_close_together(network, sources)
    for values in _columns_named(network, "area"):
        areas |= _rows_in_one_group(sources, _grouped([values], fold))

    # Going backwards lets the first of several country attributes win.
    countries: dict[int, str] = {}
    for values in reversed(_columns_for(network, "country")):
        countries |= _rows_in_one_group(sources, _grouped([values], country_key))
    return {"parent": parents, "area": areas, "country": countries}


def _rows_in_one_group(sources: csr_array, groups: _GroupsByValue) -> dict[int, str]:
    """Map each row whose suppliers are all in one group to that group's name."""
    group_of_edge = groups.group_of[sources.indices]
    starts = sources.indptr[:-1]
    lowest = np.minimum.reduceat(group_of_edge, starts)
    highest = np.maximum.reduceat(group_of_edge, starts)
    rows = np.flatnonzero((lowest == highest) & (lowest != NO_GROUP))
    return {row: groups.names[lowest[row]] for row in rows.tolist()}


def _rows_close_together(network: SupplyNetwork, sources: csr_array) -> dict[int, str]:
    """Map each row whose suppliers all lie within AREA_KM of their middle to that point."""
    is_source = np.bincount(sources.indices, minlength=len(network.suppliers)) > 0
    places = place(network.attributes, len(network.suppliers), is_source)
    points = _unit_vectors(places.latitude, places.longitude)[sources.indices]
    starts = sources.indptr[:-1]
    counts = np.diff(sources.indptr)
    middles = np.add.reduceat(points, starts) / counts[:, None]
    offsets = points - np.repeat(middles, counts, axis=0)
    km_from_middle = np.linalg.norm(offsets, axis=1) * EARTH_RADIUS_KM
    # A source with no place has NaN here, which fails the comparison.
    all_are_close = np.logical_and.reduceat(km_from_middle <= AREA_KM, starts)
    return {row: _as_coordinates(middles[row]) for row in np.flatnonzero(all_are_close).tolist()}


def _unit_vectors(latitude: Numbers, longitude: Numbers) -> Numbers:
    """Turn places into rows of (x, y, z), which can be averaged even across the date line."""
    north = np.radians(latitude)
    east = np.radians(longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]).T


def _as_coordinates(point: Numbers) -> str:
    """Write a point (x, y, z) as "latitude,longitude"."""
    x, y, z = point
    latitude, longitude = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    return f"{latitude:.2f},{longitude:.2f}"


class SupplierTies:
    """What pairs of one network's suppliers have in common."""

    def __init__(self, network: SupplyNetwork) -> None:
        """Keep the network. Its attributes are read on first use."""
        self._network = network

    @cached_property
    def groups(self) -> dict[str, Indices]:
        """Each supplier's "parent", "area", "city" and "country" as a number, or NO_GROUP."""
        network = self._network
        return {
            "parent": self._numbered(_parent_columns(network), fold),
            "area": self._numbered(_columns_named(network, "area"), fold),
            "city": self._numbered(_columns_for(network, "city"), fold),
            "country": self._numbered(_columns_for(network, "country"), country_key),
        }

    def _numbered(self, columns: list[AttributeValues], key_of: Callable[[str], str]) -> Indices:
        """Return each supplier's group. If there is no column, no supplier has one."""
        if not columns:
            return np.full(len(self._network.suppliers), NO_GROUP)
        return _grouped(columns, key_of).group_of

    def between(self, one: Indices, other: Indices) -> dict[str, Flags]:
        """Tell for each pair whether it shares a "parent", an "area" and a "country"."""
        same = {}
        for kind, group_of in self.groups.items():
            same[kind] = (group_of[one] != NO_GROUP) & (group_of[one] == group_of[other])
        no_country = self.groups["country"] == NO_GROUP
        may_be_one_country = same["country"] | no_country[one] | no_country[other]
        is_close = same["city"] & may_be_one_country
        if len(one) and can_place(self._network.attributes):
            # Two towns of one name may lie far apart, so a known distance decides.
            km = self._km_between(one, other)
            is_close = np.where(np.isnan(km), is_close, km <= AREA_KM)
        return {
            "parent": same["parent"],
            "area": same["area"] | is_close,
            "country": same["country"],
        }

    def _km_between(self, one: Indices, other: Indices) -> Numbers:
        """Return the distance within each pair, or NaN where one of the two has no place."""
        count = len(self._network.suppliers)
        is_needed = np.bincount(np.r_[one, other], minlength=count) > 0
        places = place(self._network.attributes, count, is_needed)
        others_places = (places.latitude[other], places.longitude[other])
        return distance_km(places.latitude[one], places.longitude[one], others_places)


def _grouped(columns: list[AttributeValues], key_of: Callable[[str], str]) -> _GroupsByValue:
    """Group the suppliers by the first of these columns in which each has a value.

    Two values are equal if `key_of` gives their texts the same key.
    """
    group_of = np.full(len(columns[0]), NO_GROUP)
    group_by_key: dict[str, int] = {}
    names: list[str] = []
    for values in reversed(columns):
        group_by_value = {}
        for value in dict.fromkeys(values):
            text = text_of(value)
            if fold(text) in _PLACEHOLDERS:
                continue
            key = key_of(text)
            if key not in group_by_key:
                group_by_key[key] = len(names)
                names.append(text)
            group_by_value[value] = group_by_key[key]
        in_column = np.array([group_by_value.get(value, NO_GROUP) for value in values], np.int64)
        group_of = np.where(in_column == NO_GROUP, group_of, in_column)
    return _GroupsByValue(group_of, names)


def _columns_named(network: SupplyNetwork, name: str) -> list[AttributeValues]:
    """Return the attribute of this name, in any case, as a list of one column or of none."""
    by_name = {fold(spelling): values for spelling, values in network.attributes.items()}
    return [by_name[name]] if name in by_name else []


def _columns_for(network: SupplyNetwork, part_of_address: str) -> list[AttributeValues]:
    """Return the attributes that give the suppliers' "city" or "country", the best first."""
    names = source_attributes(network.attributes)[part_of_address]
    return [network.attributes[name] for name in names]


def _parent_columns(network: SupplyNetwork) -> list[AttributeValues]:
    """Return the suppliers' topmost parents, as a list of one column or of none."""
    return [_top_parents(network, given) for given in _columns_named(network, "parent")]


def _top_parents(network: SupplyNetwork, given: AttributeValues) -> list[AttributeValue]:
    """Follow each supplier's parent upwards, for as long as that is a supplier too.

    If Twig's parent is Elm Leeds, and that one's is Elm, then both get Elm. A supplier at the top
    becomes its own parent, so that it belongs to its family.
    """
    position = {}
    for texts in (network.supplier_names, network.suppliers):  # so an id beats a name
        for supplier, text in enumerate(texts):
            position[fold(text)] = supplier

    parents = list(given)
    top_of = {}
    for parent in set(given) - {None, ""}:
        top = parent
        passed: list[int] = []
        above = position.get(fold(str(top)))
        while above is not None and above not in passed:
            passed.append(above)
            top = given[above] or network.suppliers[above]
            above = position.get(fold(str(top)))
        if above is not None:  # the chain ends at a supplier, or runs in a circle
            head = min(passed[passed.index(above) :])
            top = network.supplier_names[head]
            parents[head] = top
        top_of[parent] = top
    return [top_of.get(parent, parent) for parent in parents]
