"""Tell the Neo4j driver's exceptions apart, and turn each into one line that says what to do.

`Connection` asks this module whether a failure is worth another try, and in the end raises what
`explain` returns. So no other module of rss sees an exception of the driver.
"""

import re
import ssl
from collections.abc import Iterator

from neo4j.exceptions import (
    AuthError,
    DriverError,
    Neo4jError,
    ServiceUnavailable,
    SessionExpired,
    WriteServiceUnavailable,
)

from rss.errors import DatabaseError
from rss.graph.credentials import Credentials
from rss.messages import connection as messages
from rss.messages.mappings import mapping_tries_to_write

# Parts of Neo4j's status codes, such as Neo.ClientError.Security.Forbidden.
_FORBIDDEN_CODES = ("ReadOnly", "Security.Forbidden", "NotALeader")
# Parts of a status code or of the server's message.
_DISK_FULL_SIGNS = (
    "TransactionLogError",
    "TransactionCommitFailed",
    "OutOfDiskSpace",
    "No space left",
)
_MEMORY_SETTING = re.compile(r"\bdb(?:ms)?\.memory\.transaction\.(?:total\.)?max\b")
_NEW_NAME = re.compile(r"Creating new (node label|relationship type|property name)")
_QUOTED_CHARACTERS = 400  # of the server's message


class OutOfMemoryError(DatabaseError):
    """The transaction was too large for the server. A smaller one may pass."""


class ReadOnlyError(DatabaseError):
    """The user cannot make that change in this database."""


class SchemaRightsError(ReadOnlyError):
    """The user may not create constraints, or may not list the indexes."""


class SchemaRefusedError(DatabaseError):
    """The server refused work over a constraint or an index, and not for a lack of rights."""


def finds_no_leader(error: Exception) -> bool:
    """Tell whether the driver failed because the routing table has no server for writes."""
    return any(isinstance(cause, WriteServiceUnavailable) for cause in _with_causes(error))


def is_line_lost(error: Exception) -> bool:
    """Tell whether the line to a server broke, or could not be opened."""
    return isinstance(error, ServiceUnavailable | SessionExpired)


def refuses_bookmark(error: Exception) -> bool:
    """Tell whether the server does not have a transaction that the driver told it to wait for."""
    return "Bookmark" in _status_code(error)


def is_pool_full(error: Exception) -> bool:
    """Tell whether the memory that all transactions share ran out. That passes when others end."""
    return _is_out_of_memory(error) and "transaction.total.max" in _server_message(error)


def is_worth_retrying(error: Neo4jError | DriverError) -> bool:
    """Tell whether the same transaction may pass a moment later."""
    if is_pool_full(error) or refuses_bookmark(error):
        return True
    # The driver calls these retryable too, but they would fail in the same way.
    if _is_out_of_memory(error) or "ReadOnly" in _status_code(error):
        return False
    return error.is_retryable()


def explain(error: Exception, credentials: Credentials, *, connected: bool = True) -> DatabaseError:
    """Return the error to raise in place of one of the driver.

    Args:
        error: What the driver raised.
        credentials: Those of the connection. The message names its address and user.
        connected: Whether the server had answered before. If so, the line was lost. If not, the
            address may be wrong.
    """
    known = _login_error(error, credentials) or _refusal_error(error, credentials)
    if known:
        return known
    for cause in _with_causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return _certificate_error(cause, credentials.uri)
    if connected:
        return DatabaseError(messages.neo4j_connection_lost(credentials.uri))
    return DatabaseError(messages.neo4j_unreachable(credentials.uri))


def _login_error(error: Exception, credentials: Credentials) -> DatabaseError | None:
    """Explain a wrong password, an expired one or an unknown database. Else return None."""
    uri = credentials.uri
    code = _status_code(error)
    if "CredentialsExpired" in code or "must be changed before" in _server_message(error):
        return DatabaseError(messages.neo4j_password_expired(uri, credentials.user))
    if isinstance(error, AuthError) or "AuthenticationRateLimit" in code:
        has_password = bool(credentials.password)
        return DatabaseError(messages.neo4j_login_refused(uri, credentials.user, has_password))
    if "DatabaseNotFound" in code and not credentials.database:
        return DatabaseError(messages.neo4j_home_database_missing(uri, credentials.user))
    if "DatabaseNotFound" in code:
        return DatabaseError(messages.neo4j_database_unknown(uri, credentials.database))
    return None


