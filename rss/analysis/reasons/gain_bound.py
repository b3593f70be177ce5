"""Bound what each candidate for a visit's place can add to the objective, for all at once.

It looks only at the supply edges from candidates to needs that are late with no help. With whole
shares, no routes and no cascade, the bound is nearly always the gain itself. Needs and outages are
those of the condensed network.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.failure_masks import sellers_first
from rss.analysis.need_table import NeedTable
from rss.model.days import Days
from rss.model.network import Flags, Indices, Numbers
from rss.model.outage import Outage
from rss.model.transit import SHARE_TOLERANCE

_TIERS_FOLLOWED = 4  # more would tighten the bound only on a deeper network


class GainBound:
    """Bounds the gain of each candidate, on top of any help that others get.

    Attributes:
        back: Per candidate, the day on which it is back with no help, at most the horizon.
        has_cycle: Whether manufacturers that stop can hold each other up in a cycle.
    """

    def __init__(
        self, needs: NeedTable, days: Days, unaided: Outage, firms: Indices, candidates: Indices
    ) -> None:
        """Gather the edges. Each array that is not per candidate is per edge.

        Args:
            needs: The needs, and what their days are worth.
            days: The days with no help.
            unaided: Their outage.
            firms: For each supplier, the manufacturer whose failure stops it too, or -1.
            candidates: The suppliers whose gain is wanted.
        """
        self._needs = needs
        self._horizon = unaided.horizon
        self.back = np.minimum(days.back[candidates], self._horizon)
        self._late_needs = np.flatnonzero(needs.late_in(unaided))
        shares = needs.shares[self._late_needs]

        edges = shares[:, candidates].tocoo()
        self._candidate = edges.col
        self._need = self._late_needs[edges.row]
        self._owner = needs.owner[self._need]
        self._cover = needs.cover[self._need]
        self._is_routed = np.isin(self._need, list(needs.route))

        # A candidate is of use for at most this share of the need, and until this day.
        first_gap, met_on = _gaps(shares, unaided)
        self._useful_share = np.minimum(edges.data, first_gap[edges.row])
        self._useful_until = np.minimum(self.back[edges.col], met_on[edges.row])
        self._set_use_on_routes(candidates)

        every_edge = shares.tocoo()
        partly_supplied = every_edge.row[every_edge.data < 1 - SHARE_TOLERANCE]
        self._has_whole_shares = ~np.isin(edges.row, partly_supplied)
        # Edges with the same candidate and owner form a pair.
        pair_keys = self._candidate.astype(np.int64) * (needs.no_owner + 1) + self._owner
        self._pair = np.unique(pair_keys, return_inverse=True)[1]

        # The edges on which one manufacturer can pass its lost days on:
        seller = firms[every_edge.col]
        is_link = (seller >= 0) & (unaided.lost[seller] > 0)
        self._link_supplier = every_edge.col[is_link]
        self._link_seller = seller[is_link]
        self._link_need = self._late_needs[every_edge.row[is_link]]
        self.has_cycle = _has_cycle(self._link_seller, needs.owner[self._link_need])

    def _set_use_on_routes(self, candidates: Indices) -> None:
        """Correct the useful share and day of each edge whose need has lead days or lots.

        Its gap may open on any day, so the whole share may be of use. But the goods must arrive
        within the horizon.
        """
        for edge in np.flatnonzero(self._is_routed).tolist():
            candidate = self._candidate[edge]
            legs = self._needs.route[self._need[edge]].legs
            leg = next(leg for leg in legs if leg.supplier == candidates[candidate])
            self._useful_share[edge] = min(leg.share, 1)
            self._useful_until[edge] = min(self.back[candidate], self._horizon - leg.lead)

    def of(self, days: Days, outage: Outage, finish: Numbers) -> Numbers:
        """Return the most that each candidate adds to an outage if its help ends on `finish`."""
        late = self._needs.late_in(outage)
        owner_worth = self._owner_worth(outage)
        less_late = self._less_late(late, finish[self._candidate])
        less_lost = self._less_lost(late, less_late)
        gain = self._needs.need_worth[self._need] * less_late
        gain += owner_worth[self._owner] * less_lost
        if len(self._link_seller):
            passed_on = less_lost
            if self.has_cycle:  # it can feed a saving back, but never beyond the days of the help
                passed_on = np.maximum(self.back - finish, 0)[self._candidate]
            downstream = self._worth_downstream(outage.out > days.back, late, owner_worth)
            gain += passed_on * downstream[self._owner]
        return np.bincount(self._candidate, gain, len(self.back)) / self._horizon

    def _owner_worth(self, outage: Outage) -> Numbers:
        """Return the most that a day saved is worth to each manufacturer and its own customers.

        A last entry of 0 is for the needs that have no owner.
        """
        needs = self._needs
        line = needs.condensed.sales.line
        short = np.flatnonzero((line >= 0) & (outage.unsold > 0))
        worth = np.append(needs.line_worth, 0.0)
        np.add.at(worth, line[short], needs.need_worth[needs.first_sale + short])
        return worth

    def _less_late(self, late_of_needs: Numbers, finish: Numbers) -> Numbers:
        """Bound the days by which each edge's candidate makes its need less late."""
        late = late_of_needs[self._need]
        short = late + self._cover
        # Help cannot undo the shortage up to its finish. With whole shares every day so far counts
        # in full. Otherwise at least their part of the horizon does, since a gap never widens.
        too_late_for = np.where(self._has_whole_shares, finish, short * finish / self._horizon)
        too_late_for[self._is_routed] = 0  # goods that are under way may bridge those days
        saved = np.minimum(short - too_late_for, self._useful_share * (self._useful_until - finish))
        return np.clip(saved, 0, late)

    def _less_lost(self, late: Numbers, less_late: Numbers) -> Numbers:
        """Bound the days that a candidate saves a manufacturer, on the edge of its latest product.

        The manufacturer also waits for the latest of its products that the candidate does not
        sell. The other edges get 0.
        """
        products = self._late_needs[self._late_needs < self._needs.first_sale]
        owners = self._needs.owner[products]
        latest_first = products[np.lexsort((-late[products], owners))]
        rank = np.full(len(late), -1)  # 0 for each manufacturer's latest product, -1 for a sale
        rank[latest_first] = np.arange(len(products)) - owners.searchsorted(owners)
        edge_rank = rank[self._need]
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
        not_sold = first_of_owner + ranks_sold
        is_own = np.append(owners, -1)[not_sold] == self._owner[is_latest]
        waits = np.where(is_own, np.append(late[latest_first], 0)[not_sold], 0)

        less_lost = np.zeros(len(less_late))
        lost = late[self._need[is_latest]]
        less_lost[is_latest] = np.clip(lost - waits, 0, less_late[is_latest])
        return less_lost

    def _worth_downstream(self, lacks_parts: Flags, late: Numbers, owner_worth: Numbers) -> Numbers:
        """Bound for each manufacturer what a day that it saves is worth to the tiers it supplies.

        Only a supplier that its own lack of parts keeps out can pass a saving on. No need that such
        sellers hold up, and no owner of one, gains more than that day. That holds for any number
        of sellers, even if their leads differ: each stops only once, so their returns can together
        close no more than the whole need.
        """
        needs = self._needs
        is_holding = lacks_parts[self._link_supplier] & (late[self._link_need] > 0)
        held = self._link_need[is_holding]
        buyers = needs.owner[held]
        total = needs.need_worth[np.unique(held)].sum() + owner_worth[np.unique(buyers)].sum()
        worth = np.zeros(len(owner_worth))
        sellers = self._link_seller[is_holding]
        worth[sellers] = total

        # A seller's saving is worth at most its own buyers, and what theirs are worth in turn.
        of_buyers = needs.need_worth[held] + owner_worth[buyers]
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
