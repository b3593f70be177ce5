"""Data frames of pandas, Polars, Arrow and whatever else narwhals knows."""

from typing import Any

import narwhals as nw
import polars as pl
from narwhals.dependencies import is_pandas_like_dataframe

from rss.errors import InputError, UsageError
from rss.io import limits
from rss.io.checks.cells import text_of
from rss.io.formats.grid import HEAD_ROWS, TYPED, Block, Grid, Place, python_cell
from rss.io.formats.workbook_process import cells_of
from rss.io.notes import Notes
from rss.io.rows import packed
from rss.wording import quoted


def read_frame(data: Any, label: str, notes: Notes) -> Grid:
    """Only the columns in use are converted, so the others may hold anything."""
    headers, frame = _opened(data, label)
    limits.check_shape(label, len(frame), 1)

    def columns(positions: list[int]) -> list[pl.Series]:
        found = [frame.get_column(frame.columns[position]) for position in positions]
        for position, series in zip(positions, found, strict=True):
            digits = {"Float32": 24, "Float64": 53}.get(str(series.dtype))
            if digits and (series.drop_nulls().abs().is_between(2.0**digits, 1e30)).any():
                notes.warn(
                    f"{label}: {quoted(headers[position])} holds numbers too long for its floats. "
                    "If they are ids, different ones may have merged: read that column as text."
                )
        return list(map(_packed, found))

    head = [
        [cell if isinstance(cell, str | int | float) else None for cell in row]
        for row in zip(*map(_cells, frame.head(HEAD_ROWS).iter_columns()), strict=True)
    ]
    chunk = (Block(len(headers), columns, head), range(1, len(frame) + 1))
    return Grid(Place(label, "row"), iter([chunk]), headers)


def _opened(data: Any, label: str) -> tuple[list[str], nw.DataFrame[Any]]:
    headers = None
    if is_pandas_like_dataframe(data):  # its headers may repeat, and need not be text
        named = [name for name in data.index.names if name is not None and name not in data.columns]
        data = data.reset_index(named) if named else data
        headers = list(map(_header, data.columns))
        data = data.set_axis(list(map(str, range(len(headers)))), axis=1)
    try:
        frame = nw.from_native(data, pass_through=True, allow_series=True)
        if isinstance(frame, nw.LazyFrame):
            frame = frame.collect()
        elif not isinstance(frame, nw.DataFrame | nw.Series) and hasattr(
            data, "__arrow_c_stream__"
        ):
            frame = nw.from_native(pl.DataFrame(data))
    except Exception as error:  # a lazy frame runs its user's query, in any library
        cause = " ".join(str(error).split())[:300]
        raise InputError(f"{label} cannot be read ({cause}). Mend the frame first.") from error
    if not isinstance(frame, nw.DataFrame):
        raise UsageError(
            f"A source is a path, a URL, a data frame or a graph, not a {type(data).__name__}."
        )
    return frame.columns if headers is None else headers, frame


def _header(name: Any) -> str:
    """The levels of a header, such as ("Net value", "sum"), are joined."""
    levels = name if isinstance(name, tuple) else (name,)
    return " ".join(text_of(python_cell(level)) for level in levels).strip()


def _cells(series: nw.Series[Any]) -> list[Any]:
    return cells_of(series.to_native() if series.implementation.is_polars() else series)


def _packed(series: nw.Series[Any]) -> pl.Series:
    native = series.to_native()
    if isinstance(native, pl.Series) and native.dtype in (pl.String, pl.Categorical, pl.Enum):
        texts = native.cast(pl.String)
        if not texts.str.starts_with(TYPED).any():
            return texts.clone()
    cells = [cell if type(cell) is str else python_cell(cell) for cell in _cells(series)]
    if series.dtype == nw.Float32:  # its shortest text is what was meant: 0.1, not 0.10000000149
        cells = pl.Series(cells, dtype=pl.Float32).cast(pl.String).cast(pl.Float64).to_list()
    return packed(cells)
