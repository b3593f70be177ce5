"""Algorithms 1 to 5 of the paper. Its solution I is `run.best`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rss.paper.methods.coverage import Coverage
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run

POPULATION = 100  # N_POP
CANDIDATE_SHARE = 0.2  # N_candidate / K_R

# With no time limit: this many generations, or fewer where each one exchanges many suppliers.
_MOST_GENERATIONS, _FEWEST_GENERATIONS, _EXCHANGES = 1_000, 30, 20_000
_DRAWS = 20 * POPULATION  # there may be fewer than N_POP different plans

Neighborhood = Callable[[Problem, Run, int], list[int]]


@dataclass(frozen=True)
class LocalSearch:
    problem: Problem
    run: Run
    coverage: Coverage
    candidate_share: float

    def improves(self, neighborhood: Neighborhood) -> bool:
        """Search one neighborhood of I, and keep the result if it is fitter."""
        size = candidate_count(self.candidate_share, len(self.run.best))
        candidates = neighborhood(self.problem, self.run, size)
        exchange(self.coverage, self.run.best, candidates)
        return self.run.offer(self.coverage.loss, self.coverage.fitness, self.problem.ceiling)


def two_stage(local: LocalSearch) -> None:
    """Lines 3 to 14 of Algorithm 1."""
    if local.improves(recovery_degree_neighborhood):
        local.improves(enhancing_neighborhood)


def either_at_random(local: LocalSearch) -> None:
    heads = local.run.rng.random() < 0.5
    local.improves(recovery_degree_neighborhood if heads else enhancing_neighborhood)


VARIANTS: dict[str, Callable[[LocalSearch], object]] = {
    "evns-paper": two_stage,
    "rlns": lambda local: local.improves(recovery_degree_neighborhood),
    "elns": lambda local: local.improves(enhancing_neighborhood),
    "evns0": either_at_random,
}


def search(
    problem: Problem,
    run: Run,
    *,
    improve: Callable[[LocalSearch], object] = two_stage,
    candidate_share: float = CANDIDATE_SHARE,
    generations: int | None = None,
) -> None:
    """Algorithm 1."""
    initialize(problem, run)
    local = LocalSearch(problem, run, Coverage(problem, run), candidate_share)
    affordable = _EXCHANGES // candidate_count(candidate_share, len(run.best))
    usual = min(max(affordable, _FEWEST_GENERATIONS), _MOST_GENERATIONS)
    for _ in run.generations(generations or usual):
        improve(local)


def candidate_count(share: float, plan_size: int) -> int:
    """N_candidate."""
    return max(1, round(share * plan_size))


def initialize(problem: Problem, run: Run) -> None:
    """Algorithm 2: I is the fittest of N_POP different random plans."""
    population: set[bytes] = set()
    for _ in range(_DRAWS):
        plan = np.sort(problem.first_that_fit(run.rng.permutation(len(problem.suppliers))))
        if plan.tobytes() not in population:
            population.add(plan.tobytes())
            run.offer(plan.tolist(), problem.fitness(plan), problem.ceiling)
        run.check_clock()
        if len(population) == POPULATION:
            return


def recovery_degree_neighborhood(problem: Problem, run: Run, size: int) -> list[int]:
    """Algorithm 3: a roulette (Eq. 11) over the recovery degrees in G', outside I."""
    degree = problem.recovery_degree.astype(float)
    degree[run.best] = 0
    size = min(size, int(np.count_nonzero(degree)))
    if not size:
        return []
    return run.rng.choice(len(degree), size, replace=False, p=degree / degree.sum()).tolist()


def enhancing_neighborhood(problem: Problem, run: Run, size: int) -> list[int]:
    """Algorithm 4: each time the highest recovery degree once I and the candidates operate."""
    covers, sources = problem.covers, problem.sources
    orphaned = np.ones(covers.shape[1], bool)
    orphaned[covers[run.best].indices] = False
    degree = covers @ orphaned + run.rng.random(covers.shape[0]) / 2  # the fraction draws ties
    candidates: list[int] = []
    while len(candidates) < size and degree[supplier := int(degree.argmax())] >= 1:
        run.check_clock()
        candidates.append(supplier)
        supplied = covers.indices[covers.indptr[supplier] : covers.indptr[supplier + 1]]
        for orphan in supplied[orphaned[supplied]].tolist():
            degree[sources.indices[sources.indptr[orphan] : sources.indptr[orphan + 1]]] -= 1
        orphaned[supplied] = False
    return candidates


def exchange(coverage: Coverage, plan: list[int], candidates: list[int]) -> None:
    """Algorithm 5: leave I* in `coverage`."""
    coverage.become(plan + candidates)  # the adding phase
    coverage.shed()  # the removing phase
