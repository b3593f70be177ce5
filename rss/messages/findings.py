"""How findings about a source are put into words: their parts, and what they add up to."""

from collections.abc import Sequence
from dataclasses import dataclass

from rss.messages.audiences import FIELD_LABELS, FURTHER_FIELD_LABELS, Audience
from rss.messages.message import message, worded
from rss.wording import counted, numbered, quoted, some, some_quoted

_NAMES_SHOWN = 20
_NAMES_SHOWN_OF_A_GROUP = 5


@dataclass(frozen=True)
class AllNames:
    """A fact that stands for the names of all the findings that are merged into one doubt."""

    names: tuple[str, ...] = ()
    groups: tuple[tuple[str, ...], ...] = ()

    def __str__(self) -> str:
        """List the groups, as in "'Acme' ~ 'ACME Ltd'; ...", or else the names."""
        if not self.groups:
            return some_quoted(self.names, _NAMES_SHOWN)
        listed = []
        for group in self.groups:
            names = [quoted(name) for name in group]
            listed.append(some(names, _NAMES_SHOWN_OF_A_GROUP, " ~ "))
        return some(listed, joint="; ")


@dataclass(frozen=True)
class AllRows:
    """A fact that stands for the number of rows of all the findings in one doubt."""

    count: int = 0

    def __str__(self) -> str:
        """Count the rows, as in "3 rows"."""
        return counted(self.count, "row")


@dataclass(frozen=True)
class AllLines:
    """A fact that stands for the lines of a doubt, in the first of the sources that show it."""

    unit: str = "line"
    lines: Sequence[int] = ()
    has_further_sources: bool = False

    def __str__(self) -> str:
        """Name the lines, as in "lines 4, 9" or "lines 4, 9 of the first"."""
        lines = numbered(self.unit, self.lines)
        if self.has_further_sources:
            return f"{lines} of the first"
        return lines


def option_with_value(to: Audience, name: str, value: str) -> str:
    """Name an option and its value. The value is the point here, so the page shows it too."""
    plain = to.option(name, value)
    if name not in FIELD_LABELS and name not in FURTHER_FIELD_LABELS:
        return plain
    return to.choose(terminal=plain, python=plain, page=f"{to.option(name)} {value}")


def option_with_gap(to: Audience, name: str, gap: str) -> str:
    """Name an option with a word in capitals for its value, as in "--missing TEXT"."""
    return to.choose(terminal=to.option(name, gap), python=f"{name}={gap}")


@message
def doubt_in_full(to: Audience, where: str, seen: str, assumed: str, fix: str) -> str:
    """Join the parts of a doubt into the warning that stands for it."""
    sentences = " ".join(worded(part, to) for part in (seen, assumed, fix) if part)
    return f"{where}: {sentences}" if where else sentences


@message
def harm_of_doubts(to: Audience, effect: str, count: int, through_rows: bool) -> str:
    """Sum up all doubts with one effect. With `through_rows`, not only names are in doubt."""
    has, was, counts = ("has", "was", "counts") if count == 1 else ("have", "were", "count")
    cause = "name or row" if through_rows else "name"
    noun, harm = {
        "whole_network": ("product", "may be wrong, since a column may have the wrong role"),
        "false_source": ("product", f"{has} a second source only through a doubtful {cause}"),
        "disruption": ("supplier", f"may be disrupted, but {counts} as operating"),
        "chain": ("firm", "may be linked wrongly between tiers"),
        "hidden_source": ("product", "may have more sources than were read"),
        "values": ("row", "may have a wrong amount or time"),
        "rows": ("row", f"{was} left out, or may not be data"),
    }[effect]
    return f"{counted(count, noun)} {harm}."


@message
def column_left_out_until_mended(to: Audience, column: str, problem: str) -> str:
    return f"{worded(problem, to)} Until then {column} is left out."
