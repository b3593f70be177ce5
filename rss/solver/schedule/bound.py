"""A lower bound on the loss of any schedule: the search for the Lagrangian relaxation's prices.

`relaxation.py` explains the relaxation, with its curves, prices, choosers and options. Any prices
give a valid bound, so it never rests on this search having converged. The search is gradient ascent
on the softened value, with the steps of Adam and Nesterov's momentum:

    mean += (1 - beta) x (slope - mean)
    square += (1 - beta) x (slope^2 - square)
    price += step x scale x (mean + (1 - beta) x (slope - mean)) / (sqrt(square) + epsilon)

The best prices also serve the other methods. They tell the annealing which jobs are worth trying,
and the proof which branches cannot pay.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Indices, Numbers
from rss.model.outage import DAY_TOLERANCE
from rss.solver.jit import helper, kernel
from rss.solver.schedule.annealing import Favourites
from rss.solver.schedule.model import ScheduleModel
from rss.solver.schedule.params import BOUND
from rss.solver.schedule.relaxation import (
    ChooserResponse,
    LagrangianRelaxation,
    new_response,
    relaxation_of,
    respond,
)

_BETA = 0.9
_EPSILON = 1e-3
_FIRST_SQUARE = 0.1
_NEVER_ZERO = 1e-100


class _PriceAscent(NamedTuple):
    """Where the ascent stands. Each array but the last has one value for each price.

    Attributes:
        prices: The present prices.
        scale: What each price may be expected to come to.
        mean: The running mean of its slopes.
        square: The running mean of their squares.
        best_prices: The prices with the highest value so far.
        best_value: One number: that value.
    """

    prices: Numbers
    scale: Numbers
    mean: Numbers
    square: Numbers
    best_prices: Numbers
    best_value: Numbers


class Regrets(NamedTuple):
    """By how much each option costs its chooser more than the best one does.

    No schedule loses less than `value` plus the regret of each chooser for its day in it.

    Attributes:
        value: The bound.
        first_option: Chooser n has the options from `first_option[n]` up to `first_option[n + 1]`.
        day: For each option, its day.
        regret: For each option, its regret. Between two options it is linear.
        least_later: For each option, the least regret of that option and the later ones.
        undone: For each job, the regret of no help.
    """

    value: float
    first_option: Indices
    day: Numbers
    regret: Numbers
    least_later: Numbers
    undone: Numbers


class LagrangianBound:
    """The relaxation with its best prices so far. `value` always holds, and `improve` raises it.

    Attributes:
        size: The relaxation's kinks and options, to which the work of a step is proportional.
    """

    def __init__(
        self,
        model: ScheduleModel,
        teams: int,
        budget: int,
        stake: float,
        finish: Numbers,
        knots: int = BOUND.knots,
    ) -> None:
        """Build the relaxation with all prices at 0, and take its scales from a good schedule.

        Args:
            model: The model.
            teams: The number of teams.
            budget: The budget, in the units of the model's costs.
            stake: About how much of the loss the choice of picks decides.
            finish: The days on which the picks of the good schedule finish.
            knots: How many knots a curve may have.
        """
        makespan = float(finish.max(initial=0))
        relaxation, curve_worth = relaxation_of(model, teams, budget, makespan, knots)
        self._relaxation = relaxation
        self._response = new_response(relaxation)
        self._stake_per_pick = stake / max(len(finish), 1)
        self.size = len(relaxation.weight) + len(relaxation.day)

        # A curve is expected to fall, each day, by its own worth or at least by a typical one.
        typical_worth = curve_worth[curve_worth > 0].mean() if curve_worth.any() else 0
        drop_per_day = np.maximum(curve_worth, typical_worth)
        drop_per_day[0] = BOUND.team_price * stake / (teams * (makespan or 1))
        days_to_next_knot = np.maximum(np.diff(relaxation.knot, append=0), 0)
        knot_scale = np.repeat(drop_per_day, np.diff(relaxation.first_knot)) * days_to_next_knot
        scale = np.r_[knot_scale, stake]  # The last price is the budget's.
        self._ascent = _PriceAscent(
            prices=np.zeros(len(scale)),
            scale=scale,
            mean=np.zeros(len(scale)),
            square=np.full(len(scale), _FIRST_SQUARE),
            best_prices=np.zeros(len(scale)),
            best_value=np.array([-np.inf]),
        )

    def improve(self, steps: int, done: float) -> None:
        """Take some steps. As `done` rises from 0 to 1, they get shorter and the choices harder."""
        heat = self._stake_per_pick * BOUND.hot * (BOUND.cold / BOUND.hot) ** done
        step_size = BOUND.long_step * (BOUND.short_step / BOUND.long_step) ** done
        _ascend(self._relaxation, self._ascent, self._response, steps, step_size, heat)

    def value(self) -> float:
        """Return the bound: the value at the best prices, less all that could have inflated it.

        That is the most that rounding could add, and the days that the rule's tolerance forgives.
        """
        relaxation = self._relaxation
        value = self._respond_to_best_prices(heat=1.0)
        bend = self._response.bend
        prices = self._ascent.best_prices

        all_bends = float(np.abs(relaxation.weight * bend[relaxation.kinks.to]).sum())
        longest_span = relaxation.day.max() + relaxation.knot.max()
        size_of_terms = all_bends * longest_span + prices[-1] + abs(value)
        size_of_terms += float(np.abs(bend * relaxation.constant).sum())
        first_kink = relaxation.kinks.start[relaxation.first_option].astype(np.int64)
        most_kinks_of_a_chooser = np.diff(first_kink).max()
        additions = 2 * most_kinks_of_a_chooser + len(prices) + len(relaxation.worth)
        rounding = size_of_terms * additions * np.finfo(float).eps
        return float(value - rounding - all_bends * DAY_TOLERANCE)

    def regrets(self) -> Regrets:
        """Return the bound, with the regret of every option at the best prices."""
        value = self.value()
        first_option = self._relaxation.first_option
        option_cost = self._response.option_cost
        job_count = len(self._relaxation.cost)

        least_cost = np.minimum.reduceat(option_cost, first_option[:-1])
        least_cost[:job_count] = np.minimum(least_cost[:job_count], 0)  # No help costs 0.
        regret = option_cost - np.repeat(least_cost, np.diff(first_option))
        least_later = [
            np.minimum.accumulate(own_regrets[::-1])[::-1]
            for own_regrets in np.split(regret, first_option[1:-1])
        ]
        return Regrets(
            value=value,
            first_option=first_option,
            day=self._relaxation.day,
            regret=regret,
            least_later=np.concatenate(least_later),
            undone=-least_cost[:job_count],
        )

    def favourites(self, count: int, rng: np.random.Generator) -> Favourites:
        """Draw this many of the jobs' options, each by its chance in the soft choice."""
        job_of_option, chance = self._chances_of_options(BOUND.favourite_heat)
        drawn = rng.choice(len(job_of_option), count, p=chance / chance.sum())
        return Favourites(job_of_option[drawn], self._relaxation.day[drawn])

    def chance_of_help(self, heat: float, deadline: Numbers) -> Numbers:
        """Return for each job the chance that its soft choice is a day before its deadline."""
        job_of_option, chance = self._chances_of_options(heat)
        is_in_time = self._relaxation.day[: len(chance)] < deadline[job_of_option]
        return np.bincount(job_of_option, chance * is_in_time, len(deadline)).astype(float)

    def team_curve(self, days: Numbers) -> Numbers:
        """Return the teams' price curve on some days: what one team is worth from each day on."""
        knots = slice(self._relaxation.first_knot[1])
        drops = self._ascent.best_prices[knots][:-1]  # The last knot has no next one.
        heights = np.r_[np.cumsum(drops[::-1])[::-1], 0.0]
        return np.interp(days, self._relaxation.knot[knots], heights)

    def _chances_of_options(self, heat: float) -> tuple[Indices, Numbers]:
        """Return the job of each option of the jobs, and its chance in the soft choice."""
        relaxation = self._relaxation
        self._respond_to_best_prices(heat)
        job_count = len(relaxation.cost)
        option_counts = np.diff(relaxation.first_option[: job_count + 1])
        job_of_option = np.repeat(np.arange(job_count), option_counts)

        chance = self._response.chance[: len(job_of_option)] + _NEVER_ZERO
        # Scale each job's options, so that they add up to the chance that it is taken at all.
        job_factor = (self._response.taken + _NEVER_ZERO) / np.bincount(job_of_option, chance)
        return job_of_option, chance * job_factor[job_of_option]

    def _respond_to_best_prices(self, heat: float) -> float:
        """Fill in the response and return the value. `heat` counts in stakes for each pick."""
        prices = self._ascent.best_prices
        return respond(self._relaxation, prices, self._stake_per_pick * heat, self._response)


