"""Deciding which of the tables that were found make up the network, and why the others cannot.

A table's kind was first judged from its own columns. Here it is judged beside the others: a table
of plants and parts is a bill of materials if a vendor list came with it, and else a stock report.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import polars as pl

from rss.errors import InputError
from rss.io.cells.answers import asks_for_a_status, is_about_an_event, is_date_of_answer
from rss.io.detect.column_roles import (
    ITEM_TABLES,
    VALUE_TABLES,
    ColumnRoles,
    TableKind,
    absent_column,
    column_specs,
)
from rss.io.detect.headers import (
    describes_a_firm,
    hints_at_product,
    is_assembly,
    is_maker,
    is_ranked_supplier,
)
from rss.io.detect.item_headers import means
from rss.io.detect.item_tables import gives_sales
from rss.io.findings import (
    ColumnLeftOut,
    Finding,
    NotRead,
    Remark,
    TableDetails,
    TableUsed,
    WithFindings,
)
from rss.io.options import ATTRIBUTE, NAME_ROLES, ReadOptions, is_optional
from rss.io.rows import distinct_values
from rss.io.table import SourceTable
from rss.messages import input_items as item_messages
from rss.messages import mappings as mapping_messages
from rss.messages import table_headers as messages
from rss.model.columns import COLUMNS, ITEM_ROLES

_SIDE_TABLES = (TableKind.SUPPLIERS, *VALUE_TABLES, *ITEM_TABLES)
# A side table has about one row for each key. With more, its rows are about something else.
_MOST_ROWS_PER_KEY = 1.25
# These differ between the answers of one supplier, and are never a part or a plant.
_OF_AN_ANSWER = re.compile(
    r"(?i)answer|respon|reported|submitted|contact|e-?mail|comment|remark|\bnotes?\b|date|timestamp"
    r"|antwort|ansprech|kommentar|bemerkung|datum"
)
# With a column of one of these meanings, a stock report has several rows for a part.
_DIVIDE_A_STOCK = ("batch", "place", "warehouse", "stock_type", "counted_on", "snapshot", "period")


def select_tables(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Return the tables to use. One that the user gave by name must be usable.

    A table that came unasked, with a folder or a workbook, is left out with a warning if it is
    plainly something else. The kinds in the tables' layouts are brought up to date on the way.
    """
    _check_named_columns(tables, column_specs(options))
    findings = _tell_bills_from_side_tables([table.layout for table in tables])
    for table in tables:
        if table.layout.kind in VALUE_TABLES:
            _keep_only_values(table)

    usable_kinds = _usable_kinds(tables, options)
    used = []
    others = []
    for table in tables:
        if table.layout.kind in usable_kinds and not _is_false_side_table(table, options):
            used.append(table)
        else:
            others.append(table)
    others.sort(key=lambda table: len(table.layout.lacking_roles()))  # errors name the closest

    only_describes_suppliers = all(table.layout.kind == TableKind.SUPPLIERS for table in used)
    if only_describes_suppliers and options.columns.keys() & {"manufacturer", "product"}:
        raise _unusable((others or used)[0].layout)
    for table in others:
        if options.keys:
            raise _unusable_query(table.layout)
        if not _may_be_left_out(table, used):
            raise _unusable(table.layout, used)
        findings += _report_left_out(table.layout)
    specs_of_side_tables = _specs_of_side_tables(used, options)
    for table in used:
        findings += _check_used_table(table, specs_of_side_tables)
    return WithFindings(used, findings)


def _check_named_columns(tables: list[SourceTable], specs: list[str]) -> None:
    """Check that each column which the user named is in at least one table."""
    layouts = [table.layout for table in tables]
    for spec in specs:
        if all(spec in layout.absent for layout in layouts):
            closest = max(layouts, key=lambda layout: (-len(layout.absent), len(layout.columns)))
            raise InputError(absent_column(closest, spec))


