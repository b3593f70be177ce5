"""A `SelectionModel` as the flat arrays that compiled code reads.

Each kind of link is held in both directions, and a few figures are worked out in advance. All this
is done in plain NumPy: for a small model, making a sparse matrix takes longer than using it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import Counts, Links, Positions, links_of
from rss.solver.selection.model import SelectionModel

NO_GATE = 2**32 - 1
# These lie side by side in memory, because computing a gain is the innermost loop of the search.
_GAIN_TERM = np.dtype([("need", "u4"), ("gate", "u4"), ("worth", "f8")])


class SelectionArrays(NamedTuple):
    """The model's costs, worths and links. Only `gate_weight` ever changes.

    Attributes:
        cost: For each candidate, as in the model.
        need_worth: For each need, as in the model.
        gate_worth: For each gate, as in the model.
        covers: From a candidate to the needs that it covers.
        sources: From a need to the candidates that cover it.
        inputs: From a gate to the needs that are its inputs.
        gates: From a need to the gates whose input it is.
        feeds: From a gate to the needs that it feeds.
        feeders: From a need to the gates that feed it.
        gain_terms: From a candidate to one record for each need that it covers and each gate of
            that need. See `_gain_terms`.
        gate_weight: What each gate counts for in the score that steers the search. It is the
            gate's worth, except while an annealer perturbs it.
        need_cost: A low estimate of what meeting each need costs: the least cost per covered need
            among its candidates.
        cycle_needs: The needs that lie on a cycle of gates.
        cascade_threshold: For each gate, how many of its inputs lie on cycles, or -1 if it feeds
            nothing. Once it misses no more inputs than that, it may open and so open others.
    """

    cost: Indices
    need_worth: Numbers
    gate_worth: Numbers
    covers: Links
    sources: Links
    inputs: Links
    gates: Links
    feeds: Links
    feeders: Links
    gain_terms: Links
    gate_weight: Numbers
    need_cost: Numbers
    cycle_needs: Positions
    cascade_threshold: Counts


def arrays_of(model: SelectionModel) -> SelectionArrays:
    """Lay a model out for compiled code."""
    need_count = len(model.need_worth)
    covers = links_of(model.covers)
    inputs = links_of(model.inputs)
    feeds = links_of(model.feeds)
    gates = _transposed(inputs, need_count)

    is_on_cycle = _needs_on_cycles(gates, feeds)
    inputs_on_cycles = np.bincount(
        _entry_rows(inputs), is_on_cycle[inputs.to], len(model.gate_worth)
    )
    cascade_threshold = np.where(_row_lengths(feeds) > 0, inputs_on_cycles, -1)
    return SelectionArrays(
        cost=model.cost,
        need_worth=model.need_worth,
        gate_worth=model.gate_worth,
        covers=covers,
        sources=_transposed(covers, need_count),
        inputs=inputs,
        gates=gates,
        feeds=feeds,
        feeders=_transposed(feeds, need_count),
        gain_terms=_gain_terms(model, covers, gates),
        gate_weight=model.gate_worth.copy(),
        need_cost=_need_costs(model, covers),
        cycle_needs=np.flatnonzero(is_on_cycle).astype(np.uint32),
        cascade_threshold=cascade_threshold.astype(np.int32),
    )


def _need_costs(model: SelectionModel, covers: Links) -> Numbers:
    """Estimate what each need costs. One that no candidate covers gets a candidate's mean cost."""
    cost_per_need = model.cost / _row_lengths(covers).clip(1)
    need_cost = np.full(len(model.need_worth), np.inf)
    np.minimum.at(need_cost, covers.to, cost_per_need[_entry_rows(covers)])
    need_cost[np.isinf(need_cost)] = model.cost.mean()
    return need_cost


def _gain_terms(model: SelectionModel, covers: Links, gates: Links) -> Links:
    """List, for each candidate, all that working out its gain has to read.

    A need that is an input of three gates gives three terms, and only the first holds its worth.
    A need that is no gate's input gives one term, with `NO_GATE`. A candidate's terms are sorted by
    gate, so that its needs of the same gate follow each other.
    """
    # For each entry of `covers`:
    gate_count = _row_lengths(gates)[covers.to]
    term_count = gate_count.clip(1)
    first_term = np.cumsum(term_count) - term_count

    # For each term:
    cover = np.repeat(np.arange(len(term_count)), term_count)
    need = covers.to[cover]
    nth_gate = np.arange(len(cover)) - first_term[cover]
    has_gate = gate_count[cover] > 0
    gate_entry = gates.start[need] + nth_gate

    terms = np.zeros(len(cover), _GAIN_TERM)
    terms["need"] = need
    terms["gate"] = NO_GATE
    terms["gate"][has_gate] = gates.to[gate_entry[has_gate]]
    terms["worth"] = np.where(nth_gate == 0, model.need_worth[need], 0.0)

    candidate = _entry_rows(covers)[cover]
    by_candidate_and_gate = np.argsort(candidate << 32 | terms["gate"], kind="stable")
    return Links(_row_starts(candidate, len(model.cost)), terms[by_candidate_and_gate])


def _needs_on_cycles(gates: Links, feeds: Links) -> Flags:
    """Flag the needs from which a path through gates and their feeds leads back to themselves."""
    need_count = len(gates.start) - 1
    if not len(feeds.to):
        return np.zeros(need_count, bool)
    from scipy.sparse.csgraph import connected_components

    # One directed graph, whose nodes are the needs and then the gates.
    start = np.r_[gates.start, gates.start[-1] + feeds.start[1:]].astype(np.int32)
    to = np.r_[need_count + gates.to, feeds.to].astype(np.int32)
    node_count = len(start) - 1
    arcs = csr_array((np.ones(len(to)), to, start), shape=(node_count, node_count))
    _, component = connected_components(arcs, connection="strong")
    component_size = np.bincount(component)
    return component_size[component[:need_count]] > 1


def _row_lengths(matrix: Links) -> Indices:
    """Return the number of entries in each row."""
    return np.diff(matrix.start).astype(np.int64)


def _entry_rows(matrix: Links) -> Indices:
    """Return the row of each entry."""
    row_count = len(matrix.start) - 1
    return np.repeat(np.arange(row_count), _row_lengths(matrix))


def _row_starts(entry_rows: NDArray[np.integer], row_count: int) -> Positions:
    """Return `Links.start` for entries that belong to these rows, once they are sorted by row."""
    lengths_after_a_zero = np.bincount(entry_rows + 1, minlength=row_count + 1)
    return lengths_after_a_zero.cumsum().astype(np.uint32)


def _transposed(matrix: Links, column_count: int) -> Links:
    """Return the same links in the other direction."""
    by_column = np.argsort(matrix.to, kind="stable")
    rows = _entry_rows(matrix)[by_column]
    return Links(_row_starts(matrix.to, column_count), rows.astype(np.uint32))
