"""The problems that the search is measured on."""

import csv
import gzip
import re
import resource
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import rss
from rss.model.event import at_random, targeted
from rss.model.network import SupplyNetwork, assemble
from rss.model.objective import Objective
from rss.model.question import Limits, Question
from rss.solver.request import Request

SHARED = Path(__file__).resolve().parents[3] / "shared"
DISRUPTED_SHARE, RECOVERY_RATIO = 0.54, 0.006
EQUAL = 1e-8  # the optima are given to nine decimals


def gap(objective: float, best: float) -> float:
    return 0.0 if abs(best - objective) < EQUAL else 1 - objective / best


@dataclass(frozen=True)
class Instance:
    name: str
    network: SupplyNetwork
    k: int | None = None
    budget: float | None = None
    theta: float = 0.5
    cascade: bool = False
    best_known: float | None = None

    @property
    def objective(self) -> Objective:
        return Objective(self.theta, self.cascade)

    def request(self) -> Request:
        limits = Limits(k=self.k, budget=self.budget)
        return Request.of(self.network, Question(self.objective, limits))

    def solve(self, **options: object) -> rss.Plan:
        question = {"budget": self.budget, "theta": self.theta, "cascade": self.cascade}
        return rss.solve(self.network, self.k, **question, **options)


def solve_and_measure(instance: Instance, time_limit: float) -> tuple[rss.Plan, float, float]:
    """For a fresh process: the plan, the wall time and the peak memory in GB (on Linux)."""
    started = time.perf_counter()
    plan = instance.solve(time_limit=time_limit)
    seconds = time.perf_counter() - started
    return plan, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def cases() -> Iterator[Instance]:
    """Paper-size disruptions with proven optima."""
    network = rss.read(SHARED / "cases/automotive.csv").network
    for row in _rows(SHARED / "cases/optima.csv"):
        down = (SHARED / "cases" / row["disrupted"]).read_text().split()
        yield Instance(
            f"{Path(row['disrupted']).stem}, K = {row['k']}",
            network.with_disruption(down),
            k=int(row["k"]),
            best_known=float(row["objective_optimal"]),
        )


def generated(
    scale: float, seed: int, k: int | None = None, tiers: int = 2, choose=targeted
) -> Instance:
    network = rss.generate(scale, seed=seed, tiers=tiers)
    count = round(DISRUPTED_SHARE * len(network.suppliers))
    network = network.replace(disrupted=choose(network, count, np.random.default_rng(seed)))
    k = k or round(RECOVERY_RATIO * count)
    kind = "random" if choose is at_random else "targeted"
    kind += f", {tiers} tiers" * (tiers > 2)
    return Instance(f"{scale:g}x, seed {seed}, {kind}, K = {k:,}", network, k, cascade=tiers > 2)


def with_weights(instance: Instance, seed: int) -> Instance:
    network, rng = instance.network, np.random.default_rng(seed)
    names = ("product_weight", "manufacturer_weight")
    weights = {name: rng.lognormal(0, 0.7, len(getattr(network, name))) for name in names}
    return replace(instance, network=network.replace(**weights))


def with_costs(instance: Instance, seed: int) -> Instance:
    """The budget pays for about K of the suppliers that a good plan picks."""
    costs = np.random.default_rng(seed).lognormal(0, 0.5, len(instance.network.suppliers))
    network = instance.network.replace(recovery_cost=costs.round(2))
    return replace(instance, network=network, k=None, budget=0.7 * instance.k)


def public() -> Iterator[Instance]:
    """Budgeted maximum coverage and set-union knapsack instances, with their best known values."""
    for row in _rows(SHARED / "benchmarks/best_known.csv"):
        name = row["instance"]
        text = gzip.decompress((SHARED / f"benchmarks/{name}.txt.gz").read_bytes()).decode()
        head, *lines = text.strip().splitlines()
        m, n, budget = map(int, re.findall(r"\d+", head))
        numbers = np.array(" ".join(x for x in lines if not re.search("[a-z]", x)).split(), int)
        per_item, per_element = numbers[:m], numbers[m : m + n]
        holds = numbers[m + n :].reshape(m, n)
        yield _of_sets(name, per_item, per_element, holds, budget, int(row["value"]))


def like_public(name: str, seed: int) -> Instance:
    """A random instance with the shape that a public one of this name would have."""
    family, items, elements, density, limit = name.split("_")
    rng, m, n = np.random.default_rng(seed), int(items), int(elements)
    least, most = (100, 199) if family == "bmcp" else (1, 500)
    per_item, per_element = (rng.integers(least, most + 1, count) for count in (m, n))
    holds = rng.random((m, n)) < float(density)
    holds[np.arange(m), rng.integers(n, size=m)] |= ~holds.any(axis=1)
    holds[rng.integers(m, size=n), np.arange(n)] |= ~holds.any(axis=0)
    budget = int(limit) if family == "bmcp" else int(float(limit) * per_element.sum())
    return _of_sets(f"{name}, seed {seed}", per_item, per_element, holds, budget, None)


def _of_sets(name, per_item, per_element, holds, budget: int, best_known: int | None) -> Instance:
    """`holds` says which elements each item has."""
    (m, n), (item, element) = holds.shape, np.nonzero(holds)
    if name.startswith("bmcp"):
        worth, theta = per_element, 1.0
        network = assemble(
            suppliers=_ids(m),
            manufacturers=["all"],
            products=_ids(n),
            required_by=np.zeros(n),
            edge_supplier=item,
            edge_product=element,
            disrupted=np.ones(m),
            recovery_cost=per_item,
            product_weight=per_element,
        )
    else:
        worth, theta = per_item, 0.0
        network = assemble(
            suppliers=_ids(n),
            manufacturers=_ids(m),
            products=list(map(str, element)),
            required_by=item,
            edge_supplier=element,
            edge_product=np.arange(len(item)),
            disrupted=np.ones(n),
            recovery_cost=per_element,
            manufacturer_weight=per_item,
        )
    best = best_known and best_known / int(worth.sum())
    return Instance(name, network, budget=budget, theta=theta, best_known=best)


def _ids(count: int) -> list[str]:
    return [f"{number:04}" for number in range(count)]


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))
