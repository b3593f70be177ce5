"""Which bought parts run out, and which sales and lines each of them stops.

A *loser* is anything that can lose days: first each manufacturer, and then each sale. A part that
is late stops its users for as many days. Each of those passes the days on to its own buyers, less
what their stock absorbs. So the days that one part costs a loser are those of the path that absorbs
least, and that is a shortest path.

For example, a brake is 20 days late. Bicycles have 15 days of finished stock. The brake then stops
the bicycle line for 20 days, and its customers for 5.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import dijkstra

from rss.analysis.timeline import Timeline
from rss.model.bill import index_of, own_assemblies
from rss.model.days import Days
from rss.model.network import Indices, Numbers, SupplyNetwork, rows_of
from rss.model.outage import DAY_TOLERANCE, Outage
from rss.model.result import MONEY_DECIMALS, Record
from rss.model.stakes import stakes_of
from rss.model.usage import usage_of

_STOPS_NAMED = 3
# The paths of this many parts are found at once, or of fewer, to keep their table this small.
_MOST_PARTS_AT_ONCE = 256
_MOST_CELLS = 1_000_000


@dataclass(frozen=True)
class Shortage(Record):
    """A bought part that runs out.

    Its loss is what this part would cost if no other ran out. Two parts may stop the same sales, so
    the losses of several shortages overlap.
    """

    part: str
    suppliers: list[str]  # ids of its sources that are out; all of them if none is
    runs_out_on: float  # the day on which its first user has none left
    units_short: float | None  # None where its use is not known
    manufacturers: int  # how many it stops, without the company's own assemblies
    lost_value: float | None  # None where nothing has a value in money
    lost_units: float | None  # of sales; None where nothing has a demand
    supplier_names: list[str]
    unit: str | None  # of `units_short`, if it is known
    sales: int  # how many items' customers go short
    stops: list[str]  # the names of the few sales or manufacturers that lose most

    _DAYS = ("runs_out_on",)


class ShortNeed(NamedTuple):
    """One need for a part that runs out. A `Shortage` sums those of one part."""

    product: int  # -1 for the customers of a spare
    item: int
    suppliers: Sequence[int]  # its sources that are out; all of them if none is
    runs_out_on: float
    units_short: float  # 0 where its use is not known


class _LateNeeds(NamedTuple):
    """The products and the spares' sales that are late, with one entry for each."""

    product: Indices  # -1 for a sale
    item: Indices
    loser: Indices
    late: Numbers
    runs_out: Numbers
    use: Numbers  # units a day
    sources: csr_array  # needs x suppliers


@dataclass(frozen=True)
class Losers:
    """The manufacturers and then the sales, each with its days and what one of them costs."""

    item: Indices
    days: Numbers
    short_on: Numbers  # the day on which it starts to lose; NaN if it does not
    value: Numbers  # money a day
    units: Numbers  # sold a day
    # What a day counts for: its money, or else its units, or else 1 if it is reported.
    weight: Numbers

    @classmethod
    def of(cls, network: SupplyNetwork, outage: Outage, timeline: Timeline) -> "Losers":
        """Gather the losers of an outage."""
        stakes = stakes_of(network)
        stops_on = np.full(len(outage.lost), np.nan)
        np.fmin.at(stops_on, network.required_by, timeline.runs_out)
        value = np.append(stakes.line_value, stakes.sale_value)
        units = np.append(np.zeros(len(outage.lost)), stakes.sale_units)
        if stakes.has_money:
            weight = value
        elif stakes.has_sales:
            weight = units
        else:
            weight = stakes.is_reported.astype(float)
        return cls(
            item=np.append(index_of(network).of_manufacturer, stakes.sale_item),
            days=np.append(outage.lost, outage.unsold),
            short_on=np.append(stops_on, timeline.customers_short_on),
            value=value,
            units=units,
            weight=weight,
        )


