"""The list of `rss suppliers`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rss.analysis.find.conditions import Where
from rss.analysis.find.selector import Selector, fault_warnings
from rss.model.network import Indices, SupplyNetwork
from rss.model.result import Firm, Result
from rss.places.placing import place


@dataclass(frozen=True)
class Supplier(Firm):
    disrupted: bool
    products: int  # how many it supplies
    latitude: float | None  # None where it has no place, like the longitude
    longitude: float | None
    placed_by: str | None  # "coordinates", "town" or "district"
    why_unplaced: str | None
    attributes: dict[str, Any]  # those that it has a value for
    km: float | None = None  # from `near`
    intensity: float | None = None  # in a ShakeMap's grid


@dataclass(frozen=True)
class Suppliers(Result):
    """The result of `rss.suppliers`. The fields are the keys of `rss suppliers --json`."""

    suppliers: list[Supplier]  # nearest or hardest hit first; else by id
    total: int  # in the network
    selected_by: str  # the selectors in words
    unplaced: int  # have no place, and no other selector rules them out
    unknown: dict[str, int]  # attribute -> how many lack the country or number that was asked for
    warnings: list[str]


def suppliers(
    network: SupplyNetwork,
    pattern: str | None = None,
    *,
    where: Where | None = None,
    near: str | tuple[float, float] | None = None,
    km: float | None = None,
    area: Any = None,
    intensity: float | None = None,
    unplaced: bool = False,
) -> Suppliers:
    """List the suppliers that meet every selector; with none, all.

    Args:
        network: The network.
        pattern: A part of the id or name, in any case. With * or ?, the whole of it.
        where: Attributes and their values, such as {"country": ["JP", "Taiwan"]}; or one or more
            texts such as "country=JP", "tier!=1" and "spend>=1000". "country=" finds those that
            have no known country.
        near: (latitude, longitude), "LAT,LON", "TOWN, COUNTRY" or "TOWN, REGION, COUNTRY".
        km: How far from `near`.
        area: A GeoJSON file, a ShakeMap's grid.xml, or GeoJSON as a dict or a shapely shape.
        intensity: The least intensity (MMI) that counts in a ShakeMap.
        unplaced: List instead those that have no place, and that no other selector rules out.
    """
    selector = Selector.of(pattern, where, near, km, area, intensity)
    return listing(network, selector, unplaced, lambda s: np.diff(network.supplies.indptr)[s])


def listing(
    network: SupplyNetwork,
    selector: Selector,
    unplaced: bool,
    count_products: Callable[[Indices], Sequence[int] | Indices],
    elsewhere: int = 0,
) -> Suppliers:
    """`elsewhere` counts the suppliers that `network` lacks, which are all outside the area."""
    chosen = selector.select(network, strict=False, elsewhere=elsewhere)
    flags, warnings, words = chosen.flags, chosen.warnings, ", ".join(chosen.words)
    if (places := chosen.places) is None:
        places = place(network.attributes, len(flags), only=flags)
        warnings = warnings + fault_warnings(network, places.faults)
    lost = flags & ~places.placed if chosen.unplaced is None else chosen.unplaced
    if unplaced:
        flags, words = lost, f"without a place that may be {words}" if words else "without a place"
        warnings = [warning for warning in warnings if "no known place" not in warning]

    rows = np.flatnonzero(flags)
    figures = {}
    if selector.area and not unplaced:
        figures = selector.area.figures(places.latitude[rows], places.longitude[rows])
    order = np.argsort(figures.get("km", -figures.get("intensity", 0 * rows)), kind="stable")
    rows = rows[order]
    extra = {name: values[order].tolist() for name, values in figures.items()}
    products, placed = count_products(rows), places.placed
    listed = [
        Supplier(
            network.suppliers[s],
            network.supplier_names[s],
            bool(network.disrupted[s]),
            int(products[row]),
            float(places.latitude[s]) if placed[s] else None,
            float(places.longitude[s]) if placed[s] else None,
            places.how[s] if placed[s] else None,
            None if placed[s] else places.how[s],
            {key: values[s] for key, values in network.attributes.items() if _is_set(values[s])},
            **{name: values[row] for name, values in extra.items()},
        )
        for row, s in enumerate(rows.tolist())
    ]
    total = len(network.suppliers) + elsewhere
    return Suppliers(listed, total, words, int(lost.sum()), chosen.unknown, warnings)


def _is_set(value: Any) -> bool:
    return value is not None and not (isinstance(value, float) and not math.isfinite(value))
