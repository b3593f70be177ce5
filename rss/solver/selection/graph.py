"""A model as the flat arrays that the kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_array, csr_array

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import Links, Positions, links
from rss.solver.selection.model import Model

NO_GATE = 2**32 - 1
# Side by side, because weighing a candidate is the innermost loop of the search.
_TOUCH = np.dtype([("need", "u4"), ("gate", "u4"), ("worth", "f8")])


class Graph(NamedTuple):
    cost: Indices
    need_worth: Numbers
    gate_worth: Numbers
    covers: Links  # candidate -> needs
    sources: Links  # need -> candidates
    inputs: Links  # gate -> needs
    gates: Links  # need -> the gates whose input it is
    feeds: Links  # gate -> needs
    feeders: Links  # need -> the gates that feed it
    touches: Links  # candidate -> one `_TOUCH` for each need that it covers and gate of that need
    stake: Numbers  # per gate: what its partial credit is a share of
    need_cost: Numbers  # per need: the least share of a candidate's cost that meets it
    looped: Positions  # the needs that lie on a cycle
    # A gate may set off others once it misses no more inputs than this; -1 if it feeds nothing.
    trigger: NDArray[np.int32]


def graph_of(model: Model) -> Graph:
    covers = model.covers.tocoo()
    need_cost = np.full(len(model.need_worth), np.inf)
    np.minimum.at(need_cost, covers.col, model.cost[covers.row] / _sizes(model.covers)[covers.row])
    need_cost[np.isinf(need_cost)] = model.cost.mean()

    looped, feeding = _looped(model), _sizes(model.feeds) > 0
    return Graph(
        cost=model.cost,
        need_worth=model.need_worth,
        gate_worth=model.gate_worth,
        covers=links(model.covers),
        sources=links(model.covers.T),
        inputs=links(model.inputs),
        gates=links(model.inputs.T),
        feeds=links(model.feeds),
        feeders=links(model.feeds.T),
        touches=_touches(model),
        stake=model.gate_worth.copy(),
        need_cost=need_cost,
        looped=np.flatnonzero(looped).astype(np.uint32),
        trigger=np.where(feeding, model.inputs @ looped.astype(np.int32), -1).astype(np.int32),
    )


def _touches(model: Model) -> Links:
    """Sorted by gate within a candidate. A need's worth stands at only one of its gates."""
    covers, gates = model.covers.tocoo(), csr_array(model.inputs.T)
    gated = gates[covers.col].tocoo()
    lone = np.flatnonzero(_sizes(gates)[covers.col] == 0)
    cover = np.r_[gated.row, lone]
    touches = np.zeros(len(cover), _TOUCH)
    touches["need"] = covers.col[cover]
    touches["gate"] = np.r_[gated.col, np.full(len(lone), NO_GATE)]
    touches["worth"] = model.need_worth[touches["need"]] * (np.diff(cover, prepend=-1) != 0)
    candidate = covers.row[cover].astype(np.int64)
    order = np.argsort(candidate << 32 | touches["gate"], kind="stable")
    starts = np.r_[0, np.cumsum(np.bincount(candidate, minlength=len(model.cost)))]
    return Links(starts.astype(np.uint32), touches[order])


def _sizes(matrix: csr_array) -> Indices:
    return np.diff(matrix.indptr)


def _looped(model: Model) -> Flags:
    if not model.feeds.nnz:
        return np.zeros(len(model.need_worth), bool)
    from scipy.sparse.csgraph import connected_components

    arcs = block_array([[None, model.inputs.T], [model.feeds, None]], format="csr")
    _, component = connected_components(arcs, connection="strong")
    return np.bincount(component)[component[: len(model.need_worth)]] > 1
