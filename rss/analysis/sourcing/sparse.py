"""Look up entries and find nearest neighbours in sparse matrices.

A matrix of products x suppliers is far too large to hold in full. The work and the memory of all
that is here grow only with the entries that are stored.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, diags_array

from rss.model.network import Flags, Indices, Numbers, rows_of

_ENTRIES_PER_BATCH = 1_000_000
# A supplier to everybody would make all buyers each other's neighbours, at a quadratic cost. So a
# column leads to only this many of its rows.
_MOST_ROWS_PER_COLUMN = 400
_GREATEST_KEY = np.iinfo(np.int64).max


class MatrixLookup:
    """A sparse matrix that gives its values at many places at once."""

    def __init__(self, matrix: csr_array) -> None:
        """Give each entry one number for its row and column. This sorts the matrix in place."""
        matrix.sum_duplicates()
        self.matrix = matrix
        self._width = matrix.shape[1]
        # One more entry at the end lets a search for a place beyond the last one find something.
        self._keys = np.r_[rows_of(matrix) * self._width + matrix.indices, _GREATEST_KEY]
        self._values = np.r_[matrix.data, 0]

    def at(self, rows: Indices, columns: Indices) -> Numbers:
        """Return the value at each (row, column), or 0. The two arrays are broadcast together."""
        keys = rows * self._width + columns
        places = np.searchsorted(self._keys, keys)
        return self._values[places] * (self._keys[places] == keys)


@dataclass(frozen=True)
class Neighbours:
    """For each row of a matrix, the most similar other rows, nearest first.

    Both arrays are rows x neighbours. A row with fewer neighbours is padded with a similarity of 0.
    """

    index: Indices
    similarity: Numbers

    def matrix(self, power: float, most: int | None = None) -> csr_array:
        """Return similarity ** power as a square matrix, for each row's `most` nearest or all."""
        similarity = self.similarity[:, :most]
        row, place = np.nonzero(similarity)
        weights = similarity[row, place] ** power
        size = len(similarity)
        return csr_array((weights, (row, self.index[row, place])), shape=(size, size))


def row_slice(matrix: csr_array, row: int) -> slice:
    """Return where one row's entries lie in `matrix.indices` and `matrix.data`."""
    return slice(matrix.indptr[row], matrix.indptr[row + 1])


def tally(rows: Indices, columns: Indices, shape: tuple[int, int]) -> csr_array:
    """Count how often each (row, column) occurs."""
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def with_values(matrix: csr_array, values: Numbers) -> csr_array:
    """Return a matrix with other values at the same places. The two share their index arrays."""
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def with_ones(matrix: csr_array) -> csr_array:
    """Return a matrix with 1 at each stored place, so that each row stands for a set."""
    return with_values(matrix, np.ones(matrix.nnz))


def batches(work: Numbers | Indices) -> list[slice]:
    """Cut rows into runs of about a million entries, given the entries that each row takes."""
    if len(work) == 0:
        return []
    batch_of_row = np.cumsum(work) // _ENTRIES_PER_BATCH
    cuts = np.flatnonzero(np.diff(batch_of_row)) + 1
    return [slice(start, stop) for start, stop in pairwise([0, *cuts.tolist(), len(work)])]


def largest(matrix: csr_array, count: int) -> csr_array:
    """Keep the `count` largest positive entries of each row. Of equal ones, keep the first."""
    lengths = np.diff(matrix.indptr)
    row = rows_of(matrix)
    kept = matrix.data > 0
    if lengths.max(initial=0) > count:
        kept &= _is_among_largest(matrix, row, count)
    kept_per_row = np.bincount(row[kept], minlength=len(lengths))
    starts = np.r_[0, np.cumsum(kept_per_row)]
    return csr_array((matrix.data[kept], matrix.indices[kept], starts), shape=matrix.shape)


def _is_among_largest(matrix: csr_array, row: Indices, count: int) -> Flags:
    """Flag the entries that are among the `count` largest of their row, without a full sort."""
    # One key stands for value and column, and the best entry has the lowest. This works because
    # the bits of a positive float32, read as a whole number, rise with its value.
    bits = matrix.data.astype(np.float32).view(np.int32).astype(np.int64)
    keys = (2**31 - 1 - bits) << 31 | matrix.indices

    lengths = np.diff(matrix.indptr)
    last_kept_key = np.full(len(lengths), _GREATEST_KEY)
    for rows in _long_rows_by_length(lengths, count):
        steps = np.arange(lengths[rows[-1]])
        padded = keys.take(matrix.indptr[rows, None] + steps, mode="clip")
        padded[steps >= lengths[rows, None]] = _GREATEST_KEY
        padded.partition(count - 1, axis=1)
        last_kept_key[rows] = padded[:, count - 1]
    return keys <= last_kept_key[row]


def _long_rows_by_length(lengths: Indices, count: int) -> list[Indices]:
    """Group the rows with more than `count` entries, each group with its longest row last.

    Lengths within a group differ by less than a factor of 2, so little is wasted on padding.
    """
    rows = np.flatnonzero(lengths > count)
    rows = rows[np.argsort(lengths[rows])]
    _, power_of_two = np.frexp(lengths[rows])
    return np.split(rows, np.flatnonzero(np.diff(power_of_two)) + 1)


def nearest(vectors: csr_array, count: int, least: float = 0.0) -> Neighbours:
    """Find each row's `count` most similar other rows. Their cosine must be above `least`."""
    norms = np.sqrt(vectors.multiply(vectors).sum(axis=1))
    unit_rows = csr_array(diags_array(1 / np.maximum(norms, 1e-12)) @ vectors)
    columns = largest(csr_array(unit_rows.T), _MOST_ROWS_PER_COLUMN)
    size = len(norms)
    count = max(min(count, size - 1), 1)
    index = np.zeros((size, count), np.int64)
    similarity = np.zeros((size, count))

    work = with_ones(unit_rows) @ np.diff(columns.indptr)
    for rows in batches(work):
        cosines = unit_rows[rows] @ columns
        is_itself = cosines.indices == rows_of(cosines) + rows.start
        cosines.data[is_itself | (cosines.data <= least)] = 0
        best = largest(cosines, count)
        row = rows_of(best)
        nearest_first = np.lexsort((best.indices, -best.data, row))
        place = np.arange(best.nnz) - best.indptr[row]
        index[row + rows.start, place] = best.indices[nearest_first]
        similarity[row + rows.start, place] = best.data[nearest_first]
    return Neighbours(index, similarity)
