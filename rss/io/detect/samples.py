"""How two columns of a table's first rows go together.

The cells can tell what a header cannot. A part has one maker but several buyers, and a supplier's
site has one supplier, where a plant has several.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable

from rss.io.detect.column_roles import ColumnRoles
from rss.model.names import fold

NEARLY_ALL = 0.9


def filled_cells(layout: ColumnRoles, position: int) -> set[str]:
    """Return the different texts in a column, without the empty one."""
    return set(layout.cells(position)) - {""}


def share_of(cells: Iterable[str], test: Callable[[str], object]) -> float:
    """Return the share of the cells that pass a test, or 0 if there are none."""
    results = [bool(test(cell)) for cell in cells]
    return sum(results) / max(len(results), 1)


def values_beside(layout: ColumnRoles, key: int, other: int) -> dict[str, list[str]]:
    """Return for each text in the column `key` the texts beside it in `other`, one for each row.

    Rows in which either is empty do not count, and nor does case.
    """
    beside = defaultdict(list)
    for own, theirs in zip(layout.cells(key), layout.cells(other), strict=True):
        if own and theirs:
            beside[fold(own)].append(fold(theirs))
    return beside


def share_with_one(layout: ColumnRoles, key: int, other: int) -> float:
    """Return the share of the texts in the column `key` that have just one text beside them."""
    beside = values_beside(layout, key, other)
    return share_of(beside, lambda text: len(set(beside[text])) == 1)


def determines(layout: ColumnRoles, key: int, other: int) -> bool:
    """Tell whether nearly each text in the column `key` has just one text in `other` beside it."""
    return share_with_one(layout, key, other) >= NEARLY_ALL


def has_digit(text: str) -> bool:
    """Tell whether a text has a digit, as a code has and a plain word has not."""
    return any(map(str.isdigit, text))
