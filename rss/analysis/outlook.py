"""When each manufacturer stops, for lack of what, for how long, and what that costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import starmap

import numpy as np

from rss.analysis.timeline import Timeline
from rss.model.bill import index_of
from rss.model.days import Days
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.outage import Outage
from rss.model.result import DAY_DECIMALS, MONEY_DECIMALS, Firm
from rss.model.stakes import stakes_of


@dataclass(frozen=True)
class Stop(Firm):
    """A manufacturer that loses time. A spare part whose customers go short is one too.

    Such a part has no line that stops. So it loses no days, and it is its own `product`.
    """

    stops_on: float  # the longest horizon over which it loses nothing
    lost_days: float
    lost_value: float | None  # None where neither its days nor its sales have a value
    product: str  # the part that runs out first
    longest_product: str  # the part that keeps it down longest
    customers_short_on: float | None = None  # None if it is not sold, or its stock lasts
    lost_units: float | None = None  # None if it is not sold

    _DAYS = ("stops_on", "customers_short_on")


def outlook(
    network: SupplyNetwork, days: Days, outage: Outage, timeline: Timeline | None = None
) -> list[Stop]:
    """List those that lose time or sales in the outage that these days give, the worst first.

    The company's own assemblies are left out, unless they are sold too.
    """
    if timeline is None:
        timeline = Timeline.of(network, days, outage)
    return list(stops_by_row(network, outage, timeline).values())


def stops_by_row(network: SupplyNetwork, outage: Outage, timeline: Timeline) -> dict[int, Stop]:
    """Return the stops of `outlook` in its order, each under its row.

    A manufacturer's row is its position. The rows of the sales follow, and are used for the sold
    items that are only bought.
    """
    stops = [*_stopped_lines(network, outage, timeline), *_short_spares(network, outage, timeline)]
    return dict(stops[position] for position in _worst_first([stop for _, stop in stops]))


def _stopped_lines(
    network: SupplyNetwork, outage: Outage, timeline: Timeline
) -> Iterator[tuple[int, Stop]]:
    """Give a row and a stop for each manufacturer that loses time and is reported."""
    stakes = stakes_of(network)
    products = np.flatnonzero((outage.late > 0) & stakes.is_reported[network.required_by])
    late = outage.late[products].round(DAY_DECIMALS)
    longest = _first_of_each_owner(network, products, -late)
    first = _first_of_each_owner(network, products, timeline.runs_out[products], -late)

    value = stakes.line_value * outage.lost + stakes.by_maker(stakes.sale_value * outage.unsold)
    units = stakes.by_maker(stakes.sale_units * outage.unsold)
    short_on = stakes.by_maker(timeline.customers_short_on)
    owners = network.required_by[first]
    # An order book has tens of thousands of lines, and plain lists are quicker to go through.
    # These lists stand in the order of the fields of `Stop`.
    columns = zip(
        [network.manufacturers[owner] for owner in owners.tolist()],
        [network.manufacturer_names[owner] for owner in owners.tolist()],
        timeline.runs_out[first].tolist(),
        outage.lost[owners].tolist(),
        _or_none(value[owners], stakes.is_priced[owners]),
        [network.products[product] for product in first.tolist()],
        [network.products[product] for product in longest.tolist()],
        _or_none(short_on[owners], (units[owners] > 0) & ~np.isnan(short_on[owners])),
        _or_none(units[owners], stakes.is_sold[owners]),
        strict=True,
    )
    return zip(owners.tolist(), starmap(Stop, columns), strict=True)


def _or_none(values: Numbers, is_known: Flags) -> list[float | None]:
    """List some values, with None for those that are not known."""
    pairs = zip(values.tolist(), is_known.tolist(), strict=True)
    return [value if known else None for value, known in pairs]


def _first_of_each_owner(network: SupplyNetwork, products: Indices, *keys: Numbers) -> Indices:
    """Return for each of the products' manufacturers its product that sorts first by the keys."""
    owners = network.required_by[products]
    order = np.lexsort((*reversed(keys), owners))
    _, first = np.unique(owners[order], return_index=True)
    return products[order[first]]


def _short_spares(
    network: SupplyNetwork, outage: Outage, timeline: Timeline
) -> Iterator[tuple[int, Stop]]:
    """Yield a row and a stop for each item whose customers go short while no line of it stops."""
    stakes = stakes_of(network)
    # A maker of -1 picks the added False.
    line_stops = np.append(outage.lost > 0, False)[stakes.sale_maker]
    for sale in np.flatnonzero((outage.unsold > 0) & ~line_stops).tolist():
        item = index_of(network).ids[stakes.sale_item[sale]]
        days_short = outage.unsold.item(sale)
        value = stakes.sale_value.item(sale) * days_short
        stop = Stop(
            id=item,
            name=item,
            stops_on=timeline.customers_short_on.item(sale),
            lost_days=0.0,
            lost_value=value if stakes.is_sale_priced[sale] else None,
            product=item,
            longest_product=item,
            customers_short_on=timeline.customers_short_on.item(sale),
            lost_units=stakes.sale_units.item(sale) * days_short,
        )
        maker = stakes.sale_maker.item(sale)
        row = maker if maker >= 0 else len(network.manufacturers) + sale
        yield row, stop


def _worst_first(stops: list[Stop]) -> list[int]:
    """Order the stops' positions by money, then units, then days, then the day of the stop."""
    money = np.round([stop.lost_value or 0 for stop in stops], MONEY_DECIMALS)
    units = np.round([stop.lost_units or 0 for stop in stops], MONEY_DECIMALS)
    days = np.round([stop.lost_days for stop in stops], DAY_DECIMALS)
    stops_on = np.array([stop.stops_on for stop in stops])
    order: list[int] = np.lexsort((stops_on, -days, -units, -money)).tolist()
    return order
