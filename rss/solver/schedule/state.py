"""The loss of a schedule, kept up to date as it changes. A fast copy of rss/model/outage.py.

Change it with `set_back` and then `settle`. `keep` accepts all changes since the last `keep`, and
`undo` takes them back.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Indices, Numbers
from rss.model.outage import DAY_TOLERANCE, SHARE_TOLERANCE
from rss.solver.jit import Links, helper, kernel, links, signed, span
from rss.solver.schedule.model import Model

# A cycle with shares only approaches its solution, from below. So a loss is never overstated.
_SETTLED, _ROUNDS_FOR_CYCLES = 1e-13, 1_000
LOSS, SOFT_LOSS = 0, 1  # places in `State.values`
_CHANGED, _NEEDS, _HEAD, _TAIL = range(4)  # places in `State.counts`
_AS_THEY_ARE = (
    *("days", "cost", "deadline", "back", "line", "is_shared", "gap", "stock", "latest"),
    *("need_worth", "floor", "line_worth"),
)


class Arrays(NamedTuple):
    """A `Model` as the kernels read it."""

    days: Numbers
    cost: Indices
    deadline: Numbers
    back: Numbers
    feeds: Links
    sources: Links
    share: Numbers  # per entry of `sources`
    line: Indices
    is_shared: Flags
    gap: Numbers
    stock: Numbers
    latest: Numbers
    need_worth: Numbers
    first_need: Indices  # per line, and one more
    floor: Numbers
    line_worth: Numbers
    cycle_start: Indices  # per line: the first line of its cycle, or itself
    cycle_end: Indices  # per line: one past the last line of its cycle, or 0 if it is in none


class State(NamedTuple):
    values: Numbers  # the two losses, and then `out`, `covered`, `late` and `soft_out`
    out: Numbers  # per node
    covered: Numbers  # per need: the days of its whole gap that are missing
    late: Numbers  # per need
    soft_out: Numbers  # per line: the 4-norm of its needs' late days, where `out` is their maximum
    kept: Numbers  # `values` at the last `keep`
    is_changed: Flags  # per value
    changed: Indices
    need_is_stale: Flags
    stale_needs: Indices
    line_is_stale: Flags
    stale_lines: Indices  # a ring
    counts: Indices


def arrays_of(model: Model) -> Arrays:
    model.sources.sort_indices()
    start, end = (np.searchsorted(model.cycle, model.cycle, side) for side in ("left", "right"))
    buyer = model.sources[:, len(model.back) :].tocoo()
    in_cycle = end - start > 1
    in_cycle[buyer.col[model.line[buyer.row] == buyer.col]] = True
    return Arrays(
        **{name: getattr(model, name) for name in _AS_THEY_ARE},
        feeds=links(model.feeds),
        sources=links(model.sources),
        share=model.sources.data.astype(float),
        first_need=np.searchsorted(model.line, np.arange(len(model.floor) + 1)),
        cycle_start=start,
        cycle_end=end * in_cycle,
    )


def unaided_state(model: Arrays) -> State:
    needs, lines = len(model.line), len(model.floor)
    ends = np.cumsum([2, len(model.back) + lines, needs, needs, lines])
    values = np.zeros(ends[-1])
    out, covered, late, soft_out = np.split(values, ends)[1:5]
    state = State(
        *(values, out, covered, late, soft_out),
        kept=values.copy(),
        is_changed=np.zeros(len(values), bool),
        changed=np.zeros(len(values), np.int64),
        need_is_stale=np.ones(needs, bool),
        stale_needs=np.arange(needs),
        line_is_stale=np.ones(lines, bool),
        stale_lines=np.arange(lines + 1),
        counts=np.array([0, needs, 0, lines]),
    )
    state.out[: len(model.back)] = state.kept[2 : 2 + len(model.back)] = model.back
    move_to(model, state, np.arange(len(model.days)), model.back[: len(model.days)].copy())
    return state


def loss_of(model: Arrays, state: State) -> float:
    """Summed afresh, and so free of the rounding that a long search gathers."""
    lost = state.out[len(model.back) :]
    return float((model.need_worth * state.late).sum() + (model.line_worth * lost).sum())


@kernel
def move_to(model: Arrays, state: State, jobs: Indices, finish: Numbers) -> None:
    """Let these jobs finish on these days, for good. Infinity is no help."""
    for i in range(len(jobs)):
        set_back(model, state, jobs[i], finish[i])
    settle(model, state)
    keep(state)


@helper
def set_back(model: Arrays, state: State, job: int, finish: float) -> None:
    _set_out(model, state, job, min(finish, model.back[job]))


@helper
def settle(model: Arrays, state: State) -> None:
    """Work out what follows from the changed days."""
    counts, ring = state.counts, len(state.stale_lines)
    while True:
        for i in range(counts[_NEEDS]):
            need = state.stale_needs[i]
            state.need_is_stale[need] = False
            line = model.cycle_start[model.line[need]]
            moved = _update_need(model, state, need) or model.cycle_end[line] > 0
            if moved and not state.line_is_stale[line]:
                state.line_is_stale[line] = True
                state.stale_lines[counts[_TAIL]] = line
                counts[_TAIL] = counts[_TAIL] + 1 if counts[_TAIL] + 1 < ring else 0
        counts[_NEEDS] = 0
        if counts[_HEAD] == counts[_TAIL]:
            return
        line = state.stale_lines[counts[_HEAD]]
        counts[_HEAD] = counts[_HEAD] + 1 if counts[_HEAD] + 1 < ring else 0
        state.line_is_stale[line] = False
        if not model.cycle_end[line]:
            _update_line(model, state, line)
        elif line == model.cycle_start[line]:
            _solve_cycle(model, state, line, model.cycle_end[line])


@helper
def keep(state: State) -> None:
    _copy_changes(state, state.values, state.kept)


@helper
def undo(state: State) -> None:
    _copy_changes(state, state.kept, state.values)


@helper
def change_in_loss(state: State, softness: float) -> float:
    """Since the last `keep`. A softness above 0 also rewards progress on a line's other needs."""
    exact = state.values[LOSS] - state.kept[LOSS]
    return exact + softness * (state.values[SOFT_LOSS] - state.kept[SOFT_LOSS] - exact)


