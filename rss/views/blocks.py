"""What a view is made of. All text in a block is plain, and each renderer keeps it so."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rss.arguments import either

if TYPE_CHECKING:
    from rss.model.network import SupplyNetwork

_NUMBER = re.compile(r"([-+−<]?[\d,.]+(e[-+]?\d+)?%?|-?)( → ([\d,.]+|no stop|-))?")


@dataclass(frozen=True)
class Text:
    """A sentence or a heading."""

    text: str
    strong: bool = False
    indent: int = 0  # levels


@dataclass(frozen=True)
class Caution:
    """Something that may make the result wrong."""

    text: str


class Cell(str):
    """A text for a table, which a page may set as `lines` with small `notes` below them."""

    lines: Sequence[str]
    notes: Sequence[str]

    def __new__(cls, *lines: str, notes: Iterable[str] = ()) -> Cell:
        notes = list(filter(None, notes))
        cell = super().__new__(cls, "; ".join(lines) + f" ({'; '.join(notes)})" * bool(notes))
        cell.lines, cell.notes = lines, notes
        return cell


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    hidden: int = 0  # further rows that are left out
    flags: str = "--top N, or --json"  # that show them

    @classmethod
    def of(cls, columns: Mapping[str, Iterable[str]], total: int = 0, **more: Any) -> Table:
        """From header -> cells. `total` counts the rows that are left out too."""
        rows = list(zip(*columns.values(), strict=True))
        return cls(list(columns), rows, max(total - len(rows), 0), **more)

    def is_numeric(self, column: int) -> bool:
        return all(_NUMBER.fullmatch(row[column]) for row in self.rows)


Block = Text | Caution | Table
View = Iterator[Block]
GAP = Text("")  # between paragraphs


@dataclass(frozen=True)
class Options:
    """How much to show, and what a result does not know about itself."""

    name: str | None = None  # of the network
    top: int | None = None  # rows per list
    in_full: bool = False
    line: int = 120  # columns to fit
    network: SupplyNetwork | None = None  # has the names where a result holds only ids
    reasons: Any = None  # for a plan: what `rss.explain` gave
    leads: Any = None  # for a plan: what `rss.alternatives` gave

    @property
    def subject(self) -> str:
        return f"network {self.name}" if self.name else "the network"


def more(hidden: int, flags: str = "--json", indent: int = 0) -> Iterator[Text]:
    if hidden > 0:
        how = either(flags, "to_frame(), or to_dict()")
        yield Text(f"... and {hidden:,} more ({how})", indent=indent)
