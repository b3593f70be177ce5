"""Annealing on a *board*, where each job has a fixed day and the teams may be overbooked.

In the teams' queues, one new job delays all that follow it, so hardly any move of a good schedule
pays. Here a move changes the days of one or two jobs and no others. Time runs in whole *steps*, and
`load` counts the jobs at work in each. The search makes small

    loss + sum over the steps of (price x load + fine) + pull x sum over the jobs of regret

    fine = strictness x (price + least price) x max(0, load - teams)^2
           + at most price x max(0, teams - load)

The prices of the steps and the regrets are those of the Lagrangian relaxation in `bound.py`. It
also chooses the few jobs and days that are tried. The fines grow during a run, and the pull fades.
If no step is overbooked, the jobs can be shared among the teams with none finishing later.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Indices, Numbers
from rss.solver.jit import Records, helper, kernel
from rss.solver.schedule.bound import LagrangianBound, Regrets
from rss.solver.schedule.model import ScheduleModel, timetable
from rss.solver.schedule.params import BOARD
from rss.solver.schedule.queues import random_below, random_share
from rss.solver.schedule.state import (
    LOSS,
    ScheduleArrays,
    ScheduleState,
    change_in_loss,
    keep,
    set_finish,
    settle,
    undo,
)

_UNDONE = -1  # In place of a step, for a job that gets no help.
_DRAWS_OF_A_NEIGHBOUR = 12
# A draw from 0 to 99 decides the kind of a move: the first of these that lies above the draw.
_END_OF_DROP = BOARD.drop
_END_OF_ALONE = _END_OF_DROP + BOARD.alone
_END_OF_REPLACE = BOARD.replace  # of a second draw

_CONTROL = np.dtype(
    [
        ("teams", "i8"),
        ("days_per_step", "f8"),
        ("least_price", "f8"),
        ("budget_left", "i8"),
        ("placed", "i8"),  # The length of the list `placed`.
        ("overbooked", "i8"),  # The sum over the steps of the load beyond the teams.
        ("best_loss", "f8"),
        ("random", "u8"),  # The state of the random generator.
    ]
)


class Board(NamedTuple):
    """The jobs that are tried, which are called *pieces* here, and where each lies.

    Attributes:
        job: For each piece, its job in the model.
        length: For each piece, the steps that it takes.
        regret: Pieces x steps: the regret of finishing then.
        price: For each step, the price of one team.
        offered_piece: For each pair of a piece and a finish that a move may propose, the piece.
        offered_finish: For each such pair, the step.
        finish: For each piece, the step at whose start it is done, or `_UNDONE`.
        best: `finish` at the least loss so far with no step overbooked.
        load: For each step, the pieces at work.
        placed: The pieces that have a finish, in no order.
        place: For each of those, where it stands in `placed`.
        control: One record, with the fields of `_CONTROL`.
    """

    job: Indices
    length: Indices
    regret: Numbers
    price: Numbers
    offered_piece: Indices
    offered_finish: Indices
    finish: Indices
    best: Indices
    load: Indices
    placed: Indices
    place: Indices
    control: Records


class BoardWeights(NamedTuple):
    """The temperature, and the two weights of the formula in the module's docstring."""

    temperature: float
    strictness: float
    pull: float


def weights_at(done: float, stake_per_pick: float) -> BoardWeights:
    """Return the weights once a share of a run is done."""
    return BoardWeights(
        temperature=stake_per_pick * BOARD.hot * (BOARD.cold / BOARD.hot) ** done,
        strictness=BOARD.lenient * (BOARD.strict / BOARD.lenient) ** done,
        pull=BOARD.pull * max(0.0, 1 - done / BOARD.pull_until),
    )


class BoardTask(NamedTuple):
    """What a board is made for: the limits, a good order that sets its scales, and its stake."""

    teams: int
    budget: int
    order: Indices
    stake_per_pick: float


