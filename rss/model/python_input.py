"""Checks on the rows, names and values that a program hands to a network."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rss.errors import InputError
from rss.model.columns import COLUMNS, Column
from rss.model.names import did_you_mean


def checked_column(name: str) -> Column:
    if name not in COLUMNS:
        raise InputError(
            f"There is no column {name!r}{did_you_mean(name, COLUMNS)}. "
            f"The columns are {', '.join(COLUMNS)}."
        )
    return COLUMNS[name]


def checked_values(column: Column, values: Any, count: int, *, gaps: bool) -> NDArray[np.float64]:
    """A read-only copy. With `gaps`, None and NaN stand for a value that is not given."""
    try:
        numbers = np.array(values, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"Every {column.name} must be {column.allowed}, not text.") from None
    if numbers.shape != (count,):
        raise InputError(f"{column.name} needs {count} values, one for each {column.of}.")
    if column.kind == "flag":
        numbers = np.abs(np.sign(numbers))
    wrong = ~(np.isfinite(numbers) & (numbers >= 0) & (numbers <= column.most))
    if gaps:
        wrong &= ~np.isnan(numbers)
    if wrong.any():
        place = int(wrong.argmax())
        raise InputError(
            f"Every {column.name} must be {column.allowed}, "
            f"but the one at position {place} is {numbers[place]:g}."
        )
    numbers.setflags(write=False)
    return numbers


def checked_names(field: str, values: Any, count: int, *, unique: bool) -> tuple[str, ...]:
    several = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
    names = tuple(map(_name, values)) if several else ()
    if len(names) != count or not all(names):
        raise InputError(f"{field} needs a list of {count} names, in the network's order.")
    if unique and len(set(names)) < count:
        twin = Counter(names).most_common(1)[0][0]
        raise InputError(f"{field} holds the id {twin!r} twice. Give each an id of its own.")
    return names


def checked_rows(rows: Iterable[Any]) -> Iterator[tuple[str, str, str]]:
    """(manufacturer, product, supplier) as texts; the supplier is "" where there is none."""
    for number, row in enumerate(rows, 1):
        is_row = isinstance(row, Iterable) and not isinstance(row, str | bytes | Mapping)
        if len(cells := tuple(map(_name, row)) if is_row else ()) != 3:
            raise InputError(
                f"Row {number} is {row!r:.80}, not (manufacturer, product, supplier). "
                "For a data frame or a table with other columns, use rss.read."
            )
        manufacturer, product, supplier = cells
        if not (manufacturer and product):
            lacking = "product" if manufacturer else "manufacturer"
            raise InputError(f"Row {number} has no {lacking}. Fill it in, or leave the row out.")
        yield manufacturer, product, supplier


def _name(value: Any) -> str:
    """A column of numbers with a gap in it arrives as floats, so 7.0 is "7"."""
    if isinstance(value, str):
        return str(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):  # pandas' own gaps
        return ""
    if isinstance(value, Real) and not isinstance(value, int | np.integer):
        number = float(value)
        return "" if np.isnan(number) else str(int(number) if number.is_integer() else value)
    return str(value)
