"""Choose the new sources that best withstand drawn disruptions: the answer of `rss.harden`.

The steps are: draw the scenarios, model their damage, search that model for the best sources, and
then try those by the plain rule, on the same scenarios and on as many fresh ones.
"""

from dataclasses import KW_ONLY, asdict, dataclass
from datetime import date
from functools import partial

from rss.analysis.scenarios import SCENARIOS, Draw, choose_draw, for_each
from rss.analysis.sourcing.hardening.by_part import PartSearch
from rss.analysis.sourcing.hardening.by_product import ProductSearch
from rss.analysis.sourcing.hardening.trials import (
    AddedSource,
    DistinctScenarios,
    ProductsGain,
    ScenarioFigures,
    SourcesTrial,
    SourcingQuestion,
    WiderNetwork,
    figures_in_scenario,
    first_equal_draws,
    summarize,
)
from rss.arguments import DEFAULT_THETA, checked_number, checked_whole
from rss.errors import UsageError
from rss.messages import sourcing as messages
from rss.model.bill import index_of, outside_suppliers
from rss.model.days import missing_values, share_notes
from rss.model.network import SupplyNetwork, as_of, manufacturer_at, sold_by, supplier_at
from rss.model.objective import Objective
from rss.model.partial import with_whole_stops
from rss.model.past import with_past_settled
from rss.model.plan import Missing
from rss.model.question import OWN_METHODS, SearchSettings
from rss.model.result import DECIMALS, Record, Result, optional_field
from rss.model.stakes import stakes_of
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
    # Without a horizon or units, summed over the scenarios: the products that keep their supply,
    # and the manufacturers that keep running.
    kept_products: int | None = optional_field()
    kept_manufacturers: int | None = optional_field()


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
    has_units: bool | None = optional_field()  # True if so: each row is then a bought part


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
    until: date | str | None = None,
    method: str = "evns",
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
    today: date | str | None = None,
) -> Hardening:
    """Choose the new (product, supplier) relations that best withstand the scenarios of `stress`.

    A candidate sells that part to some buyer, and fails in a scenario like any other supplier.
    Give one of `random`, `targeted`, `probability` and `by`; by default a tenth of the suppliers
    fail at random.

    With units, a new source serves every line that uses the part, and counts as one. Where no other
    firm sells the part, its candidates are its five best leads, as `rss.alternatives` gives them.

    Args:
        network: The whole network. Its present disruption is part of every scenario.
        n: The most relations to add.
        random: This many suppliers fail at random.
        targeted: This many fail, those with the most supply edges; ties are drawn.
        probability: The attribute that holds each supplier's chance of failure.
        by: An attribute. All suppliers that share one value of it fail together.
        scenarios: How many to draw: by default 1,000, or with `by` each group once.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and money or sales, the default is 0.
        cascade: Whether a supplier that lacks its own inputs stops too. With units it always does.
        horizon: Days to look ahead. Each supplier then fails for its `recovery_days`, and the
            result gives the days, the money and the units saved.
        method: "evns", "exact" or "greedy", as in `rss.solve`.
        time_limit: Seconds for the search, which ends sooner if it proves its answer.
        seed: Equal seeds give equal results, with the scenarios that `stress` draws for that seed.
        jobs: How many local processes may judge the scenarios; None is one per core.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with a message and the share done.
        until: The day until which to look ahead, in place of `horizon`.
        today: Day 0, such as "2027-03-01". By default it is RSS_TODAY, or else the machine's date.
    """
    network = as_of(network, today)
    objective = Objective.of(network, theta, cascade, horizon, until)
    network = with_whole_stops(network)
    if objective.horizon is not None:
        network = with_past_settled(network, objective.cascade)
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

    most_sources = min(n, len(network.products) * len(network.suppliers))
    distinct = DistinctScenarios.of(network, draw, scenarios)
    question = SourcingQuestion(network, objective, distinct, most_sources, progress)
    search = PartSearch(question) if network.has_units else ProductSearch(question)
    sources = search.choose(SearchSettings(method, seed, time_limit))
    hardened = WiderNetwork.of(network, sources)
    obvious = WiderNetwork.of(network, search.obvious())
    study = _HardeningStudy(question, draw, scenarios)
    drawn, fresh = study.try_out(hardened, obvious, jobs, scheduler)
    bound = search.upper_bound(drawn)
    is_optimal = bound <= drawn.after.objective + TOLERANCE
    return Hardening(
        scenarios=drawn.scenarios,
        before=drawn.before,
        after=drawn.after,
        obvious_rule=drawn.obvious_rule,
        gain_error=drawn.gain_error,
        saved_value=drawn.saved_value,
        saved_days=drawn.saved_days,
        saved_units=drawn.saved_units,
        independent=study.ranked(search.independent(hardened.network)),
        sources=study.describe(search, sources),
        upper_bound=drawn.after.objective if is_optimal else min(bound, 1.0),
        optimal=is_optimal,
        fresh=fresh,
        n=n,
        draw=draw.kind,
        description=draw.description,
        seed=seed,
        theta=objective.theta,
        cascade=objective.cascade,
        horizon=objective.horizon,
        missing=study.missing(),
        notes=study.notes(sources),
        currency=network.currency if objective.counts_money(network) else None,
        has_units=network.has_units or None,
    )


