"""What the tables say about items, row by row, before it is matched to a network and added up."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from rss.io.cleaning.table_rows import UnconvertedAmounts

# The columns of every frame of facts. Names are packed texts.
_COMMON = {
    "item": pl.String,
    "plant": pl.String,  # in a bill, the parent
    "value": pl.Float64,
    "unit": pl.String,
    "source": pl.String,  # the table's label
    "line": pl.Int32,
    # The table is about something else, such as supply. A table of stock or sales wins over it.
    "is_aside": pl.Boolean,
}
# Those that only some frames fill.
_FURTHER = {
    "supplier": pl.String,
    "group": pl.String,  # where a stock lies; in a bill, which copy of the parent's lines this is
    "day": pl.Date,
    "weight": pl.Float64,  # of a price: the units that are sold at it
    "is_margin": pl.Boolean,
}


def stacked_facts(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Put frames of facts below each other, so that the result has every column."""
    return pl.concat([pl.DataFrame(schema=_COMMON | _FURTHER), *frames], how="diagonal")


@dataclass(frozen=True)
class ItemFacts:
    """The rows of all tables, in a frame for each sort of fact.

    Attributes:
        quantity: A row for each line of a bill.
        on_hand: Usable stock. A row of blocked stock has the value 0.
        use_per_day: Use, by plant where one is given.
        stock_days: Of finished items, which are no product of any manufacturer.
        days_counted: The rows of any `stock_days` that have the day of their count.
        demand_per_day: Rates, and each order divided by the days of the orders' period.
        unit_value: Margins and prices.
        in_transit: A row for each shipment.
        units: The unit of measure of each item that a table names one for.
        attributes: By name, a frame with the columns "item" and "cell".
        exported: The items of a table that `rss export` wrote, which are kept as they stand.
        unconverted: The currencies of the unit values.
        lists_shipments: There is a table of shipments, even if it has no rows.
    """

    quantity: pl.DataFrame
    on_hand: pl.DataFrame
    use_per_day: pl.DataFrame
    stock_days: pl.DataFrame
    days_counted: pl.DataFrame
    demand_per_day: pl.DataFrame
    unit_value: pl.DataFrame
    in_transit: pl.DataFrame
    units: pl.DataFrame
    attributes: dict[str, pl.DataFrame]
    exported: Sequence[str]
    unconverted: Sequence[UnconvertedAmounts]
    lists_shipments: bool

    @property
    def has_rows(self) -> bool:
        """Whether there is anything that a stored network could be updated with."""
        has_facts = any(not getattr(self, name).is_empty() for name in NAMED_FACTS)
        return has_facts or bool(self.attributes) or self.lists_shipments


# The fields of `ItemFacts` that are frames of facts about the items that they name.
NAMED_FACTS = (
    *("on_hand", "use_per_day", "stock_days", "demand_per_day", "unit_value"),
    *("in_transit", "units"),
)
