"""The tuning of the search for a schedule. `python -m benchmarks.schedule` measures its effect."""

from typing import NamedTuple

PRECISION = 1e-10  # of the loss with no help: schedules that differ by less are equally good


class GreedyParams(NamedTuple):
    softness: float = 0.5  # see `AnnealingParams`
    shortlist: int = 100  # jobs that are tried again between two looks at all of them
    jobs_per_fresh_look: int = 1_000  # with n times as many jobs, every nth pick looks at all
    jobs_per_fresh_rank: int = 200  # likewise, in ranking the picks that start together


class AnnealingParams(NamedTuple):
    moves_per_pick: int = 20_000  # in a run with no time limit
    steps: int = 100  # of the temperature in one run
    # Temperatures, as parts of the mean saving of a pick:
    hot: float = 0.1
    cold: float = 0.003
    # How far a line's loss is the 4-norm of its needs' late days in place of their maximum. It
    # falls to 0 in the course of a run.
    softness: float = 0.7


class ExactParams(NamedTuple):
    most_jobs: int = 30  # with more, the default method does not try
    branches: int = 2_000_000  # with no time limit


GREEDY, ANNEALING, EXACT = GreedyParams(), AnnealingParams(), ExactParams()
