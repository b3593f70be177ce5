"""Reading the data frames of pandas, Polars, Arrow and whatever else narwhals knows.

Only the columns in use are converted, so the others may hold anything.
"""

from collections.abc import Iterator
from typing import Any

import narwhals as nw
import polars as pl
from narwhals.dependencies import is_pandas_like_dataframe

from rss.errors import InputError, UsageError
from rss.io import limits
from rss.io.cells.text import text_of
from rss.io.findings import Finding, Remark
from rss.io.formats.grid import HEAD_ROWS, TYPED, Block, Grid, Place, Row, RowChunk, python_cell
from rss.io.formats.workbook_process import python_values
from rss.io.rows import packed
from rss.messages import file_formats as messages

NativeFrame = Any  # a frame of any library, none of which need be installed
_AnyFrame = nw.DataFrame[NativeFrame]
_AnySeries = nw.Series[NativeFrame]

# From these numbers on, a float cannot tell neighbouring whole numbers apart.
_FIRST_INEXACT = {"Float32": 2.0**24, "Float64": 2.0**53}
_LARGEST_LIKELY_ID = 1e30
_CAUSE_CHARACTERS = 300


def read_frame(data: NativeFrame, label: str) -> Grid:
    """Return a data frame's grid. A lazy frame is computed."""
    if is_pandas_like_dataframe(data):
        data = _with_index_as_columns(data)
        headers = [_header_text(name) for name in data.columns]
        # Its headers may repeat and need not be text, and narwhals allows neither.
        numbered = data.set_axis([str(position) for position in range(len(headers))], axis=1)
        frame = _as_narwhals(numbered, label)
    else:
        frame = _as_narwhals(data, label)
        headers = frame.columns
    limits.check_shape(label, len(frame), 1)
    return Grid(Place(label, "row"), _chunks(frame, headers, label), headers)


def _with_index_as_columns(data: NativeFrame) -> NativeFrame:
    """Turn the named levels of a pandas index, such as `groupby` leaves, into columns."""
    levels = [name for name in data.index.names if name is not None and name not in data.columns]
    return data.reset_index(levels) if levels else data


def _header_text(name: object) -> str:
    """Write a pandas header as text. The levels of one, such as ("Net", "sum"), are joined."""
    levels = name if isinstance(name, tuple) else (name,)
    return " ".join(text_of(python_cell(level)) for level in levels).strip()


def _as_narwhals(data: NativeFrame, label: str) -> _AnyFrame:
    """Wrap a frame of any library, and refuse what is none."""
    try:
        frame = nw.from_native(data, pass_through=True, allow_series=True)
        is_known = isinstance(frame, nw.DataFrame | nw.Series)
        if isinstance(frame, nw.LazyFrame):
            frame = frame.collect()
        elif not is_known and hasattr(data, "__arrow_c_stream__"):  # Arrow's protocol for tables
            frame = nw.from_native(pl.DataFrame(data))
    except Exception as error:  # a lazy frame runs its user's query, in any library
        cause = " ".join(str(error).split())[:_CAUSE_CHARACTERS]
        raise InputError(messages.frame_unreadable(label, cause)) from error
    if not isinstance(frame, nw.DataFrame):
        raise UsageError(messages.object_is_no_source(type(data).__name__))
    return frame


def _chunks(frame: _AnyFrame, headers: list[str], label: str) -> Iterator[RowChunk | Finding]:
    """Yield the frame as one block. Then check the columns that were taken from it."""
    taken: dict[int, _AnySeries] = {}

    def columns(positions: list[int]) -> list[pl.Series]:
        """Return the packed cells of some columns, and remember which."""
        for position in positions:
            taken[position] = frame.get_column(frame.columns[position])
        return [_packed_column(taken[position]) for position in positions]

    block = Block(len(headers), columns, _first_rows(frame))
    yield RowChunk(block, range(1, len(frame) + 1))
    for position, column in taken.items():
        if _has_inexact_ids(column):
            yield Remark(messages.floats_too_short_for_ids(label, headers[position]))


def _first_rows(frame: _AnyFrame) -> list[Row]:
    """Return the texts and numbers of the first rows, with None for any other value."""
    columns = [_values(column) for column in frame.head(HEAD_ROWS).iter_columns()]
    rows: list[Row] = []
    for row in zip(*columns, strict=True):
        rows.append([cell if isinstance(cell, str | int | float) else None for cell in row])
    return rows


def _has_inexact_ids(column: _AnySeries) -> bool:
    """Tell whether a column of floats holds numbers so long that their last digits are lost."""
    first_inexact = _FIRST_INEXACT.get(str(column.dtype))
    if first_inexact is None:
        return False
    sizes = column.drop_nulls().abs()
    return bool(sizes.is_between(first_inexact, _LARGEST_LIKELY_ID).any())


def _values(column: _AnySeries) -> list[object]:
    """Return a column's values as Python objects."""
    if column.implementation.is_polars():
        return python_values(column.to_native())
    return python_values(column)


def _packed_column(column: _AnySeries) -> pl.Series:
    """Return a column's cells, packed. Polars's own texts need not pass through Python."""
    native = column.to_native()
    if isinstance(native, pl.Series) and native.dtype in (pl.String, pl.Categorical, pl.Enum):
        texts = native.cast(pl.String)
        if not texts.str.starts_with(TYPED).any():
            return texts.clone()
    cells = [cell if type(cell) is str else python_cell(cell) for cell in _values(column)]
    if column.dtype == nw.Float32:  # its shortest text is what was meant: 0.1, not 0.10000000149
        cells = pl.Series(cells, dtype=pl.Float32).cast(pl.String).cast(pl.Float64).to_list()
    return packed(cells)
