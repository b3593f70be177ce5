"""Finding the unit of a time that stands apart from its number, in a table or in a list.

The unit may have a column of its own, stand in a row under the header, or stand in a title such as
"All figures in weeks". Each bare number then gets it, so that 3 becomes "3 weeks".
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rss.io.cells.dates import looks_like_a_date
from rss.io.cells.text import cell_key, text_of
from rss.io.detect.headers import words
from rss.model.durations import UNITS, WORKING_TIME
from rss.model.measures import is_known_unit
from rss.model.today import current_day

_BARE_NUMBER = re.compile(
    r"[^a-z]*[0-9]|.*[0-9] (to|bis|à) [0-9.,]+|(up to|bis zu|max\.?) [0-9.,]+"
)
_AROUND_A_UNIT = re.compile(r"^[(\[]?((in|en) )?(calendar |kalender)?|(\(s\)|\(n\))?\.?[)\]]?$")
_UNIT_IN_A_TITLE = re.compile(
    r"(?:(?<!lead )(?<!delivery )(?<!transit )(?<!cycle )\b(?:figures|times?|durations?|values|"
    r"numbers|all|angaben|zeiten|dauer|durées?|délais|tiempos?|"
    r"recovery|ttr|downtime)(?: are| given| sind)* \(?(?:in|en) |"
    r"\b(?:recovery(?: times?)?|ttr|downtime) \(|\b(?:units?|einheit|unité) ?: ?)"
    r"((?:working |business |calendar )?[^\W\d_]{3,})"
)
# The words of a header that says no more than "the unit of the time".
_UNIT_WORDS = re.compile(
    r"units?|uom|(zeit)?einheit|unité|unidad|unità|単位|单位|of|measure|time|duration|scale|de|temps"
)
_PLURAL_UNIT = re.compile("hours|days|weeks|months|stunden|tage|wochen|monate|jours|semaines")
_STEM = 5  # letters, by which "Recovery unit" is told to belong to "Time to recover"


@dataclass(frozen=True)
class TimeUnits:
    """Where the units of a table's times stand. Each dict goes by the position of a time's column.

    Attributes:
        columns: The position of the column that gives the unit row by row.
        under_header: The unit in the first row, which is then no data.
        in_title: The unit that a title states.
    """

    columns: dict[int, int] = field(default_factory=dict)
    under_header: dict[int, str] = field(default_factory=dict)
    in_title: dict[int, str] = field(default_factory=dict)

    def positions(self) -> set[int]:
        """Return the columns of times that have a unit anywhere."""
        return {*self.columns, *self.under_header, *self.in_title}

    def applied(self, position: int, time: object, beside: object) -> object:
        """Return a cell of a time with its unit, given the row's cell in the column of units.

        A unit that is not known is added too, so that the cell is refused.
        """
        usual = self.under_header.get(position) or self.in_title.get(position)
        unit = _unit_of(beside) or cell_key(beside) or usual
        if not unit or not _is_bare(time):
            return time
        return f"{text_of(time).strip()} {unit}"


def names_a_time_unit(header: str) -> bool:
    """Tell whether a header names a unit of time, as "Downtime (weeks)" does."""
    return any(len(word) > 1 and word in UNITS for word in words(header))


def find_time_units(
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    titles: Sequence[Sequence[str]],
    times: Sequence[int],
    names: Sequence[int],
) -> TimeUnits:
    """Find the units of a table's times.

    Args:
        headers: The table's headers.
        rows: Its first rows, as texts, each with a cell for each header.
        titles: The rows above the header, and those below it that are known to be no data.
        times: The positions of the columns that hold times.
        names: The positions of the columns that hold names, which may be numbers.
    """
    found = TimeUnits()
    if not rows or not times:
        return found
    is_row_of_units = not re.search("[0-9]", "".join(rows[0]))
    in_title = _unit_in_titles(titles)
    for position in times:
        under_header = _unit_of(rows[0][position]) if is_row_of_units else None
        cells_in_titles = [row[position] for row in titles if position < len(row)]
        in_own_column = next(filter(None, map(_unit_of, cells_in_titles)), None)
        if under_header:
            found.under_header[position] = under_header
        elif in_own_column and len(in_own_column) > 1:
            found.in_title[position] = in_own_column
        elif in_title and not names_a_time_unit(headers[position]):
            found.in_title[position] = in_title
    for position, header in enumerate(headers):
        cells = {cell_key(row[position]) for row in rows} - {""}
        if position in (*times, *names) or not _holds_units(header, cells):
            continue
        before = position - 1
        follows_numbers = before >= 0 and before not in names
        follows_numbers = follows_numbers and any(_is_bare(row[before]) for row in rows)
        for time in _times_with_units_at(position, headers, times, follows_numbers):
            found.columns.setdefault(time, position)
    return found


def _times_with_units_at(
    units: int, headers: Sequence[str], times: Sequence[int], follows_numbers: bool
) -> Iterator[int]:
    """Yield the times that a column of units is for.

    That is the one that its header names, or else those just before it. "Lead time unit", and a
    "Unit" after a column of other numbers, belong to another column.
    """
    own_words = [word for word in _words_of(headers[units]) if not _UNIT_WORDS.fullmatch(word)]
    is_called_unit = len(own_words) < len(_words_of(headers[units]))
    if own_words and is_called_unit:
        yield from (at for at in times if _has_all(own_words, headers[at]))
        return
    before = []
    position = units - 1
    while position in times:
        before.append(position)
        position -= 1
    if before and not own_words:
        yield before[0]  # even under "recovery_days", which is rss's own name for it
    elif not before and not own_words and not follows_numbers:
        before = list(times)
    yield from (at for at in before if not names_a_time_unit(headers[at]))


def _words_of(header: str) -> list[str]:
    """Split a header into words, with "UoM" as one and without the 2 of "Unit 2"."""
    return [word for word in words(header.replace("UoM", "uom")) if not word.isdecimal()]


def _has_all(wanted: list[str], header: str) -> bool:
    """Tell whether a header has each of some words, or a word with the same stem."""
    stems = {word[:_STEM] for word in words(header)}
    return all(word[:_STEM] in stems for word in wanted)


def _unit_of(cell: object) -> str | None:
    """Return the unit of time in a cell such as "WK" or "(in weeks)" that holds nothing else.

    Working days count as one, so that they are refused aloud.
    """
    word = _AROUND_A_UNIT.sub("", cell_key(cell))
    is_working_time = WORKING_TIME.search(word) and len(word.split()) <= 2
    return word if word in UNITS or (is_working_time and not re.search("[0-9]", word)) else None


def _unit_in_titles(titles: Sequence[Sequence[str]]) -> str | None:
    """Return the unit that the rows above the header state, if they state just one."""
    texts = [cell_key(" ".join(row)) for row in titles]
    stated = [word for text in texts for word in _UNIT_IN_A_TITLE.findall(text)]
    units = set(map(_unit_of, stated)) - {None}
    return units.pop() if len(units) == 1 else None


def _holds_units(header: str, cells: set[str]) -> bool:
    """Tell whether a column holds units of time.

    Under another header than "Unit" it takes a word such as "weeks", since MO is also a state and
    "year" a contract's term. Among pieces, "HR" is an hour of work, and a "T" is a tonne.
    """
    units = {cell for cell in cells if _unit_of(cell)}
    if not units or 2 * len(units) < len(cells) or any(map(is_known_unit, cells - units)):
        return False
    if not any(map(_UNIT_WORDS.fullmatch, _words_of(header))):
        return any(map(_PLURAL_UNIT.fullmatch, units))
    return any(len(unit) > 1 for unit in units) or (units == cells and units != {"t"})


def _is_bare(cell: object) -> bool:
    """Tell whether a cell is a number, or a range of numbers, with no unit."""
    if not isinstance(cell, str | int | float) or not _BARE_NUMBER.fullmatch(cell_key(cell)):
        return False
    return not looks_like_a_date(cell, current_day())
