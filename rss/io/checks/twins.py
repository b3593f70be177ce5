"""Finding names that may be one firm. No step compares all pairs.

The names are joined into one text, a line each, so that each step is one pass of a pattern.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rss.model.names import fold

_LEGAL_WORDS = """ltd limited inc incorporated corp corporation co company llc llp lp plc gmbh mbh
    ag kg se sa sas sarl srl spa sl bv nv oy oyj ab as aps kk pte pty pvt private ltda sdn bhd ooo
    and"""
_LEGAL_FORM = re.compile(rf"(?m) (?:{'|'.join(_LEGAL_WORDS.split())})\b|^(?:the|ооо) ")
_ASIAN_FORM = re.compile(r"株式会社|有限会社|\(株\)|股份有限公司|有限公司|주식회사|\(주\)")
_ACCENT = re.compile("[\u0300-\u036f]")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_MARKUP = re.compile(r"</?[a-z]{1,6}>|&[a-z]{2,6};")
_INITIAL_POINT = re.compile(r"\.(?<=\b[^\W\d]\.)(?=[^\W\d]\b)")  # S.A. is SA
_GROUPED = re.compile(r"(?m)^\d{1,3}(?:[,. ]\d{3})+$")  # the id 1001, as a spreadsheet shows it
_PUNCTUATION = re.compile(r"[^\w\n]+")
_LEADING_ZEROS = re.compile(r"0(?<![\d]0)0*(?=\d)")
_BETWEEN_NUMBERS = re.compile(r" (?<=\d )(?=\d)")  # 1-23 is not 12-3
_WITHOUT_DIGITS = re.compile(r"\D{7,}")  # shorter names are codes, one letter apart on purpose
_SHORTEST_MISTYPED_WORD = 5


def likely_twins(names: Sequence[str]) -> list[list[int]]:
    """Groups of positions in `names`."""
    folded = "\n".join(map(fold, names))
    plain = _plain(folded)
    core = _LEGAL_FORM.sub("", plain) if " " in plain else plain
    forms = [plain, core]
    if not folded.isascii():
        forms.append(_LEGAL_FORM.sub("", _plain(folded.translate(_UMLAUTS))))
    return _groups([*_same_key(list(dict.fromkeys(forms))), *_mistyped(core.split("\n"))])


def _plain(text: str) -> str:
    """Only words and single spaces."""
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", _ASIAN_FORM.sub(" ", text)))
    if not text.replace("\n", "").isalnum():
        text = _GROUPED.sub(lambda found: _PUNCTUATION.sub("", found[0]), text)
        text = _INITIAL_POINT.sub("", _MARKUP.sub(" ", text))
        text = _PUNCTUATION.sub(" ", text.replace("_", " "))
    return _LEADING_ZEROS.sub("", text)


def _same_key(forms: list[str]) -> Iterator[tuple[int, int]]:
    keyed = [_BETWEEN_NUMBERS.sub(".", form).replace(" ", "").split("\n") for form in forms]
    if len(keyed) == 1 and len(set(keyed[0])) == len(keyed[0]):
        return
    first: dict[str, int] = {}
    for keys in keyed:
        for position, key in enumerate(keys):
            if key and first.setdefault(key, position) != position:
                yield first[key], position


def _mistyped(names: list[str]) -> Iterator[tuple[int, int]]:
    """One slip in a long word. Such names are neighbours when sorted forwards or backwards."""
    texts = {i: name.strip() for i, name in enumerate(names) if _WITHOUT_DIGITS.fullmatch(name)}
    if len(texts) < 2:
        return
    from rapidfuzz.distance import OSA

    for step in (1, -1):
        for first, second in pairwise(sorted(texts, key=lambda i: texts[i][::step])):
            if OSA.distance(texts[first], texts[second], score_cutoff=1) == 1:
                differing = set(texts[first].split()) ^ set(texts[second].split())
                if min(map(len, differing), default=0) >= _SHORTEST_MISTYPED_WORD:
                    yield first, second


def _groups(pairs: list[tuple[int, int]]) -> list[list[int]]:
    leader = {position: position for pair in pairs for position in pair}

    def find(position: int) -> int:
        while leader[position] != position:
            leader[position] = leader[leader[position]]
            position = leader[position]
        return position

    for first, second in pairs:
        leader[find(first)] = find(second)
    groups = defaultdict(list)
    for position in sorted(leader):
        groups[find(position)].append(position)
    return list(groups.values())
