"""What a reading has to say besides the network."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from rss.progress import Progress, silent

SHOWN = 10  # examples in a sentence
KEPT = 1_000  # examples in the JSON summary
_QUOTED_CHARACTERS = 120


@dataclass
class Notes:
    progress: Progress = silent
    warnings: list[str] = field(default_factory=list)
    tables: list[dict[str, Any]] = field(default_factory=list)
    skipped: list[dict[str, Any]] = field(default_factory=list)
    merged_spellings: list[dict[str, Any]] = field(default_factory=list)
    likely_twins: list[dict[str, Any]] = field(default_factory=list)
    placeholders: list[dict[str, Any]] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)
    left_out_columns: list[str] = field(default_factory=list)  # the reason for each
    unread: list[str] = field(default_factory=list)  # for `Reading.left_out`
    filtered_rows: int = 0
    rows_without_supplier: int = 0

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def leave_out(self, column: str, problem: str, *, meant: bool = True) -> None:
        """A column that the user did not name cannot be read. `meant`: it is plainly ours."""
        self.warn(sentence := f"{problem} Until then {column} is left out.")
        self.left_out_columns.append(problem)
        if meant:
            self.unreadable.setdefault(column, sentence)

    def not_read(self, label: str, why: str) -> None:
        """Supply rows may be missing. Only the end of the label is kept, so that the next export
        of the same report, under another name or in another folder, gives the same phrase."""
        sheet = re.search(r" \[(.*)\]$", label)
        phrase = f"{f'sheet {quoted(sheet[1])}' if sheet else PurePath(label).name}: {why}"
        repeats = sum(earlier.startswith(phrase) for earlier in self.unread)
        self.unread.append(phrase + f" ({repeats + 1})" * bool(repeats))

    def details(self) -> dict[str, Any]:
        """The further keys of `rss load --json`."""
        return {
            "rows_without_supplier": self.rows_without_supplier,
            "filtered_rows": self.filtered_rows,
            "tables": self.tables,
            "skipped": self.skipped,
            "merged_spellings": self.merged_spellings[:KEPT],
            "likely_twins": self.likely_twins[:KEPT],
            "placeholders": self.placeholders[:KEPT],
        }


def quoted(value: object) -> str:
    """A user's text in quotes, cut where it would drown the message."""
    text = str(value)
    return repr(text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "...")


def some(items: Sequence[object], shown: int = SHOWN, joint: str = ", ") -> str:
    """'a, b and 40 more'."""
    more = f" and {len(items) - shown:,} more" if len(items) > shown else ""
    return joint.join(map(str, items[:shown])) + more


def some_quoted(items: Iterable[object], shown: int = SHOWN) -> str:
    return some([quoted(item) for item in items], shown)


def numbered(unit: str, numbers: Sequence[int]) -> str:
    """'line 4', 'lines 4, 9'."""
    return f"{unit}{'' if len(numbers) == 1 else 's'} {some(numbers)}"
