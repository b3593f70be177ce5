"""Guessing a code page, from one file or from all the files that came together.

Here "foreign" means beyond ASCII. Only the foreign cells are shown to the detector, chardet: plain
cells tell it nothing, and their English would drown the few others.
"""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

SAMPLE_BYTES = 2**16
_BLOCK_BYTES = 2**20
_MOST_CELLS = 10_000  # that the detector is shown
# What office software writes. With rarer ones allowed, short files are guessed wrong more often.
_EAST_ASIAN = ("cp932", "gb18030", "big5hkscs", "cp949", "euc_jis_2004")
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258"),
    "cp874",
    *_EAST_ASIAN,
    *("iso8859-2", "koi8-r", "cp850", "cp866", "mac-roman"),
)
# A file keeps its own guess if it rests on this many bytes, and the detector is that many times
# surer of it than of the code page of all the files. Tuned on made-up names in seven code pages.
_ENOUGH_BYTES = 16
_TIMES_SURER = 2.5
_END_OF_CELL = re.compile(rb'[,;\t\n"]')
_ACCENT_AMONG_LETTERS = re.compile(rb"[a-z]{2}[\x80-\xff]|[\x80-\xff][a-z]{2}")
_TWO_WIDE_CHARACTERS = re.compile(rb"(?:[\x81-\xfe][\x40-\x7e\x80-\xfe]){2,}")

_ForeignCells = dict[bytes, None]  # distinct, in the order of the file


class ForeignLines(NamedTuple):
    """Samples of a file's distinct foreign lines: those that are UTF-8, and those that are not."""

    utf8: list[bytes]
    not_utf8: list[bytes]


class _FileGroup(NamedTuple):
    """Files that must have one code page, and the foreign cells of them all."""

    labels: list[str]
    cells: _ForeignCells


class CodePages:
    """The guesses for the files of one load, judged together since a few names mislead chardet."""

    def __init__(self, text_files: Callable[[], Iterator[tuple[str, Path]]]) -> None:
        """Take a function that yields each file's label and content. It is called only at need."""
        self._text_files = text_files

    def likeliest(self, label: str) -> str | None:
        """Return the likeliest code page of a file, or None if there is no guess for it."""
        return self._guesses.get(label)

    @cached_property
    def _guesses(self) -> dict[str, str | None]:
        """The guess for each file. Latin and other scripts do not vote on each other."""
        groups = _group_by_shared_cells(self._text_files())
        latin = [group for group in groups if _is_latin(group.cells)]
        others = [group for group in groups if not _is_latin(group.cells)]
        return _guess_together(latin) | _guess_together(others)


def _group_by_shared_cells(text_files: Iterable[tuple[str, Path]]) -> list[_FileGroup]:
    """Group the files that are not Unicode. Those with a foreign cell in common go together."""
    groups: list[_FileGroup] = []
    for label, path in text_files:
        cells = _cells_in_code_page(path)
        if not cells:
            continue
        joined = _FileGroup([label], cells)
        apart = []
        for group in groups:
            if group.cells.keys().isdisjoint(cells):
                apart.append(group)
            else:
                joined = _FileGroup(group.labels + joined.labels, group.cells | joined.cells)
        groups = [*apart, joined]
    return groups


def _guess_together(groups: list[_FileGroup]) -> dict[str, str | None]:
    """Guess for each file. A minority takes the code page of all, unless it clearly has another.

    Of five exports from one system, one may have a single accented name, which fits several code
    pages. The other four then decide for it.
    """
    file_count = sum(len(group.labels) for group in groups)
    common = None
    if file_count > 2:
        all_cells = (cell for group in groups for cell in group.cells)
        common = next(iter(rank_code_pages(all_cells)), None)
    guesses = {}
    for group in groups:
        confidences = rank_code_pages(group.cells)
        guess = next(iter(confidences), None)
        is_minority = file_count > 2 * len(group.labels)
        if is_minority and common is not None and common in confidences:
            has_enough_bytes = sum(map(len, group.cells)) >= _ENOUGH_BYTES
            is_much_surer = max(confidences.values()) > _TIMES_SURER * confidences[common]
            if not (has_enough_bytes and is_much_surer):
                guess = common
        for label in group.labels:
            guesses[label] = guess
    return guesses


