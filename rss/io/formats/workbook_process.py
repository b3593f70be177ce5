"""Reads a workbook or a Parquet file in a process of its own; see workbook.py.

Run as a script, and imports nothing of rss, so that it starts at once. It takes one JSON request
as its argument and writes pickled (kind, content) messages to stdout.
"""

import contextlib
import json
import pickle
import runpy
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Message = tuple[str, Any]

_PYTHON_DAYS = (-719_162, 2_932_896)  # 0001-01-01 and 9999-12-31, counted from 1970
_TICKS_PER_DAY = {"day": 1, "ms": 86_400 * 10**3, "us": 86_400 * 10**6, "ns": 86_400 * 10**9}


def _workbook(request: dict[str, Any]) -> Iterator[Message]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with Path(request["path"]).open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    yield "sheets", {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}
    beside = runpy.run_path(str(Path(__file__).with_name("workbook_display.py")))
    display = beside["Display"](request["path"])
    for name in json.loads(sys.stdin.readline()):
        yield "table", (name, None)
        yield from _sheet(book.get_sheet_by_name(name), display.marks(name), request["chunk_rows"])


def _sheet(sheet: Any, marks: Iterator[Any], chunk_rows: int) -> Iterator[Message]:
    if sheet.start is None:
        return
    yield "shape", (sheet.height, sheet.width)
    top, left = sheet.start
    cells = sheet.to_python()
    currencies: dict[int, dict[int, str]] = {}
    merged = [(*first, last[0]) for first, last in sheet.merged_cell_ranges or ()]
    error_rows = set()
    for mark in marks:
        row = cells[mark.row - top] if 0 <= mark.row - top < len(cells) else []
        if mark.rows > 1:
            merged.append((mark.row, mark.column, mark.row + mark.rows - 1))
        # Such a row is no data: mostly a look-up was filled down past the table's end.
        elif (mark.text == "#N/A" and _is_blank(row)) or (mark.text and not row):
            error_rows.add(mark.row)
        elif 0 <= mark.column - left < len(row):
            cell = row[mark.column - left]
            row[mark.column - left] = mark.shown(cell)
            if mark.currency and type(cell) in (int, float):
                currencies.setdefault(mark.column, {})[mark.row + 1] = mark.currency
    yield "currencies", currencies
    rest = {n: cells[n - top] for n in error_rows if 0 <= n - top < len(cells)}
    yield "error_rows", [n + 1 for n in sorted(error_rows) if _is_blank(rest.get(n, []))]
    # A cell that is merged downwards belongs to each of its rows.
    for first, column, last in merged:
        if 0 <= first - top < len(cells) and 0 <= column - left < sheet.width:
            for row in cells[first - top + 1 : last - top + 1]:
                row[column - left] = cells[first - top][column - left]
    for start in range(0, len(cells), chunk_rows):
        numbered = enumerate(cells[start : start + chunk_rows], top + start + 1)
        filled = [(row, n) for n, row in numbered if not _is_blank(row)]
        yield "rows", ([[""] * left + row for row, _ in filled], [n for _, n in filled])


def _is_blank(row: list[Any]) -> bool:
    return row.count("") == len(row) or not any(str(cell).strip() for cell in row)


def _parquet(request: dict[str, Any]) -> Iterator[Message]:
    import polars as pl

    yield "sheets", {}
    frame = pl.scan_parquet(request["path"], glob=False)
    schema = frame.collect_schema()
    height = frame.select(pl.len()).collect().item()
    yield "table", (None, schema.names())
    yield "shape", (height, 1)
    # The shortest text of a 32-bit number is what was meant: 0.1, not 0.10000000149.
    frame = frame.with_columns(pl.col(pl.Float32).cast(pl.String).cast(pl.Float64))
    start = 1
    for batch in frame.collect_batches(chunk_size=request["chunk_rows"]):
        columns = [
            list(map(_hashable, cells_of(c))) if c.dtype.is_nested() else cells_of(c) for c in batch
        ]
        yield "rows", (list(zip(*columns, strict=True)), range(start, start + batch.height))
        start += batch.height


def cells_of(series: Any) -> list[Any]:
    """A column of Polars or narwhals, with a ValueError for each value that Python cannot hold."""
    import polars as pl

    # Polars would panic over each such date, which is slow and prints.
    if isinstance(series, pl.Series) and series.dtype in (pl.Date, pl.Datetime):
        per_day = _TICKS_PER_DAY[getattr(series.dtype, "time_unit", "day")]
        far = (~(series.to_physical() // per_day).is_between(*_PYTHON_DAYS)).arg_true()
        if len(far):
            cells = cells_of(series.clone().scatter(far, None))
            for row in far:
                cells[row] = ValueError("a date outside the years 1 to 9999")
            return cells
    try:
        return series.to_list()
    except (ArithmeticError, ValueError, pl.exceptions.PanicException) as error:
        if len(series) == 1:
            return [ValueError(str(error))]
    half = len(series) // 2
    return cells_of(series[:half]) + cells_of(series[half:])


def _hashable(value: Any) -> Any:
    if isinstance(value, dict):
        return (("nested data",),)
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def main() -> None:
    request = json.loads(sys.argv[1])
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has the cap
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (request["seconds"], request["seconds"]))
        resource.setrlimit(resource.RLIMIT_DATA, (request["memory"], request["memory"]))

    def send(message: Message) -> None:
        pickle.dump(message, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    try:
        for message in (_parquet if request["parquet"] else _workbook)(request):
            send(message)
        send(("end", None))
    except MemoryError:
        raise
    except Exception as error:
        send(("error", str(error)))


if __name__ == "__main__":
    main()
