"""The queries that `rss query` offers, bound to one network."""

from collections.abc import Iterator
from typing import Any

from neo4j.graph import Node, Path, Relationship

from rss.arguments import argument, either
from rss.errors import UsageError
from rss.graph import queries
from rss.graph.connection import Transaction
from rss.graph.pull.affected_part import pull_affected_part
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import NetworkStore, Record
from rss.model.chains import trace
from rss.model.damage import cascaded_damage
from rss.model.names import find_manufacturer
from rss.model.objective import Objective
from rss.model.result import Rows

_FOR_ANY_GRAPH = ("plan", "history")
_TIERS_DRAWN = 100  # Browser draws 300 nodes, three for each tier


def text(store: NetworkStore, name: str, manufacturer: str | None, objective: Objective) -> str:
    """The query with its parameters written in."""
    name = queries.find(name)
    parameters = _parameters(store, name, manufacturer, objective)
    return queries.standalone(name, parameters | {"network": store.name})


def rows(store: NetworkStore, name: str, manufacturer: str | None, objective: Objective) -> Rows:
    """The result as plain values; a node becomes its name, and a path the names along it."""

    def read(tx: Transaction, record: Record) -> Rows:
        if name == "chain" and "loaded_by" in record:
            return _chains(store, tx, record, parameters["manufacturer"])
        result: Any = store.stream(tx, name, **parameters)
        found = Rows({column: _plain(value) for column, value in row.items()} for row in result)
        found.columns = tuple(result.keys())
        return found

    name = queries.find(name)
    parameters = _parameters(store, name, manufacturer, objective)
    return store.read(read)


def _chains(store: NetworkStore, tx: Transaction, record: Record, firm: str | None) -> Rows:
    """The rows of chain.cypher, in time linear in the bill: Cypher has lists, but no sets.

    Where a load has drawn the SELLS_AS relationships, they agree with the names.
    """
    network = pull_affected_part(store, tx, record, cascade=True)
    causes, names = trace(network, cascaded_damage(network)), network.manufacturer_names

    def path(m: int) -> Iterator[str]:
        for _ in range(causes[m].depth):
            supplier = causes[m].supplier
            yield from (names[m], network.products[causes[m].product])
            yield network.supplier_names[supplier]
            m = int(network.same_firm[supplier])

    heads = [m for m in causes if causes[m].root >= 0 and firm in (None, network.manufacturers[m])]
    heads.sort(key=lambda m: (-causes[m].depth, names[m]))
    most = max(_TIERS_DRAWN // causes[heads[0]].depth, 1) if heads else 0
    found = Rows({"chain": " <- ".join(path(m))} for m in heads[:most])
    found.columns = ("chain",)
    return found


def _parameters(
    store: NetworkStore, name: str, manufacturer: str | None, objective: Objective
) -> dict[str, Any]:
    def refuse_unusable_times(tx: Transaction, record: Record) -> None:
        """Cypher would silently take them for unset."""
        network = pull_network(store, tx, record, with_attributes=False)
        Objective.of(network, objective.theta, False, objective.horizon)

    if store.layout.mapped_as and name not in _FOR_ANY_GRAPH:
        raise UsageError(
            f"The query {name!r} is written for the standard labels. On a mapped graph, use "
            f"{' or '.join(_FOR_ANY_GRAPH)}, or {either('rss status', 'Graph.status')!r}."
        )
    taken = queries.parameters_of(name)
    for key, value in (("manufacturer", manufacturer), ("horizon", objective.horizon)):
        if value is not None and key not in taken:
            raise UsageError(f"The query {name!r} takes no {argument(key)}.")
    if manufacturer is None and name == "exposure":
        fix = argument("manufacturer")
        raise UsageError(f"The query 'exposure' is about one manufacturer. Give {fix}.")
    if "horizon" in taken:
        if objective.horizon is None:
            raise UsageError(f"The query {name!r} counts days. Give {argument('horizon', 60)}.")
        store.read(refuse_unusable_times)
    firm = manufacturer and _find(store, manufacturer)
    return {"manufacturer": firm, "theta": objective.theta, "horizon": objective.horizon}


def _find(store: NetworkStore, manufacturer: str) -> str:
    firms = store.read(lambda tx, record: store.run(tx, "internal/manufacturers"))
    ids, names = ([firm[key] for firm in firms] for key in ("id", "name"))
    return ids[find_manufacturer(manufacturer, ids, names)]


def _plain(value: Any) -> Any:
    if isinstance(value, Node):
        fallback = next(iter(sorted(value.labels)), "")
        return str(value.get("name", value.get("id", fallback)))
    if isinstance(value, Relationship):
        return dict(value)
    if isinstance(value, Path):
        steps = (
            f" {'->' if edge.end_node == node else '<-'} {_plain(node)}"
            for edge, node in zip(value.relationships, value.nodes[1:], strict=True)
        )
        return _plain(value.start_node) + "".join(steps)
    return [_plain(item) for item in value] if isinstance(value, list) else value
