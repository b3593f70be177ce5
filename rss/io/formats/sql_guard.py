"""Keeping a read from changing the database.

Where the server can refuse writes, it does, and the query's text is checked only for ways around
that. Elsewhere the text must be a query with no word in it that writes.
"""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import sqlalchemy as sql

from rss.arguments import argument
from rss.errors import UsageError

_STANDARD = (r"'[^']*'", r'"[^"]*"', r"--[^\r\n]*")
_ESCAPED = {quote: rf"{quote}(?:\\.|[^\\{quote}])*{quote}" for quote in "'\""}
_BACKTICKS = r"`[^`]*`"
_QUERY = "SELECT|WITH|VALUES|TABLE|FROM|SHOW"
_WRITES = r"INTO|(?:INSERT|UPDATE|DELETE)(?!\s*\()|NEXT\s+VALUE|NEXTVAL"
_WORD_START = r"(?<![\w@#$])(?:\d+(?:e\d*)?)?"  # no space is needed after a number: SELECT 1INTO
_READ_ONLY = "SET TRANSACTION READ ONLY"  # standard SQL
_COMMENT_MARK = re.compile(r"/\*|\*/")


@dataclass(frozen=True)
class _Rules:
    text: tuple[str, ...] = _STANDARD  # patterns of literals, quoted names and line comments
    starts: str = _QUERY  # a statement's first word
    refused: str = _WRITES  # words that may stand nowhere
    read_only: str | None = None  # the statement that makes the server refuse writes
    nests_comments: bool = False
    several: bool = False  # whether statements may follow each other


_POSTGRESQL = _Rules(
    (r"[Ee]'(?:\\.|''|[^\\'])*'", r"(?P<tag>\$(?:[^\W\d]\w*)?\$).*?(?P=tag)", *_STANDARD),
    # These act outside the transaction.
    refused=r"(?:dblink_exec|lo_export|pg_stat_reset\w*|pg_\w+_replication_slot)(?=\s*\()",
    read_only=_READ_ONLY,
    nests_comments=True,
)
# For the session, since DDL commits the transaction and would then run in a new one.
_MYSQL = _Rules(
    starts=f"{_QUERY}|CALL", refused="INTO", read_only="SET SESSION TRANSACTION READ ONLY"
)
_RULES = {
    "postgresql": _POSTGRESQL,
    "mysql": _MYSQL,
    "mariadb": _MYSQL,
    # Its file is opened read-only, and it takes one statement at a time.
    "sqlite": _Rules(
        (*_STANDARD, _BACKTICKS, r"\[[^\]]*\]"), starts=r"(?!ATTACH|VACUUM)\w+", refused="(?!)"
    ),
    "oracle": _Rules(
        (r"[Nn]?[Qq]'(?:\[.*?\]|\(.*?\)|\{.*?\}|<.*?>|(?P<tag>\S).*?(?P=tag))'", *_STANDARD),
        refused=f"{_WRITES}|PRAGMA",
        read_only=_READ_ONLY,
    ),
    # Its statements need no semicolon between them, but all that write have a reserved word.
    "mssql": _Rules(
        (*_STANDARD, r"\[(?:\]\]|[^\]])*\]"),
        starts="SELECT|WITH|DECLARE|SET",
        refused=r"INTO|INSERT|UPDATE|DELETE|TRUNCATE|CREATE|ALTER|DROP|TRIGGER|GRANT|REVOKE|DENY"
        r"|EXEC|EXECUTE|COMMIT|ROLLBACK|BACKUP|RESTORE|DBCC|KILL|SHUTDOWN|RECONFIGURE|WRITETEXT"
        r"|UPDATETEXT|ADD|NEXT\s+VALUE",
        nests_comments=True,
        several=True,
    ),
}
# Where it is not known whether a backslash escapes a quote, a query must pass either way.
_UNKNOWN = (_Rules((*_STANDARD, _BACKTICKS)), _Rules((*_ESCAPED.values(), *_STANDARD, _BACKTICKS)))


@contextmanager
def protected(connection: sql.Connection, query: str | None) -> Iterator[None]:
    """Make a new connection read-only if that can be done, and check the query to run on it."""
    dialect = connection.dialect.name
    rules = _RULES.get(dialect)
    if rules is _MYSQL:
        rules = replace(_MYSQL, text=_mysql_text(connection))
    if statement := rules.read_only if rules else _READ_ONLY:
        try:
            connection.exec_driver_sql(statement)
        except Exception:  # not every server knows it, and drivers raise what they like
            connection.rollback()
            rules = rules and replace(rules, starts=_QUERY, refused=f"{rules.refused}|{_WRITES}")
    if not query or check_query(query, dialect, rules) != "CALL":
        yield
        return
    # A procedure could commit and switch read-only off, but not inside an XA transaction.
    connection.exec_driver_sql(f"XA START '{secrets.token_hex(16)}'")
    try:
        yield
    finally:
        connection.invalidate()  # hanging up ends it; a plain ROLLBACK is refused


def check_query(query: str, dialect: str, rules: _Rules | None = None) -> str:
    """Refuse what may write. Returns the query's first word."""
    rules = rules or _RULES.get(dialect)
    for one in [rules] if rules else _UNKNOWN:
        code = "".join(_code(query, one))
        first_words = re.findall(r"(?:^|;)[\s(]*(\w+|[^\s;(])", code.upper())
        if not first_words or (len(first_words) > 1 and not one.several):
            raise not_a_query(f"holds {len(first_words)} statements")
        for word in first_words:
            if not re.fullmatch(one.starts, word):
                raise not_a_query(f"has a statement that starts with {word[:30]}")
        if found := re.search(rf"{_WORD_START}({one.refused})\b", code, re.IGNORECASE):
            raise not_a_query(f"holds {' '.join(found[1].upper().split())}, which may write")
    return first_words[0]


def not_a_query(fault: str) -> UsageError:
    return UsageError(
        f"{argument('query')} {fault}. rss only reads a database: give one SELECT, with quotes "
        "around any name that is also a word of SQL."
    )


def _mysql_text(connection: sql.Connection) -> tuple[str, ...]:
    mode = str(connection.exec_driver_sql("SELECT @@sql_mode").scalar())
    escaped = "" if "NO_BACKSLASH_ESCAPES" in mode else "'" if "ANSI_QUOTES" in mode else "'\""
    quoted = (_ESCAPED[q] if q in escaped else f"{q}[^{q}]*{q}" for q in "'\"")
    # The server runs what stands in /*! ... */, so only the opening mark is passed over.
    return (*quoted, _BACKTICKS, r"(?:#|--(?=\s|$))[^\n]*", r"/\*M?!\d*")


def _code(query: str, rules: _Rules) -> Iterator[str]:
    """The query's pieces, with a space for each literal, quoted name and comment."""
    token = re.compile(rf"(?P<text>{'|'.join(rules.text)})|/\*|[\w$]+|.", re.DOTALL)
    position = 0
    while found := token.match(query, position):
        position, depth = found.end(), int(found[0] == "/*")
        yield " " if depth or found["text"] else found[0]
        while depth and (mark := _COMMENT_MARK.search(query, position)):
            opens = mark[0] == "/*"
            depth += rules.nests_comments if opens else -1
            position = mark.end() - (opens and not rules.nests_comments)  # /*/ also closes
