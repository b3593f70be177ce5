"""When two spellings are one name, and finding the supplier that a user means."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from rss.errors import InputError, UsageError

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_UNKNOWN_SHOWN = 5
# The column by which a table of matched names is known when it comes back from its review.
LISTED_NAME = "listed_as"


class NumberAndName(str):
    """A listed supplier's number. Its name serves for a network that goes by names."""

    name: str

    def __new__(cls, number: str, name: str = "") -> "NumberAndName":
        listed = super().__new__(cls, number)
        listed.name = name
        return listed


def fold(name: str) -> str:
    """The key shared by names that differ only in letter case, white space or Unicode form.

    A run of white space counts as one space, not as none: "1 1/2 in" is not "11/2 in".
    """
    if name.isascii():
        return " ".join(name.lower().split())
    plain = unicodedata.normalize("NFKC", name.translate(_INVISIBLE))
    return " ".join(unicodedata.normalize("NFKC", plain.casefold()).split())


def link_firms(
    suppliers: Iterable[tuple[str, str]], manufacturers: Iterable[tuple[str, str]], exact: bool
) -> list[int]:
    """For each supplier's (id, name), the position of the manufacturer that is the same, or -1.

    Names decide, and among namesakes the id. Equal ids alone prove nothing, since two series of
    numbers overlap; but where one side has no other name, its id is its name.
    """
    key = str if exact else fold
    by_both: dict[tuple[str, str], int] = {}
    by_name: dict[str, int] = {}
    by_id: dict[str, int] = {}
    for position, (firm, name) in enumerate(manufacturers):
        by_both.setdefault((key(firm), key(name)), position)
        by_name.setdefault(key(name), position)
        by_id.setdefault(key(firm), position)

    def find(firm: str, name: str) -> int:
        name_key = key(name)
        id_key = name_key if firm == name else key(firm)
        if name_key in by_name:
            return by_both.get((id_key, name_key), by_name[name_key])
        return by_name.get(id_key, by_id.get(name_key, -1))

    return [find(firm, name) for firm, name in suppliers]


def near(name: str, known: Iterable[str]) -> list[str]:
    """Up to three known names that the user may have meant."""
    from rapidfuzz import fuzz, process

    matches = process.extract(
        name, list(known), scorer=fuzz.WRatio, processor=str.casefold, limit=3, score_cutoff=70
    )
    return list(dict.fromkeys(match[0] for match in matches))


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A bracketed hint to append to an error, or nothing when no name is close."""
    return _hint(near(name, known))


def _hint(guesses: list[str]) -> str:
    return f" (did you mean {' or '.join(map(repr, guesses))}?)" if guesses else ""


def find_manufacturer(wanted: str, ids: Sequence[str], names: Sequence[str]) -> int:
    """Its position. An exact id beats a name."""
    for known, key in ((ids, str), (names, str), (ids, fold), (names, fold)):
        if key(str(wanted)) in (keys := list(map(key, known))):
            return keys.index(key(str(wanted)))
    hint = did_you_mean(str(wanted), names)
    raise UsageError(f"Unknown manufacturer {wanted!r}{hint}. Check the spelling.")


def find_suppliers(
    wanted: Iterable[str],
    ids: Sequence[str],
    names: Sequence[str],
    aliases: Mapping[str, str] | None = None,
) -> list[int]:
    """The positions of the wanted, without repeats. An id beats a name, and that an alias."""
    asked = [wanted] if isinstance(wanted, str) else list(wanted)
    if any(isinstance(one, NumberAndName) for one in asked):
        keys = set(map(fold, [*ids, *names, *(aliases or ())]))
        asked = [
            one.name if isinstance(one, NumberAndName) and fold(one) not in keys else one
            for one in asked
        ]
    asked = list(dict.fromkeys(map(str, asked)))
    if not asked:
        return []
    by_id = {supplier: position for position, supplier in enumerate(ids)}
    found = {name: [by_id[name]] for name in asked if name in by_id}
    for known, key in ((names, str), (ids, fold), (names, fold)):
        if len(found) == len(asked):
            break
        index: dict[str, list[int]] = {}
        for position, name in enumerate(known):
            index.setdefault(key(name), []).append(position)
        found = {name: index[key(name)] for name in asked if key(name) in index} | found
    others = {fold(old): [by_id[new]] for old, new in (aliases or {}).items() if new in by_id}
    if others:
        found = {name: others[fold(name)] for name in asked if fold(name) in others} | found
    if unknown := [name for name in asked if name not in found]:
        raise InputError(_unknown_message(unknown, list(dict.fromkeys([*ids, *names]))))
    for name, positions in found.items():
        if len(positions) > 1:
            fits = ", ".join(repr(ids[position]) for position in positions[:_UNKNOWN_SHOWN])
            raise InputError(f"{name!r} fits several suppliers; give one of their ids: {fits}.")
    return list(dict.fromkeys(found[name][0] for name in asked))


def _unknown_message(unknown: list[str], known: list[str]) -> str:
    asked = unknown[:_UNKNOWN_SHOWN]
    firms: dict[str, list[str]] = {}
    # A code such as S0012 has no words to match, and is compared letter by letter.
    if worded := [name for name in asked if " " in name or not any(map(str.isdigit, name))]:
        from rss.matching.matcher import Matcher

        for name, found in zip(worded, Matcher(known).find(worded), strict=True):
            firms[name] = list(dict.fromkeys(known[one.position] for one in found.plausible))[:3]
    shown = ", ".join(repr(name) + _hint(firms.get(name) or near(name, known)) for name in asked)
    hidden = len(unknown) - _UNKNOWN_SHOWN
    more = f" and {hidden:,} more" if hidden > 0 else ""
    noun = "supplier" if len(unknown) == 1 else "suppliers"
    return f"Unknown {noun} {shown}{more}. Check the spelling and the network."
