"""From findings to warnings. Suspicions of one kind become one, however many files show it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from rss.io.findings import ColumnLeftOut, Finding, Remark, Suspicion, of_sort
from rss.messages import findings as messages
from rss.messages.findings import AllLines, AllNames, AllRows
from rss.messages.message import Message
from rss.wording import numbered, some

if TYPE_CHECKING:  # reading a list of names does not need NumPy
    from rss.model.reading import Effect

_SHOWN_IN_A_WARNING = 3  # sources, and lines of each


@dataclass(frozen=True)
class MergedSuspicion:
    """Suspicions with the same kind and words, taken together. `ranking.py` makes a `Doubt` of it.

    Attributes:
        parts: The suspicions, in the order in which they were found.
    """

    parts: Sequence[Suspicion]

    @property
    def first(self) -> Suspicion:
        """The suspicion that speaks for all, with its kind, words, effect and role."""
        return self.parts[0]

    @property
    def effect(self) -> Effect:
        """What is wrong with the answer if the assumption is."""
        return self.first.effect

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of all parts, each once."""
        return tuple(dict.fromkeys(name for part in self.parts for name in part.names))

    @cached_property
    def groups(self) -> tuple[tuple[str, ...], ...]:
        """The groups of all parts, each once."""
        return tuple(dict.fromkeys(tuple(group) for part in self.parts for group in part.groups))

    @property
    def all_names(self) -> list[str]:
        """The names that stand alone, and those in the groups."""
        return [*self.names, *(name for group in self.groups for name in group)]

    @property
    def row_count(self) -> int:
        """The number of lines in all parts."""
        return sum(len(part.lines) for part in self.parts)

    @cached_property
    def _lines_by_place(self) -> dict[tuple[str, str], list[int]]:
        """The lines for each source and the unit in which it counts them."""
        lines: dict[tuple[str, str], list[int]] = {}
        for part in self.parts:
            if part.source:
                lines.setdefault((part.source, part.unit), []).extend(part.lines)
        return lines

    @cached_property
    def seen(self) -> str:
        """What was seen, with the names, rows and lines of all parts filled in."""
        template = self.first.seen
        if not isinstance(template, Message):
            return template
        facts = {name: self._filled(fact) for name, fact in template.facts.items()}
        return Message(template.code, facts)

    def _filled(self, fact: object) -> object:
        """Return the value for a fact that stands for all parts, and any other fact as it is."""
        if isinstance(fact, AllNames):
            return AllNames(self.names, self.groups)
        if isinstance(fact, AllRows):
            return AllRows(self.row_count)
        if isinstance(fact, AllLines):
            (_, unit), lines = next(iter(self._lines_by_place.items()))
            return AllLines(unit, lines, has_further_sources=len(self._lines_by_place) > 1)
        return fact

    def where(self, shown: int, with_lines: bool = True) -> str:
        """List the sources, as in "a.csv, lines 4, 9; b.csv, line 2", with `shown` of each."""
        places = []
        for (source, unit), lines in self._lines_by_place.items():
            if lines and with_lines:
                places.append(f"{source}, {numbered(unit, lines, shown)}")
            else:
                places.append(source)
        return some(places, shown, "; ")

    @cached_property
    def warning(self) -> str:
        """The whole text: where, what was seen, what was assumed, and the fix."""
        seen = self.seen
        facts = seen.facts.values() if isinstance(seen, Message) else ()
        names_its_lines = any(isinstance(fact, AllLines) for fact in facts)
        where = self.where(_SHOWN_IN_A_WARNING, with_lines=not names_its_lines)
        return messages.doubt_in_full(where, seen, self.first.assumed, self.first.fix)


def merge(findings: Iterable[Finding]) -> list[str | MergedSuspicion]:
    """Return what the user is warned of, each once, in the order in which it was first found."""
    # One dict keeps the order of both sorts. A finished warning is its own key, with no suspicions.
    suspicions_by_key: dict[str | tuple[str, ...], list[Suspicion]] = {}
    for finding in findings:
        if isinstance(finding, Suspicion):
            key = (finding.kind, finding.seen, finding.assumed, finding.fix)
            suspicions_by_key.setdefault(key, []).append(finding)
        elif isinstance(finding, Remark):
            suspicions_by_key.setdefault(finding.text, [])
        elif isinstance(finding, ColumnLeftOut):
            suspicions_by_key.setdefault(_left_out_warning(finding), [])
    return [
        key if isinstance(key, str) else MergedSuspicion(suspicions)
        for key, suspicions in suspicions_by_key.items()
    ]


def warning_of(merged: str | MergedSuspicion) -> str:
    """Return the message of one of the results of `merge`."""
    return merged.warning if isinstance(merged, MergedSuspicion) else merged


def warnings_of(findings: Iterable[Finding]) -> list[str]:
    """Return the warnings that some findings make, as messages."""
    return [warning_of(merged) for merged in merge(findings)]


def unreadable_columns(findings: Iterable[Finding]) -> dict[str, str]:
    """Return the first warning about each column that was meant for rss, but was left out."""
    warnings: dict[str, str] = {}
    for finding in of_sort(ColumnLeftOut, findings):
        # Without units a lead time is seldom needed, and a file may hold anything under its name.
        if finding.meant_for_us and finding.column != "lead_days":
            warnings.setdefault(finding.column, _left_out_warning(finding))
    return warnings


def _left_out_warning(finding: ColumnLeftOut) -> str:
    """Return the warning about a column that was left out."""
    return messages.column_left_out_until_mended(finding.column, finding.problem)
