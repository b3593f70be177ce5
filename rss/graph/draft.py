"""A network read for what-ifs, and saving one unless the graph has changed since."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from rss.analysis.find.selector import Selector
from rss.errors import DatabaseError
from rss.graph import disruptions
from rss.graph.connection import Transaction
from rss.graph.plans import store_plan
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.snapshot import TIMED, WHOLE, digest, take_snapshot
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan, Schedule

T = TypeVar("T")


class ChangedError(DatabaseError):
    """The graph is no longer as it was read."""


@dataclass(frozen=True)
class Draft:
    """The stored `network` at one moment."""

    _store: NetworkStore
    network: SupplyNetwork
    _version: tuple[Any, ...]  # differs after any change, also one by plain Cypher

    def save(self, disrupted: Iterable[str], plan: Plan | None = None) -> tuple[Draft, Plan | None]:
        """Store both or neither. Returns the network and the plan as they are then stored.

        Raises RssError if the network has changed, or got another plan, since it was read.

        Args:
            disrupted: The ids of all the suppliers that are to be disrupted.
            plan: One for `network` with that disruption.
        """
        flags = self.network.flags_for(disrupted)
        ids = [self.network.suppliers[s] for s in np.flatnonzero(flags)]

        def write(tx: Transaction, record: Record) -> tuple[Draft, Plan | None]:
            if _read(self._store, tx, record)._version != self._version:
                raise ChangedError(
                    f"Network {self._store.name!r} has changed in the graph since it was read, "
                    "so nothing was saved."
                )
            joined = _Joined(**vars(self._store), tx=tx)
            if (flags != self.network.disrupted).any():
                order = disruptions.Order(True, ids, Selector.of(), clear=True)
                disruptions.change(joined, order, {}, False)
            stored = None
            if plan is not None:
                extent = TIMED if isinstance(plan, Schedule) else WHOLE
                snapshot = joined.read(partial(take_snapshot, joined, extent=extent))
                stored = store_plan(joined, plan, snapshot.fingerprint)
            return joined.read(partial(_read, self._store)), stored

        return self._store.write(write)


def read_draft(store: NetworkStore) -> Draft:
    return store.read(partial(_read, store))


def _read(store: NetworkStore, tx: Transaction, record: Record) -> Draft:
    network = pull_network(store, tx, record)
    plans = [node["id"] for (node,) in store.run(tx, "internal/plans", token=None)]
    attributes = hash(repr(sorted(network.attributes.items())))
    return Draft(store, network, (digest(network), attributes, *plans))


@dataclass(frozen=True)
class _Joined(NetworkStore):
    """Reads and writes within a transaction that holds the network's lock already."""

    tx: Any = None

    def read(self, work: Callable[[Transaction, Record], T]) -> T:
        return work(self.tx, self.record(self.tx))

    def write(self, work: Callable[[Transaction, Record], T], *, repeatable: bool = False) -> T:
        return self.read(work)
