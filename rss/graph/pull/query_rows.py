"""Run one of a mapping's own queries, and return its columns.

Such a query runs in a transaction of its own. Neo4j reads what is committed either way, and a
query that fails would otherwise end the transaction of the command that asked for it.
"""

import datetime
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import TypeVar

from neo4j.exceptions import ClientError, Neo4jError
from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point, WGS84Point
from neo4j.time import Date, DateTime, Duration

from rss.errors import DatabaseError
from rss.graph import queries
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import OwnQuery
from rss.graph.driver_errors import OutOfMemoryError, explain
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import StoredValue
from rss.messages import mappings as messages
from rss.messages.stored_networks import network_keeps_changing

T = TypeVar("T")
Columns = dict[str, list[StoredValue]]  # the cells under each header

PLACE = "place"  # the column, or the supplier's property, that holds a point
PLAIN_TYPES = frozenset([str, int, float, bool, type(None)])
_DAYS_IN_A_MONTH = 30  # as in `rss.model.durations`
_DAYS_IN_A_YEAR = 365


class _WrappingFailedError(Exception):
    """A query cannot stand in a subquery, fails there, or has too many rows to gather."""


def returned_columns(store: NetworkStore, query: OwnQuery) -> list[str]:
    """Return the names of a query's columns without running it, and refuse one that writes."""

    def explained(tx: Transaction) -> list[str]:
        """Let Neo4j plan the query."""
        result = tx.run(f"EXPLAIN {query.cypher}")
        headers = list(result.keys())
        # The transaction itself may be one that can write: on a cluster's leader, every one is.
        if result.consume().query_type != "r":
            raise DatabaseError(messages.query_tries_to_write(query.place))
        if not headers:
            raise DatabaseError(messages.query_returns_nothing(query.place))
        return headers

    if query.headers is None:
        query.headers = _read(store, query, explained)
    return query.headers


def fetch_columns(store: NetworkStore, query: OwnQuery) -> Columns:
    """Run a query, and return its cells as the driver gives them.

    The driver is slow for each record but fast for each item of a list. So the query is wrapped in
    one that returns lists, unless it cannot stand in a subquery or the server cannot hold its rows.
    """
    headers = returned_columns(store, query)
    if query.can_be_wrapped:
        with suppress(_WrappingFailedError):
            return store.connection.read(lambda tx: _in_batches(store, tx, query, headers))
    # If the fault is the query's own, this reports it with the positions in its own text.
    columns = _read(store, query, lambda tx: _row_by_row(tx, query, headers))
    query.can_be_wrapped = False
    return columns


def _in_batches(
    store: NetworkStore, tx: Transaction, query: OwnQuery, headers: list[str]
) -> Columns:
    """Fetch a query's cells as a few records of long lists."""
    slots = {
        "query": query.cypher.rstrip().removesuffix(";"),
        "cells": ", ".join(map(queries.identifier, headers)),
        "lists": ", ".join(f"[row IN part | row[{at}]]" for at in range(len(headers))),
    }
    try:
        batches = [row[0] for row in tx.run(queries.filled("internal/query_in_batches", slots))]
    except Neo4jError as error:
        lacks_memory = isinstance(explain(error, store.connection.credentials), OutOfMemoryError)
        if lacks_memory or _is_fault_of_the_query(error):
            raise _WrappingFailedError from None
        raise
    return {
        header: list(chain.from_iterable(batch[position] for batch in batches))
        for position, header in enumerate(headers)
    }


def _row_by_row(tx: Transaction, query: OwnQuery, headers: list[str]) -> Columns:
    """Fetch a query's cells as it returns them."""
    columns: Columns = {header: [] for header in headers}
    for row in tx.run(query.cypher):
        for cells, cell in zip(columns.values(), row, strict=True):
            cells.append(cell)
    return columns


