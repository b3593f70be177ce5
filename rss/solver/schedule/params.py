"""The tuning of the search for a schedule.

It was set on generated networks of the paper's size, with and without shares, tiers, budgets and
fractions of days, and on a sixth of the tardiness cases. `python benchmarks/schedule` measures
it. Amounts of work are those of a run with no time limit.
"""

from dataclasses import dataclass

PRECISION = 1e-10  # of the loss with no help: schedules that differ by less are equally good


@dataclass(frozen=True)
class GreedyParams:
    softness: float = 0.5  # see `AnnealingParams`
    shortlist: int = 100  # jobs that are tried again between two looks at all of them
    jobs_per_fresh_look: int = 1_000  # with n times as many jobs, every nth pick looks at all
    jobs_per_fresh_rank: int = 200  # likewise, in ranking the picks that start together


@dataclass(frozen=True)
class AnnealingParams:
    moves_per_pick: int = 55_000
    usual_picks: int = 50  # with more, the moves grow only with this power of their number:
    power: float = 0.5
    most_moves: int = 30_000_000
    usual_queue: int = 15  # jobs; with longer queues each move takes longer, so there are fewer
    usual_needs: int = 10  # of a job; likewise
    usual_jobs: int = 100  # with fewer to choose from, there are fewer moves too
    # The temperature at the start and the end of a run, as parts of what one pick decides:
    hot: float = 0.08
    cold: float = 0.005
    # How far a line's loss is the 4-norm of its needs' late days in place of their maximum. It
    # falls to 0 by the time that `soft_until` of a run is done.
    softness: float = 0.7
    soft_until: float = 0.8
    growth: float = 1.25  # under a time limit, each run is this many times as long as the last
    # The moves, in percent. The rest take a job out.
    add: int = 20
    replace: int = 35
    shift: int = 13  # to another place or team
    swap: int = 20
    swap_tails: int = 7  # two teams exchange all that they do from about the same day
    # Where a new job comes from, in percent. The rest supply the latest need of some line.
    favourite: int = 60  # of the relaxation
    rival: int = 25  # it supplies a need of the job that it replaces


@dataclass(frozen=True)
class BoundParams:
    knots: int = 96  # at most, in a price curve; twice as many if the teams are done early
    # Fewer knots keep the relaxation within this many entries, and quick to build in a time limit.
    most_entries: int = 8_000_000
    entries_per_second: int = 2_000_000
    steps: int = 300
    most_work: float = 1e9  # steps x the size of the relaxation
    longer: float = 4.0  # times the steps, in a second run under a time limit
    time_share: float = 0.25  # of the time that is left, at most
    team_price: float = 2.0  # the scale of a team's day, as a multiple of the loss at stake in one
    # The first and the last step, as parts of each price's scale:
    long_step: float = 0.3
    short_step: float = 0.003
    # The heat of the soft choices, in the same unit as the annealing's temperature:
    hot: float = 0.004
    cold: float = 0.0002
    favourite_heat: float = 0.02
    favourites_per_pick: int = 100


@dataclass(frozen=True)
class BeamParams:
    least_jobs: int = 15  # branch and bound is quicker with fewer
    most_jobs: int = 1_000
    most_cells: int = 1_000_000  # steps x jobs; beyond either limit, days are rounded
    most_steps_per_job: int = 200
    annealing: float = 0.05  # of the usual, to find a schedule to beat and to polish the beam's
    polish: float = 0.0003  # the temperature at which polishing starts
    # Each stage sets the tolls at a heat, as a part of what a job loses by waiting for another, and
    # then tries a beam of that many times the usual width. Wider ones need a time limit.
    stages: tuple[tuple[float, float], ...] = (
        *((0.3, 0), (0.05, 0), (0.01, 0.1), (0.003, 1)),
        *((0.001, 2), (0.02, 4), (0.003, 12)),
    )
    rounds: int = 100  # of L-BFGS at each heat
    usual_width: int = 10_000
    work: int = 30_000_000  # at most, of the usual width x jobs x jobs
    most_rows: int = 4_000_000  # width x jobs, which limits the memory
    children: int = 4  # times the width: the extensions that get a closer look


@dataclass(frozen=True)
class ExactParams:
    most_jobs: int = 24  # with more, only the method `exact` tries
    branches: int = 2_000_000
    usual_size: int = 200  # edges and jobs; a larger model gets fewer branches in proportion
    exact_branches: int = 100_000_000  # for the method `exact`
    time_share: float = 0.5  # of the time that is left, for the default method


GREEDY, ANNEALING, BOUND = GreedyParams(), AnnealingParams(), BoundParams()
BEAM, EXACT = BeamParams(), ExactParams()
