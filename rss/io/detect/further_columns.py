"""Columns that add to a supply table, and that are taken only if their cells fit.

These are further sources such as "Alternate supplier", a bare "Country" or "City", and the unit
of a time. `assigning.py` calls this once the three names have their columns.
"""

import re

from rss.io.cells.placeholders import is_placeholder
from rss.io.cells.text import flag_of
from rss.io.detect.column_roles import ColumnRoles, TableKind
from rss.io.detect.headers import header_key, is_ranked_supplier, words
from rss.io.detect.item_tables import holds_numbers
from rss.io.detect.samples import determines, filled_cells, share_of, share_with_one
from rss.io.detect.units import time_unit_in
from rss.io.options import ATTRIBUTE, NAME_ROLES, VALUE_COLUMNS

_PLACE = re.compile(
    "country(code|name)?|city|town|address|streetaddress|zip(code)?|post(al)?code|lat(itude)?"
    "|lon(gitude)?|long|lng|land|stadt|plz|adresse|pays|ville|país|pais|ciudad|cidade|paese|città"
    "|国|国家|国名|城市|住所|地址|국가"
)
# These are a place only beside another. Alone they may be a status, a market or a store.
_PART_OF_A_PLACE = re.compile("state|province|region|prefecture|stateprovince|provincestate|ort")
_TIME_UNIT = re.compile(
    "(time|duration)?(units?|uom)(oftime)?|(zeit)?einheit|unité|unidad|単位|单位"
)
_MOSTLY = 0.8
_DAYS_ROLES = [role for role, column in VALUE_COLUMNS.items() if column.kind == "days"]


def further_sources(layout: ColumnRoles, free: dict[int, str]) -> list[int]:
    """Return the columns such as "Second source" whose cells name firms, and are no yes or no."""
    ranked = [at for at, header in free.items() if is_ranked_supplier(header)]
    return [at for at in ranked if holds_firms(layout, at)]


def holds_firms(layout: ColumnRoles, position: int) -> bool:
    """Tell whether a column's first cells may be firms. An empty one may have some further down."""
    cells = filled_cells(layout, position)
    answers = [cell for cell in cells if flag_of(cell) is not None]
    names = [cell for cell in cells.difference(answers) if not is_placeholder(cell, "supplier")]
    return len(names) > len(answers) or not any(map(flag_of, answers))


def assign_places(layout: ColumnRoles, free: dict[int, str]) -> None:
    """Give a supplier the bare columns such as "Country", if they go with it and not with a plant.

    If they may be either's, they are noted in `unclear_places`.
    """
    supplier = layout.columns.get("supplier")
    if supplier is None or layout.kind not in (
        TableKind.SUPPLY,
        TableKind.VENDORS,
        TableKind.EDGES,
    ):
        return
    places = [at for at, header in free.items() if _PLACE.fullmatch(header_key(header))]
    if places:
        places += [at for at in free if _PART_OF_A_PLACE.fullmatch(header_key(free[at]))]
    roles = {ATTRIBUTE + "_".join(words(free[at])): at for at in places if filled_cells(layout, at)}
    if not roles or any(map(layout.has, roles)):  # beside "Vendor Country" it is somebody else's
        return
    buyer = layout.columns.get("manufacturer")
    fits_buyer = buyer is not None and all(determines(layout, buyer, at) for at in roles.values())
    fits_supplier = all(share_with_one(layout, supplier, at) >= _MOSTLY for at in roles.values())
    if fits_supplier and not fits_buyer:
        layout.columns |= roles
    elif fits_supplier or not fits_buyer:
        layout.unclear_places = roles


def assign_time_units(layout: ColumnRoles, free: dict[int, str]) -> None:
    """Note for each column of days the column that gives its unit row by row, if there is one."""
    times = {role: layout.columns[role] for role in _DAYS_ROLES if role in layout.columns}
    for position in free.keys() - times.values():
        if share_of(filled_cells(layout, position), time_unit_in) < _MOSTLY:
            continue
        for role in _times_with_unit_at(layout, times, position):
            layout.time_units.setdefault(role, position)
    unit_columns = set(layout.time_units.values())
    layout.columns = {role: at for role, at in layout.columns.items() if at not in unit_columns}


def _times_with_unit_at(layout: ColumnRoles, times: dict[str, int], unit: int) -> list[str]:
    """Return the roles that a column of units is for.

    That is the one that its header names, else those just before it. After a column of other
    numbers, such as a lead time, it is that column's unit.
    """
    key = header_key(layout.headers[unit])
    named = [role for role, at in times.items() if header_key(layout.headers[at]) in key]
    if named:
        return named
    role_at = {position: role for role, position in times.items()}
    before: list[str] = []
    while unit - len(before) - 1 in role_at:
        before.append(role_at[unit - len(before) - 1])
    if before:
        return before
    names = [layout.columns.get(role) for role in NAME_ROLES]
    follows_numbers = unit > 0 and unit - 1 not in names and holds_numbers(layout, unit - 1)
    return list(times) if _TIME_UNIT.fullmatch(key) and not follows_numbers else []
