"""The genetic algorithm baseline. The paper only cites its parameters; these are usual ones.

A population is a table with one plan per row, padded with `_NOBODY`. Genes are drawn only from the
suppliers of orphaned products, as the paper's roulette draws them.
"""

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from rss.model.network import Indices, Numbers
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run

POPULATION, TOURNAMENT, ELITE = 100, 3, 2  # plans in all, in one selection, and kept unchanged
CROSSOVER_RATE = 0.9

_NOBODY = -1
_MOST_GENERATIONS, _FEWEST_GENERATIONS, _GENES_BRED = 500, 30, 20_000_000  # with no time limit
_MOST_GENES = 300_000  # very long plans get a smaller population, so that a generation stays short
_SMALLEST_POPULATION = 4


def search(problem: Problem, run: Run) -> None:
    rng = run.rng
    length = len(problem.first_that_fit(problem.useful[np.argsort(problem.cost[problem.useful])]))
    if not length:
        return
    size = min(max(_MOST_GENES // length, _SMALLEST_POPULATION), POPULATION)
    drawn = [rng.choice(problem.useful, length, replace=False) for _ in range(size)]
    population = _repair(problem, np.array(drawn), rng)
    fitness = _evaluate(problem, run, population)
    usual = min(max(_GENES_BRED // population.size, _FEWEST_GENERATIONS), _MOST_GENERATIONS)
    for _ in run.generations(usual):
        mothers, fathers = (population[_tournament(fitness, rng)] for _ in range(2))
        children = _mutate(problem, _cross(problem, mothers, fathers, rng), rng)
        children[:ELITE] = population[np.argsort(-fitness, kind="stable")[:ELITE]]
        population, fitness = children, _evaluate(problem, run, children)


def _evaluate(problem: Problem, run: Run, population: Indices) -> Indices:
    """The fitness of each plan. The best is offered to the run."""
    plan, place = np.nonzero(population != _NOBODY)
    shape = (len(population), len(problem.suppliers))
    picks = csr_array((np.ones(len(plan), bool), (plan, population[plan, place])), shape=shape)
    fitness = problem.worth((picks @ problem.covers).astype(bool).toarray())
    best = population[fitness.argmax()]
    run.offer(best[best != _NOBODY].tolist(), int(fitness.max()), problem.ceiling)
    return fitness


def _tournament(fitness: Indices, rng: Generator) -> Indices:
    rivals = rng.integers(len(fitness), size=(len(fitness), TOURNAMENT))
    return rivals[np.arange(len(fitness)), fitness[rivals].argmax(axis=1)]


def _cross(problem: Problem, mothers: Indices, fathers: Indices, rng: Generator) -> Indices:
    """Each child takes what its parents share, then their other suppliers at random."""
    fathers = np.where(rng.random((len(mothers), 1)) < CROSSOVER_RATE, fathers, mothers)
    genes = np.sort(np.hstack([mothers, fathers]))
    turn = rng.random(genes.shape)
    turn[:, :-1] -= genes[:, :-1] == genes[:, 1:]
    return _take_in_turn(problem, genes, turn, mothers.shape[1])


def _mutate(problem: Problem, population: Indices, rng: Generator) -> Indices:
    """Replace one gene per plan on average."""
    hit = rng.random(population.shape) < 1 / population.shape[1]
    population[hit] = rng.choice(problem.useful, int(hit.sum()))
    return _repair(problem, population, rng)


def _repair(problem: Problem, population: Indices, rng: Generator) -> Indices:
    turn = rng.random(population.shape)
    return _take_in_turn(problem, np.sort(population), turn, population.shape[1])


def _take_in_turn(problem: Problem, genes: Indices, turn: Numbers, length: int) -> Indices:
    """From each sorted row, distinct suppliers in the order of `turn` while the budget lasts."""
    genes[:, 1:][genes[:, 1:] == genes[:, :-1]] = _NOBODY
    turn[genes == _NOBODY] = np.inf
    plans = np.take_along_axis(genes, np.argsort(turn)[:, :length], axis=1)
    plans[np.cumsum(problem.cost[plans], axis=1) > problem.budget] = _NOBODY
    return plans
