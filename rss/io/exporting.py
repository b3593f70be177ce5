"""Writing a network, a plan or a query's rows as a table in a file.

This module lays out the columns, and `formats/writers.py` writes them. A network's table must load
back equal. Reading tidies names and skips rows that look like totals or headers, so where that
would change this network, the table gets the column `ROW_KIND`, which switches all of that off.

Items and shipments are further kinds of row in the same table, so that every format holds them:

    manufacturer  product  supplier  quantity  on_hand  in_transit  arrives_on  rss_row
    Bike          Brake    Acme      2                                          supply
                  Brake                        700                              item
                  Brake    Acme                         200         2027-03-04  shipment
"""

import json
import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rss.errors import InputError
from rss.files import checked_format, replacing
from rss.io.cells.placeholders import is_no_owner, is_own_make
from rss.io.cells.text import as_attribute, guard_formula, is_error, text_of, tidy_name
from rss.io.cells.total_labels import has_totals
from rss.io.cleaning.lists_in_cells import has_sure_lists
from rss.io.cleaning.values import is_owner_role
from rss.io.detect.column_roles import EXACT_NAMES, ROW_KIND
from rss.io.detect.headers import role_of
from rss.io.detect.units import is_header_of
from rss.io.formats.delimited import RULING
from rss.io.formats.grid import HEAD_ROWS
from rss.io.formats.writers import Columns, as_frame, text_file, writer_for
from rss.io.join.numbering import linked_by_number, sells_to_itself
from rss.io.options import ATTRIBUTE, NAME_ROLES, is_optional
from rss.io.shapes.levels import find_levels
from rss.io.shapes.second_headers import MOST_ROWS, describes_column
from rss.messages import exporting as messages
from rss.model.columns import COLUMNS, ITEM_COLUMNS, Column
from rss.model.dates import date_of
from rss.model.names import fold
from rss.model.network import SupplyNetwork, by_product, has_no_source, supplier_positions
from rss.model.plan import Plan
from rss.model.result import Rows, date_columns

_Positions = NDArray[np.integer]
_NONE = -1  # the position of an entity that a row does not have
_ITEM_ATTRIBUTE = "item_"  # before the name of an item's attribute
# Under these headers an ERP's table may mean something else, so only `ROW_KIND` makes them certain.
_AMBIGUOUS_COLUMNS = ("quantity", "on_hand", "use_per_day", "lead_days")


def write_network(network: SupplyNetwork, path: str | os.PathLike[str]) -> None:
    """Write the supply table, in the format that the suffix names. It loads back equal."""
    write = writer_for(path)
    with replacing(path) as draft:
        write(_network_columns(network), draft)


def supply_table(network: SupplyNetwork) -> pl.DataFrame:
    """Return the table that `write_network` writes."""
    return as_frame(_network_columns(network))


def write_rows(rows: Rows, path: str | os.PathLike[str]) -> None:
    """Write the rows of a query. Outside JSON, a list or a map in a cell becomes JSON text."""
    write = writer_for(path)
    allows_nesting = checked_format(path) in (".json", ".jsonl")
    headers = list(rows.columns)
    if not headers and rows:
        headers = list(rows[0])
    columns: Columns = {}
    for header in headers or ["rows"]:  # a file needs at least one column
        columns[header] = [_query_cell(row[header], allows_nesting) for row in rows]
    with replacing(path) as draft:
        write(columns, draft)


def _query_cell(value: object, allows_nesting: bool) -> object:
    """Return a query's value in a form that can be written. A date, for one, becomes text."""
    if isinstance(value, str | int | float | None):
        return value
    text = json.dumps(value, ensure_ascii=False, default=str)
    return json.loads(text) if allows_nesting else text


def write_plan(
    plan: Plan,
    path: str | os.PathLike[str],
    whole: Mapping[str, object] | None = None,
    reasons: Columns | None = None,
) -> None:
    """Write a plan as a table with one row for each pick, or as a JSON document.

    Args:
        plan: The plan.
        path: Its suffix gives the format.
        whole: What a .json file holds. The default is `plan.to_dict()`.
        reasons: Further columns of the table, each with a cell for each pick.
    """
    write = writer_for(path)
    with replacing(path) as draft:
        if checked_format(path) == ".json":
            document = json.dumps(whole or plan.to_dict(), indent=2, ensure_ascii=False)
            with text_file(draft) as file:
                file.write(document + "\n")
        else:
            write(_pick_columns(plan) | (reasons or {}), draft)


