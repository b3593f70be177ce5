"""Which names may be sites or subsidiaries of one parent: those that start alike."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from rss.matching import words
from rss.matching.alignment import is_numbering, names_of
from rss.matching.vocabulary import COMMON, FIRST_NAMES, PLACES, SLIGHT

_LETTERS_OF_SECOND_WORD = 3  # Premier Med. and Premier Medical


def families(names: Sequence[str]) -> list[tuple[str, list[int]]]:
    """For each family of two or more: a name for the parent, and the members' positions."""
    parsed = [_from_the_name_on(name.words) for name in names_of(words.column(names))]
    first = Counter(name[0] for name in set(parsed) if name)
    later = Counter(word for name in set(parsed) for word in set(name[1:]) - set(name[:1]))
    members = defaultdict(list)
    for position, name in enumerate(parsed):
        if not name:
            continue
        head, *rest = name
        # A word that mostly stands later in names is an ordinary word.
        ordinary = head in COMMON or head in FIRST_NAMES or later[head] > first[head]
        if not (ordinary or len(head) < 2 or head.isdigit()):
            members[head, ""].append(position)
        elif rest := [word for word in rest if word not in SLIGHT]:
            short = rest[0] in COMMON and head in COMMON and rest[0] not in PLACES
            if not is_numbering(rest[0]):
                members[head, rest[0][: _LETTERS_OF_SECOND_WORD if short else None]].append(
                    position
                )
    return [
        (_label([names[position] for position in group], *stem), group)
        for stem, group in members.items()
        if len(group) > 1
    ]


def _from_the_name_on(name: tuple[str, ...]) -> tuple[str, ...]:
    """Without the town of "Shenzhen Lianhua" or the number of "100234 Acme"."""
    for start, word in enumerate(name):
        if not (word in SLIGHT or word in PLACES or (word.isdigit() and len(word) > 3)):
            return name if start and word in COMMON else name[start:]
    return ()


def _label(names: list[str], head: str, second: str) -> str:
    """The stem, as the members write it."""
    stem = re.escape(head) + (rf"\W+{re.escape(second)}\w*" if second else r"\b")
    written = [found[0] for name in names if (found := re.search(rf"(?i)\b{stem}", name))]
    if not written:
        return min(names, key=len)
    return min(written, key=lambda text: (text.isupper() or text.islower(), -len(text), text))
