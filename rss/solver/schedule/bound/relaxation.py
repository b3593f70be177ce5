"""The Lagrangian relaxation behind the bound. For any prices, its value is at most any loss.

Each need p has a price curve P(t) that falls to 0 at its `latest` day. If its line is out for x
days, then some source of p is back by day u = (x + stock) / gap, or `latest` has come. So always

    P(u) <= sum over p's sources of P(out).

A need that is shared has a second, convex curve, for which Jensen's inequality gives the same with
each source weighted by its share. The teams have a curve too: a job from a to b pays P(a) - P(b),
and all jobs together pay at most teams x P(0). The budget has one price. Adding these inequalities
to the loss cannot raise it, and the sum falls apart into one function of one day for each job and
each line. The curves are piecewise linear, so each function has its least value at one of its
kinks: no day is ever rounded.

A curve is held as its drop from each of its knots to the next. Those drops are the prices.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Flags, Indices, Numbers
from rss.model.outage import SHARE_TOLERANCE
from rss.solver.jit import Links, helper, kernel, links, span
from rss.solver.schedule.model import Model

_NEGLIGIBLE = 18.0  # an option that costs this many temperatures more than the best has no weight


class Relaxation(NamedTuple):
    """The choosers are the jobs, the model's lines, and a line for each need of some worth."""

    # Per curve, and one more: its first knot. Curve 0 is the teams'.
    first_knot: Indices
    is_convex: Flags  # per curve
    # Per knot:
    knot: Numbers  # its day
    constant: Numbers  # what is added to the value for each unit of its bend
    # Per chooser, and one more: its first option.
    first_option: Indices
    worth: Numbers  # per chooser: its loss for each day
    cost: Numbers  # per job, as a share of the budget
    # Per option:
    day: Numbers
    kinks: Links  # options x knots: the function bends here by weight x the bend of that knot
    weight: Numbers  # per entry of `kinks`


class Response(NamedTuple):
    """What the choosers make of some prices. Each is filled in by `respond`."""

    bend: Numbers  # per knot: a curve is the sum of bend x max(0, knot - t)
    pull: Numbers  # per knot: the derivative of the value by its bend
    price: Numbers  # per option: what it costs its chooser
    chance: Numbers  # per option: its weight in the soft choice
    taken: Numbers  # per job: the weight of all its options, against no help
    slope: Numbers  # per price: the derivative of the softened value


def relaxation_of(
    model: Model, teams: int, budget: int, makespan: float, knots: int
) -> tuple[Relaxation, Numbers]:
    """The relaxation, and for each curve the loss per day of the line that it belongs to.

    A curve has up to `knots` knots, and as many again before `makespan`, the day on which a good
    schedule ends.
    """
    jobs, first_line, lines = model.jobs, len(model.back), len(model.floor)
    # A need of some worth is also a line of its own.
    feeds = np.diff(model.feeds.indptr)[first_line:] > 0
    counted = np.flatnonzero(((model.line_worth > 0) | feeds)[model.line])
    alone = np.flatnonzero(model.need_worth > 0)
    need = np.r_[counted, alone]
    owner = jobs + np.r_[model.line[counted], lines + np.arange(len(alone))]
    earliest = np.r_[model.days, model.floor, np.zeros(len(alone))]
    worth = np.r_[np.zeros(jobs), model.line_worth, model.need_worth[alone]]
    again = np.flatnonzero(model.is_shared[need])
    shared = np.arange(len(need) + len(again)) >= len(need)
    need, owner = np.r_[need, need[again]], np.r_[owner, owner[again]]
    gap, stock = model.gap[need], model.stock[need]

    busy_until = 0.0 if teams >= jobs else min(model.days.sum() / teams, model.deadline.max())
    grid = _grid(model, makespan, knots)
    begin = np.r_[0, np.where(shared, 0, (earliest[owner] + stock) / gap)]
    end = np.r_[busy_until, model.latest[need]]
    first_knot, knot = _knots(grid, np.minimum(begin, end), end)

    # A term is factor x curve((x + shift) / scale), of a chooser's day x, but no later than `cap`.
    edges = model.sources[need].tocoo()
    node, own = edges.col, np.arange(len(need))
    share = np.minimum(edges.data + SHARE_TOLERANCE / gap[edges.row], 1)
    share[~shared[edges.row]] = 1
    source = np.where(node < jobs, node, np.where(node < first_line, -1, node - first_line + jobs))
    cap = np.r_[model.back, np.full(lines, np.inf)][node]
    team_jobs = np.arange(jobs if busy_until else 0)
    terms = (
        # chooser, curve, factor, shift, scale, cap
        (owner, own + 1, 1.0, stock, gap, np.inf),
        (source, edges.row + 1, -share, 0.0, 1.0, cap),
        (team_jobs, 0, 1.0, -model.days[team_jobs], 1.0, np.inf),
        (team_jobs, 0, -1.0, 0.0, 1.0, np.inf),
    )
    chooser, curve, factor, shift, scale, cap = (
        np.concatenate(column)
        for column in zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
    )
    term, at = _ranges(first_knot[curve], first_knot[curve + 1])
    day, weight = knot[at] * scale[term] - shift[term], (factor / scale)[term]
    constant = np.bincount(at, weight * np.maximum(day - cap[term], 0), len(knot)).astype(float)
    constant[: first_knot[1]] -= teams * knot[: first_knot[1]]
    day, chooser = np.minimum(day, cap[term]), chooser[term]
    kept = (chooser >= 0) & (day > earliest[chooser])
    day, chooser = np.r_[day[kept], earliest], np.r_[chooser[kept], np.arange(len(earliest))]
    order = np.lexsort((day, chooser))
    is_new = np.r_[True, (np.diff(day[order]) > 0) | (np.diff(chooser[order]) > 0)]
    option = np.empty(len(order), np.int64)
    option[order] = np.cumsum(is_new) - 1
    shape = (int(is_new.sum()), len(knot))
    kinks = csr_array((weight[kept], (option[: -len(earliest)], at[kept])), shape=shape)
    kinks.sort_indices()
    relaxation = Relaxation(
        first_knot=first_knot,
        is_convex=np.r_[False, shared],
        knot=knot,
        constant=constant,
        first_option=np.r_[option[-len(earliest) :], shape[0]],
        worth=worth,
        cost=model.cost / max(budget, 1),
        day=day[order][is_new],
        kinks=links(kinks),
        weight=kinks.data,
    )
    return relaxation, np.r_[0, worth[owner] * gap]


