"""Finding the words for a total in whole columns. `totals.py` knows them, and needs no Polars."""

from collections.abc import Iterable
from typing import NamedTuple

import polars as pl

from rss.io.cells.text import cell_key
from rss.io.cells.totals import EVERY_WORD, is_total, summed_name
from rss.io.formats.grid import TYPED
from rss.io.rows import name_keys, packed, unpacked

# These two are for Polars, whose patterns cannot look ahead or behind.
_ANYWHERE = rf"(?i)(?:^|[^a-z])(?:{EVERY_WORD})(?:$|[^a-z])|^\*+$"
_NO_CODE = r"[A-Za-z]{3}|[^ -~]|\*"  # a cell with none of these is a code, and no label


class TotalLabels(NamedTuple):
    """The cells of one column that have a word for a total.

    Attributes:
        alone: Those with nothing else, such as "Total".
        beside_a_name: Those such as "Bearing Total", where "Bearing" is a name in the table.
        beside_other_text: Those such as "Total Lubricants".
    """

    alone: list[str]
    beside_a_name: list[str]
    beside_other_text: list[str]

    @property
    def likely(self) -> list[str]:
        """The cells that are likely to label a total."""
        return self.alone + self.beside_a_name


def has_totals(names: Iterable[Iterable[str]]) -> bool:
    """Tell whether reading may take a name in one of these columns for a total."""
    columns = [packed(list(column)) for column in names]
    return any(total_labels(cells, columns).likely for cells in columns)


def total_labels(cells: pl.Series, name_columns: list[pl.Series]) -> TotalLabels:
    """Find the words for a total among distinct cells, given those of each column of names."""
    texts = cells.filter(cells.str.contains(_NO_CODE))  # the next pattern is slow
    texts = texts.filter(texts.str.contains(_ANYWHERE))
    alone = []
    summed = {}
    for text in texts:
        if is_total(text):
            alone.append(text)
        elif name := summed_name(text):
            summed[text] = name
    known = _keys_among(list(summed.values()), name_columns)
    return TotalLabels(
        alone,
        beside_a_name=[text for text, name in summed.items() if name in known],
        beside_other_text=[text for text, name in summed.items() if name not in known],
    )


def _keys_among(wanted: list[str], name_columns: list[pl.Series]) -> set[str]:
    """Return those of the wanted keys that some cell of the columns has."""
    if not wanted:
        return set()
    known: set[str] = set()
    for names in name_columns:
        is_typed = names.str.starts_with(TYPED)
        keys = name_keys(names.filter(~is_typed))
        known.update(keys.filter(keys.is_in(wanted)))
        known.update(cell_key(cell) for cell in unpacked(names.filter(is_typed)))
    return known.intersection(wanted)
