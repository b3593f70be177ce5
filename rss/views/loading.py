"""Getting a network in: what was read, what a load changed, and backups.

A reading's details and a backup's summary were released as dicts, so these views read the keys of
their JSON. What a load would change is in `load_preview.py`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rss.messages import views as messages
from rss.messages.audiences import current_audience
from rss.messages.header_meanings import stops_leave_every_part_a_source
from rss.views.blocks import (
    Caution,
    JsonRecord,
    Text,
    View,
    ViewOptions,
    cautions,
    texts,
)
from rss.views.load_preview import preview_view, stops_view
from rss.views.phrases import listed, local_time, network_size
from rss.wording import counted

if TYPE_CHECKING:
    from rss.loading import LoadResult
    from rss.model.network import SupplyNetwork
    from rss.model.reading import Reading

_TABLES_SHOWN = 12
_ATTRIBUTES_SHOWN = 12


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
    if load.preview is not None or load.changes is None or load.stored is None:
        yield from preview_view(load)
    else:
        changes = [f"{count:,} {verb}" for verb, count in load.changes.items() if count]
        yield Text(f"Network {load.network!r}: {', '.join(changes) or 'nothing changed'}.")
        if not reading.attributes_only and load.stored != reading.network.counts():
            yield Text(f"With what it held before, it has {sizes(load.stored)}.")
        yield from stops_view(load, is_done=True)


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


def harmless_stops_note(network: SupplyNetwork) -> Iterator[str]:
    """Name a second source if the stops change nothing, since a misread file often causes that."""
    from rss.model.damage import second_source_that_saves_all  # brings in NumPy

    found = second_source_that_saves_all(network)
    if found is not None:
        yield stops_leave_every_part_a_source(
            buyer=network.manufacturer_names[network.required_by[found.product]],
            part=network.products[found.product],
            stopped=network.supplier_names[found.stopped],
            operating=network.supplier_names[found.operating],
        )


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
