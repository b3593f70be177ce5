"""Tell UTF-16 and UTF-32 by the mark with which such a text starts."""

import codecs

_ENCODING_BY_MARK = {  # UTF-32 first: its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def wide_encoding(start: bytes) -> str | None:
    """Return the encoding that a byte-order mark of UTF-16 or UTF-32 names, if there is one."""
    for mark, encoding in _ENCODING_BY_MARK.items():
        if start.startswith(mark):
            return encoding
    return None
