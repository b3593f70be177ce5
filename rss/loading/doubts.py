"""Names that are read as written, but may fake a second source: twins and placeholders."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rss.loading.notes import Notes, quoted, some, some_quoted
from rss.names import fold
from rss.network import SupplyNetwork

_LEGAL_WORDS = """ltd limited inc incorporated corp corporation co company llc llp lp plc gmbh mbh
    ag kg se sa sas sarl srl spa sl bv nv oy oyj ab as aps kk pte pty pvt private ltda sdn bhd ooo
    the and"""
_LEGAL_FORMS = frozenset(_LEGAL_WORDS.split())
_ASIAN_FORMS = re.compile(r"株式会社|有限会社|\(株\)|股份有限公司|有限公司|주식회사|\(주\)")
_ACCENTS = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_INITIALS = re.compile(r"\b(\w)\.(?=\w\b)")  # S.A. is SA
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_PLACEHOLDER = re.compile(
    r"(n ?a|n ?k|null|nil|nan|none|tb[acd]|todo|x{3,}|0+|9{4,}|blank|empty|missing|undefined|"
    r"ref|value|k a|keine?|unbekannt|inconnu|desconocido|不明|未定|无|なし|"
    r"not (applicable|available|known|specified|assigned|provided|disclosed|listed|captured|set)|"
    r"to be (determined|confirmed|decided|advised|announced)|see (above|below|notes?)|"
    r"same as above|ditto|"
    r"(unknown|unspecified|unassigned|undisclosed|various|multiple|misc|miscellaneous|others?|no|"
    r"sundry|diverse|dummy|generic|confidential|withheld|one time)"
    r"( (suppliers?|vendors?|sources?|manufacturers?|plants?|buyers?|items?|parts?))?|"
    r"(.* )?redacted( .*)?|)"
)
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d")
_IN_ONE_CELL = re.compile(r"\s*[;|/,]\s*")
_SHORTEST_MISTYPED_WORD = 5
_SHORTEST_MISTYPED_NAME = 7  # shorter ones are codes, which differ in one letter on purpose


def report_doubts(network: SupplyNetwork, notes: Notes) -> None:
    for role, ids, names in (
        ("supplier", network.suppliers, network.supplier_names),
        ("manufacturer", network.manufacturers, network.manufacturer_names),
    ):
        _report_twins(role, ids, names, notes)
        _report_odd_names(role, sorted({*ids, *names}), notes)
    _report_odd_names("product", sorted(set(network.products)), notes)
    _report_lists(network.suppliers, notes)


def _report_odd_names(role: str, names: Sequence[str], notes: Notes) -> None:
    if placeholders := [name for name in names if _is_placeholder(name)]:
        notes.placeholders += [{"role": role, "name": name} for name in placeholders]
        effect = ", so it can pass for a second source" if role == "supplier" else ""
        notes.warn(
            f"Likely placeholders among the {role}s: {some_quoted(placeholders)}. Each counts as "
            f"a real {role}{effect}. --missing TEXT reads one as an empty cell."
        )
    if rounded := [name for name in names if "E+" in name and _ROUNDED.fullmatch(name)]:
        notes.warn(
            f"A spreadsheet seems to have rounded long {role} numbers, which can merge them: "
            f"{some_quoted(rounded)}. Export that column as text."
        )
    if garbled := [name for name in names if not name.isascii() and _is_garbled(name)]:
        notes.warn(
            f"Some {role} names look garbled by a wrong encoding: {some_quoted(garbled)}. "
            "Check --encoding, or export them again."
        )


def _is_placeholder(name: str) -> bool:
    if name.isalnum() and name[-1].isdigit() and name[0] not in "09":  # most ids, at once
        return False
    return bool(_PLACEHOLDER.fullmatch(" ".join(_WORD.findall(fold(name)))))


def _is_garbled(name: str) -> bool:
    try:
        return "\ufffd" in name or bool(name.encode("cp1252").decode("utf-8"))
    except UnicodeError:
        return False


def _report_lists(suppliers: Sequence[str], notes: Notes) -> None:
    """A cell such as 'Acme; Bolt' that would count as a third firm."""
    candidates = [name for name in suppliers if _IN_ONE_CELL.search(name)]
    known = set(map(fold, suppliers)) if candidates else set()

    def is_list(name: str) -> bool:
        found = [part in known for part in _IN_ONE_CELL.split(fold(name))]
        return all(found) or (any(found) and (";" in name or "|" in name))

    if lists := list(filter(is_list, candidates)):
        notes.warn(
            f"Some cells seem to name several suppliers, yet each counts as one: "
            f"{some_quoted(lists)}. --split ';' separates them."
        )


def _report_twins(role: str, ids: Sequence[str], names: Sequence[str], notes: Notes) -> None:
    listed = []
    for group in likely_twins(names):
        shown = [names[i] if names[i] == ids[i] else f"{names[i]} ({ids[i]})" for i in group]
        notes.likely_twins.append({"role": role, "names": shown})
        listed.append(some([quoted(name) for name in shown], 5, " ~ "))
    if listed:
        notes.warn(
            f"Likely twins among the {role}s, kept apart: {some(listed, joint='; ')}. "
            "If they are one firm, spell them alike or give an alias in a loader file."
        )


def likely_twins(names: Sequence[str]) -> list[list[int]]:
    """Groups of positions whose names may be one firm. No step compares all pairs."""
    worded = [_words(fold(name)) for name in names]
    leader = list(range(len(names)))

    def find(position: int) -> int:
        while leader[position] != position:
            leader[position] = leader[leader[position]]
            position = leader[position]
        return position

    linked = set()
    for first, second in (*_same_key(names, worded), *_mistyped(worded)):
        leader[find(first)] = find(second)
        linked |= {first, second}
    groups = defaultdict(list)
    for position in sorted(linked):
        groups[find(position)].append(position)
    return list(groups.values())


def _words(folded: str) -> list[str]:
    if not folded.isascii():
        folded = _ACCENTS.sub("", unicodedata.normalize("NFKD", _ASIAN_FORMS.sub(" ", folded)))
    return _WORD.findall(_INITIALS.sub(r"\1", folded) if "." in folded else folded)


def _core(words: list[str]) -> list[str]:
    return [word for word in words if word not in _LEGAL_FORMS] or words


def _key(words: list[str]) -> str:
    """Without spaces and leading zeros, but 1-23 stays apart from 12-3."""
    return "".join([word.lstrip("0") + "." if word.isdigit() else word for word in words])


def _same_key(names: Sequence[str], worded: list[list[str]]) -> Iterator[tuple[int, int]]:
    first: dict[str, int] = {}
    for position, (name, words) in enumerate(zip(names, worded, strict=True)):
        keys = [_key(words)]
        if not _LEGAL_FORMS.isdisjoint(words):
            keys.append(_key(_core(words)))
        if not name.isascii():
            keys.append(_key(_core(_words(fold(name).translate(_UMLAUTS)))))
        for key in keys:
            if key and first.setdefault(key, position) != position:
                yield first[key], position


def _mistyped(worded: list[list[str]]) -> Iterator[tuple[int, int]]:
    """One slip in a long word. Such names are neighbours when sorted forwards or backwards."""
    texts = {
        position: " ".join(_core(words))
        for position, words in enumerate(worded)
        if max(map(len, words), default=0) >= _SHORTEST_MISTYPED_WORD
        and not any(map(str.isdigit, words))
        and sum(map(len, words)) >= _SHORTEST_MISTYPED_NAME
    }
    if len(texts) < 2:
        return
    from rapidfuzz.distance import OSA

    for step in (1, -1):
        for first, second in pairwise(sorted(texts, key=lambda i: texts[i][::step])):
            if OSA.distance(texts[first], texts[second], score_cutoff=1) == 1:
                differing = set(texts[first].split()) ^ set(texts[second].split())
                if min(map(len, differing), default=0) >= _SHORTEST_MISTYPED_WORD:
                    yield first, second
