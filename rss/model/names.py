"""When two spellings are one name, and which supplier or manufacturer a name means."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from rss.errors import InputError, UsageError
from rss.messages import name_lists as list_messages
from rss.messages import network as messages
from rss.wording import UNPRINTABLE, printable

# The column by which a table of matched names is known when it comes back from its review.
LISTED_NAME = "listed_as"
# Soft hyphens and zero-width marks, as a table for `str.translate` that deletes them.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_NAMES_IN_AN_ERROR = 5
_GUESSES = 3
_LEAST_LIKENESS = 70  # of 100, for a guess
_LIKENESS_OF_ONE_FIRM = 80  # of 100
_DIGITS_OF_A_ROW = 3


class NumberAndName(str):
    """A supplier's number from a list that gives its name too. `_meant_by` says which counts.

    It equals its number, but not the same number with another name.

    Attributes:
        name: The name beside the number.
        may_be_row_number: Whether the list's header leaves open that the number is a supplier's.
    """

    name: str
    may_be_row_number: bool

    def __new__(
        cls, number: str, name: str = "", may_be_row_number: bool = False
    ) -> "NumberAndName":
        """Make the text of the number, with the name beside it."""
        listed = super().__new__(cls, number)
        listed.name = name
        listed.may_be_row_number = may_be_row_number
        return listed

    def __eq__(self, other: object) -> bool:
        """Compare the numbers, and the names if both have one."""
        if isinstance(other, NumberAndName) and fold(self.name) != fold(other.name):
            return False
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        """Say the opposite of `==`, which a text does not do by itself."""
        return not self == other

    __hash__ = str.__hash__


def fold(name: str) -> str:
    """Return the key shared by names that differ only in letter case, spacing or Unicode form.

    A run of white space counts as one space, not as none: "1 1/2 in" is not "11/2 in".
    """
    if name.isascii():
        return " ".join(name.lower().split())
    visible = unicodedata.normalize("NFKC", name.translate(_INVISIBLE))
    caseless = unicodedata.normalize("NFKC", visible.casefold())  # folding may undo the form
    return " ".join(caseless.split())


def unpadded(name: str) -> str:
    """Return `fold` of a name, and of a number without the zeros that SAP puts before it."""
    key = fold(name)
    return (key.lstrip("0") or "0") if key.isdecimal() else key


def spelling_key(exact: bool) -> Callable[[str], str]:
    """Return the function by which names are compared: `fold`, unless they are `exact`."""
    return str if exact else fold


def as_names(names: Iterable[str]) -> tuple[str, ...]:
    """Return the names that a caller gave as a tuple. One text is one name."""
    return (names,) if isinstance(names, str) else tuple(names)


def link_firms(
    suppliers: Iterable[tuple[str, str]], manufacturers: Iterable[tuple[str, str]], exact: bool
) -> list[int]:
    """Return for each supplier the position of the manufacturer that is the same firm, or -1.

    Names decide, and among namesakes the id. Equal ids alone prove nothing, since vendor numbers
    and plant numbers overlap. But where one side has no other name, its id is its name.

    Args:
        suppliers: The (id, name) of each.
        manufacturers: The (id, name) of each.
        exact: Whether case and spacing count.
    """
    key = spelling_key(exact)
    by_id_and_name: dict[tuple[str, str], int] = {}
    by_name: dict[str, int] = {}
    by_id: dict[str, int] = {}
    for position, (firm_id, name) in enumerate(manufacturers):
        name_key = key(name)
        id_key = name_key if firm_id == name else key(firm_id)
        by_id_and_name.setdefault((id_key, name_key), position)
        by_name.setdefault(name_key, position)
        by_id.setdefault(id_key, position)

    def find(firm_id: str, name: str) -> int:
        """Return the manufacturer that is this supplier, or -1."""
        name_key = key(name)
        id_key = name_key if firm_id == name else key(firm_id)
        if name_key in by_name:
            return by_id_and_name.get((id_key, name_key), by_name[name_key])
        if id_key in by_name:
            return by_name[id_key]
        return by_id.get(name_key, -1)

    return [find(firm_id, name) for firm_id, name in suppliers]


def near(name: str, known: Iterable[str]) -> list[str]:
    """Return up to three known names that are spelt much like this one, the likeliest first."""
    from rapidfuzz import fuzz, process

    matches = process.extract(
        name,
        list(known),
        scorer=fuzz.WRatio,
        processor=str.casefold,
        limit=_GUESSES,
        score_cutoff=_LEAST_LIKENESS,
    )
    return list(dict.fromkeys(guess for guess, _, _ in matches))


def find_manufacturer(wanted: str, ids: Sequence[str], names: Sequence[str]) -> int:
    """Return the position of a manufacturer. An id beats a name, and an exact spelling a loose one.

    Raises:
        UsageError: No manufacturer has that id or name.
    """
    text = str(wanted)
    for known, key in ((ids, str), (names, str), (ids, fold), (names, fold)):
        keys = [key(name) for name in known]
        if key(text) in keys:
            return keys.index(key(text))
    raise UsageError(messages.unknown_manufacturer(wanted, near(text, names)))


def find_suppliers(
    wanted: Iterable[str],
    ids: Sequence[str],
    names: Sequence[str],
    aliases: Mapping[str, str] | None = None,
) -> list[int]:
    """Return the positions of the wanted suppliers, in the order asked and without repeats.

    An id beats a name, an exact spelling beats a loose one, and all of those beat an alias.
    Last, a number fits one that differs only in its leading zeros.

    Args:
        wanted: Ids or names. One text counts as a list of one.
        ids: Those of the network's suppliers.
        names: Their names, in the same order.
        aliases: The id or name of a merged supplier -> the id of the one that was kept.

    Raises:
        InputError: A name fits no supplier, or several.
    """
    return list(dict.fromkeys(locate_suppliers(wanted, ids, names, aliases or {})))


def locate_suppliers(
    wanted: Iterable[str], ids: Sequence[str], names: Sequence[str], aliases: Mapping[str, str]
) -> list[int]:
    """Do what `find_suppliers` does, but return one position for each wanted name."""
    texts = texts_to_find(wanted, ids, names, aliases)
    asked = list(dict.fromkeys(texts))
    found = _fitting_positions(asked, ids, names, aliases)
    unknown = [name for name in asked if name not in found]
    if unknown:
        known_names = list(dict.fromkeys([*ids, *names]))
        guesses = _guesses_for(unknown[:_NAMES_IN_AN_ERROR], known_names)
        raise InputError(messages.unknown_suppliers(guesses, len(unknown)))
    for name in asked:
        if len(found[name]) > 1:
            fitting = [ids[position] for position in found[name][:_NAMES_IN_AN_ERROR]]
            raise InputError(messages.name_fits_several_suppliers(name, fitting))
    return [found[name][0] for name in texts]


def unknown_suppliers(
    wanted: Sequence[str], ids: Sequence[str], names: Sequence[str], aliases: Mapping[str, str]
) -> list[str]:
    """Return those of the wanted ids or names that fit no supplier."""
    texts = texts_to_find(wanted, ids, names, aliases)
    found = _fitting_positions(texts, ids, names, aliases)
    return [name for name, text in zip(wanted, texts, strict=True) if text not in found]


def _fitting_positions(
    asked: list[str], ids: Sequence[str], names: Sequence[str], aliases: Mapping[str, str]
) -> dict[str, list[int]]:
    """Give each text that fits any supplier the positions of those that it fits best."""
    if not asked:
        return {}
    by_id = {supplier: position for position, supplier in enumerate(ids)}
    found = {name: [by_id[name]] for name in asked if name in by_id}

    def find_the_rest(known: Sequence[str], key: Callable[[str], str]) -> None:
        """Look up the texts that fit nobody yet."""
        remaining = [name for name in asked if name not in found]
        if remaining:
            found.update(_look_up(remaining, known, key))

    find_the_rest(names, str)
    find_the_rest(ids, fold)
    find_the_rest(names, fold)
    by_alias = {fold(old): by_id[kept] for old, kept in aliases.items() if kept in by_id}
    for name in asked:
        if name not in found and fold(name) in by_alias:
            found[name] = [by_alias[fold(name)]]
    find_the_rest(ids, unpadded)
    by_alias = {unpadded(old): position for old, position in by_alias.items()}
    for name in asked:
        if name not in found and unpadded(name) in by_alias:
            found[name] = [by_alias[unpadded(name)]]
    # A workbook spells out a name's control characters, and the reader of a list drops some.
    for loose_key in (_spelt_out, _without_controls):
        find_the_rest(ids, loose_key)
        find_the_rest(names, loose_key)
    return found


def _spelt_out(name: str) -> str:
    """Return the key of a name with its control characters spelt out."""
    return fold(printable(name))


def _without_controls(name: str) -> str:
    """Return the key of a name with its control characters left out."""
    return UNPRINTABLE.sub("", fold(name))


def doubts_about(
    wanted: Iterable[str], ids: Sequence[str], names: Sequence[str], aliases: Mapping[str, str]
) -> list[str]:
    """Return a warning for the listed numbers that stand beside a name which is not theirs."""
    choices = _choices(as_names(wanted), ids, names, aliases)
    warnings: list[str] = []
    for takes_name in (True, False):
        pairs = [
            (str(entry), entry.name, choice.owner)
            for entry, choice in choices.items()
            if choice.owner and choice.takes_name == takes_name
        ]
        if pairs:
            warnings.append(list_messages.listed_numbers_have_other_names(pairs, takes_name))
    return warnings


def texts_to_find(
    wanted: Iterable[str], ids: Sequence[str], names: Sequence[str], aliases: Mapping[str, str]
) -> list[str]:
    """List what to look for. Of a listed number and its name, that is one of the two."""
    asked = as_names(wanted)
    choices = _choices(asked, ids, names, aliases)
    return [
        entry.name if isinstance(entry, NumberAndName) and choices[entry].takes_name else str(entry)
        for entry in asked
    ]


class _Choice(NamedTuple):
    """Which of a listed number and its name counts."""

    takes_name: bool
    owner: str | None = None  # the name of the number's supplier, if the choice is in doubt


def _choices(
    asked: Sequence[str], ids: Sequence[str], names: Sequence[str], aliases: Mapping[str, str]
) -> dict[NumberAndName, _Choice]:
    """Choose between the number and the name of each entry that has both."""
    entries = [entry for entry in asked if isinstance(entry, NumberAndName)]
    texts = [text for entry in entries for text in (str(entry), entry.name)]
    found = _fitting_positions(list(dict.fromkeys(texts)), ids, names, aliases)
    choices = {}
    for entry in entries:
        by_number, by_name = found.get(str(entry), []), found.get(entry.name, [])
        if not by_number:
            choices[entry] = _Choice(takes_name=True)
        elif not entry.name or set(by_number) & set(by_name):
            choices[entry] = _Choice(takes_name=len(by_number) > 1)
        else:
            owner = by_number[0]
            choices[entry] = _meant_by(entry, ids[owner], names[owner], is_name_known=bool(by_name))
    return choices


def _meant_by(entry: NumberAndName, owner_id: str, owner: str, is_name_known: bool) -> _Choice:
    """Choose where a number belongs to a supplier, its `owner`, that has not the listed name.

    People check a list by its names. So another supplier's name wins over the number, and any
    strange name wins over what may be the number of its row.
    """
    has_no_name = owner == owner_id
    if fold(owner) == fold(entry.name):  # a namesake has that name as its id, or in this spelling
        return _Choice(takes_name=False)
    is_alike = not has_no_name and _are_alike(entry.name, owner)
    if is_name_known and entry.may_be_row_number:
        return _Choice(takes_name=True, owner=owner if is_alike else None)
    if is_name_known:
        return _Choice(takes_name=not is_alike, owner=owner)
    if is_alike or (has_no_name and not entry.may_be_row_number):
        return _Choice(takes_name=False)
    if has_no_name:  # nothing can tell whether a small number is a supplier's or a row's
        return _Choice(takes_name=False, owner=owner if len(entry) <= _DIGITS_OF_A_ROW else None)
    return _Choice(takes_name=entry.may_be_row_number, owner=owner)


def _are_alike(first: str, second: str) -> bool:
    """Tell whether two names may be one firm's, as "Acme" and "ACME Ltd" may."""
    from rapidfuzz import fuzz, utils

    likeness = fuzz.token_set_ratio(first, second, processor=utils.default_process)
    return likeness >= _LIKENESS_OF_ONE_FIRM


