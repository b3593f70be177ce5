"""What a search works on, and the fingerprint that tells whether the graph has changed since."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.pull import pull_network
from rss.model.network import SupplyNetwork


@dataclass(frozen=True)
class Snapshot:
    network: SupplyNetwork
    fingerprint: str
    has_tiers: bool  # some supplier is also a manufacturer


def take_snapshot(store: NetworkStore, tx: Transaction, record: Record, *, whole: bool) -> Snapshot:
    if whole or store.layout.mapped_as:
        network = pull_network(store, tx, record, with_attributes=False)
        return Snapshot(network, "whole:" + digest(network), network.has_tiers)
    network = pull_network(store, tx, record, damage_only=True, with_attributes=False)
    counts = store.run(tx, "counts")[0]
    sizes = [counts[name] for name in network.counts()]
    return Snapshot(network, "damage:" + digest(network, sizes), counts["linked_suppliers"] > 0)


def is_whole(fingerprint: str) -> bool:
    return fingerprint.startswith("whole:")


def digest(network: SupplyNetwork, sizes: Sequence[int] = ()) -> str:
    """Part of the stored format: a change here makes every stored plan look outdated."""
    texts = [network.suppliers, network.manufacturers, network.products]
    labels = [network.supplier_names, network.manufacturer_names, network.exact_names]
    hashed = hashlib.sha256(json.dumps([texts, labels, sizes, network.omitted_weight]).encode())
    for values in (
        network.required_by,
        network.supplies.indptr,
        network.supplies.indices,
        network.disrupted,
        network.recovery_cost,
        network.product_weight,
        network.manufacturer_weight,
    ):
        hashed.update(np.asarray(values, "<f8").tobytes())
    return hashed.hexdigest()[:32]
