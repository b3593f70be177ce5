"""Amounts in several currencies, which must not be added or compared as they stand."""

import re
from collections.abc import Mapping
from typing import Any

import polars as pl

from rss.arguments import either
from rss.io.checks.amounts import currency_in, currency_key, is_currency, readings
from rss.io.detect.headers import header_key, words
from rss.io.notes import Notes
from rss.io.rows import CELLS, LINE, constant, converted, distinct
from rss.io.table import Table
from rss.model.columns import COLUMNS
from rss.wording import quoted, some

AMOUNT_ROLES = frozenset(["spend", *(n for n, c in COLUMNS.items() if c.kind == "amount")])
_HEADER = re.compile(
    r"currenc|^(curr?|ccy|crcy|curr?code)$|währ|waehr|waer|devise|monnaie|moneda|moeda|divisa|"
    r"valuta|waluta|^měna$|parabirimi|валют|通貨|币种|货币|幣別|貨幣|통화"
)
_LONGEST_CODE = 12


def names_currencies(header: str, sample: list[Any]) -> bool:
    """A column of currencies, and not one such as "Amount in local currency"."""
    if _HEADER.search(header_key(header)):
        return all(isinstance(cell, str) and not re.search("[0-9]", cell) for cell in sample)
    return bool(sample) and all(isinstance(cell, str) and is_currency(cell) for cell in sample)


def in_one_currency(
    values: pl.Series,
    rows: pl.DataFrame,
    table: Table,
    rates: Mapping[str, float],
    notes: Notes,
) -> pl.Series:
    """The values of a role times their rates. Currencies with no rate are noted."""
    role, place = values.name, table.layout.place
    if role not in AMOUNT_ROLES or role not in table.layout.columns:
        return values
    currencies = _currencies(rows, role, table)
    if currencies is None:
        return values
    by_key = {currency_key(code): rate for code, rate in rates.items()}
    found = pl.DataFrame({"currency": currencies, LINE: rows[LINE]}).filter(values != 0)
    for (code,), some_rows in found.drop_nulls().group_by("currency", maintain_order=True):
        if by_key.get(code, 1) == 1:
            entry = (place.label, place.unit, some_rows[LINE], code in by_key)
            notes.currencies.setdefault(role, {}).setdefault(code, []).append(entry)
    if not by_key:
        return values
    return values * currencies.cast(pl.String).replace_strict(
        by_key, default=1.0, return_dtype=pl.Float64
    )


def _currencies(rows: pl.DataFrame, role: str, table: Table) -> pl.Series | None:
    """Of each row: from a column of them, else the cell, its number format or the header."""
    layout = table.layout
    position = layout.columns[role]
    header = layout.headers[position]
    stated = currency_in(header)
    sources = []
    beside = [i for i, use in table.evidence.items() if use == "currency"]
    # A weight that was found by its header is mostly a score.
    if beside and not stated and (role in layout.named or not role.endswith("weight")):
        own = set(words(header))  # "Local value" goes with "Local currency"

        def distance(i: int) -> tuple[int, float]:
            return -len(own.intersection(words(layout.headers[i]))), abs(i - position - 0.1)

        sources.append(converted(rows, f"evidence {min(beside, key=distance)}", _code))
    texts = distinct(rows[role])
    if texts.str.contains(r"^[^\ufdd0]*[^-+0-9.,'’ ()\ufdd0][^\ufdd0]*$").any():
        sources.append(converted(rows, role, lambda c: readings(str(c))[1]))
    if formats := table.currencies.get(position):
        codes = {line: currency_key(sign) for line, sign in formats.items()}
        sources.append(rows[LINE].replace_strict(codes, default=None).cast(CELLS))
    if stated:
        sources.append(constant(stated, len(rows)))
    return pl.select(pl.coalesce(sources)).to_series() if sources else None


def _code(cell: Any) -> str | None:
    code = currency_key(cell) if isinstance(cell, str) else ""
    return code if 0 < len(code) <= _LONGEST_CODE and code not in ("-", "*", "N/A") else None


def report_currencies(notes: Notes) -> None:
    """Once all tables are read, since each may have one currency of its own."""
    for role, found in notes.currencies.items():
        sizes = {code: sum(len(entry[2]) for entry in entries) for code, entries in found.items()}
        unrated = sorted((c for c in found if not found[c][0][3]), key=lambda c: (-sizes[c], c))
        # The commonest currency is the one to convert to, unless a rate of 1 names another.
        main, *others = [*(code for code in found if code not in unrated)][:1] + unrated
        example = some(
            [either(f"--rate {code}=RATE", f"{code!r}: RATE") for code in others],
            3,
            either(" ", ", "),
        )
        for code in others:
            for label, unit, lines, _ in found[code]:
                notes.doubt(
                    "mixed_currencies",
                    f"the {role} is in {some(list(map(quoted, others)))} in {{rows}}, and in "
                    f"{quoted(main)} in others.",
                    "The numbers count as they stand, as if in one currency.",
                    f"{either(example, f'rates={{{example}}}')} converts them, where RATE is the "
                    f"worth of one unit in {quoted(main)}.",
                    effect="values",
                    source=label,
                    unit=unit,
                    lines=lines.to_list(),
                )
