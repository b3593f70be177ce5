"""Run a ready query on one network, or write it out for Neo4j Browser.

This is behind `rss query` and `rss browser`. It checks that the query and the user's options fit
each other, and turns nodes and paths in the result into names.
"""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple, cast

import neo4j
import neo4j.time
from neo4j.graph import Node, Path, Relationship

from rss.errors import UsageError
from rss.graph import queries
from rss.graph.computed_queries import computed_rows, is_beyond_cypher
from rss.graph.connection import Transaction
from rss.graph.pull.affected_part import pull_affected_part
from rss.graph.pull.network import pull_network
from rss.graph.pull.units import has_units
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.messages import mappings as messages
from rss.messages import stored_items as item_messages
from rss.model.damage import Cause, cascaded_damage, trace
from rss.model.names import find_manufacturer, fold, near
from rss.model.network import SupplyNetwork, as_of
from rss.model.objective import Objective
from rss.model.result import Rows

# These start at rss's own nodes, so they need no standard labels.
_FOR_ANY_GRAPH = ("plan", "history")
_TIERS_DRAWN = 100  # Browser draws 300 nodes, three for each tier


class QueryOptions(NamedTuple):
    """What a ready query is asked about."""

    objective: Objective  # gives theta and the horizon to the queries that take them
    manufacturer: str | None  # an id or name
    part: str | None  # the name of an item


def text(store: NetworkStore, name: str, options: QueryOptions) -> str:
    """Return a ready query with its parameters written in, unless its Cypher would be wrong."""
    name = queries.find(name)
    parameters = _parameters(store, name, options)

    def check(tx: Transaction, record: NetworkRecord) -> None:
        """Refuse a query whose Cypher does not know all that this network holds."""
        if is_beyond_cypher(store, tx, record, name):
            with_units = has_units(store, tx, record)
            raise UsageError(item_messages.ready_query_is_not_for_units(name, with_units))

    store.read(check)
    return queries.standalone(name, {"network": store.name, **parameters})


def rows(store: NetworkStore, name: str, options: QueryOptions, today: date | str | None) -> Rows:
    """Run a ready query, such as "orphans", and return its rows as plain values."""
    name = queries.find(name)
    parameters = _parameters(store, name, options)

    def run_query(tx: Transaction, record: NetworkRecord) -> Rows:
        """Return the query's rows, with its column names also if there are no rows."""
        if name == "chain" and "loaded_by" in record:
            network = pull_affected_part(store, tx, record, cascade=True)
            return _chain_rows(network, cast(str | None, parameters["manufacturer"]))
        if is_beyond_cypher(store, tx, record, name):
            whole = pull_network(store, tx, record, with_attributes=False)
            return computed_rows(name, as_of(whole, today), options.objective)
        result = cast(neo4j.Result, store.stream(tx, name, None, **parameters))
        found = Rows()
        for row in result:
            found.append({column: _plain(value) for column, value in row.items()})
        found.columns = tuple(result.keys())
        return found

    return store.read(run_query)


def _parameters(
    store: NetworkStore, name: str, options: QueryOptions
) -> dict[str, str | float | None]:
    """Check that a query gets the options that it needs and no others, and return their values."""
    if store.layout.mapped_as and name not in _FOR_ANY_GRAPH:
        raise UsageError(messages.ready_query_needs_standard_labels(name, _FOR_ANY_GRAPH))
    objective, manufacturer, part = options
    taken = queries.parameters_of(name)
    given = {"manufacturer": manufacturer, "horizon": objective.horizon, "part": part}
    for option, value in given.items():
        if value is not None and option not in taken:
            raise UsageError(messages.ready_query_takes_no_option(name, option))
    if manufacturer is None and name == "exposure":  # for "chain" it is optional
        raise UsageError(messages.ready_query_needs_manufacturer(name))
    if "horizon" in taken:
        if objective.horizon is None:
            raise UsageError(messages.ready_query_needs_horizon(name))
        _check_times_are_usable(store, objective)
    return {
        "manufacturer": manufacturer and _manufacturer_id(store, manufacturer),
        "part": part and _item_id(store, part),
        "theta": objective.theta,
        "horizon": objective.horizon,
    }


def _item_id(store: NetworkStore, name: str) -> str:
    """Return the id of the item that a user means, or raise UsageError."""
    slots = {"label": "RssItem"}
    row = store.read(lambda tx, record: store.one_row(tx, "internal/node_ids", slots))
    ids = sorted(map(str, row["ids"]))
    if name in ids:
        return name
    for item in ids:
        if fold(item) == fold(name):
            return item
    raise UsageError(item_messages.stored_item_is_unknown(name, near(name, ids), bool(ids)))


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
    """Turn a node into its name, a relationship into its properties, a path or a date into text."""
    if isinstance(value, Node):
        return _node_name(value)
    if isinstance(value, Relationship):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, neo4j.time.Date | neo4j.time.DateTime):
        return value.iso_format()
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
