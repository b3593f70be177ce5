"""What a column of a bill says about a line: that it is no need, or stands in for another."""

import re
from collections.abc import Callable

from rss.io.cells.text import cell_key, flag_of
from rss.io.detect.headers import header_key

# These patterns are for the keys of headers.
_YES_IS_NO_NEED = re.compile(
    "(is)?(dn[pf]|donot(populate|fit|place|install|stuff)"
    "|not(fitted|populated|installed)|nofit|nopop|nostuff|unbestückt|nichtbestückt|excludefrombom"
    "|referenceonly|未実装|不贴)"
)
_NO_IS_NO_NEED = re.compile("(is)?(fitted|populated?|bestückt|実装)")
# These tell of a line only in a bill. Elsewhere they may be about the customer's choice.
_OPTIONAL = re.compile("(is)?(optional|optionnel|opcional|facoltativo)")
_MANDATORY = re.compile("(is)?(mandatory|required)")
_OF_THE_LINE = re.compile("(bom|line)(line)?(status|type)")
_OFF = ("optional", "obsolete", "inactive", "reference")
_ALTERNATIVES = re.compile(
    "(alternative|alternate|alternativ|alt|substitute|substitution|replacement)"
    "(item|part|component|pos|positions?)?(group|grp|gruppe)(id|no|code)?|alpgr|代替(品目)?グループ"
    "|替代组|替代項目組"
)
_SUBSTITUTE = re.compile(
    "(is|has)?(alternate|alternative|alt|substitute|ersatz|alternativ)s?"
    "(for|of|to|item|part|component|material|teil|position)?(no|number|code)?|代替品目?|替代料"
)
_PRIORITY = re.compile("priority|prio|priorität|priorité|rank|rangfolge|優先順位|优先级")
_NOT_FITTED = re.compile(
    r"\W*(dn[pfi]|do not (populate|fit|place|install|stuff)|not (fitted|populated|installed)"
    r"|no ?(fit|pop|stuff)|unbestückt|nicht bestückt|未実装)\W*"
)


def is_not_fitted(cell: object) -> bool:
    """Tell whether a cell is like "DNP" or "Not Fitted", under whatever header."""
    return isinstance(cell, str) and bool(_NOT_FITTED.fullmatch(cell_key(cell)))


def mark_of_no_need(header: str, is_bill: bool) -> Callable[[object], bool] | None:
    """Return the test for the cells under a header like "Optional", and None for other headers."""
    key = header_key(header)
    if _YES_IS_NO_NEED.fullmatch(key) or (is_bill and _OPTIONAL.fullmatch(key)):
        return lambda cell: flag_of(cell) is True or header_key(cell_key(cell)) == key
    if _NO_IS_NO_NEED.fullmatch(key):
        return lambda cell: flag_of(cell) is False and cell_key(cell).isalnum()
    if is_bill and _MANDATORY.fullmatch(key):  # a 0 may be a quantity
        return lambda cell: flag_of(cell) is False and cell_key(cell).isalpha()
    if is_bill and _OF_THE_LINE.fullmatch(key):
        return lambda cell: cell_key(cell) in _OFF
    return None


def groups_alternatives(header: str) -> bool:
    """Tell whether a header is like "Alternative Item Group"."""
    return bool(_ALTERNATIVES.fullmatch(header_key(header)))


def hints_at_alternatives(header: str) -> bool:
    """Tell whether a header is like "Substitute" or "Alternate for"."""
    return bool(_SUBSTITUTE.fullmatch(header_key(header)))


def is_priority(header: str) -> bool:
    """Tell whether a header is like "Priority"."""
    return bool(_PRIORITY.fullmatch(header_key(header)))
