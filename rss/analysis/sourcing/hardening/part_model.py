"""Model the damage of all scenarios by parts, so that the selection search can undo some of it.

A *hurdle* is one late part in one scenario. It has the effect that `part_effects.py` gives, until
one of its *cures* is chosen. A cure is a candidate. A candidate that fails too, but is back sooner,
only lessens the effect. So a part may have several hurdles, each lower and with fewer cures than
the last.

Each loss is as high as the highest hurdle that is left. In the model of the selection search, a
need is a set of cures. A gate takes the needs of the highest few hurdles of one loss, and is worth
the days down to the next. Equal needs and equal gates of all scenarios and all sales become one.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.sourcing.hardening.part_effects import OBJECTIVE, Effect
from rss.model.network import Indices, Numbers
from rss.solver.selection.model import SelectionModel, incidence, on_grid

Cures = frozenset[int]  # candidates, by any numbers
Gate = frozenset[Cures]  # it opens if one candidate of each set is chosen


class Hurdle(NamedTuple):
    """What one late part costs in one scenario, until one of some candidates is chosen."""

    part: int
    effect: int  # its position in a list of effects
    cures: Cures


class HurdleGates(NamedTuple):
    """The gates of all scenarios."""

    worth: dict[Gate, Numbers]  # as a mean over the scenarios, by the columns of the losses' worth
    whole_loss: float  # of the mean objective, with no new source


def gates_of(
    scenarios: Sequence[Sequence[Hurdle]],
    weights: Numbers,
    effects: Sequence[Effect],
    worth: Numbers,
    most_sources: int,
) -> HurdleGates:
    """Turn hurdles into gates.

    Args:
        scenarios: The hurdles of each. Those of one part stand together, the highest first.
        weights: How much each scenario counts.
        effects: What the hurdles refer to.
        worth: What a day of each loss costs, as `PartEffects` gives it.
        most_sources: How many sources may be added. Gates that need more are left out.
    """
    days, worth = _with_equal_losses_merged(effects, worth)
    gate_worth: dict[Gate, Numbers] = defaultdict(lambda: np.zeros(worth.shape[1]))
    whole_loss = 0.0
    for hurdles, weight in zip(scenarios, weights.tolist(), strict=True):
        if not hurdles:
            continue
        heights = days[[hurdle.effect for hurdle in hurdles]].toarray()
        is_hit = heights.any(axis=0)
        heights = heights[:, is_hit]
        hit_worth = weight * worth[is_hit]
        whole_loss += float(heights.max(axis=0) @ hit_worth[:, OBJECTIVE])
        for gate, saved in _gates_in(hurdles, heights, hit_worth, most_sources):
            gate_worth[gate] += saved
    return HurdleGates(dict(gate_worth), whole_loss)


def _with_equal_losses_merged(
    effects: Sequence[Effect], worth: Numbers
) -> tuple[csr_array, Numbers]:
    """Return effects x losses in days, and the losses' worth, with one column for equal losses.

    The sales of 28,000 cars that are built in 104 ways become 104 losses.
    """
    starts = np.cumsum([0, *(len(effect.losses) for effect in effects)])
    losses = np.concatenate([np.empty(0, np.int64), *(effect.losses for effect in effects)])
    values = np.concatenate([np.empty(0), *(effect.days for effect in effects)])
    days = csr_array((values, losses, starts), shape=(len(effects), len(worth)))
    # Two columns that differ anywhere differ in a sum with random factors.
    signature = np.random.default_rng(0).random(len(effects)) @ days
    _, first, merged = np.unique(signature, return_index=True, return_inverse=True)
    merged_worth = np.zeros((len(first), worth.shape[1]))
    np.add.at(merged_worth, merged, worth)
    return days[:, first], merged_worth


def _gates_in(
    hurdles: Sequence[Hurdle], heights: Numbers, worth: Numbers, most_sources: int
) -> Iterator[tuple[Gate, Numbers]]:
    """Yield the gates of one scenario with their worth. `heights` is hurdles x losses, in days."""
    # In each of these arrays, row i is about a loss's highest i + 1 hurdles.
    order = np.argsort(-heights, axis=0, kind="stable")
    days_saved = -np.diff(np.take_along_axis(heights, order, axis=0), axis=0, append=0)
    parts = np.array([hurdle.part for hurdle in hurdles])
    is_first_of_part = np.append(True, parts[1:] != parts[:-1])
    sources_needed = np.cumsum(is_first_of_part[order], axis=0)
    has_cure = np.array([bool(hurdle.cures) for hurdle in hurdles])
    all_have_cures = np.logical_and.accumulate(has_cure[order], axis=0)
    depth, loss = np.nonzero((days_saved > 0) & all_have_cures & (sources_needed <= most_sources))

    # A sum of random numbers names a set of hurdles, whatever their order.
    tags = np.random.default_rng(0).integers(2**63, size=len(hurdles), dtype=np.uint64)
    names = np.cumsum(tags[order], axis=0)[depth, loss]
    _, first, gate_of = np.unique(names, return_index=True, return_inverse=True)
    saved = np.zeros((len(first), worth.shape[1]))
    np.add.at(saved, gate_of, days_saved[depth, loss, None] * worth[loss])
    for gate, entry in enumerate(first.tolist()):
        highest = order[: depth[entry] + 1, loss[entry]]
        yield frozenset(hurdles[hurdle].cures for hurdle in highest.tolist()), saved[gate]


def selection_model(gates: HurdleGates) -> SelectionModel:
    """Lay gates out for the search. Each candidate costs 1."""
    worth = {gate: saved[OBJECTIVE] for gate, saved in gates.worth.items() if saved[OBJECTIVE] > 0}
    needs = sorted({cures for gate in worth for cures in gate}, key=sorted)
    candidates = sorted({candidate for cures in needs for candidate in cures})
    nothing = np.empty(0, np.int64)
    return SelectionModel(
        suppliers=np.array(candidates, np.int64),
        cost=np.ones(len(candidates), np.int64),
        need_worth=np.zeros(len(needs)),
        gate_worth=on_grid(np.array(list(worth.values())), len(worth)),
        covers=csr_array(_members(needs, candidates).T),
        inputs=_members(list(worth), needs),
        feeds=incidence(nothing, nothing, (len(worth), len(needs))),
    )


def _members(sets: Sequence[Iterable[object]], members: Sequence[object]) -> csr_array:
    """Return sets x members, which is True where the set holds the member."""
    position = {member: place for place, member in enumerate(members)}
    pairs = [(row, position[member]) for row, held in enumerate(sets) for member in held]
    rows, columns = np.array(pairs, np.int64).reshape(-1, 2).T
    return incidence(rows, columns, (len(sets), len(members)))


def value_in(model: SelectionModel, picks: Indices | list[int]) -> float:
    """Return the worth of the gates that some candidates open in such a model."""
    is_met = np.isin(model.suppliers, picks) @ model.covers
    lacks_an_input = model.inputs @ ~is_met
    return float(model.gate_worth[~lacks_an_input].sum())
