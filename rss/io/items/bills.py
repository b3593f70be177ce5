"""The lines of a bill that count, and the quantity on each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from rss.errors import InputError
from rss.io.cells.dates import DateReader
from rss.io.cells.text import cell_key, flag_of
from rss.io.detect.item_tables import unread_numbers
from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.items.table import ItemTable
from rss.io.rows import (
    ITEM,
    LINE,
    column,
    converted,
    distinct,
    looked_up,
    name_keys,
    only,
    place_of,
    stacked,
    unpacked,
)
from rss.messages import input_items as messages
from rss.messages import input_rows as row_messages
from rss.messages.findings import AllRows

_INACTIVE = re.compile(
    r"inactive|deleted|superseded|cancell?ed|expired|inaktiv|gelöscht|廃止|無効|失效"
)


def keys_of(table: ItemTable, role: str) -> pl.Series:
    """Return what each row's "product", "manufacturer" or "supplier" is compared by."""
    cells = column(table.frame, role)
    if table.rows.options.exact_names:
        return cells.cast(pl.String)
    names = distinct(cells)
    return looked_up(cells, names, name_keys(names))


def without_own_parts(bill: ItemTable) -> WithFindings[ItemTable]:
    """Leave out the lines that list an item as a part of itself. It would be its own source."""
    is_own_part = (keys_of(bill, "product") == keys_of(bill, "manufacturer")).fill_null(False)
    return WithFindings(bill.only(~is_own_part), bill.left_out(is_own_part, "own_part"))


def without_lines_of_other_days(bill: ItemTable, today: date) -> WithFindings[ItemTable]:
    """Leave out the lines that have ended, and those that have not begun. Both days count."""
    findings: list[Finding] = []
    for role, reason in (("valid_to", "ended"), ("valid_from", "not_begun")):
        if bill.has(role):
            test = partial(_is_outside, bill.date_reader(role), role, today)
            is_outside = converted(bill.frame, ITEM + role, test, pl.Boolean).fill_null(False)
            findings += bill.left_out(is_outside, reason)
            bill = bill.only(~is_outside)
    return WithFindings(bill, findings)


def without_inactive_lines(bill: ItemTable) -> WithFindings[ItemTable]:
    """Leave out the lines that a status or a tick calls inactive.

    An "obsolete" part may still be built in, so its line stays unless another replaces it.
    """
    is_off = bill.any_cell(bill.each("status"), lambda cell: _INACTIVE.fullmatch(cell_key(cell)))
    is_off |= bill.any_cell(
        bill.each("active"), lambda cell: cell_key(cell) and flag_of(cell) is False
    )
    is_obsolete = bill.any_cell(bill.each("status"), lambda cell: cell_key(cell) == "obsolete")
    if is_obsolete.any():
        needs = keys_of(bill, "manufacturer") + "\t" + keys_of(bill, "product")
        is_off |= is_obsolete & needs.is_in(needs.filter(~is_obsolete & ~is_off).implode())
    return WithFindings(bill.only(~is_off), bill.left_out(is_off, "inactive"))


def _is_outside(dates: DateReader, role: str, today: date, cell: object) -> bool:
    """Tell whether a cell's day rules out today. Its day and month need only be clear for that."""
    days = dates.possible_days(cell)
    answers = {day < today if role == "valid_to" else day > today for day in days}
    if len(answers) > 1:
        dates(cell)  # raises the error that says so
    return True in answers


def without_phantom_sources(bills: Sequence[ItemTable]) -> list[ItemTable]:
    """Let no item supply itself that has lost all its own lines, and so is made no more."""
    parents = pl.concat([keys_of(bill, "manufacturer") for bill in bills]).unique()
    repaired = []
    for bill in bills:
        if "supplier" in bill.frame:
            parts = keys_of(bill, "product")
            is_phantom = (keys_of(bill, "supplier") == parts) & ~parts.is_in(parents.implode())
            suppliers = pl.when(is_phantom.fill_null(False)).then(None).otherwise("supplier")
            frame = bill.frame.with_columns(suppliers.alias("supplier"))
            bill = replace(bill, rows=bill.rows.with_frame(frame))
        repaired.append(bill)
    return repaired


