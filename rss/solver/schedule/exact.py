"""Branch and bound over the orders of the jobs, which proves the best schedule of a small case.

A branch adds one job to the team that is free first. It has two bounds: the loss if every job that
is left started as soon as any team is free, and the relaxation's value with the regrets that the
branch cannot avoid. Of orders that give the same days, only one is tried.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import helper, kernel, span
from rss.solver.schedule.bound.prices import Regrets, regret_of
from rss.solver.schedule.state import (
    LOSS,
    Arrays,
    State,
    keep,
    set_back,
    settle,
    unaided_state,
)

_DEPTH, _BUDGET, _BEST_LENGTH = range(3)  # places in `Tree.counts`


class Tree(NamedTuple):
    """Where a depth-first search stands, so that it can be resumed."""

    order: Indices  # per depth: the job that is being tried; -1 before the first
    team: Indices  # per depth
    start: Numbers  # per depth
    free: Numbers  # per team: the day on which it is
    is_used: Flags  # per job
    counts: Indices
    best: Indices
    cutoff: Numbers  # one number: only a schedule with a lower loss is of interest
    placed: State  # with only the jobs of the order
    hoped: State  # with the other jobs too, each at its earliest


def new_tree(model: Arrays, teams: int, budget: int) -> Tree:
    jobs = len(model.days)
    return Tree(
        order=np.full(jobs + 1, -1),
        team=np.zeros(jobs + 1, np.int64),
        start=np.zeros(jobs + 1),
        free=np.zeros(min(teams, jobs)),
        is_used=np.zeros(jobs, bool),
        counts=np.array([0, budget, -1], np.int64),
        best=np.zeros(jobs, np.int64),
        cutoff=np.zeros(1),
        placed=unaided_state(model),
        hoped=unaided_state(model),
    )


def found_order(tree: Tree) -> Indices | None:
    """The best order that has beaten the cutoff, if any has."""
    count = tree.counts[_BEST_LENGTH]
    return None if count < 0 else tree.best[:count].copy()


@kernel
def branch(model: Arrays, regrets: Regrets, tree: Tree, branches: int, margin: float) -> bool:
    """Try this many branches. Returns whether none is left. A better loss lowers the cutoff."""
    for _ in range(branches):
        depth = tree.counts[_DEPTH]
        job = tree.order[depth] = _next_job(model, tree, depth)
        if job >= 0:
            _place(model, tree, depth, True)
            if tree.placed.values[LOSS] < tree.cutoff[0]:
                tree.cutoff[0] = tree.placed.values[LOSS] - margin
                tree.counts[_BEST_LENGTH] = depth + 1
                for i in range(depth + 1):
                    tree.best[i] = tree.order[i]
            if _is_promising(model, regrets, tree, depth + 1):
                tree.counts[_DEPTH] += 1
                continue
        elif depth == 0:
            return True
        else:
            depth = tree.counts[_DEPTH] = depth - 1
        _place(model, tree, depth, False)
    return False


@helper
def _may_follow(model: Arrays, tree: Tree, depth: int, job: int) -> bool:
    """Whether the job can come at this depth or later."""
    in_time = tree.start[depth] + model.days[job] < model.deadline[job]
    return in_time and not tree.is_used[job] and model.cost[job] <= tree.counts[_BUDGET]


@helper
def _next_job(model: Arrays, tree: Tree, depth: int) -> int:
    start, first = tree.start[depth], tree.order[depth] + 1
    if depth and start == tree.start[depth - 1]:  # jobs that start together come in rising order
        first = max(first, tree.order[depth - 1] + 1)
    for job in range(first, len(model.days)):
        if _may_follow(model, tree, depth, job):
            for entry in span(model.feeds, job):  # it must bring some late need forward
                need = model.feeds.to[entry]
                sooner = start + model.days[job] < tree.placed.covered[need]
                if tree.placed.late[need] > 0 and (sooner or model.is_shared[need]):
                    return job
    return -1


@helper
def _place(model: Arrays, tree: Tree, depth: int, placed: bool) -> None:
    """Add the job of this depth, or take it back."""
    job, start = tree.order[depth], tree.start[depth]
    finish = start + model.days[job]
    tree.is_used[job] = placed
    tree.counts[_BUDGET] += -model.cost[job] if placed else model.cost[job]
    tree.free[tree.team[depth]] = finish if placed else start
    set_back(model, tree.placed, job, finish if placed else np.inf)
    settle(model, tree.placed)
    keep(tree.placed)
    first = 0
    for team in range(len(tree.free)):
        if tree.free[team] < tree.free[first]:
            first = team
    tree.team[depth + 1], tree.start[depth + 1] = first, tree.free[first]


@helper
def _is_promising(model: Arrays, regrets: Regrets, tree: Tree, depth: int) -> bool:
    """Whether the jobs up to this depth, and any that follow, might beat the cutoff."""
    jobs, hoped, least = len(model.days), tree.hoped, regrets.value
    for job in range(jobs):
        finish = tree.placed.out[job]
        if _may_follow(model, tree, depth, job):
            finish = tree.start[depth] + model.days[job]
            least += min(regret_of(regrets, job, finish, True), regrets.undone[job])
        elif tree.is_used[job]:
            least += regret_of(regrets, job, finish, False)
        else:
            least += regrets.undone[job]
        set_back(model, hoped, job, finish)
    settle(model, hoped)
    keep(hoped)
    if max(least, hoped.values[LOSS]) >= tree.cutoff[0]:
        return False
    for line in range(len(model.floor)):
        least += regret_of(regrets, jobs + line, hoped.out[len(model.back) + line], True)
    chooser = jobs + len(model.floor)
    for need in range(len(model.line)):
        if model.need_worth[need] > 0:
            least += regret_of(regrets, chooser, hoped.late[need], True)
            chooser += 1
    return least < tree.cutoff[0]
