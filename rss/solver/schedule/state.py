"""The loss of a schedule, kept up to date as its days change.

This is a fast copy of the rule in `rss.model.outage`: it follows only what a change reaches. A test
holds the two equal. `model.py` explains jobs, needs, lines and nodes. A move goes like this:

    set_finish(arrays, state, job, day)      # for each job whose day changes
    settle(arrays, state)                    # work out what follows
    change = change_in_loss(state, softness)
    keep(state) or undo(state)

Beside the true loss there is a *soft* one, in which a line counts the 4-norm of its needs' late
days in place of their maximum. It shows a search the progress on a line's second latest need, which
the true loss hides. There a line counts by its `soft_worth`.
"""

from typing import NamedTuple

import numpy as np

from rss.model.cycles import RISES_BEFORE_SOLVING
from rss.model.network import Flags, Indices, Numbers
from rss.model.outage import DAY_TOLERANCE
from rss.model.transit import SHARE_TOLERANCE
from rss.solver.jit import Links, Records, helper, kernel, links_of, row_entries, signed
from rss.solver.schedule.cycles import MOST_LINES, CycleSpace, solve_cycle, space_for_cycles
from rss.solver.schedule.model import ScheduleModel

# The first places in `ScheduleState.values`.
LOSS = 0
_SOFT_LOSS = 1
_LOSSES = 2

_SETTLED = 1e-13  # a line whose days rise by a smaller part of themselves is at rest
# Solving a cycle takes the longer the more lines it has. So for every so many of them, one more
# plain round is tried first.
_LINES_PER_ROUND = 8
# A cycle that is too long to be solved gets so many rounds more than it has lines. Its days rise
# from below, so stopping early never overstates a loss.
_ROUNDS_FOR_LONG_CYCLES = 1_000

_COUNTS = np.dtype(
    [
        ("changed", "i8"),  # The length of the list `changed`.
        ("stale_needs", "i8"),  # The length of the list `stale_needs`.
        ("head", "i8"),  # Where the ring `stale_lines` is read next.
        ("tail", "i8"),  # Where it is written next.
    ]
)


class ScheduleArrays(NamedTuple):
    """A `ScheduleModel` as compiled code reads it. Fields not explained here are the model's own.

    Attributes:
        feeds: From a node to the needs whose source it is.
        sources: From a need to its source nodes.
        share: For each entry of `sources`, the share of the gap that it closes.
        is_in_transit: For each need, whether any of its sources has a `delay`.
        is_plain: For each need, whether it is neither in transit nor shared.
        soft_worth: For each line, its worth in the soft loss. As a rule that is `line_worth`.
        first_need: Line n has the needs from `first_need[n]` up to `first_need[n + 1]`.
        cycle_start: For each line, the first line of its cycle, or itself if it is on none.
        cycle_end: For each line, one past the last line of its cycle, or 0 if it is on none.
        cycles: What each state copies, to solve cycles in.
    """

    days: Numbers
    cost: Indices
    price: Numbers
    deadline: Numbers
    back: Numbers
    feeds: Links
    sources: Links
    share: Numbers
    delay: Numbers
    flows_until: Numbers
    line: Indices
    is_shared: Flags
    is_in_transit: Flags
    is_plain: Flags
    gap: Numbers
    stock: Numbers
    latest: Numbers
    need_worth: Numbers
    first_need: Indices
    floor: Numbers
    line_worth: Numbers
    soft_worth: Numbers
    cycle_start: Indices
    cycle_end: Indices
    cycles: CycleSpace


class ScheduleState(NamedTuple):
    """The days that follow from a schedule, with a record of changes so that they can be undone.

    Attributes:
        values: Every number that a move can change: the loss, the soft loss, and then the next five
            arrays, which are views of this one. The losses leave out the model's `fixed_loss`.
        out: For each node, the day until which it is out.
        gap_days: For each need, its shortage, as days for which its whole gap is open.
        late: For each need, the days by which the shortage outlasts its stock.
        soft_out: For each line, the 4-norm of its floor and of its needs' late days.
        paid: For each job, its price if it is done, and else 0.
        kept: `values` as they were at the last `keep`.
        is_changed: For each place in `values`, whether it is in the list `changed`.
        changed: The places in `values` that were written since the last `keep`.
        need_is_stale: For each need, whether it is in the list `stale_needs`.
        stale_needs: The needs that have to be worked out again.
        line_is_stale: For each line, whether it is in `stale_lines`.
        stale_lines: The lines that have to be worked out again, as a queue in a ring.
        counts: One record, with the fields of `_COUNTS`.
        cycles: Room to solve cycles in.
    """

    values: Numbers
    out: Numbers
    gap_days: Numbers
    late: Numbers
    soft_out: Numbers
    paid: Numbers
    kept: Numbers
    is_changed: Flags
    changed: Indices
    need_is_stale: Flags
    stale_needs: Indices
    line_is_stale: Flags
    stale_lines: Indices
    counts: Records
    cycles: CycleSpace


