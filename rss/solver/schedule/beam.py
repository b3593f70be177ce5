"""Beam search, for a model in which what a job saves depends only on when it starts.

Such a model is *separable*. It is the weighted tardiness problem on parallel machines, or close to
it. Time runs in whole *steps* here.

**The bound.** Let each team do any job any number of times, but pay a price for each. The most that
a team can then earn from step t on is

    ahead[t] = max(0, max over the jobs j of saving[t, j] - price[j] + ahead[t + steps[j]]),

and no schedule saves more than sum(price) + teams x ahead[0]. L-BFGS finds prices that make this
low.

**The beam.** The *regret* of starting job j at step t is by how much that choice falls short of
ahead[t]. A schedule falls short of the bound by at least the regrets of its starts, plus the price
of each job that it leaves out. The beam adds one job at a time to the partial schedules that have
the least regret. If it never has to drop one for lack of room, it is a proof.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import kernel
from rss.solver.schedule.greedy import savings
from rss.solver.schedule.model import ScheduleModel, timetable
from rss.solver.schedule.params import BEAM
from rss.solver.schedule.state import ScheduleArrays, unaided_state

_TICKS_PER_DAY = 64  # Days that are multiples of 1/64 add up with no rounding.
_NEGLIGIBLE = 12.0  # A choice that earns this many temperatures less than the best has no weight.
_NO_HEAT = 1e-200


def is_separable(model: ScheduleModel, teams: int, budget: int) -> bool:
    """Tell whether only the teams are scarce, and nothing of any worth waits for two jobs."""
    if teams >= model.jobs or not model.affords_all_jobs(budget):
        return False
    has_cascade = model.sources[:, model.first_line :].nnz > 0
    if has_cascade or not model.days.all():
        return False
    edges = model.sources[:, : model.jobs].tocoo()
    each_need_has_one_job = len(np.unique(edges.row)) == edges.nnz
    line = model.line[edges.row]
    line_and_job = np.unique(np.c_[line, edges.col][model.line_worth[line] > 0], axis=0)
    each_line_has_one_job = len(np.unique(line_and_job[:, 0])) == len(line_and_job)
    return bool(each_need_has_one_job and each_line_has_one_job)


@dataclass(frozen=True)
class BeamResult:
    """What one beam has found.

    Attributes:
        order: The best order, or None if none beat the saving that was given.
        most_saved: No schedule saves more. It is infinite if days had to be rounded to steps.
    """

    order: Indices | None
    most_saved: float


class _PartialSchedules(NamedTuple):
    """One layer of the beam. Each array has a row for each partial schedule.

    Attributes:
        parent: Its row in the layer before.
        job: The job that it adds to that one.
        free_from: The step at which each team is free.
        saved: What its jobs save.
        regret: The sum of their regrets.
        key: The sum of their random keys, which stands for the set of its jobs.
    """

    parent: Indices
    job: Indices
    free_from: Indices
    saved: Numbers
    regret: Numbers
    key: Indices

    def only(self, rows: Indices) -> "_PartialSchedules":
        """Return these rows, in this order."""
        return _PartialSchedules._make(column[rows] for column in self)


class _EarningTables(NamedTuple):
    """A separable model in steps, and the scratch space of `_plan_one_team`.

    Attributes:
        saving: Steps x jobs: what the job saves if it starts then, or minus infinity for nothing.
        length: For each job, the steps that it takes.
        ahead: For each step, the most that a team can earn from then on. It runs on past the last
            step with zeros, so that any job may finish there.
        weights: Steps x jobs: the weight of each job in a soft choice. A last column has the sum,
            with the weight of stopping.
        flow: For each step, the chance that a team that chooses softly is free just then.
    """

    saving: Numbers
    length: Indices
    ahead: Numbers
    weights: Numbers
    flow: Numbers


class BeamSearch:
    """The prices and the beam for one separable model. Set the prices first, and then `search`.

    Attributes:
        cost_of_waiting: About what a job loses by waiting for another. It is the unit of heat.
    """

    def __init__(self, arrays: ScheduleArrays, teams: int, must_stop: Callable[[], bool]) -> None:
        """Turn the days into steps, and tabulate what each job saves at each step."""
        self._teams = teams
        self._must_stop = must_stop
        job_count = len(arrays.days)
        last_start = min(arrays.days.sum() / teams, arrays.deadline.max())
        days_per_step, self._is_exact = _step_length(arrays.days, last_start)
        step_count = int(last_start / days_per_step) + 1
        length = np.clip(np.rint(arrays.days / days_per_step), 1, step_count).astype(np.int64)
        self._finish = np.arange(step_count)[:, None] + length  # Steps x jobs.

        start, job = np.divmod(np.arange(step_count * job_count), job_count)
        saving = savings(arrays, unaided_state(arrays), job, start * days_per_step)
        saving = saving.reshape(step_count, job_count)
        self._loss_by_waiting = -np.diff(saving, axis=0, append=saving[-1:])  # For one step.
        typical_loss = float(self._loss_by_waiting.max(axis=0).mean() * length.mean())
        self.cost_of_waiting = typical_loss or float(saving.max()) or 1.0
        saving[saving <= 0] = -np.inf

        self._prices = np.zeros(job_count)
        self._tables = _EarningTables(
            saving=saving,
            length=length,
            ahead=np.zeros(2 * step_count),
            weights=np.zeros((step_count, job_count + 1)),
            flow=np.zeros(2 * step_count),
        )

    def guess_prices(self, order: Indices) -> None:
        """Start the prices from a good order.

        A team's step is taken to be worth what the later jobs of the order would lose by waiting
        for it. A job's price is the most that it can earn after paying for its steps.
        """
        saving = self._tables.saving
        step_count = len(saving)
        length = self._tables.length[order]
        start = np.minimum(timetable(length, self._teams).start, step_count - 1).astype(np.int64)
        loss_by_finish = np.bincount(
            start + length, self._loss_by_waiting[start, order], 2 * step_count
        )
        loss_of_later_jobs = np.cumsum(loss_by_finish[::-1])[::-1]
        paid_until = np.cumsum(loss_of_later_jobs) / self._teams
        earned = saving - paid_until[self._finish] + paid_until[:step_count, None]
        self._prices = np.maximum(earned.max(axis=0), 0)

    def improve_prices(self, heat: float, rounds: int) -> None:
        """Lower the bound by some rounds of L-BFGS, with each maximum softened by `heat`."""
        from scipy.optimize import Bounds, minimize

        scale = heat * self.cost_of_waiting  # L-BFGS sees the prices and the bound in this unit.

        def bound_and_gradient(scaled_prices: Numbers) -> tuple[float, Numbers]:
            """Return the soft bound. A price should rise if its job is done more than once."""
            bound, times_done = self._soft_bound(scaled_prices * scale, scale)
            return bound / scale, 1 - times_done

        def stop_in_time(scaled_prices: Numbers) -> None:
            """End the minimisation, in the way that SciPy asks for, if the time is up."""
            if self._must_stop():
                raise StopIteration

        result = minimize(
            bound_and_gradient,
            self._prices / scale,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(0, np.inf),
            callback=stop_in_time,
            options={"maxfun": rounds, "maxiter": rounds, "ftol": 0, "maxcor": 20},
        )
        self._prices = np.maximum(result.x * scale, 0)

    def _soft_bound(self, prices: Numbers, heat: float) -> tuple[float, Numbers]:
        """Fill in `ahead`. Return the bound, and how often all the teams together do each job."""
        times_done = np.zeros(len(prices))
        _plan_one_team(self._tables, prices, heat, times_done)
        bound = float(prices.sum() + self._teams * self._tables.ahead[0])
        return bound, self._teams * times_done

    def _regrets(self) -> Numbers:
        """Return steps x jobs: the regret of each start. After the last step it is infinite."""
        saving = self._tables.saving
        ahead = self._tables.ahead
        step_count, job_count = saving.shape
        regret = np.full((2 * step_count, job_count), np.inf)
        regret[:step_count] = ahead[:step_count, None] - ahead[self._finish] - saving + self._prices
        return regret

    def search(self, width: int, to_beat: float) -> BeamResult:
        """Look for a schedule that saves more than `to_beat`, with at most `width` rows a layer."""
        job_count = len(self._prices)
        bound, _ = self._soft_bound(self._prices, _NO_HEAT)
        regret = self._regrets()
        # The least regret that each job can have from each step on, or by being left out.
        least_regret = np.minimum(np.minimum.accumulate(regret[::-1])[::-1], self._prices)
        extra_regret = regret - least_regret
        keys = np.random.default_rng(0).integers(2**63, size=job_count + len(regret))
        job_keys = keys[:job_count]
        step_keys = keys[job_count:]

        layer = _empty_schedule(self._teams)
        is_left = np.ones((1, job_count), bool)  # Rows x jobs: whether the job is yet to be done.
        outlook = least_regret[:1].sum(axis=1)  # A row's regret, plus the least that is to come.
        history: list[tuple[Indices, Indices]] = []  # Each layer's parents and jobs.
        best_order = None
        dropped_none = True
        while len(is_left) and not self._must_stop():
            # Give each row's first free team each job with which it might still beat the best.
            child_outlook = extra_regret[layer.free_from[:, 0]] + outlook[:, None]
            parent, job = np.nonzero(is_left & (child_outlook < bound - to_beat))
            hopeful = _positions_of_least(child_outlook[parent, job], BEAM.children * width)
            dropped_none &= len(hopeful) == len(job)
            layer = self._extended(layer, parent[hopeful], job[hopeful], regret, job_keys)
            if len(layer.saved) and layer.saved.max() > to_beat:
                to_beat = float(layer.saved.max())
                best_row = int(layer.saved.argmax())
                best_order = _traced_back([*history, (layer.parent, layer.job)], best_row)

            layer = _without_repeats(layer, step_keys)
            is_left = _jobs_left(is_left, layer)
            to_come = np.einsum("ij,ij->i", least_regret[layer.free_from[:, 0]], is_left)
            outlook = layer.regret + to_come
            dropped_none &= (outlook < bound - to_beat).sum() <= width
            kept = _positions_of_least(outlook, width)
            layer, is_left, outlook = layer.only(kept), is_left[kept], outlook[kept]
            history.append((layer.parent, layer.job))

        is_proof = dropped_none and not len(is_left)
        return BeamResult(best_order, self._safe_bound(to_beat if is_proof else bound, bound))

    def _extended(
        self,
        layer: _PartialSchedules,
        parent: Indices,
        job: Indices,
        regret: Numbers,
        job_keys: Indices,
    ) -> _PartialSchedules:
        """Make the next layer: in each parent row, the team that is free first does the job."""
        start = layer.free_from[parent, 0]
        free_from = layer.free_from[parent]
        free_from[:, 0] += self._tables.length[job]
        return _PartialSchedules(
            parent=parent,
            job=job,
            free_from=free_from,
            saved=layer.saved[parent] + self._tables.saving[start, job],
            regret=layer.regret[parent] + regret[start, job],
            key=layer.key[parent] + job_keys[job],
        )

    def _safe_bound(self, most_saved: float, largest_sum: float) -> float:
        """Add a margin for rounding to a bound. With rounded days, nothing is proven at all."""
        if not self._is_exact:
            return np.inf
        rounding = 4 * len(self._prices) * np.finfo(float).eps * largest_sum
        return most_saved + float(rounding)


def _step_length(days: Numbers, last_start: float) -> tuple[float, bool]:
    """Return the days in a step, and whether every job takes a whole number of steps."""
    job_count = len(days)
    most_steps = min(BEAM.most_cells // job_count, BEAM.most_steps_per_job * job_count)
    ticks = days * _TICKS_PER_DAY
    if not (ticks % 1).any():
        common_divisor = np.gcd.reduce(ticks.astype(np.int64)) / _TICKS_PER_DAY
        if last_start / common_divisor < most_steps:
            return common_divisor, True
    return last_start / most_steps, False


def _empty_schedule(teams: int) -> _PartialSchedules:
    """Return the first layer, whose one row has no jobs."""
    return _PartialSchedules(
        parent=np.zeros(1, np.int64),
        job=np.zeros(1, np.int64),
        free_from=np.zeros((1, teams), np.int64),
        saved=np.zeros(1),
        regret=np.zeros(1),
        key=np.zeros(1, np.int64),
    )


def _without_repeats(layer: _PartialSchedules, step_keys: Indices) -> _PartialSchedules:
    """Keep the best of the rows that have the same jobs, and teams free at the same steps.

    In the result, each row's teams are sorted, so that the first one is free first.
    """
    best_first = np.argsort(-layer.saved, kind="stable")
    situation = layer.key + step_keys[layer.free_from].sum(axis=1)
    _, first_of_each = np.unique(situation[best_first], return_index=True)
    layer = layer.only(best_first[first_of_each])
    return layer._replace(free_from=np.sort(layer.free_from, axis=1))


def _jobs_left(left_by_parents: Flags, layer: _PartialSchedules) -> Flags:
    """Return rows x jobs: what each row's parent had left to do, less the row's own job."""
    is_left = left_by_parents[layer.parent]
    is_left[np.arange(len(is_left)), layer.job] = False
    return is_left


def _positions_of_least(values: Numbers, count: int) -> Indices:
    """Return the positions of the `count` least values, or of all if there are no more."""
    if len(values) <= count:
        return np.arange(len(values))
    return np.argpartition(values, count)[:count]


def _traced_back(history: list[tuple[Indices, Indices]], row: int) -> Indices:
    """Return the order of a row of the last layer, given each layer's parents and jobs."""
    last_first = []
    for parent, job in reversed(history):
        last_first.append(job[row])
        row = parent[row]
    return np.array(last_first[::-1], np.int64)


