"""A company's own list of purchases names no buyer, because the company buys all of it.

A plain table of parts and vendors is refused, since its bill of materials may have been forgotten.
It is a company's purchases if it lists orders, or if what passed for its buyer is something else.
"""

from dataclasses import replace

from rss.io.cells.dates import days_meant
from rss.io.cells.parties import is_person
from rss.io.detect.column_roles import ITEM_TABLES, ColumnRoles, TableKind
from rss.io.detect.headers import is_part_text
from rss.io.detect.item_headers import meaning_of, means
from rss.io.detect.item_tables import gives_sales, holds_numbers
from rss.io.detect.meanings.of_buyers import is_about_an_order, lists_orders
from rss.io.detect.samples import filled_cells, share_of
from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.options import SITE, ReadOptions
from rss.io.table import SourceTable
from rss.messages import header_meanings as messages

# It is not the file's name, so that next month's export updates the same buyer.
ONLY_BUYER = "Our company"
_MAY_STATE_NEEDS = (TableKind.BILL, TableKind.PRODUCTS, *ITEM_TABLES)


def add_only_buyer(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Give a buyer to each list of purchases, unless another table says who needs its parts."""
    layouts = [table.layout for table in tables]
    for layout in layouts:
        states_needs = layout.kind in _MAY_STATE_NEEDS and "manufacturer" in layout.columns
        if states_needs or gives_sales(layout):
            return WithFindings(tables)
    has_supply = any(layout.kind == TableKind.SUPPLY for layout in layouts)
    findings: list[Finding] = []
    repaired = []
    for table in tables:
        layout = table.layout
        is_purchases = _has_lost_its_buyer(layout) or (not has_supply and _is_whole(layout))
        if layout.kind == TableKind.VENDORS and is_purchases and not layout.problems:
            constants = layout.constants | {"manufacturer": ONLY_BUYER}
            layout = replace(layout, kind=TableKind.SUPPLY, constants=constants)
            if not _has_lost_its_buyer(layout):  # else the doubt about that column says so
                findings.append(_doubt(layout))
        repaired.append(replace(table, layout=layout))
    return WithFindings(repaired, findings)


def _has_lost_its_buyer(layout: ColumnRoles) -> bool:
    """Tell whether the column that is headed like a buyer has proved to be something else."""
    return any(other.is_sure and other.role == "manufacturer" for other in layout.other_meanings)


def _is_whole(layout: ColumnRoles) -> bool:
    """Tell whether a table lists suppliers' sites, or orders with no column that may be a plant."""
    if SITE in layout.named:
        return True
    unread = [at for at in range(len(layout.headers)) if at not in layout.positions()]
    return lists_orders(layout) and not any(_may_be_plant(layout, at) for at in unread)


def _may_be_plant(layout: ColumnRoles, position: int) -> bool:
    """Tell whether a column under an unknown header holds several names, or several codes."""
    header = layout.headers[position]
    if means(header, "warehouse", "place"):
        return len(filled_cells(layout, position)) > 1
    if meaning_of(header) or is_about_an_order(header) or is_part_text(header):
        return False
    cells = filled_cells(layout, position)
    are_amounts = holds_numbers(layout, position) and any("." in c or "," in c for c in cells)
    are_others = are_amounts or all(map(days_meant, cells)) or share_of(cells, is_person) >= 0.5
    return len(cells) > 1 and not are_others


def _doubt(layout: ColumnRoles) -> Suspicion:
    """Return the doubt that names the buyer."""
    return Suspicion(
        kind="only_buyer",
        seen=messages.table_names_no_buyer(),
        assumed=messages.one_company_buys_all(ONLY_BUYER),
        fix=messages.name_the_buyer(),
        effect="none",
        source=layout.place.label,
    )