def _pick_columns(plan: Plan) -> Columns:
    """Return the columns of a plan's picks. Over a horizon, the visits' days come first."""
    fields = []
    if plan.horizon is not None:
        fields += ["team", "start", "finish"]
        if plan.after.lost_value is not None:
            fields.append("saved_value")
        if plan.after.lost_units is not None:
            fields.append("saved_units")
        fields.append("saved_days")
    fields += ["name", "rank", "gain", "cost"]
    picks = [vars(pick) for pick in plan.suppliers]
    columns: Columns = {"supplier": [pick.id for pick in plan.suppliers]}
    for field in fields:
        columns[field] = [pick[field] for pick in picks]
    if plan.currency and "saved_value" in columns:
        columns["saved_value_currency"] = [plan.currency] * len(picks)
    return {**columns, **date_columns(columns)}


class _ExportedRows(NamedTuple):
    """For each row of a supply table, the position of each of its entities, or `_NONE`.

    Attributes:
        manufacturer: Positions in `network.manufacturers`.
        product: Positions in `network.products`.
        supplier: Positions in `network.suppliers`.
        edge: Positions among the entries of `network.sources`.
        kinds: What each row is there for, as the column `ROW_KIND` says it.
    """

    manufacturer: _Positions
    product: _Positions
    supplier: _Positions
    edge: _Positions
    kinds: list[str]


def _rows_of(network: SupplyNetwork) -> _ExportedRows:
    """Lay out a row for each supply edge and each product without one, in the products' order.

    After those comes a row for each supplier that sells nothing, and then for each manufacturer
    that needs nothing.
    """
    edges = network.sources.tocoo()
    unsupplied = np.flatnonzero(has_no_source(network))
    idle = np.flatnonzero(np.diff(network.supplies.indptr) == 0)
    needless = np.setdiff1d(np.arange(len(network.manufacturers)), network.required_by)
    none_for_unsupplied = np.full(len(unsupplied), _NONE)
    none_for_idle = np.full(len(idle), _NONE)
    none_for_needless = np.full(len(needless), _NONE)

    products = np.concatenate([edges.row, unsupplied])
    order = np.argsort(products, kind="stable")
    products = products[order]
    sellers = np.concatenate([edges.col, none_for_unsupplied])[order]
    edge_positions = np.concatenate([np.arange(len(edges.row)), none_for_unsupplied])[order]
    kinds = ["supply"] * len(products) + ["supplier"] * len(idle) + ["manufacturer"] * len(needless)
    return _ExportedRows(
        manufacturer=np.concatenate([network.required_by[products], none_for_idle, needless]),
        product=np.concatenate([products, none_for_idle, none_for_needless]),
        supplier=np.concatenate([sellers, idle, none_for_needless]),
        edge=np.concatenate([edge_positions, none_for_idle, none_for_needless]),
        kinds=kinds,
    )


def _network_columns(network: SupplyNetwork) -> Columns:
    """Return the columns of a network's table, with its items, shipments and currencies."""
    rows = _rows_of(network)
    parts = _distinct_parts(network)
    columns = _supply_columns(network, parts, rows)
    further_rows = {"item": _item_columns(network), "shipment": _shipment_columns(network)}
    kinds = list(rows.kinds)
    for kind, further in further_rows.items():
        if further["product"]:
            columns = _stacked(columns, further)
            kinds += [kind] * len(further["product"])
    for money_column, code in sorted(network.currencies.items()):
        columns[f"{money_column}_currency"] = [code] * len(kinds)

    has_only_supply_rows = set(kinds) <= {"supply"}
    if not has_only_supply_rows or _would_be_misread(network, parts, columns):
        columns[ROW_KIND] = kinds
    if network.exact_names:
        columns[EXACT_NAMES] = [True] * len(kinds)
    return columns


def _supply_columns(network: SupplyNetwork, parts: Sequence[str], rows: _ExportedRows) -> Columns:
    """Return the names and values of the suppliers, products, manufacturers and supply edges."""
    columns: Columns = {
        "manufacturer": _cells(network.manufacturers, rows.manufacturer),
        "product": _cells(parts, rows.product),
        "supplier": _cells(network.suppliers, rows.supplier),
    }
    for name, column in COLUMNS.items():
        if name in network.given:
            columns[name] = _value_cells(network, column, rows)
    if network.manufacturer_names != network.manufacturers:
        columns["manufacturer_name"] = _cells(network.manufacturer_names, rows.manufacturer)
    if network.supplier_names != network.suppliers:
        columns["supplier_name"] = _cells(network.supplier_names, rows.supplier)
    for attribute, values in network.attributes.items():
        header = _attribute_header(attribute, network)
        columns[header] = _cells(map(_attribute_cell, values), rows.supplier)
    return columns


