"""Build the network of a mapping that has tables.

`table_rows.py` fetches the rows, and the stages of `rss.read` make a network of them. This module
adds what the nodes themselves say: names, and the suppliers' values and attributes.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from weakref import WeakKeyDictionary

import numpy as np

from rss.errors import DatabaseError, RssError, message_of
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import SET_BY_DISRUPT, OwnQuery
from rss.graph.pull.firm_links import named_for_links
from rss.graph.pull.table_rows import GraphState, are_same_suppliers, fetch_steady_state
from rss.graph.store.network_store import NetworkStore
from rss.io.node_keys import NodeKeys
from rss.io.options import ReadOptions
from rss.io.sources import Source
from rss.io.stages import run_stages
from rss.messages import mappings as messages
from rss.messages.audiences import MAPPING, addressing
from rss.model.columns import EVENT_COLUMNS, SPREAD_OF
from rss.model.network import AttributeValue, Indices, Numbers, SupplyNetwork, supplier_positions
from rss.model.reading import Reading
from rss.model.today import day_or_today
from rss.progress import silent


@dataclass(frozen=True)
class _LatestPull:
    """The latest pull of a mapping's tables, with the transaction and the day that it was for."""

    tx: Transaction
    day: date
    state: GraphState
    reading: Reading
    network: SupplyNetwork
    warnings: list[str]


# By a mapping's first query. A pull fetches the rows anew, and uses this only if they are the same.
_LATEST: WeakKeyDictionary[OwnQuery, _LatestPull] = WeakKeyDictionary()


def pull_tables(
    store: NetworkStore, tx: Transaction, pull_supplier_nodes: Callable[[], SupplyNetwork]
) -> SupplyNetwork:
    """Return the whole network, and pass the reading's warnings to the store.

    Args:
        store: A network whose mapping has tables.
        tx: The transaction to read the nodes in.
        pull_supplier_nodes: Returns a network of all supplier nodes, with values and attributes.
    """
    mapping = store.layout.tables[0]
    latest = _LATEST.get(mapping)
    is_at_hand = (
        latest is not None
        and latest.tx is tx
        and are_same_suppliers(pull_supplier_nodes(), latest.state.suppliers)
    )
    if latest is None or not is_at_hand:
        earlier = latest.state if latest else None
        state = fetch_steady_state(store, tx, pull_supplier_nodes, earlier)
        latest = _LATEST[mapping] = _pull_of(store, tx, state, latest)
    for warning in latest.warnings:
        store.warn(warning)
    return latest.network


def _pull_of(
    store: NetworkStore, tx: Transaction, state: GraphState, earlier: _LatestPull | None
) -> _LatestPull:
    """Make the network of a state, with as much of an earlier pull's work as still holds."""
    day = day_or_today(store.today)
    keys = _node_keys(store, state)
    if earlier and earlier.day == day and state.change_of_rows(earlier.state) is None:
        if are_same_suppliers(state.suppliers, earlier.state.suppliers):
            return replace(earlier, tx=tx)
        reading = earlier.reading
    else:
        reading = _read(store, state, keys, day)
    joiner = _NodeJoiner(store, state, keys, reading.network)
    network = joiner.network()
    warnings = [*reading.warnings, *_check_empty_columns(store, state), *joiner.warnings]
    return _LatestPull(tx, day, state, reading, network, warnings)


def _node_keys(store: NetworkStore, state: GraphState) -> NodeKeys:
    """Return the keys that the tables may name."""
    by_role = {role: frozenset(nodes.keys) for role, nodes in state.nodes.items()}
    by_role["supplier"] = frozenset(state.suppliers.suppliers)
    return NodeKeys(by_role, store.layout.labels, are_items=store.layout.is_bill)


