"""From a file's bytes to its text: byte-order marks, UTF-16 and code pages.

`decode` settles the encoding and proves it on the whole file, so no reader meets a bad byte later.
Where the file is not Unicode and the user names no encoding, `code_pages.py` supplies the guesses.
"""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from rss.byte_order import wide_encoding
from rss.errors import InputError
from rss.io import limits
from rss.io.detect.code_pages import (
    SAMPLE_BYTES,
    CodePages,
    ForeignLines,
    blocks,
    foreign_cells,
    foreign_lines,
    is_foreign_utf8,
    rank_code_pages,
)
from rss.io.findings import Remark, Suspicion, WithFindings
from rss.messages import sources as messages
from rss.messages.findings import AllNames

_SHIFT_TO_KANJI = b"\x1b$B"  # in ISO-2022-JP, which is all ASCII
_CONTROL_CHARACTER = re.compile("[\x01-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")
# A character beyond ASCII, with up to 20 more of its cell on each side.
_FOREIGN_EXAMPLE = re.compile(r"[^,;\t\r\n]{0,20}[^\x00-\x7f][^,;\t\r\n]{0,20}")
_STRAY_BYTES = "rss-stray-bytes"  # the name of the error handler below


def _read_as_western(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as cp1252, for a file that was pasted together from both."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(_STRAY_BYTES, _read_as_western)


@dataclass(frozen=True)
class TextFile:
    """A file with its encoding. One that `decode` returns decodes from first byte to last.

    Attributes:
        path: Where its content is.
        label: What messages call it.
        encoding: The name of Python's codec.
        errors: The name of the codec's error handler.
    """

    path: Path
    label: str
    encoding: str
    errors: str = "strict"

    def open(self) -> TextIO:
        """Open the text after any byte-order mark, with its line ends as they are."""
        file = self.path.open(encoding=self.encoding, errors=self.errors, newline="")
        if file.read(1) != "\ufeff":
            file.seek(0)
        return file

    def start(self) -> str:
        """Return enough of the text to tell its format and its separator."""
        with self.open() as file:
            return file.read(SAMPLE_BYTES)

    def whole(self) -> str:
        """Return all of the text, if it is small enough to be held."""
        limits.check_size(self.label, self.path.stat().st_size, limits.DOCUMENT_BYTES)
        with self.open() as file:
            return file.read()


def decode(
    path: Path, label: str, encoding: str | None, code_pages: CodePages | None = None
) -> WithFindings[TextFile]:
    """Settle the encoding: what the file marks, what the user says, UTF-8, or a reported guess.

    Args:
        path: The file.
        label: What messages call it.
        encoding: The encoding that the user named, if any.
        code_pages: The guesses from all the files that came with this one.
    """
    limits.check_size(label, path.stat().st_size, limits.STREAMED_BYTES)
    with path.open("rb") as file:
        start = file.read(SAMPLE_BYTES)
    if start.startswith(codecs.BOM_UTF8):
        encoding = None
    text = TextFile(path, label, wide_encoding(start) or encoding or _unmarked_encoding(start))
    if start.startswith(b"%PDF-") or (not encoding and _looks_binary(start, text.encoding)):
        raise InputError(messages.file_is_no_table(label))
    bad_line = _first_bad_line(text)
    if bad_line is not None:
        if encoding or text.encoding != "utf-8":
            raise InputError(messages.text_is_not_in_encoding(label, bad_line, text.encoding))
        return _guess(text, bad_line, code_pages)
    if text.encoding == encoding and _garbles_utf8(text.encoding, start):
        return WithFindings(text, [Remark(messages.text_looks_like_utf8(label, text.encoding))])
    return WithFindings(text)


def _unmarked_encoding(start: bytes) -> str:
    """Return the encoding to try first. UTF-16 shows in the zero beside each ASCII character."""
    even_zeros = start[0::2].count(0)
    odd_zeros = start[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    has_many_zeros = more > len(start) // 10
    zeros_are_on_one_side = more > 8 * fewer
    if has_many_zeros and zeros_are_on_one_side:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    if start.isascii() and _SHIFT_TO_KANJI in start:
        return "iso2022_jp_ext"
    return "utf-8"


def _looks_binary(start: bytes, encoding: str) -> bool:
    """Tell whether more than about 2% of a file's first characters are control characters."""
    text = start[:4096].decode(encoding, "replace")
    return len(_CONTROL_CHARACTER.findall(text)) > 2 + len(text) // 50


def _garbles_utf8(encoding: str, start: bytes) -> bool:
    """Tell whether an encoding is a code page, while the file's start is UTF-8 beyond ASCII."""
    is_code_page = not codecs.lookup(encoding).name.startswith("utf")
    return is_code_page and is_foreign_utf8(start[:-4], is_whole=False)


def _first_bad_line(text: TextFile) -> int | None:
    """Decode the whole file, and return the number of the first line that fails, if any does.

    On the way, refuse a table that has too many lines or an endless one.
    """
    decoder = codecs.getincrementaldecoder(text.encoding)(text.errors)
    # Lines end in LF, in CR or in both, so the greater of the two counts is that of the lines.
    line_feeds = 0
    returns = 0
    unbroken_characters = 0
    is_document = None
    try:
        for block in blocks(text.path):
            part = decoder.decode(block)
            if is_document is None:
                is_document = _is_document(text, part)
            line_feeds += part.count("\n")
            returns += part.count("\r")
            if "\n" in part or "\r" in part:
                unbroken_characters = 0
            else:
                unbroken_characters += len(part)
            if not is_document:
                _check_lines(text.label, max(line_feeds, returns), unbroken_characters)
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
        return max(line_feeds + before.count(b"\n"), returns + before.count(b"\r")) + 1
    return None


def _is_document(text: TextFile, start: str) -> bool:
    """Tell whether a text is JSON or HTML within their own limit. It may well be one line."""
    starts_as_one = start.lstrip("\ufeff \t\r\n").startswith(("[", "{", "<"))
    return starts_as_one and text.path.stat().st_size <= limits.DOCUMENT_BYTES


def _check_lines(label: str, finished_lines: int, unbroken_characters: int) -> None:
    """Check the number of lines so far, and the length of the line that is being read."""
    limits.check_shape(label, finished_lines - 1, 1)  # one of them is the header
    if unbroken_characters > limits.LINE_CHARACTERS:
        where = f"{label}, line {finished_lines + 1}"
        raise limits.over_limit(where, limits.LINE_CHARACTERS, "characters")


def _guess(text: TextFile, bad_line: int, code_pages: CodePages | None) -> WithFindings[TextFile]:
    """Take the likeliest encoding in which the whole file decodes, and report the guess."""
    lines = foreign_lines(text.path)
    for candidate in _candidates(text, lines, code_pages):
        if _first_bad_line(candidate) is None:
            return WithFindings(candidate, [_guess_doubt(candidate, lines, bad_line)])
    raise InputError(messages.no_code_page_fits(text.label, bad_line))


def _candidates(
    text: TextFile, lines: ForeignLines, code_pages: CodePages | None
) -> list[TextFile]:
    """Return the ways to read a file that is not UTF-8, the likeliest first."""
    guesses = list(rank_code_pages(foreign_cells(lines.not_utf8)))
    joint_guess = code_pages.likeliest(text.label) if code_pages else None
    if joint_guess:
        guesses.insert(0, joint_guess)
    # Of the variants of Big5, Windows writes cp950, so that is tried before the detector's own.
    preferred = ["cp950" if name.startswith("big5") else name for name in guesses]
    names = list(dict.fromkeys(preferred + guesses))
    candidates = [TextFile(text.path, text.label, name) for name in names]

    foreign_runs = _NOT_ASCII.findall(b"\n".join(lines.utf8 + lines.not_utf8))
    is_mostly_utf8 = sum(map(is_foreign_utf8, foreign_runs)) * 2 >= len(foreign_runs)
    if is_mostly_utf8 or (lines.utf8 and names[:1] == ["cp1252"]):
        candidates.insert(0, TextFile(text.path, text.label, "utf-8", _STRAY_BYTES))
    return candidates


def _guess_doubt(text: TextFile, lines: ForeignLines, bad_line: int) -> Suspicion:
    """Return the doubt about a guess, with an example by which the user can judge it."""
    is_mixed = text.errors == _STRAY_BYTES
    sample = b"\n".join(lines.not_utf8)
    decoded = sample.decode(text.encoding, _STRAY_BYTES if is_mixed else "replace")
    example = _FOREIGN_EXAMPLE.search(decoded)
    encoding = "UTF-8 mixed with cp1252" if is_mixed else text.encoding
    return Suspicion(
        kind="encoding",
        seen=messages.encoding_was_guessed(encoding, AllNames()),
        fix=messages.name_the_code_page(),
        effect="none",
        source=text.label,
        lines=[bad_line],
        names=[example[0] if example else ""],
    )
