"""The linear program of rationing, after Simchi-Levi and others (Interfaces, 2015).

The horizon is cut into periods at each day on which a supply changes. For each taker and period the
program chooses the days that it runs. For each store and period:

    kept <= kept before + received + batches - the sum over takers of use x days run
    received <= the store's use x days

A source's output is what its buyers' shares add up to, and may go to any of them. If the source is
a line, its output falls as it pauses. The aims are, in this order: the least money lost, the fewest
units unsold, and the least and latest pauses.

A finished item needs no store. It is never built faster than it sells, so its stock just makes up
for the first days of its pauses.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rss.analysis.linear_program import LinearProgram
from rss.analysis.rationing_flows import NO_TAKER, Flows, PartFlow, SourceEdge, Store
from rss.errors import UsageError
from rss.messages import rationing as messages
from rss.model.days import Days
from rss.model.network import Flags, Indices, Numbers
from rss.model.outage import Outage
from rss.model.result import DAY_DECIMALS
from rss.model.transit import SHARE_TOLERANCE

MOST_DECISIONS = 600_000  # (stores + takers) x periods
_MOST_SHIFTED_CUTS = 400
_EARLY_PAUSE_SURCHARGE = 0.01  # a pause on day 0 counts this much more than one at the horizon
_LEAST_FACTOR = 1e-7  # HiGHS drops a factor under 1e-9, so a tiny user makes the unit smaller
_LEAST_PAUSE = 1e-7  # days; HiGHS does not tell a shorter one from none


@dataclass(frozen=True)
class Pauses:
    """For how long each taker pauses in each period."""

    cuts: Numbers  # the days on which the periods begin and end, from 0 to the horizon
    days: Numbers  # takers x periods


def best_pauses(flows: Flows, days: Days, outage: Outage) -> Pauses:
    """Solve the program for flows that have at least one taker.

    Raises:
        UsageError: The program is too large.
    """
    cuts = _cuts(flows, days, outage)
    periods = len(cuts) - 1
    stores = sum(len(part.stores) for part in flows.parts)
    if (stores + len(flows.takers)) * periods > MOST_DECISIONS:
        raise UsageError(messages.rationing_is_too_large(stores, len(flows.takers), periods))
    builder = _ProgramBuilder(flows, days, cuts)
    for part in flows.parts:
        builder.add_part(part)
    return Pauses(cuts, builder.solve())


def _gap(days: Days, edge: SourceEdge) -> tuple[float, float]:
    """Return the days on which a source's goods stop arriving, and arrive again."""
    stops = edge.flowing if days.cut_off[edge.supplier] else edge.lead
    return stops, float(days.back[edge.supplier]) + edge.lead


def _cuts(flows: Flows, days: Days, outage: Outage) -> Numbers:
    """Return the days on which some supply changes, with 0 and the horizon."""
    changes = {taker.idle_until for taker in flows.takers}
    changes.update(batch.day for part in flows.parts for batch in part.batches)
    edges = {edge for part in flows.parts for store in part.stores for edge in store.capacity}
    far_lines = []  # the sources that are lines too, and have a lead
    for edge in edges:
        stops, resumes = _gap(days, edge)
        if resumes > stops:
            changes.update((stops, resumes))
        if edge.lead > 0 and flows.taker_of_supplier[edge.supplier] != NO_TAKER:
            far_lines.append((edge.supplier, edge.lead))
    cuts = _within(np.array(list(changes)), outage.horizon)

    # What a line with a lead makes in one period should arrive in exactly one other.
    leads = np.unique([lead for _, lead in far_lines])
    shifts = np.concatenate([[0.0], leads, -leads])
    shifted = cuts
    while len(shifted) <= _MOST_SHIFTED_CUTS:
        further = _within(np.add.outer(shifted, shifts).ravel(), outage.horizon)
        if len(further) == len(shifted):
            return shifted
        shifted = further
    # That takes too many periods. These at least let each such line stop as it would unrationed.
    for supplier, lead in far_lines:
        changes.update((lead, outage.out[supplier], outage.out[supplier] + lead))
    return _within(np.array(list(changes)), outage.horizon)


def _within(days: Numbers, horizon: float) -> Numbers:
    """Sort the distinct days that lie within the horizon, and put 0 and the horizon around them."""
    distinct = np.unique(days.round(DAY_DECIMALS))
    inner = distinct[(distinct > 0) & (distinct < round(horizon, DAY_DECIMALS))]
    return np.concatenate([[0.0], inner, [horizon]])


