"""Checks on the rows, names and values that a program hands to a `SupplyNetwork`.

Each function returns its input in the form that the network holds, or raises InputError. Files get
the much fuller checks of `rss.io`.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rss.errors import InputError
from rss.messages import network as messages
from rss.model.columns import COLUMNS, Column
from rss.model.names import near

_PANDAS_GAPS = ("NAType", "NaTType")  # known by name, since pandas need not be installed


def checked_column(name: str) -> Column:
    """Return the declared column of this name."""
    if name not in COLUMNS:
        raise InputError(messages.unknown_column(name, near(name, COLUMNS), list(COLUMNS)))
    return COLUMNS[name]


def checked_values(
    column: Column, values: ArrayLike, count: int, *, allow_gaps: bool
) -> NDArray[np.float64]:
    """Return a column's values as a read-only copy.

    Args:
        column: Says which values are valid.
        values: One for each entity.
        count: How many entities there are.
        allow_gaps: Whether None and NaN may stand for a value that is not given.
    """
    if column.kind == "date" and getattr(values, "dtype", None) != np.float64:
        values = [_as_day_number(value) for value in _items_of(values)]
    try:
        numbers = np.array(values, np.float64)
    except (TypeError, ValueError):
        raise InputError(messages.column_holds_text(column.name, column.allowed)) from None
    if numbers.shape != (count,):
        raise InputError(messages.column_has_wrong_length(column.name, count, column.of))
    if column.kind == "flag":
        numbers = np.abs(np.sign(numbers))  # any number but 0 is true, and NaN stays
    is_valid = np.isfinite(numbers) & (numbers >= 0) & (numbers <= column.most)
    if allow_gaps:
        is_valid |= np.isnan(numbers)
    if not is_valid.all():
        position = int(is_valid.argmin())
        value = float(numbers[position])
        raise InputError(
            messages.column_value_invalid(column.name, column.allowed, position, value)
        )
    numbers.setflags(write=False)
    return numbers


def _as_day_number(value: Any) -> Any:  # noqa: ANN401 (whatever a program has put in a list)
    """Turn a date, or a text such as "2027-03-01", into its day number. Leave all else as it is."""
    if type(value).__name__ in _PANDAS_GAPS:
        return None
    if isinstance(value, str | np.datetime64):
        with suppress(ValueError):
            value = date.fromisoformat(str(value)[:10])
    return value.toordinal() if isinstance(value, date) else value


def checked_names(field: str, values: object, count: int, *, unique: bool) -> tuple[str, ...]:
    """Return `count` names as texts. None may be empty, and with `unique` none may repeat."""
    names = tuple(_as_name(value) for value in _items_of(values))
    if len(names) != count or not all(names):
        raise InputError(messages.names_have_wrong_length(field, count))
    if unique and len(set(names)) < count:
        repeated, _ = Counter(names).most_common(1)[0]
        raise InputError(messages.id_given_twice(field, repeated))
    return names


def checked_attribute(name: str, values: object, suppliers: int) -> tuple[object, ...]:
    """Return the values of an attribute, of which there must be one for each supplier."""
    listed = _items_of(values)
    if len(listed) != suppliers:
        raise InputError(messages.attribute_has_wrong_length(name, suppliers))
    return listed


def checked_owners(values: ArrayLike, products: int, manufacturers: int) -> NDArray[np.int64]:
    """Return the position of each product's manufacturer."""
    owners = np.array(values, np.int64)
    is_known = (owners >= 0) & (owners < manufacturers)
    if owners.shape != (products,) or not is_known.all():
        raise InputError(messages.owners_invalid(products))
    return owners


def checked_rows(rows: Iterable[object]) -> Iterator[tuple[str, str, str]]:
    """Yield each row as (manufacturer, product, supplier). The supplier is "" if there is none."""
    for number, row in enumerate(rows, 1):
        cells = () if isinstance(row, bytes) else _items_of(row)
        if len(cells) != 3:
            raise InputError(messages.row_is_no_triple(number, repr(row)))
        manufacturer, product, supplier = map(_as_name, cells)
        if not manufacturer:
            raise InputError(messages.row_lacks_a_name(number, "manufacturer"))
        if not product:
            raise InputError(messages.row_lacks_a_name(number, "product"))
        yield manufacturer, product, supplier


def _items_of(values: object) -> tuple[object, ...]:
    """Return the items of a list, an array or the like. A text, a dict or one value has none."""
    if isinstance(values, Iterable) and not isinstance(values, str | Mapping):
        return tuple(values)
    return ()


def _as_name(value: object) -> str:
    """Turn a cell into a name, or into "" if it is empty.

    A column of numbers with a gap in it arrives as floats, so 7.0 becomes "7".
    """
    if isinstance(value, str):
        return str(value)
    if value is None or type(value).__name__ in _PANDAS_GAPS:
        return ""
    if isinstance(value, Real) and not isinstance(value, int | np.integer):
        number = float(value)
        if np.isnan(number):
            return ""
        if number.is_integer():
            return str(int(number))
    return str(value)
