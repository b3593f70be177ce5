"""The course of one search for the best order of a model's jobs.

1. The greedy method finds a first order. With units, `assemblies.py` gives further ones.
2. The Lagrangian relaxation finds a bound, and the jobs that are worth trying.
3. Annealing improves the order, on the teams' queues and at the same time on a board. In a
   separable model, beam search takes the board's place.
4. Branch and bound tries a proof, if the model is small or the method is "exact".
5. Under a time limit, the bound gets a longer search, and ever longer runs of annealing follow.

Each step is skipped once the loss reaches the bound, or the time is up. Without a time limit the
steps end by counted work, and not by the clock, so that a seed always gives the same schedule.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from time import perf_counter
from typing import NamedTuple

import numpy as np

from rss.model.network import Indices
from rss.solver.clock import Clock
from rss.solver.schedule.annealing import Favourites, anneal
from rss.solver.schedule.assemblies import orders_by_due_day, worth_passed_up
from rss.solver.schedule.beam import BeamSearch, is_separable
from rss.solver.schedule.board import (
    Board,
    BoardTask,
    anneal_board,
    best_order_on,
    empty_board,
    weights_at,
)
from rss.solver.schedule.bound import LagrangianBound
from rss.solver.schedule.greedy import greedy_jobs, pruned, state_after
from rss.solver.schedule.model import ScheduleModel, timetable
from rss.solver.schedule.params import ANNEALING, BEAM, BOARD, BOUND, PROOF, tolerance
from rss.solver.schedule.proof import cutoff_of, found_order, new_tree, try_branches
from rss.solver.schedule.queues import best_order, queues_of
from rss.solver.schedule.state import ScheduleArrays, arrays_of, loss_of, unaided_state

_SLICE_SECONDS = 0.02  # Between two looks at the clock.
_STAGES = 50  # Of a run. Temperatures and step sizes fall from one stage to the next.
_GREEDY_GRACE = 0.05  # The seconds by which the first schedule may overrun a time limit.
_SEARCHING = "Searching for a better schedule"


class _QueueRun(NamedTuple):
    """One run of annealing on the queues. `params.py` explains `hot` and `softness`."""

    start: Indices
    stake_per_pick: float
    hot: float
    softness: float
    seed: int


class ScheduleSearch:
    """Looks for the best order of a model's jobs. Its attributes hold at every moment.

    Attributes:
        order: The best order so far.
        loss: Its loss, without the model's `fixed_loss`.
        bound: No order within the limits has a lower loss.
        tolerance: Orders whose losses differ by less are equally good.
    """

    def __init__(
        self, model: ScheduleModel, teams: int, budget: int, clock: Clock, seed: int
    ) -> None:
        """Start from the order with no jobs. The budget is in the units of the model's costs."""
        self._model = model
        self._arrays = arrays_of(model)
        self._teams = teams
        self._budget = budget
        self._clock = clock
        self._rng = np.random.default_rng(seed)
        self._rng_of_second_thread = np.random.default_rng([seed, 1])
        self._size = model.sources.nnz + model.jobs

        self.order = np.empty(0, np.int64)
        self._unaided_loss = self._loss_of(self.order)
        self.loss = self._unaided_loss

        all_jobs = np.arange(model.jobs)
        self._without_prices = self._arrays._replace(price=np.zeros(model.jobs))
        all_at_once = state_after(self._without_prices, all_jobs, model.jobs)
        self._loss_with_all_at_once = loss_of(self._arrays, all_at_once)
        self.bound = self._loss_with_all_at_once
        self.tolerance = tolerance(self._unaided_loss, self._loss_with_all_at_once)
        # A better order must win by this much. It is well within what counts as optimal.
        self._margin = self.tolerance / 4
        self._favourites = Favourites(all_jobs, model.days)
        self._lagrangian: LagrangianBound | None = None

    def run(self, method: str, effort: float, *, has_units: bool = False) -> None:
        """Search by "greedy", "evns" or "exact", with `effort` times the usual work.

        Only a network with units gets the further first orders, which are made for its assemblies.
        """
        model = self._model
        clock = self._clock
        if self._teams >= model.jobs and model.affords_all_jobs(self._budget):
            self._offer(np.arange(model.jobs))
        self._extend(np.empty(0, np.int64))
        has_prices = model.price.any()
        if has_prices:  # Jobs that pay only together are easier to drop than to find.
            self._extend(np.empty(0, np.int64), self._without_prices)
        if has_units:
            self._start_from_the_sales()
        self._relax(effort)
        if method == "greedy":
            return

        began = perf_counter()
        suits_beam = BEAM.least_jobs <= model.jobs <= BEAM.most_jobs and not has_prices
        if suits_beam and is_separable(model, self._teams, self._budget):
            self._search_by_beam(effort)
        else:
            self._anneal_both_ways(effort, clock.left())
        seconds_of_search = perf_counter() - began + _SLICE_SECONDS

        if method == "exact" or model.jobs <= PROOF.most_jobs:
            self._prove(method, effort)
        if clock.is_timed:
            self._relax(BOUND.longer)
            self._anneal_until_time_is_up(seconds_of_search)

    def _is_proven(self) -> bool:
        """Tell whether the bound shows that there is nothing better to find."""
        return self.loss <= self.bound + 2 * self._margin

    def _is_over(self) -> bool:
        """Tell whether the order is proven, or the time is up."""
        return self._is_proven() or self._clock.is_up()

    def _loss_of(self, order: Indices) -> float:
        """Work out the loss of an order afresh."""
        return loss_of(self._arrays, state_after(self._arrays, order, self._teams))

    def _offer(self, order: Indices | None) -> None:
        """Keep an order if it is the best so far."""
        if order is None:
            return
        loss = self._loss_of(order)
        if loss < self.loss:
            self.order = order
            self.loss = loss

    def _stake(self) -> float:
        """Estimate how much of the loss the choice of picks decides. It scales the temperatures.

        That is the smaller of what the best order saves, and of what more help could still save.
        """
        saved = self._unaided_loss - self.loss
        still_to_save = self.loss - self._loss_with_all_at_once
        return min(saved, still_to_save) if saved else still_to_save

    def _slices(self, message: str, work: float, seconds: float) -> Iterator[tuple[int, float]]:
        """Cut a run into stages, and those into slices between which the clock is read.

        The size of the slices follows the machine's speed, but has no effect on the result, since
        the share done is the same throughout a stage. A stage is only cut short if the run would
        take more than `seconds`.

        Args:
            message: What to show as progress.
            work: The units of work in the run, such as moves. If infinite, only the time counts.
            seconds: The most that the run may take.

        Yields:
            The units of work to do now, and the share of the run that is done, from 0 to 1.
        """
        began = perf_counter()
        wanted_seconds = min(_SLICE_SECONDS, seconds / _STAGES / 4)
        slice_size = 1
        for stage in range(_STAGES):
            work_left = math.inf if work == math.inf else work // _STAGES + 1
            stage_ends_at = began + seconds * (stage + 1) / _STAGES
            self._clock.report(message, stage / _STAGES)
            while work_left and not self._is_over():
                slice_began = perf_counter()
                if slice_began >= stage_ends_at:
                    break
                count = int(min(slice_size, work_left))
                yield count, stage / (_STAGES - 1)
                work_left -= count
                work_per_second = count / (perf_counter() - slice_began + 1e-9)
                slice_size = int(min(8 * slice_size, work_per_second * wanted_seconds)) + 1

    def _start_from_the_sales(self) -> None:
        """Try the first orders that see through assemblies, and fill up the best greedily."""
        model = self._model
        guide = self._arrays._replace(soft_worth=worth_passed_up(model))
        self._extend(np.empty(0, np.int64), guide)
        for order in orders_by_due_day(model, self._budget):
            if self._is_over():
                return
            self._offer(order)
        self._extend(pruned(self._arrays, self.order, self._teams), guide)

    def _extend(self, order: Indices, guide: ScheduleArrays | None = None) -> None:
        """Add jobs greedily, drop those that turn out needless, and fill the time that frees.

        A `guide` is the model with other soft worths or prices, by which the jobs are then chosen.
        """
        while not self._is_proven():
            added = []
            for job in greedy_jobs(guide or self._arrays, order, self._teams, self._budget):
                added.append(job)
                if self._clock.is_up(_GREEDY_GRACE):
                    break
            longer_order = np.r_[order, np.array(added, np.int64)]
            order = pruned(self._arrays, longer_order, self._teams)
            loss_before = self.loss
            self._offer(order)
            dropped_none = len(order) == len(longer_order)
            if dropped_none or self.loss >= loss_before or self._clock.is_up():
                return

    def _relax(self, effort: float) -> None:
        """Search for the relaxation's prices. If they raise the bound, draw new favourites."""
        most_entries = min(BOUND.most_entries, BOUND.entries_per_second * self._clock.left())
        knots = int(min(BOUND.knots, most_entries / (4 * self._size)))
        if self._is_over() or knots < 2:
            return
        finish = timetable(self._model.days[self.order], self._teams).finish
        lagrangian = LagrangianBound(
            self._model, self._teams, self._budget, self._stake(), finish, knots
        )
        all_steps = effort * min(BOUND.steps, BOUND.most_work / lagrangian.size)
        seconds = BOUND.time_share * self._clock.left()
        for steps, done in self._slices("Bounding the loss", all_steps, seconds):
            lagrangian.improve(steps, done)

        self._lagrangian = lagrangian
        bound = lagrangian.value()
        if bound > self.bound:
            self.bound = bound
            count = BOUND.favourites_per_pick * (len(self.order) + 1)
            self._favourites = lagrangian.favourites(count, self._rng)

    def _usual_moves(self) -> float:
        """Return the moves of one run of annealing, as `ScheduleAnnealingParams` describes them."""
        job_count = self._model.jobs
        picks: float = min(len(self.order) + 1, ANNEALING.usual_queue * self._teams)
        damped_picks = ANNEALING.usual_picks * (picks / ANNEALING.usual_picks) ** ANNEALING.power
        moves: float = ANNEALING.moves_per_pick * min(picks, damped_picks)
        moves *= min(1, job_count / ANNEALING.usual_jobs)
        moves *= min(1, ANNEALING.usual_needs * job_count / self._size)
        return min(moves, ANNEALING.most_moves)

    def _anneal(self, effort: float, seconds: float, hot: float = ANNEALING.hot) -> None:
        """Anneal the best order, from `hot` down, and fill up the result greedily."""
        if self._is_over():
            return
        run = _QueueRun(
            start=self.order,
            stake_per_pick=self._stake() / max(len(self.order), 1),
            hot=hot,
            softness=ANNEALING.softness,
            seed=int(self._rng.integers(2**63)),
        )
        self._offer(self._annealed(run, effort * self._usual_moves(), seconds))
        if not self._clock.is_up():
            self._extend(pruned(self._arrays, self.order, self._teams))

    def _annealed(self, run: _QueueRun, moves: float, seconds: float) -> Indices:
        """Return the best order that one run of annealing on the queues finds."""
        arrays = self._arrays
        state = state_after(arrays, run.start, self._teams)
        queues = queues_of(arrays, state, run.start, self._teams, self._budget, run.seed)
        for count, done in self._slices(_SEARCHING, moves, seconds):
            temperature = run.stake_per_pick * run.hot * (ANNEALING.cold / ANNEALING.hot) ** done
            softness = run.softness * max(0, 1 - done / ANNEALING.soft_until)
            anneal(arrays, state, queues, self._favourites, count, temperature, softness)
        return best_order(arrays, queues)

    def _anneal_both_ways(self, effort: float, seconds: float) -> None:
        """Anneal on the queues, and in a second thread on a board, where that suits the model.

        The two exchange nothing while they run, so the timing of the threads changes no result.
        """
        model = self._model
        are_teams_scarce = len(self.order) > self._teams
        if self._lagrangian is None or model.jobs <= PROOF.most_jobs or not are_teams_scarce:
            self._anneal(effort, seconds)
            return
        if self._is_over():
            return
        task = BoardTask(self._teams, self._budget, self.order, self._stake() / len(self.order))
        seed = int(self._rng_of_second_thread.integers(2**63))
        board = empty_board(model, self._lagrangian, task, seed)
        moves = effort * BOARD.moves * self._usual_moves()
        with ThreadPoolExecutor(1) as pool:
            on_board = pool.submit(self._anneal_on_board, board, task, moves, seconds)
            self._anneal(effort, seconds)
            order = on_board.result()
        if not self._is_proven():
            self._offer(pruned(self._arrays, order, self._teams))

    def _anneal_on_board(
        self, board: Board, task: BoardTask, moves: float, seconds: float
    ) -> Indices:
        """Return the order that a board gives, polished on the queues. It offers nothing itself."""
        began = perf_counter()
        state = unaided_state(self._arrays)
        if len(board.offered_piece):
            for count, done in self._slices(_SEARCHING, moves, (1 - BOARD.polish) * seconds):
                weights = weights_at(done, task.stake_per_pick)
                anneal_board(self._arrays, state, board, count, weights)
        # Days that were rounded to steps leave gaps and overlaps, which the queues close.
        run = _QueueRun(
            start=best_order_on(board),
            stake_per_pick=task.stake_per_pick,
            hot=BOARD.polish_heat,
            softness=0.0,
            seed=int(self._rng_of_second_thread.integers(2**63)),
        )
        seconds_left = seconds - (perf_counter() - began)
        return self._annealed(run, BOARD.polish * moves / BOARD.moves, seconds_left)

    def _anneal_until_time_is_up(self, seconds: float) -> None:
        """Anneal in runs that grow from this length. The last one takes all the time left."""
        while not self._is_over():
            seconds *= ANNEALING.growth
            time_left = self._clock.left()
            self._anneal_both_ways(math.inf, seconds if 2 * seconds < time_left else time_left)

    def _search_by_beam(self, effort: float) -> None:
        """Run the stages of the beam search, while a second thread anneals.

        The beam is at its best where most jobs are late. Where few are, its bound is weak, and
        annealing fits the others in better. The two exchange nothing while they run.
        """
        self._anneal(effort * BEAM.annealing, self._clock.left() / 4)
        if self._is_over():
            return
        beam = BeamSearch(self._arrays, self._teams, self._clock.is_up)
        beam.guess_prices(self.order)
        run = _QueueRun(
            start=self.order,
            stake_per_pick=beam.cost_of_waiting,
            hot=BEAM.heat_beside,
            softness=0.0,
            seed=int(self._rng_of_second_thread.integers(2**63)),
        )
        moves = effort * BEAM.moves_beside * self._usual_moves()
        beam_has_ended = Event()
        with ThreadPoolExecutor(1) as pool:
            annealed = pool.submit(self._anneal_beside_beam, run, moves, beam_has_ended)
            try:
                self._run_stages(beam, effort)
            finally:
                beam_has_ended.set()
        if not self._is_proven():
            self._offer(annealed.result())

    def _anneal_beside_beam(self, run: _QueueRun, moves: float, beam_has_ended: Event) -> Indices:
        """Return the best order of one run, or under a time limit of as many as the beam allows."""
        clock = self._clock
        best = self._annealed(run, moves, clock.left())
        while clock.is_timed and not beam_has_ended.is_set() and not self._is_over():
            run = run._replace(start=best, seed=int(self._rng_of_second_thread.integers(2**63)))
            best = min(best, self._annealed(run, moves, clock.left()), key=self._loss_of)
        return best

    def _run_stages(self, beam: BeamSearch, effort: float) -> None:
        """Improve the beam's prices stage by stage, and polish what each beam finds."""
        clock = self._clock
        job_count = self._model.jobs
        usual_width = effort * min(BEAM.work / job_count**2, BEAM.usual_width)
        for stage in BEAM.stages:
            if self._is_over() or (stage.width > 1 and not clock.is_timed):
                return
            clock.report(_SEARCHING)
            beam.improve_prices(stage.heat, int(effort * BEAM.rounds) + 1)
            if not stage.width:
                continue
            width = int(min(stage.width * usual_width, BEAM.most_rows / job_count)) + 1
            result = beam.search(width, to_beat=self._unaided_loss - self.loss + self._margin)
            self._offer(result.order)
            self.bound = max(self.bound, self._unaided_loss - result.most_saved)
            self._anneal(effort * BEAM.annealing, clock.left(), BEAM.polish)

    def _prove(self, method: str, effort: float) -> None:
        """Branch and bound until no branch is left, or its work or its time is used up."""
        if self._is_over() or self._lagrangian is None:
            return
        clock = self._clock
        regrets = self._lagrangian.regrets()
        tree = new_tree(self._arrays, self._teams, self._budget, self.loss - self._margin)
        is_exact = method == "exact"
        seconds = clock.left() if is_exact else clock.left() * PROOF.time_share
        if clock.is_timed:
            branches = math.inf
        else:
            branches = effort * (PROOF.exact_branches if is_exact else PROOF.branches)
            branches *= min(1, PROOF.usual_size / self._size)

        for count, _ in self._slices("Proving that no schedule is better", branches, seconds):
            none_is_left = try_branches(self._arrays, regrets, tree, count, self._margin)
            if none_is_left:
                self.bound = max(self.bound, cutoff_of(tree))
                break
        self._offer(found_order(tree))
