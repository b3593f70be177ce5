"""Neo4j -> SupplyNetwork, as a few records of column lists."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.own_query import needs_from_own_query
from rss.model.network import Numbers, SupplyNetwork, assemble

_PLAIN = {str, int, float, bool, type(None)}


@dataclass
class _Suppliers:
    ids: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    disrupted: list[bool | None] = field(default_factory=list)
    costs: list[float | None] = field(default_factory=list)
    attributes: dict[str, list[Any]] = field(default_factory=dict)
    position: dict[str, int] = field(default_factory=dict)


@dataclass
class _Needs:
    ids: list[str] = field(default_factory=list)  # of the manufacturers, like the next two
    names: list[str] = field(default_factory=list)
    weights: list[float | None] = field(default_factory=list)
    products: list[str] = field(default_factory=list)
    owners: list[int] = field(default_factory=list)
    product_weights: list[float | None] = field(default_factory=list)
    source_counts: list[int] = field(default_factory=list)  # -1 for a product that is left out
    sources: list[int] = field(default_factory=list)  # supplier positions, product by product


def pull_network(
    store: NetworkStore,
    tx: Transaction,
    record: Record,
    *,
    damage_only: bool = False,
    with_attributes: bool = True,
) -> SupplyNetwork:
    """The whole network; or, with `damage_only`, its disrupted suppliers and orphaned products."""
    suppliers = _pull_suppliers(store, tx, damage_only, with_attributes)
    if store.layout.needs_query:
        rows: Iterable[Any] = needs_from_own_query(tx, store.layout.needs_query)
    else:
        rows = store.stream(tx, "internal/pull_needs", damage_only=damage_only)
    needs = _gather_needs(store, rows, suppliers)
    network = _network(store, suppliers, needs, record.get("exact_names", False))
    if store.layout.mapped_as:
        _check_mapping_finds(network)
    return network


def pull_suppliers(store: NetworkStore, tx: Transaction, *, with_attributes: bool) -> SupplyNetwork:
    """A network of the suppliers alone."""
    return _network(store, _pull_suppliers(store, tx, False, with_attributes), _Needs(), False)


def _check_mapping_finds(network: SupplyNetwork) -> None:
    for what, found in (
        ("product that a manufacturer requires", network.products),
        ("supply relationship", network.supplies.nnz),
    ):
        if not found:
            raise _mapping_finds_no(what)


def _mapping_finds_no(what: str) -> DatabaseError:
    return DatabaseError(
        f"The mapping finds no {what} in this graph. Check its labels, keys, relationship types "
        "and their directions; all are case-sensitive."
    )


def _pull_suppliers(
    store: NetworkStore, tx: Transaction, damage_only: bool, attributes: bool
) -> _Suppliers:
    found = _Suppliers()
    options = {"damage_only": damage_only, "with_attributes": attributes}
    rows = store.run(tx, "internal/pull_suppliers", None, reserved=store.layout.reserved, **options)
    keys = sorted({key for row in rows for key in row["keys"]})
    for row in rows:
        found.ids += row["ids"]
        found.names += row["names"]
        found.disrupted += row["disrupted"]
        found.costs += row["costs"]
        columns = dict(zip(row["keys"], row["attributes"], strict=True))
        for key in keys:
            values = columns.get(key) or [None] * len(row["ids"])
            if not _PLAIN.issuperset(map(type, values)):  # dates, points, lists
                values = [value if type(value) in _PLAIN else str(value) for value in values]
            found.attributes.setdefault(key, []).extend(values)
    if store.layout.mapped_as and not found.ids:
        raise _mapping_finds_no("supplier")
    found.position = _positions(found.ids)
    return found


def _gather_needs(store: NetworkStore, rows: Iterable[Any], suppliers: _Suppliers) -> _Needs:
    """Each record's ids become positions while the server works on the next record."""
    needs = _Needs()
    for owner, (key, name, weight, products, weights, sources) in enumerate(rows):
        if key is None:
            raise DatabaseError(
                f"A manufacturer node of network {store.name!r} has no id or name. Give it one, or "
                "set its network property to keep it apart."
            )
        needs.ids.append(key)
        needs.names.append(name)
        needs.weights.append(weight)
        needs.products += [product or "(unnamed)" for product in products]
        needs.owners += [owner] * len(products)
        needs.product_weights += weights
        for product, ids in zip(products, sources, strict=True):
            found: list[Any] = list(map(suppliers.position.get, ids or ()))
            if None in found:
                if store.layout is not LOADED:  # a load leaves others' suppliers alone
                    raise _stray_supplier(store, ids[found.index(None)], product)
                found = [position for position in found if position is not None]
            needs.source_counts.append(-1 if ids is None else len(found))
            needs.sources += found
    return needs


