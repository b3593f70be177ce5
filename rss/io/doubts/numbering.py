"""A vendor and a plant that share a number, and so would be one firm in a cascade."""

import re

import numpy as np

from rss.arguments import argument
from rss.io.notes import Notes
from rss.model.names import fold
from rss.model.network import SupplyNetwork, sold_by
from rss.wording import labelled

_PLANT = re.compile(
    r"\b(plants?|werks?|site|factory|facility|usine|planta|stabilimento|zakład|завод)\b|工場|工厂|工廠|공장"
)
_ENOUGH_LINKS = 3  # as many, and half of the buyers, show that all firms have one series


def linked_by_number(network: SupplyNetwork) -> list[tuple[int, int]]:
    """(supplier, manufacturer) where only a number joins them, since one of them has no name."""
    buyers = {firm: m for m, firm in enumerate(network.manufacturers) if firm.isdecimal()}
    sellers = enumerate(network.suppliers if buyers else ())
    pairs = [(s, buyers[firm]) for s, firm in sellers if firm in buyers]
    return [
        (s, m)
        for s, m in pairs
        if network.suppliers[s] in (network.supplier_names[s], network.manufacturer_names[m])
        and network.same_firm[s] == m
    ]


def sells_to_itself(network: SupplyNetwork, supplier: int, manufacturer: int) -> bool:
    return bool(np.any(network.required_by[sold_by(network, supplier)] == manufacturer))


def with_series_apart(
    network: SupplyNetwork, headers: list[str], numbering: str | None, notes: Notes
) -> SupplyNetwork:
    """Firms link by name, so a name for the unnamed side parts them. `headers` are the buyers'."""
    are_plants = any(_PLANT.search(fold(header).replace("_", " ")) for header in headers)
    pairs = linked_by_number(network) if numbering != "shared" else []
    if not pairs:
        return network
    sellers, buyers = list(network.supplier_names), list(network.manufacturer_names)
    one_series = not are_plants and len(pairs) >= max(_ENOUGH_LINKS, len(buyers) / 2)
    has_names = network.supplier_names != network.suppliers
    for s, m in pairs:
        number, seller, buyer = network.suppliers[s], sellers[s], buyers[m]
        if numbering is None and (one_series or seller == buyer or _PLANT.search(fold(seller))):
            continue
        # Among vendors that have names, one without is rather the plant itself.
        are_two = are_plants and (seller != number or not has_names)
        apart = bool(numbering) or are_two or sells_to_itself(network, s, m)
        if apart and buyer == number:
            buyers[m] = f"{'Plant' if are_plants else 'Buyer'} {number}"
        elif apart:
            sellers[s] = f"Vendor {number}"
        if numbering is None:
            notes.doubt(
                "shared_number",
                "A supplier has the number of a manufacturer, and one has no name: {names}.",
                "They count as two firms." if apart else "They count as one firm in a cascade.",
                f"If they are one, add {argument('numbering', 'shared')}."
                if apart
                else f"If they are two, add {argument('numbering', 'separate')}.",
                effect="chain",
                names=[labelled(number, buyer if seller == number else seller)],
            )
    if (tuple(sellers), tuple(buyers)) == (network.supplier_names, network.manufacturer_names):
        return network
    return network.replace(supplier_names=sellers, manufacturer_names=buyers)
