"""Run a ready query on one network, or write it out for Neo4j Browser.

This is behind `rss query` and `rss browser`. It checks that the query and the user's options fit
each other, and turns nodes and paths in the result into names. There are three kinds of query:

- Those about a plan start at rss's own nodes. Their Cypher runs on any graph, and for any event.
- Those about the network name the standard labels, and read the flags. Elsewhere rss works out
  their rows, and gives Browser the keys of the nodes to draw.
- `leads` needs the standard labels, and its Cypher runs for any event.
"""

from datetime import date
from functools import cached_property
from typing import NamedTuple

import neo4j
import neo4j.time
from neo4j.graph import Node, Path, Relationship

from rss.errors import UsageError
from rss.graph import queries
from rss.graph.answers.checks import checked_plan, warn_of_lost_links
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import Layout
from rss.graph.events.flags import warn_of_open_events, warn_of_what_flags_miss
from rss.graph.pull.affected_part import pull_affected_part
from rss.graph.pull.network import pull_network, pull_suppliers
from rss.graph.pull.times import may_have_dates
from rss.graph.pull.units import has_units
from rss.graph.ready.pictures import PICTURES, Picture
from rss.graph.ready.tables import (
    TABLES,
    WITHOUT_TIERS,
    TableQuestion,
    computed_rows,
    is_beyond_cypher,
)
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord, is_loaded
from rss.messages import ready_queries as messages
from rss.messages import stored_answers as answer_messages
from rss.messages import stored_items as item_messages
from rss.messages.calendar import ready_query_is_not_for_dates
from rss.messages.graph_changes import mapped_graph_takes_no_leads
from rss.model.bill import index_of
from rss.model.names import find_manufacturer, find_suppliers, fold, near
from rss.model.network import SupplyNetwork, as_of
from rss.model.objective import Objective
from rss.model.result import Rows

_OF_STORED_ANSWERS = ("why", "stops", "shortages", "depends")
_ONLY_FOR_BROWSER = "picture"  # the column that holds what to draw, beside a table
# Between two nodes of a graph whose relationships only the mapping's queries know.
_ANY_WAY = "-[:!(RECOVERS|FORECASTS|SHORT_OF|STOPS)]-{1,4}"


class QueryOptions(NamedTuple):
    """What a ready query is asked about."""

    objective: Objective  # gives theta, the cascade and the horizon to the queries that take them
    manufacturer: str | None  # an id or name
    part: str | None  # the name of an item
    supplier: str | None  # an id or name


def text(store: NetworkStore, name: str, options: QueryOptions) -> str:
    """Return the Cypher that shows a ready query in Browser, with its parameters written in."""
    name = _checked_name(store, name, options)
    return store.read(lambda tx, record: _ReadyQuery(store, tx, record, name, options).text())


def rows(store: NetworkStore, name: str, options: QueryOptions, today: date | str | None) -> Rows:
    """Run a ready query, such as "orphans", and return its rows as plain values."""
    name = _checked_name(store, name, options)
    return store.read(lambda tx, record: _ReadyQuery(store, tx, record, name, options).rows(today))


def _checked_name(store: NetworkStore, name: str, options: QueryOptions) -> str:
    """Return a query's own name, and check that it gets the options that it needs and no others."""
    name = queries.find(name)
    if store.is_mapped and name == "leads":
        raise UsageError(mapped_graph_takes_no_leads())
    taken = queries.parameters_of(name)
    given = options._asdict() | {"horizon": options.objective.horizon}
    for option in ("manufacturer", "horizon", "part", "supplier"):
        if given[option] is not None and option not in taken:
            raise UsageError(messages.ready_query_takes_no_option(name, option))
    if options.objective.cascade and name not in WITHOUT_TIERS:
        raise UsageError(messages.ready_query_takes_no_option(name, "cascade"))
    if options.manufacturer is None and name == "exposure":  # for "chain" it is optional
        raise UsageError(messages.ready_query_needs_manufacturer(name))
    if "horizon" in taken and options.objective.horizon is None:
        raise UsageError(messages.ready_query_needs_horizon(name))
    return name


