"""From what the user named to grids. A file's format is told by its content, not its name."""

import importlib
import os
import re
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from rss.arguments import argument, either
from rss.backup_file import is_backup
from rss.errors import InputError, UsageError
from rss.io import limits
from rss.io.detect.code_pages import CodePages
from rss.io.detect.encoding import decode
from rss.io.formats.archive import Unpacker, is_archive
from rss.io.formats.delimited import read_delimited
from rss.io.formats.framed import is_framed, read_framed
from rss.io.formats.graphs import is_graph, read_graph
from rss.io.formats.grid import Grid, HeaderScore
from rss.io.formats.html import is_markup, read_markup
from rss.io.formats.json import is_json, read_json
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.model.names import did_you_mean, fold
from rss.wording import quoted, some_quoted

_URL = re.compile(r"([a-z][\w+.:-]+)://", re.IGNORECASE)
_PACKERS = {b"\x1f\x8b": "gzip", b"BZh91AY&SY": "bz2", b"\xfd7zXZ\0": "lzma"}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
_TABLE_NAME = re.compile(r".*\.([ctp]sv|tab|txt|dat|xls[xmb]?|ods|parquet|pq|jsonl?|ndjson)", re.I)
_PROSE = re.compile(r"(read_?me|licen[cs]e|liesmich)(\.txt)?", re.I)


@dataclass(frozen=True)
class Source:
    """A file, a database URL, or a data frame or graph under a label."""

    address: str
    in_folder: bool = False
    data: Any = None
    copy: Path | None = None  # where its content is, if not at the address
    code_pages: CodePages | None = None  # shared with the files that came with it

    def __repr__(self) -> str:
        return "Source(a URL)" if self.is_url else f"Source({self.address!r})"

    @property
    def is_url(self) -> bool:
        return bool(_URL.match(self.address))

    @property
    def name(self) -> str:
        """The file's name without a suffix such as .gz."""
        path = Path("" if self.is_url else self.address)
        return path.stem if path.suffix.lower() in _PACKED_SUFFIXES else path.name

    @property
    def is_table(self) -> bool:
        """Whether it is worth opening: a folder may hold pictures and documents too."""
        is_packed_prose = self.copy and _PROSE.fullmatch(self.name)
        return not self.in_folder or bool(_TABLE_NAME.fullmatch(self.name) and not is_packed_prose)


def find_sources(given: Sequence[Any]) -> list[Source]:
    """The URLs and files meant, each once; a folder stands for what is directly in it."""
    found: dict[object, Source] = {}
    for number, item in enumerate(given, 1):
        if item is None or isinstance(item, bytes | int | list | tuple | dict):
            raise UsageError(
                f"A source is a path, a URL, a data frame or a graph, not a {type(item).__name__}. "
                "Give several as separate arguments."
            )
        if not isinstance(item, str | os.PathLike):
            noun = "graph" if is_graph(item) else "data frame"
            label = f"{noun} {number}" if len(given) > 1 else f"the {noun}"
            found.setdefault(id(item), Source(label, data=item))
            continue
        source = Source(os.fspath(item))
        if scheme := _URL.match(source.address):
            if scheme[1].lower() in ("http", "https", "ftp", "s3", "gs", "file"):
                raise UsageError(
                    f"{scheme[1]}:// is not read. Download the file and give its path."
                )
            found[source.address] = source
            continue
        path = Path(source.address).expanduser() if source.address[:2] == "~/" else Path(item)
        if not source.address or not path.exists():
            raise _not_found(path)
        if not path.is_dir():
            found[path.resolve()] = Source(str(path))
            continue
        members = [p for p in sorted(path.iterdir()) if not p.name.startswith((".", "~$"))]
        if not members:
            raise InputError(f"The folder {path} is empty. Check the path.")
        for member in members:
            found.setdefault(member.resolve(), Source(str(member), in_folder=True))
    if not found:
        raise UsageError("Give a file, a folder or a database URL to read.")
    return list(found.values())


