"""Unpacking zip archives into a temporary folder.

Each member is written under a number and not under its name, so no name can lead out of the folder.
"""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple, cast

from rss.errors import InputError
from rss.io import limits
from rss.messages import file_formats as messages

# A zip file with one of these in it is an xlsx, xlsb or ods workbook.
WORKBOOK_PARTS = ("workbook.xml", "workbook.bin", "content.xml")

_OFFICE_DOCUMENT_PART = "[content_types].xml"
_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")  # the second is an empty archive's
_ENCRYPTED_FLAG = 1
# What zipfile raises for a damaged archive, or for one that needs a feature that it lacks.
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    ValueError,
    OSError,
    NotImplementedError,
)
# How the names start of what operating systems and Office leave behind.
_CLUTTER = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")
_USUAL_STEP_BYTES = 2**20
# With these two methods zipfile unpacks all that it has read at once, even beyond the member's
# stated size. So they are read in small steps.
_SMALL_STEP_BYTES = {zipfile.ZIP_BZIP2: 64, zipfile.ZIP_LZMA: 4096}


class UnpackedMember(NamedTuple):
    """A file of an archive: its name in there, and where its content is on disk."""

    name: str
    content: Path


def is_archive(path: Path) -> bool:
    """Tell whether a file is a zip file, but no workbook or other office document."""
    try:
        with path.open("rb") as file:
            if file.read(4) not in _SIGNATURES:
                return False
        with zipfile.ZipFile(path) as archive:
            names = [name.lower() for name in archive.namelist()]
    except _ZIP_ERRORS:  # whoever reads it next says what is wrong
        return False
    is_workbook = any(name.endswith(WORKBOOK_PARTS) for name in names)
    return not is_workbook and _OFFICE_DOCUMENT_PART not in names


class Unpacker:
    """Unpacks one archive and those inside it, under one limit for them all."""

    def __init__(self, label: str, path: Path, folder: Path) -> None:
        """Take the outermost archive's label and path, and an empty folder to unpack into."""
        self.label = label
        self._folder = folder
        self._packed_bytes = path.stat().st_size
        self._unpacked_bytes = 0
        self._files = 0

    def count_bytes(self, size: int) -> None:
        """Add to the unpacked size, and refuse the archive once that is too much."""
        self._unpacked_bytes += size
        limits.check_size(
            self.label, self._unpacked_bytes, limits.STREAMED_BYTES, self._packed_bytes
        )

    def members(self, path: Path, label: str) -> Iterator[UnpackedMember]:
        """Unpack the files of the outermost archive, or of one inside it, in order of name."""
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if _shown_name(member)]
            if self._files + len(members) > limits.ARCHIVE_FILES:
                raise limits.over_limit(self.label, limits.ARCHIVE_FILES, "files")
            # The stated sizes can be trusted, since zipfile never gives more than those.
            self.count_bytes(sum(member.file_size for member in members))
            for member in sorted(members, key=_shown_name):
                yield self._unpack(archive, member, label)

    def _unpack(
        self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, label: str
    ) -> UnpackedMember:
        """Write one member to the folder, under the next number."""
        name = _shown_name(member)
        if member.flag_bits & _ENCRYPTED_FLAG:
            raise InputError(messages.archive_has_password(label, name))
        self._files += 1
        target = self._folder / str(self._files)
        try:
            _copy(archive, member, target)
        except (*_ZIP_ERRORS, RuntimeError) as error:
            raise InputError(messages.archive_member_damaged(label, name, str(error))) from None
        return UnpackedMember(name, target)


def _shown_name(member: zipfile.ZipInfo) -> str:
    """Return a member's name, made fit for messages. It is empty for a folder and for clutter."""
    written = member.filename.replace("\\", "/")
    name = "".join(character if character.isprintable() else "?" for character in written)
    parts = [part for part in PurePosixPath(name).parts if part.strip("./")]
    is_clutter = any(part.lower().startswith(_CLUTTER) for part in parts)
    if name.endswith("/") or is_clutter:
        return ""
    return "/".join(parts)[-limits.NAME_CHARACTERS :]


def _copy(archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> None:
    """Unpack a member to a file, in steps that cannot fill the memory."""
    step = _SMALL_STEP_BYTES.get(member.compress_type, _USUAL_STEP_BYTES)
    file = cast(zipfile.ZipExtFile, archive.open(member))
    # zipfile reads at least this much whatever it is asked for, and 4 kB of bzip2 can hold 4 GB.
    # The attribute is not documented, but nothing that is bounds the memory. A test watches it.
    file.MIN_READ_SIZE = step
    with file, target.open("wb") as copy:
        while block := file.read1(step):
            copy.write(block)
