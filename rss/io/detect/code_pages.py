"""Guessing a code page, from one file or from all that came together."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path

SAMPLE_BYTES = 2**16
_BLOCK = 2**20
_MOST_FIELDS = 10_000
# What office software writes. With rarer ones allowed, short files are guessed wrong more often.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258"),
    *("cp874", "cp932", "gb18030", "big5hkscs", "cp949", "euc_jis_2004"),
    *("iso8859-2", "koi8-r", "cp850", "cp866", "mac-roman"),
)
# A file keeps its own guess if it rests on this many bytes, and the detector is that much surer of
# it than of the code page of all the files. Tuned on made-up names in seven code pages.
_ENOUGH_BYTES, _SURER = 16, 2.5

Fields = dict[bytes, None]  # distinct cells beyond ASCII, in their order


class CodePages:
    """A few names mislead the detector, so the files of one load are judged together."""

    def __init__(self, contents: Callable[[], Iterator[tuple[str, Path]]]) -> None:
        self.contents = contents

    def likeliest(self, label: str) -> list[str]:
        return self._guesses.get(label, [])

    @cached_property
    def _guesses(self) -> dict[str, list[str]]:
        groups: list[
            tuple[list[str], Fields]
        ] = []  # files with a cell in common have one code page
        for label, path in self.contents():
            labels, fields = [label], _fields_of(path)
            for group in [g for g in groups if not g[1].keys().isdisjoint(fields)]:
                groups.remove(group)
                labels, fields = group[0] + labels, group[1] | fields
            groups += [(labels, fields)] * bool(fields)
        guesses: dict[str, list[str]] = {}
        for latin in (True, False):
            alike = [group for group in groups if _is_latin(group[1]) == latin]
            files = sum(len(labels) for labels, _ in alike)
            common = [*ranked(f for _, fields in alike for f in fields)][:1] if files > 2 else []
            for labels, fields in alike:
                own = ranked(fields)
                best = max(own.values(), default=0) * (sum(map(len, fields)) >= _ENOUGH_BYTES)
                outvoted = common if files > 2 * len(labels) else []
                fits = [c for c in outvoted if c in own and best <= _SURER * own[c]]
                guesses |= dict.fromkeys(labels, [*fits, *own][:1])
        return guesses


def _fields_of(path: Path) -> Fields:
    """Nothing for a file in Unicode."""
    if b"\0" in next(blocks(path), b"") or all(map(bytes.isascii, blocks(path))):
        return {}
    valid, invalid = foreign_lines(path)
    return foreign_fields(invalid) if len(invalid) > len(valid) else {}


def _is_latin(fields: Fields) -> bool:
    """Accents stand among plain letters; other scripts have few of those."""
    accented = [
        field for field in fields if re.search(rb"[a-z]{2}[\x80-\xff]|[\x80-\xff][a-z]{2}", field)
    ]
    return len(accented) * 2 > len(fields)


def foreign_fields(lines: list[bytes]) -> Fields:
    """Plain cells tell the detector nothing, and their English would drown the few others."""
    return dict.fromkeys(f for f in re.split(rb'[,;\t\n"]', b"\n".join(lines)) if not f.isascii())


def ranked(fields: Iterable[bytes]) -> dict[str, float]:
    """The code pages that may fit and the detector's confidence in each, the likeliest first."""
    import chardet

    sample = b"\n".join(islice(fields, _MOST_FIELDS))
    found = chardet.detect_all(
        sample, ignore_threshold=True, compat_names=False, include_encodings=_CODE_PAGES
    )
    return {one["encoding"]: one["confidence"] for one in found if one["encoding"]}


def blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            yield block


def is_utf8(data: bytes, *, whole: bool = True) -> bool:
    try:
        decoded = codecs.getincrementaldecoder("utf-8")().decode(data, final=whole)
    except UnicodeDecodeError:
        return False
    return not decoded.isascii()


def foreign_lines(path: Path) -> tuple[list[bytes], list[bytes]]:
    """Samples of the distinct lines beyond ASCII: those that are UTF-8, and those that are not."""
    samples: dict[bool, dict[bytes, None]] = {True: {}, False: {}}
    sizes = {True: 0, False: 0}
    rest = b""
    for block in blocks(path):
        *lines, rest = (rest + block).replace(b"\r", b"\n").split(b"\n")
        if len(block) < _BLOCK or len(rest) > _BLOCK:
            lines, rest = [*lines, rest], b""
        for line in lines:
            if not line.isascii() and sizes[valid := is_utf8(line)] < SAMPLE_BYTES:
                samples[valid][line] = None
                sizes[valid] += len(line)
        if sizes[False] >= SAMPLE_BYTES:
            break
    return list(samples[True]), list(samples[False] or [rest])
