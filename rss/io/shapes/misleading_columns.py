"""Columns whose header says one thing and whose cells another, and those that go unused."""

import re
from collections import Counter, defaultdict

from rapidfuzz.distance import OSA

from rss.arguments import argument, either
from rss.io.detect.column_roles import ROW_KIND, ColumnRoles, TableKind, flag_for
from rss.io.detect.headers import header_key, is_maker, is_makers_detail, role_of
from rss.io.notes import Notes
from rss.io.options import ATTRIBUTE
from rss.io.shapes.line_numbers import counts_lines, is_line_header, starts_again
from rss.model.columns import COLUMNS
from rss.wording import quoted

_OURS = {header_key(name): name for name in COLUMNS}
_PER_ASSEMBLY = ("qty", "quantity")
_ORDER_CODE = re.compile("(supplier|distributor|digikey|mouser|lcsc)(part(number|no)?|pn)1?")
_STEMS = {
    "recover.*(cost|price|budget)|(cost|price).*recover": "recovery_cost",
    "recover.*(day|time|week)|(day|time|week).*recover": "recovery_days",
    "^(supplier|vendor)?(is|has)?disrupt(ed|ion)?(flag|status|yn|now)?$": "disrupted",
}


def doubt_columns(layouts: list[ColumnRoles], notes: Notes) -> None:
    counting = [layout for layout in layouts if _line_column(layout) is not None]
    shared = Counter(buyer for layout in counting for buyer in _buyers(layout))
    for layout in layouts:
        _doubt_table(layout, notes)
    for layout in counting:
        _doubt_product(layout, any(shared[buyer] > 1 for buyer in _buyers(layout)), notes)


def _doubt_table(layout: ColumnRoles, notes: Notes) -> None:
    label = layout.place.label
    for seen, role in layout.choices:
        assumed = f"So {quoted(layout.title(layout.columns[role]))} was read as the {role}."
        fix = f"{flag_for(role)} chooses another column."
        notes.doubt("column_choice", seen, assumed, fix, effect="none", source=label)
    if ROW_KIND in layout.columns:
        return
    if layout.kind in (TableKind.SUPPLY, TableKind.BILL, TableKind.VENDORS):
        _doubt_buyer(layout, notes)
    _name_unused(layout, notes)


def _guessed(layout: ColumnRoles, role: str) -> int | None:
    """A column that was chosen by its header alone."""
    position = layout.columns.get(role)
    is_written = position is not None and bool(layout.sample) and position < len(layout.sample[0])
    return position if is_written and role not in layout.named else None


def _doubt_buyer(layout: ColumnRoles, notes: Notes) -> None:
    buyer = _guessed(layout, "manufacturer")
    if buyer is None or not is_maker(header := layout.headers[buyer]):
        return
    details = [other for other in layout.headers if is_makers_detail(other)]
    if not details and any(header_key(other) in _PER_ASSEMBLY for other in layout.headers):
        details = [other for other in layout.headers if _ORDER_CODE.fullmatch(header_key(other))]
    plants = [
        i
        for i, other in enumerate(layout.headers)
        if role_of(other) == "manufacturer"
        and not is_maker(other)
        and _buys_from_several(layout, i, buyer)
    ]
    if not details and not plants:
        return
    seen = (
        f"It stands beside {quoted(details[0])}, as in a parts list."
        if details
        else f"One {quoted(layout.headers[plants[0]])} stands beside several of them."
    )
    one_buyer = either("--manufacturer '=Its name'", "manufacturer='=Its name'")
    other = argument("manufacturer", layout.headers[plants[0]]) if plants else one_buyer
    notes.doubt(
        "maker_as_buyer",
        f"The column {quoted(header)} may hold who makes each part, not who buys it. {seen}",
        "It was read as the buyer, so a part from two makers counts as two needs.",
        f"If it is the maker, give {other}. If not, give {argument('manufacturer', header)}.",
        effect="whole_network",
        source=layout.place.label,
    )


def _buys_from_several(layout: ColumnRoles, plant: int, maker: int) -> bool:
    """A site belongs to one company, but uses the parts of many."""
    beside = defaultdict(set)
    for row in layout.sample:
        if row[plant].strip() and row[maker].strip():
            beside[row[plant]].add(row[maker])
    return sum(len(makers) > 1 for makers in beside.values()) * 2 > len(beside)


def _line_column(layout: ColumnRoles) -> int | None:
    product = _guessed(layout, "product")
    if product is None or layout.kind not in (TableKind.SUPPLY, TableKind.BILL):
        return None
    is_count = is_line_header(layout.headers[product]) and counts_lines(layout.cells(product))
    return product if is_count else None


def _buyers(layout: ColumnRoles) -> set[str]:
    buyer = layout.columns.get("manufacturer")
    return {layout.constants.get("manufacturer", "")} if buyer is None else set(layout.cells(buyer))


def _doubt_product(layout: ColumnRoles, in_other_tables: bool, notes: Notes) -> None:
    product = layout.columns["product"]
    header, cells = layout.headers[product], layout.cells(product)
    if in_other_tables or (starts_again(cells) and not layout.has_one_text_for(product)):
        notes.doubt(
            "line_numbers",
            f"The column {quoted(header)} counts up and starts again, as line numbers do.",
            "It was read as the product, so the suppliers of one number back each other up.",
            f"Name the column of the part with {argument('product')}, even if it is this one.",
            effect="whole_network",
            source=layout.place.label,
        )


def _name_unused(layout: ColumnRoles, notes: Notes) -> None:
    attributes = {i for role, i in layout.columns.items() if role.startswith(ATTRIBUTE)}
    used = {i for role, i in layout.columns.items() if not role.startswith(ATTRIBUTE)}
    used |= {*layout.filters.values(), *layout.more_suppliers, *layout.joined.values()}
    used |= {layout.columns[role] for role in layout.named & layout.columns.keys()}
    for position, header in enumerate(layout.headers):
        role = _meant_as(header) if position not in used else None
        if role and not layout.has(role) and role not in layout.undecided:
            notes.doubt(
                "unused_column",
                f"The column {quoted(header)} looks meant as {role}.",
                "It was read only as an attribute."
                if position in attributes
                else "It was not read.",
                f"If it is, give {flag_for(role)}"
                + (
                    "."
                    if layout.identifies(role)
                    else f", in a table that names the {COLUMNS[role].of}."
                ),
                effect="disruption" if role == "disrupted" else "values",
                source=layout.place.label,
            )


def _meant_as(header: str) -> str | None:
    key = header_key(header[:100])
    for ours, role in _OURS.items():
        is_near = OSA.distance(key.removeprefix("supplier"), ours) <= 1 + (len(ours) > 11)
        # "Product height" is one letter from product_weight, and a word of its own.
        if (is_near and "height" not in key) or (ours in key and role != "disrupted"):
            return role
    return next((role for stem, role in _STEMS.items() if re.search(stem, key)), None)
