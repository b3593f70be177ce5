"""What a lost day costs: of a manufacturer that stands still, and of customers who go short.

    lost_units = the sum, over the sold items, of demand x the days that its customers go short
    lost_value = the same, each times its unit_value, plus value_per_day x the days lost

A *sale* is the demand for one item. An item with a demand and a `unit_value` counts by its sales,
so its `value_per_day` is left out. Sales that are lost are not made up later.
"""

from dataclasses import dataclass

import numpy as np

from rss.model.items import CUSTOMERS
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, once_for_all_stops
from rss.model.usage import sub_assemblies, usage_of


@dataclass(frozen=True, eq=False)
class Stakes:
    """The money and the units that a day is worth."""

    # Per manufacturer:
    line_value: Numbers  # money for each day that it stands still
    is_priced: Flags  # a value is given for its days or for its sales
    is_inner: Flags  # it is an own assembly that is not sold, and has no value of its own
    is_reported: Flags  # its days are named and counted: it is not inner, nor `CUSTOMERS`
    # Per sale:
    sale_item: Indices  # the item, as `ItemIndex` numbers them
    sale_maker: Indices  # the manufacturer that makes the item, or -1 if it is only bought
    sale_units: Numbers  # a day
    sale_value: Numbers  # money a day; 0 where there is no unit_value
    is_sale_priced: Flags

    @property
    def has_money(self) -> bool:
        """Whether any loss has a value in money."""
        return bool(self.is_priced.any() or self.is_sale_priced.any())

    @property
    def has_sales(self) -> bool:
        """Whether anything is sold, so that lost units can be counted."""
        return len(self.sale_item) > 0

    @property
    def is_sold(self) -> Flags:
        """Per manufacturer, whether the item that it makes has a demand."""
        return self.by_maker(self.sale_units) > 0

    def lost_value(self, lost: Numbers, unsold: Numbers) -> float | None:
        """Return the money for the days of each manufacturer and sale, or None if there is none."""
        if not self.has_money:
            return None
        return float(self.line_value @ lost) + _total(self.sale_value, unsold)

    def lost_units(self, unsold: Numbers) -> float | None:
        """Return the units for the days of each sale, or None if nothing is sold."""
        if not self.has_sales:
            return None
        return _total(self.sale_units, unsold)

    def lost_days(self, lost: Numbers) -> float:
        """Add up the days of the manufacturers that are reported."""
        return float(lost[self.is_reported].sum())

    def by_maker(self, of_sales: Numbers) -> Numbers:
        """Give each manufacturer the value of its item's sale, or 0 if that is not sold."""
        is_made = self.sale_maker >= 0
        values = np.zeros(len(self.line_value))
        values[self.sale_maker[is_made]] = of_sales[is_made]
        return values


def _total(per_day: Numbers, days: Numbers) -> float:
    """Multiply each sale's days by what a day is worth, and add them up."""
    # Not `@`: for thousands of sales, that starts BLAS's threads, which cost more than they save.
    return float((per_day * days).sum())


@once_for_all_stops
def stakes_of(network: SupplyNetwork) -> Stakes:
    """Return what each manufacturer's days and each item's sales are worth."""
    has_day_value = network.is_given("value_per_day")
    if not network.has_units:
        return Stakes(
            line_value=network.value_per_day,
            is_priced=has_day_value,
            is_inner=np.zeros(len(network.manufacturers), bool),
            is_reported=np.ones(len(network.manufacturers), bool),
            sale_item=np.empty(0, np.int64),
            sale_maker=np.empty(0, np.int64),
            sale_units=np.empty(0),
            sale_value=np.empty(0),
            is_sale_priced=np.empty(0, bool),
        )

    usage = usage_of(network)
    has_demand = usage.demand > 0
    is_sold_for_money = has_demand & ~np.isnan(usage.given["unit_value"])
    made_item = usage.index.of_manufacturer
    sold_items = np.flatnonzero(has_demand)
    has_own_loss = has_demand[made_item] | has_day_value
    return Stakes(
        line_value=np.where(is_sold_for_money[made_item], 0.0, network.value_per_day),
        is_priced=has_day_value | is_sold_for_money[made_item],
        is_inner=sub_assemblies(network) & ~has_own_loss,
        is_reported=has_own_loss | ~(sub_assemblies(network) | _stands_for_customers(network)),
        sale_item=sold_items,
        sale_maker=usage.index.maker[sold_items],
        sale_units=usage.demand[sold_items],
        sale_value=usage.demand[sold_items] * np.nan_to_num(usage.given["unit_value"][sold_items]),
        is_sale_priced=is_sold_for_money[sold_items],
    )


def _stands_for_customers(network: SupplyNetwork) -> Flags:
    """Flag the manufacturer that only holds the goods which are bought to be sold.

    It has no line that could stop. The sales of those goods count in its place.
    """
    usage = usage_of(network)
    is_customers = np.array([name == CUSTOMERS for name in network.manufacturers], bool)
    is_not_sold = usage.demand[usage.index.of_product] == 0
    is_customers[network.required_by[is_not_sold]] = False
    return is_customers