@helper
def _copy_changes(state: State, source: Numbers, target: Numbers) -> None:
    target[LOSS], target[SOFT_LOSS] = source[LOSS], source[SOFT_LOSS]
    for i in range(state.counts[_CHANGED]):
        at = state.changed[i]
        target[at], state.is_changed[at] = source[at], False
    state.counts[_CHANGED] = 0


@helper
def _write(state: State, place: int, value: float) -> None:
    """`place` counts from the start of `out`."""
    at = np.uint64(place + 2)
    state.values[at] = value
    if not state.is_changed[at]:
        state.is_changed[at] = True
        state.changed[state.counts[_CHANGED]] = at
        state.counts[_CHANGED] += 1


@helper
def _set_out(model: Arrays, state: State, node: int, day: float) -> None:
    earlier = min(state.out[node], day)
    if state.out[node] == day:
        return
    _write(state, node, day)
    for entry in span(model.feeds, node):
        need = model.feeds.to[entry]
        # Where any source will do, only the first to be back matters.
        matters = earlier <= state.covered[need] or model.is_shared[need]
        matters |= model.cycle_end[model.line[need]] > 0
        if matters and not state.need_is_stale[need]:
            state.need_is_stale[need] = True
            state.stale_needs[state.counts[_NEEDS]] = need
            state.counts[_NEEDS] += 1


@helper
def _update_need(model: Arrays, state: State, need: int) -> bool:
    """Returns whether its late days have changed."""
    day = model.latest[need]
    if model.is_shared[need]:
        day = _days_of_shared_gap(model, state, need)
    else:
        for entry in span(model.sources, need):
            day = min(day, state.out[model.sources.to[entry]])
    if day == state.covered[need]:
        return False
    _write(state, len(state.out) + need, day)
    late = model.gap[need] * day - model.stock[need]
    late = late if late > DAY_TOLERANCE else 0.0
    if late == state.late[need]:
        return False
    change = model.need_worth[need] * (late - state.late[need])
    state.values[LOSS] += change
    state.values[SOFT_LOSS] += change
    _write(state, len(state.out) + len(state.late) + need, late)
    return True


@helper
def _days_of_shared_gap(model: Arrays, state: State, need: int) -> float:
    """The integral of the open part of the gap, from each return of a source to the next."""
    total = today = 0.0
    while today < model.latest[need]:
        missing, following = 1.0, model.latest[need]
        for entry in span(model.sources, need):
            out = state.out[model.sources.to[entry]]
            if out <= today:
                missing -= model.share[entry]
            else:
                following = min(following, out)
        if missing * model.gap[need] <= SHARE_TOLERANCE:
            break
        total += missing * (following - today)
        today = following
    return total


@helper
def _update_line(model: Arrays, state: State, line: int) -> None:
    out = model.floor[line]
    powers = out**4
    for need in range(model.first_need[line], model.first_need[line + 1]):
        late = state.late[np.uint64(need)]
        out = max(out, late)
        powers += (late * late) * (late * late)
    soft, node = np.sqrt(np.sqrt(powers)), len(model.back) + line
    state.values[LOSS] += model.line_worth[line] * (out - state.out[node])
    state.values[SOFT_LOSS] += model.line_worth[line] * (soft - state.soft_out[line])
    _write(state, len(state.out) + 2 * len(state.late) + line, soft)
    _set_out(model, state, node, out)


@helper
def _solve_cycle(model: Arrays, state: State, first: int, end: int) -> None:
    """The least solution: start from the floors, and let the days rise until they rest."""
    nodes = len(model.back)
    for line in range(first, end):
        state.values[LOSS] += model.line_worth[line] * (model.floor[line] - state.out[nodes + line])
        _set_out(model, state, nodes + line, model.floor[line])
    for _ in range(end - first + _ROUNDS_FOR_CYCLES):
        rising = False
        for line in range(first, end):
            before = state.out[nodes + line]
            for need in range(model.first_need[line], model.first_need[line + 1]):
                _update_need(model, state, need)
            _update_line(model, state, line)
            rising |= state.out[nodes + line] > before * (1 + _SETTLED)
        if not rising:
            break
    left = 0  # only the needs outside the cycle are still to be worked out
    for i in range(state.counts[_NEEDS]):
        need = signed(state.stale_needs[i])
        if first <= model.line[need] < end:
            state.need_is_stale[need] = False
        else:
            state.stale_needs[left] = need
            left += 1
    state.counts[_NEEDS] = left
