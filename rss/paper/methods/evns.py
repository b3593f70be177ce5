"""The paper's enhanced variable neighborhood search (EVNS): its Algorithms 1 to 5.

The search holds one plan, the paper's I, in `run.best`. Each generation adds a few candidates to
it, drops the suppliers that are missed least, and keeps the result if it is fitter. The two
neighborhoods differ in how they choose the candidates.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Indices
from rss.paper.methods.coverage import Coverage
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run

POPULATION = 100  # N_POP
CANDIDATE_SHARE = 0.2  # N_candidate / K_R

# With no time limit, a search exchanges about so many suppliers in all, within these generations.
_EXCHANGES = 20_000
_FEWEST_GENERATIONS = 30
_MOST_GENERATIONS = 1_000
_DRAWS = 20 * POPULATION  # there may be fewer than N_POP different plans

# Chooses up to so many candidates to add to the best plan.
Neighborhood = Callable[[Problem, Run, int], list[int]]


@dataclass(frozen=True)
class LocalSearch:
    """What one generation works with."""

    problem: Problem
    run: Run
    coverage: Coverage
    candidate_share: float

    def improves(self, neighborhood: Neighborhood) -> bool:
        """Search one neighborhood of I, keep the result if it is fitter, and tell whether it is."""
        size = candidate_count(self.candidate_share, len(self.run.best))
        candidates = neighborhood(self.problem, self.run, size)
        exchange(self.coverage, self.run.best, candidates)
        plan = self.coverage.loss.keys()
        return self.run.offer(plan, self.coverage.fitness, self.problem.ceiling)


def two_stage(local: LocalSearch) -> None:
    """Search the first neighborhood, and after a gain the second (Algorithm 1, lines 3 to 14)."""
    if local.improves(recovery_degree_neighborhood):
        local.improves(enhancing_neighborhood)


def recovery_degree_only(local: LocalSearch) -> None:
    """Search the first neighborhood alone, as the paper's RLNS does."""
    local.improves(recovery_degree_neighborhood)


def enhancing_only(local: LocalSearch) -> None:
    """Search the second neighborhood alone, as the paper's ELNS does."""
    local.improves(enhancing_neighborhood)


def either_at_random(local: LocalSearch) -> None:
    """Toss a coin for the neighborhood, as the paper's EVNS0 does."""
    heads = local.run.rng.random() < 0.5
    local.improves(recovery_degree_neighborhood if heads else enhancing_neighborhood)


# A method's name -> what it does in one generation.
VARIANTS: dict[str, Callable[[LocalSearch], None]] = {
    "evns-paper": two_stage,
    "rlns": recovery_degree_only,
    "elns": enhancing_only,
    "evns0": either_at_random,
}


def search(
    problem: Problem,
    run: Run,
    *,
    improve: Callable[[LocalSearch], None] = two_stage,
    candidate_share: float = CANDIDATE_SHARE,
    generations: int | None = None,
) -> None:
    """Run Algorithm 1, which leaves its plan in `run.best`.

    Args:
        problem: What can be chosen.
        run: The clock and the random numbers.
        improve: One of `VARIANTS`.
        candidate_share: How many candidates a generation tries, as a share of the plan's size.
        generations: How many to run where there is no time limit, if not the usual number.
    """
    initialize(problem, run)
    local = LocalSearch(problem, run, Coverage(problem, run), candidate_share)
    affordable = _EXCHANGES // candidate_count(candidate_share, len(run.best))
    usual = min(max(affordable, _FEWEST_GENERATIONS), _MOST_GENERATIONS)
    for _ in run.generations(generations or usual):
        improve(local)


def candidate_count(share: float, plan_size: int) -> int:
    """Return the paper's N_candidate: a share of the plan's size, and at least one."""
    return max(1, round(share * plan_size))


def initialize(problem: Problem, run: Run) -> None:
    """Make I the fittest of N_POP different random plans (Algorithm 2)."""
    seen: set[bytes] = set()
    for _ in range(_DRAWS):
        shuffled = run.rng.permutation(len(problem.suppliers))
        plan = np.sort(problem.first_that_fit(shuffled))
        if plan.tobytes() not in seen:
            seen.add(plan.tobytes())
            run.offer(plan.tolist(), problem.fitness(plan), problem.ceiling)
        run.check_clock()
        if len(seen) == POPULATION:
            return


def recovery_degree_neighborhood(problem: Problem, run: Run, size: int) -> list[int]:
    """Draw candidates outside I by a roulette over their recovery degrees (Algorithm 3, Eq. 11).

    The degrees are those of the damaged network. They take no heed of what I supplies already.
    """
    degree = problem.recovery_degree.astype(float)
    degree[run.best] = 0
    size = min(size, int(np.count_nonzero(degree)))
    if size == 0:
        return []
    chances = degree / degree.sum()
    return run.rng.choice(len(degree), size, replace=False, p=chances).tolist()


def enhancing_neighborhood(problem: Problem, run: Run, size: int) -> list[int]:
    """Take each time the supplier of the most orphans that are still left (Algorithm 4).

    An orphan is left if neither I nor an earlier candidate supplies it.
    """
    suppliers, orphans = problem.covers.shape
    is_left = np.ones(orphans, bool)
    is_left[problem.covers[run.best].indices] = False
    tie_break = run.rng.random(suppliers) / 2
    degree = problem.covers @ is_left + tie_break
    candidates: list[int] = []
    while len(candidates) < size:
        supplier = int(degree.argmax())
        if degree[supplier] < 1:
            break
        run.check_clock()
        candidates.append(supplier)
        supplied = _row(problem.covers, supplier)
        for orphan in supplied[is_left[supplied]].tolist():
            degree[_row(problem.sources, orphan)] -= 1
        is_left[supplied] = False
    return candidates


def _row(matrix: csr_array, row: int) -> Indices:
    """Return the columns that have an entry in one row."""
    return matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]


def exchange(coverage: Coverage, plan: list[int], candidates: list[int]) -> None:
    """Add the candidates to a plan and shed the surplus (Algorithm 5). `coverage` then holds I*."""
    coverage.become(plan + candidates)  # the adding phase
    coverage.shed()  # the removing phase
