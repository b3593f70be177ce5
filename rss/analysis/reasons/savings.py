"""What one visit saves: the parts that it brings back, and the lines and sales that this spares."""

from dataclasses import dataclass

import numpy as np

from rss.analysis.delays import Delay, DelayedOutage
from rss.analysis.reasons.results import OtherSavings, PartBack, Saving
from rss.model.bill import index_of
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, manufacturer_at
from rss.model.result import DAY_DECIMALS
from rss.model.stakes import stakes_of

# An order book has thousands of finished items. With units, a list of more than the first number
# of savings is cut to the second.
_MOST_LISTED = 500
_LISTED_OF_MANY = 20


@dataclass(frozen=True)
class VisitSavings:
    """What one visit saves, the largest saving first."""

    listed: list[Saving]
    others: OtherSavings | None  # None if all are listed
    parts: list[PartBack] | None  # None without units


@dataclass(frozen=True)
class _SavingColumns:
    """The figures of a `Saving` for every row of a `SavingsLister`."""

    days: Numbers
    customer_days: Numbers
    value: Numbers
    units: Numbers


class SavingsLister:
    """Puts names and money to the days that a dropped visit adds.

    Its rows are the manufacturers, each with the sales of its item, and then the bought spares.
    """

    def __init__(self, network: SupplyNetwork, state: DelayedOutage) -> None:
        """Find the row of each sale."""
        self._network = network
        self._state = state
        self._stakes = stakes = stakes_of(network)
        self._bought = np.flatnonzero(stakes.sale_maker < 0)
        self._row_of_sale = stakes.sale_maker.copy()
        self._row_of_sale[self._bought] = len(network.manufacturers) + np.arange(len(self._bought))
        self._is_priced: Flags = np.append(stakes.is_priced, stakes.is_sale_priced[self._bought])
        self._is_sold: Flags = self._by_row(stakes.sale_units) > 0

    def of(self, pick: int, change: Delay) -> VisitSavings:
        """List what a pick saved, given the latest delay, which dropped it."""
        columns = self._columns(change)
        rows = np.flatnonzero((columns.days > 0) | (columns.customer_days > 0))
        keys = (columns.days[rows], columns.units[rows], columns.value[rows])
        rows = rows[np.lexsort([-key for key in keys])]

        others = None
        if self._network.has_units and len(rows) > _MOST_LISTED:
            others = self._summed(columns, rows[_LISTED_OF_MANY:])
            rows = rows[:_LISTED_OF_MANY]
        listed = [self._saving(columns, row) for row in rows.tolist()]
        parts = self._parts(pick, change) if self._network.has_units else None
        return VisitSavings(listed, others, parts)

    def _columns(self, change: Delay) -> _SavingColumns:
        """Spread the days that a delay added over the whole network, and weigh them."""
        stakes = self._stakes
        needs = self._state.needs
        longer = _as_array(self._state.added_lost(change), needs.no_owner)
        later = _as_array(self._state.added_late(change), len(needs.cover))
        line_days = longer[needs.condensed.line_at] * stakes.is_reported
        unsold = later[needs.first_sale + needs.condensed.sale_at]

        no_line = np.zeros(len(self._bought))
        line_value = np.append(line_days * stakes.line_value, no_line)
        return _SavingColumns(
            days=np.append(line_days, no_line),
            customer_days=self._by_row(unsold),
            value=line_value + self._by_row(unsold * stakes.sale_value),
            units=self._by_row(unsold * stakes.sale_units),
        )

    def _by_row(self, of_sales: Numbers) -> Numbers:
        """Lay a value of each sale out by its row, with 0 for what is not sold."""
        values = np.zeros(len(self._network.manufacturers) + len(self._bought))
        values[self._row_of_sale] = of_sales
        return values

    def _saving(self, columns: _SavingColumns, row: int) -> Saving:
        """Make the saving of one row."""
        spare = row - len(self._network.manufacturers)
        if spare < 0:
            key, name = manufacturer_at(self._network, row)
        else:
            key = name = self._sold_item(self._bought[spare])
        is_sold = self._is_sold[row]
        return Saving(
            key,
            name,
            days=columns.days.item(row),
            value=columns.value.item(row) if self._is_priced[row] else None,
            units=columns.units.item(row) if is_sold else None,
            customer_days=columns.customer_days.item(row) if is_sold else None,
        )

    def _summed(self, columns: _SavingColumns, rows: Indices) -> OtherSavings:
        """Add up the savings of some rows."""
        return OtherSavings(
            count=len(rows),
            days=float(columns.days[rows].sum()),
            value=float(columns.value[rows].sum()) if self._stakes.has_money else None,
            units=float(columns.units[rows].sum()) if self._stakes.has_sales else None,
        )

    def _parts(self, pick: int, change: Delay) -> list[PartBack]:
        """List the pick's own parts that a delay of it makes later, the most days first."""
        later = self._state.added_late(change)
        days_of_part: dict[str, float] = {}
        for need, _ in self._state.supplied_by(pick):
            if need in later:
                part = self._part_of(need)
                days = round(later[need], DAY_DECIMALS)
                days_of_part[part] = max(days_of_part.get(part, 0.0), days)
        most_first = sorted(days_of_part, key=lambda part: (-days_of_part[part], part))
        return [PartBack(part, days_of_part[part]) for part in most_first]

    def _part_of(self, need: int) -> str:
        """Name the part of a product, or of a spare's customers."""
        needs = self._state.needs
        if need < needs.first_sale:
            index = index_of(self._network)
            return index.ids[index.find(needs.condensed.network.products[need])]
        is_this_sale = needs.condensed.sale_at == need - needs.first_sale
        return self._sold_item(int(is_this_sale.argmax()))

    def _sold_item(self, sale: int) -> str:
        """Name the item of a sale."""
        return index_of(self._network).ids[self._stakes.sale_item[sale]]


def _as_array(days: dict[int, float], count: int) -> Numbers:
    """Return `count` days, with 0 at the positions that have none."""
    array = np.zeros(count)
    array[list(days)] = list(days.values())
    return array
