"""Checks of all tables together, while the names are still as they were written.

The tables are *clean*: rows that are no data are gone, and the values are read. Each check yields
`Suspicion`s, whose `effect` says how the answer would be wrong. `AllNames()` and `AllRows()` are
placeholders, filled in once the findings of all files are merged.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from rss.io.cells.text import cell_key
from rss.io.cleaning.table_rows import UnconvertedAmounts
from rss.io.findings import Finding, Suspicion
from rss.io.join.clean_tables import CleanTables, spellings_of
from rss.io.rows import name_keys, unpacked
from rss.messages import input_network as messages
from rss.messages.findings import AllNames, AllRows

# What may stand between two suppliers, in several languages and the clearest first. A firm's name
# hardly ever holds one of `_CLEAR`, but often one of `_POSSIBLE`.
_SIGNS = ("|", "｜", ";", "；")  # those of `_CLEAR` that are no words
_CLEAR = (*_SIGNS, "\n", " or ", " and/or ", " oder ", " ou ", " или ", "または", "或者")
_LIKELY = (" / ", " + ", " o ", " eller ", " lub ", " nebo ", " veya ", " 또는 ", "或")
_POSSIBLE = (
    " OR ",  # also Oregon
    " of ",  # Dutch for "or"
    "、",
    "，",
    "／",
    "/",
    ",",
    " & ",
    " and ",
    " und ",
    " et ",
    " y ",
    "+",
)
_SEPARATORS = (*_CLEAR, *_LIKELY, *_POSSIBLE)
# A legal form.
_FORM = (
    r"(?:ltd|limited|inc|llc|plc|corp|corporation|co|gmbh|ag|kg|s\.?a|sas|sarl|s\.?p\.?a|s\.?r\.?l|"
    r"b\.?v|n\.?v|ab|oy|k\.?k|ltda|pvt|pty)\.?"
)
# A name with its legal form, such as "Alder Ltd".
_FIRM = re.compile(rf"(?i).*\w{{2}}.* {_FORM}|.{{2,}}(?:株式会社|有限公司)|株式会社.{{2,}}")
# Legal forms with no name, such as "Co., Ltd."
_ONLY_FORMS = re.compile(rf"(?i)(?:\W*{_FORM}\b)+\W*")
# What goes on with the name before it: "Inc.", "(closed)", "c/o Birch", "12 Mill Road".
_CONTINUATION = re.compile(
    rf"{_ONLY_FORMS.pattern}|\W*|[(&].*|(?:c/o|attn|p\.? ?o\.? box)\b.*|\d+\w?,? \w.*|.*\w \d+\w?"
)
_HTML_ENTITY = re.compile(r"&#?\w{2,6};")  # its semicolon separates nothing


def check_several_suppliers(source: CleanTables) -> Iterator[Finding]:
    """Report the cells that seem to name several suppliers, and would count as one firm."""
    spellings = spellings_of(source.tables, "supplier")
    candidates = unpacked(spellings.filter(spellings.str.contains_any(list(_SEPARATORS))))
    if not candidates:
        return
    known = set(unpacked(name_keys(spellings)))
    cells_by_separator = defaultdict(list)
    for cell in candidates:
        text = _HTML_ENTITY.sub("", cell)
        for separator in _SEPARATORS:
            if separator in text and _is_list(text, separator, known):
                cells_by_separator[separator].append(cell)
                break
    if not cells_by_separator:
        return
    yield Suspicion(
        kind="several_in_one_cell",
        seen=messages.cells_name_several_suppliers(AllNames()),
        assumed=messages.list_counts_as_one_supplier(),
        fix=messages.split_the_lists([_as_option(separator) for separator in cells_by_separator]),
        effect="hidden_source",
        names=[cell for cells in cells_by_separator.values() for cell in cells],
    )


def _as_option(separator: str) -> str:
    """Return a separator as the user should give it. A word or a slash needs its spaces."""
    if separator.strip().isalpha() or separator == " / ":
        return separator
    return separator.strip(" ")


def _is_list(text: str, separator: str, known: set[str]) -> bool:
    """Tell whether a separator divides a cell into firms.

    "Alder; Birch" is a list by its sign alone. "Alder, Birch" is one only if both are suppliers
    in other rows, or both have a legal form: "Acme, Inc." is one firm.

    Args:
        text: The cell.
        separator: One that the cell holds.
        known: The keys of all the cells of suppliers.
    """
    parts = [part.strip() for part in text.split(separator) if part.strip()]
    if len(parts) < 2:
        return False
    if separator in _POSSIBLE and parts[-1] in parts[0].split()[1:]:
        return False  # a firm's long and short name, as in "Robert Alder/Alder"
    known_alone = [part for part in parts if cell_key(part) in known]
    firms = [part for part in parts if _FIRM.fullmatch(part) and not _ONLY_FORMS.fullmatch(part)]
    if len(known_alone) >= 2 or len(firms) >= 2:
        return True
    if separator in _POSSIBLE:
        return False
    if all(_CONTINUATION.fullmatch(part) for part in parts[1:]):
        # "Alder; Ltd" may be one name, so it takes both a sign and a known supplier.
        return separator in _SIGNS and bool(known_alone)
    return separator in _CLEAR or bool(known_alone)


def check_currencies(source: CleanTables) -> Iterator[Finding]:
    """Report amounts in several currencies, which must not be added or compared as they stand."""
    amounts_by_role = defaultdict(list)  # a role is what a column means, such as recovery_cost
    for table in source.tables:
        for amounts in table.unconverted:
            amounts_by_role[amounts.role].append(amounts)
    for role, all_amounts in amounts_by_role.items():
        main, *others = _currencies_by_rank(all_amounts)
        for currency in others:
            for amounts in all_amounts:
                if amounts.currency != currency:
                    continue
                yield Suspicion(
                    kind="mixed_currencies",
                    seen=messages.amounts_in_several_currencies(role, main, others, AllRows()),
                    assumed=messages.currencies_count_as_one(),
                    fix=messages.convert_with_rates(main, others),
                    effect="values",
                    source=amounts.place.label,
                    unit=amounts.place.unit,
                    lines=amounts.lines.to_list(),
                )


def _currencies_by_rank(all_amounts: list[UnconvertedAmounts]) -> list[str]:
    """Return the currency to convert to, and then those that need a rate, the commonest first.

    The commonest is the one to convert to, unless the user gave another an exchange rate of 1.
    """
    with_rate_one = [amounts.currency for amounts in all_amounts if amounts.is_main]
    row_counts: dict[str, int] = defaultdict(int)
    for amounts in all_amounts:
        if not amounts.is_main:
            row_counts[amounts.currency] += len(amounts.lines)
    unrated = sorted(row_counts, key=lambda currency: (-row_counts[currency], currency))
    return with_rate_one[:1] + unrated
