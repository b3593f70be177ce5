"""Write a difference in batches: revive former nodes, add and update, and remove.

A load may be cut short after any batch. So a new product is written together with the edges to its
manufacturer and its suppliers, and nothing is removed before all that is new is there.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.dates import dates_of
from rss.graph.queries import identifier
from rss.graph.store.job import NetworkJob, former_label, label_slots
from rss.graph.store.network_store import Slots
from rss.graph.store.schema import (
    EARLIER_STOPS,
    NetworkRecord,
    Properties,
    StoredValue,
    is_always_stored,
)
from rss.graph.sync.difference import Difference, edge_ends, match, update_queries
from rss.graph.sync.properties import new_properties
from rss.model.columns import Entity, columns_of
from rss.model.network import Indices, by_product

# The slots of the queries that create or delete one type of relationship.
_SUPPLIES = {"start": "Supplier", "type": "SUPPLIES", "end": "Product"}
_REQUIRED_BY = {"start": "Product", "type": "REQUIRED_BY", "end": "Manufacturer"}
_NODE_SIZE = 3  # a node with its properties takes about as much memory as three relationships


class FormerNode(NamedTuple):
    """A node that is out of the network, but comes back if an input names it."""

    label: str  # such as "FormerSupplier"
    id: str


@dataclass(frozen=True)
class DifferenceWriter:
    """Writes one difference as part of a job.

    Attributes:
        job: The load's job.
        difference: What to write.
        entries: The record's entries about columns, which say where a default needs a marker.
    """

    job: NetworkJob
    difference: Difference
    entries: NetworkRecord

    def revive(self, former: list[FormerNode]) -> None:
        """Bring back the former nodes that the input names, with all that points to them.

        The difference is outdated afterwards, if anything was written.
        """
        suppliers = self._named_again("Supplier", former)
        manufacturers = self._named_again("Manufacturer", former)
        for label, nodes in (("Supplier", suppliers), ("Manufacturer", manufacturers)):
            ids = list(nodes.values())
            self.job.write(
                "Restoring former nodes", "internal/revive_nodes", label_slots(label), ids
            )
        products = self._named_again("Product", former)
        if products:
            self._revive_products(products, manufacturers)

    def _named_again(self, label: str, former: list[FormerNode]) -> dict[int, str]:
        """Find the former nodes that the input names. Map each one's input position to its id."""
        nodes = self.difference.by_label[label]
        former_ids = [node.id for node in former if node.label == former_label(label)]
        new = nodes.new.tolist()
        new_ids = [nodes.ids[index] for index in new]
        found = match(new_ids, former_ids, self.difference.network.exact_names).tolist()
        return {index: former_ids[at] for index, at in zip(new, found, strict=True) if at >= 0}

    def _revive_products(self, products: dict[int, str], revived_owners: dict[int, str]) -> None:
        """Bring back products, and join each to its manufacturer, which may have to be created."""
        store = self.job.store
        owners = self.difference.manufacturers
        self._create_manufacturers(np.setdiff1d(owners.new, list(revived_owners)))
        needs = []
        for index, product in products.items():
            owner = int(self.difference.network.required_by[index])
            needs.append((product, revived_owners.get(owner, owners.ids[owner])))

        def revive(tx: Transaction) -> None:
            """Commit both together, since a product without its manufacturer is invisible."""
            ids = list(products.values())
            store.run(tx, "internal/revive_nodes", label_slots("Product"), rows=ids)
            store.run(tx, "internal/create_edges", _REQUIRED_BY, rows=needs)

        self.job.transact(revive)

    def add_and_update(self) -> None:
        """Create what is new, and then write the values that have changed."""
        self._create_manufacturers(self.difference.manufacturers.new)
        self._create_suppliers()
        self._create_products()
        self._create_edges()
        for update in update_queries(self.difference):
            self.job.write("Updating values", update.query, update.slots, update.rows)

    def _create_manufacturers(self, new: Indices) -> None:
        """Create the manufacturers at these positions of the input."""
        network = self.difference.network
        properties = {
            "id": self.difference.manufacturers.ids,
            "name": network.manufacturer_names,
            **new_properties(network, "manufacturer", self.entries),
        }
        self._create_nodes("Manufacturer", properties, new)

    def _create_suppliers(self) -> None:
        """Create the new suppliers, with their attributes."""
        network = self.difference.network
        suppliers = self.difference.suppliers
        if not len(suppliers.new):
            return
        properties = {**network.attributes, "id": suppliers.ids, "name": network.supplier_names}
        for key, values in new_properties(network, "supplier", self.entries).items():
            attribute = properties.get(key)
            if attribute:  # it has the name of an optional column, and fills that one's gaps
                pairs = zip(values, attribute, strict=True)
                values = [fallback if value is None else value for value, fallback in pairs]
            properties[key] = values
        if network.history.stops:
            earlier = [network.history.stops.get(key, ()) for key in network.suppliers]
            properties[EARLIER_STOPS] = list(map(dates_of, earlier))
        self._create_nodes("Supplier", properties, suppliers.new)

    def _create_nodes(
        self, label: str, properties: Mapping[str, Sequence[StoredValue]], new: Indices
    ) -> None:
        """Create the nodes at the positions `new`. Each property has a value for every position."""
        network_name = self.job.store.name
        keys = [*properties, "network"]

        def parameters(batch: Sequence[int]) -> Properties:
            """Turn a batch of positions into one map of properties for each node."""
            columns = [[values[index] for index in batch] for values in properties.values()]
            columns.append([network_name] * len(batch))
            return {
                "rows": [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]
            }

        self.job.create(
            f"Writing {label.lower()}s",
            "internal/create_nodes",
            label_slots(label),
            new.tolist(),
            sizes=np.full(len(new), _NODE_SIZE),
            parameters=parameters,
        )

    def _create_products(self) -> None:
        """Create the new products, each together with its supply edges."""
        new = self.difference.products.new
        if not len(new):
            return
        rows = _ProductRows(self.difference, self.entries)
        edge_counts = np.diff(self.difference.network.sources.indptr)
        self.job.create(
            "Writing products and supply edges",
            "internal/create_products",
            rows.slots(),
            new.tolist(),
            sizes=edge_counts[new] + _NODE_SIZE,
            parameters=rows.parameters,
        )

    def _create_edges(self) -> None:
        """Create the new supply edges of stored products. A new product has come with its own."""
        difference = self.difference
        network = difference.network
        new = difference.edges.new
        new = new[difference.products.stored_at[network.supplies.indices[new]] >= 0]
        if not len(new):
            return
        ends = edge_ends(network, new, difference.suppliers.ids, difference.products.ids)
        self.job.write("Adding supply edges", "internal/create_edges", _SUPPLIES, ends)
        properties = new_properties(network, "supply edge", self.entries)
        if properties:
            rows = []
            for edge, (supplier, product) in zip(new.tolist(), ends, strict=True):
                values = {key: cells[edge] for key, cells in properties.items()}
                rows.append((supplier, product, values))
            self.job.write("Adding supply edges", "internal/update_edges", {}, rows)

    def remove(self) -> None:
        """Remove what the input lacks: first edges, then products, then firms."""
        job, difference, stored = self.job, self.difference, self.difference.stored
        message = "Removing what is gone"
        gone_products = difference.products.gone
        edges = difference.edges.gone
        edges = edges[~np.isin(stored.supplies.indices[edges], gone_products)]  # those go anyway
        ends = edge_ends(stored, edges, stored.suppliers, stored.products)
        job.write(message, "internal/delete_edges", _SUPPLIES, ends)

        # A user may have given one product to several manufacturers. Then only that need goes.
        staying = set(difference.products.ids)
        needs = []
        products = set()
        for position in gone_products.tolist():
            product = stored.products[position]
            if product in staying:
                needs.append((product, stored.manufacturers[stored.required_by[position]]))
            else:
                products.add(product)
        job.write(message, "internal/delete_edges", _REQUIRED_BY, needs)
        job.remove_nodes(message, "Product", sorted(products))

        suppliers = [stored.suppliers[position] for position in difference.suppliers.gone]
        job.remove_nodes(message, "Supplier", suppliers, _blank_properties("supplier"))
        firms = [stored.manufacturers[position] for position in difference.manufacturers.gone]
        job.remove_nodes(message, "Manufacturer", firms, _blank_properties("manufacturer"))


