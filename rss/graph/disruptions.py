"""Mark suppliers as disrupted or as operating, and say what that changes.

A change reads only the part of the network that is hit before or after it, unless there are units.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NotRequired, TypedDict

import numpy as np

from rss.analysis.find.selector import Selector
from rss.arguments import checked_number
from rss.errors import DatabaseError, InputError, UsageError, message_of
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import among
from rss.graph.damage import DamageFigures, count_and_label, damage_of, label_damage
from rss.graph.history.log import EntryKind, first_names, write_log_entry
from rss.graph.places import store_places
from rss.graph.pull.affected_part import (
    AffectedNodes,
    affected_nodes,
    pull_part,
    unsupplied_products,
)
from rss.graph.pull.counts import count_network
from rss.graph.pull.network import pull_network, pull_suppliers
from rss.graph.pull.units import has_units, pull_outside_suppliers
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.graph.suppliers import count_products, pull_candidates
from rss.graph.sync.properties import with_written_columns
from rss.messages import graph_changes as messages
from rss.model.bill import outside_suppliers
from rss.model.durations import parse_days
from rss.model.event import at_random, targeted
from rss.model.network import Flags, SupplyNetwork
from rss.model.objective import Objective
from rss.model.result import Changes
from rss.model.usage import usage_of
from rss.wording import counted


class Disruption(Changes):
    """What `disrupt` or `restore` did: the counts, who changed, and the damage before and after."""


class ChangedSupplier(TypedDict):
    """A supplier whose flag has changed, with the new flag."""

    id: str
    name: str
    disrupted: bool


class DamageChange(TypedDict):
    """The damage on both sides of a change."""

    before: DamageFigures
    after: DamageFigures


class SelectionKeys(TypedDict, total=False):
    """The keys of a `Disruption` that describe what its selectors found."""

    selected: int
    selected_by: str  # the selectors, in words
    unplaced: int  # suppliers that a selection by place could not judge
    unknown: dict[str, int]  # by attribute, the suppliers of which it is not known


class DisruptionKeys(SelectionKeys):
    """The keys of a `Disruption`."""

    newly_disrupted: int
    restored: int
    disrupted: int  # after the change
    suppliers: int  # in the whole network
    changed: list[ChangedSupplier]  # those with the most products first
    before: DamageFigures | None  # None if the damage could not be measured
    after: DamageFigures | None
    cascade: DamageChange | None  # None with no tiers; and with units, which always follow them
    timed: NotRequired[int]  # suppliers whose days were set
    warnings: NotRequired[list[str]]
    dry_run: NotRequired[bool]


@dataclass(frozen=True)
class DisruptionOrder:
    """Whom to disrupt or restore. `Graph.disrupt` explains the fields."""

    stop: bool  # or else restore
    names: Sequence[str]
    selector: Selector = field(default_factory=Selector.of)
    random: int = 0
    targeted: int = 0
    clear: bool = False
    seed: int = 0
    days: Mapping[str, float] = field(default_factory=dict)  # to set on them, by column

    def __post_init__(self) -> None:
        """Refuse days that would be set on nobody."""
        if self.days and not (self.names or self.selector or self.random or self.targeted):
            raise UsageError(messages.days_need_suppliers(next(iter(self.days))))


def checked_days(**given: float | str | None) -> dict[str, float]:
    """Return the days that were given, by column. A text such as "3 weeks" becomes 21."""
    days = {}
    for column, value in given.items():
        if isinstance(value, str):
            try:
                days[column] = parse_days(value)
            except UsageError as error:
                raise UsageError(messages.days_are_unreadable(column, message_of(error))) from None
        elif value is not None:
            days[column] = checked_number(column, value, "a number of days that is 0 or more")
    return days


def change_disruption(
    store: NetworkStore, order: DisruptionOrder, dry_run: bool = False
) -> Disruption:
    """Carry out an order in one transaction, or with `dry_run` only say what it would do."""

    def carry_out(tx: Transaction, record: NetworkRecord) -> Disruption:
        """Do the work inside the transaction."""
        return Disruption(_FlagChange(store, tx, record, order).run(dry_run))

    if dry_run:
        return store.read(carry_out)
    result = store.write(carry_out)
    if order.selector.area:
        store_places(store)  # so that the next selection by place is fast
    return result


@dataclass(frozen=True)
class _Pulled:
    """As much of the network as a change needs, and whom the order means in it.

    Attributes:
        network: The affected part, the whole network, or just all its suppliers.
        chosen: The suppliers to disrupt or restore.
        nodes: The element ids of the affected part. None if all suppliers were pulled.
        problem: Why nothing but the suppliers could be pulled, if that is so.
    """

    network: SupplyNetwork
    chosen: Flags
    nodes: AffectedNodes | None = None
    problem: str | None = None

    @property
    def chosen_ids(self) -> list[str]:
        """The ids of the chosen suppliers."""
        return _ids_of(self.network, self.chosen)


@dataclass(frozen=True)
class _FlagChange:
    """Carries out one order inside a transaction."""

    store: NetworkStore
    tx: Transaction
    record: NetworkRecord
    order: DisruptionOrder

    def run(self, dry_run: bool) -> DisruptionKeys:
        """Find the suppliers, work out the damage and, unless it is a dry run, write and log."""
        selected, selection, warnings = self._select()
        pulled = self._pull_affected_part(selected) or self._pull_whole(selected)
        changed = self._after_the_change(pulled)
        result = self._outcome(pulled, changed)
        if self.order.days:
            result["timed"] = int(pulled.chosen.sum())
        result.update(selection)  # type: ignore[typeddict-item]
        if pulled.problem:
            warnings.append(messages.damage_was_not_measured(pulled.problem))
        result["warnings"] = warnings
        result["dry_run"] = dry_run
        if not dry_run:
            self._write(pulled, changed)
            self._log(result, pulled.chosen_ids)
        return result

    def _select(self) -> tuple[list[str], SelectionKeys, list[str]]:
        """Apply the selectors. Return the ids that they find, a description, and the warnings."""
        selector = self.order.selector
        if not selector:
            return [], {}, []
        network, elsewhere = pull_candidates(self.store, self.tx, self.record, selector)
        outside = self._outside(network)
        found = selector.select(network, strict=True, elsewhere=elsewhere, outside=outside)
        ids = _ids_of(network, found.flags)
        selection = SelectionKeys(selected=len(ids), selected_by=", ".join(found.words))
        if found.unplaced is not None:
            selection["unplaced"] = int(found.unplaced.sum())
        selection["unknown"] = found.unknown
        return ids, selection, list(found.warnings)

    def _outside(self, suppliers: SupplyNetwork) -> Flags:
        """Flag those of some pulled suppliers that a draw or a selection may hit."""
        store, tx, record = self.store, self.tx, self.record
        if store.is_mapped and has_units(store, tx, record):
            # Both networks hold all suppliers, in one order.
            return outside_suppliers(pull_network(store, tx, record, with_attributes=False))
        return pull_outside_suppliers(store, tx, record, suppliers)

    def _pull_affected_part(self, selected: list[str]) -> _Pulled | None:
        """Pull what is hit before or after the change. Return None if only the whole will do."""
        order = self.order
        if self.store.is_mapped or order.targeted or has_units(self.store, self.tx, self.record):
            return None
        if order.random:  # the draw is made among all suppliers, and then counts as a selection
            everyone = self._pull_suppliers()
            selected = _ids_of(everyone, _chosen(everyone, order, selected))
            order = replace(order, names=(), random=0)
        try:
            names = [*order.names, *selected]
            counts = count_network(self.store, self.tx, self.record, names=names)
            nodes = affected_nodes(self.store, self.tx, counts, [*counts.named, *counts.linked])
            part = pull_part(self.store, self.tx, self.record, counts, nodes)
        except DatabaseError:
            return None
        try:
            return _Pulled(part, _chosen(part, order, selected), nodes)
        except InputError:
            # Raise the same error again, with guesses that come from all suppliers' names.
            self._pull_suppliers().flags_for(order.names)
            raise

    def _pull_whole(self, selected: list[str]) -> _Pulled:
        """Pull the whole network or, if it holds an unusable value, just the suppliers."""
        try:
            network = pull_network(
                self.store, self.tx, self.record, with_attributes=False, all_columns=False
            )
            if network.has_units:
                usage_of(network)  # refuses a bill that contains itself
        except (DatabaseError, InputError) as error:
            if self.order.targeted:  # that needs the supply edges
                raise
            # A bad weight somewhere must not keep anyone from recording an event.
            network = self._pull_suppliers()
            outside = None if self.store.is_mapped else self._outside(network)
            chosen = _chosen(network, self.order, selected, outside)
            return _Pulled(network, chosen, problem=message_of(error))
        return _Pulled(network, _chosen(network, self.order, selected))

    def _pull_suppliers(self) -> SupplyNetwork:
        """Pull all suppliers, and nothing else."""
        return pull_suppliers(self.store, self.tx, self.record, with_attributes=False)

    def _after_the_change(self, pulled: _Pulled) -> SupplyNetwork:
        """Return what was pulled, with the flags that the order leaves."""
        before = pulled.network.disrupted
        if not self.order.stop:
            after = before & ~pulled.chosen
        elif self.order.clear:
            after = pulled.chosen
        else:
            after = before | pulled.chosen
        return pulled.network.replace(disrupted=after)

    def _outcome(self, pulled: _Pulled, changed_network: SupplyNetwork) -> DisruptionKeys:
        """Work out the counts, who changes, and the damage before and after."""
        network = pulled.network
        before = network.disrupted
        after = changed_network.disrupted

        def damage(objective: Objective) -> DamageChange:
            """Measure the damage on both sides of the change."""
            return DamageChange(
                before=damage_of(network, objective), after=damage_of(changed_network, objective)
            )

        direct = None if pulled.problem else damage(Objective())
        has_other_figures = network.has_tiers and not network.has_units
        return DisruptionKeys(
            newly_disrupted=int((after & ~before).sum()),
            restored=int((before & ~after).sum()),
            disrupted=int(after.sum()),
            suppliers=network.totals.suppliers,
            changed=self._changed_suppliers(pulled, after),
            before=direct["before"] if direct else None,
            after=direct["after"] if direct else None,
            cascade=damage(Objective(cascade=True)) if has_other_figures else None,
        )

    def _changed_suppliers(self, pulled: _Pulled, after: Flags) -> list[ChangedSupplier]:
        """List the suppliers whose flag changes, those with the most products first."""
        network = pulled.network
        changed = np.flatnonzero(network.disrupted != after)
        products = np.diff(network.supplies.indptr)[changed]
        if pulled.nodes:  # a part lacks the products that stay supplied
            ids = [network.suppliers[index] for index in changed]
            products[:] = count_products(self.store, self.tx, ids, pulled.nodes.suppliers)
        largest_first = changed[np.argsort(-products, kind="stable")]
        return [
            ChangedSupplier(
                id=network.suppliers[index],
                name=network.supplier_names[index],
                disrupted=bool(after[index]),
            )
            for index in largest_first.tolist()
        ]

    def _write(self, pulled: _Pulled, changed_network: SupplyNetwork) -> None:
        """Set the flags and the days, and bring Browser's labels up to date."""
        store, tx, order = self.store, self.tx, self.order
        ids = pulled.chosen_ids
        nodes = pulled.nodes.suppliers if pulled.nodes else None
        if order.clear:
            store.run(tx, "internal/clear_former")
        flagged = store.one_row(
            tx,
            "internal/set_disrupted",
            among(nodes),
            nodes=nodes,
            stop=ids if order.stop else [],
            restore=[] if order.stop else ids,
            clear=order.clear,
        )
        if order.days:
            values = {store.layout.properties[name]: days for name, days in order.days.items()}
            query = "internal/set_supplier_values"
            store.run(tx, query, among(nodes), nodes=nodes, ids=ids, values=values)
            store.update_record(tx, with_written_columns(self.record, order.days))
        if pulled.nodes:
            orphans = unsupplied_products(store, tx, list(set(pulled.nodes.products)))
            label_damage(store, tx, flagged["down"], orphans)
        else:
            store.label_disrupted(tx)
            count_and_label(store, tx, self.record, changed_network)

    def _log(self, result: DisruptionKeys, chosen_ids: list[str]) -> None:
        """Add the change to the log, if anything has changed."""
        counts = {
            "disrupted": result["newly_disrupted"],
            "restored": result["restored"],
            "set the days of": result.get("timed", 0),
        }
        done = [f"{verb} {counted(count, 'supplier')}" for verb, count in counts.items() if count]
        if not done:
            return
        names = [supplier["name"] for supplier in result["changed"]] or chosen_ids
        summary = f"{', '.join(done).capitalize()}: {first_names(names)}"
        if result.get("selected_by"):
            summary += f" ({result['selected_by']})"
        only_restores = result["restored"] > 0 and len(done) == 1
        kind: EntryKind = "disrupt" if self.order.stop and not only_restores else "restore"
        state = {"disrupted": result["disrupted"], **(result["after"] or {})}
        ids = [supplier["id"] for supplier in result["changed"]] or chosen_ids
        write_log_entry(self.store, self.tx, kind, summary, state, suppliers=ids)


def _chosen(
    network: SupplyNetwork,
    order: DisruptionOrder,
    selected: list[str],
    outside: Flags | None = None,
) -> Flags:
    """Flag the named and the selected suppliers, and then add those that are drawn.

    `outside` flags those that may be drawn, for a network of suppliers alone.
    """
    if outside is None:
        outside = outside_suppliers(network)
    chosen = network.flags_for(order.names) | network.flags_for(selected)
    rng = np.random.default_rng(order.seed)
    for draw, count in ((targeted, order.targeted), (at_random, order.random)):
        down = chosen if order.clear else chosen | network.disrupted
        chosen |= draw(network.replace(disrupted=down), count, rng, outside)
    return chosen


def _ids_of(network: SupplyNetwork, flags: Flags) -> list[str]:
    """Return the ids of the flagged suppliers."""
    return [network.suppliers[index] for index in np.flatnonzero(flags)]
