"""The Lagrangian relaxation behind the bound. For any prices, its value is at most any loss.

`model.py` explains jobs, needs and lines, and `bound.py` searches for good prices.

**The inequalities.** Each need has a *price curve* P(t) that falls to 0 at its `latest` day. If its
line is out for x days, then some source of the need is back by day u = (x + stock) / gap, or else
`latest` has come. So in every schedule

    P(u) <= sum over the need's sources of P(the day until which the source is out).

A need with partial shares has a second, convex curve. For that, Jensen's inequality gives the same
with each source weighted by its share. The teams have a curve too: a job from day a to day b pays
P(a) - P(b), and all jobs together pay at most teams x P(0). The budget has a single price.

Where goods take days to arrive, a source counts as out until its `delay` has passed too. What still
flows after it has stopped counts as stock, at the most that it could be worth.

**The relaxation.** Adding each left side less its right side to the loss cannot raise it. The sum
then falls apart into one function of one day for each job and each line. These are the *choosers*.
Each chooses the day at which its function is least, and the sum of those values is the bound. The
curves are piecewise linear, so each function is least at one of its kinks. Those days are the
chooser's *options*, and no day is ever rounded.

**How a curve is held.** It may bend at some days, its *knots*. The *prices* are its drops from each
knot to the next. The same curve is the sum, over its knots, of bend x max(0, knot - t).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Flags, Indices, Numbers, rows_of
from rss.model.transit import SHARE_TOLERANCE
from rss.solver.jit import Links, helper, kernel, links_of, row_entries
from rss.solver.schedule.model import ScheduleModel

_TEAMS_CURVE = 0
_NO_CHOOSER = -1  # For a supplier whose day no help changes.
_NEGLIGIBLE = 18.0  # An option that costs this many temperatures more than the best has no weight.


class LagrangianRelaxation(NamedTuple):
    """The curves, the choosers and their options, as compiled code reads them.

    The choosers are the jobs, then the lines, and then each need that has a worth of its own, which
    counts as a line with only that need. The first curve is the teams'.

    Attributes:
        first_knot: Curve n has the knots from `first_knot[n]` up to `first_knot[n + 1]`.
        is_convex: For each curve, whether it must be convex.
        knot: For each knot, its day.
        constant: For each knot, what a unit of its bend adds to the value whatever is chosen.
        first_option: Chooser n has the options from `first_option[n]` up to `first_option[n + 1]`.
        worth: For each chooser, its loss for each day.
        cost: For each job, its cost as a share of the budget.
        job_price: For each job, its `price` in the model.
        day: For each option, its day. A chooser's options come in rising order.
        kinks: From an option to the knots that make its chooser's function bend on its day.
        weight: For each entry of `kinks`: the function bends by this x the bend of that knot.
    """

    first_knot: Indices
    is_convex: Flags
    knot: Numbers
    constant: Numbers
    first_option: Indices
    worth: Numbers
    cost: Numbers
    job_price: Numbers
    day: Numbers
    kinks: Links
    weight: Numbers


class ChooserResponse(NamedTuple):
    """What the choosers make of some prices. `respond` fills it in.

    In a *soft* choice, a chooser takes each option with a weight of exp(-its cost / heat).

    Attributes:
        bend: For each knot, the bend of its curve there.
        pull: For each knot, the derivative of the softened value by its bend.
        option_cost: For each option, the value of its chooser's function.
        chance: For each option, its weight in the soft choice.
        taken: For each job, the chance that its soft choice is any option rather than no help.
        slope: For each price, the derivative of the softened value by it.
    """

    bend: Numbers
    pull: Numbers
    option_cost: Numbers
    chance: Numbers
    taken: Numbers
    slope: Numbers


class _Choosers(NamedTuple):
    """For each chooser: the earliest day that it can choose, and its loss for each day."""

    earliest: Numbers
    worth: Numbers


class _NeedCurves(NamedTuple):
    """For each curve but the teams': its need, the chooser that the need holds up, and its kind."""

    need: Indices
    owner: Indices
    is_convex: Flags


