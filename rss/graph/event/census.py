"""What a command must know of the whole network: its size, and where the disruption lies."""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import STANDARD
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import NetworkStore, Record
from rss.model.names import fold, link_firms

_PLAIN_WORDS = "[!-~]++(?: [!-~]++)*+"


@dataclass(frozen=True)
class Census:
    totals: dict[str, int]  # as `SupplyNetwork.counts`
    product_weight: list[float]  # the exact sum of these is that of all products' weights
    # Element ids. A supplier with an unreadable flag is listed too, so that a pull refuses it.
    down: list[str]
    orphans: list[str]
    linked: list[str]  # the suppliers that are manufacturers too
    has_twins: bool = False  # two suppliers have one id


def take_census(store: NetworkStore, tx: Transaction, record: Record) -> Census:
    store = replace(store, layout=STANDARD)
    ((firms, only_suppliers_supply),) = store.run(tx, "internal/census_manufacturers")
    of_suppliers = partial(pass_suppliers, store, names=[*chain.from_iterable(firms)])
    slots = {"label": "" if only_suppliers_supply else ":Supplier"}  # saves a read for each edge
    ((weights, edges, orphans, _),) = store.run(tx, "internal/census_products", slots)
    suppliers, has_twins, down, named = of_suppliers(tx)
    if not all(0 <= weight < math.inf for weight in weights):
        pull_network(store, tx, record, with_attributes=False)  # its refusal names the product
        raise DatabaseError("A product's weight is not a number that is 0 or more. Correct it.")
    same = link_firms((row[1:] for row in named), firms, record.get("exact_names", False))
    sizes = {"manufacturers": len(firms), "products": len(weights)}
    return Census(
        sizes | {"suppliers": suppliers, "supply_edges": edges},
        _exact_sum(weights),
        down,
        list(dict.fromkeys(orphans)),
        [row[0] for row, firm in zip(named, same, strict=True) if firm >= 0],
        has_twins,
    )


def keep_census(
    store: NetworkStore, tx: Transaction, census: Census | None = None, *, labels: bool = True
) -> None:
    """The last step of a write. `census` is true of the graph as it now is; else it is counted."""
    if census is None:
        try:
            census = take_census(store, tx, store.record(tx))
        except DatabaseError:  # an unusable weight, which the next reader will be told of
            return
    if labels:
        down, orphans = dict.fromkeys(census.down, True), dict.fromkeys(census.orphans, True)
        store.run(tx, "internal/label_event", down=down, orphans=orphans)


def pass_suppliers(
    store: NetworkStore, tx: Transaction, names: list[str]
) -> tuple[int, bool, list[str], list[tuple[str, str, str]]]:
    """Their number, `has_twins`, the flagged, and (node, id, name) of those with such a name."""
    folded = {key: True for key in map(fold, names) if key.isascii()}
    return store.run(tx, "internal/census_suppliers", folded=folded, plain=_PLAIN_WORDS)[0]


def _exact_sum(values: list[float]) -> list[float]:
    """The rounded sum, then what each rounding lost. A plan's fingerprint needs the last bit."""
    parts: list[float] = []
    while rest := math.fsum([*values, *(-part for part in parts)]):
        parts.append(rest)
    return parts