def _item_columns(network: SupplyNetwork) -> Columns:
    """Return a row for each item, with only the columns that hold any value."""
    items = network.items
    columns: Columns = {"product": items.ids}
    for name in ITEM_COLUMNS:
        if name in items.given:
            values = items.given[name].tolist()
            columns[name] = [None if math.isnan(value) else value for value in values]
    if any(items.units):
        columns["unit"] = items.units
    for attribute, cells in items.attributes.items():
        columns[_ITEM_ATTRIBUTE + attribute] = [_attribute_cell(cell) for cell in cells]
    return columns


def _shipment_columns(network: SupplyNetwork) -> Columns:
    """Return a row for each shipment. Its date is text, which every format keeps as it is."""
    shipments = network.shipments
    # A file does not know of merges, so a merged supplier's shipments go to the one that was kept.
    position = supplier_positions(network) if shipments else {}
    kept_id = {supplier: network.suppliers[place] for supplier, place in position.items()}
    dates = [shipment.arrives_on for shipment in shipments]
    return {
        "manufacturer": [shipment.plant for shipment in shipments],
        "product": [shipment.part for shipment in shipments],
        "supplier": [kept_id.get(shipment.supplier, shipment.supplier) for shipment in shipments],
        "in_transit": [float(shipment.in_transit) for shipment in shipments],
        "arrives_on": [day.isoformat() if day else None for day in dates],
    }


def _stacked(upper: Columns, lower: Columns) -> Columns:
    """Put one table below another. Each has empty cells in the columns that it lacks."""
    empty_above = [None] * len(upper["product"])
    empty_below = [None] * len(lower["product"])
    return {
        header: [*upper.get(header, empty_above), *lower.get(header, empty_below)]
        for header in upper | lower
    }


def _cells(values: Iterable[object], positions: _Positions) -> list[object]:
    """Return the value at each position, and None for `_NONE`."""
    choices = [*values, None]  # the position -1 finds the last
    return [choices[position] for position in positions.tolist()]


def _value_cells(network: SupplyNetwork, column: Column, rows: _ExportedRows) -> list[object]:
    """Return the cells of one of the network's columns. A value that was not given stays empty."""
    given = network.given[column.name]
    if column.of == "supply edge":
        # Put the values in the order of `sources`, by sorting the edges' numbers that way. Those
        # count from 1, since a sparse matrix would drop a 0.
        numbers = by_product(network, np.arange(1.0, len(given) + 1)).data.astype(np.int64)
        given = given[numbers - 1]
    values = [None if math.isnan(value) else _as_cell(column, value) for value in given.tolist()]
    positions = {
        "manufacturer": rows.manufacturer,
        "product": rows.product,
        "supplier": rows.supplier,
        "supply edge": rows.edge,
    }
    return _cells(values, positions[column.of])


def _as_cell(column: Column, value: float) -> object:
    """Return one value as a cell. A date is text, which every format keeps as it is."""
    if column.kind == "date":
        return date_of(value).isoformat()
    return bool(value) if column.kind == "flag" else value


def _attribute_header(attribute: str, network: SupplyNetwork) -> str:
    """Return the header of a supplier's attribute, such as supplier_country for country.

    One like supplier_recovery_tier is stored with its prefix, and needs no second one.
    """
    has_kept_its_prefix = attribute.startswith(ATTRIBUTE + "recovery_") and not role_of(attribute)
    if has_kept_its_prefix and attribute.removeprefix(ATTRIBUTE) not in network.attributes:
        return attribute
    return ATTRIBUTE + attribute


def _attribute_cell(value: object) -> object:
    """Return an attribute's value as one cell. A list from the graph is joined into a text."""
    if isinstance(value, list):
        value = tuple(value)
    return as_attribute(value, verbatim=True)


