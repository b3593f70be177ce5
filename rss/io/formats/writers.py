"""Writing columns of values as CSV, TSV, xlsx, JSON, JSON Lines or Parquet.

Text stays text in each of them: no name is written so that it turns into a formula or a number.
"""

import csv
import gzip
import io
import json
import os
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TextIO

import polars as pl

from rss.errors import InputError
from rss.files import checked_format
from rss.io.cells.text import guard_formula, text_of
from rss.messages import file_formats as messages

# The cells of each column, by its header. All columns have one length.
Columns = dict[str, Sequence[object]]
Writer = Callable[[Columns, Path], None]

_EXCEL_ROWS = 1_048_575  # below the header
_EXCEL_CHARACTERS = 32_767
_EXCEL_COLUMN_WIDTH = 22
# A number such as 1.234, which would be 1234 where the dot groups thousands.
_LOOKS_GROUPED = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


def writer_for(path: str | os.PathLike[str]) -> Writer:
    """Return the function that writes the format which a path's suffix names."""
    return _WRITERS[checked_format(path)]


def text_file(path: Path, encoding: str = "utf-8") -> TextIO:
    """Open a text file for writing. It is compressed if its name ends in .gz."""
    if path.suffix.lower() == ".gz":
        return gzip.open(path, "wt", encoding=encoding, newline="", compresslevel=6)
    return path.open("w", encoding=encoding, newline="")


def as_frame(columns: Columns) -> pl.DataFrame:
    """Return the columns as a Polars frame."""
    return pl.DataFrame([_as_series(header, cells) for header, cells in columns.items()])


def _as_series(header: str, cells: Sequence[object]) -> pl.Series:
    """Give a column one type. Mixed numbers become floats, and any other mix becomes text."""
    types = set(map(type, cells)) - {type(None)}
    if types == {int, float}:
        return pl.Series(header, cells, pl.Float64)
    is_all_text = all(issubclass(kind, str) for kind in types)  # a `Message` is a text too
    if len(types) > 1 and not is_all_text:
        return pl.Series(header, [text_of(cell) or None for cell in cells])
    return pl.Series(header, cells)


def _write_delimited(separator: str, columns: Columns, path: Path) -> None:
    """Write CSV or TSV."""
    distinct_texts: list[str] = []
    text_columns = []
    for cells in columns.values():
        text_by_cell = {cell: _delimited_text(cell) for cell in set(cells)}
        distinct_texts += text_by_cell.values()
        text_columns.append(map(text_by_cell.get, cells))
    # Excel needs the byte-order mark to see UTF-8; other tools are better off without it.
    is_ascii = all(map(str.isascii, [*columns, *distinct_texts]))
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    # Minimal quoting leaves these bare, and they would not be read back as they are.
    needs_quotes = any(text.startswith(" ") or "\r" in text for text in distinct_texts)
    with text_file(path, encoding) as file:
        writer = csv.writer(
            file,
            delimiter=separator,
            quoting=csv.QUOTE_ALL if needs_quotes else csv.QUOTE_MINIMAL,
            lineterminator="\n",
        )
        writer.writerow(columns)
        writer.writerows(zip(*text_columns, strict=True))


def _delimited_text(cell: object) -> str:
    """Write a cell so that it is read back as it is. The number 1.234 becomes 1.2340."""
    if isinstance(cell, str):
        return guard_formula(cell)
    text = text_of(cell)
    return text + "0" if _LOOKS_GROUPED.fullmatch(text) else text


def _json_objects(columns: Columns) -> Iterator[str]:
    """Yield each row as the text of a JSON object."""
    encoder = json.JSONEncoder(ensure_ascii=False)
    for row in zip(*columns.values(), strict=True):
        record = dict(zip(columns, row, strict=True))
        yield encoder.encode(record)


def _write_json(columns: Columns, path: Path) -> None:
    """Write a JSON array, with one object on each line."""
    with text_file(path) as file:
        file.write("[")
        separator = "\n"
        for text in _json_objects(columns):
            file.write(separator + text)
            separator = ",\n"
        file.write("\n]\n")


def _write_json_lines(columns: Columns, path: Path) -> None:
    """Write JSON Lines."""
    with text_file(path) as file:
        file.writelines(text + "\n" for text in _json_objects(columns))


class _AllDigits(float):
    """A number that xlsxwriter writes in full.

    xlsxwriter formats a number with 16 digits, and has no option for more. Some numbers need 17 to
    load back equal.
    """

    def __format__(self, spec: str) -> str:
        """Return the shortest text that is read back as the same number, whatever is asked."""
        return repr(self)


def _write_xlsx(columns: Columns, path: Path) -> None:
    """Write a workbook with one sheet, whose header row is bold and stays in view."""
    import xlsxwriter

    if max(map(len, columns.values())) > _EXCEL_ROWS:
        raise InputError(messages.too_many_rows_for_a_sheet(_EXCEL_ROWS))
    content = io.BytesIO()  # xlsxwriter would hide a full disk in an error of its own
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("rss")
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, len(columns) - 1, _EXCEL_COLUMN_WIDTH)
        sheet.write_row(0, 0, list(columns), book.add_format({"bold": True}))
        for column, cells in enumerate(columns.values()):
            for row, cell in enumerate(cells, 1):
                if isinstance(cell, str):
                    if len(cell) > _EXCEL_CHARACTERS:
                        raise InputError(messages.text_too_long_for_a_sheet())
                    sheet.write_string(row, column, cell)  # never a formula, number or link
                elif isinstance(cell, float):
                    sheet.write_number(row, column, _AllDigits(cell))
                elif cell is not None:
                    sheet.write(row, column, cell)
    path.write_bytes(content.getbuffer())


def _write_parquet(columns: Columns, path: Path) -> None:
    """Write a Parquet file."""
    content = io.BytesIO()  # Polars would hide a full disk in an error of its own
    as_frame(columns).write_parquet(content)
    path.write_bytes(content.getbuffer())


_WRITERS: dict[str, Writer] = {
    ".csv": partial(_write_delimited, ","),
    ".tsv": partial(_write_delimited, "\t"),
    ".json": _write_json,
    ".jsonl": _write_json_lines,
    ".xlsx": _write_xlsx,
    ".parquet": _write_parquet,
}
