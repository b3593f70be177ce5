"""Shrink a model without changing the value of its best plan under any limit."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from rss.model.network import Flags, Indices
from rss.solver.jit import Links, kernel, length, links, span
from rss.solver.selection.model import Model, incidence
from rss.solver.selection.params import SEARCH


def reduced(model: Model) -> Model:
    """Duplicate needs merged, and dominated candidates and whatever is worthless dropped."""
    model = _merge_duplicates(_drop_worthless(model))
    return _fold_simple_gates(_merge_duplicates(model.only(_undominated(model))))


def _drop_worthless(model: Model) -> Model:
    gates = (model.gate_worth > 0) | (np.diff(model.feeds.indptr) > 0)
    needs = model.need_worth > 0
    needs[model.inputs[gates].indices] = True
    return model.within(needs, gates)


def _merge_duplicates(model: Model) -> Model:
    """Needs with the same sources are met together. Sums of random 64-bit keys tell them apart."""
    sources = vstack([model.covers, model.feeds], format="csr").astype(np.uint64)
    keys = np.random.default_rng(0).integers(2**64, size=sources.shape[0], dtype=np.uint64)
    _, first, duplicate = np.unique(sources.T @ keys, return_index=True, return_inverse=True)
    merged = np.argsort(np.argsort(first))[duplicate]  # keeps a manufacturer's needs side by side
    first.sort()
    inputs = model.inputs.tocoo()
    return replace(
        model,
        need_worth=np.bincount(merged, model.need_worth, len(first)).astype(float),
        covers=model.covers[:, first],
        inputs=incidence(inputs.row, merged[inputs.col], (inputs.shape[0], len(first))),
        feeds=model.feeds[:, first],
    )


def _fold_simple_gates(model: Model) -> Model:
    """A gate with one input that feeds nothing is just more worth on that input."""
    simple = (np.diff(model.inputs.indptr) == 1) & (np.diff(model.feeds.indptr) == 0)
    return replace(
        model,
        need_worth=model.need_worth + model.inputs[simple].T @ model.gate_worth[simple],
        gate_worth=model.gate_worth[~simple],
        inputs=model.inputs[~simple],
        feeds=model.feeds[~simple],
    )


def _undominated(model: Model) -> Flags:
    """The candidates for which no other covers all that they cover at no higher cost."""
    sizes = np.diff(model.covers.indptr)
    order = np.lexsort((-sizes, model.cost))  # whoever dominates comes first
    covers: csr_array = model.covers[order]
    kept = sizes[order] > 0
    _drop_dominated(links(covers), links(covers.T), kept, np.full(covers.shape[1], -1))
    return kept[np.argsort(order)]


@kernel
def _drop_dominated(covers: Links, sources: Links, kept: Flags, marked_by: Indices) -> None:
    """Whoever dominates a candidate also covers its rarest need, so only those are compared."""
    work = 0
    for candidate in range(len(kept)):
        if not kept[candidate] or work > SEARCH.dominance_work:
            continue
        rarest = covers.to[covers.start[candidate]]
        for entry in span(covers, candidate):
            marked_by[covers.to[entry]] = candidate
            if length(sources, covers.to[entry]) < length(sources, rarest):
                rarest = covers.to[entry]
        for source in span(sources, rarest):
            rival = sources.to[source]
            if rival >= candidate:
                break
            work += 1
            if kept[rival]:
                shared = 0
                for entry in span(covers, rival):
                    shared += marked_by[covers.to[entry]] == candidate
                    work += 1
                if shared == length(covers, candidate):
                    kept[candidate] = False
                    break
