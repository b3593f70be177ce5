"""Find the product codes that may be one part, such as "AB-100" and "ab 100", or "0042" and "42".

A load uses this to warn of a part that seems to be two products. It is stricter than the search for
twins among firms: in a code, one other letter makes another part.
"""

import polars as pl

from rss.matching.twins import Pair
from rss.matching.words import replace_where

_SAP_WIDTH = 18  # SAP pads a numeric material number with zeros to this many digits
_SEPARATOR = r"[-_./\s‐-―]"
_CODE = r"[^\])\s]*[0-9]{2}[^\])\s]*"
# Each finds, in its group, a part of a text that may stand for the whole.
_PARTS = (
    rf"^[\[(]({_CODE})[\])]\s*\S",  # the code of "[4711] Bearing"
    rf"^(?:\[[^\]\s]+\]|\({_CODE}\))[\s:-]*(\S.*)$",  # and its name
    rf"\S\s*[\[(]({_CODE})[\])]$",  # the code of "Bearing (4711)"
    r"^([0-9]{4,})(?: -|:) \pL{3}",  # and of "4711 - Bearing"
)
# From six digits on, no separator counts. With fewer, 1-23 and 123 may be two parts.
_LONG_NUMBER = rf"^(?:[a-z]*{_SEPARATOR}?[0-9]){{6,}}[a-z]*$"
# In a key, these stand for the separators that count, so that all others can be dropped.
_DASH, _DECIMAL_MARK, _SLASH = "\x01", "\x02", "\x03"

_TEXT = pl.col("text")


def sap_padded(codes: pl.Series) -> dict[str, str]:
    """Map each material number that SAP padded with zeros to its short form, if that occurs too."""
    padded = codes.filter(codes.str.len_bytes() == _SAP_WIDTH)
    padded = padded.filter(padded.str.contains("^0[0-9]+$"))
    if padded.is_empty():
        return {}
    short = padded.str.strip_chars_start("0")
    occurs_short = short.is_in(codes.implode())
    return dict(zip(padded.filter(occurs_short), short.filter(occurs_short), strict=True))


def alike_codes(codes: pl.Series, owners: pl.Series) -> list[Pair]:
    """Return the pairs of one owner's products whose codes differ in padding, punctuation or label.

    Args:
        codes: Each product's code, which may come with a label, as in "[4711] Bearing".
        owners: Each product's manufacturer. Those of different manufacturers are never paired.
    """
    if not codes.str.contains("^0|[^A-Za-z0-9]").any():
        return []
    products = pl.DataFrame({"code": codes, "owner": owners}).with_row_index("position")
    distinct = products.select("code").unique()
    distinct = distinct.with_columns(text=pl.col("code").str.to_lowercase())
    whole_keys = _keyed(distinct)
    all_keys = pl.concat([whole_keys, *_keys_of_parts(distinct)])
    shared_keys = all_keys.filter(pl.col("key").is_duplicated())
    if shared_keys.is_empty():
        return []

    # Every pair starts at a product whose whole code has the key. Two parts of codes are never
    # compared with each other, because "[41] Nut" is not "[42] Nut".
    shared_whole_keys = whole_keys.join(shared_keys, "key", "semi")
    with_whole_key = products.join(shared_whole_keys, "code")
    firsts = with_whole_key.group_by("owner", "key").agg(first=pl.min("position"))
    with_any_key = products.join(shared_keys, "code")
    pairs = with_any_key.join(firsts, ["owner", "key"]).select("first", "position")
    return pairs.filter(pl.col("first") != pl.col("position")).rows()


def _keys_of_parts(codes: pl.DataFrame) -> list[pl.DataFrame]:
    """Return further keys for codes with a label, and for long numbers without their separators."""
    parts = []
    for pattern in _PARTS:
        with_part = codes.filter(_TEXT.str.contains(pattern))
        parts.append(with_part.with_columns(_TEXT.str.extract(pattern)))
    long_numbers = codes.filter(_TEXT.str.contains(_LONG_NUMBER))
    parts.append(long_numbers.with_columns(_TEXT.str.replace_all(_SEPARATOR, "")))
    return [_keyed(part) for part in parts if not part.is_empty()]


def _keyed(codes: pl.DataFrame) -> pl.DataFrame:
    """Turn a frame of `code` and `text` into one of `code` and `key`.

    The key is the text without leading zeros, and without the separators that change no number.
    """
    text = codes["text"]
    is_padded_number = text.str.contains("^0+[1-9][0-9]*$")
    text = text.str.strip_chars_start("0").zip_with(is_padded_number, text)
    # In "1.2.3" the dots cannot be decimal marks.
    has_several_dots = text.str.contains(r"^[0-9]+(?:\.[0-9]+){2,}$")
    text = text.str.replace_all(".", "-", literal=True).zip_with(has_several_dots, text)
    text = text.str.replace_all(r"[-_\s‐-―]+", "-")
    text = text.str.strip_chars_end(".,")
    key = _protect_separators_of_numbers(text).str.replace_all("[-./,]", "")
    return codes.select("code", key=key)


def _protect_separators_of_numbers(text: pl.Series) -> pl.Series:
    """Put stand-ins for a sign, and for a separator between two digits.

    So 1.5 is not 15, 1/2 is not 1-2, and -5V is not 5V. Marking the few separators that count is
    quicker than finding the many that do not.
    """
    for _ in range(2):  # matches cannot overlap, so "1-2-3" takes two passes
        text = replace_where(text, "[0-9][-./,]+[0-9]", "([0-9])([-./,]+)([0-9])", "${1}<${2}>${3}")
    stand_ins = {"<->": _DASH, "<.>": _DECIMAL_MARK, "<,>": _DECIMAL_MARK, "</>": _SLASH}
    text = text.str.replace_many(stand_ins)
    text = text.str.replace_all("^-|-$", _DASH)
    return text.str.replace(r"^\.", _DECIMAL_MARK)
