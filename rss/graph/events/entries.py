"""What a named event knows of each supplier.

An entry stays under the key that it was made for, also while that supplier is merged into another
or is missing from the graph. So an undo of a merge, or the supplier's return, needs no change here.
"""

from collections.abc import Mapping

import msgspec

from rss.model.columns import DATE_COLUMNS, SPREAD_OF, STATUS_COLUMNS
from rss.model.history import Span

Values = dict[str, float]  # by the name of a column of the suppliers
ValueChanges = dict[str, float | None]  # None removes a value
Aliases = Mapping[str, str]  # the id of each merged supplier -> that of the one that was kept


class EventEntry(msgspec.Struct, frozen=True, omit_defaults=True):
    """One supplier in an event. The JSON of this is part of the stored format.

    Attributes:
        name: Its name, by which it can be restored once its node is gone.
        stopped: Whether it is down. One that operates may have values, for a what-if.
        values: They win over the supplier's own. A date is a day number.
        earlier: Its stops before the one that those values date.
    """

    name: str
    stopped: bool = False
    values: Values = {}
    earlier: tuple[Span, ...] = ()


Entries = dict[str, EventEntry]  # by the supplier's key


def after_merges(entries: Entries, aliases: Aliases) -> Entries:
    """Return the entries by the suppliers that they stand for today.

    As in a merge, a firm is stopped if any of its names is, and the kept one's own values win.
    But if only another name is stopped, that one's dates and time to recover count.
    """
    joined = {key: entry for key, entry in entries.items() if key not in aliases}
    for key in sorted(entries.keys() & aliases.keys()):
        other = entries[key]
        kept = joined.get(aliases[key], EventEntry(other.name))
        stopped = kept.stopped or other.stopped
        outdated = [SPREAD_OF[time] for time in kept.values.keys() & SPREAD_OF.keys()]
        if kept.stopped:
            outdated += STATUS_COLUMNS
        values = {name: value for name, value in other.values.items() if name not in outdated}
        values |= kept.values
        if other.stopped and not kept.stopped:  # the dates go with the stop
            values = without_dates(values) | dates_in(other.values)
            if "recovery_days" in other.values:
                recovery = ("recovery_days", SPREAD_OF["recovery_days"])
                values = {name: value for name, value in values.items() if name not in recovery}
                values |= {name: other.values[name] for name in recovery if name in other.values}
        earlier = kept.earlier or other.earlier
        joined[aliases[key]] = EventEntry(kept.name, stopped, values, earlier)
    return joined


def dates_in(values: Mapping[str, float]) -> Values:
    """Return those of some values that are dates."""
    return {column: value for column, value in values.items() if column in DATE_COLUMNS}


def without_dates(values: Mapping[str, float]) -> Values:
    """Return those of some values that are no dates."""
    return {column: value for column, value in values.items() if column not in DATE_COLUMNS}


def stops_of(entries: Entries, aliases: Aliases) -> dict[str, Values]:
    """Return the values of each supplier that is down. These are what the links should say."""
    today = after_merges(entries, aliases)
    return {key: entry.values for key, entry in today.items() if entry.stopped}
