"""Rows that sum up others: "Bearing Total", "Ergebnis", or an amount that is the sum above it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rss.arguments import argument
from rss.io.checks.amounts import readings
from rss.io.checks.cells import cell_key, text_of
from rss.io.detect.column_roles import VALUE_TABLES
from rss.io.formats.grid import TYPED
from rss.io.notes import Notes
from rss.io.options import NAME_ROLES, ReadOptions
from rss.io.rows import (
    LINE,
    among,
    distinct,
    looked_up,
    name_keys,
    packed,
    renamed,
    unpacked,
    where,
)
from rss.io.table import Table

Flags = NDArray[np.bool_]

_ALSO_NAMES = (
    "totals?|sum|suma|summa|soma|result|resultado|count|average"  # as in Total, the oil firm
)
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
_AROUND = re.compile(rf"(.+?)[ :,*-]*{_ANY}\W*|\W*{_ANY}(?: for| of| für| pour| de)?[ :,*-]*(.+)")
_ANYWHERE = rf"(?i)(?:^|[^a-z])(?:{_WORDS}|{_ALSO_NAMES})(?:$|[^a-z])|^\*+$"
_NO_CODE = r"[A-Za-z]{3}|[^ -~]|\*"
_LONGEST = 200
_ROUNDING = 0.011


def is_total(name: Any) -> bool:
    key = cell_key(name)
    return len(key) < _LONGEST and bool(_ALONE.fullmatch(key))


def summed_name(name: Any) -> str | None:
    """The key of "Bearing" for "Bearing Total"."""
    key = cell_key(name)
    around = _AROUND.fullmatch(key) if len(key) < _LONGEST else None
    return (around[1] or around[2]) if around else None


def as_number(cell: Any) -> float | None:
    values = readings(text_of(cell))[0] if text_of(cell).strip() else {}
    # 1,234 and 1.234 are whole: then a sum agrees whichever mark its table uses.
    return max(values.values(), key=abs, default=None)


def holds_sums(sample: Sequence[Any], suppliers: Sequence[Any]) -> bool:
    """Whether first rows with no supplier, or all those of one, hold sums of the rows above."""
    numbers = np.array([as_number(cell) or 0 for cell in sample])
    before = np.cumsum(numbers) - numbers
    is_sum = defaultdict(list)
    for row, (number, supplier) in enumerate(zip(numbers, suppliers, strict=True)):
        fits = number and (abs(before[row] - before[:row] - number) < _ROUNDING).any()
        is_sum[cell_key(supplier)].append(fits)
    return any(is_sum.pop("", ())) or any(len(own) > 1 and all(own) for own in is_sum.values())


def total_rows(
    rows: pl.DataFrame, amounts: list[str], table: Table, options: ReadOptions, notes: Notes
) -> pl.Series:
    """`amounts` are the columns that a total may sum. The names are as the source has them."""
    roles = [r for r in NAME_ROLES if r in table.layout.columns]
    others = [name for name in rows.columns if name.startswith(("also ", "mark "))]
    if not roles or rows.is_empty():
        return pl.repeat(False, len(rows), eager=True)
    cells = {role: rows[role].unique().drop_nulls().cast(pl.String) for role in [*roles, *others]}
    labels = {role: _labels(cells[role], [cells[r] for r in roles]) for role in roles}
    if not amounts and not any(map(any, labels.values())):
        return pl.repeat(False, len(rows), eager=True)
    names = rows.select(_without_blanks(rows[role], cells[role]) for role in cells)
    blank = {role: names[role].is_null().to_numpy() for role in cells}
    sellers = [blank[role] for role in cells if role not in ("manufacturer", "product")]
    unsupplied = np.all(sellers, axis=0) if sellers else np.zeros(len(rows), bool)
    gaps = [blank[role] for role in roles if role != "supplier" and not options.fill_down]
    incomplete = np.any([unsupplied, *gaps], axis=0)

    found, affixed, worded = np.zeros(len(rows), bool), np.zeros(len(rows), bool), {}
    for role, (alone, beside_known, beside_other) in labels.items():
        if alone or beside_known:
            worded[role] = among(names[role], pl.Series([*alone, *beside_known])).to_numpy()
            found |= worded[role] & incomplete
        if alone and table.layout.kind in VALUE_TABLES and role != "supplier":
            found |= among(names[role], pl.Series(alone)).to_numpy()
        if beside_other:
            affixed |= among(names[role], pl.Series(beside_other)).to_numpy()

    sums = _Sums(rows, names.select(roles), amounts)
    suspect = np.any([unsupplied, *worded.values()], axis=0)
    if amounts and "supplier" in roles and len(roles) > 1 and (unsupplied & ~found).any():
        equal, several = sums.equal(suspect)
        found |= unsupplied & equal & affixed
        for alike in _by_addition(names.select(roles[:-1]), unsupplied, found):
            if equal[alike].all() and several[alike].any() and len(alike) > 1:
                found[alike] = True
        found |= unsupplied & equal & sums.repeats_names()
    if not options.exact_names and len(roles) > 1:
        for role, flags in worded.items():
            found |= _among_names(names, role, flags & ~found, suspect, sums, table, rows, notes)
        if "supplier" in roles and amounts:
            found |= _unknown_word(names, suspect, sums)
    return pl.Series(found)


def has_totals(names: Iterable[Iterable[str]]) -> bool:
    """Whether reading may take a name in one of these columns for a total."""
    columns = [packed(list(column)) for column in names]
    return any(any(_labels(cells, columns)[:2]) for cells in columns)


def _labels(cells: pl.Series, columns: list[pl.Series]) -> tuple[list[str], list[str], list[str]]:
    """Cells with a word for a total: alone, beside a name of `columns`, and beside other text."""
    texts = cells.filter(cells.str.contains(_NO_CODE))  # the next pattern is slow
    texts = texts.filter(texts.str.contains(_ANYWHERE))
    summed = {text: name for text in texts if not is_total(text) and (name := summed_name(text))}
    known: set[str] = set()
    for names in columns if summed else ():
        typed = names.str.starts_with(TYPED)
        keys = name_keys(names.filter(~typed))
        known.update(keys.filter(keys.is_in(list(summed.values()))))
        known.update(map(cell_key, unpacked(names.filter(typed))))
    return (
        list(filter(is_total, texts)),
        [text for text, name in summed.items() if name in known],
        [text for text, name in summed.items() if name not in known],
    )


def _without_blanks(cells: pl.Series, texts: pl.Series) -> pl.Series:
    blanks = texts.filter(texts.str.strip_chars() == "")
    return renamed(cells, dict.fromkeys(blanks)).alias(cells.name)


def _by_addition(names: pl.DataFrame, unsupplied: Flags, found: Flags) -> list[list[int]]:
    """Rows that add one text to the name above, as "Bearing yhteensä" does, by that text."""
    chosen, groups = unsupplied & ~found, defaultdict(list)
    for cells in names:
        above = cells.cast(pl.String).scatter(np.flatnonzero(unsupplied), None).forward_fill()
        pairs = zip(unpacked(cells.filter(chosen)), unpacked(above.filter(chosen)), strict=True)
        for row, (own, last) in zip(np.flatnonzero(chosen).tolist(), pairs, strict=True):
            added = text_of(own).replace(text_of(last), "", 1)
            if added != text_of(own) and added.strip().replace(" ", "").isalpha():
                groups[added].append(row)
    return list(groups.values())


def _among_names(
    names: pl.DataFrame,
    role: str,
    worded: Flags,
    suspect: Flags,
    sums: "_Sums",
    table: Table,
    rows: pl.DataFrame,
    notes: Notes,
) -> Flags:
    """Totals in rows that are otherwise whole, where the word may be a firm's or a part's name."""
    if not worded.any():
        return worded
    sure = where(names[role], lambda cell: _SURE.fullmatch(cell_key(cell))).to_numpy() & worded
    weak = worded & ~sure
    equal, several = sums.equal(suspect)
    closing = sums.closes_a_group(role, suspect)
    if not weak.any() or (equal[weak].all() and ((several & suspect).any() or weak.sum() > 1)):
        return worded
    if sums.is_given(weak) and not equal[weak].any():
        return sure
    if closing[weak].all() or equal[weak].any():
        place = table.layout.place
        notes.doubt(
            "total",
            f"{{names}} in the {role} column may stand for a total.",
            f"Each counts as a real {role}.",
            f"If it is a total, leave its rows out with {argument('drop')}.",
            effect="false_source" if role == "supplier" else "rows",
            source=place.label,
            unit=place.unit,
            lines=rows[LINE].filter(weak).to_list(),
            role=role,
            names=map(text_of, unpacked(distinct(names[role].filter(weak)))),
        )
    return sure


def _unknown_word(names: pl.DataFrame, suspect: Flags, sums: "_Sums") -> Flags:
    """A "supplier" that ends each of its groups with the group's sum, in a language we lack."""
    last = (
        names["supplier"].filter(sums.closes_a_group("supplier", suspect) & ~suspect).drop_nulls()
    )
    for label in last.mode().sort().head(1):
        own = (names["supplier"] == label).fill_null(False).to_numpy()
        if (last == label).sum() == own.sum() >= max(2, 0.9 * sums.groups(own | suspect)):
            equal, several = sums.equal(own | suspect)
            # Quotas of 25, 25 and 50 add up too, but to the same figure each time.
            varied = any(len(np.unique(numbers[own])) > 1 for numbers in sums.numbers)
            if equal[own].all() and several[own].any() and varied:
                return own
    return np.zeros(len(names), bool)


