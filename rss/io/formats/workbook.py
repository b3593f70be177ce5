"""Reading workbooks (xlsx, xlsb, xls, ods) and Parquet files.

Their readers are native code that ends the whole process when a damaged or crafted file asks for
too much memory: two cells in opposite corners of a sheet are enough. So they run in a child
process whose memory is capped in proportion to the file. This module starts that process and turns
its replies into grids. `workbook_process.py` is the child's side, and describes the replies.
"""

import os
import pickle
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from rss.errors import InputError
from rss.io import limits
from rss.io.formats import workbook_process as child
from rss.io.formats.archive import WORKBOOK_PARTS
from rss.io.formats.grid import CHUNK_ROWS, Grid, Place, RowChunk
from rss.messages import file_formats as messages

_BASE_MEMORY = 2**30
_MEMORY_PER_BYTE = 30
_BASE_SECONDS = 60  # of processor time, and one more for each megabyte
_PARQUET_SECONDS = 1_800  # its size says little of its rows
_CAUSE_CHARACTERS = 200


def opened_workbook(path: Path, label: str) -> AbstractContextManager["ChildReader"]:
    """Open a workbook for a `with` block. Ask for `sheet_visibility`, and then `sheet_grids`."""
    size = _unpacked_size(path, label)
    task = child.ReadingTask(
        path=str(path.resolve()),
        is_parquet=False,
        memory_bytes=_BASE_MEMORY + _MEMORY_PER_BYTE * size,
        processor_seconds=_BASE_SECONDS + size // 2**20,
        chunk_rows=CHUNK_ROWS,
    )
    return _started(task, label)


def read_parquet(path: Path, label: str) -> Iterator[Grid]:
    """Yield the one grid of a Parquet file."""
    size = path.stat().st_size
    limits.check_size(label, size, limits.STREAMED_BYTES)
    task = child.ReadingTask(
        path=str(path.resolve()),
        is_parquet=True,
        memory_bytes=2 * _BASE_MEMORY + _MEMORY_PER_BYTE * size,
        processor_seconds=_PARQUET_SECONDS,
        chunk_rows=CHUNK_ROWS,
    )
    with _started(task, label) as reader:
        yield from reader.grids()


def _unpacked_size(path: Path, label: str) -> int:
    """Return the bytes of a workbook's content, and refuse one that has too many."""
    packed_size = path.stat().st_size
    with path.open("rb") as file:
        is_zipped = file.read(2) == b"PK"
    size = _size_of_parts(path, label) if is_zipped else packed_size
    limits.check_size(label, size, limits.WHOLE_BYTES, packed_size)
    return size


def _size_of_parts(path: Path, label: str) -> int:
    """Add up the unpacked sizes of the files in a zipped workbook."""
    try:
        with zipfile.ZipFile(path) as archive:
            parts = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise InputError(messages.workbook_cut_short(label)) from None
    if not any(part.filename.lower().endswith(WORKBOOK_PARTS) for part in parts):
        raise InputError(messages.zip_is_no_workbook(label))
    return sum(part.file_size for part in parts)


class ChildReader:
    """The parent's end of the talk with the child process."""

    def __init__(self, process: "subprocess.Popen[bytes]", label: str) -> None:
        """Take a process whose input and output are pipes, and the label of the file."""
        assert process.stdin and process.stdout
        self._requests = process.stdin
        self._replies = process.stdout
        self._label = label
        self._last_reply: child.ChildReply | None = None

    def send(self, request: child.ReadingTask | list[str]) -> None:
        """Send the child its task, or the names of the sheets to read."""
        with suppress(BrokenPipeError):  # if the child has ended, the next reply shows it
            pickle.dump(request, self._requests)
            self._requests.flush()

    def sheet_visibility(self) -> dict[str, bool]:
        """Wait for the names of a workbook's sheets, each with whether it is visible."""
        sheets = self._receive()
        assert isinstance(sheets, child.SheetList)
        return sheets.visible

    def sheet_grids(self, names: list[str]) -> Iterator[Grid]:
        """Have the child read these sheets, and yield a grid for each."""
        self.send(names)
        yield from self.grids()

    def grids(self) -> Iterator[Grid]:
        """Yield a grid for each table that the child announces."""
        self._receive()
        while isinstance(self._last_reply, child.TableStart):
            sheet = self._last_reply.sheet
            label = f"{self._label} [{sheet}]" if sheet else self._label
            grid = Grid(Place(label, "row"), iter(()), self._last_reply.headers, sheet=sheet)
            chunks = self._chunks(grid)
            grid.chunks = chunks
            yield grid
            # The next table starts only after the rows that the caller left unread.
            for _ in chunks:
                pass

    def _chunks(self, grid: Grid) -> Iterator[RowChunk]:
        """Yield the rows of the current table, and note on its grid what else comes with them."""
        while True:
            reply = self._receive()
            if isinstance(reply, child.TableShape):
                limits.check_shape(grid.place.label, reply.rows, reply.columns)
            elif isinstance(reply, child.SheetExtras):
                grid.currencies |= reply.currencies
                grid.error_rows += reply.error_rows
                grid.hidden_rows |= reply.hidden_rows
                grid.struck_cells |= reply.struck_cells
            elif isinstance(reply, child.RowBatch):
                yield RowChunk(reply.rows, reply.numbers)
            else:
                return

    def _receive(self) -> child.ChildReply:
        """Wait for the next reply. Raise InputError if the child has failed or died."""
        try:
            reply: child.ChildReply = pickle.load(self._replies)
        except (EOFError, pickle.UnpicklingError):
            raise InputError(messages.workbook_reader_died(self._label)) from None
        self._last_reply = reply
        if isinstance(reply, child.ReadFailure):
            cause = " ".join(reply.cause.split())[:_CAUSE_CHARACTERS]
            raise InputError(messages.workbook_unreadable(self._label, cause))
        return reply


@contextmanager
def _started(task: child.ReadingTask, label: str) -> Iterator[ChildReader]:
    """Run a child process on a task for the length of the block."""
    environment = dict(os.environ)
    # rss may have been found through a working folder that has changed since.
    folder_of_rss = Path(__file__).parents[3]
    environment["PYTHONPATH"] = os.pathsep.join([*sys.path, str(folder_of_rss)])
    # Each thread's stack counts against the cap, so their number must not grow with the cores.
    environment["POLARS_MAX_THREADS"] = "2"
    # With -m the module would be __main__, and its replies could not be unpickled here.
    program = f"from {child.__name__} import main; main()"
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", program],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
    )
    with suppress(BrokenPipeError), process:
        try:
            reader = ChildReader(process, label)
            reader.send(task)
            yield reader
        finally:
            process.kill()
