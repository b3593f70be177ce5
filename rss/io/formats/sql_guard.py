"""Keeping a user's query from changing the database that is read.

Where the server can refuse writes, it does, and the query's text is checked only for ways around
that. Elsewhere the text must be a query with no word in it that writes. To check the text, its
literals, quoted names and comments are blanked first, by the rules of the server's dialect.
"""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import sqlalchemy as sql

from rss.errors import UsageError
from rss.messages import sql_sources as messages

# Patterns of what is not code: 'a literal', "a name" and -- a comment.
_STANDARD_TEXT = (r"'[^']*'", r'"[^"]*"', r"--[^\r\n]*")
_TEXT_WITH_BACKSLASHES = {quote: rf"{quote}(?:\\.|[^\\{quote}])*{quote}" for quote in "'\""}
_BACKTICKS = r"`[^`]*`"
_COMMENT_MARK = re.compile(r"/\*|\*/")

_QUERY_WORDS = "SELECT|WITH|VALUES|TABLE|FROM|SHOW"
_WRITING_WORDS = r"INTO|(?:INSERT|UPDATE|DELETE)(?!\s*\()|NEXT\s+VALUE|NEXTVAL"
_NO_WORD = "(?!)"  # matches nothing
_WORD_START = r"(?<![\w@#$])(?:\d+(?:e\d*)?)?"  # no space is needed after a number: SELECT 1INTO
_FIRST_WORD = re.compile(r"(?:^|;)[\s(]*(\w+|[^\s;(])")  # of each statement
_STANDARD_READ_ONLY = "SET TRANSACTION READ ONLY"


@dataclass(frozen=True)
class _DialectRules:
    """How to read the queries of one kind of database, and what to allow in them.

    Attributes:
        text: The patterns of its literals, quoted names and line comments.
        first_words: A pattern of the words with which a statement may start.
        refused_words: A pattern of the words that may stand nowhere.
        read_only: The statement that makes the server refuse writes, if it has one.
        nests_comments: Whether /* opens a further comment inside a comment.
        allows_several: Whether statements may follow each other.
    """

    text: tuple[str, ...] = _STANDARD_TEXT
    first_words: str = _QUERY_WORDS
    refused_words: str = _WRITING_WORDS
    read_only: str | None = None
    nests_comments: bool = False
    allows_several: bool = False


_POSTGRESQL = _DialectRules(
    text=(
        r"[Ee]'(?:\\.|''|[^\\'])*'",  # E'with \' escapes'
        r"(?P<tag>\$(?:[^\W\d]\w*)?\$).*?(?P=tag)",  # $tag$ anything $tag$
        *_STANDARD_TEXT,
    ),
    # These act outside the transaction.
    refused_words=r"(?:dblink_exec|lo_export|pg_stat_reset\w*|pg_\w+_replication_slot)(?=\s*\()",
    read_only=_STANDARD_READ_ONLY,
    nests_comments=True,
)
_MYSQL = _DialectRules(
    first_words=f"{_QUERY_WORDS}|CALL",
    refused_words="INTO",
    # For the session, since DDL commits the transaction and would then run in a new one.
    read_only="SET SESSION TRANSACTION READ ONLY",
)
# Its file is opened read-only, and it takes one statement at a time.
_SQLITE = _DialectRules(
    text=(*_STANDARD_TEXT, _BACKTICKS, r"\[[^\]]*\]"),
    first_words=r"(?!ATTACH|VACUUM)\w+",
    refused_words=_NO_WORD,
)
_ORACLE = _DialectRules(
    text=(
        r"[Nn]?[Qq]'(?:\[.*?\]|\(.*?\)|\{.*?\}|<.*?>|(?P<tag>\S).*?(?P=tag))'",  # q'[it's]'
        *_STANDARD_TEXT,
    ),
    refused_words=f"{_WRITING_WORDS}|PRAGMA",
    read_only=_STANDARD_READ_ONLY,
)
# Its statements need no semicolon between them, but all that write have a reserved word.
_SQL_SERVER = _DialectRules(
    text=(*_STANDARD_TEXT, r"\[(?:\]\]|[^\]])*\]"),
    first_words="SELECT|WITH|DECLARE|SET",
    refused_words=(
        r"INTO|INSERT|UPDATE|DELETE|TRUNCATE|CREATE|ALTER|DROP|TRIGGER|GRANT|REVOKE|DENY"
        r"|EXEC|EXECUTE|COMMIT|ROLLBACK|BACKUP|RESTORE|DBCC|KILL|SHUTDOWN|RECONFIGURE|WRITETEXT"
        r"|UPDATETEXT|ADD|NEXT\s+VALUE"
    ),
    nests_comments=True,
    allows_several=True,
)
_RULES_BY_DIALECT = {
    "postgresql": _POSTGRESQL,
    "mysql": _MYSQL,
    "mariadb": _MYSQL,
    "sqlite": _SQLITE,
    "oracle": _ORACLE,
    "mssql": _SQL_SERVER,
}
# Where it is not known whether a backslash escapes a quote, a query must pass either way.
_RULES_OF_UNKNOWN_DIALECT = (
    _DialectRules(text=(*_STANDARD_TEXT, _BACKTICKS)),
    _DialectRules(text=(*_TEXT_WITH_BACKSLASHES.values(), *_STANDARD_TEXT, _BACKTICKS)),
)


