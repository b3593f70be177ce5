"""How failure spreads in time. This is the rule; every faster copy is tested against it.

Days are real numbers counted from now, up to the horizon T. For a supplier s, a product p and a
manufacturer m:

    back_s  = 0 if s is not disrupted; else the earlier of recovery_days and the finish of its help
    out_s   = back_s; in a cascade, for a firm that is a manufacturer too, max(back_s, lost_m)
    short_p = integral over [0, T] of max(0, 1 - the capacity shares of p's suppliers with out <= t)
    late_p  = max(0, short_p - stock_days)
    lost_m  = the greatest late_p among m's products

Firms that supply each other take the least solution. With no times at all, late_p and lost_m are
T for what `damage.py` calls orphaned and unfilled, and 0 for the rest.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rss.errors import InputError
from rss.model.network import Flags, Numbers, SupplyNetwork, by_product

SHARE_TOLERANCE = 1e-9  # shares that add up to within this of 1 meet the need
DAY_TOLERANCE = 1e-9  # a product that is late by less is on time
_SETTLED = 1e-13  # of the horizon; a cycle with shares only approaches its solution
ROUNDS_FOR_CYCLES = 50_000
_WHOLE = 1e13  # units in a share of 1


@dataclass(frozen=True)
class Outage:
    """Days without work, each at most the horizon."""

    horizon: float
    out: Numbers  # per supplier
    late: Numbers  # per product
    lost: Numbers  # per manufacturer


def back_days(network: SupplyNetwork, down: Flags | None = None) -> Numbers:
    """When each supplier is back with no help, if those in `down` (else the disrupted) stopped."""
    return np.where(network.disrupted if down is None else down, network.recovery_days, 0.0)


def shares_of(network: SupplyNetwork) -> csr_array:
    """Products x suppliers: the capacity shares."""
    if "capacity_share" in network.given:
        return by_product(network, network.capacity_share)
    return network.sources


def find_outage(network: SupplyNetwork, back: Numbers, horizon: float, cascade: bool) -> Outage:
    shares, stock, owner = shares_of(network), network.stock_days, network.required_by
    out = np.minimum(back, horizon)
    late, lost = np.zeros(len(network.products)), np.zeros(len(network.manufacturers))
    firms = np.flatnonzero(network.same_firm >= 0) if cascade else np.empty(0, np.int64)
    products = np.flatnonzero(shares @ (out == 0).astype(np.float64) < 1 - SHARE_TOLERANCE)
    for _ in range(len(firms) + ROUNDS_FOR_CYCLES):  # days only ever rise
        late[products] = late_days(short_days(shares[products], out, horizon), stock[products])
        np.maximum.at(lost, owner[products], late[products])
        if not len(firms):
            return Outage(horizon, out, late, lost)
        delayed = firms[lost[network.same_firm[firms]] > out[firms] + _SETTLED * horizon]
        if not len(delayed):
            return Outage(horizon, out, late, lost)
        out[delayed] = lost[network.same_firm[delayed]]
        products = np.unique(network.supplies[delayed].indices)
    raise unsettled_error(network.supplier_names[delayed[0]])


def unsettled_error(firm: str) -> InputError:
    return InputError(
        f"The days lost by {firm!r} do not settle: it is in a cycle of firms whose capacity shares "
        "add up to just under 1. Round those shares."
    )


def short_days(shares: csr_array, out: Numbers, horizon: float) -> Numbers:
    """short_p for each row of `shares`. Each supplier closes its part of the gap on its day."""
    counts = np.diff(shares.indptr)
    row = np.repeat(np.arange(len(counts)), counts)
    order = np.lexsort((out[shares.indices], row))
    day = out[shares.indices[order]]
    # Whole units, so that a running sum over all rows is exact within each (it may wrap around).
    units = np.rint(shares.data[order] * _WHOLE).astype(np.int64)
    running = np.append(0, np.cumsum(units))
    before = running[:-1] - running[shares.indptr[:-1]][row]
    closed = _covered(before + units) - _covered(before)
    never_closed = 1 - _covered(np.diff(running[shares.indptr]))
    return np.bincount(row, closed * day, len(counts)) + never_closed * horizon


def late_days(short: Numbers, stock: Numbers) -> Numbers:
    return np.where(short - stock > DAY_TOLERANCE, short - stock, 0.0)


def _covered(units: np.ndarray) -> Numbers:
    return np.where(units >= _WHOLE * (1 - SHARE_TOLERANCE), 1.0, units / _WHOLE)
