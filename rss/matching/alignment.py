"""Work out which words of one firm's name stand for which words of another, in any order.

Aligned with "Cedarline Drives Leeds", the name "Cedar Line Drv" has "cedar" and "line" as the same
words and "drv" as a near one. The other name has "leeds" as an extra word. The matcher's score and
its objections are both drawn from such an alignment.
"""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass
from functools import lru_cache

import polars as pl
from rapidfuzz.distance import OSA

from rss.matching import words
from rss.matching.legal_forms import DOUBTFUL_FORMS, LEADING_FORMS, SAME_FORMS, SHORT_FORMS
from rss.matching.variants import is_numbering, is_typo, may_stand_for, stands_for
from rss.matching.vocabulary import COMMON, PLACES, SITES, SLIGHT

_MOST_WORDS = 24  # of a name; the rest of a pasted paragraph is not compared
_LONGEST_RUN = 3  # words that may be written as one
_CUT_LENGTHS = (34, 35, 39, 40)  # of a name that was cut to fit a field of 35 or 40 characters
_SPACE_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d) | (?!\d)")
_E_OF_UMLAUT = re.compile("(?<=[aou])e")
_FORMS_AT_ENDS = (LEADING_FORMS - {"the"}) | DOUBTFUL_FORMS


@dataclass(frozen=True)
class FirmName:
    """A name, split into the words that tell firms apart and the legal forms that it had."""

    words: tuple[str, ...]
    legal_forms: frozenset[str]

    @classmethod
    def of(cls, plain: str, core: str) -> "FirmName":
        """Make one from a name's `words.plain` and `words.core` forms.

        This also drops a damaged legal form at either end, and a last word that is a stump.
        """
        kept = core.split()[:_MOST_WORDS]
        if kept and _is_damaged_form(kept[0]) and not COMMON.issuperset(kept[1:]):
            kept = kept[1:]
        if len(kept) > 1 and (_is_damaged_form(kept[-1]) or _is_stump(kept[-1], plain)):
            kept = kept[:-1]
        dropped = set(plain.split()).difference(kept)
        legal_forms = (dropped & words.legal_forms()) | (dropped & _FORMS_AT_ENDS)
        return cls(tuple(kept), frozenset(legal_forms))

    def beside(self, other: "FirmName") -> "FirmName":
        """Take a first or last word for a legal form if the other name has that form.

        Beside "Norvik AS", the first word of "AS Norvik" is one. So is the "Ldt" of "Norvik Ldt"
        beside "Norvik Ltd".
        """
        name = self
        for form in sorted(other.legal_forms - self.legal_forms):
            rest = _without_form(name.words, form, other.words)
            if rest != name.words:
                name = FirmName(rest, name.legal_forms | {form})
        return name

    @property
    def short_forms(self) -> set[str]:
        """The legal forms, with "limited" as "ltd", and without the "and" of "and Co"."""
        return {SAME_FORMS.get(form, form) for form in self.legal_forms if form != "and"}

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
        if is_cut or (len(word) > 5 and is_typo(word, form)):
            return True
    return False


def _without_form(name: tuple[str, ...], form: str, other: tuple[str, ...]) -> tuple[str, ...]:
    """Drop a legal form from either end of a name's words, unless `other` has that word too."""
    if not name:
        return name
    first, last = name[0], name[-1]
    if len(name) > 1 and last not in other and _is_spelling_of_form(last, form):
        return name[:-1]
    if len(name) > 1 and first not in other and _is_spelling_of_form(first, form):
        return name[1:]
    stem = last.removesuffix(form)
    if stem in (last, "") or last in other or not other:
        return name
    # The space before the form may be lost, or mistyped as a letter.
    if len(form) > 2 and other[-1] in (stem, stem[:-1]):
        return (*name[:-1], other[-1])
    # An initial has been joined to the form's letters: "Hoshino M. K.K." is "hoshino mkk".
    if len(name) > 1 and stem == other[-1][0]:
        return (*name[:-1], stem)
    return name


