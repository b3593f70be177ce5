"""Mark suppliers as disrupted or as operating, and say what that changes.

It is the flags that change, or else the store's named event. A change of the flags reads only the
part of the network that is hit before or after it, unless there are units.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rss.errors import DatabaseError, InputError, UsageError, message_of
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import among
from rss.graph.damage import count_and_label, damage_of, label_damage
from rss.graph.dates import changed_properties
from rss.graph.disruption_answers import Answering, enter_statuses, master_data_in
from rss.graph.disruption_dates import DatesChange, Dating
from rss.graph.disruption_orders import (
    ChangedSupplier,
    DamageChange,
    Disruption,
    DisruptionKeys,
    DisruptionOrder,
    SelectionKeys,
)
from rss.graph.events import flags
from rss.graph.events.applying import warn_of_gone_suppliers
from rss.graph.events.changing import EventUpdate, event_to_change, split_off_gone, update_event
from rss.graph.events.entries import ValueChanges, Values, without_dates
from rss.graph.events.nodes import gone_suppliers, relink_events
from rss.graph.history.log import EntryKind, first_names, write_log_entry
from rss.graph.places import store_places
from rss.graph.pull.affected_part import (
    affected_nodes,
    pull_part,
    unsupplied_products,
)
from rss.graph.pull.counts import count_network
from rss.graph.pull.network import PartNodes, pull_network, pull_suppliers
from rss.graph.pull.times import may_be_uncertain, may_have_dates
from rss.graph.pull.units import has_units, pull_outside_suppliers
from rss.graph.store.network_store import FORMAT_VERSION, NetworkStore
from rss.graph.store.schema import NetworkRecord, Properties, is_loaded, stored_currencies
from rss.graph.suppliers import count_products, pull_candidates
from rss.graph.sync.properties import as_properties, with_written_columns
from rss.messages import events as event_messages
from rss.messages import graph_changes as messages
from rss.model.bill import outside_suppliers
from rss.model.columns import (
    COLUMNS,
    DATE_COLUMNS,
    EVENT_COLUMNS,
    SPREAD_OF,
    UNCERTAIN_COLUMNS,
)
from rss.model.dates import date_of
from rss.model.event import at_random, disrupted_positions, targeted
from rss.model.names import doubts_about
from rss.model.network import Flags, SupplyNetwork
from rss.model.objective import Objective
from rss.model.survey import columns_in, in_currency_of, only_columns, values_by_position
from rss.model.usage import usage_of
from rss.wording import counted


def change_disruption(
    store: NetworkStore, order: DisruptionOrder, dry_run: bool = False
) -> Disruption:
    """Carry out an order in one transaction, or with `dry_run` only say what it would do."""
    if len(store.events) > 1:
        raise UsageError(event_messages.several_events_cannot_change(store.events))
    store = replace(store, opens_event=order.stop)
    change = _EventChange if store.events else _FlagChange

    def carry_out(tx: Transaction, record: NetworkRecord) -> Disruption:
        """Do the work inside the transaction."""
        return Disruption(change(store, tx, record, order).run(dry_run))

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
    nodes: PartNodes | None = None
    problem: str | None = None

    @property
    def chosen_ids(self) -> list[str]:
        """The ids of the chosen suppliers."""
        return _ids_of(self.network, self.chosen)

    @property
    def supplier_nodes(self) -> list[str] | None:
        """The element ids of the suppliers that were pulled, or None if all were."""
        return self.nodes.suppliers if self.nodes else None


class _Decided(NamedTuple):
    """A change that is ready to be written."""

    pulled: _Pulled
    network: SupplyNetwork  # what was pulled, with the flags that the change leaves
    values: dict[str, ValueChanges]  # by the supplier's id; the dates are not among them
    dates: dict[str, DatesChange]


class _Change(ABC):
    """Carries out one order inside a transaction. A subclass knows where the event is stored."""

    def __init__(
        self, store: NetworkStore, tx: Transaction, record: NetworkRecord, order: DisruptionOrder
    ) -> None:
        """Take the transaction, and what is to be done in it."""
        self.store = store
        self.tx = tx
        self.record = record
        self.order = order

    def run(self, dry_run: bool) -> DisruptionKeys:
        """Find the suppliers, work out the damage and, unless it is a dry run, write and log."""
        selected, selection, warnings = self._select()
        pulled = self._pull(selected)
        firms = pulled.network.suppliers, pulled.network.supplier_names, pulled.network.aliases
        warnings += doubts_about(self.order.names, *firms)
        changed = self._after_the_change(pulled)
        result = self._outcome(pulled, changed)
        values = self._values_to_set(pulled)
        dates = self._dates_to_set(pulled, values, result)
        to_write = self._values_to_write(pulled, values, dates, result)
        enter_statuses(to_write, result)
        timed = [key for key, own in values.items() if own.keys() - UNCERTAIN_COLUMNS]
        if self.order.stop and (timed or self.order.values.keys() - UNCERTAIN_COLUMNS):
            result["timed"] = len(timed)
        elif dates and not result["changed"]:
            result["timed"] = len(dates)
        result.update(selection)  # type: ignore[typeddict-item]
        change = _Decided(pulled, changed, to_write, dates)
        self._review(change, result)
        if not dry_run:
            self._write(change, result)
            relink_events(self.store, self.tx, self.record)
        if pulled.problem:
            warnings.append(messages.damage_was_not_measured(pulled.problem))
        result["warnings"] = [*warnings, *self.store.warnings]
        result["dry_run"] = dry_run
        return result

    @abstractmethod
    def _pull(self, selected: list[str]) -> _Pulled:
        """Pull as much of the network as the change needs, and choose the suppliers in it."""

    @abstractmethod
    def _review(self, change: _Decided, result: DisruptionKeys) -> None:
        """Add to the result and to the store's warnings what only this kind of event knows."""

    @abstractmethod
    def _write(self, change: _Decided, result: DisruptionKeys) -> None:
        """Store the change, and enter it in the log."""

    def _values_to_set(self, pulled: _Pulled) -> dict[str, Values]:
        """Return the survey's values and the order's days, by the supplier's id."""
        network = pulled.network
        values: dict[str, Values] = {}
        if self.order.survey:
            currencies = {**stored_currencies(self.record), **network.currencies}
            survey = in_currency_of(self.order.survey, currencies, self.store.warn)
            firms = network.suppliers, network.supplier_names, network.aliases
            for position, given in values_by_position(survey, *firms, self.store.warn).items():
                values[network.suppliers[position]] = given
            in_both = self.order.values.keys() & columns_in(survey)
            for column in in_both.difference(UNCERTAIN_COLUMNS):
                self.store.warn(event_messages.days_win_over_the_list(column))
        for key in pulled.chosen_ids if self.order.values else ():
            own = values.setdefault(key, {})
            if "recovery_days" in self.order.answer:
                own.pop("back_on", None)
            for time in self.order.answer.keys() & SPREAD_OF.keys():
                own.pop(SPREAD_OF[time], None)
            own.update(self.order.values)
        return values

    def _values_to_write(
        self,
        pulled: _Pulled,
        values: dict[str, Values],
        dates: dict[str, DatesChange],
        result: DisruptionKeys,
    ) -> dict[str, ValueChanges]:
        """Return all but the dates that change, with the removal of what the order outdates."""
        brings_doubt = any(own.keys() & UNCERTAIN_COLUMNS for own in values.values())
        if not (brings_doubt or may_be_uncertain(self.store, self.tx, self.record)):
            return {
                key: {**without_dates(own)} for key, own in values.items() if without_dates(own)
            }
        nodes = None if dates else pulled.supplier_nodes  # a date may change outside the part
        suppliers = pull_suppliers(
            self.store, self.tx, self.record, with_attributes=True, nodes=nodes
        )
        answers = Answering(self.order, suppliers, self.store.warn)
        return answers.changes(pulled.chosen_ids, result["changed"], values, dates)

    def _dates_to_set(
        self, pulled: _Pulled, values: dict[str, Values], result: DisruptionKeys
    ) -> dict[str, DatesChange]:
        """Return the dates that change, by the supplier's id, and enter them in the result."""
        store, tx, record = self.store, self.tx, self.record
        brings_dates = self.order.on or any(own.keys() & DATE_COLUMNS for own in values.values())
        if not (brings_dates or may_have_dates(store, tx, record)):
            return {}
        suppliers = pull_suppliers(store, tx, record, with_attributes=True)
        dating = Dating(self.order, suppliers, store.warn)
        dates = dating.changes(pulled.chosen_ids, result["changed"], values)
        for supplier in result["changed"]:
            day = dates[supplier["id"]].day if supplier["id"] in dates else None
            if day is not None:
                supplier["on"] = str(date_of(day))
        return dates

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

    def _log(self, result: DisruptionKeys, chosen_ids: list[str], more: Properties) -> bool:
        """Add the change to the log, with `more` on its entry. Return False if there is none."""
        counts = {
            "disrupted": result["newly_disrupted"],
            "restored": result["restored"],
            "set the status of": result.get("answered", 0),
            "set the days of": result.get("timed", 0),
        }
        done = [f"{verb} {counted(count, 'supplier')}" for verb, count in counts.items() if count]
        if not done:
            return False
        names = [supplier["name"] for supplier in result["changed"]] or chosen_ids
        summary = f"{', '.join(done).capitalize()}: {first_names(names)}"
        if result.get("selected_by"):
            summary += f" ({result['selected_by']})"
        only_restores = result["restored"] > 0 and len(done) == 1
        kind: EntryKind = "disrupt" if self.order.stop and not only_restores else "restore"
        ids = [supplier["id"] for supplier in result["changed"]] or chosen_ids
        write_log_entry(self.store, self.tx, kind, summary, _state(result) | more, suppliers=ids)
        return True


