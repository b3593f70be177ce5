"""Find who would best take a visit's place in a schedule.

The substitute starts when the visit would have, and takes its own days of help. The later visits of
that team move by the difference: if a visit of 4 days gives way to one of 7, they end 3 days later.
A substitute must do better than nobody, in which case the later visits move up.

Evaluating each visit with each candidate would take a minute at the paper's size. So every
candidate gets a cheap upper bound on its objective. The candidates are evaluated exactly, the
highest bound first, until no bound is left above the best objective found. If that takes more than
`_MOST_TRIALS` of them, the best of those is named, though a better one may exist.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.delays import DelayedOutage
from rss.analysis.failure_masks import sellers_first
from rss.analysis.reasons.outcome import PlanOutcome
from rss.analysis.reasons.results import Substitute
from rss.model.days import Days
from rss.model.evaluation import score_outage
from rss.model.network import Flags, Indices, Numbers, supplier_at
from rss.model.outage import DAY_TOLERANCE, Outage
from rss.model.plan import TimedMetrics
from rss.model.result import DAY_DECIMALS, DECIMALS
from rss.model.transit import SHARE_TOLERANCE

_LEAST_GAIN = 10.0**-DECIMALS  # of the objective
# The most candidates that are evaluated for one visit. The bound is loose where a gain may cascade,
# and without this limit a large network in tiers would take minutes.
_MOST_TRIALS = 20
_TIERS_FOLLOWED = 4  # more would tighten the bound only on a deeper network


class _SwapState(NamedTuple):
    """A changed schedule, evaluated."""

    days: Days
    outage: Outage
    metrics: TimedMetrics


class VisitSwaps:
    """Answers for each visit of a schedule."""

    def __init__(self, outcome: PlanOutcome, planned: DelayedOutage) -> None:
        """Find the candidates: those who may be helped, and sell a product that is ever late.

        Args:
            outcome: The schedule.
            planned: Its outage, from which that of a changed schedule is quickly found.
        """
        network = outcome.network
        self._outcome = outcome
        self._planned = planned
        sells_late = network.supplies @ outcome.before.hit.orphaned.astype(np.int32) > 0
        candidates = np.flatnonzero(outcome.may_help & sells_late)
        # Of equally promising candidates the first is taken, which is thus the cheapest.
        self._candidates = candidates[np.argsort(network.recovery_cost[candidates], kind="stable")]
        self._cost = network.recovery_cost[self._candidates]
        self._help_days = outcome.unaided.help[self._candidates]
        self._spare_budget = outcome.spare_budget()
        self._gain_bound = _GainBound(outcome, self._candidates)

    def substitute(self, turn: int, late_without: Mapping[int, float]) -> Substitute | None:
        """Return the best substitute for one visit, or None if nobody adds anything.

        Args:
            turn: The visit's index in the plan.
            late_without: The products that are later without the visit, and how late they are then.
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
        if self._gain_bound.has_cycle:
            outage = objective.outage(network, days)
        else:
            outage = self._planned.moved_to(days)
        return _SwapState(days, outage, score_outage(network, objective, outage))

    def _bounds(self, state: _SwapState, finish: Numbers) -> Numbers:
        """Return the most that the objective can be if each candidate alone is added to a state."""
        return state.metrics.objective + self._gain_bound.of(state, finish)

    def _describe(
        self, supplier: int, swapped: _SwapState, late_without: Mapping[int, float]
    ) -> Substitute:
        """Compare the schedule that has the substitute with the plan as it is."""
        network = self._outcome.network
        planned = self._outcome.after.metrics
        lost_days = swapped.metrics.lost_days - (planned.lost_days or 0.0)
        lost_value = None
        if swapped.metrics.lost_value is not None and planned.lost_value is not None:
            lost_value = swapped.metrics.lost_value - planned.lost_value
        sooner = [
            product
            for product, late in late_without.items()
            if swapped.outage.late[product] < late - DAY_TOLERANCE
        ]
        # Adding 0.0 turns -0.0 into 0.0.
        return Substitute(
            *supplier_at(network, supplier),
            cost=float(network.recovery_cost[supplier]),
            loss=round(planned.objective - swapped.metrics.objective, DECIMALS) + 0.0,
            products=len(sooner),
            lost_days=round(lost_days, DAY_DECIMALS) + 0.0,
            lost_value=lost_value,
        )


