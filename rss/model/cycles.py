"""The days lost by firms that supply each other, found without going round and round.

Say that A gets 0.9999 of a part from B and the rest from a source that is out for 60 days, and that
B depends on A. Then lost_A = 0.9999 x lost_A + 0.0001 x 60, so A loses 60 days. Each round of the
rule in `outage.py` closes only 0.0001 of the distance to that answer. So the rule and its copies
hand a cycle that keeps rising over to this module, which solves such equations.

The method is *strategy iteration*. Two steps take turns until no firm's days rise:

1. A few plain rounds. A firm whose days rise notes its *cause*: the need that is latest, and how
   much later each of that need's sources could be before the shortage grows at a faster rate.
2. With the causes held fixed, each firm's days are a concave, piecewise linear function of the
   others' days. Newton's method solves these equations, and takes one step for each piece.

Holding a cause fixed can only understate days, so no step goes beyond the answer. A firm takes a
cause only if that makes its days rise, so firms never keep each other waiting for no other reason.
There are only so many causes, and none comes back once it is used up, so the turns come to an end.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from rss.model.network import Flags, Indices, Numbers
from rss.model.transit import DAY_TOLERANCE, SHARE_TOLERANCE, UNITS_IN_A_WHOLE_SHARE, Route

RISES_BEFORE_SOLVING = 16  # how often a firm's days may rise before its cycle is solved
LEAST_RISE = 1e-13  # of the horizon; less is an error of rounding
# It keeps the equations solvable where a cycle passes on all of a delay, and adds to it.
DAMPING = 1e-14
SPARE_NEWTON_STEPS = 50  # beyond one for each firm
_PLAIN_ROUNDS = 3  # in each turn
_LEGS_AT_ONCE = 200_000  # which bounds the memory that many draws take
_NO_CAUSE = -1
_NO_FIRM = -1


class FirmGroup(NamedTuple):
    """One firm, or several that supply each other."""

    firms: list[int]
    is_cycle: bool


def groups_sellers_first(count: int, links: set[tuple[int, int]]) -> list[FirmGroup]:
    """Group the firms from 0 up to `count` by their cycles, each after those that supply it.

    Each link is a buyer and its seller.
    """
    buyers, sellers = np.array(sorted(links), np.int64).reshape(-1, 2).T
    number_of = cycle_numbers(count, buyers, sellers).tolist()
    members: dict[int, list[int]] = {}
    for firm, number in enumerate(number_of):
        members.setdefault(number, []).append(firm)
    sellers_of: dict[int, set[int]] = {number: set() for number in members}
    for buyer, seller in links:
        sellers_of[number_of[buyer]].add(number_of[seller])
    others = {number: own - {number} for number, own in sellers_of.items()}
    return [
        FirmGroup(members[number], is_cycle=number in sellers_of[number])
        for number in TopologicalSorter(others).static_order()
    ]


def cycle_numbers(count: int, buyers: Indices, sellers: Indices) -> Indices:
    """Give each firm a number that it shares only with the firms on a cycle with it."""
    ends = (buyers.astype(np.int32), sellers.astype(np.int32))  # as older SciPy needs them
    buys_from = csr_array((np.ones(len(buyers)), ends), shape=(count, count))
    return connected_components(buys_from, connection="strong")[1]


class CycleNeed(NamedTuple):
    """A need of one of a cycle's firms."""

    firm: int  # its position in the cycle
    route: Route
    cover: float
    gap: float = 1.0  # the share of the need that depends on the route


_CHECK = np.dtype([("firm", "i8"), ("day", "f8"), ("cover", "f8"), ("gap", "f8")])
_LEG = np.dtype(
    [("check", "i8"), ("supplier", "i8"), ("share", "f8"), ("lead", "f8"), ("flowing", "f8")]
)
_LOT = np.dtype([("check", "i8"), ("day", "f8"), ("size", "f8"), ("supplier", "i8")])


