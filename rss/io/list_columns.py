"""What the columns of a list of stopped suppliers mean, for `name_lists.py`.

A list is about an event. So headers such as "Down until" or "Duration" have a meaning here that
they would not have in a table of suppliers.
"""

import re
from enum import Enum, auto

from rss.errors import InputError
from rss.io.cells.text import text_of
from rss.io.detect.choices import find_id_and_name
from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.headers import header_key, is_description, is_usual, role_of, words
from rss.io.detect.time_units import names_a_time_unit
from rss.io.detect.units import is_header_of
from rss.io.formats.grid import FirstRows, Row
from rss.messages import name_lists as messages
from rss.model.columns import COLUMNS
from rss.model.durations import UNITS
from rss.model.names import fold
from rss.model.survey import value_columns

# The headers of a firm's name that count where no column is called a supplier, the best first.
_NAME_HEADERS = (
    *("name", "name1", "company", "companyname", "firm", "firmname", "businessname"),
    *("organisation", "organization", "organisationname", "organizationname"),
    *("firma", "firmenname", "unternehmen", "entreprise", "société", "raisonsociale", "nom"),
    *("empresa", "razónsocial", "nombre", "azienda", "nome", "bedrijf", "naam"),
    *("会社名", "企業名", "公司", "公司名称", "회사명"),
)
_FALLBACK_HEADERS = ("id", *_NAME_HEADERS)
# Beside a bare "id", these name the firm too. Alone, they are too likely to mean somebody else.
_NAMES_BESIDE_AN_ID = ("manufacturer", "manufacturername", "hersteller", "fabricant", "maker")


class TimeMeaning(Enum):
    """What a column says about the time of a stop."""

    START = auto()
    END = auto()  # the day on which it ends, or has ended
    RETURN = auto()  # the same under a header of `back_on`, which a list may have failed to renew
    EXPECTED_END = auto()
    PERIOD = auto()  # both ends in one cell
    DURATION = auto()  # how long it lasts, or has lasted
    EXPECTED_DURATION = auto()


# These patterns are for the keys of headers, which have no spaces.
_EVENT = (
    "incident|event|outage|disruption|stoppage|stopped|stop|shutdown|shut|downtime|down|offline|"
    "closure|closed|strike|shortage|unavailable|disrupted|affected|impact|production|supply|"
    "ausfalls?|ausgefallen|störungs?|stillstands?|arrêt|parada|fermo|停止|停产"
)
_FILLER = rf"(?:{_EVENT}|date|datum|time|day|on|at|of|the|actual|am|der|des|de|du|di|d|fecha|data)*"
_EXPECTED = (
    r"(?:expected|estimated|est|exp|planned|anticipated|projected|forecast|target|likely|"
    r"voraussichtlich(?:e[rs]?)?|vsl|geplante[rs]?|erwartete[rs]?|prévue?|estimée?|previst[ao]|"
    r"estimad[ao]|予定|预计)"
)
_START = r"start(?:ed|s)?|begin[ns]?|began|from|since|onset|occurred|von|ab|seit|anfangs?|"
_START += "début|depuis|inicio|início|desde|inizio|開始日?|発生日|开始(?:日期|时间)?"
_END = (
    r"end(?:ed|s|e)?|until|till|through|finish(?:ed)?|resolved|resolution|recovered|restored|"
    r"resumed|restarted|reopened|bis|behoben|beendet|fin|jusquau|résolu|hasta|fim|fine|"
    r"終了日?|復旧日|结束(?:日期|时间)?|恢复(?:日期|时间)"
)
_RETURN = (
    "recovery|restart|return|resumption|resume|resupply|reopening|back(?:online)?|"
    "wiederanlauf|wiederaufnahme|wiederlieferfähig(?:ab)?|reprise|reanudación|ripresa"
)
_DURATION = "duration|downtime|dauer|ausfallzeit|durée|duración|duração|durata|期間|"
_DURATION += f"(?:{_EVENT})length|lengthof(?:{_EVENT})"
_MEANINGS = {
    TimeMeaning.START: rf"{_FILLER}(?:{_START}){_FILLER}|(?:incident|event|outage)date",
    TimeMeaning.END: rf"{_FILLER}(?:{_END}){_FILLER}",
    TimeMeaning.RETURN: rf"{_FILLER}(?:{_RETURN}){_FILLER}",
    TimeMeaning.PERIOD: rf"{_FILLER}(?:period|dates|zeitraum|période|per[ií]odo){_FILLER}",
    TimeMeaning.DURATION: rf"{_FILLER}(?:{_DURATION}){_FILLER}",
}
_WHEN_EXPECTED = {
    TimeMeaning.END: TimeMeaning.EXPECTED_END,
    TimeMeaning.RETURN: TimeMeaning.EXPECTED_END,
    TimeMeaning.DURATION: TimeMeaning.EXPECTED_DURATION,
}
_ESTIMATE = re.compile(rf"(?:{_RETURN})?(?:eta|etr)|backby")
# A plant may have "closed on" a day. So these mean a start and an end only where both are there.
_OPENED = re.compile(rf"{_FILLER}(?:open(?:ed)?|created|reported|raised|du|dal){_FILLER}")
_CLOSED = re.compile(rf"{_FILLER}(?:to|closed?|geschlossen|au|al){_FILLER}")
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_LONGEST_HEADER = 60


