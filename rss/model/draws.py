"""What the answers of an event leave open, and the losses of seeded draws from that.

In a draw, each suspected supplier has stopped by its chance, and each time is drawn evenly from its
range. The suppliers are drawn independently. The *one case*, for which all other figures and the
plan are made, has every suspected supplier down and every range at its middle.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rss.model.days import Days, as_of_plan
from rss.model.evaluation import days_before
from rss.model.event import are_overdue, expected_days, spread_of_return
from rss.model.loss_paths import LossPaths
from rss.model.many_outages import Absence, ManyOutages
from rss.model.network import Flags, Numbers, SupplyNetwork, supplier_positions, today_of
from rss.model.objective import Objective
from rss.model.plan import LossRange, Plan

_SEED = 0
_TOMORROW = 1.0  # the best case of a supplier that has given no day, or has missed it
# The number of draws is a power of 2, and falls as the needs and suppliers that matter grow.
_VALUES_IN_ALL = 2**21
_LEAST_DRAWS = 2**8
_MOST_DRAWS = 2**15
# Sobol's points are far more even than random ones, but only in few dimensions.
_MOST_SOBOL_DIMENSIONS = 200
_DAYS_IN_A_BAND = 16


class Ends(NamedTuple):
    """The least and the most of some days, for each supplier."""

    least: Numbers
    most: Numbers

    @classmethod
    def around(cls, middle: Numbers, spread: Numbers) -> Ends:
        """Make the ends of ranges. No time is less than 0."""
        return cls(np.maximum(middle - spread, 0), middle + spread)

    def at(self, supplier: int, share: Numbers) -> Numbers:
        """Return the days that lie some shares of the way from a supplier's least to its most."""
        least, most = self.least.item(supplier), self.most.item(supplier)
        return np.full(len(share), least) if least == most else least + share * (most - least)


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """What is still possible for each supplier that is marked as down.

    Attributes:
        days: The one case.
        chance: The probability that it has stopped.
        back: The days between which its return is drawn.
        help: The days between which the length of its help is drawn.
        is_overdue: It has missed its day.
        has_no_day: It has given none.
    """

    days: Days
    chance: Numbers
    back: Ends
    help: Ends
    is_overdue: Flags
    has_no_day: Flags

    @classmethod
    def of(cls, network: SupplyNetwork, days: Days, spread: float | None) -> Uncertainty:
        """Read a network's answers. With `spread`, each single time may be off by that share."""
        down = days.down
        has_no_day = down & np.isinf(days.back)
        is_overdue = are_overdue(network)
        given = np.where(down & ~is_overdue & ~has_no_day, spread_of_return(network), 0.0)
        middle = np.where(
            given > 0, expected_days(network) - today_of(network).toordinal(), days.back
        )
        assumed = (spread or 0) * np.where(has_no_day, 0, days.back)
        of_help = np.where(network.is_given("help_days"), network.help_days_spread, 0.0)
        return cls(
            days=days,
            chance=np.where(down, network.chance, 0.0),
            back=Ends.around(middle, np.where(given > 0, given, assumed)),
            help=Ends.around(days.help, np.where(of_help > 0, of_help, (spread or 0) * days.help)),
            is_overdue=is_overdue,
            has_no_day=has_no_day,
        )

    @property
    def is_drawn(self) -> Flags:
        """Per supplier, whether its stop or its return differs from draw to draw."""
        return self.days.down & ((self.chance < 1) | (self.back.least < self.back.most))

    @property
    def best_back(self) -> Numbers:
        """Per supplier, the soonest day that is still possible."""
        soonest = np.where(self.is_overdue | self.has_no_day, _TOMORROW, self.back.least)
        return np.where(self.chance < 1, 0.0, np.minimum(soonest, self.back.least))

    @property
    def worst_back(self) -> Numbers:
        """Per supplier, the latest day that is still possible."""
        return np.where(self.chance > 0, np.where(self.is_overdue, np.inf, self.back.most), 0.0)

    def is_open(self, helped: Sequence[int] = ()) -> bool:
        """Tell whether a loss has a range, with help for some suppliers or with none."""
        has_open_help = (self.help.least < self.help.most)[list(helped)].any()
        return bool(self.is_drawn.any() or self.is_overdue.any() or has_open_help)


