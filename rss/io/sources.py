"""From what the user named to grids, in three steps.

1. `find_sources` checks the paths and URLs, and lists the files of each folder.
2. `opened` puts the files of each zip archive in its place.
3. `grids` hands a source to the reader of its format, which is told by content and not by name.
"""

import glob
import importlib
import os
import re
import sys
import tempfile
import zlib
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, Literal

from rss.backup_file import is_backup
from rss.errors import InputError, RssError, UsageError
from rss.io import limits
from rss.io.detect.code_pages import CodePages
from rss.io.detect.encoding import TextFile, decode
from rss.io.detect.header_row import header_score, take_header
from rss.io.findings import Finding, NotRead, Remark, WithFindings
from rss.io.formats.archive import Unpacker, is_archive
from rss.io.formats.delimited import read_delimited
from rss.io.formats.framed import is_framed, read_framed
from rss.io.formats.graph_files.graphml import is_graphml, read_graphml
from rss.io.formats.graphs import is_graph, read_graph
from rss.io.formats.grid import Grid, HeaderScore
from rss.io.formats.html import is_markup, read_markup
from rss.io.formats.json import is_json, read_json
from rss.io.formats.query_result import QueryResult
from rss.io.formats.resaved import split_lines_of_sheet
from rss.io.options import ReadOptions
from rss.messages import sources as messages
from rss.model.names import fold, near
from rss.progress import Progress

_URL = re.compile(r"([a-z][\w+.:-]+)://", re.IGNORECASE)
_SCHEMES_OF_FILES = ("http", "https", "ftp", "s3", "gs", "file")
_MAY_HOLD_PASSWORD = re.compile(r":.*@|(password|pwd)=", re.IGNORECASE)
_HIDDEN_PREFIXES = (".", "~$")  # the second starts Office's lock files
_TABLE_NAME = re.compile(
    r".*\.([ctp]sv|tab|txt|dat|xls[xmb]?|ods|parquet|pq|jsonl?|ndjson|graphml)", re.IGNORECASE
)
_PROSE_NAME = re.compile(r"(read_?me|licen[cs]e|liesmich)(\.txt)?", re.IGNORECASE)

_PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
# The first bytes of a packed file, by the module that unpacks it.
_PACKED_STARTS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9]1AY&SY"),
    "lzma": re.compile(rb"\xfd7zXZ\x00"),
}
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip file, and an xls file
_COPY_BYTES = 2**20


@dataclass(frozen=True)
class Source:
    """A file, a database URL, a data frame or a graph.

    Attributes:
        address: Its path or URL. If there is `data` or a `copy`, it is only a label for messages,
            such as "the data frame", and must not be opened.
        in_folder: It came with a folder or an archive, and the user did not name it.
        data: The data frame or graph.
        copy: Where its content is, if that is not at the address.
        code_pages: The guesses at its encoding, shared with the files that came with it.
        is_upload: It is the archive in which the page keeps dropped files. The user knows nothing
            of that archive, so its files are called "orders.csv" and not "upload.zip/orders.csv".
    """

    address: str
    in_folder: bool = False
    data: object = None
    copy: Path | None = None
    code_pages: CodePages | None = None
    is_upload: bool = False

    def __repr__(self) -> str:
        """Show the address, unless it is a URL, which may hold a password."""
        return "Source(a URL)" if self.is_url else f"Source({self.address!r})"

    @property
    def is_url(self) -> bool:
        """Whether it is a database. A file of an archive never is, whatever its name."""
        return self.copy is None and bool(_URL.match(self.address))

    @property
    def path(self) -> Path:
        """Where the content of a file or a pipe is."""
        return self.copy or Path(self.address)

    @property
    def is_file(self) -> bool:
        """Whether it is a file or a pipe, and no database or object."""
        return self.data is None and not self.is_url

    @property
    def name(self) -> str:
        """The file's name without a suffix such as .gz. It is empty for a database."""
        path = Path("" if self.is_url else self.address)
        return path.stem if path.suffix.lower() in _PACKED_SUFFIXES else path.name

    @property
    def is_table(self) -> bool:
        """Whether it is worth opening. A folder may hold pictures and documents too."""
        if not self.in_folder:
            return True
        is_prose_in_archive = self.copy is not None and _PROSE_NAME.fullmatch(self.name)
        return bool(_TABLE_NAME.fullmatch(self.name)) and not is_prose_in_archive