def _network(
    store: NetworkStore, suppliers: _Suppliers, needs: _Needs, exact: bool
) -> SupplyNetwork:
    ids, names, weights, products = needs.ids, needs.names, needs.weights, needs.products
    owner, counts = np.array(needs.owners, np.int64), np.array(needs.source_counts, np.int64)
    product_weight = _numbers(
        store,
        needs.product_weights,
        lambda p: f"The weight of product {products[p]!r} of {names[owner[p]]!r}",
    )
    pulled = counts >= 0
    kept = np.flatnonzero(pulled).tolist()
    if None in suppliers.disrupted and store.layout is not LOADED:
        supplier = suppliers.ids[suppliers.disrupted.index(None)]
        raise DatabaseError(
            f"The disrupted flag of supplier {supplier!r} is neither true nor false. "
            "Set it to one of them in Neo4j."
        )
    return assemble(
        suppliers=suppliers.ids,
        supplier_names=suppliers.names,
        disrupted=np.array(suppliers.disrupted, bool),
        recovery_cost=_numbers(
            store, suppliers.costs, lambda s: f"The recovery cost of supplier {suppliers.ids[s]!r}"
        ),
        attributes=suppliers.attributes,
        manufacturers=ids,
        manufacturer_names=names,
        manufacturer_weight=_numbers(
            store, weights, lambda m: f"The weight of manufacturer {names[m]!r}"
        ),
        products=[products[p] for p in kept],
        required_by=owner[pulled],
        product_weight=product_weight[pulled],
        omitted_weight=math.fsum(product_weight[~pulled].tolist()),
        edge_supplier=needs.sources,
        edge_product=np.repeat(np.arange(len(kept)), counts[pulled]),
        exact_names=exact,
    )


def _positions(ids: list[str]) -> dict[str, int]:
    position = {supplier: index for index, supplier in enumerate(ids)}
    if None in position:
        raise DatabaseError("A supplier's key is a list. Use a text or a number as the key.")
    if len(position) < len(ids):
        twin, count = Counter(ids).most_common(1)[0]
        raise DatabaseError(
            f"{count} supplier nodes are known as {twin!r}, so a plan could not tell them apart. "
            "Merge them, or give each an id of its own."
        )
    return position


def _numbers(
    store: NetworkStore, values: Sequence[float | None], describe: Callable[[int], str]
) -> Numbers:
    numbers = np.array(values, np.float64)
    valid = np.isfinite(numbers) & (numbers >= 0)
    if store.layout is LOADED:  # a reload may be the way to mend it; no input has this value
        return np.where(valid, numbers, np.finfo(np.float64).max)
    if not valid.all():
        raise DatabaseError(
            f"{describe(int(np.argmin(valid)))} is not a number of 0 or more. "
            "Correct it in Neo4j, or remove it to use 1."
        )
    return numbers


def _stray_supplier(store: NetworkStore, supplier: str | None, product: str) -> DatabaseError:
    if supplier is None:
        return DatabaseError(f"A supplier of product {product!r} has no id, name or key. Set one.")
    fix = "Check the mapping's [supplier]" if store.layout.mapped_as else "Set its network property"
    return DatabaseError(
        f"Supplier {supplier!r} supplies product {product!r} but is not in network {store.name!r}. "
        f"{fix}, or remove that relationship."
    )
