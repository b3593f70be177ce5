"""List the selected suppliers with their places and attributes: the answer of `rss.suppliers`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rss.analysis.find.conditions import Where
from rss.analysis.find.selector import Selector, place_warnings
from rss.messages import supplier_search as messages
from rss.messages.message import is_message
from rss.model.bill import own_assemblies
from rss.model.network import AttributeValue, Flags, Indices, SupplyNetwork
from rss.model.result import Firm, Result, optional_field
from rss.places.areas import Area
from rss.places.placing import Places, place


@dataclass(frozen=True)
class Supplier(Firm):
    """One row of the list."""

    disrupted: bool
    products: int  # how many it supplies
    latitude: float | None  # None where it has no place, like the longitude
    longitude: float | None
    placed_by: str | None  # "coordinates", "town" or "district"
    why_unplaced: str | None
    attributes: dict[str, AttributeValue]  # those that it has a value for
    km: float | None = None  # from `near`
    intensity: float | None = None  # in a ShakeMap's grid
    own: bool = False  # it is the company's own assembly, which supplies nothing but itself
    layer: str | None = optional_field()  # in a file with layers; of winds, the strongest band


@dataclass(frozen=True)
class Suppliers(Result):
    """The result of `rss.suppliers`. The fields are the keys of `rss suppliers --json`."""

    suppliers: list[Supplier]  # nearest or hardest hit first; else by id
    total: int  # in the network
    selected_by: str  # the selectors in words
    unplaced: int  # have no place, and no other selector rules them out
    unknown: dict[str, int]  # attribute -> how many lack the country or number that was asked for
    warnings: list[str]
    has_units: bool | None = optional_field()  # True if so: own assemblies are then set apart


class _ListingOrder(NamedTuple):
    """The suppliers to list, in order, and how hard each is hit if the area can tell."""

    suppliers: Indices
    km: list[float] | None = None
    intensity: list[float] | None = None
    layer: list[str] | None = None


def suppliers(  # noqa: PLR0913 (a released signature)
    network: SupplyNetwork,
    pattern: str | None = None,
    *,
    where: Where | None = None,
    near: str | tuple[float, float] | None = None,
    km: float | None = None,
    area: object = None,
    intensity: float | str | None = None,
    layer: str | None = None,
    unplaced: bool = False,
) -> Suppliers:
    """List the suppliers that meet every selector; with none, all.

    On a network with units, the company's own assemblies meet only a selector that names them.

    Args:
        network: The network.
        pattern: A part of the id or name, in any case. With * or ?, the whole of it.
        where: Attributes and their values, such as {"country": ["JP", "Taiwan"]}; or one or more
            texts such as "country=JP", "tier!=1" and "spend>=1000". "country=" finds those that
            have no known country.
        near: (latitude, longitude), "LAT,LON", "TOWN, COUNTRY" or "TOWN, REGION, COUNTRY".
        km: How far from `near`.
        area: A GeoJSON file, a ShakeMap's grid.xml, or GeoJSON as a dict or a shapely shape.
        intensity: The least intensity (MMI) that counts in a ShakeMap. "VII" is the USGS's class,
            which starts at 6.5.
        layer: The layer of `area` that counts, such as "global" or "cone". A band of wind, such
            as "90 km/h", includes the stronger ones.
        unplaced: List instead those that have no place, and that no other selector rules out.
    """
    selector = Selector.of(pattern, where, near, km, area, intensity, layer=layer)

    def count_products(positions: Indices) -> Indices:
        """Count the supply edges of the suppliers at these positions."""
        return np.diff(network.supplies.indptr)[positions]

    return listing(network, selector, unplaced, count_products)


def listing(
    network: SupplyNetwork,
    selector: Selector,
    unplaced: bool,
    count_products: Callable[[Indices], Sequence[int] | Indices],
    elsewhere: int = 0,
    *,
    own: Flags | None = None,
    has_units: bool = False,
) -> Suppliers:
    """Make the list, for a whole network or for the suppliers that were read from the graph.

    Args:
        network: It needs its suppliers only.
        selector: Whom to list.
        unplaced: List instead those that have no place, and that nothing else rules out.
        count_products: Says how many products the suppliers at some positions supply.
        elsewhere: How many suppliers `network` lacks, which are all outside the area.
        own: Its `own_assemblies`, which a network of suppliers alone cannot tell.
        has_units: Whether the whole network has units, which it cannot tell either.
    """
    if own is None:
        own = own_assemblies(network)
    has_units = has_units or network.has_units
    outside = ~(own & has_units)
    selection = selector.select(network, strict=False, elsewhere=elsewhere, outside=outside)
    warnings = selection.warnings
    places = selection.places
    if places is None:
        places = place(network.attributes, len(network.suppliers), only=selection.flags)
        warnings = warnings + place_warnings(network, places)
    without_place = selection.unplaced
    if without_place is None:
        without_place = selection.flags & outside & ~places.placed

    if unplaced:
        order = _ListingOrder(np.flatnonzero(without_place))
        # This warning would only repeat the list.
        redundant = messages.suppliers_without_place_may_be_hit
        warnings = [warning for warning in warnings if not is_message(warning, redundant)]
    else:
        order = _hardest_hit_first(np.flatnonzero(selection.flags), selector.area, places)
    return Suppliers(
        suppliers=_rows(network, order, places, count_products(order.suppliers), own),
        total=len(network.suppliers) + elsewhere,
        selected_by=messages.selectors_in_words(selection.words, selection.attributes, unplaced),
        unplaced=int(without_place.sum()),
        unknown=selection.unknown,
        warnings=warnings,
        has_units=has_units or None,
    )


def _hardest_hit_first(selected: Indices, area: Area | None, places: Places) -> _ListingOrder:
    """Sort suppliers by distance, intensity or wind. If the area gives none, keep their order."""
    if not area:
        return _ListingOrder(selected)
    figures = area.figures(places.latitude[selected], places.longitude[selected])
    if "km" in figures:
        order = np.argsort(figures["km"], kind="stable")
        return _ListingOrder(selected[order], km=figures["km"][order].tolist())
    if "intensity" in figures:
        order = np.argsort(-figures["intensity"], kind="stable")
        return _ListingOrder(selected[order], intensity=figures["intensity"][order].tolist())
    if "layer" in figures:
        order = np.argsort(-figures["layer"], kind="stable")
        names = area.layer_names
        layers = [names[int(number)] for number in figures["layer"][order]]
        return _ListingOrder(selected[order], layer=layers)
    return _ListingOrder(selected)


def _rows(
    network: SupplyNetwork,
    order: _ListingOrder,
    places: Places,
    product_counts: Sequence[int] | Indices,
    own: Flags,
) -> list[Supplier]:
    """Describe each listed supplier. `product_counts` is in the order of the list."""
    placed = places.placed
    rows = []
    for row, supplier in enumerate(order.suppliers.tolist()):
        has_place = placed[supplier]
        entry = Supplier(
            id=network.suppliers[supplier],
            name=network.supplier_names[supplier],
            disrupted=bool(network.disrupted[supplier]),
            products=int(product_counts[row]),
            latitude=float(places.latitude[supplier]) if has_place else None,
            longitude=float(places.longitude[supplier]) if has_place else None,
            placed_by=places.how[supplier] if has_place else None,
            why_unplaced=None if has_place else places.how[supplier],
            attributes=_attributes_of(network, supplier),
            km=order.km[row] if order.km else None,
            intensity=order.intensity[row] if order.intensity else None,
            own=bool(own[supplier]),
            layer=order.layer[row] if order.layer else None,
        )
        rows.append(entry)
    return rows


def _attributes_of(network: SupplyNetwork, supplier: int) -> dict[str, AttributeValue]:
    """Return the attributes that a supplier has a value for. JSON has no NaN or infinity."""
    attributes = {}
    for name, values in network.attributes.items():
        value = values[supplier]
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            continue
        attributes[name] = value
    return attributes
