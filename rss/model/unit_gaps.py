"""What an answer in units had to do without, and what it therefore does not count."""

from collections.abc import Iterator

import numpy as np

from rss.messages import units as messages
from rss.messages.message import Message
from rss.model.bill import index_of
from rss.model.columns import ITEM_COLUMNS
from rss.model.needs import all_deliveries, deliveries_of
from rss.model.network import Flags, Numbers, SupplyNetwork, today_of
from rss.model.plan import Missing
from rss.model.stakes import stakes_of
from rss.model.usage import finished_items, usage_of


def missing_units(network: SupplyNetwork) -> tuple[Missing, ...]:
    """Count the quantities, stock and values that a network with units lacks, for each column."""
    if not network.has_units:
        return ()
    usage = usage_of(network)
    stakes = stakes_of(network)
    item = usage.index.of_product
    parent_use = usage.use[usage.index.of_manufacturer[network.required_by]]
    needs_quantity = (parent_use > 0) & ~network.is_given("use_per_day")

    has_stock = ~np.isnan(usage.given["on_hand"]) | ~np.isnan(usage.given["stock_days"])
    has_stock[item[network.is_given("on_hand") | network.is_given("stock_days")]] = True
    is_in_use = (usage.use > 0) | ~usage.is_use_known
    is_in_use[usage.index.parts :] = usage.demand[usage.index.parts :] > 0  # a plant has no stock

    entries = [
        _missing("quantity", network.is_given("quantity")[needs_quantity], "1"),
        _missing("on_hand", has_stock[is_in_use], ITEM_COLUMNS["on_hand"].unset),
    ]
    if stakes.has_sales:
        entries.append(_missing("unit_value", stakes.is_sale_priced, "no money"))
    else:
        has_value = network.is_given("value_per_day")[stakes.is_reported]
        entries.append(_missing("value_per_day", has_value, "no money"))
    return tuple(entry for entry in entries if entry.count)


def _missing(column: str, is_given: Flags, stand_in: str) -> Missing:
    """Count the values of a column that are used but not given."""
    return Missing(column, int((~is_given).sum()), len(is_given), stand_in)


def unit_notes(network: SupplyNetwork, lost: Numbers, unsold: Numbers) -> tuple[Message, ...]:
    """Name the stock, shipments and sales that an answer over a horizon does not count.

    Args:
        network: The network that was asked about.
        lost: The days that each manufacturer loses.
        unsold: The days for which the customers of each sale go short.
    """
    if not (network.items or network.shipments or network.has_units or "on_hand" in network.given):
        return ()
    return (
        *_idle_stock(network),
        *_idle_shipments(network),
        *_uncounted_sales(network, unsold),
        *_stops_without_demand(network, lost),
    )


def _idle_stock(network: SupplyNetwork) -> Iterator[Message]:
    """Name the parts whose stock in units cannot become days, and has no days given beside it."""
    usage = usage_of(network)
    item = usage.index.of_product
    is_shared_idle = (usage.given["on_hand"] > 0) & (usage.use == 0)
    is_own_idle = (network.on_hand > 0) & (usage.product_use == 0)
    has_days = network.is_given("stock_days") | ~np.isnan(usage.given["stock_days"][item])
    is_idle = (is_shared_idle[item] | is_own_idle) & ~usage.is_use_known[item] & ~has_days
    if is_idle.any():
        yield messages.stock_has_no_use([usage.index.ids[i] for i in np.unique(item[is_idle])])


def _idle_shipments(network: SupplyNetwork) -> Iterator[Message]:
    """Name the stopped suppliers' shipments that count for nothing, or should have arrived."""
    deliveries = deliveries_of(network)
    unmatched = set(network.shipments) - {each.shipment for each in all_deliveries(network)}
    if unmatched:
        yield messages.shipments_match_no_source(sorted({each.part for each in unmatched}))

    awaited = [delivery for delivery in deliveries if network.disrupted[delivery.supplier]]
    is_use_known = usage_of(network).is_use_known
    unused = {each.shipment.part for each in awaited if not (each.use or is_use_known[each.item])}
    if unused:
        yield messages.shipments_have_no_use(sorted(unused))
    overdue = sum(delivery.is_overdue for delivery in awaited)
    if overdue:
        yield messages.shipments_are_overdue(overdue, today_of(network).isoformat())


def _uncounted_sales(network: SupplyNetwork, unsold: Numbers) -> Iterator[Message]:
    """Name the sales that are left out of the money, and money that may count twice."""
    index = index_of(network)
    stakes = stakes_of(network)
    sold = np.flatnonzero(network.items.values("demand_per_day") > 0)
    unknown = sorted(set(sold.tolist()) - set(usage_of(network).row.tolist()))
    if unknown:
        yield messages.sales_match_no_item([network.items.ids[row] for row in unknown])
    if not stakes.is_sale_priced.any():
        return
    unpriced = stakes.sale_item[(unsold > 0) & ~stakes.is_sale_priced]
    if len(unpriced):
        yield messages.lost_sales_have_no_value([index.ids[item] for item in unpriced.tolist()])
    valued = np.flatnonzero(stakes.line_value > 0).tolist()
    if valued:
        yield messages.money_is_sales_and_days([network.manufacturer_names[m] for m in valued])


def _stops_without_demand(network: SupplyNetwork, lost: Numbers) -> Iterator[Message]:
    """Name the finished items that count for nothing, such as a launch, and whose parts run out.

    A part that only such items use has an unlimited cover. It counts as run out here if it has
    neither stock nor an operating supplier.
    """
    stakes = stakes_of(network)
    if not stakes.has_sales:
        return
    usage = usage_of(network)
    item = usage.index.of_product
    has_sources = network.sources @ (~network.disrupted).astype(np.int32) > 0
    has_stock = (usage.given["on_hand"][item] > 0) | (network.on_hand > 0)
    stops = lost > 0
    stops[network.required_by[(usage.use[item] == 0) & ~has_sources & ~has_stock]] = True

    is_finished = finished_items(network) & stakes.is_reported
    is_uncounted = stops & is_finished & ~stakes.is_sold & ~stakes.is_priced
    if is_uncounted.any():
        names = [network.manufacturer_names[m] for m in np.flatnonzero(is_uncounted).tolist()]
        yield messages.items_without_demand_stop(names)
