"""Work out what a few later suppliers add to an outage, by visiting only what they hold up.

This is a fast copy of the rule in `model/outage.py`, and uses its words. Its needs are those of a
`NeedTable`. `benchmarks/analysis.py` times it beside one evaluation for each supplier, and a test
holds the two equal.
"""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.need_table import AddedLoss, NeedTable
from rss.model.cycles import RISES_BEFORE_SOLVING
from rss.model.damage import sells_as
from rss.model.days import Days
from rss.model.network import Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import DAY_TOLERANCE, Outage, late_days, lost_in_cycles
from rss.model.transit import SHARE_TOLERANCE, Route, backlog, shortfall

# The other ends of a need's or a supplier's supply edges, each with its capacity share.
_EdgeEnds = list[tuple[int, float]]


@dataclass(frozen=True)
class Delay:
    """What one delay changed. Each dict maps a position to its days before the delay."""

    out: dict[int, float] = field(default_factory=dict)  # suppliers
    late: dict[int, float] = field(default_factory=dict)  # needs
    lost: dict[int, float] = field(default_factory=dict)  # manufacturers
    cut_off: list[int] = field(default_factory=list)  # the suppliers that were not before


class DelayedOutage:
    """An outage in which suppliers can be delayed further, and such a delay undone.

    It holds plain lists, which are faster than arrays when read one value at a time.

    Attributes:
        needs: The needs, and what their days are worth.
        outage: The outage of the condensed network before any delay.
        out: Per supplier, as in `Outage`. `lost` is likewise, and `late` is per need.
        cover: Per need, as in `NeedTable`. `owner` is likewise.
        spare: Per need, the share beyond it that the sources who never miss a delivery have.
        selling: In a cascade, the suppliers that each manufacturer sells as.
        lists_shipments: Whether a supplier that stops is cut off.
    """

    def __init__(self, network: SupplyNetwork, objective: Objective, days: Days) -> None:
        """Start from the outage that these days give."""
        self.needs = NeedTable(network, objective, days)
        self.outage = self.needs.condensed.outage(objective, days)
        self.horizon = self.outage.horizon
        self.out: list[float] = self.outage.out.tolist()
        self.late: list[float] = self.needs.late_in(self.outage).tolist()
        self.lost: list[float] = self.outage.lost.tolist()
        self.cover: list[float] = self.needs.cover.tolist()
        self.owner: list[int] = self.needs.owner.tolist()
        self.selling = sells_as(network) if objective.cascade else {}
        self.lists_shipments = days.lists_shipments
        shares = self.needs.shares
        is_steady = (self.outage.out == 0) & ~days.cut_off
        self.spare: list[float] = (shares @ is_steady.astype(float) - 1).tolist()

        self._network = network
        self._objective = objective
        self._days = days
        self._cut_off: list[bool] = days.cut_off.tolist()
        self._firm = objective.firms(network)
        is_safe = ~network.disrupted & (self._firm < 0)  # it operates, and no cascade can stop it
        self._lacks_safe_sources = shares @ is_safe.astype(float) < 1 - SHARE_TOLERANCE
        self._shares_by_supplier = csr_array(shares.T)
        self._sources: dict[int, _EdgeEnds] = {}
        self._supplied: dict[int, _EdgeEnds] = {}
        self._with_lots_for_late_needs = {
            lot.supplier
            for need, route in self.needs.route.items()
            if self.late[need]
            for lot in route.lots
        }

    def sources(self, need: int) -> _EdgeEnds:
        """List a need's suppliers, each with its capacity share."""
        if need not in self._sources:
            self._sources[need] = _row_of(self.needs.shares, need)
        return self._sources[need]

    def supplied_by(self, supplier: int) -> _EdgeEnds:
        """List a supplier's needs, each with its capacity share."""
        if supplier not in self._supplied:
            self._supplied[supplier] = _row_of(self._shares_by_supplier, supplier)
        return self._supplied[supplier]

    def short(self, need: int, out: Sequence[float]) -> float:
        """Return short_p, or the shortfall of a route, if each supplier is out until its day."""
        if need in self.needs.route:
            return shortfall(self.needs.route[need], out, self._cut_off, self.horizon)
        arrivals = [(out[supplier], share) for supplier, share in self.sources(need)]
        return _days_short(arrivals, self.horizon)

    def backlog_if(self, route: Route, suppliers: Iterable[int], day: float) -> dict[float, float]:
        """Return a route's backlog if some suppliers were out until at least `day`.

        It maps each day of a change to the days of use that are missing before that day's lots.
        """
        before = {supplier: self.out[supplier] for supplier in suppliers}
        for supplier, out in before.items():
            self.out[supplier] = max(out, day)
        behind_on: dict[float, float] = {}
        for day_of_change, behind in backlog(route, self.out, self._cut_off, self.horizon):
            behind_on.setdefault(day_of_change, behind)
        for supplier, out in before.items():
            self.out[supplier] = out
        return behind_on

    def moved_to(self, days: Days) -> Outage:
        """Return `outage` for days in which a few disrupted suppliers are back at other times.

        It starts from `outage`, and passes the change on one tier in each round. So it does not
        hold if stopped firms supply each other in a cycle: they would keep each other waiting
        after the cause has gone.
        """
        first_sale = self.needs.first_sale
        back = np.minimum(days.back, self.horizon)
        out = self.outage.out
        late = self.needs.late_in(self.outage)
        lost = self.outage.lost
        for _ in range(len(self.selling) + 1):
            # `_firm` is -1 for a supplier that is no manufacturer, which picks the added 0.
            new_out = np.maximum(back, np.append(lost, 0.0)[self._firm])
            moved = np.flatnonzero(new_out != out).tolist()
            if not moved:
                break
            out = new_out
            needs = self._may_run_short(moved)
            # A view gives plain floats as a list does, and copies nothing.
            out_days = cast("Sequence[float]", out.data)
            short = np.array([self.short(need, out_days) for need in needs])
            late[needs] = late_days(short, self.needs.cover[needs])
            lost = np.zeros(len(lost))
            late_products = np.flatnonzero(late[:first_sale] > 0)
            np.maximum.at(lost, self.needs.owner[late_products], late[late_products])

        sales = self.needs.condensed.sales
        of_finished = late_days(lost[sales.line], sales.cover)
        unsold = np.where(sales.line >= 0, of_finished, late[first_sale:])
        return Outage(self.horizon, out, late[:first_sale], lost, unsold)

    def _may_run_short(self, suppliers: list[int]) -> list[int]:
        """Collect these suppliers' needs, but for those that safe sources supply in full."""
        starts = self._shares_by_supplier.indptr
        needs: set[int] = set()
        for supplier in suppliers:
            supplied = self._shares_by_supplier.indices[starts[supplier] : starts[supplier + 1]]
            needs.update(supplied[self._lacks_safe_sources[supplied]].tolist())
        return list(needs)

    def at_risk(self, suppliers: Iterable[int]) -> list[int]:
        """List the needs that a stop of these suppliers can leave shorter."""
        trial = Delay()
        until = dict.fromkeys(suppliers, self.horizon)
        needs = self._keep_out(until, trial, cuts_off=self.lists_shipments)
        self.undo(trial)
        return needs

    def cut_off(self, suppliers: Iterable[int]) -> Delay:
        """Let lots replace these suppliers' flow, if shipments are listed, but pass nothing on."""
        change = Delay()
        self._keep_out(dict.fromkeys(suppliers, 0.0), change, cuts_off=self.lists_shipments)
        return change

    def is_eased_by(self, suppliers: Collection[int]) -> bool:
        """Tell whether these suppliers' lots, which count once they stop, make a need less late."""
        newly_counted = self._with_lots_for_late_needs.intersection(suppliers)
        if all(self._cut_off[supplier] for supplier in newly_counted):
            return False
        late_needs = [need for need in self.at_risk(suppliers) if self.late[need]]
        trial = self.cut_off(suppliers)
        is_eased = any(
            self.short(need, self.out) - self.cover[need] < self.late[need] - DAY_TOLERANCE
            for need in late_needs
        )
        self.undo(trial)
        return is_eased

    def delay(self, until: Mapping[int, float], *, knock_on: bool = True) -> Delay:
        """Stop some suppliers until at least their days, and return what that changed.

        Args:
            until: The day for each of those suppliers.
            knock_on: If not, a manufacturer that loses more days is no later as a supplier.
        """
        if self.is_eased_by(until):
            return self._work_out_anew(until, knock_on)
        change = Delay()
        times_raised = Counter[int]()
        waiting = deque(self._keep_out(until, change, cuts_off=self.lists_shipments))
        queued = set(waiting)
        while waiting:
            need = waiting.popleft()
            queued.remove(need)
            late = self.short(need, self.out) - self.cover[need]
            if not _raise(self.late, change.late, need, late):
                continue
            owner = self.owner[need]
            if owner == self.needs.no_owner or not _raise(self.lost, change.lost, owner, late):
                continue
            for sale in self.needs.sales_of_line.get(owner, ()):
                _raise(self.late, change.late, sale, late - self.cover[sale])

            if not knock_on or owner not in self.selling:
                continue
            times_raised[owner] += 1
            out_until = dict.fromkeys(self.selling[owner], late)
            if times_raised[owner] == RISES_BEFORE_SOLVING:
                times_raised = Counter(
                    {firm: min(times, 2) for firm, times in times_raised.items()}
                )
                out_until = self._out_in_cycles(times_raised)
            held_up = self._keep_out(out_until, change)
            waiting.extend(each for each in held_up if each not in queued)
            queued.update(held_up)
        return change

    def _out_in_cycles(self, times_raised: Counter[int]) -> dict[int, float]:
        """Solve the cycles among the firms that rose repeatedly, and give their suppliers' days."""
        firms = [firm for firm, times in times_raised.items() if times > 1]
        is_rising = np.zeros(len(self.lost), bool)
        is_rising[firms] = True
        condensed = self.needs.condensed
        days = replace(self._days, products=condensed.products, cut_off=np.array(self._cut_off))
        out = np.array(self.out)
        lost = np.array(self.lost)
        lost = lost_in_cycles(condensed.network, days, is_rising, out, lost, self.horizon)
        return {supplier: lost.item(firm) for firm in firms for supplier in self.selling[firm]}

    def _work_out_anew(self, until: Mapping[int, float], knock_on: bool) -> Delay:
        """Make a delay by the plain rule, because some days fall and `delay` can only raise them.

        It sets only `late` and `lost`. So it must be the only delay, and be undone before another.
        """
        failing = list(until)
        back = self._days.back.copy()
        back[failing] = np.maximum(back[failing], list(until.values()))
        cut_off = self._days.cut_off.copy()
        cut_off[failing] = True
        objective = self._objective
        if not knock_on:
            objective = objective.direct
            back = np.maximum(back, self.outage.out)
        outage = self.needs.condensed.outage(
            objective, replace(self._days, back=back, cut_off=cut_off)
        )
        return Delay(
            late=_overwrite(self.late, self.needs.late_in(outage)),
            lost=_overwrite(self.lost, outage.lost),
        )

    def added_late(self, change: Delay) -> dict[int, float]:
        """Map each need that the latest delay makes later to the days that it adds."""
        return {need: self.late[need] - before for need, before in change.late.items()}

    def added_lost(self, change: Delay) -> dict[int, float]:
        """Map each manufacturer that the latest delay stops for longer to the days that it adds."""
        return {line: self.lost[line] - before for line, before in change.lost.items()}

    def added_loss(self, change: Delay) -> AddedLoss:
        """Return what the latest delay costs."""
        return self.needs.loss_of(self.added_late(change), self.added_lost(change))

    def undo(self, change: Delay) -> None:
        """Take the latest delay back."""
        for supplier in change.cut_off:
            self._cut_off[supplier] = False
        for supplier, before in change.out.items():
            self.out[supplier] = before
            if before == 0 and not self._cut_off[supplier]:
                for need, share in self.supplied_by(supplier):
                    self.spare[need] += share
        for need, before in change.late.items():
            self.late[need] = before
        for manufacturer, before in change.lost.items():
            self.lost[manufacturer] = before

    def _keep_out(
        self, until: Mapping[int, float], change: Delay, *, cuts_off: bool = False
    ) -> list[int]:
        """Raise the suppliers' days, and list once each need that may then run short."""
        at_risk: dict[int, None] = {}  # a set that keeps its order
        for supplier, day in until.items():
            before = self.out[supplier]
            after = min(day, self.horizon)
            was_steady = before == 0 and not self._cut_off[supplier]
            if cuts_off and not self._cut_off[supplier]:
                self._cut_off[supplier] = True
                change.cut_off.append(supplier)
            elif after <= before:
                continue
            change.out.setdefault(supplier, before)
            self.out[supplier] = max(before, after)
            for need, share in self.supplied_by(supplier):
                if was_steady:
                    self.spare[need] -= share
                if self.spare[need] < -SHARE_TOLERANCE:
                    at_risk[need] = None
        return list(at_risk)


