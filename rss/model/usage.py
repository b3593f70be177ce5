"""How many units of each item are used in a day, and for how many days its stock lasts.

    use_i   = demand_i + the sum, over i's parents m, of quantity(m, i) x use_m
    cover_i = on_hand_i / use_i, and unlimited if use_i is 0

For example, 10 bicycles are sold a day. Each has 2 wheels, and 5 more wheels are sold as spares.
The use of wheels is 25 a day, so 100 wheels on hand cover 4 days.

The *users* of an item are the products of its name, and its customers. They share its stock in
proportion to their use, so each has the same days of cover. A plant's own stock comes on top. A
`use_per_day` or a `stock_days` that is given wins over the derived one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from rss.errors import InputError
from rss.messages import units as messages
from rss.model.bill import ItemIndex, index_of, own_assemblies
from rss.model.columns import ITEM_COLUMNS
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, once_for_all_stops


@dataclass(frozen=True, eq=False)
class Usage:
    """The use and the cover of everything in a network. A use is in units a day."""

    index: ItemIndex
    # Per item:
    given: dict[str, Numbers]  # each of `ITEM_COLUMNS`, with NaN where no value was given
    row: Indices  # its position in `network.items`, or -1
    use: Numbers
    is_use_known: Flags  # if not, some user's use is unknown, and `use` leaves that out
    customer_use: Numbers  # its demand, scaled like all users' if the item's use is given
    customer_cover: Numbers  # days
    # Per product:
    product_use: Numbers
    product_cover: Numbers  # days

    @property
    def demand(self) -> Numbers:
        """Per item, the units that are sold in a day."""
        return np.nan_to_num(self.given["demand_per_day"])


class Stock(NamedTuple):
    """All the stock of a network, with NaN where no value is given."""

    product_days: Numbers
    product_units: Numbers
    item_days: Numbers  # in the order of `ItemIndex`, as is the next
    item_units: Numbers


def stock_of(network: SupplyNetwork, of_items: dict[str, Numbers]) -> Stock:
    """Return a network's stock, given its items' values as in `Usage.given`."""
    unset = np.full(len(network.products), np.nan)
    return Stock(
        product_days=network.given.get("stock_days", unset),
        product_units=network.given.get("on_hand", unset),
        item_days=of_items["stock_days"],
        item_units=of_items["on_hand"],
    )


def covers_of(
    stock: Stock, index: ItemIndex, use: Numbers, product_use: Numbers, is_use_known: Flags
) -> tuple[Numbers, Numbers]:
    """Return the days that some stock lasts for each product, and for each item's customers."""
    item = index.of_product
    shared_cover = _days_covered(_given_or(stock.item_units, 0.0), use, is_use_known)
    own_units = _given_or(stock.product_units, 0.0)
    own_cover = _days_covered(own_units, product_use, is_use_known[item])
    product_cover = shared_cover[item] + np.where(own_units > 0, own_cover, 0.0)
    product_cover = _given_or(stock.item_days[item], product_cover)
    product_cover = _given_or(stock.product_days, product_cover)
    customer_cover = _given_or(common_stock_days(stock.product_days, index), shared_cover)
    return product_cover, _given_or(stock.item_days, customer_cover)


@once_for_all_stops
def usage_of(network: SupplyNetwork) -> Usage:
    """Work out the use and the cover of each item and product.

    Raises:
        InputError: The bill contains itself.
    """
    index = index_of(network)
    row = _rows_in_table(network, index)
    # A row of -1 picks the added NaN.
    given = {name: np.append(network.items.values(name), np.nan)[row] for name in ITEM_COLUMNS}
    demand = np.nan_to_num(given["demand_per_day"])
    use, is_use_known = _use_of_items(network, index, given)

    product_use, customer_use = _use_of_users(network, index, use, demand)
    stock = stock_of(network, given)
    product_cover, customer_cover = covers_of(stock, index, use, product_use, is_use_known)
    return Usage(
        index=index,
        given=given,
        row=row,
        use=use,
        is_use_known=is_use_known,
        customer_use=customer_use,
        customer_cover=customer_cover,
        product_use=product_use,
        product_cover=product_cover,
    )


def known_cover(network: SupplyNetwork, product: int) -> float | None:
    """Return a product's days of stock, given or derived. None if it has no stock or no use."""
    if network.is_given("stock_days")[product]:
        return float(network.stock_days[product])
    if not network.has_units:
        return None
    cover = usage_of(network).product_cover.item(product)
    return cover if 0 < cover < np.inf else None


def finished_items(network: SupplyNetwork) -> Flags:
    """Flag the manufacturers that supply nobody in the network: finished items, and plants."""
    is_finished = np.ones(len(network.manufacturers), bool)
    is_finished[network.same_firm[network.same_firm >= 0]] = False
    return is_finished


def sub_assemblies(network: SupplyNetwork) -> Flags:
    """Flag the manufacturers that are the company's own assemblies, and go into other items."""
    is_sub_assembly = np.zeros(len(network.manufacturers), bool)
    is_sub_assembly[network.same_firm[own_assemblies(network)]] = True
    return is_sub_assembly


