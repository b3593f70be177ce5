"""Find loosely spelt names, such as a newspaper's, among the known names of suppliers.

Each name goes through three steps:

1. Letter triples pick about ten known names as its candidates (`nearest`).
2. A logistic model scores each candidate from how the words of the two names line up (`alignment`).
3. The best is safe to accept if its score is high, no rule objects (`objections`), and no other
   candidate fits as well. The rules hold whatever the score.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import polars as pl
from rapidfuzz import fuzz
from rapidfuzz.distance import OSA

from rss.matching import words
from rss.matching.alignment import AlignedWords, FirmName, align
from rss.matching.lost_letters import (
    IntactNames,
    decoded,
    has_lost_letters,
    with_lost_letters_marked,
)
from rss.matching.nearest import NearestNames, TripleIndex
from rss.matching.objections import objection_to
from rss.matching.vocabulary import COMMON, PLACES, SLIGHT, VAGUE
from rss.messages import name_matching as messages

SAFE = 0.7  # the least score that is accepted
_PLAUSIBLE = 0.02  # the least score that is offered for review
_CANDIDATES = 10  # for one name, as a rule
_MOST_CANDIDATES = 100  # while each holds the whole name, as the sites of a large firm do
_LEAST_COSINE = 0.15  # of a candidate
_OFTEN_LEFT_OUT = SLIGHT | VAGUE


class MatchEvidence(NamedTuple):
    """The inputs of the model that scores two names. A word counts by its weight, from 0 to 1.

    Attributes:
        constant: Always 1.
        cosine: How near the names' letter triples are, from 0 to 1.
        spelling: The edit similarity of the whole names, with their words in order or sorted.
        most_covered: The share of a name that the other has too: the larger of the two shares.
        least_covered: The smaller of those two shares.
        shared: The weight of the shared words, up to 2.
        rarest: The weight of the rarest shared word.
        letters: The logarithm of the number of letters in the shared words.
        inexact: The share of the shared weight that is not spelt alike.
        heads: How many of the two names have their first weighty word in the other.
        complete: 1 if neither name has a word of its own, but for fillers.
        swapped: 1 if both have one.
        slip: 1 if they are complete, and at most one letter in seven is mistyped.
        same_form: 1 if they are complete, and have a legal form in common.
        crowd: log(known names / 1,000) if one word must decide, and otherwise 0. Among more firms,
            more share a word by chance.
    """

    constant: float
    cosine: float
    spelling: float
    most_covered: float
    least_covered: float
    shared: float
    rarest: float
    letters: float
    inexact: float
    heads: float
    complete: float
    swapped: float
    slip: float
    same_form: float
    crowd: float


# The model's coefficients, from `benchmarks/matching.py --fit`.
WEIGHTS = MatchEvidence(
    constant=-7.05,
    cosine=5.01,
    spelling=1.19,
    most_covered=0.42,
    least_covered=-0.44,
    shared=0.52,
    rarest=3.77,
    letters=-0.49,
    inexact=-1.15,
    heads=1.3,
    complete=0.38,
    swapped=-0.54,
    slip=1.01,
    same_form=1.2,
    crowd=-1.0,
)


@dataclass(frozen=True)
class ScoredName:
    """A known name, as a candidate for one loose name.

    Attributes:
        position: Where it is among the known names.
        evidence: What its score was made from.
        score: 1 if the two names have the same words, and otherwise an estimate from 0 to 0.99.
        objection: Why it is not safe to accept, whatever its score.
        has_same_words: Whether the two names have the same words, spelt alike.
        loose_words: The loose name's words, by how this name has them.
        is_contained: Whether the loose name has all of this name's words, but for fillers.
    """

    position: int
    evidence: MatchEvidence
    score: float
    objection: str | None
    has_same_words: bool
    loose_words: AlignedWords
    is_contained: bool

    @property
    def covers(self) -> bool:
        """Whether it has all of the loose name, as "Cipla Goa" has all of "Cipla Ltd"."""
        return _OFTEN_LEFT_OUT.issuperset(self.loose_words.extra)


class RankedNames(NamedTuple):
    """The candidates for one loose name, best first. Without a `doubt`, the first is safe."""

    candidates: list[ScoredName]
    doubt: str | None

    @property
    def plausible(self) -> list[ScoredName]:
        """The candidates that are worth a person's look."""
        return [candidate for candidate in self.candidates if candidate.score >= _PLAUSIBLE]


