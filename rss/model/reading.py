"""What a loader hands to the graph: a network, and what was noticed while reading it."""

from dataclasses import dataclass, field
from typing import Any

from rss.model.columns import COLUMNS
from rss.model.doubt import Doubt
from rss.model.network import Flags, SupplyNetwork
from rss.model.result import Result

# In side tables alone: the manufacturer of a part that is listed without one. Its values hold for
# each product of that name that has no value under its own manufacturer.
EVERY_MANUFACTURER = ""
_DOUBT_HEADERS = (
    "rank", "effect", "affected", "kind", "name", "affected_by_name",
    "where", "seen", "assumed", "fix",
)  # fmt: skip
_CELL_CHARACTERS = 30_000  # fits a spreadsheet's cell


@dataclass(frozen=True)
class Reading(Result):
    """The result of `rss.read`."""

    network: SupplyNetwork
    # The input has only side tables, so it updates the values of a stored network by id or name.
    # `network` then holds just what they name, with no supply edges.
    attributes_only: bool = False
    skipped_rows: int = 0
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)  # further keys of `rss load --json`
    # Columns that were plainly meant for rss but were left out, each with the reason.
    unreadable: dict[str, str] = field(default_factory=dict)
    # Files, sheets or rows that may hold supply rows but were not read. They stop a replacing load.
    left_out: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()  # the warnings in parts, the worst for the answer first
    doubt_summary: tuple[str, ...] = ()  # a sentence for each effect that they have together
    # The options that it was read with, and the headers that they are for. None with no options.
    recipe: dict[str, Any] | None = None

    @classmethod
    def of(cls, network: SupplyNetwork) -> "Reading":
        """A network made in Python, ready to load.

        Args:
            network: Its flags, costs or weights count as not given if all have the default value.
        """
        changes: dict[str, Any] = {"disrupted": network.disrupted}
        for name, column in COLUMNS.items():
            if column.strict and (getattr(network, name) == column.default).all():
                changes[name] = None
        return cls(network.replace(**changes))

    @property
    def stated(self) -> dict[str, Flags]:
        """Where the input gave a value. A reload writes only those, so others survive it."""
        return {name: self.network.is_given(name) for name in self.network.given}

    def review_table(self) -> dict[str, list[Any]]:
        """The doubts as columns, with a row for each name that one touches; the worst first."""
        rows = []
        for rank, doubt in enumerate(self.doubts, 1):
            texts = (doubt.where, doubt.seen, doubt.assumed, doubt.fix)
            # A file's name may hold bytes that are no text.
            cut = [text[:_CELL_CHARACTERS].encode(errors="replace").decode() for text in texts]
            for name, count in doubt.names.items() or [("", None)]:
                rows.append((rank, doubt.effect, doubt.affected, doubt.kind, name, count, *cut))
                cut[:2] = "", ""  # these are long, and stand once
        return {header: [row[i] for row in rows] for i, header in enumerate(_DOUBT_HEADERS)}

    def to_dict(self) -> dict[str, Any]:
        """What was read, as `rss load --dry-run --json` prints it."""
        summary = {"skipped_rows": self.skipped_rows, "warnings": list(self.warnings)}
        doubts = {
            "doubt_summary": list(self.doubt_summary),
            "doubts": [doubt.to_dict() for doubt in self.doubts],
        }
        return self.network.counts() | summary | self.details | doubts
