"""A model as the flat arrays that the kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_array, csr_array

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
    covers = model.covers.tocoo()
    need_cost = np.full(len(model.need_worth), np.inf)
    np.minimum.at(need_cost, covers.col, model.cost[covers.row] / _sizes(model.covers)[covers.row])
    need_cost[np.isinf(need_cost)] = model.cost.mean()

    on_cycle, feeding = _on_cycle(model), _sizes(model.feeds) > 0
    return ModelArrays(
        cost=model.cost,
        need_worth=model.need_worth,
        gate_worth=model.gate_worth,
        covers=links(model.covers),
        sources=links(model.covers.T),
        inputs=links(model.inputs),
        gates=links(model.inputs.T),
        feeds=links(model.feeds),
        feeders=links(model.feeds.T),
        gain_terms=_gain_terms(model),
        gate_weight=model.gate_worth.copy(),
        need_cost=need_cost,
        cycle_needs=np.flatnonzero(on_cycle).astype(np.uint32),
        cascade_threshold=np.where(feeding, model.inputs @ on_cycle.astype(np.int32), -1).astype(
            np.int32
        ),
    )


def _gain_terms(model: Model) -> Links:
    """Sorted by gate within a candidate. A need's worth stands at only one of its gates."""
    covers, gates = model.covers.tocoo(), csr_array(model.inputs.T)
    gated = gates[covers.col].tocoo()
    lone = np.flatnonzero(_sizes(gates)[covers.col] == 0)
    cover = np.r_[gated.row, lone]
    gain_terms = np.zeros(len(cover), _GAIN_TERM)
    gain_terms["need"] = covers.col[cover]
    gain_terms["gate"] = np.r_[gated.col, np.full(len(lone), NO_GATE)]
    gain_terms["worth"] = model.need_worth[gain_terms["need"]] * (np.diff(cover, prepend=-1) != 0)
    candidate = covers.row[cover].astype(np.int64)
    order = np.argsort(candidate << 32 | gain_terms["gate"], kind="stable")
    starts = np.r_[0, np.cumsum(np.bincount(candidate, minlength=len(model.cost)))]
    return Links(starts.astype(np.uint32), gain_terms[order])


def _sizes(matrix: csr_array) -> Indices:
    return np.diff(matrix.indptr)


def _on_cycle(model: Model) -> Flags:
    if not model.feeds.nnz:
        return np.zeros(len(model.need_worth), bool)
    from scipy.sparse.csgraph import connected_components

    arcs = block_array([[None, model.inputs.T], [model.feeds, None]], format="csr")
    _, component = connected_components(arcs, connection="strong")
    return np.bincount(component)[component[: len(model.need_worth)]] > 1
