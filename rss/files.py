"""Write a file so that it is either whole or as it was.

Whatever rss saves goes through `replacing`, so that a full disk or a Ctrl-C never leaves half a
file. The checks of a file's name are here too. They import nothing heavy, so a command can refuse
a bad name before it starts on long work.
"""

import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from rss.errors import InputError, UsageError
from rss.messages import file_access as messages
from rss.messages.uncertainty import survey_is_a_workbook

_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_TEXT_FORMATS = (".csv", ".tsv", ".json", ".jsonl")
_FORMATS = (*_TEXT_FORMATS, ".xlsx", ".parquet")
_ONLY_OWNER = 0o600  # the mode of a file that only its owner can read and write
_DRAFT_PREFIX = ".rss-"
# A draft's hidden folder holds a lock file, and the draft in a subfolder with one of two names.
_LOCK_FILE = "lock"
_LOCKED = "locked"
_UNLOCKED = "unlocked"  # on a file system that has no locks


def cache_folder() -> Path:
    """Return the folder for what can be fetched or made again: RSS_CACHE, or the user's own."""
    return Path(os.environ.get("RSS_CACHE") or platformdirs.user_cache_path("rss")).absolute()


def checked_format(path: str | os.PathLike[str]) -> str:
    """Return the format in which a table is to be written, such as ".csv" for "plan.CSV.gz".

    Raises:
        UsageError: The name ends in no format that rss writes.
    """
    name = Path(path).name
    lower_name = name.lower()
    suffix = Path(lower_name.removesuffix(".gz")).suffix
    allowed = _TEXT_FORMATS if lower_name.endswith(".gz") else _FORMATS
    if suffix not in allowed:
        raise UsageError(messages.output_name_gives_no_format(name, _FORMATS))
    return suffix


def checked_workbook(path: str | os.PathLike[str]) -> None:
    """Check that a survey can be written under a name."""
    if Path(path).suffix.lower() != ".xlsx":
        raise UsageError(survey_is_a_workbook(os.fspath(path)))
    checked_format(path)


def checked_page(path: str | os.PathLike[str]) -> Path:
    """Return the path at which a report is to be written, with `~` expanded.

    Raises:
        UsageError: Its folder is missing, or it would overwrite something other than a web page.
    """
    page = Path(path).expanduser()
    if page.suffix.lower() not in (".html", ".htm") or page.is_dir():
        raise UsageError(messages.report_path_is_no_page(str(page)))
    if not page.parent.is_dir():
        raise UsageError(messages.report_folder_missing(str(page.parent)))
    return page


@contextmanager
def replacing(path: str | os.PathLike[str], *, private: bool = False) -> Iterator[Path]:
    """Yield a draft to write to, and move it to `path` once the block has ended without an error.

    The draft has the file's name, in a folder of its own, so threads and processes never share one.
    If the process is killed, the next write beside that folder deletes it.

    Args:
        path: The file to create or replace. If it exists, the new one gets its mode and owner.
        private: Let only the owner read the new file, whatever the mode of the old one.

    Raises:
        InputError: The system refuses a write, here or inside the block.
    """
    with _explaining_failures(path):
        given = Path(path)
        target = Path(os.path.realpath(path))  # a link keeps pointing at the new content
        if not target.parent.is_dir() or target.is_dir():
            raise InputError(messages.output_folder_missing(str(path)))
        if given.exists() and not given.is_file():  # a pipe cannot be replaced
            yield given
            return

        _delete_abandoned_drafts(target.parent)
        with _draft_folder(target.parent, private) as folder:
            draft = folder / given.name
            yield draft
            with draft.open("rb+") as file:  # some file systems report a full disk only now
                os.fsync(file.fileno())
            if private:
                draft.chmod(_ONLY_OWNER)
            else:
                _copy_access_rights(target, draft)
            draft.replace(target)


def write_text(path: str | os.PathLike[str], text: str, *, private: bool = False) -> None:
    """Write a whole UTF-8 file through `replacing`, with its line ends as they are in the text."""
    with replacing(path, private=private) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def append_text(path: Path, text: str) -> None:
    """Add text to the end of a journal.

    An append may be cut short, so whoever reads the journal must pass over a torn entry.
    """
    with _explaining_failures(path), path.open("a", encoding="utf-8") as file:
        file.write(text)


@contextmanager
def _draft_folder(parent: Path, private: bool) -> Iterator[Path]:
    """Yield a new hidden folder in `parent`, and keep it locked. It is deleted after the block."""
    from filelock import FileLock

    # On Windows a file keeps the rights of the folder in which it was made. So there the folder
    # must inherit those of its parent, or colleagues could not open a file on a shared drive.
    inherits_rights = sys.platform == "win32" and not private
    hidden = parent / f"{_DRAFT_PREFIX}{secrets.token_hex(6)}"
    hidden.mkdir(mode=0o777 if inherits_rights else 0o700)
    lock = FileLock(hidden / _LOCK_FILE, timeout=0)
    try:
        with suppress(OSError, NotImplementedError):
            lock.acquire()
        folder = hidden / (_LOCKED if lock.is_locked else _UNLOCKED)
        folder.mkdir()
        yield folder
    finally:
        lock.release()
        shutil.rmtree(hidden, ignore_errors=True)


def _delete_abandoned_drafts(parent: Path) -> None:
    """Delete the hidden folders that killed processes left in `parent`.

    The system releases a lock when its process dies. So a draft that was begun under a lock is
    abandoned if that lock can be had.
    """
    from filelock import FileLock

    for folder in _locked_draft_folders(parent):
        with suppress(OSError, NotImplementedError):  # it is in use, or is another user's
            lock = FileLock(folder / _LOCK_FILE, timeout=0)
            lock.acquire()
            lock.release()  # Windows deletes no open file
            shutil.rmtree(folder, ignore_errors=True)


def _locked_draft_folders(parent: Path) -> list[Path]:
    """Return the hidden folders in `parent` whose drafts were begun under a lock."""
    folders = []
    with suppress(OSError):  # a folder may take files, and yet refuse to list them
        for folder in parent.glob(f"{_DRAFT_PREFIX}*"):
            with suppress(OSError):
                if not folder.is_symlink() and (folder / _LOCKED).is_dir():
                    folders.append(folder)
    return folders


@contextmanager
def _explaining_failures(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn an OSError inside the block into an InputError that names the file."""
    try:
        yield
    except OSError as error:
        if error.errno in _NO_SPACE:
            raise InputError(messages.output_disk_full(str(path))) from None
        reason = error.strerror or str(error)
        raise InputError(messages.output_not_writable(str(path), reason)) from None


def _copy_access_rights(old: Path, new: Path) -> None:
    """Give a new file the mode of the old one, if there is one, and its owner where allowed."""
    with suppress(FileNotFoundError):
        status = old.stat()
        if sys.platform != "win32":
            # The mode is meant for that group and owner. The group goes first, because a user
            # who may not give a file away may still set its group.
            with suppress(OSError):
                os.chown(new, -1, status.st_gid)
                os.chown(new, status.st_uid, -1)
        shutil.copymode(old, new)
