"""How findings about a source are put into words: their parts, and what they add up to."""

from collections.abc import Sequence
from dataclasses import dataclass

from rss.messages.audiences import Audience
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


@message
def column_left_out_until_mended(to: Audience, column: str, problem: str) -> str:
    return f"{worded(problem, to)} Until then {column} is left out."
