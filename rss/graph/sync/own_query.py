"""Run a mapping file's own Cypher, which returns one row per supply relation."""

from typing import Any

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.driver_errors import MUST_ONLY_READ
from rss.graph.sync.properties import ABSENT
from rss.model.columns import Column

_REQUIRED = ("manufacturer", "product", "supplier")


def needs_from_own_query(
    tx: Transaction, query: str, wanted: list[list[Column]]
) -> tuple[list[list[tuple[str, bool]]], list[Any]]:
    """The columns that it gives, and its rows as cypher/internal/pull_needs.cypher groups them.

    `wanted` holds the columns of the manufacturers, of the products and of the supply edges.
    """
    # The transaction itself may be one that can write: on a cluster's leader, every one is.
    if tx.run(f"EXPLAIN {query}").consume().query_type != "r":
        raise DatabaseError(MUST_ONLY_READ)
    result = tx.run(query)
    returned = result.keys()
    if missing := [column for column in _REQUIRED if column not in returned]:
        raise DatabaseError(
            f"The mapping's cypher returns no column {missing[0]!r}. End it with "
            "RETURN ... AS manufacturer, ... AS product, ... AS supplier."
        )
    of_m, of_p, of_edge = found = [[c.name for c in cs if c.name in returned] for cs in wanted]
    values: dict[tuple[str, ...], float | None] = {}
    sources: dict[str, dict[str, list[Any]]] = {}
    for row in result:
        manufacturer, product, supplier = (_key(row[column], column) for column in _REQUIRED)
        if manufacturer is None or product is None:
            continue
        edges = sources.setdefault(manufacturer, {}).setdefault(product, [])
        if supplier is not None:
            edges.append([supplier, *(_number(row[c]) for c in of_edge)] if of_edge else supplier)
        for names, whose in ((of_m, (manufacturer,)), (of_p, (manufacturer, product))):
            for name in names:
                number = _number(row[name])
                if number != ABSENT and values.setdefault((name, *whose), number) != number:
                    values[name, *whose] = None  # two values: as unusable as a text
    return [[(name, False) for name in names] for names in found], [
        (
            manufacturer,
            manufacturer,
            [values.get((name, manufacturer), ABSENT) for name in of_m],
            list(products),
            [[values.get((name, manufacturer, p), ABSENT) for p in products] for name in of_p],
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


def _number(value: Any) -> float | None:
    if value is None:
        return ABSENT
    return float(value) if isinstance(value, int | float) else None
