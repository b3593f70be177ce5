"""Write and read the file that holds a backup.

It is lines of JSON, packed with gzip unless its name ends in .json or .jsonl:

    {"rss_backup":1,"network":"default","made":"...","record":{...}}      a `BackupHeader`
    {"block":"nodes","labels":["Supplier"],"rows":[{"id":"a"},...]}       any `NodeBlock`s
    {"block":"edges","type":"SUPPLIES","rows":[[0,7,{}],...]}             any `EdgeBlock`s
    {"block":"end","sha256":"..."}                                        an `EndBlock`

Nodes are numbered from 0 in the order of the file, and an edge names its ends by those numbers.
rss/graph/backup moves the blocks to and from Neo4j. This module imports nothing heavy, so a file
can be checked without a database.
"""

import codecs
import gzip
import hashlib
import io
import os
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO, Annotated, TypedDict

import msgspec

from rss.byte_order import wide_encoding
from rss.errors import InputError, UsageError
from rss.messages import backups as messages

FORMAT = 1
_BACKUP_START = '{"rss_backup":'
_START_BYTES = 64  # enough for that text and a byte-order mark, in any encoding
_GZIP_START = b"\x1f\x8b"
_GZIP_WINDOW = 31  # tells zlib to expect a gzip header
_GZIP_LEVEL = 3
_PLAIN_SUFFIXES = (".json", ".jsonl")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
_USUAL_LINE = 2**22  # bytes; a longer block is split
_LONGEST_LINE = 2**28  # bytes; a reader gives up on a longer one
# A decoded value takes up to 25 times the bytes of its text. No usual line has room for this many.
_MOST_VALUES_IN_A_LINE = 2**23
# At our gzip level even one repeated byte packs only 230-fold, so `write` stays below this.
_PACKING_RATIO = 250
_ANY_RATIO_BYTES = 2**25  # content up to this size is harmless, however tightly it was packed
_QUOTED_CHARACTERS = 200  # of a library's error

LabelOrType = Annotated[str, msgspec.Meta(pattern=r"\A[^\x00]+\Z")]
NodeNumber = Annotated[int, msgspec.Meta(ge=0)]
Properties = dict[str, object]


class _FormatLine(msgspec.Struct):
    """The part of the first line that every format has, also a later one."""

    rss_backup: int


class BackupHeader(_FormatLine):
    """The first line: the network's name, when it was saved, and its RssNetwork node."""

    network: str
    made: datetime
    record: Properties


class NodeBlock(msgspec.Struct, tag="nodes", tag_field="block"):
    """Nodes that have the same labels. Each row holds the properties of one."""

    labels: list[LabelOrType]
    rows: list[Properties]


class EdgeBlock(msgspec.Struct, tag="edges", tag_field="block"):
    """Relationships of one type. Each row holds the start, the end and the properties of one."""

    type: LabelOrType
    rows: list[tuple[NodeNumber, NodeNumber, Properties]]


class EndBlock(msgspec.Struct, tag="end", tag_field="block"):
    """The last line, with the checksum of all lines before it."""

    sha256: str


Block = NodeBlock | EdgeBlock
_BLOCK_DECODER = msgspec.json.Decoder(NodeBlock | EdgeBlock | EndBlock)


class BackupSummary(TypedDict):
    """What a backup holds, under the keys that the JSON of an export and of a load has."""

    network: str
    made: str
    format: int
    incomplete: bool
    manufacturers: int
    products: int
    suppliers: int
    merged_suppliers: int
    events: int  # named ones
    plans: int
    log_entries: int
    supply_edges: int
    nodes: int
    edges: int


class BackupCounter:
    """Counts the nodes and edges of the blocks that it is shown."""

    def __init__(self) -> None:
        """Start at zero."""
        self.nodes = 0
        self.edges = 0
        self._nodes_by_label: Counter[str] = Counter()
        self._edges_by_type: Counter[str] = Counter()

    def add(self, block: Block) -> None:
        """Count the rows of one more block."""
        if isinstance(block, NodeBlock):
            self.nodes += len(block.rows)
            for label in set(block.labels):
                self._nodes_by_label[label] += len(block.rows)
        else:
            self.edges += len(block.rows)
            self._edges_by_type[block.type] += len(block.rows)

    def summary(self, header: BackupHeader) -> BackupSummary:
        """Return the counts so far, with what the backup's header says."""
        return BackupSummary(
            network=header.network,
            made=header.made.isoformat(),
            format=header.rss_backup,
            incomplete="unfinished" in header.record,
            manufacturers=self._nodes_by_label["Manufacturer"],
            products=self._nodes_by_label["Product"],
            suppliers=self._nodes_by_label["Supplier"],
            merged_suppliers=self._nodes_by_label["MergedSupplier"],
            events=self._nodes_by_label["RssDisruption"],
            plans=self._nodes_by_label["RecoveryPlan"],
            log_entries=self._nodes_by_label["RssEvent"],
            supply_edges=self._edges_by_type["SUPPLIES"],
            nodes=self.nodes,
            edges=self.edges,
        )


