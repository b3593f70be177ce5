"""What the names of a graph's labels, relationship types and properties suggest.

The headers that `rss/io` knows count here too. These are the further words that graphs use.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration

from rss.graph.guessing.inventory import PropertyValues
from rss.graph.store.schema import StoredValue
from rss.io.detect.headers import header_key, is_assembly, role_of, words
from rss.io.detect.item_headers import days_in_period, means
from rss.messages import mapping_guesses as messages
from rss.model.columns import COLUMNS, DATE_COLUMNS, ITEM_COLUMNS


def _listed(text: str) -> frozenset[str]:
    """Split a list of words."""
    return frozenset(text.split())


# The last word of a label.
FIRMS = _listed("firm company organization organisation org partner business enterprise")
ITEMS = _listed(
    "thing good goods ingredient module subassembly commodity chemical drug device model vehicle"
)
BUYERS = _listed("maker brand retailer store")
SITES = _listed("site facility factory plant mill")
PLACES = _listed("country nation city town region state province prefecture location address place")
BILL_LINES = _listed("bom bill line recipe usage position structure")
STOCKS = _listed("stock stocks stocked stores stored inventory warehouse bin holds held")

# Any word of a relationship type.
SUPPLYING = _listed(
    """supply supplies supplied supplier sell sells sold provide provides provided deliver delivers
    delivered offer offers offered ship ships source sources sourced bought buys purchased vendor
    make makes made produce produces produced manufactures manufactured liefert"""
)
NEEDING = _listed(
    """need needs needed require requires required use uses used consume consumes consumed order
    orders ordered buys purchased purchases"""
)
NO_BILL = _listed(
    """substitute substitutes alternative alternate replaces replaced supersedes superseded similar
    same equivalent related compatible variant version next previous competes"""
)
# The first word of a relationship type that leads from a parent to its part.
CONTAINING = _listed("has contains requires needs uses consists made composed includes depends")

# Any word of a flag that says whether a source counts, and the statuses of one that does not.
IN_FORCE = _listed("approved active qualified valid current enabled certified")
OUT_OF_FORCE = _listed(
    "blocked expired ended terminated cancelled canceled inactive obsolete rejected draft suspended"
)
IDS = _listed("id no nr number code key sku uuid ref duns lifnr matnr")
NAMES = ("name", "title", "label", "description")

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


def has_word(name: str, vocabulary: Collection[str]) -> bool:
    """Tell whether any word of a name is in a vocabulary."""
    return any(word in vocabulary for word in words(name))


def last_word(label: str) -> str:
    """Return the word that says what a label is. A "SupplierSite" is a site."""
    found = words(label)
    return found[-1] if found else ""


def names_a_supplier(label: str) -> bool:
    """Tell whether a label is like "Supplier", "Vendors" or "Tier1Supplier"."""
    return role_of(last_word(label).removesuffix("s")) == "supplier"


def names_an_item(label: str) -> bool:
    """Tell whether a label is like "Part", "RawMaterial" or "Assembly"."""
    word = last_word(label)
    is_product = "product" in (role_of(word), role_of(word.removesuffix("s")))
    return is_product or is_assembly(word) or word in ITEMS


def names_a_buyer(label: str) -> bool:
    """Tell whether a label is like "Plant", "Manufacturer" or "Customer"."""
    word = last_word(label)
    return not names_an_item(label) and (role_of(word) == "manufacturer" or word in BUYERS)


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