def _tell_bills_from_side_tables(layouts: list[ColumnRoles]) -> list[Finding]:
    """Change the kinds of the tables that mean something else beside the others.

    Here a *report* is a table of plants, parts and values, such as the stock at each plant.
    """

    def of_kind(kind: TableKind) -> list[ColumnRoles]:
        """Return the layouts that have this kind at the moment."""
        return [layout for layout in layouts if layout.kind == kind]

    reports = [layout for layout in of_kind(TableKind.PRODUCTS) if "manufacturer" in layout.columns]
    # Beside a vendor list, a report is a bill if its buyers are assemblies or it has no values.
    if of_kind(TableKind.VENDORS):
        for layout in reports:
            buyer_header = layout.headers[layout.columns["manufacturer"]]
            if not layout.optional() or is_assembly(buyer_header):
                layout.kind = TableKind.BILL
    if of_kind(TableKind.BILL):
        return []
    # With no bill to join it to, a vendor list that has values of supply edges only gives those.
    sells_bought_goods = any(map(gives_sales, layouts)) and not of_kind(TableKind.SUPPLY)
    if (of_kind(TableKind.SUPPLY) or not reports) and not sells_bought_goods:
        for layout in of_kind(TableKind.VENDORS):
            if any(COLUMNS[role].of == "supply edge" for role in layout.optional()):
                layout.kind = TableKind.EDGE_VALUES
    # A vendor list that still needs a bill takes the stock reports for one.
    findings: list[Finding] = []
    if of_kind(TableKind.VENDORS) and not sells_bought_goods:
        stand_ins = reports + list(filter(_states_needs, of_kind(TableKind.STOCK)))
        if not stand_ins and not of_kind(TableKind.SUPPLY):  # nothing else says who needs what
            stand_ins = _names_of_needs(of_kind(TableKind.STOCK) + of_kind(TableKind.SHIPMENTS))
        for layout in stand_ins:
            layout.kind = TableKind.BILL
            findings.append(Remark(messages.side_table_read_as_bill(layout.place.label)))
    return findings


def _names_of_needs(layouts: list[ColumnRoles]) -> list[ColumnRoles]:
    """Return those tables of units that name plants, cut down to their plants and parts.

    With no use beside them, their units would change no answer.
    """
    with_plants = [layout for layout in layouts if "manufacturer" in layout.columns]
    for layout in with_plants:
        layout.item_columns.clear()
    return with_plants


def _states_needs(layout: ColumnRoles) -> bool:
    """Tell whether a stock table says which plant uses which part. Stock alone does not."""
    return "manufacturer" in layout.columns and "use_per_day" in layout.item_columns


def _keep_only_values(table: SourceTable) -> None:
    """Drop the roles of a table of values that are neither its keys nor values.

    A table that came unasked keeps only its optional values, so it cannot set a cost or a weight.
    """
    layout = table.layout
    values = layout.optional() if table.incidental else list(COLUMNS)
    kept = {*NAME_ROLES, *values}
    layout.columns = {role: at for role, at in layout.columns.items() if role in kept}
    layout.named &= kept


def _usable_kinds(tables: list[SourceTable], options: ReadOptions) -> set[TableKind]:
    """Return the kinds that can be used. A bill and a vendor list need each other."""
    present = {table.layout.kind for table in tables}
    usable = {TableKind.SUPPLY, *_SIDE_TABLES}
    halves = {TableKind.BILL, TableKind.VENDORS}
    if halves <= present:
        return usable | halves
    if any(gives_sales(table.layout) for table in tables):  # goods for resale need no bill
        usable.add(TableKind.VENDORS)
    knows_products = present & {TableKind.SUPPLY, *halves} or "product" in options.columns
    if not knows_products:
        usable.add(TableKind.EDGES)
    return usable


def _is_false_side_table(table: SourceTable, options: ReadOptions) -> bool:
    """Tell whether what passed for a side table is rather a supply table with unknown headers.

    A list of order lines whose only known header is "Vendor" looks like a table of suppliers. Read
    as one, it would give no supply edge and raise no error. A user who names a value's column is
    taken to know what the table is, and so is the author of a query.
    """
    names_further_columns = options.columns.keys() - set(NAME_ROLES)
    if names_further_columns or options.keys:
        return False
    if table.layout.kind in VALUE_TABLES and "on_hand" not in table.layout.item_columns:
        return _repeats_its_keys(table)
    if table.layout.kind == TableKind.SUPPLIERS and "supplier" in table.layout.columns:
        return not _describes_suppliers(table)
    return False


def _repeats_its_keys(table: SourceTable) -> bool:
    """Tell whether a table of values has unread columns, and too many rows for its keys."""
    layout = table.layout
    keys = [layout.columns[role] for role in NAME_ROLES if role in layout.columns]
    has_unread_columns = sum(map(bool, layout.headers)) > len(layout.columns)
    if layout.problems or not has_unread_columns or not keys:
        return False
    if any(means(header, *_DIVIDE_A_STOCK) for header in layout.headers):
        return False
    return len(table.lines) > max(_MOST_ROWS_PER_KEY * _distinct_rows(table, keys), 2)


