"""`rss status --ration`: the least loss if scarce parts go to what earns most.

The rule in `model/outage.py` lets every line carry on until it runs out. A company does better if
it gives scarce parts to what earns most, and does not build what it has in stock.
`rationing_flows.py` lists what there is to decide, and `rationing_program.py` decides it. This
module puts the answer into a planner's terms.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rss.analysis.rationing_flows import Flows, flows_of
from rss.analysis.rationing_program import Pauses, best_pauses
from rss.errors import UsageError
from rss.messages import rationing as messages
from rss.model.days import Days
from rss.model.network import Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.result import MONEY_DECIMALS, Record
from rss.model.stakes import stakes_of
from rss.model.usage import finished_items, usage_of

MOST_ITEMS_LISTED = 1000  # with more, the finished items with the same scarce parts share a row
_NOISE = 1e-7  # of a day, or of a loss


@dataclass(frozen=True)
class Amount(Record):
    """How much of an item, or of a plant's work, is meant in one period."""

    item: str  # an id
    kind: str  # "finished", "assembly", "plant", or "spare" for the sales of a part
    units: float | None  # None for a plant, whose output has no unit
    days: float  # the same, in days of its usual rate
    items: int  # above 1, the row sums that many finished items, of which `item` is one
    parts: list[str] | None  # in such a row: the scarce parts that all use


@dataclass(frozen=True)
class RationPeriod(Record):
    """What to do between two days. Each list has the most units first.

    It names only the lines that a scarce part goes into. All others run as usual.
    """

    from_day: float
    to_day: float
    build: list[Amount]
    pause: list[Amount]  # what is built less than usual
    from_stock: list[Amount]  # the finished items that are sold from stock in place of new ones
    unsold: list[Amount]  # what customers do not get

    _DAYS = ("from_day", "to_day")


@dataclass(frozen=True)
class Rationing:
    """The least loss within a horizon, and one way to reach it."""

    lost_value: float | None  # None where there is no money
    lost_units: float | None  # None where nothing is sold
    periods: list[RationPeriod]  # from day 0 to the horizon; none if nothing runs out


def check_can_ration(network: SupplyNetwork, objective: Objective) -> None:
    """Check that a question has the units, the earnings and the horizon that rationing takes.

    Raises:
        UsageError: One of them is missing.
    """
    if not network.has_units:
        raise UsageError(messages.rationing_needs_units())
    stakes = stakes_of(network)
    if not (stakes.has_money or stakes.has_sales):
        raise UsageError(messages.rationing_needs_earnings())
    if objective.horizon is None:
        raise UsageError(messages.rationing_needs_a_horizon())


def ration(network: SupplyNetwork, days: Days, outage: Outage) -> Rationing:
    """Find the least loss within the horizon of the outage that these days give.

    Of the ways to lose the least money it takes one that loses the fewest units, and of those one
    that pauses the least.

    Raises:
        UsageError: There is too much to decide.
    """
    stakes = stakes_of(network)
    flows = flows_of(network, days, outage)
    lost_value = lost_units = 0.0
    periods = []
    if flows.takers:
        pauses = _with_like_periods_joined(best_pauses(flows, days, outage))
        unsold = _unsold_days(flows, pauses)
        totals = zip(flows.takers, pauses.days.sum(axis=1), unsold.sum(axis=1), strict=True)
        for taker, paused_days, unsold_days in totals:
            lost_value += taker.line_value * paused_days + taker.sale_value * unsold_days
            lost_units += taker.sale_units * unsold_days
        periods = _periods(_rows_of_advice(network, flows), pauses, unsold)
    return Rationing(
        lost_value=_beside(lost_value, stakes.lost_value(outage.lost, outage.unsold)),
        lost_units=_beside(lost_units, stakes.lost_units(outage.unsold)),
        periods=periods,
    )


def _beside(rationed: float, unrationed: float | None) -> float | None:
    """Return a rationed loss, which is exactly the usual one if only noise parts them."""
    if unrationed is None or math.isclose(rationed, unrationed, rel_tol=_NOISE):
        return unrationed
    return float(rationed)


def _with_like_periods_joined(pauses: Pauses) -> Pauses:
    """Join each period to the one before it if every taker runs at the same rate in both."""
    shares = pauses.days / np.diff(pauses.cuts)
    differs = np.abs(np.diff(shares, axis=1)).max(axis=0) > _NOISE
    firsts = np.flatnonzero(np.append(True, differs))
    cuts = np.append(pauses.cuts[firsts], pauses.cuts[-1])
    return Pauses(cuts, np.add.reduceat(pauses.days, firsts, axis=1))


