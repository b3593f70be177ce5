"""The damage of all scenarios as one AND/OR model, with no candidates yet.

A *need* is one product that lacks supply in one scenario. A *gate* is one manufacturer in one
scenario, and opens when those needs are met. Over a horizon a manufacturer has a gate for each
step by which its stop shortens as its latest products are covered.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rss.analysis.sourcing.sparse import rows_of
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import SHARE_TOLERANCE, back_days, shares_of
from rss.solver.selection.model import Model, incidence, on_grid

WORKS, KNOCKED_ON, DOWN = range(3)  # the state of a supplier in a scenario
_LONGEST_STEP = 30  # in a cascade, needs of a gate that only shortens a stop; they add up as n ^ 2


@dataclass(frozen=True, eq=False)
class Exposure:
    model: Model  # its worths are shares of the mean objective
    state: NDArray[np.uint8]  # scenarios x suppliers
    firm: Indices  # per supplier: the manufacturer whose failure stops it too, or -1
    scenario: Indices  # per need
    product: Indices  # per need
    gate_scenario: Indices
    gate_money: Numbers  # the mean money that each gate saves
    filled: csr_array  # scenarios x manufacturers: 1 + the gate of all its needs

    @cached_property
    def needs_of(self) -> dict[int, Indices]:
        """Product -> its needs."""
        order = np.argsort(self.product, kind="stable")
        products, starts = np.unique(self.product[order], return_index=True)
        return dict(zip(products.tolist(), np.split(order, starts)[1:], strict=True))

    def gates_of(self, scenarios: Indices, suppliers: Indices) -> Indices:
        """The gates that let these knocked-on suppliers work again."""
        if not len(scenarios):
            return scenarios
        return self.filled[scenarios, self.firm[suppliers]] - 1

    def links(
        self, products: Indices, suppliers: Indices
    ) -> tuple[Indices, Indices, Flags, Indices]:
        """For each new source and each need of its product: the source's place, and the need.

        Then whether the supplier works there, and the gate that it waits for, or -1.
        """
        lists = [self.needs_of[product] for product in products.tolist()]
        source = np.repeat(np.arange(len(lists)), list(map(len, lists)))
        need = np.concatenate([products[:0], *lists])
        state = self.state[self.scenario[need], suppliers[source]]
        later, gate = state == KNOCKED_ON, np.full(len(need), -1)
        gate[later] = self.gates_of(self.scenario[need[later]], suppliers[source[later]])
        return source, need, state == WORKS, gate

    def with_ideal_sources(self, products: Indices) -> Model:
        """With one candidate for each of these products, which never fails."""
        needs = np.flatnonzero(np.isin(self.product, products))
        place = np.searchsorted(products, self.product[needs])
        covers = incidence(place, needs, (len(products), len(self.product)))
        return replace(self.model, suppliers=products, cost=np.ones_like(products), covers=covers)

    def outcome(
        self, sources: Sequence[tuple[int, int]], ideal: int | None = None
    ) -> tuple[Numbers, Flags]:
        """What new (product, supplier) pairs gain in each scenario, and which gates they open.

        The product `ideal` is supplied in every scenario.
        """
        model, given = self.model, np.zeros(len(self.product), bool)
        products, suppliers = np.array(sources, np.int64).reshape(-1, 2).T
        _, need, works, gates = self.links(products, suppliers)
        given[need[works]] = True
        if ideal is not None:
            given[self.needs_of[ideal]] = True
        needs, gates = need[gates >= 0], gates[gates >= 0]
        # From all open downwards, since firms that supply each other keep running.
        opened = np.ones(len(model.gate_worth), bool)
        while True:
            met = given | (opened @ model.feeds)
            met[needs[opened[gates]]] = True
            before, opened = opened, ~(model.inputs @ ~met)
            if np.array_equal(before, opened):
                break
        gains = np.zeros(len(self.state))
        gains += np.bincount(self.scenario, model.need_worth * met, len(gains))
        gains += np.bincount(self.gate_scenario, model.gate_worth * opened, len(gains))
        return gains, opened


def exposure_of(
    network: SupplyNetwork,
    objective: Objective,
    scenarios: Iterable[Flags],
    weights: Numbers,
    most_sources: int,
) -> Exposure:
    """`scenarios` gives the stopped suppliers of each, and `weights` adds up to 1."""
    state, lacking, shares = np.empty((len(weights), len(network.suppliers)), np.uint8), [], []
    for number, down in enumerate(scenarios):
        stopped, works, lost = _harm(network, objective, down)
        state[number] = np.where(stopped, DOWN, ~works)
        lacking.append(np.flatnonzero(lost))
        shares.append(lost[lacking[-1]])
    scenario = np.repeat(np.arange(len(weights)), list(map(len, lacking)))
    product, lost = np.concatenate(lacking), np.concatenate(shares)
    # A *line* is one manufacturer in one scenario. Its needs come together, the latest first.
    line = scenario * len(network.manufacturers) + network.required_by[product]
    order = np.lexsort((-lost, line))
    product, lost, line = product[order], lost[order], line[order]

    first, is_last = np.searchsorted(line, line), np.diff(line, append=-1) != 0
    step = lost - np.where(is_last, 0, np.roll(lost, -1))
    firm, owner = objective.firms(network), network.required_by[product]
    length = np.arange(len(line)) - first + 1
    # Without a cascade, each need takes a new source of its own.
    chained = bool((firm >= 0).any())
    reachable = (length <= most_sources) | (chained & (is_last | (length <= _LONGEST_STEP)))
    ends = np.flatnonzero((step > 0) & reachable)
    gate = np.repeat(np.arange(len(ends)), length[ends])
    need = np.repeat(ends + 1 - np.cumsum(length[ends]), length[ends]) + np.arange(len(gate))
    whole = np.flatnonzero(is_last[ends])
    places = (scenario[ends[whole]], owner[ends[whole]])
    filled = csr_array((whole + 1, places), shape=(len(weights), len(network.manufacturers)))

    product_worth, firm_worth = objective.worth(network)
    shape, none = (len(ends), len(product)), np.empty(0, np.int64)
    mean_step = (weights[scenario] * step)[ends]
    model = Model(
        suppliers=none,
        cost=none,
        need_worth=on_grid(weights[scenario] * lost * product_worth[product], len(product)),
        gate_worth=on_grid(mean_step * firm_worth[owner[ends]], len(ends)),
        covers=incidence(none, none, (0, len(product))),
        inputs=incidence(gate, need, shape),
        feeds=incidence(none, none, shape),
    )
    money = mean_step * (objective.horizon or 0) * network.value_per_day[owner[ends]]
    exposure = Exposure(model, state, firm, scenario, product, scenario[ends], money, filled)
    if not chained:
        return exposure
    return replace(exposure, model=replace(model, feeds=_feeds(network, objective, exposure)))


def _harm(
    network: SupplyNetwork, objective: Objective, down: Flags
) -> tuple[Flags, Flags, Numbers]:
    """Who stops by itself, who works, and for what share of the time each product is missing."""
    if objective.horizon is None:
        damage = objective.damage(network, down)
        return down, damage.operating, damage.orphaned.astype(float)
    back = back_days(network, down)
    outage = objective.outage(network, back)
    return back > 0, outage.out == 0, outage.late / outage.horizon


def _feeds(network: SupplyNetwork, objective: Objective, exposure: Exposure) -> csr_array:
    """A source that only lacks its own inputs meets the need again once it is filled."""
    sources = network.sources if objective.horizon is None else shares_of(network)
    firms = np.flatnonzero(exposure.firm >= 0)
    own = sources[:, firms][exposure.product]
    need, supplier = rows_of(own), firms[own.indices]
    fed = exposure.state[exposure.scenario[need], supplier] == KNOCKED_ON
    fed &= own.data >= 1 - SHARE_TOLERANCE
    gates = exposure.gates_of(exposure.scenario[need[fed]], supplier[fed])
    return incidence(gates, need[fed], exposure.model.feeds.shape)
