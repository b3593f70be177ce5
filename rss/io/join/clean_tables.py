"""What the last two stages work on: the clean tables together, and the network made of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import polars as pl

from rss.io.cleaning.table_rows import TableRows, UnconvertedAmounts
from rss.io.detect.column_roles import EXACT_NAMES, ITEM_TABLES, ROW_KIND, VALUE_TABLES, TableKind
from rss.io.items.facts import ItemFacts
from rss.io.options import ReadOptions
from rss.io.rows import column, distinct, packed
from rss.io.table import SourceTable
from rss.model.network import SupplyNetwork

# The kinds of table whose rows state needs. Without one, the input only updates stored values.
SUPPLY_KINDS = (TableKind.SUPPLY, TableKind.EDGES, TableKind.BILL)

FirmRole = Literal["supplier", "manufacturer"]


@dataclass(frozen=True)
class CleanTable:
    """The clean rows of one table.

    Attributes:
        kind: What its rows are about.
        label: Its file or sheet.
        rows: A frame with a column for each role, and at most one supplier in each row.
        own_products: Each supplier is its own product, because the table names no parts.
        unconverted: The currencies of its amounts.
        source: The table that the rows came from, unless a repair made them up.
    """

    kind: TableKind
    label: str
    rows: pl.DataFrame
    own_products: bool = False
    unconverted: tuple[UnconvertedAmounts, ...] = ()
    source: SourceTable | None = None

    @classmethod
    def of(cls, rows: TableRows) -> CleanTable:
        """Take the rows that have passed their stage, less what only its checks needed."""
        layout = rows.table.layout
        frame = rows.frame.drop(rows.evidence())
        own_products = layout.own_products or layout.kind == TableKind.EDGES
        if own_products:
            frame = frame.with_columns(product=column(frame, "supplier"))
        return cls(
            layout.kind, layout.place.label, frame, own_products, rows.unconverted, rows.table
        )

    def with_rows(self, rows: pl.DataFrame) -> CleanTable:
        """Return this table with other rows."""
        return replace(self, rows=rows)

    @property
    def makes_suppliers(self) -> bool:
        """Whether its rows put suppliers into the network. Other tables only describe them."""
        return self.kind in (*SUPPLY_KINDS, TableKind.VENDORS)

    @property
    def gives_only_values(self) -> bool:
        """Whether it is a side table about products, manufacturers, supply edges or items."""
        return self.kind in (*VALUE_TABLES, *ITEM_TABLES)

    @property
    def is_exported(self) -> bool:
        """Whether `rss export` wrote it, with names that are to be taken as they stand."""
        return ROW_KIND in self.rows

    @property
    def asks_for_exact_names(self) -> bool:
        """Whether it is the export of a network that was loaded with `exact_names`."""
        return EXACT_NAMES in self.rows and self.rows[EXACT_NAMES].any()


@dataclass(frozen=True)
class CleanTables:
    """All clean tables of the input.

    Attributes:
        tables: In the order of the sources.
        options: The options of the reading.
        merged: For each name that the graph has merged into another supplier, that supplier.
        item_facts: What the tables said about items, once that has been taken out of them.
    """

    tables: Sequence[CleanTable]
    options: ReadOptions
    merged: Mapping[str, str]
    item_facts: ItemFacts | None = None

    def with_tables(self, tables: Sequence[CleanTable]) -> CleanTables:
        """Return the same input with other tables."""
        return replace(self, tables=tables)

    def of_kind(self, *kinds: TableKind) -> list[CleanTable]:
        """Return the tables of some kinds."""
        return [table for table in self.tables if table.kind in kinds]

    def rows_of(self, *kinds: TableKind) -> list[pl.DataFrame]:
        """Return the rows of each table of some kinds."""
        return [table.rows for table in self.of_kind(*kinds)]

    @property
    def only_side_tables(self) -> bool:
        """Whether no table states needs, so that the reading only updates a stored network."""
        return not self.of_kind(*SUPPLY_KINDS)

    @property
    def is_exported(self) -> bool:
        """Whether `rss export` wrote all the tables."""
        return all(table.is_exported for table in self.tables)

    @property
    def unconverted(self) -> list[UnconvertedAmounts]:
        """The currencies of all amounts."""
        of_items = self.item_facts.unconverted if self.item_facts else ()
        return [*of_items, *(amounts for table in self.tables for amounts in table.unconverted)]

    @property
    def has_one_series(self) -> bool:
        """Whether a buyer and a seller with one number are known to be one firm."""
        return any(
            table.own_products or table.kind == TableKind.BILL or table.is_exported
            for table in self.tables
        )


def spellings_of(tables: Sequence[CleanTable], *roles: str) -> pl.Series:
    """Return the distinct packed names that some tables have in some roles."""
    columns = [column(table.rows, role) for table in tables for role in roles]
    return distinct(pl.concat(columns))


@dataclass(frozen=True)
class BuiltNetwork:
    """What the repairs and checks of the network work on.

    Attributes:
        network: The network.
        source: The tables that it was built from, with their options.
        buyer_headers: The header of the manufacturer's column, in each table.
    """

    network: SupplyNetwork
    source: CleanTables
    buyer_headers: Sequence[str]

    def ids(self, role: FirmRole) -> Sequence[str]:
        """Return the ids of the suppliers, or of the manufacturers."""
        return self.network.suppliers if role == "supplier" else self.network.manufacturers

    def names(self, role: FirmRole) -> Sequence[str]:
        """Return the shown names of the suppliers, or of the manufacturers."""
        network = self.network
        return network.supplier_names if role == "supplier" else network.manufacturer_names

    @cached_property
    def firm_texts(self) -> dict[FirmRole, pl.Series]:
        """For suppliers and for manufacturers, every text that is an id or a name, packed."""
        return {"supplier": self._texts("supplier"), "manufacturer": self._texts("manufacturer")}

    def _texts(self, role: FirmRole) -> pl.Series:
        """Return the distinct ids and names of one role, sorted."""
        texts = packed(self.ids(role))
        if self.names(role) == self.ids(role):
            return texts
        return texts.append(packed(self.names(role))).unique().sort()
