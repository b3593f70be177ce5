"""Fetch a mapping's tables and the nodes that they name, all as one state of the graph.

A transaction in Neo4j sees what others commit while it runs, and a company's job takes no lock of
rss. So everything is fetched again until two passes in a row agree. No change can then have fallen
between two of the queries, unless a later one undid it.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import OwnQuery
from rss.graph.pull.query_rows import fetch_columns, plain_cells, with_place_as_coordinates
from rss.graph.store.network_store import NetworkStore
from rss.io.formats.query_result import QueryResult
from rss.io.rows import packed
from rss.messages.stored_networks import network_keeps_changing
from rss.model.network import SupplyNetwork

_PAUSES = (0.0, 0.1, 0.3, 1.0)  # seconds before each pass that is compared with the one before


class Nodes(NamedTuple):
    """The nodes of the products or of the manufacturers.

    Attributes:
        keys: Each node's key, sorted.
        names: The name of each manufacturer that has one, by its key.
        suppliers: The key of each manufacturer whose node is a supplier too, by that supplier's.
    """

    keys: list[str]
    names: dict[str, str]
    suppliers: dict[str, str]


@dataclass(frozen=True)
class GraphState:
    """What one pass has fetched.

    Attributes:
        tables: The rows of each query.
        nodes: Those of the "product" and of the "manufacturer", where the mapping names a label.
        suppliers: A network of all supplier nodes, with their values and attributes.
    """

    tables: list[QueryResult]
    nodes: dict[str, Nodes]
    suppliers: SupplyNetwork

    def change_of_rows(self, earlier: "GraphState") -> str | None:
        """Name the first table or kind of node in which the rows or the keys differ, if any do."""
        for table, earlier_table in zip(self.tables, earlier.tables, strict=True):
            if not _have_same_rows(table, earlier_table):
                return table.label
        for role, nodes in self.nodes.items():
            if nodes != earlier.nodes[role]:
                return f"the {role} nodes"
        if self.suppliers.suppliers != earlier.suppliers.suppliers:
            return "the supplier nodes"
        return None

    def change_since(self, earlier: "GraphState") -> str | None:
        """Name the first thing that differs from an earlier pass, or return None."""
        if not are_same_suppliers(self.suppliers, earlier.suppliers):
            return "the supplier nodes"
        return self.change_of_rows(earlier)


def _have_same_rows(first: QueryResult, second: QueryResult) -> bool:
    """Tell whether two results of a query have the same rows, in whatever order."""
    ours = pl.DataFrame(first.columns)
    theirs = pl.DataFrame(second.columns)
    return ours.equals(theirs) or ours.sort(pl.all()).equals(theirs.sort(pl.all()))


def are_same_suppliers(ours: SupplyNetwork, theirs: SupplyNetwork) -> bool:
    """Tell whether two networks of suppliers alone have the same names, values and attributes."""
    return _facts_of(ours) == _facts_of(theirs)


def _facts_of(suppliers: SupplyNetwork) -> tuple[object, ...]:
    """Return all that a network of suppliers holds, in a form in which NaN equals NaN."""
    values = {name: column.tobytes() for name, column in suppliers.given.items()}
    attributes = {name: repr(column) for name, column in suppliers.attributes.items()}
    names = suppliers.suppliers, suppliers.supplier_names
    return names, values, attributes, suppliers.unusable, suppliers.history.stops


def fetch_steady_state(
    store: NetworkStore,
    tx: Transaction,
    pull_supplier_nodes: Callable[[], SupplyNetwork],
    earlier: GraphState | None,
) -> GraphState:
    """Fetch until two passes agree. An `earlier` result counts as the first of them."""

    def fetch() -> GraphState:
        """Make one pass."""
        tables = [_fetch_table(store, query) for query in store.layout.tables]
        return GraphState(tables, _fetch_nodes(store, tx), pull_supplier_nodes())

    state = earlier or fetch()
    changed = None
    for pause in _PAUSES:
        time.sleep(pause)
        before, state = state, fetch()
        changed = state.change_since(before)
        if changed is None:
            return state
    raise DatabaseError(network_keeps_changing(store.name, changed))


def _fetch_table(store: NetworkStore, query: OwnQuery) -> QueryResult:
    """Run one query, and pack its cells for the reading."""
    columns = with_place_as_coordinates(query, fetch_columns(store, query))
    cells = {header: packed(plain_cells(query, header, own)) for header, own in columns.items()}
    return QueryResult(query.name, query.label, cells)


def _fetch_nodes(store: NetworkStore, tx: Transaction) -> dict[str, Nodes]:
    """Fetch the keys of the product and manufacturer nodes. Items are both, and come once."""
    layout = store.layout
    nodes = {}
    if "manufacturer" in layout.labels:
        row = store.one_row(tx, "internal/manufacturer_keys")
        nodes["manufacturer"] = Nodes(row["keys"], dict(row["names"]), dict(row["suppliers"]))
        nodes["manufacturer"].keys.sort()
    if layout.is_bill:
        nodes["product"] = nodes["manufacturer"]
    elif "product" in layout.labels:
        keys = store.one_row(tx, "internal/product_keys")["keys"]
        nodes["product"] = Nodes(sorted(keys), {}, {})
    return nodes