def _read(store: NetworkStore, state: GraphState, keys: NodeKeys, today: date) -> Reading:
    """Run the stages of a reading over the tables, with fixes that a mapping's author can apply."""
    options = store.layout.read_options or ReadOptions()
    options = replace(options, exact_names=True, keys=keys, today=today)
    sources = [Source(table.label, data=table) for table in state.tables]
    with addressing(MAPPING):
        outcome = run_stages(sources, options, {}, (), silent).outcome
    if isinstance(outcome, RssError):
        raise DatabaseError(messages.table_cannot_be_read(str(message_of(outcome))))
    if outcome.attributes_only:
        raise DatabaseError(messages.tables_state_no_need(store.layout.file))
    # A message would be put into the terminal's words again, with its flags for files.
    unusable = {name: str(problem) for name, problem in outcome.network.unusable.items()}
    network = outcome.network.replace(unusable=unusable)
    return replace(outcome, network=network, warnings=tuple(map(str, outcome.warnings)))


def _check_empty_columns(store: NetworkStore, state: GraphState) -> Iterator[str]:
    """Warn of each column that is null in every row, as a misspelt property would be."""
    for query, table in zip(store.layout.tables, state.tables, strict=True):
        for header, cells in table.columns.items():
            is_empty = 0 < len(cells) == cells.null_count()
            if is_empty and not query.is_generated:
                yield messages.query_column_is_always_null(table.label, header)


