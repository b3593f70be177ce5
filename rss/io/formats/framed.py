"""Tables drawn with bars and ruled lines, as SAP's lists and database shells print them."""

import re
from collections.abc import Iterator
from itertools import pairwise

from rss.io.detect.encoding import TextFile
from rss.io.formats.grid import Grid, Place, Row, in_chunks
from rss.io.notes import Notes

_RULE = re.compile(r"[-=+|: ]*")


def is_framed(start: str) -> bool:
    """Quotes are plain text in such a table, so one that quotes its cells is left to CSV."""
    lines = [line.strip() for line in start.splitlines()]
    framed = [line for line in lines if line[:1] == line[-1:] == "|" and line.count("|") > 2]
    is_ruled = any("---" in line and _RULE.fullmatch(line) for line in lines)
    others = [line for line in lines if line[:1] != "|" and line.count("|") > 1]
    return is_ruled and len(framed) > max(1, len(others)) and not re.search(r'\|"[^"]*"\|', start)


def read_framed(text: TextFile, notes: Notes) -> Grid:
    return Grid(Place(text.label), in_chunks(_rows(text, notes)), separator="|")


def _rows(text: TextFile, notes: Notes) -> Iterator[tuple[Row, int]]:
    """The empty cells outside the frame are kept, so that '#2' is the first column within it."""
    bars: list[int] = []  # where the row above has them
    with text.open() as file:
        for number, written in enumerate(file, 1):
            line = written.strip()
            if _RULE.fullmatch(line):
                continue
            if line[0] != "|":
                yield [line], number
            elif line[-1] != "|":
                notes.not_read(text.label, "lines that are cut short")
                notes.doubt(
                    "cut_line",
                    "The frame does not close on {rows}.",
                    "They were left out.",
                    "Export the list again, whole.",
                    effect="rows",
                    source=text.label,
                    lines=[number],
                )
            else:
                own = [found.start() for found in re.finditer(r"\|", line)]
                # A bar that is out of line with those above is part of a cell.
                if not (len(bars) > 2 and bars[-1] == own[-1] and set(bars) < set(own)):
                    bars = own
                cells = (line[a + 1 : b].strip() for a, b in pairwise(bars))
                yield ["", *cells, ""], number
