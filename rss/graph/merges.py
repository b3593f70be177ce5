"""Make one supplier of several, and take that back. Each is one transaction.

The other supplier's node stays, as (:MergedSupplier)-[:MERGED_INTO]->(kept). That relationship
holds the `MergeProperties`, which say how to undo the merge.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from typing import NamedTuple, TypedDict

from rss.errors import InputError, UsageError
from rss.graph.aliases import MergedSupplier, merged_suppliers, read_aliases
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.damage import NetworkState, label_and_measure, measure_state
from rss.graph.events.nodes import links_following_merges
from rss.graph.history.log import write_log_entry
from rss.graph.merged_values import OWN_ATTRIBUTE, deciding_name, overruled_values
from rss.graph.pull.network import pull_suppliers
from rss.graph.pull.units import has_units, pull_own_assemblies
from rss.graph.queries import identifier
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import (
    PLACE_PROPERTIES,
    MergeProperties,
    NetworkRecord,
    Properties,
    given_marker,
    is_always_stored,
    is_loaded,
    own_supplier_properties,
    stored_property,
)
from rss.graph.sync.links import renew_links
from rss.messages import graph_changes as messages
from rss.messages import stored_items as item_messages
from rss.model.columns import COLUMNS, Column, columns_of
from rss.model.names import find_suppliers
from rss.model.result import Changes

_SUPPLIER_COLUMNS = {column.name: column for column in columns_of("supplier")}


class Merge(Changes):
    """What `merge` did: who was kept and who merged, and the damage before and after."""


class MergeKeys(TypedDict):
    """The keys of a `Merge`. A state is None if a stored value kept it from being measured."""

    kept: str
    others: list[str]
    undo: bool
    before: NetworkState | None
    after: NetworkState | None
    warnings: list[str]


class _SupplierNode(NamedTuple):
    """One supplier, whether it is in the network, set aside or merged."""

    node: str  # its element id
    properties: Properties
    is_former: bool
    manufacturers: list[str]  # the ids of those that sell as this supplier


def merge_suppliers(store: NetworkStore, keep: str, others: list[str], undo: bool) -> Merge:
    """Merge `others` into `keep`, or with `undo` take them out again. All are ids or names."""
    if not others and not undo:
        raise UsageError(messages.merge_needs_two_suppliers())

    def write(tx: Transaction, record: NetworkRecord) -> Merge:
        """Make the change, and measure the damage on both sides of it."""
        if not is_loaded(record):
            raise InputError(messages.merge_needs_a_loaded_network(store.name))
        before = after = measure_state(store, tx, record)
        merger = _Merger(store, tx, record)
        with links_following_merges(store, tx, record):
            kept, ids = merger.undo(keep, others) if undo else merger.join(keep, others)
            if ids:
                merger.tidy_up(kept, ids)
        if ids:
            after = label_and_measure(store, tx, record)
            listed = "; ".join(ids)
            summary = f"Took {listed} out of {kept}" if undo else f"Merged {listed} into {kept}"
            write_log_entry(
                store, tx, "unmerge" if undo else "merge", summary, after, suppliers=[kept, *ids]
            )
        keys = MergeKeys(
            kept=kept, others=ids, undo=undo, before=before, after=after, warnings=merger.warnings
        )
        return Merge(keys)

    return store.write(write)


def _properties_of(key: str) -> list[str]:
    """Return the properties in which a supplier holds one column or attribute."""
    if key not in _SUPPLIER_COLUMNS:
        return [key.removeprefix(OWN_ATTRIBUTE)]
    column = _SUPPLIER_COLUMNS[key]
    if is_always_stored(key):
        return [column.graph_property, given_marker(column)]
    return [column.graph_property]


class _Merger:
    """Merges suppliers or parts them, inside one transaction, and collects the warnings."""

    def __init__(self, store: NetworkStore, tx: Transaction, record: NetworkRecord) -> None:
        """Start with no merge made."""
        self._store = store
        self._tx = tx
        self._record = record
        self._merges_made = 0
        self.warnings: list[str] = []

    def join(self, keep: str, others: list[str]) -> tuple[str, list[str]]:
        """Merge the others into one supplier. Return its id, and the ids that were merged."""
        aliases = read_aliases(self._store, self._tx, self._record)
        (kept,) = self._find_ids([keep], aliases)
        ids = self._find_ids(others, aliases)  # refuses all unknown names at once
        if aliases:
            ids = self._not_yet_merged(kept, others, aliases)
        if kept in ids:
            raise UsageError(messages.supplier_merged_into_itself(kept))
        for other in ids:
            self._merge(kept, other)
        return kept, ids

    def _find_ids(self, wanted: list[str], aliases: Mapping[str, str]) -> list[str]:
        """Return the ids of the suppliers that these names mean, also of former ones."""
        rows = self._store.run(self._tx, "internal/merge_candidates")
        ids = [key for row in rows for key in row["ids"]]
        names = [name for row in rows for name in row["names"]]
        return [ids[index] for index in find_suppliers(wanted, ids, names, aliases)]

    def _not_yet_merged(self, kept: str, names: list[str], aliases: Mapping[str, str]) -> list[str]:
        """Return the ids for those of the names that are no aliases.

        An alias of the kept supplier gets a warning, and an alias of any other is refused.
        """
        ids = []
        for name in names:
            try:
                ids += self._find_ids([name], {})
            except InputError:
                (into,) = self._find_ids([name], aliases)
                if into != kept:
                    refusal = messages.supplier_is_merged_elsewhere(self._store.name, name, into)
                    raise InputError(refusal) from None
                self.warnings.append(messages.supplier_is_merged_already(name, kept))
        return list(dict.fromkeys(ids))

    def _node(self, key: str) -> _SupplierNode:
        """Read the supplier with this id."""
        rows = self._store.run(self._tx, "internal/merge_node", id=key)
        if len(rows) != 1:
            raise InputError(messages.merge_finds_several_nodes(key, len(rows)))
        return _SupplierNode._make(rows[0])

    def _merge(self, kept_id: str, other_id: str) -> None:
        """Merge one supplier into the kept one."""
        kept = self._node(kept_id)
        other = self._node(other_id)
        if kept.manufacturers or other.manufacturers:
            self._refuse_own_assemblies(kept_id, other_id)
        unlinked = set(other.manufacturers) - set(kept.manufacturers)
        if unlinked and not kept.manufacturers:
            raise InputError(messages.merge_would_cut_a_tier(self._store.name, kept_id, other_id))
        if unlinked:
            self.warnings.append(messages.manufacturer_loses_its_supplier(min(unlinked)))
        taken = self._properties_to_take(kept.properties, other.properties)
        has_the_flag = other if "disrupted" in taken else kept
        merge = MergeProperties(
            taken=taken,
            revision=self._record["revision"],
            place=self._merges_made,
            keep_was_former=kept.is_former,
            other_was_former=other.is_former,
            disrupted_after=has_the_flag.properties.get("disrupted"),
        )
        # The place is derived from the attributes, and is renewed after the merge.
        earlier = {f"was_{key}": kept.properties.get(key) for key in (*taken, *PLACE_PROPERTIES)}
        self._store.run(
            self._tx,
            "internal/merge",
            keep=kept.node,
            other=other.node,
            merge={**earlier, **merge},
            values={key: other.properties.get(key) for key in taken},
        )
        self._move_transit("internal/merge_transit", other)
        self._merges_made += 1

    def _refuse_own_assemblies(self, *ids: str) -> None:
        """Raise InputError if the network has units, and one of these is an own assembly.

        Merged with another supplier it would be none, and the use of its parts would be lost.
        """
        if not has_units(self._store, self._tx, self._record):
            return
        network = pull_suppliers(self._store, self._tx, self._record, with_attributes=False)
        is_own = pull_own_assemblies(self._store, self._tx, network)
        for supplier in compress(network.suppliers, is_own):
            if supplier in ids:
                raise InputError(item_messages.own_assembly_cannot_be_merged(supplier))

    def _move_transit(self, query: str, other: _SupplierNode) -> None:
        """Run the query that takes a merged supplier's shipments and lead days along, or back."""
        lead = stored_property(self._record, COLUMNS["lead_days"])
        if lead is not None or "has_items" in self._record:
            # With no property for the lead, the query finds no edge to set one on.
            slots = {"lead": identifier(lead or "lead_days")}
            self._store.run(self._tx, query, slots, other=other.node, lead=lead)

    def _properties_to_take(self, kept: Properties, other: Properties) -> list[str]:
        """Return the properties to copy to the kept supplier, and warn where the two differ.

        A property that the other one lacks is among them if the kept one is to lose it.
        """
        names = [self._given_values(kept), self._given_values(other)]
        taken = []
        overruled: list[list[tuple[str, str, str]]] = [[], []]  # of the kept one, and of the other
        for key in sorted(names[0].keys() | names[1].keys()):
            deciding = deciding_name(key, names)
            if deciding == 1:
                taken += _properties_of(key)
            for position, values in overruled_values(key, names, deciding).items():
                overruled[position].append(values)
        if overruled[1]:
            warning = messages.merge_keeps_own_values(kept["id"], other["id"], overruled[1])
            self.warnings.append(warning)
        if overruled[0]:
            warning = messages.merge_takes_values_of_a_stop(kept["id"], other["id"], overruled[0])
            self.warnings.append(warning)
        return taken

    def _given_values(self, supplier: Properties) -> Properties:
        """Return a supplier's attributes and the values of its columns, without the defaults."""
        not_attributes = set(own_supplier_properties(self._record))
        values = {}
        for column in columns_of("supplier"):
            key = column.graph_property
            not_attributes.add(key)
            if is_always_stored(column.name):
                if self._has_value(supplier, column):
                    values[column.name] = supplier.get(key, column.default)
            elif key in supplier:
                values[column.name] = supplier[key]
        for key in supplier.keys() - not_attributes:
            if key in _SUPPLIER_COLUMNS:  # the attribute `chance` is not the column, `rss_chance`
                values[OWN_ATTRIBUTE + key] = supplier[key]
            elif not key.startswith("rss_"):
                values[key] = supplier[key]
        return values

    def _has_value(self, supplier: Properties, column: Column) -> bool:
        """Tell whether a flag is set, or a value is more than a default that a load put in."""
        value = supplier.get(column.graph_property, column.default)
        if column.kind == "flag":
            return str(value).strip().lower() in ("true", "1")
        is_usually_given = column.name in self._record.get("usually_given", ())
        return value != column.default or bool(supplier.get(given_marker(column), is_usually_given))

    def undo(self, keep: str, others: list[str]) -> tuple[str, list[str]]:
        """Take suppliers out of the kept one, all if none is named. Return its id and theirs.

        Later merges may build on earlier ones, so they are undone too, and then made again.
        """
        kept, merged = self._merged_into(keep)
        ids = [supplier.id for supplier in merged]
        try:
            chosen = find_suppliers(others or ids, ids, [supplier.name for supplier in merged])
        except InputError:
            raise InputError(messages.undo_names_an_unmerged_supplier(kept, ids)) from None
        first = min(chosen)
        flag = self._node(kept).properties.get("disrupted")
        for supplier in reversed(merged[first:]):
            self._unmerge(kept, supplier)
        for index in range(first, len(merged)):
            if index not in chosen:
                self._merge(kept, ids[index])
        self.warnings.clear()  # they were given when those merges were first made
        if flag != merged[-1].merge.get("disrupted_after"):  # it was set since, and so it stays
            query = "internal/set_supplier_values"
            self._store.run(self._tx, query, values={kept: {"disrupted": flag}})
        if self._was_loaded_after(merged[first].merge["revision"]):
            self.warnings.append(messages.later_loads_stay_merged(kept))
        return kept, [ids[index] for index in sorted(chosen)]

    def _merged_into(self, keep: str) -> tuple[str, list[MergedSupplier]]:
        """Return the id of the supplier that a name means, and those that are merged into it."""
        everyone = merged_suppliers(self._store, self._tx)
        into = {supplier.id: supplier.into for supplier in everyone}
        if keep in into:
            raise InputError(messages.undo_of_a_merged_supplier(self._store.name, keep, into[keep]))
        (kept,) = self._find_ids([keep], {})
        merged = [supplier for supplier in everyone if supplier.into == kept]
        if not merged:
            raise InputError(messages.no_merge_to_undo(kept))
        return kept, merged

    def _unmerge(self, kept_id: str, merged: MergedSupplier) -> None:
        """Undo one merge. A taken value that has been changed since stays as it is."""
        kept = self._node(kept_id)
        other = self._node(merged.id)
        unchanged = [
            key
            for key in merged.merge["taken"]
            if kept.properties.get(key) == other.properties.get(key)
        ]
        values = {key: merged.merge.get(f"was_{key}") for key in (*unchanged, *PLACE_PROPERTIES)}
        self._move_transit("internal/unmerge_transit", other)
        self._store.run(self._tx, "internal/unmerge", other=other.node, values=values)

    def _was_loaded_after(self, revision: int) -> bool:
        """Tell whether the log holds a load that is later than a revision."""
        events = [row["event"] for row in self._store.run(self._tx, "internal/events")]
        loads = [each for each in events if each["kind"] == "load" and "event" not in each]
        return any(load["revision"] > revision for load in loads)

    def tidy_up(self, kept: str, changed: list[str]) -> None:
        """Bring the current plan's marks, the labels, the tiers and the record up to date."""
        store, tx, record = self._store, self._tx, self._record
        merged = merged_suppliers(store, tx)
        ids = [kept, *changed, *(supplier.id for supplier in merged if supplier.into == kept)]
        store.run(tx, "internal/renew_marks", ids=ids, has_schedules="has_schedules" in record)
        store.label_disrupted(tx)
        renew_links(replace(store, layout=LOADED), tx, record.get("exact_names", False))
        store.update_record(tx, {"has_merges": True if merged else None})
