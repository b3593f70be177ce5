"""Find, within one list, the names that may be one firm, such as "Acme Ltd" and "ACME Limited".

A load uses this to warn that a product's two sources may really be one. Lists are long, so no step
compares all pairs: names meet under a shared key, or as neighbours in a sorted list.

The steps pass around frames with two columns: a name's `position` in the list, and a `key`, which
is some form of its text.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import polars as pl
from rapidfuzz.distance import OSA
from scipy.sparse import coo_array, csr_array

from rss.matching import words
from rss.matching.alignment import AlignedWords, FirmName, align, names_of
from rss.matching.legal_forms import DOUBTFUL_FORMS, LEADING_FORMS
from rss.matching.lost_letters import (
    IntactNames,
    decoded,
    has_lost_letters,
    with_lost_letters_marked,
)
from rss.matching.objections import is_typo_in_short_name
from rss.matching.variants import is_numbering
from rss.matching.vocabulary import COMMON, PLACES, SLIGHT

Pair = tuple[int, int]  # two positions in a list

_ONE_WORD = "^[A-Za-z0-9]+$"  # most ids, which need little work
_SERIAL_ID = "^[A-Za-z]*[0-9]+$"  # such as S0012, which has no words to compare
_GROUPED_DIGITS = r"^\d{1,3}(?:[,. ]\d{3})+$"  # the id 1001, as a spreadsheet shows it: "1,001"
_VENDOR_NUMBER = "[a-z]{0,2}[0-9]{3,}"
# What stands in brackets, between stars or after a dash: "(old)", "**do not use**", " - Leeds".
_REMARK = r"[(\[（][^)\]）]*[)\]）]?|\*+[^*]*\*+|\s[-–—/]\s.*"
_UMLAUTS = {"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"}
_FIELD_WIDTHS = (30, 35, 40)  # at which ERP systems cut a name
_SHORTEST_MISTYPED_NAME = 7  # shorter names are codes, one letter apart on purpose
_SHORTEST_MISTYPED_WORD = 5
_SHORTEST_WITHOUT_ACCENTED = 5  # letters; "BR" is no damaged "Bär"
# The letters and signs that a wrong encoding drops or changes. Other scripts than Latin stay.
_BEYOND_ASCII = "[\x80-\u036f\u1e00-\u1eff\u2010-\u25ff\ufffd]"
# How Western Windows shows the letters of Turkish and Polish: "ÇELÝK", "£ódŸ".
_OF_ANOTHER_CODE_PAGE = r"[ÐÝÞðýþŸ]|[£¥¯³¹¿]\pL|\pL[£¥¯³¹¿]"
# Limits on the pairs that are compared word by word, which keep a large load quick.
_MOST_WITH_ONE_FIRST_WORD = 200
_MOST_PAIRS = 10_000
_MOST_LOOKUPS = 5_000_000  # damaged names times all names
_MOST_DAMAGED_NAMES = 1_000

_KEY = pl.col("key")


def alike(names: pl.Series) -> list[Pair]:
    """Return the pairs whose names alone say that they are one firm.

    Such names differ in case, punctuation, legal form, short forms, a leading vendor number or one
    typo; or one is the other, cut off or in a wrong encoding. A pair may be listed more than once.
    """
    frame = names.to_frame("key").with_row_index("position")
    is_one_word = frame["key"].str.contains(_ONE_WORD)
    single_words = frame.filter(is_one_word).with_columns(_KEY.str.to_lowercase())
    unpadded = _KEY.str.replace_all(r"(^|[a-z])0+([0-9])", "${1}${2}")
    keys = single_words.with_columns(unpadded)
    phrases = frame.filter(~is_one_word)
    if phrases.is_empty():
        return _with_same_key(keys) + _one_typo_apart(single_words)

    phrases = phrases.with_columns(key=decoded(phrases["key"]))
    text = _without_digit_grouping(phrases["key"])
    plain = words.plain(text)
    bare = words.without_legal_forms(plain)
    core = _core_of(bare)
    keys = pl.concat([keys, _keyed(phrases, plain), _keyed(phrases, core), *_umlaut_keys(phrases)])
    spellings = pl.concat([single_words, phrases.with_columns(key=bare)])
    return [
        *_equal_after_vendor_number(phrases, core, keys),
        *_equal_but_for_doubtful_form(phrases, core, keys),
        *_equal_when_turned(phrases, keys),
        *_equal_without_accented_letters(phrases, keys),
        *_equal_with_lost_letters(phrases, pl.concat([single_words["key"], plain]), keys),
        *_cut_short(phrases),
        *_with_same_key(keys),
        *_one_typo_apart(spellings),
    ]


def _core_of(bare: pl.Series) -> pl.Series:
    """Drop a legal form in front too, and give the words their standard spelling."""
    return words.in_standard_spelling(bare).str.replace(words.LEADING_FORM, "")


def _keyed_by_core(names: pl.DataFrame, texts: pl.Series) -> pl.DataFrame:
    """Give the names the cores of these texts as keys."""
    return _keyed(names, _core_of(words.without_legal_forms(words.plain(texts))))


def _without_digit_grouping(texts: pl.Series) -> pl.Series:
    """Turn "1,001" and "1 001" into "1001", and leave every other text as it is."""
    digits = texts.str.replace_all(r"\D", "")
    return digits.zip_with(texts.str.contains(_GROUPED_DIGITS), texts)


def _keyed(names: pl.DataFrame, texts: pl.Series) -> pl.DataFrame:
    """Give the names these texts as keys, without their spaces.

    A space between two digits leaves a dot, because "1 23" is not "12 3".
    """
    for _ in range(2):  # matches cannot overlap, so "1 2 3" takes two passes
        texts = words.replace_where(texts, "[0-9] [0-9]", "([0-9]) ([0-9])", "${1}.${2}")
    return names.with_columns(key=texts.str.replace_all(" ", "", literal=True))


def _umlaut_keys(names: pl.DataFrame) -> list[pl.DataFrame]:
    """Return a frame that gives "Müller" the further key "mueller", if any name has an umlaut."""
    with_umlaut = names.filter(_KEY.str.contains("(?i)[äöüøå]"))
    if with_umlaut.is_empty():
        return []
    written_out = with_umlaut["key"].str.to_lowercase().str.replace_many(_UMLAUTS)
    return [_keyed_by_core(with_umlaut, written_out)]


def _with_same_key(keys: pl.DataFrame) -> list[Pair]:
    """Pair the first name that has a key with each other name that has it."""
    if keys["key"].n_unique() == len(keys):
        return []
    first_with_key = pl.first("position").over("key").alias("first")
    pairs = keys.filter(_KEY != "").select(first_with_key, "position")
    return pairs.filter(pl.col("first") != pl.col("position")).rows()


def _pairs_across(some: pl.DataFrame, others: pl.DataFrame) -> list[Pair]:
    """Pair each of some names with the first of the others that has its key."""
    if some.is_empty():
        return []
    wanted = others.filter(_KEY.is_in(some["key"].implode()), _KEY != "")
    first_of_each_key = wanted.unique("key", keep="first")
    pairs = some.join(first_of_each_key, "key").drop("key").rows()
    return [(one, other) for one, other in pairs if one != other]


def _equal_after_vendor_number(
    names: pl.DataFrame, core: pl.Series, keys: pl.DataFrame
) -> list[Pair]:
    """Pair "100234 Acme" with "Acme". `core` holds the names' cores, and `keys` all known keys."""
    is_numbered = core.str.contains(f"^{_VENDOR_NUMBER} [^0-9]{{4}}")
    after_number = core.filter(is_numbered).str.replace("^[^ ]+ ", "")
    return _pairs_across(_keyed(names.filter(is_numbered), after_number), keys)


