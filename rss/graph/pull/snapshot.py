"""What a search works on, and the fingerprint that tells whether the graph has changed since.

A fingerprint looks like "damage:3f2a...". It says how much of the network was read, and then
gives a hash of that. It is stored with a plan, so both halves are part of the stored format.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from rss.errors import InputError
from rss.graph.connection import Transaction
from rss.graph.history.packing import history_bytes
from rss.graph.pull.answer_part import PartReader, part_is_cheaper, part_reader
from rss.graph.pull.counts import NetworkCounts, count_network, renew_counts
from rss.graph.pull.items import shipment_order
from rss.graph.pull.network import pull_network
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
    DAMAGE_IN_DAYS = "days"  # the same two with the times, and all that may run short for a while
    CASCADE_IN_DAYS = "reach in days"
    WHOLE = "whole"  # every node and edge, without the times
    TIMED = "timed"  # and with the times, items and shipments too

    @classmethod
    def for_question(cls, question: Question) -> "Extent":
        """Return the least that must be read to answer a question."""
        question = question.completed()
        objective = question.objective
        if objective.horizon is None:
            extent = cls.CASCADE if objective.cascade else cls.DAMAGE
        else:
            extent = cls.CASCADE_IN_DAYS if objective.cascade else cls.DAMAGE_IN_DAYS
        return extent.whole if question.needs_whole_network else extent

    @classmethod
    def of_fingerprint(cls, fingerprint: str) -> "Extent":
        """Return how much was read for a fingerprint. One of an unknown kind counts as whole."""
        kind, _, _ = fingerprint.partition(":")
        return next((extent for extent in cls if extent == kind), cls.WHOLE)

    @property
    def is_partial(self) -> bool:
        """Whether only the part that the disruption affects is read."""
        return self is not self.whole

    @property
    def has_times(self) -> bool:
        """Whether the times are read."""
        return self in (Extent.DAMAGE_IN_DAYS, Extent.CASCADE_IN_DAYS, Extent.TIMED)

    @property
    def has_cascade(self) -> bool:
        """Whether all that a cascade could hit is read."""
        return self not in (Extent.DAMAGE, Extent.DAMAGE_IN_DAYS)

    @property
    def whole(self) -> "Extent":
        """The extent that reads the same columns of the whole network."""
        return Extent.TIMED if self.has_times else Extent.WHOLE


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

    A mapped graph is always pulled whole. For a part, the network is counted first, unless its
    `counts` are given.
    """
    if extent.is_partial and not store.is_mapped:
        reader = part_reader(store, tx, record, counts)
        part = reader.pull(cascade=extent.has_cascade, with_times=extent.has_times)
        if part is not None:
            sizes = list(reader.counts.sizes.values())
            return Snapshot(part, _fingerprint(extent, part, sizes), reader.counts)
    network = pull_network(store, tx, record, with_attributes=False, all_columns=extent.has_times)
    return Snapshot(network, _fingerprint(extent.whole, network))


def snapshot_for(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, question: Question
) -> Snapshot:
    """Pull what a question needs, with the suppliers that it forces or bars."""
    extent = Extent.for_question(question)
    is_cheaper = part_is_cheaper(store, tx, record, with_times=extent.has_times)
    if not (extent.is_partial and is_cheaper):
        return take_snapshot(store, tx, record, extent.whole)
    names = question.conditions.names
    counts = count_network(store, tx, record, names=names)
    snapshot = take_snapshot(store, tx, record, extent, counts)
    if snapshot.counts is None:
        return snapshot

    # Suppliers that operate change no plan, so the fingerprint does without them. A condition may
    # name one, and those that are manufacturers too tell the finished goods from the others.
    beside = set(counts.named)
    if extent is Extent.DAMAGE:
        beside.update(counts.linked)
    network = snapshot.network
    if beside.difference(snapshot.counts.down):
        reader = PartReader(store, tx, record, snapshot.counts)
        wider = reader.pull(
            cascade=extent.has_cascade, with_times=extent.has_times, beside=list(beside)
        )
        network = wider or network
    try:
        network.flags_for(names)
    except InputError:  # the error's guesses should come from all suppliers' names
        return take_snapshot(store, tx, record, extent.whole)
    return replace(snapshot, network=network)


def retake_snapshot(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, earlier: Snapshot
) -> Snapshot:
    """Take a snapshot again, to see whether anything that its plan depends on has changed.

    A cascade depends on every firm's name, so only a plan without one can do with `renew_counts`.
    """
    extent = Extent.of_fingerprint(earlier.fingerprint)
    has_cascade = extent.has_cascade or earlier.network.has_units
    counts = None
    if earlier.counts and not has_cascade:
        counts = renew_counts(store, tx, record, earlier.counts)
    return take_snapshot(store, tx, record, extent, counts)


def _fingerprint(extent: Extent, network: SupplyNetwork, whole_sizes: Sequence[int] = ()) -> str:
    """Return the fingerprint of what was read for an extent."""
    if extent.has_times:
        return f"{extent}:{digest(network, whole_sizes)}"
    return f"{extent}:{_digest_without_times(network, whole_sizes)}"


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


def _digest_without_times(network: SupplyNetwork, whole_sizes: Sequence[int]) -> str:
    """Hash what a plan with no horizon depends on. Of units, that is only that there are some."""
    strict = {name: network.given[name] for name in FORMAT_1_COLUMNS if name in network.given}
    has_more = network.items or network.unusable or network.history.stops
    if len(strict) == len(network.given) and not has_more:
        return digest(network, whole_sizes)
    plain = network.replace(given=strict, items=None, shipments=(), unusable={}, history=None)
    return digest(plain, whole_sizes) + (" with units" if network.has_units else "")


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