def _describes_suppliers(table: SourceTable) -> bool:
    """Tell whether a table's other columns are facts about its suppliers, one value for each."""
    layout = table.layout
    supplier = layout.columns["supplier"]
    others = set(layout.columns.values()) - {supplier}
    if len(others) < 2:
        return bool(others)
    if _is_a_survey(table):  # a supplier may answer several times
        return True
    if not layout.optional() and not any(describes_a_firm(layout.headers[at]) for at in others):
        return False
    attributes = [at for role, at in layout.columns.items() if role.startswith(ATTRIBUTE)]
    if layout.optional():
        attributes = [at for at in attributes if not _OF_AN_ANSWER.search(layout.title(at))]
    most_pairs = _MOST_ROWS_PER_KEY * _distinct_rows(table, [supplier])
    return all(_distinct_rows(table, [supplier, at]) <= most_pairs for at in attributes)


def _is_a_survey(table: SourceTable) -> bool:
    """Tell whether a table of suppliers has a survey's statuses, or answers and nothing else."""
    layout = table.layout
    statuses = [at for at in table.evidence if asks_for_a_status(layout.headers[at])]
    if any(is_about_an_event(cell) for at in statuses for cell in distinct_values(table.cells[at])):
        return True
    if layout.columns.keys().isdisjoint(("disrupted", "recovery_days", "back_on")):
        return False
    attributes = {at for role, at in layout.columns.items() if role.startswith(ATTRIBUTE)}
    read = {at for role, at in layout.columns.items() if role in (*COLUMNS, "supplier_name")}
    return all(
        is_date_of_answer(layout.headers[at]) for at in attributes.difference(read, statuses)
    )


def _distinct_rows(table: SourceTable, positions: list[int]) -> int:
    """Count the different combinations of cells in some columns."""
    return pl.DataFrame({str(position): table.cells[position] for position in positions}).n_unique()


def _may_be_left_out(table: SourceTable, used: list[SourceTable]) -> bool:
    """Tell whether a table that cannot be used deserves a warning, and not an error."""
    if not used or not table.incidental or not table.layout.headers:
        return False
    if table.layout.kind in (TableKind.OTHER, *VALUE_TABLES):
        return True
    # A sheet that half fits is mostly a summary; a file that half fits is mostly a fault.
    has_supply_rows = any(other.layout.kind not in _SIDE_TABLES for other in used)
    return table.is_sheet and has_supply_rows


def _report_left_out(layout: ColumnRoles) -> Iterator[Finding]:
    """Report a table that is not used."""
    label = layout.place.label
    lacking = layout.lacking_roles()
    yield Remark(messages.table_left_out_for_roles(label, lacking, _values_hints(layout)))
    yield NotRead(label, "no column for the " + " or ".join(lacking))
    for role, problem in layout.undecided.items():
        yield ColumnLeftOut(role, problem)


def _unusable(layout: ColumnRoles, used: Sequence[SourceTable] = ()) -> InputError:
    """Return the error for a table that is needed but lacks a role, given the usable ones."""
    label = layout.place.label
    if not layout.headers:
        return InputError(messages.table_is_empty(label))
    lacking = layout.lacking_roles()
    if layout.kind != TableKind.BILL and layout.levels and not layout.has("supplier"):
        to_choose = ["supplier"]
        hints: list[str] = [messages.hint_indented_bill()]
    else:
        to_choose = lacking
        hints = _hints(layout)
    has_stock = any(table.layout.kind == TableKind.STOCK for table in used)
    if layout.kind == TableKind.VENDORS and has_stock:
        hints.append(item_messages.hint_stock_is_no_bill())
    listing = layout.listing()
    return InputError(messages.table_lacks_roles(label, lacking, listing, to_choose, hints))


def _unusable_query(layout: ColumnRoles) -> InputError:
    """Return the error for a mapping's table that lacks a role, or the table that completes it."""
    if layout.problems:
        return InputError(layout.all_problems())
    read = {*layout.positions(), *layout.item_columns.values()}
    unread = [header for at, header in enumerate(layout.headers) if at not in read]
    return InputError(
        mapping_messages.query_is_no_usable_table(
            layout.place.label, layout.headers, layout.kind.value, unread
        )
    )


