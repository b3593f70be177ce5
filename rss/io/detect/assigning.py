"""Giving a table's columns their roles: first as the user says, then as the headers suggest.

`assign_roles` goes from the surest to the least sure, and each step takes only columns that are
still free. A role that several columns fit is no error yet, since the table may not be needed. It
is noted in the layout, and `usable_tables.py` decides.
"""

from rss.errors import InputError
from rss.io.detect.choices import FreeColumns, assign_levels, fitting_columns
from rss.io.detect.column_roles import (
    EXACT_NAMES,
    ROW_KIND,
    ColumnRoles,
    OtherMeaning,
    TableKind,
    absent_column,
)
from rss.io.detect.further_columns import assign_places, assign_time_units, further_sources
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
from rss.io.detect.item_columns import assign_item_roles
from rss.io.detect.meanings.judging import other_meanings
from rss.io.detect.meanings.of_buyers import company_column, lists_orders
from rss.io.detect.samples import determines, filled_cells
from rss.io.detect.units import is_header_of
from rss.io.options import (
    ATTRIBUTE,
    NAME_ROLES,
    PARENT,
    VALUE_COLUMNS,
    ReadOptions,
    is_optional,
)
from rss.messages import table_headers as messages
from rss.model.columns import ITEM_ROLES, columns_of
from rss.model.names import fold

# The values that are sought in every table, such as "disrupted".
_VALUE_ROLES = [role for role in VALUE_COLUMNS if not is_optional(role)]
_KIND_BY_NAME_ROLES = {
    ("manufacturer", "product"): TableKind.BILL,
    ("product", "supplier"): TableKind.VENDORS,
    ("manufacturer", "supplier"): TableKind.EDGES,
    ("supplier",): TableKind.SUPPLIERS,
}


def assign_roles(layout: ColumnRoles, options: ReadOptions, incidental: bool) -> None:
    """Fill in a layout's roles and its kind. `incidental` says that the table came unasked."""
    _assign_named(layout, options)
    taken = {*layout.columns.values(), *layout.joined.values(), *layout.item_columns.values()}
    taken.update(layout.more_suppliers, layout.supplier_columns)
    free = {at: header for at, header in enumerate(layout.headers) if header and at not in taken}

    # The headers of an export and of a mapping's query are rss's own, and 1.2 is no level there.
    is_foreign = ROW_KIND not in layout.headers and not options.keys
    if is_foreign:
        layout.other_meanings = other_meanings(layout, free)
    ruled_out = [other for other in layout.other_meanings if other.is_sure]
    free = {at: free[at] for at in free if all(at != other.position for other in ruled_out)}
    for role in (*NAME_ROLES, *_VALUE_ROLES):
        if not layout.has(role):
            _guess(layout, role, free)
    _follow_other_meanings(layout, ruled_out)
    if is_foreign:
        _assign_company(layout, free)
        _assign_further_sources(layout, free)
        assign_levels(layout, free)
    if _takes_a_site_for_the_buyer(layout, free):
        del layout.columns["manufacturer"]
        if "manufacturer_name" not in layout.named:
            layout.columns.pop("manufacturer_name", None)
    layout.kind = _kind_by_names(layout)
    if layout.kind == TableKind.SUPPLY:
        _note_absent_columns(layout, options)

    taken = {*layout.columns.values(), *layout.more_suppliers}
    still_free = {at: header for at, header in free.items() if at not in taken}
    _assign_attributes(layout, still_free)
    _assign_optional(layout, still_free)
    if is_foreign:
        assign_places(layout, still_free)
        assign_time_units(layout)
    if not layout.has("supplier"):
        _make_side_table(layout, still_free, incidental)
    assign_item_roles(layout, incidental)


def _assign_named(layout: ColumnRoles, options: ReadOptions) -> None:
    """Give their roles to the columns that the user named.

    A role may have several specs. For the supplier each is a further column of suppliers. For the
    manufacturer or the product they are pieces of one name, such as a part and its revision.
    A column that the user has called unused loses its header, and so gets no role at all.
    """
    unused = {fold(header) for header in options.unused}
    layout.headers = ["" if fold(header) in unused else header for header in layout.headers]
    for role, specs in options.columns.items():
        for number, spec in enumerate(specs):
            # Of the several columns of one name, a table joins those that it has.
            is_further_piece = role != "supplier" and layout.has(role)
            key = f"{role} +{number}" if is_further_piece else role
            if spec in layout.headers or not _is_special(spec, role):
                _assign_column(layout, role, key, spec)
            elif spec == "@supplier":
                if len(specs) > 1:
                    raise InputError(messages.own_products_among_several())
                layout.own_products = True
            elif role == "supplier" and len(specs) > 1:
                raise InputError(messages.constant_among_supplier_columns(spec))
            else:
                layout.constants[key] = _constant(spec, layout)
    layout.supplier_columns = [at for _, at in _find_each(layout, options.supplier_columns)]
    layout.filters = dict(_find_each(layout, (*options.keep, *options.drop)))
    layout.named_items = layout.columns.keys() & set(ITEM_ROLES)
    layout.item_columns = {role: layout.columns.pop(role) for role in sorted(layout.named_items)}
    layout.named = set(layout.columns)
    layout.lacks_product = "product" in options.columns and not layout.has("product")


