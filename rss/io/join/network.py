"""From tidy rows to the network: one id for each name, one value for each cost and weight."""

from typing import Any

import numpy as np

from rss.errors import InputError
from rss.io.checks.cells import text_of
from rss.io.checks.name_warnings import warn_about_names
from rss.io.checks.spellings import unify
from rss.io.detect.column_roles import EXACT_NAMES, ROW_KIND, TableKind, attribute_name
from rss.io.join.bill_of_materials import join_bill
from rss.io.join.entities import Nodes, find_nodes, find_products
from rss.io.notes import Notes, some_quoted
from rss.io.options import ATTRIBUTE, ReadOptions, is_about_supplier
from rss.io.rows import Rows
from rss.model.names import fold
from rss.model.network import Flags, assemble
from rss.model.reading import Reading
from rss.wording import counted

Parts = list[tuple[TableKind, Rows]]


def build(parts: Parts, options: ReadOptions, notes: Notes) -> Reading:
    exact = options.exact_names or any(True in rows[EXACT_NAMES].values for _, rows in parts)
    parts = _with_ids(parts, options, exact, notes)

    def of_kind(*kinds: TableKind) -> list[Rows]:
        return [rows for kind, rows in parts if kind in kinds]

    supply = of_kind(TableKind.SUPPLY, TableKind.EDGES)
    if bills := of_kind(TableKind.BILL):
        supply.append(join_bill(Rows.concat(bills), Rows.concat(of_kind(TableKind.VENDORS)), notes))
    attributes_only = not supply
    rows = Rows.concat(supply or of_kind(TableKind.SUPPLIERS))
    if not len(rows):
        raise InputError(_nothing_to_load(notes))
    suppliers, manufacturers = find_nodes(rows, "supplier"), find_nodes(rows, "manufacturer")
    if not suppliers.ids and ROW_KIND not in rows.columns:
        raise InputError(
            f"No row of {rows.places[0].label} names a supplier. Choose another column with "
            "--supplier. If it holds formulas, open the workbook and save it, to compute them."
        )
    products, part_names, required_by = find_products(rows, manufacturers)
    described = suppliers
    if supply and (more := of_kind(TableKind.VENDORS, TableKind.SUPPLIERS)):
        _report_unknown(of_kind(TableKind.SUPPLIERS), suppliers.ids, notes)
        facts = [r.select(filter(is_about_supplier, r.columns)) for r in (rows, *more)]
        described = find_nodes(Rows.concat(facts), "supplier", suppliers.ids)
    values = _values(described, products, manufacturers, attributes_only, notes)
    edges = (suppliers.of_row >= 0) & (products.of_row >= 0)
    network = assemble(
        suppliers=suppliers.ids,
        manufacturers=manufacturers.ids,
        products=part_names,
        required_by=required_by,
        edge_supplier=suppliers.of_row[edges],
        edge_product=products.of_row[edges],
        attributes=_attributes(described, notes),
        exact_names=exact,
        supplier_names=described.names(notes),
        manufacturer_names=manufacturers.names(notes),
        **values,
    )
    warn_about_names(network, notes)
    skipped = sum(entry["count"] for entry in notes.skipped)
    return Reading(network, attributes_only, skipped, tuple(notes.warnings), notes.details())


def _nothing_to_load(notes: Notes) -> str:
    filtered = f" Filters left out {counted(notes.filtered_rows, 'row')}." * bool(
        notes.filtered_rows
    )
    why = " ".join(notes.warnings[:3]) + filtered
    return f"The input has no usable rows. {why.strip()} Check the source and the columns."


def _with_ids(parts: Parts, options: ReadOptions, exact: bool, notes: Notes) -> Parts:
    """The same rows with each name replaced by its id."""
    verbatim = exact or any(ROW_KIND in rows.columns for _, rows in parts)
    # In a bill of materials a parent is a component elsewhere, so both need one spelling.
    shared = any(kind == TableKind.BILL for kind, _ in parts)
    groups = [("product", "manufacturer")] if shared else [("manufacturer",), ("product",)]
    for roles in (*groups, ("supplier",)):
        columns = [rows[role] for _, rows in parts for role in roles if role in rows.columns]
        spellings = (
            columns[0].values if len(columns) == 1 else {s for c in columns for s in c.values}
        )
        aliases = {old: new for role in roles for old, new in options.aliases.get(role, {}).items()}
        told = notes
        if roles == ("product",) and all(rows["product"] is rows["supplier"] for _, rows in parts):
            aliases, told = dict(options.aliases.get("supplier", {})), Notes()  # said once, below
        if ids := unify(roles[0], filter(None, spellings), aliases, verbatim, told):
            parts = [(kind, _renamed(rows, roles, ids)) for kind, rows in parts]
    return parts