class _CurveTerms(NamedTuple):
    """Terms of the choosers' functions, one in each position of these arrays.

    For its chooser's day x, a term is factor x curve((min(x, cap) + shift) / scale).
    """

    chooser: Indices
    curve: Indices
    factor: Numbers
    shift: Numbers
    scale: Numbers
    cap: Numbers


class _ChooserOptions(NamedTuple):
    """The fields of `LagrangianRelaxation` that describe the options."""

    first_option: Indices
    day: Numbers
    kinks: csr_array


def relaxation_of(
    model: ScheduleModel, teams: int, budget: int, makespan: float, knots: int
) -> tuple[LagrangianRelaxation, Numbers]:
    """Build the relaxation of a model.

    Args:
        model: The model.
        teams: The number of teams.
        budget: The budget, in the units of the model's costs.
        makespan: The day on which a good schedule ends.
        knots: A curve has up to this many knots, and as many again before the makespan.

    Returns:
        The relaxation, and for each curve the loss for each day that its need's gap is open.
    """
    model = replace(model, stock=model.stock + _most_of_usual_flow(model))
    choosers, curves = _choosers_and_curves(model)
    gap = model.gap[curves.need]
    # No job needs to start later than this, so the teams' curve ends there.
    busy_until = 0.0
    if teams < model.jobs:
        busy_until = min(model.days.sum() / teams, model.deadline.max())

    earliest_use = (choosers.earliest[curves.owner] + model.stock[curves.need]) / gap
    begin = np.r_[0, np.where(curves.is_convex, 0, earliest_use)]
    end = np.r_[busy_until, model.latest[curves.need]]
    first_knot, knot = _knots(_grid(model, makespan, knots), np.minimum(begin, end), end)

    # Each knot of a term's curve makes one kink in the function of the term's chooser.
    terms = _curve_terms(model, curves, teams_are_scarce=bool(busy_until))
    term, kink_knot = _all_ranges(first_knot[terms.curve], first_knot[terms.curve + 1])
    kink_day = knot[kink_knot] * terms.scale[term] - terms.shift[term]
    kink_weight = (terms.factor / terms.scale)[term]

    # What lies beyond a term's cap is the same for every choice.
    days_beyond_cap = np.maximum(kink_day - terms.cap[term], 0)
    constant = np.bincount(kink_knot, kink_weight * days_beyond_cap, len(knot)).astype(float)
    teams_knots = slice(first_knot[_TEAMS_CURVE + 1])
    constant[teams_knots] -= teams * knot[teams_knots]
    kink_day = np.minimum(kink_day, terms.cap[term])

    options = _options(choosers, terms.chooser[term], kink_day, kink_knot, kink_weight, len(knot))
    relaxation = LagrangianRelaxation(
        first_knot=first_knot,
        is_convex=np.r_[False, curves.is_convex],
        knot=knot,
        constant=constant,
        first_option=options.first_option,
        worth=choosers.worth,
        cost=model.cost / max(budget, 1),
        job_price=model.price,
        day=options.day,
        kinks=links_of(options.kinks),
        weight=options.kinks.data,
    )
    return relaxation, np.r_[0, choosers.worth[curves.owner] * gap]


def _most_of_usual_flow(model: ScheduleModel) -> Numbers:
    """Return for each need the most days of use that the goods under way can be worth.

    That is all that they bring, but no more than the whole gap until the last of them arrives.
    """
    need = rows_of(model.sources)
    need_count = len(model.line)
    all_flow = np.bincount(need, model.sources.data * model.flows_until, need_count)
    last_arrival = np.zeros(need_count)
    np.maximum.at(last_arrival, need, model.flows_until)
    # The rule counts shares that nearly add up as enough.
    return model.gap * np.minimum(all_flow, last_arrival) + SHARE_TOLERANCE * last_arrival