class Draws:
    """Seeded draws of one event. After them come two more: the best case, and the worst."""

    def __init__(
        self,
        network: SupplyNetwork,
        objective: Objective,
        uncertainty: Uncertainty,
        queues: Sequence[Sequence[int]] = (),
    ) -> None:
        """Draw what matters. `queues` lists for each team of a plan the suppliers that it helps."""
        assert objective.horizon is not None
        self._horizon = objective.horizon
        self._uncertainty = uncertainty
        self._queues = queues
        days = uncertainty.days
        self._best_back = uncertainty.best_back
        self._worst_back = uncertainty.worst_back
        self.paths = LossPaths(network, objective, days.with_back(self._worst_back))

        helped = [supplier for queue in queues for supplier in queue]
        suppliers = sorted({*self.paths.kinds_of, *helped})
        is_drawn = uncertainty.is_drawn
        drawn = [supplier for supplier in suppliers if is_drawn[supplier]]
        has_open_help = uncertainty.help.least < uncertainty.help.most
        helps = [supplier for supplier in helped if has_open_help[supplier]]
        self.count = (
            _count_of_draws(len(self.paths.kinds) + len(self.paths.kinds_of))
            if drawn or helps
            else 1
        )
        points = _even_points(len(drawn), self.count, _SEED)
        point_of = dict(zip(drawn, points, strict=True))
        middle = np.full(self.count, 0.5)
        self._unaided = {
            supplier: self._absence(supplier, point_of.get(supplier, middle))
            for supplier in suppliers
        }
        # The help has points of its own, so that the draws with no help do not depend on the plan.
        shuffled = np.random.default_rng(_SEED).permutation(self.count)
        help_points = _even_points(len(helps), self.count, _SEED + 1)[:, shuffled]
        self._help_point = defaultdict(lambda: middle, zip(helps, help_points, strict=True))

    def _absence(self, supplier: int, point: Numbers) -> Absence:
        """Turn a number from 0 to 1 for each draw into a supplier's absence."""
        uncertainty = self._uncertainty
        chance = uncertainty.chance.item(supplier)
        has_stopped = point < chance
        back = np.where(has_stopped, uncertainty.back.at(supplier, point / (chance or 1)), 0.0)
        back = np.r_[back, self._best_back[supplier], self._worst_back[supplier]]
        has_stopped = np.r_[has_stopped, chance == 1, chance > 0]
        days = uncertainty.days
        # One that operates today may still be cut off, by a stop that is over.
        return Absence(back, days.cut_off[supplier] & (has_stopped | ~days.down[supplier]))

    def outages(self, *, with_help: bool = False, horizon: float | None = None) -> ManyOutages:
        """Work out all draws, by default with no help and up to the objective's horizon."""
        absences = self._aided() if with_help else self._unaided
        return ManyOutages(self.paths, absences, self.count + 2, horizon or self._horizon)

    def _aided(self) -> dict[int, Absence]:
        """Let each team work through its queue, and skip who is not down when its turn comes."""
        absences = dict(self._unaided)
        for queue in self._queues:
            free_from = np.zeros(self.count + 2)
            for supplier in queue:
                back, cut_off = absences[supplier]
                point = np.r_[self._help_point[supplier], 0, 1]
                finish = free_from + self._uncertainty.help.at(supplier, point)
                absences[supplier] = Absence(np.minimum(back, finish), cut_off)
                free_from = np.where(back > free_from, finish, free_from)
        return absences

    def at_stake(self, outages: ManyOutages, supplier: int) -> float:
        """Return the mean loss if a supplier's answer is its worst, less that if it is its best."""
        if supplier not in self.paths.kinds_of:
            return 0.0
        back, cut_off = self._unaided[supplier]
        best, worst = (
            Absence(np.full(len(back), back[case]), np.full(len(back), cut_off[case]))
            for case in (-2, -1)
        )
        difference = outages.added_loss(supplier, worst) - outages.added_loss(supplier, best)
        return float(difference[:-2].mean())


def range_of(outages: ManyOutages) -> LossRange:
    """Sum up the losses of some `Draws`."""
    drawn = outages.loss[:-2]
    best, worst = outages.loss[-2:].tolist()
    p10, p50, p90 = np.quantile(drawn, [0.1, 0.5, 0.9], method="inverted_cdf").tolist()
    # A team that skips a supplier is sooner at the next, so a draw may lie beyond either case.
    return LossRange(min(best, p10), p10, p50, float(drawn.mean()), p90, max(worst, p90))


class LossBand(NamedTuple):
    """The range of a plan's loss up to each of some days, with no help and with the plan."""

    days: list[float]
    before: list[LossRange]
    after: list[LossRange]


def band_of(network: SupplyNetwork, plan: Plan) -> LossBand | None:
    """Return how the range of a plan's loss grows over its horizon, or None if it has no range."""
    draws = draws_of_plan(as_of_plan(network, plan), plan) if plan.after.range else None
    if draws is None or plan.horizon is None:
        return None
    days = np.linspace(0, plan.horizon, _DAYS_IN_A_BAND + 1)[1:].tolist()
    return LossBand(
        days,
        before=[range_of(draws.outages(horizon=day)) for day in days],
        after=[range_of(draws.outages(with_help=True, horizon=day)) for day in days],
    )


def draws_of_plan(network: SupplyNetwork, plan: Plan) -> Draws | None:
    """Return the draws for a plan and the network as it sees it, or None if all is certain."""
    if plan.horizon is None:
        return None
    uncertainty = Uncertainty.of(network, days_before(network, plan), plan.spread)
    position = supplier_positions(network)
    queues = defaultdict(list)
    for pick in plan.suppliers:
        if pick.id in position:
            queues[pick.team].append(position[pick.id])
    if not uncertainty.is_open([supplier for queue in queues.values() for supplier in queue]):
        return None
    return Draws(network, Objective.of_plan(plan), uncertainty, list(queues.values()))


def _count_of_draws(size: int) -> int:
    """Return how many draws to make, given the number of needs and suppliers that matter."""
    affordable = 2 ** int(np.log2(max(_VALUES_IN_ALL / max(size, 1), 1)))
    return int(np.clip(affordable, _LEAST_DRAWS, _MOST_DRAWS))


def _even_points(dimensions: int, count: int, seed: int) -> Numbers:
    """Return dimensions x count numbers from 0 to 1, which fill each dimension evenly."""
    rng = np.random.default_rng(seed)
    if 1 < dimensions <= _MOST_SOBOL_DIMENSIONS:
        from scipy.stats import qmc  # it takes half a second to load

        return qmc.Sobol(dimensions, seed=rng).random(count).T
    evenly = np.tile((np.arange(count) + 0.5) / count, (dimensions, 1))
    return rng.permuted(evenly, axis=1)  # a Latin hypercube