def _is_special(spec: str, role: str) -> bool:
    """Tell whether a spec stands for something other than a column."""
    if spec == "@supplier":
        return role == "product"
    return spec.startswith("=") or spec in ("@file", "@sheet")


def _assign_column(layout: ColumnRoles, role: str, key: str, spec: str) -> None:
    """Give a role the column of a spec. `key` differs from the role for a name's further piece.

    A spec that this table lacks is only noted, since another table of the load may have it.
    """
    position = layout.find(spec)
    if position is None:
        layout.absent.add(spec)
    elif key != role:
        layout.joined[key] = position
    elif role in layout.columns:
        layout.more_suppliers.append(position)
    else:
        layout.columns[role] = position


def _find_each(layout: ColumnRoles, specs: tuple[str, ...]) -> list[tuple[str, int]]:
    """Return each spec that the table has, with its position. Note the others as absent."""
    found = []
    for spec in specs:
        position = layout.find(spec)
        if position is None:
            layout.absent.add(spec)
        else:
            found.append((spec, position))
    return found


def _constant(spec: str, layout: ColumnRoles) -> str:
    """Return the value of "=TEXT", "@file" or "@sheet" in one table."""
    value = layout.names.get(spec, spec[1:])
    if not value:
        raise InputError(messages.table_has_no_such_name(layout.place.label, spec))
    return value


def _guess(layout: ColumnRoles, role: str, free: FreeColumns) -> None:
    """Give a role the one free column that fits it, or note the problem if several do."""
    fits = fitting_columns(layout, role, free)
    if len(fits) == 1:
        layout.columns[role] = fits[0]
    elif fits:
        layout.problems[role] = _several_fit(layout, role, fits)


def _follow_other_meanings(layout: ColumnRoles, ruled_out: list[OtherMeaning]) -> None:
    """Give the roles that follow from what the cells showed some columns to be."""
    for other in ruled_out:
        if other.meaning == "owner":
            layout.columns.setdefault(PARENT, other.position)
        elif other.rival is not None and other.role not in layout.columns:
            layout.columns[other.role] = other.rival
            layout.problems.pop(other.role, None)
        if other.meaning == "finished good" and other.rival is not None:
            layout.columns["product"] = other.rival  # and not the finished good's description
            if not layout.has("manufacturer"):
                layout.columns["manufacturer"] = other.position
                layout.has_parents = True


def _assign_company(layout: ColumnRoles, free: FreeColumns) -> None:
    """Take the "Company" for the buyer in a list of orders that has no other."""
    if layout.lacking_roles() != ["manufacturer"] or not lists_orders(layout):
        return
    company = company_column(layout, free)
    supplier = layout.columns.get("supplier")
    if company is None or supplier is None:
        return
    is_name_of_supplier = len(filled_cells(layout, company)) > 1 and (
        determines(layout, company, supplier) and determines(layout, supplier, company)
    )
    if not is_name_of_supplier:
        layout.columns["manufacturer"] = company


def _assign_further_sources(layout: ColumnRoles, free: FreeColumns) -> None:
    """Read columns such as "Alternate supplier" as further sources of each row's part.

    Beside a supplier's number and name, nothing says which of the two such a column holds.
    """
    supplier = layout.columns.get("supplier")
    if supplier is None or supplier not in free:
        return
    if not layout.has("product") or layout.has("supplier_name"):
        return
    layout.more_suppliers = further_sources(layout, free, supplier)


def _several_fit(layout: ColumnRoles, role: str, positions: list[int]) -> str:
    """Return the message that asks the user to choose among some columns."""
    headers = {position: layout.headers[position] for position in positions}
    return messages.several_columns_fit_role(layout.place.label, role, headers)


def _takes_a_site_for_the_buyer(layout: ColumnRoles, free: FreeColumns) -> bool:
    """Tell whether a column like "Site" was wrongly guessed to be the buyer.

    In a table without products, such a column mostly says where a supplier is. It is the buyer only
    if the table has no supplier, and has a value of manufacturers, such as their loss per day.
    """
    buyer = layout.columns.get("manufacturer")
    if buyer is None or buyer not in free or not is_site(free[buyer]) or layout.has("product"):
        return False
    if layout.has("supplier"):
        return True
    for column in columns_of("manufacturer"):
        has_header = any(is_header_of(column, header) for header in layout.headers)
        if is_optional(column.name) and (column.name in layout.named or has_header):
            return False
    return True


def _kind_by_names(layout: ColumnRoles) -> TableKind:
    """Return a table's kind, by which of manufacturer, product and supplier it has.

    A constant such as "=Plant A" counts only if the table then has all three.
    """
    if not layout.lacking_roles():
        return TableKind.SUPPLY
    roles = tuple(role for role in NAME_ROLES if layout.has(role) and role not in layout.constants)
    return _KIND_BY_NAME_ROLES.get(roles, TableKind.OTHER)