class _FlagChange(_Change):
    """A change of the unnamed event, which is kept on the suppliers themselves."""

    @cached_property
    def _logged(self) -> flags.LoggedFlags:
        """What the log said of the flags before this change."""
        return flags.logged_flags(self.store, self.tx, self.record)

    # The ids that are to be restored, and that only the log still knows.
    _gone: Sequence[str] = ()

    def _pull(self, selected: list[str]) -> _Pulled:
        """Pull the affected part if that will do, and else the whole network."""
        try:
            return self._pull_affected_part(selected) or self._pull_whole(selected)
        except InputError:
            if self.order.stop or not self._logged.ids:
                raise
        # A flag may have vanished together with its supplier, who can still be restored.
        everyone = self._pull_suppliers()
        gone = {key: key for key in set(self._logged.ids).difference(everyone.suppliers)}
        names, self._gone = split_off_gone(self.order.names, gone, everyone)
        self.order = replace(self.order, names=names)
        return self._pull_affected_part(selected) or self._pull_whole(selected)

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

    def _values_to_set(self, pulled: _Pulled) -> dict[str, Values]:
        """Leave out a survey's values that would overwrite a company's master data."""
        survey = self.order.survey
        if survey and survey.values and not is_loaded(self.record):
            left_out = [
                column
                for column in columns_in(survey)
                if column not in (*DATE_COLUMNS, *UNCERTAIN_COLUMNS)
            ]
            if left_out:
                self.store.warn(event_messages.survey_values_are_left_out(left_out))
            self.order = replace(self.order, survey=only_columns(survey, EVENT_COLUMNS))
        return super()._values_to_set(pulled)

    def _flags_set(self, change: _Decided) -> list[str]:
        """Return the ids that rss has flagged and not restored, once this change is made."""
        chosen = set(change.pulled.chosen_ids)
        before = self._logged.ids
        if before is None:  # the log counts all that were down, whoever had flagged them
            before = list(disrupted_positions(change.pulled.network))
        if not self.order.stop:
            return sorted(set(before).difference(chosen, self._gone))
        return sorted(chosen if self.order.clear else chosen.union(before))

    def _review(self, change: _Decided, result: DisruptionKeys) -> None:
        """Warn of open events, of flags that have vanished, and of values that are overwritten."""
        store, tx, pulled = self.store, self.tx, change.pulled
        if store.is_mapped and self.order.stop:
            self._check_have_nodes(pulled.chosen_ids)
        flags.warn_of_open_events(store, tx, self.record)
        expected = flags.LoggedFlags(self._flags_set(change), number=0)
        flags.warn_of_vanished_flags(store, expected, disrupted_positions(change.network))
        if change.values and not is_loaded(self.record):
            own_values = master_data_in(change.values)
            flags.warn_of_overwritten_values(store, tx, own_values, pulled.supplier_nodes)

    def _check_have_nodes(self, ids: list[str]) -> None:
        """Refuse an own assembly of a mapped bill, which has no node that could hold its flag."""
        without_node = sorted(set(ids).difference(self._pull_suppliers().suppliers))
        if without_node:
            raise InputError(event_messages.own_assembly_has_no_flag(without_node))

    def _write(self, change: _Decided, result: DisruptionKeys) -> None:
        """Set the flags and the values, bring Browser's labels up to date, and log it."""
        store, tx, order, pulled = self.store, self.tx, self.order, change.pulled
        ids = pulled.chosen_ids
        if order.clear:
            store.run(tx, "internal/clear_former")
        flagged = store.one_row(
            tx,
            "internal/set_disrupted",
            among(pulled.supplier_nodes),
            nodes=pulled.supplier_nodes,
            stop=ids if order.stop else [],
            restore=[] if order.stop else ids,
            clear=order.clear,
            ended=_restored_ids(result),
        )
        if change.values:
            self._write_values(change.values, None if change.dates else pulled.supplier_nodes)
        if change.dates:
            self._write_dates(change.dates)
        if pulled.nodes:
            orphans = unsupplied_products(store, tx, list(set(pulled.nodes.products)))
            label_damage(store, tx, flagged["down"], orphans)
        else:
            store.label_disrupted(tx)
            count_and_label(store, tx, self.record, change.network)
        self._log_with_flags(change, result)

    def _write_values(self, values: dict[str, ValueChanges], nodes: list[str] | None) -> None:
        """Set each supplier's values as its properties."""
        properties: dict[str, Properties] = {key: {} for key in values}
        columns = {column for given in values.values() for column in given}
        for column in columns:
            ids = [key for key in values if column in values[key]]
            wanted = [values[key][column] for key in ids]
            if "usually_given" in self.record:  # a load's markers say which costs were given
                lists = as_properties(COLUMNS[column], np.array(wanted, float), self.record)
            else:
                lists = {self.store.layout.properties[column]: wanted}
            for name, cells in lists.items():
                for key, cell in zip(ids, cells, strict=True):
                    properties[key][name] = cell
        query = "internal/set_supplier_values"
        self.store.run(self.tx, query, among(nodes), nodes=nodes, values=properties)
        self.store.update_record(self.tx, with_written_columns(self.record, columns))
        if columns.intersection(UNCERTAIN_COLUMNS):  # an older rss would overlook those
            self.store.update_record(self.tx, {"format_version": FORMAT_VERSION})

    def _write_dates(self, dates: dict[str, DatesChange]) -> None:
        """Set each supplier's dates as its properties."""
        names = [self.store.layout.properties[column] for column in DATE_COLUMNS]
        properties = {key: changed_properties(*change, names) for key, change in dates.items()}
        self.store.run(self.tx, "internal/set_supplier_values", values=properties)
        # An older rss would overlook the dates, and count the days from now.
        self.store.update_record(self.tx, {"format_version": FORMAT_VERSION})

    def _log_with_flags(self, change: _Decided, result: DisruptionKeys) -> None:
        """Log the change. If all it does is to give up vanished flags, log that."""
        flags_set = self._flags_set(change)
        more = {"flags_set": flags_set}
        if self._log(result, change.pulled.chosen_ids, more):
            return
        count, ids = self._logged.vanished(disrupted_positions(change.network))
        ids = sorted(set(ids).difference(flags_set))
        if self._logged.ids is not None:
            count = len(ids)
        if count:
            summary = f"Restored {counted(count, 'supplier')} whose flag had vanished"
            if ids:
                summary += f": {first_names(ids)}"
            state = _state(result) | more
            write_log_entry(self.store, self.tx, "restore", summary, state, suppliers=ids)