def _not_found(path: Path) -> InputError:
    if re.search(r":.*@|(password|pwd)=", str(path), re.IGNORECASE):  # a mistyped URL
        return InputError("The source is neither a file nor a URL like postgresql://user@host/db.")
    beside = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
    return InputError(f"There is no file {path}{did_you_mean(path.name, beside)}. Check the path.")


@contextmanager
def opened(sources: list[Source]) -> Iterator[list[Source]]:
    """The sources with each zip archive replaced by its files, and each pipe by its content."""
    # Beside tables, an archive in a folder is mostly a copy of them, or of older ones.
    has_tables = {Path(s.address).parent for s in sources if s.in_folder and s.is_table}
    with ExitStack() as stack:
        found: list[Source] = []
        for source in sources:
            path = Path(source.address)
            is_zip = path.suffix.lower() == ".zip" and path.parent not in has_tables
            if source.is_url or source.data is not None or not (source.is_table or is_zip):
                found.append(source)
                continue
            if not path.is_file() or source.name.lower().endswith(".zip"):
                path = stack.enter_context(unpacked(source))
            if not is_archive(path):
                found.append(source if path == Path(source.address) else replace(source, copy=path))
                continue
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            members = list(_members(source, path, Unpacker(source.address, path, folder), stack))
            if not members:
                raise InputError(f"The archive {source.address} is empty. Fetch it again.")
            found += [replace(m, in_folder=source.in_folder or len(members) > 1) for m in members]
        files = [s for s in found if s.is_table and not s.is_url and s.data is None]
        shared = CodePages(lambda: _contents(files)) if len(files) > 1 else None
        yield [replace(source, code_pages=shared) for source in found]


def _members(
    archive: Source, path: Path, unpacker: Unpacker, stack: ExitStack, depth: int = 1
) -> Iterator[Source]:
    if depth > limits.ARCHIVE_DEPTH:
        raise limits.too_large(unpacker.label, f"{limits.ARCHIVE_DEPTH} archives within each other")
    for name, content in unpacker.members(path, archive.address):
        member = Source(f"{archive.address}/{name}", copy=content)
        plain = stack.enter_context(unpacked(member))
        unpacker.add(plain.stat().st_size * (plain != content))
        if is_archive(plain):
            yield from _members(member, plain, unpacker, stack, depth + 1)
        else:
            yield replace(member, copy=plain)


def _contents(files: list[Source]) -> Iterator[tuple[str, Path]]:
    for source in files:
        # A file that cannot be opened is reported when its own turn comes.
        with suppress(InputError), unpacked(source) as path:
            if not binary_format(path):
                yield source.address, path


def grids(source: Source, options: ReadOptions, score: HeaderScore, notes: Notes) -> Iterator[Grid]:
    """The tables of one source."""
    if source.data is not None:
        from rss.io.formats.frames import read_frame

        if is_graph(source.data):
            yield read_graph(source.data, source.address, options, notes)
        else:
            yield read_frame(source.data, source.address, notes)
        return
    if source.is_url:
        from rss.io.formats.sql import read_url

        yield from read_url(source.address, options)
        return
    with unpacked(source) as path:
        for grid in file_grids(path, source.address, options, score, notes, source.code_pages):
            grid.stem = Path(source.name).stem
            grid.incidental |= source.in_folder
            yield grid