def _equal_but_for_doubtful_form(
    names: pl.DataFrame, core: pl.Series, keys: pl.DataFrame
) -> list[Pair]:
    """Pair "CV Kencana" with "Kencana" and with "Kencana CV", but not with "AD Kencana"."""
    first_words = "|".join(sorted(DOUBTFUL_FORMS | words.legal_forms()))
    last_words = "|".join(sorted(DOUBTFUL_FORMS))
    pairs = []
    for pattern in (f"^(?:{first_words}) ", f" (?:{last_words})$"):
        has_form = core.str.contains(pattern)
        some = names.filter(has_form)
        form = core.filter(has_form).str.extract(f"({pattern})")
        rest = core.filter(has_form).str.replace(pattern, "")
        is_telling = words.has_rare_word(rest) & rest.str.contains(r"\pL{3}")
        pairs += _pairs_across(_keyed(some, rest).filter(is_telling), keys)
        pairs += _pairs_across(_keyed(some, rest + " " + form), keys)
    return pairs


def _equal_when_turned(names: pl.DataFrame, keys: pl.DataFrame) -> list[Pair]:
    """Pair "Kencana, Toko" and "Kencana (Toko)" with "Toko Kencana", whatever the word means."""
    pattern = r"^([^\d(]+?)\s*(?:,\s*([^\d,]+)|\(([^\d()]+)\))$"
    some = names.filter(_KEY.str.contains(r"[,(]"))
    some = some.filter(_KEY.str.contains(pattern))
    turned = some["key"].str.replace(pattern, "${2}${3} ${1}")
    return _pairs_across(_keyed(some, words.plain(turned)), keys)