class _EventChange(_Change):
    """A change of a named event. No label or property of any other node changes."""

    def __init__(
        self, store: NetworkStore, tx: Transaction, record: NetworkRecord, order: DisruptionOrder
    ) -> None:
        """Read the event, and refuse a closed one."""
        super().__init__(store, tx, record, order)
        self._event = event_to_change(store, tx, record)
        # The names of the stopped suppliers that the network no longer has, by their keys.
        self._gone: dict[str, str] = {}
        self._gone_to_restore: list[str] = []

    def _pull(self, selected: list[str]) -> _Pulled:
        """Pull the whole network, and see which of the suppliers that are gone the order means."""
        order = self.order
        if not order.stop:
            everyone = self._pull_suppliers()
            gone = gone_suppliers(self._event, everyone.suppliers)
            names, self._gone_to_restore = split_off_gone(order.names, gone, everyone)
            self.order = replace(order, names=names)
        pulled = self._pull_whole(selected)
        self._gone = gone_suppliers(self._event, pulled.network.suppliers)
        if order.clear and not order.keeps_gone:
            self._gone_to_restore = list(self._gone)
        # An own assembly has no node, and so only seemed to be gone.
        present = [key for key in self._gone_to_restore if key not in self._gone]
        self._gone_to_restore = [key for key in self._gone_to_restore if key in self._gone]
        return replace(pulled, chosen=pulled.chosen | pulled.network.flags_for(present))

    def _review(self, change: _Decided, result: DisruptionKeys) -> None:
        """Name the event, count the gone suppliers that are restored, and warn of the others."""
        event = self._event
        result["event"] = event.name
        result["opened"] = event.opened is None
        result["restored"] += len(self._gone_to_restore)
        staying = dict(self._gone)
        for key in self._gone_to_restore:
            result["changed"].append(
                ChangedSupplier(id=key, name=staying.pop(key), disrupted=False)
            )
        # The pull has named those that were gone before this change.
        self.store.retract(event_messages.event_stops_gone_suppliers.__name__)
        warn_of_gone_suppliers(self.store, event.name, staying)

    def _write(self, change: _Decided, result: DisruptionKeys) -> None:
        """Update the event's node and its links, and log it."""
        pulled = change.pulled
        stop = pulled.chosen_ids if self.order.stop else []
        dates = {key: own.after for key, own in change.dates.items()}
        update = EventUpdate(stop, _restored_ids(result), change.values, dates)
        update_event(self.store, self.tx, self._event, update, pulled.network)
        self._log(result, pulled.chosen_ids, {})


def _restored_ids(result: DisruptionKeys) -> list[str]:
    """Return the ids of the suppliers that were down before a change, and are not after it."""
    return [each["id"] for each in result["changed"] if not each["disrupted"]]


def _state(result: DisruptionKeys) -> Properties:
    """Return the figures that the log keeps of the network after a change."""
    return {"disrupted": result["disrupted"], **(result["after"] or {})}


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