def arrays_of(model: ScheduleModel) -> ScheduleArrays:
    """Lay a model out for compiled code."""
    cycle_start = np.searchsorted(model.cycle, model.cycle, "left")
    cycle_end = np.searchsorted(model.cycle, model.cycle, "right")
    is_on_cycle = cycle_end - cycle_start > 1
    from_lines = model.sources[:, model.first_line :].tocoo()
    supplies_itself = model.line[from_lines.row] == from_lines.col
    is_on_cycle[from_lines.col[supplies_itself]] = True
    longest_cycle = int((cycle_end - cycle_start)[is_on_cycle].max(initial=0))
    is_in_transit = model.needs_with(model.delay > 0)
    return ScheduleArrays(
        days=model.days,
        cost=model.cost,
        price=model.price,
        deadline=model.deadline,
        back=model.back,
        feeds=links_of(model.feeds),
        sources=links_of(model.sources),
        share=model.sources.data.astype(float),
        delay=model.delay,
        flows_until=model.flows_until,
        line=model.line,
        is_shared=model.is_shared,
        is_in_transit=is_in_transit,
        is_plain=~is_in_transit & ~model.is_shared,
        gap=model.gap,
        stock=model.stock,
        latest=model.latest,
        need_worth=model.need_worth,
        first_need=np.searchsorted(model.line, np.arange(len(model.floor) + 1)),
        floor=model.floor,
        line_worth=model.line_worth,
        soft_worth=model.line_worth,
        cycle_start=cycle_start,
        cycle_end=np.where(is_on_cycle, cycle_end, 0),
        cycles=space_for_cycles(model, longest_cycle),
    )


def unaided_state(arrays: ScheduleArrays) -> ScheduleState:
    """Return a new state in which nobody is helped."""
    supplier_count = len(arrays.back)
    need_count = len(arrays.line)
    line_count = len(arrays.floor)
    node_count = supplier_count + line_count
    ends = np.cumsum([_LOSSES, node_count, need_count, need_count, line_count, len(arrays.days)])
    values = np.zeros(ends[-1])
    _, out, gap_days, late, soft_out, paid = np.split(values, ends[:-1])
    out[:supplier_count] = arrays.back

    # Every need and every line starts out stale, so that settling works out all the rest.
    counts = np.zeros(1, _COUNTS)
    counts["stale_needs"] = need_count
    counts["tail"] = line_count
    state = ScheduleState(
        values=values,
        out=out,
        gap_days=gap_days,
        late=late,
        soft_out=soft_out,
        paid=paid,
        kept=values.copy(),
        is_changed=np.zeros(len(values), bool),
        changed=np.zeros(len(values), np.int64),
        need_is_stale=np.ones(need_count, bool),
        stale_needs=np.arange(need_count),
        line_is_stale=np.ones(line_count, bool),
        stale_lines=np.arange(line_count + 1),
        counts=counts,
        cycles=arrays.cycles.copy(),
    )
    move_to(arrays, state, np.empty(0, np.int64), np.empty(0))
    return state


def loss_of(arrays: ScheduleArrays, state: ScheduleState) -> float:
    """Sum the loss afresh, free of the rounding that gathers in `values` during a long search."""
    lines_out = state.out[len(arrays.back) :]
    of_days = (arrays.need_worth * state.late).sum() + (arrays.line_worth * lines_out).sum()
    return float(of_days + state.paid.sum())


@kernel
def move_to(arrays: ScheduleArrays, state: ScheduleState, jobs: Indices, finish: Numbers) -> None:
    """Let these jobs finish on these days, and keep the result. Infinity means no help."""
    for position in range(len(jobs)):
        set_finish(arrays, state, jobs[position], finish[position])
    settle(arrays, state)
    keep(state)


@helper
def set_finish(arrays: ScheduleArrays, state: ScheduleState, job: int, finish: float) -> None:
    """Let a job finish on this day. A supplier that is back sooner by itself keeps its own day."""
    set_day_unpaid(arrays, state, job, finish)
    paid = arrays.price[job] if finish < np.inf else 0.0
    if paid != state.paid[job]:
        state.values[LOSS] += paid - state.paid[job]
        state.values[_SOFT_LOSS] += paid - state.paid[job]
        paid_offset = len(state.values) - _LOSSES - len(state.paid)
        _write(state, paid_offset + job, paid)


@helper
def set_day_unpaid(arrays: ScheduleArrays, state: ScheduleState, job: int, finish: float) -> None:
    """Do as `set_finish` does, but leave the job's price out of the loss."""
    _set_out(arrays, state, job, min(finish, arrays.back[job]))


