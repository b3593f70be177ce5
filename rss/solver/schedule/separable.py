"""Beam search for the case in which what a job saves depends only on when it starts.

That is weighted tardiness on parallel machines, or close to it. Let each team do any job any
number of times, but pay a toll for each. The most that a team can then earn from day t on is

    ahead[t] = max(0, max over jobs j of saving[t, j] - toll[j] + ahead[t + days[j]]),

and no schedule saves more than sum(toll) + teams x ahead[0]. A schedule falls short of that by at
least the regret of each of its starts, and the toll of each job that it leaves out. The beam
extends the partial schedules of least regret, and is a proof if it never has to drop one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rss.model.network import Indices, Numbers
from rss.solver.jit import kernel
from rss.solver.schedule.greedy import savings
from rss.solver.schedule.model import Model
from rss.solver.schedule.params import BEAM
from rss.solver.schedule.state import Arrays, unaided_state
from rss.solver.schedule.timetable import timetable

_TICKS_PER_DAY = 64  # days that are multiples of 1/64 add up with no rounding
_NEGLIGIBLE = 12.0  # a choice that earns this many temperatures less than the best has no weight


def is_separable(model: Model, teams: int, budget: int) -> bool:
    """Whether only the teams are scarce, and no need or line of any worth waits for two jobs."""
    if teams >= model.jobs or sum(model.cost.tolist()) > budget:
        return False
    edges = model.sources[:, : model.jobs].tocoo()
    line = model.line[edges.row]
    pairs = np.unique(np.c_[line, edges.col][model.line_worth[line] > 0], axis=0)
    return bool(
        model.days.all()
        and not model.sources[:, len(model.back) :].nnz
        and len(np.unique(edges.row)) == edges.nnz
        and len(np.unique(pairs[:, 0])) == len(pairs)
    )


@dataclass(frozen=True)
class Found:
    order: Indices | None  # None if the beam held nothing better
    most_saved: float  # proven of every schedule; infinite if days had to be rounded


class Beam:
    """Time runs in steps here. `is_up` says when to stop."""

    def __init__(self, model: Arrays, teams: int, is_up: Callable[[], bool]) -> None:
        self._teams, self._is_up, jobs = teams, is_up, len(model.days)
        last_start = min(model.days.sum() / teams, model.deadline.max())
        ticks = model.days * _TICKS_PER_DAY
        step = np.gcd.reduce(ticks.astype(np.int64)) / _TICKS_PER_DAY
        most_steps = min(BEAM.most_cells // jobs, BEAM.most_steps_per_job * jobs)
        self._is_exact = not (ticks % 1).any() and last_start / step < most_steps
        if not self._is_exact:
            step = last_start / most_steps
        steps = int(last_start / step) + 1
        self._days = np.clip(np.rint(model.days / step), 1, steps).astype(np.int64)
        start, job = np.divmod(np.arange(steps * jobs), jobs)
        self._saving = savings(model, unaided_state(model), job, start * step).reshape(steps, jobs)
        self._slope = -np.diff(self._saving, axis=0, append=self._saving[-1:])
        delay = float(self._slope.max(axis=0).mean() * self._days.mean())
        self._unit = delay or float(self._saving.max()) or 1.0
        self._saving[self._saving <= 0] = -np.inf
        self._finish = np.arange(steps)[:, None] + self._days
        self._ahead, self._flow = np.zeros((2, 2 * steps))
        self._weights, self._toll = np.zeros((steps, jobs + 1)), np.zeros(jobs)

    def guess_tolls(self, order: Indices) -> None:
        """A team's step is worth what the later jobs of this order would lose by waiting for it."""
        steps = len(self._saving)
        start = np.minimum(timetable(self._days[order], self._teams)[1], steps - 1).astype(np.int64)
        waiting = np.bincount(start + self._days[order], self._slope[start, order], 2 * steps)
        paid = np.cumsum(np.cumsum(waiting[::-1])[::-1]) / self._teams
        earned = self._saving - paid[self._finish] + paid[:steps, None]
        self._toll = np.maximum(earned.max(axis=0), 0)

    def improve_tolls(self, heat: float, rounds: int) -> None:
        """Lower the bound by L-BFGS, with each maximum softened by `heat`."""
        from scipy.optimize import Bounds, minimize

        scale = heat * self._unit

        def bound(toll: Numbers) -> tuple[float, Numbers]:
            value, times_done = self._earn(toll * scale, scale)
            return value / scale, 1 - times_done

        def stop_in_time(toll: Numbers) -> None:
            if self._is_up():
                raise StopIteration

        options = {"maxfun": rounds, "maxiter": rounds, "ftol": 0, "maxcor": 20}
        found = minimize(
            *(bound, self._toll / scale),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(0, np.inf),
            callback=stop_in_time,
            options=options,
        )
        self._toll = np.maximum(found.x * scale, 0)

    def _earn(self, toll: Numbers, heat: float) -> tuple[float, Numbers]:
        done = np.zeros(len(toll))
        _earn(self._saving, self._days, toll, heat, self._ahead, self._weights, self._flow, done)
        return float(toll.sum() + self._teams * self._ahead[0]), self._teams * done

    def search(self, width: int, to_beat: float) -> Found:
        """Look for a schedule that saves more than `to_beat`."""
        (steps, jobs), toll, days = self._saving.shape, self._toll, self._days
        most = self._earn(toll, 1e-200)[0]
        regret = np.full((2 * steps, jobs), np.inf)
        regret[:steps] = self._ahead[:steps, None] - self._ahead[self._finish] - self._saving + toll
        least = np.minimum(np.minimum.accumulate(regret[::-1])[::-1], toll)  # from each step on
        above_least = regret - least
        keys = np.random.default_rng(0).integers(2**63, size=jobs + 2 * steps)

        # A row for each partial schedule. `outlook` is its regret so far and the least to come.
        left, free = np.ones((1, jobs), bool), np.zeros((1, self._teams), np.int64)
        saved, so_far, outlook = np.zeros(1), np.zeros(1), least[:1].sum(axis=1)
        layers: list[tuple[Indices, Indices]] = []
        key, order, is_whole = np.zeros(1, np.int64), None, True
        while len(left) and not self._is_up():
            hope = above_least[free[:, 0]] + outlook[:, None]
            parent, job = np.nonzero(left & (hope < most - to_beat))
            rows = _least(hope[parent, job], BEAM.children * width)
            is_whole &= len(rows) == len(job)
            parent, job = parent[rows], job[rows]
            start, free = free[parent, 0], free[parent]
            free[:, 0] += days[job]
            so_far, key = so_far[parent] + regret[start, job], key[parent] + keys[job]
            saved = saved[parent] + self._saving[start, job]
            if len(saved) and saved.max() > to_beat:
                to_beat, row = float(saved.max()), saved.argmax()
                order = _traced([*layers, (parent, job)], int(row))

            # Of those with the same jobs done and teams free at the same steps, keep the best.
            rows = np.argsort(-saved, kind="stable")
            same = (key + keys[jobs + free].sum(axis=1))[rows]
            rows = rows[np.unique(same, return_index=True)[1]]
            left, free = left[parent[rows]], np.sort(free[rows], axis=1)
            left[np.arange(len(rows)), job[rows]] = False
            outlook = so_far[rows] + np.einsum("ij,ij->i", least[free[:, 0]], left)
            kept = _least(outlook, width)
            is_whole &= (outlook < most - to_beat).sum() <= width
            left, free, outlook, rows = left[kept], free[kept], outlook[kept], rows[kept]
            saved, so_far, key = saved[rows], so_far[rows], key[rows]
            layers.append((parent[rows], job[rows]))
        if not self._is_exact:
            return Found(order, np.inf)
        rounding = 4 * jobs * np.finfo(float).eps * most
        return Found(order, (to_beat if is_whole and not len(left) else most) + float(rounding))