def _equal_without_accented_letters(names: pl.DataFrame, keys: pl.DataFrame) -> list[Pair]:
    """Pair "Gök Döküm" with "Gk Dkm" and "G?k D?k?m", but not "Müller" with "Möller"."""
    text = names["key"]
    is_damaged = has_lost_letters(text) | text.str.contains(_OF_ANOTHER_CODE_PAGE)
    is_accented = text.str.contains(_BEYOND_ASCII) & ~is_damaged
    if not is_accented.any():
        return []
    accented = _keyed_without_accented_letters(names.filter(is_accented))
    damaged = _keyed_without_accented_letters(names.filter(is_damaged))
    long_enough = accented.filter(_KEY.str.len_chars() >= _SHORTEST_WITHOUT_ACCENTED)
    unaccented = keys.filter(~pl.col("position").is_in(accented["position"].implode()))
    return _pairs_across(accented, damaged) + _pairs_across(long_enough, unaccented)


def _keyed_without_accented_letters(names: pl.DataFrame) -> pl.DataFrame:
    """Give each name two keys without its accented letters: with its legal form, and without."""
    rest = names["key"].str.normalize("NFC").str.replace_all(_BEYOND_ASCII, "")
    return pl.concat([_keyed(names, words.plain(rest)), _keyed_by_core(names, rest)])


