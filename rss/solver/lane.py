"""One stream of the enhanced variable neighbourhood search.

A round shakes a plan, then anneals it in one of the two neighbourhoods. The neighbourhood that has
found the better plan gets most of the work.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rss.network import Flags, Numbers
from rss.solver.graph import Graph, graph_of
from rss.solver.model import Model
from rss.solver.moves import Walk, exchange_manufacturers, exchange_suppliers, new_walk
from rss.solver.state import State, adopt, empty_state

P = dict(
    rate=2.8,t2=.1,min2=8000,p2=80,sh2=.3,
    sweeps=4.0,
    minsteps=1000,
    fresh=0.25,
    warm=0.7,
    r0=0.35,
    r1=0.0,
    shaken=0.7,
    acc=1.5,
    boost=2.0,
    spread=0.2,
    other=0.04,
    beta1=6.0,
    beta2=30.0,
    eta1=0.2,
    eta2=0.01,
    ratio=4.0,
    shy=2.0,
    nrand=2,
    addevery=10,
    under=3,
    nadd=40,
    cores=((0.4, 1.5), (0.7, 2.5)),
    effort=2000,
    rate2=0.09,
)
_STAGES = 8


@dataclass
class _Neighbourhood:
    explore: Callable[[Graph, State, Walk, int], None]
    moving: int  # how many picks, or filled manufacturers, a plan has to exchange
    temperature: float  # at the start of a round
    price: float
    stiffness: float
    agility: float
    rate: float
    step_work: float = 300.0
    rounds: int = 0
    work: int = 0
    record: float = 0.0
    plan: Flags | None = None  # where the next shake starts from
    value: float = 0.0


@dataclass(frozen=True)
class Guide:
    """What the linear relaxation suggests."""

    shares: Numbers  # per candidate
    openness: Numbers  # per gate
    price: float


class Lane:
    """`plan` and `value` are the best so far; `advance` looks for better."""

    def __init__(
        self, model: Model, room: int, start: Flags, guide: Guide, rng: np.random.Generator
    ) -> None:
        self._graph = graph = graph_of(model)
        self._state, self._walk = empty_state(graph), new_walk(graph, rng)
        self._totals, self._dials = self._state.totals[0], self._walk.dials[0]
        self._guide, self._rng, self._stakes = guide, rng, graph.stake.copy()
        self._dials["room"] = room
        for k in ("shy", "nrand", "addevery", "under", "nadd"):
            self._dials[k] = P[k]
        adopt(graph, self._state, start)
        self.plan, self.value = start, float(self._totals["value"])

        picks = max(int(start.sum()), round(guide.shares.sum()), 1)
        filled = int((self._state.missing == 0).sum())
        price = guide.price or model.total / room
        rate = min(max(P["rate"] / picks, P["rate2"]), 0.35)
        self._neighbourhoods = [
            _Neighbourhood(exchange_suppliers, picks, 0.1 * price * room / picks, price, P["beta1"], P["eta1"], rate)
        ]
        if self._stakes.any():
            stake = float(np.average(self._stakes, weights=(self._stakes > 0) * (guide.openness + 0.01)))
            price = max(3 * self.value, P['p2'] * stake) / room
            self._neighbourhoods.append(
                _Neighbourhood(exchange_manufacturers, max(filled, 1), P["t2"] * stake, price, P["beta2"], P["eta2"], 0)
            )
        self._until, self._done = 0, 0.0
        self._search = self._rounds()

    def advance(self, work: int, done: float) -> None:
        """Do this much more work. `done` is the share of the whole search that is over."""
        self._until, self._done = self._totals["work"] + work, done
        next(self._search)
        self._keep_best()

    def _rounds(self) -> Iterator[None]:
        while True:
            yield from self._round(self._next_neighbourhood())

    def _next_neighbourhood(self) -> _Neighbourhood:
        leader = max(self._neighbourhoods, key=lambda n: n.record)
        idle = min(self._neighbourhoods, key=lambda n: n.work)
        return idle if idle.work < P["other"] * leader.work else leader

    def _round(self, hood: _Neighbourhood) -> Iterator[None]:
        totals, dials, rng = self._totals, self._dials, self._rng
        began, began_at, first_step = int(totals["work"]), self._done, int(dials["steps"])
        steps = max(P["sweeps"] * hood.moving**2, P["minsteps"] if hood.rate else P["min2"])
        steps = min(steps, max(10 * hood.moving, 500) * 3.0 ** min(hood.rounds, 30))
        fresh = hood.plan is None or hood.rounds < 4 or rng.random() < P["fresh"]
        if fresh:
            self._start_afresh(hood)
        else:
            self._shake(hood.plan)
        heat = math.exp(P["spread"] * rng.standard_normal())
        hot = hood.temperature * heat * (1 if fresh else P["warm"])
        cold = hood.temperature * heat / min(max(math.sqrt(hood.moving / P["ratio"]), 2), 16)
        dials["price"], dials["beta"], dials["eta"] = hood.price, hood.stiffness, hood.agility
        dials["setbacks"] = 0
        budget = steps * hood.step_work
        progress, settled, measured = 0.0, False, False
        while progress < 1:
            if progress >= 0.3 and not measured:
                measured = True
                rate = (dials["setbacks"] + 1) / (dials["steps"] - first_step + 1)
                if fresh and hood.rate:
                    hood.temperature *= min(max(hood.rate / rate * heat, 0.1), 10) ** max(
                        0.7 / (1 + hood.rounds / 4), 0.1
                    )
                    hood.temperature = min(max(hood.temperature, 1e-18), 1)
            if progress >= (P["shaken"] if hood.rate else P["sh2"]) and not settled:
                settled = True
                self._graph.stake[:] = self._stakes
                self._keep_best()
                dials["best_value"] = -1
            cooled = min(progress * _STAGES / (_STAGES - 1), 1)
            dials["temperature"] = hot * (cold / hot) ** cooled
            self._state.credit[:] = ((P["r0"] + (P["r1"] - P["r0"]) * cooled) if hood.rate else 0.0) ** np.arange(
                len(self._state.credit)
            )
            until = min(self._until, int(totals["work"] + budget / _STAGES + 1))
            hood.explore(self._graph, self._state, self._walk, until)
            hood.record = max(hood.record, dials["best_value"])
            if totals["work"] >= self._until:
                yield
            # A round that would outlast the search is hurried, so that it ends cold.
            hurried = (self._done - began_at) / max(1 - began_at, 1e-9)
            progress = max((totals["work"] - began) / budget, min(hurried, 0.99))
        self._graph.stake[:] = self._stakes
        self._keep_best()
        value = float(dials["best_value"])
        if value > 0 and value >= hood.value + P["acc"] * hood.temperature * math.log(rng.random()):
            hood.plan, hood.value = self._walk_best(), value
        dials["best_value"] = -1
        hood.rounds += 1
        hood.work += int(totals["work"]) - began
        hood.step_work = (totals["work"] - began) / max(dials["steps"] - first_step, 1)
        hood.price = hood.price**0.8 * dials["price"] ** 0.2

    def _start_afresh(self, hood: _Neighbourhood) -> None:
        shares = self._guide.shares
        plan = self._rng.random(len(shares)) < shares
        if hood.explore is exchange_manufacturers:
            plan[:] = False
            self._graph.stake[:] *= 0.5 + self._rng.random(len(self._stakes))
        adopt(self._graph, self._state, plan)

    def _shake(self, plan: Flags) -> None:
        """For a while, one filled manufacturer counts for nothing and an unfilled one for more."""
        adopt(self._graph, self._state, plan)
        filled, openness = self._state.missing == 0, self._guide.openness
        for odds, factor in (
            (filled * (1.02 - openness), 0),
            (~filled * (openness + 0.02), P["boost"]),
        ):
            if odds.any():
                self._graph.stake[np.argmax(odds / self._rng.standard_exponential(len(odds)))] *= (
                    factor
                )

    def _walk_best(self) -> Flags:
        plan = np.zeros(len(self.plan), bool)
        plan[self._walk.best[: self._dials["best_picks"]]] = True
        return plan

    def _keep_best(self) -> None:
        if self._dials["best_value"] > self.value:
            self.plan, self.value = self._walk_best(), float(self._dials["best_value"])
