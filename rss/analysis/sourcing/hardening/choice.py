"""Which new sources to add: by the search, and by the obvious rule to compare it with."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from rss.analysis.sourcing.hardening.exposure import KNOCKED_ON, WORKS, Exposure
from rss.analysis.sourcing.hardening.market import MANY_NEEDS, Market
from rss.analysis.sourcing.ranking import Ranker
from rss.analysis.sourcing.signals import Records
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.progress import Progress
from rss.solver.selection.standalone import solve_model, values_alone

Pair = tuple[int, int]  # a product and its new supplier

_EFFORT_IF_LARGE = 0.4  # each step of the annealing then visits many scenarios
_TIED = 1e-12  # of the objective


class Chooser:
    def __init__(self, network: SupplyNetwork, objective: Objective, progress: Progress) -> None:
        self._network, self._objective, self._progress = network, objective, progress
        self._records = Records(network)
        self._market = Market(network, self._records.parts)

    @cached_property
    def ranker(self) -> Ranker:
        return Ranker(self._records, self._network.sources)

    def best(
        self, exposure: Exposure, count: int, method: str, **search: Any
    ) -> tuple[list[Pair], float]:
        """The pairs in their best order, and a bound on the value of any choice in the model."""
        model, beyond = self._market.model(exposure, count, method == "exact", self._progress)
        effort = 1.0 if len(exposure.product) < MANY_NEEDS else _EFFORT_IF_LARGE
        solution = solve_model(
            model, count, method=method, effort=effort, **search, progress=self._progress
        )
        pairs = [self._market.pair(number) for number in solution.picks.tolist()]
        for turn, (product, _) in enumerate(pairs):
            self._progress("Taking the likelier of equal suppliers", turn / len(pairs))
            pairs[turn] = product, self._likeliest(product, self._as_good(exposure, pairs, turn))
        return pairs, beyond or solution.bound

    def _as_good(self, exposure: Exposure, pairs: list[Pair], turn: int) -> Indices:
        """The best suppliers for one pair's product, given the other pairs."""
        product, supplier = pairs[turn]
        others = pairs[:turn] + pairs[turn + 1 :]
        without, opened = exposure.outcome(others)
        at_stake = exposure.outcome(others, ideal=product)[0] - without
        scenarios, candidates = np.flatnonzero(at_stake > 0), self._market.candidates(product)
        state = exposure.state[np.ix_(scenarios, candidates)]
        works, (row, column) = state == WORKS, np.nonzero(state == KNOCKED_ON)
        works[row, column] = opened[exposure.gates_of(scenarios[row], candidates[column])]
        gains = at_stake[scenarios] @ works
        # It may gain more than that by closing a cycle of firms.
        gains[candidates == supplier] = (exposure.outcome(pairs)[0] - without).sum()
        return candidates[gains >= gains.max() - _TIED]

    def _likeliest(self, product: int, suppliers: Indices) -> int:
        best = self.ranker.strength(product, suppliers).argmax() if len(suppliers) > 1 else 0
        return int(suppliers[best])

    def ideal_bound(self, exposure: Exposure, count: int) -> float:
        """On the value of any choice, as if no new source ever failed."""
        model = exposure.with_ideal_sources(self.with_candidates(exposure))
        return solve_model(model, count, progress=self._progress).bound

    def with_candidates(self, exposure: Exposure) -> Indices:
        """Of the products that lack supply in some scenario."""
        products = np.unique(exposure.product)
        return products[self._market.has_candidate(products)]

    def independent(
        self, exposure: Exposure, hardened: Callable[[], Exposure]
    ) -> tuple[Indices, Numbers, Numbers]:
        """The products that no candidate can cover, and what a source that never fails would add.

        That is a gain and a sum of money, on top of the chosen sources in `hardened`.
        """
        if len(products := self._market.beyond_cover(exposure)):
            exposure = hardened()
            products = np.intersect1d(products, exposure.product)
        model = exposure.with_ideal_sources(products)
        money = replace(model, need_worth=0 * model.need_worth, gate_worth=exposure.gate_money)
        return products, values_alone(model, self._progress), values_alone(money, self._progress)

    def obvious(self, count: int) -> list[Pair]:
        """The likeliest further supplier for the heaviest products with at most one that works."""
        network, operating = self._network, self._objective.damage(self._network).operating
        product_worth, firm_worth = self._objective.worth(network)
        single = np.flatnonzero(network.sources @ operating.astype(np.int32) <= 1)
        weight = (product_worth + firm_worth[network.required_by])[single]
        pairs: list[Pair] = []
        for product in single[np.argsort(-weight, kind="stable")].tolist():
            if len(pairs) == count:
                break
            candidates = self._market.candidates(product)
            if len(candidates := candidates[operating[candidates]]):
                pairs.append((product, self._likeliest(product, candidates)))
        return pairs
