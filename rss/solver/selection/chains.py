"""Shrink a cascade for one budget, by following its chains of sole sources.

A gate cannot do without the sole source of an input, nor without all that this source needs in
turn. In a deep bill of materials, that has two uses:

- It soon adds up to more than any plan can pay, so most gates can be dropped.
- Many gates come down to the same few bought parts, so they open together and can be merged. The
  gates of a cycle of sole sources always do.

Neither changes the value of a plan within the budget. `model.py` explains candidates, needs and
gates.
"""

from dataclasses import replace
from graphlib import TopologicalSorter
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.model.cycles import cycle_numbers
from rss.model.network import Flags, Indices
from rss.solver.selection.model import SelectionModel, incidence
from rss.solver.selection.params import SEARCH


class _Chains(NamedTuple):
    """The gates in groups: one gate, or several that are each other's sole sources in a cycle.

    Attributes:
        is_passed_on: For each need, whether one gate is its only source.
        group_of: For each gate, the number of its group.
        sellers_of: For each group, the other groups that are the sole source of one of its inputs.
            A group comes after all of its sellers.
    """

    is_passed_on: Flags
    group_of: Indices
    sellers_of: dict[int, list[int]]


def within_budget(model: SelectionModel, budget: int) -> SelectionModel:
    """Drop the gates of a cascade that are too dear to open, and merge those that open together."""
    if not model.has_cascade:
        return model
    most_picks = min(len(model.cost), budget // int(model.cost.min()))
    if most_picks <= SEARCH.most_picks_to_drop_gates:
        model = _with_only(model, _gates_that_may_open(model, budget))
    if not model.has_cascade:
        return model
    return _with_chains_merged(model)


def _with_only(model: SelectionModel, gates: Flags) -> SelectionModel:
    """Drop the other gates, and the needs that only they have to do with."""
    if gates.all():
        return model
    needs = np.zeros(len(model.need_worth), bool)
    for matrix in (model.covers, model.feeds[gates], model.inputs[gates]):
        needs[matrix.indices] = True
    return model.within(needs, gates)


def _source_counts(matrix: csr_array) -> Indices:
    """Return how many rows of `covers` or of `feeds` meet each need."""
    return np.bincount(matrix.indices, minlength=matrix.shape[1])


def _columns_by_row(matrix: csr_array) -> list[list[int]]:
    """Return the columns of each row's entries."""
    columns = matrix.indices.tolist()
    return [columns[start:end] for start, end in pairwise(matrix.indptr.tolist())]


def _by_group(matrix: csr_array, group_of: Indices) -> list[list[int]]:
    """Return, for each group, the columns in which any of its gates has an entry."""
    entries = matrix.tocoo()
    shape = (int(group_of.max()) + 1, matrix.shape[1])
    return _columns_by_row(incidence(group_of[entries.row], entries.col, shape))


def _chains_of(model: SelectionModel) -> _Chains:
    """Find out which gates rely on which."""
    is_passed_on = (_source_counts(model.covers) == 0) & (_source_counts(model.feeds) == 1)
    relies_on = (model.inputs[:, is_passed_on] @ model.feeds[:, is_passed_on].T).tocoo()
    group_of = cycle_numbers(len(model.gate_worth), relies_on.row, relies_on.col)
    buyers = group_of[relies_on.row]
    sellers = group_of[relies_on.col]
    is_other = buyers != sellers
    group_count = int(group_of.max()) + 1
    links = incidence(buyers[is_other], sellers[is_other], (group_count, group_count))
    sellers_of = dict(enumerate(_columns_by_row(links)))
    in_order = TopologicalSorter(sellers_of).static_order()
    return _Chains(is_passed_on, group_of, {group: sellers_of[group] for group in in_order})


def _gates_that_may_open(model: SelectionModel, budget: int) -> Flags:
    """Flag each gate, unless the candidates that it cannot do without cost more than the budget."""
    chains = _chains_of(model)
    has_one_candidate = (_source_counts(model.covers) == 1) & (_source_counts(model.feeds) == 0)
    relies_on = model.inputs[:, has_one_candidate] @ model.covers[:, has_one_candidate].T
    own_candidates = _by_group(relies_on, chains.group_of)
    cost = model.cost.tolist()

    required: dict[int, set[int]] = {}  # Only for the groups that may open.
    for group, sellers in chains.sellers_of.items():
        if not all(seller in required for seller in sellers):
            continue
        picks = set(own_candidates[group])
        for seller in sellers:
            picks |= required[seller]
        if sum(cost[pick] for pick in picks) <= budget:
            required[group] = picks
    return np.isin(chains.group_of, list(required))


def _with_chains_merged(model: SelectionModel) -> SelectionModel:
    """Give each gate the needs at the ends of its chains as inputs, and merge the equal gates.

    The worth of a need that was passed on goes to its gate. The model stays as it is unless this
    leaves it with fewer links.
    """
    chains = _chains_of(model)
    is_kept = ~chains.is_passed_on
    ends_of_group = _needs_at_the_ends(model, chains)
    if ends_of_group is None:
        return model
    number_of = {ends: number for number, ends in enumerate(dict.fromkeys(ends_of_group))}
    input_counts = [len(ends) for ends in number_of]
    feeds = model.feeds[:, is_kept].tocoo()
    if sum(input_counts) + feeds.nnz >= model.inputs.nnz + model.feeds.nnz:
        return model

    merged_gate = np.array([number_of[ends] for ends in ends_of_group])[chains.group_of]
    shape = (len(number_of), int(is_kept.sum()))
    input_gates = np.repeat(np.arange(len(number_of)), input_counts)
    input_needs = np.fromiter(chain.from_iterable(number_of), np.int64)
    worth_passed_on = model.feeds @ np.where(is_kept, 0, model.need_worth)
    return replace(
        model,
        need_worth=model.need_worth[is_kept],
        gate_worth=np.bincount(merged_gate, model.gate_worth + worth_passed_on).astype(float),
        covers=model.covers[:, is_kept],
        inputs=incidence(input_gates, input_needs, shape),
        feeds=incidence(merged_gate[feeds.row], feeds.col, shape),
    )


def _needs_at_the_ends(model: SelectionModel, chains: _Chains) -> list[frozenset[int]] | None:
    """Return the needs at the ends of each group's chains, or None if they are too many to list.

    A need is given by its position among those that are not passed on.
    """
    own_inputs = _by_group(model.inputs[:, ~chains.is_passed_on], chains.group_of)
    ends_of_group = [frozenset(inputs) for inputs in own_inputs]
    work_left = SEARCH.chain_work * model.size
    for group, sellers in chains.sellers_of.items():
        ends_of_sellers = [ends_of_group[seller] for seller in sellers]
        ends_of_group[group] = ends_of_group[group].union(*ends_of_sellers)
        work_left -= len(ends_of_group[group])
        if work_left < 0:
            return None
    return ends_of_group
