"""How an indented bill of materials shows the depth of each row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from rss.io.detect.headers import header_key

_LEVEL = (
    "level|lvl|lev|lv|depth|indent(?:ure|ation)?|hierarchy|ebene|stufe|niveau|niv|n[ií]vel|livello"
    "|nivå|poziom|úroveň|seviye|уровень|レベル|階層|层级|层次|阶层|層級|階次|레벨"
)
_OF_A_BILL = "[em]?bom|explosion|expl|assembly|structure|indent(?:ure|ed)?|item|part|tree|構成"
_OF_A_BILL += "|stücklisten|auflösungs|struktur|baukasten"
_HEADER = re.compile(
    rf"(?:{_OF_A_BILL})?(?:{_LEVEL})(?:no|nr|number|code|id|bom|d?e?nomenclature|d[eé]\w*)?"
)
_STEP_HEADER = re.compile(rf"(?:(?:bom)?(?:{_LEVEL})|l)?(\d\d?)")
_NUMBERED = re.compile(rf"(?:{_LEVEL}|l)?([.…*+>_\s-]*)(\d{{1,9}})(?:[.,]0)?[.\s]*", re.IGNORECASE)
_MARKS = re.compile(r"[.…*+>_\s-]+")
_OUTLINE = re.compile(r"\d{1,6}(?:[.,-]\d{1,6})*\.?")
INDENT = re.compile(r"[\s.·>*+|│├└─-]*")

Notation = Literal["number", "outline", "steps", "indent"]


@dataclass(frozen=True)
class Levels:
    notation: Notation
    columns: tuple[int, ...]

    def depth(self, cells: Sequence[str]) -> int | None:
        """Of a row with these cells in `columns`. Only the order of depths counts."""
        cell = cells[0].strip()
        if self.notation == "steps":
            filled = [i for i, step in enumerate(cells) if step.strip()]
            return filled[0] if len(filled) == 1 else None
        if self.notation == "indent":
            return len(cells[0]) - len(unindented(cells[0])) if cell else None
        if self.notation == "outline":
            return len(_segments(cell)) - (cell == "0") if _OUTLINE.fullmatch(cell) else None
        if found := _NUMBERED.fullmatch(re.sub(r"^0[.,](?=[1-9])", ".", cell)):  # Excel's .1
            return int(found[2])
        return len(cell.replace("…", "...").replace(" ", "")) if _MARKS.fullmatch(cell) else None


def unindented(text: str) -> str:
    return INDENT.sub("", text, count=1)


def find_levels(
    headers: Sequence[str], rows: list[list[str]], product: int | None
) -> Levels | None:
    """The columns that make a tree of the first rows, whose cells are as they were written."""
    keys = [header_key(header[:100]) for header in headers]
    named = [i for i, key in enumerate(keys) if _HEADER.fullmatch(key)]
    steps = tuple(i for i, key in enumerate(keys) if _STEP_HEADER.fullmatch(key))
    candidates = [Levels("steps", steps)] * (len(steps) > 1)
    for i in [*named, *range(len(headers))]:
        cells = [row[i].strip() for row in rows if row[i].strip()]
        if is_outline(cells):
            candidates.append(Levels("outline", (i,)))
        elif i in named or any(re.fullmatch(r"\.\.2", cell) for cell in cells):
            candidates.append(Levels("number", (i,)))
    candidates += [Levels("indent", (product,))] if product is not None else []
    for levels in candidates:
        written = [[row[i] for i in levels.columns] for row in rows]
        depths = [levels.depth(cells) for cells in written if "".join(cells).strip()]
        known = [depth for depth in depths if depth is not None]
        if len(known) >= 0.7 * len(depths) and _is_tree(known, levels.notation):
            return levels
    return None


def find_unnamed_levels(rows: list[list[str]], supplier: int) -> Levels | None:
    """A column of any header, if just the rows that it gives components have no supplier."""
    is_made = [not row[supplier].strip() for row in rows]
    for position in range(len(rows[0])) if sum(is_made) > 1 else ():
        levels = Levels("number", (position,))
        depths = [depth for row in rows if (depth := levels.depth([row[position]])) is not None]
        rises = [after > before for before, after in pairwise(depths)]
        if rises == is_made[:-1] and _is_tree(depths, levels.notation):
            return levels
    return None


def _is_tree(depths: list[int], notation: Notation) -> bool:
    rises = [after - before for before, after in pairwise(depths) if after > before]
    if notation == "indent":  # numbers that are set flush right rise by any width
        return len(set(rises)) == 1 and depths[0] == min(depths)
    return bool(rises) and rises.count(1) * 3 >= len(rises) * 2 and depths[0] <= max(1, min(depths))


def _segments(cell: str) -> list[str]:
    found = re.split("[.,-]", cell.rstrip("."))
    while len(found) > 1 and not int(found[-1]):  # 1.0, and 1.2.0
        found.pop()
    return found


def is_outline(cells: list[str]) -> bool:
    """1, 1.1, 1.1.1, 1.2: each number continues one that is still open above it."""
    numbers = [_segments(cell) for cell in cells if _OUTLINE.fullmatch(cell)]
    if len(numbers) < 0.7 * len(cells) or not numbers or numbers[0] not in (["0"], ["1"], ["10"]):
        return False
    inner = [(above, one) for above, one in pairwise(numbers) if len(one) > 1]
    firsts = [one for above, one in inner if len(one) > len(above)]
    is_counted = any(int(one[-1]) in (1, 10) for one in firsts)
    continues = all(above[: len(one) - 1] == one[:-1] for above, one in inner)
    # A spreadsheet turns the level .1 into 0.1, which is followed by ..2 and not by 0.1.1.
    return is_counted and continues and not any(cell.startswith("..") for cell in cells)
