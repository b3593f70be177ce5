"""Columns that hold each distinct value once, so that cleaning costs per value and not per row."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from operator import is_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rss.errors import InputError
from rss.io import limits
from rss.io.formats.grid import Place
from rss.model.network import Flags

Codes = NDArray[np.int32]
Selection = NDArray[Any]  # flags or positions


class BadValueError(Exception):
    """Why one value cannot be read. `Rows.convert` adds where it stands."""


class Encoder:
    """Builds a column from batches of cells."""

    def __init__(self) -> None:
        self._codes: dict[Any, int] = defaultdict(count().__next__)
        self._batches: list[Codes] = [np.empty(0, np.int32)]

    def add(self, cells: Iterable[Any]) -> Encoder:
        self._batches.append(np.fromiter(map(self._codes.__getitem__, cells), np.int32))
        return self

    def column(self) -> Column:
        return Column(list(self._codes), np.concatenate(self._batches))


@dataclass(frozen=True)
class Column:
    values: list[Any]  # distinct; None stands for an empty cell
    codes: Codes  # each row's position in `values`

    @staticmethod
    def of(cells: Iterable[Any]) -> Column:
        return Encoder().add(cells).column()

    @staticmethod
    def constant(value: Any, length: int) -> Column:
        return Column([value], np.zeros(length, np.int32))

    @staticmethod
    def concat(columns: Sequence[Column]) -> Column:
        if len(columns) == 1:
            return columns[0]
        starts = np.cumsum([0] + [len(column.values) for column in columns], dtype=np.int32)
        codes = np.concatenate([c.codes + at for c, at in zip(columns, starts, strict=False)])
        return Column([], codes).recoded([value for column in columns for value in column.values])

    def __getitem__(self, row: int) -> Any:
        return self.values[self.codes[row]]

    def recoded(self, values: list[Any]) -> Column:
        """The same rows with a new value for each old one."""
        if len(values) == len(self.values) and all(map(is_, values, self.values)):
            return self
        new = Column.of(values)
        return Column(new.values, new.codes[self.codes])

    def map(self, function: Callable[[Any], Any]) -> Column:
        return self.recoded([None if value is None else function(value) for value in self.values])

    def where(self, test: Callable[[Any], Any]) -> Flags:
        passed = [value is not None and bool(test(value)) for value in self.values]
        return np.array(passed, bool)[self.codes]

    def filled(self) -> Flags:
        return self.codes != (self.values.index(None) if None in self.values else -1)

    def take(self, rows: Selection) -> Column:
        """Some rows, without the values that only the others had."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        if used.all():
            return Column(self.values, codes)
        values = [self.values[code] for code in np.flatnonzero(used).tolist()]
        return Column(values, (np.cumsum(used, dtype=np.int32) - 1)[codes])

    def only(self, rows: Flags) -> Column:
        """Empty in all other rows."""
        codes = np.where(rows, self.codes, np.int32(len(self.values)))
        return Column([], codes).recoded([*self.values, None]).take(np.arange(len(codes)))


@dataclass(frozen=True)
class Rows:
    """Columns by role, and where each row came from."""

    columns: dict[str, Column]
    places: Column
    lines: Codes

    @staticmethod
    def of(columns: dict[str, Column], place: Place, lines: Codes) -> Rows:
        return Rows(columns, Column.constant(place, len(lines)), lines)

    @staticmethod
    def concat(parts: Sequence[Rows]) -> Rows:
        roles = dict.fromkeys(role for part in parts for role in part.columns)
        return Rows(
            {role: Column.concat([part[role] for part in parts]) for role in roles},
            Column.concat([part.places for part in parts]),
            np.concatenate([part.lines for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, role: str) -> Column:
        return self.columns[role] if role in self.columns else Column.constant(None, len(self))

    def at(self, row: int | np.integer[Any]) -> str:
        return self.places[int(row)].at(self.lines[row])

    def with_columns(self, **columns: Column) -> Rows:
        return replace(self, columns=self.columns | columns)

    def select(self, roles: Iterable[str]) -> Rows:
        return replace(self, columns={r: self.columns[r] for r in roles if r in self.columns})

    def take(self, rows: Selection) -> Rows:
        if rows.dtype == bool and rows.all():
            return self
        columns = {role: column.take(rows) for role, column in self.columns.items()}
        return Rows(columns, self.places.take(rows), self.lines[rows])

    def convert(self, role: str, function: Callable[[Any], Any]) -> Column:
        """A column with each value converted; a bad one is reported at its first row."""
        column, converted = self[role], []
        try:
            for value in column.values:
                converted.append(None if value is None else function(value))
        except BadValueError as error:
            row = np.argmax(column.codes == len(converted))
            raise InputError(f"{self.at(row)}: {error}") from None
        return column.recoded(converted)

    def spread(self, role: str, lists: Column) -> Rows:
        """Each row once for each item of its tuple in `lists`, which becomes its `role`."""
        tuples = [value or (None,) for value in lists.values]
        sizes = np.array([len(items) for items in tuples], np.int64)
        repeats = sizes[lists.codes]
        limits.check_shape("The input, with one row for each supplier,", int(repeats.sum()), 1)
        source = np.repeat(np.arange(len(self)), repeats)
        offset = np.arange(len(source)) - (np.cumsum(repeats) - repeats)[source]
        items = Column.of(item for items in tuples for item in items)
        spread = self.take(source).with_columns(
            **{role: items.take((np.cumsum(sizes) - sizes)[lists.codes[source]] + offset)}
        )
        if "spend" not in self.columns:
            return spread
        return spread.with_columns(spend=spread["spend"].only(offset == 0))  # it was spent once
