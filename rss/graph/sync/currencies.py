"""Keep one currency for all of a network's losses, and one for all its costs."""

from typing import NamedTuple

import numpy as np

from rss.errors import InputError
from rss.graph.store.schema import NetworkRecord, currency_entries, stored_currencies
from rss.graph.sync.joined import LoadKind
from rss.graph.sync.units import UnitChanges
from rss.messages import stored_items as messages

# The columns whose amounts are added up, and so must have one currency.
_ADDED_TOGETHER = (("unit_value", "value_per_day"), ("recovery_cost",))


class CurrencyChanges(NamedTuple):
    """The record's entries about currencies after a load, and what the user should know of them."""

    entries: NetworkRecord
    warnings: list[str]


def settle_currencies(
    name: str, record: NetworkRecord, changes: UnitChanges, kind: LoadKind
) -> CurrencyChanges:
    """Work out the currencies after a load onto the network `name`.

    Amounts with no known currency are taken to be in that of the others.

    Raises:
        InputError: Amounts in another currency would stay beside those of the input.
    """
    given = changes.difference.network.currencies
    currencies = stored_currencies(record)
    warnings: list[str] = []
    for columns in _ADDED_TOGETHER:
        new = next((given[column] for column in columns if column in given), None)
        old = next((currencies[column] for column in columns if column in currencies), None)
        if new is None:
            continue
        for column in columns:
            staying = _with_older_amounts(column, changes, kind) if new != old else []
            if staying and old is not None:
                raise InputError(
                    messages.load_would_mix_currencies(name, column, old, new, staying)
                )
            if staying:
                warnings.append(messages.stored_amounts_take_a_currency(column, new, staying))
            if column in given or column in currencies:
                currencies[column] = new
    return CurrencyChanges(currency_entries(currencies), warnings)


def _with_older_amounts(column: str, changes: UnitChanges, kind: LoadKind) -> list[str]:
    """Name those whose stored amount in a column is above 0, and outlives the load."""
    if column == "unit_value":
        return changes.older_unit_values
    difference = changes.difference
    stored = difference.stored
    matched, names = difference.manufacturers, stored.manufacturer_names
    if column == "recovery_cost":
        matched, names = difference.suppliers, stored.supplier_names
    stays = stored.is_given(column) & (getattr(stored, column) > 0)
    renewed = matched.stored_at[difference.network.is_given(column)]
    stays[renewed[renewed >= 0]] = False
    if kind is LoadKind.REPLACING:
        stays[matched.gone] = False
    return [names[position] for position in np.flatnonzero(stays).tolist()]
