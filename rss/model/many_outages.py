"""The loss of many outages at once. This is a fast copy of the rule in `outage.py`.

The outages are *draws*: they differ only in who is down, and until when. Each array here has a
value for each draw, so a need is worked out for all of them in one step. A change to one supplier
is followed only as far as it reaches. `loss_paths.py` explains kinds and lines.
"""

import heapq
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rss.model.cycles import RISES_BEFORE_SOLVING, Cycle, CycleNeed, FirmGroup
from rss.model.loss_paths import LossPaths, NeedOfAKind
from rss.model.network import Flags, Numbers
from rss.model.outage import DAY_TOLERANCE
from rss.model.transit import SHARE_TOLERANCE, Route


class Absence(NamedTuple):
    """One supplier in each draw. The fields are those of `Days`."""

    back: Numbers
    cut_off: Flags


class ManyOutages:
    """The outages of some draws, and what each would lose if one supplier were different.

    Attributes:
        loss: The loss in each draw.
    """

    def __init__(
        self, paths: LossPaths, absences: dict[int, Absence], draws: int, horizon: float
    ) -> None:
        """Work out each draw. `absences` needs an entry for each supplier in `paths.kinds_of`."""
        self._paths = paths
        self._absences = dict(absences)
        self._horizon = horizon
        self._lost = np.zeros((len(paths.lines), draws))
        self._late = np.zeros((len(paths.kinds), draws))
        self._kinds_needed = [np.array(sorted(line.kinds)) for line in paths.lines]
        # What has changed since, with the values from before.
        self._late_before: dict[int, Numbers] = {}
        self._lost_before: dict[int, Numbers] = {}

        for kind, need in enumerate(paths.kinds):
            self._late[kind] = self._late_days(need)
        for group in paths.groups:
            self._settle(group, is_first_time=True)
        self.loss = np.zeros(draws)
        for line, lost in zip(paths.lines, self._lost, strict=True):
            self.loss += line.loss(lost)
        for kind, worth in paths.spare_worth.items():
            self.loss += worth * self._late[kind]
        self._late_before.clear()
        self._lost_before.clear()

    def added_loss(self, supplier: int, absence: Absence) -> Numbers:
        """Return what each draw would lose more if a supplier had another absence."""
        paths = self._paths
        own = self._absences[supplier]
        self._absences[supplier] = absence
        waiting = sorted(self._renew_needs_of([supplier]))  # a heap
        queued = set(waiting)
        while waiting:
            for group in self._settle(paths.groups[heapq.heappop(waiting)]) - queued:
                queued.add(group)
                heapq.heappush(waiting, group)

        added = np.zeros(len(self.loss))
        for line, lost in self._lost_before.items():
            added += paths.lines[line].loss(self._lost[line]) - paths.lines[line].loss(lost)
            self._lost[line] = lost
        for kind, late in self._late_before.items():
            if kind in paths.spare_worth:
                added += paths.spare_worth[kind] * (self._late[kind] - late)
            self._late[kind] = late
        self._absences[supplier] = own
        self._late_before.clear()
        self._lost_before.clear()
        return added

    def _renew_needs_of(self, suppliers: Iterable[int]) -> set[int]:
        """Work out some suppliers' needs again. Return the groups with one that has changed.

        A cycle counts in any case, since its old days may hide that their cause has gone.
        """
        paths = self._paths
        groups: set[int] = set()
        for supplier in suppliers:
            for kind in paths.kinds_of.get(supplier, ()):
                late = self._late_days(paths.kinds[kind])
                if (late != self._late[kind]).any():
                    self._late_before.setdefault(kind, self._late[kind].copy())
                    self._late[kind] = late
                    groups.update(paths.group_of[line] for line in paths.lines_of[kind])
                groups.update(paths.cycles_of.get(kind, ()))
        return groups

    def _settle(self, group: FirmGroup, *, is_first_time: bool = False) -> set[int]:
        """Work out a group's lines again. Return the groups whose needs that changes."""
        if not group.is_cycle:
            (line,) = group.firms
            lost = self._latest_need(line) if is_first_time else self._latest_need_now(line)
            return self._set_lost(line, lost)

        # Lines must not keep each other waiting for no other reason, so they start again from 0.
        lines = group.firms
        groups = set()
        for line in lines:
            groups |= self._set_lost(line, np.zeros(self._lost.shape[1]))
        while True:
            for _ in range(RISES_BEFORE_SOLVING):
                before = self._lost[lines]
                for line in lines:
                    groups |= self._set_lost(line, self._latest_need(line))
                is_rising = (self._lost[lines] - before).max(axis=0) > DAY_TOLERANCE
                if not is_rising.any():
                    return groups
            for line, lost in zip(lines, self._solved(lines, is_rising), strict=True):
                groups |= self._set_lost(line, lost)

    def _solved(self, lines: list[int], draws: Flags) -> Numbers:
        """Return the days of a cycle's lines, where endless rounds would end in these draws."""
        paths = self._paths
        needs = []
        firm_of: dict[int, int] = {}
        for firm, line in enumerate(lines):
            firm_of |= dict.fromkeys(paths.lines[line].selling, firm)
            for kind in self._kinds_needed[line].tolist():
                need = paths.kinds[kind]
                lots = tuple(lot for lot in need.lots if lot.supplier in self._absences)
                needs.append(CycleNeed(firm, Route(need.legs, lots), need.cover, need.gap))
        cycle = Cycle(needs, firm_of)
        suppliers = cycle.suppliers.tolist()
        out = np.column_stack([self._out(supplier) for supplier in suppliers])
        cut_off = np.column_stack([self._absences[supplier].cut_off for supplier in suppliers])
        horizon = np.full(draws.sum(), self._horizon, float)
        lost = self._lost[lines]
        lost[:, draws] = cycle.lost_days(out[draws], cut_off[draws], lost.T[draws], horizon).T
        return lost

    def _latest_need(self, line: int) -> Numbers:
        """Return lost_m: the late days of a line's latest need."""
        return self._late[self._kinds_needed[line]].max(axis=0)

    def _latest_need_now(self, line: int) -> Numbers:
        """Return `_latest_need` after a change, without looking at all needs in all draws."""
        lost = self._lost[line]
        now = lost
        may_fall = np.zeros(len(lost), bool)
        for kind in self._late_before.keys() & self._paths.lines[line].kinds:
            now = np.maximum(now, self._late[kind])
            may_fall |= (self._late_before[kind] == lost) & (self._late[kind] < lost)
        draws = np.flatnonzero(may_fall)
        if len(draws):
            now[draws] = self._late[self._kinds_needed[line][:, None], draws].max(axis=0)
        return now

    def _set_lost(self, line: int, lost: Numbers) -> set[int]:
        """Give a line other days, and pass them on. Return the groups whose needs that changes."""
        if (lost == self._lost[line]).all():
            return set()
        self._lost_before.setdefault(line, self._lost[line].copy())
        self._lost[line] = lost
        return self._renew_needs_of(self._paths.lines[line].selling)

    def _out(self, supplier: int) -> Numbers:
        """Return out_s: the day until which a supplier is out."""
        back = self._absences[supplier].back
        line = self._paths.line_of.get(supplier)
        return back if line is None else np.maximum(back, self._lost[line])

    def _late_days(self, need: NeedOfAKind) -> Numbers:
        """Return late_p for a kind of need."""
        if need.is_plain:
            first_back = np.full(self._late.shape[1], self._horizon)
            for leg in need.legs:
                first_back = np.minimum(first_back, self._out(leg.supplier))
            short = need.gap * first_back
        else:
            short = self._shortfall(need)
        return np.maximum(short - need.cover, 0)

    def _shortfall(self, need: NeedOfAKind) -> Numbers:
        """Return the `shortfall` of `transit.py`.

        The days are cut into periods in which nothing changes. Arrays here are periods x draws.
        """
        absences = self._absences
        draws = self._late.shape[1]
        gaps = []
        for leg in need.legs:
            stops = np.where(absences[leg.supplier].cut_off, leg.flowing, leg.lead)
            gaps.append((stops, self._out(leg.supplier) + leg.lead))
        fixed_days = {0.0, self._horizon, *(lot.day for lot in need.lots)}
        changes = [np.full(draws, day) for day in fixed_days]
        changes += [day for gap in gaps for day in gap]
        cuts = np.sort(np.minimum(changes, self._horizon), axis=0)
        start, end = cuts[:-1], cuts[1:]

        lacking = np.full(start.shape, need.gap)
        for leg, (stops, resumes) in zip(need.legs, gaps, strict=True):
            lacking -= leg.share * ((start < stops) | (start >= resumes))
        lacking[lacking < SHARE_TOLERANCE] = 0
        behind = np.cumsum(lacking * (end - start), axis=0)
        for lot in need.lots:
            if lot.supplier in absences:
                behind -= lot.size * (absences[lot.supplier].cut_off & (lot.day < end))
        return behind.max(axis=0)
