"""Cut rows into batches, and cut smaller when the server runs out of memory."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

import numpy as np
from numpy.typing import ArrayLike

from rss.graph.driver_errors import OutOfMemoryError

_FIRST_SIZE = 30_000  # nodes and relationships in one transaction


class Batcher:
    """Remembers from one run to the next what size the server can take."""

    def __init__(self) -> None:
        self._size = _FIRST_SIZE

    def run(self, sizes: ArrayLike, start: Callable[[range], Future[None]], at_once: int) -> None:
        """Have `start` write every row once. `sizes` says how much each row writes."""
        offsets = np.cumsum(np.append(0, sizes))
        waiting = [range(len(offsets) - 1)] if len(offsets) > 1 else []
        running: deque[tuple[range, Future[None]]] = deque()
        while waiting or running:
            while waiting and len(running) < at_once:
                rows = waiting.pop()
                stop = np.searchsorted(offsets, offsets[rows.start] + self._size, side="right") - 1
                count = max(int(stop) - rows.start, 1)
                if rows[count:]:
                    waiting.append(rows[count:])
                running.append((rows[:count], start(rows[:count])))
            batch, outcome = running.popleft()
            try:
                outcome.result()
            except OutOfMemoryError:
                if len(batch) == 1:
                    raise
                self._size = min(self._size, int(offsets[batch.stop] - offsets[batch.start]) // 2)
                waiting.append(batch)
