"""Products whose several sources could all stop at once: one parent, one country or one area."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.groups import text_of
from rss.model.names import fold
from rss.model.network import Flags, Indices, SupplyNetwork
from rss.model.result import Record
from rss.places.coordinates import EARTH_RADIUS_KM
from rss.places.countries import country_key
from rss.places.placing import can_place, place, source_attributes

AREA_KM = 50  # from the middle of the sources; about the reach of a strong earthquake
NO_VALUE = frozenset({"", "-", "?", "n/a", "n.a.", "#n/a", "none", "null", "unknown", "various"})


@dataclass(frozen=True)
class SharedSource(Record):
    """A product whose operating suppliers all have one thing in common. Firms are given by id."""

    manufacturer: str
    product: str
    shared: str  # "parent", "area" or "country"
    value: str  # of an area that was found from places: "latitude,longitude" of its middle
    suppliers: list[str]


def shared_sources(network: SupplyNetwork, operating: Flags) -> list[SharedSource]:
    """By parent, then area, then country. A source without a value shares nothing."""
    attributes = {fold(name): values for name, values in network.attributes.items()}
    countries = [network.attributes[n] for n in source_attributes(network.attributes)["country"]]
    if not (countries or can_place(attributes) or attributes.keys() & {"parent", "area"}):
        return []
    sources = csr_array(network.sources.multiply(operating))
    sources.eliminate_zeros()
    products = np.flatnonzero(np.diff(sources.indptr) > 1)
    if not len(products):
        return []
    sources = sources[products]
    found: dict[str, dict[int, str]] = {"parent": {}, "area": {}, "country": {}}
    if "parent" in attributes:
        found["parent"] |= _alike(sources, top_parents(network, attributes["parent"]), fold)
    if can_place(attributes):
        found["area"] |= _close(sources, network)
    if "area" in attributes:
        found["area"] |= _alike(sources, attributes["area"], fold)
    for values in reversed(countries):
        found["country"] |= _alike(sources, values, country_key)
    starts, members = sources.indptr.tolist(), sources.indices
    return [
        SharedSource(
            network.manufacturers[network.required_by[products[row]]],
            network.products[products[row]],
            kind,
            value,
            [network.suppliers[s] for s in members[starts[row] : starts[row + 1]].tolist()],
        )
        for kind, rows in found.items()
        for row, value in sorted(rows.items())
    ]


def top_parents(network: SupplyNetwork, given: Sequence[Any]) -> list[Any]:
    """A supplier that others name as their parent is in that family, and so is its own parent."""
    position = {
        fold(text): s
        for texts in (network.supplier_names, network.suppliers)
        for s, text in enumerate(texts)
    }
    tops, parents = {}, list(given)
    for value in set(given) - {None, ""}:
        top, passed = value, []
        while (s := position.get(fold(str(top)))) is not None and s not in passed:
            passed.append(s)
            top = given[s] or network.suppliers[s]
        if s is not None:  # the chain ends at a supplier, or runs in a circle
            head = min(passed[passed.index(s) :])
            top = parents[head] = network.supplier_names[head]
        tops[value] = top
    return [tops.get(value, value) for value in parents]


def _alike(
    sources: csr_array, values: Sequence[Any], key_of: Callable[[str], str]
) -> Iterator[tuple[int, str]]:
    """The rows whose suppliers have one value, and that value."""
    texts = {value: text_of(value) for value in dict.fromkeys(values)}
    keys = {value: key_of(text) for value, text in texts.items() if fold(text) not in NO_VALUE}
    spelling = {key: texts[value] for value, key in reversed(keys.items())}
    number = {key: index for index, key in enumerate(spelling)}
    codes = {value: number[key] for value, key in keys.items()}
    of_edge: Indices = np.array([codes.get(value, -1) for value in values])[sources.indices]
    least = np.minimum.reduceat(of_edge, sources.indptr[:-1])
    same = (least >= 0) & (least == np.maximum.reduceat(of_edge, sources.indptr[:-1]))
    labels = list(spelling.values())
    return ((row, labels[least[row]]) for row in np.flatnonzero(same).tolist())


def _close(sources: csr_array, network: SupplyNetwork) -> Iterator[tuple[int, str]]:
    """The rows whose suppliers all lie within AREA_KM of their middle, and that point."""
    needed = np.bincount(sources.indices, minlength=sources.shape[1]) > 0
    places = place(network.attributes, len(needed), needed)
    north, east = np.radians(places.latitude), np.radians(places.longitude)
    # Unit vectors have no date line. NaN, for a source with no place, fails the comparison.
    points = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    of_edge, starts, counts = (
        points.T[sources.indices],
        sources.indptr[:-1],
        np.diff(sources.indptr),
    )
    middles = np.add.reduceat(of_edge, starts) / counts[:, None]
    apart = np.linalg.norm(of_edge - np.repeat(middles, counts, axis=0), axis=1) * EARTH_RADIUS_KM
    for row in np.flatnonzero(np.logical_and.reduceat(apart <= AREA_KM, starts)).tolist():
        x, y, z = middles[row]
        latitude, longitude = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
        yield row, f"{latitude:.2f},{longitude:.2f}"
