"""The suppliers, products and manufacturers that rows name, and each one's value in a column."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rss.io.checks.cells import text_of, tidy_text
from rss.io.checks.spellings import best_spelling
from rss.io.detect.column_roles import ROW_KIND
from rss.io.notes import Notes, quoted
from rss.io.rows import Column, Rows, Selection
from rss.model.names import fold
from rss.model.network import Flags


@dataclass(frozen=True)
class Nodes:
    """The suppliers, products or manufacturers, in the network's order, and the rows about each."""

    role: str
    ids: list[str]
    rows: Rows
    of_row: Selection  # each row's node, or -1

    def values(self, role: str, key: Callable[[Any], Any] | None = None) -> "Values":
        """Each node's value in a column, and the rows that disagree with it."""
        column = self.rows[role]
        given = np.flatnonzero(column.filled() & (self.of_row >= 0))
        first = np.full(len(self.ids), len(self.rows))
        np.minimum.at(first, self.of_row[given], given)
        codes = (column.map(key) if key else column).codes
        return Values(self, column, first, given[codes[given] != codes[first[self.of_row[given]]]])

    def names(self, notes: Notes) -> list[str]:
        role = f"{self.role}_name"
        if role not in self.rows.columns:
            return self.ids
        values = self.values(role, fold)
        if len(values.disagreeing):
            notes.warn(f"{values.conflict('names')}. One is shown; they count as one {self.role}.")
        spellings = defaultdict(set)
        for node, code in set(zip(self.of_row.tolist(), values.column.codes.tolist(), strict=True)):
            if (name := values.column.values[code]) is not None:
                spellings[node].add(name if ROW_KIND in self.rows.columns else tidy_text(name))
        return [best_spelling(spellings.get(i) or [name]) for i, name in enumerate(self.ids)]


@dataclass(frozen=True)
class Values:
    nodes: Nodes
    column: Column
    first: Selection  # each node's first row with a value, or one past the last row
    disagreeing: Selection

    @property
    def stated(self) -> Flags:
        return self.first < len(self.nodes.rows)

    def per_node(self, default: Any) -> list[Any]:
        codes = np.append(self.column.codes, -1)[self.first]
        return list(map([*self.column.values, default].__getitem__, codes.tolist()))

    def least(self) -> list[Any]:
        """Each node's first value in sorted order, so that the order of rows does not count."""
        ordered = sorted(self.column.values, key=lambda v: (v is None, text_of(v), repr(v)))
        rank = {value: position for position, value in enumerate(ordered)}
        ranks = np.array([rank[value] for value in self.column.values])[self.column.codes]
        least = np.full(len(self.nodes.ids) + 1, len(ordered))  # the last is for rows of no node
        np.minimum.at(least, self.nodes.of_row, ranks)
        return list(map([*ordered, None].__getitem__, least[:-1].tolist()))

    def conflict(self, what: str) -> str:
        nodes, row = self.nodes, int(self.disagreeing[0])
        node = nodes.of_row[row]
        one, other = (
            f"{quoted(text_of(self.column[r]))} ({nodes.rows.at(r)})"
            for r in (self.first[node], row)
        )
        others = len(np.unique(nodes.of_row[self.disagreeing])) - 1
        more = f", and so {'has' if others == 1 else 'have'} {others:,} more" if others else ""
        return f"The {nodes.role} {quoted(nodes.ids[node])} has two {what}, {one} and {other}{more}"


def find_nodes(rows: Rows, role: str, ids: list[str] | None = None) -> Nodes:
    column = rows[role]
    if ids is None:
        filled = [code for code, value in enumerate(column.values) if value is not None]
        filled.sort(key=column.values.__getitem__)
        ids = list(map(column.values.__getitem__, filled))
        of_value = np.full(len(column.values), -1)
        of_value[filled] = np.arange(len(filled))
    else:
        position = {name: index for index, name in enumerate(ids)}
        of_value = np.array([position.get(value, -1) for value in column.values], np.int64)
    return Nodes(role, ids, rows, of_value[column.codes])


def find_products(rows: Rows, manufacturers: Nodes) -> tuple[Nodes, list[str], Selection]:
    parts = find_nodes(rows, "product")
    needs = (parts.of_row >= 0) & (manufacturers.of_row >= 0)
    pairs = manufacturers.of_row[needs] * len(parts.ids) + parts.of_row[needs]
    distinct, product = np.unique(pairs, return_inverse=True)
    owner, part = np.divmod(distinct, max(1, len(parts.ids)))
    of_row = np.full(len(rows), -1)
    of_row[needs] = product
    names = [parts.ids[index] for index in part.tolist()]
    return Nodes("product", names, rows, of_row), names, owner
