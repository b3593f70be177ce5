"""Find a large plan by belief propagation, which settles all its picks at once.

Annealing moves one pick at a time, so it is slow on thousands. But a large model has few short
cycles, and there the odds that a candidate is in a good plan follow from those of its neighbours.

Think of each plan as drawn with the odds exp((value - price x cost) / temperature). A *sweep*
passes messages along all links, and so estimates the odds that each node is *on*: that a candidate
is picked, a need met or a gate open. On a model with no cycle the estimates become exact. After
each sweep, every candidate is pushed further the way it leans (*reinforcement*), until all have
decided. Nothing here bears on a bound.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array

from rss.model.network import Flags, Numbers
from rss.solver.jit import Links, helper, kernel, links_of, row_entries, signed
from rss.solver.selection.model import SelectionModel
from rss.solver.selection.params import BELIEFS

_SURE = 1e50  # The highest odds. The product of a few of them is still finite.


class _FactorGraph(NamedTuple):
    """The candidates, the needs and the gates, in this order, as the nodes of one graph.

    A need's inputs are the candidates and gates that meet it, and a gate's inputs are needs. One
    input that is on *decides* a need, and one that is off decides a gate. A *link* is an entry of
    `inputs`.

    Attributes:
        inputs: From a node to its inputs.
        outputs: From a node to the links in which it is the input.
        first_gate: The node of the first gate.
        weight: For each node, the factor on the odds of a plan in which it is on.
        odds: For each node, the odds that it is on.
        message: For each link, the factor that its node puts on the odds of the input.
        decided_before: For each link, the odds that an earlier input of the same node decides it.
    """

    inputs: Links
    outputs: Links
    first_gate: int
    weight: Numbers
    odds: Numbers
    message: Numbers
    decided_before: Numbers


class BeliefPropagation:
    """One run of the method: call `advance` until `done` is 1, and then take the `plan`.

    Attributes:
        done: The share of the run that is over.
    """

    def __init__(
        self,
        model: SelectionModel,
        budget: int,
        price: float,
        picks: float,
        rng: np.random.Generator,
    ) -> None:
        """Take the run's scales from the linear relaxation.

        Args:
            model: The model.
            budget: The most that the plan may cost.
            price: The relaxation's price for one unit of the budget.
            picks: How many picks the relaxation takes. A *typical pick* costs budget / picks.
            rng: Draws the noise that tells equal candidates apart.
        """
        self.done = 0.0
        self._model = model
        self._budget = budget
        self._picks = picks
        self._cost_in_picks = model.cost * (picks / budget)
        temperature = BELIEFS.temperature * price * budget / picks
        self._graph = _factor_graph(model, temperature)
        # The log of each candidate's weight. It starts at -price x cost / temperature.
        self._log_weight = BELIEFS.noise * rng.standard_normal(len(model.cost))
        self._log_weight -= self._cost_in_picks / BELIEFS.temperature

    def advance(self, done: float) -> None:
        """Make one sweep, after which this share of the whole run is done."""
        cost = self._cost_in_picks
        candidate_count = len(cost)
        log_weight = self._log_weight.clip(-np.log(_SURE), np.log(_SURE))
        self._graph.weight[:candidate_count] = np.exp(log_weight)
        _sweep(self._graph, candidate_count)
        chance = 1 - 1 / (1 + self._graph.odds[:candidate_count])

        # Reinforce gently at first, and hard towards the end.
        push = BELIEFS.reinforcement * (done**3 - self.done**3)
        self._log_weight += push * (2 * chance - 1)
        self.done = done

        # Take half a Newton step on the price, so that the expected cost meets the budget.
        overspent = (chance * cost).sum() - self._picks
        slope = (chance * (1 - chance) * cost**2).sum() + 1
        newton_step = min(max(overspent / slope, -1), 1)
        self._log_weight -= newton_step / 2 * cost

    def plan(self) -> Flags:
        """Return the plan of the likeliest candidates, as far as they fit into the budget."""
        cost = self._model.cost
        likeliest_first = np.argsort(-self._graph.odds[: len(cost)], kind="stable")
        # Python's integers cannot overflow.
        spent = np.cumsum(cost[likeliest_first].astype(object))
        plan = np.zeros(len(cost), bool)
        plan[likeliest_first] = spent <= self._budget
        return plan


def _factor_graph(model: SelectionModel, temperature: float) -> _FactorGraph:
    """Build the graph with even odds everywhere. The candidates' weights are left at 1."""
    candidate_count = len(model.cost)
    blocks = [
        [csr_array((candidate_count, candidate_count)), None, None],
        [model.covers.T, None, model.feeds.T],
        [None, model.inputs, None],
    ]
    inputs = links_of(block_array(blocks, format="csr"))
    node_count = len(inputs.start) - 1
    link_count = len(inputs.to)
    input_and_link = (inputs.to, np.arange(link_count))
    outputs = csr_array((np.ones(link_count), input_and_link), shape=(node_count, link_count))
    log_weight = np.r_[np.zeros(candidate_count), model.need_worth, model.gate_worth] / temperature
    return _FactorGraph(
        inputs=inputs,
        outputs=links_of(outputs),
        first_gate=node_count - len(model.gate_worth),
        weight=np.exp(log_weight.clip(max=np.log(_SURE))),
        odds=np.ones(node_count),
        message=np.ones(link_count),
        decided_before=np.zeros(link_count),
    )


