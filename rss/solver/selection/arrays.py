"""A model as the flat arrays that the kernels read."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import Links, Positions, links
from rss.solver.selection.model import Model

NO_GATE = 2**32 - 1
# One record, for cache locality: computing a gain is the innermost loop of the search.
_GAIN_TERM = np.dtype([("need", "u4"), ("gate", "u4"), ("worth", "f8")])


class ModelArrays(NamedTuple):
    cost: Indices
    need_worth: Numbers
    gate_worth: Numbers
    covers: Links  # candidate -> needs
    sources: Links  # need -> candidates
    inputs: Links  # gate -> needs
    gates: Links  # need -> the gates whose input it is
    feeds: Links  # gate -> needs
    feeders: Links  # need -> the gates that feed it
    gain_terms: Links  # candidate -> a `_GAIN_TERM` for each (need it covers, gate of that need)
    gate_weight: Numbers  # per gate: its worth in the score, which a perturbation changes
    need_cost: Numbers  # per need: the least (cost / needs covered) among its candidates
    cycle_needs: Positions  # the needs that lie on a cycle of gates
    # Per gate: it may open others once it misses no more inputs than this, which is the number
    # of its inputs on cycles. -1 if it feeds nothing.
    cascade_threshold: NDArray[np.int32]


def arrays_of(model: Model) -> ModelArrays:
    """In plain NumPy: for a small model, making a sparse matrix takes longer than using it."""
    needs = len(model.need_worth)
    covers, inputs, feeds = links(model.covers), links(model.inputs), links(model.feeds)
    need_cost = np.full(needs, np.inf)
    np.minimum.at(need_cost, covers.to, (model.cost / _sizes(covers).clip(1))[_rows(covers)])
    need_cost[np.isinf(need_cost)] = model.cost.mean()

    gates = _transposed(inputs, needs)
    on_cycle = _on_cycle(gates, feeds)
    threshold = np.bincount(_rows(inputs), on_cycle[inputs.to], len(model.gate_worth))
    return ModelArrays(
        cost=model.cost,
        need_worth=model.need_worth,
        gate_worth=model.gate_worth,
        covers=covers,
        sources=_transposed(covers, needs),
        inputs=inputs,
        gates=gates,
        feeds=feeds,
        feeders=_transposed(feeds, needs),
        gain_terms=_gain_terms(model, covers, gates),
        gate_weight=model.gate_worth.copy(),
        need_cost=need_cost,
        cycle_needs=np.flatnonzero(on_cycle).astype(np.uint32),
        cascade_threshold=np.where(_sizes(feeds) > 0, threshold, -1).astype(np.int32),
    )


def _gain_terms(model: Model, covers: Links, gates: Links) -> Links:
    """Sorted by gate within a candidate. A need's worth stands at only one of its gates."""
    gate_count = _sizes(gates)[covers.to]
    terms = gate_count.clip(1)  # per cover
    cover = np.repeat(np.arange(len(terms)), terms)
    turn, gated = np.arange(len(cover)) - (np.cumsum(terms) - terms)[cover], gate_count[cover] > 0
    gain_terms = np.zeros(len(cover), _GAIN_TERM)
    gain_terms["need"], gain_terms["gate"] = covers.to[cover], NO_GATE
    gain_terms["gate"][gated] = gates.to[(gates.start[gain_terms["need"]] + turn)[gated]]
    gain_terms["worth"] = model.need_worth[gain_terms["need"]] * (turn == 0)
    candidate = _rows(covers)[cover]
    order = np.argsort(candidate << 32 | gain_terms["gate"], kind="stable")
    return Links(_starts(candidate, len(model.cost)), gain_terms[order])


def _sizes(matrix: Links) -> Indices:
    return np.diff(matrix.start).astype(np.int64)


def _rows(matrix: Links) -> Indices:
    """The row of each entry."""
    return np.repeat(np.arange(len(matrix.start) - 1), _sizes(matrix))


def _starts(rows: NDArray[Any], count: int) -> Positions:
    return np.bincount(rows + 1, minlength=count + 1).cumsum().astype(np.uint32)


def _transposed(matrix: Links, columns: int) -> Links:
    order = np.argsort(matrix.to, kind="stable")
    return Links(_starts(matrix.to, columns), _rows(matrix)[order].astype(np.uint32))


def _on_cycle(gates: Links, feeds: Links) -> Flags:
    needs = len(gates.start) - 1
    if not len(feeds.to):
        return np.zeros(needs, bool)
    from scipy.sparse.csgraph import connected_components

    start = np.r_[gates.start, gates.start[-1] + feeds.start[1:]].astype(np.int32)
    to = np.r_[needs + gates.to, feeds.to].astype(np.int32)
    arcs = csr_array((np.ones(len(to)), to, start), shape=(len(start) - 1,) * 2)
    _, component = connected_components(arcs, connection="strong")
    return np.bincount(component)[component[:needs]] > 1