class Cycle:
    """Some firms with their needs, whose lost days can be solved for in many draws at once.

    A need is furthest behind just before one of its lots, or at the horizon. So it has a *check*
    for each of those days, and a firm loses as many days as its latest check is late.

    Attributes:
        suppliers: The suppliers of all legs and lots, in rising order.
    """

    def __init__(self, needs: Sequence[CycleNeed], firm_of: Mapping[int, int]) -> None:
        """Take the needs, and for each supplier that waits for one of the firms, that firm."""
        checks: list[tuple[int, float, float, float]] = []
        legs = []
        lots = []
        for firm, route, cover, gap in dict.fromkeys(needs):
            for day in sorted({np.inf, *(lot.day for lot in route.lots)}):
                legs += [(len(checks), *leg) for leg in route.legs]
                lots += [(len(checks), *lot) for lot in route.lots if lot.day < day]
                checks.append((firm, day, cover, gap))
        self._checks = np.array(checks, _CHECK)
        self._legs = np.array(legs, _LEG)
        self._lots = np.array(lots, _LOT)
        self.suppliers: Indices = np.union1d(self._legs["supplier"], self._lots["supplier"])
        sellers = [firm_of.get(supplier, _NO_FIRM) for supplier in self._legs["supplier"].tolist()]
        self._sellers = np.array(sellers, np.int64)

    def lost_days(self, back: Numbers, cut_off: Flags, lost: Numbers, horizon: Numbers) -> Numbers:
        """Return the least days that the firms lose. Each array has a row for each draw.

        Args:
            back: For each of `suppliers`, the day until which it is out whatever these firms do.
            cut_off: For each of `suppliers`, as in `Days`.
            lost: For each firm, days that it is known to lose at least.
            horizon: The last day of the draw.
        """
        solved = np.empty(lost.shape)
        draws_at_once = 1 + _LEGS_AT_ONCE // (1 + len(self._legs))
        for first in range(0, len(lost), draws_at_once):
            draws = slice(first, first + draws_at_once)
            equations = self._equations(back[draws], cut_off[draws], horizon[draws], lost.shape[1])
            solved[draws] = _solve(equations, lost[draws].flatten()).reshape(-1, lost.shape[1])
        return solved

    def _equations(
        self, back: Numbers, cut_off: Flags, horizon: Numbers, firm_count: int
    ) -> "_Equations":
        """Lay the draws side by side, as if each had firms, checks and legs of its own."""
        checks, legs, lots = self._checks, self._legs, self._lots
        draw = np.arange(len(horizon))[:, None]
        end = np.minimum(checks["day"], horizon[:, None])

        has_arrived = lots["day"] < end[:, lots["check"]]
        counts = has_arrived & cut_off[:, self.suppliers.searchsorted(lots["supplier"])]
        stock = np.tile(checks["cover"], (len(horizon), 1))
        np.add.at(stock, (draw, lots["check"]), lots["size"] * counts)

        column = self.suppliers.searchsorted(legs["supplier"])
        stops = np.where(cut_off[:, column], legs["flowing"], legs["lead"])
        units = np.rint(legs["share"] * UNITS_IN_A_WHOLE_SHARE).astype(np.int64)
        never_met = np.rint(checks["gap"] * UNITS_IN_A_WHOLE_SHARE).astype(np.int64)
        np.subtract.at(never_met, legs["check"], units)
        sellers = np.where(self._sellers == _NO_FIRM, _NO_FIRM, self._sellers + draw * firm_count)
        return _Equations(
            firm_count=firm_count,
            horizon=np.repeat(horizon, firm_count),
            firm=(checks["firm"] + draw * firm_count).ravel(),
            end=end.ravel(),
            stock=stock.ravel(),
            never_met=np.tile(never_met, len(horizon)),
            check=(legs["check"] + draw * len(checks)).ravel(),
            seller=sellers.ravel(),
            units=np.tile(units, len(horizon)),
            lead=np.tile(legs["lead"], len(horizon)),
            stops=np.minimum(stops, end[:, legs["check"]]).ravel(),
            earliest=np.maximum(stops, back[:, column] + legs["lead"]).ravel(),
        )


class _Lateness(NamedTuple):
    """How late each check is, and how that changes if firms lose more days."""

    late: Numbers  # per check; below 0 if stock is left
    slope: Numbers  # per leg: the late days that one more lost day of its seller adds
    limit: Numbers  # per leg: if it resumes no later than this day, the slope does not grow


