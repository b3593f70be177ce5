"""Getting a network in: what was read, what a load changed or would change, and backups.

A reading's details, the entries of a preview and a backup's summary were released as dicts, so
these views read the keys of their JSON.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rss.messages import views as messages
from rss.messages.audiences import current_audience
from rss.views.blocks import (
    GAP,
    Caution,
    JsonRecord,
    Text,
    View,
    ViewOptions,
    cautions,
    more,
    texts,
)
from rss.views.phrases import listed, local_time, network_size
from rss.wording import counted, labelled

if TYPE_CHECKING:
    from rss.loading import LoadResult
    from rss.model.network import SupplyNetwork
    from rss.model.reading import Reading

_TABLES_SHOWN = 12
_ATTRIBUTES_SHOWN = 12
_FIRMS_SHOWN = 20
_OTHERS_SHOWN = 5
# The keys of a preview, in the order in which they are shown, with their verbs.
_PREVIEW_VERBS = {"removed": "remove", "changed": "change", "added": "add"}


def sizes(counts: JsonRecord) -> str:
    """Write the four counts of a network, from any result that has them under their usual keys."""
    return network_size(
        counts["manufacturers"], counts["products"], counts["suppliers"], counts["supply_edges"]
    )


def network_view(network: SupplyNetwork, options: ViewOptions) -> View:
    """Count what a network holds, and how many values of each column were given."""
    yield Text(f"Supply network: {sizes(network.counts())}", strong=True)
    yield Text(f"{counted(int(network.disrupted.sum()), 'supplier')} disrupted")
    for column in network.given:
        is_given = network.is_given(column)
        yield Text(f"{column}: {is_given.sum():,} of {len(is_given):,} given")
    for column, values in network.items.given.items():
        given = sum(not math.isnan(value) for value in values)
        yield Text(f"{column}: given for {counted(given, 'item')}")
    if network.shipments:
        yield Text(counted(len(network.shipments), "shipment"))
    if network.attributes:
        yield Text(f"Supplier attributes: {listed(list(network.attributes), _ATTRIBUTES_SHOWN)}")


def reading_view(reading: Reading, options: ViewOptions) -> View:
    """Show what `rss.read` found, in which tables, and with what doubts."""
    yield total_read(reading)
    yield from cautions(reading.warnings)
    yield from tables_read(reading)
    yield from doubts_view(reading, "rss.export(reading, 'doubts.xlsx') writes them as a table")
    yield from horizon_hint(reading)


def doubts_view(reading: Reading, how_to_see_all: str) -> View:
    """Say what the doubts about a reading may do to the answer.

    Args:
        reading: What was read.
        how_to_see_all: The caller's way to get every doubt, such as "--doubts FILE lists them".
    """
    if reading.doubt_summary:
        yield Text(f"Doubts, the worst first ({how_to_see_all}):", strong=True)
        yield from texts(reading.doubt_summary, indent=1)


def load_view(load: LoadResult) -> View:
    """Show what a load read, and what it changed or would change if the graph was asked."""
    reading = load.reading
    yield from tables_read(reading)
    yield from cautions(load.warnings)
    yield total_read(reading)
    if load.preview is not None:
        yield from preview_view(load)
    elif load.changes is not None and load.stored is not None:
        changes = [f"{count:,} {verb}" for verb, count in load.changes.items() if count]
        yield Text(f"Network {load.network!r}: {', '.join(changes) or 'nothing changed'}.")
        if not reading.attributes_only and load.stored != reading.network.counts():
            yield Text(f"With what it held before, it has {sizes(load.stored)}.")


def tables_read(reading: Reading, with_roles: bool = True) -> View:
    """Describe the first tables that were read, and `with_roles` which column had which role.

    Tables that follow each other with the same columns list them only once:

        supply.csv: supply table, 511 rows
          manufacturer  <- Plant
          product       <- Part
          supplier      <- Vendor
          Understood as: Ashgrove needs Gear, and buys it from Kettle Gears.
    """
    tables = reading.details.get("tables", [])
    understood = reading.details.get("understood", [])
    sentences = {one["source"]: one["sentence"] for one in reversed(understood)}
    previous_roles = None
    for table in tables[:_TABLES_SHOWN]:
        line = f"{table['source']}: {table['kind']}, {counted(table['rows'], 'row')}"
        if (table["header_line"] or 0) > 1:
            line += f", header in row {table['header_line']}"
        yield Text(line)
        roles = table["columns"]
        if with_roles and roles != previous_roles:
            role_width = max(len(role) for role in roles)
            for role, column in roles.items():
                yield Text(f"{role:<{role_width}}  <- {column}", indent=1)
        if table["source"] in sentences and roles != previous_roles:
            yield Text(f"Understood as: {sentences.pop(table['source'])}", indent=1)
        previous_roles = roles
    if len(tables) > _TABLES_SHOWN:
        hidden = counted(len(tables) - _TABLES_SHOWN, "more table")
        how = current_audience().choose(terminal="--json", python="to_dict()")
        yield Text(f"and {hidden}; {how} lists them all")
    yield from _items_read(reading.details, reading.attributes_only)


def _items_read(details: JsonRecord, is_update: bool) -> View:
    """Count the values of items, and give the orders' period and the currency.

    For example: "Items: 254; on_hand for 254, demand_per_day for 79."
    """
    if "items" not in details:
        return
    values = dict(details["item_values"])
    lines = values.pop("quantity", 0)
    if lines:
        yield Text(f"Lines of bills with a quantity: {lines:,}.")
    if details["items"]:
        counts = ", ".join(f"{column} for {count:,}" for column, count in values.items())
        yield Text(f"Items: {details['items']:,}" + (f"; {counts}." if counts else "."))
    if details["shipments"]:
        yield Text(f"Shipments: {details['shipments']:,}.")
    period = details["period"]
    if period:
        yield Text(
            f"Orders: {counted(period['days'], 'day')}, {period['first']} to {period['last']}."
        )
    if details["currency"]:
        yield Text(f"Losses are in {details['currency']}.")
    elif is_update:
        return  # the stored network may have money, and its currency
    elif "unit_value" in values:
        option = current_audience().option("currency")
        yield Text(f"The tables name no currency. {option} gives one.")
    elif "demand_per_day" in values:
        yield Text("No unit_value is given, so losses are counted in units.")


def horizon_hint(reading: Reading) -> View:
    """Say that stock and sales count only in an answer that looks ahead."""
    if reading.network.has_units:
        example = current_audience().choose(
            terminal="rss status --horizon 90", python="rss.status(network, horizon=90)"
        )
        yield Text(f"Stock and sales count over a horizon, as in: {example}")


def total_read(reading: Reading) -> Text:
    """Count what was read, and the rows that were left out."""
    counts = reading.network.counts()
    what = sizes(counts)
    if reading.attributes_only:
        what = f"attributes of {_described_by_side_tables(reading)}"
    if reading.attributes_only and "disrupted" in reading.network.given:
        what += f"; {_statuses(reading.network)}"
    if reading.skipped_rows:
        what += f"; skipped {counted(reading.skipped_rows, 'row')}"
    filtered_rows = reading.details.get("filtered_rows")
    if filtered_rows:
        what += f"; filtered out {counted(filtered_rows, 'row')}"
    return Text(f"Read {what}.", strong=True)


def _statuses(table: SupplyNetwork) -> str:
    """Count a survey's suppliers by what their status was taken for."""
    is_suspected = table.disrupted & (table.chance < 1)
    is_partial = table.disrupted & ~is_suspected & (table.output_share > 0)
    flags = {
        "down": table.disrupted & ~is_suspected & ~is_partial,
        "running in part": is_partial,
        "suspected": is_suspected,
        "operating": table.is_given("disrupted") & ~table.disrupted,
    }
    return ", ".join(f"{own.sum():,} {status}" for status, own in flags.items() if own.any())


