"""CSV, TSV and their kin."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress, islice, repeat
from typing import Any

from rss.errors import InputError
from rss.io import limits
from rss.io.checks.cells import SURROGATE
from rss.io.detect.encoding import TextFile
from rss.io.formats.grid import HEAD_ROWS, TYPED, Block, Chunk, Grid, HeaderScore, Place, Row
from rss.io.notes import Notes

_SEPARATORS = "\t;,|~^\x1f:"  # of two that fit equally well, the earlier is taken
_USUAL = 4
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(\r|\n|$)', re.IGNORECASE)  # Excel's hint
RULING = " \t\r\n\xa0\u3000\ufeff\x00\x1a-=+`"  # a row of only these is empty, or a ruled line
_CHUNK_CHARACTERS = 2**16
_CHUNKS_IN_A_BLOCK = 32
_WIDEST_BLOCK = 300  # columns; the pattern that checks a block grows with them


def read_delimited(text: TextFile, separator: str | None, score: HeaderScore, notes: Notes) -> Grid:
    csv.field_size_limit(max(csv.field_size_limit(), limits.CELL_CHARACTERS))
    start = text.start()
    declared = _DECLARED.match(start)
    if declared and declared[1] in '"\r\0':
        declared = None
    separator = separator or (declared[1] if declared else _sniff(start, score))
    place = Place(text.label)
    return Grid(place, _chunks(text, separator, bool(declared), notes), separator=separator)


def _sniff(start: str, score: HeaderScore) -> str:
    """The separator that shows the header sought, or else the one that gives even rows."""
    lines = list(islice(filter(str.strip, io.StringIO(start, newline="")), HEAD_ROWS))

    def fit(separator: str) -> tuple[int, int]:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        split = [row for row in rows if len(row) > 1]
        even = max(Counter(map(len, split)).values(), default=0)
        header = max(map(score, split), default=0)
        # Rare separators are common inside cells, so they need a header of several known names.
        usual = separator in _SEPARATORS[:_USUAL]
        return (header, even) if usual or (header > 1 and even * 2 > len(rows)) else (0, 0)

    fits = {separator: fit(separator) for separator in _SEPARATORS if separator in start}
    best = max(fits, key=fits.__getitem__, default=",")
    if fits.get(best, (0, 0))[0] == 0 and " " in start and fit(" ")[0]:
        return " "
    return best if any(fits.get(best, ())) else ","


def _chunks(text: TextFile, separator: str, declared: bool, notes: Notes) -> Iterator[Chunk]:
    """Polars reads what is regular. Python's reader, which can say what is wrong, has the rest."""
    size = text.path.stat().st_size
    padding = re.compile(re.escape(separator) + ' +"')

    def is_padded(joined: str) -> bool:
        return separator == " " or ('"' in joined and bool(padding.search(joined)))

    with text.open() as file:
        first = 1 + (declared and bool(file.readline()))
        lines: list[str] = []  # of a row that is not finished
        count = width = 0
        pieces = iter(lambda: file.read(_CHUNK_CHARACTERS) + file.readline(), "")
        while (batch := list(islice(pieces, _CHUNKS_IN_A_BLOCK if width else 1))) or lines:
            fits = batch and not lines and max(map(len, batch)) < limits.CELL_CHARACTERS
            if fits and width > 1 and not is_padded(joined := "".join(batch)):
                block, height = _regular_block(joined, separator, width)
                if height:
                    yield block, range(first, first + height)
                    first, batch = first + height, []
            for piece in batch or [""] * bool(lines):
                lines += io.StringIO(piece, newline="")
                joined = "".join(lines)
                if len(joined) > limits.LINE_CHARACTERS + _CHUNK_CHARACTERS:
                    where = f"{text.label}, a row from line {first} on,"
                    raise limits.too_large(where, f"{limits.LINE_CHARACTERS:,} characters")
                parser = _Parser(Place(text.label), separator, is_padded(joined), notes)
                rows, numbers, used = parser.parse(lines, first, more=bool(piece))
                filled = list(map(str.strip, map("".join, rows), repeat(RULING)))
                if not all(filled):
                    rows, numbers = list(compress(rows, filled)), list(compress(numbers, filled))
                yield _unwrapped(rows, separator), numbers
                lines, first, count = lines[used:], first + used, count + len(rows)
                if rows and count >= HEAD_ROWS:
                    width = len(rows[-1])
            notes.progress(f"Reading {text.label}", min(1.0, file.buffer.tell() / size))