def _distinct_parts(network: SupplyNetwork) -> Sequence[str]:
    """Return the products' names, with "Gear (2)" for a manufacturer's second "Gear".

    In a graph one manufacturer may have two products of one name, which a table would merge.

    Raises:
        InputError: It has units too, so that another name would part a product from its stock.
    """
    needs = list(zip(network.required_by.tolist(), network.products, strict=True))
    taken = set(needs)
    if len(taken) == len(needs):
        return network.products
    if network.has_units:
        (buyer, part), _ = Counter(needs).most_common(1)[0]
        raise InputError(messages.export_would_rename_an_item(network.manufacturers[buyer], part))
    last_numbers: Counter[tuple[int, str]] = Counter()
    parts = []
    for buyer, part in needs:
        number = last_numbers[buyer, part] + 1
        while number > 1 and (buyer, f"{part} ({number})") in taken:
            number += 1
        last_numbers[buyer, part] = number
        parts.append(part if number == 1 else f"{part} ({number})")
    return parts


def _would_be_misread(network: SupplyNetwork, parts: Sequence[str], columns: Columns) -> bool:
    """Tell whether the usual reading of these columns would give another network."""
    return (
        not network.suppliers
        or bool(network.currencies)
        or any(name in network.given for name in _AMBIGUOUS_COLUMNS)
        or _attribute_would_become_a_column(network)
        or _names_would_change(network, parts)
        or _rows_would_be_skipped(network, parts, columns)
        or _looks_like_indented_bill(columns)
        or any(sells_to_itself(network, *pair) for pair in linked_by_number(network))
    )


def _attribute_would_become_a_column(network: SupplyNetwork) -> bool:
    """Tell whether an attribute's header would be taken for an optional column that is unset."""
    headers = [_attribute_header(attribute, network) for attribute in network.attributes]
    for name, column in COLUMNS.items():
        is_unset = is_optional(name) and name not in network.given
        if is_unset and any(is_header_of(column, header) for header in headers):
            return True
    return False


def _names_would_change(network: SupplyNetwork, parts: Sequence[str]) -> bool:
    """Tell whether reading would tidy, split or empty a text, or merge two ids."""
    id_sets = [set(network.suppliers), set(network.manufacturers), set(parts)]
    texts = {*network.supplier_names, *network.manufacturer_names}.union(*id_sets)
    for values in network.attributes.values():
        texts.update(value for value in values if isinstance(value, str))
    if any(tidy_name(text) != text or is_error(text) for text in texts):
        return True
    if any(map(has_sure_lists, id_sets, ("supplier", "manufacturer", "product"))):
        return True
    if any(map(is_own_make, id_sets[0])) or _has_placeholders_of_owners(network):
        return True
    return any(len(set(map(fold, ids))) < len(ids) for ids in id_sets)


def _has_placeholders_of_owners(network: SupplyNetwork) -> bool:
    """Tell whether a supplier's parent is like "Independent", which reading would empty."""
    owners = [own for name, own in network.attributes.items() if is_owner_role(ATTRIBUTE + name)]
    return any(is_no_owner(value) for values in owners for value in set(values))


def _rows_would_be_skipped(network: SupplyNetwork, parts: Sequence[str], columns: Columns) -> bool:
    """Tell whether a row could pass for a header, a total or a ruled line."""
    buyers = set(network.manufacturers)
    products = set(parts)
    header_keys = {*map(fold, columns), EXACT_NAMES}
    if any(fold(name) in header_keys for name in buyers | products):
        return True
    for role in NAME_ROLES:
        for name in columns[role][:MOST_ROWS]:
            if isinstance(name, str) and name and describes_column(name, role):
                return True
    if _has_ruling(buyers) and _has_ruling(products):
        return True
    return has_totals([set(network.suppliers), buyers, products])


def _looks_like_indented_bill(columns: Columns) -> bool:
    """Tell whether the first rows could pass for a tree, as the parts "Bike" and ".Gear" do."""
    headers = list(columns)
    first_cells = [cells[:HEAD_ROWS] for cells in columns.values()]
    rows = [[text_of(cell) for cell in row] for row in zip(*first_cells, strict=True)]
    # In CSV an apostrophe stands before a name like "-5V", which then no longer looks indented.
    csv_rows = [[guard_formula(text) for text in row] for row in rows]
    product = headers.index("product")
    return bool(find_levels(headers, rows, product) or find_levels(headers, csv_rows, product))


def _has_ruling(names: Iterable[str]) -> bool:
    """Tell whether one of the names is only such characters as "-" and "="."""
    return any(not name.strip(RULING) for name in names)
