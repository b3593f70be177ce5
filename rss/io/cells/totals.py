"""The words by which a report labels a total, in many languages: "Bearing Total", "Ergebnis".

A word alone proves little, since a firm may be called Total. `cleaning/totals.py` decides which
rows are totals.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

import polars as pl

from rss.io.cells.amounts import parse_amount
from rss.io.cells.text import cell_key, text_of
from rss.io.formats.grid import TYPED
from rss.io.rows import name_keys, packed, unpacked

ROUNDING = 0.011  # a sum may be off by a cent

# These may also be names, as Total is that of an oil firm.
_ALSO_NAMES = "totals?|sum|suma|summa|soma|result|resultado|count|average"
# These are never names.
_WORDS = (
    r"(?:grand|sub|sous|overall)[ -]?(?:totals?|totale|totaal|result)|total g[eé]n[eé]ral|"
    r"total geral|totale(?: complessivo| generale)?|(?:eind)?totaal|"
    r"(?:gesamt|zwischen|teil|end)?(?:summe|ergebnis)|gesamt|r[eé]sultat(?: global)?|risultato|"
    r"resultaat|delsumma|totalsumma|totalt|razem|ogółem|suma końcowa|celkem|(?:ara |genel )?toplam|"
    r"итого?|общий итог|всего|合計|合计|小計|小计|総計|总计|總計|集計|"
    r"汇总|合 計|합계|소계|총합계|요약"
)
_ANY = rf"(?<![a-z])(?:{_WORDS}|{_ALSO_NAMES})(?![a-z])"
_SURE = re.compile(rf"\W*(?:{_WORDS})\W*")
_ALONE = re.compile(rf"\W*{_ANY}\W*|\*+")
# A word for a total after or before other text: "Bearing Total", "Total for Bearing".
_AROUND = re.compile(rf"(.+?)[ :,*-]*{_ANY}\W*|\W*{_ANY}(?: for| of| für| pour| de)?[ :,*-]*(.+)")
# These two are for Polars, whose patterns cannot look ahead or behind.
_ANYWHERE = rf"(?i)(?:^|[^a-z])(?:{_WORDS}|{_ALSO_NAMES})(?:$|[^a-z])|^\*+$"
_NO_CODE = r"[A-Za-z]{3}|[^ -~]|\*"  # a cell with none of these is a code, and no label
_LONGEST = 200  # characters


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


def is_total(name: object) -> bool:
    """Tell whether a cell is a word for a total, or a row of stars, and nothing else."""
    key = cell_key(name)
    return len(key) < _LONGEST and bool(_ALONE.fullmatch(key))


def is_surely_total(name: object) -> bool:
    """Tell whether a cell is a word such as "Subtotal", which no firm or part is called."""
    return bool(_SURE.fullmatch(cell_key(name)))


def summed_name(name: object) -> str | None:
    """Return the key of "Bearing" for "Bearing Total", and None for a cell with no such word."""
    key = cell_key(name)
    if len(key) >= _LONGEST:
        return None
    found = _AROUND.fullmatch(key)
    if not found:
        return None
    return found[1] or found[2]


def as_summand(cell: object) -> float | None:
    """Return a cell's number for the test of a sum, or None if it is no number.

    Both 1,234 and 1.234 count as whole. A sum then agrees whichever decimal mark its table uses.
    """
    text = text_of(cell)
    if not text.strip():
        return None
    return max(parse_amount(text).by_mark.values(), key=abs, default=None)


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
