"""Choose the new sources that best withstand drawn disruptions: the answer of `rss.harden`.

The steps are: draw the scenarios, model their damage, search that model for the best sources, and
then try those by the plain rule, on the same scenarios and on as many fresh ones.
"""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from rss.analysis.scenarios import SCENARIOS, Draw, choose_draw, for_each
from rss.analysis.sourcing.hardening.choice import SourceChoice, SourceChooser
from rss.analysis.sourcing.hardening.scenario_model import Pair, ScenarioModel, model_scenarios
from rss.analysis.sourcing.hardening.trials import (
    DistinctScenarios,
    SourceGain,
    SourcesTrial,
    figures_in_scenario,
    gains_over_horizon,
    summarize,
    with_sources,
)
from rss.analysis.sourcing.reasons import reasons_for
from rss.arguments import DEFAULT_THETA, checked_number, checked_whole
from rss.errors import UsageError
from rss.messages import sourcing as messages
from rss.model.days import missing_values, share_notes
from rss.model.evaluation import evaluate_stop
from rss.model.network import SupplyNetwork, manufacturer_at, supplier_at
from rss.model.objective import Objective
from rss.model.plan import Missing
from rss.model.question import OWN_METHODS, SearchSettings
from rss.model.result import DECIMALS, Record, Result, optional_field
from rss.progress import Progress, silent
from rss.solver.selection.model import TOLERANCE


@dataclass(frozen=True)
class ProductGain(Record):
    """What one more source for a product would add."""

    manufacturer: str  # its id
    manufacturer_name: str
    product: str
    gain: float  # in the mean objective
    saved_value: float | None  # in the mean scenario; None without a horizon and money
    _: KW_ONLY
    saved_units: float | None = None  # None without a horizon and sales
    # With units: how many lines the source serves. `manufacturer` has the first of them.
    used_in: int | None = optional_field()


@dataclass(frozen=True)
class NewSource(ProductGain):
    """A chosen source. Its gain and savings come on top of those of the ones ranked before it."""

    supplier: str  # its id
    supplier_name: str
    rank: int  # from 1
    saved_days: float | None  # None without a horizon
    reason: str
    shares: list[str]  # "parent", "area" or "country", with a stopped source or a sole one


@dataclass(frozen=True)
class Hardening(SourcesTrial, Result):
    """The result of `rss.harden`. Its own figures are for the scenarios that it chose on."""

    sources: list[NewSource]
    upper_bound: float  # proven, on the mean objective with any n sources
    optimal: bool
    fresh: SourcesTrial  # on as many further scenarios
    independent: list[ProductGain]  # no firm covers these: what a source that never fails would add
    n: int
    draw: str
    description: str
    seed: int
    theta: float
    cascade: bool
    horizon: float | None
    missing: tuple[Missing, ...]
    notes: list[str]
    currency: str | None = None  # of the money


