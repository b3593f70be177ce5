"""One value for each entity in each declared column, from the supply rows and the side tables."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from rss.errors import InputError
from rss.io.checks.cells import cell_key, text_of
from rss.io.detect.column_roles import attribute_name, flag_for
from rss.io.join.entities import Entities
from rss.io.notes import Notes
from rss.io.options import ATTRIBUTE, KEYS, NAME_ROLES, ReadOptions, is_optional
from rss.io.rows import distinct, renamed, unpacked
from rss.model.columns import Column
from rss.model.names import fold
from rss.model.network import Numbers
from rss.places.countries import country_key, is_country_attribute
from rss.wording import counted, quoted, some, some_quoted


def column_values(
    column: Column,
    entities: Entities,
    sides: list[pl.DataFrame],
    options: ReadOptions,
    notes: Notes,
) -> Numbers | None:
    """NaN where none is given. A value for one manufacturer wins over one for the part alone."""
    role, keys = column.name, KEYS[column.of]
    sides = [
        rows for rows in sides if role in rows and all(key in rows for key in keys[1:] or keys)
    ]
    sources = [entities.described_by([rows for rows in sides if keys[0] in rows], [role])]
    if general := [rows for rows in sides if keys[0] not in rows]:
        sources.append(entities.described_by(general, [role], own=False))
    found = None
    for source in sources:
        if role not in source.rows or not len(source) or source.rows.is_empty():
            continue
        values, conflict = source.values(role)
        if conflict:
            sums = f", or sum them with {flag_for('spend')}" * role.endswith("weight")
            problem = f"{conflict.words(f'values of {role}')}. Keep one{sums}."
            if role in options.columns or not is_optional(role):
                raise InputError(problem)
            notes.leave_out(role, problem)
            return None
        found = values if found is None else found.fill_null(values)
    if found is not None:
        return found.to_numpy()
    summed = role.endswith("weight") and "spend" in entities.rows and len(entities)
    return _summed(entities, notes) if summed else None


def _summed(entities: Entities, notes: Notes) -> Numbers:
    spend = entities.rows["spend"].to_numpy()
    given = ~np.isnan(spend) & (entities.of_row >= 0)
    amounts, owner = spend[given], entities.of_row[given]
    order = np.argsort(amounts)  # so that rounding does not depend on the order of the rows
    totals = np.bincount(owner[order], amounts[order], len(entities))
    if negative := entities.ids(np.flatnonzero(totals < -1e-6)):
        notes.warn(
            f"Credits exceed the spend of {counted(len(negative), entities.of)}, so the weight "
            f"is 0: {some_quoted(negative)}."
        )
    return np.where(np.bincount(owner, minlength=len(entities)) > 0, np.maximum(totals, 0), np.nan)


def attribute_values(suppliers: Entities, notes: Notes) -> dict[str, list[Any]]:
    attributes = {}
    for role in sorted(suppliers.rows.columns):
        if not role.startswith(ATTRIBUTE) or role == "supplier_name":
            continue
        name, found = attribute_name(role), suppliers.least(role)
        _, conflict = suppliers.values(role, lambda cell: fold(text_of(cell)).removesuffix("."))
        if conflict and is_country_attribute(name):  # JP and Japan agree
            _, conflict = suppliers.values(
                role, lambda c: country_key(text_of(c)).removesuffix(".")
            )
        if conflict:
            notes.warn(f"{conflict.words(f'values of {name}')}. It is left unset there.")
            for supplier in conflict.affected():
                found[supplier] = None
        if any(value is not None for value in found):
            attributes[name] = found
    return attributes


def matched(
    rows: pl.DataFrame,
    label: str,
    entities: Entities,
    names: Callable[[str], tuple[list[str], list[str] | None]],
    options: ReadOptions,
    notes: Notes,
) -> pl.DataFrame:
    """A side table with the network's ids for its names, less the rows that match no entity.

    `names` gives the ids and the shown names for each role. An id wins over a name.
    """
    on = [role for role in NAME_ROLES if role in rows]
    written = rows.select(on)
    for role in on:
        ids, shown = names(role)
        key = str if options.exact_names else cell_key
        namesakes = Counter(map(key, shown or ()))
        index = {
            key(n): i for n, i in zip(shown or (), ids, strict=False) if namesakes[key(n)] == 1
        }
        index |= {key(one): one for one in ids}
        aliases = options.aliases.get(role, {})
        index |= {key(old): index.get(key(new), new) for old, new in aliases.items()}
        spellings = set(unpacked(distinct(rows[role]))).difference(ids)
        changes = {name: index.get(key(name), name) for name in spellings}
        rows = rows.with_columns(renamed(rows[role], changes).alias(role))
    keys = entities.keys.select(on).unique().with_columns(known=True)
    known = rows.join(keys, on, "left", maintain_order="left")["known"].is_not_null()
    if not known.all():
        unknown = zip(
            *map(unpacked, written.filter(~known).unique(maintain_order=True)), strict=True
        )
        listed = [" / ".join(map(quoted, key)) for key in unknown]
        which = (
            "that the supply rows lack" if known.any() else "none of which is in the supply rows"
        )
        notes.warn(
            f"{label}: left out {counted(len(listed), entities.of)} {which}: {some(listed)}. "
            "Check the spelling."
        )
    return rows.filter(known)