def _is_open(days: Days, edge: SourceEdge, cuts: Numbers) -> Flags:
    """Flag the periods in which a source's goods arrive."""
    stops, resumes = _gap(days, edge)
    middles = _middles(cuts)
    return (middles < stops) | (middles >= resumes)


def _middles(cuts: Numbers) -> Numbers:
    """Return the middle of each period. Unlike its ends, no rounding moves that past a change."""
    return (cuts[:-1] + cuts[1:]) / 2


class _PartWriter:
    """Writes the rows of one part. Its amounts count in days of its whole use, as a rule."""

    def __init__(self, program: LinearProgram, part: PartFlow, cuts: Numbers, run: Indices) -> None:
        """Add the balance of each store.

        Args:
            program: Where to write.
            part: The part.
            cuts: Those of the periods in which it may be short, from day 0 on.
            run: The variables of the days run, as takers x periods.
        """
        self._program = program
        self._part = part
        self._cuts = cuts
        self._lengths = np.diff(cuts)
        self._run = run[:, : len(self._lengths)]
        self._unlimited = np.full(len(self._lengths), np.inf)
        whole_use = sum(store.use for store in part.stores)
        least_use = min(units for store in part.stores for units in store.taken.values())
        self._unit = min(whole_use, least_use / _LEAST_FACTOR)
        self._balances = {store: self._add_balance(store) for store in part.stores}

    def _add_balance(self, store: Store) -> Indices:
        """Add a store's row for each period, with what is kept and taken, and return the rows."""
        taken = np.array(list(store.taken.values())) / self._unit
        rows = self._program.add_rows(np.zeros(len(self._lengths)))
        self._program.add_terms(rows, self._run[list(store.taken)], taken[:, None])
        kept = self._program.add_variables(self._unlimited[1:])
        self._program.add_terms(rows[:-1], kept, 1.0)
        self._program.add_terms(rows[1:], kept, -1.0)
        return rows

    def add_transfers(self) -> None:
        """Let each private store be filled from its shared one."""
        for store in self._part.stores:
            if store.filled_from is not None:
                moved = self._program.add_variables(self._unlimited)
                self._program.add_terms(self._balances[store], moved, -1.0)
                self._program.add_terms(self._balances[store.filled_from], moved, 1.0)

    def add_batches(self) -> None:
        """Let each batch be divided among its stores, in the period that begins on its day."""
        for day, units, stores in self._part.batches:
            period = int(np.searchsorted(_middles(self._cuts), day))
            if units == 0 or period == len(self._lengths):
                continue
            size = units / self._unit
            portions = self._program.add_variables(np.full(len(stores), size))
            rows = [self._balances[store][period] for store in stores]
            self._program.add_terms(rows, portions, -1.0)
            if len(stores) > 1:
                self._program.add_terms(self._program.add_rows(np.array([size])), portions, 1.0)

    def add_deliveries(self, days: Days, taker_of_supplier: Indices) -> None:
        """Let each source's output go to any store that buys from it, up to that store's use."""
        program = self._program
        buyers: dict[int, list[tuple[Store, SourceEdge]]] = defaultdict(list)
        receipts = {}
        for store in self._part.stores:
            if store.capacity:
                receipts[store] = program.add_rows(store.use / self._unit * self._lengths)
            for edge in store.capacity:
                buyers[edge.supplier].append((store, edge))

        for supplier, edges in buyers.items():
            is_open = np.array([_is_open(days, edge, self._cuts) for _, edge in edges])
            capacity = np.array([store.capacity[edge] for store, edge in edges])
            rates = is_open * capacity[:, None] / self._unit  # edges x periods
            taker = taker_of_supplier[supplier]
            if taker == NO_TAKER:
                output = program.add_rows(rates.sum(axis=0) * self._lengths)
            else:
                output = self._add_output_of_line(taker, [edge.lead for _, edge in edges], rates)
            delivered = program.add_variables(np.where(is_open, np.inf, 0.0))
            program.add_terms(output, delivered, 1.0)
            program.add_terms([receipts[store] for store, _ in edges], delivered, 1.0)
            program.add_terms([self._balances[store] for store, _ in edges], delivered, -1.0)

    def _add_output_of_line(self, taker: int, leads: list[float], rates: Numbers) -> Indices:
        """Add rows whose room is what arrives from a line in each period, and return them.

        Args:
            taker: The line.
            leads: Those of its edges to the stores.
            rates: Edges x periods: what arrives in a day if the line runs all the time.
        """
        # What left before day 0 was made as usual.
        days_under_way = np.clip(np.subtract.outer(leads, self._cuts[:-1]), 0.0, self._lengths)
        rows = self._program.add_rows((rates * days_under_way).sum(axis=0))
        for lead, rate in zip(leads, rates, strict=True):
            # The days of each period of arrival (rows) that left in each period of work (columns).
            left = self._cuts - lead
            overlap = np.minimum.outer(left[1:], self._cuts[1:])
            overlap -= np.maximum.outer(left[:-1], self._cuts[:-1])
            arrival, work = np.nonzero(overlap > 0)
            share_of_work = overlap[arrival, work] / self._lengths[work]
            run = self._run[taker, work]
            self._program.add_terms(rows[arrival], run, -rate[arrival] * share_of_work)
        return rows


