"""Checks for names that are read as they were written, but hardly name a real firm or part."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from rss.io.cells.placeholders import is_own_make, is_placeholder
from rss.io.findings import Finding, PlaceholderKept, Remark, Suspicion, of_sort
from rss.io.join.clean_tables import BuiltNetwork, FirmRole
from rss.io.rows import packed, unpacked
from rss.messages import header_meanings as meaning_messages
from rss.messages import input_network as messages
from rss.messages.findings import AllNames
from rss.model.network import SupplyNetwork
from rss.model.reading import EVERY_MANUFACTURER
from rss.wording import labelled

_CODE = "^[A-Za-z1-8][A-Za-z0-9]*[0-9]$"  # most ids, about which there is nothing to say
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d")  # as in 4.71E+12
_SERIAL = re.compile(r"[A-Za-z]+[0-9]+")  # as generated networks have
_LEAST_PRODUCTS = 5  # that a supplier must sell to be suspected of standing beside every part
_NEARLY_ALL = 0.8


def check_supplier_names(built: BuiltNetwork) -> Iterator[Finding]:
    """Report suppliers whose id or name is a placeholder, a rounded number or garbled."""
    return _check_firms(built, "supplier")


def check_own_make(built: BuiltNetwork) -> Iterator[Finding]:
    """Report a supplier such as "In-house", which is left where a part has no components."""
    texts = built.firm_texts["supplier"]
    names = list(filter(is_own_make, unpacked(texts.filter(~texts.str.contains(_CODE)))))
    if names:
        yield Suspicion(
            kind="own_make",
            seen=meaning_messages.own_make_is_a_supplier(AllNames()),
            assumed=meaning_messages.own_make_never_fails(),
            fix=meaning_messages.list_the_components(),
            effect="false_source",
            names=names,
        )


def check_manufacturer_names(built: BuiltNetwork) -> Iterator[Finding]:
    """Report manufacturers whose id or name is a placeholder, a rounded number or garbled."""
    return _check_firms(built, "manufacturer")


def check_product_names(built: BuiltNetwork) -> Iterator[Finding]:
    """Report parts whose name is a placeholder, a rounded number or garbled."""
    parts = packed(sorted(set(built.network.products)))
    return _check_texts("product", parts, firms=())


def _check_firms(built: BuiltNetwork, role: FirmRole) -> Iterator[Finding]:
    """Check the ids and the names of the suppliers, or of the manufacturers."""
    firms = zip(built.ids(role), built.names(role), strict=True)
    return _check_texts(role, built.firm_texts[role], firms)


def _check_texts(
    role: str, texts: pl.Series, firms: Iterable[tuple[str, str]]
) -> Iterator[Finding]:
    """Check the distinct packed texts of one role, given the id and the name of each firm."""
    names = unpacked(texts.filter(~texts.str.contains(_CODE) & (texts != EVERY_MANUFACTURER)))
    placeholders = [
        name for name in names if is_placeholder(name, role) and not _is_in_series(name, texts)
    ]
    if placeholders:
        for name in placeholders:
            yield PlaceholderKept(role, name)
        yield _placeholders_doubt(role, set(placeholders), firms)
    rounded = [name for name in names if "E+" in name and _ROUNDED.fullmatch(name)]
    if rounded:
        yield Remark(messages.long_numbers_were_rounded(role, rounded))
    garbled = [name for name in names if not name.isascii() and _is_garbled(name)]
    if garbled:
        yield Remark(messages.names_look_garbled(role, garbled))


def _is_in_series(name: str, names: pl.Series) -> bool:
    """Tell whether 0000 has the neighbour 0001, or 9999 has 9998. It is then as real as that."""
    if not name.isdecimal():
        return False
    neighbours_digit = "1" if int(name[-1]) == 0 else "8"
    return name[:-1] + neighbours_digit in names


def _placeholders_doubt(
    role: str, placeholders: set[str], firms: Iterable[tuple[str, str]]
) -> Suspicion:
    """Return the doubt about the placeholders of a role. One with a real id is shown with it."""
    with_id = [(key, name) for key, name in firms if name in placeholders]
    with_id = [(key, name) for key, name in with_id if key not in placeholders]
    without_id = sorted(placeholders.difference(name for _, name in with_id))
    return Suspicion(
        kind="placeholder",
        seen=messages.likely_placeholders(role, AllNames()),
        assumed=messages.placeholders_count_as_real(role),
        fix=messages.read_placeholders_as_empty(some_have_ids=bool(with_id)),
        effect="false_source" if role == "supplier" else "none",
        role=role,
        names=without_id + [labelled(key, name) for key, name in with_id],
    )


def _is_garbled(name: str) -> bool:
    """Tell whether a name has lost a character, or is UTF-8 read as Western, as "MÃ¼ller" is."""
    if "\ufffd" in name:
        return True
    try:
        name.encode("cp1252").decode("utf-8")
    except UnicodeError:
        return False
    return True


def check_constant_second_source(built: BuiltNetwork) -> Iterator[Finding]:
    """Report a supplier that behaves like a placeholder, in words that no list here knows."""
    name = _second_source_of_nearly_all(built.network)
    if name is None or _SERIAL.fullmatch(name) or _is_known_placeholder(name, built):
        return
    yield Suspicion(
        kind="placeholder",
        seen=messages.second_source_of_nearly_all(AllNames()),
        assumed=messages.constant_second_source_counts_as_real(),
        fix=messages.read_second_source_as_empty(),
        effect="false_source",
        names=[name],
    )


def _second_source_of_nearly_all(network: SupplyNetwork) -> str | None:
    """Return the supplier that is the one second source of nearly all products, if there is one."""
    products_sold = np.diff(network.supplies.indptr)
    least = max(_LEAST_PRODUCTS, _NEARLY_ALL * len(network.products))
    if len(products_sold) < 2 or products_sold.max() < least:
        return None
    runner_up, largest = np.argsort(products_sold)[-2:]
    if 2 * products_sold[runner_up] > products_sold[largest]:  # just two firms that share the work
        return None
    its_products = network.supplies[[largest]].indices
    source_counts = np.diff(network.sources.indptr)[its_products]
    if source_counts.min() < 2 or (source_counts == 2).mean() < _NEARLY_ALL:
        return None
    return labelled(network.suppliers[largest], network.supplier_names[largest])


def _is_known_placeholder(name: str, built: BuiltNetwork) -> bool:
    """Tell whether a check of the names reports this one as a placeholder already."""
    checks = (check_supplier_names, check_manufacturer_names, check_product_names)
    findings = [finding for check in checks for finding in check(built)]
    return any(name in doubt.names for doubt in of_sort(Suspicion, findings))
