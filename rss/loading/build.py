"""From tidy rows to the network: one id for each name, one value for each cost and weight."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rss.errors import InputError
from rss.loading.bill import join_bill
from rss.loading.cells import text_of, tidy_text
from rss.loading.columns import Column, Rows, Selection
from rss.loading.doubts import report_doubts
from rss.loading.layout import EXACT_NAMES, ROW_KIND, Kind, attribute_name
from rss.loading.notes import Notes, quoted, some_quoted
from rss.loading.recipe import ATTRIBUTE, Recipe, is_about_supplier
from rss.loading.spellings import best_spelling, unify
from rss.names import fold
from rss.network import Flags, assemble
from rss.reading import Reading
from rss.wording import counted

Parts = list[tuple[Kind, Rows]]


def build(parts: Parts, recipe: Recipe, notes: Notes) -> Reading:
    exact = recipe.exact_names or any(True in rows[EXACT_NAMES].values for _, rows in parts)
    parts = _with_ids(parts, recipe, exact, notes)

    def of_kind(*kinds: Kind) -> list[Rows]:
        return [rows for kind, rows in parts if kind in kinds]

    supply = of_kind(Kind.SUPPLY, Kind.EDGES)
    if bills := of_kind(Kind.BILL):
        supply.append(join_bill(Rows.concat(bills), Rows.concat(of_kind(Kind.VENDORS)), notes))
    attributes_only = not supply
    rows = Rows.concat(supply or of_kind(Kind.SUPPLIERS))
    if not len(rows):
        raise InputError(_nothing_to_load(notes))
    suppliers, manufacturers = _nodes(rows, "supplier"), _nodes(rows, "manufacturer")
    products, part_names, required_by = _products(rows, manufacturers)
    described = suppliers
    if supply and (more := of_kind(Kind.VENDORS, Kind.SUPPLIERS)):
        _report_unknown(of_kind(Kind.SUPPLIERS), suppliers.ids, notes)
        facts = [r.select(filter(is_about_supplier, r.columns)) for r in (rows, *more)]
        described = _nodes(Rows.concat(facts), "supplier", suppliers.ids)
    values, stated = _values(described, products, manufacturers, attributes_only, notes)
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
    report_doubts(network, notes)
    skipped = sum(entry["count"] for entry in notes.skipped)
    return Reading(
        network, stated, attributes_only, skipped, tuple(notes.warnings), notes.details()
    )


def _nothing_to_load(notes: Notes) -> str:
    filtered = f" Filters left out {counted(notes.filtered_rows, 'row')}." * bool(
        notes.filtered_rows
    )
    why = " ".join(notes.warnings[:3]) + filtered
    return f"The input has no usable rows. {why.strip()} Check the source and the columns."


def _with_ids(parts: Parts, recipe: Recipe, exact: bool, notes: Notes) -> Parts:
    """The same rows with each name replaced by its id."""
    verbatim = exact or any(ROW_KIND in rows.columns for _, rows in parts)
    # In a bill of materials a parent is a component elsewhere, so both need one spelling.
    shared = any(kind == Kind.BILL for kind, _ in parts)
    groups = [("product", "manufacturer")] if shared else [("manufacturer",), ("product",)]
    for roles in (*groups, ("supplier",)):
        spellings = {s for _, rows in parts for role in roles for s in rows[role].values} - {None}
        aliases = {old: new for role in roles for old, new in recipe.aliases.get(role, {}).items()}
        if roles == ("product",) and all(rows["product"] is rows["supplier"] for _, rows in parts):
            aliases, told = dict(recipe.aliases.get("supplier", {})), Notes()
        else:
            told = notes
        ids = unify(roles[0], spellings, aliases, verbatim, told).__getitem__
        parts = [
            (kind, rows.with_columns(**{r: rows[r].map(ids) for r in roles if r in rows.columns}))
            for kind, rows in parts
        ]
    return parts


@dataclass(frozen=True)
class _Nodes:
    """The suppliers, products or manufacturers, in the network's order, and the rows about each."""

    role: str
    ids: list[str]
    rows: Rows
    of_row: Selection  # each row's node, or -1

    def values(self, role: str, key: Callable[[Any], Any] | None = None) -> "_Values":
        """Each node's value in a column, and the rows that disagree with it."""
        column = self.rows[role]
        given = np.flatnonzero(column.filled() & (self.of_row >= 0))
        first = np.full(len(self.ids), len(self.rows))
        np.minimum.at(first, self.of_row[given], given)
        codes = (column.map(key) if key else column).codes
        return _Values(self, column, first, given[codes[given] != codes[first[self.of_row[given]]]])

    def names(self, notes: Notes) -> list[str]:
        role = f"{self.role}_name"
        if role not in self.rows.columns:
            return self.ids
        values = self.values(role, fold)
        if len(values.disagreeing):
            notes.warn(f"{values.conflict('names')}. One is shown; they count as one {self.role}.")
        spellings = defaultdict(set)
        for node, code in set(zip(self.of_row.tolist(), values.column.codes.tolist(), strict=True)):
            if (name := values.column.values[code]) is not None:
                spellings[node].add(name if ROW_KIND in self.rows.columns else tidy_text(name))
        return [best_spelling(spellings.get(i) or [name]) for i, name in enumerate(self.ids)]


