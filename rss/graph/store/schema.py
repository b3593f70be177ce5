"""What rss stores in Neo4j: the properties of its own nodes, and those that it sets on others.

Every name here is part of the stored format, which all later releases must be able to open.
A plan's node is declared in `history/plan_nodes.py`, and the supply model's labels in
`cypher_fragments.py`.
"""

from collections.abc import Mapping
from typing import Any, TypedDict, cast

from rss.model.columns import ITEM_COLUMNS, Column

# The value of a property, or of a cell in a query's result. Only the query knows its type.
StoredValue = Any
Properties = dict[str, StoredValue]
# Entries to set on a network's record. A value of None removes the entry.
RecordChanges = Mapping[str, object]

# The columns that the first stored format held, in the order in which a fingerprint hashes them.
# A load always writes these, with their default where no value was given, so that users' Cypher
# needs no `coalesce`. Every other column is optional: its property is absent where it has no value.
FORMAT_1_COLUMNS = ("disrupted", "recovery_cost", "product_weight", "manufacturer_weight")

# The columns that came with format 2. Users' graphs often hold something else under these names. So
# each is read only where a load has written it or a mapping names it; see `stored_property`.
FORMAT_2_COLUMNS = ("quantity", "on_hand", "use_per_day", "lead_days")

# rss's items have a second label, by which it tells them from a user's own :Item nodes.
ITEM_LABELS = "RssItem:Item"
# Any other property of an item is an attribute.
ITEM_PROPERTIES = ("network", "id", "name", "unit", *ITEM_COLUMNS)
_ATTRIBUTE_PREFIX = "rss_attribute_"  # for an attribute that has one of those names

# The columns that hold money. The record has the currency of each, as in `unit_value_currency`.
MONEY_COLUMNS = ("unit_value", "value_per_day", "recovery_cost")

# The point that rss derives for a supplier, and from which attributes and by which rules.
PLACE_PROPERTIES = ("rss_place", "rss_place_from", "rss_place_version")
# A supplier's stops before its latest one, as a list of dates: start, end, start, end, ...
EARLIER_STOPS = "rss_earlier_stops"
_IDENTITY = ("network", "id", "name")
_PLAN_MARKS = ("recovery_selected", "recovery_rank", "recovery_gain")
_SCHEDULE_MARKS = ("recovery_team", "recovery_start", "recovery_finish")


class NetworkRecord(TypedDict, total=False):
    """The properties of a network's `RssNetwork` node.

    The record is empty for a graph that rss has never written to. Neo4j stores no nulls, so an
    entry that does not apply is absent.

    Attributes:
        network: The network's name.
        format_version: The version of the stored format.
        revision: A number that every write raises.
        skipped_revisions: By how much restores of backups have raised `revision`.
        mapped: Present if a mapping file describes the graph.
        loaded_by: The latest load command. Present if a load made the network's nodes.
        is_copy: Present if this is a renamed backup of a graph that no load made.
        exact_names: Whether names that differ only in case or spacing are different names.
        usually_given: The columns of format 1 whose default value counts as given.
        later_columns: The optional columns that rss wrote, which are thus no user's attributes.
        quantity_property: The property that holds this column, once a load has written it.
        on_hand_property: Likewise, for a plant's own stock.
        use_per_day_property: Likewise, for a plant's own use.
        lead_days_property: Likewise.
        has_items: Present once a load has written items.
        unit_value_currency: The code of this column's currency, if that is known.
        value_per_day_currency: Likewise.
        recovery_cost_currency: Likewise.
        has_schedules: Present once a schedule has been stored.
        has_merges: Present while some supplier is merged into another.
        has_events: Present once a named event has been opened.
        has_counts: Present once a count of stock has been kept.
        has_shipment_lists: Present once a list of shipments has been kept.
        never_read: The parts of the source that every load has left out.
        recipes: How earlier files were read, as JSON texts with the latest first.
        job: The random id of the job that is changing the network, or was cut short.
        unfinished: The command that finishes that job.
        unfinished_input: A hash of that job's input. A delete has none.
    """

    network: str
    format_version: int
    revision: int
    skipped_revisions: int
    mapped: bool
    loaded_by: str
    is_copy: bool
    exact_names: bool
    usually_given: list[str]
    later_columns: list[str]
    quantity_property: str
    on_hand_property: str
    use_per_day_property: str
    lead_days_property: str
    has_items: bool
    unit_value_currency: str
    value_per_day_currency: str
    recovery_cost_currency: str
    has_schedules: bool
    has_merges: bool
    has_events: bool
    has_counts: bool
    has_shipment_lists: bool
    never_read: list[str]
    recipes: list[str]
    job: str
    unfinished: str
    unfinished_input: str