def _choosers_and_curves(model: ScheduleModel) -> tuple[_Choosers, _NeedCurves]:
    """List the choosers, and the curves of the needs.

    A need gets a curve for its line, if that line matters, and one for itself, if it has a worth.
    With partial shares it gets each of them a second time, as a convex one.
    """
    line_count = len(model.floor)
    line_supplies_others = np.diff(model.feeds.indptr)[model.first_line :] > 0
    line_matters = (model.line_worth > 0) | line_supplies_others
    needs_of_lines = np.flatnonzero(line_matters[model.line])
    needs_of_worth = np.flatnonzero(model.need_worth > 0)
    choosers = _Choosers(
        earliest=np.r_[model.days, model.floor, np.zeros(len(needs_of_worth))],
        worth=np.r_[np.zeros(model.jobs), model.line_worth, model.need_worth[needs_of_worth]],
    )

    need = np.r_[needs_of_lines, needs_of_worth]
    own_line = line_count + np.arange(len(needs_of_worth))
    owner = model.jobs + np.r_[model.line[needs_of_lines], own_line]
    shared = np.flatnonzero(model.is_shared[need])
    curves = _NeedCurves(
        need=np.r_[need, need[shared]],
        owner=np.r_[owner, owner[shared]],
        is_convex=np.r_[np.zeros(len(need), bool), np.ones(len(shared), bool)],
    )
    return choosers, curves


def _curve_terms(model: ScheduleModel, curves: _NeedCurves, teams_are_scarce: bool) -> _CurveTerms:
    """Write the inequalities of the module's docstring as terms of the choosers' functions."""
    curve = 1 + np.arange(len(curves.need))
    gap = model.gap[curves.need]
    owners_pay = _terms(curves.owner, curve, 1.0, shift=model.stock[curves.need], scale=gap)

    line_count = len(model.floor)
    chooser_of_node = np.r_[
        np.arange(model.jobs),
        np.full(model.first_line - model.jobs, _NO_CHOOSER),
        model.jobs + np.arange(line_count),
    ]
    latest_of_node = np.r_[model.back, np.full(line_count, np.inf)]
    first_entry = model.sources.indptr
    of_curve, entry = _all_ranges(first_entry[curves.need], first_entry[curves.need + 1])
    node = model.sources.indices[entry]
    # The rule counts shares that nearly add up as enough, so each is taken as a little larger.
    generous_share = np.minimum(model.sources.data[entry] + SHARE_TOLERANCE / gap[of_curve], 1)
    share = np.where(curves.is_convex[of_curve], generous_share, 1.0)
    sources_earn = _terms(
        chooser_of_node[node],
        curve[of_curve],
        -share,
        shift=model.delay[entry],
        cap=latest_of_node[node],
    )

    jobs = np.arange(model.jobs if teams_are_scarce else 0)
    teams_curve = np.full(len(jobs), _TEAMS_CURVE)
    jobs_pay_at_start = _terms(jobs, teams_curve, 1.0, shift=-model.days[jobs])
    jobs_earn_at_finish = _terms(jobs, teams_curve, -1.0)

    parts = (owners_pay, sources_earn, jobs_pay_at_start, jobs_earn_at_finish)
    columns = [np.concatenate(pieces) for pieces in zip(*parts, strict=True)]
    return _CurveTerms(*columns)


def _terms(
    chooser: Indices,
    curve: Indices,
    factor: Numbers | float,
    shift: Numbers | float = 0.0,
    scale: Numbers | float = 1.0,
    cap: Numbers | float = np.inf,
) -> _CurveTerms:
    """Make one term for each chooser given. A single number holds for all of them."""
    count = len(chooser)
    return _CurveTerms(
        chooser=chooser,
        curve=curve,
        factor=np.full(count, factor),
        shift=np.full(count, shift),
        scale=np.full(count, scale),
        cap=np.full(count, cap),
    )


