"""One value for each entity in each column, from the supply rows and the side tables."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from rss.errors import InputError
from rss.io.cells.text import text_of
from rss.io.findings import ColumnLeftOut, Finding, Remark, WithFindings
from rss.io.items.names import NameMatcher
from rss.io.join.clean_tables import CleanTable
from rss.io.join.entities import Entities
from rss.io.options import ATTRIBUTE, KEYS, ReadOptions, attribute_name, is_optional
from rss.io.rows import CellValue, unpacked
from rss.messages import input_network as messages
from rss.model.columns import Column, Entity
from rss.model.names import fold
from rss.model.network import Numbers
from rss.places.countries import country_key, is_country_attribute

_NEGLIGIBLE_SPEND = 1e-6


def column_values(
    column: Column, entities: Entities, sides: list[pl.DataFrame], options: ReadOptions
) -> WithFindings[Numbers | None]:
    """Return each entity's value in a declared column, with NaN where none is given.

    The result is None if no table has the column, or if it is optional and its rows disagree.

    Args:
        column: The declaration.
        entities: Those that the column is about, with the supply rows.
        sides: The rows of the side tables, whose names are ids.
        options: They say whether the user named the column.
    """
    role = column.name
    values = None
    for source in _sources_by_precedence(column, entities, sides):
        conflict = source.conflict(role, subject=role)
        if conflict:
            problem = messages.keep_one_of_two_values(conflict.example, role.endswith("weight"))
            if role in options.columns or not is_optional(role):
                raise InputError(problem)
            return WithFindings(None, [ColumnLeftOut(role, problem)])
        own = source.first_values(role)
        values = own if values is None else values.fill_null(own)
    if values is not None:
        return WithFindings(values.to_numpy())
    if role.endswith("weight") and "spend" in entities.rows and len(entities) > 0:
        return _spend_as_weight(entities)
    return WithFindings(None)


def _sources_by_precedence(
    column: Column, entities: Entities, sides: list[pl.DataFrame]
) -> list[Entities]:
    """Return the entities with the rows that give a column's values, those that win first.

    The stock of "nut" at one plant wins over that of "nut" in a table that names no plant.
    """
    role = column.name
    if len(entities) == 0:
        return []
    keys = KEYS[column.of]
    # A table about products or supply edges may leave out the manufacturer, their first key.
    needed_keys = keys[1:] if len(keys) > 1 else keys
    fitting = [rows for rows in sides if all(name in rows for name in (role, *needed_keys))]
    specific = [rows for rows in fitting if keys[0] in rows]
    general = [rows for rows in fitting if keys[0] not in rows]
    sources = [entities.also_described_by(specific, [role])]
    if general:
        sources.append(entities.described_only_by(general, [role]))
    return [source for source in sources if role in source.rows and not source.rows.is_empty()]


def _spend_as_weight(entities: Entities) -> WithFindings[Numbers | None]:
    """Sum the spend of each entity's rows. A sum below 0 counts as 0."""
    spend = entities.rows["spend"].to_numpy()
    is_given = ~np.isnan(spend) & (entities.of_row >= 0)
    amounts = spend[is_given]
    owners = entities.of_row[is_given]
    order = np.argsort(amounts)  # so that rounding does not depend on the order of the rows
    totals = np.bincount(owners[order], amounts[order], len(entities))
    has_spend = np.bincount(owners, minlength=len(entities)) > 0
    weights = np.where(has_spend, np.maximum(totals, 0), np.nan)
    negative = entities.ids(np.flatnonzero(totals < -_NEGLIGIBLE_SPEND))
    if not negative:
        return WithFindings(weights)
    return WithFindings(weights, [Remark(messages.credits_exceed_spend(entities.of, negative))])


def attribute_values(suppliers: Entities) -> WithFindings[dict[str, tuple[CellValue, ...]]]:
    """Return each supplier's value of each attribute. Where its rows disagree, it has none."""
    attributes = {}
    findings: list[Finding] = []
    for role in sorted(suppliers.rows.columns):
        if not role.startswith(ATTRIBUTE) or role == "supplier_name":
            continue
        name = attribute_name(role)
        values = suppliers.least_values(role)
        conflict = suppliers.conflict(role, name, _attribute_key)
        if conflict and is_country_attribute(name):
            conflict = suppliers.conflict(role, name, _country_key)
        if conflict:
            findings.append(Remark(messages.attribute_is_left_unset(conflict.example)))
            for supplier in conflict.entities:
                values[supplier] = None
        if any(value is not None for value in values):
            attributes[name] = tuple(values)
    return WithFindings(attributes, findings)


def _attribute_key(cell: object) -> str:
    """Return what an attribute's values are compared by, so that "U.S.A." agrees with "u.s.a"."""
    return fold(text_of(cell)).removesuffix(".")


def _country_key(cell: object) -> str:
    """Return what countries are compared by, so that JP agrees with Japan."""
    return country_key(text_of(cell)).removesuffix(".")


def matched(
    table: CleanTable, entities: Entities, index_by_role: Mapping[Entity, NameMatcher]
) -> WithFindings[pl.DataFrame]:
    """Return a side table's rows with ids for their names, less those that match no entity.

    Args:
        table: The side table.
        entities: Those that it is about.
        index_by_role: An index for each role in which the table has names.
    """
    roles: list[str] = list(index_by_role)
    written = table.rows.select(roles)
    ids = [index.with_ids(written[role]) for role, index in index_by_role.items()]
    rows = table.rows.with_columns(ids)
    keys = entities.keys.select(roles).unique().with_columns(known=True)
    is_known = rows.join(keys, roles, "left", maintain_order="left")["known"].is_not_null()
    if is_known.all():
        return WithFindings(rows)
    unknown_rows = written.filter(~is_known).unique(maintain_order=True)
    unknown = list(zip(*map(unpacked, unknown_rows), strict=True))
    warning = messages.side_table_has_unknown_names(
        table.label, entities.of, unknown, has_known=is_known.any()
    )
    return WithFindings(rows.filter(is_known), [Remark(warning)])
