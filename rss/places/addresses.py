"""Take apart an address that is written in one text, such as "Dayton, Ohio, USA"."""

import re

from rss.places.countries import country_code
from rss.places.spelling import key_of

LONGEST_ADDRESS = 200  # characters; the rest of a pasted paragraph is not read
_COMMA = re.compile("[,，、]")
_COMMA_OR_SPACE = re.compile(r"[,，、\s]+")
_PART_DIVIDER = re.compile(r"[,;/()，、（）]| - ")
# Any other code, as in "London, CA", could as well be a state's.
_SURE_SHORT_NAMES = ("usa", "uk", "uae", "prc", "roc")


def parts_of(address: str) -> list[str]:
    """Split an address at commas, brackets and the like, into the parts that hold a name."""
    return [part for part in _PART_DIVIDER.split(address) if key_of(part)]


def split_off_country(address: str, *, codes: bool) -> tuple[str, str] | None:
    """Split an address into what stands before its country, and the country, if it ends in one.

    A country may hold a comma itself, as "Korea, Republic of" does, so the longest end that names
    one is taken. Only in an address with no comma may a space stand before the country.

    Args:
        address: Such as "Osaka, Japan", "Shenzhen China" or "熊本、日本".
        codes: Whether a code such as "CA" counts as a country, after a comma.
    """
    address = address[:LONGEST_ADDRESS].strip()
    has_comma = _COMMA.search(address) is not None
    divider = _COMMA if has_comma else _COMMA_OR_SPACE
    for cut in divider.finditer(address):
        start = address[: cut.start()].strip()
        end = address[cut.end() :].strip()
        key = key_of(end)
        is_code = len(key) <= 3 and key.isascii() and key not in _SURE_SHORT_NAMES
        may_count = not is_code or (codes and has_comma)
        if start and may_count and country_code(end):
            return start, end
    return None


def last_part(address: str) -> str:
    """Return what stands after the last comma of an address, or nothing if it has no comma."""
    _, *after_commas = _COMMA.split(address)
    return after_commas[-1].strip() if after_commas else ""
