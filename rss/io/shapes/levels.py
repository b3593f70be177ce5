"""How an indented bill of materials shows the depth of each row.

There are four notations:

    number    0, 1, 2, 2, 1 in one column, perhaps with dots, as SAP's .1 and ..2
    outline   1, 1.1, 1.1.1, 1.2
    steps     a column for each level, of which a row fills one
    indent    spaces or marks before the part's name

This module recognises them. `tables/indented_bills.py` then finds each row's parent.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from rss.io.detect.headers import header_key
from rss.io.detect.item_headers import meaning_of
from rss.io.shapes.line_numbers import is_line_header

# The word "level", and what may stand before it in a header.
_LEVEL = (
    "level|lvl|lev|lv|depth|indent(?:ure|ation)?|hierarchy|ebene|stufe|niveau|niv|n[ií]vel|livello"
    "|nivå|poziom|úroveň|seviye|уровень|レベル|階層|层级|层次|阶层|層級|階次|레벨"
)
_OF_A_BILL = "[em]?bom|explosion|expl|assembly|structure|indent(?:ure|ed)?|item|part|tree|構成"
_OF_A_BILL += "|stücklisten|auflösungs|struktur|baukasten"
_HEADER = re.compile(
    rf"(?:{_OF_A_BILL})?(?:{_LEVEL})(?:no|nr|number|code|id|bom|d?e?nomenclature|d[eé]\w*)?"
)
# The header of one of the steps: "Level 2", "L2" or "2".
_STEP_HEADER = re.compile(rf"(?:(?:bom)?(?:{_LEVEL})|l)?(\d\d?)")
# The cells of the notation "number": "2", "..2" and "L2", or marks alone, as in "**".
_NUMBERED = re.compile(rf"(?:{_LEVEL}|l)?([.…*+>_\s-]*)(\d{{1,9}})(?:[.,]0)?[.\s]*", re.IGNORECASE)
_MARKS = re.compile(r"[.…*+>_\s-]+")
_OUTLINE = re.compile(r"\d{1,6}(?:[.,-]\d{1,6})*\.?")
_INDENT = re.compile(r"[\s.·>*+|│├└─-]*")
_ZERO_BEFORE_POINT = re.compile(r"^0[.,](?=[1-9])")  # a spreadsheet turns the level .1 into 0.1
_DECIMAL = re.compile(r"\d+[.,]\d+")
_FRACTION = re.compile(r"0[.,]0\d+")
_REVISION = re.compile("^(rev|ver)(no)?$|revision|version|révision|issue|release|index$|版")
_LEAST_SHARE = 0.7  # of the filled cells must fit a notation

Notation = Literal["number", "outline", "steps", "indent"]


@dataclass(frozen=True)
class Levels:
    """The notation of a table's levels, and the positions of the columns that hold them."""

    notation: Notation
    columns: tuple[int, ...]

    def depth(self, cells: Sequence[str]) -> int | None:
        """Return the depth of a row with these cells in `columns`, or None if they show none.

        Only the order of depths counts. An indent of four spaces has the depth 4.
        """
        if self.notation == "steps":
            filled = [step for step, cell in enumerate(cells) if cell.strip()]
            return filled[0] if len(filled) == 1 else None
        written = cells[0]
        if self.notation == "indent":
            return len(written) - len(unindented(written)) if written.strip() else None
        if self.notation == "outline":
            return _depth_in_outline(written.strip())
        return _depth_by_number(written.strip())


def _depth_in_outline(cell: str) -> int | None:
    """Return 3 for "1.2.1", 0 for "0", and None for a cell that is no outline number."""
    if not _OUTLINE.fullmatch(cell):
        return None
    if cell == "0":
        return 0
    return len(_segments(cell))


def _depth_by_number(cell: str) -> int | None:
    """Return 2 for "2", "..2", "L2" or "**", and None for a cell that is no level."""
    numbered = _NUMBERED.fullmatch(_ZERO_BEFORE_POINT.sub(".", cell))
    if numbered:
        return int(numbered[2])
    if _MARKS.fullmatch(cell):
        return len(cell.replace("…", "...").replace(" ", ""))
    return None


def unindented(text: str) -> str:
    """Return a part's name without the spaces or marks that indent it."""
    return _INDENT.sub("", text, count=1)


