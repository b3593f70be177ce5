"""Columns that add to a supply table, and that are taken only if their cells fit.

These are further sources such as "Alternate supplier", a bare "Country" or "City", and the unit
of a time. `assigning.py` calls this once the three names have their columns.
"""

import re

from rss.io.cells.parties import is_organisation
from rss.io.cells.placeholders import is_placeholder
from rss.io.cells.text import flag_of
from rss.io.detect.column_roles import ColumnChoice, ColumnRoles, TableKind
from rss.io.detect.headers import header_key, is_ranked_supplier, words
from rss.io.detect.samples import determines, filled_cells, has_digit, share_of, share_with_one
from rss.io.detect.time_units import find_time_units
from rss.io.options import ATTRIBUTE, NAME_ROLES, VALUE_COLUMNS
from rss.messages.header_meanings import place_changes_with_supplier

_PLACE = re.compile(
    "country(code|name)?|city|town|address|streetaddress|zip(code)?|post(al)?code|lat(itude)?"
    "|lon(gitude)?|long|lng|land|stadt|plz|adresse|pays|ville|país|pais|ciudad|cidade|paese|città"
    "|国|国家|国名|城市|住所|地址|국가"
)
# These are a place only beside another. Alone they may be a status, a market or a store.
_PART_OF_A_PLACE = re.compile("state|province|region|prefecture|stateprovince|provincestate|ort")
_STATUS = re.compile(
    r"(?i)\b(planned|(un)?qualif\w+|evaluat\w+|approved|preferred|pending|progress|identified|"
    r"(un)?available|possible|required|needed|dual|single|sole|multi|(in)?active|review|trial|"
    r"geplant|qualifiziert|freigegeben|vorhanden|möglich|prévu|qualifié|previsto)\b"
)
_MOSTLY = 0.8
_DAYS_ROLES = [role for role, column in VALUE_COLUMNS.items() if column.kind == "days"]


def further_sources(layout: ColumnRoles, free: dict[int, str], first: int) -> list[int]:
    """Return the columns such as "Second source" that name firms, given the first source's."""
    ranked = [at for at, header in free.items() if at != first and is_ranked_supplier(header)]
    suppliers = filled_cells(layout, first)
    return [at for at in ranked if _holds_firms(filled_cells(layout, at), suppliers)]


def _holds_firms(cells: set[str], suppliers: set[str]) -> bool:
    """Tell firms from answers, counts and statuses, by how the first column's suppliers look."""
    if any(map(flag_of, cells - suppliers)) or any(map(_STATUS.search, cells - suppliers)):
        return False
    shapes = {_shape(name) for name in suppliers}
    names = [cell for cell in cells if not is_placeholder(cell, "supplier")]
    return share_of(names, lambda name: is_organisation(name) or _shape(name) in shapes) >= 0.5


def _shape(name: str) -> str:
    """Return "V000" for the code "V201", and "name" or "lower case" for any other name."""
    if has_digit(name) and " " not in name:
        return re.sub("[0-9]", "0", name)
    return "lower case" if name.islower() else "name"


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
        suppliers = [name for name in layout.cells(supplier) if name]
        if buyer is not None and len(set(suppliers)) == len(suppliers):  # then any column fits
            role, position = next(iter(roles.items()))
            layout.choices.append(ColumnChoice(place_changes_with_supplier(free[position]), role))
    elif fits_supplier or not fits_buyer:
        layout.unclear_places = roles


def assign_time_units(layout: ColumnRoles) -> None:
    """Note where the units of the times stand, if apart. A column of them is no attribute."""
    times = [layout.columns[role] for role in _DAYS_ROLES if role in layout.columns]
    names = [layout.columns[role] for role in NAME_ROLES if role in layout.columns]
    layout.time_units = find_time_units(layout.headers, layout.sample, layout.titles, times, names)
    unit_columns = set(layout.time_units.columns.values())
    layout.columns = {role: at for role, at in layout.columns.items() if at not in unit_columns}
