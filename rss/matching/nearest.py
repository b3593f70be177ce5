"""The few known names that share most letter triples with a name (cosine of TF-IDF vectors)."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from rss.model.network import Indices, Numbers

_BUCKETS = 1_048_573  # triples are hashed, so no vocabulary is kept; a prime
_CELLS_PER_PASS = 2_000_000  # bounds the memory of one product
_NAMES_PER_PASS = 20_000


class TripleIndex:
    def __init__(self, known: pl.Series) -> None:
        triples = _triples(known)
        names_with = np.bincount(triples.indices, minlength=_BUCKETS)
        self._rarity = (1 + np.log((1 + len(known)) / (1 + names_with))).astype(np.float32)
        self._known = self._unit_rows(triples).T.tocsr()

    def nearest(self, names: pl.Series, count: int) -> Iterator[tuple[Indices, Numbers]]:
        """For each name: up to `count` positions and their cosines, nearest first."""
        rows = self._unit_rows(_triples(names))
        step = max(_CELLS_PER_PASS // max(self._known.shape[1], 1), 1)
        for first in range(0, len(names), step):
            block = rows[first : first + step] @ self._known
            for start, end in zip(block.indptr, block.indptr[1:], strict=False):
                found, cosines = block.indices[start:end], block.data[start:end]
                if len(found) > count:
                    kept = cosines >= np.partition(cosines, -count)[-count]
                    found, cosines = found[kept], cosines[kept]
                order = np.lexsort((found, -cosines))[:count]
                yield found[order], cosines[order]

    def _unit_rows(self, triples: csr_array) -> csr_array:
        triples.data = self._rarity[triples.indices]
        lengths = np.sqrt(triples.power(2).sum(axis=1))
        triples.data /= np.repeat(lengths, np.diff(triples.indptr))
        return triples


def _triples(names: pl.Series) -> csr_array:
    """A row for each name, with an entry for each triple within a word or at its edge."""
    buckets, counts = [np.zeros(0, np.int32)], [np.zeros(1, np.int32)]
    for first in range(0, len(names), _NAMES_PER_PASS):
        some = names[first : first + _NAMES_PER_PASS]
        text = "".join(f" {name} " for name in some)
        letters = np.frombuffer(text.encode("utf-32-le"), np.uint32).astype(np.int64)
        row = np.repeat(np.arange(len(some)), some.str.len_chars().to_numpy() + 2)
        inside = letters[1:-1] != ord(" ")
        hashed = (letters[:-2] * 1_000_003 + letters[1:-1]) * 8_191 + letters[2:]
        buckets.append((hashed[inside] % _BUCKETS).astype(np.int32))
        counts.append(np.bincount(row[1:-1][inside], minlength=len(some)).astype(np.int32))
    columns, ends = np.concatenate(buckets), np.concatenate(counts).cumsum(dtype=np.int32)
    triples = csr_array((np.ones(len(columns), np.float32), columns, ends), (len(names), _BUCKETS))
    triples.sum_duplicates()
    return triples
