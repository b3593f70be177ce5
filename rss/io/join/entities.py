"""The suppliers, products, manufacturers and edges that rows name, and each one's values."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rss.io.checks.cells import text_of, tidy_text
from rss.io.checks.spellings import best_spelling
from rss.io.detect.column_roles import ROW_KIND
from rss.io.formats.grid import unpack
from rss.io.notes import Notes
from rss.io.options import KEYS
from rss.io.rows import (
    CELLS,
    column,
    converted,
    distinct,
    looked_up,
    only,
    place_of,
    stacked,
    unpacked,
)
from rss.model.columns import COLUMNS, Entity
from rss.model.names import fold
from rss.wording import quoted

Positions = NDArray[np.integer[Any]]
_POSITION = "position"
_STEP = 2**18  # rows at a time, where NumPy would make a 64-bit copy of them all


@dataclass(frozen=True)
class Entities:
    """All entities of one kind, in the network's order, and the rows about each."""

    of: Entity
    keys: pl.DataFrame  # the ids that make up each one, in the columns `KEYS[of]`
    rows: pl.DataFrame
    of_row: Positions  # each row's entity, or -1

    def __len__(self) -> int:
        return len(self.keys)

    def ids(self, chosen: Any = slice(None)) -> list[str]:
        """Of a product, its part name."""
        return unpacked(self.keys[KEYS[self.of][-1]][chosen])

    def described_by(
        self, tables: list[pl.DataFrame], roles: list[str], own: bool = True
    ) -> "Entities":
        """With the rows of side tables too. A row with no manufacturer counts for every one."""
        if own and not tables:
            return self
        parts = [
            only(self.rows, roles).with_columns(pl.Series(_POSITION, self.of_row, pl.Int32))
        ] * own
        keys = self.keys.with_columns(pl.int_range(pl.len(), dtype=pl.Int32).alias(_POSITION))
        for rows in tables:
            on = [key for key in KEYS[self.of] if key in rows]
            found = rows.join(keys.select(*on, _POSITION), on, maintain_order="left")
            parts.append(only(found, [*roles, _POSITION]))
        rows = stacked(parts)
        return Entities(self.of, self.keys, rows, rows[_POSITION].to_numpy())

    def values(
        self, role: str, key: Callable[[Any], Any] | None = None
    ) -> tuple[pl.Series, "Conflict | None"]:
        """Each entity's first value in a column, and any rows whose `key` differs from that."""
        cells = self.rows[role]
        given = cells.is_not_null().to_numpy() & (self.of_row >= 0)
        rows = np.arange(len(cells), dtype=np.int32)
        rows[~given] = len(cells)
        first = self._least(rows, len(cells))
        values = cells.gather(pl.Series(first).replace(len(cells), None))

        def differing(compared: pl.Series) -> Positions:
            numbers = compared.to_physical().fill_null(0).to_numpy()
            return np.flatnonzero(
                given & (numbers != numbers.take(first, mode="clip")[self.of_row])
            )

        others = differing(cells)
        if len(others) and key:
            others = differing(converted(self.rows, role, key))
        return values, Conflict(self, role, first, others) if len(others) else None

    def _least(self, numbers: Positions, most: int) -> Positions:
        """The least number among each entity's rows."""
        least = np.full(len(self) + 1, most, np.int32)  # the last is for rows of no entity
        for start in range(0, len(numbers), _STEP):
            np.minimum.at(least, self.of_row[start : start + _STEP], numbers[start : start + _STEP])
        return least[:-1]

    def least(self, role: str) -> list[Any]:
        """Each entity's first value in sorted order, so that the order of rows does not count."""
        known = distinct(self.rows[role])
        cells = unpacked(known)
        order = sorted(range(len(cells)), key=lambda i: (text_of(cells[i]), repr(cells[i])))
        ranks = looked_up(self.rows[role], known, pl.Series(np.argsort(order), dtype=pl.Int32))
        least = self._least(ranks.fill_null(len(order)).to_numpy(), len(order))
        ordered = [*map(cells.__getitem__, order), None]
        return list(map(ordered.__getitem__, least.tolist()))

    def names(self, notes: Notes) -> list[str] | None:
        """The names to show, where a column gives them."""
        role = f"{self.of}_name"
        if role not in self.rows:
            return None
        if conflict := self.values(role, fold)[1]:
            notes.warn(f"{conflict.words('names')}. One is shown; they count as one {self.of}.")
        pairs = pl.DataFrame({"entity": self.of_row, "name": self.rows[role]}).drop_nulls().unique()
        spellings = defaultdict(set)
        for entity, name in zip(pairs["entity"], unpacked(pairs["name"]), strict=True):
            spellings[entity].add(name if ROW_KIND in self.rows.columns else tidy_text(name))
        return [best_spelling(spellings.get(i) or [name]) for i, name in enumerate(self.ids())]


@dataclass(frozen=True)
class Conflict:
    """Rows that give an entity another value than its first row does."""

    entities: Entities
    role: str
    first: Positions  # each entity's first row with a value
    rows: Positions

    def affected(self) -> list[int]:
        return np.unique(self.entities.of_row[self.rows]).tolist()

    def words(self, what: str) -> str:
        entities, row = self.entities, int(self.rows[0])
        entity = int(entities.of_row[row])
        one, other = (
            f"{quoted(self._shown(r))} ({place_of(entities.rows, r)})"
            for r in (int(self.first[entity]), row)
        )
        others = len(self.affected()) - 1
        more = f", and so {'has' if others == 1 else 'have'} {others:,} more" if others else ""
        ids = [quoted(unpack(key)) for key in entities.keys.row(entity)]
        name = f"from {ids[2]} to {ids[1]}" if entities.of == "supply edge" else ids[-1]
        return f"The {entities.of} {name} has two {what}, {one} and {other}{more}"

    def _shown(self, row: int) -> str:
        cell = self.entities.rows[self.role][row]
        if self.role in COLUMNS and COLUMNS[self.role].kind == "flag":
            return text_of(bool(cell))
        return text_of(unpack(cell) if isinstance(cell, str) else cell)


def find_named(rows: pl.DataFrame, role: Entity) -> Entities:
    """The suppliers, the manufacturers or the part names, sorted."""
    ids = distinct(column(rows, role)).sort().cast(CELLS)
    positions = pl.int_range(len(ids), dtype=pl.Int32, eager=True)
    of_row = looked_up(column(rows, role), ids, positions).fill_null(-1).to_numpy()
    return Entities(role, pl.DataFrame({role: ids}), rows, of_row)


def find_pairs(of: Entity, first: Entities, second: Entities) -> Entities:
    """Products are pairs of a manufacturer and a part; edges of a supplier and a product."""
    codes = first.of_row.astype(np.min_scalar_type(-1 - (len(first) + 1) * (len(second) + 1)))
    codes *= len(second)
    codes += second.of_row
    codes[(first.of_row < 0) | (second.of_row < 0)] = -1
    known = pl.Series(codes).unique().sort().to_numpy()
    known = known[known >= 0]
    of_row = np.searchsorted(known, codes, "right").astype(np.int32)
    of_row -= 1
    left, right = np.divmod(known.astype(np.int64), max(1, len(second)))
    return Entities(
        of, first.keys[left].hstack(second.keys[right]).select(KEYS[of]), first.rows, of_row
    )