class _GainBound:
    """Bounds what each candidate can add to the objective, for all of them at once.

    It looks only at the supply edges from candidates to products that are late with no help. With
    whole shares and no cascade, the bound is nearly always the gain itself.

    Attributes:
        back: Per candidate, the day on which it is back with no help, at most the horizon.
        has_cycle: Whether manufacturers that stop can hold each other up in a cycle.
    """

    def __init__(self, outcome: PlanOutcome, candidates: Indices) -> None:
        """Gather the edges. Each array that is not per candidate is per edge."""
        network = outcome.network
        unaided = outcome.unaided
        assert outcome.before.outage is not None
        self._network = network
        self._horizon = outcome.before.outage.horizon
        self.back = np.minimum(unaided.back[candidates], self._horizon)
        self._late_products = np.flatnonzero(outcome.before.hit.orphaned)
        shares = unaided.shares[self._late_products]

        edges = shares[:, candidates].tocoo()
        self._candidate = edges.col
        self._product = self._late_products[edges.row]
        self._owner = network.required_by[self._product]
        first_gap, met_on = _gaps(shares, outcome.before.outage)
        # A candidate is of use for at most this share of the need, and until this day.
        self._useful_share = np.minimum(edges.data, first_gap[edges.row])
        self._useful_until = np.minimum(self.back[edges.col], met_on[edges.row])
        self._cover = unaided.cover[self._product]
        every_edge = shares.tocoo()
        partly_supplied = every_edge.row[every_edge.data < 1 - SHARE_TOLERANCE]
        self._has_whole_shares = ~np.isin(edges.row, partly_supplied)
        # Edges with the same candidate and manufacturer form a pair.
        pair_keys = self._candidate.astype(np.int64) * len(network.manufacturers) + self._owner
        self._pair = np.unique(pair_keys, return_inverse=True)[1]

        self._product_worth, self._manufacturer_worth = outcome.objective.worth(network)
        # The edges on which one manufacturer can pass its lost days on to another:
        seller = outcome.objective.firms(network)[every_edge.col]
        is_link = (seller >= 0) & (outcome.before.outage.lost[seller] > 0)
        self._link_supplier = every_edge.col[is_link]
        self._link_seller = seller[is_link]
        self._link_product = self._late_products[every_edge.row[is_link]]
        self.has_cycle = _has_cycle(self._link_seller, network.required_by[self._link_product])

    def of(self, state: _SwapState, finish: Numbers) -> Numbers:
        """Return the most that each candidate adds to a state if its help ends on its `finish`."""
        less_late = self._less_late(state.outage, finish[self._candidate])
        less_lost = self._less_lost(state.outage, less_late)
        gain = self._product_worth[self._product] * less_late
        gain += self._manufacturer_worth[self._owner] * less_lost
        if len(self._link_seller):
            passed_on = less_lost
            if self.has_cycle:  # it can feed a saving back, but never beyond the days of the help
                passed_on = np.maximum(self.back - finish, 0)[self._candidate]
            gain += passed_on * self._worth_downstream(state)[self._owner]
        return np.bincount(self._candidate, gain, len(self.back)) / self._horizon

    def _less_late(self, outage: Outage, finish: Numbers) -> Numbers:
        """Bound the days by which each edge's candidate makes its product less late."""
        late = outage.late[self._product]
        short = late + self._cover
        # Help cannot undo the shortage up to its finish. With whole shares every day so far counts
        # in full. Otherwise at least their part of the horizon does, since a gap never widens.
        too_late_for = np.where(self._has_whole_shares, finish, short * finish / self._horizon)
        saved = np.minimum(short - too_late_for, self._useful_share * (self._useful_until - finish))
        return np.clip(saved, 0, late)

    def _less_lost(self, outage: Outage, less_late: Numbers) -> Numbers:
        """Bound the days that a candidate saves a manufacturer, on the edge of its latest product.

        The manufacturer also waits for the latest of its products that the candidate does not
        sell. The other edges get 0.
        """
        products = self._late_products
        owners = self._network.required_by[products]
        latest_first = products[np.lexsort((-outage.late[products], owners))]
        rank = np.zeros(len(outage.late), np.int64)  # 0 for each manufacturer's latest product
        rank[latest_first] = np.arange(len(products)) - owners.searchsorted(owners)
        edge_rank = rank[self._product]
        is_latest = edge_rank == 0

        # Go down each manufacturer's ranks for as long as the candidate sells that product too.
        first_of_owner = owners.searchsorted(self._owner[is_latest])
        pairs = self._pair[is_latest]
        ranks_sold = np.ones(len(pairs), np.int64)
        for next_rank in range(1, len(products)):
            sells_it = np.zeros(len(self._pair), bool)
            sells_it[self._pair[edge_rank == next_rank]] = True
            goes_on = (ranks_sold == next_rank) & sells_it[pairs]
            if not goes_on.any():
                break
            ranks_sold[goes_on] += 1
        # Beyond a manufacturer's last product comes another's, or the -1 that is appended.
        unsold = first_of_owner + ranks_sold
        is_own = np.append(owners, -1)[unsold] == self._owner[is_latest]
        waits = np.where(is_own, np.append(outage.late[latest_first], 0)[unsold], 0)

        less_lost = np.zeros(len(less_late))
        lost = outage.lost[self._owner[is_latest]]
        less_lost[is_latest] = np.clip(lost - waits, 0, less_late[is_latest])
        return less_lost

    def _worth_downstream(self, state: _SwapState) -> Numbers:
        """Bound for each manufacturer what a day that it saves is worth to the tiers it supplies.

        Only a seller that its own lack of parts keeps out can pass a saving on. No product that
        such sellers hold up, and no owner of one, gains more than that day.
        """
        outage = state.outage
        supplier = self._link_supplier
        is_holding: Flags = outage.out[supplier] > state.days.back[supplier]
        is_holding &= outage.late[self._link_product] > 0
        products = np.unique(self._link_product[is_holding])
        owners = np.unique(self._network.required_by[products])
        total = self._product_worth[products].sum() + self._manufacturer_worth[owners].sum()
        worth = np.zeros(len(outage.lost))
        sellers = self._link_seller[is_holding]
        worth[sellers] = total

        # A seller's saving is worth at most its own buyers, and what theirs are worth in turn.
        held = self._link_product[is_holding]
        buyers = self._network.required_by[held]
        of_buyers = self._product_worth[held] + self._manufacturer_worth[buyers]
        for _ in range(_TIERS_FOLLOWED):
            worth = np.minimum(worth, np.bincount(sellers, of_buyers + worth[buyers], len(worth)))
        return worth


