"""Workbooks (xlsx, xlsb, xls, ods) and Parquet.

Their readers are native code that ends the whole process when a damaged or crafted file asks for
too much memory: two cells in opposite corners of a sheet are enough. So they run in a child
process whose memory is capped in proportion to the file.
"""

import json
import os
import pickle
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rss.errors import InputError
from rss.io import limits
from rss.io.formats.archive import WORKBOOK_PARTS
from rss.io.formats.grid import CHUNK_ROWS, Chunk, Grid, Place

_BASE_MEMORY = 2**30
_MEMORY_PER_BYTE = 30
_BASE_SECONDS = 60  # of processor time, and one more for each megabyte
_PARQUET_SECONDS = 1_800  # its size says little of its rows
_STRAY_CELLS = "Delete any stray cells far from the table, or save it as CSV."

ChooseSheets = Callable[[dict[str, bool]], list[str]]  # name -> is it visible


def read_workbook(path: Path, label: str, choose: ChooseSheets) -> Iterator[Grid]:
    with _worker(path, label, _unpacked_size(path, label), parquet=False) as worker:
        yield from worker.grids(choose)


def read_parquet(path: Path, label: str) -> Iterator[Grid]:
    size = path.stat().st_size
    limits.check_size(label, size, limits.STREAMED_BYTES)
    with _worker(path, label, size, parquet=True) as worker:
        yield from worker.grids(None)


def _unpacked_size(path: Path, label: str) -> int:
    size = packed = path.stat().st_size
    with path.open("rb") as file:
        zipped = file.read(2) == b"PK"
    if zipped:
        try:
            with zipfile.ZipFile(path) as archive:
                parts = archive.infolist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
            raise InputError(f"{label} is damaged or cut short. Export it again.") from None
        if not any(part.filename.lower().endswith(WORKBOOK_PARTS) for part in parts):
            raise InputError(f"{label} is not a workbook. Save it as xlsx, CSV or a plain zip.")
        size = sum(part.file_size for part in parts)
    limits.check_size(label, size, limits.WHOLE_BYTES, packed)
    return size


@contextmanager
def _worker(path: Path, label: str, size: int, *, parquet: bool) -> Iterator["_Worker"]:
    request = {
        "path": str(path.resolve()),
        "parquet": parquet,
        "memory": _BASE_MEMORY * (2 if parquet else 1) + _MEMORY_PER_BYTE * size,
        "seconds": _PARQUET_SECONDS if parquet else _BASE_SECONDS + size // 2**20,
        "chunk_rows": CHUNK_ROWS,
    }
    script = Path(__file__).with_name("workbook_process.py")
    process = subprocess.Popen(
        [sys.executable, "-P", str(script), json.dumps(request)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # Each thread's stack counts against the cap, so their number must not grow with the cores.
        env=os.environ | {"POLARS_MAX_THREADS": "2", "PYTHONPATH": os.pathsep.join(sys.path)},
    )
    with suppress(BrokenPipeError), process:
        try:
            yield _Worker(process, label)
        finally:
            process.kill()


class _Worker:
    """The parent's end of the talk with workbook_process.py."""

    def __init__(self, process: "subprocess.Popen[bytes]", label: str) -> None:
        assert process.stdin and process.stdout
        self.requests, self.replies, self.label = process.stdin, process.stdout, label
        self.kind = ""
        self.content: Any = None

    def grids(self, choose: ChooseSheets | None) -> Iterator[Grid]:
        self._receive()
        if choose:
            with suppress(BrokenPipeError):  # its end shows in the next reply
                self.requests.write(json.dumps(choose(self.content)).encode() + b"\n")
                self.requests.flush()
        self._receive()
        while self.kind == "table":
            sheet, headers = self.content
            place = Place(f"{self.label} [{sheet}]" if sheet else self.label, "row")
            grid = Grid(place, iter(()), headers, sheet=sheet)
            grid.chunks = chunks = self._chunks(grid)
            yield grid
            for _ in chunks:  # what the caller left unread
                pass

    def _chunks(self, grid: Grid) -> Iterator[Chunk]:
        while self._receive() in ("shape", "currencies", "error_rows", "rows"):
            if self.kind == "shape":
                limits.check_shape(grid.place.label, *self.content)
            elif self.kind == "currencies":
                grid.currencies |= self.content
            elif self.kind == "error_rows":
                grid.error_rows += self.content
            else:
                yield self.content

    def _receive(self) -> str:
        try:
            self.kind, self.content = pickle.load(self.replies)
        except (EOFError, pickle.UnpicklingError):
            raise InputError(
                f"{self.label} is damaged, or needs more memory or time than the limit for a file "
                f"of its size. {_STRAY_CELLS}"
            ) from None
        if self.kind == "error":
            cause = " ".join(self.content.split())[:200]
            fix = _STRAY_CELLS if "limit" in cause else "Export it again, with no password."
            raise InputError(f"{self.label} cannot be read ({cause}). {fix}")
        return self.kind