def _renamed(rows: Rows, roles: tuple[str, ...], ids: dict[str, str]) -> Rows:
    present = [role for role in roles if role in rows.columns]
    return rows.with_columns(**{r: rows[r].map(lambda name: ids.get(name, name)) for r in present})


def _report_unknown(tables: list[Rows], suppliers: list[str], notes: Notes) -> None:
    for rows in filter(len, tables):
        label, listed = rows.places[0].label, set(rows["supplier"].values)
        if unknown := sorted(listed.difference(suppliers)):
            which = "none of whom is" if len(unknown) == len(listed) else "who are not"
            notes.warn(
                f"{label}: left out {counted(len(unknown), 'supplier')} {which} in the supply "
                f"rows: {some_quoted(unknown)}. Check the spelling."
            )


def _values(
    suppliers: Nodes, products: Nodes, manufacturers: Nodes, partial: bool, notes: Notes
) -> dict[str, Any]:
    """The flags, costs and weights that the input gives, and for which nodes it gives them."""
    columns, stated = {}, {}
    for role, nodes in (
        ("disrupted", suppliers),
        ("recovery_cost", suppliers),
        ("product_weight", products),
        ("manufacturer_weight", manufacturers),
    ):
        if role in nodes.rows.columns and nodes.ids:
            values = nodes.values(role)
            if len(values.disagreeing):
                sums = ", or sum them with --column spend=COL" * role.endswith("weight")
                raise InputError(f"{values.conflict(f'values of {role}')}. Keep one{sums}.")
            columns[role], stated[role] = values.per_node(role != "disrupted"), values.stated
        elif role.endswith("weight") and "spend" in nodes.rows.columns and nodes.ids:
            columns[role], stated[role] = _summed(nodes, notes)
        else:
            continue
        lacking = [nodes.ids[index] for index in np.flatnonzero(~stated[role]).tolist()]
        if lacking and role != "disrupted" and not partial:
            notes.warn(
                f"The input has no {role} for {counted(len(lacking), nodes.role)}: "
                f"{some_quoted(lacking)}. Each counts as 1, unless the graph holds a value."
            )
    return {role: np.where(stated[role], columns[role], np.nan) for role in columns}


def _summed(nodes: Nodes, notes: Notes) -> tuple[Any, Flags]:
    spend = nodes.rows["spend"]
    given = spend.filled() & (nodes.of_row >= 0)
    amounts = np.array([value or 0.0 for value in spend.values])[spend.codes[given]]
    order = np.argsort(amounts)  # so that rounding does not depend on the order of the rows
    totals = np.bincount(nodes.of_row[given][order], amounts[order], len(nodes.ids))
    stated = np.bincount(nodes.of_row[given], minlength=len(nodes.ids)) > 0
    if negative := [nodes.ids[index] for index in np.flatnonzero(totals < -1e-6).tolist()]:
        notes.warn(
            f"Credits exceed the spend of {counted(len(negative), nodes.role)}, so the weight "
            f"is 0: {some_quoted(negative)}."
        )
    return np.where(stated, np.maximum(totals, 0), 1.0), stated


def _attributes(suppliers: Nodes, notes: Notes) -> dict[str, list[Any]]:
    attributes = {}
    for role in sorted(suppliers.rows.columns):
        if not role.startswith(ATTRIBUTE) or role == "supplier_name":
            continue
        name = attribute_name(role)
        values = suppliers.values(role, lambda value: fold(text_of(value)).removesuffix("."))
        found = values.least()
        if len(values.disagreeing):
            notes.warn(f"{values.conflict(f'values of {name}')}. It is left unset there.")
            for node in set(suppliers.of_row[values.disagreeing].tolist()):
                found[node] = None
        if any(value is not None for value in found):
            attributes[name] = found
    return attributes
