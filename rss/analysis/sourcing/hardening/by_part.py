"""Choose new sources for a network with units, where one choice serves every line of a part."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice
from time import perf_counter

import numpy as np

from rss.analysis.sourcing.hardening.part_effects import MONEY, NO_PART, OBJECTIVE, UNITS
from rss.analysis.sourcing.hardening.part_hurdles import HurdleFinder, ScenarioHurdles
from rss.analysis.sourcing.hardening.part_model import Cures, selection_model, value_in
from rss.analysis.sourcing.hardening.trials import (
    TIED,
    AddedSource,
    ProductsGain,
    SourceGain,
    SourcesTrial,
    SourcingQuestion,
    gains_in_turn,
    with_added,
)
from rss.analysis.sourcing.purchases import other_firms
from rss.analysis.sourcing.reasons import LeadReasons
from rss.model.bill import index_of
from rss.model.evaluation import evaluate_stop
from rss.model.network import SupplyNetwork
from rss.model.question import SearchSettings
from rss.solver.selection.model import SelectionModel
from rss.solver.selection.standalone import solve_model

# The work for trying candidates by the plain rule, in supply edges that are evaluated. An
# evaluation also has a fixed cost, so that this allows about 4,000 of them on a small network.
_WORK_FOR_SWAPS = 2e7
_WORK_PER_EVALUATION = 5_000


class PartSearch:
    """The steps of `harden` for a network with units. `ProductSearch` has the same methods.

    A candidate is one number here, as in `HurdleFinder`.
    """

    def __init__(self, question: SourcingQuestion) -> None:
        """Work out the days of each scenario."""
        self._question = question
        self._network = question.network
        self._finder = self._finder_for(question.network)
        self._candidates = self._finder.candidates
        self._bound = 1.0  # on the mean objective; `choose` lowers it

    def _finder_for(self, network: SupplyNetwork) -> HurdleFinder:
        """Return a finder for the scenarios on a variant of the network."""
        question = self._question
        return HurdleFinder(network, question.objective, question.scenarios, question.progress)

    @cached_property
    def _hurdles(self) -> ScenarioHurdles:
        """The hurdles that the search works on."""
        return self._finder.likely()

    def choose(self, settings: SearchSettings) -> list[AddedSource]:
        """Search for the best sources, and bound what any others could reach.

        That takes up to three steps, which get equal parts of a time limit: the search, a second
        search for the bound, and swaps by the plain rule.
        """
        count = self._question.most_sources
        progress = self._question.progress
        hopeful = self._finder.hopeful()
        bounds_apart = hopeful != self._hurdles
        tries_swaps = self._model_may_mislead()
        if settings.time_limit is not None:
            steps = 1 + int(bounds_apart) + int(tries_swaps)
            settings = replace(settings, time_limit=settings.time_limit / steps)

        gates = self._finder.gates(self._hurdles, count)
        model = selection_model(gates)
        solution = solve_model(model, count, settings, progress=progress)
        picks = solution.picks.tolist()
        for turn in range(len(picks)):
            picks[turn] = self._likeliest_of_equals(model, picks, turn)

        if bounds_apart:
            gates = self._finder.gates(hopeful, count)
            solution = solve_model(selection_model(gates), count, settings, progress=progress)
        self._bound = 1 - gates.whole_loss + solution.bound
        if tries_swaps:
            picks = self._improved_by_swaps(picks, settings.time_limit or math.inf)
        return [self._as_source(pick) for pick in picks]

    def _as_source(self, candidate: int) -> AddedSource:
        """Return the lines and the supplier that a candidate's number stands for."""
        return self._candidates.as_source(*divmod(candidate, len(self._network.suppliers)))

    def _likeliest_of_equals(self, model: SelectionModel, picks: list[int], turn: int) -> int:
        """Return the best lead among the candidates that could take one pick's place."""
        part = picks[turn] // len(self._network.suppliers)
        others = picks[:turn] + picks[turn + 1 :]
        least = value_in(model, picks) - TIED
        equals = []
        for supplier in self._candidates.suppliers[part]:
            candidate = self._finder.number_of(part, supplier)
            if candidate not in others and value_in(model, [*others, candidate]) >= least:
                equals.append(supplier)
        return self._finder.number_of(part, self._candidates.likeliest(part, equals))

    def _model_may_mislead(self) -> bool:
        """Tell whether the model leaves out more than it does for a plain bill.

        It does not see that a source for a vendor's own part helps that vendor's buyers. And it
        only estimates a source that has the part already, and so serves just some of its lines.
        """
        return bool(other_firms(self._network).any()) or any(
            self._finder.may_reshare(part, supplier)
            for part, suppliers in self._candidates.suppliers.items()
            for supplier in suppliers
        )

    def _improved_by_swaps(self, picks: list[int], seconds: float) -> list[int]:
        """Add or swap one candidate at a time by the plain rule, while work and time are left."""
        give_up_at = perf_counter() + seconds
        question = self._question
        candidates = [
            self._finder.number_of(part, supplier)
            for part, suppliers in self._candidates.suppliers.items()
            if len(self._finder.scenarios_late(part))
            for supplier in suppliers
        ]
        work_per_scenario = self._network.supplies.nnz + _WORK_PER_EVALUATION
        trials_left = int(_WORK_FOR_SWAPS / (work_per_scenario * len(question.scenarios.weights)))
        if trials_left < len(candidates):
            return picks

        best = self._mean_objective(picks)
        has_improved = True
        while has_improved:
            has_improved = False
            neighbours = _one_step_from(picks, candidates, question.most_sources)
            for tried in islice(neighbours, trials_left):
                if perf_counter() > give_up_at:
                    return picks
                question.progress("Trying other sources", None)
                trials_left -= 1
                reached = self._mean_objective(tried)
                if reached > best + TIED:
                    best, picks, has_improved = reached, tried, True
        return picks

    def _mean_objective(self, picks: list[int]) -> float:
        """Judge some candidates on all scenarios by the plain rule."""
        wider = with_added(self._network, [self._as_source(pick) for pick in picks])
        scenarios = self._question.scenarios
        objectives = [
            evaluate_stop(wider, self._question.objective, down).metrics.objective
            for down in scenarios.each()
        ]
        return float(scenarios.weights @ objectives)

    def obvious(self) -> list[AddedSource]:
        """Choose as a planner would with no scenarios.

        The parts with at most one operating source each get their likeliest candidate. Those come
        first whose lack for the whole horizon would cost most.
        """
        network = self._network
        operating = self._question.objective.damage(network).operating
        operating_sources = network.sources @ operating.astype(np.int32)
        exposed = np.unique(index_of(network).of_product[operating_sources <= 1]).tolist()
        offers = {}
        for part in exposed:
            suppliers = [
                each for each in self._candidates.suppliers.get(part, ()) if operating[each]
            ]
            if suppliers:
                offers[part] = suppliers
        heaviest = sorted(offers, key=self._loss_without, reverse=True)
        return [
            self._candidates.as_source(part, self._candidates.likeliest(part, offers[part]))
            for part in heaviest[: self._question.most_sources]
        ]

    def _loss_without(self, part: int) -> float:
        """Return what the objective loses if nothing of a part comes for the whole horizon."""
        effects = self._finder.part_effects
        late = tuple(max(effects.horizon - group.cover, 0.0) for group in effects.groups_of(part))
        effect = effects.effect(part, late, effects.days_in(self._network.disrupted))
        return float(effect.days @ effects.worth[effect.losses, OBJECTIVE])

    def upper_bound(self, trial: SourcesTrial) -> float:
        """Bound the mean objective with any sources, given the trial of the chosen ones."""
        if self._question.most_sources and self._candidates.suppliers:
            return self._bound
        return trial.after.objective

    def gains(self, sources: list[AddedSource]) -> list[SourceGain]:
        """Return what each source adds to those before it."""
        scenarios = self._question.scenarios
        part_of = index_of(self._network).of_product
        parts = [int(part_of[source.products[0]]) for source in sources]
        suppliers = [source.supplier for source in sources]
        if any(map(self._finder.may_reshare, parts, suppliers)):
            changed_in = [list(range(len(scenarios.weights))) for _ in sources]
        else:
            changed_in = [self._finder.scenarios_late(part).tolist() for part in parts]
        return gains_in_turn(self._question, sources, changed_in)

    def reasons(self, sources: list[AddedSource]) -> LeadReasons:
        """Say why the supplier of each source is a candidate."""
        return self._candidates.reasons(sources)

    def independent(self, hardened: SupplyNetwork) -> list[ProductsGain]:
        """List the parts that cause a loss, and that no candidate helps.

        The gain is what one source that never fails would add to the sources in `hardened`.
        """
        hurdles = {hurdle for in_scenario in self._hurdles for hurdle in in_scenario}
        helped = {hurdle.part for hurdle in hurdles if hurdle.cures}
        parts = sorted({hurdle.part for hurdle in hurdles} - helped - {NO_PART})
        if not parts:
            return []
        finder = self._finder if hardened is self._network else self._finder_for(hardened)
        worth_of = finder.gates(finder.ideal(), most_sources=1).worth
        gains = []
        for part in parts:
            saved = worth_of.get(frozenset([Cures([part])]), np.zeros(3)).tolist()
            gain = SourceGain(saved[OBJECTIVE], value=saved[MONEY], units=saved[UNITS])
            gains.append(ProductsGain(self._candidates.lines_of(part), gain))
        return gains


def _one_step_from(picks: list[int], candidates: list[int], most: int) -> Iterator[list[int]]:
    """Yield the choices with one more candidate, if there is room, and those with one swapped."""
    others = [candidate for candidate in candidates if candidate not in picks]
    if len(picks) < most:
        for other in others:
            yield [*picks, other]
    for turn in range(len(picks)):
        for other in others:
            yield [*picks[:turn], other, *picks[turn + 1 :]]
