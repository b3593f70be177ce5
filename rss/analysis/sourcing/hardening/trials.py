"""Networks with new sources, judged over scenarios by the plain rule."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.scenarios import Draw
from rss.analysis.sourcing.sparse import rows_of
from rss.model.columns import columns_of
from rss.model.network import Flags, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Metrics
from rss.progress import Progress


@dataclass(frozen=True)
class Sample:
    """The distinct ones among some drawn scenarios."""

    stopped: list[bytes]  # a bit for each supplier
    weights: Numbers  # the share of the draws that gave each
    suppliers: int

    @classmethod
    def of(cls, network: SupplyNetwork, draw: Draw, scenarios: range) -> "Sample":
        seen = Counter(
            np.packbits(network.disrupted | draw.failing(network, scenario)).tobytes()
            for scenario in scenarios
        )
        weights = np.array(list(seen.values())) / len(scenarios)
        return cls(list(seen), weights, len(network.suppliers))

    def down(self, scenario: int) -> Flags:
        bits = np.frombuffer(self.stopped[scenario], np.uint8)
        return np.unpackbits(bits, count=self.suppliers).view(bool)

    def each(self, progress: Progress, message: str) -> Iterator[Flags]:
        for scenario in range(len(self.stopped)):
            progress(message, scenario / len(self.stopped))
            yield self.down(scenario)


def with_sources(network: SupplyNetwork, pairs: Sequence[tuple[int, int]]) -> SupplyNetwork:
    """With these further (product, supplier) edges, each of which can meet the whole need."""
    if not pairs:
        return network
    old, (products, suppliers) = network.supplies, np.array(pairs).T
    rows, columns = np.r_[rows_of(old), suppliers], np.r_[old.indices, products]
    order = np.lexsort((columns, rows))
    starts = np.searchsorted(rows[order], np.arange(old.shape[0] + 1))
    given = dict(network.given)
    for name in given.keys() & {column.name for column in columns_of("supply edge")}:
        given[name] = np.r_[given[name], np.full(len(pairs), np.nan)][order]
    supplies = csr_array((np.ones(len(rows), np.int32), columns[order], starts), shape=old.shape)
    wider = network.replace(supplies=supplies, given=given)
    vars(wider)["same_firm"] = network.same_firm  # slow to find, and no edge changes it
    return wider


def figures_in(
    draw: Draw,
    objective: Objective,
    variants: Sequence[SupplyNetwork],
    network: SupplyNetwork,
    scenario: int,
) -> list[Metrics]:
    """For the network and each variant. The draw is the network's, whose edges it may count."""
    down = network.disrupted | draw.failing(network, scenario)
    return [objective.assess(each, down)[1] for each in (network, *variants)]


def mean_of(scenarios: Iterable[Metrics]) -> Metrics:
    listed = list(scenarios)
    columns = zip(*(vars(metrics).values() for metrics in listed), strict=True)
    means = [None if values[0] is None else float(np.mean(values)) for values in columns]
    return type(listed[0])(*means)  # type: ignore[arg-type]


def timed_gains(
    network: SupplyNetwork,
    objective: Objective,
    sample: Sample,
    pairs: Sequence[tuple[int, int]],
    lacking: Sequence[Iterable[int]],
    progress: Progress,
) -> Numbers:
    """What each pair adds to those before it: (objective, days, money).

    `lacking` lists, for each pair, the scenarios in which its product is late without them.
    """

    def figures(variant: SupplyNetwork, scenario: int) -> Numbers:
        found = vars(objective.assess(variant, sample.down(scenario))[1])
        return np.array([found["objective"], -found["lost_days"], -(found["lost_value"] or 0)])

    gains, latest = np.zeros((len(pairs), 3)), dict[int, Numbers]()
    for turn, scenarios in enumerate(lacking):
        progress("Counting what each source saves", turn / len(pairs))
        wider = with_sources(network, pairs[: turn + 1])
        for scenario in scenarios:
            before = latest[scenario] if scenario in latest else figures(network, scenario)
            latest[scenario] = figures(wider, scenario)
            gains[turn] += sample.weights[scenario] * (latest[scenario] - before)
    return gains