def find_sources(given: Sequence[object]) -> list[Source]:
    """Return the sources meant, each once. A folder stands for the files directly in it.

    A file that the user names and that is also in a named folder counts as named. So it must be
    usable, where the folder's other files may be left out with a warning.
    """
    sources: dict[object, Source] = {}  # by what makes two of them the same
    for number, item in enumerate(given, 1):
        if item is None or isinstance(item, bytes | int | list | tuple | dict):
            raise UsageError(messages.source_is_a_plain_value(type(item).__name__))
        if isinstance(item, Source):  # the page's upload, which needs no finding
            sources[id(item)] = item
            continue
        if not isinstance(item, str | os.PathLike):
            noun = "graph" if is_graph(item) else "data frame"
            label = f"{noun} {number}" if len(given) > 1 else f"the {noun}"
            sources.setdefault(id(item), Source(label, data=item))
            continue
        address = os.fspath(item)
        url = _URL.match(address)
        if url:
            if url[1].lower() in _SCHEMES_OF_FILES:
                raise UsageError(messages.source_must_be_downloaded(url[1]))
            sources[address] = Source(address)
            continue
        for match in _wildcard_matches(address) or [address]:
            _add_path(_existing_path(match), sources)
    if not sources:
        raise UsageError(messages.no_source_given())
    return list(sources.values())


def _wildcard_matches(address: str) -> list[str]:
    """Return the paths that a name with * or ? stands for on Windows, where no shell lists them."""
    if sys.platform != "win32" or not re.search("[*?]", address):
        return []
    pattern = address.replace("[", "[[]")  # a bracket is part of the name
    return sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207 (it may be absolute)


def _add_path(path: Path, sources: dict[object, Source]) -> None:
    """Enter a file, or each file of a folder, into `sources` under its real path."""
    if path.is_dir():
        for member in _files_in(path):
            sources.setdefault(member.resolve(), Source(str(member), in_folder=True))
    else:
        sources[path.resolve()] = Source(str(path))


def _existing_path(address: str) -> Path:
    """Return an address as a path, and refuse it if nothing is there."""
    path = Path(address).expanduser() if address.startswith("~/") else Path(address)
    if address and path.exists():
        return path
    if _MAY_HOLD_PASSWORD.search(str(path)):  # a mistyped URL, which must not be quoted
        raise InputError(messages.source_is_mistyped_url())
    neighbours = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    raise InputError(messages.source_file_missing(str(path), near(path.name, neighbours)))


def _files_in(folder: Path) -> list[Path]:
    """Return what is in a folder and not hidden, sorted. Refuse an empty folder."""
    paths = sorted(folder.iterdir())
    visible = [path for path in paths if not path.name.startswith(_HIDDEN_PREFIXES)]
    if not visible:
        raise InputError(messages.source_folder_is_empty(str(folder)))
    return visible


@contextmanager
def opened(sources: list[Source]) -> Iterator[list[Source]]:
    """Replace each zip archive by its files, and each pipe by a copy, for the block's length."""
    folders_with_tables = {
        Path(source.address).parent for source in sources if source.in_folder and source.is_table
    }
    with ExitStack() as cleanup:
        found: list[Source] = []
        for source in sources:
            path = Path(source.address)
            # Beside tables, an archive in a folder is mostly a copy of them, or of older ones.
            is_lone_zip = path.suffix.lower() == ".zip" and path.parent not in folders_with_tables
            if source.is_file and (source.is_table or is_lone_zip):
                found += _open_file(source, cleanup)
            else:
                found.append(source)
        files = [source for source in found if source.is_file and source.is_table]
        code_pages = CodePages(lambda: _text_files(files)) if len(files) > 1 else None
        yield [replace(source, code_pages=code_pages) for source in found]


def _open_file(source: Source, cleanup: ExitStack) -> list[Source]:
    """Return the files of an archive, or else the file itself in a form that can be read twice."""
    path = source.path
    if not path.is_file() or source.name.lower().endswith(".zip"):  # a pipe, or perhaps a .zip.gz
        path = cleanup.enter_context(unpacked(source))
    if not is_archive(path):
        return [source if path == source.path else replace(source, copy=path)]
    unpacker = Unpacker(source.address, path, _temporary_folder(cleanup))
    members = list(_archive_members(source, path, unpacker, cleanup))
    if not members:
        raise InputError(messages.source_archive_is_empty(source.address))
    in_folder = source.in_folder or len(members) > 1
    return [replace(member, in_folder=in_folder) for member in members]


def _archive_members(
    archive: Source, path: Path, unpacker: Unpacker, cleanup: ExitStack, depth: int = 1
) -> Iterator[Source]:
    """Yield the files of an archive and of the archives in it, each unpacked."""
    if depth > limits.ARCHIVE_DEPTH:
        raise limits.over_limit(unpacker.label, limits.ARCHIVE_DEPTH, "archives within each other")
    for name, content in unpacker.members(path, archive.address):
        label = name if archive.is_upload else f"{archive.address}/{name}"
        member = Source(label, copy=content)
        plain = cleanup.enter_context(unpacked(member))
        if plain != content:
            unpacker.count_bytes(plain.stat().st_size)
        if is_archive(plain):
            yield from _archive_members(member, plain, unpacker, cleanup, depth + 1)
        else:
            yield replace(member, copy=plain)