class Matcher:
    """A list of known names, prepared so that many loose names can be looked up in it."""

    def __init__(self, known: Iterable[str]) -> None:
        """Index the known names, and count how often each word occurs in them."""
        self._plain = words.plain(decoded(words.column(known)))
        self._core = words.core(self._plain)
        self._index = TripleIndex(self._core)
        all_words = self._core.unique().str.split(" ").explode()
        self._word_counts: dict[str, int] = dict(all_words.value_counts().iter_rows())
        self._crowd = math.log(max(len(self._core) / 1_000, 1))
        self._home = _home_place(self._word_counts, len(self._core))

    def find(self, names: Sequence[str]) -> Iterator[RankedNames]:
        """Yield the candidates for each of the names in turn."""
        plain = self._plain_forms(decoded(words.column(names)))
        core = words.core(plain)
        parsed = map(FirmName.of, plain, core)
        for name, nearest in zip(parsed, self._index.nearest(core, _MOST_CANDIDATES), strict=True):
            candidates = self._score_nearest(name, nearest)
            ranked = RankedNames(candidates, _doubt_about(candidates))
            if ranked.doubt:
                ranked = self._with_matches_by_initials(name, ranked)
            yield ranked

    def _plain_forms(self, names: pl.Series) -> pl.Series:
        """Return the names' plain forms. Lost letters are filled in if only one reading fits."""
        plain = words.plain(names)
        damaged = has_lost_letters(names).arg_true()
        if damaged.is_empty():
            return plain
        intact = IntactNames(self._plain)
        marked_names = with_lost_letters_marked(names.gather(damaged))
        for position, marked in zip(damaged, marked_names, strict=True):
            readings = intact.readings_of(marked)
            if len(readings) == 1:
                plain[position] = readings[0]
        return plain

    def _score_nearest(self, name: FirmName, nearest: NearestNames) -> list[ScoredName]:
        """Score the nearest known names, and return them with the best first."""
        candidates: list[ScoredName] = []
        positions = nearest.positions.tolist()
        for position, cosine in zip(positions, nearest.cosines.tolist(), strict=True):
            has_enough = len(candidates) >= _CANDIDATES and not candidates[-1].covers
            if has_enough or cosine < _LEAST_COSINE:
                break
            candidates.append(self._score(name, position, cosine))
        return sorted(candidates, key=_rank)

    def _with_matches_by_initials(self, name: FirmName, ranked: RankedNames) -> RankedNames:
        """Add the known names that agree only in their initials. They are offered, never safe."""
        offered = {candidate.position for candidate in ranked.plausible}
        added = []
        for position in self._positions_by_initials(name):
            if position not in offered:
                scored = self._score(name, position, cosine=0)
                added.append(replace(scored, score=_PLAUSIBLE))
        if not added:
            return ranked
        doubt = ranked.doubt if offered else messages.unsafe_match_only_initials()
        return RankedNames(ranked.candidates + added, doubt)

    def _positions_by_initials(self, name: FirmName) -> list[int]:
        """Find "TSMC" for "Taiwan Semiconductor Manufacturing Corp" or the reverse, if few fit."""
        if len(name.words) > 2:
            initials = "".join(word[0] for word in name.words)
            if initials not in self._word_counts:
                return []
            fits = (self._core + " ").str.starts_with(initials + " ")
        elif len(name.words) == 1 and 3 <= len(name.words[0]) <= 5:
            acronym = name.words[0]
            wanted = {acronym}
            if len(acronym) > 3:
                # A last C may be for Company, which as a legal form has no initial here.
                wanted.add(acronym.removesuffix("c"))
            fits = self._initials.is_in(wanted)
        else:
            return []
        positions = fits.arg_true().to_list()
        return positions if len(positions) <= _CANDIDATES else []

    @cached_property
    def _initials(self) -> pl.Series:
        """The first letters of each known name's words."""
        return self._core.str.replace_all(r"\B\w+| ", "")

    def _score(self, name: FirmName, position: int, cosine: float) -> ScoredName:
        """Compare a loose name with the known name at a position."""
        known = FirmName.of(self._plain[position], self._core[position])
        name, known = name.beside(known), known.beside(name)
        ours, theirs = align(name, known, real_words=self._word_counts)
        evidence = self._evidence(name, known, ours, theirs, cosine)
        has_same_words = not (ours.near or ours.extra or theirs.extra)
        return ScoredName(
            position=position,
            evidence=evidence,
            score=1.0 if has_same_words else _estimate(evidence),
            objection=objection_to(name, known, ours, theirs, self._home),
            has_same_words=has_same_words,
            loose_words=ours,
            is_contained=SLIGHT.issuperset(theirs.extra),
        )

    def _evidence(
        self,
        name: FirmName,
        known: FirmName,
        ours: AlignedWords,
        theirs: AlignedWords,
        cosine: float,
    ) -> MatchEvidence:
        """Measure how alike two names are. `ours` and `theirs` are their aligned words."""
        # The known name's spelling says how common a shared word is, since a typo is always rare.
        same_weights = self._weights(theirs.same)
        near_weights = self._weights(theirs.near)
        shared_weights = same_weights + near_weights
        shared = sum(shared_weights)
        our_share = shared / (shared + sum(self._weights(ours.extra)))
        their_share = shared / (shared + sum(self._weights(theirs.extra)))
        shared_letters = len("".join(theirs.shared))
        we_have_own_word = not SLIGHT.issuperset(ours.extra)
        they_have_own_word = not SLIGHT.issuperset(theirs.extra)
        is_complete = not (we_have_own_word or they_have_own_word)
        typos = OSA.distance(name.key, known.key)
        one_word_decides = sum(same_weights) < 1.25
        return MatchEvidence(
            constant=1,
            cosine=cosine,
            spelling=_spelling_similarity(name, known),
            most_covered=max(our_share, their_share),
            least_covered=min(our_share, their_share),
            shared=min(shared, 2),
            rarest=max(shared_weights, default=0),
            letters=math.log1p(min(shared_letters, 20)),
            inexact=sum(near_weights) / shared if shared else 0.0,
            heads=_shares_its_head(name, ours) + _shares_its_head(known, theirs),
            complete=is_complete,
            swapped=we_have_own_word and they_have_own_word,
            slip=is_complete and 7 * typos <= len(known.key),
            same_form=is_complete and not name.short_forms.isdisjoint(known.short_forms),
            crowd=self._crowd if one_word_decides else 0.0,
        )

    def _weights(self, some_words: list[str]) -> list[float]:
        """Weigh each word: 1 if at most one known name has it, and less if it is common."""
        weights = []
        for word in some_words:
            count = self._word_counts.get(word, 1)
            weight = 1 / (1 + 0.5 * math.log(count))
            if word in _OFTEN_LEFT_OUT or len(word) < 2:
                weight = min(weight, 0.1)
            elif word in COMMON:
                weight = min(weight, 0.3)
            weights.append(weight)
        return weights