def header_score(row: Row) -> int:
    """Score a row 2 for a supplier's header, 1 for one like "Name", and else 0."""
    texts = [cell for cell in row if isinstance(cell, str)]
    if any(role_of(text) == "supplier" for text in texts):
        return 2
    if any(header_key(text) in _FALLBACK_HEADERS for text in texts):
        return 1
    return 0


def is_header(row: Row, follows_gap: bool) -> bool:
    """Tell whether a row is a list's header.

    "Supplier" always is. A word like "Vendor" or "Name" could be a firm's name, so it counts only
    if it `follows_gap`: at the top, or after an empty line or a comment.
    """
    if any(fold(text_of(cell)) == "supplier" for cell in row):
        return True
    return follows_gap and header_score(row) > 0


def bare_column(head: FirstRows) -> int | None:
    """Return the position of the names, if the first rows fill one column and have no header."""
    filled = {at for row in head.rows for at, cell in enumerate(row) if cell not in ("", None)}
    if len(filled) > 1:
        return None
    for row, line in zip(head.rows, head.lines, strict=True):
        if is_header(row, follows_gap=line - 1 not in head.lines):
            return None
    return max(filled, default=0)


def assign_roles(layout: ColumnRoles) -> None:
    """Enter in a list's layout the columns of the supplier, its name, and the disrupted flag."""
    fits = _supplier_columns(layout.headers)
    pair = find_id_and_name(layout, fits)
    if pair:
        layout.columns["supplier_name"] = pair.name_column
        layout.columns["supplier"] = pair.id_column
    elif len(fits) > 1:
        label = layout.place.label
        headers = [layout.headers[position] for position in fits]
        raise InputError(messages.name_list_has_several_supplier_columns(label, headers))
    elif fits:
        layout.columns["supplier"] = fits[0]
        for position in _name_columns(layout)[:1]:
            layout.columns["supplier_name"] = position
    for position, header in enumerate(layout.headers):
        if role_of(header) == "disrupted":
            layout.columns["disrupted"] = position


def has_bare_id(layout: ColumnRoles) -> bool:
    """Tell whether the suppliers' column is headed just "id", and so may number the rows."""
    return header_key(layout.headers[layout.columns["supplier"]]) == "id"


def is_a_plan(headers: list[str]) -> bool:
    """Tell whether a list is the table of a plan or a schedule that rss has written."""
    return "rank" in headers and "gain" in headers


