"""When each manufacturer stops, for lack of what, and for how long.

The rule in `model/outage.py` says how many days are lost within a horizon, but not when. A
manufacturer stops on the longest horizon over which it loses nothing. So this module works out that
rule for all horizons at once: the days that a product is late are a piecewise linear function of
the horizon, and that function is passed up the tiers.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from rss.analysis.failure_masks import sellers_first
from rss.model.days import Days
from rss.model.network import Numbers, SupplyNetwork, manufacturer_at
from rss.model.outage import DAY_TOLERANCE, ROUNDS_FOR_CYCLES, Outage, unsettled_error
from rss.model.result import DAY_DECIMALS, MONEY_DECIMALS, Firm
from rss.model.transit import SHARE_TOLERANCE

_LEAST_BEND = 1e-11  # a smaller change of slope is a rounding error
_LEAST_STEP = 1e-12  # of the horizon; points that lie closer are one


@dataclass(frozen=True)
class Stop(Firm):
    """A manufacturer that loses time."""

    stops_on: float  # the longest horizon over which it loses nothing
    lost_days: float
    lost_value: float | None  # None where it has no value_per_day
    product: str  # the part that runs out first
    longest_product: str  # the part that keeps it down longest


class _Polyline(NamedTuple):
    """Days as a function of the horizon, which is straight between these points."""

    horizons: Numbers
    days: Numbers

    def at(self, horizons: Numbers) -> Numbers:
        """Return the days at other horizons."""
        return np.interp(horizons, self.horizons, self.days)

    def last_zero(self) -> float:
        """Return the longest horizon at which the days are 0."""
        return round(float(self.horizons[self.days <= DAY_TOLERANCE][-1]), DAY_DECIMALS)


def outlook(network: SupplyNetwork, days: Days, outage: Outage) -> list[Stop]:
    """List the manufacturers that lose time in the outage that these days give, the worst first."""
    late_products: dict[int, list[int]] = defaultdict(list)
    for product in np.flatnonzero(outage.late).tolist():
        late_products[int(network.required_by[product])].append(product)
    lines = _late_lines(network, days, outage, late_products)
    runs_out = {product: line.last_zero() for product, line in lines.items()}
    is_priced = network.is_given("value_per_day")

    stops = []
    for manufacturer, products in late_products.items():
        late = {product: round(outage.late.item(product), DAY_DECIMALS) for product in products}
        longest_first = sorted(products, key=lambda product: -late[product])
        first = min(longest_first, key=lambda product: runs_out[product])
        lost_days = float(outage.lost[manufacturer])
        lost_value = None
        if is_priced[manufacturer]:
            lost_value = lost_days * float(network.value_per_day[manufacturer])
        stop = Stop(
            *manufacturer_at(network, manufacturer),
            stops_on=runs_out[first],
            lost_days=lost_days,
            lost_value=lost_value,
            product=network.products[first],
            longest_product=network.products[longest_first[0]],
        )
        stops.append(stop)
    return sorted(stops, key=_worst_first)


def _worst_first(stop: Stop) -> tuple[float, float, float]:
    """Sort stops by money, then by days, then by the day of the stop."""
    money = round(stop.lost_value or 0, MONEY_DECIMALS)
    return -money, -round(stop.lost_days, DAY_DECIMALS), stop.stops_on


def _late_lines(
    network: SupplyNetwork, days: Days, outage: Outage, late_products: dict[int, list[int]]
) -> dict[int, _Polyline]:
    """Return late_p as a line, for the products that each manufacturer lacks at the horizon."""
    # The suppliers that a lack of inputs keeps out, each with the manufacturer that it is.
    held_up = np.flatnonzero(outage.out > days.back).tolist()
    firm_of = {supplier: int(network.same_firm[supplier]) for supplier in held_up}
    buyers: dict[int, set[int]] = defaultdict(set)
    for manufacturer, products in late_products.items():
        for product in products:
            sources = days.shares.indices[_edges_of(days, product)].tolist()
            for supplier in firm_of.keys() & sources:
                buyers[firm_of[supplier]].add(manufacturer)

    late: dict[int, _Polyline] = {}
    lost: dict[int, _Polyline] = {}
    order = sellers_first(list(late_products), buyers)
    waiting = set(late_products)
    for _ in range(ROUNDS_FOR_CYCLES):  # without cycles, one sweep settles everything
        for manufacturer in order:
            if manufacturer not in waiting:
                continue
            waiting.remove(manufacturer)
            products = late_products[manufacturer]
            for product in products:
                late[product] = _late_line(days, outage.horizon, product, firm_of, lost)
            if manufacturer not in buyers:
                continue
            line = reduce(_greater, [late[product] for product in products])
            if manufacturer not in lost or _exceeds(line, lost[manufacturer]):
                lost[manufacturer] = line
                waiting.update(buyers[manufacturer])
        if not waiting:
            return late
    raise unsettled_error(network.manufacturer_names[min(waiting)])


def _edges_of(days: Days, product: int) -> slice:
    """Return where a product's sources stand in the arrays of `days.shares`."""
    return slice(days.shares.indptr[product], days.shares.indptr[product + 1])