@helper
def settle(arrays: ScheduleArrays, state: ScheduleState) -> None:
    """Work out the stale needs and then one stale line, in turns, until nothing is stale.

    A line may make further needs stale, in the next tier. A cycle of lines is worked out as a
    whole, and its first line stands for it in the queue.
    """
    counts = state.counts[0]
    ring_size = len(state.stale_lines)
    while True:
        for position in range(counts.stale_needs):
            need = state.stale_needs[position]
            state.need_is_stale[need] = False
            line = arrays.cycle_start[arrays.line[need]]
            line_may_change = _update_need(arrays, state, need) or arrays.cycle_end[line] > 0
            if line_may_change and not state.line_is_stale[line]:
                state.line_is_stale[line] = True
                state.stale_lines[counts.tail] = line
                counts.tail = counts.tail + 1 if counts.tail + 1 < ring_size else 0
        counts.stale_needs = 0

        if counts.head == counts.tail:
            return
        line = state.stale_lines[counts.head]
        counts.head = counts.head + 1 if counts.head + 1 < ring_size else 0
        state.line_is_stale[line] = False
        if not arrays.cycle_end[line]:
            _update_line(arrays, state, line)
        elif line == arrays.cycle_start[line]:
            _update_cycle(arrays, state, line, arrays.cycle_end[line])


@helper
def keep(state: ScheduleState) -> None:
    """Accept all changes since the last `keep`."""
    _copy_changes(state, state.values, state.kept)


@helper
def undo(state: ScheduleState) -> None:
    """Take back all changes since the last `keep`."""
    _copy_changes(state, state.kept, state.values)


@helper
def change_in_loss(state: ScheduleState, softness: float) -> float:
    """Return the change since the last `keep`: true at a softness of 0, and soft at one of 1."""
    true_change = state.values[LOSS] - state.kept[LOSS]
    soft_change = state.values[_SOFT_LOSS] - state.kept[_SOFT_LOSS]
    return true_change + softness * (soft_change - true_change)


@helper
def _copy_changes(state: ScheduleState, source: Numbers, target: Numbers) -> None:
    """Copy the losses and each changed value, and empty the list of changes."""
    counts = state.counts[0]
    target[LOSS] = source[LOSS]
    target[_SOFT_LOSS] = source[_SOFT_LOSS]
    for position in range(counts.changed):
        place = state.changed[position]
        target[place] = source[place]
        state.is_changed[place] = False
    counts.changed = 0


@helper
def _write(state: ScheduleState, offset: int, value: float) -> None:
    """Set the value that lies `offset` places after the start of `out`, and list it as changed."""
    counts = state.counts[0]
    place = np.uint64(_LOSSES + offset)
    state.values[place] = value
    if not state.is_changed[place]:
        state.is_changed[place] = True
        state.changed[counts.changed] = place
        counts.changed += 1


@helper
def _set_out(arrays: ScheduleArrays, state: ScheduleState, node: int, day: float) -> None:
    """Let a node be out until this day, and mark the needs to which that may matter as stale."""
    earlier_day = min(state.out[node], day)
    if state.out[node] == day:
        return
    _write(state, node, day)
    counts = state.counts[0]
    for entry in row_entries(arrays.feeds, node):
        need = arrays.feeds.to[entry]
        # Where any one source will do, only the first to be back matters.
        matters = earlier_day <= state.gap_days[need] or arrays.is_shared[need]
        matters |= arrays.cycle_end[arrays.line[need]] > 0
        if matters and not state.need_is_stale[need]:
            state.need_is_stale[need] = True
            state.stale_needs[counts.stale_needs] = need
            counts.stale_needs += 1


@helper
def _update_need(arrays: ScheduleArrays, state: ScheduleState, need: int) -> bool:
    """Work out a need from its sources' days, and return whether its late days have changed."""
    gap_days = arrays.latest[need]
    if arrays.is_plain[need]:
        for entry in row_entries(arrays.sources, need):
            gap_days = min(gap_days, state.out[arrays.sources.to[entry]])
    elif arrays.is_in_transit[need]:
        gap_days = _gap_days_in_transit(arrays, state, need)
    else:
        gap_days = _gap_days_with_shares(arrays, state, need)
    if gap_days == state.gap_days[need]:
        return False
    gap_days_offset = len(state.out)
    _write(state, gap_days_offset + need, gap_days)

    late = arrays.gap[need] * gap_days - arrays.stock[need]
    late = late if late > DAY_TOLERANCE else 0.0
    if late == state.late[need]:
        return False
    change = arrays.need_worth[need] * (late - state.late[need])
    state.values[LOSS] += change
    state.values[_SOFT_LOSS] += change
    late_offset = gap_days_offset + len(state.gap_days)
    _write(state, late_offset + need, late)
    return True


