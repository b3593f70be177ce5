"""A large plan by belief propagation, which settles all of it at once.

Annealing moves one pick at a time, so it is slow on thousands. But a large model has few short
cycles, and there the odds that a candidate is in a good plan follow from those of its neighbours.
A plan has the odds exp((value - price x cost) / temperature). Each candidate is pushed further the
way it leans (*reinforcement*), until all have decided. Nothing here bears on a bound.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array

from rss.model.network import Flags, Numbers
from rss.solver.jit import Links, helper, kernel, links, signed, span
from rss.solver.selection.model import Model
from rss.solver.selection.params import BELIEFS

_SURE = 1e50  # the highest odds; the product of a few stays finite


class _Graph(NamedTuple):
    """The nodes are the candidates, the needs and the gates. A link leads from an input."""

    inputs: Links  # node -> nodes
    outputs: Links  # node -> the links that lead from it
    first_gate: int
    weight: Numbers  # per node: the factor on the odds of a plan in which it is on
    odds: Numbers  # per node: that it is on
    message: Numbers  # per link: the factor that its end puts on the odds of its input
    before: Numbers  # per link: the odds that an earlier input of the same node decides it


class Beliefs:
    """`price` is that of a unit of cost in the relaxation, which takes this many `picks`."""

    def __init__(
        self, model: Model, budget: int, price: float, picks: float, rng: np.random.Generator
    ) -> None:
        self._model, self._budget, self.done = model, budget, 0.0
        self._cost = model.cost * (picks / budget)  # in typical picks
        self._picks, candidates = picks, len(model.cost)
        blocks = [
            [csr_array((candidates, candidates)), None, None],
            [model.covers.T, None, model.feeds.T],
            [None, model.inputs, None],
        ]
        inputs = links(block_array(blocks, format="csr"))
        nodes, count = len(inputs.start) - 1, len(inputs.to)
        outputs = csr_array((np.ones(count), (inputs.to, np.arange(count))), shape=(nodes, count))
        temperature = BELIEFS.temperature * price * budget / picks
        worth = np.r_[np.zeros(candidates), model.need_worth, model.gate_worth] / temperature
        self._field = BELIEFS.noise * rng.standard_normal(candidates)  # the log of a weight
        self._field -= self._cost / BELIEFS.temperature
        self._graph = _Graph(
            inputs,
            links(outputs),
            first_gate=nodes - len(model.gate_worth),
            weight=np.exp(worth.clip(max=np.log(_SURE))),
            odds=np.ones(nodes),
            message=np.ones(count),
            before=np.zeros(count),
        )

    def advance(self, done: float) -> None:
        """One sweep, after which this share of the whole run is `done`."""
        push, self.done = BELIEFS.reinforcement * (done**3 - self.done**3), done
        graph, cost, field = self._graph, self._cost, self._field
        graph.weight[: len(cost)] = np.exp(field.clip(-np.log(_SURE), np.log(_SURE)))
        _sweep(graph, len(cost))
        chance = 1 - 1 / (1 + graph.odds[: len(cost)])
        field += push * (2 * chance - 1)
        # Half a Newton step on the price, so that the expected cost meets the budget.
        over = (chance * cost).sum() - self._picks
        slope = (chance * (1 - chance) * cost**2).sum() + 1
        field -= min(max(over / slope, -1), 1) / 2 * cost

    def plan(self) -> Flags:
        """The likeliest candidates, as far as they fit."""
        cost = self._model.cost
        order = np.argsort(-self._graph.odds[: len(cost)], kind="stable")
        plan = np.zeros(len(cost), bool)
        plan[order] = np.cumsum(cost[order].astype(object)) <= self._budget
        return plan


@kernel
def _sweep(graph: _Graph, candidates: int) -> None:
    """One input that is on decides a need, and one that is off decides a gate."""
    for node in range(np.uint64(len(graph.odds))):
        weight = graph.weight[node]
        for entry in span(graph.outputs, node):
            weight = min(weight * graph.message[graph.outputs.to[entry]], _SURE)
        if signed(node) < candidates:
            graph.odds[node] = weight
            continue
        is_gate, decided = signed(node) >= graph.first_gate, 0.0
        for link in span(graph.inputs, node):
            graph.before[link] = decided
            decided = _either(decided, _decides(graph, link, is_gate))
        graph.odds[node] = _clipped(weight / decided if is_gate else weight * decided)

        start, later = graph.inputs.start, 0.0
        for link in range(signed(start[signed(node) + 1]) - 1, signed(start[node]) - 1, -1):
            others, old = _either(graph.before[link], later), graph.message[link]
            later = _either(later, _decides(graph, link, is_gate))
            if is_gate:
                new = (weight + others) / (1 + others)
            else:
                new = weight * (1 + others) / (1 + weight * others)
            graph.message[link] = np.sqrt(new * old)  # damped
            source = graph.inputs.to[link]
            graph.odds[source] = _clipped(graph.odds[source] * graph.message[link] / old)


@helper
def _decides(graph: _Graph, link: int, is_gate: bool) -> float:
    """The odds that this input decides its node, leaving out what that node has told it."""
    odds, message = graph.odds[graph.inputs.to[link]], graph.message[link]
    return message / odds if is_gate else odds / message


@helper
def _either(first: float, second: float) -> float:
    """The odds of at least one of two independent events."""
    return min(first + second + first * second, _SURE)


@helper
def _clipped(odds: float) -> float:
    return min(max(odds, 1 / _SURE), _SURE)
