"""A list of stopped suppliers that also says how long each is down, or what helping it costs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from rss.arguments import checked_number
from rss.errors import InputError
from rss.messages import events as messages
from rss.model.columns import COLUMNS, SPREAD_OF, columns_of
from rss.model.names import locate_suppliers

_COST = "recovery_cost"


@dataclass(frozen=True)
class Survey:
    """Suppliers with their values, from `rss.read_survey`. Use it wherever names are taken.

    Attributes:
        names: Their ids or names.
        values: For some of those names, values by column, such as {"recovery_days": 21}. A date
            may be given as one, and is held as its `toordinal()`.
        currency: That of `recovery_cost`, if it is known.
    """

    names: Sequence[str]
    values: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    currency: str | None = None

    def __post_init__(self) -> None:
        """Refuse a value that no supplier can have."""
        known = value_columns()
        as_numbers = {
            name: {column: _as_number(value) for column, value in given.items()}
            for name, given in self.values.items()
        }
        object.__setattr__(self, "values", as_numbers)
        for given in self.values.values():
            for column, value in given.items():
                if column not in known:
                    raise InputError(messages.supplier_value_is_unknown(column, known))
                checked_number(column, value, most=COLUMNS[column].most)

    def __iter__(self) -> Iterator[str]:
        """Yield the names."""
        return iter(self.names)


def _as_number(value: float | date) -> float:
    """Return a date's day number, and any other value as it is."""
    return float(value.toordinal()) if isinstance(value, date) else value


def value_columns() -> list[str]:
    """Name the columns for which a survey or an event may hold values."""
    return [column.name for column in columns_of("supplier") if column.name != "disrupted"]


def columns_in(survey: Survey) -> list[str]:
    """Name the columns in which a survey has any value."""
    return sorted({column for values in survey.values.values() for column in values})


def only_columns(survey: Survey, columns: Collection[str]) -> Survey:
    """Return a survey without the values of its other columns."""
    values = {
        name: {column: own[column] for column in own.keys() & columns}
        for name, own in survey.values.items()
        if own.keys() & columns
    }
    return Survey(survey.names, values)


def in_currency_of(
    survey: Survey, currencies: Mapping[str, str], warn: Callable[[str], None] | None = None
) -> Survey:
    """Return a survey without its costs, if they are in another currency than a network's.

    With nobody to `warn`, that is an error.
    """
    wanted = currencies.get(_COST)
    if not wanted or survey.currency in (None, wanted) or _COST not in columns_in(survey):
        return survey
    if warn is None:
        raise InputError(messages.survey_has_another_currency(survey.currency, wanted, False))
    warn(messages.survey_has_another_currency(survey.currency, wanted, True))
    values = {
        name: {column: value for column, value in given.items() if column != _COST}
        for name, given in survey.values.items()
    }
    return replace(survey, values=values, currency=None)


def joined(surveys: Sequence[Survey], warn: Callable[[str], None]) -> Survey:
    """Make one survey of several. Where two give the same value, the later one wins."""
    currency = next((survey.currency for survey in surveys if survey.currency), None)
    names: list[str] = []
    values: dict[str, dict[str, float]] = {}
    for survey in surveys:
        names += survey.names
        usable = in_currency_of(survey, {_COST: currency} if currency else {}, warn)
        for name, given in usable.values.items():
            own = values.setdefault(name, {})
            for time in given.keys() & SPREAD_OF.keys():
                own.pop(SPREAD_OF[time], None)
            own.update(given)
    return Survey(names, values, currency)


def values_by_position(
    survey: Survey,
    ids: Sequence[str],
    names: Sequence[str],
    aliases: Mapping[str, str],
    warn: Callable[[str], None] | None = None,
) -> dict[int, dict[str, float]]:
    """Return a survey's values by the position of their supplier among these ids and names.

    Of a supplier that is listed under two names, the worse value counts, to be cautious.
    """
    positions = locate_suppliers(survey.values, ids, names, aliases)
    found: dict[int, dict[str, float]] = {}
    for position, given in zip(positions, survey.values.values(), strict=True):
        for column, value in given.items():
            own = found.setdefault(position, {})
            if warn and own.get(column, value) != value:
                warn(messages.survey_lists_a_supplier_twice(names[position], column))
            worse = min if column in ("stopped_on", "output_share") else max
            own[column] = worse(value, own.get(column, value))
    return found
