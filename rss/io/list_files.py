"""Opening the file of a list of suppliers, for `name_lists.py`.

Beside the formats of any table, a list may be plain text with one name on each line, or the JSON of
a plan.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from rss.io import limits
from rss.io.cells.text import (
    unguard_formula,
)
from rss.io.detect.encoding import TextFile, decode
from rss.io.findings import Finding
from rss.io.formats.delimited import read_delimited
from rss.io.formats.framed import is_framed
from rss.io.formats.grid import HEAD_ROWS, Grid, Place, Row, in_chunks
from rss.io.formats.html import is_markup
from rss.io.formats.json import is_json
from rss.io.list_columns import header_score, is_header
from rss.io.options import ReadOptions
from rss.io.sources import binary_format, file_grids
from rss.progress import silent

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_LINE_END = re.compile(r"\r\n?|\n")
# A line that names nobody: an empty one, a Markdown fence, or Excel's hint at the separator.
_FILLER = re.compile(r"[,;\s]*$|```|sep=.$")


def list_grids(path: Path, label: str, options: ReadOptions) -> Iterator[Grid | Finding]:
    """Yield the grids of a file. Plain text and a plan's JSON are read in ways of their own."""
    if not binary_format(path):
        decoded = decode(path, label, options.encoding)
        yield from decoded.findings
        text = decoded.value
        start = text.start()
        if not (is_json(start) or is_markup(start) or is_framed(start)):
            yield _plain_text_grid(text)
            return
        picks = _picks_of_plan(text)
        if picks is not None:
            yield Grid(Place(label, "record"), in_chunks(picks), ["supplier"])
            return
    sheets_seen = set()
    for item in file_grids(path, label, options, header_score, silent):
        if isinstance(item, Grid):
            sheets_seen.add(item.sheet)
            if item.sheet == "Outlook" and "Schedule" in sheets_seen:
                continue  # in the workbook of a schedule, that sheet lists manufacturers
        yield item


def _picks_of_plan(text: TextFile) -> list[tuple[Row, int]] | None:
    """Return the picks, if the text is a plan's JSON. Its reasons name other suppliers too."""
    if '"suppliers"' not in text.start():
        return None
    with suppress(ValueError, TypeError, LookupError, RecursionError):
        plan = json.loads(text.whole())
        if "stop_reason" in plan:
            return [([pick["id"]], number) for number, pick in enumerate(plan["suppliers"], 1)]
    return None


def _plain_text_grid(text: TextFile) -> Grid:
    """Read a text file. A comma separates cells only under a header that says so.

    Without such a header each line is one name, so that "Acme, Inc." stays whole.
    """
    table = read_delimited(text, None, header_score, silent)
    lines = [line.strip(" \t\x1a") for line in _LINE_END.split(text.whole(), limits.ROWS)]
    limits.check_shape(text.label, len(lines), 1)
    separator = "," if table.separator == " " else table.separator
    first_name = 0
    follows_gap = True
    for index, line in enumerate(lines[:HEAD_ROWS]):
        cells = [cell for cell in line.replace('"', "").split(separator) if cell.strip()]
        if is_header(cells, follows_gap):
            if len(cells) > 1:
                return table
            first_name = index + 1
            break
        follows_gap = bool(_FILLER.match(line)) or line.startswith("#")
    lines = lines[first_name:]
    if all(line.endswith((",", ";")) for line in lines if line):  # saved by a spreadsheet
        lines = [line.strip(",;") for line in lines]
    numbered = enumerate(lines, first_name + 1)
    rows = (([_unquoted(line)], number) for number, line in numbered if not _FILLER.match(line))
    return Grid(Place(text.label), in_chunks(rows), ["supplier"])


def _unquoted(line: str) -> str:
    """Return the name on a line, without the quotes or the apostrophe that CSV may have added."""
    quoted = _QUOTED.fullmatch(line)
    name = quoted[1].replace('""', '"') if quoted else line
    return unguard_formula(name)
