"""The candidates: for each product that lacks supply, the firms that sell its part to anyone.

There may be millions of (candidate, need) links. Then the search gets the candidates that the dual
prices favour (column generation), and those prices bound what the others could add.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array

from rss.analysis.sourcing.hardening.exposure import KNOCKED_ON, WORKS, Exposure
from rss.analysis.sourcing.parts import Parts
from rss.analysis.sourcing.sparse import rows_of, tally
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.progress import Progress
from rss.solver.selection.model import TOLERANCE, Model, incidence
from rss.solver.selection.standalone import need_prices

MOST_LINKS = 300_000  # up to which the search sees every candidate
_ROUNDS = 4  # of pricing
_PER_ROUND = 3  # candidates that a product may gain
_EXACT_BITS = 52  # scenarios whose pattern fits a float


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

    def model(self, exposure: Exposure, picks: int, progress: Progress) -> tuple[Model, float]:
        """The model to search, and a bound for all candidates if it leaves some out, else 0."""
        shelves = list(self._shelves(exposure))
        if not shelves:
            return exposure.model, 0.0
        sure = np.concatenate([shelf.sure for shelf in shelves])
        if sum(shelf.links for shelf in shelves) <= MOST_LINKS:
            every = [shelf.pairs(shelf.plain) for shelf in shelves]
            return self._with(exposure, np.concatenate([sure, *every])), 0.0

        inputs = exposure.model.inputs
        prices = (
            exposure.model.need_worth + (exposure.model.gate_worth / inputs.sum(axis=1)) @ inputs
        )
        pairs = np.union1d(sure, _priced(shelves, exposure, prices, picks, 1, 0.0)[0])
        model, bound = self._with(exposure, pairs), np.inf
        for turn in range(_ROUNDS):
            progress("Pricing the candidates", turn / _ROUNDS)
            prices, constant = need_prices(model, picks, progress)
            earned = model.covers @ prices
            least = float(np.sort(earned)[::-1][:picks][-1]) if picks < len(earned) else 0.0
            more, gains = _priced(
                shelves, exposure, prices[: len(exposure.product)], picks, _PER_ROUND, least
            )
            every = np.r_[earned[np.isin(pairs, sure)], gains]
            bound = min(
                bound, constant + float(np.sort(every)[::-1][:picks].sum()) + TOLERANCE / 10
            )
            if np.isin(more, pairs).all():
                break
            pairs = np.union1d(pairs, more)
            model = self._with(exposure, pairs)
        return model, bound

    def _shelves(self, exposure: Exposure) -> Iterator["_Shelf"]:
        lacking = np.array(list(exposure.needs_of), np.int64)
        for places in self._by_part(lacking):
            products = lacking[places]
            sellers, allowed = self._offers(products)
            if allowed.any():
                yield _Shelf.of(exposure, products, sellers, allowed)

    def _with(self, exposure: Exposure, pairs: Indices) -> Model:
        """A knocked-on candidate sells through a gate of its own: it is chosen, and filled."""
        base, (products, suppliers) = exposure.model, np.divmod(pairs, self._width)
        lists = [exposure.needs_of[product] for product in products.tolist()]
        candidate = np.repeat(np.arange(len(pairs)), list(map(len, lists)))
        need = np.concatenate([pairs[:0], *lists])
        state = exposure.state[exposure.scenario[need], suppliers[candidate]]
        works, later = state == WORKS, np.flatnonzero(state == KNOCKED_ON)
        awaited = exposure.gates_of(exposure.scenario[need[later]], suppliers[candidate[later]])
        chosen, is_chosen = np.unique(candidate[later], return_inverse=True)
        filled, is_filled = np.unique(awaited, return_inverse=True)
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


class _Shelf(NamedTuple):
    """The products of one part against its sellers."""

    products: Indices
    sellers: Indices
    width: int
    needs: csr_array  # products x scenarios: 1 + the need
    plain: Flags  # products x sellers: the candidates that the search may or may not get
    sure: Indices  # the pairs that it always gets
    links: int  # of the plain candidates

    @classmethod
    def of(
        cls, exposure: Exposure, products: Indices, sellers: Indices, allowed: Flags
    ) -> "_Shelf":
        lists = [exposure.needs_of[product] for product in products.tolist()]
        need, starts = np.concatenate(lists), np.cumsum([0, *map(len, lists)])
        state = exposure.state[:, sellers]
        needs = csr_array((need + 1, exposure.scenario[need], starts), (len(lists), len(state)))
        lacks = np.sign(needs.toarray()).astype(float)
        covered = np.where(allowed, lacks @ (state == WORKS), 0)
        sure = np.zeros_like(allowed)
        if (knocked_on := state == KNOCKED_ON).any():
            sure = allowed & (lacks @ knocked_on > 0)
        plain = (covered > 0) & ~sure
        # One that works wherever any seller could makes the product's other candidates needless.
        perfect = plain & (
            covered == (lacks @ (knocked_on | (state == WORKS)).any(axis=1))[:, None]
        )
        settled = np.flatnonzero(perfect.any(axis=1))
        plain[settled] = sure[settled] = False
        sure[settled, perfect[settled].argmax(axis=1)] = True
        if len(state) <= _EXACT_BITS:  # and of those that cover the same needs, one will do
            patterns = (lacks * 2.0 ** np.arange(len(state))) @ (state == WORKS) * plain
            order = np.argsort(patterns, axis=1, kind="stable")
            new = np.diff(np.take_along_axis(patterns, order, axis=1), axis=1, prepend=0) > 0
            np.put_along_axis(plain, order, new, axis=1)
        shelf = cls(
            products,
            sellers,
            exposure.state.shape[1],
            needs,
            plain,
            need,
            int(covered[plain].sum()),
        )
        return shelf._replace(sure=shelf.pairs(sure))

    def pairs(self, flags: Flags) -> Indices:
        row, column = np.nonzero(flags)
        return self.products[row] * self.width + self.sellers[column]


def _priced(
    shelves: list[_Shelf], exposure: Exposure, prices: Numbers, picks: int, each: int, least: float
) -> tuple[Indices, Numbers]:
    """Each product's best few plain candidates that earn over `least`, and the highest earnings."""
    pairs, highest, padded = [], [], np.r_[0, prices]
    for shelf in shelves:
        works = exposure.state[:, shelf.sellers] == WORKS
        earned = padded[shelf.needs.toarray()] @ works * shelf.plain
        best = np.zeros_like(shelf.plain)
        each_here = min(each, len(shelf.sellers))
        np.put_along_axis(best, np.argpartition(-earned, each_here - 1)[:, :each_here], True, 1)
        pairs.append(shelf.pairs(best & (earned > least)))
        over = earned[earned > 0]
        highest.append(over if len(over) <= picks else np.partition(over, -picks)[-picks:])
    return np.concatenate(pairs), np.concatenate(highest)
