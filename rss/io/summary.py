"""From a network and all findings to the `Reading` that the caller gets."""

import re
from collections.abc import Sequence
from itertools import compress
from pathlib import PurePath
from typing import TypedDict

import numpy as np

from rss.io.findings import (
    Finding,
    LeftOutOfItems,
    NotRead,
    OrderPeriod,
    PlaceholderKept,
    RowsFiltered,
    RowsSkipped,
    RowsWithoutSupplier,
    SpellingsMerged,
    TableDetails,
    TableUnderstood,
    TableUsed,
    TwinsKeptApart,
    of_sort,
)
from rss.io.join.clean_tables import BuiltNetwork
from rss.io.merging import merge, unreadable_columns, warning_of
from rss.io.ranking import Ranking
from rss.model.columns import ITEM_COLUMNS
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading
from rss.wording import quoted

_MOST_LISTED = 1_000  # examples in each list of the details
_SHEET_IN_LABEL = re.compile(r" \[(.*)\]$")  # "book.xlsx [Plant A]"


class SkippedDetails(TypedDict):
    """Rows of one source that were skipped for one reason. `lines` holds the first of them."""

    source: str
    reason: str
    count: int
    lines: list[int]


class UnderstoodDetails(TypedDict):
    """What one table was taken to say, in a sentence made from its first row."""

    source: str
    sentence: str


class SpellingDetails(TypedDict):
    """The spellings that were merged into one name."""

    role: str
    name: str
    spellings: list[str]


class TwinDetails(TypedDict):
    """Names that were kept apart, but are likely to be one."""

    role: str
    names: list[str]


class PlaceholderDetails(TypedDict):
    """A name that is likely to name nothing."""

    role: str
    name: str


class ReadingDetails(TypedDict):
    """`Reading.details`, which are further keys of `rss load --json`.

    `remembered.py` adds the key "remembered" where it has applied the options of an earlier load.
    """

    rows_without_supplier: int
    filtered_rows: int
    tables: list[TableDetails]
    understood: list[UnderstoodDetails]
    skipped: list[SkippedDetails]
    merged_spellings: list[SpellingDetails]
    likely_twins: list[TwinDetails]
    placeholders: list[PlaceholderDetails]


class PeriodDetails(TypedDict):
    """The days of the orders that give the demand."""

    first: str
    last: str
    days: int


class LeftOutDetails(TypedDict):
    """The rows of one source that do not count for one reason, and the units on them."""

    source: str
    reason: str
    rows: int
    units: float | None


class ItemDetails(TypedDict):
    """Further keys of `Reading.details`, where the input has quantities, items or a currency.

    `item_values` counts for each column the items, or the lines of bills, that have a value.
    """

    items: int
    item_values: dict[str, int]
    shipments: int
    period: PeriodDetails | None
    currency: str | None
    left_out: list[LeftOutDetails]


def summarise(built: BuiltNetwork, findings: Sequence[Finding]) -> Reading:
    """Merge and rank the findings, and return them with the network."""
    network = built.network
    facts = built.source.item_facts
    warnings = merge(findings)
    ranking = Ranking(network, warnings)
    return Reading(
        network=network,
        attributes_only=built.source.only_side_tables,
        skipped_rows=sum(len(skipped.lines) for skipped in of_sort(RowsSkipped, findings)),
        warnings=tuple(warning_of(warning) for warning in warnings),
        details={**_details(findings), **(_item_details(network, findings) or {})},
        unreadable=unreadable_columns(findings),
        left_out=_left_out(findings),
        doubts=ranking.doubts(),
        doubt_summary=ranking.summary(),
        lists_shipments=facts is not None and facts.lists_shipments,
    )


def _item_details(network: SupplyNetwork, findings: Sequence[Finding]) -> ItemDetails | None:
    """Count what was read about items, or return None if the input says nothing of them."""
    counts = {}
    if "quantity" in network.given:
        counts["quantity"] = int(network.is_given("quantity").sum())
    named = set(network.items.ids)
    for column in ITEM_COLUMNS:
        given = set(compress(network.items.ids, ~np.isnan(network.items.values(column))))
        if column in ("on_hand", "use_per_day") and column in network.given:  # a plant's own
            given.update(compress(network.products, network.is_given(column)))
        if given:
            counts[column] = len(given)
            named |= given
    left_out = [
        LeftOutDetails(source=one.source, reason=one.reason, rows=one.rows, units=one.units)
        for one in of_sort(LeftOutOfItems, findings)
    ]
    if not (counts or named or left_out or network.shipments or network.currencies):
        return None
    periods = [
        PeriodDetails(first=str(one.first), last=str(one.last), days=one.days)
        for one in of_sort(OrderPeriod, findings)
    ]
    return ItemDetails(
        items=len(named),
        item_values=counts,
        shipments=len(network.shipments),
        period=periods[0] if periods else None,
        currency=network.currency,
        left_out=left_out,
    )


def _details(findings: Sequence[Finding]) -> ReadingDetails:
    """Gather the counts and lists that the JSON gives beside the warnings."""
    unsupplied = of_sort(RowsWithoutSupplier, findings)
    spellings = of_sort(SpellingsMerged, findings)[:_MOST_LISTED]
    twins = of_sort(TwinsKeptApart, findings)[:_MOST_LISTED]
    placeholders = of_sort(PlaceholderKept, findings)[:_MOST_LISTED]
    return ReadingDetails(
        rows_without_supplier=sum(rows.count for rows in unsupplied),
        filtered_rows=sum(rows.count for rows in of_sort(RowsFiltered, findings)),
        tables=[table.details for table in of_sort(TableUsed, findings)],
        understood=[
            UnderstoodDetails(source=one.source, sentence=one.sentence)
            for one in of_sort(TableUnderstood, findings)
        ],
        skipped=[_skipped_details(rows) for rows in of_sort(RowsSkipped, findings)],
        merged_spellings=[
            SpellingDetails(role=one.role, name=one.name, spellings=list(one.spellings))
            for one in spellings
        ],
        likely_twins=[TwinDetails(role=one.role, names=list(one.names)) for one in twins],
        placeholders=[PlaceholderDetails(role=one.role, name=one.name) for one in placeholders],
    )


def _skipped_details(rows: RowsSkipped) -> SkippedDetails:
    """Describe rows that were skipped."""
    first_lines = list(rows.lines[:_MOST_LISTED])
    return SkippedDetails(
        source=rows.source, reason=rows.reason, count=len(rows.lines), lines=first_lines
    )


def _left_out(findings: Sequence[Finding]) -> tuple[str, ...]:
    """Return a phrase for each part of the input that was not read, such as "sheet 'Old': hidden".

    Only the end of the label is kept. So the next export of the same report, under another name or
    in another folder, gives the same phrase. A phrase that recurs gets a number.
    """
    phrases: list[str] = []
    for unread in of_sort(NotRead, findings):
        sheet = _SHEET_IN_LABEL.search(unread.source)
        name = f"sheet {quoted(sheet[1])}" if sheet else PurePath(unread.source).name
        phrase = f"{name}: {unread.reason}"
        repeats = sum(earlier.startswith(phrase) for earlier in phrases)
        if repeats:
            phrase += f" ({repeats + 1})"
        phrases.append(phrase)
    return tuple(phrases)