def _text_files(files: list[Source]) -> Iterator[tuple[str, Path]]:
    """Yield the label and the content of each text file. The content lasts until the next."""
    for source in files:
        # A file that cannot be opened is reported when its own turn comes.
        with suppress(InputError), unpacked(source) as path:
            if not binary_format(path):
                yield source.address, path


@contextmanager
def unpacked(source: Source) -> Iterator[Path]:
    """Give a plain file with a source's content. A pipe or a packed file gets a temporary one."""
    path = source.path
    label = source.address
    if path.is_char_device():
        raise InputError(messages.source_is_a_device(label))
    with ExitStack() as cleanup:
        try:
            if not path.is_file():
                with path.open("rb") as pipe:
                    path = _copied(pipe, label, cleanup)
            start = _first_bytes(path)
        except OSError as error:
            raise InputError(messages.source_cannot_be_opened(label, error.strerror)) from None
        for module_name, packed_start in _PACKED_STARTS.items():
            if packed_start.match(start):
                path = _decompressed(path, module_name, label, cleanup)
        if is_backup(path):
            raise InputError(messages.source_is_a_backup(label))
        yield path


def _decompressed(path: Path, module_name: str, label: str, cleanup: ExitStack) -> Path:
    """Unpack a file with gzip, bz2 or lzma into a temporary one."""
    module = importlib.import_module(module_name)
    errors: tuple[type[Exception], ...] = (OSError, EOFError, zlib.error)
    if module_name == "lzma":
        errors += (module.LZMAError,)
    try:
        with path.open("rb") as packed_file, module.open(packed_file) as file:
            return _copied(file, label, cleanup, packed_file)
    except errors as error:
        raise InputError(messages.source_cannot_be_unpacked(label, str(error))) from None


def _copied(
    file: BinaryIO, label: str, cleanup: ExitStack, packed_file: BinaryIO | None = None
) -> Path:
    """Copy a stream to a temporary file, and refuse it once it grows beyond the limits.

    If the stream unpacks another file, `packed_file` is that one. Its position tells how many
    packed bytes gave the bytes so far, since that ratio has a limit too.
    """
    target = _temporary_folder(cleanup) / "content"
    with target.open("wb") as copy:
        while block := file.read(_COPY_BYTES):
            packed_size = packed_file.tell() if packed_file else None
            limits.check_size(label, copy.tell() + len(block), limits.STREAMED_BYTES, packed_size)
            copy.write(block)
    return target


def _temporary_folder(cleanup: ExitStack) -> Path:
    """Make a folder that is deleted when the stack closes."""
    # On Windows a virus scanner may still have a file open. That is no reason to fail a reading.
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    return Path(cleanup.enter_context(folder))


def _first_bytes(path: Path) -> bytes:
    """Return enough of a file's start to tell its format."""
    with path.open("rb") as file:
        return file.read(16)


def binary_format(path: Path) -> Literal["workbook", "parquet", "sqlite"] | None:
    """Return the format of a file, or None if it is text."""
    start = _first_bytes(path)
    if start.startswith(_WORKBOOK_STARTS):
        return "workbook"
    if start.startswith(b"PAR1") and not start[4:5].isalnum():  # a text may start with PAR100
        return "parquet"
    if start == b"SQLite format 3\0":
        return "sqlite"
    return None


def grids(
    source: Source, options: ReadOptions, score: HeaderScore, progress: Progress
) -> Generator[Grid | Finding, None, None]:
    """Yield the tables of one source, and what is noticed while it is opened.

    The readers that need a heavy library are imported only when their format turns up.
    """
    if isinstance(source.data, QueryResult):
        yield source.data.grid()
    elif isinstance(source.data, Grid):
        yield source.data
    elif is_graph(source.data):
        graph = read_graph(source.data, source.address, options)
        yield from graph.findings
        yield graph.value
    elif source.data is not None:
        from rss.io.formats.frames import read_frame

        yield read_frame(source.data, source.address)
    elif source.is_url:
        from rss.io.formats.sql import read_url

        yield from read_url(source.address, options)
    else:
        with unpacked(source) as path:
            found = file_grids(path, source.address, options, score, progress, source.code_pages)
            with closing(found):  # before an unpacked copy is deleted
                for item in found:
                    if isinstance(item, Grid):
                        item.stem = Path(source.name).stem
                        item.incidental |= source.in_folder
                    yield item


