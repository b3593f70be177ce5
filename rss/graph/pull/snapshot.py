"""What a search works on, and the fingerprint that tells whether the graph has changed since.

A fingerprint looks like "damage:3f2a...". It says how much of the network was read, and then
gives a hash of that. It is stored with a plan, so both halves are part of the stored format.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from rss.graph.connection import Transaction
from rss.graph.history.packing import history_bytes
from rss.graph.pull.affected_part import pull_affected_part
from rss.graph.pull.counts import NetworkCounts, count_network, renew_counts
from rss.graph.pull.items import shipment_order
from rss.graph.pull.network import pull_network
from rss.graph.pull.units import has_units
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import FORMAT_1_COLUMNS, NetworkRecord
from rss.model.items import Items
from rss.model.network import Numbers, SupplyNetwork, has_calendar
from rss.model.question import Question

# Without a demand or a use, these change no answer.
_ONLY_WITH_UNITS = {"quantity", "on_hand"}


class Extent(StrEnum):
    """How much of a network a search reads."""

    DAMAGE = "damage"  # the disrupted suppliers and the orphaned products
    CASCADE = "reach"  # and all that a cascade could hit
    WHOLE = "whole"  # every node and edge, without the times
    TIMED = "timed"  # and with the times, items and shipments too

    @classmethod
    def for_question(cls, question: Question) -> "Extent":
        """Return the least that must be read to answer a question."""
        question = question.completed()
        if question.objective.horizon is not None:
            return cls.TIMED
        if question.needs_whole_network:
            return cls.WHOLE
        return cls.CASCADE if question.objective.cascade else cls.DAMAGE

    @classmethod
    def of_fingerprint(cls, fingerprint: str) -> "Extent":
        """Return how much was read for a fingerprint. One of an unknown kind counts as whole."""
        kind, _, _ = fingerprint.partition(":")
        return next((extent for extent in cls if extent == kind), cls.WHOLE)

    @property
    def is_partial(self) -> bool:
        """Whether only the part that the disruption affects is read."""
        return self in (Extent.DAMAGE, Extent.CASCADE)


@dataclass(frozen=True)
class Snapshot:
    """A stored network at one moment.

    Attributes:
        network: The whole network, or a `NetworkPart`.
        fingerprint: What a plan for it is stored with.
        counts: The count that a part was pulled by. None for a whole network.
    """

    network: SupplyNetwork
    fingerprint: str
    counts: NetworkCounts | None = None

    @property
    def has_tiers(self) -> bool:
        """Whether some supplier of the whole network is also a manufacturer."""
        return bool(self.counts.linked) if self.counts else self.network.has_tiers


def take_snapshot(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    extent: Extent,
    counts: NetworkCounts | None = None,
) -> Snapshot:
    """Pull as much of a network as `extent` says.

    A mapped graph, a named event and a network with units are always pulled whole. For a part, the
    network is counted first, unless its `counts` are given.
    """
    if extent.is_partial and not store.is_pulled_whole and not has_units(store, tx, record):
        counts = counts or count_network(store, tx, record)
        cascade = extent is Extent.CASCADE
        part = pull_affected_part(store, tx, record, cascade=cascade, counts=counts)
        return Snapshot(part, f"{extent}:{digest(part, list(counts.sizes.values()))}", counts)
    is_timed = extent is Extent.TIMED
    network = pull_network(store, tx, record, with_attributes=False, all_columns=is_timed)
    if is_timed:
        return Snapshot(network, f"{Extent.TIMED}:{digest(network)}")
    return Snapshot(network, f"{Extent.WHOLE}:{_digest_without_times(network)}")


def retake_snapshot(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, earlier: Snapshot
) -> Snapshot:
    """Take a snapshot again, to see whether anything that its plan depends on has changed.

    A cascade depends on every firm's name, so only a plan without one can do with `renew_counts`.
    """
    extent = Extent.of_fingerprint(earlier.fingerprint)
    counts = None
    if earlier.counts and extent is Extent.DAMAGE:
        counts = renew_counts(store, tx, record, earlier.counts)
    return take_snapshot(store, tx, record, extent, counts)


def digest(network: SupplyNetwork, whole_sizes: Sequence[int] = ()) -> str:
    """Hash all of a network that a plan can depend on, and for a part the sizes of the whole.

    This is part of the stored format: any change here makes every stored plan look stale.
    """
    ids = [network.suppliers, network.manufacturers, network.products]
    names = [network.supplier_names, network.manufacturer_names, network.exact_names]
    hashed = hashlib.sha256(json.dumps([ids, names, whole_sizes, network.omitted_weight]).encode())
    for positions in (network.required_by, network.supplies.indptr, network.supplies.indices):
        hashed.update(_as_bytes(positions))
    for name in FORMAT_1_COLUMNS:
        hashed.update(_as_bytes(getattr(network, name)))
    # Any other column counts only if it has values, so that a new one leaves old plans fresh.
    later_columns = network.given.keys() - FORMAT_1_COLUMNS
    if not network.has_units:
        later_columns -= _ONLY_WITH_UNITS
    for name in sorted(later_columns):
        hashed.update(_column_bytes(name, network.given[name]))
    hashed.update(b"unusable" * len(network.unusable))
    if network.has_units:
        hashed.update(_item_bytes(network.items))
    if network.shipments:  # by their dates, so that a day which passes changes nothing
        rows = sorted(map(shipment_order, network.shipments))
        hashed.update(json.dumps(rows, default=str).encode())
    if has_calendar(network):  # without one, it does not matter when the stock was counted
        hashed.update(history_bytes(network.history))
    return hashed.hexdigest()[:32]


def _digest_without_times(network: SupplyNetwork) -> str:
    """Hash what a plan with no horizon depends on. Of units, that is only that there are some."""
    strict = {name: network.given[name] for name in FORMAT_1_COLUMNS if name in network.given}
    has_more = network.items or network.unusable or network.history.stops
    if len(strict) == len(network.given) and not has_more:
        return digest(network)
    plain = network.replace(given=strict, items=None, shipments=(), unusable={}, history=None)
    return digest(plain) + (" with units" if network.has_units else "")


def _item_bytes(items: Items) -> bytes:
    """Return the ids and the values of each column of the items. Attributes do not count."""
    pieces = []
    for name, values in sorted(items.given.items()):
        rows = np.flatnonzero(~np.isnan(values))
        pieces.append(json.dumps([items.ids[row] for row in rows.tolist()]).encode())
        pieces.append(_column_bytes(name, values[rows]))
    return b"".join(pieces)


def _column_bytes(name: str, values: Numbers) -> bytes:
    """Return a column's name and values, with -1 where none was given."""
    return name.encode() + _as_bytes(np.nan_to_num(values, nan=-1))


def _as_bytes(values: ArrayLike) -> bytes:
    """Return numbers as little-endian doubles, which are the same on every machine."""
    return np.asarray(values, "<f8").tobytes()
