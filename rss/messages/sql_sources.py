"""What is said about a SQL database that is read, and about a loader file's own SQL."""

from collections.abc import Mapping, Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message, worded
from rss.wording import did_you_mean, quoted, some, some_quoted

_TABLES_SHOWN = 30


@message
def sqlite_file_missing(to: Audience, label: str) -> str:
    return f"There is no SQLite file {label}. Check the path."


@message
def sql_url_unreadable(to: Audience, password_variable: str) -> str:
    return (
        "The database URL cannot be read. Write it as postgresql://user@host:5432/name, "
        f"and put the password in the variable {password_variable}."
    )


@message
def sql_driver_missing(to: Audience, label: str, cause: str, extra: str | None) -> str:
    """`extra` is the extra of this package that installs the driver, if there is one."""
    package = f"'recovery-supplier-selection[{extra}]'" if extra else "its SQLAlchemy driver"
    return f"{label} needs a driver ({cause}). Install {package} with pip."


@message
def sql_read_failed(to: Audience, label: str, cause: str, password_variable: str) -> str:
    return (
        f"{label} cannot be read: {cause}. Check the "
        f"address, the table or query, and the password (variable {password_variable})."
    )


@message
def sql_table_not_chosen(to: Audience, label: str, tables: Sequence[str]) -> str:
    listed = "shows no tables"
    if tables:
        listed = f"has the tables {some_quoted(tables, _TABLES_SHOWN)}"
    return f"{label} {listed}. Choose with {to.option('table')}, or give {to.option('query')}."


@message
def sql_table_unknown(
    to: Audience, label: str, wanted: str, guesses: Sequence[str], tables: Sequence[str]
) -> str:
    listed = some_quoted(tables, _TABLES_SHOWN) or "none in its default schema"
    return f"{label} has no table {quoted(wanted)}{did_you_mean(guesses)}. It has {listed}."


def _not_a_query(to: Audience, fault: str) -> str:
    """Say what is wrong with a user's query, and what to give in its place."""
    return (
        f"{to.option('query')} {fault}. rss only reads a database: give one SELECT, with quotes "
        "around any name that is also a word of SQL."
    )


@message
def sql_query_gives_no_table(to: Audience) -> str:
    return _not_a_query(to, "gives no table")


@message
def sql_query_not_one_statement(to: Audience, statements: int) -> str:
    return _not_a_query(to, f"holds {statements} statements")


@message
def sql_query_starts_wrongly(to: Audience, first_word: str) -> str:
    return _not_a_query(to, f"has a statement that starts with {first_word[:30]}")


@message
def sql_query_may_write(to: Audience, keyword: str) -> str:
    return _not_a_query(to, f"holds {keyword}, which may write")


@message
def loader_sql_failed(to: Audience, cause: str, tables: Mapping[str, Sequence[str]]) -> str:
    """`cause` is SQLite's own text, and `tables` has the headers of each table."""
    listed = "; ".join(f"{name}({some(headers, 40)})" for name, headers in tables.items())
    return f"The loader's sql failed: {cause.rstrip('.')}. It can read {listed}."


@message
def loader_sql_result_too_large(to: Audience) -> str:
    return "The loader's sql failed: its result is far larger than its tables. Check the joins."


@message
def loader_sql_may_only_read(to: Audience) -> str:
    return "The loader's sql failed: it may only read the loader's tables. Write one SELECT."


@message
def loader_sql_too_many_steps(to: Audience) -> str:
    return (
        "The loader's sql failed: it ran past the limit on steps. "
        "Check the joins and any recursion."
    )


@message
def loader_sql_bad_number(to: Audience, problem: str) -> str:
    return f"The loader's sql failed: in number(), {worded(problem, to).rstrip('.')}."
