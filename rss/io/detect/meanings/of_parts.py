"""The other meanings of the headers of parts, and of a firm's number that goes with the part."""

import re

from rss.io.detect import samples
from rss.io.detect.column_roles import ColumnRoles, OtherMeaning
from rss.io.detect.headers import (
    header_key,
    is_description,
    is_number,
    role_of,
    stem_of,
    subject,
)
from rss.io.detect.item_headers import means
from rss.io.detect.meanings.likely_columns import LikelyColumns
from rss.io.detect.samples import determines, filled_cells, has_digit, share_of
from rss.io.shapes.line_numbers import counts_lines, stands_for_several
from rss.messages import header_meanings as messages
from rss.model.names import fold

_SUBSTANCE = re.compile(
    r"steel|stainless|iron|alumin|brass|bronze|copper|zinc|titan|alloy|metal|plastic|rubber|nylon"
    r"|glass|wood|cotton|polyester|leather|ceramic|silicone|carbon|\b(abs|pvc|pla|pp|pe|pom|ptfe"
    r"|nbr|epdm|pa6+)\b|stahl|messing|kupfer|kunststoff|gummi|acier|laiton|acero|acciaio"
)
_CODE = re.compile("c[oó]d|r[eé]f")
_ADDRESS = re.compile(r"city|town|country|address|street|zip|postal|location|\b(site|ort|land)\b")


def find_catalogue_number(table: LikelyColumns, position: int) -> OtherMeaning | None:
    """Find a "Vendor code" that changes with the part, beside a "Vendor" that does not."""
    if not follows_the_part(table, position):
        return None
    layout = table.layout
    header = table.free[position]
    name = table.supplier
    assert name is not None
    places = [at for at, other in table.free.items() if at != position and _is_address(other)]
    if not all(determines(layout, name, at) for at in places if filled_cells(layout, at)):
        return None  # each number is a site of the firm, with its own address
    codes = filled_cells(layout, position)
    is_one_series = all(map(str.isdecimal, codes)) and len(set(map(len, codes))) == 1
    if header_key(header).endswith("id") or (is_one_series and not _CODE.search(fold(header))):
        seen = messages.column_may_hold_catalogue_numbers(header)
        return OtherMeaning(position, "supplier", "catalogue number", seen, False, name)
    seen = messages.column_holds_catalogue_numbers(header)
    return OtherMeaning(position, "supplier", "catalogue number", seen, is_sure=True)


def _is_address(header: str) -> bool:
    """Tell whether a header is like "Supplier City"."""
    return bool(_ADDRESS.search(fold(header)))


def follows_the_part(table: LikelyColumns, position: int) -> bool:
    """Tell whether a firm's number is another for each of its parts, where it has a name too."""
    layout = table.layout
    header = table.free[position]
    same = [at for at, other in table.free.items() if stem_of(other) == stem_of(header)]
    names = [at for at in same if not is_number(table.free[at])]
    if not is_number(header) or not names or table.product is None:
        return False
    codes = samples.values_beside(layout, names[0], position)
    further_codes = sum(len(set(own)) - 1 for own in codes.values())
    # One firm with two numbers is common, so it takes two further ones.
    return further_codes >= 2 and _covers_one_part_each(table, position, names[0])


def _covers_one_part_each(table: LikelyColumns, code: int, firm: int) -> bool:
    """Tell whether, among the firms with several parts, few codes stand beside two parts."""
    assert table.product is not None
    columns = [table.layout.cells(at) for at in (firm, code, table.product)]
    rows = {row for row in zip(*columns, strict=True) if all(row)}
    firms = {name for name, _, _ in rows}
    further_parts = len({(name, part) for name, _, part in rows}) - len(firms)
    further_codes = len({(name, own) for name, own, _ in rows}) - len(firms)
    return further_parts > 0 and 4 * further_codes >= 3 * further_parts


def find_finished_good(table: LikelyColumns, position: int) -> OtherMeaning | None:
    """Find a "Product" or a "SKU" that stands beside the column of its components."""
    layout = table.layout
    header = table.free[position]
    if means(header, "component") or _is_a_part(header) or counts_lines(layout.cells(position)):
        return None
    has_quantity = any(means(other, "quantity", "amount") for other in layout.headers)
    is_whole = table.supplier is not None and bool(table.of_role("manufacturer"))
    for rival, other in table.free.items():
        if rival == position or not filled_cells(layout, rival) or is_description(other):
            continue
        is_component = means(other, "component")
        if is_component and has_quantity and not is_whole:
            return None  # it is a bill, which `item_columns.py` reads
        is_part = _is_a_part(other) or (
            subject(other) == ["material"] and fold(header) == "product"
        )
        is_plain = share_of(filled_cells(layout, rival), has_digit) < 0.5  # not a vendor's number
        is_plain &= not _holds_substances(layout, rival)  # what a "Product" is made of
        is_divided = stands_for_several(layout.cells(position), layout.cells(rival))
        if is_divided and (is_component or (is_part and is_plain and table.supplier is not None)):
            seen = messages.column_holds_finished_goods(header, other)
            return OtherMeaning(position, "product", "finished good", seen, True, rival)
    return None


def _is_a_part(header: str) -> bool:
    """Tell whether a header is like "Part", which is never the finished good beside a "Product"."""
    return role_of(header) == "product" and stem_of(header) in ("part", "teil", "bauteil", "pièce")


def _holds_substances(layout: ColumnRoles, position: int) -> bool:
    """Tell whether most cells of a column have a word such as "steel"."""
    cells = filled_cells(layout, position)
    return share_of(cells, lambda cell: _SUBSTANCE.search(fold(cell))) >= 0.5


def find_substance(table: LikelyColumns, position: int) -> OtherMeaning | None:
    """Find a "Material" that holds steel and brass, beside a column that names the parts."""
    layout = table.layout
    header = table.free[position]
    cells = filled_cells(layout, position)
    if not stem_of(header).startswith(("material", "matériel")) or is_description(header):
        return None
    if not _holds_substances(layout, position):
        return None
    rivals = [at for at in table.of_role("product") if stem_of(table.free[at]) != stem_of(header)]
    rivals += [at for at, other in table.free.items() if means(other, "part")]
    for rival in rivals:
        names = filled_cells(layout, rival)
        are_substances = _holds_substances(layout, rival)
        if len(names) > len(cells) and determines(layout, rival, position) and not are_substances:
            seen = messages.column_holds_substances(header)
            return OtherMeaning(position, "product", "substance", seen, True, rival)
    return None
