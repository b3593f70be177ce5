"""Run a mapping file's own Cypher, which returns one row per supply relation."""

from typing import Any

from rss.errors import DatabaseError
from rss.graph.connection import Transaction

_REQUIRED = ("manufacturer", "product", "supplier")


def needs_from_own_query(tx: Transaction, query: str) -> list[Any]:
    """The rows, regrouped as cypher/internal/pull_needs.cypher returns them."""
    result = tx.run(query)
    if missing := [column for column in _REQUIRED if column not in result.keys()]:  # noqa: SIM118
        raise DatabaseError(
            f"The mapping's cypher returns no column {missing[0]!r}. End it with "
            "RETURN ... AS manufacturer, ... AS product, ... AS supplier."
        )
    weights: dict[tuple[str, ...], float | None] = {}
    sources: dict[str, dict[str, list[str]]] = {}
    for row in result:
        manufacturer, product, supplier = (_key(row[column], column) for column in _REQUIRED)
        if manufacturer is None or product is None:
            continue
        suppliers = sources.setdefault(manufacturer, {}).setdefault(product, [])
        if supplier is not None:
            suppliers.append(supplier)
        _keep_weight(weights, (manufacturer,), row.get("manufacturer_weight"))
        _keep_weight(weights, (manufacturer, product), row.get("product_weight"))
    return [
        (
            manufacturer,
            manufacturer,
            weights.get((manufacturer,), 1.0),
            list(products),
            [weights.get((manufacturer, product), 1.0) for product in products],
            list(products.values()),
        )
        for manufacturer, products in sources.items()
    ]


def _key(value: Any, column: str) -> str | None:
    if value is not None and not isinstance(value, str | int | float):
        raise DatabaseError(
            f"The mapping's cypher must return a text or a number as {column}. "
            "Return a property, such as n.id, not the node."
        )
    return None if value is None else str(value)


def _keep_weight(weights: dict[tuple[str, ...], Any], key: tuple[str, ...], value: Any) -> None:
    if value is None:
        return
    weight = float(value) if isinstance(value, int | float) else None  # the pull reports a None
    if weights.setdefault(key, weight) != weight:
        raise DatabaseError(
            f"The mapping's cypher gives two weights for {' / '.join(key)!r}. "
            "Sum or choose them in the query."
        )
