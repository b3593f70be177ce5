"""Turn the driver's exceptions into one line that says what to do."""

import re
import ssl
from collections.abc import Iterator

from neo4j.exceptions import AuthError, DriverError, Neo4jError, WriteServiceUnavailable

from rss.arguments import argument
from rss.errors import DatabaseError
from rss.graph.credentials import Credentials

_READ_ONLY = ("ReadOnly", "Security.Forbidden", "NotALeader")
_MEMORY_SETTING = re.compile(r"\bdb(?:ms)?\.memory\.transaction\.(?:total\.)?max\b")
_NEW_NAME = re.compile(r"Creating new (node label|relationship type|property name)")
_NO_SPACE = ("TransactionLogError", "TransactionCommitFailed", "OutOfDiskSpace", "No space left")
MUST_ONLY_READ = "The mapping's cypher must only read. Take out what writes."


class OutOfMemoryError(DatabaseError):
    """The transaction was too large for the server; a smaller one may pass."""


class ReadOnlyError(DatabaseError):
    """This user cannot make that change in this database."""


class SchemaRightsError(ReadOnlyError):
    """This user may not create constraints."""


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    if error is not None:
        yield error
        for inner in (*getattr(error, "exceptions", ()), error.__cause__ or error.__context__):
            yield from _causes(inner)


def finds_no_leader(error: Exception) -> bool:
    return any(isinstance(cause, WriteServiceUnavailable) for cause in _causes(error))


def no_leader_error(credentials: Credentials) -> ReadOnlyError:
    return ReadOnlyError(
        f"Neo4j at {credentials.uri} names no server that takes writes: the database is read-only, "
        "or its cluster has no leader just now. What it stored before is safe. Try again when it "
        "has one."
    )


def _message(error: Exception) -> str:
    return (error.message if isinstance(error, Neo4jError) else str(error)) or ""


def _code(error: Exception) -> str:
    return (error.code or "") if isinstance(error, Neo4jError) else ""


def _is_too_large(error: Exception) -> bool:
    return "OutOfMemory" in _code(error) or "MemoryLimit" in _code(error)


def is_pool_full(error: Exception) -> bool:
    """The limit that was reached is shared by all transactions, so it passes when others end."""
    return _is_too_large(error) and "transaction.total.max" in _message(error)


def is_worth_retrying(error: Neo4jError | DriverError) -> bool:
    hopeless = _is_too_large(error) or "ReadOnly" in _code(error)
    return is_pool_full(error) or (error.is_retryable() and not hopeless)


def explain(error: Exception, credentials: Credentials, *, connected: bool = True) -> DatabaseError:
    server, code = f"Neo4j at {credentials.uri}", _code(error)
    said = _message(error).partition("\n")[0][:400].rstrip(".")
    if "CredentialsExpired" in code or "must be changed before" in _message(error):
        return DatabaseError(
            f"{server} wants a new password for user {credentials.user!r}: this one has expired, "
            "or was only for the first login. Change it in Neo4j Browser or cypher-shell, then "
            f"set NEO4J_PASSWORD or the {argument('env_file')} to the new one."
        )
    if isinstance(error, AuthError) or "AuthenticationRateLimit" in code:
        what = "refused the password" if credentials.password else "needs a password"
        return DatabaseError(
            f"{server} {what} for user {credentials.user!r}. "
            f"Check NEO4J_USERNAME and NEO4J_PASSWORD, or the {argument('env_file')}."
        )
    if "DatabaseNotFound" in code:
        return DatabaseError(
            f"{server} has no database {credentials.database!r}. "
            f"Check {argument('database')} or NEO4J_DATABASE, or leave it out to use your home "
            "database."
        )
    if _is_too_large(error):
        return _memory_error(error, server)
    if finds_no_leader(error):
        return no_leader_error(credentials)
    if "AccessMode" in code:  # only a user's own query can try to write while we read
        return DatabaseError(MUST_ONLY_READ)
    if any(sign in code for sign in _READ_ONLY):
        return _rights_error(said, server, credentials.user)
    if any(sign in code or sign in said for sign in _NO_SPACE) or "critical error" in said:
        return DatabaseError(
            f"{server} cannot write to its disk, which is probably full. What it stored before is "
            "safe. Free some space, restart the server and run the command again."
        )
    if code:
        return DatabaseError(f"{server} refused the work: {said} ({code}).")
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return _certificate_error(cause, server)
    if connected:
        return DatabaseError(
            f"Lost the connection to {server}. What it stored before is safe. "
            "Run the command again when the server is back."
        )
    return DatabaseError(
        f"Cannot reach {server}. Check that it runs, that this is its Bolt port, and that the "
        "scheme fits its encryption (+s where it has TLS)."
    )


def _memory_error(error: Exception, server: str) -> OutOfMemoryError:
    named = _MEMORY_SETTING.search(_message(error))
    if named and is_pool_full(error):
        return OutOfMemoryError(
            f"The memory that all transactions of {server} share is full, so this step was undone. "
            f"Try again when other work has ended, or raise its {named[0]} (and "
            "server.memory.heap.max_size with it)."
        )
    return OutOfMemoryError(
        f"{server} has too little memory for this step, which was undone. Raise its "
        "server.memory.heap.max_size or db.memory.transaction.max."
    )


def _rights_error(said: str, server: str, user: str) -> DatabaseError:
    if said.startswith("Schema operation"):
        return SchemaRightsError(f"{server} does not let user {user!r} create constraints.")
    if new := _NEW_NAME.match(said):
        return ReadOnlyError(
            f"{server} does not let user {user!r} create a new {new[1]}, which this step needs. "
            "Ask for the role publisher, or the privilege NAME MANAGEMENT."
        )
    if said.startswith(("ACCESS on database", "Database access is not allowed")):
        return DatabaseError(
            f"{server} does not let user {user!r} into this database ({said}). Check "
            f"{argument('database')}, or ask for access."
        )
    return ReadOnlyError(
        f"{server} is read-only for user {user!r} here ({said}). Use {argument('dry_run', True)}, "
        "or connect as a user who may write to a database that is writable."
    )


def _certificate_error(error: ssl.SSLCertVerificationError, server: str) -> DatabaseError:
    reason = str(getattr(error, "verify_message", error)).rstrip(".")
    if "mismatch" in reason:
        fix = "Use the host name that the certificate is for."
    elif "expired" in reason or "not yet valid" in reason:
        fix = "Check this computer's clock, or have the certificate renewed."
    else:
        fix = (
            "If your company signs its own certificates, set SSL_CERT_FILE to the PEM file of its "
            "certificate authority; for a self-signed certificate, to that certificate."
        )
    return DatabaseError(f"The certificate of {server} is not trusted ({reason}). {fix}")
