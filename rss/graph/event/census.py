"""What a command must know of the whole network: its size, and where the disruption lies.

Counting takes one pass over the graph, inside Neo4j. A write leaves its census in the graph, and
that is used only while the stamp shows that nothing has been committed since, by rss to this
network or by anyone else to anything. So an edit in plain Cypher costs one count and always shows.
For as long, no node has been deleted, so the element ids in a census stay true.
"""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from weakref import WeakKeyDictionary

from rss.errors import DatabaseError
from rss.graph.connection import Connection, Transaction
from rss.graph.cypher_fragments import STANDARD
from rss.graph.event.stamp import Stamp, read_stamp
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.pull import pull_network
from rss.model.names import fold, link_firms

_PLAIN_WORDS = "[!-~]++(?: [!-~]++)*+"
_MOST_NODES = 100_000  # in a stored census, at about 50 bytes each


@dataclass(frozen=True)
class Census:
    totals: dict[str, int]  # as `SupplyNetwork.counts`
    product_weight: list[float]  # the exact sum of these is that of all products' weights
    # Element ids. A supplier with an unreadable flag is listed too, so that a pull refuses it.
    down: list[str]
    orphans: list[str]
    linked: list[str]  # the suppliers that are manufacturers too
    others: str | None  # of the stamp before the count; None if it is good for one use only
    has_twins: bool = False  # two suppliers have one id
    is_stored: bool = False


# The last count of each connection, for a search and its write-back: (network, stamp, census).
_counted: WeakKeyDictionary[Connection, tuple[str, Stamp, Census]] = WeakKeyDictionary()


def take_census(store: NetworkStore, tx: Transaction, record: Record) -> Census:
    """Of a standard graph, in a transaction that has changed nothing since it last kept one."""
    if (stamp := read_stamp(store)) is None:
        return count(store, tx, record, None)
    for data, revision in store.run(tx, "internal/census"):
        is_latest = revision in (stamp.revision, record.get("revision"))
        if data and is_latest and (fields := json.loads(data))["others"] == stamp.others:
            return Census(**fields | {"is_stored": True})
        if revision > stamp.revision:  # this transaction's own changes, which no other can see
            return count(store, tx, record, stamp)
    last = _counted.get(store.connection)
    if last is None or last[:2] != (store.name, stamp):
        census = count(store, tx, record, stamp, is_committed=True)
        last = store.name, stamp, census
        if census.others:
            _counted[store.connection] = last
    return last[2]


def count(
    store: NetworkStore,
    tx: Transaction,
    record: Record,
    stamp: Stamp | None,
    is_committed: bool = False,
) -> Census:
    """`stamp` is from just before, if the census is to be kept.

    A query runs on one core. So where all `is_committed`, a second transaction takes half the work.
    """
    store = replace(store, layout=STANDARD)
    ((firms, only_suppliers_supply),) = store.run(tx, "internal/census_manufacturers")
    of_suppliers = partial(pass_suppliers, store, names=[*chain.from_iterable(firms)])
    slots = {"label": "" if only_suppliers_supply else ":Supplier"}  # saves a read for each edge
    with ThreadPoolExecutor(1) as pool:
        beside = pool.submit(store.connection.read, of_suppliers) if is_committed else None
        ((weights, edges, orphans, is_shared),) = store.run(tx, "internal/census_products", slots)
        suppliers, has_twins, down, named = beside.result() if beside else of_suppliers(tx)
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
        # A load of another network changes that one's products, and leaves our stamp as it is.
        stamp.others if stamp and not is_shared else None,
        has_twins,
    )


def keep_census(
    store: NetworkStore, tx: Transaction, census: Census | None = None, *, labels: bool = True
) -> None:
    """The last step of a write. `census` is true of the graph as it now is; else it is counted."""
    _counted.pop(store.connection, None)
    store.run(tx, "internal/store_census", data="")
    stamp = read_stamp(store)
    # The first use of a property's name is a transaction too, which looks like someone else's.
    if census is None or (census.is_stored and stamp and stamp.others != census.others):
        try:
            census = count(store, tx, store.record(tx), stamp)
        except DatabaseError:  # an unusable weight, which the next reader will be told of
            return
    if labels:
        down, orphans = dict.fromkeys(census.down, True), dict.fromkeys(census.orphans, True)
        store.run(tx, "internal/label_event", down=down, orphans=orphans)
    if len(census.down) + len(census.orphans) + len(census.linked) <= _MOST_NODES:
        store.run(tx, "internal/store_census", data=json.dumps(vars(census)))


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
