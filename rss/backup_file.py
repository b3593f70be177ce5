"""The backup file: lines of JSON, packed with gzip unless its name ends in .json or .jsonl.

A `Header`, then blocks of `Nodes`, then blocks of `Edges`, then an `End`. Nodes are numbered from 0
in the order of the file. This module is light, so a file can be checked without a database.
"""

import gzip
import hashlib
import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from datetime import datetime
from pathlib import Path
from typing import IO, Annotated, Any

import msgspec

from rss.errors import InputError, UsageError

FORMAT = 1
_START = b'{"rss_backup":'
_GZIP = b"\x1f\x8b"
_TABLES = (".csv", ".tsv", ".xlsx", ".parquet")
_USUAL_LINE = 2**22  # bytes; a longer block is split
_LONGEST_LINE = 2**28

Name = Annotated[str, msgspec.Meta(pattern=r"\A[^\x00]+\Z")]
Number = Annotated[int, msgspec.Meta(ge=0)]
Properties = dict[str, Any]


class _Version(msgspec.Struct):
    rss_backup: int


class Header(_Version):
    network: str
    made: datetime
    record: Properties  # of the network's RssNetwork node


class Nodes(msgspec.Struct, tag="nodes", tag_field="block"):
    labels: list[Name]
    rows: list[Properties]


class Edges(msgspec.Struct, tag="edges", tag_field="block"):
    type: Name
    rows: list[tuple[Number, Number, Properties]]  # start, end, properties


class End(msgspec.Struct, tag="end", tag_field="block"):
    sha256: str  # of all lines before this one


_BLOCK = msgspec.json.Decoder(Nodes | Edges | End)


def checked_name(path: str | os.PathLike[str]) -> None:
    if Path(Path(path).name.lower().removesuffix(".gz")).suffix in _TABLES:
        raise UsageError(
            f"A backup is no table, so {Path(path).name!r} would be a misleading name. Give one "
            "such as network.rss."
        )


def is_backup(path: str | os.PathLike[str]) -> bool:
    """By its first bytes. A pipe is never one: looking would use it up."""
    with suppress(OSError, ValueError, RuntimeError, zlib.error):
        if (path := Path(path).expanduser()).is_file():
            with path.open("rb") as file:
                start = file.read(1024)
            if start.startswith(_GZIP):
                start = zlib.decompressobj(wbits=31).decompress(start, len(_START))
            return start.startswith(_START)
    return False


def write(path: Path, header: Header, blocks: Iterable[Nodes | Edges]) -> None:
    hashed, is_plain = hashlib.sha256(), path.suffix.lower() in (".json", ".jsonl")
    with (
        path.open("wb") as raw,
        nullcontext(raw) if is_plain else gzip.GzipFile("", "wb", 3, raw) as file,
    ):

        def put(part: Header | Nodes | Edges) -> None:
            line = msgspec.json.encode(part) + b"\n"
            if len(line) > _USUAL_LINE and not isinstance(part, Header) and len(part.rows) > 1:
                middle = len(part.rows) // 2
                put(msgspec.structs.replace(part, rows=part.rows[:middle]))
                put(msgspec.structs.replace(part, rows=part.rows[middle:]))
            else:
                hashed.update(line)
                file.write(line)

        put(header)
        for block in blocks:
            put(block)
        file.write(msgspec.json.encode(End(hashed.hexdigest())) + b"\n")


class Reader:
    """Goes through an open file, as often as needed. `line` and `sha256` follow the reading."""

    def __init__(self, file: IO[bytes] | gzip.GzipFile, label: str) -> None:
        self._file, self.label = file, label
        self.line, self.sha256 = 1, ""
        with self._faults():
            first = file.readline(_LONGEST_LINE)
            if (version := msgspec.json.decode(first, type=_Version).rss_backup) > FORMAT:
                raise InputError(
                    f"{label} is a backup in format {version}, which is newer than this rss knows "
                    f"({FORMAT}). Upgrade rss; nothing was changed."
                )
            self.header = msgspec.json.decode(first, type=Header)

    def blocks(self) -> Iterator[Nodes | Edges]:
        """The file is known to be whole only once this has ended."""
        self.line, nodes, has_edges = 1, 0, False
        with self._faults():
            self._file.seek(0)
            hashed = hashlib.sha256(self._next_line())
            while True:
                self.line += 1
                block = _BLOCK.decode(line := self._next_line())
                if isinstance(block, End):
                    break
                hashed.update(line)
                if isinstance(block, Nodes):
                    if has_edges:
                        raise self.damaged("nodes come after edges")
                    nodes += len(block.rows)
                elif any(start >= nodes or end >= nodes for start, end, _ in block.rows):
                    raise self.damaged("an edge leads to no node")
                has_edges = isinstance(block, Edges)
                yield block
            if block.sha256 != (self.sha256 or block.sha256) or block.sha256 != hashed.hexdigest():
                raise self.damaged("its checksum does not fit what comes before")
            if self._file.read(16).strip():
                raise self.damaged("something follows its end")
            self.sha256 = block.sha256

    def _next_line(self) -> bytes:
        line = self._file.readline(_LONGEST_LINE)
        if not line.endswith(b"\n"):
            raise EOFError
        return line.removesuffix(b"\n").removesuffix(b"\r") + b"\n"  # as a copy in text mode ends

    def damaged(self, cause: str) -> InputError:
        return InputError(
            f"The backup {self.label} is damaged at line {self.line}: {cause}. Copy it again, or "
            "take another backup."
        )

    @contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except EOFError:
            raise self.damaged("it is cut off") from None
        except (msgspec.DecodeError, UnicodeError, RecursionError, zlib.error, OSError) as error:
            raise self.damaged(str(error)[:200].rstrip(".")) from None


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[Reader]:
    if not is_backup(path):
        raise InputError(f"{path} is no file that holds a backup of rss. Check the path.")
    with Path(path).expanduser().open("rb") as raw:
        is_packed = raw.peek().startswith(_GZIP)
        yield Reader(gzip.GzipFile(fileobj=raw) if is_packed else raw, os.fspath(path))


class Contents:
    """Counts what passes, under the keys of a backup's result."""

    _KEYS = (
        ("manufacturers", "Manufacturer"),
        ("products", "Product"),
        ("suppliers", "Supplier"),
        ("merged_suppliers", "MergedSupplier"),
        ("plans", "RecoveryPlan"),
        ("log_entries", "RssEvent"),
    )

    def __init__(self, header: Header) -> None:
        self._header = header
        self.counts = dict.fromkeys([*dict(self._KEYS), "supply_edges", "nodes", "edges"], 0)

    def add(self, block: Nodes | Edges) -> None:
        if isinstance(block, Nodes):
            keys = ["nodes", *(key for key, label in self._KEYS if label in block.labels)]
        else:
            keys = ["edges", *["supply_edges"] * (block.type == "SUPPLIES")]
        for key in keys:
            self.counts[key] += len(block.rows)

    def to_dict(self) -> dict[str, Any]:
        header = self._header
        about = {
            "network": header.network,
            "made": header.made.isoformat(),
            "format": header.rss_backup,
        }
        return about | {"incomplete": "unfinished" in header.record} | self.counts


def describe(path: str | os.PathLike[str]) -> dict[str, Any]:
    """What a whole backup holds."""
    with opened(path) as reader:
        contents = Contents(reader.header)
        for block in reader.blocks():
            contents.add(block)
    return contents.to_dict()
