"""The damage that a plan can undo, as a graph of OR and AND nodes.

- A *candidate* is a supplier that may be helped. A *plan* is one flag for each candidate, and the
  flagged ones are its *picks*.
- A *need* (OR) is *met* when a pick *covers* it, or an open gate *feeds* it.
- A *gate* (AND) is *open* when all the needs that are its *inputs* are met.

The *value* of a plan is the worth of the needs that it meets and of the gates that it opens. That
is how much it adds to the objective.

On two tiers the needs are the orphaned products, the gates are the unfilled manufacturers, and no
gate feeds anything. In a cascade, a manufacturer's gate also feeds the products that it supplies.
Nothing else changes, so one search, one bound and one proof serve both.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from rss.model.damage import Damage
from rss.model.network import Flags, Indices, Numbers
from rss.solver.request import Request
from rss.solver.selection.params import TABU

TOLERANCE = 1e-10  # Objectives that differ by less are equal.
_WORTH_GRID = 2.0**-52  # Sums of multiples of this are exact, so running totals never drift.
_LEAST_TOTAL = 2.0**-16  # In a model that is worth less, the tolerance could hide a real gain.
_NOWHERE = -1


@dataclass(frozen=True, eq=False)
class SelectionModel:
    """Candidates, needs and gates, and the links between them.

    Attributes:
        suppliers: Each candidate's position in the network.
        cost: Each candidate's cost in whole units. Where the limit is K, each costs 1.
        need_worth: What meeting each need adds to the objective.
        gate_worth: What opening each gate adds to the objective.
        covers: Candidates x needs.
        inputs: Gates x the needs that they depend on.
        feeds: Gates x the needs that they meet when they are open.
    """

    suppliers: Indices
    cost: Indices
    need_worth: Numbers
    gate_worth: Numbers
    covers: csr_array
    inputs: csr_array
    feeds: csr_array

    @cached_property
    def total(self) -> float:
        """The value of a plan that meets every need and opens every gate."""
        return float(self.need_worth.sum() + self.gate_worth.sum())

    @property
    def size(self) -> int:
        """The number of links of all three kinds."""
        return int(self.covers.nnz + self.inputs.nnz + self.feeds.nnz)

    @property
    def has_cascade(self) -> bool:
        """Whether any gate feeds a need."""
        return bool(self.feeds.nnz)

    @property
    def is_dense(self) -> bool:
        """Whether the model is small and tangled enough for tabu search to share in the work."""
        nodes = len(self.cost) + len(self.need_worth) + len(self.gate_worth)
        is_tangled = self.size >= TABU.least_links * len(self.cost)
        return is_tangled and nodes <= TABU.most_nodes and not self.has_cascade

    @property
    def magnification(self) -> float:
        """The power of two by which the worths must grow to stand well above the tolerance.

        It is 1 unless nearly all of the objective lies beyond the reach of any help.
        """
        if not 0 < self.total < _LEAST_TOTAL:
            return 1.0
        return 2.0 ** math.ceil(math.log2(_LEAST_TOTAL / self.total))

    def magnified(self) -> SelectionModel:
        """Return the model with its worths multiplied by its magnification."""
        factor = self.magnification
        if factor == 1:
            return self
        return replace(
            self, need_worth=factor * self.need_worth, gate_worth=factor * self.gate_worth
        )

    def spent(self, plan: Flags) -> int:
        """Return the cost of a plan, summed in Python's integers, which cannot overflow."""
        return sum(self.cost[plan].tolist())

    def only(self, candidates: Flags | Indices) -> SelectionModel:
        """Return a model with only these candidates, and the same needs and gates."""
        return replace(
            self,
            suppliers=self.suppliers[candidates],
            cost=self.cost[candidates],
            covers=self.covers[candidates],
        )

    def within(self, needs: Flags, gates: Flags) -> SelectionModel:
        """Return a model with only these needs and gates, and the same candidates."""
        return replace(
            self,
            need_worth=self.need_worth[needs],
            gate_worth=self.gate_worth[gates],
            covers=self.covers[:, needs],
            inputs=self.inputs[gates][:, needs],
            feeds=self.feeds[gates][:, needs],
        )