def _gaps(shares: csr_array, unaided: Outage) -> tuple[Numbers, Numbers]:
    """Return for each row of `shares` its unmet share on day 0, and the day on which it is met."""
    first_gap = 1 - shares @ (unaided.out == 0).astype(float)
    met_on = np.full(len(first_gap), unaided.horizon)
    days = unaided.out[shares.indices].tolist()
    arrivals = list(zip(days, shares.data.tolist(), strict=True))
    for row, (first, end) in enumerate(pairwise(shares.indptr.tolist())):
        gap = 1.0
        for day, share in sorted(arrivals[first:end]):
            gap -= share
            if gap < SHARE_TOLERANCE:
                met_on[row] = day
                break
    return first_gap, met_on


def _has_cycle(sellers: Indices, buyers: Indices) -> bool:
    """Tell whether some manufacturer supplies itself, directly or not, along these links."""
    links = list(zip(sellers.tolist(), buyers.tolist(), strict=True))
    buyers_of: dict[int, set[int]] = defaultdict(set)
    for seller, buyer in links:
        buyers_of[seller].add(buyer)
    order = sellers_first(list(buyers_of), buyers_of)
    place = {manufacturer: index for index, manufacturer in enumerate(order)}
    return any(place[buyer] <= place[seller] for seller, buyer in links)
