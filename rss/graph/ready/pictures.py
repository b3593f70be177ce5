"""The ready pictures of a network, worked out from the pulled network in place of their Cypher.

Each gives the rows that its Cypher would, and the needs that Browser is to draw.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from rss.model.damage import Cause, cascaded_damage, direct_damage, trace
from rss.model.network import SupplyNetwork, sources_of
from rss.model.result import JsonObject, Rows

# Browser draws 300 nodes. These limits are those of the Cypher files.
_TIERS_DRAWN = 100
_ORPHANS_DRAWN = 60
_SOURCES_OF_AN_ORPHAN = 3
_EXPOSED_DRAWN = 45
_SOURCES_OF_AN_EXPOSED = 5
_SINGLE_SOURCES_DRAWN = 99


class DrawnNeed(NamedTuple):
    """A product that is drawn with its manufacturer, and with some of its suppliers."""

    product: int
    suppliers: list[int]


class Picture(NamedTuple):
    """The rows of a picture, and what to draw."""

    rows: Rows
    needs: list[DrawnNeed]


def _picture(columns: tuple[str, ...], rows: list[JsonObject], needs: list[DrawnNeed]) -> Picture:
    """Make a picture whose rows know their columns, also if there are none."""
    named_rows = Rows(rows)
    named_rows.columns = columns
    return Picture(named_rows, needs)


def _buyer_and_part(network: SupplyNetwork, product: int) -> tuple[str, str]:
    """Return the name of a product's manufacturer, and its own."""
    return network.manufacturer_names[network.required_by[product]], network.products[product]


def _need_texts(network: SupplyNetwork, need: DrawnNeed) -> tuple[str, list[str]]:
    """Write a need as "tyre -> Car", and each of its sources as "Acme -> tyre"."""
    buyer, part = _buyer_and_part(network, need.product)
    sources = [f"{network.supplier_names[supplier]} -> {part}" for supplier in need.suppliers]
    return f"{part} -> {buyer}", sources


def _orphans(network: SupplyNetwork, _manufacturer: str | None) -> Picture:
    """List the first orphaned products, each with some of its suppliers."""
    orphaned = np.flatnonzero(direct_damage(network).orphaned).tolist()
    orphaned.sort(key=lambda product: _buyer_and_part(network, product))
    needs = []
    rows: list[JsonObject] = []
    for product in orphaned[:_ORPHANS_DRAWN]:
        need = DrawnNeed(product, sources_of(network, product)[:_SOURCES_OF_AN_ORPHAN].tolist())
        text, sources = _need_texts(network, need)
        needs.append(need)
        rows.append({"need": text, "sources": sources})
    return _picture(("need", "sources"), rows, needs)


def _exposure(network: SupplyNetwork, manufacturer: str | None) -> Picture:
    """List one manufacturer's products, those with the fewest operating suppliers first."""
    is_down = network.disrupted
    operating = network.sources @ (~is_down).astype(np.int32)
    buyer = network.manufacturers.index(manufacturer)
    products = np.flatnonzero(network.required_by == buyer).tolist()
    products.sort(key=lambda product: (operating[product], network.products[product]))
    needs = []
    rows: list[JsonObject] = []
    for product in products[:_EXPOSED_DRAWN]:
        suppliers = sorted(sources_of(network, product).tolist(), key=is_down.item)
        need = DrawnNeed(product, suppliers[:_SOURCES_OF_AN_EXPOSED])
        text, sources = _need_texts(network, need)
        needs.append(need)
        count = int(operating[product])
        rows.append({"need": text, "operating_suppliers": count, "sources": sources})
    return _picture(("need", "operating_suppliers", "sources"), rows, needs)


def _single_sources(network: SupplyNetwork, _manufacturer: str | None) -> Picture:
    """List the products that have one supplier only, the heaviest first."""
    weights = network.product_weight
    products = np.flatnonzero(np.diff(network.sources.indptr) == 1).tolist()
    products.sort(key=lambda product: (-weights[product], _buyer_and_part(network, product)))
    needs = []
    rows: list[JsonObject] = []
    for product in products[:_SINGLE_SOURCES_DRAWN]:
        (supplier,) = sources_of(network, product).tolist()
        buyer, part = _buyer_and_part(network, product)
        needs.append(DrawnNeed(product, [supplier]))
        rows.append({"supply": f"{network.supplier_names[supplier]} -> {part} -> {buyer}"})
    return _picture(("supply",), rows, needs)


def _chains(network: SupplyNetwork, manufacturer_id: str | None) -> Picture:
    """List the longest chains by which manufacturers have stopped.

    This takes time linear in the bill of materials, which Cypher cannot, since it has no sets.
    It links firms by their names, and the query by SELLS_AS. In a loaded network the two agree.

    Args:
        network: At least the part of the network that the cascade can affect.
        manufacturer_id: The only manufacturer whose chain is wanted, or None for all.
    """
    causes = trace(network, cascaded_damage(network))
    stopped = []
    for manufacturer, cause in causes.items():
        ends_at_disrupted_supplier = cause.root >= 0
        is_wanted = manufacturer_id in (None, network.manufacturers[manufacturer])
        if ends_at_disrupted_supplier and is_wanted:
            stopped.append(manufacturer)
    stopped.sort(key=lambda firm: (-causes[firm].depth, network.manufacturer_names[firm]))

    longest = causes[stopped[0]].depth if stopped else 1
    needs = []
    rows: list[JsonObject] = []
    for manufacturer in stopped[: max(_TIERS_DRAWN // longest, 1)]:
        chain = _chain_of(network, causes, manufacturer)
        needs += chain
        rows.append({"chain": _chain_text(network, chain)})
    return _picture(("chain",), rows, needs)


def _chain_of(
    network: SupplyNetwork, causes: Mapping[int, Cause], manufacturer: int
) -> list[DrawnNeed]:
    """Return the need that is not met in each tier, from a manufacturer down to the cause."""
    chain = []
    for _ in range(causes[manufacturer].depth):
        cause = causes[manufacturer]
        chain.append(DrawnNeed(cause.product, [cause.supplier]))
        manufacturer = int(network.same_firm[cause.supplier])
    return chain


def _chain_text(network: SupplyNetwork, chain: list[DrawnNeed]) -> str:
    """Write one chain, as in "Bike <- wheel <- Wheels <- Wheels <- bearing <- Sakuragi".

    A firm in the middle comes twice, as a supplier and as a manufacturer, as it does in the graph.
    """
    names: list[str] = []
    for product, (supplier,) in chain:
        names += _buyer_and_part(network, product)
        names.append(network.supplier_names[supplier])
    return " <- ".join(names)


# Each takes the network, and the id of the manufacturer that was asked about.
PICTURES: dict[str, Callable[[SupplyNetwork, str | None], Picture]] = {
    "chain": _chains,
    "exposure": _exposure,
    "orphans": _orphans,
    "single_sources": _single_sources,
}