def file_grids(
    path: Path,
    label: str,
    options: ReadOptions,
    score: HeaderScore,
    progress: Progress,
    code_pages: CodePages | None = None,
) -> Generator[Grid | Finding, None, None]:
    """Yield the tables of a file that is already unpacked, and what is noticed.

    Args:
        path: The file's content.
        label: What messages call the file.
        options: They may choose its sheets or tables, and give its encoding and separator.
        score: Tells how much a row looks like the header that is sought.
        progress: Is told how far a text file has been read.
        code_pages: The guesses at its encoding from the files that came with it.
    """
    file_format = binary_format(path)
    if file_format == "sqlite":
        from rss.io.formats.sql import read_sqlite

        yield from read_sqlite(path, label, options)
    elif file_format == "parquet":
        from rss.io.formats.workbook import read_parquet

        yield from read_parquet(path, label)
    elif file_format == "workbook":
        from rss.io.formats.workbook import opened_workbook

        with opened_workbook(path, label) as workbook:
            chosen = _choose_sheets(workbook.sheet_visibility(), options.sheet, label)
            yield from chosen.findings
            for grid in _marked_if_unasked(
                workbook.sheet_grids(chosen.value), chosen.value, options
            ):
                split_lines_of_sheet(grid, score)
                yield grid
    else:
        text = decode(path, label, options.encoding, code_pages)
        yield from text.findings
        yield from _closing_each(_text_grids(text.value, options, score, progress))


def _closing_each(items: Iterator[Grid | Finding]) -> Iterator[Grid | Finding]:
    """Yield the items, and close each grid's file once the caller has moved on.

    A grid that was not read to its end keeps its file open, and Windows deletes no open file.
    """
    for item in items:
        if isinstance(item, Grid) and isinstance(item.chunks, Generator):
            with closing(item.chunks):
                yield item
        else:
            yield item


def _text_grids(
    text: TextFile, options: ReadOptions, score: HeaderScore, progress: Progress
) -> Iterator[Grid | Finding]:
    """Yield the tables of a text file. Those of JSON and HTML are chosen as sheets are."""
    start = text.start()
    if options.separator in (None, "|") and is_framed(start):
        yield read_framed(text)
        return
    if is_graphml(start):
        yield from read_graphml(text)
        return
    if is_json(start):
        from_json = read_json(text, score, options.columns.keys())
        yield from from_json.findings
        tables = from_json.value
    elif is_markup(start):
        tables = read_markup(text)
    else:
        tables = [read_delimited(text, options.separator, score, progress)]
    if tables[0].sheet is None:
        yield from tables
        return
    all_visible = {grid.sheet or "": True for grid in tables}
    chosen = _choose_sheets(all_visible, options.sheet, text.label).value
    wanted = set(chosen)
    yield from _marked_if_unasked(
        (grid for grid in tables if grid.sheet in wanted), chosen, options
    )


def _choose_sheets(
    is_visible: dict[str, bool], asked: Sequence[str], label: str
) -> WithFindings[list[str]]:
    """Return the names of the sheets that were asked for, or else of all the visible ones."""
    names = list(is_visible)
    if asked:
        found = [_find_sheet(wanted, names, label) for wanted in asked]
        return WithFindings(list(dict.fromkeys(found)))
    hidden = [name for name in names if not is_visible[name]]
    findings: list[Finding] = [NotRead(f"{label} [{name}]", "hidden") for name in hidden]
    if hidden:
        findings.append(Remark(messages.hidden_sheets_left_out(label, hidden)))
    return WithFindings([name for name in names if is_visible[name]], findings)


def _find_sheet(wanted: str, names: list[str], label: str) -> str:
    """Return the sheet that has this name in any letter case, or else this number, from 1."""
    if wanted in names:
        return wanted
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    by_key = by_number | {fold(name): name for name in names}
    if fold(wanted) not in by_key:
        raise InputError(messages.sheet_is_unknown(label, wanted, near(wanted, names), names))
    return by_key[fold(wanted)]


def _marked_if_unasked(
    sheets: Iterator[Grid], chosen: list[str], options: ReadOptions
) -> Iterator[Grid]:
    """Yield the chosen sheets, marked as incidental if there are several that nobody asked for."""
    came_unasked = len(chosen) > 1 and not options.sheet
    for grid in sheets:
        grid.incidental = came_unasked
        grid.has_siblings = came_unasked
        yield grid


def list_headers(file: Source, options: ReadOptions, progress: Progress) -> list[str]:
    """Return the distinct headers of the tables in a file or an archive, for a user to choose from.

    The tables need not make a network. If one cannot be read, the headers before it are returned.
    """
    score = header_score([])
    headers: list[str] = []
    with suppress(RssError), opened([file]) as sources:
        for source in sources:
            if not source.is_table:
                continue
            with closing(grids(source, options, score, progress)) as items:
                for item in items:
                    if isinstance(item, Grid):
                        headers += take_header(item, options, score).value.headers
    return [header for header in dict.fromkeys(headers) if header]
