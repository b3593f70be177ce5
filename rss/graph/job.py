"""A change that takes many transactions. Until it ends, the network is marked as incomplete."""

import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rss.errors import DatabaseError
from rss.graph import queries
from rss.graph.connection import Transaction
from rss.graph.failures import OutOfMemoryError
from rss.graph.site import Record, Site
from rss.progress import Progress

_BATCH = 30_000  # nodes and relationships in one transaction
_EDGES_PER_NODE = 20  # a guess, for deleting; batches shrink if it is too low


class Job:
    """Nothing is written, not even the mark, before the first batch."""

    def __init__(self, site: Site, mark: Record, progress: Progress) -> None:
        self.site = site
        self.has_written = False
        self._mark = mark | {"job": uuid.uuid4().hex}
        self._progress = progress
        self._batch = _BATCH

    def write(
        self,
        message: str,
        query: str,
        slots: Mapping[str, str],
        rows: Sequence[Any],
        *,
        sizes: ArrayLike | None = None,
        parameters: Callable[[Sequence[Any]], dict[str, Any]] = lambda rows: {"rows": rows},
    ) -> None:
        """Run a query over the rows in batches. `sizes` says how much each row writes."""
        ends = np.cumsum(np.ones(len(rows)) if sizes is None else sizes)
        start = 0
        while start < len(rows):
            self._progress(message, start / len(rows))
            done = ends[start - 1] if start else 0
            stop = max(start + 1, int(np.searchsorted(ends, done + self._batch, side="right")))
            work = partial(self.site.run, query=query, slots=slots, **parameters(rows[start:stop]))
            try:
                self.transact(work)
                start = stop
            except OutOfMemoryError:
                if stop - start == 1:
                    raise
                self._batch = max(1, int(ends[stop - 1] - done) // 2)

    def remove_nodes(self, message: str, label: str, ids: Sequence[str]) -> None:
        sizes = np.full(len(ids), _EDGES_PER_NODE)
        self.write(message, "internal/remove_nodes", label_slots(label), ids, sizes=sizes)

    def transact(self, work: Callable[[Transaction], Any]) -> None:
        def fenced(tx: Transaction) -> None:
            record = self.site.lock(tx)
            if not self.has_written:
                self.site.run(tx, "internal/update_record", changes=self._mark)
            elif record.get("job") != self._mark["job"]:
                # Only after the server has dropped our lock, as a transaction timeout does.
                raise DatabaseError(
                    f"Another load or delete took over network {self.site.name!r}. "
                    "Run this command again when that one has ended."
                )
            work(tx)

        self.site.connection.write(fenced)
        self.has_written = True

    def finish(self, changes: Record) -> None:
        cleared = dict.fromkeys(self._mark) | changes
        self.transact(lambda tx: self.site.run(tx, "internal/update_record", changes=cleared))


@contextmanager
def exclusively(site: Site, progress: Progress) -> Iterator[Record]:
    """Wait until no other job works on the network, and give its record as it is then."""
    site.connection.read(site.record)  # refuse a newer format before touching the schema
    site.ensure_constraints("Supplier", "Product", "Manufacturer")
    progress(f"Waiting for other work on network {site.name}", None)
    with site.connection.holding(queries.source("internal/lock_job"), network=site.name):
        yield site.connection.read(site.record)


def label_slots(label: str) -> dict[str, str]:
    return {"label": label, "former": "Former" + label.removeprefix("Former")}
