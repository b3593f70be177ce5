"""Goods on their way: their rows, and the source in the network that each comes from."""

import re
from collections import defaultdict
from collections.abc import Mapping

import polars as pl

from rss.io.cells.text import cell_key
from rss.io.findings import Finding, WithFindings
from rss.io.formats.grid import unpack
from rss.io.items.names import NameMatcher
from rss.io.items.table import ItemTable, left_out
from rss.io.join.clean_tables import BuiltNetwork
from rss.io.node_keys import NodeKeys
from rss.model.items import Shipment
from rss.model.network import SupplyNetwork, rows_of

_ARRIVED = re.compile(
    r"(fully )?(received|delivered)|arrived|closed|completed?|geliefert|入荷済み?"
)


def read_shipments(table: ItemTable) -> WithFindings[pl.DataFrame]:
    """Return the units and the day of each shipment."""
    findings: list[Finding] = []
    if not table.has("on_hand"):  # beside a stock, the status is the stock's
        statuses = table.each("status")
        has_arrived = table.any_cell(statuses, lambda cell: _ARRIVED.fullmatch(cell_key(cell)))
        findings += table.left_out(has_arrived, "arrived", "in_transit")
        table = table.only(~has_arrived)
    units = table.numbers("in_transit").into(findings)
    shipments = table.facts(
        "in_transit", units, supplier=table.names("supplier"), day=table.dates("arrives_on")
    )
    shipments = shipments.drop_nulls(["item", "value"])
    shipments = shipments.unique("line", keep="first", maintain_order=True)
    if not table.is_exported:
        shipments = shipments.filter(pl.col("value") > 0)
    return WithFindings(shipments.with_columns(is_aside=table.is_exported), findings)


def as_written(rows: pl.DataFrame) -> list[Shipment]:
    """Make a shipment of each row. One with no supplier has "", for the part's only vendor."""
    columns = rows.select("item", "supplier", "value", "day", "plant")
    return [
        Shipment(unpack(part), unpack(supplier) or "", units, day, unpack(plant))
        for part, supplier, units, day, plant in columns.iter_rows()
    ]


def matched_shipments(rows: pl.DataFrame, built: BuiltNetwork) -> WithFindings[list[Shipment]]:
    """Give each shipment the ids of its source, and leave out those that have none.

    Args:
        rows: The shipments, whose items are ids already. Those of an export are `is_aside`.
        built: The network.
    """
    exported = rows.filter(pl.col("is_aside"))
    rows = rows.filter(~pl.col("is_aside"))
    if rows.is_empty():
        return WithFindings(as_written(exported))
    network = built.network
    options = built.source.options
    plants = NameMatcher.of_manufacturers(network, options).ids_of(rows["plant"])
    suppliers = NameMatcher.of_suppliers(network, options).ids_of(rows["supplier"])
    rows = rows.with_columns(plant=plants, supplier=suppliers.fill_null(rows["supplier"]))
    parts = set(map(unpack, rows["item"]))
    finder = _SourceFinder(network, built.source.merged, parts, options.keys)

    shipments = []
    lost_lines = defaultdict(list)
    for written, source, line in zip(as_written(rows), rows["source"], rows["line"], strict=True):
        shipment = finder.with_source(written)
        if shipment:
            shipments.append(shipment)
        else:
            lost_lines[source, "no_source" if written.supplier else "no_vendor"].append(line)
    findings: list[Finding] = []
    for (source, reason), lines in lost_lines.items():
        findings += left_out(source, reason, lines, None)
    return WithFindings(shipments or as_written(exported), findings)


class _SourceFinder:
    """Knows who supplies some parts to which plant."""

    def __init__(
        self,
        network: SupplyNetwork,
        merged: Mapping[str, str],
        parts: set[str],
        keys: NodeKeys | None,
    ) -> None:
        """Take the network, each merged name's kept supplier, the parts to know, and any keys."""
        self._keys = keys
        self._merged = {cell_key(old): kept for old, kept in merged.items()}
        parents = network.attributes.get("parent") or network.suppliers
        self._parents = dict(zip(network.suppliers, parents, strict=True))
        self._plants_by_vendor: dict[str, dict[str, set[str]]] = defaultdict(dict)
        edges = zip(
            rows_of(network.supplies).tolist(), network.supplies.indices.tolist(), strict=True
        )
        owners = network.required_by.tolist()
        for supplier, product in edges:
            part = network.products[product]
            if part in parts:
                plants = self._plants_by_vendor[part].setdefault(network.suppliers[supplier], set())
                plants.add(network.manufacturers[owners[product]])

    def with_source(self, shipment: Shipment) -> Shipment | None:
        """Return a shipment with the one source that fits it, or None."""
        plants_by_vendor = self._plants_by_vendor[shipment.part]
        is_for_one = any(shipment.plant in plants for plants in plants_by_vendor.values())
        plant = shipment.plant if is_for_one else None
        vendors = [
            vendor
            for vendor, plants in plants_by_vendor.items()
            if plant is None or plant in plants
        ]
        if shipment.supplier in vendors:
            fits = [shipment.supplier]
        elif shipment.supplier and self._keys:
            fits = []
        elif shipment.supplier:
            fits = [vendor for vendor in vendors if self._is_called(vendor, shipment.supplier)]
        else:
            own_line = self._keys.own_supplier(shipment.part) if self._keys else shipment.part
            fits = [vendor for vendor in vendors if vendor != own_line]
        if len(fits) != 1:
            return None
        return Shipment(shipment.part, fits[0], shipment.in_transit, shipment.arrives_on, plant)

    def _is_called(self, vendor: str, name: str) -> bool:
        """Tell whether a name is that of a site's firm, or of a supplier that was merged."""
        key = cell_key(name)
        kept = self._merged.get(cell_key(vendor), vendor)
        return key == cell_key(self._parents[vendor]) or self._merged.get(key, name) == kept