def _least(values: Numbers, count: int) -> Indices:
    return np.argpartition(values, count)[:count] if len(values) > count else np.arange(len(values))


def _traced(layers: list[tuple[Indices, Indices]], row: int) -> Indices:
    order = []
    for parent, job in reversed(layers):
        order.append(job[row])
        row = parent[row]
    return np.array(order[::-1], np.int64)


@kernel
def _earn(
    saving: Numbers,
    days: Indices,
    toll: Numbers,
    heat: float,
    ahead: Numbers,
    weights: Numbers,
    flow: Numbers,
    done: Numbers,
) -> None:
    """Fill in `ahead`, and how often a team does each job if it chooses by exp(earnings / heat)."""
    steps, jobs = saving.shape
    for step in range(steps - 1, -1, -1):
        best = 0.0
        for job in range(jobs):
            weights[step, job] = saving[step, job] - toll[job] + ahead[np.uint64(step + days[job])]
            best = max(best, weights[step, job])
        total, enough = np.exp(-best / heat), best - _NEGLIGIBLE * heat
        for job in range(jobs):
            earned = weights[step, job]
            weights[step, job] = np.exp((earned - best) / heat) if earned >= enough else 0.0
            total += weights[step, job]
        ahead[step], weights[step, jobs] = best + heat * np.log(total), total
        flow[step] = step == 0
    for step in range(steps):
        if flow[step] > 1e-9:
            part = flow[step] / weights[step, jobs]
            for job in range(jobs):
                done[job] += part * weights[step, job]
                flow[np.uint64(step + days[job])] += part * weights[step, job]