def _late_line(
    days: Days, end: float, product: int, firm_of: dict[int, int], lost: dict[int, _Polyline]
) -> _Polyline:
    """Return one product's late_p up to the horizon `end`, given the lines of lost_m so far."""
    edges = _edges_of(days, product)
    sources = days.shares.indices[edges]
    own_losses = {}
    for index, supplier in enumerate(sources.tolist()):
        if supplier in firm_of and firm_of[supplier] in lost:
            own_losses[index] = lost[firm_of[supplier]]
    back = np.minimum(days.back[sources], end)
    short = _short_line(back, days.shares.data[edges], own_losses, end)
    return _above(short, days.cover[product])


def _short_line(
    back: Numbers, shares: Numbers, own_losses: dict[int, _Polyline], end: float
) -> _Polyline:
    """Return short_p. It bends where a source's day does, and where two sources swap their order.

    Args:
        back: For each source, the day on which it could deliver again.
        shares: Their capacity shares.
        own_losses: The lost_m of the sources that lack parts themselves, by their index.
        end: The longest horizon.
    """
    horizons = np.unique([0.0, end, *back])
    if own_losses:
        flat_lines = [_Polyline(np.zeros(1), np.array([day])) for day in np.unique(back[back > 0])]
        horizons = np.union1d(horizons, _bends(list(own_losses.values()), flat_lines))
    out = np.minimum.outer(back, horizons)  # sources x horizons
    for source, line in own_losses.items():
        out[source] = np.maximum(out[source], line.at(horizons))

    # The arrivals cut each horizon into spans. In each span, a fixed share of the need is not met.
    soonest_first = np.argsort(out, axis=0)
    span_ends = np.vstack([np.take_along_axis(out, soonest_first, 0), horizons])
    spans = np.diff(span_ends, axis=0, prepend=0)
    arriving = np.vstack([np.zeros_like(horizons), shares[soonest_first]])
    gaps = 1 - np.cumsum(arriving, axis=0)
    gaps[gaps < SHARE_TOLERANCE] = 0
    return _Polyline(horizons, (gaps * spans).sum(axis=0))


def _above(line: _Polyline, level: float) -> _Polyline:
    """Return max(0, line - level), for a line that starts at 0 and never falls."""
    excess = line.days - level
    first_above = int(np.argmax(excess > DAY_TOLERANCE))
    if first_above == 0:  # it never gets there
        return _Polyline(line.horizons[[0, -1]], np.zeros(2))
    crossing = slice(first_above - 1, first_above + 1)
    start = np.interp(0, excess[crossing], line.horizons[crossing])
    at_zero = [0.0, start] if start else [0.0]
    horizons = np.concatenate([at_zero, line.horizons[first_above:]])
    days = np.concatenate([np.zeros(len(at_zero)), excess[first_above:]])
    return _Polyline(horizons, days)


def _greater(first: _Polyline, second: _Polyline) -> _Polyline:
    """Return the greater of two lines at each horizon."""
    horizons = _bends([first, second])
    days = np.maximum(first.at(horizons), second.at(horizons))
    slopes = np.diff(days) / np.diff(horizons)
    # Only the ends and the true bends are kept, so that points do not pile up along a chain.
    is_kept = np.concatenate([[True], np.abs(np.diff(slopes)) > _LEAST_BEND, [True]])
    return _Polyline(horizons[is_kept], days[is_kept])


def _bends(lines: Sequence[_Polyline], others: Sequence[_Polyline] = ()) -> Numbers:
    """Return the horizons at which one of `lines` bends, or crosses any line of either list."""
    horizons = np.unique(np.concatenate([line.horizons for line in lines]))
    days = np.array([line.at(horizons) for line in (*lines, *others)])
    # A row for each pair of lines: by how much the first lies above the second.
    leads = (days[: len(lines), None] - days).reshape(-1, len(horizons))
    pair, step = np.nonzero(leads[:, :-1] * leads[:, 1:] < 0)
    part_of_step = leads[pair, step] / (leads[pair, step] - leads[pair, step + 1])
    crossings = horizons[step] + part_of_step * np.diff(horizons)[step]
    points = np.union1d(horizons, crossings)
    is_distinct = np.append(True, np.diff(points) > points[-1] * _LEAST_STEP)
    return points[is_distinct]


def _exceeds(line: _Polyline, other: _Polyline) -> bool:
    """Tell whether a line lies above another at any horizon."""
    horizons = np.concatenate([line.horizons, other.horizons])
    lead = line.at(horizons) - other.at(horizons)
    return bool(lead.max() > DAY_TOLERANCE / 10)