def _refusal_error(error: Exception, credentials: Credentials) -> DatabaseError | None:
    """Explain why the server would not do the work. Return None if it gave no answer."""
    uri = credentials.uri
    code = _status_code(error)
    first_line = _server_message(error).partition("\n")[0]
    said = first_line[:_QUOTED_CHARACTERS].rstrip(".")
    if _is_out_of_memory(error):
        return _memory_error(error, uri)
    if finds_no_leader(error):
        return ReadOnlyError(messages.neo4j_has_no_leader(uri))
    if "AccessMode" in code:  # only a user's own query can try to write while rss reads
        return DatabaseError(mapping_tries_to_write())
    if any(part in code for part in _FORBIDDEN_CODES):
        return _rights_error(said, uri, credentials.user)
    if any(sign in code or sign in said for sign in _DISK_FULL_SIGNS) or "critical error" in said:
        return DatabaseError(messages.neo4j_disk_full(uri))
    if not code:
        return None
    error_class = SchemaRefusedError if "Schema" in code or "Schema" in said else DatabaseError
    return error_class(messages.neo4j_refused_work(uri, said, code))


def _memory_error(error: Exception, uri: str) -> OutOfMemoryError:
    """Explain a lack of memory, and name the setting to raise."""
    setting = _MEMORY_SETTING.search(_server_message(error))
    if setting and is_pool_full(error):
        return OutOfMemoryError(messages.neo4j_memory_pool_full(uri, setting[0]))
    return OutOfMemoryError(messages.neo4j_out_of_memory(uri))


def _rights_error(said: str, uri: str, user: str) -> DatabaseError:
    """Explain which right the user lacks.

    Neo4j gives one status code for every missing right, so only its words tell them apart.
    """
    if said.startswith("Schema operation"):
        return SchemaRightsError(messages.neo4j_forbids_constraints(uri, user))
    new_name = _NEW_NAME.match(said)
    if new_name:
        return ReadOnlyError(messages.neo4j_forbids_new_names(uri, user, new_name[1]))
    if said.startswith(("ACCESS on database", "Database access is not allowed")):
        return DatabaseError(messages.neo4j_forbids_access(uri, user, said))
    return ReadOnlyError(messages.neo4j_is_read_only(uri, user, said))


def _certificate_error(error: ssl.SSLCertVerificationError, uri: str) -> DatabaseError:
    """Explain why the server's certificate is not trusted, with the fix that suits the reason."""
    reason = str(error.verify_message).rstrip(".")
    if "mismatch" in reason:
        return DatabaseError(messages.neo4j_certificate_for_other_host(uri, reason))
    if "expired" in reason or "not yet valid" in reason:
        return DatabaseError(messages.neo4j_certificate_out_of_date(uri, reason))
    return DatabaseError(messages.neo4j_certificate_unknown(uri, reason))


def _with_causes(error: BaseException) -> Iterator[BaseException]:
    """Yield an exception and all that led to it. The driver groups those of several servers."""
    yield error
    if isinstance(error, BaseExceptionGroup):
        for member in error.exceptions:
            yield from _with_causes(member)
    cause = error.__cause__ or error.__context__
    if cause is not None:
        yield from _with_causes(cause)


def _server_message(error: Exception) -> str:
    """Return what the server said, or the driver's own text if the server said nothing."""
    if isinstance(error, Neo4jError):
        return error.message or ""
    return str(error)


def _status_code(error: Exception) -> str:
    """Return Neo4j's status code, or an empty text if the failure did not come from the server."""
    if isinstance(error, Neo4jError):
        return error.code or ""
    return ""


def _is_out_of_memory(error: Exception) -> bool:
    """Tell whether the server ran into any of its limits on memory."""
    code = _status_code(error)
    return "OutOfMemory" in code or "MemoryLimit" in code
