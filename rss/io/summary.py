"""From a network and all findings to the `Reading` that the caller gets."""

import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import TypedDict

from rss.io.findings import (
    Finding,
    NotRead,
    PlaceholderKept,
    RowsFiltered,
    RowsSkipped,
    RowsWithoutSupplier,
    SpellingsMerged,
    TableDetails,
    TableUsed,
    TwinsKeptApart,
    of_sort,
)
from rss.io.merging import merge, unreadable_columns, warning_of
from rss.io.ranking import Ranking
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
    skipped: list[SkippedDetails]
    merged_spellings: list[SpellingDetails]
    likely_twins: list[TwinDetails]
    placeholders: list[PlaceholderDetails]


def summarise(
    network: SupplyNetwork, findings: Sequence[Finding], attributes_only: bool
) -> Reading:
    """Merge and rank the findings, and return them with the network."""
    warnings = merge(findings)
    ranking = Ranking(network, warnings)
    return Reading(
        network=network,
        attributes_only=attributes_only,
        skipped_rows=sum(len(skipped.lines) for skipped in of_sort(RowsSkipped, findings)),
        warnings=tuple(warning_of(warning) for warning in warnings),
        details=dict(_details(findings)),
        unreadable=unreadable_columns(findings),
        left_out=_left_out(findings),
        doubts=ranking.doubts(),
        doubt_summary=ranking.summary(),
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
