"""The words by which a report labels a total, in many languages: "Bearing Total", "Ergebnis".

A word alone proves little, since a firm may be called Total. `cleaning/totals.py` decides which
rows are totals.
"""

import re

from rss.io.cells.amounts import parse_amount
from rss.io.cells.text import cell_key, text_of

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
EVERY_WORD = f"{_WORDS}|{_ALSO_NAMES}"
_LONGEST = 200  # characters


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