@kernel
def _plan_one_team(
    tables: _EarningTables, prices: Numbers, heat: float, times_done: Numbers
) -> None:
    """Fill in `ahead`, and add up how often a team that chooses softly does each job.

    A soft choice takes each job, or stops for good, with a weight of exp(earnings / heat). The
    maximum in the formula for `ahead` becomes heat x log(the sum of those weights).
    """
    ahead = tables.ahead
    weights = tables.weights
    flow = tables.flow
    step_count, job_count = tables.saving.shape
    for step in range(step_count - 1, -1, -1):
        # The row of `weights` first holds the earnings.
        best = 0.0
        for job in range(job_count):
            finish = np.uint64(step + tables.length[job])
            weights[step, job] = tables.saving[step, job] - prices[job] + ahead[finish]
            best = max(best, weights[step, job])
        least_that_counts = best - _NEGLIGIBLE * heat
        total = np.exp(-best / heat)  # Stopping earns 0.
        for job in range(job_count):
            earned = weights[step, job]
            weight = np.exp((earned - best) / heat) if earned >= least_that_counts else 0.0
            weights[step, job] = weight
            total += weight
        weights[step, job_count] = total
        ahead[step] = best + heat * np.log(total)
        flow[step] = 1.0 if step == 0 else 0.0

    for step in range(step_count):
        if flow[step] > 1e-9:
            flow_per_weight = flow[step] / weights[step, job_count]
            for job in range(job_count):
                job_flow = flow_per_weight * weights[step, job]
                times_done[job] += job_flow
                flow[np.uint64(step + tables.length[job])] += job_flow
