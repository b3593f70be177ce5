"""A change that takes many transactions. Until it ends, the network is marked as incomplete."""

import threading
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rss.errors import DatabaseError
from rss.graph import queries
from rss.graph.connection import Transaction
from rss.graph.store.batches import Batcher
from rss.graph.store.network_store import NetworkStore, Record
from rss.progress import Progress

_FEW_ROWS = 100  # a batch of more is halved when memory is short, instead of waiting for it
EDGES_PER_NODE = 20  # a guess, for deleting; batches shrink if it is too low


class Job:
    """Nothing is written, not even the mark, before the first batch."""

    def __init__(self, store: NetworkStore, mark: Record, progress: Progress) -> None:
        self.store = store
        self.has_written = False
        self._mark = mark | {"job": uuid.uuid4().hex}
        self._progress = progress
        self._batcher = Batcher()
        self._turn = threading.Lock()

    def write(
        self,
        message: str,
        query: str,
        slots: Mapping[str, str],
        rows: Sequence[Any],
        *,
        sizes: ArrayLike | None = None,
        parameters: Callable[[Sequence[Any]], dict[str, Any]] = lambda rows: {"rows": rows},
        only_creates: bool = False,
        then: Callable[[Sequence[Any], list[Any]], None] = lambda rows, result: None,
    ) -> None:
        """Run a query over the rows in batches. `sizes` says how much each row writes.

        A batch that `only_creates` needs nothing of the one before, and runs while that commits.
        `then` sees each batch with its result before the commit, and again if it is repeated.
        """

        def start(batch: range) -> Future[None]:
            self._progress(message, batch.start / len(rows))
            given = parameters(part := rows[batch.start : batch.stop])

            def work(tx: Transaction) -> None:
                then(part, self.store.run(tx, query, slots, **given))

            waits = len(batch) <= _FEW_ROWS
            if overlaps:
                return pool.submit(self._transact_in_turn, work, waits)
            return _done_now(partial(self.transact, work, waits))

        overlaps = only_creates and self.has_written
        with ThreadPoolExecutor(2) as pool:
            self._batcher.run(np.ones(len(rows)) if sizes is None else sizes, start, 1 + overlaps)

    def remove_nodes(
        self, message: str, label: str, ids: Sequence[str], keep_unless: Record | None = None
    ) -> None:
        """With `keep_unless`, a node that holds other values than these is only set aside."""

        def batch(rows: Sequence[str]) -> dict[str, Any]:
            return {"rows": rows, "blank": keep_unless}

        query, sizes = "internal/remove_nodes", np.full(len(ids), EDGES_PER_NODE)
        self.write(message, query, label_slots(label), ids, sizes=sizes, parameters=batch)

    def transact(self, work: Callable[[Transaction], Any], waits: bool = True) -> None:
        def fenced(tx: Transaction) -> None:
            self._fence(tx)
            work(tx)

        self.store.connection.write(fenced, waits=waits)
        self.has_written = True

    def _transact_in_turn(self, work: Callable[[Transaction], Any], waits: bool) -> None:
        """Only a commit overlaps with the next batch's queries, so batches cannot deadlock."""

        def fenced(tx: Transaction) -> None:
            with self._turn:
                work(tx)
                self._fence(tx)

        self.store.connection.write(fenced, waits=waits)

    def _fence(self, tx: Transaction) -> None:
        record = self.store.lock(tx)
        if not self.has_written:
            self.store.run(tx, "internal/update_record", changes=self._mark)
        elif record.get("job") != self._mark["job"]:
            # Only after the server has dropped our lock, as a transaction timeout does.
            raise DatabaseError(
                f"Another load or delete took over network {self.store.name!r}. "
                "Try again when that one has ended."
            )

    def finish(self, changes: Record, last: Callable[[Transaction], None]) -> None:
        """`last` is done in the transaction that takes the mark away."""

        def work(tx: Transaction) -> None:
            self.store.run(
                tx, "internal/update_record", changes=dict.fromkeys(self._mark) | changes
            )
            last(tx)

        self.transact(work)


def _done_now(work: Callable[[], None]) -> Future[None]:
    """In this thread, where Ctrl-C can end a wait for someone else's lock."""
    outcome: Future[None] = Future()
    try:
        work()
        outcome.set_result(None)
    except DatabaseError as error:
        outcome.set_exception(error)
    return outcome


@contextmanager
def exclusively(store: NetworkStore, progress: Progress) -> Iterator[Record]:
    """Wait until no other job works on the network, and give its record as it is then."""
    store.connection.read(store.record)  # refuse a newer format before touching the schema
    store.ensure_constraints("Supplier", "Product", "Manufacturer")
    progress(f"Locking network {store.name}, after any other load of it", None)
    with store.connection.holding(queries.source("internal/lock_job"), network=store.name):
        yield store.connection.read(store.record)


def label_slots(label: str) -> dict[str, str]:
    return {"label": label, "former": "Former" + label.removeprefix("Former")}
