"""Shrink a `SelectionModel` without changing the value of its best plan.

`reduced` holds for any limit, so one reduced model serves a whole sweep. `chains.py` shrinks a
cascade further for one budget. `model.py` explains candidates, needs and gates.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import vstack

from rss.model.network import Flags, Indices
from rss.solver.jit import Links, kernel, links_of, row_entries, row_length
from rss.solver.selection.model import SelectionModel, incidence
from rss.solver.selection.params import SEARCH


def reduced(model: SelectionModel) -> SelectionModel:
    """Merge the needs that are always met together, and drop what no best plan depends on."""
    model = _without_worthless_nodes(model)
    model = _with_duplicate_needs_merged(model)
    model = model.only(_undominated_candidates(model))
    model = _with_duplicate_needs_merged(model)  # With fewer candidates, more needs are alike.
    return _with_simple_gates_folded(model)


def _without_worthless_nodes(model: SelectionModel) -> SelectionModel:
    """Drop the gates of no worth that feed nothing, then the needs of no worth that no gate has."""
    feeds_something = np.diff(model.feeds.indptr) > 0
    gates = (model.gate_worth > 0) | feeds_something
    needs = model.need_worth > 0
    needs[model.inputs[gates].indices] = True
    return model.within(needs, gates)


def _with_duplicate_needs_merged(model: SelectionModel) -> SelectionModel:
    """Make one need of all those that have the same sources, with the sum of their worths."""
    # Each source gets a random 64-bit key, and a need is known by the sum of its sources' keys.
    meets = vstack([model.covers, model.feeds], format="csr").astype(np.uint64)
    source_keys = np.random.default_rng(0).integers(2**64, size=meets.shape[0], dtype=np.uint64)
    need_keys = meets.T @ source_keys
    _, first_of_group, group = np.unique(need_keys, return_index=True, return_inverse=True)

    # The groups keep the order of their first needs, so a manufacturer's needs stay side by side.
    rank_of_group = np.argsort(np.argsort(first_of_group))
    merged_need = rank_of_group[group]
    kept = np.sort(first_of_group)
    inputs = model.inputs.tocoo()
    return replace(
        model,
        need_worth=np.bincount(merged_need, model.need_worth, len(kept)).astype(float),
        covers=model.covers[:, kept],
        inputs=incidence(inputs.row, merged_need[inputs.col], (inputs.shape[0], len(kept))),
        feeds=model.feeds[:, kept],
    )


def _with_simple_gates_folded(model: SelectionModel) -> SelectionModel:
    """Replace each gate that has one input and feeds nothing by more worth on that input."""
    has_one_input = np.diff(model.inputs.indptr) == 1
    feeds_nothing = np.diff(model.feeds.indptr) == 0
    is_simple = has_one_input & feeds_nothing
    added_worth = model.inputs[is_simple].T @ model.gate_worth[is_simple]
    return replace(
        model,
        need_worth=model.need_worth + added_worth,
        gate_worth=model.gate_worth[~is_simple],
        inputs=model.inputs[~is_simple],
        feeds=model.feeds[~is_simple],
    )


def _undominated_candidates(model: SelectionModel) -> Flags:
    """Flag the candidates that cover something, and that no other one dominates.

    A candidate dominates another if it covers all of the other's needs at no higher cost. Of two
    equal candidates, the first is kept.
    """
    need_counts = np.diff(model.covers.indptr)
    # The cheapest come first, and among them the broadest. So whoever dominates comes earlier.
    order = np.lexsort((-need_counts, model.cost))
    covers = model.covers[order]
    kept = need_counts[order] > 0
    marked_by = np.full(covers.shape[1], -1)
    _drop_dominated(links_of(covers), links_of(covers.T), kept, marked_by)
    return kept[np.argsort(order)]


@kernel
def _drop_dominated(covers: Links, sources: Links, kept: Flags, marked_by: Indices) -> None:
    """Clear the flag in `kept` of each candidate all of whose needs an earlier one covers.

    Such a rival also covers the candidate's rarest need, so only that need's sources are compared.

    Args:
        covers: From a candidate to its needs.
        sources: From a need to its candidates, in rising order.
        kept: A flag for each candidate.
        marked_by: Scratch space: for each need, the last candidate so far that covers it.
    """
    work = 0
    for candidate in range(len(kept)):
        if not kept[candidate] or work > SEARCH.dominance_work:
            continue
        rarest_need = covers.to[covers.start[candidate]]
        for entry in row_entries(covers, candidate):
            need = covers.to[entry]
            marked_by[need] = candidate
            if row_length(sources, need) < row_length(sources, rarest_need):
                rarest_need = need

        for source in row_entries(sources, rarest_need):
            rival = sources.to[source]
            if rival >= candidate:
                break
            work += 1
            if not kept[rival]:
                continue
            shared_needs = 0
            for entry in row_entries(covers, rival):
                shared_needs += marked_by[covers.to[entry]] == candidate
                work += 1
            if shared_needs == row_length(covers, candidate):
                kept[candidate] = False
                break
