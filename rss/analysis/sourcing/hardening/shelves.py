"""The candidates of one part as dense matrices, to sort out and to price them all at once."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.sourcing.hardening.exposure import KNOCKED_ON, WORKS, Exposure
from rss.model.network import Flags, Indices, Numbers

_EXACT_BITS = 52  # scenarios whose pattern fits a float


class Shelf(NamedTuple):
    """The products of one part against its sellers."""

    products: Indices
    sellers: Indices
    needs: csr_array  # products x scenarios: 1 + the need
    plain: Flags  # products x sellers: the candidates that the search may or may not get
    sure: Flags  # and those that it always gets
    links: int  # of the plain candidates

    @classmethod
    def of(cls, exposure: Exposure, products: Indices, sellers: Indices, allowed: Flags) -> "Shelf":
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
        return cls(products, sellers, needs, plain, sure, int(covered[plain].sum()))

    def pairs(self, flags: Flags, suppliers: int) -> Indices:
        row, column = np.nonzero(flags)
        return self.products[row] * suppliers + self.sellers[column]


def best_priced(
    shelves: list[Shelf], exposure: Exposure, prices: Numbers, picks: int, each: int, least: float
) -> tuple[Indices, Numbers]:
    """Each product's best few plain candidates that earn over `least`, and the highest earnings."""
    pairs, highest, padded = [], [], np.r_[0, prices]
    for shelf in shelves:
        works = exposure.state[:, shelf.sellers] == WORKS
        earned = padded[shelf.needs.toarray()] @ works * shelf.plain
        best = np.zeros_like(shelf.plain)
        each_here = min(each, len(shelf.sellers))
        np.put_along_axis(best, np.argpartition(-earned, each_here - 1)[:, :each_here], True, 1)
        pairs.append(shelf.pairs(best & (earned > least), exposure.state.shape[1]))
        over = earned[earned > 0]
        highest.append(over if len(over) <= picks else np.partition(over, -picks)[-picks:])
    return np.concatenate(pairs), np.concatenate(highest)
