"""Finding loose names among known ones.

Letter triples pick ten candidates. A logistic model scores each from how the words line up. The
best is safe if its score is high and no rule objects; the rules hold whatever the score.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz import fuzz

from rss.matching import words
from rss.matching.alignment import Name, Side, align, forms_differ, is_numbering, is_short_slip
from rss.matching.nearest import TripleIndex
from rss.matching.vocabulary import COMMON, PLACES, SITES, SLIGHT, VAGUE

CANDIDATES = 10
SAFE = 0.7  # the least score that is accepted
_PLAUSIBLE = 0.02
_LEAST_COSINE = 0.15


class Evidence(NamedTuple):
    """What the score is made of. Words count by their weight, from 0 to 1."""

    constant: float
    cosine: float  # of the letter triples
    spelling: float  # edit similarity of the whole names, in their own or in sorted order
    most_covered: float  # the share of a name that the other has too: the larger of the two
    least_covered: float  # and the smaller
    shared: float  # the weight of the shared words, up to 2
    rarest: float  # the weight of the rarest shared word
    letters: float  # the logarithm of the letters in the shared words
    inexact: float  # the share of the shared weight that is not spelt alike
    heads: float  # how many of the two names have their first weighty word in the other
    complete: float  # 1 if neither name has a word of its own, but for fillers
    swapped: float  # 1 if both have
    crowd: float  # log(known names / 1,000) if one word must decide: more firms, more namesakes


WEIGHTS = Evidence(
    constant=-7.32,
    cosine=5.44,
    spelling=0.91,
    most_covered=0.44,
    least_covered=-0.29,
    shared=0.59,
    rarest=3.63,
    letters=-0.44,
    inexact=-1.09,
    heads=1.36,
    complete=0.25,
    swapped=-0.43,
    crowd=-1.0,
)


@dataclass(frozen=True)
class Candidate:
    position: int
    evidence: Evidence
    score: float  # from 0 to 1
    objection: str | None  # why it is not safe, whatever its score
    whole: bool  # the two names have the same words
    ours: Side  # the words of the loose name
    contained: bool  # it has no word that the loose name lacks


class Found(NamedTuple):
    candidates: list[Candidate]  # best first
    doubt: str | None  # None if the first is safe to accept

    @property
    def plausible(self) -> list[Candidate]:
        """The candidates that are worth a person's look."""
        return [one for one in self.candidates if one.score >= _PLAUSIBLE]


class Matcher:
    def __init__(self, known: Iterable[str]) -> None:
        self._plain = words.plain(words.column(known))
        self._core = words.core(self._plain)
        self._index = TripleIndex(self._core)
        used = self._core.unique().str.split(" ").explode().value_counts()
        self._names_with: dict[str, int] = dict(used.iter_rows())
        self._crowd = math.log(max(len(self._core) / 1_000, 1))
        # In a Canadian list, "Canada" tells no site from another.
        count, home = max((self._names_with.get(place, 0), place) for place in PLACES)
        self._home = {home} if count >= max(10, 0.03 * len(self._core)) else set()

    def find(self, names: Sequence[str]) -> Iterator[Found]:
        plain = words.plain(words.column(names))
        core = words.core(plain)
        nearest = self._index.nearest(core, CANDIDATES)
        for name, (positions, cosines) in zip(map(Name.of, plain, core), nearest, strict=True):
            pairs = zip(positions.tolist(), cosines.tolist(), strict=True)
            found = [self._compare(name, *pair) for pair in pairs if pair[1] >= _LEAST_COSINE]
            found.sort(key=lambda one: (not one.whole or bool(one.objection), -one.score))
            yield Found(found, _doubt(found))

    def _weight(self, word: str) -> float:
        """1 for a word that at most one known name has; less for a common one."""
        most = (
            0.1
            if word in SLIGHT or word in VAGUE or len(word) < 2
            else 0.3
            if word in COMMON
            else 1.0
        )
        return min(most, 1 / (1 + 0.5 * math.log(self._names_with.get(word, 1))))

    def _compare(self, name: Name, position: int, cosine: float) -> Candidate:
        known = Name.of(self._plain[position], self._core[position])
        ours, theirs = sides = align(name, known, self._names_with)
        weight = {word: self._weight(word) for word in (*name.words, *known.words)}
        # The known name's spelling says how common a shared word is: a slip is always rare.
        shared = [weight[word] for word in (*theirs.same, *theirs.near)]
        total = sum(shared)
        covered = [total / (total + sum(weight[w] for w in side.extra)) for side in sides]
        in_order = fuzz.ratio(name.key, known.key)
        own = [set(side.extra) - SLIGHT for side in sides]
        evidence = Evidence(
            constant=1,
            cosine=cosine,
            spelling=max(in_order, fuzz.ratio(*(_sorted(n) for n in (name, known)))) / 100,
            most_covered=max(covered),
            least_covered=min(covered),
            shared=min(total, 2),
            rarest=max(shared, default=0),
            letters=math.log1p(min(sum(map(len, (*theirs.same, *theirs.near))), 20)),
            inexact=sum(weight[word] for word in theirs.near) / (total or 1),
            heads=(_head(name) not in ours.extra) + (_head(known) not in theirs.extra),
            complete=not any(own),
            swapped=all(own),
            crowd=self._crowd * (sum(weight[word] for word in theirs.same) < 1.25),
        )
        whole = not (ours.near or ours.extra or theirs.extra)
        logit = sum(w * x for w, x in zip(WEIGHTS, evidence, strict=True))
        score = 1.0 if whole else min(1 / (1 + math.exp(-logit)), 0.99)
        objection = _objection(name, known, ours, theirs, self._home)
        return Candidate(position, evidence, score, objection, whole, ours, not own[1])