@dataclass(frozen=True)
class _Equations:
    """How the late days of the checks follow from the lost days of the firms."""

    firm_count: int  # in one draw
    horizon: Numbers  # per firm

    # Per check:
    firm: Indices
    end: Numbers  # the day up to which it adds up what is not delivered
    stock: Numbers  # the cover, and the lots that arrive before that day
    never_met: Indices  # the share that lacks if all legs deliver, in units; below 0 if some spare

    # Per leg:
    check: Indices
    seller: Indices  # the firm that it waits for, or _NO_FIRM
    units: Indices  # its share
    lead: Numbers
    stops: Numbers  # the day from which its goods do not arrive
    earliest: Numbers  # the day on which they resume if its seller loses nothing

    def only(self, is_kept: Flags) -> "_Equations":
        """Return the equations with only some of the checks, and their legs."""
        legs = is_kept[self.check]
        return replace(
            self,
            firm=self.firm[is_kept],
            end=self.end[is_kept],
            stock=self.stock[is_kept],
            never_met=self.never_met[is_kept],
            check=(np.cumsum(is_kept) - 1)[self.check[legs]],
            seller=self.seller[legs],
            units=self.units[legs],
            lead=self.lead[legs],
            stops=self.stops[legs],
            earliest=self.earliest[legs],
        )

    def lateness(self, lost: Numbers, limit: Numbers) -> _Lateness:
        """Work out each check, if no leg resumes later than its day in `limit`."""
        after_seller = np.append(lost, -np.inf)[self.seller] + self.lead
        resumes = np.minimum(np.maximum(after_seller, self.earliest), limit)
        follows_seller = (after_seller >= self.earliest) & (after_seller < limit)

        # The changes of a check are its legs' stops and resumptions, and its end. Of those on one
        # day, the ones that a further delay would move come after the others, but before the end.
        legs = len(self.check)
        checks = len(self.end)
        check = np.concatenate([self.check, self.check, np.arange(checks)])
        day = np.concatenate([self.stops, resumes, self.end])
        rank = np.concatenate([np.zeros(legs), follows_seller, np.full(checks, 2)])
        change = np.concatenate([self.units, -self.units, np.zeros(checks, np.int64)])
        order = np.lexsort((rank, day, check))
        check, day, change = check[order], day[order], change[order]

        # The changes of each check add up to 0, so one running sum serves all.
        lacking = self.never_met[check] + np.cumsum(change)
        open_after = _open_share(lacking)
        open_before = _open_share(lacking - change)
        is_first = np.diff(check, prepend=-1) > 0
        span = np.where(is_first, day, np.diff(day, prepend=0))
        late = np.bincount(check, open_before * span, checks) - self.stock

        # A delay counts for more once it reaches past the day on which another leg stops.
        place_of_leg = np.argsort(order)[legs : 2 * legs]
        stops_and_ends = np.flatnonzero((order < legs) | (order >= 2 * legs))
        next_stop = day[stops_and_ends[stops_and_ends.searchsorted(place_of_leg)]]
        return _Lateness(
            late=late,
            slope=(open_before - open_after)[place_of_leg] * follows_seller,
            limit=np.where(follows_seller, next_stop, resumes),
        )


def _open_share(lacking: Indices) -> Numbers:
    """Turn what lacks from units into a share of the need, which is 0 if the need is met."""
    share = lacking / UNITS_IN_A_WHOLE_SHARE
    return np.where(share > SHARE_TOLERANCE, share, 0.0)


def _solve(equations: _Equations, lost: Numbers) -> Numbers:
    """Raise the days in `lost` until no check is later than its firm."""
    cause = np.full(len(lost), _NO_CAUSE)  # for each firm, one of its checks
    no_limit = equations.end[equations.check]
    limit = no_limit
    least_rise = (LEAST_RISE * equations.horizon)[equations.firm]
    while True:
        for _ in range(_PLAIN_ROUNDS):
            now = equations.lateness(lost, no_limit)
            rises = now.late > np.maximum(lost[equations.firm] + least_rise, DAY_TOLERANCE)
            if not rises.any():
                return lost
            np.maximum.at(lost, equations.firm[rises], now.late[rises])
            is_latest = rises & (now.late == lost[equations.firm])
            cause[equations.firm[is_latest]] = np.flatnonzero(is_latest)
            limit = np.where(is_latest[equations.check], now.limit, limit)
        is_cause = cause[equations.firm] == np.arange(len(equations.firm))
        lost = _solve_for_causes(equations.only(is_cause), lost, limit[is_cause[equations.check]])


def _solve_for_causes(causes: _Equations, lost: Numbers, limit: Numbers) -> Numbers:
    """Return the days with which each firm that has a cause loses just what that cause is late."""
    buyer = causes.firm[causes.check]
    everyone = np.arange(len(lost))
    trial = lost
    was_close = False
    for _ in range(causes.firm_count + SPARE_NEWTON_STEPS):
        now = causes.lateness(trial, limit)
        error = np.zeros(len(lost))
        error[causes.firm] = now.late - trial[causes.firm]
        # A cycle magnifies a small error, so one more step is taken once it is small.
        is_close = bool((np.abs(error) <= LEAST_RISE * causes.horizon).all())
        if is_close and was_close:
            return trial
        was_close = is_close

        legs = np.flatnonzero(now.slope > 0)
        entries = np.append(np.full(len(lost), 1 + DAMPING), -now.slope[legs])
        rows = np.append(everyone, buyer[legs]).astype(np.int32)
        columns = np.append(everyone, causes.seller[legs]).astype(np.int32)
        step = spsolve(csc_array((entries, (rows, columns))), error)
        trial = np.clip(trial + step, lost, causes.horizon)
    return lost
