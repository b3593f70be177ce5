"""Giving a table's columns their roles: first as the user says, then as the headers suggest."""

from rss.arguments import either
from rss.errors import InputError
from rss.io.detect.choices import assign_levels, fitting
from rss.io.detect.column_roles import (
    EXACT_NAMES,
    ROW_KIND,
    ColumnRoles,
    TableKind,
    flag_for,
    lacks,
)
from rss.io.detect.headers import (
    header_key,
    is_cost,
    is_description,
    is_ranked_supplier,
    is_site,
    role_of,
    subject,
    words,
)
from rss.io.detect.units import is_header_of
from rss.io.options import ATTRIBUTE, NAME_ROLES, ReadOptions, is_optional
from rss.model.columns import COLUMNS, columns_of
from rss.model.names import fold
from rss.wording import quoted, some

_VALUE_ROLES = [role for role in COLUMNS if not is_optional(role)]
_KINDS = {
    ("manufacturer", "product"): TableKind.BILL,
    ("product", "supplier"): TableKind.VENDORS,
    ("manufacturer", "supplier"): TableKind.EDGES,
    ("supplier",): TableKind.SUPPLIERS,
}


def assign_roles(layout: ColumnRoles, options: ReadOptions, incidental: bool) -> None:
    _assign_named(layout, options)
    layout.named = set(layout.columns)
    taken = {*layout.columns.values(), *layout.more_suppliers, *layout.supplier_columns}
    taken.update(layout.joined.values())
    layout.lacks_product = "product" in options.columns and not layout.has("product")
    free = {i: header for i, header in enumerate(layout.headers) if header and i not in taken}
    for role in (*NAME_ROLES, *_VALUE_ROLES):
        if not layout.has(role):
            _guess(layout, role, free)
    if ROW_KIND not in layout.headers:
        assign_levels(layout, free)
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