def empty_board(
    model: ScheduleModel, lagrangian: LagrangianBound, task: BoardTask, seed: int
) -> Board:
    """Choose the pieces and their days by the relaxation, and place none of them."""
    chance = lagrangian.chance_of_help(BOARD.choice_heat, model.deadline)
    likeliest = np.argsort(-chance, kind="stable")[: BOARD.pieces_per_pick * len(task.order)]
    jobs = np.union1d(likeliest, task.order)
    makespan = float(timetable(model.days[task.order], task.teams).finish.max())
    last_day = min(BOARD.overrun * makespan, float(model.deadline[jobs].max()))
    days_per_step = _step_length(model.days[jobs], last_day)
    length = np.rint(model.days[jobs] / days_per_step).astype(np.int64)
    steps = int(last_day / days_per_step) + 1
    days = days_per_step * np.arange(steps + 1, dtype=np.float64)

    regret = _regrets_on(days, jobs, lagrangian.regrets())
    is_possible = (np.arange(len(days)) >= length[:, None]) & (days < model.deadline[jobs, None])
    least = np.where(is_possible, regret, np.inf).min(axis=1, keepdims=True)
    is_near = regret <= np.maximum(least, BOARD.most_regret * task.stake_per_pick)
    offered_piece, offered_finish = np.nonzero(is_possible & is_near)
    price = -np.diff(lagrangian.team_curve(days))

    control = np.zeros(1, _CONTROL)
    control["teams"] = task.teams
    control["days_per_step"] = days_per_step
    control["least_price"] = BOARD.least_price * price.max()
    control["budget_left"] = task.budget
    control["best_loss"] = np.inf
    control["random"] = seed
    return Board(
        job=jobs,
        length=length,
        regret=regret,
        price=price,
        offered_piece=np.ascontiguousarray(offered_piece),
        offered_finish=np.ascontiguousarray(offered_finish),
        finish=np.full(len(jobs), _UNDONE),
        best=np.full(len(jobs), _UNDONE),
        load=np.zeros(len(price), np.int64),
        placed=np.zeros(len(jobs), np.int64),
        place=np.zeros(len(jobs), np.int64),
        control=control,
    )


def _step_length(days: Numbers, last_day: float) -> float:
    """Return 1 if all jobs take whole days. Else a job's days are rounded to several steps."""
    exact = 1.0 if not (days % 1).any() else float(days.mean()) / BOARD.steps_per_job
    return max(exact, last_day / BOARD.most_steps)


def _regrets_on(days: Numbers, jobs: Indices, regrets: Regrets) -> Numbers:
    """Return jobs x days: each job's regret for finishing on each day."""
    rows = []
    for job in jobs.tolist():
        options = slice(regrets.first_option[job], regrets.first_option[job + 1])
        rows.append(np.interp(days, regrets.day[options], regrets.regret[options]))
    return np.array(rows)


def best_order_on(board: Board) -> Indices:
    """Return the jobs of the best board so far, by their starts."""
    pieces = np.flatnonzero(board.best != _UNDONE)
    starts = board.best[pieces] - board.length[pieces]
    return board.job[pieces[np.argsort(starts, kind="stable")]]


@kernel
def anneal_board(
    arrays: ScheduleArrays, state: ScheduleState, board: Board, moves: int, weights: BoardWeights
) -> None:
    """Try this many moves, and record the best board. `state` must be that of the board."""
    control = board.control[0]
    for _ in range(moves):
        piece, finish, other, other_finish = _propose_move(board)
        finish_before = board.finish[piece]
        other_before = board.finish[other]
        change = _lay(arrays, board, piece, finish, weights)
        change += _lay(arrays, board, other, other_finish, weights)

        accepted = control.budget_left >= 0
        if accepted:
            set_finish(arrays, state, board.job[piece], _day_of(board, piece))
            set_finish(arrays, state, board.job[other], _day_of(board, other))
            settle(arrays, state)
            change += change_in_loss(state, 0.0)
            accepted = change <= 0 or change < -weights.temperature * np.log(random_share(board))
        if not accepted:
            undo(state)
            _lay(arrays, board, other, other_before, weights)
            _lay(arrays, board, piece, finish_before, weights)
            continue
        keep(state)
        if control.overbooked == 0 and state.values[LOSS] < control.best_loss:
            control.best_loss = state.values[LOSS]
            for each in range(len(board.finish)):
                board.best[each] = board.finish[each]


