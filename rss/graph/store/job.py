"""A change that takes many transactions, such as a load, a restore or a delete.

A job's first transaction marks the network as incomplete, and its last one takes the mark away.
In between it writes rows in batches, which shrink if the server runs out of memory.
"""

import threading
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rss.errors import DatabaseError
from rss.graph import queries
from rss.graph.connection import Transaction
from rss.graph.driver_errors import OutOfMemoryError
from rss.graph.store.network_store import NetworkStore, Row, Slots
from rss.graph.store.schema import ITEM_LABELS, NetworkRecord, Properties, RecordChanges
from rss.messages import stored_networks as messages
from rss.progress import Progress

Item = TypeVar("Item")
Work = Callable[[Transaction], object]

EDGES_PER_NODE = 20  # a guess, for deleting; batches shrink if it is too low
_FIRST_BATCH_SIZE = 30_000  # nodes and relationships in one transaction
_FEW_ROWS = 100  # a batch of more is halved when memory is short, instead of waiting for it


def _as_rows(batch: Sequence[object]) -> Properties:
    """Return the parameters of a query that takes its batch as $rows."""
    return {"rows": batch}


class NetworkJob:
    """Writes to one network in many transactions. Use it inside `exclusively`.

    Attributes:
        store: The network.
        has_written: Whether any transaction has committed. Until then, not even the mark is set.
    """

    def __init__(self, store: NetworkStore, mark: RecordChanges, progress: Progress) -> None:
        """Prepare a job. `mark` holds the entries that the record has while the job runs."""
        self.store = store
        self.has_written = False
        self._id = uuid.uuid4().hex
        self._mark = {**mark, "job": self._id}
        self._progress = progress
        self._batcher = _Batcher()
        self._turn = threading.Lock()

    def write(
        self,
        message: str,
        query: str,
        slots: Slots,
        rows: Sequence[Item],
        *,
        sizes: ArrayLike | None = None,
        parameters: Callable[[Sequence[Item]], Properties] = _as_rows,
        then: Callable[[Sequence[Item], list[Row]], None] | None = None,
    ) -> None:
        """Run a query over rows, in one batch after another.

        Args:
            message: What to report as progress.
            query: The query's file in cypher/.
            slots: What fills its slots.
            rows: All that is to be written.
            sizes: How many nodes and relationships each row writes. By default one.
            parameters: Makes the query's parameters from a batch of rows.
            then: Is called with each batch and its result before the commit, and again if the
                batch is repeated.
        """

        def start(positions: range) -> Future[None]:
            """Write one batch in this thread, where Ctrl-C can end a wait for another's lock."""
            self._progress(message, positions.start / len(rows))
            batch = rows[positions.start : positions.stop]
            arguments = parameters(batch)

            def work(tx: Transaction) -> None:
                """Run the query, and show its result to `then`."""
                result = self.store.run(tx, query, slots, **arguments)
                if then:
                    then(batch, result)

            outcome: Future[None] = Future()
            try:
                self.transact(work, waits=len(batch) <= _FEW_ROWS)
                outcome.set_result(None)
            except DatabaseError as error:
                outcome.set_exception(error)
            return outcome

        self._batcher.run(np.ones(len(rows)) if sizes is None else sizes, start, at_once=1)

    def create(
        self,
        message: str,
        query: str,
        slots: Slots,
        rows: Sequence[Item],
        *,
        sizes: ArrayLike,
        parameters: Callable[[Sequence[Item]], Properties],
    ) -> None:
        """Do what `write` does, faster, for a query that only creates nodes.

        Such a batch needs nothing of the one before, so it runs while that one commits.
        """

        def start(positions: range) -> Future[None]:
            """Hand one batch to a thread."""
            self._progress(message, positions.start / len(rows))
            arguments = parameters(rows[positions.start : positions.stop])

            def work(tx: Transaction) -> None:
                """Run the queries in turn. Only a commit overlaps, so batches cannot deadlock."""
                with self._turn:
                    self.store.run(tx, query, slots, **arguments)
                    self._lock_and_mark(tx)

            waits = len(positions) <= _FEW_ROWS
            return pool.submit(self.store.connection.write, work, waits=waits)

        if not self.has_written:  # the mark must be set before two batches can run
            self.write(message, query, slots, rows, sizes=sizes, parameters=parameters)
            return
        with ThreadPoolExecutor(2) as pool:
            self._batcher.run(sizes, start, at_once=2)

    def remove_nodes(
        self, message: str, label: str, ids: Sequence[str], blank: Properties | None = None
    ) -> None:
        """Delete nodes by id, but only relabel those that a plan or a user's edge points to.

        Args:
            message: What to report as progress.
            label: The nodes' label.
            ids: Their ids.
            blank: The properties of a node that holds nothing of value. If this is given, a node
                that holds anything else is also relabelled.
        """
        self.write(
            message,
            "internal/remove_nodes",
            label_slots(label),
            ids,
            sizes=np.full(len(ids), EDGES_PER_NODE),
            parameters=lambda batch: {"rows": batch, "blank": blank},
        )

    def transact(self, work: Work, waits: bool = True) -> None:
        """Do one transaction of the job.

        If the server's memory is short, one that `waits` is tried again later. Any other raises
        OutOfMemoryError at once, so that its batch can be cut smaller.
        """

        def locked_work(tx: Transaction) -> None:
            """Take the lock, and then do the work."""
            self._lock_and_mark(tx)
            work(tx)

        self.store.connection.write(locked_work, waits=waits)
        self.has_written = True

    def finish(self, changes: RecordChanges, last: Work | None = None) -> None:
        """Take the mark away, set `changes` on the record and do `last`, in one transaction."""

        def unmark(tx: Transaction) -> None:
            """Update the record, and do the last piece of work."""
            self.store.update_record(tx, {**dict.fromkeys(self._mark), **changes})
            if last:
                last(tx)

        self.transact(unmark)

    def _lock_and_mark(self, tx: Transaction) -> None:
        """Lock the record. Set the job's mark the first time, and later check that it is there."""
        record = self.store.lock(tx)
        if not self.has_written:
            self.store.update_record(tx, self._mark)
        elif record.get("job") != self._id:
            # This happens only after the server has dropped our lock, as a timeout does.
            raise DatabaseError(messages.another_job_took_over(self.store.name))


