"""A network or a plan as a table in a file."""

import json
import math
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from rss.files import checked_format, replacing
from rss.io.checks.cells import as_attribute, is_error, tidy_name
from rss.io.detect.column_roles import EXACT_NAMES, ROW_KIND
from rss.io.detect.headers import role_of
from rss.io.detect.units import is_header_of
from rss.io.doubts.numbering import linked_by_number, sells_to_itself
from rss.io.doubts.totals import has_totals
from rss.io.formats.delimited import RULING
from rss.io.formats.writers import Columns, as_frame, text_file, write_json, writer_for
from rss.io.options import ATTRIBUTE, NAME_ROLES, is_optional
from rss.io.shapes.second_headers import MOST_ROWS, describes_column
from rss.model.columns import COLUMNS
from rss.model.names import fold
from rss.model.network import SupplyNetwork, by_product
from rss.model.plan import Pick, Plan, Schedule
from rss.model.result import Rows


def write_network(network: SupplyNetwork, path: str | os.PathLike[str]) -> None:
    """Write the supply table, in the format that the suffix names. It loads back equal."""
    write = writer_for(path)
    with replacing(Path(path)) as draft:
        write(_network_columns(network), draft)


def supply_table(network: SupplyNetwork) -> pl.DataFrame:
    """The table that `export` writes."""
    return as_frame(_network_columns(network))


def write_rows(rows: Rows, path: str | os.PathLike[str]) -> None:
    """Outside JSON, a cell that holds a list or a map is written as JSON text."""

    def cell(value: Any) -> Any:
        if isinstance(value, str | int | float | None):
            return value
        text = json.dumps(value, ensure_ascii=False, default=str)
        return json.loads(text) if ".json" in checked_format(path) else text

    write, keys = writer_for(path), rows.columns or [key for row in rows[:1] for key in row]
    with replacing(Path(path)) as draft:
        write({key: [cell(row[key]) for row in rows] for key in keys or ["rows"]}, draft)


def write_plan(
    plan: Plan, path: str | os.PathLike[str], whole: Any = None, reasons: Columns | None = None
) -> None:
    """Write one row for each supplier, with further columns of `reasons`; as .json, `whole`."""
    write = writer_for(path)
    picks = [asdict(pick) for pick in plan.suppliers]
    titles = {field.name: field.name for field in fields(Pick)[:5]} | {"id": "supplier"}
    if isinstance(plan, Schedule):
        has_money = plan.after.lost_value is not None
        first = ["id", "team", "start", "finish", *["saved_value"] * has_money, "saved_days"]
        titles = {key: key for key in first} | titles
    with replacing(Path(path)) as draft:
        if write is write_json:
            with text_file(draft) as file:
                file.write(json.dumps(whole or plan.to_dict(), indent=2, ensure_ascii=False) + "\n")
        else:
            own: Columns = {title: [pick[key] for pick in picks] for key, title in titles.items()}
            write(own | (reasons or {}), draft)


