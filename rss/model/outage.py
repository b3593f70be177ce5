"""How failure spreads in time. This is the rule; every faster copy is tested against it.

Days are real numbers counted from now, up to the horizon T. For a supplier s, a product p and a
manufacturer m:

    back_s  = the day from which s delivers, as `Days` gives it
    out_s   = back_s; in a cascade, for a firm that is a manufacturer too, max(back_s, lost_m)
    short_p = integral over [0, T] of max(0, 1 - the capacity shares of p's suppliers with out <= t)
    late_p  = max(0, short_p - cover_p)
    lost_m  = the greatest late_p among m's products
    unsold  = late_p for the customers of an item; those of a finished item are short by its lost_m

For example, a product has two sources that can each deliver half of it. One operates, and the other
is back on day 20. It is then short by 10 days of use. With a cover of 4 days, it is 6 days late.

Where goods take days to arrive, the shortfall of `transit.py` takes the place of short_p.

If A and B supply each other and nothing else stops them, both keep running: the days are the least
that meet these equations. With no times at all, late_p and lost_m are T for what `damage.py` calls
orphaned and unfilled, and 0 for the rest.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rss.model.cycles import RISES_BEFORE_SOLVING, Cycle, CycleNeed, cycle_numbers
from rss.model.days import Days
from rss.model.needs import Needs
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, rows_of
from rss.model.transit import DAY_TOLERANCE as DAY_TOLERANCE
from rss.model.transit import NO_ROUTE, SHARE_TOLERANCE, UNITS_IN_A_WHOLE_SHARE, shortfall

_SETTLED = 1e-12  # of the horizon; a smaller rise is not passed on


@dataclass(frozen=True)
class Outage:
    """Days without work, each at most the horizon."""

    horizon: float
    out: Numbers  # per supplier
    late: Numbers  # per product
    lost: Numbers  # per manufacturer
    unsold: Numbers  # per sale: the days for which its customers go short


def find_outage(network: SupplyNetwork, days: Days, horizon: float, cascade: bool) -> Outage:
    """Work out how long each supplier is out, each product late and each manufacturer stopped.

    In a cascade, each round passes the days lost on to the next tier. Days only ever rise, so a
    round looks only at the products of the suppliers that the last one delayed. Round a cycle,
    they may rise by ever smaller steps without end, so such a cycle is solved as a whole.
    """
    out = np.minimum(days.back, horizon)
    late = np.zeros(len(network.products))
    lost = np.zeros(len(network.manufacturers))
    # The suppliers that are manufacturers too, and can thus be held up by their own parts.
    linked = np.flatnonzero(network.same_firm >= 0) if cascade else np.empty(0, np.int64)

    products = _at_risk(days.products, out, days.cut_off)
    rises = np.zeros(len(lost), np.int64)
    while True:
        late[products] = late_needs(days.products, products, out, days.cut_off, horizon)
        np.maximum.at(lost, network.required_by[products], late[products])
        own_loss = lost[network.same_firm[linked]]
        delayed = linked[own_loss > out[linked] + _SETTLED * horizon]
        if len(delayed) == 0:
            return Outage(horizon, out, late, lost, unsold_days(days, out, lost, horizon))
        out[delayed] = lost[network.same_firm[delayed]]

        rises[network.same_firm[delayed]] += 1
        if rises.max() == RISES_BEFORE_SOLVING:
            rises = np.minimum(rises, 2)  # they count anew, but remain among those that rose again
            in_cycles = lost_in_cycles(network, days, rises > 1, out, lost, horizon)
            own_loss = in_cycles[network.same_firm[linked]]
            delayed = np.union1d(delayed, linked[own_loss > out[linked]])
            out[linked] = np.maximum(out[linked], own_loss)
        products = np.unique(network.supplies[delayed].indices)


def lost_in_cycles(
    network: SupplyNetwork,
    days: Days,
    is_rising: Flags,
    out: Numbers,
    lost: Numbers,
    horizon: float,
) -> Numbers:
    """Return `lost` with the days that endless rounds among some manufacturers would lead to.

    Args:
        network: The network.
        days: Its days, of which only the needs and who is cut off count.
        is_rising: The manufacturers to look at. Only those that supply each other are solved for.
        out: For each supplier, the day until which it is out so far.
        lost: For each manufacturer, the days that it loses so far.
        horizon: The last day.
    """
    # `same_firm` is -1 for a supplier that is no manufacturer, which picks the added entry.
    may_rise = np.append(is_rising, False)[network.same_firm]
    products = np.flatnonzero(is_rising[network.required_by])
    at_risk = _at_risk(days.products.only(products), out, days.cut_off | may_rise)
    products = products[at_risk]

    shares = days.shares[products]
    is_link = may_rise[shares.indices]
    buyers = network.required_by[products[rows_of(shares)[is_link]]]
    sellers = network.same_firm[shares.indices[is_link]]
    number = cycle_numbers(len(lost), buyers, sellers)
    firms = np.unique(buyers[number[buyers] == number[sellers]])
    if len(firms) == 0:
        return lost

    products = products[np.isin(network.required_by[products], firms)]
    owners = firms.searchsorted(network.required_by[products]).tolist()
    needs = days.products.only(products)
    selling = np.flatnonzero(np.isin(network.same_firm, firms))
    firm_of = firms.searchsorted(network.same_firm[selling])
    cycle = Cycle(
        list(map(CycleNeed, owners, needs.as_routes(), needs.cover.tolist())),
        dict(zip(selling.tolist(), firm_of.tolist(), strict=True)),
    )
    solved = lost.copy()
    solved[firms] = cycle.lost_days(  # as the only draw
        out[None, cycle.suppliers],
        days.cut_off[None, cycle.suppliers],
        lost[None, firms],
        np.array([horizon], float),
    )[0]
    return solved


def _at_risk(needs: Needs, out: Numbers, cut_off: Flags) -> Indices:
    """Return the needs that the sources that never miss a delivery do not meet in full."""
    steady_share = needs.shares @ ((out == 0) & ~cut_off).astype(np.float64)
    return np.flatnonzero(steady_share < 1 - SHARE_TOLERANCE)


def late_needs(
    needs: Needs, chosen: Indices, out: Numbers, cut_off: Flags, horizon: float
) -> Numbers:
    """Return late_p for the chosen needs, if each supplier is out until its day in `out`."""
    if not needs.routes:
        return late_days(short_days(needs.shares[chosen], out, horizon), needs.cover[chosen])
    short = np.zeros(len(chosen))
    is_plain = needs.route[chosen] == NO_ROUTE
    short[is_plain] = short_days(needs.shares[chosen[is_plain]], out, horizon)
    routes, route_of_need = np.unique(needs.route[chosen[~is_plain]], return_inverse=True)
    of_routes = [shortfall(needs.routes[route], out, cut_off, horizon) for route in routes.tolist()]
    short[~is_plain] = np.array(of_routes)[route_of_need]
    return late_days(short, needs.cover[chosen])


def unsold_days(days: Days, out: Numbers, lost: Numbers, horizon: float) -> Numbers:
    """Return for each sale the days that its customers go short, given those of the lines."""
    sales = days.sales
    if len(sales.line) == 0:
        return np.empty(0)
    unsold = late_days(lost[sales.line], sales.cover)
    spares = np.flatnonzero(sales.line < 0)
    unsold[spares] = late_needs(sales, spares, out, days.cut_off, horizon)
    return unsold


def short_days(shares: csr_array, out: Numbers, horizon: float) -> Numbers:
    """Return short_p for each row of `shares`: the days of use that are not delivered.

    A product's sources come back one by one, and each closes a part of the gap. That part was open
    for as long as the source was out. A part that none closes stays open for the whole horizon.
    """
    source_counts = np.diff(shares.indptr)
    products = len(source_counts)
    row = np.repeat(np.arange(products), source_counts)
    soonest_first = np.lexsort((out[shares.indices], row))
    day = out[shares.indices[soonest_first]]

    # In whole units, one running sum over all rows is exact within each, even if it wraps around.
    units = np.rint(shares.data[soonest_first] * UNITS_IN_A_WHOLE_SHARE).astype(np.int64)
    running = np.append(0, np.cumsum(units))
    at_row_start = running[shares.indptr[:-1]]
    back_earlier = running[:-1] - at_row_start[row]
    closed = _share_met(back_earlier + units) - _share_met(back_earlier)
    never_closed = 1 - _share_met(np.diff(running[shares.indptr]))
    return np.bincount(row, closed * day, products) + never_closed * horizon


def late_days(short: Numbers, cover: Numbers) -> Numbers:
    """Return late_p: the days by which each shortage outlasts the stock."""
    late = short - cover
    return np.where(late > DAY_TOLERANCE, late, 0.0)


def _share_met(units: Indices) -> Numbers:
    """Turn sums of shares from whole units into the share of the need that they meet, at most 1."""
    is_met = units >= UNITS_IN_A_WHOLE_SHARE * (1 - SHARE_TOLERANCE)
    return np.where(is_met, 1.0, units / UNITS_IN_A_WHOLE_SHARE)
