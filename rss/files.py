"""Writing a file so that it is either whole or as it was."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rss.errors import InputError, UsageError

_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_TEXT_FORMATS = (".csv", ".tsv", ".json", ".jsonl")
_FORMATS = (*_TEXT_FORMATS, ".xlsx", ".parquet")


def checked_format(path: str | os.PathLike[str]) -> str:
    """The suffix of a table to be written, without any .gz. Light, so it can be checked first."""
    name = Path(path).name.lower()
    suffix = Path(name.removesuffix(".gz")).suffix
    if suffix not in (_TEXT_FORMATS if name.endswith(".gz") else _FORMATS):
        raise UsageError(
            f"The name {Path(path).name!r} gives no format. End it in {', '.join(_FORMATS)}; "
            "a text format may be followed by .gz."
        )
    return suffix


def checked_page(path: str | os.PathLike[str]) -> Path:
    """Refuses early what could not be written, or would overwrite something other than a page."""
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise UsageError(f"The report is a web page: name a file ending in .html, not '{path}'.")
    if not path.parent.is_dir():
        raise UsageError(f"There is no folder '{path.parent}' for the report. Create it first.")
    return path


@contextmanager
def replacing(path: str | os.PathLike[str], *, private: bool = False) -> Iterator[Path]:
    """A draft to write to, which takes the file's place, and its mode, once the block has ended.

    The draft has the file's name, in a folder of its own, so threads and processes never share one.
    Only its owner can read a `private` file, whatever the mode of the one that it replaces.
    """
    with _explained(path):
        target = Path(os.path.realpath(path))  # a link keeps pointing at the new content
        if not target.parent.is_dir() or target.is_dir():
            raise InputError(f"Cannot write {path}: give a file name in a folder that exists.")
        if Path(path).exists() and not Path(path).is_file():  # a pipe cannot be replaced
            yield Path(path)
            return
        with tempfile.TemporaryDirectory(prefix=".rss-", dir=target.parent) as folder:
            draft = Path(folder) / Path(path).name
            yield draft
            with draft.open("rb+") as file:  # some file systems report a full disk only now
                os.fsync(file.fileno())
            if private:
                draft.chmod(0o600)
            else:
                _keep_access(target, draft)
            draft.replace(target)


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in _NO_SPACE:
            raise InputError(
                f"Cannot write {path}: the disk is full, or the file is too large for it. "
                "Nothing was changed. Free some space, or choose another folder."
            ) from None
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None


def _keep_access(old: Path, new: Path) -> None:
    with suppress(FileNotFoundError):
        status = old.stat()
        if hasattr(os, "chown"):  # the mode is meant for that group and owner
            with suppress(OSError):
                os.chown(new, -1, status.st_gid)
                os.chown(new, status.st_uid, -1)
        shutil.copymode(old, new)


def write_text(path: str | os.PathLike[str], text: str, *, private: bool = False) -> None:
    """Write a whole UTF-8 file through `replacing`."""
    with replacing(path, private=private) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def append_text(path: Path, text: str) -> None:
    """Add to a journal, whose reader must pass over a torn entry."""
    with _explained(path), path.open("a", encoding="utf-8") as file:
        file.write(text)
