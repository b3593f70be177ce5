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

If A and B supply each other and nothing else stops them, both keep running. With no times at all,
late_p and lost_m are T for what `damage.py` calls orphaned and unfilled, and 0 for the rest.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rss.errors import InputError
from rss.messages import network as messages
from rss.model.days import Days
from rss.model.needs import Needs
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.transit import NO_ROUTE, SHARE_TOLERANCE, shortfall

DAY_TOLERANCE = 1e-9  # a product that is late by less is on time
# Firms in a cycle with shares only approach their solution. These two say when to stop.
ROUNDS_FOR_CYCLES = 50_000
_SETTLED = 1e-13  # of the horizon
_UNITS_IN_A_WHOLE_SHARE = 1e13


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
    round looks only at the products of the suppliers that the last one delayed.

    Raises:
        InputError: The days of a cycle of firms do not settle.
    """
    out = np.minimum(days.back, horizon)
    late = np.zeros(len(network.products))
    lost = np.zeros(len(network.manufacturers))
    # The suppliers that are manufacturers too, and can thus be held up by their own parts.
    linked = np.flatnonzero(network.same_firm >= 0) if cascade else np.empty(0, np.int64)

    products = _at_risk(days.products, out, days.cut_off)
    for _ in range(len(linked) + ROUNDS_FOR_CYCLES):
        late[products] = late_needs(days.products, products, out, days.cut_off, horizon)
        np.maximum.at(lost, network.required_by[products], late[products])
        own_loss = lost[network.same_firm[linked]]
        delayed = linked[own_loss > out[linked] + _SETTLED * horizon]
        if len(delayed) == 0:
            return Outage(horizon, out, late, lost, unsold_days(days, out, lost, horizon))
        out[delayed] = lost[network.same_firm[delayed]]
        products = np.unique(network.supplies[delayed].indices)
    raise unsettled_error(network.supplier_names[delayed[0]])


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


def unsettled_error(firm: str) -> InputError:
    """Make the error for a firm whose days still rise after the last round."""
    return InputError(messages.days_do_not_settle(firm))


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
    units = np.rint(shares.data[soonest_first] * _UNITS_IN_A_WHOLE_SHARE).astype(np.int64)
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
    is_met = units >= _UNITS_IN_A_WHOLE_SHARE * (1 - SHARE_TOLERANCE)
    return np.where(is_met, 1.0, units / _UNITS_IN_A_WHOLE_SHARE)