def _hints(layout: ColumnRoles) -> list[str]:
    """Return the other ways to make a table of this kind usable."""
    if layout.kind == TableKind.BILL:
        hints: list[str] = [messages.hint_bill_needs_vendor_list()]
        buyer_header = layout.title(layout.columns.get("manufacturer", 0))
        if is_maker(buyer_header):
            hints.append(messages.hint_maker_is_supplier(buyer_header))
        return hints
    if layout.kind == TableKind.OTHER and layout.has("product"):
        return [messages.hint_no_header_row(), item_messages.hint_table_may_hold_units()]
    hint_by_kind = {
        TableKind.VENDORS: messages.hint_one_buyer,
        TableKind.EDGES: messages.hint_sellers_as_products,
        TableKind.SUPPLIERS: messages.hint_table_describes_suppliers,
        TableKind.OTHER: messages.hint_no_header_row,
    }
    if layout.kind in hint_by_kind:
        return [hint_by_kind[layout.kind]()]
    return _values_hints(layout)


def _values_hints(layout: ColumnRoles) -> list[str]:
    """Return the hint that naming its column makes a table of values count, if it is one."""
    if layout.kind in VALUE_TABLES and layout.optional():
        return [messages.hint_table_gives_values(layout.optional()[0])]
    return []


def _specs_of_side_tables(used: list[SourceTable], options: ReadOptions) -> set[str]:
    """Return the named columns that side tables supply, and that others thus need not have."""
    specs = {spec for role in ITEM_ROLES for spec in options.columns.get(role, ())}
    for table in used:
        kind = table.layout.kind
        for role in table.layout.named.difference(NAME_ROLES):
            if kind in VALUE_TABLES or (kind == TableKind.SUPPLIERS and is_optional(role)):
                specs.update(options.columns[role])
    return specs


def _check_used_table(table: SourceTable, specs_of_side_tables: set[str]) -> Iterator[Finding]:
    """Refuse a table whose roles are in doubt, and else report how it is read."""
    layout = table.layout
    label = layout.place.label
    if layout.problems:
        raise InputError(layout.all_problems())
    yield from _check_unused_headers(layout)
    if layout.kind == TableKind.SUPPLY:
        for spec in sorted(layout.absent - specs_of_side_tables):
            yield Remark(messages.column_only_in_other_tables(label, spec))
    for role, problem in layout.undecided.items():
        yield ColumnLeftOut(role, problem)
    if table.lines.is_empty():
        yield Remark(messages.table_has_only_a_header(label))
        yield NotRead(label, "no rows")
    details = TableDetails(
        source=label,
        kind=layout.kind.value,
        header_line=layout.header_line,
        rows=len(table.lines),
        columns=_columns_in_words(layout),
    )
    yield TableUsed(details)


def _check_unused_headers(layout: ColumnRoles) -> Iterator[Finding]:
    """Report unused columns that may hold the product or further suppliers."""
    label = layout.place.label
    used = set(layout.positions())
    unused = [header for at, header in enumerate(layout.headers) if header and at not in used]
    if layout.kind == TableKind.EDGES and unused:
        if any(map(hints_at_product, unused)):
            raise _unusable(layout)
        yield Remark(messages.sellers_read_as_products(label, unused))
    further_suppliers = [header for header in unused if is_ranked_supplier(header)]
    if further_suppliers:
        yield Remark(messages.further_supplier_columns_unread(label, further_suppliers))


def _item_columns_in_words(layout: ColumnRoles) -> dict[str, str]:
    """Return the header of each item role that a user could name, or its several headers."""
    headers_by_role = defaultdict(list)
    for key, position in layout.item_columns.items():
        role = key.split()[0]
        if role in ITEM_ROLES:
            headers_by_role[role].append(layout.title(position))
    return {role: ", ".join(headers) for role, headers in headers_by_role.items()}


def _columns_in_words(layout: ColumnRoles) -> dict[str, str]:
    """Return what gives each role, such as "Part / Revision" or "=Plant A". Names come first."""
    columns = {role: layout.title(position) for role, position in layout.columns.items()}
    further_suppliers = layout.more_suppliers or layout.supplier_columns
    if further_suppliers:
        first = [columns["supplier"]] if "supplier" in columns else []
        columns["supplier"] = ", ".join([*first, *map(layout.title, further_suppliers)])
    if layout.kind in (TableKind.SUPPLY, *VALUE_TABLES):
        columns |= {role: f"={value}" for role, value in layout.constants.items()}
    columns |= {piece: layout.title(position) for piece, position in layout.joined.items()}
    for piece in sorted(columns):
        role, is_piece, _ = piece.partition(" +")
        if is_piece and role in ("manufacturer", "product") and role in columns:
            columns[role] += f" / {columns.pop(piece)}"
    if layout.own_products or layout.kind == TableKind.EDGES:
        columns["product"] = "@supplier"
    columns |= _item_columns_in_words(layout)
    names = {role: columns[role] for role in NAME_ROLES if role in columns}
    return names | columns
