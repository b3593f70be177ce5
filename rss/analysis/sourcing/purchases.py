"""See a network with units as its buyers do: as parts that are bought, and not as lines of a bill.

A *purchase* is all the lines that buy one part from the same suppliers. In a bill that is every
line of the part, so a gearbox that goes into 28,000 cars is one purchase. Plants that buy a part
from different suppliers have a purchase each. A part that the company makes is no purchase.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.condensed import first_equal
from rss.model.bill import index_of, outside_suppliers
from rss.model.network import Flags, Indices, SupplyNetwork, once_per_network

MADE = -1  # in place of the purchase of a line whose part the company makes
_COMPANY = -1  # in place of a manufacturer: the company as a whole


@dataclass(frozen=True, eq=False)
class Purchases:
    """The purchases of one network."""

    of_product: Indices  # each line's purchase, or MADE
    part: Indices  # per purchase: its item, as `ItemIndex` numbers them
    line_count: Indices  # per purchase
    # The same suppliers, with one product for each purchase. Leads are ranked on this network.
    network: SupplyNetwork


@once_per_network
def purchases_of(network: SupplyNetwork) -> Purchases:
    """Sort the lines of a network into purchases."""
    index = index_of(network)
    lines = np.flatnonzero(index.maker[index.of_product] < 0)
    first_lines, first_of_line = np.unique(_first_alike(network, lines), return_inverse=True)
    buyers = _buyers(network, first_lines)
    by_buyer = np.argsort(buyers, kind="stable")  # as the products of any network are
    of_product = np.full(len(network.products), MADE)
    of_product[lines] = np.argsort(by_buyer)[first_of_line]
    return Purchases(
        of_product=of_product,
        part=index.of_product[first_lines[by_buyer]],
        line_count=np.bincount(first_of_line, minlength=len(first_lines))[by_buyer],
        network=_network_of(network, first_lines[by_buyer], buyers[by_buyer]),
    )


def other_firms(network: SupplyNetwork) -> Flags:
    """Flag the manufacturers that are outside suppliers too, and so no part of the company."""
    firms = network.same_firm[outside_suppliers(network)]
    is_other_firm = np.zeros(len(network.manufacturers), bool)
    is_other_firm[firms[firms >= 0]] = True
    return is_other_firm


def _first_alike(network: SupplyNetwork, lines: Indices) -> Indices:
    """Return for each of these lines the first one that belongs to the same purchase."""
    parts = index_of(network).of_product[lines]
    owners = network.required_by[lines]
    firms = np.where(other_firms(network)[owners], owners, _COMPANY)
    starts = network.sources.indptr.tolist()
    suppliers = network.sources.indices.tolist()

    purchases = (
        (part, firm, *suppliers[starts[line] : starts[line + 1]])
        for line, part, firm in zip(lines.tolist(), parts.tolist(), firms.tolist(), strict=True)
    )
    return lines[first_equal(purchases)]


def _buyers(network: SupplyNetwork, first_lines: Indices) -> Indices:
    """Return who makes each purchase: the company, if it buys the part in only one way."""
    parts = index_of(network).of_product[first_lines]
    owners = network.required_by[first_lines]
    is_only_purchase = np.bincount(parts)[parts] == 1
    return np.where(is_only_purchase & ~other_firms(network)[owners], _COMPANY, owners)


def _network_of(network: SupplyNetwork, lines: Indices, buyers: Indices) -> SupplyNetwork:
    """Build a network that has only these lines, each as a product of its buyer."""
    manufacturers, required_by = np.unique(buyers, return_inverse=True)
    # The position `_COMPANY` finds the added name. No reason shows it.
    ids = (*network.manufacturers, "")
    names = (*network.manufacturer_names, "")
    return SupplyNetwork(
        suppliers=network.suppliers,
        manufacturers=tuple(ids[buyer] for buyer in manufacturers.tolist()),
        products=tuple(network.products[line] for line in lines.tolist()),
        required_by=required_by,
        supplies=csr_array(network.sources[lines].T),
        disrupted=network.disrupted,
        supplier_names=network.supplier_names,
        manufacturer_names=tuple(names[buyer] for buyer in manufacturers.tolist()),
        attributes=network.attributes,
        exact_names=network.exact_names,
    )