def _options(
    choosers: _Choosers,
    kink_chooser: Indices,
    kink_day: Numbers,
    kink_knot: Indices,
    kink_weight: Numbers,
    knot_count: int,
) -> _ChooserOptions:
    """Give each chooser an option on its earliest day, and one on each later day with a kink."""
    matters = (kink_chooser != _NO_CHOOSER) & (kink_day > choosers.earliest[kink_chooser])
    kink_count = int(matters.sum())
    # First the kinks, and then each chooser's earliest day.
    day = np.r_[kink_day[matters], choosers.earliest]
    chooser = np.r_[kink_chooser[matters], np.arange(len(choosers.earliest))]

    order = np.lexsort((day, chooser))
    is_new_option = np.r_[True, (np.diff(day[order]) > 0) | (np.diff(chooser[order]) > 0)]
    option_count = int(is_new_option.sum())
    option = np.empty(len(order), np.int64)
    option[order] = np.cumsum(is_new_option) - 1

    option_and_knot = (option[:kink_count], kink_knot[matters])
    kinks = csr_array((kink_weight[matters], option_and_knot), shape=(option_count, knot_count))
    kinks.sort_indices()
    first_option = np.r_[option[kink_count:], option_count]
    return _ChooserOptions(first_option, day[order][is_new_option], kinks)


def _grid(model: ScheduleModel, makespan: float, knots: int) -> Numbers:
    """Return the days on which curves may bend: evenly spaced, and closer before the makespan.

    The steps are powers of 2, so that kinks often fall on the same day.
    """
    all_days = np.r_[model.days, model.stock, model.latest, model.floor, model.delay]
    only_whole_days = not (all_days % 1).any() and not model.is_shared.any()
    finest_step = 1.0 if only_whole_days else 0.0

    def grid_until(last_day: float) -> Numbers:
        """Return at most `knots` days before this one."""
        step = max(2.0 ** np.ceil(np.log2(last_day / knots)), finest_step)
        return np.arange(0, last_day, step)

    end = float(model.latest.max())
    return np.union1d(grid_until(end), grid_until(min(makespan, end) or end))


def _knots(grid: Numbers, begin: Numbers, end: Numbers) -> tuple[Indices, Numbers]:
    """Give each curve its two ends as knots, and the days of the grid that lie well between them.

    A curve whose ends all but coincide gets one knot. Returns `first_knot` and `knot`.
    """
    too_near = 1e-3 * (grid[1] if len(grid) > 1 else 1)
    first_inside = np.searchsorted(grid, begin + too_near)
    end_of_inside = np.searchsorted(grid, end - too_near)
    inside_count = np.maximum(end_of_inside - first_inside, 0)
    knot_count = np.where(end > begin + too_near, inside_count + 2, 1)
    first_knot = np.r_[0, np.cumsum(knot_count)]

    # Take one more day of the grid on each side, and then move those two to the curve's ends.
    _, grid_position = _all_ranges(first_inside - 1, first_inside - 1 + knot_count)
    knot = grid[np.clip(grid_position, 0, len(grid) - 1)]
    knot[first_knot[:-1]] = begin
    knot[first_knot[1:] - 1] = end
    return first_knot, knot


def _all_ranges(starts: Indices, ends: Indices) -> tuple[Indices, Indices]:
    """List the numbers of several ranges in a row. Return each one's range, and the numbers.

    The starts [2, 7] and the ends [5, 9] give [0, 0, 0, 1, 1] and [2, 3, 4, 7, 8].
    """
    lengths = ends - starts
    which_range = np.repeat(np.arange(len(lengths)), lengths)
    offset = ends - np.cumsum(lengths)
    return which_range, np.arange(len(which_range)) + offset[which_range]


def new_response(relaxation: LagrangianRelaxation) -> ChooserResponse:
    """Return a response of zeros, for `respond` to fill in."""
    knot_count = len(relaxation.knot)
    option_count = len(relaxation.day)
    return ChooserResponse(
        bend=np.zeros(knot_count),
        pull=np.zeros(knot_count),
        option_cost=np.zeros(option_count),
        chance=np.zeros(option_count),
        taken=np.zeros(len(relaxation.cost)),
        slope=np.zeros(knot_count + 1),
    )