def _described_by_side_tables(reading: Reading) -> str:
    """Count the items, products and suppliers that side tables describe, or the manufacturers."""
    read = reading.network.counts()
    counts = []
    if reading.details.get("items"):
        counts.append(counted(reading.details["items"], "item"))
    if reading.lists_shipments:
        counts.append(counted(len(reading.network.shipments), "shipment"))
    if read["products"]:
        counts.append(counted(read["products"], "product"))
    if read["suppliers"]:
        counts.append(counted(read["suppliers"], "supplier"))
    if len(counts) > 2:
        return f"{', '.join(counts[:-1])} and {counts[-1]}"
    return " and ".join(counts) or counted(read["manufacturers"], "manufacturer")


def preview_view(load: LoadResult, with_names: bool = True) -> View:
    """Say what a load would remove, change and add.

    Args:
        load: A result that has a `preview`.
        with_names: Whether to list the first of each kind. Otherwise they are only counted.
    """
    assert load.preview is not None and load.changes is not None
    for change, verb in _PREVIEW_VERBS.items():
        for kind, entries in load.preview[change].items():
            if not entries:
                continue
            title = f"Would {verb} {_count_entries(kind, entries)}"
            yield GAP
            if with_names:
                yield Text(f"{title}:", strong=True)
                yield from _first_entries(kind, entries)
            else:
                yield Text(title)
    yield GAP
    if not any(load.changes.values()):
        yield Text(f"Nothing would change in network {load.network!r}.")
    if load.refusal:
        yield Caution(messages.previewed_load_would_be_refused(load.refusal))


