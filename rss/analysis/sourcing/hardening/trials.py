"""Judge new sources on drawn scenarios by the plain rule of `model/evaluation.py`.

The search works on a model, which over a horizon is cautious. The means that a user reads come from
here: the sources are added to a copy of the network, and each scenario is evaluated on it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.condensed import first_equal
from rss.analysis.scenarios import Draw
from rss.analysis.sourcing.hardening.scenario_model import Pair
from rss.model.bill import index_of
from rss.model.columns import columns_of
from rss.model.evaluation import Evaluation, evaluate_stop, loss_saved
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, rows_of
from rss.model.objective import Objective
from rss.model.plan import Metrics
from rss.model.result import Record
from rss.model.stakes import stakes_of
from rss.progress import Progress, silent

TIED = 1e-12  # gains in the objective that differ by less are equal


@dataclass(frozen=True)
class SourcesTrial(Record):
    """How the new sources do on some scenarios. Each figure is a mean over those."""

    scenarios: int
    before: Metrics
    after: Metrics
    obvious_rule: Metrics  # with a second source for the heaviest single-sourced products instead
    gain_error: float | None  # the standard error of the mean gain; None for a single scenario
    saved_value: float | None  # None without a horizon and money
    saved_days: float | None  # None without a horizon
    saved_units: float | None = field(default=None, kw_only=True)  # likewise, and without sales


class AddedSource(NamedTuple):
    """One choice: a supplier, and the products that it newly serves."""

    products: Indices  # one; with units, the lines of one part
    supplier: int


class SourceGain(NamedTuple):
    """What one new source adds in the mean scenario."""

    objective: float
    days: float | None = None  # saved, summed over the manufacturers
    value: float | None = None  # the money saved
    units: float | None = None
    # Without a horizon or units: how many keep their supply, and how many keep running.
    products: float | None = None
    manufacturers: float | None = None


class ProductsGain(NamedTuple):
    """What one more source for some products would add."""

    products: Indices  # one; with units, the lines of one part
    gain: SourceGain


class ScenarioFigures(NamedTuple):
    """One scenario's figures: as the network is, with the chosen sources, and with obvious ones."""

    before: Metrics
    after: Metrics
    obvious_rule: Metrics


@dataclass(frozen=True)
class DistinctScenarios:
    """Some drawn scenarios, each listed once however often it was drawn."""

    packed: list[bytes]  # per scenario: a bit for each supplier, set if it stops
    weights: Numbers  # the share of the draws that gave each
    supplier_count: int

    @classmethod
    def of(cls, network: SupplyNetwork, draw: Draw, count: int) -> DistinctScenarios:
        """Draw the first `count` scenarios. The present disruption is part of each."""
        times_drawn: Counter[bytes] = Counter()
        for scenario in range(count):
            down = network.disrupted | draw.failing(network, scenario)
            times_drawn[np.packbits(down).tobytes()] += 1
        weights = np.array(list(times_drawn.values())) / count
        return cls(list(times_drawn), weights, len(network.suppliers))

    def down(self, scenario: int) -> Flags:
        """Flag the suppliers that stop in the scenario at one position of the list."""
        bits = np.frombuffer(self.packed[scenario], np.uint8)
        return np.unpackbits(bits, count=self.supplier_count).view(bool)

    def each(self, progress: Progress = silent) -> Iterator[Flags]:
        """Yield the stopped suppliers of each scenario in turn."""
        for scenario in range(len(self.packed)):
            progress("Drawing disruptions", scenario / len(self.packed))
            yield self.down(scenario)


@dataclass(frozen=True)
class SourcingQuestion:
    """What a search for new sources is given."""

    network: SupplyNetwork
    objective: Objective
    scenarios: DistinctScenarios
    most_sources: int
    progress: Progress


def with_sources(network: SupplyNetwork, pairs: Sequence[Pair]) -> SupplyNetwork:
    """Return the network with further sources, each of which can meet the whole need.

    A new source has no lead days, since the data has none for it and they are never guessed.
    """
    if not pairs:
        return network
    present = network.supplies
    new_products, new_suppliers = np.array(pairs).T
    supplier = np.r_[rows_of(present), new_suppliers]
    product = np.r_[present.indices, new_products]
    order = np.lexsort((product, supplier))
    starts = np.searchsorted(supplier[order], np.arange(len(network.suppliers) + 1))
    ones = np.ones(len(order), np.int32)
    supplies = csr_array((ones, product[order], starts), shape=present.shape)

    # The columns of the supply edges follow the edges' order, and have no value for the new ones.
    given = dict(network.given)
    for column in columns_of("supply edge"):
        if column.name in given:
            given[column.name] = np.r_[given[column.name], np.full(len(pairs), np.nan)][order]
    wider = network.replace(supplies=supplies, given=given)
    # Matching the firms' names is slow, and no edge changes the result. So the copy's cached
    # property is filled in, in the way that a frozen dataclass allows.
    object.__setattr__(wider, "same_firm", network.same_firm)
    return wider


def pairs_of(sources: Sequence[AddedSource]) -> list[Pair]:
    """List the supply edges that some sources add."""
    return [(product, each.supplier) for each in sources for product in each.products.tolist()]


def with_added(network: SupplyNetwork, sources: Sequence[AddedSource]) -> SupplyNetwork:
    """Return the network with the supply edges of some sources."""
    return with_sources(network, pairs_of(sources))


