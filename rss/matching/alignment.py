"""Work out which words of one firm's name stand for which words of another, in any order.

Aligned with "Cedarline Drives Leeds", the name "Cedar Line Drv" has "cedar" and "line" as the same
words and "drv" as a near one. The other name has "leeds" as an extra word. The matcher's score and
its objections are both drawn from such an alignment.
"""

import re
from collections.abc import Container
from dataclasses import dataclass
from functools import lru_cache

import polars as pl
from rapidfuzz.distance import OSA, LCSseq

from rss.matching import words
from rss.matching.vocabulary import COMMON, LEADING_FORMS, PLACES, SHORT_FORMS, SPELLINGS

_MOST_WORDS = 24  # of a name; the rest of a pasted paragraph is not compared
_LONGEST_RUN = 3  # words that may be written as one
_CUT_LENGTHS = (34, 35, 39, 40)  # of a name that was cut to fit a field of 35 or 40 characters
_NUMBERING = re.compile(r".*\d.*|[a-z]|[ivx]{2,4}|one|two|three|four|five")
_SPACE_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d) | (?!\d)")
_E_OF_UMLAUT = re.compile("(?<=[aou])e")
_FIRST_IDEOGRAPH = "\u2e80"  # from here on, one character is a syllable or a word
_VOWELS = frozenset("aeiou")


@dataclass(frozen=True)
class FirmName:
    """A name, split into the words that tell firms apart and the legal forms that it had."""

    words: tuple[str, ...]
    legal_forms: frozenset[str]

    @classmethod
    def of(cls, plain: str, core: str) -> "FirmName":
        """Make one from a name's `words.plain` and `words.core` forms.

        This also drops a leading legal form, and a last word that is a damaged one or a stump.
        """
        kept = core.split()[:_MOST_WORDS]
        if kept and kept[0] in LEADING_FORMS and not COMMON.issuperset(kept[1:]):
            kept = kept[1:]
        if len(kept) > 1 and (_is_damaged_form(kept[-1]) or _is_stump(kept[-1], plain)):
            kept = kept[:-1]
        legal_forms = words.legal_forms().intersection(plain.split())
        return cls(tuple(kept), legal_forms.difference(kept))

    @property
    def key(self) -> str:
        """A text that is equal for names that differ only in spacing, punctuation or legal form."""
        return _SPACE_NOT_BETWEEN_DIGITS.sub("", " ".join(self.words))


def names_of(texts: pl.Series) -> list[FirmName]:
    """Split each name of a column, as it was written, into its words and legal forms."""
    plain = words.plain(texts)
    return list(map(FirmName.of, plain, words.core(plain)))


@lru_cache(4096)
def _is_damaged_form(word: str) -> bool:
    """Tell whether a word is a legal form that was cut or mistyped, as "corporati" or "limted"."""
    if word in COMMON:
        return False
    for form in SHORT_FORMS:
        is_cut = len(word) > 4 and form.startswith(word)
        if is_cut or (len(word) > 5 and _is_typo(word, form)):
            return True
    return False


def _is_stump(word: str, name: str) -> bool:
    """Tell whether a word is the two letters that are left of one where a long name was cut."""
    ends_a_cut_name = len(name) in _CUT_LENGTHS and name.endswith(word)
    return ends_a_cut_name and len(word) == 2 and word not in PLACES and not is_numbering(word)


@lru_cache(4096)
def is_numbering(word: str) -> bool:
    """Tell whether a word counts things: the 2 of "Plant 2", or the VII or B of "Unit VII B"."""
    return bool(_NUMBERING.fullmatch(word))


@dataclass(frozen=True)
class AlignedWords:
    """The words of one name, sorted by how the other name has them.

    Attributes:
        same: Those that it spells alike, though perhaps joined or split.
        near: Those that one of the two has mistyped, cut or abbreviated.
        extra: Those that it does not have.
    """

    same: list[str]
    near: list[str]
    extra: list[str]

    @property
    def shared(self) -> list[str]:
        """The words that the other name has in any way."""
        return self.same + self.near


class _WordsToPair:
    """The words of one name during an alignment, with the positions of those already paired."""

    def __init__(self, name: FirmName, other: FirmName) -> None:
        """Start with the words that the other name has exactly."""
        self.words = name.words
        self.same = {position for position, word in enumerate(name.words) if word in other.words}
        self.near: set[int] = set()

    def is_free(self, position: int) -> bool:
        """Tell whether a word has no partner yet."""
        return position not in self.same and position not in self.near

    def are_free(self, run: range) -> bool:
        """Tell whether none of the words in a run has a partner yet."""
        return self.same.isdisjoint(run) and self.near.isdisjoint(run)

    def words_in(self, run: range) -> tuple[str, ...]:
        """Return the words at a run's positions."""
        return self.words[run.start : run.stop]

    def free_runs(self) -> dict[str, range]:
        """Return each run of up to three free words in a row, by its text without spaces.

        "Mueller" and "Muller" give one text. Two numbers are never joined: "1 23" is not "123".
        """
        runs = {}
        for start in range(len(self.words)):
            text = ""
            for position in range(start, min(start + _LONGEST_RUN, len(self.words))):
                word = self.words[position]
                if position in self.same or (text[-1:].isdigit() and word[0].isdigit()):
                    break
                text += word
                key = _E_OF_UMLAUT.sub("", text) if len(text) > 5 else text
                runs[key] = range(start, position + 1)
        return runs

    def result(self) -> AlignedWords:
        """Sort the words by how they were paired."""
        aligned = AlignedWords(same=[], near=[], extra=[])
        for position, word in enumerate(self.words):
            if position in self.same:
                aligned.same.append(word)
            elif position in self.near:
                aligned.near.append(word)
            else:
                aligned.extra.append(word)
        return aligned


