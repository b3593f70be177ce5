"""Run a ready query on one network, or write it out for Neo4j Browser.

This is behind `rss query` and `rss browser`. It checks that the query and the user's options fit
each other, and turns nodes and paths in the result into names.
"""

from collections.abc import Mapping
from typing import cast

import neo4j
from neo4j.graph import Node, Path, Relationship

from rss.errors import UsageError
from rss.graph import queries
from rss.graph.connection import Transaction
from rss.graph.pull.affected_part import pull_affected_part
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.messages import mappings as messages
from rss.model.damage import Cause, cascaded_damage, trace
from rss.model.names import find_manufacturer
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.result import Rows

# These start at rss's own nodes, so they need no standard labels.
_FOR_ANY_GRAPH = ("plan", "history")
_TIERS_DRAWN = 100  # Browser draws 300 nodes, three for each tier


def text(store: NetworkStore, name: str, manufacturer: str | None, objective: Objective) -> str:
    """Return a ready query with its parameters written in. The arguments are those of `rows`."""
    name = queries.find(name)
    manufacturer_id = _check_options(store, name, manufacturer, objective)
    parameters = {
        "network": store.name,
        "manufacturer": manufacturer_id,
        "theta": objective.theta,
        "horizon": objective.horizon,
    }
    return queries.standalone(name, parameters)


def rows(store: NetworkStore, name: str, manufacturer: str | None, objective: Objective) -> Rows:
    """Run a ready query, and return its rows as plain values.

    Args:
        store: The network.
        name: The query's name, such as "orphans".
        manufacturer: The id or name of the one to ask about, for a query that takes one.
        objective: Gives theta and the horizon to the queries that take them.
    """
    name = queries.find(name)
    manufacturer_id = _check_options(store, name, manufacturer, objective)

    def run_query(tx: Transaction, record: NetworkRecord) -> Rows:
        """Return the query's rows, with its column names also if there are no rows."""
        if name == "chain" and "loaded_by" in record:
            network = pull_affected_part(store, tx, record, cascade=True)
            return _chain_rows(network, manufacturer_id)
        stream = store.stream(
            tx, name, manufacturer=manufacturer_id, theta=objective.theta, horizon=objective.horizon
        )
        result = cast(neo4j.Result, stream)
        found = Rows()
        for row in result:
            found.append({column: _plain(value) for column, value in row.items()})
        found.columns = tuple(result.keys())
        return found

    return store.read(run_query)


def _check_options(
    store: NetworkStore, name: str, manufacturer: str | None, objective: Objective
) -> str | None:
    """Check that a query gets the options that it needs and no others.

    Returns:
        The id of the manufacturer, if one is named.
    """
    if store.layout.mapped_as and name not in _FOR_ANY_GRAPH:
        raise UsageError(messages.ready_query_needs_standard_labels(name, _FOR_ANY_GRAPH))
    taken = queries.parameters_of(name)
    if manufacturer is not None and "manufacturer" not in taken:
        raise UsageError(messages.ready_query_takes_no_option(name, "manufacturer"))
    if objective.horizon is not None and "horizon" not in taken:
        raise UsageError(messages.ready_query_takes_no_option(name, "horizon"))
    if manufacturer is None and name == "exposure":  # for "chain" it is optional
        raise UsageError(messages.ready_query_needs_manufacturer(name))
    if "horizon" in taken:
        if objective.horizon is None:
            raise UsageError(messages.ready_query_needs_horizon(name))
        _check_times_are_usable(store, objective)
    if not manufacturer:
        return manufacturer
    return _manufacturer_id(store, manufacturer)


def _check_times_are_usable(store: NetworkStore, objective: Objective) -> None:
    """Refuse a stored time that is no number. Cypher would silently take it for unset."""

    def check(tx: Transaction, record: NetworkRecord) -> None:
        """Pull the network, and let the objective refuse it as it would for a search."""
        network = pull_network(store, tx, record, with_attributes=False)
        objective.for_network(network)

    store.read(check)


def _manufacturer_id(store: NetworkStore, id_or_name: str) -> str:
    """Return the id of the manufacturer that a user means, or raise UsageError."""
    manufacturers = store.read(lambda tx, record: store.run(tx, "internal/manufacturers"))
    ids = [row["id"] for row in manufacturers]
    names = [row["name"] for row in manufacturers]
    return ids[find_manufacturer(id_or_name, ids, names)]


def _chain_rows(network: SupplyNetwork, manufacturer_id: str | None) -> Rows:
    """Compute the rows of chain.cypher: the longest chains by which manufacturers have stopped.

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

    found = Rows()
    found.columns = ("chain",)
    if stopped:
        longest = causes[stopped[0]].depth
        chains_drawn = max(_TIERS_DRAWN // longest, 1)
        for manufacturer in stopped[:chains_drawn]:
            found.append({"chain": _chain_text(network, causes, manufacturer)})
    return found


def _chain_text(network: SupplyNetwork, causes: Mapping[int, Cause], manufacturer: int) -> str:
    """Write one chain, as in "Bike <- wheel <- Wheels <- Wheels <- bearing <- Sakuragi".

    A firm in the middle comes twice, as a supplier and as a manufacturer, as it does in the graph.
    """
    names = []
    for _ in range(causes[manufacturer].depth):
        cause = causes[manufacturer]
        names.append(network.manufacturer_names[manufacturer])
        names.append(network.products[cause.product])
        names.append(network.supplier_names[cause.supplier])
        manufacturer = int(network.same_firm[cause.supplier])
    return " <- ".join(names)


def _plain(value: object) -> object:
    """Turn a node into its name, a relationship into its properties and a path into a text."""
    if isinstance(value, Node):
        return _node_name(value)
    if isinstance(value, Relationship):
        return dict(value)
    if isinstance(value, Path):
        return _path_text(value)
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value


def _node_name(node: Node) -> str:
    """Return a node's name, or else its id, or else its first label."""
    first_label = min(node.labels, default="")
    return str(node.get("name", node.get("id", first_label)))


def _path_text(path: Path) -> str:
    """Write the names along a path with its arrows, as in "Acme -> tyre -> Car"."""
    words = [_node_name(path.start_node)]
    for relationship, node in zip(path.relationships, path.nodes[1:], strict=True):
        words.append("->" if relationship.end_node == node else "<-")
        words.append(_node_name(node))
    return " ".join(words)
