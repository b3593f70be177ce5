"""Uploaded files, read so that they can reach nothing else on this computer."""

from __future__ import annotations

import tempfile
import zipfile
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any, cast

import rss
from rss.errors import InputError, RssError
from rss.io.options import ReadOptions
from rss.io.sources import list_headers
from rss.loading import Load, LoadInput, ReadArguments
from rss.progress import Progress

_NAME_CHARACTERS = 200


class Upload:
    """The files are members of one archive. So their names are labels, and never paths."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory()  # goes with this object
        self._path = Path(self._folder.name) / "upload.zip"
        self.names: list[str] = []

    async def add(self, name: str, content: AsyncIterator[bytes]) -> None:
        name = name[-_NAME_CHARACTERS:].lstrip(".") or "file"
        if name.lower().endswith(".toml"):
            raise InputError(
                "The page takes no loader file, as its SQL could reach beyond the upload. "
                "Use it with 'rss load --loader FILE'."
            )
        self.names.append(name)
        with zipfile.ZipFile(self._path, "a") as archive, archive.open(name, "w") as member:
            async for block in content:
                member.write(block)

    def read(self, load: Load, options: dict[str, Any], progress: Progress) -> rss.Reading:
        what = LoadInput([self._path], cast(ReadArguments, options), is_upload=True)
        try:
            return load.read(what, progress)
        except RssError as error:
            raise type(error)(self.shown(str(error))) from None

    def headers(self, options: dict[str, Any], progress: Progress) -> list[str]:
        """Of every table, also if the files cannot be read as a network."""
        how = ReadOptions(
            **{key: options[key] for key in ("encoding", "separator") if key in options}
        )
        return list_headers(self._path, how, progress)

    def shown(self, text: str) -> str:
        """Without the place where the files are kept."""
        return text.replace(f"{self._path}/", "").replace(str(self._path), "The upload")
