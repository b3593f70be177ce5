"""Keep a merged supplier linked to the manufacturer that has one of its other names.

The model takes a supplier and a manufacturer for one firm if their names say so. After
`rss merge Acme "Acme Ltd"` no supplier is called like the manufacturer "Acme Ltd". So a pull gives
that manufacturer the name "Acme", and leaves its id and its node alone. The link then also holds
when the network is exported, or kept with a plan.
"""

from collections import defaultdict
from collections.abc import Sequence

from rss.graph.aliases import MergedSupplier, merged_suppliers
from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.messages import graph_changes as messages
from rss.model.names import link_firms, spelling_key
from rss.model.network import SupplyNetwork

Firm = tuple[str, str]  # an id and a name


def merges_of(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> list[MergedSupplier]:
    """Read a network's merged suppliers, with no query if its record says that there are none."""
    return merged_suppliers(store, tx) if "has_merges" in record else []


def with_merged_links(network: SupplyNetwork, merged: Sequence[MergedSupplier]) -> SupplyNetwork:
    """Return the network with names by which `same_firm` follows the merges."""
    if not merged or not network.manufacturers:
        return network
    suppliers = list(zip(network.suppliers, network.supplier_names, strict=True))
    manufacturers = list(zip(network.manufacturers, network.manufacturer_names, strict=True))
    buyer_names = list(network.manufacturer_names)
    linked = _manufacturers_by_firm(merged, manufacturers, network.exact_names)
    own_links = link_firms(linked, manufacturers, network.exact_names)
    for ((_, name), positions), own_link in zip(linked.items(), own_links, strict=True):
        if own_link < 0:
            buyer_names[positions[0]] = name
    if buyer_names == list(network.manufacturer_names):
        return network

    # Another supplier may have been linked by the name that has gone. It gets the new one too.
    renamed = zip(network.manufacturers, buyer_names, strict=True)
    found = link_firms(suppliers, renamed, network.exact_names)
    wanted = link_merged_firms(suppliers, manufacturers, merged, network.exact_names)
    seller_names = list(network.supplier_names)
    for supplier, manufacturer in enumerate(wanted):
        if manufacturer >= 0 and found[supplier] != manufacturer:
            seller_names[supplier] = buyer_names[manufacturer]
    return network.replace(supplier_names=seller_names, manufacturer_names=buyer_names)


def link_merged_firms(
    suppliers: Sequence[Firm],
    manufacturers: Sequence[Firm],
    merged: Sequence[MergedSupplier],
    exact: bool,
) -> list[int]:
    """Return for each supplier the manufacturer that has any of its names, or -1.

    This is `link_firms` for a network with merges. The kept name is tried first.
    """
    linked = _manufacturers_by_firm(merged, manufacturers, exact)
    # A namesake of a merged supplier is the same firm, as it is for `link_firms`.
    key = spelling_key(exact)
    by_name = {key(name): positions[0] for (_, name), positions in linked.items()}
    own_links = link_firms(suppliers, manufacturers, exact)
    return [
        own_link if own_link >= 0 else by_name.get(key(name), -1)
        for (_, name), own_link in zip(suppliers, own_links, strict=True)
    ]


def lost_link_warnings(
    merged: Sequence[MergedSupplier], networks: Sequence[SupplyNetwork]
) -> list[str]:
    """Warn of each merged supplier that is several of the manufacturers in these networks.

    A supplier is linked to only one manufacturer. The last network says how names are compared.
    """
    exact = networks[-1].exact_names
    key = spelling_key(exact)
    by_id: dict[str, Firm] = {}
    for network in networks:
        for firm_id, name in zip(network.manufacturers, network.manufacturer_names, strict=True):
            if name != firm_id or key(firm_id) not in by_id:
                by_id[key(firm_id)] = (firm_id, name)
    manufacturers = sorted(by_id.values())
    warnings: list[str] = []
    for (_, name), positions in _manufacturers_by_firm(merged, manufacturers, exact).items():
        first, *others = [manufacturers[position][0] for position in positions]
        warnings += [messages.merged_firm_is_two_manufacturers(name, first, own) for own in others]
    return warnings


def _manufacturers_by_firm(
    merged: Sequence[MergedSupplier], manufacturers: Sequence[Firm], exact: bool
) -> dict[Firm, list[int]]:
    """Return the manufacturers that have a name of each kept supplier, the one that counts first.

    A supplier with no such manufacturer is left out.
    """
    names = _names_by_firm(merged)
    if not names:
        return {}
    all_names = [name for own in names.values() for name in own]
    link_of = dict(zip(all_names, link_firms(all_names, manufacturers, exact), strict=True))
    linked = {}
    for kept, own in names.items():
        positions = [link_of[name] for name in own if link_of[name] >= 0]
        if positions:
            linked[kept] = list(dict.fromkeys(positions))
    return linked


def _names_by_firm(merged: Sequence[MergedSupplier]) -> dict[Firm, list[Firm]]:
    """List the names of each kept supplier: its own, and then those that each merge brought."""
    merged_into: dict[str, list[Firm]] = defaultdict(list)
    names: dict[Firm, list[Firm]] = {}
    for supplier in merged:
        merged_into[supplier.into].append((supplier.id, supplier.name))
        if supplier.into_is_in_network:
            names[supplier.into, supplier.into_name] = []
    for kept, own in names.items():
        waiting = [kept]
        while waiting:
            firm = waiting.pop()
            own.append(firm)
            waiting += reversed(merged_into.pop(firm[0], []))
    return names
