"""What the reading of a source notices beside its data, and how that travels.

A finding is an immutable record. Nothing collects findings on the side: a function hands its own
to its caller, in the order in which it made them, and that is the order of the warnings. At the
very end, `merging.py` joins those of one kind, and `ranking.py` sorts them by their harm.

There are three ways to hand findings over.

1. A check has nothing else to return, so it yields them:

       def check_cut_lines(label: str, cut_lines: list[int]) -> Iterator[Finding]:
           if not cut_lines:
               return
           yield NotRead(label, "lines that are cut short")
           yield Suspicion(
               kind="cut_line",
               seen=messages.frame_does_not_close(AllRows()),
               assumed=messages.cut_lines_were_left_out(),
               fix=messages.export_the_whole_list(),
               effect="rows",
               source=label,
               lines=cut_lines,
           )

2. A function that makes a value, such as a repair that makes a new table, returns `WithFindings`.
   Its caller keeps a list of its own, and never passes that list down:

       def take_header(grid: Grid) -> WithFindings[Header]:
           findings: list[Finding] = []
           row = find_header_row(grid).into(findings)
           findings += check_header(row)
           return WithFindings(Header(row), findings)

3. A generator yields its findings between its items, as an `Iterator[Grid | Finding]`. Whoever
   consumes it loops over `items_of(stream, findings)`.

Progress is no finding. A function that reports progress takes a `progress: Progress` argument.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Generic, TypedDict, TypeVar

if TYPE_CHECKING:  # reading a list of names needs neither Polars nor NumPy
    from polars import DataFrame

    from rss.model.reading import Effect

Value = TypeVar("Value")
Sort = TypeVar("Sort", bound="Finding")


class Finding:
    """Something that was noticed while a source was read. Each subclass is one sort."""


@dataclass(frozen=True)
class Remark(Finding):
    """A warning that is complete as it stands. One that is made twice is shown once."""

    text: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Suspicion(Finding):
    """Something that may have been misread, with what that would do to the answer.

    Suspicions with the same kind and the same three messages are merged into one `Doubt`, however
    many files show them. So `seen` does not list names or rows itself. In their place it takes
    `AllNames()`, `AllRows()` or `AllLines()` of `rss.messages.findings` as a fact, and the merge
    fills these in:

        @message
        def frame_does_not_close(to: Audience, rows: AllRows) -> str:
            return f"The frame does not close on {rows}."

    Attributes:
        kind: The released name of the doubt, such as "placeholder".
        seen: A message that says what was seen.
        assumed: A message that says how it was read.
        fix: A message that says which option or change decides it.
        effect: What is wrong with the answer if the assumption is.
        source: The label of the file or sheet. It is empty for names that may stand anywhere.
        unit: What the source's `lines` are called, such as "line" or "row".
        lines: The numbers of the lines that show it.
        role: Whose `names` and `groups` these are: "supplier", "product" or "manufacturer".
        names: Ids or names that may not be real.
        groups: Names that may be one, in a group for each.
        edges: Rows whose supply edge may not be real.
    """

    kind: str
    seen: str
    assumed: str = ""
    fix: str = ""
    effect: Effect
    source: str = ""
    unit: str = "line"
    lines: Sequence[int] = ()
    role: str = "supplier"
    names: Sequence[str] = ()
    groups: Sequence[Sequence[str]] = ()
    edges: DataFrame | None = None


@dataclass(frozen=True)
class NotRead(Finding):
    """A file, a sheet or some rows that may hold supply rows, but were not read.

    It goes into `Reading.left_out`, and so stops a replacing load. It makes no warning by itself.

    Attributes:
        source: The label of the file or sheet.
        reason: A few words, such as "hidden". They are stored with the graph and compared at the
            next load, so they are a key and must not be reworded.
    """

    source: str
    reason: str


@dataclass(frozen=True)
class ColumnLeftOut(Finding):
    """An optional column that the user did not name, and that cannot be read. It makes a warning.

    Attributes:
        column: Its role, such as "stock_days".
        problem: A message that gives the cause and the fix.
        meant_for_us: The column was plainly meant for rss, so it goes into `Reading.unreadable`.
    """

    column: str
    problem: str
    meant_for_us: bool = True


@dataclass(frozen=True)
class RowsSkipped(Finding):
    """Rows that are no data, for `Reading.details["skipped"]`. They make no warning by themselves.

    Attributes:
        source: The label of the file or sheet.
        reason: The released words for what they are, such as "a total".
        lines: The number of each.
    """

    source: str
    reason: str
    lines: Sequence[int]


@dataclass(frozen=True)
class LeftOutOfItems(Finding):
    """Lines of a bill, stock, orders or shipments that do not count. It makes no warning.

    Attributes:
        source: The label of the file or sheet.
        reason: A key of `rss.messages.input_items.REASONS`, such as "cancelled".
        rows: How many rows it concerns.
        units: The sum of their units, where that is known.
    """

    source: str
    reason: str
    rows: int
    units: float | None


@dataclass(frozen=True)
class OrderPeriod(Finding):
    """The first and the last day of the orders that give the demand."""

    first: date
    last: date

    @property
    def days(self) -> int:
        """Its length, with both ends counted."""
        return (self.last - self.first).days + 1


class TableDetails(TypedDict):
    """How one table was read, as `Reading.details["tables"]` lists it."""

    source: str
    kind: str
    header_line: int | None
    rows: int
    columns: dict[str, str]  # the header of each role


@dataclass(frozen=True)
class TableUsed(Finding):
    """A table that goes into the network."""

    details: TableDetails


@dataclass(frozen=True)
class TableUnderstood(Finding):
    """What the first row of a table was taken to say, as a message."""

    source: str
    sentence: str


@dataclass(frozen=True)
class HeadersSeen(Finding):
    """The headers of a table, whether or not it is used. Remembered options are chosen by them."""

    headers: tuple[str, ...]


@dataclass(frozen=True)
class RowsFiltered(Finding):
    """How many rows were left out because the options say so."""

    count: int


@dataclass(frozen=True)
class RowsWithoutSupplier(Finding):
    """How many rows state a need, but no supplier for it."""

    count: int


@dataclass(frozen=True)
class SpellingsMerged(Finding):
    """Several spellings of a name in one role, and the name that stands for them all."""

    role: str
    name: str
    spellings: Sequence[str]


@dataclass(frozen=True)
class TwinsKeptApart(Finding):
    """Names in one role that are likely to mean one firm or part, but were not merged."""

    role: str
    names: Sequence[str]


@dataclass(frozen=True)
class PlaceholderKept(Finding):
    """A name such as "N/A" that is in the network as if it were real."""

    role: str
    name: str


@dataclass(frozen=True)
class WithFindings(Generic[Value]):
    """What a function made, and what it noticed on the way."""

    value: Value
    findings: Sequence[Finding] = ()

    def into(self, findings: list[Finding]) -> Value:
        """Add the findings to the caller's own list, and return the value."""
        findings.extend(self.findings)
        return self.value


def items_of(stream: Iterable[Value | Finding], findings: list[Finding]) -> Iterator[Value]:
    """Yield a stream's items, and add the findings between them to the caller's own list."""
    for item in stream:
        if isinstance(item, Finding):
            findings.append(item)
        else:
            yield item


def of_sort(sort: type[Sort], findings: Iterable[Finding]) -> list[Sort]:
    """Return the findings of one sort, in their order."""
    return [finding for finding in findings if isinstance(finding, sort)]
