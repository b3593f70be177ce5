"""Choose new sources: by the selection search, and by the obvious rule to compare it with.

The model often cannot tell several suppliers of one product apart, since all of them work in the
same scenarios. The ranking of `rss.alternatives` then decides, so that the likelier lead is named.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rss.analysis.sourcing.evidence import NetworkFacts
from rss.analysis.sourcing.hardening.candidates import MANY_NEEDS, CandidatePool
from rss.analysis.sourcing.hardening.scenario_model import KNOCKED_ON, WORKS, Pair, ScenarioModel
from rss.analysis.sourcing.hardening.trials import TIED, SourceGain
from rss.analysis.sourcing.ranking import Ranker
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.question import SearchSettings
from rss.progress import Progress
from rss.solver.selection.standalone import solve_model, values_alone

_EFFORT_IF_MANY_NEEDS = 0.4  # each step of the annealing then visits many scenarios


class SourceChoice(NamedTuple):
    """The sources that the search chose."""

    pairs: list[Pair]  # in their best order
    bound: float  # no choice of as many sources is worth more in the model


class SourceChooser:
    """Chooses new sources for one network and one objective."""

    def __init__(self, network: SupplyNetwork, objective: Objective, progress: Progress) -> None:
        """Find out who sells each part."""
        self._network = network
        self._objective = objective
        self._progress = progress
        self._facts = NetworkFacts(network)
        self.pool = CandidatePool(self._facts)

    @cached_property
    def ranker(self) -> Ranker:
        """The ranking of leads. It is slow to fit, so that waits until it is needed."""
        return Ranker(self._facts, self._network.sources)

    def best(self, model: ScenarioModel, count: int, settings: SearchSettings) -> SourceChoice:
        """Search for the best `count` sources."""
        needs_all = settings.method == "exact"
        offered = self.pool.search_model(model, count, self._progress, complete=needs_all)
        effort = 1.0 if len(model.need_product) < MANY_NEEDS else _EFFORT_IF_MANY_NEEDS
        solution = solve_model(
            offered.selection, count, settings, effort=effort, progress=self._progress
        )
        pairs = [self.pool.pair_of(candidate) for candidate in solution.picks.tolist()]
        for turn, (product, _) in enumerate(pairs):
            self._progress("Taking the likelier of equal suppliers", turn / len(pairs))
            equals = self._equally_good_suppliers(model, pairs, turn)
            pairs[turn] = (product, self._likeliest(product, equals))
        bound = solution.bound if offered.bound is None else offered.bound
        return SourceChoice(pairs, bound)

    def _equally_good_suppliers(
        self, model: ScenarioModel, pairs: list[Pair], turn: int
    ) -> Indices:
        """Return all the best suppliers for the product of `pairs[turn]`, given the other pairs."""
        product, chosen = pairs[turn]
        others = pairs[:turn] + pairs[turn + 1 :]
        without = model.outcome(others)
        at_stake = model.outcome(others, always_supplied=product).gains - without.gains
        scenarios = np.flatnonzero(at_stake > 0)

        # A supplier gains what is at stake wherever it works, or the other pairs make it work.
        suppliers = self.pool.suppliers_for(product)
        state = model.state[np.ix_(scenarios, suppliers)]
        works = state == WORKS
        row, column = np.nonzero(state == KNOCKED_ON)
        works[row, column] = without.is_open[model.gates_of(scenarios[row], suppliers[column])]
        gains = at_stake[scenarios] @ works
        # The chosen one may gain more than that, by closing a cycle of firms.
        gains[suppliers == chosen] = (model.outcome(pairs).gains - without.gains).sum()
        return suppliers[gains >= gains.max() - TIED]

    def _likeliest(self, product: int, suppliers: Indices) -> int:
        """Return the best lead among some suppliers. A single one needs no ranking."""
        if len(suppliers) == 1:
            return int(suppliers[0])
        return self.ranker.likeliest(product, suppliers)

    def obvious(self, count: int) -> list[Pair]:
        """Choose as a planner would with no scenarios.

        The heaviest products with at most one operating source each get their likeliest candidate.
        """
        network = self._network
        operating = self._objective.damage(network).operating
        operating_sources = network.sources @ operating.astype(np.int32)
        exposed = np.flatnonzero(operating_sources <= 1)
        product_worth, manufacturer_worth = self._objective.worth(network)
        worth = product_worth[exposed] + manufacturer_worth[network.required_by[exposed]]

        pairs: list[Pair] = []
        for product in exposed[np.argsort(-worth, kind="stable")].tolist():
            if len(pairs) == count:
                break
            suppliers = self.pool.suppliers_for(product)
            suppliers = suppliers[operating[suppliers]]
            if len(suppliers):
                pairs.append((product, self._likeliest(product, suppliers)))
        return pairs

    def products_with_candidates(self, model: ScenarioModel) -> Indices:
        """Return the products that lack supply in some scenario, and that have a candidate."""
        products = np.unique(model.need_product)
        return products[self.pool.has_candidate(products)]

    def products_beyond_cover(self, model: ScenarioModel) -> Indices:
        """Return the products that lack supply in some scenario, and that no candidate helps."""
        return self.pool.beyond_cover(model)

    def ideal_bound(self, model: ScenarioModel, count: int) -> float:
        """Bound the value of any `count` sources, as if no new source ever failed."""
        ideal = model.with_ideal_sources(self.products_with_candidates(model))
        return solve_model(ideal, count, progress=self._progress).bound

    def ideal_gains(
        self, model: ScenarioModel, products: Indices, weights: Numbers
    ) -> dict[int, SourceGain]:
        """Return what one source that never fails would add, for each product that needs one.

        `weights` says how much each scenario counts.
        """
        products = np.intersect1d(products, model.need_product)
        ideal = model.with_ideal_sources(products)
        no_needs = np.zeros_like(ideal.need_worth)
        no_gates = np.zeros_like(ideal.gate_worth)

        def gains_at(need_worth: Numbers, gate_worth: Numbers) -> list[float]:
            """Return what each product's source gains, if needs and gates are worth so much."""
            priced = replace(ideal, need_worth=need_worth, gate_worth=gate_worth)
            gains: list[float] = values_alone(priced, self._progress).tolist()
            return gains

        objectives = gains_at(ideal.need_worth, ideal.gate_worth)
        if self._objective.horizon is None:
            supplied = gains_at(weights[model.need_scenario], no_gates)
            running = gains_at(no_needs, weights[model.gate_scenario])
            gains = [
                SourceGain(objective, products=kept, manufacturers=firms)
                for objective, kept, firms in zip(objectives, supplied, running, strict=True)
            ]
        else:
            values = gains_at(no_needs, model.gate_money)
            gains = [
                SourceGain(objective, value=value)
                for objective, value in zip(objectives, values, strict=True)
            ]
        return dict(zip(products.tolist(), gains, strict=True))