class _Batcher:
    """Cuts rows into batches, and remembers from run to run what size the server can take."""

    def __init__(self) -> None:
        """Start with a size that a small server usually takes."""
        self._size = _FIRST_BATCH_SIZE

    def run(self, sizes: ArrayLike, start: Callable[[range], Future[None]], at_once: int) -> None:
        """Have every row written once, and cut a batch smaller if memory runs out.

        Args:
            sizes: How many nodes and relationships each row writes.
            start: Begins to write the rows at some positions.
            at_once: How many batches may run at the same time.
        """
        size_before = np.cumsum(np.append(0, sizes))  # of all rows before each position
        all_rows = range(len(size_before) - 1)
        waiting = [all_rows] if all_rows else []
        running: deque[tuple[range, Future[None]]] = deque()
        while waiting or running:
            while waiting and len(running) < at_once:
                rows = waiting.pop()
                limit = size_before[rows.start] + self._size
                stop = int(np.searchsorted(size_before, limit, side="right")) - 1
                count = max(stop - rows.start, 1)
                if rows[count:]:
                    waiting.append(rows[count:])
                running.append((rows[:count], start(rows[:count])))
            batch, outcome = running.popleft()
            try:
                outcome.result()
            except OutOfMemoryError:
                if len(batch) == 1:
                    raise
                failed_size = int(size_before[batch.stop] - size_before[batch.start])
                self._size = min(self._size, failed_size // 2)
                waiting.append(batch)


@contextmanager
def exclusively(store: NetworkStore, progress: Progress) -> Iterator[NetworkRecord]:
    """Wait until no other job works on the network, keep others out, and yield its record."""
    store.connection.read(store.record)  # refuses a newer format before the schema is touched
    store.ensure_constraints("Supplier", "Product", "Manufacturer")
    progress(f"Locking network {store.name}, after any other load of it", None)
    with store.connection.holding(queries.source("internal/lock_job"), network=store.name):
        yield store.connection.read(store.record)


def former_label(label: str) -> str:
    """Return the label of a node that a replacing load has set aside, such as "FormerSupplier"."""
    return "Former" + label.removeprefix("Former")


def label_slots(label: str) -> Slots:
    """Return the slots of a query that moves nodes between a label and its former label."""
    labels = ITEM_LABELS if label == "RssItem" else label
    return {"label": labels, "former": former_label(label)}
