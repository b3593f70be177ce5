"""What the names and the values of a graph's properties suggest.

The headers that `rss/io` knows count here too. The words of labels and relationship types are in
`rss/io/detect/graph_words.py`, since graphs that are saved as files have them as well.
"""

import re
from typing import NamedTuple

from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration

from rss.graph.guessing.inventory import PropertyValues
from rss.graph.store.schema import StoredValue
from rss.io.detect.graph_words import listed
from rss.io.detect.headers import header_key
from rss.io.detect.item_headers import days_in_period, means
from rss.messages import mapping_guesses as messages
from rss.model.columns import COLUMNS, DATE_COLUMNS, ITEM_COLUMNS

# Any word of a flag that says whether a source counts, and the statuses of one that does not.
IN_FORCE = listed("approved active qualified valid current enabled certified")
OUT_OF_FORCE = listed(
    "blocked expired ended terminated cancelled canceled inactive obsolete rejected draft suspended"
)

# Too loose for a file's header, but worth a guess that the user will check.
_LOOSE_NAMES = {"stock_days": ("cover", "coverage"), "recovery_cost": ("cost of recovery",)}
# What the meaning of a header is in `rss/io`, by the column that it gives.
_MEANINGS = {
    "quantity": ("quantity", "amount"),
    "on_hand": ("unrestricted", "on_hand"),
    "use_per_day": ("use",),
    "demand_per_day": ("sales", "demand", "volume"),
    "unit_value": ("margin", "bare_margin", "sales_price", "price"),
    "order_quantity": ("order_quantity", "amount"),
    "due_on": ("due_on", "date"),
    "counted_on": ("counted_on", "snapshot", "date"),
    "valid_from": ("valid_from",),
    "valid_to": ("valid_to",),
    "unit": ("unit",),
    "status": ("stock_type", "status"),
}
_DATES = ("due_on", "counted_on", "valid_from", "valid_to")
_TEXTS = ("unit", "status")
_NUMBER_AS_TEXT = re.compile(r" *-?[0-9][0-9.,]* *")
_RATES = ("use_per_day", "demand_per_day")
_IN_WORDS = {
    **{name: column.meaning for name, column in (COLUMNS | ITEM_COLUMNS).items()},
    "on_hand": "units in stock",
    "order_quantity": "units that a customer has ordered",
    "due_on": "the day of an order",
    "counted_on": "the day on which the stock was counted",
    "valid_from": "the first day on which a line counts",
    "valid_to": "the last day on which a line counts",
    "unit": "the unit of measure",
    "status": "whether the stock can be used",
}


class FoundProperty(NamedTuple):
    """A property that seems to hold a column, and the days in its period if it is a rate."""

    name: str
    days: float = 1.0


def are_numbers(values: list[StoredValue]) -> bool:
    """Tell whether all values are numbers or durations. LOAD CSV leaves a number as text."""
    filled = [value for value in values if value != ""]
    return bool(filled) and all(map(_is_number, filled))


def _is_number(value: StoredValue) -> bool:
    """Tell whether a value is a number in any form. In Python a flag is one too, but not here."""
    if isinstance(value, str):
        return bool(_NUMBER_AS_TEXT.fullmatch(value))
    return type(value) in (int, float, Duration)


def are_durations(values: list[StoredValue]) -> bool:
    """Tell whether any value is one of Neo4j's durations."""
    return any(isinstance(value, Duration) for value in values)


def are_dates(values: list[StoredValue]) -> bool:
    """Tell whether all values are Neo4j's dates, with or without a time."""
    return all(isinstance(value, Date | DateTime) for value in values)


def _may_hold(column: str, values: list[StoredValue]) -> bool:
    """Tell whether values are of the type that a column needs."""
    if column in DATE_COLUMNS:
        return are_dates(values)
    if column in _DATES:
        return are_dates(values) or isinstance(values[0], str)
    if column in _TEXTS:
        return isinstance(values[0], str)
    return are_numbers(values)


def are_points(values: list[StoredValue]) -> bool:
    """Tell whether all values are Neo4j's points."""
    return all(isinstance(value, Point) for value in values)


def property_for(column: str, properties: PropertyValues) -> FoundProperty | None:
    """Return the property whose name and values fit a column best, or None if none fits."""
    fitting = [name for name, values in properties.items() if _may_hold(column, values)]
    headers = COLUMNS[column].headers if column in COLUMNS else ()
    for header in (column, *headers, *_LOOSE_NAMES.get(column, ())):
        for name in fitting:
            if header_key(name) == header_key(header):
                return FoundProperty(name)
    for meaning in _MEANINGS.get(column, ()):
        for name in fitting:
            if means(name, meaning):
                return FoundProperty(name, days_in_period(name) if column in _RATES else 1.0)
    return None


def column_guess(holder: str, name: str, column: str) -> str:
    """Put into words the guess that a property of a label or type gives a column."""
    return messages.guessed_column(holder, name, column, _IN_WORDS[column])
