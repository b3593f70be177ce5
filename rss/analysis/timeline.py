"""On which day each product runs out, and the customers of each item go short.

The rule in `model/outage.py` says how many days are lost within a horizon, but not when. A product
runs out on the longest horizon over which it is not late. So this module works out that rule for
all horizons at once: the days that a product is late are a piecewise linear function of the
horizon, and that function is passed up the tiers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rss.analysis.failure_masks import sellers_first
from rss.analysis.tracing import SPLIT, TracedLines
from rss.model.alike import first_of_each, kinds_of
from rss.model.cycles import Cycle, CycleNeed, groups_sellers_first
from rss.model.days import Days
from rss.model.needs import Needs
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.model.outage import DAY_TOLERANCE, Outage
from rss.model.result import DAY_DECIMALS
from rss.model.transit import NO_ROUTE, SHARE_TOLERANCE, Leg, Route, backlog, shortfall

_LEAST_BEND = 1e-11  # a smaller change of slope is a rounding error
_LEAST_STEP = 1e-12  # of the horizon; points that lie closer are one
_LEAST_SWEEPS = 3  # round a cycle, before it is solved
_MOST_SPANS_PER_SOURCE = 8  # see `TracedLines`


@dataclass(frozen=True)
class Timeline:
    """The days on which things run out. NaN stands for not within the horizon."""

    runs_out: Numbers  # per product
    customers_short_on: Numbers  # per sale

    @classmethod
    def of(cls, network: SupplyNetwork, days: Days, outage: Outage) -> Timeline:
        """Work out the timeline of the outage that these days give."""
        lines = _LateLines(network, days, outage)
        return cls(lines.runs_out(), lines.customers_short_on())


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


class _NeedKind(NamedTuple):
    """All that decides when a need runs out. The lines of a bill with one part are of one kind."""

    sources: tuple[int, ...]
    shares: tuple[float, ...]
    route: Route | None
    cover: float

    def as_route(self) -> Route:
        """Return its route, or else one whose legs take no time."""
        sources = zip(self.sources, self.shares, strict=True)
        return self.route or Route(tuple(Leg(*source, lead=0.0) for source in sources), lots=())


class _LateLines:
    """Works out late_p as a line, once for each kind of need that is late at the horizon."""

    def __init__(self, network: SupplyNetwork, days: Days, outage: Outage) -> None:
        """Sort the late products into kinds, and pass the days lost up the tiers."""
        self._network = network
        self._days = days
        self._outage = outage
        # The suppliers that a lack of inputs keeps out, each with the manufacturer that it is.
        held_up = np.flatnonzero(outage.out > days.back).tolist()
        self._firm_of = {supplier: int(network.same_firm[supplier]) for supplier in held_up}

        self._products = np.flatnonzero(outage.late)
        self._kinds, self._kind_of = _kinds_of(days.products, self._products)
        self._owners = network.required_by[self._products]
        self._kinds_lacked: dict[int, set[int]] = defaultdict(set)  # by such a manufacturer
        holds_up = np.isin(self._owners, list(self._firm_of.values()))
        kinds = self._kind_of[holds_up].tolist()
        for manufacturer, kind in zip(self._owners[holds_up].tolist(), kinds, strict=True):
            self._kinds_lacked[manufacturer].add(kind)

        self._late: dict[int, _Polyline] = {}  # by kind
        self._lost: dict[int, _Polyline] = {}  # by manufacturer, of those that hold others up
        self._kinds_sold: dict[int, set[int]] = defaultdict(set)  # by those manufacturers
        if held_up:
            self._pass_up_the_tiers()

    def runs_out(self) -> Numbers:
        """Return `Timeline.runs_out`."""
        of_kinds = np.array([self._late_of(kind).last_zero() for kind in range(len(self._kinds))])
        runs_out = np.full(len(self._outage.late), np.nan)
        runs_out[self._products] = of_kinds[self._kind_of]
        return runs_out

    def customers_short_on(self) -> Numbers:
        """Return `Timeline.customers_short_on`."""
        sales = self._days.sales
        is_short = self._outage.unsold > 0
        short_on = np.full(len(is_short), np.nan)

        spares = np.flatnonzero(is_short & (sales.line < 0))
        kinds, kind_of = _kinds_of(sales, spares)
        short_on[spares] = [self._late_line(kinds[kind]).last_zero() for kind in kind_of]

        # The customers of a finished item go short once one of its parts is later than its cover.
        finished = np.flatnonzero(is_short & (sales.line >= 0))
        sale_of_line = np.full(len(self._outage.lost), -1)
        sale_of_line[sales.line[finished]] = finished
        sale_of_product = sale_of_line[self._owners]  # for each late product
        is_in_a_short_sale = sale_of_product >= 0
        part_sales = sale_of_product[is_in_a_short_sale]
        part_kinds = self._kind_of[is_in_a_short_sale]
        covers = sales.cover[part_sales]
        pairs = kinds_of(part_kinds, covers)  # each is worked out once
        outlasts_on = [
            _above(self._late_of(part_kinds.item(first)), covers.item(first)).last_zero()
            for first in first_of_each(pairs).tolist()
        ]
        np.fmin.at(short_on, part_sales, np.array(outlasts_on)[pairs])
        return short_on

    def _pass_up_the_tiers(self) -> None:
        """Work out lost_m as a line for each manufacturer that holds others up."""
        sellers = sorted(set(self._firm_of.values()))
        position = {seller: at for at, seller in enumerate(sellers)}
        sellers_of = [
            {self._firm_of[source] for source in kind.sources if source in self._firm_of}
            for kind in self._kinds
        ]
        for kind, its_sellers in enumerate(sellers_of):
            for seller in its_sellers:
                self._kinds_sold[seller].add(kind)
        buyers: dict[int, set[int]] = defaultdict(set)  # only those that are sellers too
        for buyer in sellers:
            for kind in self._kinds_lacked[buyer]:
                for seller in sellers_of[kind]:
                    buyers[seller].add(buyer)

        links = {
            (position[buyer], position[seller]) for seller in sellers for buyer in buyers[seller]
        }
        for group in groups_sellers_first(len(sellers), links):
            firms = [sellers[at] for at in group.firms]
            if not group.is_cycle:
                self._set_lost(firms[0], self._latest_line(firms[0]))
            elif not self._sweep_to_rest(firms, buyers):
                self._solve_cycle(firms)

    def _sweep_to_rest(self, firms: list[int], buyers: dict[int, set[int]]) -> bool:
        """Pass the lines round a cycle for a while. Tell whether they have come to rest."""
        members = set(firms)
        buyers = {firm: buyers[firm] & members for firm in firms}
        order = sellers_first(firms, buyers)
        waiting = set(firms)
        # Solving takes about as long as a sweep for every two firms, unless the sweeps have to
        # trace the lines of routes, which gain points each time.
        kinds = (self._kinds[kind] for firm in firms for kind in self._kinds_lacked[firm])
        further_sweeps = 0 if any(kind.route for kind in kinds) else len(firms) // 2
        for _ in range(_LEAST_SWEEPS + further_sweeps):
            for firm in order:
                if firm not in waiting:
                    continue
                waiting.remove(firm)
                line = self._latest_line(firm)
                if firm not in self._lost or _exceeds(line, self._lost[firm]):
                    self._set_lost(firm, line)
                    waiting.update(buyers[firm])
        return not waiting

    def _latest_line(self, firm: int) -> _Polyline:
        """Return a firm's lost_m as a line, given the lines of its sellers so far."""
        return reduce(_greater, map(self._late_of, sorted(self._kinds_lacked[firm])))

    def _set_lost(self, firm: int, line: _Polyline) -> None:
        """Give a firm another line, and forget the lines of the products that it supplies."""
        self._lost[firm] = line
        for kind in self._kinds_sold[firm]:
            self._late.pop(kind, None)

    def _solve_cycle(self, firms: list[int]) -> None:
        """Find the lines of firms that supply each other, by solving for one horizon at a time."""
        position = {firm: at for at, firm in enumerate(firms)}
        needs = [
            CycleNeed(position[firm], self._kinds[kind].as_route(), self._kinds[kind].cover)
            for firm in firms
            for kind in sorted(self._kinds_lacked[firm])
        ]
        sources = {leg.supplier for need in needs for leg in need.route.legs}
        sellers = {source: self._firm_of[source] for source in sources & self._firm_of.keys()}
        inside = {source: position[firm] for source, firm in sellers.items() if firm in position}
        cycle = Cycle(needs, inside)

        def lost_at(horizons: Numbers, at_least: Numbers) -> Numbers:
            """Return the days that the firms lose, with a row for each horizon."""
            back = np.tile(self._days.back[cycle.suppliers], (len(horizons), 1))
            for source in sellers.keys() - inside.keys():
                column = cycle.suppliers.searchsorted(source)
                own_loss = self._lost[sellers[source]].at(horizons)
                back[:, column] = np.maximum(back[:, column], own_loss)
            cut_off = np.tile(self._days.cut_off[cycle.suppliers], (len(horizons), 1))
            return cycle.lost_days(back, cut_off, at_least, horizons)

        so_far = [_without_straight_points(*self._lost[firm]) for firm in sellers.values()]
        likely_bends = np.concatenate([line.horizons for line in so_far])
        # One of each cluster is enough to start from.
        _, first_of_cluster = np.unique(likely_bends.round(2), return_index=True)
        horizons = np.union1d(likely_bends[first_of_cluster], [0, self._outage.horizon])
        most_spans = _MOST_SPANS_PER_SOURCE * sum(len(need.route.legs) for need in needs)
        traced = TracedLines(lost_at, horizons, len(firms), most_spans)
        for firm, days in zip(firms, traced.days.T, strict=True):
            self._set_lost(firm, _without_straight_points(traced.horizons, days))

    def _late_of(self, kind: int) -> _Polyline:
        """Return the line of one kind of product, which is kept until a source's line changes."""
        if kind not in self._late:
            self._late[kind] = self._late_line(self._kinds[kind])
        return self._late[kind]

    def _late_line(self, need: _NeedKind) -> _Polyline:
        """Return a need's late_p up to the horizon, given the lines of lost_m so far."""
        end = self._outage.horizon
        own_losses = {}
        for index, supplier in enumerate(need.sources):
            if self._firm_of.get(supplier) in self._lost:
                own_losses[index] = self._lost[self._firm_of[supplier]]
        if need.route is None:
            back = np.minimum(self._days.back[list(need.sources)], end)
            short = _short_line(back, np.array(need.shares), own_losses, end)
        elif own_losses:
            short = _shortfall_line_in_tiers(need.route, self._days, own_losses, end)
        else:
            short = _shortfall_line(need.route, self._days, end)
        return _above(short, need.cover)


