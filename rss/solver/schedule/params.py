"""The tuning of the search for a schedule. Changing a value changes the schedule of a seed.

The values were set on generated networks of the paper's size, with and without shares, tiers,
budgets and fractions of days, and on a sixth of the tardiness cases. Those of the board were also
set on the given paper-size case. `python benchmarks/schedule` measures them. Amounts of work are
those of a run with no time limit.

Several values are parts of the *stake*: about how much of the loss the choice of picks decides.
`model.py` explains jobs, needs and lines.
"""

from dataclasses import dataclass
from typing import NamedTuple

_PRECISION = 1e-10  # as a share of the loss that help can avoid
_ROUNDING = 2e-14  # as a share of the whole loss


def tolerance(unaided_loss: float, unavoidable_loss: float) -> float:
    """Return the difference in loss below which two schedules are equally good.

    It is measured against the loss that can be avoided, so that one huge loss which no help
    changes does not hide the others.
    """
    return _PRECISION * max(unaided_loss - unavoidable_loss, 0.0) + _ROUNDING * unaided_loss


@dataclass(frozen=True)
class ScheduleGreedyParams:
    """The greedy method, and the ranking of a schedule's picks.

    Attributes:
        softness: As in `ScheduleAnnealingParams`.
        shortlist: How many of the best jobs are tried again between two looks at all of them.
        jobs_per_fresh_look: With n times this many jobs, only about every nth pick looks at all.
        jobs_per_fresh_rank: With n times this many picks that start together, about n are ranked
            at a time.
    """

    softness: float = 0.5
    shortlist: int = 100
    jobs_per_fresh_look: int = 1_000
    jobs_per_fresh_rank: int = 200


@dataclass(frozen=True)
class AssemblyParams:
    """The further first orders of a network with units.

    Attributes:
        part_passed_up: The part of its worth that a line with a worth of its own passes to the
            lines that supply it. One with no worth of its own passes on all that it gets.
        due_orders: How many orders are built from due days.
        most_tiers: Through how many tiers a worth or a due day is passed.
    """

    part_passed_up: float = 0.2
    due_orders: int = 60
    most_tiers: int = 12


@dataclass(frozen=True)
class ScheduleAnnealingParams:
    """How long the annealing runs, how it cools, and how often it tries each move.

    Attributes:
        moves_per_pick: The moves of a run, for each pick of the schedule that it starts from.
        usual_picks: With more picks than this, the moves grow only with a power of their number.
        power: That power.
        most_moves: The most moves of a run.
        usual_queue: The most picks that count for each team. A longer queue slows each move down.
        usual_needs: With more needs than this for each job, the moves fall in proportion.
        usual_jobs: With fewer jobs than this to choose from, the moves fall in proportion.
        hot: The first temperature of a run, as a part of the stake for each pick.
        cold: The last temperature, in the same unit.
        softness: How far, at first, a line counts the 4-norm of its needs' late days in place of
            their maximum. From 0 to 1.
        soft_until: The share of a run by which the softness has fallen to 0.
        growth: Under a time limit, each run is this many times as long as the last.
        add: The percent of the moves that add a job.
        replace: The percent that put a new job in the place of another.
        shift: The percent that move a job to another place or team.
        swap: The percent that swap two jobs.
        swap_tails: The percent in which two teams exchange all that they do from about the same day
            on. The remaining moves drop a job.
        favourite: The percent of the new jobs that the relaxation suggests.
        rival: The percent that supply a need of the job that they replace. The remaining new jobs
            supply the latest need of some line.
    """

    moves_per_pick: int = 55_000
    usual_picks: int = 50
    power: float = 0.5
    most_moves: int = 30_000_000
    usual_queue: int = 15
    usual_needs: int = 10
    usual_jobs: int = 100
    hot: float = 0.08
    cold: float = 0.005
    softness: float = 0.7
    soft_until: float = 0.8
    growth: float = 1.25
    add: int = 20
    replace: int = 35
    shift: int = 13
    swap: int = 20
    swap_tails: int = 7
    favourite: int = 60
    rival: int = 25


@dataclass(frozen=True)
class LagrangianParams:
    """The size of the Lagrangian relaxation, and the search for its prices.

    Attributes:
        knots: The most knots of a price curve. It has up to twice as many if the teams finish long
            before the horizon.
        most_entries: Curves get fewer knots if the relaxation would have more entries than this.
        entries_per_second: The same for each second of a time limit, so that it is built in time.
        steps: The steps of the gradient ascent.
        most_work: The most that steps x the size of the relaxation may come to.
        longer: Under a time limit there is a second ascent, with this many times the steps.
        time_share: The most that an ascent takes of the time that is left.
        team_price: The expected price of a team's day, as a multiple of the stake for each such
            day.
        long_step: The first step, as a part of each price's expected size.
        short_step: The last step, in the same unit.
        hot: The first temperature of the soft choices, as a part of the stake for each pick.
        cold: Their last temperature, in the same unit.
        favourite_heat: Their temperature in drawing the jobs that the annealing should try.
        favourites_per_pick: How many such jobs are drawn, for each pick of the best schedule.
    """

    knots: int = 96
    most_entries: int = 8_000_000
    entries_per_second: int = 2_000_000
    steps: int = 300
    most_work: float = 1e9
    longer: float = 4.0
    time_share: float = 0.25
    team_price: float = 2.0
    long_step: float = 0.3
    short_step: float = 0.003
    hot: float = 0.004
    cold: float = 0.0002
    favourite_heat: float = 0.02
    favourites_per_pick: int = 100


