"""Writing columns as CSV, TSV, xlsx, JSON, JSON Lines or Parquet. Text stays text."""

import csv
import gzip
import io
import json
import os
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TextIO

import polars as pl

from rss.errors import InputError
from rss.files import checked_format
from rss.io.checks.cells import guard_formula, text_of

Columns = dict[str, Sequence[Any]]

_EXCEL_ROWS = 1_048_575
_EXCEL_CHARACTERS = 32_767
_LOOKS_GROUPED = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


def text_file(path: Path, encoding: str = "utf-8") -> TextIO:
    if path.suffix.lower() == ".gz":
        return gzip.open(path, "wt", encoding=encoding, newline="", compresslevel=6)
    return path.open("w", encoding=encoding, newline="")


def _csv_cell(value: Any) -> str:
    if isinstance(value, str):
        return guard_formula(value)
    text = text_of(value)
    return text + "0" if _LOOKS_GROUPED.fullmatch(text) else text  # 1.234 could be 1234


def _write_delimited(separator: str, columns: Columns, path: Path) -> None:
    texts = [{cell: _csv_cell(cell) for cell in set(cells)} for cells in columns.values()]
    known = [text for column in texts for text in column.values()]
    # Excel needs the mark to see UTF-8; other tools are better off without it.
    plain = all(map(str.isascii, [*columns, *known]))
    fragile = any(text.startswith(" ") or "\r" in text for text in known)
    with text_file(path, "utf-8" if plain else "utf-8-sig") as file:
        writer = csv.writer(
            file,
            delimiter=separator,
            quoting=csv.QUOTE_ALL if fragile else csv.QUOTE_MINIMAL,
            lineterminator="\n",
        )
        writer.writerow(columns)
        pairs = zip(texts, columns.values(), strict=True)
        writer.writerows(zip(*(map(known.get, cells) for known, cells in pairs), strict=True))


def _records(columns: Columns) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    for row in zip(*columns.values(), strict=True):
        yield encode(dict(zip(columns, row, strict=True)))


def write_json(columns: Columns, path: Path) -> None:
    with text_file(path) as file:
        file.write("[")
        file.writelines(
            ("," if n else "") + "\n" + text for n, text in enumerate(_records(columns))
        )
        file.write("\n]\n")


def _write_json_lines(columns: Columns, path: Path) -> None:
    with text_file(path) as file:
        file.writelines(text + "\n" for text in _records(columns))


class _AllDigits(float):
    """xlsxwriter keeps 16 digits of a number, and some need 17 to load back equal."""

    def __format__(self, spec: str) -> str:
        return repr(self)


def _write_xlsx(columns: Columns, path: Path) -> None:
    import xlsxwriter

    if max(map(len, columns.values())) > _EXCEL_ROWS:
        raise InputError(f"A sheet holds at most {_EXCEL_ROWS:,} rows. Write CSV or Parquet.")
    content = io.BytesIO()  # xlsxwriter would hide a full disk in an error of its own
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("rss")
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, len(columns) - 1, 22)
        sheet.write_row(0, 0, list(columns), book.add_format({"bold": True}))
        for column, cells in enumerate(columns.values()):
            for row, cell in enumerate(cells, 1):
                if isinstance(cell, str):
                    if len(cell) > _EXCEL_CHARACTERS:
                        raise InputError("A text is too long for a sheet. Write CSV or JSON.")
                    sheet.write_string(row, column, cell)  # never a formula, number or link
                elif isinstance(cell, float):
                    sheet.write_number(row, column, _AllDigits(cell))
                elif cell is not None:
                    sheet.write(row, column, cell)
    path.write_bytes(content.getbuffer())


def as_frame(columns: Columns) -> pl.DataFrame:
    """A column of mixed types becomes text."""

    def series(name: str, cells: Sequence[Any]) -> pl.Series:
        types = set(map(type, cells)) - {type(None)}
        if types == {int, float}:
            return pl.Series(name, cells, pl.Float64)
        return pl.Series(name, cells if len(types) < 2 else [text_of(c) or None for c in cells])

    return pl.DataFrame([series(name, cells) for name, cells in columns.items()])


def _write_parquet(columns: Columns, path: Path) -> None:
    content = io.BytesIO()  # Polars would hide a full disk in an error of its own
    as_frame(columns).write_parquet(content)
    path.write_bytes(content.getbuffer())


_WRITERS: dict[str, Callable[[Columns, Path], None]] = {
    ".csv": partial(_write_delimited, ","),
    ".tsv": partial(_write_delimited, "\t"),
    ".json": write_json,
    ".jsonl": _write_json_lines,
    ".xlsx": _write_xlsx,
    ".parquet": _write_parquet,
}


def writer_for(path: str | os.PathLike[str]) -> Callable[[Columns, Path], None]:
    return _WRITERS[checked_format(path)]
