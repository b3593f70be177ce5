"""Model the damage of all scenarios at once, so that the selection search can undo some of it.

The model is that of `solver/selection/model.py`. Here a *need* is one product that lacks supply in
one scenario. A *gate* is one manufacturer in one scenario, and opens when those needs are met. The
candidates are new sources, which `candidates.py` adds.

Over a horizon, a manufacturer has a gate for each step by which its stop can shorten. Say that it
lacks A for 30 days and B for 10. One gate needs only A, and is worth 20 days. A second gate needs
both, and is worth the other 10.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rss.model.evaluation import evaluate
from rss.model.event import Event
from rss.model.needs import shares_of
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, rows_of
from rss.model.objective import Objective
from rss.model.transit import SHARE_TOLERANCE
from rss.solver.selection.model import SelectionModel, incidence, on_grid

Pair = tuple[int, int]  # a product and its new supplier, by their positions
SupplierStates = NDArray[np.uint8]

# The state of a supplier in a scenario.
WORKS = 0
KNOCKED_ON = 1  # it has stopped only because it lacks its own parts
DOWN = 2

NO_GATE = -1
# The most needs of a gate that only shortens a stop, in a cascade. A manufacturer with n needs has
# up to n gates, so their inputs would add up to n ^ 2.
_MOST_NEEDS_PER_STEP = 30


class SourceLinks(NamedTuple):
    """One entry for each of some new sources and each need of that source's product."""

    source: Indices  # its position among those sources
    need: Indices
    works: Flags  # whether the supplier works in that need's scenario
    awaited_gate: Indices  # the gate that lets a knocked-on supplier work again, or NO_GATE


class SourcesOutcome(NamedTuple):
    """What some new sources achieve in the model."""

    gains: Numbers  # per scenario, already weighted: their sum is the gain in the mean objective
    is_met: Flags  # per need
    is_open: Flags  # per gate


@dataclass(frozen=True, eq=False)
class ScenarioModel:
    """The needs and gates of all scenarios, and what each of them stands for."""

    selection: SelectionModel  # with no candidates; its worths are shares of the mean objective
    state: SupplierStates  # scenarios x suppliers
    firm: Indices  # per supplier: the manufacturer whose failure stops it too, or -1
    need_scenario: Indices
    need_product: Indices
    gate_scenario: Indices
    gate_money: Numbers  # what each gate adds to the mean money saved
    last_gate: csr_array  # scenarios x manufacturers: 1 + the gate that takes all its needs

    @cached_property
    def needs_of(self) -> dict[int, Indices]:
        """The needs of each product that lacks supply in any scenario."""
        by_product = np.argsort(self.need_product, kind="stable")
        products, starts = np.unique(self.need_product[by_product], return_index=True)
        return dict(zip(products.tolist(), np.split(by_product, starts)[1:], strict=True))

    def scenarios_without(self, product: int) -> list[int]:
        """List the scenarios in which a product lacks supply."""
        scenarios: list[int] = self.need_scenario[self.needs_of[product]].tolist()
        return scenarios

    def gates_of(self, scenarios: Indices, suppliers: Indices) -> Indices:
        """Return the gate that lets each of these knocked-on suppliers work in its scenario."""
        if len(scenarios) == 0:
            return scenarios  # scipy would answer with a sparse matrix
        return self.last_gate[scenarios, self.firm[suppliers]] - 1

    def links(self, products: Indices, suppliers: Indices) -> SourceLinks:
        """Link each new (product, supplier) source to every need of its product."""
        needs_by_source = [self.needs_of[product] for product in products.tolist()]
        counts = [len(needs) for needs in needs_by_source]
        source = np.repeat(np.arange(len(products)), counts)
        need = np.concatenate([np.empty(0, np.int64), *needs_by_source])
        scenario = self.need_scenario[need]
        supplier = suppliers[source]
        state = self.state[scenario, supplier]
        waits = state == KNOCKED_ON
        awaited_gate = np.full(len(need), NO_GATE)
        awaited_gate[waits] = self.gates_of(scenario[waits], supplier[waits])
        return SourceLinks(source, need, state == WORKS, awaited_gate)

    def with_ideal_sources(self, products: Indices) -> SelectionModel:
        """Return the model with one candidate that never fails for each of some sorted products."""
        needs = np.flatnonzero(np.isin(self.need_product, products))
        candidate = np.searchsorted(products, self.need_product[needs])
        covers = incidence(candidate, needs, (len(products), len(self.need_product)))
        cost = np.ones_like(products)
        return replace(self.selection, suppliers=products, cost=cost, covers=covers)

    def outcome(
        self, sources: Sequence[Pair], always_supplied: int | None = None
    ) -> SourcesOutcome:
        """Work out what new sources gain in each scenario, and which gates they open.

        Args:
            sources: Their products must lack supply in some scenario.
            always_supplied: A product that counts as supplied in every scenario.
        """
        products, suppliers = np.array(sources, np.int64).reshape(-1, 2).T
        links = self.links(products, suppliers)
        is_covered = np.zeros(len(self.need_product), bool)
        is_covered[links.need[links.works]] = True
        if always_supplied is not None:
            is_covered[self.needs_of[always_supplied]] = True
        is_met, is_open = self._settle(is_covered, links)

        scenarios = len(self.state)
        gains = np.zeros(scenarios)
        gains += np.bincount(self.need_scenario, self.selection.need_worth * is_met, scenarios)
        gains += np.bincount(self.gate_scenario, self.selection.gate_worth * is_open, scenarios)
        return SourcesOutcome(gains, is_met, is_open)

    def _settle(self, is_covered: Flags, links: SourceLinks) -> tuple[Flags, Flags]:
        """Return which needs are met and which gates are open, given the needs covered outright.

        Firms that supply each other keep running. So all gates start open, and each round closes
        those that lack an input.
        """
        waits = links.awaited_gate != NO_GATE
        waiting_needs = links.need[waits]
        awaited_gates = links.awaited_gate[waits]
        is_open = np.ones(len(self.selection.gate_worth), bool)
        while True:
            is_met = is_covered | (is_open @ self.selection.feeds)
            is_met[waiting_needs[is_open[awaited_gates]]] = True
            lacks_an_input = self.selection.inputs @ ~is_met
            if np.array_equal(is_open, ~lacks_an_input):
                return is_met, is_open
            is_open = ~lacks_an_input


