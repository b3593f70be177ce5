"""What a reading has to say besides the network."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from rss.io import findings as new
from rss.messages.findings import AllLines, AllNames, AllRows
from rss.messages.message import Message
from rss.model.doubt import Effect
from rss.progress import Progress, silent
from rss.wording import counted, numbered, quoted, some, some_quoted

if TYPE_CHECKING:
    from polars import DataFrame

KEPT = 1_000  # examples in the JSON summary
_FILES_SHOWN = 3
_NAMES_SHOWN = 20


@dataclass
class Finding:
    """One cause of doubt, gathered over all files. doubts/ranking.py makes a `Doubt` of it."""

    kind: str
    seen: str
    assumed: str
    fix: str
    effect: Effect
    role: str
    places: dict[tuple[str, str], list[int]] = field(default_factory=dict)  # (label, unit) -> lines
    names: dict[str, None] = field(default_factory=dict)
    groups: dict[tuple[str, ...], None] = field(default_factory=dict)
    edges: "DataFrame | None" = None
    rows: int = 0

    def every_name(self) -> list[str]:
        return [*self.names, *(name for group in self.groups for name in group)]

    def what(self) -> str:
        def filled(found: re.Match[str]) -> str:
            if found[1] == "rows":
                return counted(self.rows, "row")
            if found[1] == "lines":
                (_, unit), lines = next(iter(self.places.items()))
                return numbered(unit, lines) + " of the first" * (len(self.places) > 1)
            groups = [some([quoted(name) for name in group], 5, " ~ ") for group in self.groups]
            return some(groups, joint="; ") if groups else some_quoted(self.names, _NAMES_SHOWN)

        return re.sub(r"\{(names|rows|lines)\}", filled, self.seen)

    def where(self, shown: int, with_lines: bool = True) -> str:
        places = [
            f"{label}, {numbered(unit, lines, shown)}" if lines and with_lines else label
            for (label, unit), lines in self.places.items()
        ]
        return some(places, shown, "; ")

    def message(self) -> str:
        where = self.where(_FILES_SHOWN, "{lines}" not in self.seen)
        sentences = filter(None, (self.what(), self.assumed, self.fix))
        return f"{where}: " * bool(where) + " ".join(sentences)


@dataclass
class Notes:
    progress: Progress = silent
    warnings: list[str] = field(default_factory=list)
    findings: dict[tuple[str, ...], Finding] = field(default_factory=dict)
    tables: list[dict[str, Any]] = field(default_factory=list)
    skipped: list[dict[str, Any]] = field(default_factory=list)
    merged_spellings: list[dict[str, Any]] = field(default_factory=list)
    likely_twins: list[dict[str, Any]] = field(default_factory=list)
    placeholders: list[dict[str, Any]] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)
    left_out_columns: list[str] = field(default_factory=list)  # the reason for each
    unread: list[str] = field(default_factory=list)  # for `Reading.left_out`
    # Role -> currency -> (label, unit, lines, has a rate) for each table with amounts in it.
    currencies: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    merged: Mapping[str, str] = field(default_factory=dict)  # as `rss.read` got it
    headers_seen: list[list[str]] = field(default_factory=list)  # of each table
    layouts_used: list[Any] = field(default_factory=list)  # the `ColumnRoles` of those in use
    filtered_rows: int = 0
    rows_without_supplier: int = 0

    def absorb(self, findings: Iterable[new.Finding]) -> None:  # TEMPORARY
        """Take the findings of code that no longer knows `Notes`."""
        for found in findings:
            if isinstance(found, new.Remark):
                self.warn(found.text)
            elif isinstance(found, new.Suspicion):
                facts = vars(found) | {"seen": _template(found.seen)}
                self.doubt(**facts)
            elif isinstance(found, new.NotRead):
                self.not_read(found.source, found.reason)
            elif isinstance(found, new.ColumnLeftOut):
                self.leave_out(found.column, found.problem, meant=found.meant_for_us)
            elif isinstance(found, new.RowsSkipped):
                entry = {"source": found.source, "reason": found.reason, "count": len(found.lines)}
                self.skipped.append(entry | {"lines": list(found.lines[:KEPT])})
            elif isinstance(found, new.TableUsed):
                self.tables.append(dict(found.details))

    def take(self, result: new.WithFindings[new.Value]) -> new.Value:  # TEMPORARY
        """Absorb a result's findings, and return its value."""
        self.absorb(result.findings)
        return result.value

    def items_of(self, stream: Iterable[new.Value | new.Finding]) -> Iterator[new.Value]:
        """Yield a stream's items, and absorb the findings between them."""  # TEMPORARY
        for item in stream:
            if isinstance(item, new.Finding):
                self.absorb([item])
            else:
                yield item

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def doubt(
        self,
        kind: str,
        seen: str,
        assumed: str = "",
        fix: str = "",
        *,
        effect: Effect,
        source: str = "",
        unit: str = "line",
        lines: Sequence[int] = (),
        role: str = "supplier",
        names: Iterable[str] = (),
        groups: Iterable[Sequence[str]] = (),
        edges: "DataFrame | None" = None,
    ) -> None:
        """Report what may be misread. Calls with the same texts become one message.

        `seen`, `assumed` and `fix` are whole sentences. In `seen`, {names}, {rows} and {lines}
        stand for those of all the calls. `names` are ids or names of `role` that may not be real,
        each of `groups` may be one, and `edges` are rows whose supply edge may not be real.
        """
        key = (kind, seen, assumed, fix)
        if key not in self.findings:
            self.findings[key] = Finding(kind, seen, assumed, fix, effect, role)
            self.warnings.append("")
            position = -1
        else:
            position = self.warnings.index(self.findings[key].message())
        finding = self.findings[key]
        if source:
            finding.places.setdefault((source, unit), []).extend(lines)
        finding.rows += len(lines)
        finding.names |= dict.fromkeys(names)
        finding.groups |= dict.fromkeys(map(tuple, groups))
        if edges is not None:
            finding.edges = edges if finding.edges is None else finding.edges.vstack(edges)
        self.warnings[position] = finding.message()

    def leave_out(self, column: str, problem: str, *, meant: bool = True) -> None:
        """A column that the user did not name cannot be read. `meant`: it is plainly ours."""
        self.warn(sentence := f"{problem} Until then {column} is left out.")
        self.left_out_columns.append(problem)
        if meant:
            self.unreadable.setdefault(column, sentence)

    def not_read(self, label: str, why: str) -> None:
        """Supply rows may be missing. Only the end of the label is kept, so that the next export
        of the same report, under another name or in another folder, gives the same phrase."""
        sheet = re.search(r" \[(.*)\]$", label)
        phrase = f"{f'sheet {quoted(sheet[1])}' if sheet else PurePath(label).name}: {why}"
        repeats = sum(earlier.startswith(phrase) for earlier in self.unread)
        self.unread.append(phrase + f" ({repeats + 1})" * bool(repeats))

    def details(self) -> dict[str, Any]:
        """The further keys of `rss load --json`."""
        return {
            "rows_without_supplier": self.rows_without_supplier,
            "filtered_rows": self.filtered_rows,
            "tables": self.tables,
            "skipped": self.skipped,
            "merged_spellings": self.merged_spellings[:KEPT],
            "likely_twins": self.likely_twins[:KEPT],
            "placeholders": self.placeholders[:KEPT],
        }


def _template(seen: str) -> str:  # TEMPORARY
    if not isinstance(seen, Message):
        return seen
    slots = {AllNames: "{names}", AllRows: "{rows}", AllLines: "{lines}"}
    return Message(seen.code, {k: slots.get(type(v), v) for k, v in seen.facts.items()})
