"""Neo4j -> SupplyNetwork, as a few records of column lists."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED, among
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.aliases import read_aliases
from rss.graph.sync.own_query import needs_from_own_query
from rss.graph.sync.properties import ABSENT, PulledValues, marker
from rss.model.columns import Entity, columns_of
from rss.model.network import SupplyNetwork, assemble

_PLAIN = {str, int, float, bool, type(None)}
_NO_ATTRIBUTES = ("network", "id", "name", "recovery_selected", "recovery_rank", "recovery_gain")
_PLACE = ("rss_place", "rss_place_from")
_SCHEDULE_MARKS = ("recovery_team", "recovery_start", "recovery_finish")
_IN_NEEDS: tuple[Entity, ...] = ("manufacturer", "product", "supply edge")


@dataclass(frozen=True)
class Part:
    """Of a standard graph: element ids of suppliers, and of products that only these supply."""

    suppliers: list[str]
    products: list[str]
    product_weight: list[float]  # their exact sum is the weight of all the network's products


@dataclass
class _Suppliers:
    ids: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    attributes: dict[str, list[Any]] = field(default_factory=dict)


@dataclass
class _Needs:
    ids: list[str] = field(default_factory=list)  # of the manufacturers, like the names
    names: list[str] = field(default_factory=list)
    products: list[str] = field(default_factory=list)
    owners: list[int] = field(default_factory=list)
    source_counts: list[int] = field(default_factory=list)
    sources: list[int] = field(default_factory=list)  # supplier positions, product by product


def pull_network(
    store: NetworkStore,
    tx: Transaction,
    record: Record,
    *,
    part: Part | None = None,
    with_attributes: bool = True,
    with_later_columns: bool = True,
) -> SupplyNetwork:
    """The whole network; or a `part`, with all manufacturers and the columns of format 1."""
    values = PulledValues(store, tx, record, with_later_columns and not part)
    nodes = part.suppliers if part else None
    suppliers = _pull_suppliers(store, tx, record, values, nodes, with_attributes)
    rows: Iterable[Any]
    if store.layout.needs_query:
        wanted = [values.columns(entity) for entity in _IN_NEEDS]
        keys, rows = needs_from_own_query(tx, store.layout.needs_query, wanted)
    else:
        of_m, of_p, of_edge = expressions = [values.expressions(entity) for entity in _IN_NEEDS]
        keys = [list(each) for each in expressions]
        slots = {
            "manufacturer_values": ", ".join(of_m.values()),
            "product_values": ", ".join(f"[p IN products | {value}]" for value in of_p.values()),
            "source": _source(store.layout.fragments["supplier_id"], list(of_edge.values())),
        }
        if part:
            products = dict.fromkeys(part.products, True)
            query = "internal/pull_some_needs"
            found = store.stream(tx, query, slots, products=products, absent=ABSENT)
            rows = (row for (some,) in found for row in some)
        else:
            rows = store.stream(tx, "internal/pull_needs", slots, absent=ABSENT)
    needs = _gather_needs(store, rows, suppliers, values, keys)
    network = _network(store, record, suppliers, needs, values, read_aliases(store, tx, record))
    if part:
        pulled = (-network.product_weight).tolist()
        return network.replace(omitted_weight=math.fsum([*part.product_weight, *pulled]))
    if store.layout.mapped_as and not network.products:
        raise _mapping_finds_no("product that a manufacturer requires")
    if store.layout.mapped_as and not network.supplies.nnz:
        raise _mapping_finds_no("supply relationship")
    return network


def pull_suppliers(
    store: NetworkStore,
    tx: Transaction,
    record: Record,
    *,
    with_attributes: bool,
    nodes: list[str] | None = None,
) -> SupplyNetwork:
    """A network of the suppliers alone: all, or those with these element ids."""
    values = PulledValues(store, tx, record, later=with_attributes)
    suppliers = _pull_suppliers(store, tx, record, values, nodes, with_attributes)
    return _network(store, record, suppliers, _Needs(), values, read_aliases(store, tx, record))


def _source(supplier_id: str, values: list[str]) -> str:
    """Cypher for a supply edge: its supplier's id, or a list of that and its values."""
    if not values:
        return supplier_id
    has_none = " AND ".join(f"{value} = $absent" for value in values)
    return f"CASE WHEN {has_none} THEN {supplier_id} ELSE [{supplier_id}, {', '.join(values)}] END"


def _mapping_finds_no(what: str) -> DatabaseError:
    return DatabaseError(
        f"The mapping finds no {what} in this graph. Check its labels, keys, relationship types "
        "and their directions; all are case-sensitive."
    )


def _pull_suppliers(
    store: NetworkStore,
    tx: Transaction,
    record: Record,
    values: PulledValues,
    nodes: list[str] | None,
    with_attributes: bool,
) -> _Suppliers:
    reserved = [*_NO_ATTRIBUTES, *_PLACE, *(_SCHEDULE_MARKS if "has_schedules" in record else ())]
    for column in columns_of("supplier"):
        if column.in_format_1:
            reserved += {column.name, store.layout.properties[column.name], marker(column)}
    expressions = values.expressions("supplier")
    slots = {"values": ", ".join(f"[s IN part | {value}]" for value in expressions.values())}
    slots |= among(nodes)
    options = {"nodes": nodes, "with_attributes": with_attributes, "absent": ABSENT}
    rows = store.run(tx, "internal/pull_suppliers", slots, reserved=reserved, **options)
    found, keys = _Suppliers(), sorted({key for row in rows for key in row["keys"]})
    for row in rows:
        found.ids += row["ids"]
        found.names += row["names"]
        values.add(expressions, row["values"])
        columns = dict(zip(row["keys"], row["attributes"], strict=True))
        for key in keys:
            cells = columns.get(key) or [None] * len(row["ids"])
            if not _PLAIN.issuperset(map(type, cells)):  # dates, points, lists
                cells = [cell if type(cell) in _PLAIN else str(cell) for cell in cells]
            found.attributes.setdefault(key, []).extend(cells)
    if store.layout.mapped_as and not found.ids:
        raise _mapping_finds_no("supplier")
    _check_distinct(found.ids)
    return found