@helper
def _gap_days_with_shares(arrays: ScheduleArrays, state: ScheduleState, need: int) -> float:
    """Add up the open share of a need's gap, from each return of a source to the next.

    If one source closes half the gap on day 4, and another the rest on day 10, that makes
    1 x 4 + 0.5 x 6 = 7 days.
    """
    total = 0.0
    today = 0.0
    while today < arrays.latest[need]:
        open_share = 1.0
        next_return = arrays.latest[need]
        for entry in row_entries(arrays.sources, need):
            out = state.out[arrays.sources.to[entry]]
            if out <= today:
                open_share -= arrays.share[entry]
            else:
                next_return = min(next_return, out)
        if open_share * arrays.gap[need] <= SHARE_TOLERANCE:
            break
        total += open_share * (next_return - today)
        today = next_return
    return total


@helper
def _gap_days_in_transit(arrays: ScheduleArrays, state: ScheduleState, need: int) -> float:
    """Do as `_gap_days_with_shares` does, for goods that take days to arrive.

    What was under way may keep the gap closed at first, so a closed gap may still open.
    """
    total = 0.0
    today = 0.0
    while today < arrays.latest[need]:
        open_share = 1.0
        next_change = arrays.latest[need]
        may_widen = False
        for entry in row_entries(arrays.sources, need):
            resumes = state.out[arrays.sources.to[entry]] + arrays.delay[entry]
            if resumes <= today:
                open_share -= arrays.share[entry]
            elif today < arrays.flows_until[entry]:
                open_share -= arrays.share[entry]
                next_change = min(next_change, arrays.flows_until[entry])
                may_widen = True
            else:
                next_change = min(next_change, resumes)
        if open_share * arrays.gap[need] > SHARE_TOLERANCE:
            total += open_share * (next_change - today)
        elif not may_widen:
            break
        today = next_change
    return total


@helper
def _update_line(arrays: ScheduleArrays, state: ScheduleState, line: int) -> None:
    """Work out for how long a line is out, from its needs' late days."""
    out = arrays.floor[line]
    fourth_powers = out**4
    for need in range(arrays.first_need[line], arrays.first_need[line + 1]):
        late = state.late[np.uint64(need)]
        out = max(out, late)
        fourth_powers += (late * late) * (late * late)
    soft_out = np.sqrt(np.sqrt(fourth_powers))

    state.values[_SOFT_LOSS] += arrays.soft_worth[line] * (soft_out - state.soft_out[line])
    soft_out_offset = len(state.out) + 2 * len(state.late)
    _write(state, soft_out_offset + line, soft_out)
    _set_line_out(arrays, state, line, out)


@helper
def _set_line_out(arrays: ScheduleArrays, state: ScheduleState, line: int, day: float) -> None:
    """Let a line be out until this day, and count that in the true loss."""
    node = len(arrays.back) + line
    state.values[LOSS] += arrays.line_worth[line] * (day - state.out[node])
    _set_out(arrays, state, node, day)


@helper
def _update_cycle(arrays: ScheduleArrays, state: ScheduleState, first: int, end: int) -> None:
    """Work out the lines from `first` up to `end`, which supply each other.

    Lines must not keep each other waiting for no other reason. So their days start again from their
    floors. If they have not come to rest after some rounds, the cycle is solved as a whole.
    """
    for line in range(first, end):
        _set_line_out(arrays, state, line, arrays.floor[line])

    lines = end - first
    last_plain_round = RISES_BEFORE_SOLVING + lines // _LINES_PER_ROUND
    is_solved = False
    for this_round in range(lines + _ROUNDS_FOR_LONG_CYCLES):
        is_rising = False
        for line in range(first, end):
            node = len(arrays.back) + line
            out_before = state.out[node]
            for need in range(arrays.first_need[line], arrays.first_need[line + 1]):
                _update_need(arrays, state, need)
            _update_line(arrays, state, line)
            is_rising |= state.out[node] > out_before * (1 + _SETTLED)
        if is_solved or not is_rising:
            break
        if this_round == last_plain_round and lines <= MOST_LINES:
            solve_cycle(state.cycles, state.out, first, end)
            for line in range(first, end):
                _set_line_out(arrays, state, line, state.cycles.lines[line].lost)
            is_solved = True  # One more round works out the needs.

    # Of the needs that have become stale, only those outside the cycle are yet to be worked out.
    counts = state.counts[0]
    still_stale = 0
    for position in range(counts.stale_needs):
        need = signed(state.stale_needs[position])
        if first <= arrays.line[need] < end:
            state.need_is_stale[need] = False
        else:
            state.stale_needs[still_stale] = need
            still_stale += 1
    counts.stale_needs = still_stale
