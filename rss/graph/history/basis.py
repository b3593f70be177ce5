"""The network that a plan was made for, packed into one node, so that its reasons outlive it.

Plans with one fingerprint share the node. Attributes are left out, since no plan depends on them.
"""

import io
import json
import zlib
from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.snapshot import WHOLE, Snapshot, take_snapshot
from rss.model.columns import COLUMNS
from rss.model.network import NetworkPart, SupplyNetwork

_SMALL = 50_000  # supply edges; up to here, what the search did not need is kept too
_MOST_EDGES = 3_000_000
_MOST_BYTES = 16 * 2**20
_ALL_BYTES = 64 * 2**20  # of one network's plans
_TEXTS = ("suppliers", "manufacturers", "products", "supplier_names", "manufacturer_names")


def store_basis(store: NetworkStore, tx: Transaction, record: Record, snapshot: Snapshot) -> None:
    network, data, fingerprint = snapshot.network, b"", snapshot.fingerprint
    if not store.run(tx, "internal/basis", fingerprint=fingerprint, with_data=False):
        if snapshot.totals != network.counts() and snapshot.totals["supply_edges"] <= _SMALL:
            with suppress(DatabaseError):  # an unusable value that the search did not need
                network = take_snapshot(store, tx, record, WHOLE).network
        if network.supplies.nnz > _MOST_EDGES:
            return
        if len(data := _packed(network, snapshot.totals)) > _MOST_BYTES:
            return
    query = "internal/store_basis"
    store.run(tx, query, fingerprint=fingerprint, data=data, bytes=len(data), most=_ALL_BYTES)


def read_basis(store: NetworkStore, tx: Transaction, fingerprint: str) -> NetworkPart | None:
    found = store.run(tx, "internal/basis", fingerprint=fingerprint, with_data=True)
    return _unpacked(found[0]["data"]) if found else None


def _packed(network: SupplyNetwork, totals: dict[str, int]) -> bytes:
    facts = {key: getattr(network, key) for key in (*_TEXTS, "exact_names", "omitted_weight")}
    arrays = {
        "facts": np.frombuffer(json.dumps(facts | {"totals": totals}).encode(), np.uint8),
        "required_by": network.required_by.astype(np.int32),
        "starts": network.supplies.indptr,
        "steps": np.diff(network.supplies.indices, prepend=0).astype(np.int32),  # these pack better
        **network.given,
    }
    np.savez(file := io.BytesIO(), allow_pickle=False, **arrays)
    return zlib.compress(file.getbuffer(), 1)


def _unpacked(data: bytes) -> NetworkPart:
    arrays = np.load(io.BytesIO(zlib.decompress(data)))
    facts = json.loads(arrays["facts"].tobytes())
    totals, sold = facts.pop("totals"), np.cumsum(arrays["steps"], dtype=np.int32)
    shape = (len(facts["suppliers"]), len(facts["products"]))
    network = SupplyNetwork(
        **facts | {key: tuple(facts[key]) for key in _TEXTS},
        required_by=arrays["required_by"].astype(np.int64),
        supplies=csr_array((np.ones(len(sold), np.int32), sold, arrays["starts"]), shape),
        given={name: arrays[name] for name in COLUMNS if name in arrays},
    )
    return NetworkPart.of(network, totals, is_past=True)
