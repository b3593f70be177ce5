"""What happened before today: earlier stops, counts of stock, and lists of shipments.

A network's columns hold the latest of each. `past.py` needs the earlier ones too, to say what has
been lost so far. Like items, they name things by id. Their days are day numbers; see `dates.py`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rss.model.items import Shipment

STOCK_COLUMNS = ("stock_days", "on_hand")
BEFORE_ANY_EVENT = 1  # the day number of a count whose day nobody knows

# A part, and the id of the manufacturer whose own stock it is. With None, it is the item's.
StockKey = tuple[str, str | None]


class Span(NamedTuple):
    """The time from a supplier's stop to its restart."""

    start: float
    end: float


@dataclass(frozen=True, eq=False)
class StockCount:
    """The values that one input gave for one of the `STOCK_COLUMNS`, each with its day."""

    column: str
    keys: tuple[StockKey, ...]  # one that was counted on several days stands several times
    days: NDArray[np.int64]
    values: NDArray[np.float64]

    def only(self, is_kept: NDArray[np.bool_]) -> "StockCount":
        """Return the flagged rows."""
        keys = tuple(self.keys[row] for row in np.flatnonzero(is_kept).tolist())
        return StockCount(self.column, keys, self.days[is_kept], self.values[is_kept])


class ShipmentList(NamedTuple):
    """All that was on its way on one day."""

    day: date
    shipments: tuple[Shipment, ...]


class StockToday(NamedTuple):
    """The days of use that each product and each sale has left this morning."""

    of_products: NDArray[np.float64]
    of_sales: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class History:
    """The dated facts that a network's columns do not hold.

    Attributes:
        stops: For a supplier's id, its stops before the one that `stopped_on` dates.
        counts: In the order in which they were given. A later one takes back what an earlier one
            says of the same stock on the same or a later day.
        shipment_lists: The oldest first. The network's own shipments stand in for the last one's.
        undated_on: The day of the stock that no count lists. With None it is from before the event.
        is_live: That stock comes from a company's own graph instead, and is always today's.
        settled: Today's stock, for a what-if whose changes must not reach into the past.
    """

    stops: Mapping[str, tuple[Span, ...]] = field(default_factory=dict)
    counts: tuple[StockCount, ...] = ()
    shipment_lists: tuple[ShipmentList, ...] = ()
    undated_on: date | None = None
    is_live: bool = False
    settled: StockToday | None = None
