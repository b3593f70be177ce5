"""Checks of the columns of a mapping's queries.

An export holds many columns that nobody chose. A query's author chose each one, so a column that
would go unread is a mistake, and an error.
"""

from collections.abc import Iterator

from rapidfuzz.distance import OSA

from rss.errors import InputError
from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.headers import header_key, role_meant_by
from rss.io.detect.item_tables import lists_assemblies
from rss.io.findings import Finding, WithFindings
from rss.io.options import ATTRIBUTE, ITEM_ATTRIBUTE, ROLES, ReadOptions
from rss.io.table import SourceTable
from rss.messages import mappings as messages
from rss.model.names import near

_KNOWN_HEADERS = (*ROLES, "part", "parent", "component", "place")
_SHORTEST_WITH_A_TYPO = 6  # "plant" and "port" are words of their own, though close to "part"
_SHORTEST_WITH_TWO_TYPOS = 12


def refuse_misspelt_columns(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Refuse a column such as "suplier", before its table is refused for lacking a supplier."""
    for table in tables:
        layout = table.layout
        understood = _understood_positions(table) - _attribute_positions(layout)
        for position, header in enumerate(layout.headers):
            meant = None if position in understood else _header_meant_by(header)
            if meant and not layout.has(meant) and not layout.has_item(meant):
                raise _not_understood(layout, header, [meant])
        assert options.keys is not None
        if lists_assemblies(layout) and "manufacturer" not in options.keys.by_role:
            raise InputError(messages.bill_needs_item_section(layout.place.label))
    return WithFindings(tables)


def check_all_columns_are_read(table: SourceTable) -> Iterator[Finding]:
    """Refuse a table that has a column with no role."""
    layout = table.layout
    understood = _understood_positions(table)
    for position, header in enumerate(layout.headers):
        if position not in understood:
            raise _not_understood(layout, header, near(header, _KNOWN_HEADERS))
    yield from ()


def _understood_positions(table: SourceTable) -> set[int]:
    """Return the positions of the columns that have a role, or that give the currency."""
    currencies = [position for position, kind in table.evidence.items() if kind == "currency"]
    return {*table.layout.positions(), *table.layout.item_columns.values(), *currencies}


def _attribute_positions(layout: ColumnRoles) -> set[int]:
    """Return the positions of the columns that are attributes only because nothing else fits."""
    attributes = set()
    others = set()
    for role, position in [*layout.columns.items(), *layout.item_columns.items()]:
        if role.startswith((ATTRIBUTE, "attribute")):
            attributes.add(position)
        else:
            others.add(position)
    return attributes - others


def _header_meant_by(header: str) -> str | None:
    """Return the known header that this one is a misspelling of, or None."""
    if header.startswith((ATTRIBUTE, ITEM_ATTRIBUTE)):  # an attribute on purpose
        return None
    key = header_key(header)
    for known in _KNOWN_HEADERS:
        known_key = header_key(known)
        if len(known_key) < _SHORTEST_WITH_A_TYPO:
            continue
        typos = 2 if len(known_key) >= _SHORTEST_WITH_TWO_TYPOS else 1
        if 0 < OSA.distance(key, known_key) <= typos and "height" not in key:
            return known
    return role_meant_by(header)


def _not_understood(layout: ColumnRoles, header: str, guesses: list[str]) -> InputError:
    """Return the error for one column. A guess that is the header itself fits another table."""
    problem = messages.query_column_is_not_understood(
        table=layout.place.label,
        column=header,
        guesses=[] if header in guesses else guesses,
        kind=layout.kind.value if header in guesses else None,
        has_supplier=layout.has("supplier"),
    )
    return InputError(problem)