def _read(store: NetworkStore, query: OwnQuery, work: Callable[[Transaction], T]) -> T:
    """Call `work` in a transaction, and name the query's place if Neo4j finds fault with it."""

    def attempt(tx: Transaction) -> T:
        """Do the work once."""
        try:
            return work(tx)
        except Neo4jError as error:
            if not _is_fault_of_the_query(error):
                raise
            code = error.code or ""
            if "EntityNotFound" in code:  # somebody deleted a node that it was reading
                raise DatabaseError(network_keeps_changing(store.name, query.label)) from None
            if "AccessMode" in code:
                raise DatabaseError(messages.query_tries_to_write(query.place)) from None
            raise DatabaseError(messages.query_fails(query.place, _complaint(error))) from None

    return store.connection.read(attempt)


def _is_fault_of_the_query(error: Neo4jError) -> bool:
    """Tell whether Neo4j's status code blames a query's text or a procedure that it calls."""
    code = error.code or ""
    return isinstance(error, ClientError) and (".Statement." in code or ".Procedure." in code)


def _complaint(error: Neo4jError) -> str:
    """Return the first line of what the server said."""
    return (error.message or "").partition("\n")[0]


def plain_cells(query: OwnQuery, header: str, cells: list[StoredValue]) -> list[StoredValue]:
    """Turn Neo4j's dates, durations and lists into Python's own, and refuse a node or a map."""
    if PLAIN_TYPES.issuperset(map(type, cells)):
        return cells
    plain = []
    for row, cell in enumerate(cells, start=1):
        try:
            plain.append(_plain_cell(cell))
        except TypeError as error:
            problem = messages.query_cell_is_no_value(query.label, row, header, str(error))
            raise DatabaseError(problem) from None
    return plain


def _plain_cell(cell: StoredValue) -> StoredValue:
    """Convert one cell. Raises TypeError with the name of a type that is no value."""
    if isinstance(cell, Node | Relationship | Path | Point | dict):
        kinds = {Node: "node", Relationship: "relationship", Path: "path", Point: "point"}
        raise TypeError(next((kinds[kind] for kind in kinds if isinstance(cell, kind)), "map"))
    if isinstance(cell, Date):
        return cell.to_native()
    if isinstance(cell, DateTime):  # the day counts as it is written, in its own time zone
        return cell.to_native().replace(tzinfo=None)
    if isinstance(cell, Duration):
        years, months = divmod(cell.months, 12)
        days = years * _DAYS_IN_A_YEAR + months * _DAYS_IN_A_MONTH + cell.days
        return datetime.timedelta(days, cell.seconds, cell.nanoseconds // 1000)
    if isinstance(cell, list):
        return tuple(map(_plain_cell, cell))
    return cell


def as_attributes(cells: list[StoredValue]) -> list[StoredValue]:
    """Return cells as the values of an attribute. Dates, points and lists become text."""
    if PLAIN_TYPES.issuperset(map(type, cells)):
        return cells
    return [cell if type(cell) in PLAIN_TYPES else str(cell) for cell in cells]


def coordinates_of(cells: list[StoredValue]) -> Columns:
    """Return the latitude and the longitude of each cell that is a point on the earth."""
    points = [cell if isinstance(cell, WGS84Point) else None for cell in cells]
    return {
        "latitude": [point.latitude if point else None for point in points],
        "longitude": [point.longitude if point else None for point in points],
    }


def with_place_as_coordinates(query: OwnQuery, columns: Columns) -> Columns:
    """Put the supplier's latitude and longitude in place of a column of points."""
    cells = columns.get(PLACE)
    if cells is None:
        return columns
    has_points = any(isinstance(cell, Point) for cell in cells)
    if not has_points and any(cell is not None for cell in cells):  # such as a stock's bin
        return columns
    for row, cell in enumerate(cells, start=1):
        if cell is not None and not isinstance(cell, WGS84Point):
            raise DatabaseError(messages.place_is_not_on_the_earth(query.label, row))
    others = {header: own for header, own in columns.items() if header != PLACE}
    if not has_points:
        return others if len(others) > 1 else columns
    for name, values in coordinates_of(cells).items():
        # A coordinate that the query gives as a number serves where it has no point.
        numbers = others.pop(name, None) or others.get(f"supplier_{name}") or values
        pairs = zip(values, numbers, strict=True)
        others[f"supplier_{name}"] = [number if own is None else own for own, number in pairs]
    return others