def _kinds_of(needs: Needs, chosen: Indices) -> tuple[list[_NeedKind], Indices]:
    """Return the distinct kinds of the chosen needs, and each one's position among them."""
    kind_of = needs.only(chosen).kinds()
    examples = needs.only(chosen[first_of_each(kind_of)])
    sources = examples.shares.indices.tolist()
    shares = examples.shares.data.astype(float).tolist()
    traits = zip(
        pairwise(examples.shares.indptr.tolist()),
        examples.route.tolist(),
        examples.cover.tolist(),
        strict=True,
    )
    kinds = []
    for (start, end), route, cover in traits:
        its_route = None if route == NO_ROUTE else needs.routes[route]
        kinds.append(
            _NeedKind(tuple(sources[start:end]), tuple(shares[start:end]), its_route, cover)
        )
    return kinds, kind_of


def _shortfall_line(route: Route, days: Days, end: float) -> _Polyline:
    """Return the shortfall of a route. It rises only while the backlog is above its record."""
    horizons = [0.0]
    records = [0.0]
    points = backlog(route, days.back, days.cut_off, end)
    for (since, behind_before), (day, behind) in pairwise(points):
        record = records[-1]
        if behind <= record:
            continue
        passes_on = since + (day - since) * (record - behind_before) / (behind - behind_before)
        horizons += [passes_on, day]
        records += [record, behind]
    horizons.append(end)
    records.append(records[-1])
    distinct, first = np.unique(horizons, return_index=True)
    return _Polyline(distinct, np.array(records)[first])


