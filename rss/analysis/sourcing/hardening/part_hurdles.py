"""Find the late parts of each scenario, and the candidates that would make them less late.

`part_model.py` explains hurdles and cures. A part sees only a few suppliers, so most scenarios look
alike to it, and each of its cases is worked out once.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from rss.analysis.sourcing.hardening.part_candidates import CandidatesByPart
from rss.analysis.sourcing.hardening.part_effects import (
    CUSTOMERS,
    NO_PART,
    Effect,
    NeedGroup,
    PartEffects,
)
from rss.analysis.sourcing.hardening.part_model import Cures, Hurdle, HurdleGates, gates_of
from rss.analysis.sourcing.hardening.trials import DistinctScenarios
from rss.analysis.sourcing.purchases import other_firms
from rss.model.bill import index_of, outside_suppliers
from rss.model.network import Indices, Numbers, SupplyNetwork, supplier_positions
from rss.model.objective import Objective
from rss.model.outage import DAY_TOLERANCE, find_outage
from rss.model.transit import SHARE_TOLERANCE, Leg, shortfall
from rss.progress import Progress

Lateness = tuple[float, ...]  # the days by which each group of a part's needs is late
ScenarioHurdles = list[list[Hurdle]]  # per scenario
# Gives a part's lateness with the cures for it, the latest first. It takes the part, a scenario,
# and the day until which each supplier is out.
_Rule = Callable[[int, int, Numbers], list[tuple[Lateness, Cures]]]


class HurdleFinder:
    """Finds the hurdles of one network in some scenarios.

    A candidate is one number here: part x the number of suppliers + supplier.
    """

    def __init__(
        self,
        network: SupplyNetwork,
        objective: Objective,
        scenarios: DistinctScenarios,
        progress: Progress,
    ) -> None:
        """Work out the days of each scenario."""
        self._network = network
        self._weights = scenarios.weights
        self._progress = progress
        self.candidates = CandidatesByPart(network)
        self.part_effects = PartEffects(network, objective)
        self._horizon = self.part_effects.horizon
        self._days = [self.part_effects.days_in(down) for down in scenarios.each(progress)]
        # Both of these are scenarios x suppliers.
        self._back = np.minimum([days.back for days in self._days], self._horizon)
        self._cut_off = np.array([days.cut_off for days in self._days])
        self._effects: list[Effect] = []
        self._effect_at: dict[tuple[int, Lateness, bytes], int] = {}

    @cached_property
    def _out(self) -> Numbers:
        """Like `_back`, but with the days by which a vendor is held up by its own parts."""
        network = self._network
        if not other_firms(network).any():
            return self._back
        out = [find_outage(network, days, self._horizon, cascade=True).out for days in self._days]
        return np.where(outside_suppliers(network), out, self._back)

    def likely(self) -> ScenarioHurdles:
        """Return hurdles that credit each candidate with what it saves as the only new source."""
        return self._hurdles(self._by_days_saved, self._out)

    def hopeful(self) -> ScenarioHurdles:
        """Return hurdles that no sources can beat: whoever helps at all ends the lateness."""
        return self._hurdles(self._by_any_help, self._back)

    def ideal(self) -> ScenarioHurdles:
        """Return hurdles with one cure for each part, which never fails and has its number."""
        return self._hurdles(self._by_ideal_source, self._out)

    def gates(self, hurdles: ScenarioHurdles, most_sources: int) -> HurdleGates:
        """Turn hurdles that this finder gave into gates."""
        worth = self.part_effects.worth
        return gates_of(hurdles, self._weights, self._effects, worth, most_sources)

    def scenarios_late(self, part: int) -> Indices:
        """Return the scenarios in which any need for a part is late."""
        return self._scenarios_late(part, self._out)

    def _hurdles(self, rule: _Rule, out: Numbers) -> ScenarioHurdles:
        """List the hurdles of each scenario, with the cures that a rule gives."""
        hurdles: ScenarioHurdles = [[] for _ in self._days]
        parts = [NO_PART, *self.part_effects.parts]
        for done, part in enumerate(parts):
            self._progress("Following each late part through the bill", done / len(parts))
            for scenarios, of_part in self._cases_of(part, rule, out):
                for scenario in scenarios:
                    hurdles[scenario] += of_part
        return hurdles

    def _cases_of(
        self, part: int, rule: _Rule, out: Numbers
    ) -> Iterator[tuple[list[int], list[Hurdle]]]:
        """Yield each set of scenarios that look alike to a late part, with its hurdles there."""
        above = self.part_effects.suppliers_above(part)
        if part == NO_PART:
            for scenarios in self._alike(np.arange(len(out)), above, out):
                yield scenarios, self._as_hurdles(part, [((), Cures())], scenarios[0], above)
            return
        seen = [*self._sources_of(part), *self.candidates.suppliers.get(part, ()), *above]
        for scenarios in self._alike(self._scenarios_late(part, out), np.array(seen, int), out):
            first = scenarios[0]
            yield scenarios, self._as_hurdles(part, rule(part, first, out[first]), first, above)

    def _as_hurdles(
        self, part: int, levels: list[tuple[Lateness, Cures]], scenario: int, above: Indices
    ) -> list[Hurdle]:
        """Give each level of lateness its effect, and drop those that cause no loss."""
        state = self._back[scenario, above].tobytes() + self._cut_off[scenario, above].tobytes()
        hurdles = []
        for late, cures in levels:
            if (part, late, state) not in self._effect_at:
                self._effect_at[part, late, state] = len(self._effects)
                self._effects.append(self.part_effects.effect(part, late, self._days[scenario]))
            effect = self._effect_at[part, late, state]
            if len(self._effects[effect].losses):
                hurdles.append(Hurdle(part, effect, cures))
        return hurdles

    def _sources_of(self, part: int) -> list[int]:
        """List the present suppliers of a part."""
        groups = self.part_effects.groups_of(part)
        return sorted({leg.supplier for group in groups for leg in group.route.legs})

    def _scenarios_late(self, part: int, out: Numbers) -> Indices:
        """Return the scenarios in which a part is late, if suppliers are out as `out` says."""
        sources = np.array(self._sources_of(part), np.int64)
        late: list[int] = []
        for scenarios in self._alike(np.arange(len(out)), sources, out):
            if any(self._lateness(part, scenarios[0], out[scenarios[0]])):
                late += scenarios
        return np.array(sorted(late), np.int64)

    def _alike(self, scenarios: Indices, suppliers: Indices, out: Numbers) -> list[list[int]]:
        """Sort scenarios into those in which some suppliers all fare the same."""
        places = np.ix_(scenarios, suppliers)
        states = np.hstack([out[places], self._back[places], self._cut_off[places]])
        by_state = defaultdict(list)
        for scenario, state in zip(scenarios.tolist(), states, strict=True):
            by_state[state.tobytes()].append(scenario)
        return list(by_state.values())

    def _lateness(
        self, part: int, scenario: int, out: Numbers, new_source: int | None = None
    ) -> Lateness:
        """Return how late a part is in a scenario, as it is or with one new source."""
        days = []
        for group in self.part_effects.groups_of(part):
            route = group.route
            if new_source is not None and self._serves(new_source, group):
                others = [leg for leg in route.legs if leg.supplier != new_source]
                route = route._replace(legs=(*others, Leg(new_source, share=1.0, lead=0.0)))
            late = shortfall(route, out, self._cut_off[scenario], self._horizon) - group.cover
            days.append(float(late) if late > DAY_TOLERANCE else 0.0)
        return tuple(days)

    def _serves(self, supplier: int, group: NeedGroup) -> bool:
        """Tell whether a candidate would be a new source of some needs. Customers share in all."""
        return group.purchase == CUSTOMERS or self.candidates.serves(supplier, group.purchase)

    def number_of(self, part: int, supplier: int) -> int:
        """Return the number of a candidate."""
        return part * len(self._network.suppliers) + supplier

    def _by_days_saved(
        self, part: int, scenario: int, out: Numbers
    ) -> list[tuple[Lateness, Cures]]:
        """Give a part one level for each lateness that a single candidate brings it down to."""
        present = self._lateness(part, scenario, out)
        reached_by: dict[Lateness, set[int]] = {present: set()}
        for supplier in self.candidates.suppliers.get(part, ()):
            late = tuple(map(min, present, self._lateness(part, scenario, out, supplier)))
            reached_by.setdefault(late, set()).add(self.number_of(part, supplier))

        # From the best level up. Each is made at least as late, in every group, as the one below.
        levels = []
        highest = (0.0,) * len(present)
        cures = Cures()
        for late in sorted(reached_by, key=lambda late: (sum(late), late)):
            highest = tuple(map(max, highest, late))
            if any(highest):
                levels.append((highest, cures))
            cures |= reached_by[late]
        return levels[::-1]

    def _by_any_help(self, part: int, scenario: int, out: Numbers) -> list[tuple[Lateness, Cures]]:
        """Let every candidate cure a part that delivers anything while the part falls behind."""
        until = max(
            self._falls_behind_until(group, out) for group in self.part_effects.groups_of(part)
        )
        cures = Cures(
            self.number_of(part, supplier)
            for supplier in self.candidates.suppliers.get(part, ())
            if out[supplier] < until or (part, supplier) in self._shipped
        )
        return [(self._lateness(part, scenario, out), cures)]

    def _falls_behind_until(self, group: NeedGroup, out: Numbers) -> float:
        """Return a day from which the present sources meet some needs in full, or the horizon."""
        legs = group.route.legs
        if sum(leg.share for leg in legs) < 1 - SHARE_TOLERANCE:
            return self._horizon
        return min(max(out[leg.supplier] + leg.lead for leg in legs), self._horizon)

    @cached_property
    def _shipped(self) -> set[tuple[int, int]]:
        """Each (part, supplier) with a shipment. The lines that it newly serves share in that."""
        index = index_of(self._network)
        position = supplier_positions(self._network)
        return {
            (index.find(shipment.part), position.get(shipment.supplier, -1))
            for shipment in self._network.shipments
        }

    def may_reshare(self, part: int, supplier: int) -> bool:
        """Tell whether a new source changes more than its own lines, since it has the part too."""
        return (part, supplier) in self._shipped or supplier in self._sources_of(part)

    def _by_ideal_source(
        self, part: int, scenario: int, out: Numbers
    ) -> list[tuple[Lateness, Cures]]:
        """Let one source that never fails cure a part."""
        return [(self._lateness(part, scenario, out), Cures([part]))]
