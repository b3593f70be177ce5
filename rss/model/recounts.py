"""Go through the counts of stock day by day, and turn each into days of use.

The latest count of any stock has the network's own value, so that a correction counts. Stock that
is first counted after the event began is not known until then, and is taken to have sufficed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rss.model.counts import product_keys, undated_day
from rss.model.history import STOCK_COLUMNS, StockKey
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, count_given, today_of
from rss.model.stakes import stakes_of
from rss.model.usage import Stock, common_stock_days, covers_of, stock_of, usage_of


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
        has_undated_stock: Whether any stock is in no count, as far as is known.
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
        in_all, _ = count_given(network, "stock_days")
        lacks_some_stock = in_all > network.is_given("stock_days").sum()  # as a part may
        self.has_undated_stock = bool(len(undated) > 0 or lacks_some_stock)
        on_their_day = np.full(len(undated), undated_day(network))
        rows = _joined(rows, _CountedValues(undated, on_their_day, self._present[undated]))
        self._rows = self._until_today(rows, first_day)
        self.days: list[float] = sorted({first_day, *self._rows.day.tolist()})

    def recounts(self) -> Iterator[Recount]:
        """Yield what is counted on each of `days`. On the first, every need gets a cover."""
        values = self._before_any_count()
        for day in self.days:
            was_given = ~np.isnan(values)
            rows = self._rows.day == day
            values[self._rows.place[rows]] = self._rows.value[rows]  # of two, the later one stays
            counted = np.where(was_given | ~np.isnan(values), 0.0, np.nan)
            counted[self._rows.place[rows]] += 1
            covers = self._covers(self._as_stock(values))
            if day != self.days[0]:
                of_products, of_sales = self._counted_needs(self._as_stock(counted))
                covers = Recount(
                    np.where(of_products, covers.of_products, np.nan),
                    np.where(of_sales, covers.of_sales, np.nan),
                )
            yield covers

    def _before_any_count(self) -> Numbers:
        """Return a value for each place: infinite where its first count has found stock."""
        places, first_rows = np.unique(self._rows.place, return_index=True)
        values = np.full(len(self._present), np.nan)
        values[places] = np.where(np.isnan(self._rows.value[first_rows]), np.nan, np.inf)
        return values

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
        """Map each column, and each key that a count may have in it, to its place."""
        network = self._network
        of_products = {key: at for at, key in enumerate(product_keys(network))}
        of_items: dict[StockKey, int] = {}
        if network.has_units:
            index = usage_of(network).index
            counted = {key for count in network.history.counts for key in count.keys}
            found = {key: index.find(key[0]) for key in counted if key[1] is None}
            of_items = {key: item for key, item in found.items() if item >= 0}
        arrays = zip(STOCK_COLUMNS * 2, (of_products, of_products, of_items, of_items), strict=True)
        places: dict[str, dict[StockKey, int]] = {column: {} for column in STOCK_COLUMNS}
        for (column, positions), start in zip(arrays, self._starts.tolist(), strict=False):
            places[column] |= {key: start + at for key, at in positions.items()}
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

    def _counted_needs(self, counted: Stock) -> tuple[Flags, Flags]:
        """Flag the products and the sales whose cover comes from one of the counted places.

        `counted` has 1 for those, 0 for the other places with stock, and NaN for the rest.
        """
        network = self._network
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
