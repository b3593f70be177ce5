"""The reasons for a schedule: what each visit saves, who still stops, and how the loss grows."""

import math
from dataclasses import replace

import numpy as np

from rss.analysis.condensed import evaluate_condensed
from rss.analysis.delays import Delay, DelayedOutage
from rss.analysis.need_table import AddedLoss
from rss.analysis.reasons.outcome import PlanOutcome
from rss.analysis.reasons.results import Day, Reason, ScheduleReasons, Without
from rss.analysis.reasons.savings import SavingsLister, VisitSavings
from rss.analysis.reasons.visit_swaps import VisitSwaps
from rss.model.network import supplier_at
from rss.model.result import Firm
from rss.model.stakes import stakes_of

# The timeline has one step a day if that gives from 10 to 90 steps, and else 90.
_LEAST_STEPS = 10
_MOST_STEPS = 90


def explain_visits(outcome: PlanOutcome) -> ScheduleReasons:
    """Give the reasons for a plan over a horizon."""
    before = outcome.dated_before
    after = outcome.dated_after
    return ScheduleReasons(
        suppliers=_reason_for_each(outcome),
        outlook_before=list(before.stops.values()),
        outlook=list(after.stops.values()),
        timeline=_timeline(outcome, after.outage.horizon),
        currency=outcome.network.currency,
        cost_currency=outcome.network.currencies.get("recovery_cost"),
    )


def _reason_for_each(outcome: PlanOutcome) -> list[Reason]:
    """Say what each visit saves, what is lost without it, and who could replace it."""
    if not outcome.picks:
        return []
    dropping = _VisitDropper(outcome)
    state = dropping.state
    savings = dropping.savings_in_turn()
    swaps = VisitSwaps(outcome, state)

    reasons = []
    for turn, pick in enumerate(outcome.picks):
        change = dropping.drop(pick)
        loss = state.added_loss(change)
        without = _without(loss, dropping.lister.of(pick, change))
        late_without = {need: state.late[need] for need in change.late}
        state.undo(change)

        recovery_days = float(outcome.unaided.back[pick])
        reason = Reason(
            *supplier_at(outcome.network, pick),
            without=without,
            substitute=swaps.substitute(turn, late_without),
            recovery_days=recovery_days if recovery_days < math.inf else None,
            saves=savings[turn].listed,
            days_without=loss.days,
            value_without=loss.value,
            units_without=loss.units,
            parts=savings[turn].parts,
            other_saves=savings[turn].others,
        )
        reasons.append(reason)
    return reasons


def _without(loss: AddedLoss, at_stake: VisitSavings) -> Without:
    """Say what the plan loses if one visit is dropped, and whose lines then stop for longer."""
    stopped = [Firm(saving.id, saving.name) for saving in at_stake.listed if saving.days]
    not_listed = loss.manufacturers - len(stopped)
    return Without(loss.objective, loss.products, stopped, other_manufacturers=not_listed or None)


class _VisitDropper:
    """Takes visits out of a schedule, while the others keep their days.

    Attributes:
        state: The outage with the visits that are left.
        lister: Lists what the visit that was dropped last had saved.
    """

    def __init__(self, outcome: PlanOutcome) -> None:
        """Start with all visits."""
        self.state = DelayedOutage(outcome.network, outcome.objective, outcome.helped)
        self.lister = SavingsLister(outcome.network, self.state)
        self._outcome = outcome

    def drop(self, pick: int) -> Delay:
        """Leave a pick to come back by itself, and return what that changed."""
        return self.state.delay({pick: float(self._outcome.unaided.back[pick])})

    def savings_in_turn(self) -> list[VisitSavings]:
        """List what each visit adds to the earlier ones, by dropping them from last to first."""
        changes = []
        savings = []
        for pick in reversed(self._outcome.picks):
            changes.append(self.drop(pick))
            savings.append(self.lister.of(pick, changes[-1]))
        for change in reversed(changes):
            self.state.undo(change)
        return savings[::-1]


def _timeline(outcome: PlanOutcome, horizon: float) -> list[Day]:
    """Return the loss up to each day, which is the loss with that day as the horizon."""
    network = outcome.network
    steps = _MOST_STEPS
    if horizon.is_integer() and _LEAST_STEPS <= horizon <= _MOST_STEPS:
        steps = int(horizon)
    stakes = stakes_of(network)
    no_money = 0.0 if stakes.has_money else None
    no_units = 0.0 if stakes.has_sales else None
    timeline = [Day(0.0, 0.0, 0.0, no_money, no_money, no_units, no_units)]
    for day in np.linspace(0, horizon, steps + 1)[1:].tolist():
        until_then = replace(outcome.objective, horizon=day)
        before = evaluate_condensed(network, until_then, outcome.unaided).metrics
        after = evaluate_condensed(network, until_then, outcome.helped).metrics
        assert before.lost_days is not None and after.lost_days is not None
        entry = Day(
            day,
            days_before=before.lost_days,
            days_after=after.lost_days,
            value_before=before.lost_value,
            value_after=after.lost_value,
            units_before=before.lost_units,
            units_after=after.lost_units,
        )
        timeline.append(entry)
    return timeline