@dataclass(frozen=True)
class WiderNetwork:
    """A network with new sources, and where those could make a difference."""

    network: SupplyNetwork
    products: Indices  # that have a new source
    sales: Indices  # of those products' parts, as spares
    suppliers: Indices

    @classmethod
    def of(cls, network: SupplyNetwork, sources: Sequence[AddedSource]) -> WiderNetwork:
        """Add sources to a network."""
        products, suppliers = np.array(pairs_of(sources), np.int64).reshape(-1, 2).T
        sales = np.empty(0, np.int64)
        if network.has_units:
            parts = index_of(network).of_product[products]
            sales = np.flatnonzero(np.isin(stakes_of(network).sale_item, parts))
        return cls(with_added(network, sources), products, sales, np.unique(suppliers))

    def metrics(self, objective: Objective, down: Flags, before: Evaluation) -> Metrics:
        """Return a scenario's figures, given its evaluation without the new sources."""
        is_short = before.hit.orphaned[self.products].any()
        if before.outage is not None:
            is_short |= before.outage.unsold[self.sales].any()
        # The shipments of a stopped supplier are shared with the lines that it newly serves.
        has_stopped = down[self.suppliers] | ~before.hit.operating[self.suppliers]
        if is_short or has_stopped.any():
            return evaluate_stop(self.network, objective, down).metrics
        return before.metrics


def figures_in_scenario(
    draw: Draw,
    objective: Objective,
    hardened: WiderNetwork,
    by_obvious_rule: WiderNetwork,
    network: SupplyNetwork,
    scenario: int,
) -> ScenarioFigures:
    """Evaluate one scenario on a network and on its two variants with new sources."""
    # A targeted draw counts supply edges. It must count those of the network as it is.
    down = network.disrupted | draw.failing(network, scenario)
    before = evaluate_stop(network, objective, down)
    return ScenarioFigures(
        before=before.metrics,
        after=hardened.metrics(objective, down, before),
        obvious_rule=by_obvious_rule.metrics(objective, down, before),
    )


def first_equal_draws(network: SupplyNetwork, draw: Draw, count: int) -> list[int]:
    """Return for each of `count` scenarios the first one in which the same suppliers fail."""
    stops = (np.packbits(draw.failing(network, scenario)).tobytes() for scenario in range(count))
    return first_equal(stops).tolist()


def summarize(scenarios: Sequence[ScenarioFigures]) -> SourcesTrial:
    """Take the means over one or more scenarios."""
    before = _mean_metrics([figures.before for figures in scenarios])
    after = _mean_metrics([figures.after for figures in scenarios])
    gains = np.array([figures.after.objective - figures.before.objective for figures in scenarios])
    gain_error = None
    if len(gains) > 1:
        gain_error = float(gains.std(ddof=1) / np.sqrt(len(gains)))
    return SourcesTrial(
        scenarios=len(scenarios),
        before=before,
        after=after,
        obvious_rule=_mean_metrics([figures.obvious_rule for figures in scenarios]),
        gain_error=gain_error,
        saved_value=loss_saved(before.lost_value, after.lost_value),
        saved_days=loss_saved(before.lost_days, after.lost_days),
        saved_units=loss_saved(before.lost_units, after.lost_units),
    )


def _mean_metrics(scenarios: list[Metrics]) -> Metrics:
    """Return the mean of each figure, in the same class of metrics."""
    return replace(
        scenarios[0],
        availability=float(np.mean([metrics.availability for metrics in scenarios])),
        filling=float(np.mean([metrics.filling for metrics in scenarios])),
        objective=float(np.mean([metrics.objective for metrics in scenarios])),
        lost_days=_mean_if_known([metrics.lost_days for metrics in scenarios]),
        lost_value=_mean_if_known([metrics.lost_value for metrics in scenarios]),
        lost_units=_mean_if_known([metrics.lost_units for metrics in scenarios]),
    )


def _mean_if_known(losses: list[float | None]) -> float | None:
    """Return the mean of a loss, or None if the question does not count that kind of loss."""
    known = [loss for loss in losses if loss is not None]
    return float(np.mean(known)) if known else None


def gains_in_turn(
    question: SourcingQuestion, sources: Sequence[AddedSource], changed_in: Sequence[list[int]]
) -> list[SourceGain]:
    """Return what each source adds to those before it: in the objective, days, money and units.

    `changed_in` lists for each source the scenarios in which it may change anything, such as those
    in which its product is late with no new source. The others are not evaluated.
    """
    network, objective, scenarios = question.network, question.objective, question.scenarios
    latest: dict[int, Metrics] = {}  # by scenario, with the sources so far
    gains = []
    for turn in range(len(sources)):
        question.progress("Counting what each source saves", turn / len(sources))
        wider = with_added(network, sources[: turn + 1])
        gain = saved_days = saved_value = saved_units = 0.0
        for scenario in changed_in[turn]:
            down = scenarios.down(scenario)
            before = latest.get(scenario) or evaluate_stop(network, objective, down).metrics
            after = evaluate_stop(wider, objective, down).metrics
            latest[scenario] = after
            weight = float(scenarios.weights[scenario])
            gain += weight * (after.objective - before.objective)
            saved_days += weight * (loss_saved(before.lost_days, after.lost_days) or 0.0)
            saved_value += weight * (loss_saved(before.lost_value, after.lost_value) or 0.0)
            saved_units += weight * (loss_saved(before.lost_units, after.lost_units) or 0.0)
        gains.append(SourceGain(gain, saved_days, saved_value, saved_units))
    return gains