def _shortfall_line_in_tiers(
    route: Route, days: Days, own_losses: dict[int, _Polyline], end: float
) -> _Polyline:
    """Return the shortfall of a route on which some sources lack parts themselves.

    Args:
        route: The need's sources and lots.
        days: When each supplier is back.
        own_losses: The lost_m of those sources, by their index among the route's legs.
        end: The longest horizon.
    """
    # The rule is asked about these legs alone, so their suppliers are numbered anew.
    suppliers = [leg.supplier for leg in route.legs]
    legs = tuple(leg._replace(supplier=index) for index, leg in enumerate(route.legs))
    lots = tuple(lot._replace(supplier=suppliers.index(lot.supplier)) for lot in route.lots)
    cut_off = days.cut_off[suppliers]

    def shortfall_at(horizon: float) -> float:
        """Apply the rule for one horizon."""
        out = days.back[suppliers]
        for index, line in own_losses.items():
            out[index] = max(out[index], np.interp(horizon, line.horizons, line.days))
        return shortfall(Route(legs, lots), out, cut_off, horizon)

    likely_bends = [0.0, end, *(leg.lead for leg in legs), *(lot.day for lot in lots)]
    likely_bends += [leg.flowing for leg in legs]
    for line in own_losses.values():
        likely_bends += line.horizons.tolist()
    return _traced(shortfall_at, np.unique(np.minimum(likely_bends, end)).tolist())


def _traced(function: Callable[[float], float], horizons: list[float]) -> _Polyline:
    """Find a piecewise linear function by splitting each span between `horizons` that is bent."""
    values = {horizon: function(horizon) for horizon in horizons}
    spans = list(pairwise(horizons))
    while spans:
        start, end = spans.pop()
        inside = start + SPLIT * (end - start)
        value = function(inside)
        if_straight = values[start] + SPLIT * (values[end] - values[start])
        if abs(value - if_straight) > DAY_TOLERANCE:
            values[inside] = value
            spans += [(start, inside), (inside, end)]
    in_order = sorted(values)
    return _Polyline(np.array(in_order), np.array([values[horizon] for horizon in in_order]))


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
    return _without_straight_points(horizons, np.maximum(first.at(horizons), second.at(horizons)))


def _without_straight_points(horizons: Numbers, days: Numbers) -> _Polyline:
    """Make a line of only the ends and the true bends, so that points do not pile up in a chain."""
    slopes = np.diff(days) / np.diff(horizons)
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