@contextmanager
def unpacked(source: Source) -> Iterator[Path]:
    """A plain file with the source's content: pipes and packed files go to a temporary one."""
    path, label = source.copy or Path(source.address), source.address
    with ExitStack() as stack:

        def copy(file: BinaryIO, raw: BinaryIO | None = None) -> Path:
            target = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "content"
            with target.open("wb") as out:
                while block := file.read(2**20):
                    packed = raw.tell() if raw else None
                    limits.check_size(label, out.tell() + len(block), limits.STREAMED_BYTES, packed)
                    out.write(block)
            return target

        if path.is_char_device():
            raise InputError(f"{label} is a device, not a file. Give a file or a pipe.")
        try:
            if not path.is_file():
                with path.open("rb") as file:
                    path = copy(file)
            start = re.sub(rb"^BZh[1-8]", b"BZh9", _start(path))
        except OSError as error:
            raise InputError(f"{label} cannot be opened: {error.strerror}.") from None
        if packer := next((name for m, name in _PACKERS.items() if start.startswith(m)), None):
            module = importlib.import_module(packer)
            try:
                with path.open("rb") as raw, module.open(raw) as file:
                    path = copy(file, raw)
            except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
                raise InputError(f"{label} cannot be unpacked ({error}). Fetch it again.") from None
        if is_backup(path):
            how = either("'rss load FILE --network NAME'", "Graph.load_backup")
            raise InputError(
                f"{label} is a backup, which only a database can take. Bring it back with {how}, "
                "as a file of its own, and then work on that network."
            )
        yield path


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)


def binary_format(path: Path) -> str | None:
    start = _start(path)
    if start.startswith(_WORKBOOKS):
        return "workbook"
    if start.startswith(b"PAR1") and not start[4:5].isalnum():
        return "parquet"
    return "sqlite" if start == b"SQLite format 3\0" else None


def file_grids(
    path: Path,
    label: str,
    options: ReadOptions,
    score: HeaderScore,
    notes: Notes,
    code_pages: CodePages | None = None,
) -> Iterator[Grid]:
    kind = binary_format(path)
    if kind == "sqlite":
        from rss.io.formats.sql import read_sqlite

        yield from read_sqlite(path, label, options)
    elif kind == "parquet":
        from rss.io.formats.workbook import read_parquet

        yield from read_parquet(path, label)
    elif kind == "workbook":
        from rss.io.formats.workbook import read_workbook

        sheets = _Sheets(label, options, notes)
        yield from map(sheets.mark, read_workbook(path, label, sheets.choose))
    else:
        text = decode(path, label, options.encoding, notes, code_pages)
        start = text.start()
        if options.separator in (None, "|") and is_framed(start):
            yield read_framed(text, notes)
            return
        if not is_json(start) and not is_markup(start):
            yield read_delimited(text, options.separator, score, notes)
            return
        found = (
            read_json(text, score, options.columns.keys(), notes)
            if is_json(start)
            else read_markup(text)
        )
        if found[0].sheet is not None:
            sheets = _Sheets(label, options, notes)
            chosen = set(sheets.choose({grid.sheet or "": True for grid in found}))
            found = [sheets.mark(grid) for grid in found if grid.sheet in chosen]
        yield from found


@dataclass
class _Sheets:
    """Picks the sheets of one file: those asked for by name or number, or all that are visible."""

    label: str
    options: ReadOptions
    notes: Notes
    several: bool = False

    def choose(self, visible: dict[str, bool]) -> list[str]:
        if self.options.sheet:
            return list(dict.fromkeys(self._find(s, list(visible)) for s in self.options.sheet))
        if hidden := [name for name, shown in visible.items() if not shown]:
            self.notes.warn(
                f"{self.label}: left out the hidden sheets {some_quoted(hidden)}. "
                f"{argument('sheet')} reads one by name."
            )
        for name in hidden:
            self.notes.not_read(f"{self.label} [{name}]", "hidden")
        self.several = len(visible) - len(hidden) > 1
        return [name for name, shown in visible.items() if shown]

    def mark(self, grid: Grid) -> Grid:
        grid.incidental = grid.has_siblings = self.several
        return grid

    def _find(self, wanted: str, names: list[str]) -> str:
        numbers = {str(number): name for number, name in enumerate(names, 1)}
        known = numbers | {fold(name): name for name in names}
        if wanted in names or fold(wanted) in known:
            return wanted if wanted in names else known[fold(wanted)]
        raise InputError(
            f"{self.label} has no sheet {quoted(wanted)}{did_you_mean(wanted, names)}. "
            f"Its sheets are {some_quoted(names, 30)}."
        )
