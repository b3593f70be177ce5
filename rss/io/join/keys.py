"""What a reading of a graph's tables does with keys: it checks them, and adds own assemblies."""

from collections.abc import Set

import polars as pl

from rss.errors import InputError
from rss.io.cells.text import text_of
from rss.io.detect.column_roles import ITEM_TABLES, TableKind
from rss.io.detect.item_tables import buyers_may_be_items, gives_sales
from rss.io.findings import WithFindings
from rss.io.join.clean_tables import SUPPLY_KINDS, CleanTable, CleanTables
from rss.io.node_keys import NodeKeys
from rss.io.options import NAME_ROLES
from rss.io.rows import ITEM, among, distinct_values, only, packed, place_of, renamed
from rss.messages import mappings as messages
from rss.model.names import near


def match_keys_to_nodes(source: CleanTables) -> WithFindings[CleanTables]:
    """Refuse a key that no node has, and spell each of the others as its node does."""
    keys = source.options.keys
    assert keys is not None
    tables = []
    for table in source.tables:
        columns = [_matched_column(table, role, keys) for role in NAME_ROLES if role in table.rows]
        tables.append(table.with_rows(table.rows.with_columns(columns)))
    if any(ITEM + "quantity" in table.rows for table in source.of_kind(*SUPPLY_KINDS)):
        for table in tables:
            _check_sales_are_clear(table, keys)
    return WithFindings(source.with_tables(tables))


def _matched_column(table: CleanTable, role: str, keys: NodeKeys) -> pl.Series:
    """Return one column of keys, each as its node has it."""
    assert table.source is not None
    cells = table.rows[role]
    nodes_role = "supplier" if role == "product" and table.own_products else role
    if nodes_role not in keys.by_role:
        return cells
    known = keys.by_role[nodes_role]
    written = distinct_values(cells)
    is_of_items = table.kind in ITEM_TABLES
    are_plants = is_of_items and not buyers_may_be_items(table.source.layout)
    if role == "manufacturer" and keys.are_items and are_plants:  # plant 4 is not assembly 4
        return renamed(cells, {plant: f"plant {plant}" for plant in written if plant in known})

    others = [key for key in written if key not in known]
    if role == "product" and (is_of_items or table.kind in (TableKind.PRODUCTS, TableKind.VENDORS)):
        finished_goods = keys.by_role.get("manufacturer", ())
        others = [key for key in others if key not in finished_goods]
    if not others:
        return cells
    of_floats = _float_keys(known)
    unknown = [key for key in others if key not in of_floats]
    if unknown:
        problem = messages.key_has_no_node(
            place=_first_place(table, role, unknown[0]),
            column=table.source.layout.title(table.source.layout.columns[nodes_role]),
            key=unknown[0],
            label=keys.labels[nodes_role],
            section="item" if keys.are_items and nodes_role != "supplier" else nodes_role,
            guesses=near(unknown[0], known),
            further=len(unknown) - 1,
        )
        raise InputError(problem)
    return renamed(cells, {key: of_floats[key] for key in others})


def _float_keys(known: Set[str]) -> dict[str, str]:
    """Return the keys that are floats, by how a cell reads. Cypher writes "4.0", and a cell "4"."""
    by_cell = {}
    for key in known:
        try:
            by_cell[text_of(float(key))] = key
        except ValueError:
            continue
    return {cell: key for cell, key in by_cell.items() if "." in key}


def _first_place(table: CleanTable, role: str, key: str) -> str:
    """Say in which row a key first stands."""
    row = among(table.rows[role], packed([key])).arg_true()[0]
    return place_of(table.rows, row)


def _check_sales_are_clear(table: CleanTable, keys: NodeKeys) -> None:
    """Refuse the sales of a key that a part and a finished good both have, as different nodes."""
    assert table.source is not None
    if keys.are_items or "product" not in table.rows or not gives_sales(table.source.layout):
        return
    parts = keys.by_role.get("product", ())
    finished_goods = keys.by_role.get("manufacturer", ())
    for key in distinct_values(table.rows["product"]):
        if key in parts and key in finished_goods:
            labels = [keys.labels["product"], keys.labels["manufacturer"]]
            place = _first_place(table, "product", key)
            raise InputError(messages.sold_key_has_two_nodes(place, key, labels))


def own_assembly_rows(rows: pl.DataFrame, keys: NodeKeys) -> pl.DataFrame:
    """Return a supply row from the company's own line, for each need of an item that it makes."""
    assemblies = distinct_values(rows["manufacturer"])
    needs = only(rows, ["manufacturer", "product"])
    needs = needs.filter(among(rows["product"], packed(assemblies)))
    own_lines = {assembly: keys.own_supplier(assembly) for assembly in assemblies}
    return needs.with_columns(supplier=renamed(needs["product"], own_lines))
