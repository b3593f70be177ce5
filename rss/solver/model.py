"""The damage that a plan can undo, as a graph of OR and AND nodes.

A *candidate* is a supplier that may be helped. A *need* is met when a chosen candidate covers it
or an open gate feeds it. A *gate* is open when all its inputs, which are needs, are met. On two
tiers the needs are the orphaned products, the gates are the unfilled manufacturers, and no gate
feeds anything. A cascade only adds feeds, so one search, one bound and one MIP serve both.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_array, csr_array

from rss.metrics import Damage, objective_worth
from rss.network import Flags, Indices, Numbers
from rss.solver.request import Request

TOLERANCE = 1e-10  # objectives that differ by less are equal
_WORTH_GRID = 2.0**-52  # sums of multiples of this are exact, so running totals never drift

Positions = NDArray[np.uint32]


class Links(NamedTuple):
    """Row `i` holds `to[start[i]:start[i + 1]]`. Unsigned, which spares the kernels sign checks."""

    start: Positions
    to: Positions


class Graph(NamedTuple):
    """A model as the kernels read it."""

    cost: Indices
    need_worth: Numbers
    gate_worth: Numbers
    covers: Links  # candidate -> needs
    sources: Links  # need -> candidates
    inputs: Links  # gate -> needs
    gates: Links  # need -> the gates whose input it is
    feeds: Links  # gate -> needs
    feeders: Links  # need -> the gates that feed it
    looped: Positions  # the needs that lie on a cycle


@dataclass(frozen=True, eq=False)
class Model:
    """Worths are shares of the objective. A plan is one flag per candidate."""

    suppliers: Indices  # each candidate's place in the network
    cost: Indices
    need_worth: Numbers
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

    @cached_property
    def graph(self) -> Graph:
        matrices = (self.covers, self.covers.T, self.inputs, self.inputs.T, self.feeds)
        covers, sources, inputs, gates, feeds = map(_links, matrices)
        return Graph(
            *(self.cost, self.need_worth, self.gate_worth, covers, sources, inputs, gates, feeds),
            feeders=_links(self.feeds.T),
            looped=self._looped().astype(np.uint32),
        )

    def _looped(self) -> Indices:
        if not self.feeds.nnz:
            return np.empty(0, np.int64)
        from scipy.sparse.csgraph import connected_components

        arcs = block_array([[None, self.inputs.T], [self.feeds, None]], format="csr")
        _, component = connected_components(arcs, connection="strong")
        return np.flatnonzero(np.bincount(component)[component[: len(self.need_worth)]] > 1)


def _links(matrix: csr_array) -> Links:
    rows = csr_array(matrix)
    rows.sort_indices()
    return Links(rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32))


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
    if request.cascade:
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
    product_worth, maker_worth = objective_worth(network, request.theta)
    return Model(
        suppliers=stopped[helped],
        cost=request.costs()[stopped[helped]],
        need_worth=_on_grid(product_worth[products], needs),
        gate_worth=_on_grid(maker_worth[makers], gates),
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


def _on_grid(worth: Numbers, length: int) -> Numbers:
    """Rounded up, so that bounds hold and nothing of any worth is lost; padded with zeros."""
    return np.pad(np.ceil(worth / _WORTH_GRID) * _WORTH_GRID, (0, length - len(worth)))
