"""Shrink a model without changing the value of its best plan."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from rss.model.network import Flags, Indices
from rss.solver.jit import Links, kernel, length, links, span
from rss.solver.selection.model import Model, incidence
from rss.solver.selection.params import SEARCH


def reduced(model: Model) -> Model:
    """For any limit: duplicate needs merged, and what is dominated or worthless dropped."""
    model = _merge_duplicates(_drop_worthless(model))
    return _fold_simple_gates(_merge_duplicates(model.only(_undominated(model))))


def within_reach(model: Model, budget: int) -> Model:
    """A cascade without the gates that cannot open within the budget, and what only they feed.

    A gate cannot do without the sole source of an input, nor without all that this source needs.
    In a deep bill of materials, that soon adds up to more than any plan can pay.
    """
    if (
        not model.feeds.nnz
        or min(len(model.cost), budget // int(model.cost.min())) > SEARCH.most_reach
    ):
        return model
    from scipy.sparse.csgraph import connected_components

    candidates, cost = len(model.cost), model.cost.tolist()
    sources = vstack([model.covers, model.feeds], format="csr")
    is_sole = np.bincount(sources.indices, minlength=sources.shape[1]) == 1
    # Gates x the candidates and gates that they cannot do without.
    relies_on = csr_array(model.inputs[:, is_sole] @ sources[:, is_sole].T)
    start, to = relies_on.indptr.tolist(), relies_on.indices.tolist()
    # Per node, candidates that it needs, or None if those cost too much. Any subset is true, so
    # the order of the gates decides only how much is found. Components come suppliers first.
    needed: list[set[int] | None] = [{candidate} for candidate in range(candidates)]
    needed += [set()] * len(model.gate_worth)
    _, component = connected_components(relies_on[:, candidates:], connection="strong")
    for gate in np.argsort(component, kind="stable").tolist():
        parts = [needed[node] for node in to[start[gate] : start[gate + 1]]]
        union = None if None in parts else set[int]().union(*filter(None, parts))
        affordable = union is not None and sum(cost[pick] for pick in union) <= budget
        needed[candidates + gate] = union if affordable else None
    gates = np.array([picks is not None for picks in needed[candidates:]])
    if gates.all():
        return model
    needs = np.zeros(len(model.need_worth), bool)
    for matrix in (model.covers, model.feeds[gates], model.inputs[gates]):
        needs[matrix.indices] = True
    return model.within(needs, gates)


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
