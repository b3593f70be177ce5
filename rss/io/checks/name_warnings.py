"""Names that are read as written, but may fake a second source: twins and placeholders."""

import re
from collections.abc import Sequence
from itertools import filterfalse

import polars as pl

from rss.arguments import argument, either
from rss.io.checks.twins import report_broken_links, report_firm_twins, report_product_twins
from rss.io.notes import Notes, some_quoted
from rss.io.rows import name_keys, packed, unpacked
from rss.model.names import fold
from rss.model.network import SupplyNetwork
from rss.model.reading import EVERY_MANUFACTURER

_CODE = "^[A-Za-z1-8][A-Za-z0-9]*[0-9]$"  # most ids, about which there is nothing to say
_WORD = re.compile(r"[^\W_]+")
_PLACEHOLDER = re.compile(
    r"(n ?a|n ?k|null|nil|nan|none|tb[acd]|todo|x{3,}|0+|9{4,}|blank|empty|missing|undefined|"
    r"ref|value|k a|keine?|unbekannt|inconnu|desconocido|不明|未定|无|なし|"
    r"not (applicable|available|known|specified|assigned|provided|disclosed|listed|captured|set)|"
    r"to be (determined|confirmed|decided|advised|announced)|see (above|below|notes?)|"
    r"same as above|ditto|"
    r"(unknown|unspecified|unassigned|undisclosed|various|multiple|misc|miscellaneous|others?|no|"
    r"sundry|diverse|dummy|generic|confidential|withheld|one time)"
    r"( (suppliers?|vendors?|sources?|manufacturers?|plants?|buyers?|items?|parts?))?|"
    r"(.* )?redacted( .*)?|)"
)
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d")
_IN_ONE_CELL = re.compile("[;|/,]")


def warn_about_names(network: SupplyNetwork, notes: Notes) -> None:
    keys = []
    for role, ids, names in (
        ("supplier", network.suppliers, network.supplier_names),
        ("manufacturer", network.manufacturers, network.manufacturer_names),
    ):
        texts = packed(names)
        report_firm_twins(role, network, texts, notes)
        if names != ids:
            texts = packed(ids).append(texts).unique().sort()
        _report_odd_names(role, texts, notes)
        keys.append(name_keys(texts))
    # Linking the firms takes time, and most networks have no name on both sides.
    if keys[0].is_in(keys[1].implode()).any() and (network.same_firm >= 0).any():
        report_broken_links(network, notes)
    report_product_twins(network, notes)
    _report_odd_names("product", packed(sorted(set(network.products))), notes)
    _report_lists(network.suppliers, notes)


def _report_odd_names(role: str, texts: pl.Series, notes: Notes) -> None:
    names = unpacked(texts.filter(~texts.str.contains(_CODE) & (texts != EVERY_MANUFACTURER)))
    placeholders = list(filter(_is_placeholder, names))
    # Among ids that count up from 0, or past 9999, those two are as real as the others.
    if placeholders := [name for name in placeholders if not _is_in_series(name, texts)]:
        notes.placeholders += [{"role": role, "name": name} for name in placeholders]
        effect = ", so it can pass for a second source" if role == "supplier" else ""
        notes.doubt(
            "placeholder",
            f"Likely placeholders among the {role}s: {{names}}.",
            f"Each counts as a real {role}{effect}.",
            f"{either('--missing TEXT', 'missing=TEXT')} reads one as an empty cell.",
            effect="false_source" if role == "supplier" else "none",
            role=role,
            names=placeholders,
        )
    if rounded := [name for name in names if "E+" in name and _ROUNDED.fullmatch(name)]:
        notes.warn(
            f"A spreadsheet seems to have rounded long {role} numbers, which can merge them: "
            f"{some_quoted(rounded)}. Export that column as text."
        )
    if garbled := [name for name in names if not name.isascii() and _is_garbled(name)]:
        notes.warn(
            f"Some {role} names look garbled by a wrong encoding: {some_quoted(garbled)}. "
            f"Check {argument('encoding')}, or export them again."
        )


def _is_placeholder(name: str) -> bool:
    if name.isalnum() and name[-1].isdigit() and name[0] not in "09":  # most ids, at once
        return False
    return bool(_PLACEHOLDER.fullmatch(" ".join(_WORD.findall(fold(name)))))


def _is_in_series(name: str, names: pl.Series) -> bool:
    return name.isdecimal() and name[:-1] + ("1" if int(name[-1]) == 0 else "8") in names


def _is_garbled(name: str) -> bool:
    try:
        return "\ufffd" in name or bool(name.encode("cp1252").decode("utf-8"))
    except UnicodeError:
        return False


def _report_lists(suppliers: Sequence[str], notes: Notes) -> None:
    """A cell such as 'Acme; Bolt' that would count as a third firm."""
    candidates = list(filter(_IN_ONE_CELL.search, filterfalse(str.isalnum, suppliers)))
    known = set(map(fold, suppliers)) if candidates else set()

    def is_list(name: str) -> bool:
        found = [part.strip() in known for part in _IN_ONE_CELL.split(fold(name))]
        return all(found) or (any(found) and (";" in name or "|" in name))

    if lists := list(filter(is_list, candidates)):
        notes.warn(
            f"Some cells seem to name several suppliers, yet each counts as one: "
            f"{some_quoted(lists)}. " + either("--split ';'", "split=';'") + " separates them."
        )
