"""The genetic algorithm baseline. The paper only cites its parameters; these are usual ones.

A population is a table with one plan in each row, padded with `_NOBODY`. A gene is one supplier.
Genes are drawn only from the suppliers of orphaned products, as the paper's roulette draws them.
"""

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from rss.model.network import Indices, Numbers
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run

POPULATION = 100
TOURNAMENT = 3  # plans that compete to be one parent
ELITE = 2  # the fittest plans, which pass on unchanged
CROSSOVER_RATE = 0.9

_NOBODY = -1
# With no time limit, a search breeds about so many genes in all, within these generations.
_GENES_BRED = 20_000_000
_FEWEST_GENERATIONS = 30
_MOST_GENERATIONS = 500
_MOST_GENES = 300_000  # very long plans get a smaller population, so that a generation stays short
_SMALLEST_POPULATION = 4


def search(problem: Problem, run: Run) -> None:
    """Breed plans, and leave the fittest in `run.best`."""
    rng = run.rng
    cheapest_first = problem.useful[np.argsort(problem.cost[problem.useful])]
    length = len(problem.first_that_fit(cheapest_first))  # no feasible plan is longer
    if length == 0:
        return
    size = min(max(_MOST_GENES // length, _SMALLEST_POPULATION), POPULATION)
    drawn = [rng.choice(problem.useful, length, replace=False) for _ in range(size)]
    population = _repair(problem, np.array(drawn), rng)
    fitness = _evaluate(problem, run, population)
    affordable = _GENES_BRED // population.size
    for _ in run.generations(min(max(affordable, _FEWEST_GENERATIONS), _MOST_GENERATIONS)):
        mothers = population[_tournament(fitness, rng)]
        fathers = population[_tournament(fitness, rng)]
        children = _cross(problem, mothers, fathers, rng)
        children = _mutate(problem, children, rng)
        fittest_first = np.argsort(-fitness, kind="stable")
        children[:ELITE] = population[fittest_first[:ELITE]]
        population = children
        fitness = _evaluate(problem, run, population)


def _evaluate(problem: Problem, run: Run, population: Indices) -> Indices:
    """Return the fitness of each plan, and offer the best to the run."""
    plan, place = np.nonzero(population != _NOBODY)
    supplier = population[plan, place]
    shape = (len(population), len(problem.suppliers))
    picks = csr_array((np.ones(len(plan), bool), (plan, supplier)), shape=shape)
    supplied = (picks @ problem.covers).astype(bool).toarray()
    fitness = problem.fitness_of_each(supplied)
    best = population[fitness.argmax()]
    run.offer(best[best != _NOBODY].tolist(), int(fitness.max()), problem.ceiling)
    return fitness


def _tournament(fitness: Indices, rng: Generator) -> Indices:
    """Choose a parent for each child: the fittest of a few plans drawn at random."""
    size = len(fitness)
    rivals = rng.integers(size, size=(size, TOURNAMENT))
    winners = fitness[rivals].argmax(axis=1)
    return rivals[np.arange(size), winners]


def _cross(problem: Problem, mothers: Indices, fathers: Indices, rng: Generator) -> Indices:
    """Make children that take what their parents share, and then their other genes at random."""
    children, length = mothers.shape
    is_crossed = rng.random((children, 1)) < CROSSOVER_RATE
    fathers = np.where(is_crossed, fathers, mothers)
    genes = np.sort(np.hstack([mothers, fathers]))
    turn = rng.random(genes.shape)
    is_shared = genes[:, :-1] == genes[:, 1:]
    turn[:, :-1] -= is_shared  # a negative turn comes before all others
    return _take_in_turn(problem, genes, turn, length)


def _mutate(problem: Problem, population: Indices, rng: Generator) -> Indices:
    """Replace one gene of each plan, on average."""
    is_hit = rng.random(population.shape) < 1 / population.shape[1]
    population[is_hit] = rng.choice(problem.useful, int(is_hit.sum()))
    return _repair(problem, population, rng)


def _repair(problem: Problem, population: Indices, rng: Generator) -> Indices:
    """Make each plan feasible, by dropping repeats and then genes at random."""
    turn = rng.random(population.shape)
    return _take_in_turn(problem, np.sort(population), turn, population.shape[1])


def _take_in_turn(problem: Problem, genes: Indices, turn: Numbers, length: int) -> Indices:
    """Take from each sorted row up to `length` distinct genes, by `turn`, while the money lasts."""
    is_repeat = genes[:, 1:] == genes[:, :-1]
    genes[:, 1:][is_repeat] = _NOBODY
    turn[genes == _NOBODY] = np.inf
    plans = np.take_along_axis(genes, np.argsort(turn)[:, :length], axis=1)
    spent = np.cumsum(problem.cost[plans], axis=1)
    plans[spent > problem.budget] = _NOBODY
    return plans
