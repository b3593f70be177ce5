"""The needs and lines through which suppliers' days can reach the loss, for `many_outages.py`.

A *line* is a manufacturer. Whatever is on time even in the worst case is left out, and what is
alike is listed once.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rss.model.alike import first_of_each
from rss.model.cycles import FirmGroup, groups_sellers_first
from rss.model.days import Days
from rss.model.gaps import AnyNeeds
from rss.model.needs import Needs
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.stakes import stakes_of
from rss.model.transit import SHARE_TOLERANCE, Leg, Lot


class NeedOfAKind(NamedTuple):
    """All needs that are supplied alike, and are late in some draw.

    Attributes:
        legs: The sources that may miss a delivery.
        gap: The share of the need that the other sources do not deliver.
        lots: As in `Route`.
        cover: As in `Needs`.
        is_plain: Goods take no time, and any one of the legs closes the gap.
    """

    legs: tuple[Leg, ...]
    gap: float
    lots: tuple[Lot, ...]
    cover: float
    is_plain: bool


@dataclass
class _Line:
    """Manufacturers that need the same kinds, and so always lose the same days."""

    kinds: set[int]
    selling: list[int]  # the suppliers that wait for it in a cascade
    # For each cover of its sales, the loss for each day beyond it. Its own value has a cover of 0.
    worth: dict[float, float] = field(default_factory=lambda: defaultdict(float))

    def loss(self, lost: Numbers) -> Numbers | float:
        """Return what some days of standstill cost."""
        return sum(worth * np.maximum(lost - cover, 0) for cover, worth in self.worth.items())


class LossPaths:
    """The needs and lines through which some suppliers' days can reach the loss.

    The loss is in money, or with no money in units, or with no sales either in days.

    Attributes:
        kinds: The kinds of need.
        spare_worth: For each kind, the loss for each day that the customers of a spare part wait.
        lines: The lines.
        groups: The lines, each after those that supply it. Those on a cycle share a group.
        kinds_of: For each supplier that matters, the kinds that it is a leg of.
        lines_of: For each kind, the lines that need it.
        line_of: For each supplier that waits for a line, that line.
        group_of: For each line, the position of its group.
        cycles_of: For each kind, the groups on a cycle that need it.
    """

    def __init__(self, network: SupplyNetwork, objective: Objective, days: Days) -> None:
        """Find all that is late in these days, which must be those of the worst case."""
        self.network = network
        # Lots count only where their supplier has stopped, so the worst case may have none.
        without_lots = replace(
            days, products=_without_lots(days.products), sales=_without_lots(days.sales)
        )
        worst = objective.outage(network, without_lots)
        self._may_fail: list[bool] = ((worst.out > 0) | days.cut_off).tolist()
        self._position: dict[NeedOfAKind, int] = {}
        self._parts: dict[int, set[str]] = defaultdict(set)  # by kind
        self.lines: list[_Line] = []
        self.spare_worth: dict[int, float] = defaultdict(float)
        self._add_needs(objective, days, worst)

        self.kinds = list(self._position)
        self.kinds_of: dict[int, list[int]] = defaultdict(list)
        for kind, need in enumerate(self.kinds):
            for leg in need.legs:
                self.kinds_of[leg.supplier].append(kind)
        self.lines_of: dict[int, list[int]] = defaultdict(list)
        self.line_of: dict[int, int] = {}
        for position, line in enumerate(self.lines):
            self.line_of |= dict.fromkeys(line.selling, position)
            for kind in line.kinds:
                self.lines_of[kind].append(position)
        self.groups = self._sellers_first()
        self.group_of = {line: at for at, group in enumerate(self.groups) for line in group.firms}
        self.cycles_of: dict[int, set[int]] = defaultdict(set)
        for position, group in self.group_of.items():
            for kind in self.lines[position].kinds if self.groups[group].is_cycle else ():
                self.cycles_of[kind].add(group)

    def parts_of(self, supplier: int) -> list[str]:
        """Name the parts of a supplier that may run out."""
        return sorted(
            {part for kind in self.kinds_of.get(supplier, ()) for part in self._parts[kind]}
        )

    def _add_needs(self, objective: Objective, days: Days, worst: Outage) -> None:
        """Sort the late needs into kinds and their manufacturers into lines, with their worth."""
        network = self.network
        line_worth, sale_worth = _worth_of_a_day(network)
        products = np.flatnonzero(worst.late)
        needed: dict[int, set[int]] = defaultdict(set)
        owners = network.required_by[products].tolist()
        kinds_of_products = self._kinds_of(days.products, products)
        for product, owner, kind in zip(products.tolist(), owners, kinds_of_products, strict=True):
            needed[owner].add(kind)
            self._parts[kind].add(network.products[product])
        selling = defaultdict(list)
        firms = objective.firms(network)
        for supplier in np.flatnonzero(firms >= 0).tolist():
            selling[firms.item(supplier)].append(supplier)

        alike: dict[object, _Line] = {}
        line_of = {}
        for owner, kinds in needed.items():
            key = (frozenset(kinds), *selling[owner])
            line_of[owner] = alike.setdefault(key, _Line(kinds, selling[owner]))
            line_of[owner].worth[0.0] += line_worth.item(owner)
        self.lines = list(alike.values())

        sales = days.sales
        is_short = worst.unsold > 0
        for sale in np.flatnonzero(is_short & (sales.line >= 0)).tolist():
            line_of[sales.line.item(sale)].worth[sales.cover.item(sale)] += sale_worth.item(sale)
        spares = np.flatnonzero(is_short & (sales.line < 0))
        for sale, kind in zip(spares.tolist(), self._kinds_of(sales, spares), strict=True):
            self.spare_worth[kind] += sale_worth.item(sale)

    def _kinds_of(self, needs: Needs, chosen: Indices) -> list[int]:
        """Return the kind of each chosen need, and add the kinds that are new."""
        alike = needs.only(chosen).kinds()
        examples = needs.only(chosen[first_of_each(alike)])
        positions = []
        for route, cover in zip(examples.as_routes(), examples.cover.tolist(), strict=True):
            kind = self._kind_with(route.legs, route.lots, cover)
            positions.append(self._position.setdefault(kind, len(self._position)))
        return [positions[number] for number in alike.tolist()]

    def _kind_with(self, legs: tuple[Leg, ...], lots: tuple[Lot, ...], cover: float) -> NeedOfAKind:
        """Make the kind of a need with these sources."""
        failing = tuple(leg for leg in legs if self._may_fail[leg.supplier])
        gap = 1.0 - sum(leg.share for leg in legs if not self._may_fail[leg.supplier])
        is_plain = all(leg.lead == 0 and leg.share >= gap - SHARE_TOLERANCE for leg in failing)
        return NeedOfAKind(failing, gap, lots, cover, is_plain and not lots)

    def _sellers_first(self) -> list[FirmGroup]:
        """Return the groups of lines, each after those that supply it."""
        links = {
            (buyer, seller)
            for supplier, seller in self.line_of.items()
            for kind in self.kinds_of.get(supplier, ())
            for buyer in self.lines_of[kind]
        }
        return groups_sellers_first(len(self.lines), links)


def _worth_of_a_day(network: SupplyNetwork) -> tuple[Numbers, Numbers]:
    """Return the loss for a day of each manufacturer, and of each sale."""
    stakes = stakes_of(network)
    if stakes.has_money:
        return stakes.line_value, stakes.sale_value
    if stakes.has_sales:
        return np.zeros(len(stakes.line_value)), stakes.sale_units
    return stakes.is_reported.astype(float), np.empty(0)


def _without_lots(needs: AnyNeeds) -> AnyNeeds:
    """Return needs for which no shipment arrives."""
    return replace(needs, routes=tuple(route._replace(lots=()) for route in needs.routes))
