"""One stream of the enhanced variable neighbourhood search.

A round shakes a plan, or starts afresh, and then anneals in one of the two neighbourhoods. The
neighbourhood that has found the better plan gets most of the work.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rss.model.network import Flags
from rss.solver.selection.graph import graph_of
from rss.solver.selection.model import Model
from rss.solver.selection.neighbourhood import PILOTS, Guide, Neighbourhood, neighbourhoods
from rss.solver.selection.state import adopt, holding
from rss.solver.selection.walk import best_plan, new_walk

_STAGES = 3, 16  # temperatures in a round, at least and at most
_STAGE_WORK = 250_000  # with less, the interpreter would take the larger share of the time
_HOT_PART = 0.3  # of a round, in which setbacks are counted
_FRESH_SHARE = 0.5  # of the rounds
_RUNNER_UP_SHARE = 0.04  # of the work
_HEAT_SPREAD = 0.2
_LENIENCE = 1.5  # temperatures by which the plan to shake may typically get worse
_FAVOUR = 2  # for the manufacturer that a shake wants filled


@dataclass
class _Round:
    neighbourhood: Neighbourhood
    heat: float  # a random factor on the temperature
    work: float
    work_before: int
    done_before: float
    progress: float = 0.0


class Lane:
    """`plan` and `value` are the best so far; `advance` looks for better."""

    def __init__(
        self, model: Model, room: int, start: Flags, guide: Guide, rng: np.random.Generator
    ) -> None:
        self._graph, self._guide, self._rng = graph_of(model), guide, rng
        self._state, self._walk = holding(self._graph, start), new_walk(self._graph, room, rng)
        self._totals, self._dials = self._state.totals[0], self._walk.dials[0]
        self.plan, self.value = start, float(self._totals["value"])
        self._neighbourhoods = neighbourhoods(self._graph, self._state, room, guide)
        self._until, self._done = 0, 0.0
        self._search = self._rounds()

    def advance(self, work: int, done: float) -> None:
        """Do this much more work. `done` is the share of the whole search that is over."""
        self._until, self._done = self._totals["work"] + work, done
        next(self._search)

    def _rounds(self) -> Iterator[None]:
        """The search without end. It pauses whenever the work that was asked for is done."""
        while True:
            leader = max(self._neighbourhoods, key=lambda n: n.record)
            idlest = min(self._neighbourhoods, key=lambda n: n.work)
            if idlest.work < _RUNNER_UP_SHARE * leader.work:
                yield from self._round(idlest, idlest.next_round_work(leads=False))
            else:
                yield from self._round(leader, leader.next_round_work(leads=True))

    def _round(self, hood: Neighbourhood, work: float) -> Iterator[None]:
        dials, rng = self._dials, self._rng
        heat = math.exp(_HEAT_SPREAD * rng.standard_normal())
        this = _Round(hood, heat, work, int(self._totals["work"]), self._done)
        dials["price"], dials["stiffness"] = hood.price, hood.stiffness
        dials["agility"] = hood.agility
        dials["setbacks"], dials["best_value"], steps_before = 0, -1, int(dials["steps"])
        fresh = hood.rounds <= PILOTS or rng.random() < _FRESH_SHARE
        if fresh:
            self._start_afresh(hood)
        else:
            self._shake(hood.plan)

        yield from self._anneal(this, _HOT_PART)
        setback_rate = (dials["setbacks"] + 1) / (dials["steps"] - steps_before + 1) / heat
        yield from self._anneal(this, hood.shaken_until)
        self._graph.stake[:] = self._graph.gate_worth
        dials["best_value"] = -1  # or the round would often end with the plan that it shook
        yield from self._anneal(this, 1)

        good_enough = hood.value - _LENIENCE * hood.temperature * rng.exponential()
        if dials["best_value"] > max(good_enough, 0):
            hood.plan, hood.value = best_plan(self._walk), float(dials["best_value"])
        if fresh:
            hood.tune(setback_rate)
        work = int(self._totals["work"]) - this.work_before
        hood.rounds, hood.work = hood.rounds + 1, hood.work + work
        hood.work_per_step = work / max(dials["steps"] - steps_before, 1)
        hood.price = hood.price**0.8 * dials["price"] ** 0.2

    def _start_afresh(self, hood: Neighbourhood) -> None:
        adopt(self._graph, self._state, self._rng.random(len(self.plan)) < hood.start_odds)
        stake = self._graph.stake
        stake *= 1 + hood.stake_noise * self._rng.uniform(-1, 1, len(stake))

    def _shake(self, plan: Flags) -> None:
        """For a while, one filled manufacturer counts for nothing and an unfilled one for more.

        Those on which the relaxation disagrees with the plan are the likeliest.
        """
        adopt(self._graph, self._state, plan)
        filled = self._state.missing == 0
        doubt = np.abs(filled - self._guide.openness) + 0.02
        odds = doubt / self._rng.exponential(size=len(doubt))
        for among, factor in ((filled, 0), (~filled, _FAVOUR)):
            if among.any():
                self._graph.stake[np.argmax(odds * among)] *= factor

    def _anneal(self, this: _Round, end: float) -> Iterator[None]:
        """Take the round on, cooling in stages, until its progress is `end`."""
        hood, dials, totals = this.neighbourhood, self._dials, self._totals
        missing = np.arange(len(self._state.credit))
        stages = min(max(this.work // _STAGE_WORK, _STAGES[0]), _STAGES[1])
        while this.progress < end:
            cooled = min(this.progress * stages / (stages - 1), 1)
            dials["temperature"] = hood.temperature * this.heat / hood.cooling**cooled
            first, last = hood.credit
            self._state.credit[:] = (first + (last - first) * cooled) ** missing
            until = min(self._until, int(totals["work"] + this.work / stages + 1))
            hood.explore(self._graph, self._state, self._walk, until)
            hood.record = max(hood.record, dials["best_value"])
            if dials["best_value"] > self.value:
                self.plan, self.value = best_plan(self._walk), float(dials["best_value"])
            if totals["work"] >= self._until:
                yield
            # A round that would outlast the search is hurried, so that it ends cold.
            hurried = (self._done - this.done_before) / max(1 - this.done_before, 1e-9)
            this.progress = max((totals["work"] - this.work_before) / this.work, min(hurried, 0.99))
