"""The suppliers, products, manufacturers and supply edges that rows name, and each one's values.

Many rows may name one entity. `Entities` knows which row names which, and so can give each entity
its value in a column, and find the rows that disagree. All of it works on arrays, with no Python
object for a row.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rss.io.cells.text import text_of, tidy_text
from rss.io.detect.column_roles import ROW_KIND
from rss.io.formats.grid import unpack
from rss.io.join.ids import best_spelling
from rss.io.options import KEYS
from rss.io.rows import (
    CELLS,
    CellValue,
    column,
    converted,
    distinct,
    looked_up,
    only,
    place_of,
    stacked,
    unpacked,
)
from rss.messages import input_network as messages
from rss.model.columns import COLUMNS, DATE_COLUMNS, Entity
from rss.model.dates import date_of

Positions = NDArray[np.int32] | NDArray[np.intp]
_POSITION = "position"
_STEP = 2**18  # rows at a time, where NumPy would make a 64-bit copy of them all


class Conflict(NamedTuple):
    """Rows that give an entity another value than its first row does.

    Attributes:
        entities: The positions of the entities that have such rows.
        example: A message that shows the first such row, and counts the other entities.
    """

    entities: list[int]
    example: str


@dataclass(frozen=True)
class Entities:
    """All entities of one kind, in the network's order, and the rows about each.

    Attributes:
        of: Their kind.
        keys: A row for each entity, with the ids that make it up in the columns `KEYS[of]`.
        rows: The rows that name them.
        of_row: The position of each row's entity, or -1 if it has none.
    """

    of: Entity
    keys: pl.DataFrame
    rows: pl.DataFrame
    of_row: Positions

    def __len__(self) -> int:
        """Count the entities."""
        return len(self.keys)

    def ids(self, positions: Positions | None = None) -> list[str]:
        """Return the ids of all entities, or of some. A product gives its part's name."""
        ids = self.keys[KEYS[self.of][-1]]
        return unpacked(ids if positions is None else ids[positions])

    def also_described_by(self, tables: Sequence[pl.DataFrame], roles: list[str]) -> Entities:
        """Return the same entities with some roles of their own rows, and of side tables."""
        if not tables:
            return self
        own = only(self.rows, roles).with_columns(pl.Series(_POSITION, self.of_row, pl.Int32))
        return self._with_rows([own, *self._matching_rows(tables, roles)])

    def described_only_by(self, tables: Sequence[pl.DataFrame], roles: list[str]) -> Entities:
        """Return the same entities with some roles of side tables, in place of their own rows."""
        return self._with_rows(self._matching_rows(tables, roles))

    def _matching_rows(
        self, tables: Sequence[pl.DataFrame], roles: list[str]
    ) -> list[pl.DataFrame]:
        """Give each row of the tables its entity. A row with no manufacturer counts for each."""
        keys = self.keys.with_columns(pl.int_range(pl.len(), dtype=pl.Int32).alias(_POSITION))
        matching = []
        for rows in tables:
            shared = [key for key in KEYS[self.of] if key in rows]
            joined = rows.join(keys.select(*shared, _POSITION), shared, maintain_order="left")
            matching.append(only(joined, [*roles, _POSITION]))
        return matching

    def _with_rows(self, frames: list[pl.DataFrame]) -> Entities:
        """Return the same entities with other rows, each of which holds its entity's position."""
        rows = stacked(frames)
        return Entities(self.of, self.keys, rows, rows[_POSITION].to_numpy())

    def first_values(self, role: str) -> pl.Series:
        """Return each entity's value in the first of its rows that has one, or null."""
        first_rows = pl.Series(self._first_rows(role)).replace(len(self.rows), None)
        return self.rows[role].gather(first_rows)

    def _is_given(self, role: str) -> NDArray[np.bool_]:
        """Tell for each row whether it has an entity, and a value in a column."""
        return self.rows[role].is_not_null().to_numpy() & (self.of_row >= 0)

    def _first_rows(self, role: str) -> Positions:
        """Return each entity's first row with a value, or the number of rows if it has none."""
        row_numbers = np.arange(len(self.rows), dtype=np.int32)
        row_numbers[~self._is_given(role)] = len(self.rows)
        return self._least(row_numbers, len(self.rows))

    def _least(self, numbers: Positions, default: int) -> Positions:
        """Return the least among the numbers of each entity's rows, and at most `default`."""
        least = np.full(len(self) + 1, default, np.int32)  # the last is for rows of no entity
        for start in range(0, len(numbers), _STEP):
            step = slice(start, start + _STEP)
            np.minimum.at(least, self.of_row[step], numbers[step])
        return least[:-1]

    def least_values(self, role: str) -> list[CellValue]:
        """Return each entity's first value in sorted order, whatever the order of the rows."""
        texts = distinct(self.rows[role])
        cells = unpacked(texts)
        sort_keys = [(text_of(cell), repr(cell)) for cell in cells]  # repr tells 1 from "1"
        order = sorted(range(len(cells)), key=lambda position: sort_keys[position])
        no_value = len(order)
        rank_of_text = pl.Series(np.argsort(order), dtype=pl.Int32)
        rank_of_row = looked_up(self.rows[role], texts, rank_of_text).fill_null(no_value)
        least_ranks = self._least(rank_of_row.to_numpy(), no_value)
        value_by_rank = [cells[position] for position in order] + [None]
        return [value_by_rank[rank] for rank in least_ranks.tolist()]

    def conflict(
        self, role: str, subject: str | None, key: Callable[[CellValue], object] | None = None
    ) -> Conflict | None:
        """Find the rows that give an entity another value than its first row does.

        Args:
            role: The column.
            subject: What the message calls the column, such as "country". None is for names.
            key: Values for which this gives the same result do not conflict.
        """
        first_rows = self._first_rows(role)
        others = self._rows_unlike_first(role, self.rows[role], first_rows)
        if len(others) > 0 and key:
            others = self._rows_unlike_first(role, converted(self.rows, role, key), first_rows)
        if len(others) == 0:
            return None
        affected = np.unique(self.of_row[others]).tolist()
        row = int(others[0])
        entity = int(self.of_row[row])
        example = messages.entity_has_two_values(
            entity=self.of,
            ids=[unpack(key) for key in self.keys.row(entity)],
            column=subject,
            first=self._value_at(role, int(first_rows[entity])),
            second=self._value_at(role, row),
            further_entities=len(affected) - 1,
        )
        return Conflict(affected, example)

    def _rows_unlike_first(self, role: str, values: pl.Series, first_rows: Positions) -> Positions:
        """Return the rows with a cell in `role` whose value is not that of the entity's first."""
        numbers = values.to_physical().fill_null(0).to_numpy()
        first_numbers = numbers.take(first_rows, mode="clip")
        return np.flatnonzero(self._is_given(role) & (numbers != first_numbers[self.of_row]))

    def _value_at(self, role: str, row: int) -> messages.ValueAtPlace:
        """Return a row's value as text, with where it stands."""
        cell = self.rows[role][row]
        if role in COLUMNS and COLUMNS[role].kind == "flag":
            cell = bool(cell)
        elif role in DATE_COLUMNS:
            cell = str(date_of(cell))
        elif isinstance(cell, str):
            cell = unpack(cell)
        return messages.ValueAtPlace(text_of(cell), place_of(self.rows, row))

    def shown_names(self) -> list[str]:
        """Return the name to show for each firm, or nothing if no column gives names."""
        role = f"{self.of}_name"
        if role not in self.rows:
            return []
        is_verbatim = ROW_KIND in self.rows
        pairs = pl.DataFrame({"entity": self.of_row, "name": self.rows[role]}).drop_nulls().unique()
        spellings = defaultdict(set)
        for entity, name in zip(pairs["entity"], unpacked(pairs["name"]), strict=True):
            spellings[entity].add(name if is_verbatim else tidy_text(name))
        names = self.ids()
        for entity in range(len(names)):
            if entity in spellings:
                names[entity] = best_spelling(spellings[entity])
        return names


