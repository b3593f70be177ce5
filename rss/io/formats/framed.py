"""Reading tables that are drawn with bars and ruled lines, as SAP and database shells print them.

+---------+------+--------+
| Plant   | Part | Vendor |
+---------+------+--------+
| Hamburg | Gear | Acme   |
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from rss.io.detect.encoding import TextFile
from rss.io.findings import Finding, NotRead, Suspicion
from rss.io.formats.grid import CHUNK_ROWS, Grid, Place, Row, RowChunk
from rss.messages import file_formats as messages
from rss.messages.findings import AllRows

_RULED_LINE = re.compile(r"[-=+|: ]*")
_QUOTED_CELL = re.compile(r'\|"[^"]*"\|')
_BAR = re.compile(r"\|")


def is_framed(start: str) -> bool:
    """Tell from the start of a text whether it is a table in a frame.

    Quotes are plain text in such a table, so one that quotes its cells is left to the CSV reader.
    """
    lines = [line.strip() for line in start.splitlines()]
    is_ruled = any("---" in line and _RULED_LINE.fullmatch(line) for line in lines)
    framed_rows = 0
    unframed_rows = 0
    for line in lines:
        if line.startswith("|") and line.endswith("|") and line.count("|") > 2:
            framed_rows += 1
        elif not line.startswith("|") and line.count("|") > 1:
            unframed_rows += 1
    return is_ruled and framed_rows > max(1, unframed_rows) and not _QUOTED_CELL.search(start)


def read_framed(text: TextFile) -> Grid:
    """Return the grid of a table in a frame."""
    return Grid(Place(text.label), _chunks(text), separator="|")


def _chunks(text: TextFile) -> Iterator[RowChunk | Finding]:
    """Yield the rows. A line outside the frame is a row of one cell, and a cut one is reported."""
    rows: list[Row] = []
    numbers: list[int] = []
    bars: list[int] = []
    with text.open() as file:
        for number, written in enumerate(file, 1):
            line = written.strip()
            if _RULED_LINE.fullmatch(line):
                continue
            if not line.startswith("|"):
                rows.append([line])
            elif line.endswith("|"):
                bars = _bars_between_cells(line, bars)
                cells = [line[left + 1 : right].strip() for left, right in pairwise(bars)]
                # The empty cells outside the frame stay, so '#2' is the first column within it.
                rows.append(["", *cells, ""])
            else:
                yield from _report_cut_line(text.label, number)
                continue
            numbers.append(number)
            if len(rows) == CHUNK_ROWS:
                yield RowChunk(rows, numbers)
                rows = []
                numbers = []
    if rows:
        yield RowChunk(rows, numbers)


def _bars_between_cells(line: str, bars_above: list[int]) -> list[int]:
    """Return where a line's cells end. A bar that is out of line with those above is text."""
    bars = [bar.start() for bar in _BAR.finditer(line)]
    has_same_frame = len(bars_above) > 2 and bars_above[-1] == bars[-1]
    if has_same_frame and set(bars_above) < set(bars):
        return bars_above
    return bars


def _report_cut_line(label: str, number: int) -> Iterator[Finding]:
    """Report a line on which the frame opens and does not close."""
    yield NotRead(label, "lines that are cut short")
    yield Suspicion(
        kind="cut_line",
        seen=messages.frame_does_not_close(AllRows()),
        assumed=messages.cut_lines_were_left_out(),
        fix=messages.export_the_whole_list(),
        effect="rows",
        source=label,
        lines=[number],
    )