def _cells_in_code_page(path: Path) -> _ForeignCells:
    """Return a file's foreign cells, or none if it is ASCII or mostly Unicode."""
    is_wide_unicode = b"\0" in next(blocks(path), b"")
    if is_wide_unicode or all(map(bytes.isascii, blocks(path))):
        return {}
    lines = foreign_lines(path)
    return foreign_cells(lines.not_utf8) if len(lines.not_utf8) > len(lines.utf8) else {}


def _is_latin(cells: _ForeignCells) -> bool:
    """Tell whether most cells have accents among plain letters, as other scripts seldom do."""
    accented = [cell for cell in cells if _ACCENT_AMONG_LETTERS.search(cell)]
    return len(accented) * 2 > len(cells)


def foreign_cells(lines: list[bytes]) -> _ForeignCells:
    """Return the distinct foreign cells of some lines."""
    cells = _END_OF_CELL.split(b"\n".join(lines))
    return dict.fromkeys(cell for cell in cells if not cell.isascii())


def rank_code_pages(cells: Iterable[bytes]) -> dict[str, float]:
    """Return the code pages that may fit, the likeliest first, with chardet's confidence."""
    sample = list(islice(cells, _MOST_CELLS))
    ranking = _detect(sample, _CODE_PAGES)
    likeliest = next(iter(ranking), None)
    if likeliest is None or not (likeliest in _EAST_ASIAN or _is_garbled(sample, likeliest)):
        return ranking
    # English words in the same cells mislead the detector, so show it only the foreign words.
    words = [word for cell in sample for word in cell.split() if not word.isascii()]
    east_asian = _detect(words, _EAST_ASIAN)
    others = {name: confidence for name, confidence in ranking.items() if name not in east_asian}
    return east_asian | others


def _detect(cells: list[bytes], code_pages: tuple[str, ...]) -> dict[str, float]:
    """Ask chardet which of some code pages may fit, and how sure it is of each."""
    import chardet

    guesses = chardet.detect_all(
        b"\n".join(cells),
        ignore_threshold=True,
        compat_names=False,
        include_encodings=code_pages,
        no_match_encoding=code_pages[0],
    )
    return {
        guess["encoding"]: guess["confidence"] for guess in guesses if guess["encoding"] is not None
    }


def _is_garbled(cells: list[bytes], code_page: str) -> bool:
    """Tell whether a code page of one byte a character seems to split characters of two.

    Those come out as "Á³µ·" or "¹qªý": several foreign characters close together, with signs among
    them. Measures such as "±½°" look alike, but a text seldom consists of them.
    """
    garbled_cells = 0
    for cell in cells:
        runs = (run.decode(code_page, "replace") for run in _TWO_WIDE_CHARACTERS.findall(cell))
        foreign = [letter for run in runs for letter in run if not letter.isascii()]
        if not all(letter.isalpha() for letter in foreign):
            garbled_cells += 1
    return garbled_cells * 2 > len(cells)


def blocks(path: Path) -> Iterator[bytes]:
    """Yield a file's bytes, a megabyte at a time."""
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            yield block


def is_foreign_utf8(data: bytes, *, is_whole: bool = True) -> bool:
    """Tell whether bytes are UTF-8 and not just ASCII. Unless whole, they may end mid-character."""
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(data, final=is_whole)
    except UnicodeDecodeError:
        return False
    return not text.isascii()


def foreign_lines(path: Path) -> ForeignLines:
    """Collect about `SAMPLE_BYTES` of each sort of foreign line from a file."""
    # Both are keyed by whether a line is UTF-8.
    samples: dict[bool, dict[bytes, None]] = {True: {}, False: {}}
    sizes = {True: 0, False: 0}
    unfinished = b""
    for block in blocks(path):
        lines = (unfinished + block).replace(b"\r", b"\n").split(b"\n")
        is_last_block = len(block) < _BLOCK_BYTES
        is_endless = len(lines[-1]) > _BLOCK_BYTES
        unfinished = b"" if is_last_block or is_endless else lines.pop()
        for line in lines:
            if line.isascii():
                continue
            is_utf8 = is_foreign_utf8(line)
            if sizes[is_utf8] < SAMPLE_BYTES:
                samples[is_utf8][line] = None
                sizes[is_utf8] += len(line)
        if sizes[False] >= SAMPLE_BYTES:
            break
    # If the file ends just where a block does, its last line is unchecked, and may be the bad one.
    not_utf8 = list(samples[False]) or [unfinished]
    return ForeignLines(utf8=list(samples[True]), not_utf8=not_utf8)
