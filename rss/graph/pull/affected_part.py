"""Pull just what a disruption can reach."""

import re
from collections.abc import Iterable, Sequence

from rss.graph.connection import Transaction
from rss.graph.event.census import Census, pass_suppliers, take_census
from rss.graph.pull.network import Part, pull_network
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.aliases import read_aliases
from rss.model.names import NumberAndName, fold
from rss.model.network import SupplyNetwork

_SURROGATE = re.compile("[\ud800-\udfff]")  # from undecodable bytes; no stored name has one


def reach_of(
    store: NetworkStore, tx: Transaction, census: Census, may_stop: Iterable[str] = ()
) -> Part:
    """The disrupted suppliers and those that `may_stop`, and the products that only they supply.

    With the linked suppliers among them, no cascade reaches any further.
    """
    more = dict.fromkeys(may_stop).keys() - census.down
    products = [*census.orphans, *(at_risk(store, tx, (), more) if more else ())]
    return Part([*census.down, *more], products, census.product_weight)


def pull_reach(
    store: NetworkStore, tx: Transaction, record: Record, census: Census, cascade: bool
) -> SupplyNetwork:
    part = reach_of(store, tx, census, census.linked if cascade else ())
    return pull_network(store, tx, record, part=part, with_attributes=False)


def pull_affected_part(
    store: NetworkStore, tx: Transaction, record: Record, *, cascade: bool
) -> SupplyNetwork:
    """Count the network, and pull the part that its disruption affects."""
    return pull_reach(store, tx, record, take_census(store, tx, record), cascade)


def at_risk(
    store: NetworkStore, tx: Transaction, products: Sequence[str], suppliers: Iterable[str] = ()
) -> list[str]:
    """Of these products and these suppliers' own, those for which no other supplier operates."""
    stopped = dict.fromkeys(suppliers, True)
    return store.run(tx, "internal/products_at_risk", products=products, suppliers=stopped)[0][0]


def nodes_meant(
    store: NetworkStore, tx: Transaction, record: Record, names: Sequence[str]
) -> list[str]:
    """Enough suppliers for `flags_for(names)` to answer as it would among all of them."""
    storable = [name for name in names if not _SURROGATE.search(str(name))]
    found = dict(store.run(tx, "internal/supplier_nodes", ids=list(map(str, storable)))[0][0])
    if not (missing := [name for name in storable if str(name) not in found]):
        return list(found.values())
    texts = [*map(str, missing), *(one.name for one in missing if isinstance(one, NumberAndName))]
    wanted, aliases = set(map(fold, texts)), read_aliases(store, tx, record)
    wanted |= {fold(kept) for old, kept in aliases.items() if fold(old) in wanted}
    *_, named = pass_suppliers(store, tx, list(wanted))
    return [*found.values(), *(node for node, *own in named if wanted & set(map(fold, own)))]
