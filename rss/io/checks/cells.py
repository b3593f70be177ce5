"""One cell as a name, a flag or an attribute."""

import datetime
import math
import re
import unicodedata
from decimal import Decimal
from typing import Any

from rss.io import limits
from rss.model.names import fold
from rss.wording import quoted

_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u2060\ufeff]")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
SURROGATE = re.compile("[\ud800-\udfff]")
_WHOLE = re.compile(r"(?:0|[1-9][0-9]*)\.0")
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


class BadValueError(Exception):
    """Why one cell cannot be read. The caller adds where it stands."""


def guard_formula(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def unguard_formula(text: str) -> str:
    """Undo `guard_formula`."""
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def text_of(cell: Any) -> str:
    """A cell as its user saw it: the number 1001.0 was the id 1001."""
    if isinstance(cell, str):
        return cell
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float | Decimal) and abs(float(cell)) < 1e21 and cell == int(cell):
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(cell, bytes):
        return cell.hex() if (text := bytes_as_text(cell)) is None else text
    return "; ".join(map(text_of, cell)) if isinstance(cell, tuple) else str(cell)


def bytes_as_text(cell: bytes) -> str | None:
    """None for binary data. A column of fixed width pads its text with zeros."""
    try:
        text = cell.rstrip(b"\0").decode()
    except UnicodeDecodeError:
        return None
    return None if _CONTROL.search(text) else text


def tidy_text(text: str) -> str:
    """Single spaces, composed accents and no invisible characters."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _UNSEEN.sub("", text))
    return " ".join(text.split())


def tidy_name(text: str) -> str:
    if text.isascii() and text.isalnum():
        return text
    text = tidy_text(text)
    if text[:1] == "=" and (wrapped := _TEXT_FORMULA.fullmatch(text)):
        text = wrapped[1].strip()
    return text[:-2] if text.endswith(".0") and _WHOLE.fullmatch(text) else text


def cell_key(cell: Any) -> str:
    """What a cell is compared by in filters and in the spellings of "missing"."""
    return fold(tidy_name(text_of(cell)))


def as_name(cell: Any) -> str | None:
    """The text of a name as it was written, or None for a blank."""
    if type(cell) is str and cell.isalnum() and len(cell) <= limits.NAME_CHARACTERS:
        return cell
    if isinstance(cell, tuple):
        raise BadValueError("a list or an object stands where one name belongs. Flatten it.")
    text = text_of(cell)
    _check_unicode(text)
    length = len(tidy_name(text))
    if length > limits.NAME_CHARACTERS or len(text) > 2 * limits.NAME_CHARACTERS:
        raise BadValueError(
            f"the name {quoted(text)} has more than {limits.NAME_CHARACTERS:,} characters, "
            "which is the limit. Shorten it, or choose another column."
        )
    return text if length else None


def is_error(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def flag_of(cell: Any) -> bool | None:
    """None for a cell that says neither yes nor no."""
    return _FLAGS.get(fold(tidy_text(text_of(cell))).removesuffix("."))


def as_flag(cell: Any, question: str = "a supplier is disrupted") -> bool | None:
    key = fold(tidy_text(text_of(cell))).removesuffix(".")
    if key and key not in _FLAGS:
        raise BadValueError(
            f"{quoted(cell)} does not say whether {question}. "
            "Write yes or no, true or false, 1 or 0, or x."
        )
    return _FLAGS.get(key)


def as_attribute(cell: Any, verbatim: bool = False) -> Any:
    """A value that Neo4j can store. Text stays text, so the postcode 01234 keeps its zero."""
    if isinstance(cell, Decimal):
        cell = float(cell)
    if isinstance(cell, float):
        if not math.isfinite(cell):
            return None
        return int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell
    if isinstance(cell, int) and abs(cell) < 2**63:
        return cell
    text = text_of(cell)
    _check_unicode(text)
    if len(text) > limits.CELL_CHARACTERS:
        raise BadValueError(
            f"a cell has more than {limits.CELL_CHARACTERS:,} characters, which is the limit."
        )
    return (text if verbatim else tidy_text(text)) or None


def _check_unicode(text: str) -> None:
    if not text.isascii() and SURROGATE.search(text):
        raise BadValueError(f"{quoted(text)} holds half of a Unicode character. Retype it.")