def _grid(model: Model, makespan: float, knots: int) -> Numbers:
    """The days at which curves may bend. Steps are powers of 2, so that kinks often coincide."""
    end = float(model.latest.max())
    data = np.r_[model.days, model.stock, model.latest, model.floor]
    finest = 1.0 if not (data % 1).any() and not model.is_shared.any() else 0.0
    grids = []
    for last in (end, min(makespan, end) or end):
        step = max(2.0 ** np.ceil(np.log2(last / knots)), finest)
        grids.append(np.arange(0, last, step))
    return np.union1d(*grids)


def _knots(grid: Numbers, begin: Numbers, end: Numbers) -> tuple[Indices, Numbers]:
    """Each curve's knots: its two ends, and the days of the grid that lie well between them."""
    near = 1e-3 * (grid[1] if len(grid) > 1 else 1)
    low, high = np.searchsorted(grid, begin + near), np.searchsorted(grid, end - near)
    count = np.where(end > begin + near, np.maximum(high - low, 0) + 2, 1)
    first = np.r_[0, np.cumsum(count)]
    knot = grid[np.clip(_ranges(low - 1, low - 1 + count)[1], 0, len(grid) - 1)]
    knot[first[:-1]], knot[first[1:] - 1] = begin, end
    return first, knot


def _ranges(starts: Indices, ends: Indices) -> tuple[Indices, Indices]:
    """All the ranges in a row, and for each number, which range it is from."""
    counts = ends - starts
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) + (ends - np.cumsum(counts))[which]


def new_response(relaxation: Relaxation) -> Response:
    knots, options = len(relaxation.knot), len(relaxation.day)
    sizes = (knots, knots, options, options, len(relaxation.cost), knots + 1)
    return Response(*map(np.zeros, sizes))


@kernel
def respond(relaxation: Relaxation, prices: Numbers, heat: float, response: Response) -> float:
    """The value at these prices: one for each knot, and last the budget's.

    The slopes are those of a smoother value, in which each chooser takes its options with weights
    of exp(-cost / heat).
    """
    knot, bend, pull = relaxation.knot, response.bend, response.pull
    value = -prices[-1]
    for curve in range(len(relaxation.is_convex)):
        before, last = 0.0, relaxation.first_knot[curve + 1] - 1
        for i in range(relaxation.first_knot[curve], last + 1):
            rate = prices[i] / (knot[i + 1] - knot[i]) if i < last else 0.0
            if relaxation.is_convex[curve] and i > relaxation.first_knot[curve]:
                rate = min(rate, before)
            bend[i], pull[i], before = before - rate, relaxation.constant[i], rate
            value += bend[i] * pull[i]
    response.slope[-1] = -1.0
    for chooser in range(len(relaxation.worth)):
        value += _choose(relaxation, chooser, prices[-1], heat, response)
    for curve in range(len(relaxation.is_convex)):
        for i in range(relaxation.first_knot[curve], relaxation.first_knot[curve + 1] - 1):
            response.slope[i] = (pull[i + 1] - pull[i]) / (knot[i + 1] - knot[i])
    return value


@helper
def _choose(
    relaxation: Relaxation, chooser: int, budget_price: float, heat: float, response: Response
) -> float:
    """The least cost of a chooser. A job may also stay undone, at a cost of 0."""
    first, end = relaxation.first_option[chooser], relaxation.first_option[chooser + 1]
    day, kinks, is_job = relaxation.day, relaxation.kinks, chooser < len(relaxation.cost)
    total = budget_price * relaxation.cost[chooser] if is_job else 0.0
    least, rate, later = 0.0 if is_job else np.inf, 0.0, day[end - 1]
    for place in range(end - 1, first - 1, -1):
        option: Any = np.uint64(place)
        total += rate * (later - day[option])
        later = day[option]
        response.price[option] = total + relaxation.worth[chooser] * later
        least = min(least, response.price[option])
        for entry in span(kinks, option):
            rate += relaxation.weight[entry] * response.bend[kinks.to[entry]]
    helped = 0.0
    for option in range(np.uint64(first), np.uint64(end)):
        extra = (response.price[option] - least) / heat
        response.chance[option] = np.exp(-extra) if extra < _NEGLIGIBLE else 0.0
        helped += response.chance[option]
    whole = helped + (np.exp(least / heat) if is_job else 0.0)
    if is_job:
        response.taken[chooser] = helped / whole
        response.slope[-1] += relaxation.cost[chooser] * helped / whole
    if helped:
        chosen = ahead = 0.0  # the weight of the earlier options, and the mean days since then
        for option in range(np.uint64(first), np.uint64(end)):
            ahead += chosen * (day[option] - later)
            later = day[option]
            chosen += response.chance[option] / whole
            if ahead:
                for entry in span(kinks, option):
                    response.pull[kinks.to[entry]] += relaxation.weight[entry] * ahead
    return least