def _supplier_columns(headers: list[str]) -> list[int]:
    """Return the positions of the headers that best fit the supplier."""
    exact = [at for at, header in enumerate(headers) if fold(header) == "supplier"]
    known = [at for at, header in enumerate(headers) if role_of(header) == "supplier"]
    usual = [at for at in known if is_usual(headers[at])]
    if exact or known:
        return exact or usual or known
    for fallback in _FALLBACK_HEADERS:
        fits = [at for at, header in enumerate(headers) if header_key(header) == fallback]
        if fits:
            return fits
    return []


def _name_columns(layout: ColumnRoles) -> list[int]:
    """Return the positions of the columns that may name the supplier as well, the best first."""
    supplier = layout.columns["supplier"]
    others = {at: header for at, header in enumerate(layout.headers) if at != supplier}
    found = [
        at
        for at, header in others.items()
        if role_of(header) == "supplier" and is_description(header)
    ]
    wanted: tuple[str, ...] = ("name", "name1")
    if has_bare_id(layout):
        wanted = (*_NAME_HEADERS, *_NAMES_BESIDE_AN_ID)
    elif all(re.search("[0-9]", cell) for cell in layout.cells(supplier) if cell):
        wanted = _NAME_HEADERS  # beside a name, "Company" may be its group or the buyer
    for key in wanted:
        found += [at for at, header in others.items() if header_key(header) == key]
    return found


def declared_column(header: str) -> str | None:
    """Return the column of a supplier's values that a header stands for in any table."""
    for column in value_columns():
        if role_of(header) == column or is_header_of(COLUMNS[column], header):
            return column
    return None


def time_meanings(headers: list[str]) -> dict[int, TimeMeaning]:
    """Return by position what each column says about the time of a stop, if it says anything."""
    if is_a_plan(headers):  # its start and its finish are those of a visit
        return {}
    meanings = {}
    for position, header in enumerate(headers):
        meaning = _time_meaning(header)
        if meaning:
            meanings[position] = meaning
    keys = {at: _key_of(header) for at, header in enumerate(headers) if at not in meanings}
    starts = [at for at, meaning in meanings.items() if meaning is TimeMeaning.START]
    starts = starts or [at for at, key in keys.items() if _OPENED.fullmatch(key)]
    closed = [at for at, key in keys.items() if _CLOSED.fullmatch(key) and at not in starts]
    if starts and closed:
        meanings[starts[0]] = TimeMeaning.START
        meanings[closed[0]] = TimeMeaning.END
    return meanings


def is_vague(header: str) -> bool:
    """Tell whether a header of a time lacks a word for the stop, as "End date" does."""
    says_whose = re.search(f"{_EVENT}|{_RETURN}|recover|res[ot]|behoben", _key_of(header))
    return not says_whose and declared_column(header) is None


def _time_meaning(header: str) -> TimeMeaning | None:
    """Return what one header says about the time of a stop."""
    declared = declared_column(header)
    key = _key_of(header)
    plain_key = re.sub(rf"^{_EXPECTED}|{_EXPECTED}$", "", key)
    is_expected = plain_key != key or "予定" in key
    if declared == "stopped_on":
        return TimeMeaning.START
    if declared == "recovery_days":
        return TimeMeaning.EXPECTED_DURATION
    if _ESTIMATE.fullmatch(key):
        return TimeMeaning.EXPECTED_END
    if declared == "back_on":
        return TimeMeaning.EXPECTED_END if is_expected else TimeMeaning.RETURN
    if declared:
        return None
    for meaning, pattern in _MEANINGS.items():
        if re.fullmatch(pattern, plain_key):
            return _WHEN_EXPECTED.get(meaning, meaning) if is_expected else meaning
    is_days_down = names_a_time_unit(header) and re.fullmatch(f"(?:{_EVENT})+", plain_key)
    return TimeMeaning.DURATION if is_days_down else None


def _key_of(header: str) -> str:
    """Return a header's key with no brackets and no unit: "downtime" for "Downtime in days"."""
    own_words = words(_BRACKETS.sub(" ", header[:_LONGEST_HEADER]))
    kept = [word for word in own_words if word != "in" and not (len(word) > 2 and word in UNITS)]
    return "".join(kept)