class _ScenarioNeeds(NamedTuple):
    """The needs of all scenarios.

    A *stop* is one manufacturer in one scenario. The needs of a stop stand together, the one that
    is missing longest first.
    """

    scenario: Indices
    product: Indices
    time_missing: Numbers  # as a share of the horizon; 1 if there is none
    stop: Indices  # a number that rises from each stop to the next


class _ScenarioGates(NamedTuple):
    """The gates of all scenarios. Each takes the first few needs of one stop."""

    last_need: Indices
    time_saved: Numbers  # as a share of the horizon
    ends_the_stop: Flags  # it takes all the needs of its stop
    inputs: csr_array  # gates x needs


def model_scenarios(
    network: SupplyNetwork,
    objective: Objective,
    scenarios: Iterable[Flags],
    weights: Numbers,
    most_sources: int,
) -> ScenarioModel:
    """Work out the damage of each scenario, and join all of it into one model.

    Args:
        network: The network before any source is added.
        objective: What counts.
        scenarios: For each, the suppliers that stop.
        weights: How much each scenario counts. They add up to 1.
        most_sources: How many sources may be added. Gates that need more are left out.
    """
    state, needs = _damage_in(network, objective, scenarios, len(weights))
    firm = objective.firms(network)
    has_cascade = bool((firm >= 0).any())
    gates = _gates_for(needs, most_sources, has_cascade)
    gate_scenario = needs.scenario[gates.last_need]
    gate_owner = network.required_by[needs.product[gates.last_need]]
    mean_time_saved = weights[gate_scenario] * gates.time_saved

    product_worth, manufacturer_worth = objective.worth(network)
    need_worth = weights[needs.scenario] * needs.time_missing * product_worth[needs.product]
    gate_worth = mean_time_saved * manufacturer_worth[gate_owner]
    nothing = np.empty(0, np.int64)
    selection = SelectionModel(
        suppliers=nothing,
        cost=nothing,
        need_worth=on_grid(need_worth, len(need_worth)),
        gate_worth=on_grid(gate_worth, len(gate_worth)),
        covers=incidence(nothing, nothing, (0, len(need_worth))),
        inputs=gates.inputs,
        feeds=incidence(nothing, nothing, gates.inputs.shape),
    )
    last_gates = np.flatnonzero(gates.ends_the_stop)
    stops = (gate_scenario[last_gates], gate_owner[last_gates])
    model = ScenarioModel(
        selection=selection,
        state=state,
        firm=firm,
        need_scenario=needs.scenario,
        need_product=needs.product,
        gate_scenario=gate_scenario,
        gate_money=mean_time_saved * (objective.horizon or 0) * network.value_per_day[gate_owner],
        last_gate=csr_array((last_gates + 1, stops), (len(weights), len(network.manufacturers))),
    )
    if not has_cascade:
        return model
    return replace(model, selection=replace(selection, feeds=_feeds(network, objective, model)))


