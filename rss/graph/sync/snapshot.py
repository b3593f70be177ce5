"""What a search works on, and the fingerprint that tells whether the graph has changed since."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.event.census import take_census
from rss.graph.pull.affected_part import pull_reach
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import NetworkStore, Record
from rss.model.columns import COLUMNS
from rss.model.network import SupplyNetwork

# How much a search reads. A fingerprint begins with one of these.
DAMAGE = "damage"  # the disrupted suppliers and the orphaned products
REACH = "reach"  # and all that a cascade could reach
WHOLE = "whole"  # every node and edge, with the columns of format 1
TIMED = "timed"  # and with the later columns too


@dataclass(frozen=True)
class Snapshot:
    network: SupplyNetwork
    fingerprint: str
    has_tiers: bool  # some supplier is also a manufacturer
    totals: dict[str, int]  # the counts of the whole network


def take_snapshot(store: NetworkStore, tx: Transaction, record: Record, extent: str) -> Snapshot:
    if extent in (DAMAGE, REACH) and not store.layout.mapped_as:
        census = take_census(store, tx, record)
        network = pull_reach(store, tx, record, census, cascade=extent == REACH)
        fingerprint = f"{extent}:{digest(network, list(census.totals.values()))}"
        return Snapshot(network, fingerprint, bool(census.linked), census.totals)
    timed = extent == TIMED
    network = pull_network(store, tx, record, with_attributes=False, with_later_columns=timed)
    fingerprint = f"{TIMED if timed else WHOLE}:{digest(network)}"
    return Snapshot(network, fingerprint, network.has_tiers, network.counts())


def extent_of(fingerprint: str) -> str:
    return fingerprint.partition(":")[0]


def digest(network: SupplyNetwork, sizes: Sequence[int] = ()) -> str:
    """Part of the stored format: a change here makes every stored plan look outdated."""
    texts = [network.suppliers, network.manufacturers, network.products]
    labels = [network.supplier_names, network.manufacturer_names, network.exact_names]
    hashed = hashlib.sha256(json.dumps([texts, labels, sizes, network.omitted_weight]).encode())
    first = (getattr(network, name) for name, column in COLUMNS.items() if column.in_format_1)
    for values in (network.required_by, network.supplies.indptr, network.supplies.indices, *first):
        hashed.update(np.asarray(values, "<f8").tobytes())
    for name in sorted(name for name in network.given if not COLUMNS[name].in_format_1):
        values = np.nan_to_num(network.given[name], nan=-1)
        hashed.update(name.encode() + np.asarray(values, "<f8").tobytes())
    hashed.update(b"unusable" * len(network.unusable))
    return hashed.hexdigest()[:32]