@dataclass(frozen=True)
class _Values:
    nodes: _Nodes
    column: Column
    first: Selection  # each node's first row with a value, or one past the last row
    disagreeing: Selection

    @property
    def stated(self) -> Flags:
        return self.first < len(self.nodes.rows)

    def per_node(self, default: Any) -> list[Any]:
        codes = np.append(self.column.codes, -1)[self.first]
        return list(map([*self.column.values, default].__getitem__, codes.tolist()))

    def conflict(self, what: str) -> str:
        nodes, row = self.nodes, int(self.disagreeing[0])
        node = nodes.of_row[row]
        one, other = (
            f"{quoted(text_of(self.column[r]))} ({nodes.rows.at(r)})"
            for r in (self.first[node], row)
        )
        others = len(np.unique(nodes.of_row[self.disagreeing])) - 1
        more = f", and so {'has' if others == 1 else 'have'} {others:,} more" if others else ""
        return f"The {nodes.role} {quoted(nodes.ids[node])} has two {what}, {one} and {other}{more}"


def _nodes(rows: Rows, role: str, ids: list[str] | None = None) -> _Nodes:
    column = rows[role]
    if ids is None:
        ids = sorted(value for value in column.values if value is not None)
    position = {name: index for index, name in enumerate(ids)}
    of_value = np.array([position.get(value, -1) for value in column.values], np.int64)
    return _Nodes(role, ids, rows, of_value[column.codes])


def _products(rows: Rows, manufacturers: _Nodes) -> tuple[_Nodes, list[str], Selection]:
    parts = _nodes(rows, "product")
    needs = (parts.of_row >= 0) & (manufacturers.of_row >= 0)
    pairs = manufacturers.of_row[needs] * len(parts.ids) + parts.of_row[needs]
    distinct, product = np.unique(pairs, return_inverse=True)
    owner, part = np.divmod(distinct, max(1, len(parts.ids)))
    of_row = np.full(len(rows), -1)
    of_row[needs] = product
    names = [parts.ids[index] for index in part.tolist()]
    return _Nodes("product", names, rows, of_row), names, owner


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
    suppliers: _Nodes, products: _Nodes, manufacturers: _Nodes, partial: bool, notes: Notes
) -> tuple[dict[str, Any], dict[str, Flags]]:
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
    return columns, stated


def _summed(nodes: _Nodes, notes: Notes) -> tuple[Any, Flags]:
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


def _attributes(suppliers: _Nodes, notes: Notes) -> dict[str, list[Any]]:
    attributes = {}
    for role in sorted(suppliers.rows.columns):
        if not role.startswith(ATTRIBUTE) or role == "supplier_name":
            continue
        name = attribute_name(role)
        values = suppliers.values(role, lambda value: fold(text_of(value)))
        found = values.per_node(None)
        if len(values.disagreeing):
            notes.warn(f"{values.conflict(f'values of {name}')}. It is left unset there.")
            for node in set(suppliers.of_row[values.disagreeing].tolist()):
                found[node] = None
        if any(value is not None for value in found):
            attributes[name] = found
    return attributes
