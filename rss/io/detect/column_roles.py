"""Which column of a table plays which role, and what kind of table that makes it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

from rss.arguments import either
from rss.errors import InputError
from rss.io.detect.choices import fitting
from rss.io.detect.headers import (
    header_key,
    is_cost,
    is_description,
    is_part_text,
    is_ranked_supplier,
    is_site,
    role_of,
    subject,
    words,
)
from rss.io.detect.units import is_header_of
from rss.io.formats.grid import Place
from rss.io.notes import quoted, some, some_quoted
from rss.io.options import ATTRIBUTE, KEYS, NAME_ROLES, ReadOptions, is_optional
from rss.io.shapes.levels import Levels, find_levels
from rss.io.shapes.line_numbers import stands_for_several
from rss.model.columns import COLUMNS, columns_of
from rss.model.names import did_you_mean, fold

# Columns that `rss export` adds when the plain table would not load back equal.
ROW_KIND = "rss_row"  # its presence also means that names are to be taken as they stand
EXACT_NAMES = "rss_exact_names"

POSITION = re.compile(r"#([1-9][0-9]{0,5})")
_GRAPH_PROPERTY = re.compile(r"id|network|disrupted|recovery_.*|_.*|rss_.*")
_VALUE_ROLES = [role for role in COLUMNS if not is_optional(role)]


class TableKind(Enum):
    SUPPLY = "supply table"
    BILL = "bill of materials"
    VENDORS = "vendor list"
    EDGES = "buyer-seller list"
    SUPPLIERS = "supplier table"
    PRODUCTS = "product table"  # such as a stock report
    MANUFACTURERS = "manufacturer table"
    EDGE_VALUES = "table by part and supplier"
    OTHER = "other"


# Side tables that only give values. They add no entity to a supply table, and change no name.
VALUE_TABLES = (TableKind.PRODUCTS, TableKind.MANUFACTURERS, TableKind.EDGE_VALUES)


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
    named: set[str] = field(default_factory=set)  # the roles whose columns the user chose
    # Optional columns that several headers fit, each with the reason to leave it out.
    undecided: dict[str, str] = field(default_factory=dict)
    lacks_product: bool = False  # it has none of the columns that the user named as the product
    sample: list[list[str]] = field(default_factory=list)  # the first rows, as they were written
    names: dict[str, str | None] = field(default_factory=dict)  # what @file and @sheet stand for
    own_name: str = ""  # of the file or sheet
    nested: Sequence[str] = ()  # see `Grid.nested`
    joined: dict[str, int] = field(default_factory=dict)  # "product +1": its second column
    levels: Levels | None = None  # set if it may be an indented bill of materials
    # What was seen that ruled out the obvious column, and the role.
    choices: list[tuple[str, str]] = field(default_factory=list)

    def cells(self, position: int) -> list[str]:
        return [row[position].strip() for row in self.sample]

    def has_one_text_for(self, position: int) -> bool:
        """Whether a description shows that the numbers in this column each mean one part."""
        texts = [
            i
            for i, h in enumerate(self.headers)
            if is_part_text(h) or (is_description(h) and role_of(h) == "product")
        ]
        numbers = self.cells(position)
        return any(
            any(self.cells(i)) and not stands_for_several(numbers, self.cells(i)) for i in texts
        )

    def may_hold_parts(self) -> bool:
        """Whether it may be a bill or a vendor list whose column of parts is yet to be found."""
        if self.own_products or "product" in self.named or "product" in self.constants:
            return False
        has_party = self.has("supplier") or "manufacturer" in self.named
        return has_party and (self.lacks_product or not self.has("product"))

    def collected(self) -> list[int]:
        """The columns in use, and those that may yet turn out to be."""
        if self.may_hold_parts() and (self.lacks_product or self.kind == TableKind.SUPPLIERS):
            return list(range(len(self.headers)))
        return self.positions()

    def optional(self) -> list[str]:
        """The optional columns that the table has."""
        return list(filter(is_optional, [*self.columns, *self.undecided]))

    def identifies(self, role: str) -> bool:
        """Whether the rows say which entity a value of this column belongs to."""
        keys = KEYS[COLUMNS[role].of]
        if self.has("manufacturer") and self.has("supplier"):  # the seller may be the product
            return True
        return all(map(self.has, keys[1:] or keys))  # a part alone stands for it at every plant

    def positions(self) -> list[int]:
        return sorted(
            {*self.columns.values(), *self.filters.values()}
            | {*self.more_suppliers, *self.supplier_columns, *self.joined.values()}
            | set(self.levels.columns if self.levels else ())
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
            if key is fold and (position := POSITION.fullmatch(spec)):
                return int(position[1]) - 1 if int(position[1]) <= len(self.headers) else None
        return None


def flag_for(role: str) -> str:
    if role in NAME_ROLES:
        return either(f"--{role} COL", f"{role}=COL")
    return either(f"--column {role}=COL", f"columns={{{role!r}: COL}}")


def column_specs(options: ReadOptions) -> list[str]:
    """All the columns that the user named."""
    specs = [spec for specs in options.columns.values() for spec in specs]
    return [*specs, *options.supplier_columns, *options.keep, *options.drop]


def assign_roles(layout: ColumnRoles, options: ReadOptions, incidental: bool) -> None:
    """Fill in the layout: first what the user named, then what the headers suggest."""
    _assign_named(layout, options)
    layout.named = set(layout.columns)
    taken = {*layout.columns.values(), *layout.more_suppliers, *layout.supplier_columns}
    taken.update(layout.joined.values())
    layout.lacks_product = "product" in options.columns and not layout.has("product")
    free = {i: header for i, header in enumerate(layout.headers) if header and i not in taken}
    for role in (*NAME_ROLES, *_VALUE_ROLES):
        if not layout.has(role):
            _guess(layout, role, free)
    _assign_levels(layout, free)
    buyer = layout.columns.get("manufacturer", -1)
    if buyer in free and is_site(free[buyer]) and not layout.has("product"):
        values = [c for c in columns_of("manufacturer") if is_optional(c.name)]
        described = any(
            c.name in layout.named or is_header_of(c, h) for c in values for h in layout.headers
        )
        if layout.has("supplier") or not described:
            del layout.columns["manufacturer"]
            if "manufacturer_name" not in layout.named:
                layout.columns.pop("manufacturer_name", None)
    if all(map(layout.has, NAME_ROLES)):
        layout.kind = TableKind.SUPPLY
        _refuse_stand_ins(layout, options)
    else:
        real = tuple(r for r in NAME_ROLES if layout.has(r) and r not in layout.constants)
        layout.kind = _KINDS.get(real, TableKind.OTHER)
    free = {i: header for i, header in free.items() if i not in layout.columns.values()}
    _assign_attributes(layout, free)
    _assign_optional(layout, free)
    if not layout.has("supplier"):
        _assign_side_table(layout, free, incidental)


def _assign_levels(layout: ColumnRoles, free: dict[int, str]) -> None:
    """shapes/indented_bills.py decides, once all the rows and tables are known."""
    if ROW_KIND in layout.headers or layout.own_products or "product" in layout.constants:
        return
    part = layout.columns.get("product")
    texts = [i for i, header in free.items() if is_part_text(header)]
    levels = find_levels(layout.headers, layout.sample, part)
    if levels and not layout.has("product") and "manufacturer" not in layout.columns:
        in_steps = levels.notation == "steps" and not _are_marks(layout, levels)
        part = levels.columns[0] if in_steps else next(iter(texts), None)
    if (
        levels
        and part is not None
        and (part not in levels.columns or levels.notation in ("steps", "indent"))
    ):
        layout.columns["product"], layout.levels = part, levels


def _are_marks(layout: ColumnRoles, levels: Levels) -> bool:
    return all(len(cell) < 2 for i in levels.columns for cell in layout.cells(i))


def _assign_side_table(layout: ColumnRoles, free: dict[int, str], incidental: bool) -> None:
    """Values with no supplier make a side table. `usable_tables` may yet find it a bill."""
    named = [role for role in layout.named & COLUMNS.keys() if layout.identifies(role)]
    if not layout.optional() and (incidental or not named):
        return
    for role in layout.problems.keys() & NAME_ROLES:  # "Material" before "Material Description"
        codes = [i for i, h in free.items() if role_of(h) == role and not is_description(h)]
        if len(codes) == 1:
            layout.columns[role] = codes[0]
            del layout.problems[role]
    if layout.problems and incidental:
        layout.undecided |= dict.fromkeys(layout.optional(), " ".join(layout.problems.values()))
    elif layout.has("product") and "product" not in layout.constants:
        layout.kind = TableKind.PRODUCTS
    elif layout.has("manufacturer") and not layout.has("product"):
        layout.kind = TableKind.MANUFACTURERS


def _assign_optional(layout: ColumnRoles, free: dict[int, str]) -> None:
    """Such a column stays an attribute too, where its header makes it one."""
    exported = ROW_KIND in layout.columns
    for role, column in COLUMNS.items():
        if not is_optional(role) or layout.has(role) or not layout.identifies(role):
            continue
        fits = [i for i, header in free.items() if header_key(header) == header_key(role)]
        fits = fits or [i for i, h in free.items() if not exported and is_header_of(column, h)]
        if len(fits) == 1:
            layout.columns[role] = fits[0]
        elif fits:
            layout.undecided[role] = _several_fit(layout, role, fits)


def _assign_named(layout: ColumnRoles, options: ReadOptions) -> None:
    def find(spec: str) -> int | None:
        position = layout.find(spec)
        if position is None:
            layout.absent.add(spec)
        return position

    for role, specs in options.columns.items():
        for number, spec in enumerate(specs):
            # A table joins those of a name's columns that it has.
            piece = f"{role} +{number}" if role != "supplier" and layout.has(role) else role
            special = spec.startswith(("=", "@")) and spec not in layout.headers
            if special and spec == "@supplier" and role == "product":
                if len(specs) > 1:
                    raise InputError("@supplier cannot be one of several product columns.")
                layout.own_products = True
            elif special and (spec[0] == "=" or spec in ("@file", "@sheet")):
                if len(specs) > 1 and role == "supplier":
                    raise InputError(f"{quoted(spec)} cannot be one of several supplier columns.")
                layout.constants[piece] = _constant(spec, layout)
            elif (position := find(spec)) is not None and piece != role:
                layout.joined[piece] = position
            elif position is not None and role in layout.columns:
                layout.more_suppliers.append(position)
            elif position is not None:
                layout.columns[role] = position
    layout.supplier_columns = [i for i in map(find, options.supplier_columns) if i is not None]
    layout.filters = {s: i for s in (*options.keep, *options.drop) if (i := find(s)) is not None}


def _constant(spec: str, layout: ColumnRoles) -> str:
    value = layout.names.get(spec, spec[1:])
    if not value:
        raise InputError(f"{layout.place.label} has no {spec[1:]} name for {spec}. Use =TEXT.")
    return value


def _guess(layout: ColumnRoles, role: str, free: dict[int, str]) -> None:
    fits = fitting(layout, role, free)
    if len(fits) == 1:
        layout.columns[role] = fits[0]
    elif fits:
        layout.problems[role] = _several_fit(layout, role, fits)


def _several_fit(layout: ColumnRoles, role: str, fits: list[int]) -> str:
    listed = some([f"{quoted(layout.headers[i])} (#{i + 1})" for i in fits])
    repeat = (
        either(", once for each column", ", or list each column") + " that holds other suppliers"
    )
    return (
        f"{layout.place.label}: several columns could be the {role}: {listed}. "
        f"Choose with {flag_for(role)}{repeat * (role == 'supplier')}."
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
        f"{list_columns(layout)} For a constant, write {quoted('=' + spec)}."
    )


def list_columns(layout: ColumnRoles) -> str:
    named = [header for header in layout.headers if header]
    if not named:
        return f"It has {len(layout.headers):,} columns without headers, named '#1', '#2', ..."
    where = f" ({layout.place.unit} {layout.header_line})" if layout.header_line else ""
    inner = f" Its lists hold {some_quoted(layout.nested, 60)}." * bool(layout.nested)
    return f"Its columns{where} are {some_quoted(named, 60)}.{inner}"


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
