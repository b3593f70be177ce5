"""The candidates: for each product that lacks supply, the firms that sell its part to anyone.

There may be millions of (candidate, need) links. Then the search gets the candidates that the dual
prices favour (column generation), and those prices bound what the others could add.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import block_array

from rss.analysis.sourcing.hardening.exposure import Exposure
from rss.analysis.sourcing.hardening.shelves import Shelf, best_priced
from rss.analysis.sourcing.parts import Parts
from rss.analysis.sourcing.sparse import rows_of, tally
from rss.model.network import Flags, Indices, SupplyNetwork
from rss.progress import Progress
from rss.solver.selection.model import TOLERANCE, Model, incidence
from rss.solver.selection.standalone import need_prices

MOST_LINKS = 300_000  # up to which the search sees every candidate
_ROUNDS = 4  # of pricing
MANY_NEEDS = 30_000  # from which half as many rounds must do
_PER_PRODUCT = 12  # candidates that a product may gain, over all rounds


class Market:
    """A *pair* is a product and a supplier in one number."""

    def __init__(self, network: SupplyNetwork, parts: Parts) -> None:
        self._network, self._part, self._width = network, parts.of_product, len(network.suppliers)
        product, supplier = rows_of(network.sources), network.sources.indices
        free = ~network.disrupted[supplier]
        shape = (len(parts.names), self._width)
        self._sellers = tally(self._part[product[free]], supplier[free], shape)

    def pair(self, number: int) -> tuple[int, int]:
        return divmod(number, self._width)

    def candidates(self, product: int) -> Indices:
        sellers, allowed = self._offers(np.array([product]))
        return sellers[allowed[0]]

    def has_candidate(self, products: Indices) -> Flags:
        found = np.zeros(len(products), bool)
        for places in self._by_part(products):
            found[places] = self._offers(products[places])[1].any(axis=1)
        return found

    def beyond_cover(self, exposure: Exposure) -> Indices:
        """The products that have no candidate, or only such as always fail with their sources."""
        covered = [s.products[(s.plain | s.sure).any(axis=1)] for s in self._shelves(exposure)]
        return np.setdiff1d(exposure.product, np.concatenate([exposure.product[:0], *covered]))

    def _by_part(self, products: Indices) -> list[Indices]:
        order = np.argsort(self._part[products], kind="stable")
        starts = np.unique(self._part[products[order]], return_index=True)[1]
        return np.split(order, starts)[1:]

    def _offers(self, products: Indices) -> tuple[Indices, Flags]:
        """The sellers of these products' one part, and which each product may take on."""
        network, starts = self._network, self._sellers.indptr[self._part[products[0]] :]
        sellers = self._sellers.indices[starts[0] : starts[1]].astype(np.int64)
        allowed = network.same_firm[sellers] != network.required_by[products, None]
        for row, product in enumerate(products.tolist()):
            present = network.sources.indices[slice(*network.sources.indptr[product:][:2])]
            allowed[row, np.searchsorted(sellers, present[~network.disrupted[present]])] = False
        return sellers, allowed

    def model(
        self, exposure: Exposure, picks: int, whole: bool, progress: Progress
    ) -> tuple[Model, float]:
        """The model to search, and a bound for all candidates if it leaves some out, else 0.

        With `whole` it leaves out none that could matter, whatever their number.
        """
        shelves = list(self._shelves(exposure))
        if not (shelves and picks):
            return exposure.model, 0.0
        sure = np.concatenate([shelf.pairs(shelf.sure, self._width) for shelf in shelves])
        if whole or sum(shelf.links for shelf in shelves) <= MOST_LINKS:
            every = [shelf.pairs(shelf.plain, self._width) for shelf in shelves]
            return self._with(exposure, np.concatenate([sure, *every])), 0.0

        # At first, each gate's worth is shared evenly among its needs.
        base, needs = exposure.model, len(exposure.product)
        prices = base.need_worth + (base.gate_worth / base.inputs.sum(axis=1)) @ base.inputs
        pairs = np.union1d(sure, best_priced(shelves, exposure, prices, picks, 1, 0.0)[0])
        model, bound = self._with(exposure, pairs), np.inf
        rounds = _ROUNDS if needs < MANY_NEEDS else -(-_ROUNDS // 2)
        for turn in range(rounds):
            progress("Pricing the candidates", turn / rounds)
            prices, constant = need_prices(model, picks, progress)
            earned = model.covers @ prices
            least = float(np.sort(earned)[-picks]) if picks < len(earned) else 0.0
            each = max(_PER_PRODUCT // rounds, 1)
            more, gains = best_priced(shelves, exposure, prices[:needs], picks, each, least)
            highest = np.sort(np.r_[earned[np.isin(pairs, sure)], gains])[-picks:]
            bound = min(bound, constant + float(highest.sum()) + TOLERANCE / 10)
            if np.isin(more, pairs).all():
                break
            pairs = np.union1d(pairs, more)
            model = self._with(exposure, pairs)
        return model, bound

    def _shelves(self, exposure: Exposure) -> Iterator[Shelf]:
        lacking = np.array(list(exposure.needs_of), np.int64)
        for places in self._by_part(lacking):
            products = lacking[places]
            sellers, allowed = self._offers(products)
            if allowed.any():
                yield Shelf.of(exposure, products, sellers, allowed)

    def _with(self, exposure: Exposure, pairs: Indices) -> Model:
        """A knocked-on candidate sells through a gate of its own: it is chosen, and filled."""
        base = exposure.model
        candidate, need, works, awaited = exposure.links(*np.divmod(pairs, self._width))
        later = np.flatnonzero(awaited >= 0)
        chosen, is_chosen = np.unique(candidate[later], return_inverse=True)
        filled, is_filled = np.unique(awaited[later], return_inverse=True)
        (gates, needs), own = base.inputs.shape, np.arange(len(later))
        added = len(chosen) + len(filled)
        both = incidence(
            np.r_[own, own], np.r_[is_chosen, len(chosen) + is_filled], (len(own), added)
        )
        report = incidence(filled, len(chosen) + np.arange(len(filled)), (gates, added))
        sells = incidence(own, need[later], (len(own), needs))
        return replace(
            base,
            suppliers=pairs,
            cost=np.ones_like(pairs),
            need_worth=np.pad(base.need_worth, (0, added)),
            gate_worth=np.pad(base.gate_worth, (0, len(own))),
            covers=incidence(
                np.r_[candidate[works], chosen],
                np.r_[need[works], needs + np.arange(len(chosen))],
                (len(pairs), needs + added),
            ),
            inputs=block_array([[base.inputs, None], [None, both]], format="csr"),
            feeds=block_array([[base.feeds, report], [sells, None]], format="csr"),
        )