class _NodeJoiner:
    """Adds what the nodes say to the network that the tables gave.

    Attributes:
        warnings: What it has noticed.
    """

    def __init__(
        self, store: NetworkStore, state: GraphState, keys: NodeKeys, of_tables: SupplyNetwork
    ) -> None:
        """Find the node of each supplier."""
        self._layout = store.layout
        self._state = state
        self._keys = keys
        if store.events:  # those have their own dates and statuses
            of_tables = of_tables.replace(**dict.fromkeys(EVENT_COLUMNS))
        self._of_tables = of_tables
        position = supplier_positions(state.suppliers)
        # An own assembly has no node. Its -1 picks an empty value that is put after the nodes'.
        self._node: Indices = np.array([position.get(key, -1) for key in of_tables.suppliers], int)
        self.warnings: list[str] = []

    def network(self) -> SupplyNetwork:
        """Return the network with the nodes' names, values and attributes."""
        of_tables = self._of_tables
        nodes = self._state.suppliers
        given = dict(of_tables.given)
        for name, values in nodes.given.items():
            given[name] = self._values(name, np.append(values, np.nan)[self._node])
        given |= self._spreads(given)
        unusable = {name: why for name, why in nodes.unusable.items() if name not in given}
        network = of_tables.replace(
            given=given,
            history=replace(
                of_tables.history, stops=nodes.history.stops, undated_on=None, is_live=True
            ),
            unusable=unusable | dict(of_tables.unusable),
            attributes=self._attributes(),
            supplier_names=self._supplier_names(),
            manufacturer_names=self._manufacturer_names(),
        )
        self._check_shared_keys(network)
        own = self._own_assemblies()
        links = self._same_nodes() | own
        self._check_namesakes(network, links)
        labels = {"manufacturer": "Manufacturer", **self._layout.labels}
        return named_for_links(network, links, own, labels)

    def _values(self, column: str, of_nodes: Numbers) -> Numbers:
        """Join one column. A table wins, but not over what `rss disrupt` writes on the node."""
        of_tables = self._of_tables.given.get(column)
        if of_tables is None:
            return of_nodes
        if column not in SET_BY_DISRUPT:
            return np.where(np.isnan(of_tables), of_nodes, of_tables)
        differing = np.flatnonzero(np.abs(of_nodes - of_tables) > 0)
        if len(differing):
            suppliers = [self._of_tables.suppliers[position] for position in differing]
            layout = self._layout
            self.warnings.append(
                messages.node_wins_over_table(
                    layout.file, column, layout.properties[column], suppliers
                )
            )
        return np.where(np.isnan(of_nodes), of_tables, of_nodes)

    def _spreads(self, given: dict[str, Numbers]) -> dict[str, Numbers]:
        """Return the spreads without a table's, where a node's own time has won over that table."""
        nodes = self._state.suppliers
        spreads = {}
        for time, spread in SPREAD_OF.items():
            if spread in given:
                is_outdated = nodes.is_given(time) & ~nodes.is_given(spread)
                of_suppliers = np.append(is_outdated, False)[self._node]
                spreads[spread] = np.where(of_suppliers, np.nan, given[spread])
        return spreads

    def _attributes(self) -> dict[str, list[AttributeValue]]:
        """Join the suppliers' attributes. Where a table gives a value, it wins."""
        attributes = {name: list(values) for name, values in self._of_tables.attributes.items()}
        positions = self._node.tolist()
        for name, values in self._state.suppliers.attributes.items():
            padded = (*values, None)
            joined = [padded[node] for node in positions]
            if name in attributes:
                pairs = zip(attributes[name], joined, strict=True)
                joined = [of_node if own is None else own for own, of_node in pairs]
            attributes[name] = joined
        return dict(sorted(attributes.items()))

    def _supplier_names(self) -> list[str]:
        """Return each supplier's name: its node's, or else the one that a table gives."""
        nodes = self._state.suppliers
        pairs = zip(nodes.suppliers, nodes.supplier_names, strict=True)
        of_nodes = {key: name for key, name in pairs if name != key}
        pairs = zip(self._of_tables.suppliers, self._of_tables.supplier_names, strict=True)
        return [of_nodes.get(key, name) for key, name in pairs]

    def _manufacturer_names(self) -> list[str]:
        """Return each manufacturer's name: its node's, or else the one that a table gives."""
        nodes = self._state.nodes.get("manufacturer")
        of_nodes = nodes.names if nodes else {}
        pairs = zip(self._of_tables.manufacturers, self._of_tables.manufacturer_names, strict=True)
        return [of_nodes.get(key, name) for key, name in pairs]

    def _own_assemblies(self) -> dict[str, str]:
        """Return the item that each own assembly makes, by the id that it has as a supplier."""
        network = self._of_tables
        without_node = {network.suppliers[at] for at in np.flatnonzero(self._node < 0).tolist()}
        lines = {self._keys.own_supplier(item): item for item in network.manufacturers}
        return {supplier: item for supplier, item in lines.items() if supplier in without_node}

    def _same_nodes(self) -> dict[str, str]:
        """Return the manufacturer that each supplier is: its own node, or by a shared key."""
        suppliers = set(self._of_tables.suppliers)
        manufacturers = set(self._of_tables.manufacturers)
        links = {}
        options = self._layout.read_options
        if options and options.numbering == "shared":
            links = {key: key for key in suppliers & manufacturers & self._keys.by_role["supplier"]}
        nodes = self._state.nodes.get("manufacturer")
        for supplier, manufacturer in nodes.suppliers.items() if nodes else ():
            if supplier in suppliers and manufacturer in manufacturers:
                links[supplier] = manufacturer
        return links

    def _check_namesakes(self, network: SupplyNetwork, links: dict[str, str]) -> None:
        """Warn of the suppliers that a file would take for a manufacturer. They may be one."""
        options = self._layout.read_options
        if self._layout.is_bill or (options and options.numbering):
            return
        knows_nodes = "manufacturer" in self._state.nodes
        namesakes = []
        for position in np.flatnonzero(network.same_firm >= 0).tolist():
            supplier = network.suppliers[position]
            name = network.supplier_names[position]
            has_same_name = name == network.manufacturer_names[network.same_firm[position]]
            # Two labels often have a series of numbers each.
            is_by_chance = knows_nodes and (name.isdecimal() or not has_same_name)
            if supplier not in links and not is_by_chance:
                namesakes.append(name)
        if namesakes:
            self.warnings.append(messages.namesakes_are_two_firms(self._layout.file, namesakes))

    def _check_shared_keys(self, network: SupplyNetwork) -> None:
        """Warn of the products and manufacturers whose key several nodes have.

        With several labels it is an error: each has its own numbers, so the nodes are not one.
        """
        in_use = {"product": network.products, "manufacturer": network.manufacturers}
        file = self._layout.file
        for role, nodes in self._state.nodes.items():
            if len(self._keys.by_role[role]) == len(nodes.keys):
                continue
            repeated = {key for key, count in Counter(nodes.keys).items() if count > 1}
            shared = sorted(repeated.intersection(in_use[role]))
            labels = [each.label for each in self._layout.node_kinds[role]]
            if shared and len(labels) > 1:
                raise DatabaseError(messages.labels_share_a_key(file, labels, shared))
            if shared:
                self.warnings.append(messages.nodes_share_a_key(file, labels[0], shared))
