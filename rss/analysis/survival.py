"""What one more failure would cost over a horizon, and from which day on it costs anything.

That day is the time to survive. `rss critical` sets it beside the time to recover: a supplier that
needs 30 days to recover is a risk if its buyers survive only 12 days without it.

Only a loss of the objective counts. So stock adds up on the way to the customer: 4 days of a part,
3 of its assembly and 5 of the finished item let the part's sole source be out for 12 days.

If shipments are listed, even the shortest stop cuts a supplier off, and leaves a gap as long as its
lead. The time to survive is 0 where its lots and the stock do not bridge that gap. The lots may
also ease a shortage that is already there, and an outage then costs once it outweighs that gain.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from rss.analysis.delays import DelayedOutage
from rss.analysis.failure_masks import sellers_first
from rss.analysis.need_table import AddedLoss
from rss.model.event import Event
from rss.model.network import Flags, SupplyNetwork, rows_of
from rss.model.objective import Objective
from rss.model.outage import DAY_TOLERANCE
from rss.model.result import DAY_DECIMALS, DECIMALS
from rss.model.transit import SHARE_TOLERANCE, Route

# Where the day is found by halving:
_PRECISION = 1e-7  # days
_DECIMALS_FOUND = 6


class Survival:
    """Answers for any suppliers that fail together now, on top of the present disruption.

    Attributes:
        no_loss: The loss of a failure that nobody notices.
    """

    def __init__(self, network: SupplyNetwork, objective: Objective) -> None:
        """Start from the present disruption, with no help."""
        event = Event.of(network)
        self._state = DelayedOutage(network, objective, objective.days(network, event))
        self._recovery_days: list[float] = event.recovery_days.tolist()
        self._slack = _Slack(self._state)
        if network.has_units:  # without, nearly every manufacturer's own days count
            self._slack.pass_down_the_bill()
        self.no_loss = self._state.needs.loss_of({}, {})

    def may_matter_alone(self) -> Flags:
        """Flag each supplier of a need that the others do not meet from day 0."""
        shares = self._state.needs.shares
        spare = np.array(self._state.spare)[rows_of(shares)]
        is_needed = shares.data > spare + SHARE_TOLERANCE
        matters = np.zeros(shares.shape[1], bool)
        matters[shares.indices[is_needed]] = True
        return matters

    def recovery_days(self, suppliers: Sequence[int]) -> float | None:
        """Return the longest of their times to recover, or None if one of them is not given."""
        longest = max((self._recovery_days[each] for each in suppliers), default=math.inf)
        return longest if longest < math.inf else None

    def loss(self, suppliers: Sequence[int], *, knock_on: bool = True) -> AddedLoss:
        """Return what is lost if each of the suppliers is out for its own time to recover."""
        until = {supplier: self._recovery_days[supplier] for supplier in suppliers}
        change = self._state.delay(until, knock_on=knock_on)
        loss = self._state.added_loss(change)
        self._state.undo(change)
        return loss

    def survive_days(self, suppliers: Sequence[int]) -> float | None:
        """Return their longest outage that adds no loss, or None if even the longest adds none."""
        state = self._state
        if state.is_eased_by(suppliers):
            return self._last_free_day_after(suppliers, 0.0)
        spreads_from, costs_from = self._slack.of_suppliers(suppliers)

        # Each path was followed alone. Two that meet in one need may cost sooner.
        latest = min(costs_from, state.horizon)
        if spreads_from < latest and self._costs_anything(suppliers, latest):
            return self._last_free_day(suppliers, spreads_from, latest)
        if costs_from == math.inf:
            return None
        # And the suppliers' own lots may make up for a late assembly further along the path.
        just_after = costs_from + 10.0**-_DECIMALS_FOUND
        if state.lists_shipments and not self._costs_anything(suppliers, just_after):
            return self._last_free_day_after(suppliers, costs_from)
        return round(costs_from, DAY_DECIMALS)

    def _costs_anything(self, suppliers: Sequence[int], days: float) -> bool:
        """Tell whether the objective falls if the suppliers are out for so many days."""
        state = self._state
        change = state.delay(dict.fromkeys(suppliers, days))
        later = state.added_late(change)
        longer = state.added_lost(change)
        state.undo(change)
        # Where gains and losses cancel out, an error of rounding is left.
        has_gains = min(later.values(), default=0.0) < 0
        least_loss = 10.0**-DECIMALS if has_gains else 0.0
        return state.needs.objective_lost(later, longer) > least_loss

    def _last_free_day_after(self, suppliers: Sequence[int], free: float) -> float | None:
        """Find where an outage starts to cost, from a length on. Return None if it never does."""
        horizon = self._state.horizon
        if not self._costs_anything(suppliers, horizon):
            return None
        return self._last_free_day(suppliers, free, horizon)

    def _last_free_day(self, suppliers: Sequence[int], free: float, costly: float) -> float:
        """Find by halving where an outage starts to cost, between a free and a costly length."""
        while costly - free > _PRECISION:
            middle = (free + costly) / 2
            if self._costs_anything(suppliers, middle):
                costly = middle
            else:
                free = middle
        return round(free, _DECIMALS_FOUND)


class _Slack:
    """Works out how long suppliers can be out before one of their needs costs more than it does."""

    def __init__(self, state: DelayedOutage) -> None:
        """Find the days that each manufacturer can lose before it or its own sales cost more."""
        self._state = state
        needs = state.needs
        free_days = np.where(needs.line_worth > 0, state.lost, math.inf)
        # The last entry is for the needs that have no owner.
        self._free_days: list[float] = [*free_days.tolist(), math.inf]
        for line, sales in needs.sales_of_line.items():
            for sale in sales:
                if needs.need_worth[sale]:
                    until_short = state.cover[sale] + state.late[sale]
                    self._free_days[line] = min(self._free_days[line], until_short)

    def pass_down_the_bill(self) -> None:
        """Lower each seller's free days to what its buyers can bear, the finished items first.

        This is done once for all suppliers, and spares most of them a search by halving.
        """
        state = self._state
        at_risk = {seller: state.at_risk(suppliers) for seller, suppliers in state.selling.items()}
        buyers = {
            seller: {state.owner[need] for need in needs} for seller, needs in at_risk.items()
        }
        for seller in reversed(sellers_first(list(buyers), buyers)):
            suppliers = set(state.selling.get(seller, ()))
            for need in at_risk.get(seller, ()):
                borne = self._lasts(need, suppliers, self._free_late(need))
                self._free_days[seller] = min(self._free_days[seller], borne)

    def of_suppliers(self, suppliers: Sequence[int]) -> tuple[float, float]:
        """Return from which length on their outage spreads to a further tier, and costs.

        The first counts only sellers whose own days are worth nothing. Either may be infinite.
        """
        state = self._state
        failing = set(suppliers)
        spreads_from = math.inf
        costs_from = math.inf
        at_risk = state.at_risk(suppliers)
        change = state.cut_off(suppliers)
        for need in at_risk:
            costs_from = min(costs_from, self._lasts(need, failing, self._free_late(need)))
            owner = state.owner[need]
            if owner in state.selling and not state.needs.line_worth[owner]:
                spreads_from = min(spreads_from, self._lasts(need, failing, state.lost[owner]))
        state.undo(change)
        return spreads_from, costs_from

    def _free_late(self, need: int) -> float:
        """Return how many days a need can be late before that costs more than it does."""
        state = self._state
        if state.needs.need_worth.item(need):
            return state.late[need]
        return self._free_days[state.owner[need]]

    def _lasts(self, need: int, failing: set[int], allowed: float) -> float:
        """Return how long `failing` can be out until a need is over `allowed` days late."""
        state = self._state
        most_short = state.cover[need] + allowed  # in days of use
        if most_short == math.inf:
            return math.inf
        if need in state.needs.route:
            return self._route_lasts(state.needs.route[need], failing, most_short)

        arrivals = sorted(
            (state.out[supplier], share, supplier in failing)
            for supplier, share in state.sources(need)
        )
        arrivals.append((state.horizon, 0.0, False))
        slack = most_short - state.short(need, state.out)
        share_of_all = 0.0
        share_of_others = 0.0
        since = 0.0
        for day, share, fails in arrivals:
            # Until `day`, each day of the outage adds this much to the shortage.
            rate = min(share_of_all, 1) - min(share_of_others, 1)
            added = rate * (day - since)
            if rate > SHARE_TOLERANCE and added > slack + DAY_TOLERANCE:
                return since + max(slack, 0) / rate
            slack -= added
            since = day
            share_of_all += share
            if not fails:
                share_of_others += share
        return math.inf

    def _route_lasts(self, route: Route, failing: set[int], most_short: float) -> float:
        """Return how long `failing` can be out until a route is over `most_short` days behind.

        A backlog peaks just before a lot, or at the horizon. Between two of the `_bends`, each such
        peak grows evenly with the length of the outage.
        """
        state = self._state
        stopping = [leg.supplier for leg in route.legs if leg.supplier in failing]
        bends = self._bends(route, failing)

        def is_too_long(days: float) -> bool:
            """Tell whether an outage of this length leaves the route too far behind."""
            return max(state.backlog_if(route, stopping, days).values()) > too_short

        too_short = most_short + DAY_TOLERANCE
        first_too_long = bisect_left(bends, True, key=is_too_long)
        if first_too_long == 0:
            return 0.0
        if first_too_long == len(bends):
            return math.inf

        shorter, longer = bends[first_too_long - 1 : first_too_long + 1]
        at_shorter = state.backlog_if(route, stopping, shorter)
        at_longer = state.backlog_if(route, stopping, longer)
        peak_days = at_longer.keys() & {state.horizon, *(lot.day for lot in route.lots)}
        part_of_span = 1.0
        for day in peak_days & at_shorter.keys():
            if at_longer[day] > too_short:
                room = max(most_short - at_shorter[day], 0.0)
                part_of_span = min(part_of_span, room / (at_longer[day] - at_shorter[day]))
        return shorter + part_of_span * (longer - shorter)

    def _bends(self, route: Route, failing: set[int]) -> list[float]:
        """List the lengths of an outage at which its goods resume just as something else changes.

        They rise from 0 to the horizon.
        """
        state = self._state
        changes = {state.horizon, *(lot.day for lot in route.lots)}
        for supplier, _, lead, flowing in route.legs:
            changes.update((flowing, lead, state.out[supplier] + lead))
        leads = {leg.lead for leg in route.legs if leg.supplier in failing}
        lengths = {day - lead for day in changes for lead in leads}
        return [0.0, *sorted(days for days in lengths if 0 < days < state.horizon), state.horizon]