def align(
    first: FirmName, second: FirmName, real_words: Container[str] = ()
) -> tuple[AlignedWords, AlignedWords]:
    """Pair the words of two names, the surest pairs first, and return how each name's words fared.

    Args:
        first: One name.
        second: The other name.
        real_words: Words that are known to be in use. Two of them are no typo for each other.
    """
    left = _WordsToPair(first, second)
    right = _WordsToPair(second, first)
    if len(left.same) < len(left.words) and len(right.same) < len(right.words):
        left_runs = left.free_runs()
        right_runs = right.free_runs()
        _pair_equal_runs(left, right, left_runs, right_runs)
        _pair_near_words(left, right, real_words)
        _pair_near_runs(left, right, left_runs, right_runs)
    return left.result(), right.result()


def _pair_equal_runs(
    left: _WordsToPair,
    right: _WordsToPair,
    left_runs: dict[str, range],
    right_runs: dict[str, range],
) -> None:
    """Pair words that are only joined or split otherwise, as "cedar line" and "cedarline" are."""
    for text, left_run in left_runs.items():
        right_run = right_runs.get(text)
        if right_run and left.are_free(left_run) and right.are_free(right_run):
            left.same.update(left_run)
            right.same.update(right_run)


def _pair_near_words(left: _WordsToPair, right: _WordsToPair, real_words: Container[str]) -> None:
    """Pair each free word with the first free word of the other name that it may stand for."""
    for left_position, word in enumerate(left.words):
        if not left.is_free(left_position):
            continue
        for right_position, other in enumerate(right.words):
            both_real = word in real_words and other in real_words
            if right.is_free(right_position) and _stands_for(word, other, both_real):
                left.near.add(left_position)
                right.near.add(right_position)
                break


def _pair_near_runs(
    left: _WordsToPair,
    right: _WordsToPair,
    left_runs: dict[str, range],
    right_runs: dict[str, range],
) -> None:
    """Pair runs that start alike and have different numbers of words, such as initials."""
    for left_text, left_run in left_runs.items():
        for right_text, right_run in right_runs.items():
            if left_text[0] != right_text[0] or len(left_run) == len(right_run):
                continue
            if not (left.are_free(left_run) and right.are_free(right_run)):
                continue
            if _run_stands_for(left.words_in(left_run), right.words_in(right_run)):
                left.near.update(left_run)
                right.near.update(right_run)


def _run_stands_for(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    """Tell whether one run is the other's initials, or the other with a typo and a lost space."""
    fewer, more = sorted((first, second), key=len)
    initials = "".join(word[0] for word in more)
    if fewer == (initials,):
        return True
    if any(len(word) < 3 or is_numbering(word) for word in fewer + more):
        return False
    return _is_typo("".join(fewer), "".join(more))


def _stands_for(word: str, other: str, both_real: bool) -> bool:
    """Tell whether one of two different words is a plural, a typo or a short form of the other.

    `both_real` says that both words are known to be in use.
    """
    short, long = (word, other) if len(word) <= len(other) else (other, word)
    is_plural = long == short + "s"
    if word in COMMON and other in COMMON:
        return is_plural
    if word in COMMON or other in COMMON:
        common, odd = (word, other) if word in COMMON else (other, word)
        if _is_typo_of_common_word(odd, common):
            return not is_numbering(odd)
    if is_plural and len(short) > 2:
        return True
    if is_numbering(word) or is_numbering(other) or long[0] >= _FIRST_IDEOGRAPH:
        return False
    if not both_real and _is_typo(word, other):
        return True
    return _is_abbreviation(short, long, both_real)


def _is_typo_of_common_word(odd: str, common: str) -> bool:
    """Tell whether a word is a common word, or one of its short forms, with a typo.

    A common word can be recognised from fewer letters than a rare one: "fule" is "fuel".
    """
    if len(odd) < 4:
        return False
    for spelling in SPELLINGS.get(common, [common]):
        if len(spelling) >= 4 and spelling[0] == odd[0] and _is_typo(odd, spelling, shortest=4):
            return True
    return False


def _is_abbreviation(short: str, long: str, both_real: bool) -> bool:
    """Tell whether a word is the start of a longer one, or a contraction of it."""
    if len(short) < 3 or short[0] != long[0] or short in PLACES:
        return False
    if long.startswith(short):
        is_a_word_itself = both_real or short in COMMON
        return long in COMMON or not is_a_word_itself
    # A contraction keeps consonants, in their order: "drv" for "drives", "cda" for "canada".
    return _VOWELS.isdisjoint(short[1:-1]) and LCSseq.similarity(short, long) == len(short)


def _is_typo(word: str, other: str, shortest: int = 5) -> bool:
    """Tell whether two words differ by no more typing errors than their length allows.

    An error is a letter that is added, dropped, changed or swapped with the next. One is allowed
    from `shortest` letters on, and two from ten letters on.
    """
    if word[0] >= _FIRST_IDEOGRAPH:
        return False
    length = max(len(word), len(other))
    if length >= 10:
        allowed_errors = 2
    elif length >= shortest:
        allowed_errors = 1
    else:
        allowed_errors = 0
    return OSA.distance(word, other, score_cutoff=2) <= allowed_errors