class _ReadyQuery:
    """One ready query, inside the transaction that answers it."""

    def __init__(
        self,
        store: NetworkStore,
        tx: Transaction,
        record: NetworkRecord,
        name: str,
        options: QueryOptions,
    ) -> None:
        """Take a query whose options fit it."""
        self._store = store
        self._tx = tx
        self._record = record
        self._name = name
        self._options = options

    def rows(self, today: date | str | None) -> Rows:
        """Return the query's rows, with its column names also if there are no rows."""
        store, name = self._store, self._name
        parameters = self._checked_parameters()
        if name in PICTURES and self._needs_the_pulled_network:
            return self._picture(self._network).rows
        if name == "chain" and is_loaded(self._record):  # far faster than its Cypher
            hit = pull_affected_part(store, self._tx, self._record, cascade=True)
            return self._picture(hit).rows
        wants_dates = name == "outlook" and self._options.objective.wants_dates
        is_worked_out = self._needs_the_pulled_network or wants_dates
        if is_worked_out or is_beyond_cypher(store, self._tx, self._record, name):
            network = as_of(self._network, today)
            return computed_rows(name, TableQuestion(network, self._options.objective, self._part))

        result = self._tx.run(queries.ready_text(name, bool(store.events)), parameters)
        columns = [column for column in result.keys() if column != _ONLY_FOR_BROWSER]  # noqa: SIM118
        found = Rows()
        for row in result:
            found.append({column: _plain(row[column], store.layout) for column in columns})
        found.columns = tuple(columns)
        return found

    def text(self) -> str:
        """Return Cypher that needs no parameters, or refuse if it would be wrong."""
        store, name = self._store, self._name
        parameters = self._checked_parameters()
        if name in PICTURES and self._needs_the_pulled_network:
            return self._drawing_by_keys()
        if self._needs_the_pulled_network:
            raise UsageError(messages.ready_table_is_not_for_browser(name, store.is_mapped))
        if is_beyond_cypher(store, self._tx, self._record, name):
            with_units = has_units(store, self._tx, self._record)
            if not with_units and may_have_dates(store, self._tx, self._record):
                raise UsageError(ready_query_is_not_for_dates(name))
            raise UsageError(item_messages.ready_query_is_not_for_units(name, with_units))
        return queries.standalone(queries.ready_text(name, bool(store.events)), parameters)

    @property
    def _needs_the_pulled_network(self) -> bool:
        """Whether the query's Cypher misses the graph's labels, the event or the cascade."""
        is_about_the_network = self._name in PICTURES or self._name in TABLES
        is_special = self._store.differs_from_flags or self._options.objective.cascade
        return is_about_the_network and is_special

    @cached_property
    def _network(self) -> SupplyNetwork:
        """The whole network."""
        store, tx, record = self._store, self._tx, self._record
        network = pull_network(store, tx, record, with_attributes=self._name == "places")
        warn_of_what_flags_miss(store, tx, record, network)
        return network

    def _checked_parameters(self) -> dict[str, queries.Value]:
        """Return the values of the query's parameters, and warn of what its rows will miss."""
        store = self._store
        objective = self._options.objective
        if not store.events:
            warn_of_open_events(store, self._tx, self._record)
        if objective.horizon is not None:
            # This refuses a time that is no number, which Cypher would take for an unset one.
            objective = objective.for_network(self._network)
            if self._network.has_tiers and not objective.cascade:
                store.warn(messages.outlook_leaves_out_tiers())
        supplier = self._supplier()
        if self._name in _OF_STORED_ANSWERS:
            plan = checked_plan(store, self._tx, self._record, self._name)
            if self._name == "why" and supplier not in (None, *plan["suppliers"]):
                raise UsageError(answer_messages.supplier_is_no_pick(str(supplier), plan["id"]))
        elif self._name == "plan":
            warn_of_lost_links(store, self._tx)
        return {
            "network": store.name,
            "event": store.event,
            "events": store.events,
            "manufacturer": self._manufacturer,
            "part": self._part,
            "supplier": supplier,
            "theta": objective.theta,
            "horizon": objective.horizon,
        }

    def _supplier(self) -> str | None:
        """Return the id of the supplier that the user means."""
        if self._options.supplier is None:
            return None
        firms = pull_suppliers(self._store, self._tx, self._record, with_attributes=False)
        (position,) = find_suppliers(
            [self._options.supplier], firms.suppliers, firms.supplier_names, firms.aliases
        )
        return firms.suppliers[position]

    @cached_property
    def _manufacturer(self) -> str | None:
        """The id of the manufacturer that the user means."""
        wanted = self._options.manufacturer
        if wanted is None:
            return None
        if self._store.differs_from_flags:
            ids = list(self._network.manufacturers)
            names = list(self._network.manufacturer_names)
        else:
            manufacturers = self._store.run(self._tx, "internal/manufacturers")
            ids = [row["id"] for row in manufacturers]
            names = [row["name"] for row in manufacturers]
        return ids[find_manufacturer(wanted, ids, names)]

    @cached_property
    def _part(self) -> str | None:
        """The id of the item that the user means."""
        wanted = self._options.part
        if wanted is None:
            return None
        if self._store.differs_from_flags:
            ids = sorted(index_of(self._network).ids)
        else:
            row = self._store.one_row(self._tx, "internal/node_ids", {"label": "RssItem"})
            ids = sorted(map(str, row["ids"]))
        if wanted in ids:
            return wanted
        for item in ids:
            if fold(item) == fold(wanted):
                return item
        raise UsageError(item_messages.stored_item_is_unknown(wanted, near(wanted, ids), bool(ids)))

    def _picture(self, network: SupplyNetwork) -> Picture:
        """Work out the picture from a pulled network."""
        return PICTURES[self._name](network, self._manufacturer)

    def _drawing_by_keys(self) -> str:
        """Write Cypher that draws the nodes of the picture as it is now."""
        layout = self._store.layout
        for section in ("product", "manufacturer"):
            if section not in layout.node_kinds:
                raise UsageError(answer_messages.mapping_names_no_nodes_for_answers(section))
        network = self._network
        needs = []
        for product, suppliers in self._picture(network).needs:
            buyer = network.manufacturers[network.required_by[product]]
            sellers = [network.suppliers[supplier] for supplier in suppliers]
            needs.append([buyer, network.products[product], sellers])

        slots = {"supplies": _ANY_WAY, "required_by": _ANY_WAY, **layout.fragments}
        # A mapping's own queries know a product by its key, and any other pull by its name.
        has_own_queries = layout.tables or layout.needs_query
        slots["product_key"] = slots["product_id" if has_own_queries else "product_name"]
        values = {"network": self._store.name, "events": self._store.events, "needs": needs}
        return queries.standalone(queries.filled("internal/draw_needs", slots), values)


