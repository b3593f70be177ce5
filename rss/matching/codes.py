"""Finding the codes that may be one part. Stricter than for firms: one letter makes a new part."""

import polars as pl

from rss.matching.twins import Pair
from rss.matching.words import replaced

_SAP_WIDTH = 18  # SAP pads a numeric material number with zeros to this many digits
_SEPARATOR = r"[-_./\s‐-―]"
_CODE = r"[^\])\s]*[0-9]{2}[^\])\s]*"
# Each finds, in its group, a text that may stand for the whole.
_PARTS = (
    rf"^[\[(]({_CODE})[\])]\s*\S",  # the code of "[4711] Bearing"
    rf"^(?:\[[^\]\s]+\]|\({_CODE}\))[\s:-]*(\S.*)$",  # and its name
    rf"\S\s*[\[(]({_CODE})[\])]$",  # the code of "Bearing (4711)"
    r"^([0-9]{4,})(?: -|:) \pL{3}",  # and of "4711 - Bearing"
)
_LONG_NUMBER = rf"^(?:[a-z]*{_SEPARATOR}?[0-9]){{6,}}[a-z]*$"  # 1-23 and 123 may be two parts
_TEXT = pl.col("text")


def sap_padded(codes: pl.Series) -> dict[str, str]:
    """Each padded material number that is also there without its zeros, and that short form."""
    padded = codes.filter(codes.str.len_bytes() == _SAP_WIDTH)
    padded = padded.filter(padded.str.contains("^0[0-9]+$"))
    if not len(padded):
        return {}
    short = padded.str.strip_chars_start("0")
    found = short.is_in(codes.implode())
    return dict(zip(padded.filter(found), short.filter(found), strict=True))


def alike_codes(codes: pl.Series, owners: pl.Series) -> list[Pair]:
    """Pairs of positions with one owner, whose codes differ in padding, punctuation or a label."""
    if not codes.str.contains("^0|[^A-Za-z0-9]").any():
        return []
    products = pl.DataFrame({"code": codes, "owner": owners}).with_row_index("position")
    distinct = products.select("code").unique().with_columns(text=pl.col("code").str.to_lowercase())
    whole = _keyed(distinct)
    # A part of a code is only compared with whole codes: "[41] Nut" is not "[42] Nut".
    forms = [(pattern, _TEXT.str.extract(pattern)) for pattern in _PARTS]
    forms.append((_LONG_NUMBER, _TEXT.str.replace_all(_SEPARATOR, "")))
    parts = (distinct.filter(_TEXT.str.contains(test)).with_columns(form) for test, form in forms)
    met = pl.concat([whole, *map(_keyed, parts)]).filter(pl.col("key").is_duplicated())
    if not len(met):
        return []
    firsts = products.join(whole.join(met, "key", "semi"), "code")
    firsts = firsts.group_by("owner", "key").agg(first=pl.min("position"))
    found = products.join(met, "code").join(firsts, ["owner", "key"]).select("first", "position")
    return found.filter(pl.col("first") != pl.col("position")).rows()


def _keyed(codes: pl.DataFrame) -> pl.DataFrame:
    """Without leading zeros, and without separators but for those that may change a number.

    So 1.5 is not 15, 1/2 is not 1-2, and -5V is not 5V.
    """
    text = codes["text"]
    text = text.str.strip_chars_start("0").zip_with(text.str.contains("^0+[1-9][0-9]*$"), text)
    dotted = text.str.contains(r"^[0-9]+(?:\.[0-9]+){2,}$")
    text = text.str.replace_all(".", "-", literal=True).zip_with(dotted, text)
    text = text.str.replace_all(r"[-_\s‐-―]+", "-").str.strip_chars_end(".,")
    # Keep a sign, and what stands between two digits; marking those is quicker than the reverse.
    for _ in range(2):  # matches cannot overlap
        text = replaced(text, "[0-9][-./,]+[0-9]", "([0-9])([-./,]+)([0-9])", "${1}<${2}>${3}")
    text = text.str.replace_many(["<->", "<.>", "</>", "<,>"], ["\x01", "\x02", "\x03", "\x02"])
    text = text.str.replace_all("^-|-$", "\x01").str.replace(r"^\.", "\x02")
    return codes.select("code", key=text.str.replace_all("[-./,]", ""))
