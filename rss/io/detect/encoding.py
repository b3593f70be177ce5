"""Bytes to text: byte-order marks, UTF-16 and code pages."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from rss.arguments import argument
from rss.errors import InputError
from rss.io import limits
from rss.io.detect.code_pages import (
    SAMPLE_BYTES,
    CodePages,
    blocks,
    foreign_fields,
    foreign_lines,
    is_utf8,
    ranked,
)
from rss.io.notes import Notes

_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")
_FOREIGN_FIELD = re.compile(r"[^,;\t\r\n]{0,20}[^\x00-\x7f][^,;\t\r\n]{0,20}")
_STRAY_BYTES = "rss-stray-bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


@dataclass(frozen=True)
class TextFile:
    """A file that is known to decode from its first byte to its last."""

    path: Path
    label: str
    encoding: str
    errors: str = "strict"

    def open(self) -> TextIO:
        """The text after any byte-order mark, with its line ends as they are."""
        file = self.path.open(encoding=self.encoding, errors=self.errors, newline="")
        if file.read(1) != "\ufeff":
            file.seek(0)
        return file

    def start(self) -> str:
        with self.open() as file:
            return file.read(SAMPLE_BYTES)

    def whole(self) -> str:
        limits.check_size(self.label, self.path.stat().st_size, limits.DOCUMENT_BYTES)
        with self.open() as file:
            return file.read()


def decode(
    path: Path, label: str, encoding: str | None, notes: Notes, shared: CodePages | None = None
) -> TextFile:
    """Settle the encoding: what the file marks, what the user says, UTF-8, or a reported guess."""
    limits.check_size(label, path.stat().st_size, limits.STREAMED_BYTES)
    with path.open("rb") as file:
        start = file.read(SAMPLE_BYTES)
    if start.startswith(codecs.BOM_UTF8):
        encoding = None
    stated = next((name for mark, name in _MARKS if start.startswith(mark)), encoding)
    text = TextFile(path, label, stated or _unmarked(start))
    glimpse = start[:4096].decode(text.encoding, "replace") if not encoding else ""
    if len(_CONTROL.findall(glimpse)) > 2 + len(glimpse) // 50 or start.startswith(b"%PDF-"):
        raise InputError(f"{label} is not a table. Save it as CSV, xlsx, Parquet or JSON.")
    line = _first_bad_line(text)
    if line is None:
        if text.encoding == encoding and not start.isascii() and is_utf8(start[:-4], whole=False):
            _doubt_stated(text, notes)
        return text
    if text.encoding != "utf-8" or encoding:
        raise InputError(
            f"{label}, line {line} is not {text.encoding} text. If the file is whole, "
            f"name its code page with {argument('encoding')}."
        )
    return _guess(text, line, notes, shared)


def _unmarked(start: bytes) -> str:
    """UTF-16 shows in the zero byte beside each ASCII character."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 10 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "iso2022_jp_ext" if start.isascii() and b"\x1b$B" in start else "utf-8"


def _doubt_stated(text: TextFile, notes: Notes) -> None:
    if not codecs.lookup(text.encoding).name.startswith("utf"):
        notes.warn(
            f"{text.label} looks like UTF-8, but {argument('encoding')} has it read as "
            f"{text.encoding}."
        )


def _first_bad_line(text: TextFile) -> int | None:
    """Decode everything once, so that no later step meets a bad byte or an endless line."""
    decoder = codecs.getincrementaldecoder(text.encoding)(text.errors)
    feeds = returns = unbroken = 0
    document = None
    try:
        for block in blocks(text.path):
            part = decoder.decode(block)
            if document is None:  # JSON and HTML may well be one line, and have their own limit
                document = part.lstrip("\ufeff \t\r\n").startswith(("[", "{", "<"))
                document &= text.path.stat().st_size <= limits.DOCUMENT_BYTES
            feeds, returns = feeds + part.count("\n"), returns + part.count("\r")
            unbroken = 0 if "\n" in part or "\r" in part else unbroken + len(part)
            if not document:  # at once, not after reading that many rows
                limits.check_shape(text.label, max(feeds, returns) - 1, 1)
            if unbroken > limits.LINE_CHARACTERS and not document:
                place = f"{text.label}, line {max(feeds, returns) + 1}"
                raise limits.too_large(place, f"{limits.LINE_CHARACTERS:,} characters")
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
        return max(feeds + before.count(b"\n"), returns + before.count(b"\r")) + 1
    return None


def _guess(text: TextFile, line: int, notes: Notes, shared: CodePages | None) -> TextFile:
    valid, invalid = foreign_lines(text.path)
    sample = b"\n".join(invalid)
    guesses = (shared.likeliest(text.label) if shared else []) + [*ranked(foreign_fields(invalid))]
    guesses = ["cp950" if name.startswith("big5") else name for name in guesses] + guesses
    candidates = [TextFile(text.path, text.label, name) for name in dict.fromkeys(guesses)]
    runs = [is_utf8(run) for run in _NOT_ASCII.findall(b"\n".join(valid + invalid))]
    if sum(runs) * 2 >= len(runs) or (valid and guesses[:1] == ["cp1252"]):
        candidates.insert(0, TextFile(text.path, text.label, "utf-8", _STRAY_BYTES))
    for candidate in candidates:
        if _first_bad_line(candidate) is None:
            example = _FOREIGN_FIELD.search(sample.decode(candidate.encoding, _lenient(candidate)))
            how = candidate.encoding if candidate.errors == "strict" else "UTF-8 mixed with cp1252"
            notes.doubt(
                "encoding",
                f"The text is not UTF-8, so the encoding was guessed: {how}, "
                "which gives {names}.",
                fix=f"If that is wrong, name the code page with {argument('encoding')}.",
                effect="none",
                source=text.label,
                lines=[line],
                names=[example[0] if example else ""],
            )
            return candidate
    raise InputError(
        f"{text.label}, line {line} is neither UTF-8 nor in a usual code page. "
        f"Name its encoding with {argument('encoding')}, or save it as UTF-8."
    )


def _lenient(text: TextFile) -> str:
    return "replace" if text.errors == "strict" else text.errors