def checked_name(path: str | os.PathLike[str]) -> None:
    """Raise UsageError if the name for a new backup is that of a table, such as "supply.csv"."""
    name = Path(path).name
    suffix = Path(name.lower().removesuffix(".gz")).suffix
    if suffix in _TABLE_SUFFIXES:
        raise UsageError(messages.backup_named_like_a_table(name))


def write(path: Path, header: BackupHeader, blocks: Iterable[Block]) -> None:
    """Write a backup. The blocks must bring all nodes before the first edge."""
    checksum = hashlib.sha256()
    with ExitStack() as open_files:
        file: IO[bytes] | gzip.GzipFile = open_files.enter_context(path.open("wb"))
        if path.suffix.lower() not in _PLAIN_SUFFIXES:
            file = open_files.enter_context(gzip.GzipFile("", "wb", _GZIP_LEVEL, file))
        for line in _lines(header, blocks):
            checksum.update(line)
            file.write(line)
        file.write(_line(EndBlock(checksum.hexdigest())))


def _lines(header: BackupHeader, blocks: Iterable[Block]) -> Iterator[bytes]:
    """Yield all lines of a backup but the last."""
    yield _line(header)
    for block in blocks:
        yield from _block_lines(block)


def _block_lines(block: Block) -> Iterator[bytes]:
    """Yield a block as one line, or as several blocks if that line would be too long."""
    line = _line(block)
    if len(line) <= _USUAL_LINE or len(block.rows) <= 1:
        yield line
        return
    middle = len(block.rows) // 2
    yield from _block_lines(msgspec.structs.replace(block, rows=block.rows[:middle]))
    yield from _block_lines(msgspec.structs.replace(block, rows=block.rows[middle:]))


def _line(part: msgspec.Struct) -> bytes:
    """Encode a header or a block as one line of JSON."""
    return msgspec.json.encode(part) + b"\n"


def is_backup(path: str | os.PathLike[str]) -> bool:
    """Tell by its first bytes whether a file is a backup.

    A pipe never counts as one, because looking would use it up.
    """
    try:
        file = Path(path).expanduser()
        if not file.is_file():
            return False
        start = _first_bytes(file)
    except (OSError, ValueError, RuntimeError, zlib.error):
        return False
    text = start.decode(_marked_encoding(start) or "utf-8", errors="replace")
    return text.startswith(_BACKUP_START)


def _first_bytes(path: Path) -> bytes:
    """Return the start of a file's content, unpacked if the file is packed."""
    with path.open("rb") as stream:
        start = stream.read(1024)
    if start.startswith(_GZIP_START):
        return zlib.decompressobj(_GZIP_WINDOW).decompress(start, _START_BYTES)
    return start[:_START_BYTES]


def _marked_encoding(start: bytes) -> str | None:
    """Return the encoding that a byte-order mark names, or None if the content has no mark."""
    if start.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    return wide_encoding(start)