class MergeProperties(TypedDict):
    """The properties of a MERGED_INTO relationship, which say how to undo the merge.

    Beside these, it holds the kept supplier's earlier value of each taken property, as `was_...`.

    Attributes:
        taken: The properties that the kept supplier took from the other one.
        revision: The network's revision at the merge.
        place: The order among the merges of one revision.
        keep_was_former: Whether a replacing load had removed the kept supplier.
        other_was_former: The same, of the other one.
        disrupted_after: The kept supplier's flag just after the merge. Absent if it had none.
    """

    taken: list[str]
    revision: int
    place: int
    keep_was_former: bool
    other_was_former: bool
    disrupted_after: StoredValue


def is_loaded(record: NetworkRecord) -> bool:
    """Tell whether a load made the network. If not, its nodes are the user's own."""
    return "loaded_by" in record


def is_always_stored(column_name: str) -> bool:
    """Tell whether a column's property holds the default where no value was given."""
    return column_name in FORMAT_1_COLUMNS


def stored_property(record: NetworkRecord, column: Column) -> str | None:
    """Return the property that holds a column in a standard graph, or None if none does."""
    if column.name in FORMAT_2_COLUMNS:
        return _text_entry(record, f"{column.name}_property")
    return column.graph_property


def property_entry(column: Column, name: str) -> NetworkRecord:
    """Return the record's entry that says which property holds a column of format 2."""
    return cast(NetworkRecord, {f"{column.name}_property": name})


def stored_currencies(record: NetworkRecord) -> dict[str, str]:
    """Return the currency of each money column for which one is known."""
    codes = {name: _text_entry(record, f"{name}_currency") for name in MONEY_COLUMNS}
    return {name: code for name, code in codes.items() if code}


def currency_entries(currencies: Mapping[str, str]) -> NetworkRecord:
    """Return the record's entries that hold these currencies, which go by column."""
    return cast(NetworkRecord, {f"{name}_currency": code for name, code in currencies.items()})


def _text_entry(record: Mapping[str, object], key: str) -> str | None:
    """Return an entry of the record as text, or None if it is absent."""
    return str(record[key]) if key in record else None


def attribute_property(attribute: str) -> str:
    """Return the property that holds an attribute of an item."""
    if attribute in ITEM_PROPERTIES or attribute.startswith(_ATTRIBUTE_PREFIX):
        return _ATTRIBUTE_PREFIX + attribute
    return attribute


def attribute_in(key: str) -> str:
    """Return the attribute that a property of an item holds."""
    return key.removeprefix(_ATTRIBUTE_PREFIX)


def given_marker(column: Column) -> str:
    """Return the name of the property that says whether a stored default was given by the user."""
    return f"rss_given_{column.graph_property}"


def own_supplier_properties(record: NetworkRecord) -> list[str]:
    """Return the properties that identify a supplier or mark it as a pick, and are no attributes.

    Until a schedule is stored, the names of its marks are free for users' own properties.
    """
    names = [*_IDENTITY, *_PLAN_MARKS]
    if "has_schedules" in record:
        names.extend(_SCHEDULE_MARKS)
    return names