def _note_absent_columns(layout: ColumnRoles, options: ReadOptions) -> None:
    """Note a problem where a supply table lacks a column that the user named for a filter or name.

    Where the user named a column, a synonym must not quietly replace it in one file. Only the
    role's own name may, or the same header with or without "name". So for a missing "Vendor" the
    column "Supplier" or "Vendor Name" will do, but not "Payee".
    """
    for role in NAME_ROLES:
        specs = options.columns.get(role, ())
        if not specs or not layout.absent.issuperset(specs) or role not in layout.columns:
            continue
        guessed = layout.headers[layout.columns[role]]
        guessed_stem = header_key(guessed).removesuffix("name")
        named_stem = header_key(specs[0]).removesuffix("name")
        if fold(guessed) != role and guessed_stem != named_stem:
            layout.problems[role] = absent_column(layout, specs[0])
    for spec in (*options.keep, *options.drop):
        if spec in layout.absent:
            layout.problems[spec] = absent_column(layout, spec)


def _assign_attributes(layout: ColumnRoles, free: FreeColumns) -> None:
    """Give roles to the columns that describe a firm, such as "Plant Name" and "Vendor Country"."""
    buyer_words = _subject_of(layout, "manufacturer")
    seller_words = _subject_of(layout, "supplier")
    lists_suppliers = layout.kind == TableKind.SUPPLIERS
    for position, header in free.items():
        role = None
        if header in (ROW_KIND, EXACT_NAMES):
            role = header
        elif buyer_words and words(header) == [*buyer_words, "name"]:
            role = "manufacturer_name"
        elif lists_suppliers and is_cost(header):
            role = "recovery_cost"
        elif not is_ranked_supplier(header) and role_of(header) not in _VALUE_ROLES:
            role = _attribute_role(header, seller_words, lists_suppliers)
        if role and not layout.has(role):
            layout.columns[role] = position


def _subject_of(layout: ColumnRoles, role: str) -> list[str]:
    """Return what a table calls a role, such as ["vendor"], or nothing if it has no such column."""
    if role not in layout.columns:
        return []
    return subject(layout.headers[layout.columns[role]])


def _attribute_role(header: str, seller_words: list[str], takes_any_column: bool) -> str | None:
    """Return the role of a supplier's attribute, such as supplier_country for "Vendor Country".

    Args:
        header: The column's header.
        seller_words: What the table calls its suppliers.
        takes_any_column: The table lists suppliers, so a bare "Country" is theirs too.
    """
    if header.startswith(ATTRIBUTE) and header != ATTRIBUTE:
        return header
    header_words = words(header)
    prefixes = [seller_words]
    # "Supplier Name" beside --supplier "Made at" names another party, not this supplier.
    if header_words not in (["supplier"], ["supplier", "name"]):
        prefixes.append(["supplier"])
    for prefix in prefixes:
        if prefix and header_words[: len(prefix)] == prefix:
            rest = header_words[len(prefix) :]
            return ATTRIBUTE + "_".join(rest or header_words)
    if takes_any_column and header_words:
        return ATTRIBUTE + "_".join(header_words)
    return None


def _assign_optional(layout: ColumnRoles, free: FreeColumns) -> None:
    """Find the optional values, such as the stock. Such a column may stay an attribute too."""
    was_exported = ROW_KIND in layout.columns  # then only rss's own headers count
    for role, column in VALUE_COLUMNS.items():
        if not is_optional(role) or layout.has(role) or not layout.identifies(role):
            continue
        fits = [at for at, header in free.items() if header_key(header) == header_key(role)]
        if not fits and not was_exported:
            fits = [at for at, header in free.items() if is_header_of(column, header)]
        if len(fits) == 1:
            layout.columns[role] = fits[0]
        elif fits:
            layout.undecided[role] = _several_fit(layout, role, fits)


def _make_side_table(layout: ColumnRoles, free: FreeColumns, incidental: bool) -> None:
    """Make a table with values and no supplier a side table. It may yet prove to be a bill."""
    has_named_value = any(layout.identifies(role) for role in layout.named & VALUE_COLUMNS.keys())
    if not layout.optional() and (incidental or not has_named_value):
        return
    for role in layout.problems.keys() & NAME_ROLES:
        # As a key, "Material" comes before "Material Description".
        fits = [at for at, header in free.items() if role_of(header) == role]
        codes = [at for at in fits if not is_description(free[at])]
        if len(codes) == 1:
            layout.columns[role] = codes[0]
            del layout.problems[role]
    if layout.problems and incidental:
        layout.undecided |= dict.fromkeys(layout.optional(), layout.all_problems())
    elif layout.has("product") and "product" not in layout.constants:
        layout.kind = TableKind.PRODUCTS
    elif layout.has("manufacturer") and not layout.has("product"):
        layout.kind = TableKind.MANUFACTURERS