class _Sums:
    def __init__(self, rows: pl.DataFrame, names: pl.DataFrame, amounts: list[str]) -> None:
        self.names, self.amounts = names, [rows[name] for name in amounts]

    @cached_property
    def numbers(self) -> list[NDArray[np.float64]]:
        found = []
        for cells in self.amounts:
            texts = distinct(cells)
            numbers = pl.Series(list(map(as_number, unpacked(texts))), dtype=pl.Float64)
            found.append(looked_up(cells, texts, numbers).fill_null(0).to_numpy())
        return found

    def is_given(self, chosen: Flags) -> bool:
        return any(numbers[chosen].any() for numbers in self.numbers)

    def _starts(self, roles: Sequence[str], totals: Flags) -> Flags:
        """The rows of data at which one of these names changes."""
        data = np.flatnonzero(~totals)
        starts = np.zeros(len(totals), bool)
        starts[data[:1]] = True
        for role in roles:
            codes = self.names[role].gather(data).forward_fill().to_physical().fill_null(0)
            starts[data[1:]] |= np.diff(codes.to_numpy()) != 0
        return starts

    def repeats_names(self) -> Flags:
        """Where the manufacturer and the product are empty, or those of the row above."""
        return ~self._starts(self.names.columns[:-1], np.zeros(len(self.names), bool))

    def groups(self, totals: Flags) -> int:
        return int(self._starts(self.names.columns[:-1], totals).sum())

    def closes_a_group(self, role: str, totals: Flags) -> Flags:
        """Where the row above has the same other names, or some of them, and the row below not."""
        others = [other for other in self.names.columns if other != role]
        starts = self._starts(others, np.zeros_like(totals))
        return np.append((starts | totals)[1:], True) & ~starts

    def equal(self, totals: Flags) -> tuple[Flags, Flags]:
        """Where an amount is the sum of a group of the data above; and of several rows of it."""
        position, roles = np.arange(len(totals)), self.names.columns
        after_total = ~totals & np.append(True, totals[:-1])
        levels = [[], roles[:2], *([role] for role in roles)]
        counts = np.append(0, np.cumsum(~totals))
        equal, several = np.zeros_like(totals), np.zeros_like(totals)
        for starts in [after_total, *(self._starts(level, totals) for level in levels)]:
            first = np.maximum.accumulate(np.where(starts, position, 0))
            for numbers in self.numbers:
                running = np.append(0, np.cumsum(np.where(totals, 0, numbers)))
                fits = (abs(running[:-1] - running[first] - numbers) < _ROUNDING) & (numbers != 0)
                equal |= fits
                several |= fits & (counts[:-1] - counts[first] > 1)
        return equal, several
