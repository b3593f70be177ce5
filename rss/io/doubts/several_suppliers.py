"""Cells that name several suppliers, and would count as one firm."""

import re
from collections import defaultdict

import polars as pl

from rss.arguments import either
from rss.io.checks.cells import cell_key
from rss.io.notes import Notes
from rss.io.rows import name_keys, unpacked

# The clearest first. A firm's name hardly ever holds one of `_CLEAR`, but often one of the others.
_SIGNS = ("|", "｜", ";", "；")
_CLEAR = (*_SIGNS, "\n", " or ", " and/or ", " oder ", " ou ", " или ", "または", "或者")
_LIKELY = (" / ", " + ", " o ", " eller ", " lub ", " nebo ", " veya ", " 또는 ", "或")
_POSSIBLE = (
    " OR ",
    " of ",
    "、",
    "，",
    "／",
    "/",
    ",",
    " & ",
    " and ",
    " und ",
    " et ",
    " y ",
    "+",
)
_SEPARATORS = (*_CLEAR, *_LIKELY, *_POSSIBLE)
_FORM = (
    r"(?:ltd|limited|inc|llc|plc|corp|corporation|co|gmbh|ag|kg|s\.?a|sas|sarl|s\.?p\.?a|s\.?r\.?l|"
    r"b\.?v|n\.?v|ab|oy|k\.?k|ltda|pvt|pty)\.?"
)
_FIRM = re.compile(rf"(?i).*\w{{2}}.* {_FORM}|.{{2,}}(?:株式会社|有限公司)|株式会社.{{2,}}")
_ONLY_FORMS = re.compile(rf"(?i)(?:\W*{_FORM}\b)+\W*")
# What goes on with the name before it: a legal form, an address, a remark.
_CONTINUATION = re.compile(
    rf"{_ONLY_FORMS.pattern}|\W*|[(&].*|(?:c/o|attn|p\.? ?o\.? box)\b.*|\d+\w?,? \w.*|.*\w \d+\w?"
)
_ENTITY = re.compile(r"&#?\w{2,6};")


def report_lists(spellings: pl.Series, notes: Notes) -> None:
    """`spellings` are the distinct supplier cells, with their line breaks."""
    candidates = unpacked(spellings.filter(spellings.str.contains_any(list(_SEPARATORS))))
    known = set(unpacked(name_keys(spellings))) if candidates else set()
    lists = defaultdict(list)
    for cell in candidates:
        text = _ENTITY.sub("", cell)
        if found := next((s for s in _SEPARATORS if s in text and _is_list(text, s, known)), None):
            lists[found].append(cell)
    if lists:
        marks = [s if s.strip().isalpha() or s == " / " else s.strip(" ") for s in lists]
        python = f"split={marks[0] if len(marks) == 1 else marks!r}"
        notes.doubt(
            "several_in_one_cell",
            "Some cells seem to name several suppliers: {names}.",
            "Each counts as one.",
            either(" ".join(f"--split {mark!r}" for mark in marks), python) + " separates them.",
            effect="hidden_source",
            names=[cell for cells in lists.values() for cell in cells],
        )


def _is_list(text: str, separator: str, known: set[str]) -> bool:
    parts = [part.strip() for part in text.split(separator) if part.strip()]
    if len(parts) < 2:
        return False
    if separator in _POSSIBLE and parts[-1] in parts[0].split()[1:]:
        return False  # a firm's long and short name
    alone = sum(cell_key(part) in known for part in parts)
    firms = [part for part in parts if _FIRM.fullmatch(part) and not _ONLY_FORMS.fullmatch(part)]
    if alone >= 2 or len(firms) >= 2:
        return True
    if separator in _POSSIBLE or all(map(_CONTINUATION.fullmatch, parts[1:])):
        return alone > 0 and separator in _SIGNS
    return separator in _CLEAR or alone > 0