def _unsold_days(flows: Flows, pauses: Pauses) -> Numbers:
    """Return the days of each pause that come after the finished stock is sold."""
    cover = np.array([taker.cover for taker in flows.takers])
    beyond_cover = np.cumsum(pauses.days, axis=1) - cover[:, None]
    return np.where(beyond_cover > _NOISE, np.minimum(beyond_cover, pauses.days), 0.0)


class _AdviceRow(NamedTuple):
    """An item, or a sum of items, as each period names it."""

    item: str
    kind: str
    items: int
    parts: list[str] | None
    takers: list[int]
    # For each of those, the units a day that belong to this row. A plant counts as one unit a day.
    built: Numbers
    sold: Numbers


def _rows_of_advice(network: SupplyNetwork, flows: Flows) -> list[_AdviceRow]:
    """Give each item a row. If there are too many, sum the finished ones by their scarce parts."""
    usage = usage_of(network)
    is_finished = finished_items(network)
    is_summed = sum(len(taker.items) for taker in flows.takers) > MOST_ITEMS_LISTED
    rows = []
    finished = []
    for position, taker in enumerate(flows.takers):
        if not taker.is_line:
            kind = "spare"
        elif taker.rate == 0:
            kind = "plant"
        else:
            kind = "finished" if is_finished[usage.index.maker[taker.items[0]]] else "assembly"
        if is_summed and kind == "finished":
            finished.append(position)
            continue
        for item in taker.items:
            share = 1.0 if len(taker.items) == 1 else usage.use[item] / taker.rate
            built = np.array([share * (taker.rate or 1.0)])
            sold = np.array([share * taker.sale_units])
            rows.append(_AdviceRow(usage.index.ids[item], kind, 1, None, [position], built, sold))
    return rows + _summed_by_parts(flows, finished, usage.index.ids)


def _summed_by_parts(flows: Flows, finished: list[int], ids: Sequence[str]) -> list[_AdviceRow]:
    """Make one row of all finished takers that use the same scarce parts."""
    parts_of: dict[int, list[str]] = defaultdict(list)
    for part in flows.parts:
        for store in part.stores:
            for position in store.taken:
                parts_of[position].append(ids[store.item])
    with_parts: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for position in finished:
        with_parts[tuple(sorted(parts_of[position]))].append(position)

    rows = []
    for parts, positions in with_parts.items():
        takers = [flows.takers[position] for position in positions]
        count = sum(len(taker.items) for taker in takers)
        row = _AdviceRow(
            item=ids[takers[0].items[0]],
            kind="finished",
            items=count,
            parts=list(parts) if count > 1 else None,
            takers=positions,
            built=np.array([taker.rate for taker in takers]),
            sold=np.array([taker.sale_units for taker in takers]),
        )
        rows.append(row)
    return rows


def _periods(rows: list[_AdviceRow], pauses: Pauses, unsold: Numbers) -> list[RationPeriod]:
    """Say for each period what to build, to pause and to sell from stock."""
    periods = [
        RationPeriod(start, end, [], [], [], []) for start, end in pairwise(pauses.cuts.tolist())
    ]
    running = np.diff(pauses.cuts) - pauses.days
    from_stock = pauses.days - unsold
    for row in rows:
        if row.kind != "spare":
            _enter(row, row.built, running, [period.build for period in periods])
            _enter(row, row.built, pauses.days, [period.pause for period in periods])
        if row.sold.any():
            _enter(row, row.sold, from_stock, [period.from_stock for period in periods])
            _enter(row, row.sold, unsold, [period.unsold for period in periods])
    for period in periods:
        for amounts in (period.build, period.pause, period.from_stock, period.unsold):
            amounts.sort(key=_most_first)
    return periods


def _enter(row: _AdviceRow, rates: Numbers, days: Numbers, lists: list[list[Amount]]) -> None:
    """Add a row's amount to one list of each period, unless it is 0.

    Args:
        row: What the amounts are of.
        rates: The units a day of each of its takers.
        days: Takers x periods: the days to turn into amounts.
        lists: One for each period.
    """
    rate = float(rates.sum())
    for units, amounts in zip((rates @ days[row.takers]).tolist(), lists, strict=True):
        if units > _NOISE * rate:
            counted = None if row.kind == "plant" else units
            amounts.append(Amount(row.item, row.kind, counted, units / rate, row.items, row.parts))


def _most_first(amount: Amount) -> tuple[float, float, str]:
    """Sort amounts by units, then by days, then by name."""
    units = round(amount.units or 0.0, MONEY_DECIMALS)
    return -units, -round(amount.days, MONEY_DECIMALS), amount.item