class BackupReader:
    """Goes through an open backup, as often as needed, and checks it on the way.

    Attributes:
        path: What errors call the file.
        header: Its first line.
        sha256: Its checksum, once `blocks` has reached the end. Until then it is empty.
    """

    def __init__(self, file: IO[bytes] | IO[str] | gzip.GzipFile, path: str, size: int) -> None:
        """Read the header, and refuse a backup in a newer format. `size` is that on the disk."""
        self.path = path
        self.sha256 = ""
        self._file = file
        self._most_bytes = max(_ANY_RATIO_BYTES, _PACKING_RATIO * size)
        self._bytes_read = 0
        self._line_number = 0
        with self._reporting_damage():
            first_line = self._next_line()
            version = msgspec.json.decode(first_line, type=_FormatLine).rss_backup
            if version > FORMAT:
                raise InputError(messages.backup_format_too_new(path, version, FORMAT))
            self.header = msgspec.json.decode(first_line, type=BackupHeader)

    def blocks(self) -> Iterator[Block]:
        """Yield the blocks from the start. The file is known to be whole only once this has ended.

        Raises:
            InputError: The file is damaged, or has changed since an earlier pass.
        """
        node_count = 0
        has_seen_edges = False
        with self._reporting_damage():
            self._file.seek(0)
            self._bytes_read = 0
            self._line_number = 0
            checksum = hashlib.sha256(self._next_line())
            while True:
                line = self._next_line()
                block = _BLOCK_DECODER.decode(line)
                if isinstance(block, EndBlock):
                    self._check_end(block, checksum.hexdigest())
                    return
                checksum.update(line)
                if isinstance(block, EdgeBlock):
                    self._check_edges(block, node_count)
                    has_seen_edges = True
                elif has_seen_edges:
                    raise self.damaged(messages.backup_nodes_after_edges())
                else:
                    node_count += len(block.rows)
                yield block

    def damaged(self, cause: str, line: int | None = None) -> InputError:
        """Return the error for damage at a line, by default the one that was read last."""
        return InputError(messages.backup_damaged(self.path, line or self._line_number, cause))

    def _next_line(self) -> bytes:
        """Read a line as it was written, or raise EOFError if it does not end.

        Raises:
            InputError: Reading on, or decoding the line, might exhaust the memory.
        """
        self._line_number += 1
        bytes_left = self._most_bytes - self._bytes_read
        read = self._file.readline(min(_LONGEST_LINE, bytes_left) + 1)
        line = read.encode() if isinstance(read, str) else read
        self._bytes_read += len(line)
        if self._bytes_read > self._most_bytes:
            raise InputError(messages.backup_packed_too_tightly(self.path, _PACKING_RATIO))
        if len(line) > _LONGEST_LINE or _has_too_many_values(line):
            raise self.damaged(messages.backup_line_too_long())
        if not line.endswith(b"\n"):
            raise EOFError
        # A copy in text mode may have put a carriage return before each line feed.
        return line.removesuffix(b"\n").removesuffix(b"\r") + b"\n"

    def _check_edges(self, block: EdgeBlock, node_count: int) -> None:
        """Check that both ends of each edge are among the file's nodes."""
        if any(start >= node_count or end >= node_count for start, end, _ in block.rows):
            raise self.damaged(messages.backup_edge_without_node())

    def _check_end(self, end: EndBlock, computed_sha256: str) -> None:
        """Check the checksum and that nothing follows it, and then remember it."""
        has_changed = self.sha256 not in ("", end.sha256)  # since an earlier pass
        if has_changed or end.sha256 != computed_sha256:
            raise self.damaged(messages.backup_checksum_wrong())
        if self._file.read(16).strip():
            raise self.damaged(messages.backup_goes_on_after_end())
        self.sha256 = end.sha256

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        """Turn what gzip and the JSON decoder raise inside the block into an InputError."""
        try:
            yield
        except EOFError:
            raise self.damaged(messages.backup_cut_off()) from None
        except (msgspec.DecodeError, UnicodeError, RecursionError, zlib.error, OSError) as error:
            cause = str(error)[:_QUOTED_CHARACTERS].rstrip(".")
            raise self.damaged(cause) from None


def _has_too_many_values(line: bytes) -> bool:
    """Tell without decoding it whether a line of JSON may hold more values than the limit.

    Each value follows a comma or an opening bracket.
    """
    if len(line) <= _MOST_VALUES_IN_A_LINE:
        return False
    return line.count(b",") + line.count(b"[") + line.count(b"{") > _MOST_VALUES_IN_A_LINE


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[BackupReader]:
    """Open a backup, packed or not, or raise InputError if the file is none."""
    if not is_backup(path):
        raise InputError(messages.backup_file_not_found(str(path)))
    source = Path(path).expanduser()
    encoding = _marked_encoding(_first_bytes(source))
    with source.open("rb") as raw:
        size = os.fstat(raw.fileno()).st_size
        is_packed = raw.peek().startswith(_GZIP_START)
        file = gzip.GzipFile(fileobj=raw) if is_packed else raw
        if encoding is None:
            yield BackupReader(file, os.fspath(path), size)
        else:
            with io.TextIOWrapper(file, encoding, newline="\n") as text:
                yield BackupReader(text, os.fspath(path), size)


def describe(path: str | os.PathLike[str]) -> BackupSummary:
    """Read a backup to its end, and return what it holds."""
    counter = BackupCounter()
    with opened(path) as reader:
        for block in reader.blocks():
            counter.add(block)
        return counter.summary(reader.header)
