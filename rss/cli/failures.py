"""How a command fails: one line on stderr, an exit status, and with --json an error object.

    {"error": {"code": "neo4j_unreachable", "message": "...", "retry": true}}

The code is that of the message. `retry` says whether the same command may pass later, with nothing
changed by the user.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from rss.cli.output import has_printed_json, print_json
from rss.errors import RssError, UsageError, message_of
from rss.messages import commands as messages
from rss.messages.audiences import TERMINAL
from rss.messages.message import Message, worded
from rss.wording import printable

# The failures that may pass by themselves, by the code of their message.
PASSING_FAILURES = frozenset(
    {
        "another_job_took_over",
        "dask_has_no_workers",
        "dask_scheduler_unreachable",
        "dask_workers_lost",
        "jar_download_failed",
        "local_server_does_not_answer",
        "neo4j_commit_in_doubt",
        "neo4j_connection_lost",
        "neo4j_has_no_leader",
        "neo4j_memory_pool_full",
        "neo4j_unreachable",
        "network_changed_during_the_search",
        "network_is_incomplete",  # a load may still be running
        "network_keeps_changing",
    }
)
# SQL drivers share no codes for these causes, so their words must tell them from a wrong password.
_PASSING_SQL_CAUSE = re.compile(
    r"connection refused|timed out|timeout|lost connection|closed the connection|gone away"
    r"|deadlock|is locked|starting up|shutting down|too many (connections|clients)",
    re.IGNORECASE,
)


class _WrongUsage(click.ClickException):
    """An error with the exit status of click's own usage errors, but without their usage text."""

    exit_code = 2


@contextmanager
def in_one_line() -> Iterator[None]:
    """End a failure that the user can mend with one line, and no traceback."""
    try:
        yield
    except UsageError as error:
        raise _WrongUsage(_one_line(message_of(error))) from error
    except RssError as error:
        raise click.ClickException(_one_line(message_of(error))) from error
    except BrokenPipeError:
        raise  # click ends quietly on this, as `rss ... | head` needs
    except OSError as error:
        failure = messages.operating_system_refused(error.filename, error.strerror or str(error))
        raise click.ClickException(_one_line(failure)) from error


def _one_line(message: str) -> str:
    """Word an error for the terminal, with any control characters spelt out."""
    return printable(worded(message, TERMINAL))


@contextmanager
def also_as_json(ctx: click.Context, typed: Sequence[str]) -> Iterator[None]:
    """Print any failure in the block as an error object too, if --json is among the typed words.

    A command that has printed its result before it fails keeps that as its one object.
    """
    try:
        yield
    except (click.exceptions.Exit, BrokenPipeError):
        raise
    except (Exception, KeyboardInterrupt) as error:
        if _asks_for_json(typed) and not has_printed_json(ctx):
            code, message, retry = _described(error)
            print_json({"error": {"code": code, "message": message, "retry": retry}})
        raise


def _asks_for_json(typed: Sequence[str]) -> bool:
    """Tell whether --json was typed. The command may have failed before it parsed its flags."""
    for word in typed:
        if word == "--":  # all that follows is a name
            return False
        if word == "--json":
            return True
    return False


def _described(error: BaseException) -> tuple[str, str, bool]:
    """Return a failure's code, its message, and whether a retry may help."""
    if isinstance(error, click.Abort | KeyboardInterrupt):
        return "interrupted", messages.command_was_interrupted(), True
    if not isinstance(error, click.ClickException):
        return "internal_error", messages.command_has_a_fault(type(error).__name__), False
    words = error.format_message()
    cause = error.__cause__
    if isinstance(cause, OSError):
        return "operating_system_refused", words, isinstance(cause, ConnectionError | TimeoutError)
    message = message_of(cause) if cause else None
    if isinstance(message, Message):
        return message.code, words, _may_pass(message)
    return "wrong_usage" if error.exit_code == _WrongUsage.exit_code else "failed", words, False


def _may_pass(failure: Message) -> bool:
    """Tell whether the same command may pass later, with nothing changed by the user."""
    if failure.code == "neo4j_refused_work":
        return "TransientError" in str(failure.facts["status_code"])
    if failure.code == "sql_read_failed":
        return bool(_PASSING_SQL_CAUSE.search(str(failure.facts["cause"])))
    return failure.code in PASSING_FAILURES