def _home_place(word_counts: dict[str, int], name_count: int) -> set[str]:
    """Return the one place that very many known names have, or an empty set if there is none.

    In a Canadian list, "Canada" tells no site from another.
    """
    count, place = max((word_counts.get(place, 0), place) for place in PLACES)
    return {place} if count >= max(10, 0.03 * name_count) else set()


def _spelling_similarity(first: FirmName, second: FirmName) -> float:
    """Return the edit similarity from 0 to 1, with the words as written or, if better, sorted."""
    as_written = fuzz.ratio(first.key, second.key)
    when_sorted = fuzz.ratio("".join(sorted(first.words)), "".join(sorted(second.words)))
    return max(as_written, when_sorted) / 100


def _shares_its_head(name: FirmName, aligned: AlignedWords) -> bool:
    """Tell whether the other name has this one's first word that is no filler and no number."""
    for word in name.words:
        if word not in SLIGHT and not word.isdigit():
            return word not in aligned.extra
    return name.words[0] not in aligned.extra


def _estimate(evidence: MatchEvidence) -> float:
    """Estimate the chance that two names are one firm. A score of 1 is kept for equal words."""
    logit = sum(weight * value for weight, value in zip(WEIGHTS, evidence, strict=True))
    return min(1 / (1 + math.exp(-logit)), 0.99)


def _rank(candidate: ScoredName) -> tuple[bool, float]:
    """Return a sort key: the same words with no objection come first, and then the higher score."""
    is_exact = candidate.has_same_words and not candidate.objection
    return not is_exact, -candidate.score


def _doubt_about(candidates: list[ScoredName]) -> str | None:
    """Say why the first and best candidate is not safe to accept, or return None if it is."""
    if not candidates or candidates[0].score < _PLAUSIBLE:
        return messages.unsafe_match_nothing_similar()
    best, *others = candidates
    if best.objection:
        return best.objection
    if any(_is_rival(other, best) for other in others):
        return messages.unsafe_match_has_rivals()
    if best.score < SAFE:
        return messages.unsafe_match_low_score()
    return None


def _is_rival(other: ScoredName, best: ScoredName) -> bool:
    """Tell whether the loose name may mean another candidate just as well as the best one."""
    if best.has_same_words:
        return other.has_same_words and not other.objection
    only_spelling_differs = not best.loose_words.extra and best.evidence.least_covered >= 1
    if only_spelling_differs:
        return bool(other.evidence.complete) and other.score > best.score - 0.1

    # If the other has every word that speaks for the best, the name fits a family of firms.
    unexplained = _OFTEN_LEFT_OUT.union(best.loose_words.extra)
    lacks_no_more = unexplained.issuperset(other.loose_words.extra)
    misspells_no_more = set(best.loose_words.near).issuperset(other.loose_words.near)
    if lacks_no_more and misspells_no_more:
        return True
    # A joint venture, or "A care of B", names two suppliers: the other explains a rare word.
    explained_by_other = unexplained.intersection(other.loose_words.same)
    return other.is_contained and not COMMON.issuperset(explained_by_other)
