"""Finding names that may be one firm. No step compares all pairs.

Polars takes the names that are one word of ASCII, as most ids are. The others are joined into one
text, a line each, so that each step is one pass of a pattern.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
import polars as pl
from cleanco.clean import get_unique_terms
from scipy.sparse import coo_array

from rss.io.rows import packed, unpacked
from rss.model.names import fold

# cleanco's forms of two letters are words and countries too ("at", "UK"), so only these count.
_MORE_FORMS = "co lp ag kg se sa sl bv nv oy ab as kk mbh pty pvt sdn and"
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


def likely_twins(names: Sequence[str], texts: pl.Series | None = None) -> list[list[int]]:
    """Groups of positions in `names`. `texts` is the same as a column, if the caller has one."""
    frame = (packed(names) if texts is None else texts).to_frame("key").with_row_index("position")
    is_word = frame["key"].str.contains("^[A-Za-z0-9]+$")
    words, others = frame.filter(is_word), frame.filter(~is_word)
    lowered = words["key"].str.to_lowercase()
    keyed = [words.with_columns(key=lowered.str.replace_all(r"(^|[a-z])0+([0-9])", "${1}${2}"))]
    letters = words.with_columns(key=lowered).filter(~lowered.str.contains("[0-9]"))
    cores = dict(letters.iter_rows())
    if len(others):
        folded = "\n".join(map(fold, unpacked(others["key"])))
        plain = _plain(folded)
        forms = [plain, core := _legal_form().sub("", plain)]
        if not folded.isascii():
            forms.append(_legal_form().sub("", _plain(folded.translate(_UMLAUTS))))
        for form in dict.fromkeys(forms):
            keys = _BETWEEN_NUMBERS.sub(".", form).replace(" ", "").split("\n")
            keyed.append(others.with_columns(key=packed(keys)))
        cores |= zip(others["position"], core.split("\n"), strict=True)
    return _groups([*_same_key(pl.concat(keyed)), *_mistyped(cores)], len(names))


@cache
def _legal_form() -> re.Pattern[str]:
    known = {_plain(fold(term)).strip() for term in get_unique_terms()}
    forms = {form for form in known if len(form) > 2} | set(_MORE_FORMS.split())
    longest_first = sorted(forms, key=lambda form: (-len(form), form))
    return re.compile(rf"(?m) (?:{'|'.join(longest_first)})\b|^(?:the|ооо) ")


def _plain(text: str) -> str:
    """Only words and single spaces."""
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", _ASIAN_FORM.sub(" ", text)))
    if not text.replace("\n", "").isalnum():
        text = _GROUPED.sub(lambda found: _PUNCTUATION.sub("", found[0]), text)
        text = _INITIAL_POINT.sub("", _MARKUP.sub(" ", text))
        text = _PUNCTUATION.sub(" ", text.replace("_", " "))
    return _LEADING_ZEROS.sub("", text)


def _same_key(keyed: pl.DataFrame) -> list[tuple[int, int]]:
    if keyed["key"].n_unique() == len(keyed):
        return []
    pairs = keyed.filter(pl.col("key") != "").select(
        pl.first("position").over("key").alias("first"), "position"
    )
    return pairs.filter(pl.col("first") != pl.col("position")).rows()


def _mistyped(names: dict[int, str]) -> Iterator[tuple[int, int]]:
    """One slip in a long word. Such names are neighbours when sorted forwards or backwards."""
    texts = {i: names[i].strip() for i in sorted(names) if _WITHOUT_DIGITS.fullmatch(names[i])}
    if len(texts) < 2:
        return
    from rapidfuzz.distance import OSA

    for step in (1, -1):
        for first, second in pairwise(sorted(texts, key=lambda i: texts[i][::step])):
            if OSA.distance(texts[first], texts[second], score_cutoff=1) == 1:
                differing = set(texts[first].split()) ^ set(texts[second].split())
                if min(map(len, differing), default=0) >= _SHORTEST_MISTYPED_WORD:
                    yield first, second


def _groups(pairs: list[tuple[int, int]], count: int) -> list[list[int]]:
    if not pairs:
        return []
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(pairs)), tuple(np.transpose(pairs))), shape=(count, count))
    group_of = connected_components(links, directed=False)[1]
    groups = defaultdict(list)
    for position in np.unique(pairs).tolist():
        groups[group_of[position]].append(position)
    return list(groups.values())
