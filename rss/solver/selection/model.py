"""The damage that a plan can undo, as a graph of OR and AND nodes.

A *candidate* is a supplier that may be helped. A *need* (OR) is met when a chosen candidate
covers it or an open gate feeds it. A *gate* (AND) is open when all its input needs are met. On two
tiers the needs are the orphaned products, the gates are the unfilled manufacturers, and no gate
feeds anything. A cascade only adds feeds, so one search, one bound and one MIP serve both.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from rss.model.damage import Damage
from rss.model.network import Flags, Indices, Numbers
from rss.solver.request import Request

TOLERANCE = 1e-10  # objectives that differ by less are equal
_WORTH_GRID = 2.0**-52  # sums of multiples of this are exact, so running totals never drift


@dataclass(frozen=True, eq=False)
class Model:
    """A plan is one flag per candidate. Its *value* is the worth of what it meets and opens."""

    suppliers: Indices  # each candidate's place in the network
    cost: Indices  # in whole units; 1 each where the limit is K
    need_worth: Numbers  # as a share of the objective H
    gate_worth: Numbers
    covers: csr_array  # candidates x needs
    inputs: csr_array  # gates x needs
    feeds: csr_array  # gates x needs

    @cached_property
    def total(self) -> float:
        """The value of helping every candidate."""
        return float(self.need_worth.sum() + self.gate_worth.sum())

    @property
    def size(self) -> int:
        return int(self.covers.nnz + self.inputs.nnz + self.feeds.nnz)

    def spent(self, plan: Flags) -> int:
        return sum(self.cost[plan].tolist())

    def only(self, candidates: Flags | Indices) -> Model:
        """The same needs and gates with fewer candidates."""
        kept = {name: getattr(self, name)[candidates] for name in ("suppliers", "cost", "covers")}
        return replace(self, **kept)

    def within(self, needs: Flags, gates: Flags) -> Model:
        """The same candidates with fewer needs and gates."""
        return replace(
            self,
            need_worth=self.need_worth[needs],
            gate_worth=self.gate_worth[gates],
            covers=self.covers[:, needs],
            inputs=self.inputs[gates][:, needs],
            feeds=self.feeds[gates][:, needs],
        )


def incidence(rows: Indices, columns: Indices, shape: tuple[int, int]) -> csr_array:
    """A matrix of ones at the given places, which may repeat."""
    places = (rows.astype(np.int32), columns.astype(np.int32))
    return csr_array((np.ones(len(rows), bool), places), shape=shape)


def build_model(request: Request, now: Damage, best: Damage, candidates: Flags) -> Model:
    """What lies between the damage `now` and the `best` case, in which all candidates operate."""
    network = request.network
    products = np.flatnonzero(now.orphaned & ~best.orphaned)
    makers = np.flatnonzero(now.unfilled & ~best.unfilled)
    stopped = np.flatnonzero(~now.operating & best.operating)
    sold = network.supplies[stopped][:, products].tocoo()
    owner = _places(makers, len(network.manufacturers))[network.required_by[products]]
    helped = candidates[stopped]
    candidate = np.cumsum(helped) - 1
    firm = np.full(len(stopped), -1)  # the gate of the manufacturer that each supplier is
    if request.objective.cascade:
        # The extra place at the end answers for -1, a supplier that is no manufacturer.
        firm = _places(makers, len(network.manufacturers) + 1)[network.same_firm[stopped]]

    # A disrupted firm that also lacks inputs sells through a gate of its own. That gate's inputs
    # are two further needs: that the firm is helped, and that it is filled.
    both = np.flatnonzero(helped & (firm >= 0))
    own_gate = len(makers) + np.arange(len(both))
    is_helped = len(products) + np.arange(len(both))
    is_filled = is_helped + len(both)
    sells_through = firm.copy()
    sells_through[both] = own_gate
    direct = sells_through[sold.row] < 0
    needs, gates = len(products) + 2 * len(both), len(makers) + len(both)
    product_worth, maker_worth = request.objective.worth(network)
    return Model(
        suppliers=stopped[helped],
        cost=request.costs()[stopped[helped]],
        need_worth=on_grid(product_worth[products], needs),
        gate_worth=on_grid(maker_worth[makers], gates),
        covers=incidence(
            candidate[np.r_[sold.row[direct], both]],
            np.r_[sold.col[direct], is_helped],
            (int(helped.sum()), needs),
        ),
        inputs=incidence(
            np.r_[owner[owner >= 0], own_gate, own_gate],
            np.r_[np.flatnonzero(owner >= 0), is_helped, is_filled],
            (gates, needs),
        ),
        feeds=incidence(
            np.r_[sells_through[sold.row[~direct]], firm[both]],
            np.r_[sold.col[~direct], is_filled],
            (gates, needs),
        ),
    )


def _places(kept: Indices, count: int) -> Indices:
    places = np.full(count, -1)
    places[kept] = np.arange(len(kept))
    return places


def on_grid(worth: Numbers, length: int) -> Numbers:
    """Rounded up, so that bounds hold and nothing of any worth is lost; padded with zeros."""
    return np.pad(np.ceil(worth / _WORTH_GRID) * _WORTH_GRID, (0, length - len(worth)))