def _damage_in(
    network: SupplyNetwork, objective: Objective, scenarios: Iterable[Flags], count: int
) -> tuple[SupplierStates, _ScenarioNeeds]:
    """Return each supplier's state in each of `count` scenarios, and the needs of them all."""
    state = np.empty((count, len(network.suppliers)), np.uint8)
    products_by_scenario = []
    times_by_scenario = []
    for number, down in enumerate(scenarios):
        state[number], products, times = _damage_in_one(network, objective, down)
        products_by_scenario.append(products)
        times_by_scenario.append(times)

    needs_per_scenario = [len(products) for products in products_by_scenario]
    scenario = np.repeat(np.arange(count), needs_per_scenario)
    product = np.concatenate(products_by_scenario)
    time_missing = np.concatenate(times_by_scenario)
    stop = scenario * len(network.manufacturers) + network.required_by[product]
    order = np.lexsort((-time_missing, stop))
    return state, _ScenarioNeeds(scenario[order], product[order], time_missing[order], stop[order])


def _damage_in_one(
    network: SupplyNetwork, objective: Objective, down: Flags
) -> tuple[Indices, Indices, Numbers]:
    """Return the suppliers' states, the missing products, and each one's share of time missing."""
    days = objective.days(network, Event.of(network).stopping(down))
    found = evaluate(network, objective, days)
    products = np.flatnonzero(found.hit.orphaned)
    time_missing = np.ones(len(products))
    if found.outage is not None:
        down = days.back > 0  # a supplier that is back on day 0 loses nothing
        time_missing = found.outage.late[products] / found.outage.horizon
    state = np.where(found.hit.operating, WORKS, KNOCKED_ON)
    state[down] = DOWN
    return state, products, time_missing


def _gates_for(needs: _ScenarioNeeds, most_sources: int, has_cascade: bool) -> _ScenarioGates:
    """Make a gate for each step by which a stop can shorten, as the module's example shows.

    A gate takes a stop's needs from the one that is missing longest down to some need. It saves the
    time by which that need outlasts the next. Gates that `most_sources` cannot open are left out.
    """
    count = len(needs.stop)
    is_last_of_stop = np.diff(needs.stop, append=-1) != 0
    next_longest = np.where(is_last_of_stop, 0, np.roll(needs.time_missing, -1))
    time_saved = needs.time_missing - next_longest
    first_of_stop = np.searchsorted(needs.stop, needs.stop)
    input_count = np.arange(count) - first_of_stop + 1

    # Each need takes a new source of its own. Only in a cascade can one source meet many.
    can_open = input_count <= most_sources
    if has_cascade:
        can_open |= is_last_of_stop | (input_count <= _MOST_NEEDS_PER_STEP)
    last_need = np.flatnonzero((time_saved > 0) & can_open)

    # A gate's inputs are the run of needs from the first of its stop to its own last one.
    sizes = input_count[last_need]
    gate = np.repeat(np.arange(len(last_need)), sizes)
    place_in_gate = np.arange(len(gate)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    need = np.repeat(first_of_stop[last_need], sizes) + place_in_gate
    inputs = incidence(gate, need, (len(last_need), count))
    return _ScenarioGates(last_need, time_saved[last_need], is_last_of_stop[last_need], inputs)


def _feeds(network: SupplyNetwork, objective: Objective, model: ScenarioModel) -> csr_array:
    """Return gates x needs: a present source that is knocked on meets the need once it is filled.

    Over a horizon, only a source that can deliver the whole need counts.
    """
    shares = network.sources if objective.horizon is None else shares_of(network)
    firms = np.flatnonzero(model.firm >= 0)
    sources_of_need = shares[:, firms][model.need_product]
    need = rows_of(sources_of_need)
    scenario = model.need_scenario[need]
    supplier = firms[sources_of_need.indices]
    is_knocked_on = model.state[scenario, supplier] == KNOCKED_ON
    feeds = is_knocked_on & (sources_of_need.data >= 1 - SHARE_TOLERANCE)
    gates = model.gates_of(scenario[feeds], supplier[feeds])
    return incidence(gates, need[feeds], model.selection.feeds.shape)
