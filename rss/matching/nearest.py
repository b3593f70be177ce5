"""Find the few known names that share most letter triples with a name.

"oak" has the triples " oa", "oak" and "ak ". A name is a vector with an entry for each of its
triples, and a rare triple weighs more (TF-IDF). The cosine of two vectors says how near their names
are. That is quick enough for long lists, and gives the matcher its candidates.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.sparse import csr_array

_BUCKETS = 1_048_573  # triples are hashed, so that no vocabulary is kept; a prime
# These two bound the memory that one step takes.
_COSINES_PER_PASS = 2_000_000
_NAMES_PER_PASS = 20_000


class NearestNames(NamedTuple):
    """The known names that are nearest to one name, the nearest first."""

    positions: NDArray[np.int32]
    cosines: NDArray[np.float32]  # from 0 to 1


class TripleIndex:
    """The letter triples of a list of known names."""

    def __init__(self, known: pl.Series) -> None:
        """Index a column of names, which are in their `words.core` form."""
        triples = _triples_of(known)
        names_with_triple = np.bincount(triples.indices, minlength=_BUCKETS)
        # The smoothed inverse document frequency.
        rarity = 1 + np.log((1 + len(known)) / (1 + names_with_triple))
        self._rarity = rarity.astype(np.float32)
        self._known_by_triple = self._as_unit_vectors(triples).T.tocsr()

    def nearest(self, names: pl.Series, count: int) -> Iterator[NearestNames]:
        """Yield, for each name in turn, up to `count` known names that share a triple with it."""
        vectors = self._as_unit_vectors(_triples_of(names))
        known_count = max(self._known_by_triple.shape[1], 1)
        names_per_pass = max(_COSINES_PER_PASS // known_count, 1)
        for first in range(0, len(names), names_per_pass):
            cosines = vectors[first : first + names_per_pass] @ self._known_by_triple
            for start, end in pairwise(cosines.indptr):
                yield _highest(cosines.indices[start:end], cosines.data[start:end], count)

    def _as_unit_vectors(self, triples: csr_array) -> csr_array:
        """Weigh each triple by its rarity, and scale each row to length 1. This works in place."""
        triples.data = self._rarity[triples.indices]
        lengths = np.sqrt(triples.power(2).sum(axis=1))
        entries_per_row = np.diff(triples.indptr)
        triples.data /= np.repeat(lengths, entries_per_row)
        return triples


def _highest(
    positions: NDArray[np.int32], cosines: NDArray[np.float32], count: int
) -> NearestNames:
    """Keep the `count` highest cosines. Among equal ones, the earlier position comes first."""
    if len(positions) > count:  # to spare sorting them all
        lowest_kept = np.partition(cosines, -count)[-count]
        is_kept = cosines >= lowest_kept
        positions = positions[is_kept]
        cosines = cosines[is_kept]
    order = np.lexsort((positions, -cosines))[:count]
    return NearestNames(positions[order], cosines[order])


def _triples_of(names: pl.Series) -> csr_array:
    """Return a matrix with a row for each name, and an entry for each of its triples' buckets."""
    buckets = [np.zeros(0, np.int32)]
    counts = [np.zeros(1, np.int32)]  # so that their running sum starts with 0
    for first in range(0, len(names), _NAMES_PER_PASS):
        some_buckets, some_counts = _hash_triples(names[first : first + _NAMES_PER_PASS])
        buckets.append(some_buckets)
        counts.append(some_counts)
    columns = np.concatenate(buckets)
    row_starts = np.concatenate(counts).cumsum(dtype=np.int32)
    ones = np.ones(len(columns), np.float32)
    triples = csr_array((ones, columns, row_starts), shape=(len(names), _BUCKETS))
    triples.sum_duplicates()
    return triples


def _hash_triples(names: pl.Series) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return the buckets of the names' triples, name after name, and how many each name has."""
    text = "".join(f" {name} " for name in names)
    letters = np.frombuffer(text.encode("utf-32-le"), np.uint32).astype(np.int64)
    padded_lengths = names.str.len_chars().to_numpy() + 2
    name_of_letter = np.repeat(np.arange(len(names)), padded_lengths)

    first, middle, last = letters[:-2], letters[1:-1], letters[2:]
    hashes = (first * 1_000_003 + middle) * 8_191 + last
    # A triple with a space in its middle would span two words, or two names.
    is_in_one_word = middle != ord(" ")
    buckets = hashes[is_in_one_word] % _BUCKETS
    counts = np.bincount(name_of_letter[1:-1][is_in_one_word], minlength=len(names))
    return buckets.astype(np.int32), counts.astype(np.int32)