def _rows_in_table(network: SupplyNetwork, index: ItemIndex) -> Indices:
    """Return each item's position in `network.items`, or -1."""
    items = np.array([index.find(name) for name in network.items.ids], np.int64)
    row = np.full(len(index.ids), -1)
    row[items[items >= 0]] = np.flatnonzero(items >= 0)
    return row


def _use_of_items(
    network: SupplyNetwork, index: ItemIndex, given: dict[str, Numbers]
) -> tuple[Numbers, Flags]:
    """Return each item's use, and whether that counts all of its users."""
    count = len(index.ids)
    is_stated = ~np.isnan(given["use_per_day"])
    # The lines whose use follows from their parent's, as a matrix of parts x parents.
    is_derived = ~network.is_given("use_per_day") & ~is_stated[index.of_product]
    parts = index.of_product[is_derived]
    parents = index.of_manufacturer[network.required_by[is_derived]]
    goes_into = csr_array((network.quantity[is_derived], (parts, parents)), shape=(count, count))
    goes_into.eliminate_zeros()
    _check_for_circles(goes_into, index)

    at_plants = np.bincount(index.of_product, network.use_per_day, count)
    own_use = np.nan_to_num(given["demand_per_day"]) + at_plants
    use = _passed_down(goes_into, np.where(is_stated, given["use_per_day"], own_use))

    has_no_rate = np.zeros(count)
    has_no_rate[index.of_manufacturer[_runs_at_unknown_rate(network)]] = 1
    has_no_rate[is_stated | ~np.isnan(given["demand_per_day"])] = 0
    return use, _passed_down(goes_into, has_no_rate) == 0


def _runs_at_unknown_rate(network: SupplyNetwork) -> Flags:
    """Flag the manufacturers that work, though no demand and no parent says at which rate.

    Those are plants and other firms. Where sales are given, a finished item that is not among them
    is taken to be a launch, whose rate is 0.
    """
    is_launch = finished_items(network) & ~network.is_given("value_per_day")
    if "demand_per_day" not in network.items.given:
        is_launch[:] = False
    return ~is_launch & ~sub_assemblies(network)


def _check_for_circles(goes_into: csr_array, index: ItemIndex) -> None:
    """Check that no item goes into itself, directly or through others."""
    _, circle = connected_components(goes_into, connection="strong")
    is_on_a_circle = (np.bincount(circle)[circle] > 1) | (goes_into.diagonal() > 0)
    if is_on_a_circle.any():
        members = np.flatnonzero(circle == circle[is_on_a_circle.argmax()])
        raise InputError(messages.network_bill_contains_itself([index.ids[i] for i in members]))


def _passed_down(goes_into: csr_array, own: Numbers) -> Numbers:
    """Add to each item's own amount what its parents pass down, one level of the bill at a time."""
    total = own.astype(float)
    passed = goes_into @ total
    while passed.any():
        total += passed
        passed = goes_into @ passed
    return total


def _use_of_users(
    network: SupplyNetwork, index: ItemIndex, use: Numbers, demand: Numbers
) -> tuple[Numbers, Numbers]:
    """Return the use of each product, and of each item's customers.

    Where an item's use is given, the users without a use of their own divide what is left of it.
    They do so in proportion to their derived use, or evenly if they have none.
    """
    count = len(index.ids)
    item = index.of_product
    is_derived = ~network.is_given("use_per_day")
    parent_use = use[index.of_manufacturer[network.required_by]]
    derived = np.where(is_derived, network.quantity * parent_use, 0.0)
    all_derived = demand + np.bincount(item, derived, count)
    left = np.maximum(use - np.bincount(item, network.use_per_day, count), 0.0)

    scale = np.divide(left, all_derived, out=np.zeros(count), where=all_derived > 0)
    derived_users = np.maximum(np.bincount(item[is_derived], minlength=count), 1)
    even_part = np.where(all_derived > 0, 0.0, left / derived_users)
    divided = derived * scale[item] + even_part[item]
    return np.where(is_derived, divided, network.use_per_day), demand * scale


def _days_covered(on_hand: Numbers, use: Numbers, is_use_known: Flags) -> Numbers:
    """Return on_hand / use. With no use it is unlimited, but 0 where the use is merely unknown."""
    without_use = np.where(is_use_known, np.inf, 0.0)
    return np.divide(on_hand, use, out=without_use, where=use > 0)


def common_stock_days(product_days: Numbers, index: ItemIndex) -> Numbers:
    """Return for each part the least `stock_days` of its products, or NaN if one has none."""
    least = np.full(len(index.ids), np.nan)
    if not np.isnan(product_days).all():
        least[: index.parts] = np.inf
        with np.errstate(invalid="ignore"):  # a NaN is meant to win
            np.minimum.at(least, index.of_product, product_days)
    return least


def _given_or(given: Numbers, derived: Numbers | float) -> Numbers:
    """Return the given values, with the derived ones where those are NaN."""
    return np.where(np.isnan(given), derived, given)
