"""What `rss.read` returns: a network, and what was noticed while reading it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from rss.model.columns import COLUMNS, STATUS_COLUMNS
from rss.model.network import Flags, SupplyNetwork
from rss.model.result import JsonObject, Record, Result
from rss.model.survey import Survey, value_columns

# In side tables alone: the manufacturer of a part that is listed without one. Its values hold for
# each product of that name that has no value under its own manufacturer.
EVERY_MANUFACTURER = ""
_CELL_CHARACTERS = 30_000  # fits a spreadsheet's cell

# What is wrong with the answer if the assumption of a doubt is. The worst come first.
Effect = Literal[
    "whole_network",  # a column may have the wrong role
    "false_source",  # a supplier or a supply edge may not be real, or two suppliers may be one
    "disruption",  # a supplier may be disrupted, though it counts as operating
    "chain",  # a cascade may run where it should not, or stop where it should go on
    "hidden_source",  # a product may have more sources than it shows
    "values",  # costs, weights or times may be wrong
    "rows",  # rows were left out, or may not be data
    "none",
]


@dataclass(frozen=True)
class Doubt(Record):
    """Something in the input that may have been misread, however many files show it."""

    kind: str  # such as "placeholder"
    message: str  # the next four as one text, which is among the reading's warnings
    seen: str
    where: str  # files and lines; empty for names that may stand anywhere
    assumed: str
    fix: str  # the argument or the change that decides it
    effect: Effect
    affected: int  # products; for a disruption suppliers, for a chain firms, else rows
    # The names that it touches, the worst first, each with its own `affected`.
    names: dict[str, int] = field(default_factory=dict)


class _DoubtRow(NamedTuple):
    """A row of the table of doubts. The fields are its headers."""

    rank: int
    effect: Effect
    affected: int
    kind: str
    name: str
    affected_by_name: int | None
    where: str
    seen: str
    assumed: str
    fix: str


@dataclass(frozen=True)
class Reading(Result):
    """A network as it was read from its sources, with the warnings and doubts about them."""

    network: SupplyNetwork
    # The input has only side tables, so it updates the values of a stored network by id or name.
    # `network` then holds just what they name, with no supply edges.
    attributes_only: bool = False
    skipped_rows: int = 0
    warnings: tuple[str, ...] = ()
    details: JsonObject = field(default_factory=dict)  # further keys of `rss load --json`
    # Columns that were plainly meant for rss but were left out, each with the reason.
    unreadable: dict[str, str] = field(default_factory=dict)
    # Files, sheets or rows that may hold supply rows but were not read. They stop a replacing load.
    left_out: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()  # the warnings in parts, the worst for the answer first
    doubt_summary: tuple[str, ...] = ()  # a sentence for each effect that they have together
    # The options that it was read with, and the headers that they are for. None with no options.
    recipe: JsonObject | None = None
    # The input has a table of shipments, even an empty one. It then replaces the stored ones.
    lists_shipments: bool = False

    @classmethod
    def of(cls, network: SupplyNetwork) -> Reading:
        """Make a network that was built in Python ready to load.

        Args:
            network: Its flags, costs or weights count as not given if all have the default value.
        """
        # If any supplier is disrupted, each of the others is stated to operate.
        network = network.replace(disrupted=network.disrupted)
        at_default = []
        for name, column in COLUMNS.items():
            if column.strict and (getattr(network, name) == column.default).all():
                at_default.append(name)
        return cls(network.replace(**dict.fromkeys(at_default)))

    @property
    def stated(self) -> dict[str, Flags]:
        """Where the input gave a value. A reload writes only those, so others survive it."""
        return {name: self.network.is_given(name) for name in self.network.given}

    def review_table(self) -> dict[str, list[object]]:
        """Return the doubts as columns, with a row for each name that one touches, worst first."""
        rows = []
        for rank, doubt in enumerate(self.doubts, 1):
            rows += _rows_of(rank, doubt)
        headers = enumerate(_DoubtRow._fields)
        return {header: [row[position] for row in rows] for position, header in headers}

    def to_dict(self) -> JsonObject:
        """Return what was read, as `rss load --dry-run --json` prints it."""
        return {
            **self.network.counts(),
            "skipped_rows": self.skipped_rows,
            "warnings": list(self.warnings),
            **self.details,
            "doubt_summary": list(self.doubt_summary),
            "doubts": [doubt.to_dict() for doubt in self.doubts],
        }


def _rows_of(rank: int, doubt: Doubt) -> list[_DoubtRow]:
    """Make a row for each name of a doubt. `where` and `seen` are long, so they stand once."""
    whole = _DoubtRow(
        rank=rank,
        effect=doubt.effect,
        affected=doubt.affected,
        kind=doubt.kind,
        name="",
        affected_by_name=None,
        where=_for_a_cell(doubt.where),
        seen=_for_a_cell(doubt.seen),
        assumed=_for_a_cell(doubt.assumed),
        fix=_for_a_cell(doubt.fix),
    )
    rows: list[_DoubtRow] = []
    for name, affected in doubt.names.items():
        row = whole._replace(name=name, affected_by_name=affected)
        if rows:
            row = row._replace(where="", seen="")
        rows.append(row)
    return rows or [whole]


def _for_a_cell(text: str) -> str:
    """Cut a text to fit a cell, and replace the bytes of a file's name that are no text."""
    return text[:_CELL_CHARACTERS].encode(errors="replace").decode()


def is_a_survey(reading: Reading) -> bool:
    """Tell whether a reading says nothing but something about suppliers."""
    network = reading.network
    has_more = network.products or network.manufacturers or network.items or network.shipments
    return reading.attributes_only and not has_more


def survey_of(table: SupplyNetwork) -> Survey:
    """Return all suppliers of a side table, with the values that it gives."""
    return Survey(table.suppliers, answers_of(table), table.currencies.get("recovery_cost"))


def answers_of(table: SupplyNetwork) -> dict[str, dict[str, float]]:
    """Return the values of each supplier that has any, by its id.

    One that is marked as stopped, and has no chance or share, is wholly and certainly down.
    """
    values: dict[str, dict[str, float]] = {}
    for supplier in np.flatnonzero(table.disrupted).tolist():
        values[table.suppliers[supplier]] = {name: COLUMNS[name].default for name in STATUS_COLUMNS}
    for column in table.given.keys() & value_columns():
        for key, value in zip(table.suppliers, table.given[column].tolist(), strict=True):
            if not math.isnan(value):
                values.setdefault(key, {})[column] = value
    return values