def _sorted(name: Name) -> str:
    return "".join(sorted(name.words))


def _head(name: Name) -> str:
    return next((w for w in name.words if w not in SLIGHT and not w.isdigit()), name.words[0])


def _objection(name: Name, known: Name, ours: Side, theirs: Side, home: set[str]) -> str | None:
    extras = [  # "New" is a remark at the end of a name, and a part of it at the start
        [word for word in side.extra if word not in SLIGHT or word == whole.words[0] == "new"]
        for whole, side in ((name, ours), (known, theirs))
    ]
    shared = [*theirs.same, *theirs.near]
    telling = [word for word in shared if word not in COMMON]
    weak = sum(map(len, telling)) < 4 and len(shared) < (2 if telling else 3)
    numbers = [[word for word in extra if is_numbering(word)] for extra in extras]
    reordered = sorted(_numbers(name)) == sorted(_numbers(known)) and _numbers(name) != _numbers(
        known
    )
    if reordered or all(numbers) or any(map(_is_numbered, (name, known), numbers)):
        return "another number"
    if forms_differ(name, known, strictly=weak):
        return "another legal form"
    places = [PLACES.intersection(extra) for extra in extras]
    own = [{word for word in extra if len(word) > 1} - home for extra in extras]
    # "Acme Canada" and "Acme Steel" say where and what. "Acme Leeds" might say either.
    where_and_what = any(one <= PLACES for one in own) and all(one <= COMMON for one in own)
    if all(places) or (all(own) and not where_and_what):
        return "perhaps a sister firm or site"
    alone = not telling and len(shared) < 2
    if (weak and any(set(e) - home for e in extras)) or (alone and (ours.extra or theirs.extra)):
        return "a short or common name"
    if is_short_slip(ours, theirs):
        return "a short name, spelt otherwise"
    return None


def _numbers(name: Name) -> list[str]:
    return list(filter(is_numbering, name.words))


def _is_numbered(name: Name, numbers: list[str]) -> bool:
    """Whether one of the numbers tells sites apart, unlike an initial, a year or an account."""
    return any(
        before in SITES or (len(word) < 4 and not (len(word) == 1 and word.isalpha()))
        for before, word in pairwise(("", *name.words))
        if word in numbers
    )


def _doubt(found: list[Candidate]) -> str | None:
    if not found or found[0].score < _PLAUSIBLE:
        return "no similar name"
    best, *others = found
    if best.objection:
        return best.objection
    if any(_rivals(other, best) for other in others):
        return "several suppliers fit"
    return None if best.score >= SAFE else "not similar enough"


def _rivals(other: Candidate, best: Candidate) -> bool:
    if best.whole:
        return other.whole and not other.objection
    if not (best.ours.extra or best.evidence.least_covered < 1):  # only the spelling differs
        return bool(other.evidence.complete) and other.score > best.score - 0.1
    left = set(best.ours.extra) | SLIGHT | VAGUE
    if left.issuperset(other.ours.extra) and set(best.ours.near).issuperset(other.ours.near):
        return True  # it has all that speaks for the best: the name fits a family of firms
    return other.contained and not COMMON.issuperset(
        left.intersection(other.ours.same)
    )  # two firms