def _row_of(shares: csr_array, row: int) -> _EdgeEnds:
    """List the columns of one row of a matrix, each with its entry."""
    edges = slice(shares.indptr[row], shares.indptr[row + 1])
    return list(zip(shares.indices[edges].tolist(), shares.data[edges].tolist(), strict=True))


def _raise(days: list[float], before: dict[int, float], position: int, new: float) -> bool:
    """Raise one of the days to `new` and note what it was. Tell whether it was lower."""
    if new <= days[position] + DAY_TOLERANCE:
        return False
    before.setdefault(position, days[position])
    days[position] = new
    return True


def _overwrite(days: list[float], new: Numbers) -> dict[int, float]:
    """Put the new days in the place of those that differ, and return what those were."""
    changed = np.flatnonzero(np.abs(new - days) > DAY_TOLERANCE).tolist()
    before = {position: days[position] for position in changed}
    for position in changed:
        days[position] = new.item(position)
    return before


def _days_short(arrivals: list[tuple[float, float]], horizon: float) -> float:
    """Return short_p from the day on which each source is back, and its capacity share."""
    gap = 1.0  # the share of the need that is not met
    short = 0.0
    since = 0.0
    for day, share in sorted(arrivals):
        if day >= horizon:
            break
        short += gap * (day - since)
        since = day
        gap -= share
        if gap < SHARE_TOLERANCE:
            return short
    return short + gap * (horizon - since)