@kernel
def _sweep(graph: _FactorGraph, candidate_count: int) -> None:
    """Update the odds of each node, and the messages that it sends to its inputs.

    Let w be a node's weight times the messages that it gets, d the odds that some input decides it,
    and o the odds that an input other than the one addressed does. Then

        for a need:  odds = w x d,  message = w x (1 + o) / (1 + w x o)
        for a gate:  odds = w / d,  message = (w + o) / (1 + o)
    """
    for node in range(np.uint64(len(graph.odds))):
        weight = graph.weight[node]
        for entry in row_entries(graph.outputs, node):
            weight = min(weight * graph.message[graph.outputs.to[entry]], _SURE)
        if signed(node) < candidate_count:
            graph.odds[node] = weight
            continue

        is_gate = signed(node) >= graph.first_gate
        decided = 0.0
        for link in row_entries(graph.inputs, node):
            graph.decided_before[link] = decided
            decided = _odds_of_either(decided, _odds_of_deciding(graph, link, is_gate))
        graph.odds[node] = _finite_odds(weight / decided if is_gate else weight * decided)

        # Going backwards, the other inputs are those before and those after.
        first_link = signed(graph.inputs.start[node])
        last_link = signed(graph.inputs.start[signed(node) + 1]) - 1
        decided_after = 0.0
        for link in range(last_link, first_link - 1, -1):
            others = _odds_of_either(graph.decided_before[link], decided_after)
            decided_after = _odds_of_either(decided_after, _odds_of_deciding(graph, link, is_gate))
            if is_gate:
                new_message = (weight + others) / (1 + others)
            else:
                new_message = weight * (1 + others) / (1 + weight * others)
            old_message = graph.message[link]
            damped_message = np.sqrt(new_message * old_message)
            graph.message[link] = damped_message
            source = graph.inputs.to[link]
            graph.odds[source] = _finite_odds(graph.odds[source] * damped_message / old_message)


@helper
def _odds_of_deciding(graph: _FactorGraph, link: int, is_gate: bool) -> float:
    """Return the odds that a link's input decides its node, without what that node has told it."""
    odds = graph.odds[graph.inputs.to[link]]
    message = graph.message[link]
    return message / odds if is_gate else odds / message


@helper
def _odds_of_either(first: float, second: float) -> float:
    """Return the odds of at least one of two independent events, given the odds of each."""
    return min(first + second + first * second, _SURE)


@helper
def _finite_odds(odds: float) -> float:
    """Keep odds away from 0 and from infinity."""
    return min(max(odds, 1 / _SURE), _SURE)
