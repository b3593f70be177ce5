"""A network read for what-ifs, and saving one of them unless the graph has changed since."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from rss.analysis.reasons.outcome import PlanOutcome
from rss.errors import DatabaseError, UsageError
from rss.graph.answers.plan_answers import PlanAnswers
from rss.graph.connection import Transaction
from rss.graph.disruption_orders import DisruptionOrder
from rss.graph.disruptions import change_disruption
from rss.graph.events.flags import warn_of_what_flags_miss
from rss.graph.history.plan_nodes import read_plan_nodes
from rss.graph.history.states import keep_state
from rss.graph.plans import store_plan
from rss.graph.pull.network import pull_network
from rss.graph.pull.snapshot import Extent, digest, take_snapshot
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord, is_loaded
from rss.messages import stored_plans as messages
from rss.messages.events import values_need_a_named_event
from rss.model.columns import EVENT_COLUMNS
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.model.survey import Survey, columns_in
from rss.model.today import current_day

T = TypeVar("T")


class ChangedError(DatabaseError):
    """The graph is no longer as it was read."""


class _DraftVersion(NamedTuple):
    """A summary of a stored network that differs after any change, also one by plain Cypher."""

    network_hash: str
    attributes_hash: int
    plan_ids: tuple[str, ...]


@dataclass(frozen=True)
class Draft:
    """The stored `network` at one moment."""

    _store: NetworkStore
    network: SupplyNetwork
    _version: _DraftVersion

    def save(self, disrupted: Iterable[str], plan: Plan | None = None) -> tuple[Draft, Plan | None]:
        """Store a disruption and a plan, both or neither, and return them as they are then stored.

        Raises RssError if the network has changed, or got another plan, since it was read.

        Args:
            disrupted: The ids of all the suppliers that are to be disrupted. The values of a
                `Survey` are stored too.
            plan: One for `network` with that disruption.
        """
        store = self._store
        what_if = self.network.with_disruption(disrupted)
        flags = what_if.disrupted
        survey = disrupted if isinstance(disrupted, Survey) and disrupted.values else None
        ids = [self.network.suppliers[index] for index in np.flatnonzero(flags)]
        answers = None
        if plan is not None:
            answers = PlanAnswers.of(what_if, plan)

        def write(tx: Transaction, record: NetworkRecord) -> tuple[Draft, Plan | None]:
            """Check the version, and then do what `disrupt` and `optimize` would do."""
            if _read(store, tx, record)._version != self._version:
                raise ChangedError(messages.network_changed_since_the_draft(store.name))
            if survey and not store.events and not is_loaded(record):
                _check_fits_own_nodes(survey)
            inside = _StoreInTransaction(
                store.connection,
                store.name,
                store.layout,
                events=store.events,
                warnings=store.warnings,
                tx=tx,
            )
            if survey or (flags != self.network.disrupted).any():
                order = DisruptionOrder(
                    stop=True, names=ids, clear=True, survey=survey, keeps_gone=True
                )
                change_disruption(inside, order)
            stored_plan = None
            if plan is not None and answers is not None:
                extent = Extent.WHOLE if plan.horizon is None else Extent.TIMED
                snapshot = inside.read(partial(take_snapshot, inside, extent=extent))
                if survey:  # this raises an error unless what was stored gives the plan's figures
                    PlanOutcome.of(snapshot.network, plan)
                stored_plan = store_plan(inside, answers, snapshot, is_locked=True)
            return inside.read(partial(_read, store)), stored_plan

        saved = store.write(write)
        keep_state(store, current_day())
        return saved


def _check_fits_own_nodes(survey: Survey) -> None:
    """Refuse the values that would overwrite a company's own data, and so would be left out."""
    left_out = [column for column in columns_in(survey) if column not in EVENT_COLUMNS]
    if left_out:
        raise UsageError(values_need_a_named_event(left_out))


def read_draft(store: NetworkStore) -> Draft:
    """Pull the whole network as a draft."""

    def read(tx: Transaction, record: NetworkRecord) -> Draft:
        """Pull it, and warn of what the flags do not show."""
        draft = _read(store, tx, record)
        warn_of_what_flags_miss(store, tx, record, draft.network)
        return draft

    return store.read(read)


def _read(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> Draft:
    """Pull the whole network, and note its version."""
    network = pull_network(store, tx, record)
    attributes = (network.attributes, network.items.attributes, network.currencies)
    version = _DraftVersion(
        network_hash=digest(network),
        attributes_hash=hash(repr([sorted(each.items()) for each in attributes])),
        plan_ids=tuple(node["id"] for node in read_plan_nodes(store, tx)),
    )
    return Draft(store, network, version)


@dataclass(frozen=True)
class _StoreInTransaction(NetworkStore):
    """Does all reads and writes in one transaction, which holds the network's lock already."""

    tx: Transaction = field(kw_only=True)

    def read(self, work: Callable[[Transaction, NetworkRecord], T]) -> T:
        """Call `work` with the open transaction, and the record as it is by now."""
        return work(self.tx, self.record(self.tx))

    def write(
        self, work: Callable[[Transaction, NetworkRecord], T], *, repeatable: bool = False
    ) -> T:
        """Do the same as `read`. Whoever opened the transaction commits it."""
        return self.read(work)
