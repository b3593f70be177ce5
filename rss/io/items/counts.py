"""The repair that gives the stock and the shipments of an input their days."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from rss.io.findings import WithFindings
from rss.io.join.clean_tables import BuiltNetwork
from rss.io.rows import unpacked
from rss.model.counts import as_counted_in
from rss.model.dates import date_of
from rss.model.history import History, ShipmentList, StockCount
from rss.model.today import day_or_today

_DAY_NUMBER_OF_1970 = date(1970, 1, 1).toordinal()  # Polars counts its dates from that day


def date_the_stock(built: BuiltNetwork) -> WithFindings[BuiltNetwork]:
    """Give the network its history. What has no date of its own is of the day of the reading.

    The shipments are taken to be listed on the day of the latest count, as one export's would be.
    """
    network = built.network
    options = built.source.options
    facts = built.source.item_facts
    undated_on = options.counted_on or day_or_today(options.today)
    history = History(undated_on=undated_on, counts=network.history.counts)
    if facts is not None and not facts.days_counted.is_empty():
        in_days = count_of("stock_days", facts.days_counted)
        history = replace(history, counts=(*history.counts, *as_counted_in(network, [in_days])))
    if network.shipments or (facts and facts.lists_shipments):
        days = [date_of(count.days.max()) for count in history.counts]
        listed_on = options.counted_on or max(days, default=undated_on)
        history = replace(history, shipment_lists=(ShipmentList(listed_on, network.shipments),))
    return WithFindings(replace(built, network=network.replace(history=history)))


def dated_units(stock: pl.DataFrame, undated_on: date) -> tuple[StockCount, ...]:
    """Return the counts of the stock in units that has dates.

    An item that lies in several places has the day of its latest row. An earlier day is a count too
    if it has a row for each of those places.

    Args:
        stock: Facts whose plants are manufacturers that need the item, or null.
        undated_on: The day of a row without one, beside rows that have one.
    """
    key = ["item", "plant"]
    dated = stock.filter(pl.col("day").is_not_null().any().over(key))
    if dated.is_empty():
        return ()
    dated = dated.with_columns(pl.col("day").fill_null(undated_on))
    places = pl.col("group").n_unique()
    is_latest = pl.col("day") == pl.col("day").max().over(key)
    whole = dated.filter(is_latest | (places.over(*key, "day") == places.over(key)))
    sums = whole.group_by(*key, "day").agg(pl.col("value").sort().sum()).sort(*key, "day")
    return (count_of("on_hand", sums),)


def count_of(column: str, rows: pl.DataFrame) -> StockCount:
    """Make a count of facts that each have a day."""
    plants = unpacked(rows["plant"].cast(pl.String))
    keys = tuple(zip(unpacked(rows["item"]), plants, strict=True))
    days = rows["day"].to_physical().to_numpy().astype(np.int64) + _DAY_NUMBER_OF_1970
    return StockCount(column, keys, days, rows["value"].to_numpy())
