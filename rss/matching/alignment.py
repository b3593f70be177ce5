"""Which words of one name stand for which words of another, in any order."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import lru_cache

import polars as pl
from rapidfuzz.distance import OSA, LCSseq

from rss.matching import words
from rss.matching.vocabulary import (
    COMMON,
    LEADING_FORMS,
    PLACES,
    SHORT_FORMS,
    SPELLINGS,
)

_MOST_WORDS = 24  # of a name; the rest of a pasted paragraph is not compared
_NUMBERING = re.compile(r".*\d.*|[a-z]|[ivx]{2,4}|one|two|three|four|five")
_UMLAUT = re.compile("(?<=[aou])e")
_FIRST_IDEOGRAPH = "\u2e80"  # from here on, one character is a syllable or a word


@dataclass(frozen=True)
class Name:
    words: tuple[str, ...]
    forms: frozenset[str]  # its legal forms

    @classmethod
    def of(cls, plain: str, core: str) -> "Name":
        kept = core.split()[:_MOST_WORDS]
        if kept and kept[0] in LEADING_FORMS and not COMMON.issuperset(kept[1:]):
            kept = kept[1:]
        if len(kept) > 1 and (_is_damaged_form(kept[-1]) or _is_stump(kept[-1], plain)):
            kept = kept[:-1]
        return cls(tuple(kept), words.legal_forms().intersection(plain.split()).difference(kept))

    @property
    def key(self) -> str:
        """Equal for names that differ only in spacing, punctuation or legal form."""
        return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(self.words))


@lru_cache(4096)
def _is_damaged_form(word: str) -> bool:
    """Corporati, Limted."""
    return word not in COMMON and any(
        (len(word) > 4 and form.startswith(word)) or (len(word) > 5 and _is_slip(word, form))
        for form in SHORT_FORMS
    )


def _is_stump(word: str, name: str) -> bool:
    """The two letters that are left of a word where a long name was cut."""
    cut = len(name) in (34, 35, 39, 40) and name.endswith(word) and len(word) == 2
    return cut and word not in PLACES and not is_numbering(word)


def names_of(texts: pl.Series) -> list[Name]:
    plain = words.plain(texts)
    return list(map(Name.of, plain, words.core(plain)))


@dataclass(frozen=True)
class Side:
    """The words of one name, by how the other name has them."""

    same: list[str]  # spelt alike, though perhaps joined or split
    near: list[str]  # mistyped, cut or abbreviated
    extra: list[str]  # not at all


def align(first: Name, second: Name, real: Container[str] = ()) -> tuple[Side, Side]:
    """`real` holds words that are in use, so that two of them are no slip for each other."""
    a, b = first.words, second.words
    same_a = {i for i, word in enumerate(a) if word in b}
    same_b = {j for j, word in enumerate(b) if word in a}
    near_a: set[int] = set()
    near_b: set[int] = set()
    if len(same_a) < len(a) and len(same_b) < len(b):
        runs_b = dict(_runs(b, same_b))
        runs_a = dict(_runs(a, same_a))
        for text, run in runs_a.items():
            if text in runs_b and same_a.isdisjoint(run) and same_b.isdisjoint(runs_b[text]):
                same_a.update(run)
                same_b.update(runs_b[text])
        for i, word in enumerate(a):
            for j, other in enumerate(b):
                free = not (i in same_a or i in near_a or j in same_b or j in near_b)
                if free and _stands_for(word, other, word in real and other in real):
                    near_a.add(i)
                    near_b.add(j)
        for text, run in runs_a.items():
            for other, across in runs_b.items():
                if (
                    len(run) != len(across)
                    and text[0] == other[0]
                    and (same_a | near_a).isdisjoint(run)
                    and (same_b | near_b).isdisjoint(across)
                    and _run_stands_for([a[i] for i in run], [b[j] for j in across])
                ):
                    near_a.update(run)
                    near_b.update(across)
    return _side(a, same_a, near_a), _side(b, same_b, near_b)


def _side(name: tuple[str, ...], same: set[int], near: set[int]) -> Side:
    side = Side([], [], [])
    for i, word in enumerate(name):
        (side.same if i in same else side.near if i in near else side.extra).append(word)
    return side


def _runs(name: tuple[str, ...], taken: set[int]) -> Iterator[tuple[str, range]]:
    """Up to three free words in a row, joined. Mueller and Muller give one text."""
    for start in range(len(name)):
        for end in range(start + 1, min(start + 3, len(name)) + 1):
            if end - 1 in taken or (end - start > 1 and _digits_meet(*name[end - 2 : end])):
                break
            text = "".join(name[start:end])
            yield _UMLAUT.sub("", text) if len(text) > 5 else text, range(start, end)


def _run_stands_for(first: list[str], second: list[str]) -> bool:
    """Initials, or a slip and a lost space at once."""
    few, many = sorted((first, second), key=len)
    if few == ["".join(word[0] for word in many)]:
        return True
    if any(len(word) < 3 or is_numbering(word) for word in (*few, *many)):
        return False
    return _is_slip("".join(few), "".join(many))


def _digits_meet(left: str, right: str) -> bool:
    return left[-1].isdigit() and right[0].isdigit()


@lru_cache(4096)
def is_numbering(word: str) -> bool:
    """The 2 of "Plant 2", the VII of "Unit VII", the B of "Factory B"."""
    return bool(_NUMBERING.fullmatch(word))


def _stands_for(word: str, other: str, both_real: bool) -> bool:
    if word in COMMON and other in COMMON:
        return word + "s" == other or other + "s" == word
    if word in COMMON or other in COMMON:
        common, odd = (word, other) if word in COMMON else (other, word)
        # A common word can be told from less: Fule, Canad, Techbologies.
        for spelling in SPELLINGS.get(common, [common]):
            if (
                len(odd) > 3 < len(spelling)
                and odd[0] == spelling[0]
                and _is_slip(odd, spelling, 4)
            ):
                return not is_numbering(odd)
    short, long = sorted((word, other), key=len)
    if long == short + "s" and len(short) > 2:
        return True
    if is_numbering(word) or is_numbering(other) or long[0] >= _FIRST_IDEOGRAPH:
        return False
    if not both_real and _is_slip(word, other):
        return True
    if len(short) < 3 or short[0] != long[0] or short in PLACES:
        return False
    if long.startswith(short):
        return long in COMMON or not (both_real or short in COMMON)
    # A contraction keeps consonants, in their order: Drv for Drives, Cda for Canada.
    return not set(short[1:-1]) & set("aeiou") and LCSseq.similarity(short, long) == len(short)


def _is_slip(word: str, other: str, shortest: int = 5) -> bool:
    length = max(len(word), len(other))
    allowed = (length >= shortest) + (length >= 10)
    return word[0] < _FIRST_IDEOGRAPH and OSA.distance(word, other, score_cutoff=2) <= allowed