@dataclass(frozen=True)
class BoardParams:
    """The annealing on a board, which `board.py` explains with its pieces, steps and fines.

    Temperatures and regrets are parts of the stake for each pick.

    Attributes:
        moves: Its moves, as a multiple of those of the annealing on the queues.
        pieces_per_pick: How many jobs are tried, for each pick of the best schedule.
        choice_heat: The temperature of the relaxation's soft choices in choosing those jobs.
        most_regret: A job is offered only on the days on which its regret is no more.
        overrun: The board is this many times as long as the best schedule.
        steps_per_job: The steps of a usual job, if not all take whole days.
        most_steps: The steps get longer if there would be more.
        hot: The first temperature of a run.
        cold: The last one.
        lenient: The first strictness of the fines.
        strict: The last one.
        least_price: What is added to each step's price in its fine, as a part of the highest.
        pull: The first weight of the regrets.
        pull_until: The share of a run by which it has fallen to 0.
        drop: The percent of the moves that drop a piece.
        alone: The percent that move or add one piece. The others move a second out of its way.
        replace: The percent of those in which the second is dropped, if the first is new.
        polish: The share of the usual annealing on the queues that polishes a board's schedule.
        polish_heat: The temperature at which that starts.
    """

    moves: float = 1.5
    pieces_per_pick: int = 2
    choice_heat: float = 0.002
    most_regret: float = 0.01
    overrun: float = 1.3
    steps_per_job: int = 8
    most_steps: int = 600
    hot: float = 0.2
    cold: float = 0.01
    lenient: float = 0.2
    strict: float = 1.5
    least_price: float = 0.15
    pull: float = 1.0
    pull_until: float = 0.8
    drop: int = 5
    alone: int = 20
    replace: int = 70
    polish: float = 0.1
    polish_heat: float = 0.01


class BeamStage(NamedTuple):
    """One stage of the beam search: improve the jobs' prices, and then try a beam.

    Attributes:
        heat: How soft the choices are in improving the prices, as a part of what a job loses by
            waiting for another.
        width: The beam's width as a multiple of the usual one. With 0 no beam is tried, and a
            stage with more than 1 runs only under a time limit.
    """

    heat: float
    width: float


@dataclass(frozen=True)
class BeamParams:
    """The beam search, for schedules in which what a job saves depends only on its own start.

    Attributes:
        least_jobs: With fewer jobs, branch and bound is quicker.
        most_jobs: With more jobs, it is not tried.
        most_cells: Days are rounded if time steps x jobs would be more than this.
        most_steps_per_job: They are also rounded if there would be more time steps for each job.
        annealing: The share of the usual annealing that finds a schedule to beat, and that then
            polishes the result of each beam.
        polish: The temperature at which polishing starts, in place of the annealing's `hot`.
        heat_beside: The same for the annealing that runs beside the beam, as a part of what a job
            loses by waiting for another.
        moves_beside: The moves of each of its runs, as a share of the usual ones.
        stages: The stages, in order.
        rounds: The iterations of L-BFGS in each stage.
        usual_width: The usual width of a beam.
        work: The most that the usual width x jobs x jobs may come to.
        most_rows: The most that any width x jobs may come to, which limits the memory.
        children: In each layer, this x the width of the possible extensions get a closer look.
    """

    least_jobs: int = 15
    most_jobs: int = 1_000
    most_cells: int = 1_000_000
    most_steps_per_job: int = 200
    annealing: float = 0.05
    polish: float = 0.0003
    heat_beside: float = 0.08
    moves_beside: float = 0.5
    stages: tuple[BeamStage, ...] = (
        BeamStage(heat=0.3, width=0),
        BeamStage(heat=0.05, width=0),
        BeamStage(heat=0.01, width=0.1),
        BeamStage(heat=0.003, width=1),
        BeamStage(heat=0.001, width=2),
        BeamStage(heat=0.02, width=4),
        BeamStage(heat=0.003, width=12),
    )
    rounds: int = 100
    usual_width: int = 10_000
    work: int = 30_000_000
    most_rows: int = 4_000_000
    children: int = 4


@dataclass(frozen=True)
class ScheduleProofParams:
    """The branch and bound over the orders of the jobs.

    Attributes:
        most_jobs: With more jobs, only the method "exact" tries it.
        branches: The most branches that the default method tries.
        exact_branches: The most that the method "exact" tries.
        usual_size: A model with more edges and jobs than this gets fewer branches in proportion.
        time_share: The most that the default method takes of the time that is left.
    """

    most_jobs: int = 24
    branches: int = 2_000_000
    exact_branches: int = 100_000_000
    usual_size: int = 200
    time_share: float = 0.5


@dataclass(frozen=True)
class EveryOrderParams:
    """The size up to which a network with units is planned by trying every order.

    Attributes:
        most_jobs: The most jobs.
        most_entries: The most supply edges and lines of the model, taken together.
    """

    most_jobs: int = 6
    most_entries: int = 4_000


@dataclass(frozen=True)
class UnderwayParams:
    """The local search that reworks a schedule for teams that are already out.

    Attributes:
        work: The most jobs that it places, over all the orders that it tries.
        jobs_tried_alone: How many of the shortest jobs are each tried alone.
        new_jobs: How many of those that then save the most may enter the schedule.
        least_seconds: It gets this long even if the search has used up the time limit.
    """

    work: int = 400_000
    jobs_tried_alone: int = 2_000
    new_jobs: int = 40
    least_seconds: float = 0.1


GREEDY = ScheduleGreedyParams()
ASSEMBLIES = AssemblyParams()
ANNEALING = ScheduleAnnealingParams()
BOUND = LagrangianParams()
BOARD = BoardParams()
BEAM = BeamParams()
PROOF = ScheduleProofParams()
EVERY_ORDER = EveryOrderParams()
UNDERWAY = UnderwayParams()
