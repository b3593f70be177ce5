"""Name the firms of a mapped graph so that exactly the right ones count as one.

The model takes a supplier and a manufacturer for one firm if their names say so. In a graph the
nodes say it: supplier 4 and customer 4 are two nodes, and two firms. So where the names would
mislead, one gets its label and key added, as in "Customer 4". The network then also stays right
when it is exported, or kept with a plan.
"""

from collections import Counter
from collections.abc import Mapping

from rss.errors import DatabaseError
from rss.messages import mappings as messages
from rss.model.network import SupplyNetwork


def named_for_links(
    network: SupplyNetwork,
    links: Mapping[str, str],
    parts: Mapping[str, str],
    labels: Mapping[str, str],
) -> SupplyNetwork:
    """Return the network with names by which `same_firm` gives these links, and no others.

    Args:
        network: Its names must be exact.
        links: The id of the manufacturer that a supplier is, by the supplier's id.
        parts: For each own assembly among those, the name of the product that it supplies.
        labels: The labels of the "supplier" and of the "manufacturer" nodes.
    """
    sellers = dict(zip(network.suppliers, network.supplier_names, strict=True))
    buyers = dict(zip(network.manufacturers, network.manufacturer_names, strict=True))
    # An own assembly is known by having its product's name as its id or as its name.
    fixed = {supplier: part for supplier, part in parts.items() if part != supplier}
    for supplier, manufacturer in links.items():
        if supplier not in parts:
            buyers[manufacturer] = sellers[supplier]
        elif fixed.get(supplier, manufacturer) != manufacturer:
            buyers[manufacturer] = fixed[supplier]

    unlinked = sellers.keys() - links.keys()
    namesakes = Counter(buyers.values())
    found_by_name = {manufacturer for own, manufacturer in links.items() if own != manufacturer}
    for manufacturer, name in buyers.items():
        if name in unlinked or (manufacturer in found_by_name and namesakes[name] > 1):
            buyers[manufacturer] = _with_label(name, manufacturer, labels["manufacturer"])
    for supplier, manufacturer in links.items():
        sellers[supplier] = fixed.get(supplier, buyers[manufacturer])
    taken = {*buyers, *buyers.values()}
    for supplier in unlinked:
        if sellers[supplier] in taken:
            sellers[supplier] = _with_label(sellers[supplier], supplier, labels["supplier"])

    named = network.replace(
        supplier_names=list(sellers.values()), manufacturer_names=list(buyers.values())
    )
    _check_links(named, links)
    return named


def _with_label(name: str, key: str, label: str) -> str:
    """Return "Acme (Customer 4)" or, for a node that has only its key, "Customer 4"."""
    return f"{label} {key}" if name == key else f"{name} ({label} {key})"


def _check_links(network: SupplyNetwork, links: Mapping[str, str]) -> None:
    """Refuse a network whose names still mislead, as they may if a node is called "Customer 4"."""
    for supplier, position in zip(network.suppliers, network.same_firm.tolist(), strict=True):
        found = network.manufacturers[position] if position >= 0 else None
        if found != links.get(supplier):
            raise DatabaseError(
                messages.names_confuse_two_nodes(supplier, found or links[supplier])
            )