class _HardeningStudy:
    """What `harden` does alike with units and without: try sources, and put them into rows."""

    def __init__(self, question: SourcingQuestion, draw: Draw, scenario_count: int) -> None:
        """Take the question, and the draw that gave its scenarios."""
        self._question = question
        self._network = question.network
        self._objective = question.objective
        self._draw = draw
        self._scenario_count = scenario_count

    def try_out(
        self, hardened: WiderNetwork, obvious: WiderNetwork, jobs: int | None, scheduler: str | None
    ) -> tuple[SourcesTrial, SourcesTrial]:
        """Try the chosen sources on the scenarios that chose them, and on as many fresh ones."""
        count = self._scenario_count
        same_as = list(range(2 * count))
        if self._network.has_units:  # a long bill may have only a few vendors to draw from
            same_as = first_equal_draws(self._network, self._draw, 2 * count)
        distinct = sorted(set(same_as))

        work = partial(figures_in_scenario, self._draw, self._objective, hardened, obvious)
        answers: list[ScenarioFigures] = []
        for answer in for_each(work, self._network, distinct, jobs, scheduler):
            share = len(answers) / len(distinct)
            self._question.progress("Trying the sources on these and on fresh scenarios", share)
            answers.append(answer)
        figures_in = dict(zip(distinct, answers, strict=True))
        figures = [figures_in[scenario] for scenario in same_as]
        return summarize(figures[:count]), summarize(figures[count:])

    def describe(
        self, search: PartSearch | ProductSearch, sources: list[AddedSource]
    ) -> list[NewSource]:
        """Name the chosen sources, each with its gain and the reason for its supplier."""
        if not sources:
            return []
        gains = search.gains(sources)
        reasons = search.reasons(sources)
        rows = []
        for turn, source in enumerate(sources):
            supplier_id, supplier_name = supplier_at(self._network, source.supplier)
            row = NewSource(
                **asdict(self._row_of(ProductsGain(source.products, gains[turn]))),
                supplier=supplier_id,
                supplier_name=supplier_name,
                rank=turn + 1,
                saved_days=None if self._objective.horizon is None else gains[turn].days,
                reason=reasons.sentences[turn],
                shares=reasons.shares[turn],
            )
            rows.append(row)
        return rows

    def ranked(self, gains: list[ProductsGain]) -> list[ProductGain]:
        """Name the products of each gain, and put the greatest first."""
        return sorted(map(self._row_of, gains), key=lambda row: -round(row.gain, DECIMALS))

    def _row_of(self, found: ProductsGain) -> ProductGain:
        """Name the first of some products, with those savings that the question counts."""
        network = self._network
        product = found.products[0]
        buyer_id, buyer_name = manufacturer_at(network, network.required_by[product])
        counts_sales = self._objective.horizon is not None and stakes_of(network).has_sales
        return ProductGain(
            manufacturer=buyer_id,
            manufacturer_name=buyer_name,
            product=network.products[product],
            gain=found.gain.objective,
            saved_value=found.gain.value if self._objective.counts_money(network) else None,
            saved_units=found.gain.units if counts_sales else None,
            used_in=len(found.products) if network.has_units else None,
            kept_products=self._in_all_scenarios(found.gain.products),
            kept_manufacturers=self._in_all_scenarios(found.gain.manufacturers),
        )

    def _in_all_scenarios(self, mean_count: float | None) -> int | None:
        """Turn a count in the mean scenario into its sum over all of them."""
        return None if mean_count is None else round(mean_count * self._scenario_count)

    def missing(self) -> tuple[Missing, ...]:
        """Count the times that were needed but not given. Any vendor may fail in a scenario."""
        if self._objective.horizon is None:
            return ()
        return missing_values(self._network, {"recovery_days": outside_suppliers(self._network)})

    def notes(self, sources: list[AddedSource]) -> list[str]:
        """Return what a reader should know about the scenarios, the data and the chosen sources."""
        notes = self._draw.notes_on(self._scenario_count, len(self._question.scenarios.weights))
        groups = len(self._draw.groups)
        if 0 < groups <= self._scenario_count:
            notes.append(messages.fresh_scenarios_repeat_the_groups(groups))
        if self._objective.horizon is not None:
            notes.extend(share_notes(self._network))
        if self._network.has_units:
            unproven = sum(not self._sells_the_part(source) for source in sources)
            if unproven:
                notes.append(messages.new_sources_sell_only_like_parts(unproven, len(sources)))
        return notes

    def _sells_the_part(self, source: AddedSource) -> bool:
        """Tell whether a new source already sells its part to some line."""
        part_of = index_of(self._network).of_product
        return part_of[source.products[0]] in part_of[sold_by(self._network, source.supplier)]
