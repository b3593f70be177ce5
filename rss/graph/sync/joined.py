"""The shape that a stored network will have once a load is done, worked out before it writes.

An input may be a part of a bill, or just a stock report. Which item a name means, and whether the
bill contains itself, can only be told from the input and the stored network together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.graph.sync.difference import Difference, Matched, inverse, part_names
from rss.model.network import Indices, SupplyNetwork, rows_of


class LoadKind(Enum):
    """What a load may do to the nodes and supply edges."""

    SIDE_TABLE = auto()  # it neither adds nor removes any
    ADDING = auto()
    REPLACING = auto()


class Origins(NamedTuple):
    """For each node of one kind, its position in the stored network and in the input, or -1."""

    stored_at: Indices
    input_at: Indices

    def pick(self, stored: Sequence[str], given: Sequence[str]) -> tuple[str, ...]:
        """Return for each node its stored text, or the input's if the node is new."""
        pairs = zip(self.stored_at.tolist(), self.input_at.tolist(), strict=True)
        return tuple(stored[old] if old >= 0 else given[new] for old, new in pairs)


@dataclass(frozen=True)
class JoinedNetwork:
    """A network after a load.

    Attributes:
        network: Its firms, products and supply edges, with no values. After a side table, its
            suppliers have their stored attributes.
        product_ids: The id of each product in the graph.
        products: Where each product comes from.
    """

    network: SupplyNetwork
    product_ids: tuple[str, ...]
    products: Origins


def join(difference: Difference, kind: LoadKind) -> JoinedNetwork:
    """Put the input and the stored network together, as a load of this kind does."""
    given, stored = difference.network, difference.stored
    suppliers = _origins(difference.suppliers, len(stored.suppliers), kind)
    manufacturers = _origins(difference.manufacturers, len(stored.manufacturers), kind)
    products = _origins(difference.products, len(stored.products), kind)

    # A position of -1 picks the added -1.
    stored_owner = inverse(manufacturers.stored_at, len(stored.manufacturers))[stored.required_by]
    given_owner = inverse(manufacturers.input_at, len(given.manufacturers))[given.required_by]
    owners = np.maximum(
        np.append(stored_owner, -1)[products.stored_at],
        np.append(given_owner, -1)[products.input_at],
    )
    by_owner = np.argsort(owners, kind="stable")
    products = Origins(products.stored_at[by_owner], products.input_at[by_owner])

    supplies = csr_array((len(suppliers.stored_at), len(by_owner)), dtype=np.int32)
    if kind is not LoadKind.REPLACING:
        supplies += _moved_edges(stored, suppliers.stored_at, products.stored_at)
    if kind is not LoadKind.SIDE_TABLE:
        supplies += _moved_edges(given, suppliers.input_at, products.input_at)
    supplies.data[:] = 1  # an edge that both have was added up

    supplier_names = _renamed(stored.supplier_names, difference.suppliers)
    manufacturer_names = _renamed(stored.manufacturer_names, difference.manufacturers)
    network = SupplyNetwork(
        suppliers=suppliers.pick(stored.suppliers, given.suppliers),
        manufacturers=manufacturers.pick(stored.manufacturers, given.manufacturers),
        products=products.pick(part_names(stored), given.products),
        required_by=owners[by_owner],
        supplies=supplies,
        supplier_names=suppliers.pick(supplier_names, given.supplier_names),
        manufacturer_names=manufacturers.pick(manufacturer_names, given.manufacturer_names),
        exact_names=stored.exact_names if kind is LoadKind.SIDE_TABLE else given.exact_names,
        attributes=stored.attributes if kind is LoadKind.SIDE_TABLE else None,
        aliases=stored.aliases,
    )
    product_ids = products.pick(stored.products, difference.products.ids)
    return JoinedNetwork(network, product_ids, products)


def _origins(matched: Matched, stored_count: int, kind: LoadKind) -> Origins:
    """List the stored nodes that stay, and then the input's new ones."""
    input_at = inverse(matched.stored_at, stored_count)
    staying = np.arange(stored_count)
    if kind is LoadKind.REPLACING:
        staying = staying[input_at >= 0]
    new = matched.new[:0] if kind is LoadKind.SIDE_TABLE else matched.new
    return Origins(np.append(staying, np.full(len(new), -1)), np.append(input_at[staying], new))


def _moved_edges(source: SupplyNetwork, supplier_at: Indices, product_at: Indices) -> csr_array:
    """Return a network's `supplies` in the joined order, whose nodes have these positions in it."""
    rows = inverse(supplier_at, len(source.suppliers))[rows_of(source.supplies)]
    columns = inverse(product_at, len(source.products))[source.supplies.indices]
    ones = np.ones(len(rows), np.int32)
    return csr_array((ones, (rows, columns)), shape=(len(supplier_at), len(product_at)))


def _renamed(stored_names: Sequence[str], matched: Matched) -> list[str]:
    """Return the names of the stored suppliers or manufacturers, as the load leaves them."""
    names = list(stored_names)
    for position, values in matched.updates.properties.items():
        names[position] = values.get("name", names[position])
    return names