@kernel
def respond(
    relaxation: LagrangianRelaxation, prices: Numbers, heat: float, response: ChooserResponse
) -> float:
    """Return the relaxation's value at some prices, and fill in the response.

    There is a price for each knot, and a last one for the budget. The value is exact. The slopes
    are those of a smoother value, in which the choices are soft by `heat`.
    """
    knot = relaxation.knot
    budget_price = prices[-1]
    value = -budget_price

    # Turn each curve's drops into bends.
    for curve in range(len(relaxation.is_convex)):
        first = relaxation.first_knot[curve]
        last = relaxation.first_knot[curve + 1] - 1
        rate_before = 0.0
        for here in range(first, last + 1):
            rate = prices[here] / (knot[here + 1] - knot[here]) if here < last else 0.0
            if relaxation.is_convex[curve] and here > first:
                rate = min(rate, rate_before)
            response.bend[here] = rate_before - rate
            response.pull[here] = relaxation.constant[here]
            value += response.bend[here] * relaxation.constant[here]
            rate_before = rate

    response.slope[-1] = -1.0
    for chooser in range(len(relaxation.worth)):
        value += _choose(relaxation, chooser, budget_price, heat, response)

    # Turn the derivatives by the bends into derivatives by the drops.
    pull = response.pull
    for curve in range(len(relaxation.is_convex)):
        for here in range(relaxation.first_knot[curve], relaxation.first_knot[curve + 1] - 1):
            response.slope[here] = (pull[here + 1] - pull[here]) / (knot[here + 1] - knot[here])
    return value


@helper
def _choose(
    relaxation: LagrangianRelaxation,
    chooser: int,
    budget_price: float,
    heat: float,
    response: ChooserResponse,
) -> float:
    """Return the cost of a chooser's best option, and add its soft choice to the response.

    A job may also stay undone, at a cost of 0.
    """
    first = relaxation.first_option[chooser]
    end = relaxation.first_option[chooser + 1]
    day = relaxation.day
    kinks = relaxation.kinks
    is_job = chooser < len(relaxation.cost)

    # Cost the options from the last to the first. Each kink changes the rate before it.
    cost_so_far = 0.0
    if is_job:
        cost_so_far = budget_price * relaxation.cost[chooser] + relaxation.job_price[chooser]
    least = 0.0 if is_job else np.inf
    rate = 0.0
    previous_day = day[end - 1]
    for position in range(end - 1, first - 1, -1):
        option: int = np.uint64(position)  # type: ignore[assignment]
        cost_so_far += rate * (previous_day - day[option])
        previous_day = day[option]
        response.option_cost[option] = cost_so_far + relaxation.worth[chooser] * previous_day
        least = min(least, response.option_cost[option])
        for entry in row_entries(kinks, option):
            rate += relaxation.weight[entry] * response.bend[kinks.to[entry]]

    # Weigh them for the soft choice.
    options_weight = 0.0
    for option in range(np.uint64(first), np.uint64(end)):
        extra_cost = (response.option_cost[option] - least) / heat
        response.chance[option] = np.exp(-extra_cost) if extra_cost < _NEGLIGIBLE else 0.0
        options_weight += response.chance[option]
    all_weight = options_weight
    if is_job:
        all_weight += np.exp(least / heat)  # That of staying undone.
        response.taken[chooser] = options_weight / all_weight
        response.slope[-1] += relaxation.cost[chooser] * options_weight / all_weight

    # A kink pulls on its knot by the mean of max(0, the kink's day - the chosen day).
    if options_weight:
        chance_of_earlier = 0.0
        mean_days_since = 0.0
        for option in range(np.uint64(first), np.uint64(end)):
            mean_days_since += chance_of_earlier * (day[option] - previous_day)
            previous_day = day[option]
            chance_of_earlier += response.chance[option] / all_weight
            if mean_days_since:
                for entry in row_entries(kinks, option):
                    response.pull[kinks.to[entry]] += relaxation.weight[entry] * mean_days_since
    return least