def check_for_circles(bills: Sequence[ItemTable]) -> None:
    """Check that no item goes into itself through other items."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    parents = pl.concat([keys_of(bill, "manufacturer") for bill in bills])
    parts = pl.concat([keys_of(bill, "product") for bill in bills])
    numbers = pl.concat([parents, parts]).rank("dense").to_numpy().astype(np.int64) - 1
    parent, part = np.split(numbers, 2)
    size = int(numbers.max(initial=0)) + 1
    goes_into = csr_array((np.ones(len(part), np.int32), (part, parent)), shape=(size, size))
    _, circle = connected_components(goes_into, connection="strong")
    is_on_a_circle = circle[parent] == circle[part]
    if not is_on_a_circle.any():
        return
    first_circle = circle[parent[is_on_a_circle.argmax()]]
    rows = stacked([only(bill.frame, ["manufacturer"]) for bill in bills])
    rows = rows.filter(is_on_a_circle & (circle[parent] == first_circle)).unique(
        maintain_order=True
    )
    places = [place_of(rows, row) for row in range(len(rows))]
    raise InputError(
        messages.bill_contains_itself(unpacked(distinct(rows["manufacturer"])), places)
    )


def read_quantities(bill: ItemTable) -> WithFindings[pl.DataFrame]:
    """Return the units of each line's part in one unit of its parent."""
    findings: list[Finding] = []
    quantities = bill.numbers("quantity").into(findings)
    if bill.has("base_quantity"):
        bases = bill.numbers("base_quantity").into(findings).fill_null(1)
        if (bases == 0).any():
            raise bill.error_at(bases == 0, messages.base_is_zero(bill.header("base_quantity")))
        quantities = quantities / bases
    lines = bill.facts(
        "quantity",
        quantities,
        plant=bill.names("manufacturer"),
        supplier=bill.names("supplier"),
        group=bill.groups(bill.each("version") + bill.each("occurrence")),
    )
    return WithFindings(lines.drop_nulls(["value", "item", "plant"]), findings)


def check_missing_quantities(bill: ItemTable) -> Iterator[Finding]:
    """Report the lines that count as 1: all if a column of numbers was not read, or the empty."""
    if bill.has("quantity"):
        is_empty = bill.texts("quantity").is_null()
        lines = bill.frame[LINE].filter(is_empty).unique(maintain_order=True).to_list()
        if not lines:
            return
        seen = messages.quantity_is_empty(AllRows())
        fix = messages.fill_in_the_quantity()
    else:
        headers = unread_numbers(bill.layout)
        if not headers:
            return
        lines = []
        seen = messages.bill_has_unread_numbers(headers)
        fix = messages.name_the_quantity(headers[-1])
    yield Suspicion(
        kind="no_quantity",
        seen=seen,
        assumed=messages.missing_quantity_counts_as_one(),
        fix=fix,
        effect="values",
        source=bill.label,
        unit=bill.layout.place.unit,
        lines=lines,
    )


def check_quantities_of_zero(bill: ItemTable) -> Iterator[Finding]:
    """Report the lines with the quantity 0, which count as needs in a network without units."""
    if not bill.has("quantity"):
        return
    quantities = bill.texts("quantity")
    is_zero = quantities.str.contains("^0+([.,]0*)?$").fill_null(False)
    if is_zero.any():
        yield Suspicion(
            kind="no_quantity",
            seen=row_messages.lines_have_quantity_zero(AllRows()),
            assumed=row_messages.lines_count_as_needs(),
            fix=row_messages.drop_lines_of_zero(
                bill.header("quantity"), quantities.filter(is_zero)[0]
            ),
            effect="rows",
            source=bill.label,
            unit=bill.layout.place.unit,
            lines=bill.frame[LINE].filter(is_zero).to_list(),
        )
