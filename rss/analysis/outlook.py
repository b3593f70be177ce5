"""When each manufacturer stops, for lack of what, and for how long.

A manufacturer stops on the longest horizon over which it loses nothing. The days that a product
is late are a piecewise linear function of the horizon, so that function is passed up the tiers.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from rss.analysis.failure_masks import sellers_first
from rss.model.network import Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import (
    DAY_TOLERANCE,
    ROUNDS_FOR_CYCLES,
    SHARE_TOLERANCE,
    Outage,
    shares_of,
    unsettled_error,
)
from rss.model.result import DAY_DECIMALS, Firm, manufacturer_at


@dataclass(frozen=True)
class Stop(Firm):
    """A manufacturer that loses time."""

    stops_on: float  # the longest horizon over which it loses nothing
    lost_days: float
    lost_value: float | None  # None where it has no value_per_day
    product: str  # the part that runs out first
    longest_product: str  # the part that keeps it down longest


class _Line(NamedTuple):
    """Days as a function of the horizon: straight between these points."""

    horizons: Numbers
    days: Numbers


def outlook(network: SupplyNetwork, objective: Objective, back: Numbers) -> list[Stop]:
    """Worst first: by money, then by days, then by the day of the stop."""
    outage = objective.outage(network, back)
    late_products: dict[int, list[int]] = defaultdict(list)
    for product in np.flatnonzero(outage.late).tolist():
        late_products[int(network.required_by[product])].append(product)
    runs_out = {
        product: round(float(line.horizons[line.days <= DAY_TOLERANCE][-1]), DAY_DECIMALS)
        for product, line in _late_lines(network, outage, back, late_products).items()
    }
    priced, stops = network.is_given("value_per_day"), []
    for firm, products in late_products.items():
        longest_first = sorted(products, key=lambda p: -round(outage.late.item(p), DAY_DECIMALS))
        first, lost = min(longest_first, key=runs_out.__getitem__), float(outage.lost[firm])
        value = lost * float(network.value_per_day[firm]) if priced[firm] else None
        parts = network.products[first], network.products[longest_first[0]]
        stops.append(Stop(*manufacturer_at(network, firm), runs_out[first], lost, value, *parts))

    def badness(stop: Stop) -> tuple[float, float, float]:
        return -round(stop.lost_value or 0, 6), -round(stop.lost_days, DAY_DECIMALS), stop.stops_on

    return sorted(stops, key=badness)


def _late_lines(
    network: SupplyNetwork, outage: Outage, back: Numbers, late_products: dict[int, list[int]]
) -> dict[int, _Line]:
    """late_p for each product that is late at the full horizon."""
    shares = shares_of(network)
    sources = {
        product: slice(*shares.indptr[product : product + 2])
        for products in late_products.values()
        for product in products
    }
    # For each supplier that its own lack of inputs keeps out, the manufacturer that it is.
    knock_on = {s: int(network.same_firm[s]) for s in np.flatnonzero(outage.out > back).tolist()}
    buyers: dict[int, set[int]] = defaultdict(set)
    for product, row in sources.items():
        for supplier in knock_on.keys() & shares.indices[row].tolist():
            buyers[knock_on[supplier]].add(int(network.required_by[product]))

    late: dict[int, _Line] = {}
    lost: dict[int | None, _Line] = {}
    order, waiting = list(sellers_first(list(late_products), buyers)), set(late_products)
    for _ in range(ROUNDS_FOR_CYCLES):  # without cycles, one sweep settles everything
        for firm in filter(waiting.__contains__, order):
            waiting.remove(firm)
            for product in late_products[firm]:
                suppliers = shares.indices[sources[product]]
                short = _short_line(
                    np.minimum(back[suppliers], outage.horizon),
                    [lost.get(knock_on.get(supplier)) for supplier in suppliers.tolist()],
                    shares.data[sources[product]],
                    outage.horizon,
                )
                late[product] = _above(short, network.stock_days[product])
            if firm in buyers:
                line = reduce(_greater, (late[product] for product in late_products[firm]))
                if firm not in lost or _exceeds(line, lost[firm]):
                    lost[firm] = line
                    waiting.update(buyers[firm])
        if not waiting:
            return late
    raise unsettled_error(network.manufacturer_names[min(waiting)])


def _short_line(back: Numbers, lost: list[_Line | None], shares: Numbers, end: float) -> _Line:
    """short_p. It bends where a source's day does, and where two sources change their order."""
    lines = [line for line in lost if line]
    horizons = np.unique([0.0, end, *back])
    if lines:
        levels = [_Line(np.array([0.0]), np.array([day])) for day in np.unique(back[back > 0])]
        horizons = np.union1d(horizons, _bends(lines, levels))
    out = np.minimum.outer(back, horizons)
    for source, line in enumerate(lost):
        if line:
            out[source] = np.maximum(out[source], np.interp(horizons, *line))
    order = np.argsort(out, axis=0)
    gaps = 1 - np.cumsum(np.vstack([np.zeros_like(horizons), shares[order]]), axis=0)
    spans = np.diff(np.vstack([np.take_along_axis(out, order, 0), horizons]), axis=0, prepend=0)
    return _Line(horizons, (np.where(gaps < SHARE_TOLERANCE, 0, gaps) * spans).sum(axis=0))


def _above(line: _Line, level: float) -> _Line:
    """max(0, line - level), for a line that never falls."""
    over = line.days - level
    first = int(np.argmax(over > DAY_TOLERANCE))
    if not first:
        return _Line(line.horizons[[0, -1]], np.zeros(2))
    start = np.interp(0, over[first - 1 : first + 1], line.horizons[first - 1 : first + 1])
    flat = [0.0, start] if start else [0.0]
    return _Line(np.r_[flat, line.horizons[first:]], np.r_[np.zeros(len(flat)), over[first:]])


def _greater(*lines: _Line) -> _Line:
    horizons = _bends(list(lines), [])
    days = np.max([np.interp(horizons, *line) for line in lines], axis=0)
    slopes = np.diff(days) / np.diff(horizons)
    bent = np.r_[True, np.abs(np.diff(slopes)) > 1e-11, True]  # so that points do not pile up
    return _Line(horizons[bent], days[bent])


def _bends(lines: list[_Line], others: list[_Line]) -> Numbers:
    """The points of `lines`, and those where one of them crosses any of either list."""
    horizons = np.unique(np.concatenate([line.horizons for line in lines]))
    days = np.array([np.interp(horizons, *line) for line in (*lines, *others)])
    leads = (days[: len(lines), None] - days).reshape(-1, len(horizons))
    pair, step = np.nonzero(leads[:, :-1] * leads[:, 1:] < 0)
    part = leads[pair, step] / (leads[pair, step] - leads[pair, step + 1])
    points = np.unique(np.r_[horizons, horizons[step] + part * np.diff(horizons)[step]])
    return points[np.r_[True, np.diff(points) > points[-1] * 1e-12]]


def _exceeds(line: _Line, other: _Line) -> bool:
    horizons = np.r_[line.horizons, other.horizons]
    return (np.interp(horizons, *line) - np.interp(horizons, *other)).max() > DAY_TOLERANCE / 10
