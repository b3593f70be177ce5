"""Keep the network that a plan was made for, so that its reasons can be given once it is stale.

The network is packed into the bytes of one `RssPlanBasis` node, which all plans with the same
fingerprint share. Attributes are left out, since no plan depends on them. The packing is part of
the stored format.
"""

import io
import json
import zlib
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.history.packing import facts_of_history, history_of, rows_of_shipments, shipments_of
from rss.graph.pull.snapshot import Extent, Snapshot, take_snapshot
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.model.columns import COLUMNS, ITEM_COLUMNS
from rss.model.items import Items
from rss.model.network import NetworkPart, Numbers, SupplyNetwork, has_calendar
from rss.model.result import JsonObject

_KEPT_WHOLE_UP_TO = 50_000  # supply edges; up to here, what the search did not need is kept too
_MOST_EDGES = 3_000_000
_MOST_BYTES = 16 * 2**20
MOST_BYTES_IN_ALL = 64 * 2**20  # of one network's plans; the oldest go first


def store_past_network(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, snapshot: Snapshot
) -> None:
    """Keep a snapshot's network, unless it is too large. One that is kept already stays longer."""
    fingerprint = snapshot.fingerprint
    packed = b""
    is_kept = store.run(tx, "internal/past_network", fingerprint=fingerprint, with_data=False)
    if not is_kept:
        network = _network_to_keep(store, tx, record, snapshot)
        packed = pack_if_it_fits(network, snapshot.network.totals.counts()) or b""
        if not packed:
            return
    store.run(
        tx,
        "internal/store_past_network",
        fingerprint=fingerprint,
        data=packed,
        bytes=len(packed),
        most=MOST_BYTES_IN_ALL,
    )


def read_past_network(store: NetworkStore, tx: Transaction, fingerprint: str) -> NetworkPart | None:
    """Return the network that had this fingerprint, or None if it is not kept."""
    rows = store.run(tx, "internal/past_network", fingerprint=fingerprint, with_data=True)
    return unpack(rows[0]["data"]) if rows else None


def _network_to_keep(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, searched: Snapshot
) -> SupplyNetwork:
    """Return the whole network if it is small, for the report's sake, or else what was searched."""
    is_part = searched.counts is not None
    if is_part and searched.network.totals.supply_edges <= _KEPT_WHOLE_UP_TO:
        extent = Extent.of_fingerprint(searched.fingerprint).whole
        with suppress(DatabaseError):  # an unusable value that the search did not need
            return take_snapshot(store, tx, record, extent).network
    return searched.network


def pack_if_it_fits(network: SupplyNetwork, whole_counts: dict[str, int]) -> bytes | None:
    """Pack a network, or return None if it is too large to keep."""
    if network.supplies.nnz > _MOST_EDGES:
        return None
    packed = _pack(network, whole_counts)
    return packed if len(packed) <= _MOST_BYTES else None


def _pack(network: SupplyNetwork, whole_counts: dict[str, int]) -> bytes:
    """Pack a network as a compressed .npz file, with its texts as JSON in the array "facts"."""
    facts = {
        "suppliers": network.suppliers,
        "manufacturers": network.manufacturers,
        "products": network.products,
        "supplier_names": network.supplier_names,
        "manufacturer_names": network.manufacturer_names,
        "exact_names": network.exact_names,
        "omitted_weight": network.omitted_weight,
        "totals": whole_counts,
        "currencies": dict(network.currencies),
        "items": network.items.ids,
        "units": network.items.units,
        "shipments": rows_of_shipments(network.shipments),
        "history": facts_of_history(network.history) if has_calendar(network) else None,
    }
    item_columns = {f"item_{name}": values for name, values in network.items.given.items()}
    file = io.BytesIO()
    np.savez(
        file,
        allow_pickle=False,
        facts=np.frombuffer(json.dumps(facts).encode(), np.uint8),
        required_by=network.required_by.astype(np.int32),
        starts=network.supplies.indptr,
        # The steps from one edge's product to the next compress better than the products do.
        steps=np.diff(network.supplies.indices, prepend=0).astype(np.int32),
        **network.given,
        **item_columns,
    )
    return zlib.compress(file.getbuffer(), 1)


def unpack(packed: bytes) -> NetworkPart:
    """Return the network that `_pack` packed."""
    arrays = np.load(io.BytesIO(zlib.decompress(packed)))
    facts = json.loads(arrays["facts"].tobytes())
    edge_product = np.cumsum(arrays["steps"], dtype=np.int32)
    ones = np.ones(len(edge_product), np.int32)
    shape = (len(facts["suppliers"]), len(facts["products"]))
    network = SupplyNetwork(
        suppliers=tuple(facts["suppliers"]),
        manufacturers=tuple(facts["manufacturers"]),
        products=tuple(facts["products"]),
        required_by=arrays["required_by"].astype(np.int64),
        supplies=csr_array((ones, edge_product, arrays["starts"]), shape),
        supplier_names=tuple(facts["supplier_names"]),
        manufacturer_names=tuple(facts["manufacturer_names"]),
        exact_names=facts["exact_names"],
        omitted_weight=facts["omitted_weight"],
        given={name: arrays[name] for name in COLUMNS if name in arrays},
        # What an older rss packed has none of these.
        items=_unpack_items(facts, arrays),
        shipments=shipments_of(facts.get("shipments", ())),
        history=history_of(facts["history"]) if facts.get("history") else None,
        currencies=facts.get("currencies"),
    )
    return NetworkPart.of(network, facts["totals"], is_past=True)


def _unpack_items(facts: JsonObject, arrays: Mapping[str, Numbers]) -> Items:
    """Return the items that `_pack` packed."""
    given = {name: arrays[f"item_{name}"] for name in ITEM_COLUMNS if f"item_{name}" in arrays}
    return Items(tuple(facts.get("items", ())), given, tuple(facts.get("units", ())))
