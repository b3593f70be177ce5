"""Names that are read as written, but may fake a second source: twins and placeholders."""

import re
from collections.abc import Iterable

import polars as pl

from rss.arguments import argument, either
from rss.io.checks.twins import report_broken_links, report_firm_twins, report_product_twins
from rss.io.doubts.placeholders import beside_every_part, is_placeholder
from rss.io.notes import Notes
from rss.io.rows import name_keys, packed, unpacked
from rss.model.network import SupplyNetwork
from rss.model.reading import EVERY_MANUFACTURER
from rss.wording import labelled, some_quoted

_CODE = "^[A-Za-z1-8][A-Za-z0-9]*[0-9]$"  # most ids, about which there is nothing to say
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d")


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
        _report_odd_names(role, texts, notes, zip(ids, names, strict=True))
        keys.append(name_keys(texts))
    # Linking the firms takes time, and most networks have no name on both sides.
    if keys[0].is_in(keys[1].implode()).any() and (network.same_firm >= 0).any():
        report_broken_links(network, notes)
    report_product_twins(network, notes)
    _report_odd_names("product", packed(sorted(set(network.products))), notes)
    told = {name for f in notes.findings.values() if f.kind == "placeholder" for name in f.names}
    if everywhere := [name for name in beside_every_part(network) if name not in told]:
        notes.doubt(
            "placeholder",
            "{names} is the second source of nearly every product, and never the only one, as a "
            "placeholder would be.",
            "It counts as a real supplier.",
            f"{either('--missing TEXT', 'missing=TEXT')} reads it as an empty cell.",
            effect="false_source",
            names=everywhere,
        )


def _report_odd_names(
    role: str, texts: pl.Series, notes: Notes, firms: Iterable[tuple[str, str]] = ()
) -> None:
    names = unpacked(texts.filter(~texts.str.contains(_CODE) & (texts != EVERY_MANUFACTURER)))
    placeholders = [name for name in names if is_placeholder(name, role)]
    # Among ids that count up from 0, or past 9999, those two are as real as the others.
    if placeholders := [name for name in placeholders if not _is_in_series(name, texts)]:
        notes.placeholders += [{"role": role, "name": name} for name in placeholders]
        found = set(placeholders)
        numbered = [(key, name) for key, name in firms if name in found and key not in found]
        shown = sorted(found.difference(name for _, name in numbered))
        effect = ", so it can pass for a second source" if role == "supplier" else ""
        notes.doubt(
            "placeholder",
            f"Likely placeholders among the {role}s: {{names}}.",
            f"Each counts as a real {role}{effect}.",
            f"{either('--missing TEXT', 'missing=TEXT')} reads one as an empty cell."
            + " Give the id in brackets." * bool(numbered),
            effect="false_source" if role == "supplier" else "none",
            role=role,
            names=[*shown, *(labelled(*firm) for firm in numbered)],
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


def _is_in_series(name: str, names: pl.Series) -> bool:
    return name.isdecimal() and name[:-1] + ("1" if int(name[-1]) == 0 else "8") in names


def _is_garbled(name: str) -> bool:
    try:
        return "\ufffd" in name or bool(name.encode("cp1252").decode("utf-8"))
    except UnicodeError:
        return False
