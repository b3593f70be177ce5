"""Finding a table's header, and which of its columns plays which role."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

from rss.errors import InputError
from rss.io import limits
from rss.io.checks.cells import text_of, tidy_text, unguard_formula
from rss.io.detect.headers import (
    header_key,
    is_cost,
    is_ranked_supplier,
    is_site,
    role_of,
    subject,
    words,
)
from rss.io.formats.grid import Grid, HeaderScore, Place, Row
from rss.io.notes import Notes, quoted, some, some_quoted
from rss.io.options import ATTRIBUTE, NAME_ROLES, ReadOptions
from rss.model.names import did_you_mean, fold

# Columns that `rss export` adds when the plain table would not load back equal.
ROW_KIND = "rss_row"  # its presence also means that names are to be taken as they stand
EXACT_NAMES = "rss_exact_names"

_POSITION = re.compile(r"#([1-9][0-9]{0,5})")
_GRAPH_PROPERTY = re.compile(r"id|network|disrupted|recovery_.*|_.*|rss_.*")
_VALUE_ROLES = ("disrupted", "recovery_cost", "product_weight", "manufacturer_weight")


class TableKind(Enum):
    SUPPLY = "supply table"
    BILL = "bill of materials"
    VENDORS = "vendor list"
    EDGES = "buyer-seller list"
    SUPPLIERS = "supplier table"
    OTHER = "other"


_KINDS = {
    ("manufacturer", "product"): TableKind.BILL,
    ("product", "supplier"): TableKind.VENDORS,
    ("manufacturer", "supplier"): TableKind.EDGES,
    ("supplier",): TableKind.SUPPLIERS,
}


@dataclass
class ColumnRoles:
    place: Place
    headers: list[str]
    header_line: int | None = None
    kind: TableKind = TableKind.OTHER
    columns: dict[str, int] = field(default_factory=dict)  # role -> position
    constants: dict[str, str] = field(default_factory=dict)  # role -> value
    own_products: bool = False  # each supplier is its own product
    more_suppliers: list[int] = field(default_factory=list)  # further columns of supplier names
    supplier_columns: list[int] = field(default_factory=list)  # the header is the supplier
    filters: dict[str, int] = field(default_factory=dict)
    absent: set[str] = field(default_factory=set)  # columns asked for that this table lacks
    # A doubt that matters only if the table turns out to be needed, by role.
    problems: dict[str, str] = field(default_factory=dict)

    def positions(self) -> list[int]:
        return sorted(
            {*self.columns.values(), *self.filters.values()}
            | {*self.more_suppliers, *self.supplier_columns}
        )

    def has(self, role: str) -> bool:
        special = {"product": self.own_products, "supplier": bool(self.supplier_columns)}
        given = role in self.columns or role in self.constants or role in self.problems
        return given or special.get(role, False)

    def title(self, position: int) -> str:
        return self.headers[position] or f"#{position + 1}"

    def find(self, spec: str) -> int | None:
        """The column with this header, or at the position '#3'."""
        for key in (str, fold, header_key):
            wanted = key(spec)
            fits = [i for i, header in enumerate(self.headers) if header and key(header) == wanted]
            if len(fits) == 1:
                return fits[0]
            if fits:
                numbers = " or ".join(f"'#{i + 1}'" for i in fits[:5])
                raise InputError(
                    f"{self.place.label} has several columns named {quoted(spec)}. "
                    f"Choose one by its position: {numbers}."
                )
            if key is fold and (position := _POSITION.fullmatch(spec)):
                return int(position[1]) - 1 if int(position[1]) <= len(self.headers) else None
        return None


def flag_for(role: str) -> str:
    return f"--{role} COL" if role in NAME_ROLES else f"--column {role}=COL"


def column_specs(options: ReadOptions) -> list[str]:
    """All the columns that the user named."""
    specs = [spec for specs in options.columns.values() for spec in specs]
    return [*specs, *options.supplier_columns, *options.keep, *options.drop]


def header_score(named: Sequence[str]) -> HeaderScore:
    """Scores a row by the named columns and the usual headers in it."""
    wanted = {header_key(spec) for spec in named if not spec.startswith(("=", "@", "#"))}

    def score(row: Row) -> int:
        texts = {cell for cell in row[:1024] if isinstance(cell, str) and 0 < len(cell) < 200}
        roles = set(map(role_of, texts)) - {None}
        return len(roles) + (2 * len(wanted.intersection(map(header_key, texts))) if wanted else 0)

    return score


def take_header(grid: Grid, options: ReadOptions, score: HeaderScore, notes: Notes) -> ColumnRoles:
    """Find the header, and leave in the grid only the rows below it."""
    if grid.headers is not None:
        return _headed(grid, grid.headers, None)
    rows, lines = grid.head()
    if options.no_header or options.headers or not rows:
        widths = [len(row) for row in rows] or [0]
        unnamed = max(sorted(set(widths)), key=widths.count) - len(options.headers)
        return _headed(grid, [*options.headers, *[""] * unnamed], None)
    filled = [sum(bool(text_of(cell).strip()) for cell in row) for row in rows]
    scores = [score(row) for row in rows]
    usual = max(sorted(set(filled), reverse=True), key=filled.count)
    best = max(range(len(rows)), key=lambda i: (scores[i], filled[i] * 2 > usual))
    if above := [lines[i] for i in range(best) if filled[i] >= max(3, filled[best])]:
        notes.warn(
            f"{grid.place.at(lines[best])} was taken as the header, so the full rows above it "
            f"({some(above)}) were not read. If they are data, move the header to the top."
        )
    if not scores[best] and any(map(_POSITION.fullmatch, column_specs(options))):
        notes.warn(
            f"{grid.place.at(lines[best])} was taken as the header. If it is data, add --no-header."
        )
    grid.drop(best + 1)
    return _headed(grid, rows[best], lines[best])


def _headed(grid: Grid, row: Row, line: int | None) -> ColumnRoles:
    limits.check_shape(grid.place.label, 0, len(row))
    texts = (text_of(cell).encode(errors="replace").decode() for cell in row)
    return ColumnRoles(grid.place, [unguard_formula(tidy_text(text)) for text in texts], line)


def assign_roles(layout: ColumnRoles, grid: Grid, options: ReadOptions) -> None:
    """Fill in the layout: first what the user named, then what the headers suggest."""
    _assign_named(layout, grid, options)
    taken = {*layout.columns.values(), *layout.more_suppliers, *layout.supplier_columns}
    free = {i: header for i, header in enumerate(layout.headers) if header and i not in taken}
    for role in (*NAME_ROLES, *_VALUE_ROLES):
        if not layout.has(role):
            _guess(layout, role, free)
    buyer = layout.columns.get("manufacturer", -1)
    if buyer in free and is_site(free[buyer]) and not layout.has("product"):
        del layout.columns["manufacturer"]
    if all(map(layout.has, NAME_ROLES)):
        layout.kind = TableKind.SUPPLY
        _refuse_stand_ins(layout, options)
    else:
        real = tuple(r for r in NAME_ROLES if layout.has(r) and r not in layout.constants)
        layout.kind = _KINDS.get(real, TableKind.OTHER)
    _assign_attributes(layout, {i: h for i, h in free.items() if i not in layout.columns.values()})


def _assign_named(layout: ColumnRoles, grid: Grid, options: ReadOptions) -> None:
    def find(spec: str) -> int | None:
        position = layout.find(spec)
        if position is None:
            layout.absent.add(spec)
        return position

    for role, specs in options.columns.items():
        for spec in specs:
            special = spec.startswith(("=", "@")) and spec not in layout.headers
            if special and spec == "@supplier" and role == "product":
                layout.own_products = True
            elif special and (spec[0] == "=" or spec in ("@file", "@sheet")):
                if len(specs) > 1:
                    raise InputError(f"{quoted(spec)} cannot be one of several supplier columns.")
                layout.constants[role] = _constant(spec, grid)
            elif (position := find(spec)) is not None and role in layout.columns:
                layout.more_suppliers.append(position)
            elif position is not None:
                layout.columns[role] = position
    layout.supplier_columns = [i for i in map(find, options.supplier_columns) if i is not None]
    layout.filters = {s: i for s in (*options.keep, *options.drop) if (i := find(s)) is not None}


def _constant(spec: str, grid: Grid) -> str:
    value = {"@file": grid.stem, "@sheet": grid.sheet}.get(spec, spec[1:])
    if not value:
        raise InputError(f"{grid.place.label} has no {spec[1:]} name for {spec}. Use =TEXT.")
    return value


def _guess(layout: ColumnRoles, role: str, free: dict[int, str]) -> None:
    fits = [i for i, header in free.items() if fold(header) == role]
    fits = fits or [i for i, header in free.items() if role_of(header) == role]
    if role == "supplier" and not fits:
        fits = [i for i, header in free.items() if is_ranked_supplier(header)]
    if len(fits) == 1:
        layout.columns[role] = fits[0]
    elif fits:
        listed = some([f"{quoted(free[i])} (#{i + 1})" for i in fits])
        repeat = ", once for each column that holds other suppliers" * (role == "supplier")
        layout.problems[role] = (
            f"{layout.place.label}: several columns could be the {role}: {listed}. "
            f"Choose with {flag_for(role)}{repeat}."
        )


def _refuse_stand_ins(layout: ColumnRoles, options: ReadOptions) -> None:
    """Where the user named a column, a synonym must not quietly replace it in one file."""
    for role in NAME_ROLES:
        specs = options.columns.get(role, ())
        stands_in = specs and layout.absent.issuperset(specs) and role in layout.columns
        if stands_in:
            header = layout.headers[layout.columns[role]]
            stems = {header_key(text).removesuffix("name") for text in (header, specs[0])}
            if fold(header) != role and len(stems) > 1:
                layout.problems[role] = lacks(layout, specs[0])
    for spec in (*options.keep, *options.drop):
        if spec in layout.absent:
            layout.problems[spec] = lacks(layout, spec)


def lacks(layout: ColumnRoles, spec: str) -> str:
    return (
        f"{layout.place.label} has no column {quoted(spec)}{did_you_mean(spec, layout.headers)}. "
        f"{columns_of(layout)} For a constant, write {quoted('=' + spec)}."
    )


def columns_of(layout: ColumnRoles) -> str:
    named = [header for header in layout.headers if header]
    if not named:
        return f"It has {len(layout.headers):,} columns without headers, named '#1', '#2', ..."
    where = f" ({layout.place.unit} {layout.header_line})" if layout.header_line else ""
    return f"Its columns{where} are {some_quoted(named, 60)}."


def _assign_attributes(layout: ColumnRoles, free: dict[int, str]) -> None:
    def about(role: str) -> list[str]:
        return subject(layout.headers[layout.columns[role]]) if role in layout.columns else []

    buyer, seller = about("manufacturer"), about("supplier")
    for position, header in free.items():
        found = words(header)
        if header in (ROW_KIND, EXACT_NAMES):
            role: str | None = header
        elif buyer and found == [*buyer, "name"]:
            role = "manufacturer_name"
        elif layout.kind == TableKind.SUPPLIERS and is_cost(header):
            role = "recovery_cost"
        elif is_ranked_supplier(header) or role_of(header) in _VALUE_ROLES:
            continue
        else:
            role = _attribute_role(header, found, seller, layout.kind == TableKind.SUPPLIERS)
        if role and not layout.has(role):
            layout.columns[role] = position


def _attribute_role(
    header: str, found: list[str], seller: list[str], any_column: bool
) -> str | None:
    if header.startswith(ATTRIBUTE) and len(header) > len(ATTRIBUTE):
        return header
    # "Supplier Name" beside --supplier "Made at" names another party, not this supplier.
    prefixes = [seller] if found in (["supplier"], ["supplier", "name"]) else [seller, ["supplier"]]
    for prefix in filter(None, prefixes):
        if found[: len(prefix)] == prefix:
            return ATTRIBUTE + "_".join(found[len(prefix) :] or found)
    return ATTRIBUTE + "_".join(found) if any_column and found else None


def attribute_name(role: str) -> str:
    """supplier_country gives country; supplier_id stays so, because `id` is the graph's own."""
    name = role.removeprefix(ATTRIBUTE)
    return role if _GRAPH_PROPERTY.fullmatch(name) else name