def build_model(request: Request, now: Damage, best: Damage, candidates: Flags) -> SelectionModel:
    """Model what helping some of the candidates can change.

    In a cascade, a firm may be stopped twice: it is disrupted, and it also lacks an input. Such a
    firm sells through an extra gate of no worth. That gate's inputs are two extra needs: that the
    firm is helped, and that it is filled.

    Args:
        request: Gives the network, the worths and the costs.
        now: The damage if no candidate is helped.
        best: The damage if all are helped. What is damaged even then is left out.
        candidates: For each supplier of the network, whether it may be helped.
    """
    network = request.network
    products = np.flatnonzero(now.orphaned & ~best.orphaned)
    manufacturers = np.flatnonzero(now.unfilled & ~best.unfilled)
    stopped = np.flatnonzero(~now.operating & best.operating)
    # The extra position at the end answers for -1, a supplier that is no manufacturer.
    gate_of = _positions_among(manufacturers, len(network.manufacturers) + 1)

    # For each stopped supplier:
    is_candidate = candidates[stopped]
    candidate_of = np.cumsum(is_candidate) - 1
    own_gate = np.full(len(stopped), _NOWHERE)
    if request.objective.cascade:
        own_gate = gate_of[network.same_firm[stopped]]

    # For each firm that is stopped twice:
    stopped_twice = np.flatnonzero(is_candidate & (own_gate != _NOWHERE))
    extra_count = len(stopped_twice)
    extra_gate = len(manufacturers) + np.arange(extra_count)
    helped_need = len(products) + np.arange(extra_count)
    filled_need = helped_need + extra_count
    selling_gate = own_gate.copy()
    selling_gate[stopped_twice] = extra_gate
    need_count = len(products) + 2 * extra_count
    gate_count = len(manufacturers) + extra_count

    # A supply edge is a cover if its supplier only needs help, and a feed if it waits for parts.
    edges = network.supplies[stopped][:, products].tocoo()
    is_cover = selling_gate[edges.row] == _NOWHERE
    covers = incidence(
        candidate_of[np.r_[edges.row[is_cover], stopped_twice]],
        np.r_[edges.col[is_cover], helped_need],
        (int(is_candidate.sum()), need_count),
    )
    feeds = incidence(
        np.r_[selling_gate[edges.row[~is_cover]], own_gate[stopped_twice]],
        np.r_[edges.col[~is_cover], filled_need],
        (gate_count, need_count),
    )
    buyer_gate = gate_of[network.required_by[products]]
    is_input = buyer_gate != _NOWHERE
    inputs = incidence(
        np.r_[buyer_gate[is_input], extra_gate, extra_gate],
        np.r_[np.flatnonzero(is_input), helped_need, filled_need],
        (gate_count, need_count),
    )

    product_worth, manufacturer_worth = request.objective.worth(network)
    suppliers = stopped[is_candidate]
    return SelectionModel(
        suppliers=suppliers,
        cost=request.costs()[suppliers],
        need_worth=on_grid(product_worth[products], need_count),
        gate_worth=on_grid(manufacturer_worth[manufacturers], gate_count),
        covers=covers,
        inputs=inputs,
        feeds=feeds,
    )


def incidence(rows: Indices, columns: Indices, shape: tuple[int, int]) -> csr_array:
    """Return a sparse matrix that is True at each (row, column). A pair may be given twice."""
    pairs = (rows.astype(np.int32), columns.astype(np.int32))
    return csr_array((np.ones(len(rows), bool), pairs), shape=shape)


def on_grid(worth: Numbers, length: int) -> Numbers:
    """Round worths so that all their sums are exact, and pad them with zeros to this length.

    They are rounded up, so that bounds still hold and nothing of any worth becomes worthless.
    """
    rounded = np.ceil(worth / _WORTH_GRID) * _WORTH_GRID
    return np.pad(rounded, (0, length - len(worth)))


def _positions_among(kept: Indices, count: int) -> Indices:
    """Say where each number under `count` stands in `kept`: ([1, 3], 4) gives [-1, 0, -1, 1]."""
    positions = np.full(count, _NOWHERE)
    positions[kept] = np.arange(len(kept))
    return positions