def find_levels(
    headers: Sequence[str], rows: list[list[str]], product: int | None
) -> Levels | None:
    """Return the columns that make a tree of a table's first rows, if any do.

    Args:
        headers: The table's headers.
        rows: Its first rows, with the cells as they were written.
        product: The position of the column of parts, if it is known.
    """
    for levels in _candidates(headers, rows, product):
        depths = []
        for row in rows:
            cells = [row[position] for position in levels.columns]
            if "".join(cells).strip():
                depths.append(levels.depth(cells))
        known = [depth for depth in depths if depth is not None]
        if len(known) >= _LEAST_SHARE * len(depths) and _is_tree(known, levels.notation):
            return levels
    return None


def _candidates(headers: Sequence[str], rows: list[list[str]], product: int | None) -> list[Levels]:
    """List the columns that may hold levels, the likeliest first."""
    keys = [header_key(header[:100]) for header in headers]
    headed = [position for position, key in enumerate(keys) if _HEADER.fullmatch(key)]
    steps = [position for position, key in enumerate(keys) if _STEP_HEADER.fullmatch(key)]
    candidates = []
    if len(steps) > 1:
        candidates.append(Levels("steps", tuple(steps)))
    for position in [*headed, *range(len(headers))]:
        cells = [row[position].strip() for row in rows if row[position].strip()]
        if is_outline(cells) and (position in headed or _may_be_outline(headers[position], cells)):
            candidates.append(Levels("outline", (position,)))
        elif position in headed or "..2" in cells:
            candidates.append(Levels("number", (position,)))
    if product is not None and not _has_dots_in_names([row[product] for row in rows]):
        candidates.append(Levels("indent", (product,)))
    return candidates


def _has_dots_in_names(parts: list[str]) -> bool:
    """Tell a few names such as ".NET licence" from a tree that is indented by dots."""
    indented = [part for part in parts if part.strip() and unindented(part) != part]
    have_one_dot = all(part == "." + unindented(part) for part in indented)
    return have_one_dot and 2 * len(indented) <= len(parts)


def _may_be_outline(header: str, cells: list[str]) -> bool:
    """Tell a column with no header of levels from revisions 1.0, 1.1 and amounts 0.00, 0.01."""
    if is_line_header(header):
        return True
    meaning = meaning_of(header)
    if _REVISION.search(header_key(header)) or (meaning and meaning.name != "part"):
        return False
    return not all(map(_DECIMAL.fullmatch, cells)) and not any(map(_FRACTION.fullmatch, cells))


def find_unnamed_levels(rows: list[list[str]], supplier: int) -> Levels | None:
    """Return a column of levels under any header, if the supplier's column bears it out.

    It does if the rows with no supplier are exactly those that would have components.
    """
    is_made = [not row[supplier].strip() for row in rows]
    if sum(is_made) < 2:
        return None
    for position in range(len(rows[0])):
        levels = Levels("number", (position,))
        depths = [levels.depth([row[position]]) for row in rows]
        known = [depth for depth in depths if depth is not None]
        has_components = [below > depth for depth, below in pairwise(known)]
        if has_components == is_made[:-1] and _is_tree(known, levels.notation):
            return levels
    return None


def _is_tree(depths: list[int], notation: Notation) -> bool:
    """Tell whether depths start at the top, and mostly go down by one level at a time."""
    steps_down = [below - depth for depth, below in pairwise(depths) if below > depth]
    if not steps_down:
        return False
    if notation == "indent":  # numbers that are set flush right are indented by any width
        return len(set(steps_down)) == 1 and depths[0] == min(depths)
    mostly_by_one = steps_down.count(1) * 3 >= len(steps_down) * 2
    return mostly_by_one and depths[0] <= max(1, min(depths))


def _segments(cell: str) -> list[str]:
    """Split an outline number. Zeros at the end do not count, so 1.2.0 is 1.2."""
    segments = re.split("[.,-]", cell.rstrip("."))
    while len(segments) > 1 and int(segments[-1]) == 0:
        segments.pop()
    return segments


def is_outline(cells: list[str]) -> bool:
    """Tell whether cells run like 1, 1.1, 1.1.1, 1.2, where each continues a number above it."""
    numbers = [_segments(cell) for cell in cells if _OUTLINE.fullmatch(cell)]
    if not numbers or len(numbers) < _LEAST_SHARE * len(cells):
        return False
    if numbers[0] not in (["0"], ["1"], ["10"]):
        return False
    # A spreadsheet turns the level .1 into 0.1, which is followed by ..2 and not by 0.1.1.
    if any(cell.startswith("..") for cell in cells):
        return False
    counts_from_one = False
    for above, number in pairwise(numbers):
        parent = number[:-1]
        if above[: len(parent)] != parent:
            return False
        if len(number) > len(above) and int(number[-1]) in (1, 10):
            counts_from_one = True
    return counts_from_one
