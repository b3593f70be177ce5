"""Find the rows of a table or of a sparse matrix that are alike, so that they can be merged."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rss.model.network import Indices, Numbers, rows_of

Keys = NDArray[np.uint64]


def kinds_of(*traits: Indices | Numbers | Keys) -> Indices:
    """Give each row of a table a number from 0, which it shares with those equal in each trait.

    The numbers rise with the first trait, then with the second, and so on. The traits [7, 3, 7, 7]
    and [1, 9, 0, 1] give [2, 0, 1, 2].
    """
    order = np.lexsort(traits[::-1])
    is_new_kind = np.zeros(len(order), bool)
    for trait in traits:
        in_order = trait[order]
        is_new_kind[1:] |= in_order[1:] != in_order[:-1]
    kind = np.empty(len(order), np.int64)
    kind[order] = np.cumsum(is_new_kind)
    return kind


def first_of_each(kind: Indices) -> Indices:
    """Return the first row of each kind."""
    _, first = np.unique(kind, return_index=True)
    return first


def group_keys(group: Indices, kind: Indices, group_count: int) -> Keys:
    """Return a number for each group that is the same if their members are of the same kinds.

    Each kind gets a random 64-bit key, and a group the sum of its members' keys.

    Args:
        group: For each member, its group.
        kind: For each member, its kind, from `kinds_of`.
        group_count: The number of groups.
    """
    kind_keys = np.random.default_rng(0).integers(2**64, size=len(kind), dtype=np.uint64)
    keys = np.zeros(group_count, np.uint64)
    np.add.at(keys, group, kind_keys[kind])
    return keys


def row_keys(matrix: csr_array, *entry_traits: Numbers) -> Keys:
    """Return a number for each row that is the same if their entries are, also in these traits."""
    traits_in_use = [trait for trait in entry_traits if trait.any()]
    kind = kinds_of(matrix.data, *traits_in_use, matrix.indices)
    return group_keys(rows_of(matrix), kind, matrix.shape[0])
