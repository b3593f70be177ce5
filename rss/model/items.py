"""What a company knows of its items, and which goods are on their way to it.

An *item* is anything that is bought, made or sold. The network knows it as the name of a product,
as a manufacturer, or as both. These tables hold the facts that belong to the item itself, and not
to one line of a bill. They name things by id, so they hold for any order of the network's lists.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rss.errors import InputError
from rss.messages import units as messages
from rss.model import network_checks as checks
from rss.model.columns import ITEM_COLUMNS

CUSTOMERS = "Customers"  # the manufacturer that needs the goods which are bought to be sold


@dataclass(frozen=True, eq=False)
class Items:
    """The items that somebody gave a value for. Each list has one entry for each of `ids`."""

    ids: tuple[str, ...] = ()  # a product's name or a manufacturer's id
    # Those of `ITEM_COLUMNS` that hold any value, with NaN where none was given.
    given: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    # The unit of measure in which all of an item's numbers are counted, such as "kg", or None.
    units: tuple[str | None, ...] = ()
    # Further facts, such as a product family, with None where one is not set.
    attributes: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Check the values, and drop the columns that hold none."""
        count = len(self.ids)
        object.__setattr__(self, "ids", checks.checked_names("items", self.ids, count, unique=True))
        object.__setattr__(self, "units", tuple(self.units) or (None,) * count)
        for name, entries in {"units": self.units, **self.attributes}.items():
            if len(entries) != count:
                raise InputError(messages.item_list_has_wrong_length(name, count))
        given = {}
        for name, values in self.given.items():
            if name not in ITEM_COLUMNS:
                raise InputError(messages.unknown_item_column(name, list(ITEM_COLUMNS)))
            numbers = checks.checked_values(ITEM_COLUMNS[name], values, count, allow_gaps=True)
            if not np.isnan(numbers).all():
                given[name] = numbers
        object.__setattr__(self, "given", given)

    def __len__(self) -> int:
        """Count the items."""
        return len(self.ids)

    def values(self, column: str) -> NDArray[np.float64]:
        """Return a column, with NaN where no value was given."""
        if column in self.given:
            return self.given[column]
        return np.full(len(self.ids), np.nan)


@dataclass(frozen=True)
class Shipment:
    """Units of one part that have left a supplier and have not arrived yet."""

    part: str  # a product's name
    supplier: str  # an id
    in_transit: float  # units
    arrives_on: date | None = None  # None: today
    plant: str | None = None  # a manufacturer's id; None: for all that buy the part there

    def __post_init__(self) -> None:
        """Check the number of units."""
        if not 0 <= self.in_transit < np.inf:
            raise InputError(messages.shipment_units_invalid(self.part, self.in_transit))
