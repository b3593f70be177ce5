"""Which stopped suppliers each manufacturer and each sale that is hit depends on.

It depends on a stopped supplier if a part of that supplier is missing, and so is every part on the
way up from there. A set of suppliers is a mask, in which bit i stands for the i-th stopped one.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rss.analysis.failure_masks import sellers_first
from rss.model.damage import Damage
from rss.model.days import Days
from rss.model.network import SupplyNetwork, rows_of, sources_of
from rss.model.objective import Objective
from rss.model.stakes import stakes_of


class StoppedSuppliers(NamedTuple):
    """The stopped suppliers that something depends on."""

    listed: list[int]  # the positions of the first ones
    total: int


class Dependence:
    """Follows the stopped suppliers up the tiers, along the products that are hit."""

    def __init__(
        self, network: SupplyNetwork, objective: Objective, days: Days, hit: Damage
    ) -> None:
        """Find the stopped suppliers behind each manufacturer, in the damage that `days` give."""
        self._network = network
        self._days = days
        self._firm: list[int] = objective.firms(network).tolist()
        self._stopped: list[int] = np.flatnonzero(days.down).tolist()
        self._bit_of = {supplier: bit for bit, supplier in enumerate(self._stopped)}
        self._masks: dict[int, int] = defaultdict(int)  # by manufacturer

        products = np.flatnonzero(hit.orphaned)
        self._missing: dict[int, list[int]] = defaultdict(list)  # each manufacturer's products
        for product in products.tolist():
            self._missing[network.required_by.item(product)].append(product)
        sources = network.sources[products]
        owners = network.required_by[products][rows_of(sources)]
        buyers: dict[int, set[int]] = defaultdict(set)  # of each manufacturer that sells
        for supplier, owner in zip(sources.indices.tolist(), owners.tolist(), strict=True):
            if supplier in self._bit_of:
                self._masks[owner] |= 1 << self._bit_of[supplier]
            if self._firm[supplier] >= 0:
                buyers[self._firm[supplier]].add(owner)
        self._pass_up_the_tiers(buyers)

        makers = stakes_of(network).sale_maker.tolist()
        self._sale_of_maker = {maker: sale for sale, maker in enumerate(makers) if maker >= 0}

    def _pass_up_the_tiers(self, buyers: dict[int, set[int]]) -> None:
        """Give each buyer the stopped suppliers of its sellers. A cycle takes several sweeps."""
        order = sellers_first(list(self._masks), buyers)
        masks = self._masks
        has_grown = True
        while has_grown:
            has_grown = False
            for seller in order:
                for buyer in buyers.get(seller, ()):
                    if masks[seller] & ~masks[buyer]:
                        masks[buyer] |= masks[seller]
                        has_grown = True

    def of(self, row: int, customers_go_short: bool, most: int) -> StoppedSuppliers:
        """Return the stopped suppliers behind a row of `stops_by_row`, and list `most` of them."""
        mask = self._masks.get(row, 0)
        if customers_go_short:
            sale = self._sale_of_maker.get(row, row - len(self._network.manufacturers))
            mask |= self._mask_of_spare(sale)
        total = mask.bit_count()
        listed: list[int] = []
        while mask and len(listed) < most:
            lowest_bit = mask & -mask
            listed.append(self._stopped[lowest_bit.bit_length() - 1])
            mask ^= lowest_bit
        return StoppedSuppliers(listed, total)

    def missing_below(self, row: int, most: int) -> list[str]:
        """Name the missing products and the stopped firms below a row, until there are `most`.

        It goes depth first, so that a list which is cut short still has a whole way down.
        """
        network = self._network
        names: dict[str, None] = {}
        seen = {row}
        waiting = list(self._missing.get(row, ()))
        while waiting and len(names) < most:
            product = waiting.pop()
            names[network.products[product]] = None
            for supplier in sources_of(network, product).tolist():
                firm = self._firm[supplier]
                if firm in self._missing and firm not in seen:
                    seen.add(firm)
                    names[network.suppliers[supplier]] = None
                    names[network.manufacturers[firm]] = None
                    waiting += self._missing[firm]
        return list(names)

    def _mask_of_spare(self, sale: int) -> int:
        """Return the stopped suppliers behind a sale's own sources. A finished item has none."""
        shares = self._days.sales.shares
        mask = 0
        for supplier in shares.indices[shares.indptr[sale] : shares.indptr[sale + 1]].tolist():
            if supplier in self._bit_of:
                mask |= 1 << self._bit_of[supplier]
            mask |= self._masks.get(self._firm[supplier], 0)
        return mask
