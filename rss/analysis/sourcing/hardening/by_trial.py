"""Improve a choice of new sources by trying others on the scenarios, by the plain rule.

Over a horizon the model of `scenario_model.py` is cautious. It gives no credit to a source that
fails too, though one that is back after 2 days helps a product whose own source takes 60. A trial
misses nothing, but is slow. So a small network gets every choice tried, and a large one as many
changes to its choice as a fixed amount of work allows.
"""

import math
from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from rss.analysis.sourcing.hardening.candidates import CandidatePool
from rss.analysis.sourcing.hardening.scenario_model import Pair, ScenarioModel
from rss.analysis.sourcing.hardening.trials import TIED, SourcingQuestion, with_sources
from rss.model.evaluation import evaluate_stop
from rss.model.network import SupplyNetwork

# Work is counted in supply edges evaluated. This much takes a few seconds.
_MOST_WORK = 6e7
_WORK_PER_EVALUATION = 10_000  # on top of the network's edges
_WORK_PER_LOOK_UP = 20  # of a gain that is already known
_MOST_CANDIDATES = 2_000


class TriedChoice(NamedTuple):
    """The best sources that the trials found."""

    pairs: list[Pair]
    is_proven: bool  # every choice was tried


class TrialSearch:
    """Compares choices of new sources by what they really gain in the scenarios."""

    def __init__(
        self, question: SourcingQuestion, model: ScenarioModel, pool: CandidatePool
    ) -> None:
        """Take the question, the model that says where each product is late, and the candidates."""
        self._question = question
        self._model = model
        self._pool = pool
        self._work_per_evaluation = _WORK_PER_EVALUATION + question.network.supplies.nnz
        self._work_left = _MOST_WORK
        self._objective_before: dict[int, float] = {}  # by scenario
        self._known: dict[tuple[int, frozenset[Pair]], float] = {}  # gains, by scenario and sources

    def best(self, chosen: list[Pair], obvious: list[Pair]) -> TriedChoice:
        """Return sources that gain no less than either of two choices. A tie keeps the first."""
        obvious = [pair for pair in obvious if pair[0] in self._model.needs_of]
        best = self._better_of(chosen, obvious)
        self._work_left = _MOST_WORK  # that comparison does not count against the work

        candidates = list(islice(self._candidates(), _MOST_CANDIDATES))
        size = min(self._question.most_sources, len(candidates))
        can_try_all = len(candidates) < _MOST_CANDIDATES and self._can_try_all(candidates, size)
        if can_try_all:
            # A further source never harms, so the best choice is among the fullest.
            for choice in combinations(candidates, size):
                best = self._better_of(best, list(choice))
        else:
            best = self._after_changes(best, candidates)
        if best != chosen:
            best = sorted(self._without_needless(best), key=lambda pair: -self._gain([pair]))
        return TriedChoice(best, is_proven=can_try_all)

    def _candidates(self) -> Iterator[Pair]:
        """Yield the possible new sources, those of the products with most at stake first."""
        model = self._model
        worths = model.selection.need_worth + model.selection.gate_worth @ model.selection.inputs
        at_stake = np.bincount(model.need_product, worths)
        for product in sorted(model.needs_of, key=lambda product: -at_stake[product]):
            for supplier in self._pool.suppliers_for(product).tolist():
                yield product, supplier

    def _can_try_all(self, candidates: list[Pair], size: int) -> bool:
        """Tell whether the work allows a trial of every choice of so many candidates."""
        choices = math.comb(len(candidates), size)
        if choices > _MOST_WORK:
            return False
        work = 0
        for useful in self._by_scenario(candidates).values():
            distinct = sum(math.comb(len(useful), count) for count in range(size + 1))
            work += min(distinct, choices) * self._work_per_evaluation
            work += choices * _WORK_PER_LOOK_UP
        return work <= _MOST_WORK

    def _after_changes(self, pairs: list[Pair], candidates: list[Pair]) -> list[Pair]:
        """Add a candidate, or swap one in, for as long as that gains and there is work left."""
        while True:
            best = pairs
            for neighbour in self._neighbours(pairs, candidates):
                if self._work_left <= 0:
                    break
                best = self._better_of(best, neighbour)
            if best is pairs:
                return pairs
            pairs = best

    def _neighbours(self, pairs: list[Pair], candidates: list[Pair]) -> Iterator[list[Pair]]:
        """Yield the choices with one source added or, if there is no room, with one swapped."""
        has_room = len(pairs) < self._question.most_sources
        for candidate in candidates:
            if candidate in pairs:
                continue
            if has_room:
                yield [*pairs, candidate]
                continue
            for leaving in pairs:
                yield [*(pair for pair in pairs if pair != leaving), candidate]

    def _without_needless(self, pairs: list[Pair]) -> list[Pair]:
        """Drop each source that adds nothing to the others."""
        kept = pairs
        for leaving in pairs:
            others = [pair for pair in kept if pair != leaving]
            kept = self._better_of(others, kept)
        return kept

    def _better_of(self, first: list[Pair], second: list[Pair]) -> list[Pair]:
        """Return the choice that gains more, or the first of two equal ones."""
        return second if self._gain(second) > self._gain(first) + TIED else first

    def _gain(self, pairs: list[Pair]) -> float:
        """Return what some sources add to the mean objective."""
        question = self._question
        wider = None  # made only if a scenario has to be evaluated
        gain = 0.0
        for scenario, useful in self._by_scenario(pairs).items():
            self._work_left -= _WORK_PER_LOOK_UP
            key = (scenario, frozenset(useful))
            if key not in self._known:
                wider = wider or with_sources(question.network, pairs)
                self._known[key] = self._evaluated(wider, scenario) - self._before(scenario)
            gain += float(question.scenarios.weights[scenario]) * self._known[key]
        return gain

    def _before(self, scenario: int) -> float:
        """Return a scenario's objective with no new source."""
        if scenario not in self._objective_before:
            self._objective_before[scenario] = self._evaluated(self._question.network, scenario)
        return self._objective_before[scenario]

    def _evaluated(self, network: SupplyNetwork, scenario: int) -> float:
        """Work out a scenario's objective on a variant of the network."""
        question = self._question
        question.progress("Trying other sources", 1 - max(self._work_left, 0) / _MOST_WORK)
        self._work_left -= self._work_per_evaluation
        down = question.scenarios.down(scenario)
        return evaluate_stop(network, question.objective, down).metrics.objective

    def _by_scenario(self, pairs: list[Pair]) -> dict[int, list[Pair]]:
        """Give each scenario those of the sources whose product is late in it. No other counts."""
        useful: dict[int, list[Pair]] = {}
        for pair in pairs:
            for scenario in self._model.scenarios_without(pair[0]):
                useful.setdefault(scenario, []).append(pair)
        return useful