@helper
def regret_of(regrets: Regrets, chooser: int, day: float, or_later: bool) -> float:
    """Return a lower bound on a chooser's regret for this day, or for any day from then on."""
    # Bisect for the last option that is not after the day, or else the first.
    option = regrets.first_option[chooser]
    end = regrets.first_option[chooser + 1]
    size = end - option
    while size > 1:
        half = size >> 1
        option += half * (regrets.day[option + half] <= day)  # Faster than a branch.
        size -= half

    regret = regrets.regret[option]
    if option + 1 == end:
        return regret
    days_between = regrets.day[option + 1] - regrets.day[option]
    share_of_the_way = max(day - regrets.day[option], 0) / days_between
    regret += share_of_the_way * (regrets.regret[option + 1] - regret)
    return min(regret, regrets.least_later[option + 1]) if or_later else regret


@kernel
def _ascend(
    relaxation: LagrangianRelaxation,
    ascent: _PriceAscent,
    response: ChooserResponse,
    steps: int,
    step_size: float,
    heat: float,
) -> None:
    """Take this many steps by the formulas in the module's docstring, and keep the best prices."""
    prices = ascent.prices
    mean = ascent.mean
    square = ascent.square
    for _ in range(steps):
        value = respond(relaxation, prices, heat, response)
        if value > ascent.best_value[0]:
            ascent.best_value[0] = value
            for i in range(len(prices)):
                ascent.best_prices[i] = prices[i]

        for i in range(len(prices)):
            slope = response.slope[i]
            mean[i] += (1 - _BETA) * (slope - mean[i])
            square[i] += (1 - _BETA) * (slope * slope - square[i])
            mean_ahead = mean[i] + (1 - _BETA) * (slope - mean[i])
            step = step_size * ascent.scale[i] * mean_ahead / (np.sqrt(square[i]) + _EPSILON)
            prices[i] = max(prices[i] + step, 0.0)

        for curve in range(len(relaxation.is_convex)):
            if relaxation.is_convex[curve]:
                last_knot = relaxation.first_knot[curve + 1] - 1
                _make_convex(relaxation.knot, prices, relaxation.first_knot[curve], last_knot)


@helper
def _make_convex(knot: Numbers, prices: Numbers, first: int, last: int) -> None:
    """Replace the curve from knot `first` to knot `last` by its lower convex hull.

    From each corner, the hull goes straight to the knot that gives the steepest fall.
    """
    corner = first
    while corner < last:
        drop = 0.0
        steepest = -1.0
        next_corner = corner
        for here in range(corner, last):
            drop += prices[here]
            days = knot[here + 1] - knot[corner]
            if drop >= steepest * days:
                steepest = drop / days
                next_corner = here + 1
        for here in range(corner, next_corner):
            prices[here] = steepest * (knot[here + 1] - knot[here])
        corner = max(next_corner, corner + 1)