def _equal_with_lost_letters(
    names: pl.DataFrame, all_plain: pl.Series, keys: pl.DataFrame
) -> list[Pair]:
    """Pair "G?k D?k?m" with "Gok Dokum". In a long list, only the first such names are tried."""
    most = min(_MOST_DAMAGED_NAMES, max(_MOST_LOOKUPS // len(all_plain), 10))
    damaged = names.filter(has_lost_letters(names["key"])).head(most)
    if damaged.is_empty():
        return []
    intact = IntactNames(all_plain)
    readings = [intact.readings_of(name) for name in with_lost_letters_marked(damaged["key"])]
    restored = damaged.with_columns(key=pl.Series(readings, dtype=pl.List(pl.String)))
    restored = restored.explode("key").drop_nulls()
    return _pairs_across(_keyed_by_core(restored, restored["key"]), keys)


def _cut_short(names: pl.DataFrame) -> list[Pair]:
    """Pair a long name with one that is its start, and has just the width of an ERP's field."""
    length = _KEY.str.len_chars()
    # A cut name is one shorter than its field if it lost a space at its end.
    long_names = names.filter(length >= min(_FIELD_WIDTHS) - 1)
    long_names = long_names.with_columns(_KEY.str.to_lowercase())
    ends_in_number = _KEY.str.contains(r"(\d| [ivx]+)$")  # "Unit I" is not the start of "Unit II"
    pairs = []
    for width in _FIELD_WIDTHS:
        maybe_cut = long_names.filter(length.is_between(width - 1, width), ~ends_in_number)
        too_long = long_names.filter(length > width)
        starts = too_long.with_columns(_KEY.str.head(width).str.strip_chars())
        pairs += _pairs_across(starts, maybe_cut)
    return pairs


def _one_typo_apart(names: pl.DataFrame) -> list[Pair]:
    """Pair names without digits that differ by one typo in a long word.

    Two such names agree in their first or last half. So they are neighbours, as a rule, when the
    names are sorted forwards or backwards.
    """
    is_long = _KEY.str.len_chars() >= _SHORTEST_MISTYPED_NAME
    names = names.filter(is_long, ~_KEY.str.contains(r"\d"))
    pairs = []
    for order in (_KEY, _KEY.str.reverse()):
        rows = names.sort(order, "position").iter_rows()
        for (position, name), (next_position, next_name) in pairwise(rows):
            if OSA.distance(name, next_name, score_cutoff=1) != 1:
                continue
            differing_words = set(name.split()) ^ set(next_name.split())
            if min(map(len, differing_words), default=0) >= _SHORTEST_MISTYPED_WORD:
                pairs.append((position, next_position))
    return pairs


class _NameWithRemarks(NamedTuple):
    """A name, and those of its words that stand in a remark, such as the "uk" of "Acme (UK)"."""

    name: FirmName
    remark_words: set[str]


def alike_as_sources(names: pl.Series, supplies: csr_array) -> list[Pair]:
    """Return the pairs that are less alike than `alike` demands, but sell the same product.

    Their first words are equal, and one name adds no more than a remark or a place to the other.

    Args:
        names: The suppliers' names.
        supplies: A row for each supplier, with an entry in the column of each product it sells.
    """
    pairs = _sources_with_same_first_word(names, supplies)
    if not pairs:
        return []
    involved = np.unique(pairs).tolist()
    parsed = dict(zip(involved, _parse_with_remarks(names.gather(involved)), strict=True))
    return [(one, other) for one, other in pairs if _are_one_firm(parsed[one], parsed[other])]


def _sources_with_same_first_word(names: pl.Series, supplies: csr_array) -> list[Pair]:
    """Return the pairs that start with the same word and sell one product, up to a limit."""
    suppliers = names.to_frame("name").with_row_index("position")
    suppliers = suppliers.filter(~pl.col("name").str.contains(_SERIAL_ID))
    if len(suppliers) < 2:
        return []
    word_numbers = _first_words(suppliers["name"]).rank("dense")
    suppliers = suppliers.select("position", word=word_numbers)
    suppliers = suppliers.filter(pl.len().over("word").is_between(2, _MOST_WITH_ONE_FIRST_WORD))

    # Each pair of a product and a first word gets one number, and makes up one group of suppliers.
    edges = supplies[suppliers["position"].to_numpy()].tocoo()
    word_of_edge = suppliers["word"].to_numpy()[edges.row]
    group_of_edge = edges.col * np.int64(len(names) + 1) + word_of_edge
    sources = pl.DataFrame({"group": group_of_edge, "members": suppliers["position"][edges.row]})
    sources = sources.filter(pl.col("group").is_duplicated())
    groups = sources.group_by("group").agg(pl.col("members").sort())
    groups = groups.select("members").unique().sort("members").head(_MOST_PAIRS)

    pairs: dict[Pair, None] = {}  # a set that keeps its order
    for members in groups["members"].to_list():
        pairs.update(dict.fromkeys(combinations(dict.fromkeys(members), 2)))
        if len(pairs) > _MOST_PAIRS:
            break
    return list(pairs)


def _first_words(names: pl.Series) -> pl.Series:
    """Return each name's first word that is no remark, filler, legal form or vendor number."""
    skipped = "|".join([*sorted(SLIGHT | LEADING_FORMS), _VENDOR_NUMBER])
    plain = words.plain(names.str.replace_all(_REMARK, " "))
    from_first_word = plain.str.replace(f"^(?:(?:{skipped}) )+", "")
    return from_first_word.str.replace(" .*", "")


def _parse_with_remarks(texts: pl.Series) -> list[_NameWithRemarks]:
    """Split each name into its words, and note which of them stand in remarks."""
    remarks = texts.str.extract_all(_REMARK).list.join(" ")
    # `core` keeps a first word even if it is a legal form, so a dummy takes that place.
    remark_cores = words.core(words.plain("x " + remarks))
    parsed = []
    for name, remark_core in zip(names_of(texts), remark_cores, strict=True):
        parsed.append(_NameWithRemarks(name, set(remark_core.split()[1:])))
    return parsed


def _are_one_firm(first: _NameWithRemarks, second: _NameWithRemarks) -> bool:
    """Tell whether two names agree, but for remarks or places that just one of them adds.

    Acme (UK) may be Acme, but it is not Acme (Japan).
    """
    first_words, second_words = align(
        first.name.beside(second.name), second.name.beside(first.name)
    )
    share_a_rare_word = not COMMON.issuperset(first_words.shared)
    if not share_a_rare_word and len(first_words.shared) < 2:
        return False
    if is_typo_in_short_name(first_words, second_words):
        return False
    first_adds = _added_words(first, first_words, skip_vendor_numbers=share_a_rare_word)
    second_adds = _added_words(second, second_words, skip_vendor_numbers=share_a_rare_word)
    if first_adds and second_adds:
        return False
    return _are_remarks_or_places(first_adds, first) and _are_remarks_or_places(second_adds, second)


def _added_words(
    parsed: _NameWithRemarks, aligned: AlignedWords, skip_vendor_numbers: bool
) -> set[str]:
    """Return the words that only this name has, without fillers.

    A vendor number, which can be skipped too, stands first or in a remark.
    """
    added = set(aligned.extra) - SLIGHT
    if skip_vendor_numbers:
        for word in (parsed.name.words[0], *parsed.remark_words):
            if re.fullmatch(_VENDOR_NUMBER, word):
                added.discard(word)
    return added


def _are_remarks_or_places(added: set[str], parsed: _NameWithRemarks) -> bool:
    """Tell whether each added word is a place or stands in a remark, and none numbers a site."""
    if any(is_numbering(word) for word in added):
        return False
    return added <= parsed.remark_words | PLACES


def grouped(pairs: Iterable[Pair]) -> list[list[int]]:
    """Join pairs into sorted groups: (0, 4), (4, 2) and (1, 3) give [0, 2, 4] and [1, 3]."""
    links = np.array(list(pairs), np.int64)
    if not len(links):
        return []
    from scipy.sparse.csgraph import connected_components

    size = links.max() + 1
    graph = coo_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(size, size))
    _, group_of = connected_components(graph, directed=False)
    groups = defaultdict(list)
    for position in np.unique(links).tolist():
        groups[group_of[position]].append(position)
    return [group for group in groups.values() if len(group) > 1]