def _look_up(
    wanted: list[str], known: Sequence[str], key: Callable[[str], str]
) -> dict[str, list[int]]:
    """Give each wanted name the positions of all known names with its key, if there are any."""
    positions: dict[str, list[int]] = {}
    for position, name in enumerate(known):
        positions.setdefault(key(name), []).append(position)
    return {name: positions[key(name)] for name in wanted if key(name) in positions}


def _guesses_for(unknown: list[str], known: list[str]) -> dict[str, list[str]]:
    """Give each unknown name the suppliers that it may mean.

    A firm's name is matched by its words. A code such as S0012 has no words, so it is compared
    letter by letter, as is a name for which the words find nothing.
    """
    by_words: dict[str, list[str]] = {}
    firm_names = [name for name in unknown if not _is_code(name)]
    if firm_names:
        from rss.matching.matcher import Matcher

        for name, found in zip(firm_names, Matcher(known).find(firm_names), strict=True):
            plausible = [known[candidate.position] for candidate in found.plausible]
            by_words[name] = list(dict.fromkeys(plausible))[:_GUESSES]
    return {name: by_words.get(name) or near(name, known) for name in unknown}


def _is_code(name: str) -> bool:
    """Tell whether a name is one word with a digit in it."""
    return " " not in name and any(character.isdigit() for character in name)
