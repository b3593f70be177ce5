"""Look-ups and nearest neighbours in sparse matrices, with work that grows as their entries do."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from rss.model.network import Indices, Numbers

_CELLS = 1_000_000  # that are worked on at a time
_HUB = 400  # a column with more entries introduces only this many rows to each other


class Lookup:
    """A sparse matrix that gives its values at many places at once, and 0 where it has none."""

    def __init__(self, matrix: csr_array) -> None:
        matrix.sum_duplicates()
        self.matrix, self._width = matrix, matrix.shape[1]
        self._keys = np.r_[rows_of(matrix) * self._width + matrix.indices, np.iinfo(np.int64).max]
        self._values = np.r_[matrix.data, 0]

    def __call__(self, rows: Indices, columns: Indices) -> Any:
        keys = rows * self._width + columns
        places = np.searchsorted(self._keys, keys)
        return self._values[places] * (self._keys[places] == keys)


@dataclass(frozen=True)
class Neighbours:
    """For each row, the most similar other rows, nearest first. Padding has a similarity of 0."""

    index: Indices
    similarity: Numbers

    def matrix(self, power: float, most: int | None = None) -> csr_array:
        weight = self.similarity[:, :most]
        row, place = np.nonzero(weight)
        entries = (weight[row, place] ** power, (row, self.index[row, place]))
        return csr_array(entries, shape=(len(weight), len(weight)))


def rows_of(matrix: csr_array) -> Indices:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def tally(rows: Indices, columns: Indices, shape: tuple[int, int]) -> csr_array:
    """How often each place occurs."""
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def with_values(matrix: csr_array, values: Numbers) -> csr_array:
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def batches(work: Any, most: float = _CELLS) -> Iterator[slice]:
    """Runs of rows that each hold about this much work."""
    cuts = np.flatnonzero(np.diff(np.cumsum(work) // most)) + 1
    return (slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(work)]) if len(work))


def largest(matrix: csr_array, count: int) -> csr_array:
    """The `count` largest positive entries of each row. Of equal ones, the first columns stay."""
    lengths, row = np.diff(matrix.indptr), rows_of(matrix)
    kept = matrix.data > 0
    if lengths.max(initial=0) > count:
        # One key for value and column: the bits of a positive float32 rise with its value.
        bits = matrix.data.astype(np.float32).view(np.int32).astype(np.int64)
        worse = (2**31 - 1 - bits) << 31 | matrix.indices
        long = np.flatnonzero(lengths > count)
        long = long[np.argsort(lengths[long])]
        limit = np.full(len(lengths), np.iinfo(np.int64).max)
        for rows in np.split(long, np.flatnonzero(np.diff(np.frexp(lengths[long])[1])) + 1):
            steps = np.arange(lengths[rows[-1]])
            padded = worse.take(matrix.indptr[rows, None] + steps, mode="clip")
            padded[steps >= lengths[rows, None]] = np.iinfo(np.int64).max
            padded.partition(count - 1, axis=1)
            limit[rows] = padded[:, count - 1]
        kept &= worse <= limit[row]
    starts = np.r_[0, np.cumsum(np.bincount(row[kept], minlength=len(lengths)))]
    return csr_array((matrix.data[kept], matrix.indices[kept], starts), shape=matrix.shape)


def nearest(vectors: csr_array, count: int, least: float = 0.0) -> Neighbours:
    """By the cosine of the rows, which must be above `least`."""
    norms = np.sqrt(vectors.multiply(vectors).sum(axis=1))
    unit = csr_array(diags_array(1 / np.maximum(norms, 1e-12)) @ vectors)
    columns = largest(csr_array(unit.T), _HUB)
    size, count = len(norms), max(min(count, len(norms) - 1), 1)
    found = Neighbours(np.zeros((size, count), np.int64), np.zeros((size, count)))
    for rows in batches(with_values(unit, np.ones(unit.nnz)) @ np.diff(columns.indptr)):
        cosines = unit[rows] @ columns
        cosines.data[
            (cosines.indices == rows_of(cosines) + rows.start) | (cosines.data <= least)
        ] = 0
        best = largest(cosines, count)
        row = rows_of(best)
        order = np.lexsort((best.indices, -best.data, row))
        places = (row + rows.start, np.arange(best.nnz) - best.indptr[row])
        found.index[places], found.similarity[places] = best.indices[order], best.data[order]
    return found