@contextmanager
def protected(connection: sql.Connection, query: str | None) -> Iterator[None]:
    """Make a new connection read-only if that can be done, and check the query to run on it."""
    rules = _make_read_only(connection)
    first_word = check_query(query, connection.dialect.name, rules) if query else None
    if first_word != "CALL":
        yield
        return
    # A procedure could commit and switch read-only off, but not inside an XA transaction.
    connection.exec_driver_sql(f"XA START '{secrets.token_hex(16)}'")
    try:
        yield
    finally:
        connection.invalidate()  # hanging up ends it; a plain ROLLBACK is refused


def _make_read_only(connection: sql.Connection) -> _DialectRules | None:
    """Ask the server to refuse writes, and return the rules that a query must then pass.

    The rules are stricter if the server did not agree. They are None for an unknown dialect.
    """
    rules = _RULES_BY_DIALECT.get(connection.dialect.name)
    if rules is None:
        _is_accepted(connection, _STANDARD_READ_ONLY)
        return None
    if rules is _MYSQL:
        rules = replace(rules, text=_mysql_text_patterns(connection))
    if rules.read_only and not _is_accepted(connection, rules.read_only):
        refused_words = f"{rules.refused_words}|{_WRITING_WORDS}"
        return replace(rules, first_words=_QUERY_WORDS, refused_words=refused_words)
    return rules


def _is_accepted(connection: sql.Connection, statement: str) -> bool:
    """Run a statement that not every server knows, and tell whether this one did."""
    try:
        connection.exec_driver_sql(statement)
    except Exception:  # drivers raise what they like
        connection.rollback()
        return False
    return True


def _mysql_text_patterns(connection: sql.Connection) -> tuple[str, ...]:
    """Return the patterns of what is not code on a MySQL server, which depend on its mode."""
    mode = str(connection.exec_driver_sql("SELECT @@sql_mode").scalar())
    if "NO_BACKSLASH_ESCAPES" in mode:
        quotes_with_escapes = ""
    elif "ANSI_QUOTES" in mode:
        quotes_with_escapes = "'"
    else:
        quotes_with_escapes = "'\""
    patterns = []
    for quote in "'\"":
        if quote in quotes_with_escapes:
            patterns.append(_TEXT_WITH_BACKSLASHES[quote])
        else:
            patterns.append(f"{quote}[^{quote}]*{quote}")
    line_comment = r"(?:#|--(?=\s|$))[^\n]*"
    # The server runs what stands in /*! ... */, so only the opening mark is passed over.
    start_of_executable_comment = r"/\*M?!\d*"
    return (*patterns, _BACKTICKS, line_comment, start_of_executable_comment)


def check_query(query: str, dialect: str, rules: _DialectRules | None = None) -> str:
    """Raise UsageError for a query that may write, and else return its first word in capitals.

    Args:
        query: What the user gave.
        dialect: SQLAlchemy's name for the kind of database.
        rules: The rules for one server, where they differ from those of its dialect.
    """
    rules = rules or _RULES_BY_DIALECT.get(dialect)
    if rules:
        return _check_by_rules(query, rules)
    first_words = [_check_by_rules(query, guessed) for guessed in _RULES_OF_UNKNOWN_DIALECT]
    return first_words[-1]


def _check_by_rules(query: str, rules: _DialectRules) -> str:
    """Check a query against one set of rules, and return its first word."""
    code = _code_of(query, rules)
    first_words: list[str] = _FIRST_WORD.findall(code.upper())
    if not first_words or (len(first_words) > 1 and not rules.allows_several):
        raise UsageError(messages.sql_query_not_one_statement(len(first_words)))
    for word in first_words:
        if not re.fullmatch(rules.first_words, word):
            raise UsageError(messages.sql_query_starts_wrongly(word))
    refused = re.search(rf"{_WORD_START}({rules.refused_words})\b", code, re.IGNORECASE)
    if refused:
        keyword = " ".join(refused[1].upper().split())
        raise UsageError(messages.sql_query_may_write(keyword))
    return first_words[0]


def _code_of(query: str, rules: _DialectRules) -> str:
    """Return a query with a space in place of each literal, quoted name and comment."""
    text = "|".join(rules.text)
    token_pattern = re.compile(rf"(?P<text>{text})|/\*|[\w$]+|.", re.DOTALL)
    pieces = []
    position = 0
    while token := token_pattern.match(query, position):
        position = token.end()
        if token[0] == "/*":
            position = _end_of_comment(query, position, rules.nests_comments)
            pieces.append(" ")
        elif token["text"]:
            pieces.append(" ")
        else:
            pieces.append(token[0])
    return "".join(pieces)


def _end_of_comment(query: str, position: int, nests: bool) -> int:
    """Return where the comment ends whose /* stands just before a position.

    If it never closes, what follows its last mark counts as code, which is the safe side.
    """
    depth = 1
    while depth:
        mark = _COMMENT_MARK.search(query, position)
        if mark is None:
            break
        position = mark.end()
        if mark[0] == "*/":
            depth -= 1
        elif nests:
            depth += 1
        else:
            position -= 1  # the star of /*/ may start the closing mark
    return position
