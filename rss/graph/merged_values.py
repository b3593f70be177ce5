"""Whose value counts when several names are one supplier.

A merge follows this rule, and so does each later load that lists more than one of the names.
"""

from collections.abc import Mapping, Sequence

from rss.graph.dates import as_stored
from rss.model.columns import COLUMNS, DATE_COLUMNS, SPREAD_OF, STATUS_COLUMNS

# What is known under one name, by column or attribute. A value that was not given is absent.
NameValues = Mapping[str, object]

OWN_ATTRIBUTE = "the attribute "  # put before the key of an attribute that is named like a column
_TIME_OF_SPREAD = {spread: time for time, spread in SPREAD_OF.items()}


def deciding_name(key: str, names: Sequence[NameValues]) -> int:
    """Return the position of the name whose value of a column or attribute the firm gets.

    The kept name comes first in `names`. Usually the first name that has a value decides, but what
    describes a stop comes from a name that is stopped. The deciding name may have no value, and
    then the firm has none.
    """
    key = _goes_with(key, names)
    candidates = list(range(len(names)))
    stopped = [position for position in candidates if names[position].get("disrupted")]
    if stopped and key in STATUS_COLUMNS:
        worst = max if key == "chance" else min
        return worst(stopped, key=lambda position: _share(key, names[position]))
    if stopped and key in ("disrupted", *DATE_COLUMNS):
        candidates = stopped  # the dates of an operating name are those of a stop that is over
    elif key == "recovery_days":
        candidates = stopped + candidates
    return next((position for position in candidates if key in names[position]), candidates[0])


def _goes_with(key: str, names: Sequence[NameValues]) -> str:
    """Return the column that a value must stay together with, or else its own key.

    A range stays with its middle. So does a cell's text, which a load may keep beside its number
    as an attribute such as `supplier_recovery_days`.
    """
    column = key.removeprefix(OWN_ATTRIBUTE).removeprefix("supplier_")
    if column in COLUMNS and any(column in name for name in names):
        key = column
    return _TIME_OF_SPREAD.get(key, key)


def _share(column: str, name: NameValues) -> float:
    """Return a name's chance or output share, or the default if it has no number for that."""
    value = name.get(column)
    return value if isinstance(value, int | float) else COLUMNS[column].default


def overruled_values(
    key: str, names: Sequence[NameValues], deciding: int
) -> dict[int, tuple[str, str, str]]:
    """Return (key, the value that counts, its own value) for each name whose value is dropped.

    The names are given by position. The flag is never listed, nor what goes with another column.
    """
    if key == "disrupted" or _goes_with(key, names) != key:
        return {}
    counting = names[deciding].get(key)
    overruled = {}
    for position, name in enumerate(names):
        if name.get(key, counting) != counting:
            overruled[position] = (key, _written(key, counting), _written(key, name[key]))
    return overruled


def _written(key: str, value: object) -> str:
    """Write a value for a warning. A load holds a date as its day number."""
    if value is None:
        return "blank"
    if key in DATE_COLUMNS and isinstance(value, float):
        return str(as_stored(key, value))
    return str(value)
