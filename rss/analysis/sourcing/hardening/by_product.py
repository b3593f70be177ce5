"""Choose new sources for a network without units, where one choice serves one product."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from rss.analysis.sourcing.hardening.by_trial import TrialSearch
from rss.analysis.sourcing.hardening.choice import SourceChoice, SourceChooser
from rss.analysis.sourcing.hardening.scenario_model import Pair, ScenarioModel, model_scenarios
from rss.analysis.sourcing.hardening.trials import (
    AddedSource,
    ProductsGain,
    SourceGain,
    SourcesTrial,
    SourcingQuestion,
    gains_in_turn,
    pairs_of,
)
from rss.analysis.sourcing.reasons import LeadReasons, reasons_for
from rss.model.evaluation import evaluate_stop
from rss.model.event import Event
from rss.model.network import SupplyNetwork
from rss.model.question import SearchSettings
from rss.solver.selection.model import TOLERANCE


class ProductSearch:
    """The steps of `harden` for a network without units. `PartSearch` has the same methods."""

    def __init__(self, question: SourcingQuestion) -> None:
        """Find out who sells each part."""
        self._question = question
        self._network = question.network
        self._objective = question.objective
        self._chooser = SourceChooser(question.network, question.objective, question.progress)
        self._choice = SourceChoice([], bound=1.0)  # until `choose` has made one
        self._has_tried_every_choice = False

    @cached_property
    def _model(self) -> ScenarioModel:
        """The damage that the scenarios do to the network as it is."""
        return self._model_of(self._network, self._question.most_sources)

    @cached_property
    def _obvious_pairs(self) -> list[Pair]:
        """The sources that the obvious rule chooses."""
        return self._chooser.obvious(self._question.most_sources)

    def _model_of(self, network: SupplyNetwork, most_sources: int) -> ScenarioModel:
        """Model the damage that the scenarios do to a variant of the network."""
        scenarios = self._question.scenarios
        stops = scenarios.each(self._question.progress)
        return model_scenarios(network, self._objective, stops, scenarios.weights, most_sources)

    def choose(self, settings: SearchSettings) -> list[AddedSource]:
        """Search the model for the best sources. Where it may mislead, try others too."""
        most_sources = self._question.most_sources
        self._choice = self._chooser.best(self._model, most_sources, settings)
        if self._is_model_exact():
            return _as_sources(self._choice.pairs)
        search = TrialSearch(self._question, self._model, self._chooser.pool)
        tried = search.best(self._choice.pairs, self._obvious_pairs)
        self._has_tried_every_choice = tried.is_proven
        return _as_sources(tried.pairs)

    def obvious(self) -> list[AddedSource]:
        """Choose as a planner would with no scenarios."""
        return _as_sources(self._obvious_pairs)

    def upper_bound(self, trial: SourcesTrial) -> float:
        """Bound the mean objective with any sources, given the trial of the chosen ones."""
        if self._has_tried_every_choice:
            return trial.after.objective
        if not self._is_model_exact():
            return self._bound_with_ideal_sources(trial.before.objective)
        value = self._model.outcome(self._choice.pairs).gains.sum()
        if self._choice.bound <= value + TOLERANCE:
            return trial.after.objective
        return trial.before.objective + self._choice.bound

    def _has_cascade(self) -> bool:
        """Tell whether a failure can pass from one tier to the next."""
        return self._objective.cascade and self._network.has_tiers

    def _is_model_exact(self) -> bool:
        """Tell whether the model credits new sources with all that they save.

        It counts a source only in the scenarios where that loses no day. But over a horizon, one
        that is back early helps too, and so does one whose own parts are only a little late.
        """
        horizon = self._objective.horizon
        if horizon is None:
            return True
        some_are_back_early = (Event.of(self._network).recovery_days < horizon).any()
        return not (some_are_back_early or self._has_cascade())

    def _bound_with_ideal_sources(self, objective_before: float) -> float:
        """Bound the mean objective over a horizon, as if no new source ever failed."""
        most_sources = self._question.most_sources
        if not (most_sources and self._has_cascade()):
            return objective_before + self._chooser.ideal_bound(self._model, most_sources)
        # In a cascade the model misses some gains even then. So give every product that has a
        # candidate enough stock for the whole horizon, which no choice of sources can beat.
        stock_days = self._objective.days(self._network).cover.copy()
        stock_days[self._chooser.products_with_candidates(self._model)] = self._objective.horizon
        history = self._network.history
        if history.settled:
            history = replace(history, settled=history.settled._replace(of_products=stock_days))
        stocked = self._network.replace(stock_days=stock_days, history=history)
        scenarios = self._question.scenarios
        objectives = [
            evaluate_stop(stocked, self._objective, down).metrics.objective
            for down in scenarios.each()
        ]
        return float(scenarios.weights @ objectives)

    def gains(self, sources: list[AddedSource]) -> list[SourceGain]:
        """Return what each source adds to those before it.

        The model knows that without a horizon. Days saved take the plain rule, which is slower.
        """
        model = self._model
        pairs = pairs_of(sources)
        if self._objective.horizon is None:
            totals = [self._totals_with(pairs[:count]) for count in range(len(pairs) + 1)]
            return [
                SourceGain(gain, products=products, manufacturers=manufacturers)
                for gain, products, manufacturers in np.diff(totals, axis=0).tolist()
            ]
        late_in = [model.scenarios_without(product) for product, _ in pairs]
        return gains_in_turn(self._question, sources, late_in)

    def _totals_with(self, pairs: list[Pair]) -> tuple[float, float, float]:
        """Return the mean objective, products and manufacturers that some sources gain."""
        model = self._model
        outcome = model.outcome(pairs)
        weights = self._question.scenarios.weights
        products = weights[model.need_scenario] @ outcome.is_met
        manufacturers = weights[model.gate_scenario] @ outcome.is_open
        return float(outcome.gains.sum()), float(products), float(manufacturers)

    def reasons(self, sources: list[AddedSource]) -> LeadReasons:
        """Say why the supplier of each source is a candidate."""
        products, suppliers = np.array(pairs_of(sources)).T
        evidence = self._chooser.ranker.evidence
        return reasons_for(evidence, products, suppliers, ~self._network.disrupted)

    def independent(self, hardened: SupplyNetwork) -> list[ProductsGain]:
        """List the products that no candidate can cover.

        The gain is what one source that never fails would add to the sources in `hardened`.
        """
        products = self._chooser.products_beyond_cover(self._model)
        if len(products) == 0:
            return []
        remaining = self._model_of(hardened, most_sources=1)
        gains = self._chooser.ideal_gains(remaining, products, self._question.scenarios.weights)
        return [ProductsGain(np.array([product]), gain) for product, gain in gains.items()]


def _as_sources(pairs: list[Pair]) -> list[AddedSource]:
    """Make a source of one product from each pair."""
    return [AddedSource(np.array([product]), supplier) for product, supplier in pairs]