def find_named(rows: pl.DataFrame, role: Entity) -> Entities:
    """Find the suppliers, the manufacturers or the parts' names that rows hold, sorted by id."""
    cells = column(rows, role)
    ids = distinct(cells).sort().cast(CELLS)
    positions = pl.int_range(len(ids), dtype=pl.Int32, eager=True)
    of_row = looked_up(cells, ids, positions).fill_null(-1).to_numpy()
    return Entities(role, pl.DataFrame({role: ids}), rows, of_row)


def find_pairs(of: Entity, first: Entities, second: Entities) -> Entities:
    """Find the distinct pairs of two entities in the same rows, sorted.

    A product is a pair of a manufacturer and a part. A supply edge is one of a supplier and a
    product.
    """
    # A pair's code is first * len(second) + second, in the smallest type that holds it. The
    # steps work in place, since there is a code for each row.
    largest = (len(first) + 1) * (len(second) + 1)
    code_type = np.min_scalar_type(-1 - largest)  # a signed one, for the -1
    codes = first.of_row.astype(code_type)
    codes *= len(second)
    codes += second.of_row
    codes[(first.of_row < 0) | (second.of_row < 0)] = -1

    known = pl.Series(codes).unique().sort().to_numpy()
    known = known[known >= 0]
    of_row = np.searchsorted(known, codes, "right").astype(np.int32)
    of_row -= 1
    firsts, seconds = np.divmod(known.astype(np.int64), max(1, len(second)))
    keys = first.keys[firsts].hstack(second.keys[seconds]).select(KEYS[of])
    return Entities(of, keys, first.rows, of_row)