def _blank_properties(entity: Entity) -> Properties:
    """Return the properties that a load gives to a node for which the input has no values."""
    blank: Properties = {}
    for column in columns_of(entity):
        if is_always_stored(column.name):
            is_flag = column.kind == "flag"
            blank[column.graph_property] = bool(column.default) if is_flag else column.default
    return blank


class _ProductRows:
    """Makes the slots and the parameters of create_products.cypher.

    A row is [manufacturer, id, name, edges, the product's values...]. An edge is a position in the
    batch's $suppliers or, if edges have values, a list of that position and the values.
    """

    _FIRST_VALUE = 4  # the index of a product's first value in its row

    def __init__(self, difference: Difference, entries: NetworkRecord) -> None:
        """Prepare the values of all products and edges of the input."""
        network = difference.network
        self._difference = difference
        self._product_values = new_properties(network, "product", entries)
        # Edges are numbered from 1 here, because a sparse matrix would drop a zero.
        self._edge_values = {
            key: np.array([None, *values], object)
            for key, values in new_properties(network, "supply edge", entries).items()
        }
        # Products x suppliers. If edges have values, each entry is its edge's number.
        self._edges = network.sources
        if self._edge_values:
            self._edges = by_product(network, np.arange(1.0, network.supplies.nnz + 1))

    def slots(self) -> Slots:
        """Return the Cypher that takes each value out of a row."""
        of_product = [
            f", {identifier(key)}: row[{index}]"
            for index, key in enumerate(self._product_values, start=self._FIRST_VALUE)
        ]
        of_edge = [
            f"{identifier(key)}: edge[{index}]"
            for index, key in enumerate(self._edge_values, start=1)
        ]
        return {
            "values": "".join(of_product),
            "position": "edge[0]" if of_edge else "edge",
            "edge_values": f" {{{', '.join(of_edge)}}}" if of_edge else "",
        }

    def parameters(self, batch: Sequence[int]) -> Properties:
        """Return $suppliers and $rows for the products at these positions of the input."""
        difference = self._difference
        network = difference.network
        sources = self._edges[list(batch)]
        suppliers, edge_suppliers = np.unique(sources.indices, return_inverse=True)
        edges = edge_suppliers.tolist()
        if self._edge_values:
            numbers = sources.data.astype(int)
            values = [cells[numbers].tolist() for cells in self._edge_values.values()]
            edges = list(zip(edges, *values, strict=True))
        columns = [
            [difference.manufacturers.ids[owner] for owner in network.required_by[batch].tolist()],
            [difference.products.ids[product] for product in batch],
            [network.products[product] for product in batch],
            [edges[start:stop] for start, stop in pairwise(sources.indptr.tolist())],
        ]
        for cells in self._product_values.values():
            columns.append([cells[product] for product in batch])
        return {
            "suppliers": [difference.suppliers.ids[index] for index in suppliers.tolist()],
            "rows": list(zip(*columns, strict=True)),
        }
