"""Files that were dropped on the page, kept so that they can reach nothing else on this computer.

The files of a load become the members of one zip archive in a temporary folder. So a file's name
is only a label, and never a path. Messages call each file by that name, and never say where it is
kept.
"""

import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from nicegui import events, ui

from rss.errors import InputError, RssError, UsageError, message_of
from rss.io.options import ReadOptions
from rss.io.sources import Source, list_headers
from rss.loading import Load, LoadInput, ReadArguments
from rss.messages import page as messages
from rss.messages.audiences import PAGE
from rss.messages.message import worded
from rss.model.reading import Reading
from rss.progress import Progress
from rss.web.guard import UPLOAD_BYTES
from rss.web.widgets import button, warn

_NAME_CHARACTERS = 200
_KEPT_NAME_CHARACTERS = 60  # a file system takes 255 bytes, and a character may need four
_UNSAFE_IN_A_NAME = re.compile(r"[^\w .()-]")
_FORM_BYTES = 2**16  # what a request adds to the size of its files


class Upload:
    """The files that are to be loaded together. They are deleted when this object is.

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
        if name in self.names:  # a newer copy
            self.remove(name)
        with zipfile.ZipFile(self._archive, "a") as archive, archive.open(name, "w") as member:
            async for block in content:
                member.write(block)
        self.names.append(name)

    async def add_all(self, event: events.MultiUploadEventArguments) -> None:
        """Keep each of the files that arrived together."""
        for file in event.files:
            await self.add(file.name, file.iterate())

    def remove(self, name: str) -> None:
        """Take one file out again."""
        self.names.remove(name)
        draft = self._archive.with_name("draft.zip")
        with zipfile.ZipFile(self._archive) as old, zipfile.ZipFile(draft, "w") as new:
            for kept in self.names:
                with old.open(kept) as source, new.open(kept, "w") as target:
                    shutil.copyfileobj(source, target)
        draft.replace(self._archive)

    def headers(self, arguments: ReadArguments, progress: Progress) -> list[str]:
        """Return the headers of every table, also if the files cannot be read as a network."""
        options = ReadOptions(
            encoding=arguments.get("encoding"), separator=arguments.get("separator")
        )
        return list_headers(self._source, options, progress)

    def read(self, load: Load, arguments: ReadArguments, progress: Progress) -> Reading:
        """Read the files for a load, with the arguments that the form gives."""
        return load.read(LoadInput([self._source], arguments, is_upload=True), progress)


class DroppedFile:
    """One file for a reader that wants a path, such as an outline. It is deleted with this object.

    Attributes:
        name: The file's name, without any character that could make it a path.
        path: Where it is kept.
    """

    def __init__(self, name: str) -> None:
        """Make room for a file of this name."""
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.name = _UNSAFE_IN_A_NAME.sub("_", name)[-_KEPT_NAME_CHARACTERS:].strip(". ") or "file"
        self.path = Path(self._folder.name) / self.name

    @classmethod
    async def of(cls, event: events.MultiUploadEventArguments) -> Self:
        """Keep the one file of an upload. Raises UsageError if it has several."""
        if len(event.files) > 1:
            raise UsageError(messages.page_takes_one_file())
        uploaded = event.files[0]
        kept = cls(uploaded.name)
        with kept.path.open("wb") as file:
            async for block in uploaded.iterate():
                file.write(block)
        return kept

    def for_the_page(self, message: str) -> str:
        """Word a message about the file, without saying where it is kept."""
        return worded(message, PAGE).replace(f"{self.path.parent}{os.sep}", "")

    @contextmanager
    def errors_for_the_page(self) -> Iterator[None]:
        """Do the same for an error inside this block."""
        try:
            yield
        except RssError as error:
            raise InputError(self.for_the_page(message_of(error))) from None


def file_receiver(
    css_class: str, on_files: Callable[[events.MultiUploadEventArguments], object]
) -> ui.upload:
    """Add an element that uploads files at once. The browser refuses those that are too large."""

    def failed() -> None:
        """Say that the files did not arrive, and make the element ready for another try."""
        receiver.reset()
        warn(messages.upload_failed())

    receiver = ui.upload(
        multiple=True,
        auto_upload=True,
        max_total_size=UPLOAD_BYTES - _FORM_BYTES,
        on_multi_upload=on_files,
        on_rejected=lambda: warn(messages.upload_is_too_large(UPLOAD_BYTES)),
    )
    # Only once the browser has its answer. A reset before that would count as a failed upload.
    receiver.on("uploaded", lambda: receiver.run_method("removeUploadedFiles"), args=[])
    receiver.on("failed", failed, args=[])
    return receiver.classes(css_class)


def choose_file_button(text: str, icon: str, receiver_class: str) -> ui.button:
    """Add a button that opens the browser's file chooser for a hidden `file_receiver`."""
    # A browser opens that only in the click itself, and not on a later word from the server.
    choose = f"() => document.querySelector('.{receiver_class} input[type=file]').click()"
    return button(text, None, icon).on("click", js_handler=choose)