@helper
def _propose_move(board: Board) -> tuple[int, int, int, int]:
    """Draw two pieces, each with its new finish. A move of one piece names it twice."""
    placed_count = board.control[0].placed
    kind = random_below(board, 100)
    if placed_count and kind < _END_OF_DROP:
        dropped = board.placed[random_below(board, placed_count)]
        return dropped, _UNDONE, dropped, _UNDONE
    offer = random_below(board, len(board.offered_piece))
    piece = board.offered_piece[offer]
    finish = board.offered_finish[offer]
    if placed_count and kind >= _END_OF_ALONE:
        for _ in range(_DRAWS_OF_A_NEIGHBOUR):
            other = board.placed[random_below(board, placed_count)]
            ends_later = board.finish[other] > finish - board.length[piece]
            starts_sooner = board.finish[other] - board.length[other] < finish
            if other != piece and ends_later and starts_sooner:
                return piece, finish, other, _way_out(board, other, piece, finish)
    return piece, finish, piece, finish


@helper
def _way_out(board: Board, other: int, piece: int, finish: int) -> int:
    """Draw a new finish for a piece that is in the way of another, which gets this finish.

    It takes the place that the other leaves. If that was not placed, it gives up its own, or
    moves to just after or just before the other.
    """
    left = board.finish[piece]
    draw = random_below(board, 100)
    if left != _UNDONE:
        same_start = left - board.length[piece] + board.length[other]
        way_out = left if draw < 50 else same_start
    elif draw < _END_OF_REPLACE:
        return _UNDONE
    else:
        just_after = finish + board.length[other]
        way_out = just_after if draw % 2 else finish - board.length[piece]
    is_on_the_board = board.length[other] <= way_out <= len(board.load)
    return way_out if is_on_the_board else board.finish[other]


@helper
def _lay(
    arrays: ScheduleArrays, board: Board, piece: int, finish: int, weights: BoardWeights
) -> float:
    """Give a piece another finish, and return the change in prices, fines and pull."""
    before = board.finish[piece]
    if finish == before:
        return 0.0
    control = board.control[0]
    change = 0.0
    if before == _UNDONE:
        control.budget_left -= arrays.cost[board.job[piece]]
        board.placed[control.placed] = piece
        board.place[piece] = control.placed
        control.placed += 1
    else:
        change += _book(board, piece, before, -1, weights)
    if finish == _UNDONE:
        control.budget_left += arrays.cost[board.job[piece]]
        control.placed -= 1
        last = board.placed[control.placed]  # It fills the hole.
        board.placed[board.place[piece]] = last
        board.place[last] = board.place[piece]
    else:
        change += _book(board, piece, finish, 1, weights)
    board.finish[piece] = finish
    return change


@helper
def _book(board: Board, piece: int, finish: int, sign: int, weights: BoardWeights) -> float:
    """Add a piece to the load of its steps, or with the sign -1 take it away. Return the change."""
    control = board.control[0]
    change = sign * weights.pull * board.regret[piece, finish]
    for step in range(np.uint64(finish - board.length[piece]), np.uint64(finish)):
        excess_before = board.load[step] - control.teams
        excess = excess_before + sign
        board.load[step] += sign
        control.overbooked += max(excess, 0) - max(excess_before, 0)
        fine = weights.strictness * (board.price[step] + control.least_price)
        change += sign * board.price[step]
        change += fine * (max(excess, 0) ** 2 - max(excess_before, 0) ** 2)
        change += min(fine, board.price[step]) * (max(-excess, 0) - max(-excess_before, 0))
    return change


@helper
def _day_of(board: Board, piece: int) -> float:
    """Return the day on which a piece is done, or infinity."""
    finish = board.finish[piece]
    return np.inf if finish == _UNDONE else finish * board.control[0].days_per_step
