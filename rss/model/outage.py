"""How failure spreads in time. This is the rule; every faster copy is tested against it.

Days are real numbers counted from now, up to the horizon T. For a supplier s, a product p and a
manufacturer m:

    back_s  = the day from which s delivers, as `Days` gives it
    out_s   = back_s; in a cascade, for a firm that is a manufacturer too, max(back_s, lost_m)
    short_p = integral over [0, T] of max(0, 1 - the capacity shares of p's suppliers with out <= t)
    late_p  = max(0, short_p - cover_p)
    lost_m  = the greatest late_p among m's products

For example, a product has two sources that can each deliver half of it. One operates, and the other
is back on day 20. It is then short by 10 days of use. With a cover of 4 days, it is 6 days late.

If A and B supply each other and nothing else stops them, both keep running. With no times at all,
late_p and lost_m are T for what `damage.py` calls orphaned and unfilled, and 0 for the rest.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rss.errors import InputError
from rss.messages import network as messages
from rss.model.days import SHARE_TOLERANCE, Days
from rss.model.network import Indices, Numbers, SupplyNetwork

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

    share_on_day_0 = days.shares @ (out == 0).astype(np.float64)
    products = np.flatnonzero(share_on_day_0 < 1 - SHARE_TOLERANCE)
    for _ in range(len(linked) + ROUNDS_FOR_CYCLES):
        short = short_days(days.shares[products], out, horizon)
        late[products] = late_days(short, days.cover[products])
        np.maximum.at(lost, network.required_by[products], late[products])
        if len(linked) == 0:
            return Outage(horizon, out, late, lost)
        own_loss = lost[network.same_firm[linked]]
        delayed = linked[own_loss > out[linked] + _SETTLED * horizon]
        if len(delayed) == 0:
            return Outage(horizon, out, late, lost)
        out[delayed] = lost[network.same_firm[delayed]]
        products = np.unique(network.supplies[delayed].indices)
    raise unsettled_error(network.supplier_names[delayed[0]])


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
