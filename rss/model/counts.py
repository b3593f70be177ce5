"""On which days the stock was counted, and what each count found.

A value of NaN says that no stock was given from that day on. So an input that leaves a row out, or
gives its stock in another form, changes only what is to come.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from rss.model.history import BEFORE_ANY_EVENT, STOCK_COLUMNS, StockCount, StockKey
from rss.model.names import fold
from rss.model.network import SupplyNetwork, today_of


def product_keys(network: SupplyNetwork) -> list[StockKey]:
    """Return the key of each product's own stock."""
    owners = [network.manufacturers[owner] for owner in network.required_by.tolist()]
    return list(zip(network.products, owners, strict=True))


def present_stock(network: SupplyNetwork, day: int) -> list[StockCount]:
    """Return all the stock that a network's columns and items hold, as counts of one day."""
    counts = []
    for column in STOCK_COLUMNS:
        keys: list[StockKey] = [(item, None) for item in network.items.ids]
        values = network.items.values(column)
        if column in network.given:
            keys += product_keys(network)
            values = np.append(values, network.given[column])
        count = StockCount(column, tuple(keys), np.full(len(keys), day), values)
        if not np.isnan(values).all():
            counts.append(count.only(~np.isnan(values)))
    return counts


def undated_day(network: SupplyNetwork) -> int:
    """Return the day number of the stock that no count lists."""
    history = network.history
    if history.is_live:
        return today_of(network).toordinal()
    return history.undated_on.toordinal() if history.undated_on else BEFORE_ANY_EVENT


class Counted(NamedTuple):
    """What one count says of one stock."""

    day: int
    value: float


CountRows = dict[tuple[str, StockKey], Counted]  # by the column and the key


def latest_rows(counts: Sequence[StockCount]) -> CountRows:
    """Return for each stock the latest row of the last count that lists it."""
    rows: CountRows = {}
    for count in counts:
        days, values = count.days.tolist(), count.values.tolist()
        for row in np.argsort(count.days).tolist():
            rows[count.column, count.keys[row]] = Counted(days[row], values[row])
    return rows


def _as_counts(rows: CountRows) -> list[StockCount]:
    """Return a count for each column that has any of the rows."""
    counts = []
    for column in STOCK_COLUMNS:
        keys = tuple(key for its_column, key in rows if its_column == column)
        if keys:
            days, values = zip(*(rows[column, key] for key in keys), strict=True)
            counts.append(StockCount(column, keys, np.array(days, np.int64), np.array(values)))
    return counts


def latest_counts(network: SupplyNetwork) -> list[StockCount]:
    """Return the present value of all stock that is given or was, with the day of its count."""
    counted = latest_rows(network.history.counts)
    rows = {stock: Counted(row.day, np.nan) for stock, row in counted.items()}
    for stock, present in latest_rows(present_stock(network, undated_day(network))).items():
        rows[stock] = Counted(counted.get(stock, present).day, present.value)
    return _as_counts(rows)


def possible_keys(network: SupplyNetwork) -> set[StockKey]:
    """Return the key of all stock that a network could be given."""
    items = (*network.products, *network.manufacturers, *network.items.ids)
    return {*product_keys(network), *((item, None) for item in items)}


def stock_left_out(
    earlier: Sequence[StockCount], network: SupplyNetwork, day: int
) -> list[StockCount]:
    """Return counts of NaN on a day, for the stock that earlier counts had and a network lacks."""
    present = latest_rows(present_stock(network, day))
    rows = {
        stock: Counted(day, np.nan)
        for stock, row in latest_rows(earlier).items()
        if stock not in present and not np.isnan(row.value)
    }
    return _as_counts(rows)


def stock_not_given_before(
    earlier: Sequence[StockCount], newer: Sequence[StockCount], before: SupplyNetwork
) -> list[StockCount]:
    """Return counts of NaN from before any event, for the stock that only newer counts have.

    Args:
        earlier: The counts so far. Those of the same day as a newer one are its other half.
        newer: The counts of an input.
        before: The network without that input. A part that is new has not been without stock.
    """
    known = latest_rows(earlier)
    first_day = min((row.day for row in known.values()), default=np.inf)
    possible = possible_keys(before)
    rows = {
        (column, key): Counted(BEFORE_ANY_EVENT, np.nan)
        for (column, key), row in latest_rows(newer).items()
        if (column, key) not in known and key in possible and first_day < row.day
    }
    return _as_counts(rows)


def as_counted_in(network: SupplyNetwork, stated: Sequence[StockCount]) -> list[StockCount]:
    """Return the network's stock that some counts are about, with the days that they give it.

    The counts may spell the names as an input did. They may also be about a part as a whole where
    the network has each plant's days, or about a warehouse where it has the part's shared stock.
    """
    found = []
    for present in present_stock(network, BEFORE_ANY_EVENT):
        finder = _CountFinder(network, present, stated)
        rows = []
        for key, value in zip(present.keys, present.values.tolist(), strict=True):
            counted = finder.counts_of(key)
            if counted:
                counted[max(counted)] = value
                rows += [(key, day, amount) for day, amount in counted.items()]
        if rows:
            keys, days, values = zip(*rows, strict=True)
            found.append(StockCount(present.column, keys, np.array(days), np.array(values)))
    return found


class _CountFinder:
    """Finds what some counts say about each stock of a network, in one column."""

    def __init__(
        self, network: SupplyNetwork, present: StockCount, stated: Sequence[StockCount]
    ) -> None:
        """Index the stated counts of the column by their part and their plant."""
        self._is_in_days = present.column == "stock_days"
        self._key = cache(_name_key)
        ids = list(map(self._key, network.manufacturers))
        names = zip(map(self._key, network.manufacturer_names), ids, strict=True)
        self._id_of = dict(names) | {key: key for key in ids}
        self._counts: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
        for count in stated:
            if count.column == present.column:
                rows = zip(count.keys, count.days.tolist(), count.values.tolist(), strict=True)
                for key, day, value in rows:
                    self._counts[self._canonical(key)][day] = value
        own_stock = set(map(self._canonical, present.keys))
        self._in_warehouses: dict[str, int] = {}
        for (part, plant), counts in self._counts.items():
            if plant and (part, plant) not in own_stock:
                self._in_warehouses[part] = max(*counts, self._in_warehouses.get(part, 0))

    def _canonical(self, key: StockKey) -> tuple[str, str]:
        """Return a key in a form that all its spellings share, with ids in place of names."""
        part, plant = self._key(key[0]), self._key(key[1] or "")
        return self._id_of.get(part, part), self._id_of.get(plant, plant)

    def counts_of(self, key: StockKey) -> dict[int, float]:
        """Return the values by their day. The caller puts its own in place of the latest."""
        part, plant = self._canonical(key)
        counts = self._counts.get((part, plant))
        if plant and self._is_in_days:
            counts = counts or self._counts.get((part, ""))
        if not plant and not counts and part in self._in_warehouses:
            counts = {self._in_warehouses[part]: np.nan}
        return dict(counts or {})


def _name_key(name: str) -> str:
    """Fold a name, and drop the zeros in front that a spreadsheet drops."""
    return fold(name).lstrip("0") or name
