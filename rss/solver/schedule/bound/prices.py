"""Prices that make the relaxation's value high, found by gradient ascent with Adam's steps.

Any prices give a valid bound, so it never rests on the ascent having converged. The choosers'
soft choices also say which jobs are worth trying, and when.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Indices, Numbers
from rss.model.outage import DAY_TOLERANCE
from rss.solver.jit import helper, kernel
from rss.solver.schedule.bound.relaxation import (
    Relaxation,
    Response,
    new_response,
    relaxation_of,
    respond,
)
from rss.solver.schedule.model import Model
from rss.solver.schedule.params import BOUND

_MEMORY, _LEAST_SLOPE = 0.9, 1e-3  # Adam's beta and epsilon


class _Ascent(NamedTuple):
    prices: Numbers
    scale: Numbers  # what each price may be expected to come to
    mean: Numbers  # of its recent slopes
    square: Numbers  # the mean of their squares
    best: Numbers  # the prices of the highest value so far, and last that value


class Regrets(NamedTuple):
    """No schedule loses less than `value` and the regret of each chooser for its day."""

    value: float
    first_option: Indices
    day: Numbers
    regret: Numbers  # per option; it is linear between two options
    least_later: Numbers  # per option: the least regret from there on
    undone: Numbers  # per job: the regret of no help


class Bound:
    """It takes its scales from a good schedule: the loss that is at `stake` in it, and the days on
    which its picks `finish`.
    """

    def __init__(
        self,
        model: Model,
        teams: int,
        budget: int,
        stake: float,
        finish: Numbers,
        knots: int = BOUND.knots,
    ) -> None:
        makespan, self._unit = float(finish.max(initial=0)), stake / max(len(finish), 1)
        relaxation, worth = relaxation_of(model, teams, budget, makespan, knots)
        self._relaxation, self._response = relaxation, new_response(relaxation)
        first, knot = relaxation.first_knot, relaxation.knot
        rate = np.maximum(worth, worth[worth > 0].mean() if worth.any() else 0)
        rate[0] = BOUND.team_price * stake / (teams * (makespan or 1))
        width = np.maximum(np.diff(knot, append=0), 0)
        scale = np.r_[np.repeat(rate, np.diff(first)) * width, stake]
        prices, mean, square = np.zeros((3, len(scale)))
        self._ascent = _Ascent(prices, scale, mean, square + 0.1, np.r_[prices, -np.inf])
        self.size = len(relaxation.weight) + len(relaxation.day)

    def improve(self, steps: int, done: float) -> None:
        """`done` rises from 0 to 1 in a run. Steps and heat shrink with it."""
        heat = self._unit * BOUND.hot * (BOUND.cold / BOUND.hot) ** done
        size = BOUND.long_step * (BOUND.short_step / BOUND.long_step) ** done
        _ascend(self._relaxation, self._ascent, self._response, steps, size, heat)

    def value(self) -> float:
        """At the best prices, less the most that rounding and the rule's tolerance could add."""
        relaxation, response = self._relaxation, self._response
        value, prices = self._respond(1.0), self._ascent.best[:-1]
        bends = float((np.abs(relaxation.weight * response.bend[relaxation.kinks.to])).sum())
        size = bends * (relaxation.day.max() + relaxation.knot.max()) + prices[-1] + abs(value)
        size += float(np.abs(response.bend * relaxation.constant).sum())
        entries = np.diff(relaxation.kinks.start[relaxation.first_option].astype(np.int64)).max()
        additions = 2 * entries + len(prices) + len(relaxation.worth)
        return float(value - size * additions * np.finfo(float).eps - bends * DAY_TOLERANCE)

    def regrets(self) -> Regrets:
        relaxation, value, jobs = self._relaxation, self.value(), len(self._relaxation.cost)
        first, price = relaxation.first_option, self._response.price
        least = np.minimum.reduceat(price, first[:-1])
        least[:jobs] = np.minimum(least[:jobs], 0)
        regret = price - np.repeat(least, np.diff(first))
        later = [np.minimum.accumulate(own[::-1])[::-1] for own in np.split(regret, first[1:-1])]
        return Regrets(value, first, relaxation.day, regret, np.concatenate(later), -least[:jobs])

    def favourites(self, count: int, random: np.random.Generator) -> tuple[Indices, Numbers]:
        """Jobs and the days on which they finish, drawn as the relaxation likes them."""
        relaxation, jobs = self._relaxation, len(self._relaxation.cost)
        self._respond(BOUND.favourite_heat)
        job = np.repeat(np.arange(jobs), np.diff(relaxation.first_option[: jobs + 1]))
        chance = self._response.chance[: len(job)] + 1e-100
        chance *= ((self._response.taken + 1e-100) / np.bincount(job, chance))[job]
        drawn = random.choice(len(job), count, p=chance / chance.sum())
        return job[drawn], relaxation.day[drawn]

    def _respond(self, heat: float) -> float:
        prices = self._ascent.best[:-1]
        return respond(self._relaxation, prices, self._unit * heat, self._response)


@helper
def regret_of(regrets: Regrets, chooser: int, day: float, or_later: bool) -> float:
    """At most the chooser's regret for that day, or for any day from then on."""
    option, end = regrets.first_option[chooser], regrets.first_option[chooser + 1]
    size = end - option
    while size > 1:
        half = size >> 1
        option += half * (regrets.day[option + half] <= day)
        size -= half
    regret = regrets.regret[option]
    if option + 1 == end:
        return regret
    part = max(day - regrets.day[option], 0) / (regrets.day[option + 1] - regrets.day[option])
    regret += part * (regrets.regret[option + 1] - regret)
    return min(regret, regrets.least_later[option + 1]) if or_later else regret


@kernel
def _ascend(
    relaxation: Relaxation,
    ascent: _Ascent,
    response: Response,
    steps: int,
    size: float,
    heat: float,
) -> None:
    prices, mean, square = ascent.prices, ascent.mean, ascent.square
    for _ in range(steps):
        value = respond(relaxation, prices, heat, response)
        if value > ascent.best[-1]:
            ascent.best[-1] = value
            for i in range(len(prices)):
                ascent.best[i] = prices[i]
        for i in range(len(prices)):
            slope = response.slope[i]
            mean[i] += (1 - _MEMORY) * (slope - mean[i])
            square[i] += (1 - _MEMORY) * (slope * slope - square[i])
            ahead = mean[i] + (1 - _MEMORY) * (slope - mean[i])  # Nesterov's
            step = size * ascent.scale[i] * ahead / (np.sqrt(square[i]) + _LEAST_SLOPE)
            prices[i] = max(prices[i] + step, 0.0)
        for curve in range(len(relaxation.is_convex)):
            if relaxation.is_convex[curve]:
                first, last = relaxation.first_knot[curve], relaxation.first_knot[curve + 1] - 1
                _make_convex(relaxation.knot, prices, first, last)


@helper
def _make_convex(knot: Numbers, prices: Numbers, first: int, last: int) -> None:
    """Replace a curve by its convex hull: from each corner, go on at the steepest mean rate."""
    while first < last:
        drop, steepest, corner = 0.0, -1.0, first
        for i in range(first, last):
            drop += prices[i]
            if drop >= steepest * (knot[i + 1] - knot[first]):
                steepest, corner = drop / (knot[i + 1] - knot[first]), i + 1
        for i in range(first, corner):
            prices[i] = steepest * (knot[i + 1] - knot[i])
        first = max(corner, first + 1)
