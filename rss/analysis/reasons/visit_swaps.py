"""Find who would best take a visit's place in a schedule.

The substitute starts when the visit would have, and takes its own days of help. The later visits of
that team move by the difference: if a visit of 4 days gives way to one of 7, they end 3 days later.
A substitute must do better than nobody, in which case the later visits move up.

Evaluating each visit with each candidate would take a minute at the paper's size. So every
candidate gets a cheap upper bound on its objective. The candidates are evaluated exactly, the
highest bound first, until no bound is left above the best objective found. If that takes more than
`_MOST_TRIALS` of them, the best of those is named, though a better one may exist.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rss.analysis.delays import DelayedOutage
from rss.analysis.reasons.gain_bound import GainBound
from rss.analysis.reasons.outcome import PlanOutcome
from rss.analysis.reasons.results import Substitute
from rss.model.days import Days
from rss.model.evaluation import loss_saved, score_outage
from rss.model.network import Numbers, supplier_at
from rss.model.outage import DAY_TOLERANCE, Outage
from rss.model.plan import TimedMetrics
from rss.model.result import DAY_DECIMALS, DECIMALS, MONEY_DECIMALS

_LEAST_GAIN = 10.0**-DECIMALS  # of the objective
# The most candidates that are evaluated for one visit. The bound is loose where a gain may cascade,
# and without this limit a large network in tiers would take minutes.
_MOST_TRIALS = 20


class _SwapState(NamedTuple):
    """A changed schedule, evaluated."""

    days: Days
    outage: Outage  # of the condensed network
    metrics: TimedMetrics


class VisitSwaps:
    """Answers for each visit of a schedule."""

    def __init__(self, outcome: PlanOutcome, planned: DelayedOutage) -> None:
        """Find the candidates: those who may be helped, and supply a need that is ever late.

        Args:
            outcome: The schedule.
            planned: Its outage, from which that of a changed schedule is quickly found.
        """
        network = outcome.network
        self._outcome = outcome
        self._planned = planned
        needs = planned.needs
        unaided = needs.condensed.outage(outcome.objective, outcome.unaided)
        sells_late = np.zeros(len(network.suppliers), bool)
        sells_late[needs.shares[np.flatnonzero(needs.late_in(unaided))].indices] = True
        candidates = np.flatnonzero(outcome.may_help & sells_late)
        # Of equally promising candidates the first is taken, which is thus the cheapest.
        self._candidates = candidates[np.argsort(network.recovery_cost[candidates], kind="stable")]
        self._cost = network.recovery_cost[self._candidates]
        self._help_days = outcome.unaided.help[self._candidates]
        self._spare_budget = outcome.spare_budget()
        firms = outcome.objective.firms(network)
        self._gain_bound = GainBound(needs, outcome.unaided, unaided, firms, self._candidates)

    def substitute(self, turn: int, late_without: Mapping[int, float]) -> Substitute | None:
        """Return the best substitute for one visit, or None if nobody adds anything.

        Args:
            turn: The visit's index in the plan.
            late_without: The needs that are later without the visit, and how late they are then.
        """
        visit = self._outcome.plan.suppliers[turn]
        finish = (visit.start or 0.0) + self._help_days
        is_open = self._cost <= self._spare_budget + visit.cost
        is_open &= finish < self._gain_bound.back
        if not is_open.any():
            return None

        best = self._evaluate(self._days_with_gap(turn, 0.0))
        winner = None
        bounds = np.where(is_open, self._bounds(best, finish), -np.inf)
        has_followers = bool(self._followers(turn))
        bounded_gaps = {0.0}
        trials = 0
        while trials < _MOST_TRIALS:
            candidate = int(bounds.round(DECIMALS).argmax())
            if bounds[candidate] <= best.metrics.objective + _LEAST_GAIN:
                break
            gap = float(self._help_days[candidate])
            days = self._days_with_gap(turn, gap)
            if has_followers and gap not in bounded_gaps:
                # Whoever takes at least as long delays the later visits at least as much.
                bounded_gaps.add(gap)
                tighter = np.minimum(bounds, self._bounds(self._evaluate(days), finish))
                bounds = np.where(self._help_days >= gap, tighter, bounds)
                if bounds[candidate] <= best.metrics.objective + _LEAST_GAIN:
                    continue
            supplier = int(self._candidates[candidate])
            trial = self._evaluate(days.with_help([supplier], finish[candidate]))
            if trial.metrics.objective > best.metrics.objective + _LEAST_GAIN:
                best = trial
                winner = supplier
            bounds[candidate] = -np.inf
            trials += 1
        if winner is None:
            return None
        return self._describe(winner, best, late_without)

    def _followers(self, turn: int) -> list[int]:
        """List the turns of the same team's later visits."""
        visits = self._outcome.plan.suppliers
        team = visits[turn].team
        return [later for later in range(turn + 1, len(visits)) if visits[later].team == team]

    def _days_with_gap(self, turn: int, gap: float) -> Days:
        """Return the days if a visit is dropped, and its team is busy for `gap` days instead."""
        outcome = self._outcome
        finish = np.array([visit.finish for visit in outcome.plan.suppliers], float)
        start = outcome.plan.suppliers[turn].start or 0.0
        finish[self._followers(turn)] += start + gap - finish[turn]
        finish[turn] = np.inf
        return outcome.unaided.with_help(outcome.picks, finish)

    def _evaluate(self, days: Days) -> _SwapState:
        """Evaluate a changed schedule."""
        network = self._outcome.network
        objective = self._outcome.objective
        condensed = self._planned.needs.condensed
        if self._gain_bound.has_cycle:
            outage = condensed.outage(objective, days)
        else:
            outage = self._planned.moved_to(days)
        metrics = score_outage(network, objective, condensed.expanded(outage))
        return _SwapState(days, outage, metrics)

    def _bounds(self, state: _SwapState, finish: Numbers) -> Numbers:
        """Return the most that the objective can be if each candidate alone is added to a state."""
        return state.metrics.objective + self._gain_bound.of(state.days, state.outage, finish)

    def _describe(
        self, supplier: int, swapped: _SwapState, late_without: Mapping[int, float]
    ) -> Substitute:
        """Compare the schedule that has the substitute with the plan as it is."""
        network = self._outcome.network
        planned = self._outcome.after.metrics
        lost_days = swapped.metrics.lost_days - (planned.lost_days or 0.0)
        lost_units = loss_saved(swapped.metrics.lost_units, planned.lost_units)
        needs = self._planned.needs
        late_with_swap = needs.late_in(swapped.outage)
        sooner = [
            need
            for need, late in late_without.items()
            if late_with_swap[need] < late - DAY_TOLERANCE
        ]
        # Adding 0.0 turns -0.0 into 0.0.
        return Substitute(
            *supplier_at(network, supplier),
            cost=float(network.recovery_cost[supplier]),
            loss=round(planned.objective - swapped.metrics.objective, DECIMALS) + 0.0,
            products=int(needs.products_in[sooner].sum()),
            lost_days=round(lost_days, DAY_DECIMALS) + 0.0,
            lost_value=loss_saved(swapped.metrics.lost_value, planned.lost_value),
            lost_units=None if lost_units is None else round(lost_units, MONEY_DECIMALS) + 0.0,
        )
