"""On which days the stock was counted, and what each count found.

The latest count of any stock has the network's own value, so that a correction counts. Stock that
is first counted after the event began is not known until then, and is taken to have sufficed.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from rss.model.history import BEFORE_ANY_EVENT, STOCK_COLUMNS, StockCount, StockKey
from rss.model.names import fold
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, today_of
from rss.model.stakes import stakes_of
from rss.model.usage import Stock, common_stock_days, covers_of, stock_of, usage_of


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


def latest_counts(network: SupplyNetwork) -> list[StockCount]:
    """Return the `present_stock`, each value with the day of its latest count."""
    day_of: dict[str, dict[StockKey, int]] = {column: {} for column in STOCK_COLUMNS}
    for count in network.history.counts:
        by_day = np.argsort(count.days).tolist()
        day_of[count.column] |= {count.keys[row]: count.days.item(row) for row in by_day}
    undated = undated_day(network)
    latest = []
    for count in present_stock(network, undated):
        days = [day_of[count.column].get(key, undated) for key in count.keys]
        latest.append(replace(count, days=np.array(days, np.int64)))
    return latest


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


class Recount(NamedTuple):
    """The covers that the counts of one day give, with NaN for the needs that were not counted."""

    of_products: Numbers
    of_sales: Numbers


class _CountedValues(NamedTuple):
    """Counts as rows. A `place` is a position in the four arrays of `Stock`, one after another."""

    place: Indices
    day: Indices
    value: Numbers


class StockCounts:
    """Goes through a network's counts from the first day of an event until today.

    Attributes:
        days: The day numbers of the counts. The first day is always among them.
        has_undated_stock: Whether any stock is in no count.
    """

    def __init__(self, network: SupplyNetwork, first_day: float) -> None:
        """Find each count's stock in the network. An earlier count stands for the first day."""
        self._network = network
        nothing = dict.fromkeys(STOCK_COLUMNS, np.empty(0))
        stock = stock_of(network, usage_of(network).given if network.has_units else nothing)
        self._starts = np.cumsum([0, *map(len, stock)])
        self._present = np.concatenate(stock)

        rows = self._valid_rows()
        undated = np.setdiff1d(np.flatnonzero(~np.isnan(self._present)), rows.place)
        self.has_undated_stock = len(undated) > 0
        on_their_day = np.full(len(undated), undated_day(network))
        rows = _joined(rows, _CountedValues(undated, on_their_day, self._present[undated]))
        self._rows = self._until_today(rows, first_day)
        self.days: list[float] = sorted({first_day, *self._rows.day.tolist()})

    def recounts(self) -> Iterator[Recount]:
        """Yield what is counted on each of `days`. On the first, every need gets a cover."""
        values = np.where(np.isnan(self._present), np.nan, np.inf)
        for day in self.days:
            rows = self._rows.day == day
            values[self._rows.place[rows]] = self._rows.value[rows]  # of two, the later one stays
            is_counted = np.zeros(len(values), bool)
            is_counted[self._rows.place[rows]] = True
            covers = self._covers(self._as_stock(values))
            if day != self.days[0]:
                of_products, of_sales = self._counted_needs(is_counted)
                covers = Recount(
                    np.where(of_products, covers.of_products, np.nan),
                    np.where(of_sales, covers.of_sales, np.nan),
                )
            yield covers

    def _as_stock(self, values: Numbers) -> Stock:
        """Cut an array with a value for each place into the four of `Stock`."""
        return Stock(*np.split(values, self._starts[1:-1]))

    def _valid_rows(self) -> _CountedValues:
        """Return the counts of the network's stock that no later input has taken back."""
        network = self._network
        rows = _CountedValues(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
        if not network.history.counts:
            return rows
        place_of = self._places()
        valid = []
        void_from = np.full(len(self._present), np.inf)
        for count in reversed(network.history.counts):
            own = place_of[count.column]
            places = np.array([own.get(key, -1) for key in count.keys], np.int64)
            is_valid = places >= 0
            is_valid[is_valid] = count.days[is_valid] < void_from[places[is_valid]]
            valid.append(
                _CountedValues(places[is_valid], count.days[is_valid], count.values[is_valid])
            )
            np.minimum.at(void_from, places[is_valid], count.days[is_valid])
        return _joined(rows, *valid)

    def _places(self) -> dict[str, dict[StockKey, int]]:
        """Map each column, and each key that has a value in it, to its place."""
        network = self._network
        of_products = product_keys(network)
        of_items: list[StockKey] = []
        if network.has_units:
            ids = (*network.items.ids, "")  # a row of -1 has no value, and so gets no place
            of_items = [(ids[row], None) for row in usage_of(network).row.tolist()]
        arrays = zip(STOCK_COLUMNS * 2, (of_products, of_products, of_items, of_items), strict=True)
        is_given = (~np.isnan(self._present)).tolist()
        places: dict[str, dict[StockKey, int]] = {column: {} for column in STOCK_COLUMNS}
        for (column, keys), start in zip(arrays, self._starts.tolist(), strict=False):
            places[column] |= {key: at for at, key in enumerate(keys, start) if is_given[at]}
        return places

    def _until_today(self, rows: _CountedValues, first_day: float) -> _CountedValues:
        """Sort the rows by place and day, and move their days into the span of the event.

        Somebody may ask about a day before a count. That count is then left out, unless it is the
        only one that is known.
        """
        order = np.lexsort((rows.day, rows.place))
        place, day, value = (column[order] for column in rows)
        is_latest = np.diff(place, append=-1) != 0
        value[is_latest] = self._present[place[is_latest]]
        today = today_of(self._network).toordinal()
        is_kept = (day <= today) | (np.diff(place, prepend=-1) != 0)
        return _CountedValues(place[is_kept], day[is_kept].clip(first_day, today), value[is_kept])

    def _covers(self, stock: Stock) -> Recount:
        """Turn stock into days of use."""
        network = self._network
        if not network.has_units:
            days = stock.product_days
            return Recount(np.where(np.isnan(days), 0.0, days), np.empty(0))
        usage = usage_of(network)
        of_products, of_items = covers_of(
            stock, usage.index, usage.use, usage.product_use, usage.is_use_known
        )
        return Recount(of_products, of_items[stakes_of(network).sale_item])

    def _counted_needs(self, is_counted: Flags) -> tuple[Flags, Flags]:
        """Flag the products and the sales whose cover comes from one of the counted places."""
        network = self._network
        counted = self._as_stock(np.where(np.isnan(self._present), np.nan, is_counted))
        if not network.has_units:
            return counted.product_days == 1, np.empty(0, bool)
        index = usage_of(network).index
        item = index.of_product
        in_units = np.fmax(counted.product_units, counted.item_units[item])
        of_products = _first_given(counted.product_days, counted.item_days[item], in_units)
        # The least of the negated flags is -1 if any of a part's products was counted.
        by_products = -common_stock_days(-counted.product_days, index)
        of_items = _first_given(counted.item_days, by_products, counted.item_units)
        return of_products == 1, of_items[stakes_of(network).sale_item] == 1


def _joined(*parts: _CountedValues) -> _CountedValues:
    """Put rows below each other."""
    return _CountedValues(*map(np.concatenate, zip(*parts, strict=True)))


def _first_given(first: Numbers, second: Numbers, third: Numbers) -> Numbers:
    """Return for each position the first of three values that is not NaN."""
    return np.where(np.isnan(first), np.where(np.isnan(second), third, second), first)
