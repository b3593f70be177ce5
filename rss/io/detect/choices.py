"""Choosing among the columns that fit a role, for `assigning.py`.

The sample's cells decide where the headers cannot: "Item" may hold parts or count an order's lines.
"""

from typing import NamedTuple

from rss.io.detect.column_roles import ColumnChoice, ColumnRoles
from rss.io.detect.further_columns import further_sources
from rss.io.detect.headers import (
    is_description,
    is_makers_detail,
    is_number,
    is_part_text,
    is_ranked_supplier,
    is_usual,
    role_of,
    stem_of,
)
from rss.io.shapes.levels import Levels, find_levels, find_unnamed_levels, is_outline
from rss.io.shapes.line_numbers import (
    counts_lines,
    is_line_header,
    serve_as_ids,
    stands_for_several,
)
from rss.messages import table_headers as messages
from rss.model.names import fold

FreeColumns = dict[int, str]  # the headers of the columns that the user did not name, by position


class IdAndName(NamedTuple):
    """The positions of two columns that give one thing's number and its name."""

    id_column: int
    name_column: int


def fitting_columns(layout: ColumnRoles, role: str, free: FreeColumns) -> list[int]:
    """Return the position of the one column for a role, or none, or several that fit equally.

    Of a firm's number and name the number is returned, and the name is entered in the layout.
    """
    candidates = [at for at, header in free.items() if role_of(header) == role]
    fits = _with_best_headers(layout, role, candidates, free)
    if role == "product":
        fits = [at for at in fits if not is_makers_detail(free[at])] or fits
        fits = _without_line_numbers(layout, fits, candidates, free)
    pair = find_id_and_name(layout, fits, any_description=role == "product")
    if pair is None:
        return fits
    if role != "product" and not layout.has(f"{role}_name"):
        layout.columns[f"{role}_name"] = pair.name_column
    return [pair.id_column]


def _with_best_headers(
    layout: ColumnRoles, role: str, candidates: list[int], free: FreeColumns
) -> list[int]:
    """Prefer the role's own name, then usual headers, then ones like "Supplier 1", then ERP's."""
    exact = [at for at in candidates if fold(free[at]) == role]
    usual = [at for at in candidates if is_usual(free[at])]
    ranked = []
    if role == "supplier":
        ranked = [at for at, header in free.items() if is_ranked_supplier(header)]
        usual = [at for at in usual if at not in ranked]  # "Alt. Vendor" passes for a usual one
        if ranked and set(ranked[1:]) <= set(further_sources(layout, free, ranked[0])):
            ranked = ranked[:1]  # `assigning.py` adds the others
    return exact or usual or ranked or candidates


def find_id_and_name(
    layout: ColumnRoles, fits: list[int], any_description: bool = False
) -> IdAndName | None:
    """Tell apart columns like "Vendor" and "Vendor Name", or "Vendor No" and "Vendor".

    Args:
        layout: The table.
        fits: The positions of the columns that fit one role.
        any_description: Accept several names, and any header of a description as a name.
    """
    headers = layout.headers
    ids = [at for at in fits if not is_description(headers[at])]
    if len(ids) == len(fits) == 2:
        ids = [at for at in ids if is_number(headers[at])]
    names = [at for at in fits if at not in ids]
    if len(ids) != 1 or not names or (len(names) > 1 and not any_description):
        return None
    have_one_stem = all(stem_of(headers[at]) == stem_of(headers[ids[0]]) for at in names)
    are_descriptions = all(is_description(headers[at]) for at in names)
    if not have_one_stem and not (any_description and are_descriptions):
        return None
    numbers = layout.cells(ids[0])
    texts = layout.cells(names[0])
    if any(texts) and (not any(numbers) or stands_for_several(numbers, texts)):
        return None
    return IdAndName(ids[0], names[0])


def _without_line_numbers(
    layout: ColumnRoles, fits: list[int], candidates: list[int], free: FreeColumns
) -> list[int]:
    """Prefer another column of parts, or their description, to an "Item" that counts lines.

    Args:
        layout: The table. A choice that the user should hear of is noted in it.
        fits: The columns with the best headers for the product.
        candidates: All the columns whose header suggests the product.
        free: All the columns that the user did not name.
    """
    has_rivals = len(candidates) > 1
    counting = [at for at in fits if _is_line_count(free[at], layout.cells(at), has_rivals)]
    if not counting:
        return fits
    count_header = free[counting[0]]
    other_fits = [at for at in fits if at not in counting]
    if other_fits:
        # "Item" and "Item Description" stay a pair, if each number has one description.
        describe_it = all(stem_of(free[at]) == stem_of(count_header) for at in other_fits)
        return fits if describe_it and layout.has_one_text_for(counting[0]) else other_fits

    others = [at for at in candidates if at not in counting]
    if not others:
        others = [at for at in free if is_part_text(free[at]) and any(layout.cells(at))]
    if not others:
        return fits
    numbers = layout.cells(counting[0])
    is_plain_count = counts_lines(numbers, from_anywhere=True)
    if is_plain_count and serve_as_ids(numbers, layout.cells(others[0])):
        return fits  # each number means one part, so it serves as the part's id
    layout.choices.append(ColumnChoice(messages.column_holds_line_numbers(count_header), "product"))
    return others[:1]


def _is_line_count(header: str, cells: list[str], from_anywhere: bool) -> bool:
    """Tell whether a column like "Item" runs 1, 2, 3, or 10, 20, 30, or 1, 1.1, 1.2."""
    if not is_line_header(header):
        return False
    filled = [cell for cell in cells if cell]
    return counts_lines(cells, from_anywhere=from_anywhere) or is_outline(filled)


def assign_levels(layout: ColumnRoles, free: FreeColumns) -> None:
    """Note in the layout that the sample looks like an indented bill. All the rows decide later."""
    if layout.own_products or "product" in layout.constants:
        return
    part = layout.columns.get("product")
    has_buyer = "manufacturer" in layout.columns
    levels = find_levels(layout.headers, layout.sample, part)
    if not levels and not has_buyer and "supplier" in layout.columns:
        levels = find_unnamed_levels(layout.sample, layout.columns["supplier"])
    if not levels:
        return
    if not layout.has("product") and not has_buyer:
        part = _part_column_of_tree(layout, levels, free)
    if part is None:
        return
    # Only in these two notations can one column give both the part and its depth.
    if part not in levels.columns or levels.notation in ("steps", "indent"):
        layout.columns["product"] = part
        layout.levels = levels


def _part_column_of_tree(layout: ColumnRoles, levels: Levels, free: FreeColumns) -> int | None:
    """Find the parts of a tree that has no header for them: in its steps, or in a description."""
    holds_only_marks = all(len(cell) < 2 for at in levels.columns for cell in layout.cells(at))
    if levels.notation == "steps" and not holds_only_marks:
        return levels.columns[0]
    for position, header in free.items():
        if is_part_text(header) or fold(header) == "name":
            return position
    return None