class _ProgramBuilder:
    """Writes the whole program, and solves it."""

    def __init__(self, flows: Flows, days: Days, cuts: Numbers) -> None:
        """Add the variables of the days that each taker runs in each period."""
        self._flows = flows
        self._days = days
        self._cuts = cuts
        self._lengths = np.diff(cuts)
        self._program = LinearProgram()
        idle_until = np.array([taker.idle_until for taker in flows.takers])
        may_run = np.where(_middles(cuts) < idle_until[:, None], 0.0, self._lengths)
        self._run = self._program.add_variables(may_run)

    def add_part(self, part: PartFlow) -> None:
        """Add the rows of a part, up to the last period in which it may be short."""
        may_be_short = np.flatnonzero(~self._is_plentiful(part))
        if len(may_be_short) == 0:
            return
        cuts = self._cuts[: may_be_short[-1] + 2]
        writer = _PartWriter(self._program, part, cuts, self._run)
        writer.add_transfers()
        writer.add_batches()
        writer.add_deliveries(self._days, self._flows.taker_of_supplier)

    def _is_plentiful(self, part: PartFlow) -> Flags:
        """Flag the periods in which each store gets all its use, whatever is paused."""
        is_plentiful = np.ones(len(self._lengths), bool)
        for store in part.stores:
            arriving = np.zeros(len(self._lengths))
            for edge, capacity in store.capacity.items():
                if self._flows.taker_of_supplier[edge.supplier] == NO_TAKER:
                    arriving += capacity * _is_open(self._days, edge, self._cuts)
            is_plentiful &= arriving >= store.use * (1 - SHARE_TOLERANCE)
        return is_plentiful

    def solve(self) -> Numbers:
        """Return the best pauses, as takers x periods."""
        unsold = self._add_unsold_days()
        paused = self._lengths - self._program.minimise(list(self._aims(unsold)))[self._run]
        paused = np.where(paused < _LEAST_PAUSE, 0.0, paused)
        return np.where(self._lengths - paused < _LEAST_PAUSE, self._lengths, paused)

    def _add_unsold_days(self) -> Indices:
        """Add for each taker that has a cover the days by which its pauses outlast that."""
        cover = np.array([taker.cover for taker in self._flows.takers])
        covered = np.flatnonzero(cover > 0)
        unsold = self._program.add_variables(np.full(len(covered), np.inf))
        rows = self._program.add_rows(np.minimum(cover[covered] - self._cuts[-1], 0.0))
        self._program.add_terms(rows[:, None], self._run[covered], -1.0)
        self._program.add_terms(rows, unsold, -1.0)
        return unsold

    def _aims(self, unsold: Indices) -> Iterator[Numbers]:
        """Yield the costs of the variables for money, for units and for pauses, where any count.

        A day that is run saves what a day of pause costs.
        """
        takers = self._flows.takers
        is_covered = np.array([taker.cover > 0 for taker in takers])
        line_value = np.array([taker.line_value for taker in takers])
        sale_value = np.array([taker.sale_value for taker in takers])
        sale_units = np.array([taker.sale_units for taker in takers])
        for of_a_pause, of_a_sale in ((line_value, sale_value), (0.0, sale_units)):
            costs = np.zeros(self._program.variable_count)
            costs[self._run] = -(of_a_pause + np.where(is_covered, 0.0, of_a_sale))[:, None]
            costs[unsold] = of_a_sale[is_covered]
            if costs.any():
                yield costs

        # A pause counts by its units, and a plant's day as one unit. Of two equal pauses the later
        # is better, since the event may end sooner than expected.
        rate = np.array([taker.rate or 1.0 for taker in takers])
        earliness = 1 - _middles(self._cuts) / self._cuts[-1]
        costs = np.zeros(self._program.variable_count)
        costs[self._run] = -np.outer(rate, 1 + _EARLY_PAUSE_SURCHARGE * earliness)
        yield costs