def _plain(value: object, layout: Layout) -> object:
    """Turn a node into its name, a relationship into its properties, a path or a date into text."""
    if isinstance(value, Node):
        return _node_name(value, layout)
    if isinstance(value, Relationship):
        return {key: _plain(item, layout) for key, item in value.items()}
    if isinstance(value, neo4j.time.Date | neo4j.time.DateTime):
        return value.iso_format()
    if isinstance(value, Path):
        return _path_text(value, layout)
    if isinstance(value, list):
        return [_plain(item, layout) for item in value]
    return value


def _node_name(node: Node, layout: Layout) -> str:
    """Return a node's name, or else its key, or else its first label."""
    properties = []
    for each in layout.all_labels:
        if each.label in node.labels:
            properties += [each.name, each.key]
    for name in (*properties, "name", "id"):
        if name in node:
            return str(node[name])
    return min(node.labels, default="")


def _path_text(path: Path, layout: Layout) -> str:
    """Write the names along a path with its arrows, as in "Acme -> tyre -> Car"."""
    words = [_node_name(path.start_node, layout)]
    for relationship, node in zip(path.relationships, path.nodes[1:], strict=True):
        words.append("->" if relationship.end_node == node else "<-")
        words.append(_node_name(node, layout))
    return " ".join(words)
