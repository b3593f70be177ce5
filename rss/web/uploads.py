"""Files that were dropped on the page, kept so that they can reach nothing else on this computer.

The files become the members of one zip archive in a temporary folder. So a file's name is only a
label, and never a path. Messages call each file by that name, and never say where it is kept.
"""

import tempfile
import zipfile
from collections.abc import AsyncIterator
from pathlib import Path

from rss.errors import InputError
from rss.io.options import ReadOptions
from rss.io.sources import Source, list_headers
from rss.loading import Load, LoadInput, ReadArguments
from rss.messages import page as messages
from rss.model.reading import Reading
from rss.progress import Progress

_NAME_CHARACTERS = 200


class Upload:
    """The files of one drop. They are deleted when this object is.

    Attributes:
        names: The files' names, in the order in which they came.
    """

    def __init__(self) -> None:
        """Start with no files."""
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._archive = Path(self._folder.name) / "upload.zip"
        self._source = Source("The upload", copy=self._archive, is_upload=True)
        self.names: list[str] = []

    async def add(self, name: str, content: AsyncIterator[bytes]) -> None:
        """Keep one file, which comes in blocks. Raises InputError for a loader file."""
        # The readers would skip a name with a leading dot, as that of a hidden file.
        name = name[-_NAME_CHARACTERS:].lstrip(".") or "file"
        if name.lower().endswith(".toml"):
            raise InputError(messages.upload_is_a_loader_file())
        self.names.append(name)
        with zipfile.ZipFile(self._archive, "a") as archive, archive.open(name, "w") as member:
            async for block in content:
                member.write(block)

    def headers(self, arguments: ReadArguments, progress: Progress) -> list[str]:
        """Return the headers of every table, also if the files cannot be read as a network."""
        options = ReadOptions(
            encoding=arguments.get("encoding"), separator=arguments.get("separator")
        )
        return list_headers(self._source, options, progress)

    def read(self, load: Load, arguments: ReadArguments, progress: Progress) -> Reading:
        """Read the files for a load, with the arguments that the form gives."""
        return load.read(LoadInput([self._source], arguments, is_upload=True), progress)