def _gather_needs(
    store: NetworkStore,
    rows: Iterable[Any],
    suppliers: _Suppliers,
    values: PulledValues,
    keys: list[list[tuple[str, bool]]],
) -> _Needs:
    """Each record's ids become positions while the server works on the next record."""
    needs, (manufacturer_keys, product_keys, edge_keys) = _Needs(), keys
    position = {supplier: index for index, supplier in enumerate(suppliers.ids)}
    valued_edges: dict[int, list[Any]] = {}
    for owner, (key, name, own_values, products, product_values, sources) in enumerate(rows):
        if key is None:
            raise DatabaseError(
                f"A manufacturer node of network {store.name!r} has no id or name. Give it one, or "
                "set its network property to keep it apart."
            )
        needs.ids.append(key)
        needs.names.append(name)
        needs.products += [product or "(unnamed)" for product in products]
        needs.owners += [owner] * len(products)
        values.add(manufacturer_keys, ([value] for value in own_values))
        values.add(product_keys, product_values)
        try:
            found = list(map(position.__getitem__, chain.from_iterable(sources)))
        except (KeyError, TypeError):  # a stray supplier, or an edge with values, which is a list
            sources = _without_strays(store, products, sources, position)
            edges = list(chain.from_iterable(sources))
            found = [position[_supplier_of(edge)] for edge in edges]
            numbered = enumerate(edges, len(needs.sources))
            valued_edges |= {n: edge for n, edge in numbered if type(edge) is list}
        needs.source_counts += map(len, sources)
        needs.sources += found
    for place, edge_key in enumerate(edge_keys if valued_edges else (), 1):
        column = values.lists[edge_key] = [ABSENT] * len(needs.sources)
        for n, edge in valued_edges.items():
            column[n] = edge[place]
    return needs


def _supplier_of(edge: Any) -> Any:
    return edge[0] if type(edge) is list else edge


def _without_strays(
    store: NetworkStore, products: list[str], sources: list[Any], known: dict[str, int]
) -> list[Any]:
    """A load leaves others' suppliers alone. Any other command would misjudge their products."""
    if store.layout is LOADED:
        return [[edge for edge in own if _supplier_of(edge) in known] for own in sources]
    strays = [
        (product, supplier)
        for product, own in zip(products, sources, strict=True)
        for supplier in map(_supplier_of, own)
        if supplier not in known
    ]
    if not strays:
        return sources
    product, supplier = strays[0]
    if supplier is None:
        raise DatabaseError(f"A supplier of product {product!r} has no id, name or key. Set one.")
    fix = "Check the mapping's [supplier]" if store.layout.mapped_as else "Set its network property"
    raise DatabaseError(
        f"Supplier {supplier!r} supplies product {product!r} but is not in network {store.name!r}. "
        f"{fix}, or remove that relationship."
    )


def _network(
    store: NetworkStore,
    record: Record,
    suppliers: _Suppliers,
    needs: _Needs,
    values: PulledValues,
    aliases: dict[str, str],
) -> SupplyNetwork:
    owner, counts = np.array(needs.owners, np.int64), np.array(needs.source_counts, np.int64)
    edge_product = np.repeat(np.arange(len(counts)), counts)

    def product(p: int) -> str:
        return f"{needs.products[p]!r} of {needs.names[owner[p]]!r}"

    def edge(n: int) -> str:
        return f"from {suppliers.ids[needs.sources[n]]!r} to {product(edge_product[n])}"

    columns: dict[str, Any] = values.numbers("product", product)
    columns |= values.numbers("supplier", lambda s: repr(suppliers.ids[s]))
    columns |= values.numbers("manufacturer", lambda m: repr(needs.names[m]))
    columns |= values.numbers("supply edge", edge)
    return assemble(
        suppliers=suppliers.ids,
        supplier_names=suppliers.names,
        attributes=_attributes(store, record, suppliers.attributes, values),
        manufacturers=needs.ids,
        manufacturer_names=needs.names,
        products=needs.products,
        required_by=owner,
        edge_supplier=needs.sources,
        edge_product=edge_product,
        exact_names=record.get("exact_names", False),
        unusable=values.unusable,
        aliases=aliases,
        **columns,
    )


def _attributes(
    store: NetworkStore, record: Record, found: dict[str, list[Any]], values: PulledValues
) -> dict[str, list[Any]]:
    """A later column's property is an attribute too, unless it is known to be just that column."""
    named = (key for _, key, _ in store.layout.named_properties)
    known = {*record.get("later_columns", ()), *named} - values.unusable.keys()
    for column in columns_of("supplier"):
        key = store.layout.properties[column.name]
        has_text = str in set(map(type, found.get(key, ())))
        if column.name in known and not has_text and store.layout is not LOADED:
            found.pop(key, None)
    return found


def _check_distinct(ids: list[str]) -> None:
    distinct: set[str | None] = set(ids)
    if None in distinct:
        raise DatabaseError("A supplier's key is a list. Use a text or a number as the key.")
    if len(distinct) < len(ids):
        twin, count = Counter(ids).most_common(1)[0]
        raise DatabaseError(
            f"{count} supplier nodes are known as {twin!r}, so a plan could not tell them apart. "
            "Merge them, or give each an id of its own."
        )