def _is_spelling_of_form(word: str, form: str) -> bool:
    """Tell whether a word is a legal form, perhaps in another length or with a typo."""
    short_form = SAME_FORMS.get(form, form)
    if SAME_FORMS.get(word, word) == short_form:
        return True
    if word in COMMON or word in _FORMS_AT_ENDS or is_numbering(word) or form == "and":
        return False
    return len(short_form) > 2 and OSA.distance(word, short_form, score_cutoff=1) <= 1


def _is_stump(word: str, name: str) -> bool:
    """Tell whether a word is the two letters that are left of one where a long name was cut."""
    ends_a_cut_name = len(name) in _CUT_LENGTHS and name.endswith(word)
    return ends_a_cut_name and len(word) == 2 and word not in PLACES and not is_numbering(word)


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

    def free_positions(self) -> list[int]:
        """Return the positions of the words that have no partner yet."""
        return [position for position in range(len(self.words)) if self.is_free(position)]

    def shares_much(self) -> bool:
        """Tell whether a rare word has a partner, or several common ones that are no fillers."""
        paired = {self.words[position] for position in self.same | self.near} - SLIGHT
        return len(paired) > 1 or any(len(word) > 2 and word not in COMMON for word in paired)

    def is_a_sites_letter(self, position: int) -> bool:
        """Tell whether a word is like the A of "Plant A", which is no initial."""
        follows_site = position > 0 and self.words[position - 1] in SITES
        return follows_site and len(self.words[position]) <= 2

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
        _pair_near_words(left, right, real_words, stands_for)
        _pair_near_runs(left, right, left_runs, right_runs)
        if left.shares_much():
            _pair_initials(left, right, shortest=2)
            _pair_initials(right, left, shortest=2)
            _pair_near_words(left, right, real_words, may_stand_for)
        elif left.same:
            _pair_initials(left, right, shortest=3)
            _pair_initials(right, left, shortest=3)
        _pair_the_rest(left, right)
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


def _pair_near_words(
    left: _WordsToPair,
    right: _WordsToPair,
    real_words: Container[str],
    are_near: Callable[[str, str, bool], bool],
) -> None:
    """Pair each free word with the first free word of the other name that it may stand for."""
    for left_position, word in enumerate(left.words):
        if not left.is_free(left_position) or left.is_a_sites_letter(left_position):
            continue
        for right_position, other in enumerate(right.words):
            if not right.is_free(right_position) or right.is_a_sites_letter(right_position):
                continue
            if are_near(word, other, word in real_words and other in real_words):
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
    return is_typo("".join(fewer), "".join(more))


def _pair_initials(short: _WordsToPair, long: _WordsToPair, shortest: int) -> None:
    """Pair a word of `shortest` letters or more with the free words whose initials it is.

    "BdF" and "BF" both stand for "Banque de France".
    """
    free = long.free_positions()
    weighty = [position for position in free if long.words[position] not in SLIGHT]
    for position in short.free_positions():
        word = short.words[position]
        for run in (free, weighty):
            start = "".join(long.words[at][0] for at in run).find(word)
            spelt_out = run[start : start + len(word)]
            if len(word) >= shortest and start >= 0 and all(map(long.is_free, spelt_out)):
                short.near.add(position)
                long.near.update(spelt_out)
                break


def _pair_the_rest(left: _WordsToPair, right: _WordsToPair) -> None:
    """Pair all free words if they differ by a typo at a space, as "hillprom" and "hill rom" do."""
    left_rest = [left.words[position] for position in left.free_positions()]
    right_rest = [right.words[position] for position in right.free_positions()]
    if not left_rest or not right_rest or len(left_rest + right_rest) < 3:
        return
    if any(character.isdigit() for character in "".join(left_rest + right_rest)):
        return
    is_spaced_alike = list(map(len, left_rest)) == list(map(len, right_rest))
    if not is_spaced_alike and is_typo(" ".join(left_rest), " ".join(right_rest), shortest=7):
        left.near.update(left.free_positions())
        right.near.update(right.free_positions())