def harden(  # noqa: PLR0913 (a released signature)
    network: SupplyNetwork,
    n: int,
    *,
    random: int | None = None,
    targeted: int | None = None,
    probability: str | None = None,
    by: str | None = None,
    scenarios: int | None = None,
    theta: float = DEFAULT_THETA,
    cascade: bool = False,
    horizon: float | None = None,
    method: str = "evns",
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Hardening:
    """Choose the new (product, supplier) relations that best withstand the scenarios of `stress`.

    A candidate sells that part to some buyer, and fails in a scenario like any other supplier.
    Give one of `random`, `targeted`, `probability` and `by`; by default a tenth of the suppliers
    fail at random.

    Args:
        network: The whole network. Its present disruption is part of every scenario.
        n: The most relations to add.
        random: This many suppliers fail at random.
        targeted: This many fail, those with the most supply edges; ties are drawn.
        probability: The attribute that holds each supplier's chance of failure.
        by: An attribute. All suppliers that share one value of it fail together.
        scenarios: How many to draw: by default 1,000, or with `by` each group once.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and values per day, the default is 0.
        cascade: Whether a supplier that lacks its own inputs stops too.
        horizon: Days to look ahead. Each supplier then fails for its `recovery_days`, and the
            result gives the days and the money saved.
        method: "evns", "exact" or "greedy", as in `rss.solve`.
        time_limit: Seconds for the search, which ends sooner if it proves its answer.
        seed: Equal seeds give equal results, with the scenarios that `stress` draws for that seed.
        jobs: How many local processes may judge the scenarios; None is one per core.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with a message and the share done.
    """
    objective = Objective.of(network, theta, cascade, horizon)
    n = checked_whole("n", n)
    seed = checked_whole("seed", seed)
    if method not in OWN_METHODS:
        raise UsageError(messages.unknown_hardening_method(repr(method), OWN_METHODS))
    if time_limit is not None:
        time_limit = checked_number("time_limit", time_limit, positive=True)
    draw = choose_draw(network, seed, random, targeted, probability, by)
    if scenarios is None:
        scenarios = len(draw.groups) or SCENARIOS
    scenarios = checked_whole("scenarios", scenarios, 1)

    study = _HardeningStudy(network, objective, draw, scenarios, n, progress)
    choice = study.choose(SearchSettings(method, seed, time_limit))
    hardened = with_sources(network, choice.pairs)
    drawn, fresh = study.try_out(hardened, jobs, scheduler)
    proof = study.proof(choice, drawn)
    return Hardening(
        scenarios=drawn.scenarios,
        before=drawn.before,
        after=drawn.after,
        obvious_rule=drawn.obvious_rule,
        gain_error=drawn.gain_error,
        saved_value=drawn.saved_value,
        saved_days=drawn.saved_days,
        independent=study.independent_sources(hardened),
        sources=study.describe(choice.pairs),
        upper_bound=proof.upper_bound,
        optimal=proof.is_optimal,
        fresh=fresh,
        n=n,
        draw=draw.kind,
        description=draw.description,
        seed=seed,
        theta=objective.theta,
        cascade=objective.cascade,
        horizon=objective.horizon,
        missing=study.missing(),
        notes=study.notes(),
    )


class _HardeningProof(NamedTuple):
    """How good any choice of sources could be, and whether the chosen one is that good."""

    upper_bound: float
    is_optimal: bool


class _HardeningStudy:
    """One question of `harden`, with its scenarios. Each public method is one of the steps."""

    def __init__(
        self,
        network: SupplyNetwork,
        objective: Objective,
        draw: Draw,
        scenario_count: int,
        most_sources: int,
        progress: Progress,
    ) -> None:
        """Draw the scenarios."""
        self._network = network
        self._objective = objective
        self._draw = draw
        self._scenario_count = scenario_count
        self._most_sources = min(most_sources, len(network.products) * len(network.suppliers))
        self._progress = progress
        self._scenarios = DistinctScenarios.of(network, draw, scenario_count)
        self._chooser = SourceChooser(network, objective, progress)

    @cached_property
    def _model(self) -> ScenarioModel:
        """The damage that the scenarios do to the network as it is."""
        return self._model_of(self._network, self._most_sources)

    def _model_of(self, network: SupplyNetwork, most_sources: int) -> ScenarioModel:
        """Model the damage that the scenarios do to a variant of the network."""
        stops = self._scenarios.each(self._progress)
        weights = self._scenarios.weights
        return model_scenarios(network, self._objective, stops, weights, most_sources)

    def choose(self, settings: SearchSettings) -> SourceChoice:
        """Search for the best sources."""
        return self._chooser.best(self._model, self._most_sources, settings)

    def try_out(
        self, hardened: SupplyNetwork, jobs: int | None, scheduler: str | None
    ) -> tuple[SourcesTrial, SourcesTrial]:
        """Try the chosen sources on the scenarios that chose them, and on as many fresh ones."""
        by_obvious_rule = with_sources(self._network, self._chooser.obvious(self._most_sources))
        work = partial(figures_in_scenario, self._draw, self._objective, hardened, by_obvious_rule)
        count = self._scenario_count
        figures = []
        answers = for_each(work, self._network, range(2 * count), jobs, scheduler)
        for done, answer in enumerate(answers):
            self._progress("Trying the sources on these and on fresh scenarios", done / (2 * count))
            figures.append(answer)
        return summarize(figures[:count]), summarize(figures[count:])

    def proof(self, choice: SourceChoice, trial: SourcesTrial) -> _HardeningProof:
        """Bound the mean objective with any sources, and compare the chosen ones with that."""
        if self._is_model_exact():
            value = self._model.outcome(choice.pairs).gains.sum()
            is_optimal = choice.bound <= value + TOLERANCE
            bound = trial.before.objective + choice.bound
        else:
            bound = self._bound_with_ideal_sources(trial.before.objective)
            is_optimal = bound <= trial.after.objective + TOLERANCE
        if is_optimal:
            return _HardeningProof(trial.after.objective, is_optimal=True)
        return _HardeningProof(min(bound, 1.0), is_optimal=False)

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
        some_are_back_early = (self._network.recovery_days < horizon).any()
        return not (some_are_back_early or self._has_cascade())

    def _bound_with_ideal_sources(self, objective_before: float) -> float:
        """Bound the mean objective over a horizon, as if no new source ever failed."""
        if not (self._most_sources and self._has_cascade()):
            return objective_before + self._chooser.ideal_bound(self._model, self._most_sources)
        # In a cascade the model misses some gains even then. So give every product that has a
        # candidate enough stock for the whole horizon, which no choice of sources can beat.
        stock_days = self._network.stock_days.copy()
        stock_days[self._chooser.products_with_candidates(self._model)] = self._objective.horizon
        stocked = self._network.replace(stock_days=stock_days)
        objectives = [
            evaluate_stop(stocked, self._objective, down).metrics.objective
            for down in self._scenarios.each()
        ]
        return float(self._scenarios.weights @ objectives)

    def describe(self, pairs: list[Pair]) -> list[NewSource]:
        """Name the chosen sources, each with its gain and the reason for its supplier."""
        if not pairs:
            return []
        network = self._network
        gains = self._gains_in_turn(pairs)
        products, suppliers = np.array(pairs).T
        evidence = self._chooser.ranker.evidence
        reasons = reasons_for(evidence, products, suppliers, ~network.disrupted)
        sources = []
        for turn, (product, supplier) in enumerate(pairs):
            buyer_id, buyer_name = manufacturer_at(network, network.required_by[product])
            supplier_id, supplier_name = supplier_at(network, supplier)
            source = NewSource(
                manufacturer=buyer_id,
                manufacturer_name=buyer_name,
                product=network.products[product],
                gain=gains[turn].objective,
                saved_value=self._if_money_counts(gains[turn].value),
                supplier=supplier_id,
                supplier_name=supplier_name,
                rank=turn + 1,
                saved_days=gains[turn].days,
                reason=reasons.sentences[turn],
                shares=reasons.shares[turn],
            )
            sources.append(source)
        return sources

    def _gains_in_turn(self, pairs: list[Pair]) -> list[SourceGain]:
        """Return what each source adds to those before it.

        The model knows that without a horizon. Days saved take the plain rule, which is slower.
        """
        model = self._model
        if self._objective.horizon is None:
            values = [model.outcome(pairs[:count]).gains.sum() for count in range(len(pairs) + 1)]
            return [SourceGain(gain) for gain in np.diff(values).tolist()]
        late_in = [model.scenarios_without(product) for product, _ in pairs]
        return gains_over_horizon(
            self._network, self._objective, self._scenarios, pairs, late_in, self._progress
        )

    def independent_sources(self, hardened: SupplyNetwork) -> list[ProductGain]:
        """List the products that no candidate can cover, the greatest gain first.

        The gain is what one source that never fails would add to the sources in `hardened`.
        """
        network = self._network
        products = self._chooser.products_beyond_cover(self._model)
        if len(products) == 0:
            return []
        remaining = self._model_of(hardened, most_sources=1)
        entries = []
        for product, gain in self._chooser.ideal_gains(remaining, products).items():
            buyer_id, buyer_name = manufacturer_at(network, network.required_by[product])
            saved_value = self._if_money_counts(gain.value)
            name = network.products[product]
            entries.append(ProductGain(buyer_id, buyer_name, name, gain.objective, saved_value))
        return sorted(entries, key=lambda entry: -round(entry.gain, DECIMALS))

    def _if_money_counts(self, value: float | None) -> float | None:
        """Return a sum of money, or None if it rests on no horizon or on no values per day."""
        return value if self._objective.counts_money(self._network) else None

    def missing(self) -> tuple[Missing, ...]:
        """Count the times that were needed but not given. Any supplier may fail in a scenario."""
        if self._objective.horizon is None:
            return ()
        everyone = np.ones(len(self._network.suppliers), bool)
        return missing_values(self._network, {"recovery_days": everyone})

    def notes(self) -> list[str]:
        """Return what a reader should know about the scenarios and the data."""
        notes = self._draw.notes_on(self._scenario_count, len(self._scenarios.weights))
        groups = len(self._draw.groups)
        if 0 < groups <= self._scenario_count:
            notes.append(messages.fresh_scenarios_repeat_the_groups(groups))
        if self._objective.horizon is not None:
            notes.extend(share_notes(self._network))
        return notes
