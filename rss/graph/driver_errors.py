"""Turn the driver's exceptions into one line that says what to do."""

from neo4j.exceptions import AuthError, DriverError, Neo4jError

from rss.arguments import argument
from rss.errors import DatabaseError
from rss.graph.credentials import Credentials

_READ_ONLY = ("ReadOnly", "Security.Forbidden")
_NO_SPACE = ("TransactionLogError", "TransactionCommitFailed", "OutOfDiskSpace", "No space left")


class OutOfMemoryError(DatabaseError):
    """The transaction was too large for the server; a smaller one may pass."""


def _code(error: Exception) -> str:
    return (error.code or "") if isinstance(error, Neo4jError) else ""


def _is_too_large(error: Exception) -> bool:
    return "OutOfMemory" in _code(error) or "MemoryLimit" in _code(error)


def is_worth_retrying(error: Neo4jError | DriverError) -> bool:
    hopeless = _is_too_large(error) or "ReadOnly" in _code(error)
    return error.is_retryable() and not hopeless


def explain(error: Exception, credentials: Credentials, *, connected: bool = True) -> DatabaseError:
    server, code = f"Neo4j at {credentials.uri}", _code(error)
    said = (error.message if isinstance(error, Neo4jError) else str(error)) or ""
    said = said.partition("\n")[0][:400].rstrip(".")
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
        return OutOfMemoryError(
            f"{server} has too little memory for this step, which was undone. Raise its "
            "server.memory.heap.max_size or db.memory.transaction.max."
        )
    if "AccessMode" in code:  # only a user's own query can try to write while we read
        return DatabaseError("The mapping's cypher must only read. Take out what writes.")
    if any(sign in code for sign in _READ_ONLY):
        return DatabaseError(
            f"{server} is read-only for user {credentials.user!r} here ({said}). "
            f"Use {argument('dry_run', True)}, or connect as a user who may write to a database "
            "that is writable."
        )
    if any(sign in code or sign in said for sign in _NO_SPACE) or "critical error" in said:
        return DatabaseError(
            f"{server} cannot write to its disk, which is probably full. What it stored before is "
            "safe. Free some space, restart the server and run the command again."
        )
    if code:
        return DatabaseError(f"{server} refused the work: {said} ({code}).")
    if connected:
        return DatabaseError(
            f"Lost the connection to {server}. What it stored before is safe. "
            "Run the command again when the server is back."
        )
    return DatabaseError(
        f"Cannot reach {server}. Check that it runs, that this is its Bolt port, and that the "
        "scheme fits its encryption (+s, or +ssc for a self-signed certificate)."
    )