def _count_entries(kind: str, entries: Sequence[JsonRecord]) -> str:
    """Count the entries of one kind, such as "supply_edges", and the disrupted firms among them."""
    noun = kind.removesuffix("s").replace("_", " ")
    count = counted(len(entries), noun)
    disrupted = sum(1 for entry in entries if _is_firm(entry) and entry.get("disrupted"))
    return f"{count}, {disrupted:,} disrupted" if disrupted else count


def _first_entries(kind: str, entries: Sequence[JsonRecord]) -> View:
    """List the first entries of one kind, each with the values that the load would write."""
    most = _FIRMS_SHOWN if kind in ("suppliers", "manufacturers") else _OTHERS_SHOWN
    for entry in entries[:most]:
        line = _entry_name(entry)
        values = entry.get("values")
        if values:
            line += ": " + ", ".join(_assignment(name, value) for name, value in values.items())
        yield Text(line, indent=1)
    yield from more(len(entries) - most, indent=1)


def _is_firm(entry: JsonRecord) -> bool:
    """Tell a firm or an item from a product, a supply edge or a shipment, which have no id."""
    return "id" in entry


def _entry_name(entry: JsonRecord) -> str:
    """Name a firm, an item, a product, a supply edge or a shipment of a preview."""
    if _is_firm(entry):
        label = labelled(entry["id"], entry["name"])
        return f"{label} (disrupted)" if entry.get("disrupted") else label
    product = entry["product"]
    if entry["manufacturer"] is not None:  # a shipment may be for all plants
        product += f" for {entry['manufacturer']}"
    return f"{product} from {entry['supplier']}" if "supplier" in entry else product


def _assignment(name: str, value: object) -> str:
    """Write a column's new value, as in "stock_days = 1,200"."""
    if value is None:
        return f"no {name}"
    if isinstance(value, float):
        return f"{name} = {value:,.10g}"
    return f"{name} = {value}"


def holdings(counts: JsonRecord) -> str:
    """Count what a stored network or its backup holds, with its plans and its merges."""
    held = counted(counts["plans"], "plan")
    if counts.get("events"):
        held = f"{counted(counts['events'], 'named event')}, {held}"
    is_of_a_mapped_graph = counts.get("events") and not counts["suppliers"]
    if not is_of_a_mapped_graph:
        held = f"{sizes(counts)}, {held}"
    if counts.get("merged_suppliers"):
        held += f", {counted(counts['merged_suppliers'], 'merged supplier')}"
    return held


def restore_view(result: JsonRecord) -> View:
    """Say what a backup holds, and what loading it did or would do."""
    backup = result["backup"]
    made = local_time(backup["made"])
    yield Text(f"A backup of network {backup['network']!r}, made {made}: {holdings(backup)}.")
    target = repr(result["network"])
    if result["replaces"]:
        target += ", in place of what was there"
    if result["refusal"]:
        yield Caution(messages.previewed_restore_would_be_refused(result["refusal"]))
    elif result["dry_run"]:
        option = current_audience().option("dry_run", True)
        yield Text(f"Nothing was written. Leave out {option} to restore it as {target}.")
    else:
        yield Text(f"Restored it as network {target}.")
    if backup["incomplete"]:
        yield Caution(messages.restored_network_is_incomplete())