def _network_columns(network: SupplyNetwork) -> Columns:
    """A row for each edge and each need without one, then for whatever is not yet named."""
    edges = network.sources.tocoo()
    unsupplied = np.flatnonzero(np.diff(network.sources.indptr) == 0)
    idle = np.flatnonzero(np.diff(network.supplies.indptr) == 0)
    needless = np.setdiff1d(np.arange(len(network.manufacturers)), network.required_by)

    def none(*like: Any) -> Any:
        return np.full(sum(map(len, like)), -1)

    order = np.argsort(np.concatenate([edges.row, unsupplied]), kind="stable")
    needs = np.concatenate([edges.row, unsupplied])[order]
    sellers = np.concatenate([edges.col, none(unsupplied)])[order]
    product = np.concatenate([needs, none(idle, needless)])
    supplier = np.concatenate([sellers, idle, none(needless)])
    manufacturer = np.concatenate([network.required_by[needs], none(idle), needless])

    def cells(values: Iterable[Any], positions: Any) -> list[Any]:
        return list(map([*values, None].__getitem__, positions.tolist()))

    parts = _distinct_parts(network)
    columns: Columns = {
        "manufacturer": cells(network.manufacturers, manufacturer),
        "product": cells(parts, product),
        "supplier": cells(network.suppliers, supplier),
    }
    edge = np.concatenate([order, none(idle, needless)])
    positions = {"supplier": supplier, "product": product, "manufacturer": manufacturer}
    for name, column in COLUMNS.items():
        if (given := network.given.get(name)) is None:
            continue
        if column.of == "supply edge":  # in the order of `sources`, then the needs without one
            numbered = by_product(network, np.arange(1.0, len(given) + 1)).data.astype(np.int64)
            given = np.concatenate([given[numbered - 1], np.full(len(unsupplied), np.nan)])
        kind = bool if column.kind == "flag" else float
        values = (None if math.isnan(value) else kind(value) for value in given.tolist())
        columns[name] = cells(values, positions.get(column.of, edge))
    if network.manufacturer_names != network.manufacturers:
        columns["manufacturer_name"] = cells(network.manufacturer_names, manufacturer)
    if network.supplier_names != network.suppliers:
        columns["supplier_name"] = cells(network.supplier_names, supplier)
    for name, attribute in network.attributes.items():
        columns[_header(name, network)] = cells(map(_storable, attribute), supplier)
    headers = {*map(fold, columns), EXACT_NAMES}
    if (
        len(idle)
        or len(needless)
        or not network.suppliers
        or _attribute_would_become_a_column(network)
        or _reading_would_tidy(network, parts, headers)
        or _starts_like_a_header(columns)
        or _could_pass_for_a_ruled_line(network, parts)
    ):
        kinds = {"supply": needs, "supplier": idle, "manufacturer": needless}
        columns[ROW_KIND] = [kind for kind, rows in kinds.items() for _ in range(len(rows))]
    if network.exact_names:
        columns[EXACT_NAMES] = [True] * len(product)
    return columns


def _attribute_would_become_a_column(network: SupplyNetwork) -> bool:
    unset = [c for name, c in COLUMNS.items() if is_optional(name) and name not in network.given]
    return any(is_header_of(c, _header(n, network)) for c in unset for n in network.attributes)


def _header(attribute: str, network: SupplyNetwork) -> str:
    """supplier_recovery_tier is stored with its prefix, and needs no second one."""
    bare = attribute.removeprefix(ATTRIBUTE)
    is_whole = bare != attribute and bare.startswith("recovery_") and not role_of(attribute)
    return attribute if is_whole and bare not in network.attributes else ATTRIBUTE + attribute


def _could_pass_for_a_ruled_line(network: SupplyNetwork, parts: Iterable[str]) -> bool:
    return all(
        any(not name.strip(RULING) for name in names) for names in (network.manufacturers, parts)
    )


def _starts_like_a_header(columns: Columns) -> bool:
    first = ((role, name) for role in NAME_ROLES for name in columns[role][:MOST_ROWS])
    return any(name and describes_column(name, role) for role, name in first)


def _storable(value: Any) -> Any:
    return as_attribute(tuple(value) if isinstance(value, list) else value, verbatim=True)


def _distinct_parts(network: SupplyNetwork) -> Sequence[str]:
    """In a graph one manufacturer may have two products of one name; a table would merge them."""
    needs = list(zip(network.required_by.tolist(), network.products, strict=True))
    taken, seen = set(needs), Counter[tuple[int, str]]()
    if len(taken) == len(needs):
        return network.products
    parts = []
    for owner, part in needs:
        seen[owner, part] += 1
        name = part
        while seen[owner, part] > 1 and (owner, name := f"{part} ({seen[owner, part]})") in taken:
            seen[owner, part] += 1
        parts.append(name)
    return parts


def _reading_would_tidy(network: SupplyNetwork, parts: Sequence[str], headers: set[str]) -> bool:
    ids = [set(network.suppliers), set(network.manufacturers), set(parts)]
    texts = {*network.supplier_names, *network.manufacturer_names}.union(*ids)
    texts.update(v for values in network.attributes.values() for v in values if isinstance(v, str))
    return (
        any(tidy_name(text) != text or is_error(text) for text in texts)
        or any(len(set(map(fold, names))) < len(names) for names in ids)
        or any(fold(name) in headers for name in ids[1] | ids[2])
        or has_totals(ids)
        or any(sells_to_itself(network, *pair) for pair in linked_by_number(network))
    )
