"""Which of the columns that fit a role is meant. The cells decide where the headers cannot."""

from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.headers import (
    is_description,
    is_maker,
    is_makers_detail,
    is_number,
    is_part_text,
    is_ranked_supplier,
    is_usual,
    role_of,
    stem_of,
)
from rss.io.shapes.levels import find_levels, find_unnamed_levels, is_outline
from rss.io.shapes.line_numbers import counts_lines, is_line_header, stands_for_several
from rss.model.names import fold
from rss.wording import quoted


def fitting(layout: ColumnRoles, role: str, free: dict[int, str]) -> list[int]:
    """The one column for the role, none, or several that fit equally well."""
    every = [i for i, header in free.items() if role_of(header) == role]
    fits = [i for i in every if fold(free[i]) == role] or [i for i in every if is_usual(free[i])]
    if role == "supplier" and not fits:
        fits = [i for i, header in free.items() if is_ranked_supplier(header)]
    fits = fits or every
    if role == "manufacturer":
        fits = _without_makers(layout, fits, every)
    elif role == "product":
        fits = [i for i in fits if not is_makers_detail(free[i])] or fits
        fits = _without_line_numbers(layout, fits, every, free)
    if pair := number_and_name(layout, fits, any_text=role == "product"):
        if role != "product" and not layout.has(f"{role}_name"):
            layout.columns[f"{role}_name"] = pair[1]
        return [pair[0]]
    return fits


def number_and_name(
    layout: ColumnRoles, fits: list[int], any_text: bool = False
) -> tuple[int, int] | None:
    """Of "Vendor" and "Vendor Name", or "Vendor No" and "Vendor": the id, then the name."""
    headers = layout.headers
    ids = [i for i in fits if not is_description(headers[i])]
    if len(ids) == len(fits) == 2:
        ids = [i for i in ids if is_number(headers[i])]
    names = [i for i in fits if i not in ids]
    if len(ids) != 1 or not names or (len(names) > 1 and not any_text):
        return None
    is_same = all(stem_of(headers[i]) == stem_of(headers[ids[0]]) for i in names)
    if not is_same and not (any_text and all(is_description(headers[i]) for i in names)):
        return None
    numbers, texts = layout.cells(ids[0]), layout.cells(names[0])
    if any(texts) and (not any(numbers) or stands_for_several(numbers, texts)):
        return None
    return ids[0], names[0]


def _without_makers(layout: ColumnRoles, fits: list[int], every: list[int]) -> list[int]:
    """Beside a maker's part number and a plant, "Manufacturer" is who makes the part."""
    makers = [i for i in fits if is_maker(layout.headers[i])]
    buyers = [i for i in every if not is_maker(layout.headers[i])]
    detail = next(filter(is_makers_detail, layout.headers), None)
    if not (makers and buyers and detail):
        return fits
    seen = f"Beside {quoted(detail)}, {quoted(layout.headers[makers[0]])} is who makes each part."
    layout.choices.append((seen, "manufacturer"))
    return buyers


def _without_line_numbers(
    layout: ColumnRoles, fits: list[int], every: list[int], free: dict[int, str]
) -> list[int]:
    def is_count(i: int) -> bool:
        cells = layout.cells(i)
        counts = counts_lines(cells, from_anywhere=len(every) > 1)
        return is_line_header(free[i]) and (counts or is_outline(list(filter(None, cells))))

    texts = [i for i, header in free.items() if is_part_text(header) and any(layout.cells(i))]
    counting = list(filter(is_count, fits))
    if not counting:
        return fits
    if others := [i for i in fits if i not in counting]:
        is_own_text = all(stem_of(free[i]) == stem_of(free[counting[0]]) for i in others)
        return fits if is_own_text and layout.has_one_text_for(counting[0]) else others
    others = [i for i in every if i not in counting] or texts
    numbers = layout.cells(counting[0])
    if others and (
        not counts_lines(numbers, from_anywhere=True)
        or stands_for_several(numbers, layout.cells(others[0]))
    ):
        layout.choices.append((f"{quoted(free[counting[0]])} holds line numbers.", "product"))
        return others[:1]
    return fits


def assign_levels(layout: ColumnRoles, free: dict[int, str]) -> None:
    """Note what may be an indented bill. shapes/indented_bills.py decides, from all the rows."""
    if layout.own_products or "product" in layout.constants:
        return
    part, has_buyer = layout.columns.get("product"), "manufacturer" in layout.columns
    levels = find_levels(layout.headers, layout.sample, part)
    if not levels and not has_buyer and "supplier" in layout.columns:
        levels = find_unnamed_levels(layout.sample, layout.columns["supplier"])
    if not levels:
        return
    if not layout.has("product") and not has_buyer:
        texts = [i for i, header in free.items() if is_part_text(header) or fold(header) == "name"]
        are_marks = all(len(cell) < 2 for i in levels.columns for cell in layout.cells(i))
        in_steps = levels.notation == "steps" and not are_marks
        part = levels.columns[0] if in_steps else next(iter(texts), None)
    if part is not None and (part not in levels.columns or levels.notation in ("steps", "indent")):
        layout.columns["product"], layout.levels = part, levels
