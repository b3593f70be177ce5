"""Files that were dropped on the page, kept so that they can reach nothing else on this computer.

The files become the members of one zip archive in a temporary folder. So a file's name is only a
label, and never a path. The readers call a member "/tmp/.../upload.zip/orders.csv", and their
messages hold that label as a fact. `Upload` makes each message anew, with "orders.csv" as the fact.
"""

import tempfile
import zipfile
from collections.abc import AsyncIterator
from dataclasses import replace
from pathlib import Path

from rss.errors import InputError, RssError, message_of
from rss.io.options import ReadOptions
from rss.io.sources import list_headers
from rss.loading import Load, LoadInput, LoadResult, ReadArguments
from rss.messages import page as messages
from rss.messages.input_network import ValueAtPlace
from rss.messages.message import Message
from rss.model.reading import Reading
from rss.progress import Progress

_NAME_CHARACTERS = 200
_LABEL_OF_ALL = "The upload"


class Upload:
    """The files of one drop. They are deleted when this object is.

    Attributes:
        names: The files' names, in the order in which they came.
    """

    def __init__(self) -> None:
        """Start with no files."""
        self._folder = tempfile.TemporaryDirectory()
        self._archive = Path(self._folder.name) / "upload.zip"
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
        return list_headers(self._archive, options, _without_labels(progress))

    def read(self, load: Load, arguments: ReadArguments, progress: Progress) -> Reading:
        """Read the files for a load. An error calls them by their own names."""
        what = LoadInput([self._archive], arguments, is_upload=True)
        try:
            return load.read(what, _without_labels(progress))
        except RssError as error:
            raise type(error)(self._relabel(message_of(error))) from None

    def under_own_names(self, preview: LoadResult) -> LoadResult:
        """Return a preview to be shown, whose tables and messages have the files' own names."""
        reading = preview.reading
        tables = [
            table | {"source": self._relabel(table["source"])}
            for table in reading.details["tables"]
        ]
        return replace(
            preview,
            reading=replace(reading, details=reading.details | {"tables": tables}),
            warnings=tuple(self._relabel(warning) for warning in preview.warnings),
            refusal=None if preview.refusal is None else self._relabel(preview.refusal),
        )

    def _relabel(self, text: str) -> str:
        """Take the archive's path out of a label, or out of the labels among a message's facts."""
        if isinstance(text, Message):
            facts = {name: self._relabel_fact(fact) for name, fact in text.facts.items()}
            return Message(text.code, facts)
        # A fact may list several places, as in "a.csv, line 4; b.csv".
        without_folder = text.replace(f"{self._archive}/", "")
        return without_folder.replace(str(self._archive), _LABEL_OF_ALL)

    def _relabel_fact(self, fact: object) -> object:
        """Relabel a fact of any of the types that can hold a label."""
        if isinstance(fact, str):
            return self._relabel(fact)
        if isinstance(fact, ValueAtPlace):
            return ValueAtPlace(fact.text, self._relabel(fact.place))
        if isinstance(fact, list) or type(fact) is tuple:  # other records must keep their type
            return [self._relabel_fact(item) for item in fact]
        return fact


def _without_labels(progress: Progress) -> Progress:
    """Pass on the share that is read, but not the readers' phrases, which name the archive."""
    return lambda phrase, done: progress("Reading", done)