class ShortParts:
    """Follows each bought part that runs out to all that it stops.

    Attributes:
        losers: Everything that can lose days.
        shortages: One for each such part. The greatest loss comes first, and then the earliest.
        cause: For each loser, the item that keeps it down longest, or -1 if it loses nothing.
    """

    def __init__(
        self, network: SupplyNetwork, days: Days, outage: Outage, timeline: Timeline
    ) -> None:
        """Find the shortages of the outage that these days give."""
        self._network = network
        self._days = days
        self._outage = outage
        self._stakes = stakes_of(network)
        self._index = index_of(network)
        self.losers = Losers.of(network, outage, timeline)
        self._needs = _late_needs(network, days, outage, timeline)
        # Paths run only among the losers that lose anything, which are numbered anew for that.
        self._hit = np.flatnonzero(self.losers.days > 0)

        shortages = []
        longest = np.zeros(len(self._hit))
        self.cause = np.full(len(self.losers.days), -1)
        for needs, reached, days_lost in self._paths(self._needs_by_part()):
            shortages.append(self._described(needs, self._hit[reached], days_lost))
            is_longer = days_lost > longest[reached] + DAY_TOLERANCE
            longest[reached[is_longer]] = days_lost[is_longer]
            self.cause[self._hit[reached[is_longer]]] = self._needs.item[needs[0]]
        self.shortages = sorted(shortages, key=_worst_first)

    def shortages_that_stop(self, manufacturer: int) -> list[Shortage]:
        """List the shortages that cost one manufacturer any days, directly or through the tiers."""
        parts = {
            self._index.ids[self._needs.item[needs[0]]]
            for needs, reached, _ in self._paths(self._needs_by_part())
            if manufacturer in self._hit[reached]
        }
        return [shortage for shortage in self.shortages if shortage.part in parts]

    def _needs_by_part(self) -> list[Indices]:
        """Group the late needs by their part. Those that wait for a stopped supplier come first."""
        needs = self._needs
        is_stopped = self._days.back > 0
        bought = _bought(self._network, self._days, needs)
        if len(bought) == 0:
            return []
        by_item = bought[np.argsort(needs.item[bought], kind="stable")]
        groups = np.split(by_item, np.flatnonzero(np.diff(needs.item[by_item])) + 1)
        is_knock_on = needs.sources @ is_stopped.astype(float) == 0
        return sorted(groups, key=lambda group: (is_knock_on[group[0]], needs.runs_out[group[0]]))

    @cached_property
    def _steps(self) -> tuple[Indices, Indices, Numbers]:
        """From which loser to which the days pass on, and how many of them are absorbed there."""
        outage = self._outage
        needs = self._needs
        need = rows_of(needs.sources)
        supplier = needs.sources.indices
        is_held_up = outage.out[supplier] > self._days.back[supplier]
        need, supplier = need[is_held_up], supplier[is_held_up]
        sales = self._days.sales
        finished = np.flatnonzero((outage.unsold > 0) & (sales.line >= 0))

        sellers = np.append(self._network.same_firm[supplier], sales.line[finished])
        buyers = np.append(needs.loser[need], len(outage.lost) + finished)
        absorbed = np.append(outage.out[supplier] - needs.late[need], sales.cover[finished])
        return self._hit.searchsorted(sellers), self._hit.searchsorted(buyers), absorbed.clip(0)

    def _paths(self, parts: list[Indices]) -> Iterator[tuple[Indices, Indices, Numbers]]:
        """Yield each part's needs, the hit losers that it reaches, and the days that they lose."""
        horizon = self._outage.horizon
        hit_count = len(self._hit)
        at_once = min(max(_MOST_CELLS // max(hit_count, 1), 1), _MOST_PARTS_AT_ONCE)
        sellers, buyers, absorbed = self._steps
        steps = _least_of_each_pair(sellers, buyers, absorbed, (hit_count, hit_count + at_once))

        for first in range(0, len(parts), at_once):
            batch = parts[first : first + at_once]
            # Each part is one more node. A step from it to a user absorbs the days that it is
            # not late, so that every path's length is the horizon less the days that are lost.
            needs = np.concatenate(batch)
            part = np.repeat(np.arange(len(batch)), [len(group) for group in batch])
            users = self._hit.searchsorted(self._needs.loser[needs])
            on_time = (horizon - self._needs.late[needs]).clip(0)
            first_steps = _least_of_each_pair(part, users, on_time, (at_once, steps.shape[1]))
            graph = vstack([steps, first_steps], format="csr")
            starts = hit_count + np.arange(len(batch))
            lengths = dijkstra(graph, indices=starts, limit=horizon)[:, :hit_count]
            for group, its_lengths in zip(batch, lengths, strict=True):
                reached = np.flatnonzero(its_lengths < horizon - DAY_TOLERANCE)
                yield group, reached, horizon - its_lengths[reached]

    def _described(self, needs: Indices, losers: Indices, days_lost: Numbers) -> Shortage:
        """Make the shortage of one part, from its late needs and the days that it costs."""
        network = self._network
        stakes = self._stakes
        item = self._needs.item.item(needs[0])
        is_line = losers < len(network.manufacturers)
        suppliers = self._awaited(needs)
        units_short = float(self._needs.use[needs] @ self._needs.late[needs])
        lost_value = float(self.losers.value[losers] @ days_lost)
        lost_units = float(self.losers.units[losers] @ days_lost)
        return Shortage(
            part=self._index.ids[item],
            suppliers=[network.suppliers[supplier] for supplier in suppliers],
            runs_out_on=float(self._needs.runs_out[needs].min()),
            units_short=units_short or None,
            manufacturers=int(stakes.is_reported[losers[is_line]].sum()),
            lost_value=lost_value if stakes.has_money else None,
            lost_units=lost_units if stakes.has_sales else None,
            supplier_names=[network.supplier_names[supplier] for supplier in suppliers],
            unit=self._unit_of(item),
            sales=int((~is_line).sum()),
            stops=self._worst_hit(losers, days_lost),
        )

    def _awaited(self, needs: Indices) -> Sequence[int]:
        """List the sources of these needs that miss any delivery, or all if none does."""
        sources = self._needs.sources
        if len(needs) == 1:  # the usual case without a bill, and far quicker
            suppliers = sources.indices[sources.indptr[needs[0]] : sources.indptr[needs[0] + 1]]
        else:
            suppliers = np.unique(sources[needs].indices)
        is_out = (self._outage.out[suppliers] > 0) | self._days.cut_off[suppliers]
        return sorted((suppliers[is_out] if is_out.any() else suppliers).tolist())

    def _unit_of(self, item: int) -> str | None:
        """Return an item's unit of measure, if it is known."""
        if not self._network.has_units:
            return None
        row = usage_of(self._network).row[item]
        return self._network.items.units[row] if row >= 0 else None

    def _worst_hit(self, losers: Indices, days_lost: Numbers) -> list[str]:
        """Name the few losers for which these days count most."""
        loss = (self.losers.weight[losers] * days_lost).round(MONEY_DECIMALS)
        worst = np.argsort(-loss, kind="stable")[:_STOPS_NAMED]
        names = []
        for item in self.losers.item[losers[worst[loss[worst] > 0]]].tolist():
            maker = self._index.maker[item]
            if maker >= 0:
                names.append(self._network.manufacturer_names[maker])
            else:
                names.append(self._index.ids[item])
        return list(dict.fromkeys(names))


def shortages_of(network: SupplyNetwork, days: Days, outage: Outage) -> list[Shortage]:
    """List the bought parts that run out in the outage that these days give, the worst first."""
    return ShortParts(network, days, outage, Timeline.of(network, days, outage)).shortages


def short_needs(
    network: SupplyNetwork, days: Days, outage: Outage, timeline: Timeline
) -> list[ShortNeed]:
    """List the single needs of which the shortages are made."""
    needs = _late_needs(network, days, outage, timeline)
    is_out = ((outage.out > 0) | days.cut_off).tolist()
    first_source = needs.sources.indptr.tolist()
    all_sources = needs.sources.indices.tolist()
    found = []
    for need in _bought(network, days, needs).tolist():
        sources = all_sources[first_source[need] : first_source[need + 1]]
        short = ShortNeed(
            product=needs.product.item(need),
            item=needs.item.item(need),
            suppliers=[source for source in sources if is_out[source]] or sources,
            runs_out_on=needs.runs_out.item(need),
            units_short=needs.use.item(need) * needs.late.item(need),
        )
        found.append(short)
    return found


def _bought(network: SupplyNetwork, days: Days, needs: _LateNeeds) -> Indices:
    """Return the late needs that are shortages. An assembly that just lacks its parts is none."""
    is_outside = ~own_assemblies(network) | (days.back > 0)
    has_no_source = np.diff(needs.sources.indptr) == 0
    return np.flatnonzero((needs.sources @ is_outside.astype(float) > 0) | has_no_source)


def _late_needs(
    network: SupplyNetwork, days: Days, outage: Outage, timeline: Timeline
) -> _LateNeeds:
    """Gather the products and the spares' sales that are late."""
    products = np.flatnonzero(outage.late)
    spares = np.flatnonzero((outage.unsold > 0) & (days.sales.line < 0))
    spare_items = stakes_of(network).sale_item[spares]
    use = np.zeros(len(products))
    if network.has_units:
        usage = usage_of(network)
        use = np.append(usage.product_use[products], usage.customer_use[spare_items])
    return _LateNeeds(
        product=np.append(products, np.full(len(spares), -1)),
        item=np.append(index_of(network).of_product[products], spare_items),
        loser=np.append(network.required_by[products], len(outage.lost) + spares),
        late=np.append(outage.late[products], outage.unsold[spares]),
        runs_out=np.append(timeline.runs_out[products], timeline.customers_short_on[spares]),
        use=use,
        sources=vstack([days.shares[products], days.sales.shares[spares]], format="csr"),
    )


def _least_of_each_pair(
    rows: Indices, columns: Indices, values: Numbers, shape: tuple[int, int]
) -> csr_array:
    """Return a matrix with the least value of each repeated pair. A 0 stays a stored entry."""
    least_first = np.argsort(values, kind="stable")
    _, first = np.unique((rows * shape[1] + columns)[least_first], return_index=True)
    kept = least_first[first]
    positions = (rows[kept].astype(np.int32), columns[kept].astype(np.int32))
    return csr_array((values[kept], positions), shape=shape)


def _worst_first(shortage: Shortage) -> tuple[float, float, float, str]:
    """Sort shortages by money, then by units, then by the day on which the part runs out."""
    money = round(shortage.lost_value or 0, MONEY_DECIMALS)
    units = round(shortage.lost_units or 0, MONEY_DECIMALS)
    return -money, -units, shortage.runs_out_on, shortage.part
