"""One cell as text, as a name, as yes or no, or as an attribute.

A cell is whatever a source holds: text, a number, a date, bytes, None, or a tuple for a list.
The functions whose names start with `as_` raise `BadValueError` for a cell that does not fit.
"""

import datetime
import math
import re
import unicodedata
from decimal import Decimal

from rss.errors import InputError
from rss.io import limits
from rss.messages import input_cells as messages
from rss.model.names import fold

# A terminal's colour codes, and characters that show nothing.
_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u2060\ufeff]")
# Text has none of these, so bytes that do are binary data.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
SURROGATE = re.compile("[\ud800-\udfff]")
_WHOLE = re.compile(r"(?:0|[1-9][0-9]*)\.0")  # an id that has passed through a float
# A CSV cell that starts with one of these runs as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping leading zeros
_YES = "1 1.0 true t yes y x ✓ ✔ ☑ ✅ disrupted down ja j wahr oui vrai si sí sim да 是 はい 예"
_NO = "0 0.0 false f no n - – — operating nein falsch non faux não nee нет 否 いいえ 아니오"
# A spreadsheet's errors, in its several languages: #REF!, #NAME?, #¡VALOR!, #N/A, #NV, Err:502.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/ .]*[!?]|#(N/[ADB]|NV|Н/Д|YOK|SAKNAS|GETTING_DATA)|Err:\d{3}"
)
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_EXACT_IN_A_FLOAT = 2**53  # whole numbers from here on may have been rounded
_FITS_NEO4J = 2**63  # it stores whole numbers in 64 bits
_WRITTEN_IN_FULL = 1e21  # larger numbers keep their exponent


class BadValueError(Exception):
    """One cell cannot be read. The message says why, and the caller adds where the cell stands."""

    def __init__(self, problem: str) -> None:
        """Keep the message, so that it can be worded again for another audience."""
        super().__init__(problem)
        self.problem = problem

    def at(self, place: str) -> InputError:
        """Return the error for the user, given a place such as "orders.csv, line 7"."""
        return InputError(messages.cell_cannot_be_read(place, self.problem))


def guard_formula(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    if _FORMULA.match(text):
        return "'" + text
    return text


def unguard_formula(text: str) -> str:
    """Take away the apostrophe that `guard_formula` adds."""
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    return text


def text_of(cell: object) -> str:
    """Return a cell as its user saw it. The number 1001.0 was the id 1001, and NaN was empty."""
    if isinstance(cell, str):
        return cell
    if cell is None or cell != cell:  # only NaN differs from itself
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float | Decimal):
        return _number_as_text(cell)
    return _other_as_text(cell)


def _number_as_text(number: float | Decimal) -> str:
    """Write a number, and a whole one without its ".0"."""
    if abs(float(number)) < _WRITTEN_IN_FULL and number == int(number):
        return str(int(number))
    return str(number)


def _other_as_text(cell: object) -> str:
    """Write a date without a time of midnight, binary data in hexadecimal, and a list with ";"."""
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(cell, bytes):
        text = bytes_as_text(cell)
        return cell.hex() if text is None else text
    if isinstance(cell, tuple):
        return "; ".join(text_of(item) for item in cell)
    return str(cell)


def bytes_as_text(cell: bytes) -> str | None:
    """Decode bytes that hold text, and return None for binary data."""
    unpadded = cell.rstrip(b"\0")  # a column of fixed width pads its text with zeros
    try:
        text = unpadded.decode()
    except UnicodeDecodeError:
        return None
    return None if _CONTROL.search(text) else text


def tidy_text(text: str) -> str:
    """Return a text with single spaces, composed accents and no invisible characters."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _UNSEEN.sub("", text))
    return " ".join(text.split())


def tidy_name(text: str) -> str:
    """Tidy a name, and undo what spreadsheets do to ids: ="007" gives 007, and 12.0 gives 12."""
    if text.isascii() and text.isalnum():
        return text
    text = tidy_text(text)
    if text.startswith("="):
        formula = _TEXT_FORMULA.fullmatch(text)
        if formula:
            text = formula[1].strip()
    if text.endswith(".0") and _WHOLE.fullmatch(text):
        return text.removesuffix(".0")
    return text


def cell_key(cell: object) -> str:
    """Return what a cell is compared by, so that case, spacing and type make no difference."""
    return fold(tidy_name(text_of(cell)))


def as_name(cell: object) -> str | None:
    """Return the text of a name as it was written, or None for a blank."""
    if type(cell) is str and cell.isalnum() and len(cell) <= limits.NAME_CHARACTERS:
        return cell  # most names, at once
    if isinstance(cell, tuple):
        raise BadValueError(messages.list_in_place_of_a_name())
    text = text_of(cell)
    _check_unicode(text)
    tidy_length = len(tidy_name(text))
    if tidy_length > limits.NAME_CHARACTERS or len(text) > 2 * limits.NAME_CHARACTERS:
        raise BadValueError(messages.name_in_cell_too_long(text, limits.NAME_CHARACTERS))
    return text if tidy_length else None


def is_error(cell: object) -> bool:
    """Tell whether a cell holds one of a spreadsheet's errors, such as #REF!."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def flag_of(cell: object) -> bool | None:
    """Return True for a yes, False for a no, and None for a cell that says neither."""
    return _FLAGS.get(_flag_key(cell))


def as_flag(cell: object, role: str = "disrupted") -> bool | None:
    """Return True for a yes, False for a no, and None for a blank, in the column of a role."""
    key = _flag_key(cell)
    if key and key not in _FLAGS:
        raise BadValueError(messages.cell_is_neither_yes_nor_no(str(cell), role))
    return _FLAGS.get(key)


def _flag_key(cell: object) -> str:
    """Return a cell in the form in which the words for yes and no are listed."""
    return fold(tidy_text(text_of(cell))).removesuffix(".")


def as_attribute(cell: object, verbatim: bool = False) -> str | float | None:
    """Return a value that Neo4j can store. Text stays text, so the postcode 01234 keeps its zero.

    Args:
        cell: Any cell. A blank gives None.
        verbatim: Do not tidy a text, because `rss export` wrote it.
    """
    if isinstance(cell, Decimal):
        cell = float(cell)
    if isinstance(cell, float):
        if not math.isfinite(cell):
            return None
        is_whole = cell.is_integer() and abs(cell) < _EXACT_IN_A_FLOAT
        return int(cell) if is_whole else cell
    if isinstance(cell, int) and abs(cell) < _FITS_NEO4J:
        return cell
    text = text_of(cell)
    _check_unicode(text)
    if len(text) > limits.CELL_CHARACTERS:
        raise BadValueError(messages.attribute_cell_too_long(limits.CELL_CHARACTERS))
    if not verbatim:
        text = tidy_text(text)
    return text or None


def _check_unicode(text: str) -> None:
    """Refuse a text with a lone surrogate, which can be neither stored nor printed."""
    if not text.isascii() and SURROGATE.search(text):
        raise BadValueError(messages.cell_has_half_a_character(text))