def _regular_block(text: str, separator: str, width: int) -> tuple[Block, int]:
    """The rows and their number; 0 unless each line is one row of `width` well-quoted cells."""
    import polars as pl

    def columns(positions: list[int]) -> list[pl.Series]:
        schema = dict.fromkeys(map(str, range(width)), pl.String)
        lines = pl.scan_csv(
            b"\n" + text.encode(),
            separator=separator,
            has_header=False,
            skip_lines=1,
            schema=schema,
        )
        return lines.select(pl.nth(positions).fill_null("")).collect().get_columns()

    def escaped(characters: str) -> str:
        return "".join(f"\\x{{{ord(character):x}}}" for character in characters)

    mark, barred = escaped(separator), escaped(f'"\r\n\0\ufeff{TYPED}')
    cell = f'(?:[^{mark}{barred}]*|"(?:[^{barred}]|"")*")'
    regular = separator.isascii() and width <= _WIDEST_BLOCK
    text += "\n" * (not text.endswith("\n"))
    if regular and (text.isascii() or not SURROGATE.search(text)):
        whole = pl.Series(["\n" + text])
        blank = f'\\n[{mark}"{escaped(RULING.replace(chr(10), ""))}]*\\n'
        rows = rf"\A\n(?:{cell}(?:{mark}{cell}){{{width - 1}}}\r?\n)*\z"
        if whole.str.contains(rows)[0] and not whole.str.contains(blank)[0]:
            return Block(width, columns), text.count("\n")
    return Block(width, columns), 0


def _unwrapped(rows: list[Row], separator: str) -> list[Row]:
    """Excel, set to another separator, saves each row of a CSV file as one quoted cell."""
    if len(rows) > 1 and all(len(row) == 1 and separator in row[0] for row in rows):
        with suppress(csv.Error):
            inner = [next(csv.reader(row, delimiter=separator, strict=True)) for row in rows]
            if len(set(map(len, inner))) == 1:
                return list(inner)
    return rows


class _Parser:
    """Strict CSV first, because a lenient reader lets one stray quote swallow many rows."""

    def __init__(self, place: Place, separator: str, padded: bool, notes: Notes) -> None:
        self.place, self.separator, self.padded, self.notes = place, separator, padded, notes

    def parse(
        self, lines: list[str], first: int, more: bool
    ) -> tuple[list[Row], Sequence[int], int]:
        """Rows, their line numbers, and the count of lines used: a last row may be unfinished."""
        try:
            rows: list[Row] = list(self._reader(iter(lines)))
            if len(rows) == len(lines):
                return rows, range(first, first + len(rows)), len(lines)
        except csv.Error:
            pass
        rows, numbers, used = [], [], 0
        while used < len(lines):
            reader = self._reader(map(lines.__getitem__, range(used, len(lines))))
            try:
                row, span = next(reader), reader.line_num
            except csv.Error as error:
                unclosed = "end of data" in str(error)
                if unclosed and more:
                    break
                closed = reader.line_num == 1 and not unclosed
                row, span = self._mend(lines[used], first + used, closed, str(error)), 1
            if span > 1:
                self._doubt_span(lines[used : used + span], len(row), first + used)
            rows.append(row)
            numbers.append(first + used)
            used += span
        return rows, numbers, used

    def _reader(self, lines: Iterator[str], strict: bool = True, escape: str | None = None) -> Any:
        return csv.reader(
            lines,
            delimiter=self.separator,
            skipinitialspace=self.padded,
            strict=strict,
            escapechar=escape,
        )

    def _mend(self, line: str, number: int, closed: bool, cause: str) -> Row:
        """A line whose quotes break the rules."""
        where = self.place.at(number)
        too_long = f"{limits.CELL_CHARACTERS:,} characters in one cell"
        if len(line) > limits.CELL_CHARACTERS and "field limit" in cause:
            raise limits.too_large(where, too_long)
        if '\\"' in line and self.separator != "\\":  # as MySQL and PHP write a quote
            with suppress(csv.Error):
                return next(self._reader(iter([line]), escape="\\"))
        if closed and line.count('"') % 2 == 0:  # "Acme" Ltd, or a space after the last quote
            return next(self._reader(iter([line]), strict=False))
        if self.separator == "\t":  # such files mostly have no quoting at all
            return line.rstrip("\r\n").split("\t")
        or_long = f", or has more than {too_long}" if "field limit" in cause else ""
        raise InputError(
            f'{where} opens a quote (") that does not close{or_long}. Close it, or write a quote '
            'inside a quoted cell twice (""). If the file was cut short, export it again.'
        )

    def _doubt_span(self, lines: list[str], width: int, number: int) -> None:
        if width > 1 and all(line.count(self.separator) == width - 1 for line in lines):
            self.notes.warn(
                f"{self.place.at(number)}: quotes join {len(lines):,} lines into one row, yet each "
                'looks like a row of its own. If they are, remove the stray quotes (").'
            )
