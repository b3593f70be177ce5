"""Zip archives. Members are written under numbers, so that no name can lead out of the folder."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from rss.errors import InputError
from rss.io import limits
from rss.wording import quoted

WORKBOOK_PARTS = ("workbook.xml", "workbook.bin", "content.xml")
_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")  # the second is an empty archive's
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, OSError)
_CLUTTER = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")
# zipfile unpacks all that it reads of these two at once, so they are read in small steps.
_STEPS = {zipfile.ZIP_BZIP2: 64, zipfile.ZIP_LZMA: 4096}


def is_archive(path: Path) -> bool:
    """A zip file that is no workbook or other office document."""
    try:
        with path.open("rb") as file:
            if file.read(4) not in _SIGNATURES:
                return False
        with zipfile.ZipFile(path) as archive:
            names = [name.lower() for name in archive.namelist()]
    except (*_DAMAGE, NotImplementedError):  # whoever reads it next says what is wrong
        return False
    return not any(n.endswith(WORKBOOK_PARTS) or n == "[content_types].xml" for n in names)


class Unpacker:
    """Unpacks one archive and those inside it, under one limit for them all."""

    def __init__(self, label: str, path: Path, folder: Path) -> None:
        self.label, self.packed, self.folder = label, path.stat().st_size, folder
        self.size = self.count = 0

    def add(self, size: int) -> None:
        self.size += size
        limits.check_size(self.label, self.size, limits.STREAMED_BYTES, self.packed)

    def members(self, path: Path, label: str) -> Iterator[tuple[str, Path]]:
        """Each file's name in the archive, and where its content now is."""
        with zipfile.ZipFile(path) as archive:
            named = [(_name(member), member) for member in archive.infolist()]
            named = [(name, member) for name, member in named if name]
            if self.count + len(named) > limits.ARCHIVE_FILES:
                raise limits.too_large(self.label, f"{limits.ARCHIVE_FILES:,} files")
            self.add(sum(member.file_size for _, member in named))  # zipfile never gives more
            for name, member in sorted(named, key=lambda pair: pair[0]):
                if member.flag_bits & 1:
                    raise InputError(f"{label} has a password on {quoted(name)}. Unpack it first.")
                self.count += 1
                try:
                    _copy(archive, member, target := self.folder / str(self.count))
                except (*_DAMAGE, NotImplementedError, RuntimeError) as error:
                    raise InputError(
                        f"{label}: {quoted(name)} cannot be unpacked ({quoted(error)}). "
                        "Fetch it again, or unpack it first."
                    ) from None
                yield name, target


def _name(member: zipfile.ZipInfo) -> str:
    """A name fit for messages; none for a folder and for what systems leave behind."""
    name = "".join(c if c.isprintable() else "?" for c in member.filename.replace("\\", "/"))
    parts = [part for part in PurePosixPath(name).parts if part.strip("./")]
    if name.endswith("/") or any(part.lower().startswith(_CLUTTER) for part in parts):
        return ""
    return "/".join(parts)[-limits.NAME_CHARACTERS :]


def _copy(archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> None:
    file: Any = archive.open(member)
    file.MIN_READ_SIZE = step = _STEPS.get(member.compress_type, 2**20)
    with file, target.open("wb") as out:
        while block := file.read1(step):
            out.write(block)
